//! Looks at the stale configs, round after round, until no output changes what another config reads.
//!
//! Which target reads which output is known only after the reading, since an import or a `$ref` may
//! lead there. So each round's outputs are laid over the files, in memory, and whoever read the old
//! state goes again. Nothing is written before the last round.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::TargetId;
use super::ledger::Orphan;
use super::plan::{self, Context};
use super::record::{Outcome, Target};
use super::{Mode, Progress, Report, Workspace, cycles, guard};
use crate::diagnostic::{Diagnostic, Kind, Place};
use crate::files::{Node, Text};

/// A config that needs more looks than this in one build feeds on its own outputs without end.
const MAX_LOOKS: usize = 32;

/// So does one that needs a fifth look with this many targets. It would not live to see more.
const SWOLLEN: usize = 20_000;

/// And so does one with a target that descends from this many others of its own, in the same format.
const MAX_GENERATIONS: usize = 3;

/// The state of a build once nothing is stale.
#[derive(Default)]
pub struct Settled {
    /// How often each config was looked at.
    pub looks: FxHashMap<Node, usize>,
    /// The outputs that are held back although their targets may have been built, with the errors.
    pub vetoes: FxHashMap<Node, Diagnostic>,
    /// What files should hold and do not; None for an orphan to remove.
    pub changes: Changes,
}

type Changes = FxHashMap<Node, Option<Arc<Text>>>;

impl Settled {
    pub fn sorted_changes(&self) -> Vec<(&Node, Option<&Arc<Text>>)> {
        let mut changes: Vec<_> = self.changes.iter().map(|(node, text)| (node, text.as_ref())).collect();
        changes.sort_unstable_by_key(|(node, _)| *node);
        changes
    }
}

impl Workspace {
    pub(super) fn settle(
        &mut self,
        stale: Vec<Node>,
        mode: Mode,
        first: bool,
        progress: Progress,
        report: &mut Report,
    ) -> Settled {
        let mut stale: FxHashSet<Node> = stale.into_iter().collect();
        let mut settled = Settled::default();
        let looked = AtomicUsize::new(0);
        loop {
            let total = looked.load(Relaxed) + stale.len();
            let mut round = self.next_round(&mut stale);
            self.look_at(&round, &|| progress(looked.fetch_add(1, Relaxed) + 1, total), report);
            for config in &round {
                *settled.looks.entry(config.clone()).or_default() += 1;
            }
            let suspects = round.iter().filter(|config| settled.looks[*config] > 4);
            for config in suspects.flat_map(|config| self.breeders(config)).collect::<FxHashSet<_>>() {
                settled.looks.insert(config.clone(), MAX_LOOKS);
                round.extend((!round.contains(&config)).then_some(config));
            }
            self.veto_cycles(&round, &stale, &mut settled);

            let changes = self.wanted_changes(&settled, mode, first);
            self.lay_over(&settled.changes, &changes);
            settled.changes = changes;
            let touched = self.files.take_touched();
            stale.extend(self.graph.misled_among(&touched, &self.files, &mut Default::default()));
            // A record from the store has no lines, and the errors about these outputs need them.
            let held_back = settled.vetoes.keys().chain(self.graph.conflicts());
            let claimants = held_back.flat_map(|node| self.graph.claimants(node));
            stale.extend(
                claimants.filter(|id| self.graph.target(id).origin.is_none()).map(|id| id.config.clone()),
            );
            stale.retain(|config| settled.looks.get(config).is_none_or(|looks| *looks < MAX_LOOKS));
            if stale.is_empty() {
                return settled;
            }
        }
    }

    /// The configs that make ever more targets for this one.
    fn breeders(&self, config: &Node) -> Vec<Node> {
        let targets = self.graph.get(config).map_or(&[][..], |record| &record.targets);
        if targets.len() > SWOLLEN {
            return vec![config.clone()];
        }
        let parent =
            |target: &Target| target.inputs.iter().find_map(|input| self.graph.claimants(input).first());
        let feeders = |target: &Target| {
            let line = std::iter::successors(parent(target), |id| parent(self.graph.target(id)));
            let line: Vec<_> = line.take(MAX_LOOKS).collect();
            let is_kin =
                |id: &TargetId| id.config == *config && self.graph.target(id).format == target.format;
            let eldest = (0..line.len()).filter(|&index| is_kin(line[index])).nth(MAX_GENERATIONS - 1)?;
            Some(line[..=eldest].iter().map(|id| id.config.clone()).collect())
        };
        targets.iter().filter(|target| target.from_placeholder).find_map(feeders).unwrap_or_default()
    }

    /// Takes the stale configs that, as far as the records know, read no other stale config's outputs.
    fn next_round(&self, stale: &mut FxHashSet<Node>) -> Vec<Node> {
        let mut waiting = FxHashSet::default();
        for config in stale.iter().filter(|_| stale.len() > 1) {
            let outputs = self.graph.get(config).into_iter().flat_map(|record| record.outputs());
            let readers = outputs.flat_map(|output| self.graph.readers(&output.node));
            waiting.extend(readers.filter(|reader| *reader != config && stale.contains(reader)).cloned());
        }
        let all_wait = waiting.len() == stale.len();
        stale.extract_if(|config| all_wait || !waiting.contains(config)).collect()
    }

    fn look_at(&mut self, configs: &[Node], done_one: &(dyn Fn() + Sync), report: &mut Report) {
        let context = Context {
            options: &self.options,
            files: &self.files,
            configs: &self.configs,
            caches: &self.caches,
            bundles: &self.bundles,
        };
        let look = |config: &Node| {
            let looked = plan::look(&context, config.path(), self.graph.get(config));
            done_one();
            looked
        };
        let results: Vec<_> = configs.par_iter().map(look).collect();
        for (config, (record, regenerated)) in configs.iter().zip(results) {
            for (output, reason) in regenerated {
                tracing::debug!(output = %output.display(), ?reason, "regenerated");
                report.regenerated.entry(output).or_insert(reason);
            }
            self.graph.insert(config.clone(), record);
        }
        self.persistence.mark(configs.iter().cloned());
    }

    /// A veto stands for the rest of the build: lifting it could bring back the cycle that caused it.
    fn veto_cycles(&self, round: &[Node], waiting: &FxHashSet<Node>, settled: &mut Settled) {
        let mut errors = cycles::find(&self.graph, &self.files, round.iter(), waiting);
        let is_a_parent = |node: &&Node| {
            let readers = self.graph.readers(node).filter(|reader| !waiting.contains(reader));
            readers.filter_map(|reader| self.graph.get(reader)).any(|record| record.layers.contains(node))
        };
        for (config, record) in round.iter().filter_map(|config| Some((config, self.graph.get(config)?))) {
            // Either may be the newcomer: the config that extends a file, or the target that writes it.
            let outputs = record.outputs().map(|output| &output.node);
            for parent in outputs.filter(is_a_parent).chain(&record.layers) {
                for id in self.graph.claimants(parent).iter().filter(|id| !waiting.contains(&id.config)) {
                    let error = self.graph.target(id).place(guard::is_a_config(parent.path()), &id.config);
                    errors.insert(id.clone(), error);
                }
            }
            // Its own plan made it an input. Without a veto it would be planned and withdrawn in turn.
            for target in &record.targets {
                if let Outcome::Refused(error) = &target.outcome
                    && settled.changes.get(target.node()).is_some_and(Option::is_some)
                    && self.graph.claimants(target.node()).is_empty()
                {
                    settled.vetoes.insert(target.node().clone(), error.clone());
                }
            }
            if settled.looks[config] == MAX_LOOKS {
                let error = Diagnostic::new(
                    Kind::InvalidConfig,
                    "this config's outputs keep changing its own inputs",
                )
                .help("if a glob in `input` matches another config's outputs, exclude them with `!`");
                for (index, target) in record.targets.iter().enumerate() {
                    errors.insert(
                        TargetId { config: config.clone(), index },
                        target.place(error.clone(), config),
                    );
                }
            }
        }
        for (id, error) in errors {
            for output in self.graph.target(&id).claimed() {
                let veto = settled.vetoes.entry(output.node.clone()).or_insert_with(|| error.clone());
                if !matches!(veto.place, Place::Line(_)) {
                    veto.clone_from(&error);
                }
            }
        }
    }

    fn wanted_changes(&self, settled: &Settled, mode: Mode, first: bool) -> Changes {
        let is_free =
            |node: &Node| self.graph.claimants(node).len() == 1 && !settled.vetoes.contains_key(node);
        let targets = settled
            .looks
            .keys()
            .filter_map(|config| self.graph.get(config))
            .flat_map(|record| &record.targets);
        let outputs = targets
            .filter(|target| target.outputs.iter().all(|output| is_free(&output.node)))
            .flat_map(|target| target.claimed());
        let mut changes: Changes =
            outputs.filter_map(|output| Some((output.node.clone(), Some(output.pending.clone()?)))).collect();
        if mode != Mode::Clean {
            let orphans =
                self.orphans(&settled.looks, first).into_iter().filter(|orphan| orphan.is_disposable);
            for orphan in orphans {
                // Where names ignore case, removing the orphan takes the output with it.
                for output in self.respellings(&orphan).filter(|node| is_free(node)) {
                    if let Ok(text) = self.files.stored_text(output) {
                        changes.entry(output.clone()).or_insert(Some(text));
                    }
                }
                changes.insert(orphan.node, None);
            }
        }
        changes
    }

    /// The outputs of the orphan's config that differ from it only in case.
    fn respellings(&self, orphan: &Orphan) -> impl Iterator<Item = &Node> {
        let outputs = self.graph.get(&orphan.config).into_iter().flat_map(|record| record.outputs());
        let path = orphan.node.path().as_os_str();
        outputs
            .map(|output| &output.node)
            .filter(move |node| node.path().as_os_str().eq_ignore_ascii_case(path))
    }

    fn lay_over(&mut self, old: &Changes, new: &Changes) {
        let withdrawn = old.keys().any(|node| !new.contains_key(node));
        if withdrawn {
            self.files.drop_plans();
        }
        let digest = |text: &Option<Arc<Text>>| text.as_ref().map(|text| text.digest);
        for (node, text) in new {
            if withdrawn || old.get(node).map(digest) != Some(digest(text)) {
                self.files.plan(node, text.clone());
            }
        }
    }
}

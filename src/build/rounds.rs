//! Orders chains of outputs by rebuilding stale configs, round after round, until nothing changes.
//!
//! Which target reads which output is known only after the reading, since an import or a `$ref` may lead
//! there. So each round's outputs are laid over the files, in memory, and every config that read the old
//! contents is stale in the next round. Nothing is written before the last round.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::TargetId;
use super::orphans::{Orphan, OrphanState};
use super::record::{Outcome, Target};
use super::{Caller, Mode, Pass, Progress, Report, Workspace, cycles, guard, partial, plan};
use crate::diagnostic::{Diagnostic, Kind, Place};
use crate::files::{Digest, Node, Text};

/// A config that is built this often in one build is taken to generate its own inputs without end.
const MAX_ROUNDS: usize = 32;

/// After this many rounds a config is checked for two earlier signs of that, since targets that multiply in
/// each round would use up the memory long before `MAX_ROUNDS`.
const UNCHECKED_ROUNDS: usize = 4;

/// The first sign: it has more targets than this.
const MAX_TARGETS: usize = 20_000;

/// The second: a target descends from this many others of the same config and format.
const MAX_GENERATIONS: usize = 3;

/// The state of a config that this build has rebuilt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConfigState {
    /// It is rebuilt again whenever a round changes what it read.
    Converging { rounds: usize },
    /// Its outputs keep changing its own inputs. Its targets fail, and it is not rebuilt again.
    Diverging,
}

impl ConfigState {
    fn after_a_round(self) -> Self {
        match self {
            Self::Converging { rounds } if rounds + 1 < MAX_ROUNDS => Self::Converging { rounds: rounds + 1 },
            Self::Converging { .. } | Self::Diverging => Self::Diverging,
        }
    }

    fn may_be_diverging(self) -> bool {
        !matches!(self, Self::Converging { rounds: ..=UNCHECKED_ROUNDS })
    }
}

/// What a file needs to be up to date.
#[derive(Clone)]
pub enum Change {
    Write(Arc<Text>),
    /// It is an orphan.
    Remove,
}

impl Change {
    /// What the file should hold, if it should exist.
    pub fn text(&self) -> Option<&Arc<Text>> {
        match self {
            Self::Write(text) => Some(text),
            Self::Remove => None,
        }
    }

    fn digest(&self) -> Option<Digest> {
        self.text().map(|text| text.digest)
    }
}

type Changes = FxHashMap<Node, Change>;

/// The state of a build once nothing is stale.
#[derive(Default)]
pub struct Settled {
    /// The configs that were rebuilt.
    pub rebuilt: FxHashMap<Node, ConfigState>,
    /// The outputs that may not be written although their targets may have been built, with the errors.
    pub blocked: FxHashMap<Node, Diagnostic>,
    /// By config, the outputs that would destroy a file of the user's. They are blocked only after the last
    /// round, since their targets may be gone by then.
    foreign: FxHashMap<Node, Vec<(Node, Diagnostic)>>,
    pub changes: Changes,
}

impl Settled {
    /// Each file with what it should hold, if it should exist.
    pub fn sorted_changes(&self) -> Vec<(&Node, Option<&Arc<Text>>)> {
        let mut changes: Vec<_> = self.changes.iter().map(|(node, change)| (node, change.text())).collect();
        changes.sort_unstable_by_key(|(node, _)| *node);
        changes
    }
}

impl Workspace {
    pub(super) fn settle(
        &mut self,
        stale: Vec<Node>,
        mode: Mode,
        pass: Pass,
        progress: Progress,
        report: &mut Report,
    ) -> Settled {
        let mut stale: FxHashSet<Node> = stale.into_iter().collect();
        let mut settled = Settled::default();
        let done = AtomicUsize::new(0);
        loop {
            let total = done.load(Relaxed) + stale.len();
            let mut round = self.next_round(&mut stale);
            self.rebuild(&round, &|| progress(done.fetch_add(1, Relaxed) + 1, total), &mut settled, report);
            for config in &round {
                let state =
                    settled.rebuilt.entry(config.clone()).or_insert(ConfigState::Converging { rounds: 0 });
                *state = state.after_a_round();
            }
            let suspects = round.iter().filter(|config| settled.rebuilt[*config].may_be_diverging());
            for config in suspects.flat_map(|config| self.feedback_loop(config)).collect::<FxHashSet<_>>() {
                settled.rebuilt.insert(config.clone(), ConfigState::Diverging);
                round.extend((!round.contains(&config)).then_some(config));
            }
            self.block_cycles(&round, &stale, &mut settled);

            let changes = self.wanted_changes(&settled, mode, pass);
            self.lay_over(&settled.changes, &changes);
            settled.changes = changes;
            let touched = self.files.take_touched();
            stale.extend(self.graph.stale_readers(&touched, &self.files, &mut Default::default()));
            // The errors about these outputs need the config's lines, which a record from the store lacks.
            let failing = settled.blocked.keys().chain(self.graph.conflicts());
            let claimants = failing.flat_map(|node| self.graph.claimants(node));
            stale.extend(
                claimants.filter(|id| self.graph.target(id).origin.is_none()).map(|id| id.config.clone()),
            );
            stale.retain(|config| settled.rebuilt.get(config) != Some(&ConfigState::Diverging));
            if stale.is_empty() {
                self.block_foreign(&mut settled, mode);
                return settled;
            }
        }
    }

    fn block_foreign(&self, settled: &mut Settled, mode: Mode) {
        let mut foreign: Vec<_> = settled.foreign.drain().collect();
        foreign.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        for (node, error) in foreign.into_iter().flat_map(|(_, outputs)| outputs) {
            // An output that two targets claim has an error already, but `clean` would remove it.
            if mode == Mode::Clean || self.graph.claimants(&node).len() == 1 {
                settled.blocked.entry(node).or_insert(error);
            }
        }
    }

    /// The configs whose outputs give this one ever more targets. Empty if there is no sign of that.
    fn feedback_loop(&self, config: &Node) -> Vec<Node> {
        let targets = self.graph.get(config).map_or(&[][..], |record| &record.targets);
        if targets.len() > MAX_TARGETS {
            return vec![config.clone()];
        }
        let parent =
            |target: &Target| target.inputs.iter().find_map(|input| self.graph.claimants(input).first());
        let loop_through = |target: &Target| {
            let ancestors = std::iter::successors(parent(target), |id| parent(self.graph.target(id)));
            let ancestors: Vec<_> = ancestors.take(MAX_ROUNDS).collect();
            let is_alike =
                |id: &TargetId| id.config == *config && self.graph.target(id).format == target.format;
            let last = (0..ancestors.len()).filter(|&at| is_alike(ancestors[at])).nth(MAX_GENERATIONS - 1)?;
            Some(ancestors[..=last].iter().map(|id| id.config.clone()).collect())
        };
        targets.iter().filter(|target| target.from_placeholder).find_map(loop_through).unwrap_or_default()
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

    fn rebuild(
        &mut self,
        configs: &[Node],
        done_one: &(dyn Fn() + Sync),
        settled: &mut Settled,
        report: &mut Report,
    ) {
        let planner = self.planner(Caller::Config);
        let rebuild = |config: &Node| {
            let old = self.graph.get(config);
            let in_part = old.and_then(|old| partial::rebuild(&planner, config, old));
            let rebuilt = in_part.unwrap_or_else(|| plan::rebuild(&planner, config, old));
            done_one();
            rebuilt
        };
        let results: Vec<_> = configs.par_iter().map(rebuild).collect();
        for (config, (record, findings)) in configs.iter().zip(results) {
            settled.foreign.insert(config.clone(), findings.foreign);
            for (output, reason) in findings.regenerated {
                tracing::debug!(output = %output.display(), ?reason, "regenerated");
                report.regenerated.entry(output).or_insert(reason);
            }
            self.graph.insert(config.clone(), record);
        }
        self.persistence.mark(configs.iter().cloned());
    }

    /// An output stays blocked for the rest of the build: unblocking it could bring back its cycle.
    fn block_cycles(&self, round: &[Node], waiting: &FxHashSet<Node>, settled: &mut Settled) {
        let mut errors = cycles::find(&self.graph, &self.files, round.iter(), waiting);
        let is_extended = |node: &&Node| {
            let readers = self.graph.readers(node).filter(|reader| !waiting.contains(reader));
            readers.filter_map(|reader| self.graph.get(reader)).any(|record| record.layers.contains(node))
        };
        for (config, record) in round.iter().filter_map(|config| Some((config, self.graph.get(config)?))) {
            // No target may write a file that a config extends. Either of the two may be in this round.
            let outputs = record.outputs().map(|output| &output.node);
            for parent in outputs.filter(is_extended).chain(&record.layers) {
                for id in self.graph.claimants(parent).iter().filter(|id| !waiting.contains(&id.config)) {
                    let error = self.graph.target(id).place(guard::is_a_config(parent.path()), &id.config);
                    errors.insert(id.clone(), error);
                }
            }
            // A new output that matches its own `input` glob is refused, so it vanishes, so it is allowed
            // again. Blocking it ends that alternation.
            for target in &record.targets {
                if let Outcome::Refused(error) = &target.outcome
                    && matches!(settled.changes.get(target.node()), Some(Change::Write(_)))
                    && self.graph.claimants(target.node()).is_empty()
                {
                    settled.blocked.insert(target.node().clone(), error.clone());
                }
            }
            if settled.rebuilt[config] == ConfigState::Diverging {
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
                let known = settled.blocked.entry(output.node.clone()).or_insert_with(|| error.clone());
                if !matches!(known.place, Place::Line(_)) {
                    known.clone_from(&error);
                }
            }
        }
    }

    fn wanted_changes(&self, settled: &Settled, mode: Mode, pass: Pass) -> Changes {
        let foreign: FxHashSet<&Node> = settled.foreign.values().flatten().map(|(node, _)| node).collect();
        let is_writable = |node: &Node| {
            self.graph.claimants(node).len() == 1
                && !settled.blocked.contains_key(node)
                && !foreign.contains(node)
        };
        let targets = settled
            .rebuilt
            .keys()
            .filter_map(|config| self.graph.get(config))
            .flat_map(|record| &record.targets);
        let outputs = targets
            .filter(|target| target.outputs.iter().all(|output| is_writable(&output.node)))
            .flat_map(|target| target.claimed());
        let mut changes: Changes = outputs
            .filter_map(|output| Some((output.node.clone(), Change::Write(output.pending.clone()?))))
            .collect();
        if mode != Mode::Clean {
            let orphans = self
                .orphans(settled, pass)
                .into_iter()
                .filter(|orphan| orphan.state == OrphanState::Disposable);
            for orphan in orphans {
                // Where names ignore case, removing the orphan takes the output with it.
                for output in self.case_variants(&orphan).filter(|node| is_writable(node)) {
                    if let Ok(text) = self.files.stored_text(output) {
                        changes.entry(output.clone()).or_insert(Change::Write(text));
                    }
                }
                changes.insert(orphan.node, Change::Remove);
            }
        }
        changes
    }

    /// The outputs of the orphan's config that differ from it only in case.
    fn case_variants(&self, orphan: &Orphan) -> impl Iterator<Item = &Node> {
        let outputs = self.graph.get(&orphan.config).into_iter().flat_map(|record| record.outputs());
        let path = orphan.node.path().as_os_str();
        outputs
            .map(|output| &output.node)
            .filter(move |node| node.path().as_os_str().eq_ignore_ascii_case(path))
    }

    /// Makes readers see the `new` changes in place of the `old` ones.
    fn lay_over(&mut self, old: &Changes, new: &Changes) {
        let withdrawn = old.keys().any(|node| !new.contains_key(node));
        if withdrawn {
            self.files.drop_plans();
        }
        for (node, change) in new {
            if withdrawn || old.get(node).map(Change::digest) != Some(change.digest()) {
                self.files.plan(node, change.text().cloned());
            }
        }
    }
}

//! Rebuilds one config: its rules are expanded to targets, and the stale ones are regenerated.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bundles::Bundles;
use super::caller::{Caller, as_generation_failure};
use super::ledger::Ledger;
use super::record::{Outcome, Record, Target};
use super::target::{Job, unless_it_panics};
use super::{Options, Reason};
use crate::config::{self, Config, Rule};
use crate::convert::{Caches, Inputs, Sibling, Siblings, Source, Symbol};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Digest, Files, Node, Reader, paths};

/// What all the configs of one round are planned with.
pub struct Planner<'a> {
    pub options: &'a Options,
    pub files: &'a Files,
    pub configs: &'a config::Cache,
    pub caches: &'a Caches,
    pub bundles: &'a Bundles,
    pub ledger: &'a Ledger,
    pub caller: Caller<'a>,
}

/// Some inputs, opened once for all the rules that read them.
pub struct Group<'a> {
    pub inputs: Inputs,
    /// The inputs by real path.
    pub nodes: Arc<[Node]>,
    pub source: Result<Source<'a>>,
}

/// What rebuilding a config found, besides its record.
#[derive(Default)]
pub struct Findings {
    /// Why each target that was regenerated had to be.
    pub regenerated: Vec<(PathBuf, Reason)>,
    /// The outputs of the targets that would destroy a file of the user's, with the errors.
    pub foreign: Vec<(Node, Diagnostic)>,
}

pub fn rebuild(planner: &Planner, node: &Node, old: Option<&Record>) -> (Record, Findings) {
    let path = node.path();
    let reader = Reader::new(planner.files);
    let mut record = Record::default();
    let findings = unless_it_panics(|| {
        let config = Config::load(planner.configs, &reader, path)?;
        record.layers = config.files().map(|file| planner.files.node(&reader.real_path(file))).collect();
        record.diagnostics.clone_from(&config.warnings);
        if config.rules.is_empty() {
            Ok(Findings::default())
        } else {
            build_rules(planner, node, &config, &reader, old, &mut record)
        }
    });
    let findings = findings.unwrap_or_else(|error| {
        record.diagnostics.push(if error.path().is_some() { error } else { error.in_file(path) });
        Findings::default()
    });
    record.reads = planner.bundles.split(&reader.finish(), paths::folder(path));
    (record, findings)
}

fn build_rules(
    planner: &Planner,
    node: &Node,
    config: &Config,
    reader: &Reader,
    old: Option<&Record>,
    record: &mut Record,
) -> Result<Findings> {
    let inputs = config.inputs(reader).map_err(as_generation_failure)?;
    let old_targets: FxHashMap<&Node, &Target> =
        old.iter().flat_map(|old| &old.targets).map(|target| (target.node(), target)).collect();
    let mut warnings = Vec::new();
    let findings = planner.with_jobs(config, reader, &inputs, &mut record.diagnostics, |jobs| {
        let mut built: Vec<_> =
            jobs.par_iter().map(|job| job.run(planner, reader, &record.layers, &old_targets)).collect();
        let mut pairs: Vec<_> =
            jobs.iter().map(|job| job.rule).zip(built.iter_mut().map(|it| &mut it.0)).collect();
        pairs.chunk_by_mut(|a, b| std::ptr::eq(a.0, b.0)).for_each(check_renames);
        let mut findings = Findings::default();
        for (job, (target, reason)) in jobs.iter().zip(built) {
            // A program may fail for a cause that no read shows.
            record.unsettled |=
                reason.is_some() && target.evidence().is_none() && !job.rule.through.is_empty();
            if let Err(error) = job.check_ownership(planner, node, &target) {
                findings
                    .foreign
                    .extend(target.outputs.iter().map(|output| (output.node.clone(), error.clone())));
            }
            findings.regenerated.extend(reason.map(|reason| (target.node().path().to_owned(), reason)));
            warnings.extend(job.build_product_warnings(&target));
            record.targets.push(target);
        }
        findings
    });
    // Many rules and targets may meet one cause.
    let diagnostics: IndexSet<_> = record.diagnostics.drain(..).chain(warnings).collect();
    record.diagnostics.extend(diagnostics);
    Ok(findings)
}

/// Fails the targets of one rule if it renames a definition that none of their files has.
fn check_renames(targets: &mut [(&Rule, &mut Target)]) {
    let Some(shape) = &targets[0].0.shape else { return };
    let lacks =
        |target: &Target, name: &String| target.evidence().is_some_and(|it| it.unused_renames.contains(name));
    if let Err(error) = shape.check_renames(|name| targets.iter().all(|(_, target)| lacks(target, name))) {
        for (_, target) in targets {
            target.outputs.iter_mut().for_each(|output| (output.digest, output.pending) = (None, None));
            target.outcome = Outcome::Failed(error.clone());
        }
    }
}

impl Planner<'_> {
    /// Opens the inputs and runs `work` on a job for each target. What keeps a rule's targets from being known
    /// goes to `diagnostics`.
    pub fn with_jobs<T>(
        &self,
        config: &Config,
        reader: &Reader,
        inputs: &[PathBuf],
        diagnostics: &mut Vec<Diagnostic>,
        work: impl FnOnce(&[Job]) -> T,
    ) -> T {
        let mut sets = IndexMap::<Digest, Inputs, FxBuildHasher>::default();
        let mut place_of = |set: Inputs| sets.insert_full(set.digest, set).0;
        let sets_of_rules: Vec<Vec<usize>> = (config.rules.iter())
            .map(|rule| rule.input_sets(inputs).into_iter().map(|set| place_of(set.into())).collect())
            .collect();
        let groups = self.open(config, reader, sets.into_values().collect());

        let expansions: Vec<_> = (config.rules.iter().zip(sets_of_rules))
            .map(|(rule, sets)| {
                Expansion::of(
                    self.caller,
                    config,
                    rule,
                    sets.into_iter().map(|set| &groups[set]),
                    diagnostics,
                )
            })
            .collect();
        work(&expansions.iter().flat_map(|expansion| expansion.jobs(config)).collect::<Vec<_>>())
    }

    fn open<'g>(&'g self, config: &'g Config, reader: &'g Reader<'g>, sets: Vec<Inputs>) -> Vec<Group<'g>> {
        let filled: Vec<_> = sets.iter().filter(|set| !set.is_empty()).cloned().collect();
        let mut sources = Source::open_each(self.caches, reader, &filled, &config.settings).into_iter();
        let group = |inputs: Inputs| {
            let source = (!inputs.is_empty()).then(|| sources.next()).flatten();
            let source = source.unwrap_or_else(|| Err(no_input()));
            Group {
                nodes: inputs.iter().map(|input| self.files.node(&reader.real_path(input))).collect(),
                source: source.map_err(|error| self.caller.blame(&config.input_origin(), error)),
                inputs,
            }
        };
        sets.into_iter().map(group).collect()
    }
}

fn no_input() -> Diagnostic {
    Diagnostic::new(Kind::Generation, "`input` matches no file")
}

/// The files that one rule stands for.
struct Expansion<'a> {
    rule: &'a Rule,
    siblings: Siblings,
    /// For each sibling: its inputs, and why it cannot be built, if that is known already.
    details: Vec<(&'a Group<'a>, Option<Diagnostic>)>,
}

impl<'a> Expansion<'a> {
    /// What keeps the files from being known goes to `diagnostics`.
    fn of(
        caller: Caller,
        config: &Config,
        rule: &'a Rule,
        groups: impl Iterator<Item = &'a Group<'a>>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let (mut files, mut details) = (Vec::new(), Vec::new());
        let (filename, mut has_inputs, faults_before) = (&rule.filename, false, diagnostics.len());
        let mut rivals = Vec::new();
        let nothing_chosen = || caller.no_symbol_matches(rule);
        let groups: Vec<_> =
            groups.filter(|group| !group.inputs.is_empty() || !filename.has_placeholder()).collect();
        let choices: Vec<_> = groups.par_iter().map(|group| choose(caller, rule, group)).collect();
        for (&group, (selected, warnings)) in groups.iter().zip(choices) {
            has_inputs = true;
            let mut add = |symbols: Vec<Symbol>, fault| {
                let input = group.inputs.first().map_or(config.folder(), PathBuf::as_path);
                let path = filename.expand(
                    config.folder(),
                    &caller.namesake(filename, input),
                    symbols.first().map_or("", |symbol| &symbol.name),
                );
                files.push(Sibling { path, inputs: group.inputs.clone(), symbols });
                details.push((group, fault));
            };
            rivals.extend(warnings);
            match selected {
                Ok(symbols) if filename.per_symbol() => {
                    symbols.into_iter().for_each(|symbol| add(vec![symbol], None))
                }
                Ok(symbols) if !symbols.is_empty() => add(symbols, None),
                Ok(_) if filename.per_input() => {}
                Ok(_) => add(Vec::new(), Some(nothing_chosen())),
                Err(error) if filename.per_symbol() => diagnostics.push(error),
                Err(error) => add(Vec::new(), Some(error)),
            }
        }
        if files.is_empty() && diagnostics.len() == faults_before {
            let empty = if has_inputs { nothing_chosen() } else { config.input_origin().place(no_input()) };
            diagnostics.push(caller.no_targets(empty));
        }
        diagnostics.append(&mut rivals);
        let siblings = Siblings::new(files, groups.iter().flat_map(|group| &group.source));
        let expansion = Self { rule, siblings, details };
        diagnostics.extend(expansion.case_clashes(caller));
        expansion
    }

    fn case_clashes(&self, caller: Caller) -> impl Iterator<Item = Diagnostic> {
        let mut folded = FxHashMap::default();
        self.siblings.files.iter().filter_map(move |Sibling { path, .. }| {
            let other =
                folded.insert(path.as_os_str().to_ascii_lowercase(), path).filter(|other| *other != path)?;
            let message = format!("{} and {} differ only in case", other.display(), path.display());
            let help = "on macOS and Windows they are one file: rename a symbol, or leave one out";
            Some(
                caller
                    .blame(&self.rule.output_origin, Diagnostic::new(Kind::Conflict, message).help(help))
                    .into_warning(),
            )
        })
    }

    fn jobs(&'a self, config: &'a Config) -> impl Iterator<Item = Job<'a>> {
        static NONE: LazyLock<Siblings> = LazyLock::new(Siblings::default);
        let siblings = if self.rule.filename.has_placeholder() { &self.siblings } else { &*NONE };
        let surroundings = siblings.digest();
        self.siblings.files.iter().zip(&self.details).map(move |(own, (group, fault))| Job {
            config,
            rule: self.rule,
            group,
            own,
            siblings,
            surroundings,
            fault: fault.as_ref(),
        })
    }
}

/// The symbols that a rule asks for in a group's source, and the warnings about that choice.
fn choose(caller: Caller, rule: &Rule, group: &Group) -> (Result<Vec<Symbol>>, Vec<Diagnostic>) {
    let chosen = group.source.as_ref().map_err(Clone::clone).and_then(|source| {
        let symbols = rule.select(source).map_err(|error| caller.blame(&rule.symbol_origin, error))?;
        Ok((source.rival_warnings(&symbols), symbols))
    });
    chosen.map_or_else(|error| (Err(error), Vec::new()), |(warnings, symbols)| (Ok(symbols), warnings))
}

//! Expands a config's rules to the files that they stand for, with a job for each.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::caller::Caller;
use super::plan::Planner;
use super::record::{Footprint, Footprints};
use super::target::Job;
use crate::config::{Config, Rule};
use crate::convert::{Inputs, Sibling, Siblings, Source, Symbol};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Digest, Files, Node, Reader};

/// Some inputs, opened once for all the rules that read them.
pub struct Group<'a> {
    pub inputs: Inputs,
    /// The inputs by real path.
    pub nodes: Arc<[Node]>,
    pub source: Result<Source<'a>>,
}

impl Group<'_> {
    /// None unless it is TypeScript that could be opened.
    pub fn footprint(&self, files: &Files) -> Option<Arc<Footprint>> {
        let opened = self.source.as_ref().ok()?.opened_files()?.into_iter().map(|path| files.node(path));
        let (inputs, nodes) = (self.inputs.clone(), Arc::clone(&self.nodes));
        Some(Arc::new(Footprint { inputs, nodes, opened: opened.collect() }))
    }
}

/// A config's inputs, divided as its rules ask.
pub struct Groups<'a> {
    pub all: Vec<Group<'a>>,
    /// For each rule, the places of its groups.
    of_rules: Vec<Vec<usize>>,
}

impl<'a> Groups<'a> {
    pub fn open(
        planner: &Planner<'a>,
        config: &'a Config,
        reader: &'a Reader<'a>,
        inputs: &[PathBuf],
    ) -> Self {
        let mut sets = IndexMap::<Digest, Inputs, FxBuildHasher>::default();
        let mut place_of = |set: Inputs| sets.insert_full(set.digest, set).0;
        let of_rules = (config.rules.iter())
            .map(|rule| rule.input_sets(inputs).into_iter().map(|set| place_of(set.into())).collect())
            .collect();
        let filled: Vec<_> = sets.values().filter(|set| !set.is_empty()).cloned().collect();
        let mut sources = Source::open_each(planner.caches, reader, &filled, &config.settings).into_iter();
        let group = |inputs: Inputs| {
            let source = (!inputs.is_empty()).then(|| sources.next()).flatten();
            let source = source.unwrap_or_else(|| Err(no_input()));
            Group {
                nodes: inputs.iter().map(|input| planner.files.node(&reader.real_path(input))).collect(),
                source: source.map_err(|error| planner.caller.blame(&config.input_origin(), error)),
                inputs,
            }
        };
        Self { all: sets.into_values().map(group).collect(), of_rules }
    }

    /// None unless there are several groups, all of TypeScript, and the targets of each stand without the others.
    pub fn footprints(&self, files: &Files, config: &Config) -> Option<Footprints> {
        let are_apart = config.rules.iter().all(|rule| rule.filename.per_input() && rule.shape.is_none());
        if !are_apart || self.all.len() < 2 {
            return None;
        }
        let groups = self.all.iter().map(|group| group.footprint(files)).collect::<Option<_>>()?;
        let outlines = Source::outlines(self.all.iter().flat_map(|group| &group.source)).into_iter();
        let outlines = outlines.map(|(path, digest)| (files.node(path), digest)).collect();
        Some(Footprints { groups, outlines: Arc::new(outlines) })
    }

    /// Runs `work` on a job for each target. What keeps a rule's targets from being known goes to `diagnostics`.
    pub fn with_jobs<T>(
        &self,
        caller: Caller,
        config: &Config,
        diagnostics: &mut Vec<Diagnostic>,
        work: impl FnOnce(&[Job]) -> T,
    ) -> T {
        let expand = |(rule, places): (_, &Vec<usize>)| {
            Expansion::of(caller, config, rule, places.iter().map(|&place| &self.all[place]), diagnostics)
        };
        let expansions: Vec<_> = config.rules.iter().zip(&self.of_rules).map(expand).collect();
        work(&expansions.iter().flat_map(|expansion| expansion.jobs(config)).collect::<Vec<_>>())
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
        let each = self.siblings.files.iter().zip(&self.details).zip(self.siblings.surroundings());
        each.map(move |((own, (group, fault)), surroundings)| Job {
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

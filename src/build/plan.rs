//! Rebuilds one config: each of its targets is checked, and the stale ones are regenerated.

use std::path::PathBuf;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bundles::Bundles;
use super::caller::{Caller, as_generation_failure};
use super::expansion::Groups;
use super::ledger::Ledger;
use super::record::{Outcome, Record, Target};
use super::target::{Job, unless_it_panics};
use super::{Options, Reason};
use crate::config::{self, Config, Rule};
use crate::convert::Caches;
use crate::diagnostic::Diagnostic;
use crate::files::{Files, Node, Reader, paths};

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
            return Ok(Findings::default());
        }
        let inputs = config.inputs(&reader).map_err(as_generation_failure)?;
        let groups = Groups::open(planner, &config, &reader, &inputs);
        let old_targets = old.map_or(&[][..], |old| &old.targets);
        let findings =
            build_targets(planner, node, &config, &reader, &groups, old_targets.iter(), &mut record);
        record.footprints = groups.footprints(planner.files, &config);
        Ok(findings)
    });
    let findings = findings.unwrap_or_else(|error| {
        record.diagnostics.push(if error.path().is_some() { error } else { error.in_file(path) });
        Findings::default()
    });
    record.reads = planner.bundles.split(&reader.finish(), paths::folder(path));
    (record, findings)
}

/// Adds the targets of `groups` to `record`, and regenerates those that are stale.
pub fn build_targets<'t>(
    planner: &Planner,
    node: &Node,
    config: &Config,
    reader: &Reader,
    groups: &Groups,
    old_targets: impl Iterator<Item = &'t Target>,
    record: &mut Record,
) -> Findings {
    let old_targets: FxHashMap<&Node, &Target> = old_targets.map(|target| (target.node(), target)).collect();
    let mut warnings = Vec::new();
    let findings = groups.with_jobs(planner.caller, config, &mut record.diagnostics, |jobs| {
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
    findings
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
        Groups::open(self, config, reader, inputs).with_jobs(self.caller, config, diagnostics, work)
    }
}

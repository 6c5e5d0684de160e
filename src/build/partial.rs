//! Rebuilds only the part of a config that an edit reaches.
//!
//! A config with an output for each TypeScript input may have thousands of targets, and asking each whether it is
//! stale would make every save slow. The usual save changes the inside of one module and leaves its outline alone.
//! Nothing else that the config read has then changed, and only the groups that looked into that module need to be
//! asked. In every other case, and whenever their outcome could bear on the rest, the whole config is rebuilt.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::expansion::Groups;
use super::plan::{Findings, Planner, build_targets};
use super::record::{Footprint, Footprints, Record, Target};
use super::target::unless_it_panics;
use crate::config::Config;
use crate::files::{Aspect, Node, Read, Reader, paths};

/// None if the whole config has to be rebuilt.
pub fn rebuild(planner: &Planner, node: &Node, old: &Record) -> Option<(Record, Findings)> {
    let files = planner.files;
    let footprints = old.footprints.as_ref().filter(|_| old.is_sound() && old.diagnostics.is_empty())?;
    let reader = Reader::new(files);
    let edited = edited_modules(planner, &reader, old, footprints)?;
    let is_reached = |group: &&Arc<Footprint>| group.opened.iter().any(|file| edited.contains(file));
    let reached: Vec<_> = footprints.groups.iter().filter(is_reached).collect();
    if reached.len() == footprints.groups.len() {
        return None;
    }
    let sets: FxHashSet<&[Node]> = reached.iter().map(|group| &*group.nodes).collect();
    let is_suspect = |target: &Target| sets.contains(&*target.inputs);

    let mut record = Record { layers: old.layers.clone(), ..Record::default() };
    let (mut findings, mut renewed) = (Findings::default(), Vec::new());
    if !reached.is_empty() {
        let config = Config::load(planner.configs, &reader, node.path()).ok()?;
        let inputs: IndexSet<&PathBuf, FxBuildHasher> =
            reached.iter().flat_map(|group| &*group.inputs).collect();
        let groups = Groups::open(planner, &config, &reader, &Vec::from_iter(inputs.into_iter().cloned()));
        if !groups.all.iter().map(|it| it.inputs.digest).eq(reached.iter().map(|it| it.inputs.digest)) {
            return None;
        }
        let suspects = old.targets.iter().filter(|target| is_suspect(target));
        let build = || Ok(build_targets(planner, node, &config, &reader, &groups, suspects, &mut record));
        findings = unless_it_panics(build).ok()?;
        renewed = groups.all.iter().map(|group| group.footprint(files)).collect::<Option<_>>()?;
    }

    let suspects = old.targets.iter().filter(|target| is_suspect(target)).map(Target::node);
    if !record.diagnostics.is_empty() || !suspects.eq(record.targets.iter().map(Target::node)) {
        return None;
    }
    record.targets = replaced(&old.targets, is_suspect, std::mem::take(&mut record.targets));
    let groups = replaced(&footprints.groups, |group| is_reached(&group), renewed);
    record.footprints = Some(Footprints { groups, outlines: Arc::clone(&footprints.outlines) });
    let is_kept = |read: &&Read| read.aspect != Aspect::Content || !edited.contains(&read.node);
    reader.adopt(&old.reads.iter().filter(is_kept).cloned().collect::<Vec<_>>().into());
    record.reads = planner.bundles.split(&reader.finish(), paths::folder(node.path()));
    Some((record, findings))
}

/// The modules that have changed, if each has kept its outline and nothing else has changed.
fn edited_modules(
    planner: &Planner,
    reader: &Reader,
    old: &Record,
    footprints: &Footprints,
) -> Option<FxHashSet<Node>> {
    let files = planner.files;
    let is_intact = |target: &Target| {
        target.outputs.iter().all(|output| output.pending.is_none() && output.holds(files))
            && target.evidence().is_some_and(|evidence| evidence.reads.hold(files))
    };
    let changed: Vec<&Read> =
        Vec::from_iter(old.reads.iter()).into_par_iter().filter(|it| !it.holds(files)).collect();
    let edited = |Read { node, aspect, .. }: &Read| {
        let before = footprints.outlines.get(node).filter(|_| *aspect == Aspect::Content)?;
        (planner.caches.typescript.outline(reader, node.path())? == *before).then(|| node.clone())
    };
    let edited = changed.into_iter().map(edited).collect::<Option<_>>()?;
    old.targets.iter().all(is_intact).then_some(edited)
}

/// `old`, with the items of `new` in the places of those that are `is_replaced`.
fn replaced<T: Clone>(old: &[T], is_replaced: impl Fn(&T) -> bool, new: Vec<T>) -> Vec<T> {
    let mut new = new.into_iter();
    old.iter().filter_map(|item| if is_replaced(item) { new.next() } else { Some(item.clone()) }).collect()
}

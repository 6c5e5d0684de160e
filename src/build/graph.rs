//! The records of all the configs, indexed by the files that they read and write.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::readers::Readers;
use super::record::{Record, Target};
use crate::files::{Files, Node};

/// A target: its config, and its place among that config's targets.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TargetId {
    pub config: Node,
    pub index: usize,
}

#[derive(Default)]
pub struct Graph {
    records: FxHashMap<Node, Record>,
    /// The targets that claim each output.
    claims: FxHashMap<Node, Vec<TargetId>>,
    /// The outputs that more than one target claims.
    conflicts: FxHashSet<Node>,
    /// The configs with an error, a failed target or an `unsettled` record.
    unsound: FxHashSet<Node>,
    /// The configs that read each path. Made on first use: a run that finds nothing stale has none.
    readers: OnceLock<Readers>,
    departed: Vec<Node>,
    targets: usize,
}

impl Graph {
    pub fn get(&self, config: &Node) -> Option<&Record> {
        self.records.get(config)
    }

    pub fn target(&self, id: &TargetId) -> &Target {
        &self.records[&id.config].targets[id.index]
    }

    pub fn configs(&self) -> impl Iterator<Item = &Node> {
        self.records.keys()
    }

    pub fn records(&self) -> impl Iterator<Item = (&Path, &Record)> {
        self.records
            .iter()
            .map(|(config, record)| (config.path(), record))
            .collect::<BTreeMap<_, _>>()
            .into_iter()
    }

    /// How many configs and how many targets there are.
    pub fn size(&self) -> (usize, usize) {
        (self.records.len(), self.targets)
    }

    pub fn claimants(&self, output: &Node) -> &[TargetId] {
        self.claims.get(output).map_or(&[], Vec::as_slice)
    }

    pub fn conflicts(&self) -> impl Iterator<Item = &Node> {
        self.conflicts.iter()
    }

    pub fn unsound(&self) -> impl Iterator<Item = &Node> {
        self.unsound.iter()
    }

    pub fn unsettled(&self) -> impl Iterator<Item = Node> {
        self.unsound.iter().filter(|config| self.records[config].unsettled).cloned()
    }

    /// The configs that asked anything about a path.
    pub fn readers(&self, node: &Node) -> impl Iterator<Item = &Node> {
        self.index().of(node)
    }

    fn index(&self) -> &Readers {
        self.readers.get_or_init(|| {
            let mut readers = Readers::default();
            self.records.iter().for_each(|(config, record)| readers.add(config, record));
            readers
        })
    }

    pub fn insert(&mut self, config: Node, record: Record) {
        self.remove(&config);
        for (index, target) in record.targets.iter().enumerate() {
            for output in target.claimed() {
                let claimants = self.claims.entry(output.node.clone()).or_default();
                claimants.push(TargetId { config: config.clone(), index });
                if claimants.len() > 1 {
                    self.conflicts.insert(output.node.clone());
                }
            }
        }
        if let Some(readers) = self.readers.get_mut() {
            readers.add(&config, &record);
        }
        if !record.is_sound() {
            self.unsound.insert(config.clone());
        }
        self.targets += record.targets.len();
        self.records.insert(config, record);
    }

    fn remove(&mut self, config: &Node) {
        let Some(record) = self.records.remove(config) else { return };
        self.targets -= record.targets.len();
        self.unsound.remove(config);
        for output in record.outputs() {
            let Some(claimants) = self.claims.get_mut(&output.node) else { continue };
            claimants.retain(|claimant| claimant.config != *config);
            if claimants.len() < 2 {
                self.conflicts.remove(&output.node);
            }
            if claimants.is_empty() {
                self.claims.remove(&output.node);
            }
        }
        if let Some(readers) = self.readers.get_mut() {
            readers.remove(config, &record);
        }
    }

    /// Drops every config but `configs`.
    pub fn keep_only(&mut self, configs: &[Node]) {
        let kept: FxHashSet<&Node> = configs.iter().collect();
        let gone: Vec<Node> = self.records.keys().filter(|config| !kept.contains(config)).cloned().collect();
        gone.iter().for_each(|config| self.remove(config));
        self.departed = gone;
    }

    /// The configs that this build found deleted or newly ignored.
    pub fn departed(&self) -> &[Node] {
        &self.departed
    }

    pub fn take_departed(&mut self) -> Vec<Node> {
        std::mem::take(&mut self.departed)
    }

    /// Makes the next build rebuild a config, whatever has changed by then.
    pub fn unsettle(&mut self, config: &Node) {
        if let Some(record) = self.records.get_mut(config) {
            record.unsettled = true;
            self.unsound.insert(config.clone());
        }
    }

    /// Frees the texts that were waiting to be written.
    pub fn drop_pending(&mut self, config: &Node) {
        let targets = self.records.get_mut(config).into_iter().flat_map(|record| &mut record.targets);
        targets.flat_map(|target| &mut target.outputs).for_each(|output| output.pending = None);
    }

    /// The configs that read one of `touched` and would now get another answer.
    pub fn stale_readers(
        &self,
        touched: &[Node],
        files: &Files,
        changed: &mut BTreeSet<PathBuf>,
    ) -> Vec<Node> {
        if touched.is_empty() {
            return Vec::new();
        }
        let bundles = self.index().holding(touched);
        let touched: FxHashSet<_> = touched.iter().filter(|_| !bundles.is_empty()).collect();
        let stale = failing(bundles, changed, |bundle| {
            let suspects = bundle.reads.iter().filter(|read| touched.contains(&read.node));
            suspects.filter(|read| !read.holds(files)).map(|read| &read.node).collect()
        });
        stale.into_iter().flat_map(|bundle| &bundle.configs).cloned().collect()
    }

    /// The configs that wrote one of `touched`, and whose outputs no longer hold what they should.
    pub fn stale_writers(
        &self,
        touched: &[Node],
        files: &Files,
        changed: &mut BTreeSet<PathBuf>,
    ) -> Vec<Node> {
        let claimants = touched.iter().flat_map(|node| self.claimants(node));
        let suspects: FxHashSet<&Node> = claimants.map(|claimant| &claimant.config).collect();
        let overwritten = failing(suspects.into_iter().collect(), changed, |config| {
            let outputs = self.records[config].outputs();
            outputs.filter(|output| !output.holds(files)).map(|output| &output.node).collect()
        });
        overwritten.into_iter().cloned().collect()
    }
}

/// The suspects for which `faults` gives any path. Those paths are added to `changed`.
fn failing<'a, T: Sync>(
    suspects: Vec<&'a T>,
    changed: &mut BTreeSet<PathBuf>,
    faults: impl Fn(&'a T) -> Vec<&'a Node> + Sync,
) -> Vec<&'a T> {
    let found: Vec<_> = suspects.into_par_iter().map(|suspect| (suspect, faults(suspect))).collect();
    let paths: FxHashSet<&Node> = found.iter().flat_map(|(_, faults)| faults).copied().collect();
    changed.extend(paths.into_iter().map(|node| node.path().to_owned()));
    found.into_iter().filter(|(_, faults)| !faults.is_empty()).map(|(suspect, _)| suspect).collect()
}

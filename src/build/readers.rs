//! The reverse dependency index: from a path to the bundles of reads that hold it, and from there to configs.
//!
//! It lets a change to one file be traced to its configs without checking all the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::record::Record;
use crate::files::{Node, Reads};

#[derive(Default)]
pub struct Readers {
    /// The addresses of the bundles that hold each path.
    holders: FxHashMap<Node, Vec<usize>>,
    bundles: FxHashMap<usize, Bundle>,
}

pub struct Bundle {
    pub reads: Reads,
    pub configs: FxHashSet<Node>,
}

impl Readers {
    pub fn add(&mut self, config: &Node, record: &Record) {
        for reads in record.reads.bundles() {
            let bundle = self.bundles.entry(reads.address()).or_insert_with(|| {
                for node in reads.nodes() {
                    self.holders.entry(node.clone()).or_default().push(reads.address());
                }
                Bundle { reads: reads.clone(), configs: FxHashSet::default() }
            });
            bundle.configs.insert(config.clone());
        }
    }

    pub fn remove(&mut self, config: &Node, record: &Record) {
        for reads in record.reads.bundles() {
            let address = reads.address();
            let was_last = |bundle: &mut Bundle| bundle.configs.remove(config) && bundle.configs.is_empty();
            if !self.bundles.get_mut(&address).is_some_and(was_last) {
                continue;
            }
            self.bundles.remove(&address);
            for node in reads.nodes() {
                let Some(holders) = self.holders.get_mut(node) else { continue };
                holders.retain(|holder| *holder != address);
                if holders.is_empty() {
                    self.holders.remove(node);
                }
            }
        }
    }

    /// The bundles that hold any of the paths, each once.
    pub fn holding(&self, nodes: &[Node]) -> Vec<&Bundle> {
        let addresses: FxHashSet<_> =
            nodes.iter().filter_map(|node| self.holders.get(node)).flatten().collect();
        addresses.into_iter().map(|address| &self.bundles[address]).collect()
    }

    pub fn of(&self, node: &Node) -> impl Iterator<Item = &Node> + use<'_> {
        self.holders.get(node).into_iter().flatten().flat_map(|address| &self.bundles[address].configs)
    }
}

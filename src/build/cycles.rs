//! Finds dependency cycles among targets, such as `a.json` made from `b.ts` and `b.ts` made from `a.json`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, TargetId};
use super::guard;
use super::record::Record;
use crate::diagnostic::{Diagnostic, Kind};
use crate::files::{Aspect, Files, Node};

/// Each target on a cycle that the targets of `configs` lead to, with its error. The records of the
/// `waiting` configs are out of date, so a cycle through one of them is found when that one is rebuilt.
pub fn find<'a>(
    graph: &Graph,
    files: &Files,
    configs: impl Iterator<Item = &'a Node>,
    waiting: &FxHashSet<Node>,
) -> FxHashMap<TargetId, Diagnostic> {
    let mut search = Search { graph, files, upstream: FxHashMap::default() };
    let is_output = |node: &Node| !graph.claimants(&files.real(node)).is_empty();
    let mut holds_an_output = FxHashMap::default();
    // A cheap test that rules out nearly every config.
    let mut reads_an_output = |record: &Record| {
        let unbuilt = record.targets.iter().filter(|target| target.evidence().is_none());
        unbuilt.flat_map(|target| &*target.inputs).any(is_output)
            || record.reads.bundles().any(|reads| {
                let mut whole = reads.iter().filter(|read| read.aspect == Aspect::Content);
                *holds_an_output
                    .entry(reads.address())
                    .or_insert_with(|| whole.any(|read| is_output(&read.node)))
            })
    };
    let starts: Vec<TargetId> = configs
        .filter(|config| graph.get(config).is_some_and(&mut reads_an_output))
        .flat_map(|config| {
            let targets = graph.get(config).map_or(0, |record| record.targets.len());
            (0..targets).map(|index| TargetId { config: config.clone(), index })
        })
        .collect();
    search.explore(starts, waiting);
    search.drop_acyclic();
    search
        .upstream
        .keys()
        .filter_map(|id| Some((id.clone(), search.error(&search.cycle_through(id)?))))
        .collect()
}

struct Search<'a> {
    graph: &'a Graph,
    files: &'a Files,
    /// The targets whose outputs each target is made from.
    upstream: FxHashMap<TargetId, Vec<TargetId>>,
}

impl Search<'_> {
    fn explore(&mut self, mut queue: Vec<TargetId>, waiting: &FxHashSet<Node>) {
        while let Some(id) = queue.pop() {
            if !self.upstream.contains_key(&id) {
                let sources = self.graph.target(&id).sources(self.files);
                let claimants = sources.iter().flat_map(|source| self.graph.claimants(source));
                let upstream: Vec<_> =
                    claimants.filter(|id| !waiting.contains(&id.config)).cloned().collect();
                queue.extend_from_slice(&upstream);
                self.upstream.insert(id, upstream);
            }
        }
    }

    /// Leaves the targets that are on a cycle or downstream of one.
    fn drop_acyclic(&mut self) {
        loop {
            let left: FxHashSet<TargetId> = self.upstream.keys().cloned().collect();
            self.upstream.retain(|_, upstream| upstream.iter().any(|id| left.contains(id)));
            if self.upstream.len() == left.len() {
                return;
            }
        }
    }

    /// The shortest path from a target back to itself, starting with it.
    fn cycle_through(&self, start: &TargetId) -> Option<Vec<TargetId>> {
        let mut ways = std::collections::VecDeque::from([vec![start.clone()]]);
        let mut seen = FxHashSet::default();
        while let Some(way) = ways.pop_front() {
            for next in way.last().and_then(|last| self.upstream.get(last)).into_iter().flatten() {
                if next == start {
                    return Some(way);
                }
                if seen.insert(next) {
                    ways.push_back([&way[..], std::slice::from_ref(next)].concat());
                }
            }
        }
        None
    }

    fn error(&self, cycle: &[TargetId]) -> Diagnostic {
        let path = |id| self.graph.target(id).node().path();
        let error = if let [only] = cycle {
            guard::is_its_own_input(path(only))
        } else {
            let steps: Vec<_> =
                cycle.iter().chain(&cycle[..1]).rev().map(|id| path(id).to_string_lossy()).collect();
            Diagnostic::new(
                Kind::InvalidConfig,
                format!("outputs are made from each other in a cycle: {}", steps.join(" → ")),
            )
        };
        self.graph.target(&cycle[0]).place(error, &cycle[0].config)
    }
}

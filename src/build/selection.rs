//! Narrows a build to the targets that read or write the paths on the command line.
//!
//! What a target reads is known only once it has been built, so every stale target is still built in memory.
//! The selection decides what is then written, removed and reported.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::TargetId;
use super::record::{Record, Target};
use super::{Mode, Workspace};
use crate::config::Config;
use crate::convert::Source;
use crate::files::{Aspect, Files, Node, Read, Reader};

#[derive(Default)]
pub enum Selection {
    #[default]
    Everything,
    /// The chosen targets' outputs and configs, and the orphans that go with them.
    Only(FxHashSet<Node>),
}

impl Selection {
    /// Whether the build covers an output, an orphan or a config.
    pub fn covers(&self, node: &Node) -> bool {
        match self {
            Self::Everything => true,
            Self::Only(nodes) => nodes.contains(node),
        }
    }
}

/// The files and folders that were named, by real path.
struct Named<'a> {
    files: &'a Files,
    paths: FxHashSet<PathBuf>,
    /// The folder and the extension of each that may be a deleted input: it neither exists nor is an output.
    deleted: FxHashSet<(&'a Path, Option<&'a OsStr>)>,
}

impl Named<'_> {
    fn holds(&self, node: &Node) -> bool {
        self.files.real(node).path().ancestors().any(|part| self.paths.contains(part))
    }

    /// A file that was looked for and not found counts as read.
    fn was_read(&self, read: &Read) -> bool {
        matches!(read.aspect, Aspect::Content | Aspect::Kind) && self.holds(&read.node)
    }

    /// Whether a glob of the config would have matched a deleted file, as far as its record shows.
    fn lost_an_input(&self, record: &Record) -> bool {
        let inputs = || record.targets.iter().flat_map(|target| &*target.inputs);
        let mut listed = record.reads.iter().filter(|read| read.aspect == Aspect::Listing);
        !self.deleted.is_empty() && {
            let extensions: FxHashSet<_> = inputs().map(|input| input.path().extension()).collect();
            listed.any(|read| extensions.iter().any(|it| self.deleted.contains(&(read.node.path(), *it))))
        }
    }
}

impl Workspace {
    /// `orphans` are pairs of a config and a file that it no longer asks for.
    pub(super) fn select(&self, mode: Mode, orphans: impl Iterator<Item = (Node, Node)>) -> Selection {
        let files = &self.files;
        let nodes: Vec<Node> = self.options.paths.iter().map(|path| files.real(&files.node(path))).collect();
        let deleted =
            nodes.iter().filter(|it| files.kind(it).is_none() && self.graph.claimants(it).is_empty());
        // A file's folder may have been deleted with it.
        let deleted = deleted.filter_map(|node| {
            let folder = node.path().ancestors().find(|folder| files.kind(&files.node(folder)).is_some())?;
            Some((folder, node.path().extension()))
        });
        let paths = nodes.iter().map(|node| node.path().to_owned()).collect();
        let named = Named { files, paths, deleted: deleted.collect() };

        let records: Vec<_> = self.graph.configs().filter_map(|it| Some((it, self.graph.get(it)?))).collect();
        let found: Vec<_> = records.par_iter().map(|(it, record)| self.search(it, record, &named)).collect();
        let (mut covered, mut targets) = (FxHashSet::default(), FxHashSet::default());
        for ((config, record), (reads_one, indices)) in records.into_iter().zip(found) {
            // A config that cannot list its targets is still known to have written its old outputs.
            let wrote_one = || !record.is_complete() && nodes.iter().any(|it| self.ledger.holds(config, it));
            covered.extend((reads_one || wrote_one()).then(|| config.clone()));
            targets.extend(indices.into_iter().map(|index| TargetId { config: config.clone(), index }));
        }
        let is_chosen = |(config, file): &(Node, Node)| {
            covered.contains(config) || named.holds(config) || named.holds(file)
        };
        let orphans: Vec<Node> = orphans.filter(is_chosen).map(|(_, file)| file).collect();
        covered.extend(orphans);
        if mode != Mode::Clean {
            self.follow_chains(&mut targets);
        }
        for id in targets {
            covered.extend(self.graph.target(&id).outputs.iter().map(|output| output.node.clone()));
            covered.insert(id.config);
        }
        Selection::Only(covered)
    }

    /// Whether the config reads a named path, and which of its targets read or write one.
    fn search(&self, config: &Node, record: &Record, named: &Named) -> (bool, Vec<usize>) {
        let all = 0..record.targets.len();
        if named.holds(config)
            || record.layers.iter().any(|it| named.holds(it))
            || named.lost_an_input(record)
        {
            return (true, all.collect());
        }
        let writes_one = |target: &Target| target.outputs.iter().any(|output| named.holds(&output.node));
        let reads: Vec<_> = record.reads.iter().filter(|read| named.was_read(read)).collect();
        if reads.is_empty() {
            return (false, all.filter(|&index| writes_one(&record.targets[index])).collect());
        }
        let named_sources = |target: &Target| {
            Vec::from_iter(target.sources(&self.files).into_iter().filter(|source| named.holds(source)))
        };
        let sources: Vec<_> = record.targets.iter().map(named_sources).collect();
        // A failed target keeps no evidence, so it may have read whatever the others do not account for.
        let accounted: FxHashSet<_> = sources.iter().flatten().collect();
        let is_unaccounted = reads.iter().any(|read| !accounted.contains(&self.files.real(&read.node)));
        let mut imports = FxHashMap::default();
        let is_chosen = |&index: &usize| {
            let target = &record.targets[index];
            writes_one(target)
                || !sources[index].is_empty()
                || target.evidence().map_or(is_unaccounted, |it| it.reads.iter().any(|it| named.was_read(it)))
                || *imports
                    .entry(target.inputs.as_ptr())
                    .or_insert_with(|| self.imports_one(config, &target.inputs, named))
        };
        (true, all.filter(is_chosen).collect())
    }

    /// Whether opening TypeScript inputs reads a named path. That finds the files that shape an output
    /// without declaring any of its types, such as barrels and tsconfigs.
    fn imports_one(&self, config: &Node, inputs: &[Node], named: &Named) -> bool {
        let reader = Reader::new(&self.files);
        let Ok(config) = Config::load(&self.configs, &reader.fork(), config.path()) else { return false };
        let inputs: Vec<_> = inputs.iter().map(|input| input.path().to_owned()).collect();
        drop(Source::open(&self.caches, &reader, &inputs, &config.settings));
        reader.finish().iter().any(|read| named.was_read(read))
    }

    /// Adds the targets that are made from the chosen ones, which would be left stale, and then those that
    /// any of them is made from.
    fn follow_chains(&self, targets: &mut FxHashSet<TargetId>) {
        let [mut downstream, mut upstream] = [(); 2].map(|()| FxHashMap::<_, Vec<_>>::default());
        for config in self.graph.configs() {
            for (index, target) in self.graph.get(config).iter().flat_map(|it| &it.targets).enumerate() {
                let reader = TargetId { config: config.clone(), index };
                for writer in target.sources(&self.files).iter().flat_map(|it| self.graph.claimants(it)) {
                    downstream.entry(writer.clone()).or_default().push(reader.clone());
                    upstream.entry(reader.clone()).or_default().push(writer.clone());
                }
            }
        }
        for edges in [downstream, upstream] {
            let mut queue = Vec::from_iter(targets.iter().cloned());
            while let Some(id) = queue.pop() {
                let next = edges.get(&id).into_iter().flatten();
                queue.extend(next.filter(|next| targets.insert((*next).clone())).cloned());
            }
        }
    }
}

//! Compares two versions of a project, each in a session of its own, or two files.
//!
//! Outputs are not compared, so as a rule none is generated: the symbols are loaded straight from their sources. A
//! config that reads the same files in both versions is loaded only once. Only where a config reads another's output
//! are both versions built first, in memory, since the files on the volume may be stale or ignored by git.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Session;
use super::contracts::{self, Stated};
use crate::build::{Mode, Options};
use crate::convert::Selector;
use crate::diagnostic::{Diagnostic, Result};
use crate::diff::{self, Change, Contract};
use crate::files::{Aspect, Node, Overlay, Read, Reader, Volume};

/// Why a comparison could not be made.
pub struct Unbuilt {
    pub old: Vec<Diagnostic>,
    pub new: Vec<Diagnostic>,
}

/// A project as one volume holds it.
pub struct Version {
    session: Session,
    /// Holds the outputs that were built in memory.
    overlay: Overlay,
}

/// The configs of two versions.
#[derive(Default)]
struct Configs {
    unchanged: Vec<Stated>,
    old: Vec<Stated>,
    new: Vec<Stated>,
}

impl Version {
    pub fn new(options: Options, volume: impl Volume + 'static) -> Result<Self> {
        let overlay = Overlay::new(volume);
        Ok(Self { session: Session::new(Options { store: None, ..options }, overlay.clone())?, overlay })
    }

    /// The changes from `old` to this version. None if neither has a config.
    pub fn changes_since(
        &mut self,
        old: &mut Self,
        options: diff::Options,
    ) -> Option<Result<Vec<Change>, Unbuilt>> {
        let mut configs = self.session.threads.install(|| self.load_with(old, Vec::new()));
        if old.needs_outputs(&configs.unchanged, &configs.old)
            || self.needs_outputs(&configs.unchanged, &configs.new)
        {
            old.build_in_memory();
            self.build_in_memory();
            let loaded = configs.unchanged.into_iter().chain(configs.new).collect();
            configs = self.session.threads.install(|| self.load_with(old, loaded));
        }
        let sides = [&configs.old, &configs.new];
        let [old, new] = sides
            .map(|side| Vec::from_iter(side.iter().filter_map(|it| it.contracts.as_ref().err().cloned())));
        if !old.is_empty() || !new.is_empty() {
            return Some(Err(Unbuilt { old, new }));
        }
        let compare =
            || diff::compare(sides.map(|it| contracts_of(it)), &contracts_of(&configs.unchanged), options);
        let has_configs = sides.iter().any(|side| !side.is_empty()) || !configs.unchanged.is_empty();
        let changes = has_configs.then(|| Ok(self.session.threads.install(compare)));
        // As for `leak`, the process is about to end.
        std::mem::forget(configs);
        changes
    }

    /// See [`Session::leak`].
    pub fn leak(self) {
        self.session.leak();
    }

    fn configs(&self) -> Vec<PathBuf> {
        let Options { discovery, root, cwd, .. } = self.session.workspace.options();
        discovery.search(&Reader::new(self.session.files()), root, cwd).configs
    }

    /// Loads the configs of both versions. Those of this version in `loaded` are kept if they are up to date.
    fn load_with(&self, old: &Self, loaded: Vec<Stated>) -> Configs {
        let load = |version: &Self, path: &Path| contracts::of_config(&version.session.workspace, path);
        let current = loaded.into_iter().filter(|it| it.reads.hold(self.session.files()));
        let mut current: FxHashMap<_, _> = current.map(|it| (it.path.clone(), it)).collect();
        let wanted: Vec<_> = self.configs().into_iter().map(|path| (current.remove(&path), path)).collect();
        let all: Vec<_> =
            wanted.into_par_iter().map(|(known, path)| known.unwrap_or_else(|| load(self, &path))).collect();

        let (mut old_paths, differing) = rayon::join(|| old.configs(), || self.reads_differing_in(old, &all));
        let is_unchanged = |config: &Stated| {
            config.contracts.is_ok()
                && old_paths.binary_search(&config.path).is_ok()
                && !config.reads.iter().any(|read| differing.contains(read))
        };
        let (unchanged, new): (Vec<_>, Vec<_>) = all.into_par_iter().partition(is_unchanged);
        let skipped: FxHashSet<_> = unchanged.iter().map(|config| &config.path).collect();
        old_paths.retain(|path| !skipped.contains(path));
        Configs { old: old_paths.par_iter().map(|path| load(old, path)).collect(), unchanged, new }
    }

    /// The reads of this version's `configs` that have another answer in `old`.
    fn reads_differing_in(&self, old: &Self, configs: &[Stated]) -> FxHashSet<Read> {
        let (files, old_files) = (self.session.files(), old.session.files());
        // Most files are the same file on the disk for both versions. Their stamps show that without a second read.
        old_files.remember_modules(&files.unsaved_modules().unwrap_or_default());
        let differs = |read: &&Read| {
            let node = old_files.node(read.node.path());
            if read.aspect == Aspect::Content
                && let Some(stamp) = files.stamp(&read.node, read.answer)
            {
                old_files.remember(&node, stamp, read.answer);
            }
            !Read { node, ..**read }.holds(old_files)
        };
        distinct_reads(configs.iter()).into_par_iter().filter(differs).cloned().collect()
    }

    /// Whether generating this version's outputs could change what its configs load.
    fn needs_outputs(&self, unchanged: &[Stated], own: &[Stated]) -> bool {
        let (files, configs) = (self.session.files(), || unchanged.iter().chain(own));
        if configs().any(|config| config.contracts.is_err() || config.may_write_globals) {
            return true;
        }
        let real = |path: &Path| files.real(&files.node(path));
        let outputs: FxHashSet<Node> = configs().flat_map(|it| &it.outputs).map(|path| real(path)).collect();
        let missing = outputs.iter().flat_map(|output| {
            output.path().ancestors().take_while(|path| files.kind(&files.node(path)).is_none())
        });
        let created: FxHashSet<&Path> = missing.collect();
        let filled: FxHashSet<&Path> = created.iter().filter_map(|path| path.parent()).collect();
        distinct_reads(configs()).into_iter().any(|read| match read.aspect {
            Aspect::Content => outputs.contains(&real(read.node.path())),
            Aspect::Kind => !created.is_empty() && created.contains(real(read.node.path()).path()),
            Aspect::Listing => filled.contains(real(read.node.path()).path()),
            // A generated module declares no globals and imports no package that does.
            Aspect::RealPath | Aspect::Ambient | Aspect::Imports => false,
        })
    }

    fn build_in_memory(&mut self) {
        for outdated in self.session.build(Mode::Test, &|_, _| {}).outdated {
            if let Some(text) = outdated.expected {
                self.overlay.insert(outdated.path.clone(), text.content.as_bytes().to_vec());
                self.session.refresh(&outdated.path);
            }
        }
    }
}

fn contracts_of(configs: &[Stated]) -> Vec<&Contract> {
    configs.iter().flat_map(|config| config.contracts.iter().flatten()).collect()
}

fn distinct_reads<'c>(configs: impl Iterator<Item = &'c Stated>) -> FxHashSet<&'c Read> {
    configs.flat_map(|config| config.reads.iter()).collect()
}

impl Session {
    /// The changes from one file to another.
    pub fn changes_between(
        &self,
        files: &[PathBuf; 2],
        selectors: &[Selector],
        options: diff::Options,
    ) -> Result<Vec<Change>> {
        self.read(|reader, caches| {
            let sides = contracts::of_files(files, selectors, reader, caches)?;
            Ok(diff::compare(sides.each_ref().map(|side| side.iter().collect()), &[], options))
        })
    }
}

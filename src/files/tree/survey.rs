//! Finds the ambient files under a folder, as one question with one answer.
//!
//! Any file of a project may declare a global, so every target depends a little on all of them. If each config
//! recorded that file by file, every save would rebuild every config. Instead a config records the *survey* of a
//! folder, which changes only when an ambient file appears or disappears in it. Surveys are kept for each folder
//! and file, so a save repeats only those on the way up. The store keeps the stamps of the ordinary modules, so
//! that the next run does not open them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dashmap::{DashMap, DashSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Files;
use super::imports::{Import, Imports};
use super::node::{Node, Place};
use crate::files::ambient::{is_skipped_name, is_source_name, may_be_ambient};
use crate::files::{Entry, FileKind, Stamp, Text};

/// A text up to this size stays in memory, because reading it again for an import would cost more.
const KEPT_BYTES: usize = 4096;

/// The stamps are worth saving again once more than one in this many is new.
const UNSAVED_SHARE: usize = 64;

#[derive(Default)]
pub(super) struct Surveys {
    /// By real path. A folder has an entry only while all that it was surveyed from has one.
    pub(super) known: DashMap<Node, Survey, FxBuildHasher>,
    /// The folders above a change, with what they held before it.
    outdated: FxHashMap<Node, Survey>,
    /// The fingerprints of the files that are known to be ordinary modules.
    modules: DashSet<u64, FxBuildHasher>,
    /// By fingerprint, the imports of those modules for which they were asked.
    pub(super) imports: DashMap<u64, Imports, FxBuildHasher>,
    pub(super) unsaved: AtomicUsize,
}

#[derive(Default)]
pub(super) struct Survey {
    /// Sorted, and relative to what was surveyed.
    found: Vec<PathBuf>,
    /// Set for an ordinary module that has a stamp.
    pub fingerprint: Option<u64>,
    /// Set once they are asked for.
    pub imports: Option<Imports>,
}

/// The fingerprints of the ordinary modules, and each list of imports with those of the modules that have it.
type Saved = (Vec<[u8; 8]>, Vec<(Vec<Import>, Vec<[u8; 8]>)>);

fn fingerprint(node: &Node, stamp: Stamp) -> u64 {
    let mut hasher = DefaultHasher::new();
    (node.path().as_os_str(), stamp).hash(&mut hasher);
    hasher.finish()
}

impl Files {
    /// The ambient files at or under a path, relative to it. Symlinks in a folder are given, and not followed.
    pub(in crate::files) fn survey(&self, node: &Node) -> Vec<PathBuf> {
        let real = self.real(node);
        if let Some(known) = self.surveys.known.get(&real) {
            return known.found.clone();
        }
        let survey = match self.kind(&real) {
            Some(FileKind::Folder) => Survey { found: self.survey_folder(&real), ..Survey::default() },
            Some(FileKind::File) => self.survey_file(&real),
            _ => Survey::default(),
        };
        self.surveys.known.entry(real).or_insert(survey).found.clone()
    }

    fn survey_folder(&self, folder: &Node) -> Vec<PathBuf> {
        let listing = self.list(folder);
        // Threads that want the same folder start at different places, and so share the work.
        let start = rayon::current_thread_index()
            .map_or(0, |index| index * listing.children.len() / rayon::current_num_threads());
        let (before, after) = listing.children.split_at(start);
        let mut found = Vec::new();
        for child in after.iter().chain(before).filter(|child| !is_skipped_name(&child.name)) {
            let inside = || self.survey(&self.node(&folder.path().join(&child.name)));
            let name = || PathBuf::from(&child.name);
            match child.kind {
                FileKind::Folder => found.extend(inside().iter().map(|path| name().join(path))),
                FileKind::File if is_source_name(&child.name) => found.extend(inside().pop().map(|_| name())),
                FileKind::Symlink => found.push(name()),
                FileKind::File | FileKind::Special => {}
            }
        }
        found.sort();
        found
    }

    fn survey_file(&self, file: &Node) -> Survey {
        let modules = &self.surveys.modules;
        let is_planned = file.state().planned.is_some();
        let stamp = (!is_planned && !modules.is_empty()).then(|| self.current_stamp(file)).flatten();
        if let Some(known) = stamp.map(|stamp| fingerprint(file, stamp)).filter(|it| modules.contains(it)) {
            return Survey { fingerprint: Some(known), ..Survey::default() };
        }
        let Some(text) = self.passing_text(file).filter(|text| !may_be_ambient(file.name(), &text.content))
        else {
            return Survey { found: vec![PathBuf::new()], ..Survey::default() };
        };
        let fingerprint = self.stamp(file, text.digest).map(|stamp| fingerprint(file, stamp));
        if fingerprint.is_some_and(|it| modules.insert(it)) {
            self.surveys.unsaved.fetch_add(1, Relaxed);
        }
        Survey { fingerprint, ..Survey::default() }
    }

    /// The text of a file, for one look. It does not stay in memory unless it is small or was there before.
    pub(super) fn passing_text(&self, file: &Node) -> Option<Arc<Text>> {
        let had_text = file.state().text.is_some();
        let text = self.text(file).ok()?;
        if !had_text && text.content.len() > KEPT_BYTES {
            file.state().text = None;
        }
        Some(text)
    }

    /// Asks the volume only once, so that checking the file's digest later costs nothing more.
    fn current_stamp(&self, file: &Node) -> Option<Stamp> {
        let mut state = file.state();
        let Some(Place::Here(Some(Entry { stamp, .. }))) = &mut state.place else { return None };
        if stamp.is_none() {
            *stamp = self.volume.entry(file.path())?.stamp;
        }
        *stamp
    }

    /// Drops the survey of a path that may have changed, and those of the folders that it is part of.
    pub(super) fn drop_survey(&mut self, node: &Node) {
        let Surveys { known, outdated, .. } = &mut self.surveys;
        if known.remove(node).is_none() {
            return;
        }
        let folders = std::iter::successors(node.0.parent.as_ref(), |folder| folder.0.parent.as_ref());
        for (folder, survey) in folders.map_while(|folder| known.remove(folder)) {
            outdated.entry(folder).or_insert(survey);
        }
    }

    /// The folders above a change whose survey now has another answer.
    pub(super) fn take_changed_surveys(&mut self) -> Vec<Node> {
        let outdated = std::mem::take(&mut self.surveys.outdated).into_iter();
        let has_changed = |(folder, before): &(Node, Survey)| {
            self.survey(folder) != before.found
                || before.imports.as_ref().is_some_and(|imports| self.imports(folder) != *imports)
        };
        outdated.filter(has_changed).map(|(folder, _)| folder).collect()
    }

    /// Frees what is known of deleted paths and of older versions of files.
    pub(super) fn sweep_surveys(&mut self) {
        let known = &self.surveys.known;
        // A path that someone still asks about is referred to by more than the two tables.
        known.retain(|node, _| Arc::strong_count(&node.0) > 2 || self.kind(node).is_some());
        self.surveys.modules = known.iter().filter_map(|survey| survey.fingerprint).collect();
        self.surveys.imports.retain(|fingerprint, _| self.surveys.modules.contains(fingerprint));
    }

    /// Takes an earlier run's [`Self::unsaved_modules`].
    pub fn remember_modules(&self, saved: &[u8]) {
        let (modules, lists): Saved = postcard::from_bytes(saved).unwrap_or_default();
        for bytes in modules {
            self.surveys.modules.insert(u64::from_le_bytes(bytes));
        }
        for (list, importers) in lists {
            let list = Imports::from(list);
            for bytes in importers {
                self.surveys.imports.insert(u64::from_le_bytes(bytes), Arc::clone(&list));
            }
        }
    }

    /// What is known of the ordinary modules, if enough of it is new to be worth saving.
    pub fn unsaved_modules(&self) -> Option<Vec<u8>> {
        let Surveys { known, imports, unsaved, .. } = &self.surveys;
        if unsaved.load(Relaxed) * UNSAVED_SHARE <= known.len() {
            return None;
        }
        unsaved.store(0, Relaxed);
        let (mut modules, mut lists) = (Vec::new(), FxHashMap::<Imports, Vec<_>>::default());
        for fingerprint in known.iter().filter_map(|survey| survey.fingerprint) {
            modules.push(fingerprint.to_le_bytes());
            if let Some(list) = imports.get(&fingerprint) {
                lists.entry(Arc::clone(&list)).or_default().push(fingerprint.to_le_bytes());
            }
        }
        let saved: Saved =
            (modules, lists.into_iter().map(|(list, importers)| (list.to_vec(), importers)).collect());
        postcard::to_stdvec(&saved).ok()
    }
}

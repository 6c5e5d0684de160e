//! A cache over a volume. Each path's kind, symlink target, content and listing are looked up once, and kept
//! until the path is refreshed.

mod changes;
mod imports;
mod node;
mod survey;

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

pub use node::Node;

use super::{Child, Digest, Entry, FileKind, Listing, Stamp, Text, Volume};
use crate::diagnostic::{Diagnostic, Kind, Result};
use changes::next_revision;
use node::{Inner, Place, Planned, State};

/// Linux's own limit.
const MAX_SYMLINK_HOPS: usize = 40;

const UNREADABLE: Digest = Digest::marker(0xFF);

/// A view of a volume. It changes only through `&mut self`, so one round of a build sees one state.
pub struct Files {
    volume: Box<dyn Volume>,
    nodes: DashMap<OsString, Node, FxBuildHasher>,
    revision: u64,
    touched: Vec<Node>,
    planned: Vec<Node>,
    surveys: survey::Surveys,
}

impl Files {
    pub fn new(volume: impl Volume + 'static) -> Self {
        Self {
            volume: Box::new(volume),
            nodes: DashMap::default(),
            revision: next_revision(),
            touched: Vec::new(),
            planned: Vec::new(),
            surveys: Default::default(),
        }
    }

    pub(super) fn revision(&self) -> u64 {
        self.revision
    }

    pub fn node(&self, path: &Path) -> Node {
        if let Some(node) = self.known(path) {
            return node;
        }
        let parent = path.parent().map(|parent| self.node(parent));
        let tidy = match (&parent, path.components().next_back()) {
            (Some(parent), Some(last)) => super::paths::join(parent.path(), last),
            _ => path.to_owned(),
        };
        if tidy.as_os_str() != path.as_os_str() {
            return self.node(&tidy);
        }
        let create = || {
            let node = Node(Arc::new(Inner { path: tidy, parent, state: Mutex::default() }));
            if let Some(parent) = &node.0.parent {
                parent.state().children.push(Arc::downgrade(&node.0));
            }
            node
        };
        self.nodes.entry(path.as_os_str().to_owned()).or_insert_with(create).clone()
    }

    fn known(&self, path: &Path) -> Option<Node> {
        self.nodes.get(path.as_os_str()).map(|node| node.clone())
    }

    /// The node with every symlink followed, and what the volume has there. Only a loop of symlinks
    /// ends on a symlink.
    fn resolve(&self, node: &Node, hops: usize) -> (Node, Option<Entry>) {
        let known = node.state().place.clone();
        let place = known.unwrap_or_else(|| {
            let place = self.find_place(node, hops);
            node.state().place.get_or_insert(place).clone()
        });
        match place {
            Place::Here(entry) => (node.clone(), entry),
            Place::Elsewhere(real) => self.resolve(&real, hops),
        }
    }

    fn find_place(&self, node: &Node, hops: usize) -> Place {
        let Some(parent) = &node.0.parent else {
            return Place::Here(Some(Entry { kind: FileKind::Folder, stamp: None }));
        };
        let (folder, folder_entry) = self.resolve(parent, hops);
        let target = if folder != *parent {
            PathBuf::from(node.name())
        } else if folder_entry.is_none_or(|entry| entry.kind != FileKind::Folder) {
            return Place::Here(None);
        } else {
            let entry = self.entry_in(&folder, node);
            let follow =
                hops < MAX_SYMLINK_HOPS && entry.is_some_and(|entry| entry.kind == FileKind::Symlink);
            match follow.then(|| self.volume.link_target(node.path())) {
                Some(Ok(target)) => target,
                _ => return Place::Here(entry),
            }
        };
        let real = target.components().fold(folder, |at, component| match component {
            Component::CurDir => at,
            Component::ParentDir => at.0.parent.clone().unwrap_or(at),
            _ => {
                let step = self.node(&at.path().join(component));
                step.add_alias(node);
                self.resolve(&step, hops + 1).0
            }
        });
        if real == *node {
            Place::Here(Some(Entry { kind: FileKind::Symlink, stamp: None }))
        } else {
            Place::Elsewhere(real)
        }
    }

    fn entry_in(&self, folder: &Node, node: &Node) -> Option<Entry> {
        let listing = folder.state().listing.clone().filter(|_| self.volume.lists_everything());
        match listing.and_then(|listing| listing.kind_of(node.name())) {
            Some(kind) => kind.map(|kind| Entry { kind, stamp: None }),
            None => self.volume.entry(node.path()),
        }
    }

    pub fn real(&self, node: &Node) -> Node {
        self.resolve(node, 0).0
    }

    pub fn kind(&self, node: &Node) -> Option<FileKind> {
        let (real, entry) = self.resolve(node, 0);
        match &real.state().planned {
            Some(Planned::File(_)) => Some(FileKind::File),
            Some(Planned::Removed) => None,
            Some(Planned::Folder(_)) => Some(entry.map_or(FileKind::Folder, |entry| entry.kind)),
            None => entry.map(|entry| entry.kind),
        }
    }

    /// The digest of the file, planned or stored; None if there is no file.
    pub fn digest(&self, node: &Node) -> Option<Digest> {
        let real = self.real(node);
        match &real.state().planned {
            Some(Planned::File(text)) => return Some(text.digest),
            Some(Planned::Removed) => return None,
            _ => {}
        }
        self.stored_digest(&real)
    }

    /// The digest of the file on the volume, whatever is planned.
    pub fn stored_digest(&self, node: &Node) -> Option<Digest> {
        let (real, entry) = self.resolve(node, 0);
        let entry = entry.filter(|entry| entry.kind == FileKind::File)?;
        let mut state = real.state();
        if state.digest.is_none() {
            let stamp = || entry.stamp.or_else(|| self.volume.entry(real.path())?.stamp);
            match state.stamped {
                Some((known, digest)) if stamp() == Some(known) => state.digest = Some(digest),
                _ => drop(self.read(&real, &mut state)),
            }
        }
        state.digest
    }

    fn read(&self, real: &Node, state: &mut State) -> std::io::Result<Vec<u8>> {
        let read = self.volume.read(real.path());
        let digest = read.as_ref().map_or(UNREADABLE, |(bytes, _)| Digest::of_file(bytes));
        state.digest = Some(digest);
        state.stamped = read.as_ref().ok().and_then(|(_, stamp)| Some(((*stamp)?, digest)));
        read.map(|(bytes, _)| bytes)
    }

    pub(super) fn text(&self, node: &Node) -> Result<Arc<Text>> {
        match &self.real(node).state().planned {
            Some(Planned::File(text)) => return Ok(Arc::clone(text)),
            Some(Planned::Removed) => return Err(unreadable(node, "there is no such file")),
            _ => {}
        }
        self.stored_text(node)
    }

    /// The text of the file on the volume, whatever is planned.
    pub fn stored_text(&self, node: &Node) -> Result<Arc<Text>> {
        let (real, entry) = self.resolve(node, 0);
        match entry.map(|entry| entry.kind) {
            Some(FileKind::File) => {}
            Some(FileKind::Folder) => return Err(unreadable(node, "it is a folder")),
            Some(FileKind::Symlink) => {
                return Err(unreadable(
                    node,
                    format!("its symlinks form a loop, or a chain of more than {MAX_SYMLINK_HOPS}"),
                ));
            }
            Some(FileKind::Special) => return Err(unreadable(node, "it is not a regular file")),
            None => return Err(unreadable(node, "there is no such file")),
        }
        let mut state = real.state();
        if let Some(text) = &state.text {
            return Ok(Arc::clone(text));
        }
        let bytes = self.read(&real, &mut state).map_err(|error| unreadable(node, error))?;
        let text = Text::decode_hashed(real.path().to_owned(), bytes, state.digest.unwrap_or(UNREADABLE))?;
        Ok(Arc::clone(state.text.insert(Arc::new(text))))
    }

    /// The bytes of a regular file on the volume.
    pub(super) fn stored_bytes(&self, node: &Node) -> Option<Vec<u8>> {
        let (real, entry) = self.resolve(node, 0);
        entry.filter(|entry| entry.kind == FileKind::File)?;
        Some(self.volume.read(real.path()).ok()?.0)
    }

    pub(super) fn list(&self, node: &Node) -> Arc<Listing> {
        let (real, entry) = self.resolve(node, 0);
        let mut state = real.state();
        let stored = Arc::clone(state.listing.get_or_insert_with(|| {
            Arc::new(Listing::new(match entry {
                Some(Entry { kind: FileKind::Folder, .. }) => self.volume.list(real.path()),
                _ => Ok(Vec::new()),
            }))
        }));
        let Some(Planned::Folder(planned)) = state.planned.as_ref().filter(|_| stored.fault.is_none()) else {
            return stored;
        };
        let kept = stored.children.iter().filter(|child| !planned.contains_key(&child.name)).cloned();
        let added =
            planned.iter().filter_map(|(name, kind)| Some(Child { name: name.clone(), kind: (*kind)? }));
        Arc::new(Listing::new(Ok(kept.chain(added).collect())))
    }

    /// Takes the stamps of the likely inputs and outputs in a folder that has been listed.
    pub fn prefetch(&self, folder: &Node) {
        let Some(listing) = folder.state().listing.clone() else { return };
        let is_likely =
            |name: &[u8]| [".ts", ".json", ".yaml"].iter().any(|end| name.ends_with(end.as_bytes()));
        for child in &listing.children {
            if child.kind == FileKind::File && is_likely(child.name.as_encoded_bytes()) {
                let node = self.node(&folder.path().join(&child.name));
                node.state().place.get_or_insert_with(|| Place::Here(self.volume.entry(node.path())));
            }
        }
    }

    /// The stamp under which the file is known to have `digest`.
    pub fn stamp(&self, node: &Node, digest: Digest) -> Option<Stamp> {
        self.real(node).state().stamped.filter(|(_, known)| *known == digest).map(|(stamp, _)| stamp)
    }

    /// Notes, from the store, that the file had `digest` when its metadata was `stamp`. While the metadata is the
    /// same, the file is not read.
    pub fn remember(&self, node: &Node, stamp: Stamp, digest: Digest) {
        self.real(node).state().stamped.get_or_insert((stamp, digest));
    }
}

fn unreadable(node: &Node, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Kind::Read, format!("cannot read {}: {cause}", node.path().display()))
        .in_file(node.path())
}

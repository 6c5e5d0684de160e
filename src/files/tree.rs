//! What is known about each path: looked up once, and kept until it is refreshed.
//!
//! Planned outputs lie over the volume, so that a chain of targets can be built, or tested, before
//! anything is written.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::hash::{Hash, Hasher};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use dashmap::DashMap;
use parking_lot::{Mutex, MutexGuard};
use rustc_hash::FxBuildHasher;

use super::{Child, Digest, Entry, FileKind, Stamp, Text, Volume};
use crate::diagnostic::{Diagnostic, Kind, Result};

/// Linux's own limit.
const MAX_SYMLINK_HOPS: usize = 40;

const UNREADABLE: Digest = Digest::marker(0xFF);

/// A path. Two nodes of one [`Files`] are equal when their paths are.
#[derive(Clone)]
pub struct Node(Arc<Inner>);

struct Inner {
    path: PathBuf,
    parent: Option<Node>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Known only while the parent's is.
    place: Option<Place>,
    digest: Option<Digest>,
    text: Option<Arc<Text>>,
    listing: Option<Arc<Listing>>,
    /// The digest that the file had when it last bore this stamp.
    stamped: Option<(Stamp, Digest)>,
    planned: Option<Planned>,
    children: Vec<Weak<Inner>>,
    /// The nodes whose place was found by way of this one.
    aliases: Vec<Weak<Inner>>,
}

#[derive(Clone)]
enum Place {
    Here(Option<Entry>),
    /// Reached through a symlink. The other node's place is `Here`.
    Elsewhere(Node),
}

enum Planned {
    File(Arc<Text>),
    Removed,
    /// The planned names in a folder; `None` for a removed one.
    Folder(BTreeMap<OsString, Option<FileKind>>),
}

/// The names in a folder.
#[derive(Debug)]
pub struct Listing {
    /// Sorted by name, case aside.
    pub children: Vec<Child>,
    pub(super) digest: Digest,
    readable: bool,
}

impl Listing {
    fn new(children: Option<Vec<Child>>) -> Self {
        let readable = children.is_some();
        let mut children = children.unwrap_or_default();
        children.sort_unstable_by(|a, b| compare_folded(&a.name, &b.name).then_with(|| a.name.cmp(&b.name)));
        Self { digest: Digest::of(&children), children, readable }
    }

    /// What a name is, if the listing settles that. It cannot for a name that a file system may
    /// take as another spelling of a listed one.
    fn kind_of(&self, name: &OsStr) -> Option<Option<FileKind>> {
        match self.children.binary_search_by(|child| compare_folded(&child.name, name)) {
            Ok(at) => (self.children[at].name == name).then_some(Some(self.children[at].kind)),
            Err(_) => (self.readable && name.is_ascii()).then_some(None),
        }
    }
}

fn compare_folded(a: &OsStr, b: &OsStr) -> Ordering {
    let fold = u8::to_ascii_lowercase;
    a.as_encoded_bytes().iter().map(fold).cmp(b.as_encoded_bytes().iter().map(fold))
}

impl Node {
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock()
    }

    fn name(&self) -> &OsStr {
        self.0.path.file_name().unwrap_or_default()
    }

    fn add_alias(&self, alias: &Node) {
        let alias = Arc::downgrade(&alias.0);
        let aliases = &mut self.state().aliases;
        if !aliases.iter().any(|known| known.ptr_eq(&alias)) {
            aliases.push(alias);
        }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

fn living(nodes: &[Weak<Inner>]) -> impl Iterator<Item = Node> {
    nodes.iter().filter_map(Weak::upgrade).map(Node)
}

/// A view of a volume. It changes only through `&mut self`, so one round of a build sees one state.
pub struct Files {
    volume: Box<dyn Volume>,
    nodes: DashMap<OsString, Node, FxBuildHasher>,
    revision: u64,
    touched: Vec<Node>,
    planned: Vec<Node>,
}

/// Unique in the process, so that a memo can be used with more than one [`Files`].
fn next_revision() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed)
}

impl Files {
    pub fn new(volume: impl Volume + 'static) -> Self {
        Self {
            volume: Box::new(volume),
            nodes: DashMap::default(),
            revision: next_revision(),
            touched: Vec::new(),
            planned: Vec::new(),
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
            Some(FileKind::Symlink) => return Err(unreadable(node, "its symlinks form a loop")),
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

    pub(super) fn list(&self, node: &Node) -> Arc<Listing> {
        let (real, entry) = self.resolve(node, 0);
        let mut state = real.state();
        let stored = Arc::clone(state.listing.get_or_insert_with(|| {
            let folder = entry.filter(|entry| entry.kind == FileKind::Folder);
            Arc::new(Listing::new(folder.and_then(|_| self.volume.list(real.path()).ok())))
        }));
        let Some(Planned::Folder(planned)) = &state.planned else { return stored };
        let kept = stored.children.iter().filter(|child| !planned.contains_key(&child.name)).cloned();
        let added =
            planned.iter().filter_map(|(name, kind)| Some(Child { name: name.clone(), kind: (*kind)? }));
        Arc::new(Listing::new(Some(kept.chain(added).collect())))
    }

    /// The stamp under which the file is known to have `digest`.
    pub fn stamp(&self, node: &Node, digest: Digest) -> Option<Stamp> {
        self.real(node).state().stamped.filter(|(_, known)| *known == digest).map(|(stamp, _)| stamp)
    }

    /// Takes an earlier run's word that the file had `digest` when it bore `stamp`.
    pub fn remember(&self, node: &Node, stamp: Stamp, digest: Digest) {
        self.real(node).state().stamped.get_or_insert((stamp, digest));
    }

    /// Looks again at a path, and at all that is under it, when next asked. No folder on the path
    /// may be a symlink.
    pub fn refresh(&mut self, path: &Path) {
        self.revision = next_revision();
        if let Some(node) = self.known(path) {
            node.state().stamped = None;
            self.forget(node);
        }
        let (Some(folder), Some(name)) =
            (path.parent().and_then(|folder| self.known(folder)), path.file_name())
        else {
            return;
        };
        let listing = folder.state().listing.clone();
        let kind = || self.volume.entry(path).map(|entry| entry.kind);
        if listing.is_some_and(|listing| listing.kind_of(name) != Some(kind())) {
            folder.state().listing = None;
            self.touch(folder);
        }
    }

    /// Looks again at a file that was just written, and at the folders that were made for it.
    pub fn refresh_written(&mut self, node: &Node) {
        let was_missing = |folder: &&Node| matches!(folder.state().place, Some(Place::Here(None)));
        let made = std::iter::successors(node.0.parent.as_ref(), |folder| folder.0.parent.as_ref());
        self.refresh(made.take_while(was_missing).last().unwrap_or(node).path());
    }

    /// Looks again at everything when next asked.
    pub fn refresh_all(&mut self) {
        self.revision = next_revision();
        let roots: Vec<Node> =
            self.nodes.iter().filter(|node| node.0.parent.is_none()).map(|node| node.clone()).collect();
        roots.into_iter().for_each(|root| self.forget(root));
    }

    fn forget(&mut self, node: Node) {
        let mut queue = vec![node];
        while let Some(node) = queue.pop() {
            let mut state = node.state();
            if state.place.take().is_some() {
                (state.digest, state.text, state.listing) = (None, None, None);
                queue.extend(living(&state.children).chain(living(&state.aliases)));
                state.aliases.clear();
                drop(state);
                self.touched.push(node);
            }
        }
    }

    /// Notes that the answers about a node, under each of its names, may have changed.
    fn touch(&mut self, node: Node) {
        let mut names = vec![node];
        let mut next = 0;
        while let Some(node) = names.get(next).cloned() {
            let aliases: Vec<Node> =
                living(&node.state().aliases).filter(|alias| !names.contains(alias)).collect();
            names.extend(aliases);
            next += 1;
        }
        self.touched.append(&mut names);
    }

    /// The nodes whose answers may have changed since the last call.
    pub fn take_touched(&mut self) -> Vec<Node> {
        std::mem::take(&mut self.touched)
    }

    /// Makes readers see `text` at a path, or no file there, until [`Self::drop_plans`].
    pub fn plan(&mut self, node: &Node, text: Option<Arc<Text>>) {
        let mut node = self.real(node);
        let mut kind = text.as_ref().map(|_| FileKind::File);
        let mut appears = self.kind(&node) != kind;
        node.state().planned = Some(text.map_or(Planned::Removed, Planned::File));
        self.note_plan(node.clone());
        while appears && let Some(folder) = node.0.parent.clone() {
            appears = self.kind(&folder).is_none();
            let mut state = folder.state();
            if let Planned::Folder(names) =
                state.planned.get_or_insert_with(|| Planned::Folder(BTreeMap::new()))
            {
                names.insert(node.name().to_owned(), kind);
            }
            drop(state);
            self.note_plan(folder.clone());
            (node, kind) = (folder, Some(FileKind::Folder));
        }
    }

    fn note_plan(&mut self, node: Node) {
        self.revision = next_revision();
        self.planned.push(node.clone());
        self.touch(node);
    }

    /// Makes readers see the volume alone again.
    pub fn drop_plans(&mut self) {
        self.revision = next_revision();
        for node in std::mem::take(&mut self.planned) {
            if node.state().planned.take().is_some() {
                self.touch(node);
            }
        }
    }

    /// Frees the nodes that nothing refers to.
    pub fn sweep(&mut self) {
        // A node that others were resolved through carries changes to them, so it stays.
        self.nodes.retain(|_, node| {
            Arc::strong_count(&node.0) > 1 || living(&node.state().aliases).next().is_some()
        });
        for node in &self.nodes {
            let mut state = node.state();
            state.children.retain(|child| child.strong_count() > 0);
            state.aliases.retain(|alias| alias.strong_count() > 0);
        }
    }
}

fn unreadable(node: &Node, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Kind::Read, format!("cannot read {}: {cause}", node.path().display()))
        .in_file(node.path())
}

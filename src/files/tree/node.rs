//! An interned path, with what is cached about it.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, MutexGuard};

use crate::files::{Digest, Entry, FileKind, Listing, Stamp, Text};

/// A path. Two nodes of one [`Files`] are equal when their paths are.
#[derive(Clone)]
pub struct Node(pub(super) Arc<Inner>);

pub(super) struct Inner {
    pub path: PathBuf,
    pub parent: Option<Node>,
    pub state: Mutex<State>,
}

#[derive(Default)]
pub(super) struct State {
    /// None until it is looked up. It is cleared whenever the parent's is.
    pub place: Option<Place>,
    pub digest: Option<Digest>,
    pub text: Option<Arc<Text>>,
    pub listing: Option<Arc<Listing>>,
    /// The digest that the file had when its metadata was last this stamp.
    pub stamped: Option<(Stamp, Digest)>,
    pub planned: Option<Planned>,
    pub children: Vec<Weak<Inner>>,
    /// The nodes that were resolved through this one by a symlink, and so are invalidated with it.
    pub aliases: Vec<Weak<Inner>>,
}

#[derive(Clone)]
pub(super) enum Place {
    Here(Option<Entry>),
    /// Reached through a symlink. The other node's place is `Here`.
    Elsewhere(Node),
}

pub(super) enum Planned {
    File(Arc<Text>),
    Removed,
    /// The planned names in a folder; `None` for a removed one.
    Folder(BTreeMap<OsString, Option<FileKind>>),
}

impl Node {
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    pub(in crate::files) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock()
    }

    pub(super) fn name(&self) -> &OsStr {
        self.0.path.file_name().unwrap_or_default()
    }

    pub(super) fn add_alias(&self, alias: &Node) {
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

/// By the bytes of the path, which is several times quicker than by its components.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.path().as_os_str().cmp(other.path().as_os_str())
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

pub(super) fn upgraded(nodes: &[Weak<Inner>]) -> impl Iterator<Item = Node> {
    nodes.iter().filter_map(Weak::upgrade).map(Node)
}

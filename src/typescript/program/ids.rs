//! How the files of a program, and the nodes in them, are referred to.

/// Which number a file gets may depend on timing, so nothing is ordered by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(super) u32);

impl FileId {
    pub const LIBRARY: Self = Self(0);
}

/// A node of some file's summary. `program.get(node)` gives the node itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node<Id> {
    pub file: FileId,
    pub id: Id,
}

impl<Id> Node<Id> {
    /// Another node of the same file.
    pub fn with<Other>(self, id: Other) -> Node<Other> {
        Node { file: self.file, id }
    }
}

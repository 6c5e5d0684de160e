//! The files that a set of inputs reaches.

use std::ops::Index;

use super::syntax::{Span, Summary};
use crate::diagnostic::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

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

pub struct Program<'r> {
    reader: &'r crate::files::Reader,
}

impl Program<'_> {
    pub fn summary(&self, _file: FileId) -> &Summary {
        todo!()
    }

    pub fn get<Id>(&self, node: Node<Id>) -> &<Summary as Index<Id>>::Output
    where
        Summary: Index<Id>,
    {
        &self.summary(node.file)[node.id]
    }

    /// Whether `file` is the built-in standard library.
    pub fn is_library(&self, _file: FileId) -> bool {
        todo!()
    }

    pub fn source(&self, _file: FileId, _span: Span) -> &str {
        todo!()
    }

    pub fn locate(&self, _file: FileId, _span: Span) -> Location {
        todo!()
    }
}

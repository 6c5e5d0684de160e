//! The record of what one conversion asked about names, by which its result is later found fresh or stale.
//!
//! A query names no file and no position. It starts from an *anchor*: the number of a declaration among those
//! that earlier queries gave. Asking the same queries in order therefore finds the same declarations wherever
//! they have moved, and one digest covers all the answers.

use std::hash::{BuildHasher, Hash, Hasher};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::scopes::Meaning;
use crate::files::Digest;
use crate::typescript::program::{FileId, Node, Program};
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::syntax::{DeclarationId, DeclarationKind, Name, ScopeId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Lookups {
    pub(super) queries: Vec<Query>,
    pub(super) answers: Digest,
    /// Whether an answer needed the globals of packages that the inputs do not import.
    pub(super) needs_distant: bool,
    /// The declarations that the answers held. They mean something only to the program that gave them.
    #[serde(skip)]
    pub(super) reached: Vec<Node<DeclarationId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Anchor(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Query {
    /// A symbol that a config names.
    Root(Name),
    /// `A.B.C`, with its dots, in the scope that the anchor is declared in.
    Entity(Anchor, Name, Meaning),
    /// `import("specifier").A.B`, in the anchor's file.
    Import(Anchor, Box<(Name, Box<[Name]>)>, Meaning),
    Global(Name, Meaning),
    /// All that merges with the anchor.
    Merged(Anchor, Meaning),
    Member(Anchor, Name, Meaning),
    Members(Anchor, Meaning),
    /// The anchor's whole text, function bodies included.
    Bodies(Anchor),
    /// The comments of the anchor's file, one of which silences an `import("…")` that leads nowhere.
    Silenced(Anchor),
    /// The anchor's file and offset.
    Position(Anchor),
    /// Whether the first ends before the second starts.
    Precedes(Anchor, Anchor),
    /// Whether the anchor's file changes the contents of what it calls by this name.
    Changes(Anchor, Name),
}

pub struct Log {
    pub anchors: IndexSet<Node<DeclarationId>, FxBuildHasher>,
    scopes: FxHashMap<Node<ScopeId>, Anchor>,
    files: FxHashMap<FileId, Anchor>,
    /// All that the answers said.
    said: Vec<u8>,
}

impl Log {
    pub fn with_capacity(queries: usize) -> Self {
        const BYTES_PER_ANSWER: usize = 48;
        Self {
            anchors: IndexSet::with_capacity_and_hasher(queries, FxBuildHasher),
            scopes: FxHashMap::with_capacity_and_hasher(queries, FxBuildHasher),
            files: FxHashMap::with_capacity_and_hasher(queries, FxBuildHasher),
            said: Vec::with_capacity(queries * BYTES_PER_ANSWER),
        }
    }

    pub fn declaration(&self, anchor: Anchor) -> Option<Node<DeclarationId>> {
        self.anchors.get_index(anchor.0 as usize).copied()
    }

    pub fn anchor(&self, declaration: Node<DeclarationId>) -> Option<Anchor> {
        self.anchors.get_index_of(&declaration).map(|index| Anchor(index as u32))
    }

    pub fn anchor_in_scope(&self, scope: Node<ScopeId>) -> Option<Anchor> {
        self.scopes.get(&scope).copied()
    }

    pub fn anchor_in_file(&self, file: FileId) -> Option<Anchor> {
        self.files.get(&file).copied()
    }

    pub fn say(&mut self, fact: impl Hash) {
        fact.hash(self);
    }

    /// Says which declaration an answer holds, and, the first time, what it declares.
    pub fn say_declaration(&mut self, program: &Program, declaration: Node<DeclarationId>) -> Anchor {
        let (index, is_new) = self.anchors.insert_full(declaration);
        let (anchor, node) = (Anchor(index as u32), program.get(declaration));
        self.say(anchor);
        if !is_new {
            return anchor;
        }
        // Queries are shared by all that stands in one scope, so which declarations do is part of the answer.
        let scope = *self.scopes.entry(declaration.with(node.scope)).or_insert(anchor);
        let file = *self.files.entry(declaration.file).or_insert(anchor);
        self.say((
            scope,
            file,
            program.is_library(declaration.file),
            is_in_node_modules(program.path(declaration.file)),
            program.file(declaration.file).digest(declaration.id),
        ));
        // An enum and its members lead to each other without a query.
        let linked = match &node.kind {
            DeclarationKind::Enum { members, .. } => members,
            DeclarationKind::EnumMember { parent, .. } => std::slice::from_ref(parent),
            _ => &[],
        };
        for &other in linked {
            self.say_declaration(program, declaration.with(other));
        }
        anchor
    }

    pub fn digest(&self) -> Digest {
        Digest::of_bytes(&self.said)
    }
}

/// Gathers the bytes of what is said.
impl Hasher for Log {
    fn write(&mut self, bytes: &[u8]) {
        self.said.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        FxBuildHasher.hash_one(&self.said)
    }
}

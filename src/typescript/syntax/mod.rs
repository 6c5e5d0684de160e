//! The owned summary of one source file: its declarations, types, constant expressions, imports and exports.
//!
//! Nodes live in per-file arenas and refer to each other by id: `summary[id]` gives the node. Type parameters,
//! function parameters and function locals are bound here; every other name is left to `names`.

mod changes;
mod declarations;
mod expressions;
mod outline;
mod parse;
mod resolution_mode;
mod types;

use std::ops::{Index, Range};

pub use changes::changed_names;
pub use declarations::*;
pub use expressions::*;
pub use outline::{Outline, Reference, word_hash};
pub use parse::{Dialect, SyntaxError};
pub use resolution_mode::{ResolutionMode, split_resolution_mode};
pub use types::*;

/// An identifier, a property name or the text of a literal.
pub type Name = compact_str::CompactString;

/// A byte range in the file's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where the JSDoc comment of a node stands, `/**` and `*/` included. It is parsed only when it is needed.
pub type Doc = Option<Span>;

#[derive(Debug, Default)]
pub struct Summary {
    declarations: Vec<Declaration>,
    scopes: Vec<Scope>,
    types: Vec<TypeNode>,
    type_parameters: Vec<TypeParameter>,
    members: Vec<Member>,
    signatures: Vec<Signature>,
    expressions: Vec<Expression>,
    /// The decorators of the fields of classes, sorted by field.
    decorators: Vec<(MemberId, ExpressionId)>,
    /// The outermost function bodies, in source order.
    bodies: Vec<Span>,
    /// Whether it has a top-level import or export. The declarations of any other file are global.
    pub is_module: bool,
    /// Every module specifier in it.
    pub specifiers: Vec<Name>,
    /// The `declare global` and `declare module "…"` blocks.
    pub blocks: Vec<DeclarationId>,
    /// The name in `export as namespace`.
    pub global_name: Option<Name>,
}

impl Summary {
    pub fn declaration_count(&self) -> usize {
        self.declarations.len()
    }

    /// The declarations of `scope` that are called `name`, in source order.
    pub fn locals(&self, scope: ScopeId, name: &str) -> &[DeclarationId] {
        let sorted = &self[scope].by_name;
        let rest = &sorted[sorted.partition_point(|&id| self[id].name.as_str() < name)..];
        &rest[..rest.iter().take_while(|&&id| self[id].name == name).count()]
    }

    /// Whether a declaration is exported where it stands, which an export list elsewhere does not count as.
    pub fn is_exported(&self, id: DeclarationId) -> bool {
        self[id].exported || self[self[id].scope].exports_all
    }

    /// Whether what `scope` declares is global.
    pub fn is_global(&self, scope: ScopeId) -> bool {
        self[scope].kind == ScopeKind::Global || (scope == ScopeId::FILE && !self.is_module)
    }

    /// Whether `scope` is a `declare module "…"` block that adds to a module declared elsewhere.
    pub fn is_augmentation(&self, scope: ScopeId) -> bool {
        self[scope].kind == ScopeKind::Module && (self.is_module || self[scope].parent != Some(ScopeId::FILE))
    }

    pub fn decorators(&self, field: MemberId) -> impl Iterator<Item = ExpressionId> {
        let rest = &self.decorators[self.decorators.partition_point(|&(other, _)| other < field)..];
        rest.iter().take_while(move |&&(other, _)| other == field).map(|&(_, decorator)| decorator)
    }

    /// The parts of `span` that lie outside function bodies.
    pub fn without_bodies(&self, span: Span) -> impl Iterator<Item = Span> {
        let first = self.bodies.partition_point(|body| body.start < span.start);
        let bodies = self.bodies[first..].iter().copied().take_while(move |body| body.end <= span.end);
        let mut start = span.start;
        bodies.chain([Span { start: span.end, end: span.end }]).map(move |body| {
            let part = Span { start: start.min(body.start), end: body.start };
            start = body.end;
            part
        })
    }
}

/// Adds a node to the arena of its kind.
trait Push<Node> {
    type Id;

    fn push(&mut self, node: Node) -> Self::Id;
}

macro_rules! arenas {
    ($($id:ident => $field:ident: $node:ty),* $(,)?) => {
        impl Summary {
            /// Thousands of summaries stay in memory, and growing leaves each with spare room.
            fn shrink_to_fit(&mut self) {
                $(self.$field.shrink_to_fit();)*
            }
        }
    $(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

        impl Push<$node> for Summary {
            type Id = $id;

            fn push(&mut self, node: $node) -> $id {
                self.$field.push(node);
                $id(self.$field.len() as u32 - 1)
            }
        }

        impl Index<$id> for Summary {
            type Output = $node;

            fn index(&self, id: $id) -> &$node {
                &self.$field[id.0 as usize]
            }
        }
    )*};
}

arenas! {
    DeclarationId => declarations: Declaration,
    ScopeId => scopes: Scope,
    TypeNodeId => types: TypeNode,
    TypeParameterId => type_parameters: TypeParameter,
    MemberId => members: Member,
    SignatureId => signatures: Signature,
    ExpressionId => expressions: Expression,
}

impl DeclarationId {
    /// The file itself, as a [`DeclarationKind::Namespace`].
    pub const FILE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Default for DeclarationId {
    fn default() -> Self {
        Self::FILE
    }
}

impl ScopeId {
    /// The top level of the file.
    pub const FILE: Self = Self(0);
}

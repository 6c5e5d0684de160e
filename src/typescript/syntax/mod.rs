//! The owned summary of one source file: its declarations, types, constant expressions, imports and exports.
//!
//! Nodes live in per-file arenas and refer to each other by id: `summary[id]` gives the node. Type parameters,
//! function parameters and function locals are bound here; every other name is left to `names`.

mod declarations;
mod expressions;
mod types;

use std::ops::{Index, Range};

pub use declarations::*;
pub use expressions::*;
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
}

macro_rules! arenas {
    ($($id:ident => $field:ident: $node:ty),* $(,)?) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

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
}

impl ScopeId {
    /// The top level of the file.
    pub const FILE: Self = Self(0);
}

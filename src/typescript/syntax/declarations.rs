//! Declarations and the scopes that hold them.

use super::{
    DeclarationId, Doc, ExpressionId, MemberId, Name, ScopeId, SignatureId, Span, TypeNodeId, TypeParameterId,
};

#[derive(Debug)]
pub struct Declaration {
    /// `default` for an anonymous default export; empty for the file and for an anonymous class expression.
    pub name: Name,
    pub kind: DeclarationKind,
    /// The scope that it is declared in.
    pub scope: ScopeId,
    /// Whether it is written with `export`.
    pub exported: bool,
    pub name_span: Span,
    pub span: Span,
    /// Where the statement before it ends, or its block starts. The compiler calls this a node's `pos`.
    pub full_start: u32,
    pub doc: Doc,
}

#[derive(Debug)]
pub enum DeclarationKind {
    Alias {
        type_parameters: Box<[TypeParameterId]>,
        ty: TypeNodeId,
    },
    /// Each of `extends` is a [`super::TypeKind::Reference`].
    Interface {
        type_parameters: Box<[TypeParameterId]>,
        extends: Box<[TypeNodeId]>,
        members: Box<[MemberId]>,
    },
    Class(Box<Class>),
    Enum {
        members: Box<[DeclarationId]>,
        body: ScopeId,
    },
    /// Without an initializer, it is one more than `previous`, or 0.
    EnumMember {
        parent: DeclarationId,
        previous: Option<DeclarationId>,
        initializer: Option<ExpressionId>,
    },
    /// Also `export default <expression>` and the value of a JSON file. A destructured name gets a member
    /// access as its initializer.
    Variable(Variable),
    /// One per overload. The implementation of an overloaded function is left out.
    Function(SignatureId),
    /// A namespace, a `declare module "…"` block, a `declare global` block, or the file.
    Namespace {
        body: ScopeId,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub is_const: bool,
    /// Whether a statement outside any function declares it with `var`. Only such a global is part of `globalThis`.
    pub is_var: bool,
    pub annotation: Option<TypeNodeId>,
    pub initializer: Option<ExpressionId>,
}

#[derive(Debug)]
pub struct Class {
    pub type_parameters: Box<[TypeParameterId]>,
    /// The base class is a value, so it may be a variable or a call.
    pub extends: Option<ExpressionId>,
    pub extends_arguments: Box<[TypeNodeId]>,
    pub implements: Box<[TypeNodeId]>,
    /// Static and instance members in source order. Constructors are [`super::MemberKind::Construct`], each followed
    /// by its parameter properties. Static blocks are left out.
    pub members: Box<[MemberId]>,
    pub is_abstract: bool,
}

/// The top level of a file, or the body of a namespace or an enum.
#[derive(Debug)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub owner: DeclarationId,
    pub kind: ScopeKind,
    /// Its named declarations, in source order.
    pub declarations: Vec<DeclarationId>,
    pub(super) by_name: Vec<DeclarationId>,
    /// The names that its `import` statements bind, sorted.
    pub imports: Vec<Link>,
    /// The names in its `export { … }`, `export default name`, `export * as` and `export import`, sorted.
    pub exports: Vec<Link>,
    /// The specifiers of its `export * from`.
    pub stars: Vec<(Name, Span)>,
    /// `export = …`
    pub assignment: Option<Link>,
    /// An ambient scope without an export list exports even what is not written with `export`.
    pub exports_all: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    File,
    Namespace,
    Enum,
    /// `declare module "…"`. The owner's name is the specifier.
    Module,
    /// `declare global`
    Global,
}

impl Scope {
    pub fn import(&self, name: &str) -> Option<&Link> {
        find(&self.imports, name)
    }

    pub fn export(&self, name: &str) -> Option<&Link> {
        find(&self.exports, name)
    }
}

fn find<'s>(sorted: &'s [Link], name: &str) -> Option<&'s Link> {
    sorted.binary_search_by(|link| link.name.as_str().cmp(name)).ok().map(|index| &sorted[index])
}

/// A name that stands for something declared elsewhere.
#[derive(Debug)]
pub struct Link {
    pub name: Name,
    pub target: LinkTarget,
    pub span: Span,
}

#[derive(Debug)]
pub enum LinkTarget {
    Module {
        specifier: Name,
    },
    Export {
        specifier: Name,
        name: Name,
    },
    /// `A.B.C`, as seen from the link's scope.
    Entity(Box<[Name]>),
}

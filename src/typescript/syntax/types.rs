//! Type syntax, members and signatures.

use super::{
    DeclarationId, Doc, ExpressionId, MemberId, Name, ScopeId, SignatureId, Span, TypeNodeId, TypeParameterId,
};

/// A written type. Parentheses are dropped.
#[derive(Debug)]
pub struct TypeNode {
    pub kind: TypeKind,
    pub span: Span,
    /// False when nothing inside mentions a type parameter, `this` or a function's parameter, so that the node
    /// means the same under every instantiation.
    pub is_open: bool,
}

#[derive(Debug)]
pub enum TypeKind {
    Keyword(Keyword),
    Literal(Literal),
    /// `A.B<C>`. The path has at least one name, and never starts at a type parameter.
    Reference {
        scope: ScopeId,
        path: Box<[Name]>,
        arguments: Box<[TypeNodeId]>,
    },
    Parameter(TypeParameterId),
    /// A reference to an alias or an interface that is declared in a function's body.
    Local(Box<LocalType>),
    This,
    /// `import("specifier").A.B<C>`, or `typeof import("specifier").a.b`. The path may be empty.
    Import(Box<ImportType>),
    /// `typeof a.b<C>`: an identifier, a parameter or `this`, under any number of member accesses.
    Query {
        value: ExpressionId,
        arguments: Box<[TypeNodeId]>,
    },
    Array(TypeNodeId),
    Tuple(Box<[TupleElement]>),
    Union(Box<[TypeNodeId]>),
    Intersection(Box<[TypeNodeId]>),
    Object(Box<[MemberId]>),
    Function(SignatureId),
    Constructor {
        signature: SignatureId,
        is_abstract: bool,
    },
    KeyOf(TypeNodeId),
    Readonly(TypeNodeId),
    UniqueSymbol,
    IndexedAccess {
        object: TypeNodeId,
        index: TypeNodeId,
    },
    Conditional(Box<Conditional>),
    /// `infer X`, whose constraint is that of the type parameter. Two `infer X` in one clause share the id.
    Infer(TypeParameterId),
    Mapped(Box<Mapped>),
    /// There is one more text than there are types.
    Template {
        texts: Box<[Name]>,
        types: Box<[TypeNodeId]>,
    },
    /// `x is T` gives a boolean; `asserts x` gives nothing.
    Predicate {
        asserts: bool,
        /// The name of the parameter, or `this`.
        subject: Name,
        ty: Option<TypeNodeId>,
    },
    /// What is not evaluated, such as JSDoc's `?T` or a local enum. The text names it for an error message.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Keyword {
    Any,
    Unknown,
    Never,
    Void,
    Undefined,
    Null,
    Boolean,
    Number,
    BigInt,
    String,
    Symbol,
    Object,
    Intrinsic,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Boolean(bool),
    Number(f64),
    /// Decimal digits, after a `-` if negative.
    BigInt(Name),
    String(Name),
}

#[derive(Debug)]
pub struct LocalType {
    pub declaration: DeclarationId,
    /// The type parameters that are in scope where it is declared.
    pub outer: Box<[TypeParameterId]>,
    pub arguments: Box<[TypeNodeId]>,
}

#[derive(Debug)]
pub struct ImportType {
    pub specifier: Name,
    pub path: Box<[Name]>,
    pub arguments: Box<[TypeNodeId]>,
    pub is_typeof: bool,
}

#[derive(Debug)]
pub struct TupleElement {
    /// For `...T[]` this is `T[]`.
    pub ty: TypeNodeId,
    pub label: Option<Name>,
    pub optional: bool,
    pub rest: bool,
    pub doc: Doc,
}

#[derive(Debug)]
pub struct Conditional {
    pub check: TypeNodeId,
    pub extends: TypeNodeId,
    /// The `infer` declarations in `extends`.
    pub inferred: Box<[TypeParameterId]>,
    pub when_true: TypeNodeId,
    pub when_false: TypeNodeId,
}

/// `{ [parameter in keys as rename]: value }`. `keys` is also the parameter's constraint.
#[derive(Debug)]
pub struct Mapped {
    pub parameter: TypeParameterId,
    pub keys: TypeNodeId,
    pub rename: Option<TypeNodeId>,
    pub value: Option<TypeNodeId>,
    /// `Some(true)` adds the modifier, `Some(false)` removes it.
    pub optional: Option<bool>,
    pub readonly: Option<bool>,
    /// Whether it goes over `keyof T` in the true branch of `keyof T extends …`. The compiler has narrowed those
    /// keys, and so does not map a union or an array of `T` member by member.
    pub has_checked_keys: bool,
}

#[derive(Debug)]
pub struct TypeParameter {
    pub name: Name,
    pub constraint: Option<TypeNodeId>,
    pub default: Option<TypeNodeId>,
    pub is_const: bool,
}

/// A member of an interface, a type literal, a class or an object literal.
#[derive(Debug)]
pub struct Member {
    pub key: Key,
    pub kind: MemberKind,
    pub optional: bool,
    pub readonly: bool,
    pub is_static: bool,
    /// Whether a class declares it, so that its initializer is a default.
    pub is_field: bool,
    /// Whether it is a method or an accessor of a class, which a spread does not copy.
    pub is_on_prototype: bool,
    /// Whether it is a parameter of the constructor too.
    pub is_parameter: bool,
    pub visibility: Visibility,
    /// The key's span, or the whole member's if it has no key.
    pub span: Span,
    pub doc: Doc,
    /// For a parameter property, the constructor's JSDoc, which may describe it with `@param`.
    pub constructor_doc: Doc,
}

#[derive(Debug)]
pub enum Key {
    /// Index, call and construct signatures, and spreads.
    None,
    /// An identifier or a string.
    Name(Name),
    Number(f64),
    Computed(ExpressionId),
    /// `#name`. Only that it is there is kept, since that makes its class unlike any other type.
    Private,
}

#[derive(Clone, Copy, Debug)]
pub enum MemberKind {
    /// In an object literal there is only the initializer; a shorthand's is the identifier.
    Property {
        annotation: Option<TypeNodeId>,
        initializer: Option<ExpressionId>,
    },
    /// One per overload. The implementation of an overloaded method is left out.
    Method(SignatureId),
    Getter(SignatureId),
    Setter(SignatureId),
    Index {
        key: TypeNodeId,
        value: TypeNodeId,
    },
    Call(SignatureId),
    Construct(SignatureId),
    /// `...value`, in an object literal.
    Spread(ExpressionId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Visibility {
    Public,
    Protected,
    Private,
}

#[derive(Debug, Default)]
pub struct Signature {
    /// The named declaration that it stands in.
    pub(in crate::typescript) owner: DeclarationId,
    pub type_parameters: Box<[TypeParameterId]>,
    pub this: Option<TypeNodeId>,
    pub parameters: Box<[Parameter]>,
    /// The written return type. Without one, ask `Names::returned`.
    pub returns: Option<TypeNodeId>,
    pub is_async: bool,
    pub is_generator: bool,
    /// Whether it has a `this` of its own, unlike an arrow function, and what it returns mentions that.
    pub uses_this: bool,
    /// Kept only if the return type is not written, or is one of Zod's. It is read through `Names`, which records
    /// that the result depends on the body.
    pub(in crate::typescript) body: Option<Body>,
}

/// What a function's body returns.
#[derive(Debug)]
pub struct Body {
    /// The operands of its `return` statements, or the expression of an arrow function.
    pub values: Box<[ExpressionId]>,
    /// Whether it has a bare `return`, or may run to its end.
    pub may_return_nothing: bool,
    /// It also returns nothing if one of these has no case for its subject.
    pub switches: Box<[Switch]>,
    /// Whether it only declares things and then returns, so that no statement can change what it returns.
    pub is_plain: bool,
}

/// A `switch` without a `default`.
#[derive(Clone, Debug)]
pub struct Switch {
    pub subject: ExpressionId,
    pub labels: Box<[ExpressionId]>,
}

#[derive(Debug)]
pub struct Parameter {
    /// Empty for a destructuring pattern.
    pub name: Name,
    pub annotation: Option<TypeNodeId>,
    pub initializer: Option<ExpressionId>,
    /// Written with `?`.
    pub optional: bool,
    pub rest: bool,
    pub span: Span,
    pub doc: Doc,
}

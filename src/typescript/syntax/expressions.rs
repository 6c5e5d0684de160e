//! The expressions whose type or value can be told without running the program.

pub use oxc_syntax::operator::{BinaryOperator, LogicalOperator, UnaryOperator};

use super::{
    DeclarationId, ExpressionId, Literal, MemberId, Name, ScopeId, SignatureId, Span, TypeNodeId, Variable,
};

/// A written expression. Parentheses are dropped.
#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    /// Also a template without substitutions, and a negated number.
    Literal(Literal),
    Null,
    Undefined,
    RegExp,
    /// The first argument that the tag of a template gets.
    TemplateTexts,
    This,
    /// There is one more text than there are values.
    Template {
        texts: Box<[Name]>,
        values: Box<[ExpressionId]>,
    },
    Identifier {
        scope: ScopeId,
        name: Name,
    },
    /// A parameter of an enclosing function.
    Parameter {
        signature: SignatureId,
        index: u32,
    },
    /// A variable of an enclosing function's body.
    Local(Variable),
    /// `object.name`, or `object?.name` if optional.
    Member {
        object: ExpressionId,
        name: Name,
        optional: bool,
    },
    Index {
        object: ExpressionId,
        index: ExpressionId,
        optional: bool,
    },
    /// The `rest` of `const { a, b, ...rest } = object`.
    RestOfObject {
        object: ExpressionId,
        taken: Box<[Name]>,
    },
    /// The `rest` of `const [a, b, ...rest] = array`.
    RestOfArray {
        array: ExpressionId,
        taken: usize,
    },
    /// The `a = default` of a pattern.
    Defaulted {
        value: ExpressionId,
        default: ExpressionId,
    },
    /// A hole is [`ExpressionKind::Undefined`].
    Array(Box<[Element]>),
    /// An array literal that a pattern takes apart, or that is spread into a call.
    Tuple(Box<[Element]>),
    Object(Box<[MemberId]>),
    Function(SignatureId),
    Class(DeclarationId),
    Call(Box<Call>),
    New(Box<Call>),
    /// `value<T>`
    Instantiation {
        value: ExpressionId,
        arguments: Box<[TypeNodeId]>,
    },
    /// `value as const`, or `<const>value`.
    AsConst(ExpressionId),
    /// `value as T`, or `<T>value`.
    As {
        value: ExpressionId,
        ty: TypeNodeId,
    },
    Satisfies {
        value: ExpressionId,
        ty: TypeNodeId,
    },
    NonNull(ExpressionId),
    Await(ExpressionId),
    Unary {
        operator: UnaryOperator,
        operand: ExpressionId,
    },
    Binary {
        operator: BinaryOperator,
        left: ExpressionId,
        right: ExpressionId,
    },
    Logical {
        operator: LogicalOperator,
        left: ExpressionId,
        right: ExpressionId,
    },
    Conditional {
        test: ExpressionId,
        when_true: ExpressionId,
        when_false: ExpressionId,
    },
    /// A name or a property, where conditions that mention it are known to hold or to fail.
    Narrowed {
        value: ExpressionId,
        guards: Box<[Guard]>,
    },
    /// Anything else. The text names it for an error message: "a dynamic import".
    Unsupported(&'static str),
}

/// A condition, and how it came out on the way to some code.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    pub test: ExpressionId,
    pub holds: bool,
}

/// An element of an array literal, or an argument.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub value: ExpressionId,
    pub spread: bool,
}

#[derive(Debug)]
pub struct Call {
    pub callee: ExpressionId,
    /// `callee?.()`
    pub optional: bool,
    pub type_arguments: Box<[TypeNodeId]>,
    pub arguments: Box<[Element]>,
}

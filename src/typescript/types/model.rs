//! The type model. Types are interned, so equal descriptions have equal ids.
//!
//! A type is either *sugar*, which records how it was written and stands for another type, or *bare*.
//! The rules look only at bare types. Schemas take their names and annotations from the sugar.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::environment::Env;
use super::inferred::Side;
use super::objects::signatures::Signature;
use crate::data::format_number;
use crate::typescript::names::Symbol;
use crate::typescript::program::{FileId, Node};
use crate::typescript::syntax::{Doc, ExpressionId, MemberId, Name, TypeNodeId, TypeParameterId, Visibility};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub(super) u32);

macro_rules! predefined {
    ($($index:literal $name:ident = $ty:expr,)*) => {
        impl TypeId {
            $(pub const $name: Self = Self($index);)*
        }

        /// The types that every evaluator starts with, in the order of their ids.
        pub(super) fn predefined() -> impl Iterator<Item = Type> {
            [$($ty),*].into_iter()
        }
    };
}

predefined! {
    0 ANY = Type::Any,
    1 UNKNOWN = Type::Unknown,
    2 NEVER = Type::Never,
    3 VOID = Type::Void,
    4 UNDEFINED = Type::Undefined,
    5 NULL = Type::Null,
    6 STRING = Type::String,
    7 NUMBER = Type::Number,
    8 BIGINT = Type::BigInt,
    9 SYMBOL = Type::Symbol,
    10 NON_PRIMITIVE = Type::NonPrimitive,
    11 EMPTY_OBJECT = Type::EmptyObject,
    12 FALSE = Type::BooleanLiteral(false),
    13 TRUE = Type::BooleanLiteral(true),
    14 BOOLEAN = Type::Union(Rc::new([TypeId::FALSE, TypeId::TRUE])),
}

pub type Types = Rc<[TypeId]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Sugar: a reference to a type alias, with defaults filled in. Its body is evaluated on demand.
    Alias {
        symbol: Symbol,
        arguments: Types,
    },
    /// Sugar: an enum, which stands for the union of its members.
    Enum(Symbol),
    /// Sugar: a union as it was written. Nothing is flattened, absorbed or dropped.
    Choice(Types),
    /// Sugar: `T["key"]`, where the member that declares `key` has JSDoc.
    Picked {
        member: Node<MemberId>,
        ty: TypeId,
    },
    /// Sugar: an element or an argument that refers to the type it is part of, or the body of a local alias.
    Deferred {
        node: Node<TypeNodeId>,
        env: Env,
    },
    /// Sugar: what the Zod schema that an expression makes takes, or gives back.
    Inferred {
        schema: Node<ExpressionId>,
        side: Side,
    },

    Any,
    Unknown,
    Never,
    Void,
    Undefined,
    Null,
    String,
    Number,
    BigInt,
    Symbol,
    /// `object`
    NonPrimitive,
    /// `{}`
    EmptyObject,
    /// `boolean` is the union of the two.
    BooleanLiteral(bool),
    StringLiteral(Name),
    NumberLiteral(Number),
    BigIntLiteral(Name),
    /// `unique symbol`, identified by the place of its declaration.
    UniqueSymbol {
        file: FileId,
        offset: u32,
    },
    /// `value` is a literal, or `number` for a member that is computed at run time.
    EnumMember {
        symbol: Symbol,
        value: TypeId,
    },
    /// A pattern. There is one more text than there are holes. A hole is bare: `string`, `number`, `bigint`,
    /// `any`, a [`Type::Cased`], or an intersection with one of those.
    Template {
        texts: Rc<[Name]>,
        holes: Types,
    },
    /// `Uppercase<string>` and the like. `ty` is bare, and not a literal.
    Cased {
        case: Case,
        ty: TypeId,
    },
    Array {
        element: TypeId,
        readonly: bool,
    },
    /// It has at most one rest element, which only required elements follow.
    Tuple {
        elements: Rc<[Element]>,
        readonly: bool,
    },
    /// Two or more members in the order written. None stands for a union, and each keeps its sugar.
    Union(Types),
    /// Two or more members in the order written. None stands for a union or an intersection, and each keeps its
    /// sugar. One of them may be a primitive, as in a brand.
    Intersection(Types),
    /// An interface, or an instance of a class. `outer` is empty unless the class is declared in a function.
    Instance {
        symbol: Symbol,
        arguments: Types,
        outer: Env,
    },
    /// A type literal or a mapped type.
    Object {
        node: Node<TypeNodeId>,
        env: Env,
    },
    /// A function type, a constructor type, or the overloads of a function or a method.
    Function(Rc<[Signature]>),
    /// `typeof` a class, an enum, a namespace or a module.
    Statics {
        symbol: Symbol,
        outer: Env,
    },
    /// The type of an object literal. Its shape is made with it.
    Synthetic(u32),
    /// A type that waits for a type argument.
    Generic(Generic),
}

impl Type {
    pub fn is_sugar(&self) -> bool {
        matches!(
            self,
            Self::Alias { .. }
                | Self::Enum(_)
                | Self::Choice(_)
                | Self::Picked { .. }
                | Self::Deferred { .. }
                | Self::Inferred { .. }
        )
    }

    /// Whether it is an object type of any kind: an array and a function are, `object` is not.
    pub fn is_object(&self) -> bool {
        matches!(
            self,
            Self::EmptyObject
                | Self::Array { .. }
                | Self::Tuple { .. }
                | Self::Instance { .. }
                | Self::Object { .. }
                | Self::Function(_)
                | Self::Statics { .. }
                | Self::Synthetic(_)
        )
    }

    /// Whether aliases of it commonly differ in nothing but their JSDoc, as `Email` and `Uuid` do.
    pub fn takes_limits(&self) -> bool {
        matches!(self, Self::String | Self::Number | Self::Array { .. })
    }

    /// Whether it has exactly one value.
    pub(super) fn is_unit(&self) -> bool {
        match self {
            Self::EnumMember { value, .. } => *value != TypeId::NUMBER,
            Self::Undefined | Self::Null | Self::UniqueSymbol { .. } => true,
            _ => self.is_literal(),
        }
    }

    pub(super) fn is_literal(&self) -> bool {
        matches!(
            self,
            Self::BooleanLiteral(_)
                | Self::StringLiteral(_)
                | Self::NumberLiteral(_)
                | Self::BigIntLiteral(_)
        )
    }
}

/// A number that can be hashed. There is no negative zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Number(u64);

impl Number {
    pub(super) fn new(value: f64) -> Self {
        Self((value + 0.0).to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// As JavaScript prints it.
    pub fn text(self) -> Name {
        format_number(self.get()).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Case {
    Uppercase,
    Lowercase,
    Capitalize,
    Uncapitalize,
}

/// These arise in `infer` patterns, in generic signatures, and in a generic type that is given no arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Generic {
    Parameter { node: Node<TypeParameterId>, outer: Env },
    Marker(Marker),
    KeyOf(TypeId),
    Index { object: TypeId, index: TypeId },
    Conditional { node: Node<TypeNodeId>, env: Env },
    Mapped { node: Node<TypeNodeId>, env: Env },
    NoInfer(TypeId),
}

/// A stand-in for a type argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Marker {
    /// For measuring variance, as the next two are.
    Wide,
    /// A subtype of `Wide`.
    Narrow,
    Unrelated,
    /// The `K` of `{ [K in keyof T]: … }`, while `T` is inferred from the result.
    Key,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    /// Without the `undefined` that an optional element implies. For `...T[]` it is `T`.
    pub ty: TypeId,
    pub kind: ElementKind,
    pub label: Option<Rc<Label>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ElementKind {
    Required,
    Optional,
    Rest,
    /// `...T`, where `T` is generic.
    Variadic,
}

impl Element {
    pub(super) fn new(ty: TypeId, kind: ElementKind) -> Self {
        Self { ty, kind, label: None }
    }

    /// Whether it stands for one position.
    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.kind, ElementKind::Required | ElementKind::Optional)
    }
}

/// The name and the JSDoc of a tuple's element or a function's parameter.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Label {
    /// Empty if there is only JSDoc.
    pub name: Name,
    pub file: FileId,
    pub doc: Doc,
}

/// A type that is worked out when it is first needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lazy(pub(super) u32);

/// The members of an object type, an intersection, or what the members of a union have in common.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// By name as a string literal, or by unique symbol.
    pub(super) properties: IndexMap<TypeId, Property, FxBuildHasher>,
    pub indexes: Vec<IndexSignature>,
    pub calls: Vec<Signature>,
    pub constructs: Vec<Signature>,
    /// Whether it is `typeof` an enum. Its one index signature, if any, maps numbers back to names.
    pub is_enum: bool,
    /// Whether a member may depend on the `this` type.
    pub(super) uses_this: bool,
}

impl Shape {
    /// The properties that JSON can name, which leaves out symbols: its own first, then the inherited ones.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.properties.values().filter(|property| !property.is_symbol)
    }

    pub fn is_callable(&self) -> bool {
        !self.calls.is_empty() || !self.constructs.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.properties.is_empty() && self.indexes.is_empty() && !self.is_callable()
    }
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: Name,
    /// Without the `undefined` that `optional` implies. Get it with `Evaluator::force`.
    pub ty: Lazy,
    pub optional: bool,
    pub readonly: bool,
    pub is_method: bool,
    pub visibility: Visibility,
    /// The members that declare it, also through mapped types and intersections. There may be none.
    pub members: Rc<[Node<MemberId>]>,
    /// For a property of a union, the members that declare it in the other alternatives.
    pub rivals: Vec<Node<MemberId>>,
    /// For a property of a mapped type, the type that `members` declare.
    pub(super) declared: Option<Lazy>,
    /// What `keyof` gives for it.
    pub(super) key: TypeId,
    pub(super) is_symbol: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct IndexSignature {
    /// Bare: `string`, `number`, `symbol`, a pattern, or a brand of one of those.
    pub key: TypeId,
    /// The key with its sugar, for the JSDoc of an alias.
    pub written_key: TypeId,
    pub ty: Lazy,
    pub readonly: bool,
    pub member: Option<Node<MemberId>>,
}

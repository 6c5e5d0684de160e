//! TypeScript types as they will be printed, interned so that equal ones have one id.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::schema::SchemaId;
use crate::schema::analysis::Literal;

/// A type with more parts than this is worth a name if it is written twice.
const MAX_REPEATED_WEIGHT: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeclarationId(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type<'g> {
    /// `string`, `never` and the like.
    Keyword(&'static str),
    /// A class of the language, such as `Date`.
    Global(&'g str),
    /// A class of the language with its type arguments, such as `Map<string, number>`.
    Generic(&'static str, Vec<TypeId>),
    /// The text of a `tsType`.
    Verbatim(&'g str),
    Literal(Literal<'g>),
    Named(DeclarationId),
    /// Always printed as a declaration of its own.
    Enum(Vec<(Cow<'g, str>, Literal<'g>)>),
    Array(TypeId),
    Tuple {
        items: Vec<TypeId>,
        required: usize,
        rest: Option<TypeId>,
    },
    Object(Object<'g>),
    /// The bases and the object that an interface can be made of, or else an intersection.
    Extension(Vec<TypeId>),
    Intersection(Vec<TypeId>),
    Union(Vec<TypeId>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Object<'g> {
    pub members: Vec<Member<'g>>,
    /// Index signatures, by the prefix of their keys.
    pub indexes: Vec<(String, TypeId)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member<'g> {
    pub key: Cow<'g, str>,
    pub value: TypeId,
    pub is_required: bool,
    pub described_by: Uncompared<Option<SchemaId>>,
}

/// A field that is ignored when types are compared or hashed.
#[derive(Clone, Debug)]
pub struct Uncompared<T>(pub T);

impl<T> PartialEq for Uncompared<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Uncompared<T> {}

impl<T> Hash for Uncompared<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Object<'_> {
    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.indexes.is_empty()
    }
}

impl Type<'_> {
    pub fn for_each_part(&self, mut visit: impl FnMut(TypeId)) {
        match self {
            Self::Array(item) => visit(*item),
            Self::Tuple { items, rest, .. } => items.iter().chain(rest).copied().for_each(visit),
            Self::Object(object) => {
                object.members.iter().for_each(|member| visit(member.value));
                object.indexes.iter().for_each(|(_, value)| visit(*value));
            }
            Self::Generic(_, parts)
            | Self::Extension(parts)
            | Self::Intersection(parts)
            | Self::Union(parts) => parts.iter().copied().for_each(visit),
            _ => {}
        }
    }
}

/// Where an anonymous type is used. Its name is made from this, if it needs one.
#[derive(Clone, Debug, Default)]
pub struct Usage<'g> {
    pub owner: Option<DeclarationId>,
    pub key: Cow<'g, str>,
    /// `Item` within an array, `Value` within a map.
    pub role: &'static str,
    pub schema: Option<SchemaId>,
}

pub struct Declaration<'g> {
    pub name: String,
    pub body: TypeId,
    pub placement: Placement,
    /// The schema that it is the type of, and that names and describes it.
    pub schema: Option<SchemaId>,
    pub usage: Usage<'g>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Placement {
    TopLevel,
    Lifted,
    /// From this file, where it has this name.
    Imported(PathBuf, String),
    /// Named, and left for the user to declare.
    External,
}

struct Details<'g> {
    weight: u32,
    is_nameable: bool,
    usage: Usage<'g>,
}

pub struct Interner<'g> {
    /// A type that may be given a name is told from equal ones by the place that it came from.
    types: IndexSet<(Type<'g>, usize), FxBuildHasher>,
    details: Vec<Details<'g>>,
    /// The place of the types that are being made. It stays 0 if equal types are to share a name.
    pub origin: usize,
    pub usage: Usage<'g>,
}

impl<'g> std::ops::Index<TypeId> for Interner<'g> {
    type Output = Type<'g>;

    fn index(&self, id: TypeId) -> &Type<'g> {
        &self.types[id.0].0
    }
}

impl TypeId {
    pub const UNKNOWN: Self = Self(0);
    pub const NEVER: Self = Self(1);
    pub const STRING: Self = Self(2);
    pub const NUMBER: Self = Self(3);
    pub const BOOLEAN: Self = Self(4);
    pub const NULL: Self = Self(5);
    pub const UNDEFINED: Self = Self(6);
}

impl<'g> Interner<'g> {
    /// `unknown` is the word for any value.
    pub fn new(unknown: &'static str) -> Self {
        let mut interner =
            Self { types: IndexSet::default(), details: Vec::new(), origin: 0, usage: Usage::default() };
        for keyword in [unknown, "never", "string", "number", "boolean", "null", "undefined"] {
            interner.add(Type::Keyword(keyword));
        }
        interner
    }

    pub fn len(&self) -> usize {
        self.types.len()
    }

    /// Roughly how many names and keywords it takes to write a type out.
    pub fn weight(&self, id: TypeId) -> u32 {
        self.details[id.0].weight
    }

    /// Whether a type is worth a name when it is written twice.
    pub fn is_nameable(&self, id: TypeId) -> bool {
        self.details[id.0].is_nameable
    }

    pub fn usage(&self, id: TypeId) -> &Usage<'g> {
        &self.details[id.0].usage
    }

    pub fn add(&mut self, new: Type<'g>) -> TypeId {
        let mut weight = 0_u32;
        new.for_each_part(|part| weight = weight.saturating_add(self.weight(part)));
        let is_nameable = match &new {
            Type::Enum(_) => true,
            Type::Object(object) if !object.members.is_empty() => true,
            Type::Array(_) => false,
            // Naming the whole keeps each part from getting a name of its own.
            Type::Union(parts) | Type::Intersection(parts)
                if parts.iter().filter(|&&part| self.is_nameable(part)).count() > 1 =>
            {
                true
            }
            _ => weight > MAX_REPEATED_WEIGHT,
        };
        let (index, is_new) = self.types.insert_full((new, if is_nameable { self.origin } else { 0 }));
        if is_new {
            self.details.push(Details { weight: weight.max(1), is_nameable, usage: self.usage.clone() });
        }
        TypeId(index)
    }

    /// Flat, without repeats, and with `null` and `undefined` last.
    pub fn union(&mut self, parts: impl IntoIterator<Item = TypeId>) -> TypeId {
        let mut parts = parts.into_iter().filter(|&part| part != TypeId::NEVER).peekable();
        let Some(first) = parts.next() else { return TypeId::NEVER };
        if parts.peek().is_none() {
            return first;
        }
        let mut flat = IndexSet::<TypeId, FxBuildHasher>::default();
        for part in [first].into_iter().chain(parts) {
            match &self[part] {
                _ if part == TypeId::UNKNOWN => return part,
                Type::Union(inner) => flat.extend(inner),
                _ => drop(flat.insert(part)),
            }
        }
        let is_flag =
            |id: &TypeId| *id == TypeId::BOOLEAN || matches!(self[*id], Type::Literal(Literal::Boolean(_)));
        if flat.iter().filter(|id| is_flag(id)).count() > 1 {
            flat = flat.iter().map(|id| if is_flag(id) { TypeId::BOOLEAN } else { *id }).collect();
        }
        let mut flat: Vec<_> = flat.into_iter().collect();
        flat.sort_by_key(|&id| (id == TypeId::UNDEFINED, id == TypeId::NULL));
        if let [only] = flat[..] { only } else { self.add(Type::Union(flat)) }
    }

    pub fn intersection(&mut self, parts: Vec<TypeId>) -> TypeId {
        if let [only] = parts[..] { only } else { self.add(Type::Intersection(parts)) }
    }
}

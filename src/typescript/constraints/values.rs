//! The values that the interpreter works with.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::Value as Json;

use super::zod::{Version, ZodId};
use crate::data::format_number;
use crate::typescript::names::Symbol;
use crate::typescript::program::Node;
use crate::typescript::syntax::{ExpressionId, MemberId, Name, SignatureId};

#[derive(Clone)]
pub enum Value {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    String(Name),
    Regex {
        source: Name,
        flags: Name,
    },
    List(Rc<[Value]>),
    /// An object literal, or an enum with its symbol.
    Object(Rc<Entries>, Option<Symbol>),
    /// One of the user's modules or namespaces.
    Module(Symbol),
    Function(Closure),
    /// Something of the standard library, by its path: `Object.keys`.
    Global(Name),
    /// Something that Zod exports, by its path: `iso.date`. The path of `z` is empty.
    Zod(Version, Name),
    Schema(ZodId),
    /// An argument of `.check()`, such as `z.minLength(2)`.
    Check(Name, Rc<[Value]>),
    /// The value of this expression is known only at run time.
    Unknown(Node<ExpressionId>),
}

pub type Entries = IndexMap<Name, Entry, FxBuildHasher>;

#[derive(Clone)]
pub struct Entry {
    pub value: Value,
    /// Where it is written, for its JSDoc.
    pub member: Option<Node<MemberId>>,
}

#[derive(Clone)]
pub struct Closure {
    pub signature: Node<SignatureId>,
    pub(super) frame: Option<Rc<Frame>>,
}

/// The arguments of a call, and those of the calls that its function was made in.
pub(super) struct Frame {
    pub function: Closure,
    pub arguments: Vec<Value>,
}

impl Value {
    pub(super) fn object(entries: impl IntoIterator<Item = (Name, Value)>) -> Self {
        let entries = entries.into_iter().map(|(name, value)| (name, Entry { value, member: None }));
        Self::Object(Rc::new(entries.collect()), None)
    }

    /// None for `Infinity` and `NaN` too.
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = *self { Some(number).filter(|it| it.is_finite()) } else { None }
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    pub fn list(&self) -> Option<&[Value]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    pub fn entries(&self) -> Option<&Entries> {
        if let Self::Object(entries, _) = self { Some(entries) } else { None }
    }

    /// One of the options that a function is given. It is unknown if they all are.
    pub fn option(&self, name: &str) -> Self {
        match self {
            Self::Object(entries, _) => entries.get(name).map_or(Self::Undefined, |it| it.value.clone()),
            Self::Unknown(_) => self.clone(),
            _ => Self::Undefined,
        }
    }

    pub fn is_truthy(&self) -> Option<bool> {
        Some(match self {
            Self::Unknown(_) | Self::Global(_) => return None,
            Self::Undefined | Self::Null => false,
            Self::Boolean(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::String(text) => !text.is_empty(),
            _ => true,
        })
    }

    /// As a key, or in a template.
    pub fn printed(&self) -> Option<Name> {
        match self {
            Self::String(text) => Some(text.clone()),
            Self::Boolean(value) => Some(value.to_string().into()),
            _ => self.number().map(|number| format_number(number).into()),
        }
    }

    /// None if it is no JSON, or has more than a few thousand parts.
    pub fn json(&self) -> Option<Json> {
        const MAX_PARTS: usize = 20_000;
        const MAX_DEPTH: usize = 100;
        self.json_within(&mut (0..MAX_PARTS), MAX_DEPTH)
    }

    fn json_within(&self, parts: &mut impl Iterator, depth: usize) -> Option<Json> {
        parts.next()?;
        let mut part = |value: &Self| value.json_within(parts, depth.checked_sub(1)?);
        Some(match self {
            Self::Null => Json::Null,
            Self::Boolean(value) => Json::Bool(*value),
            Self::Number(_) => Json::Number(format_number(self.number()?).parse().ok()?),
            Self::String(text) => text.as_str().into(),
            Self::List(items) => Json::Array(items.iter().map(part).collect::<Option<_>>()?),
            Self::Object(entries, _) => {
                let defined = entries.iter().filter(|(_, entry)| !matches!(entry.value, Self::Undefined));
                let members = defined.map(|(name, entry)| Some((name.to_string(), part(&entry.value)?)));
                Json::Object(members.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }
}

//! Zod's schemas, as its functions and methods build them. As in Zod, a method makes a new schema.

mod checks;
mod formats;
mod functions;
mod methods;

use std::ops::Index;
use std::rc::Rc;

use serde_json::Value as Json;

use super::values::{Closure, Entries};
use super::{Interpreter, Value};
use crate::data::Members;
use crate::schema::Types;
use crate::typescript::names::{Meaning, Symbol};
use crate::typescript::program::{FileId, Node};
use crate::typescript::syntax::{DeclarationKind, ExpressionId, Name, Span};
use crate::typescript::types::Side;

/// How many names and lazy schemas may stand in a row before the schema that they stand for.
const MAX_WRAPPERS: usize = 200;

/// The releases of Zod whose verdicts differ.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V3,
    /// A time may lack its seconds.
    V3_25,
    V4,
    /// An intersection refuses a key only if both its sides do.
    V4_3,
    /// A property may be absent only if its schema is optional, and no longer whenever that takes `undefined`.
    V4_4,
    /// A time with a zone needs its seconds, and a length counts code points.
    V4_5,
}

impl Version {
    /// For the schemas to which the version makes no difference.
    pub(super) const ANY: Self = Self::V4;

    pub fn is_three(self) -> bool {
        self < Self::V4
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ZodId(u32);

#[derive(Clone)]
pub struct Zod {
    pub kind: Kind,
    pub version: Version,
    /// The expression that made it, whose type stands in for what cannot be followed.
    pub node: Node<ExpressionId>,
    pub checks: Vec<Check>,
    /// Its description and other metadata, as keywords.
    pub notes: Members,
    pub gaps: Vec<Gap>,
    /// The first check of a string's length that counts UTF-16 units, where JSON Schema counts code points.
    pub length_in_units: Option<(FileId, Span)>,
    /// What has been done to a string so far. The checks that follow see the result, and not the input.
    rewrite: Rewrite,
}

#[derive(Clone)]
pub enum Kind {
    /// Any value of these types. All of them for `z.any()`, and none for `z.never()`.
    Typed(Types),
    Undefined,
    /// Literals, with the object or the TypeScript enum that they are the values of.
    Values(Rc<[Json]>, Option<Value>),
    Array(ZodId),
    Tuple(Rc<[ZodId]>, Option<ZodId>),
    /// Each value of the shape is a [`Value::Schema`].
    Object(Rc<Entries>, Others),
    Record {
        key: ZodId,
        value: ZodId,
        is_partial: bool,
    },
    Union(Rc<[ZodId]>),
    /// `z.xor`
    Exclusive(Rc<[ZodId]>),
    Intersection(ZodId, ZodId),
    Optional(ZodId),
    NonOptional(ZodId),
    Nullable(ZodId),
    /// The value is among the notes. Zod 3's `default` and Zod 4's `prefault` parse it as they would an input.
    Default {
        inner: ZodId,
        is_parsed: bool,
    },
    Catch(ZodId),
    /// The first takes the input, and the second gives the output.
    Pipe(ZodId, ZodId),
    Lazy(Closure),
    /// The value of a constant.
    Named(Symbol, ZodId),
    /// Only its type is known.
    Opaque,
}

/// What an object does with the properties that its shape does not have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Others {
    Allowed,
    Refused,
    Checked(ZodId),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Rewrite {
    #[default]
    None,
    Case,
    Trim,
    TrimAndCase,
    Other,
}

/// A keyword that holds on one side of a schema, or on both.
#[derive(Clone)]
pub struct Check {
    pub keyword: &'static str,
    pub value: Json,
    pub side: Option<Side>,
}

/// Something that a schema does and its keywords do not say. It becomes a warning if the schema is written.
#[derive(Clone)]
pub struct Gap {
    pub message: String,
    pub file: FileId,
    pub span: Span,
    pub side: Option<Side>,
}

/// A call of one of Zod's functions or methods.
#[derive(Clone, Copy)]
pub(super) struct Call<'c> {
    pub name: &'c str,
    pub arguments: &'c [Value],
    pub node: Node<ExpressionId>,
    /// The span of its name.
    pub span: Span,
}

impl Call<'_> {
    fn argument(&self, index: usize) -> Value {
        self.arguments.get(index).cloned().unwrap_or(Value::Undefined)
    }

    /// `problem` follows the name.
    fn gap(&self, side: Option<Side>, problem: &str) -> Gap {
        Gap { message: format!("`{}` {problem}", self.name), file: self.node.file, span: self.span, side }
    }
}

impl Zod {
    fn new(kind: Kind, version: Version, node: Node<ExpressionId>) -> Self {
        let (checks, notes, gaps, rewrite) = Default::default();
        Self { kind, version, node, checks, notes, gaps, length_in_units: None, rewrite }
    }

    fn takes_any_string(&self) -> bool {
        matches!(self.kind, Kind::Typed(Types::STRING)) && self.checks.is_empty() && self.gaps.is_empty()
    }

    /// Whether it gives back the very value that it is given, and all its checks are known.
    pub fn only_checks(&self) -> bool {
        self.rewrite == Rewrite::None
            && self.gaps.is_empty()
            && matches!(self.kind, Kind::Typed(_) | Kind::Values(..))
    }
}

impl Index<ZodId> for Interpreter<'_> {
    type Output = Zod;

    fn index(&self, id: ZodId) -> &Zod {
        &self.schemas[id.0 as usize]
    }
}

impl Interpreter<'_> {
    pub(super) fn add(&mut self, kind: Kind, version: Version, node: Node<ExpressionId>) -> ZodId {
        self.keep(Zod::new(kind, version, node))
    }

    pub fn keep(&mut self, schema: Zod) -> ZodId {
        self.spend(schema.checks.len() + schema.gaps.len());
        self.schemas.push(schema);
        ZodId(self.schemas.len() as u32 - 1)
    }

    /// `value` as a schema. If it is none that is known, its type stands in, or else that of `node`.
    pub fn schema_at(&mut self, value: &Value, node: Node<ExpressionId>) -> ZodId {
        self.schema(value).unwrap_or_else(|| self.unfollowed(node))
    }

    fn schema(&mut self, value: &Value) -> Option<ZodId> {
        match *value {
            Value::Schema(schema) => Some(schema),
            Value::Unknown(node) => Some(self.unfollowed(node)),
            _ => None,
        }
    }

    pub fn unfollowed(&mut self, node: Node<ExpressionId>) -> ZodId {
        let message = "this schema cannot be followed without running the code, so only its type is checked";
        let gap =
            Gap { message: message.into(), file: node.file, span: self.program.get(node).span, side: None };
        self.keep(Zod { gaps: vec![gap], ..Zod::new(Kind::Opaque, Version::ANY, node) })
    }

    /// What the function of a lazy schema returns.
    pub fn force(&mut self, function: &Closure, node: Node<ExpressionId>) -> ZodId {
        match self.apply(function, &[]) {
            Some(value) => self.schema_at(&value, node),
            None => self.unfollowed(node),
        }
    }

    /// A copy of the schema under any names and lazy schemas, with what has been added to those.
    pub fn peeled(&mut self, id: ZodId) -> Zod {
        let mut outer = self[id].clone();
        for _ in 0..MAX_WRAPPERS {
            let inner = match &outer.kind {
                Kind::Named(_, inner) => *inner,
                Kind::Lazy(function) => self.force(function, outer.node),
                _ => return outer,
            };
            let mut inner = self[inner].clone();
            inner.notes.extend(outer.notes);
            inner.gaps.extend(outer.gaps);
            outer = inner;
        }
        let unfollowed = self.unfollowed(outer.node);
        self[unfollowed].clone()
    }

    /// Whether it is a string, a number or the like, which is written in place wherever it is used.
    pub fn is_scalar(&self, mut id: ZodId) -> bool {
        loop {
            id = match self[id].kind {
                Kind::Typed(_) | Kind::Undefined => return true,
                Kind::Values(ref values, _) => return values.len() < 2,
                Kind::Named(_, inner)
                | Kind::Optional(inner)
                | Kind::NonOptional(inner)
                | Kind::Nullable(inner)
                | Kind::Catch(inner)
                | Kind::Pipe(inner, _)
                | Kind::Default { inner, .. } => inner,
                _ => return false,
            };
        }
    }

    /// Whether it may refuse an object for a key that it does not know.
    pub fn may_refuse_keys(&mut self, id: ZodId) -> bool {
        const MAX_PARTS: usize = 10_000;
        let mut pending = vec![id];
        for _ in 0..MAX_PARTS {
            let Some(id) = pending.pop() else { return false };
            match self.peeled(id).kind {
                Kind::Object(_, Others::Refused) => return true,
                Kind::Object(_, Others::Checked(others)) => match self.peeled(others).kind {
                    Kind::Typed(types) if types.is_empty() => return true,
                    _ => {}
                },
                Kind::Record { key, .. } if !self.peeled(key).takes_any_string() => return true,
                Kind::Union(options) | Kind::Exclusive(options) => pending.extend(options.iter()),
                Kind::Intersection(one, other) | Kind::Pipe(one, other) => pending.extend([one, other]),
                Kind::Optional(inner)
                | Kind::NonOptional(inner)
                | Kind::Nullable(inner)
                | Kind::Default { inner, .. } => pending.push(inner),
                _ => {}
            }
        }
        true
    }

    /// The value of something that Zod's own files declare. Where they declare it tells the version.
    pub(super) fn zod_export(&mut self, symbol: Symbol) -> Value {
        let names = self.names;
        let first = names.declarations(symbol)[0];
        let is_module = matches!(self.program.get(first).kind, DeclarationKind::Namespace { .. });
        let sample = is_module.then(|| names.member(symbol, "string", Meaning::Value)).flatten();
        let file = names.declarations(sample.unwrap_or(symbol))[0].file;
        let exports =
            |name: &str| names.import(file, "", &[name.into()], Meaning::Value, Span::default()).is_ok();
        let is_in = |folder: &str| self.program.path(file).iter().rev().take(3).any(|part| part == folder);
        // Each of these releases is known by a function that it added.
        let added =
            [("creditCard", Version::V4_5), ("invertCodec", Version::V4_4), ("exactOptional", Version::V4_3)];
        let version = match (is_in("v4"), is_in("v3")) {
            (true, _) => added.into_iter().find(|(name, _)| exports(name)).map_or(Version::V4, |(_, it)| it),
            (false, true) => Version::V3_25,
            (false, false) => Version::V3,
        };
        let file_name = self.program.path(first.file).file_name().unwrap_or_default().to_string_lossy();
        let group = file_name.split('.').next().filter(|stem| ["iso", "coerce"].contains(stem));
        // Zod 3 declares `string` as `stringType`, and Zod 4 declares `enum` as `_enum`.
        let name = names.name(symbol).trim_start_matches('_').trim_end_matches("Type");
        let path = match (group, is_module) {
            (group, true) => group.unwrap_or_default().into(),
            (Some(group), false) => format!("{group}.{name}").into(),
            (None, false) => Name::from(name),
        };
        Value::Zod(version, path)
    }
}

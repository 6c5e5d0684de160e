//! One schema as every emitter sees it, with the differences between drafts gone.

use bitflags::bitflags;
use compact_str::CompactString;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::{Native, Origin, SchemaId};

bitflags! {
    /// A set of JSON types.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Types: u8 {
        const STRING = 1;
        const INTEGER = 1 << 1;
        /// Numbers that are not integers.
        const FRACTION = 1 << 2;
        const NUMBER = Self::INTEGER.bits() | Self::FRACTION.bits();
        const BOOLEAN = 1 << 3;
        const ARRAY = 1 << 4;
        const OBJECT = 1 << 5;
        const NULL = 1 << 6;
    }
}

impl Default for Types {
    fn default() -> Self {
        Self::all()
    }
}

impl Types {
    const NAMES: [(&'static str, Self); 7] = [
        ("string", Self::STRING),
        ("number", Self::NUMBER),
        ("integer", Self::INTEGER),
        ("boolean", Self::BOOLEAN),
        ("array", Self::ARRAY),
        ("object", Self::OBJECT),
        ("null", Self::NULL),
    ];

    /// The set that a word of the `type` keyword stands for.
    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|(_, types)| *types)
    }

    /// The words of the `type` keyword for this set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let is_implied = move |types| types == Self::INTEGER && self.contains(Self::NUMBER);
        Self::NAMES
            .into_iter()
            .filter(move |&(_, t)| self.contains(t) && !is_implied(t))
            .map(|(name, _)| name)
    }

    /// The type of a value.
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Null => Self::NULL,
            Value::Bool(_) => Self::BOOLEAN,
            Value::Number(n) if n.as_f64().is_some_and(|n| n.fract() == 0.0) => Self::INTEGER,
            Value::Number(_) => Self::FRACTION,
            Value::String(_) => Self::STRING,
            Value::Array(_) => Self::ARRAY,
            Value::Object(_) => Self::OBJECT,
        }
    }
}

/// A value is valid if it is `null` and the schema is `nullable`, or if it meets every other field.
/// The default accepts everything, like `true`. `false` has no `types`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schema {
    /// `type`; all of them if it is absent.
    pub types: Types,
    /// `nullable: true`, which overrules everything beside it.
    pub nullable: bool,
    /// `enum` and `const`.
    pub values: Option<Vec<Value>>,
    /// `$ref`, `$dynamicRef` or `$recursiveRef`. A schema that is reached in several dynamic scopes is
    /// loaded once for each, so every reference is static. Siblings that the draft ignores are gone.
    pub reference: Option<SchemaId>,
    pub all_of: Vec<SchemaId>,
    /// Empty if absent.
    pub any_of: Vec<SchemaId>,
    /// Empty if absent.
    pub one_of: Vec<SchemaId>,
    pub not: Option<SchemaId>,
    pub condition: Option<Condition>,
    pub format: Option<CompactString>,
    pub number: Option<Box<NumberRules>>,
    pub string: Option<Box<StringRules>>,
    pub array: Option<Box<ArrayRules>>,
    pub object: Option<Box<ObjectRules>>,
    pub discriminator: Option<Box<Discriminator>>,
    pub notes: Option<Box<Notes>>,
    /// Set if it was lowered from TypeScript.
    pub origin: Option<Box<Origin>>,
}

/// `if`, `then` and `else`. A lone `if` is kept, since it can mark properties as evaluated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    pub when: SchemaId,
    pub then: Option<SchemaId>,
    pub otherwise: Option<SchemaId>,
}

/// The keywords that apply to numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NumberRules {
    pub minimum: Option<f64>,
    pub exclusive_minimum: Option<f64>,
    pub maximum: Option<f64>,
    pub exclusive_maximum: Option<f64>,
    pub multiple_of: Option<f64>,
}

/// The keywords that apply to strings. Lengths count code points.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StringRules {
    pub min_length: u64,
    pub max_length: Option<u64>,
    /// As written: it has not been compiled.
    pub pattern: Option<String>,
}

/// The keywords that apply to arrays.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ArrayRules {
    /// `prefixItems`, or `items` as a list.
    pub prefix: Vec<SchemaId>,
    /// The items after the prefix: `items` as one schema, or `additionalItems`.
    pub rest: Option<SchemaId>,
    pub unevaluated: Option<SchemaId>,
    pub contains: Option<Contains>,
    pub min_items: u64,
    pub max_items: Option<u64>,
    pub unique: bool,
}

impl ArrayRules {
    /// How many items an array needs, for `minItems` and for `contains`.
    pub fn least_items(&self) -> u64 {
        self.min_items.max(self.contains.map_or(0, |contains| contains.min))
    }
}

/// `contains`, `minContains` and `maxContains`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contains {
    pub schema: SchemaId,
    pub min: u64,
    pub max: Option<u64>,
    /// Whether matching items count as evaluated, as they do from 2020-12 on.
    pub evaluates: bool,
}

/// The keywords that apply to objects.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ObjectRules {
    pub properties: IndexMap<CompactString, SchemaId, FxBuildHasher>,
    /// Without repeats. A name need not be among the `properties`.
    pub required: Vec<CompactString>,
    /// `patternProperties`. The patterns have not been compiled.
    pub patterns: Vec<(String, SchemaId)>,
    pub additional: Option<SchemaId>,
    pub unevaluated: Option<SchemaId>,
    /// `propertyNames`.
    pub names: Option<SchemaId>,
    /// `dependentRequired`, and the lists in `dependencies`.
    pub dependent_required: Vec<(CompactString, Vec<CompactString>)>,
    /// `dependentSchemas`, and the schemas in `dependencies`.
    pub dependent_schemas: Vec<(CompactString, SchemaId)>,
    pub min_properties: u64,
    pub max_properties: Option<u64>,
}

/// OpenAPI's hint of the property that tells the branches of a union apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Discriminator {
    pub property: CompactString,
    /// The stated `mapping`, without the entries that lead nowhere.
    pub mapping: Vec<(CompactString, SchemaId)>,
    /// `defaultMapping`: the schema of a value whose tag is missing or unknown.
    pub default: Option<SchemaId>,
}

/// The keywords that do not bear on validity. Others are in [`Graph::source`](super::Graph::source).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes {
    pub title: Option<String>,
    pub description: Option<String>,
    pub default: Option<Value>,
    pub deprecated: bool,
    pub read_only: bool,
    pub write_only: bool,
    /// Whether `contentMediaType`, with no `contentEncoding`, says that a string is raw bytes.
    pub is_file: bool,
    /// `contentSchema`, which is not applied but may hold references.
    pub content: Option<SchemaId>,
    /// A `type` that the draft ignores because it stands beside `$ref`.
    pub ignored_types: Option<Types>,
    /// `tsType`: TypeScript to write in place of the schema's own type.
    pub ts_type: Option<String>,
    /// `tsEnumNames`: a name for each of the `values`.
    pub ts_enum_names: Vec<String>,
}

/// The one list of a schema's children, borrowed with `&` or `&mut`.
macro_rules! for_each_child {
    ($schema:ident, $visit:ident, $($borrow:tt)+) => {
        ($($borrow)+ $schema.reference).into_iter().for_each(&mut $visit);
        if let Some(object) = $($borrow)+ $schema.object {
            let ObjectRules { properties, patterns, additional, unevaluated, names, dependent_schemas, .. } =
                $($borrow)+ **object;
            properties.into_iter().for_each(|(_, id)| $visit(id));
            patterns.into_iter().for_each(|(_, id)| $visit(id));
            [additional, unevaluated, names].into_iter().flatten().for_each(&mut $visit);
            dependent_schemas.into_iter().for_each(|(_, id)| $visit(id));
        }
        if let Some(array) = $($borrow)+ $schema.array {
            let ArrayRules { prefix, rest, unevaluated, contains, .. } = $($borrow)+ **array;
            prefix.into_iter().chain(rest).chain(unevaluated).for_each(&mut $visit);
            contains.into_iter().for_each(|Contains { schema, .. }| $visit(schema));
        }
        if let Some(origin) = $($borrow)+ $schema.origin {
            match $($borrow)+ origin.native {
                Some(Native::Map { key, value }) => [key, value].into_iter().for_each(&mut $visit),
                Some(Native::Set { item }) => $visit(item),
                _ => {}
            }
        }
        let Schema { all_of, any_of, one_of, not, condition, .. } = $schema;
        all_of.into_iter().chain(any_of).chain(one_of).chain(not).for_each(&mut $visit);
        if let Some(Condition { when, then, otherwise }) = condition {
            [when].into_iter().chain(then).chain(otherwise).for_each(&mut $visit);
        }
    };
}

impl Schema {
    /// Whether this is `false`.
    pub fn is_never(&self) -> bool {
        self.types.is_empty() && !self.nullable
    }

    /// Whether this is `true`, or has annotations only.
    pub fn is_any(&self) -> bool {
        self.reference.is_none() && !self.constrains()
    }

    /// The target, if this schema accepts just what the target of its reference accepts.
    pub fn alias(&self) -> Option<SchemaId> {
        self.reference.filter(|_| !self.nullable && !self.constrains())
    }

    /// Whether any keyword but the reference can refuse a value.
    fn constrains(&self) -> bool {
        !self.types.is_all() || self.values.is_some() || self.has_combinators() || self.has_typed_rules()
    }

    /// Whether it applies other schemas to every value that it is applied to.
    pub fn combines(&self) -> bool {
        self.reference.is_some() || self.has_combinators()
    }

    fn has_combinators(&self) -> bool {
        !(self.all_of.is_empty() && self.any_of.is_empty() && self.one_of.is_empty())
            || self.not.is_some()
            || self.condition.is_some()
    }

    /// Whether it has a keyword that applies to the values of one type.
    pub fn has_typed_rules(&self) -> bool {
        self.format.is_some()
            || self.number.is_some()
            || self.string.is_some()
            || self.array.is_some()
            || self.object.is_some()
    }

    /// The schemas that it applies to the very value that it is applied to.
    pub fn parts_in_place(&self) -> impl Iterator<Item = SchemaId> {
        let listed = self.all_of.iter().chain(&self.any_of).chain(&self.one_of).copied();
        let condition = self.condition.iter().flat_map(|test| [Some(test.when), test.then, test.otherwise]);
        let dependent = self.object.iter().flat_map(|rules| &rules.dependent_schemas).map(|(_, id)| *id);
        self.reference.into_iter().chain(listed).chain(self.not).chain(condition.flatten()).chain(dependent)
    }

    /// What a value is at run time, if that is not JSON.
    pub fn native(&self) -> Option<&Native> {
        self.origin.as_ref()?.native.as_ref()
    }

    /// Whether its strings are dates: a `Date` in TypeScript, and a `date-time` anywhere else.
    pub fn stands_for_date(&self) -> bool {
        match (&self.origin, self.format.as_deref()) {
            (Some(origin), format) => {
                origin.native == Some(Native::Date) && matches!(format, Some("date" | "date-time"))
            }
            (None, format) => format == Some("date-time"),
        }
    }

    /// Its origin, which is made if it has none.
    pub fn origin_mut(&mut self) -> &mut Origin {
        self.origin.get_or_insert_default()
    }

    pub fn title(&self) -> Option<&str> {
        self.notes.as_ref()?.title.as_deref()
    }

    pub fn description(&self) -> Option<&str> {
        self.notes.as_ref()?.description.as_deref()
    }

    /// Calls `visit` with every schema that this one applies, its reference included.
    pub fn for_each_child(&self, mut visit: impl FnMut(SchemaId)) {
        let mut visit = |id: &SchemaId| visit(*id);
        for_each_child!(self, visit, &);
    }

    /// The same, to change them.
    pub(super) fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut SchemaId)) {
        for_each_child!(self, visit, &mut);
    }
}

/// Equality as JSON Schema has it: `1` is `1.0`, and the order of keys does not count.
pub fn same_value(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_value(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| same_value(a, b)))
        }
        _ => a == b,
    }
}

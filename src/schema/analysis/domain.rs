//! Sets of JSON values, described by whole types and by single values: "any string, or 1, or 2".

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use crate::schema::{Schema, Types};

/// A JSON value other than `null`. Numbers that are equal, such as `1` and `1.0`, are one literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal<'g> {
    Boolean(bool),
    /// The bits of an `f64`, so that it can be hashed.
    Number(u64),
    String(Cow<'g, str>),
    /// An array or an object.
    Nested(&'g Value),
}

impl<'g> Literal<'g> {
    /// `None` for `null`, which is a type of its own.
    pub fn of(value: &'g Value) -> Option<Self> {
        Some(match value {
            Value::Null => return None,
            Value::Bool(flag) => Self::Boolean(*flag),
            // Adding zero turns -0 into 0.
            Value::Number(number) => Self::Number((number.as_f64()? + 0.0).to_bits()),
            Value::String(text) => Self::String(Cow::Borrowed(text)),
            Value::Array(_) | Value::Object(_) => Self::Nested(value),
        })
    }

    pub fn to_value(&self) -> Value {
        /// Up to here an `f64` holds every integer.
        const MAX_EXACT: f64 = (1_u64 << 53) as f64;
        match self {
            Self::Boolean(flag) => (*flag).into(),
            Self::Number(bits) => match f64::from_bits(*bits) {
                whole if whole.fract() == 0.0 && whole.abs() <= MAX_EXACT => (whole as i64).into(),
                number => number.into(),
            },
            Self::String(text) => text.as_ref().into(),
            Self::Nested(value) => (*value).clone(),
        }
    }

    fn types(&self) -> Types {
        match self {
            Self::Boolean(_) => Types::BOOLEAN,
            Self::Number(bits) if f64::from_bits(*bits).fract() == 0.0 => Types::INTEGER,
            Self::Number(_) => Types::FRACTION,
            Self::String(_) => Types::STRING,
            Self::Nested(value) => Types::of(value),
        }
    }
}

/// A set of values in the order of their schema. Enums can be long, so it is hashed and cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Values<'g>(Option<Rc<IndexSet<Literal<'g>, FxBuildHasher>>>);

impl<'g> Values<'g> {
    pub fn iter(&self) -> impl Iterator<Item = &Literal<'g>> {
        self.0.iter().flat_map(|values| values.iter())
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |values| values.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    fn contains(&self, value: &Literal<'g>) -> bool {
        self.0.as_ref().is_some_and(|values| values.contains(value))
    }
}

impl<'g> FromIterator<Literal<'g>> for Values<'g> {
    fn from_iter<I: IntoIterator<Item = Literal<'g>>>(values: I) -> Self {
        Self(Some(IndexSet::from_iter(values)).filter(|values| !values.is_empty()).map(Rc::new))
    }
}

/// All values of the `types` except the `excluded` ones, and in addition the `values`. The default is everything.
#[derive(Clone, Debug, Default)]
pub struct Domain<'g> {
    pub types: Types,
    pub values: Values<'g>,
    excluded: Values<'g>,
}

impl<'g> Domain<'g> {
    pub fn of_types(types: Types) -> Self {
        Self { types, ..Self::default() }
    }

    pub fn of_values(values: Values<'g>) -> Self {
        Self { types: Types::empty(), values, excluded: Values::default() }
    }

    /// Holds all that any of `domains` holds.
    pub(super) fn union<'d>(domains: impl Iterator<Item = &'d Self> + Clone) -> Self
    where
        'g: 'd,
    {
        let types = domains.clone().map(|domain| domain.types).collect();
        Self { types, ..Self::of_values(domains.flat_map(|domain| domain.values.iter().cloned()).collect()) }
    }

    /// What a schema's own `type`, `enum` and `const` allow.
    pub(super) fn stated_by(schema: &'g Schema) -> Self {
        let Some(values) = &schema.values else { return Self::of_types(schema.types) };
        let null = if values.iter().any(Value::is_null) { Types::NULL } else { Types::empty() };
        let values =
            values.iter().filter_map(Literal::of).filter(|value| schema.types.contains(value.types()));
        Self { types: schema.types & null, values: values.collect(), excluded: Values::default() }
    }

    /// What a schema's own `type`, `enum` and `const` refuse.
    pub fn refused_by(schema: &'g Schema) -> Self {
        let Self { types, values, .. } = Self::stated_by(schema);
        let mut refused = Self::of_types(!types);
        let flags = [true, false].map(Literal::Boolean);
        if flags.iter().any(|flag| values.contains(flag)) {
            refused.types -= Types::BOOLEAN;
            refused.values = flags.into_iter().filter(|flag| !values.contains(flag)).collect();
        }
        Self { excluded: values, ..refused }
    }

    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.values.is_empty()
    }

    /// The types of all its values, the single ones included.
    pub fn all_types(&self) -> Types {
        self.types | self.values.iter().map(Literal::types).collect()
    }

    /// Whether it holds only single values, and perhaps `null`.
    pub fn is_list(&self) -> bool {
        (self.types - Types::NULL).is_empty()
    }

    /// Whether it is a list of values that JavaScript's `===` can compare.
    pub fn is_list_of_scalars(&self) -> bool {
        self.is_list() && !self.values.iter().any(|value| matches!(value, Literal::Nested(_)))
    }

    /// Its single values, and last `null` if it holds that.
    pub fn listed(&self) -> impl Iterator<Item = Value> {
        self.values
            .iter()
            .map(Literal::to_value)
            .chain(self.types.contains(Types::NULL).then_some(Value::Null))
    }

    /// Whether it certainly shares no value with `other`.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        // Arrays and objects that are equal in JSON Schema can be different literals: `[1]` and `[1.0]`.
        let may_hold = |domain: &Self, value: &Literal<'g>| match value {
            Literal::Nested(_) => domain.all_types().contains(value.types()),
            _ => domain.admits(value),
        };
        !self.types.intersects(other.types)
            && !self.values.iter().any(|value| may_hold(other, value))
            && !other.values.iter().any(|value| may_hold(self, value))
    }

    pub fn admits(&self, value: &Literal<'g>) -> bool {
        self.types.contains(value.types()) && !self.excluded.contains(value) || self.values.contains(value)
    }

    /// Whether every value of `other` is one of these.
    pub fn covers(&self, other: &Self) -> bool {
        let is_everything = self.types.is_all() && self.excluded.is_empty();
        is_everything
            || self.types.contains(other.types) && other.values.iter().all(|value| self.admits(value))
    }

    pub fn intersect(&mut self, other: &Self) {
        self.values = if self.values.is_empty() && other.values.iter().all(|value| self.admits(value)) {
            other.values.clone()
        } else {
            let own = self.values.iter().filter(|value| other.admits(value));
            own.chain(other.values.iter().filter(|value| self.admits(value))).cloned().collect()
        };
        self.types &= other.types;
        if !self.types.is_empty() && !other.excluded.is_empty() {
            self.excluded = self.excluded.iter().chain(other.excluded.iter()).cloned().collect();
        }
    }
}

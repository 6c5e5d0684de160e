//! JSON values that hold no others, in a form that can be sorted and hashed.

use compact_str::CompactString;
use serde_json::Value;

use crate::schema::Types;

/// A finite number. `1` and `1.0` are equal, and so are `0` and `-0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(u64);

impl Number {
    pub fn new(number: f64) -> Self {
        Self((number + 0.0).to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scalar {
    Null,
    Boolean(bool),
    Number(Number),
    String(CompactString),
}

impl Scalar {
    /// `None` for an array or an object.
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Null => Some(Self::Null),
            Value::Bool(flag) => Some(Self::Boolean(*flag)),
            Value::Number(number) => number.as_f64().map(|number| Self::Number(Number::new(number))),
            Value::String(text) => Some(Self::String(text.into())),
            Value::Array(_) | Value::Object(_) => None,
        }
    }

    pub fn types(&self) -> Types {
        match self {
            Self::Null => Types::NULL,
            Self::Boolean(_) => Types::BOOLEAN,
            Self::Number(number) if number.get().fract() == 0.0 => Types::INTEGER,
            Self::Number(_) => Types::FRACTION,
            Self::String(_) => Types::STRING,
        }
    }

    pub fn to_value(&self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Boolean(flag) => (*flag).into(),
            Self::Number(number) => match number.get() {
                whole if whole.fract() == 0.0 && whole.abs() < 1e18 => (whole as i64).into(),
                other => other.into(),
            },
            Self::String(text) => text.as_str().into(),
        }
    }
}

//! The operators, and the few functions of the standard library, that bounds and lists of values are commonly made with.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::{Interpreter, Value};
use crate::typescript::syntax::{BinaryOperator, Name};

/// `Number.MAX_SAFE_INTEGER`
pub(super) const MAX_SAFE_INTEGER: f64 = ((1u64 << 53) - 1) as f64;

/// A value that `===` compares by its content.
fn scalar(value: &Value) -> Option<Json> {
    value.json().filter(|it| !it.is_array() && !it.is_object())
}

pub(super) fn text_method(text: &str, name: &str) -> Option<Value> {
    Some(Value::String(match name {
        "toLowerCase" => text.to_lowercase().into(),
        "toUpperCase" => text.to_uppercase().into(),
        _ => return None,
    }))
}

pub(super) fn binary(operator: BinaryOperator, left: &Value, right: &Value) -> Option<Value> {
    use BinaryOperator::*;
    let is_equal = || match (left, right) {
        (Value::Undefined, other) | (other, Value::Undefined) => {
            other.is_truthy().map(|_| matches!(other, Value::Undefined))
        }
        _ => scalar(left).zip(right.json()).map(|(a, b)| a == b),
    };
    Some(match (operator, left, right) {
        (StrictEquality, ..) => Value::Boolean(is_equal()?),
        (StrictInequality, ..) => Value::Boolean(!is_equal()?),
        (_, &Value::Number(left), &Value::Number(right)) => match operator {
            LessThan => Value::Boolean(left < right),
            LessEqualThan => Value::Boolean(left <= right),
            GreaterThan => Value::Boolean(left > right),
            GreaterEqualThan => Value::Boolean(left >= right),
            _ => Value::Number(crate::typescript::types::arithmetic(operator, left, right)?),
        },
        (Addition, Value::String(_), _) | (Addition, _, Value::String(_)) => {
            Value::String(left.printed()? + &right.printed()?)
        }
        _ => return None,
    })
}

pub(super) fn property(object: &Value, name: &str) -> Option<Value> {
    Some(match (object, name) {
        (Value::List(items), "length") => Value::Number(items.len() as f64),
        (Value::List(items), _) => {
            items.get(name.parse::<usize>().ok()?).cloned().unwrap_or(Value::Undefined)
        }
        (Value::String(text), "length") => Value::Number(text.encode_utf16().count() as f64),
        (Value::Regex { source, .. }, "source") => Value::String(source.clone()),
        (Value::Global(path), _) => match (path.as_str(), name) {
            ("Number", "MAX_SAFE_INTEGER") => Value::Number(MAX_SAFE_INTEGER),
            ("Number", "MIN_SAFE_INTEGER") => Value::Number(-MAX_SAFE_INTEGER),
            ("Number", "MAX_VALUE") => Value::Number(f64::MAX),
            ("Number", "POSITIVE_INFINITY") => Value::Number(f64::INFINITY),
            ("Array" | "Math" | "Object", _) => Value::Global(format!("{path}.{name}").into()),
            _ => return None,
        },
        _ => return None,
    })
}

impl Interpreter<'_> {
    pub(super) fn global_function(&mut self, path: &str, arguments: &[Value]) -> Option<Value> {
        let numbers = || arguments.iter().map(Value::number).collect::<Option<Vec<_>>>();
        Some(match (path, arguments) {
            ("RegExp", [Value::String(source), flags @ ..]) => {
                let flags = flags.first().map_or(Some(""), Value::text)?;
                Value::Regex { source: source.clone(), flags: flags.into() }
            }
            ("RegExp", [value @ Value::Regex { .. }]) | ("Object.freeze", [value]) => value.clone(),
            ("Array.from", [list @ Value::List(_)]) => list.clone(),
            // A set is only ever spread into a list, so it can be one.
            ("Set", [Value::List(items)]) => {
                self.spend(items.len())?;
                let (mut seen, mut distinct) = (FxHashSet::default(), Vec::new());
                for item in items.iter() {
                    distinct.extend(seen.insert(scalar(item)?).then(|| item.clone()));
                }
                Value::List(distinct.into())
            }
            ("Math.pow", [base, exponent]) => Value::Number(base.number()?.powf(exponent.number()?)),
            ("Math.min", _) => Value::Number(numbers()?.into_iter().reduce(f64::min)?),
            ("Math.max", _) => Value::Number(numbers()?.into_iter().reduce(f64::max)?),
            ("Object.fromEntries", [Value::List(pairs)]) => {
                self.spend(pairs.len())?;
                let entry =
                    |pair: &Value| Some((pair.list()?.first()?.printed()?, pair.list()?.get(1)?.clone()));
                Value::object(pairs.iter().map(entry).collect::<Option<Vec<_>>>()?)
            }
            (_, [Value::Object(entries, enumeration)]) => {
                self.spend(entries.len())?;
                // A numeric enum also maps each number back to its name.
                if enumeration.is_some() && entries.values().any(|entry| entry.value.text().is_none()) {
                    return None;
                }
                let item = |name: &Name, value: &Value| match path {
                    "Object.keys" => Some(Value::String(name.clone())),
                    "Object.values" => Some(value.clone()),
                    "Object.entries" => {
                        Some(Value::List([Value::String(name.clone()), value.clone()].into()))
                    }
                    _ => None,
                };
                item(&Name::default(), &Value::Undefined)?;
                Value::List(entries.iter().filter_map(|(name, entry)| item(name, &entry.value)).collect())
            }
            _ => return None,
        })
    }

    /// None if a value is unknown, since it may be a list.
    fn flattened(&mut self, values: &[Value]) -> Option<Value> {
        let mut all = Vec::new();
        for value in values {
            value.is_truthy()?;
            let items = value.list().unwrap_or(std::slice::from_ref(value));
            self.spend(items.len())?;
            all.extend_from_slice(items);
        }
        Some(Value::List(all.into()))
    }

    pub(super) fn list_method(
        &mut self,
        items: &Rc<[Value]>,
        name: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        self.spend(items.len())?;
        Some(match (name, arguments) {
            ("map" | "filter", [Value::Function(function)]) => {
                let mut results = Vec::with_capacity(items.len());
                for (index, item) in items.iter().enumerate() {
                    let given = [item.clone(), Value::Number(index as f64), Value::List(items.clone())];
                    let result = self.apply(function, &given)?;
                    match name {
                        "map" => results.push(result),
                        _ => results.extend(result.is_truthy()?.then(|| item.clone())),
                    }
                }
                Value::List(results.into())
            }
            ("flatMap", _) => {
                let lists = self.list_method(items, "map", arguments)?;
                self.flattened(lists.list()?)?
            }
            ("flat", []) => self.flattened(items)?,
            ("concat", _) => self.flattened(&[&[Value::List(items.clone())], arguments].concat())?,
            ("includes", [wanted]) => {
                let all = items.iter().map(scalar).collect::<Option<Vec<_>>>()?;
                Value::Boolean(all.contains(&scalar(wanted)?))
            }
            ("join", [Value::String(separator)]) => {
                let texts = items.iter().map(Value::printed).collect::<Option<Vec<_>>>()?;
                self.spend(texts.iter().map(|text| text.len() + separator.len()).sum::<usize>() / 16)?;
                Value::String(texts.join(separator.as_str()).into())
            }
            _ => return None,
        })
    }
}

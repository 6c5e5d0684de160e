//! Turns an object of settings into a typed struct, and says which key is at fault.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::pointer_to;
use crate::diagnostic::{Diagnostic, Kind};

/// A wrong value (an error) or an unknown key (a warning), for the caller to place at its line.
#[derive(Clone, Debug)]
pub struct Fault {
    /// A JSON pointer from the object of settings.
    pub pointer: String,
    pub diagnostic: Diagnostic,
}

impl Fault {
    pub fn wrong_value(pointer: String, cause: impl std::fmt::Display) -> Self {
        let key = pointer.trim_start_matches('/').replace('/', ".");
        Self {
            pointer,
            diagnostic: Diagnostic::new(Kind::InvalidConfig, format!("wrong value for `{key}`: {cause}")),
        }
    }

    pub fn unknown_key<'a>(parent: &str, key: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let diagnostic = Diagnostic::new(Kind::InvalidConfig, format!("unknown key `{key}`"));
        Self { pointer: pointer_to(parent, key), diagnostic: diagnostic.suggest(key, known).into_warning() }
    }
}

/// The settings and a warning for each unknown key, or the first wrong value.
pub type Checked<T> = Result<(T, Vec<Fault>), Fault>;

/// Every key of `T` must be optional, and must appear when `T::default()` is serialized.
pub fn read<T: Default + Serialize + DeserializeOwned>(given: &Map<String, Value>) -> Checked<T> {
    if given.is_empty() {
        return Ok((T::default(), Vec::new()));
    }
    let settings = T::deserialize(given).map_err(|error| find_wrong_value::<T>(given, &error))?;
    let mut unknown = Vec::new();
    if let Ok(Value::Object(known)) = serde_json::to_value(T::default()) {
        find_unknown(given, &known, "", &mut unknown);
    }
    Ok((settings, unknown))
}

/// Finds the key at fault by trying each one alone, because serde loses the path in flattened structs.
fn find_wrong_value<T: DeserializeOwned>(given: &Map<String, Value>, whole: &serde_json::Error) -> Fault {
    let alone = |key: &String, value: Value| Map::from_iter([(key.clone(), value)]);
    let error_for = |key, value| T::deserialize(&alone(key, value)).err();
    for (key, value) in given {
        let Some(error) = error_for(key, value.clone()) else { continue };
        let pointer = pointer_to("", key);
        let members = value.as_object().filter(|_| error_for(key, Map::new().into()).is_none());
        let inner = members.into_iter().flatten().find_map(|(inner, value)| {
            let error = error_for(key, alone(inner, value.clone()).into())?;
            Some(Fault::wrong_value(pointer_to(&pointer, inner), error))
        });
        return inner.unwrap_or_else(|| Fault::wrong_value(pointer, error));
    }
    Fault::wrong_value(String::new(), whole)
}

fn find_unknown(
    given: &Map<String, Value>,
    known: &Map<String, Value>,
    pointer: &str,
    found: &mut Vec<Fault>,
) {
    for (key, value) in given {
        match (value, known.get(key)) {
            (_, None) => found.push(Fault::unknown_key(pointer, key, known.keys().map(String::as_str))),
            (Value::Object(given), Some(Value::Object(known))) if !known.is_empty() => {
                find_unknown(given, known, &pointer_to(pointer, key), found);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;
    use serde_json::json;

    use super::*;

    #[derive(Debug, Default, Serialize, Deserialize)]
    #[serde(default)]
    struct Outer {
        name: String,
        inner: Inner,
    }

    #[derive(Debug, Default, Serialize, Deserialize)]
    #[serde(default)]
    struct Inner {
        strict: bool,
    }

    fn read_outer(given: Value) -> Checked<Outer> {
        read(given.as_object().unwrap())
    }

    #[test]
    fn an_unknown_key_is_a_warning_at_its_pointer() {
        let (settings, unknown) = read_outer(json!({"name": "a", "inner": {"strikt": true}})).unwrap();
        assert_eq!((settings.name.as_str(), unknown.len()), ("a", 1));
        assert_eq!(unknown[0].pointer, "/inner/strikt");
        assert_eq!(unknown[0].diagnostic.help.as_deref(), Some("did you mean `strict`?"));
    }

    #[test]
    fn a_wrong_value_is_an_error_at_the_innermost_key() {
        assert_eq!(
            read_outer(json!({"name": "a", "inner": {"strict": 1}})).unwrap_err().pointer,
            "/inner/strict"
        );
        assert_eq!(read_outer(json!({"name": {"first": "a"}})).unwrap_err().pointer, "/name");
    }
}

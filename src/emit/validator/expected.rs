//! Words for what a check takes, as the `expected` of an issue has them: `string | null`, `"a" | "b"`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::check::{Check, NativeCheck, Part, Plan};

/// How many alternatives are spelled out.
const MOST_EXPECTED: usize = 12;

/// How many keys describe an object that has no name.
const MOST_KEYS: usize = 4;

impl Plan<'_> {
    pub fn expected(&self, check: &Check) -> String {
        alternatives(self.expected_words(check))
    }

    /// Tells one branch of a union from others of its JSON type: by its name, or an object without one by its keys.
    pub fn description(&self, check: &Check) -> String {
        let function = check.as_call().map(|function| &self[function]);
        if let Some(label) = function.and_then(|function| function.label.clone()) {
            return label;
        }
        let body = function.map_or(check, |function| &function.body);
        let Some(object) = body.object.as_deref().filter(|object| !object.fields.is_empty()) else {
            return self.expected(check);
        };
        let keys = self
            .fields(object)
            .map(|field| format!("{}{}", field.key, if field.required { "" } else { "?" }));
        let mut keys: Vec<_> = keys.take(MOST_KEYS + 1).collect();
        keys.iter_mut().skip(MOST_KEYS).for_each(|key| *key = "...".to_owned());
        format!("{{ {} }}", keys.join(", "))
    }

    pub fn expected_words(&self, check: &Check) -> Vec<String> {
        if let Some(words) = self.native_words(check) {
            return words.into_iter().chain(check.nullable.then(|| "null".to_owned())).collect();
        }
        if let Some(values) = check.values.as_ref().filter(|_| !check.nullable) {
            return values.iter().take(MOST_EXPECTED + 1).map(|value| brief(value)).collect();
        }
        if let Some(domain) = check.domain.as_ref().filter(|domain| domain.is_list_of_scalars()) {
            return domain.listed().take(MOST_EXPECTED + 1).map(|value| brief(&value)).collect();
        }
        if let Some(function) = check.as_call() {
            return self.expected_words(&self[function].body);
        }
        let types = match &check.domain {
            Some(domain) if !check.takes_date => domain.all_types(),
            _ => check.types,
        };
        if types.is_all() {
            return vec!["any value".to_owned()];
        }
        check.takes_date.then_some("Date").into_iter().chain(types.names()).map(str::to_owned).collect()
    }

    /// The words for a value that is not JSON, or for a union that has one. Its schema would name a JSON type.
    fn native_words(&self, check: &Check) -> Option<Vec<String>> {
        match (check.native.as_deref(), &check.parts[..]) {
            (Some(NativeCheck::BigInt { values: Some(values), .. }), _) => Some(
                values
                    .iter()
                    .filter(|value| value.is_number())
                    .map(|value| format!("{}n", brief(value)))
                    .collect(),
            ),
            (Some(native), _) => Some(vec![native.name().to_owned()]),
            (None, [Part::Union(union)]) if union.has_natives && !check.has_own_rules() => {
                let words = union.branches.iter().flat_map(|branch| self.expected_words(&branch.check));
                Some(words.collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect())
            }
            (None, [Part::Call(function)]) if !check.has_own_rules() => {
                self.native_words(&self[*function].body)
            }
            (None, _) => None,
        }
    }
}

pub fn alternatives(words: impl IntoIterator<Item = String>) -> String {
    let distinct: IndexSet<String, FxBuildHasher> = words.into_iter().collect();
    let mut words: Vec<&str> = distinct.iter().map(String::as_str).take(MOST_EXPECTED).collect();
    if distinct.len() > MOST_EXPECTED {
        words.push("...");
    }
    if words.is_empty() { "never".to_owned() } else { words.join(" | ") }
}

/// A value as JSON, cut short.
pub fn brief(value: &Value) -> String {
    let text = value.as_f64().map_or_else(|| value.to_string(), crate::data::format_number);
    if text.len() <= 64 { text } else { format!("{}...", &text[..text.floor_char_boundary(60)]) }
}

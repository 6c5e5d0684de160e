//! `compare: value`: two schemas are the same if they differ only in layout, and in the order of their keys and
//! of `required`, `enum` and `type`.

mod align;
mod edit;

use serde_json::Value;

use super::pointer_to;
use super::role::Role;
use align::{Node, Pairing};
pub use edit::edit_json;

pub fn is_same(old: &Value, new: &Value) -> bool {
    Node::root(old).digest() == Node::root(new).digest()
}

/// A value that was removed, added or replaced.
#[derive(Debug, PartialEq)]
pub struct Difference<'a> {
    pub pointer: String,
    pub old: Option<&'a Value>,
    pub new: Option<&'a Value>,
}

/// The smallest values that differ, in the order of `old`.
pub fn differences<'a>(old: &'a Value, new: &'a Value) -> Vec<Difference<'a>> {
    let mut found = Vec::new();
    collect(String::new(), Node::root(old), Node::root(new), &mut found);
    found
}

fn collect<'a>(pointer: String, old: Node<'a>, new: Node<'a>, found: &mut Vec<Difference<'a>>) {
    let Some(pairings) = align::children(old, new) else {
        let differs = old.digest() != new.digest();
        return found.extend(differs.then_some(Difference {
            pointer,
            old: Some(old.value),
            new: Some(new.value),
        }));
    };
    let below = |child: &Node| match child.key {
        Some(key) => pointer_to(&pointer, key),
        None if old.role == Role::Set => pointer.clone(),
        None => format!("{pointer}/{}", child.index),
    };
    for pairing in pairings {
        match pairing {
            Pairing::Kept(old, new) => collect(below(&new), old, new, found),
            Pairing::Removed(old) => {
                found.push(Difference { pointer: below(&old), old: Some(old.value), new: None })
            }
            Pairing::Added(new) => {
                found.push(Difference { pointer: below(&new), old: None, new: Some(new.value) })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn order_means_nothing_in_keys_required_enum_and_type() {
        let old = json!({ "required": ["a", "b"], "properties": { "default": { "type": ["null", "number"], "enum": [1.0, null] } } });
        let new = json!({ "properties": { "default": { "enum": [null, 1], "type": ["number", "null"] } }, "required": ["b", "a"] });
        assert!(is_same(&old, &new));
        assert_eq!(differences(&old, &new), []);
    }

    #[test]
    fn order_counts_everywhere_else() {
        let schemas: [fn(Value) -> Value; 5] = [
            |list| json!({ "items": list }),
            |list| json!({ "default": { "required": list } }),
            |list| json!({ "const": { "a": { "type": list } } }),
            |list| json!({ "enum": [list] }),
            |list| json!({ "enum": list, "enumDescriptions": ["one", "two"] }),
        ];
        for schema in schemas {
            let (old, new) = (schema(json!([true, false])), schema(json!([false, true])));
            assert!(!is_same(&old, &new) && !differences(&old, &new).is_empty(), "{old}");
        }
    }

    #[test]
    fn a_difference_names_the_smallest_value() {
        let old = json!({ "anyOf": [{ "const": 1 }, { "title": "a" }], "required": ["a", "b"] });
        let new = json!({ "anyOf": [{ "const": 0 }, { "const": 1 }, { "title": "b" }], "required": ["b"] });
        let found: Vec<_> =
            differences(&old, &new).iter().map(|it| json!([it.pointer, it.old, it.new])).collect();
        let expected = json!([["/anyOf/0", null, { "const": 0 }], ["/anyOf/2/title", "a", "b"], ["/required", "a", null]]);
        assert_eq!(Value::from(found), expected);
    }
}

//! Keeps a mistyped JSDoc tag from making the schema invalid.

use serde_json::Value;

use super::Walker;
use super::docs::Tag;
use crate::typescript::error;
use crate::typescript::resolve::is_in_node_modules;

/// Whether `value` can stand under `type`.
pub fn is_type_name(value: &Value) -> bool {
    match value {
        Value::String(name) => {
            matches!(name.as_str(), "string" | "number" | "integer" | "boolean" | "null" | "array" | "object")
        }
        Value::Array(names) => names.iter().all(|name| name.is_string() && is_type_name(name)),
        _ => false,
    }
}

/// The value of `keyword`, which was parsed from `text`. One that the keyword cannot have gets a warning, unless
/// it is in an installed package, and is left out.
pub fn checked(walker: &mut Walker, tag: &Tag, keyword: &str, value: Value, text: &str) -> Option<Value> {
    let expected = match keyword {
        "pattern" | "format" | "title" | "description" | "$comment" | "$ref" | "$id"
            if !value.is_string() =>
        {
            return Some(text.into());
        }
        "uniqueItems" | "additionalProperties" if text.is_empty() => return Some(true.into()),
        "examples" if !value.is_array() => return Some(vec![value].into()),
        "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" if !value.is_number() => "a number",
        "multipleOf" if value.as_f64().is_none_or(|divisor| divisor <= 0.0) => "a number above 0",
        "minLength" | "maxLength" | "minItems" | "maxItems" | "minProperties" | "maxProperties"
            if !value.is_u64() =>
        {
            "a whole number"
        }
        "uniqueItems" if !value.is_boolean() => "`true` or `false`",
        "enum" | "required" if !value.is_array() => "a list",
        "type" if !is_type_name(&value) => "one of JSON Schema's types",
        "items" if value.is_array() => return Some(value),
        "items" | "contains" | "additionalProperties" | "propertyNames" | "if" | "then" | "else"
            if !value.is_object() && !value.is_boolean() =>
        {
            "a schema"
        }
        _ => return Some(value),
    };
    if !is_in_node_modules(walker.program.path(tag.file)) {
        walker.warn(
            error(format!("`@{}` is left out, because it takes {expected}", tag.name))
                .at(walker.locate_tag(tag)),
        );
    }
    None
}

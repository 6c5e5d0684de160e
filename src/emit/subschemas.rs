//! Walks a schema that has been written as JSON, for the formats whose readers know only part of JSON Schema.

use serde_json::Value;

use crate::data::Members;

/// Calls `visit` with each schema that stands directly in `schema`, and the keyword that holds it.
pub fn for_each(schema: &mut Members, mut visit: impl FnMut(&str, &mut Value)) {
    for (keyword, value) in schema {
        match (keyword.as_str(), value) {
            (
                "properties" | "patternProperties" | "dependencies" | "dependentSchemas",
                Value::Object(members),
            ) => {
                members.values_mut().for_each(|member| visit(keyword, member));
            }
            ("allOf" | "anyOf" | "oneOf" | "items" | "prefixItems", Value::Array(items)) => {
                items.iter_mut().for_each(|item| visit(keyword, item));
            }
            (
                "items"
                | "additionalItems"
                | "unevaluatedItems"
                | "contains"
                | "additionalProperties"
                | "unevaluatedProperties"
                | "propertyNames"
                | "not"
                | "if"
                | "then"
                | "else",
                value,
            ) => visit(keyword, value),
            _ => {}
        }
    }
}

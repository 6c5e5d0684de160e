//! What a value in a JSON Schema or an OpenAPI document stands for, as far as the keys above it tell.
//!
//! `required` is a keyword in a schema, a property's name under `properties`, and plain data under `default`.

use serde_json::Value;

use super::Members;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A schema, a list of them, or another object whose keys are keywords.
    Schema,
    /// An object whose keys are names that the user chose, such as `properties`.
    Names,
    /// A list of data whose order means nothing, such as `required`.
    Set,
    /// An instance, such as a `default`.
    Data,
}

impl Role {
    /// The role of the member `key` of an object in this role.
    pub fn of_member(self, key: &str, object: &Members) -> Self {
        match (self, key) {
            (Self::Set | Self::Data, _) => Self::Data,
            (Self::Names, _) => Self::Schema,
            (_, "const" | "default" | "defaultSnippets" | "example" | "examples") => Self::Data,
            (_, "enum") if has_parallel_list(object) => Self::Data,
            (_, "enum" | "required" | "type") => Self::Set,
            (_, "properties" | "patternProperties" | "definitions" | "$defs") => Self::Names,
            (_, "dependencies" | "dependentSchemas" | "dependentRequired" | "namedArgs") => Self::Names,
            (_, "schemas" | "parameters" | "requestBodies" | "responses" | "response") => Self::Names,
            _ => Self::Schema,
        }
    }

    /// The role of the items of a list in this role.
    pub fn of_items(self) -> Self {
        match self {
            Self::Schema | Self::Names => Self::Schema,
            Self::Set | Self::Data => Self::Data,
        }
    }
}

/// `enumDescriptions`, `tsEnumNames` and `x-enum-varnames` pair their items with those of `enum` by order.
fn has_parallel_list(schema: &Members) -> bool {
    let is_parallel = |(key, value): (&String, &Value)| {
        key != "enum" && value.is_array() && key.to_ascii_lowercase().contains("enum")
    };
    schema.iter().any(is_parallel)
}

/// Visits the keywords of each schema in a document, the inner ones first.
pub fn for_each_schema(document: &mut Value, visit: &mut impl FnMut(&mut Members)) {
    fn walk(value: &mut Value, role: Role, visit: &mut impl FnMut(&mut Members)) {
        match value {
            _ if matches!(role, Role::Data | Role::Set) => {}
            Value::Array(items) => items.iter_mut().for_each(|item| walk(item, role.of_items(), visit)),
            Value::Object(members) => {
                let roles: Vec<_> = members.keys().map(|key| role.of_member(key, members)).collect();
                members.values_mut().zip(roles).for_each(|(value, role)| walk(value, role, visit));
                if role == Role::Schema {
                    visit(members);
                }
            }
            _ => {}
        }
    }
    walk(document, Role::Schema, visit);
}

//! Reads the JSON that is being adapted for Fastify, following references into the shared schema's definitions.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use crate::data::Members;
use crate::schema::Types;

pub struct Shared<'a> {
    /// With a key of `definitions`, it makes a `$ref`.
    pub prefix: &'a str,
    /// As they were before any was adapted.
    pub definitions: Members,
}

impl Shared<'_> {
    pub fn referred<'m>(&self, schema: &'m Members) -> Option<&'m str> {
        schema.get("$ref")?.as_str()?.strip_prefix(self.prefix)
    }

    /// The definition that a schema refers to, or else the schema.
    pub fn resolve<'s>(&'s self, schema: &'s Value) -> &'s Value {
        schema.as_object().and_then(|schema| self.definitions.get(self.referred(schema)?)).unwrap_or(schema)
    }

    /// A schema, and all that it reaches through `$ref` and the lists under `keywords`.
    pub fn parts<'s>(&'s self, schema: &'s Members, keywords: &[&str]) -> Vec<&'s Members> {
        let (mut parts, mut seen, mut next) = (vec![schema], FxHashSet::default(), 0);
        while let Some(&part) = parts.get(next) {
            next += 1;
            let name = self.referred(part).filter(|name| seen.insert(*name));
            let listed = keywords.iter().filter_map(|keyword| part.get(*keyword)?.as_array()).flatten();
            let target = name.and_then(|name| self.definitions.get(name));
            parts.extend(target.into_iter().chain(listed).filter_map(Value::as_object));
        }
        parts
    }
}

/// All of them if there is no `type`.
pub fn stated_types(schema: &Members) -> Types {
    let named = |name: &Value| Types::named(name.as_str()?);
    match schema.get("type") {
        Some(Value::Array(names)) => names.iter().filter_map(named).collect(),
        name => name.and_then(named).unwrap_or_default(),
    }
}

pub fn required_keys(schema: &Members) -> impl Iterator<Item = &str> {
    schema.get("required").and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
}

/// The schemas under `properties` or `patternProperties`.
pub fn entries<'s>(
    schema: &'s Members,
    keyword: &str,
) -> impl Iterator<Item = (&'s String, &'s Value)> + use<'s> {
    schema.get(keyword).and_then(Value::as_object).into_iter().flatten()
}

pub fn is_scalar(schema: &Members) -> bool {
    !stated_types(schema).intersects(Types::ARRAY | Types::OBJECT) || schema.contains_key("const")
}

/// The `type` keyword for these types, or nothing if they are all or none.
pub fn of_types(types: Types) -> Members {
    let names = match types.names().collect::<Vec<_>>()[..] {
        _ if types.is_all() || types.is_empty() => None,
        [name] => Some(json!(name)),
        ref names => Some(json!(names)),
    };
    names.map(|names| ("type".to_owned(), names)).into_iter().collect()
}

//! The definitions of the shared schema, and what a schema says together with those that it refers to.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde_json::Value;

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

    pub fn outline<'s>(&'s self, schema: &'s Value) -> Outline<'s> {
        let parts_of =
            |schema: &'s Value| schema.as_object().map_or(Vec::new(), |own| self.parts(own, &["allOf"]));
        let parts = parts_of(schema);
        let mut properties = IndexMap::<&str, Vec<_>>::new();
        for (key, property) in parts.iter().flat_map(|part| entries(part, "properties")) {
            properties.entry(key).or_default().extend(parts_of(property));
        }
        let tags = properties.into_iter().filter_map(|(key, parts)| Some((key, common_values(&parts)?)));
        let values = common_values(&parts);
        let listed = values.iter().map(|values| values.iter().map(|value| Types::of(value)).collect());
        Outline {
            types: parts
                .iter()
                .map(|part| stated_types(part))
                .chain(listed)
                .fold(Types::all(), Types::intersection),
            tags: tags.collect(),
            required: parts.iter().flat_map(|part| required_keys(part)).collect(),
            values,
        }
    }
}

/// What tells a branch of a union from the others. It may take in too many values, never too few.
pub struct Outline<'s> {
    pub types: Types,
    pub values: Option<Vec<&'s Value>>,
    /// The properties that list their values.
    pub tags: IndexMap<&'s str, Vec<&'s Value>>,
    pub required: Vec<&'s str>,
}

fn common_values<'s>(parts: &[&'s Members]) -> Option<Vec<&'s Value>> {
    let listed = |part: &&'s Members| match part.get("const") {
        Some(value) => Some(vec![value]),
        None => Some(part.get("enum")?.as_array()?.iter().collect()),
    };
    parts.iter().filter_map(listed).reduce(|mut values, others| {
        values.retain(|value| others.iter().any(|other| crate::schema::same_value(value, other)));
        values
    })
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

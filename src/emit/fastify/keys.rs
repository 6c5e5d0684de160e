//! Declares an object's keys in the way that Fastify's serializer and Ajv's strict mode need.

use regress::{Regex, escape};
use serde_json::{Value, json};

use super::shared::{Shared, entries, required_keys, stated_types};
use crate::data::Members;
use crate::schema::Types;

/// The serializer writes only the keys that a schema declares. It would empty a free-form object, and drop a
/// key that is only `required`.
pub fn keep_in_responses(schema: &mut Members, shared: &Shared) {
    // The definition that it refers to is adapted separately.
    if schema.contains_key("$ref") {
        return;
    }
    let parts = shared.parts(schema, &["allOf"]);
    if parts.iter().any(|part| part.contains_key("additionalProperties")) {
        return;
    }
    let is_object = |part: &&Members| part.contains_key("type") && stated_types(part).contains(Types::OBJECT);
    let declares_keys = |part: &&Members| {
        part.contains_key("additionalProperties")
            || entries(part, "properties").chain(entries(part, "patternProperties")).next().is_some()
    };
    if parts.iter().any(is_object)
        && !shared.parts(schema, &["allOf", "anyOf", "oneOf"]).iter().any(declares_keys)
    {
        schema.insert("additionalProperties".into(), true.into());
        return;
    }
    let is_declared = |key: &str| {
        parts.iter().any(|part| {
            part.get("properties").is_some_and(|properties| properties.get(key).is_some())
                || entries(part, "patternProperties").any(|(pattern, _)| matcher(pattern)(key))
        })
    };
    let undeclared = parts.iter().flat_map(|part| required_keys(part)).filter(|key| !is_declared(key));
    for key in undeclared.map(str::to_owned).collect::<Vec<_>>() {
        schema.entry("properties").or_insert(json!({}))[key] = json!({});
    }
}

/// Strict mode refuses a property that a pattern beside it matches. So the pattern is made to pass it over, and
/// the property takes on the pattern's schema.
pub fn exclude_properties_from_patterns(schema: &mut Members) {
    let Some(Value::Object(patterns)) = schema.get_mut("patternProperties").map(Value::take) else { return };
    let mut narrowed = Members::new();
    for (mut pattern, rule) in patterns {
        let (matches, mut keys) = (matcher(&pattern), Vec::new());
        let properties = schema.get_mut("properties").and_then(Value::as_object_mut).into_iter().flatten();
        for (key, property) in properties.filter(|(key, _)| matches(key)) {
            keys.push(escape(key));
            match property {
                _ if *property == rule || *property == false => {}
                Value::Object(own) if !own.contains_key("allOf") => {
                    drop(own.insert("allOf".into(), json!([rule])))
                }
                _ => *property = json!({ "allOf": [property.take(), rule] }),
            }
        }
        if !keys.is_empty() {
            pattern = format!(r"^(?!(?:{})$)[\s\S]*?(?:{pattern})", keys.join("|"));
        }
        narrowed.insert(pattern, rule);
    }
    schema.insert("patternProperties".into(), narrowed.into());
}

fn matcher(pattern: &str) -> impl Fn(&str) -> bool + use<> {
    let regex = Regex::with_flags(pattern, "u").ok();
    move |key| regex.as_ref().is_some_and(|regex| regex.find(key).is_some())
}

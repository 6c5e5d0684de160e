//! States the types that Ajv's strict mode asks for, without which Fastify logs a warning at every start.
//!
//! Strict mode wants a `type` for each keyword that applies to one type, such as `required`. That `type` may stand in
//! a schema around it that checks the same value, but not behind a `$ref`.

use serde_json::{Value, json};

use super::shared::{Shared, of_types, stated_types};
use crate::data::Members;
use crate::emit::subschemas;
use crate::schema::Types;

const TYPED_KEYWORDS: [(Types, &str); 5] = [
    (Types::STRING, "maxLength minLength pattern"),
    (Types::NUMBER, "exclusiveMaximum exclusiveMinimum maximum minimum multipleOf"),
    (Types::STRING.union(Types::NUMBER), "format"),
    (Types::ARRAY, "additionalItems contains items maxItems minItems uniqueItems"),
    (
        Types::OBJECT,
        "additionalProperties dependencies maxProperties minProperties patternProperties properties propertyNames required",
    ),
];

/// What the schemas around one say of the value that it checks.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The types that strict mode sees.
    stated: Option<Types>,
    /// The types that the value can have, by what `$ref` and `allOf` lead to as well.
    possible: Types,
}

pub fn state_types(roots: Vec<&mut Value>, definitions: &mut Members, prefix: &str) {
    let shared = Shared { prefix, definitions: definitions.clone() };
    for schema in roots.into_iter().chain(definitions.values_mut()) {
        visit(schema, Context::default(), &shared);
    }
}

/// Strict mode also objects to a list of types. A parameter arrives as text, so for one that takes strings a union with
/// the string first coerces nothing, and says the same. In a body it would turn `5` into `"5"`.
pub fn split_types_of_parameters(routes: &mut Members, definitions: &Members, prefix: &str) {
    let slots =
        routes.values_mut().filter_map(|route| route["request"]["properties"].as_object_mut()).flatten();
    let objects = slots.filter(|(slot, _)| *slot != "body");
    let parameters = objects.filter_map(|(_, object)| object.get_mut("properties")?.as_object_mut());
    for parameter in parameters.flat_map(Members::values_mut) {
        let name = parameter.get("$ref").and_then(|url| url.as_str()?.strip_prefix(prefix));
        let mut schema = name.and_then(|name| definitions.get(name)).unwrap_or(parameter).clone();
        if split_types(&mut schema) {
            *parameter = schema;
        }
    }
}

/// Returns whether the schema changed.
fn split_types(schema: &mut Value) -> bool {
    let Value::Object(members) = schema else { return false };
    if !members.contains_key("type") {
        let branches = members.get_mut("anyOf").and_then(Value::as_array_mut).into_iter().flatten();
        return branches.map(split_types).filter(|&is_split| is_split).count() > 0;
    }
    let types = stated_types(members) - Types::NULL;
    let is_combined =
        ["allOf", "anyOf", "oneOf", "not", "if"].iter().any(|keyword| members.contains_key(*keyword));
    if is_combined || types == Types::STRING || !types.contains(Types::STRING) {
        return false;
    }
    let others = (types - Types::STRING).names().filter_map(Types::named);
    let branches = std::iter::once(Types::STRING).chain(others).map(|kind| {
        let rules =
            members.iter().filter(|(keyword, _)| applies_to(keyword).is_some_and(|own| own.intersects(kind)));
        of_types(kind)
            .into_iter()
            .chain(rules.map(|(keyword, rule)| (keyword.clone(), rule.clone())))
            .collect::<Value>()
    });
    let branches = branches.collect();
    members.retain(|keyword, _| applies_to(keyword).is_none() && keyword != "type" && keyword != "nullable");
    members.insert("anyOf".into(), branches);
    true
}

fn applies_to(keyword: &str) -> Option<Types> {
    TYPED_KEYWORDS
        .iter()
        .find(|(_, all)| all.split(' ').any(|known| known == keyword))
        .map(|(types, _)| *types)
}

fn visit(schema: &mut Value, mut context: Context, shared: &Shared) {
    let Value::Object(members) = schema else { return };
    context.possible = shared
        .parts(members, &["allOf"])
        .into_iter()
        .fold(context.possible, |all, part| all & stated_types(part));
    if members.contains_key("type") {
        let types = stated_types(members) & context.stated.unwrap_or_default();
        if types.is_empty() {
            return *schema = json!({ "not": {} });
        }
        if types != stated_types(members) {
            members.extend(of_types(types));
        }
        context.stated = Some(types);
    } else if context.stated.is_none() {
        context.stated = add_type(members, context.possible, shared);
    }
    if let Some(types) = context.stated {
        members.retain(|keyword, _| applies_to(keyword).is_none_or(|own| own.intersects(types)));
    }
    subschemas::for_each(members, |keyword, inner| {
        let inner_context = match keyword {
            "allOf" | "anyOf" | "oneOf" | "not" | "if" | "then" | "else" | "dependencies" => context,
            "propertyNames" => Context { stated: Some(Types::STRING), possible: Types::STRING },
            _ => Context::default(),
        };
        visit(inner, inner_context, shared);
    });
}

/// Gives a schema that needs a `type` the `possible` ones. If that is any, its keywords show which is meant.
fn add_type(members: &mut Members, possible: Types, shared: &Shared) -> Option<Types> {
    let of_format = |format: &Value| match format.as_str() {
        Some("double" | "float" | "int32" | "int64") => Types::NUMBER,
        _ => Types::STRING,
    };
    let needed = members.iter().filter_map(|(keyword, rule)| {
        if keyword == "format" { Some(of_format(rule)) } else { applies_to(keyword) }
    });
    let needed = needed.reduce(Types::union)?;
    let types = if possible.is_all() {
        let parts = shared.parts(members, &["allOf", "anyOf", "oneOf"]);
        let listed = parts.iter().flat_map(|part| {
            part.get("enum").and_then(Value::as_array).into_iter().flatten().chain(part.get("const"))
        });
        let stated = parts.iter().map(|part| stated_types(part)).filter(|types| !types.is_all());
        stated.chain(listed.map(Types::of)).fold(needed | Types::NULL, Types::union)
    } else {
        possible
    };
    // The serializer cannot start with a recursive schema that lists several types, but it knows `nullable`.
    let written = of_types(types - Types::NULL);
    if written.is_empty() {
        return None;
    }
    members.extend(written);
    members.extend(types.contains(Types::NULL).then(|| ("nullable".to_owned(), true.into())));
    Some(types)
}

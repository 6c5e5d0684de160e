//! Merges the parts of a response's schema where Fastify's serializer would refuse to, and the server not start.
//!
//! The serializer merges the members of an `allOf`, and each branch of a union, with the schema around them. It
//! throws if two of them disagree, as when a child gives a property another `default` or `format` than its parent.

use serde_json::{Value, json};

use super::shared::{Shared, entries, of_types, required_keys, stated_types};
use crate::data::Members;
use crate::schema::Types;

pub const UNIONS: [&str; 2] = ["anyOf", "oneOf"];

/// A schema that writes what `schema` should, if the serializer cannot merge its parts.
pub fn without_conflicts(schema: &Members, shared: &Shared) -> Option<Members> {
    let is_combined = ["allOf", "anyOf", "oneOf"].iter().any(|keyword| schema.contains_key(*keyword));
    if !is_combined || schema.contains_key("$ref") {
        return None;
    }
    let parts = merged_parts(schema, shared);
    let union = parts.iter().find_map(|part| UNIONS.iter().find_map(|keyword| part.get(*keyword)));
    let Some(branches) = union.and_then(Value::as_array) else {
        return have_conflict(&parts).then(|| merge(&parts, None));
    };
    let with_parts = |branch| [merged_parts(branch, shared), parts.clone()].concat();
    let cases: Vec<_> = branches.iter().filter_map(Value::as_object).map(with_parts).collect();
    // A conflict within one branch is mended there.
    let is_shared_conflict = |case: &Vec<&Members>| {
        have_conflict(&parts) || case.iter().any(|own| parts.iter().any(|part| conflict(own, part)))
    };
    cases.iter().any(is_shared_conflict).then(|| {
        let merged = cases.iter().map(|case| Value::from(merge(case, union)));
        Members::from_iter([("anyOf".to_owned(), merged.collect())])
    })
}

/// The most specific first. The serializer sees nothing beside a `$ref`.
fn merged_parts<'s>(schema: &'s Members, shared: &'s Shared) -> Vec<&'s Members> {
    let mut parts = shared.parts(schema, &["allOf"]);
    parts.retain(|part| !part.contains_key("$ref"));
    parts
}

fn have_conflict(parts: &[&Members]) -> bool {
    parts.iter().enumerate().any(|(index, part)| parts[..index].iter().any(|other| conflict(part, other)))
}

/// Whether the serializer throws on merging the two. It compares the names of types, so `integer` is no `number`.
fn conflict(one: &Members, other: &Members) -> bool {
    fn listed(rule: &Value) -> &[Value] {
        rule.as_array().map_or(std::slice::from_ref(rule), Vec::as_slice)
    }
    let inner = |one: &Value, other: &Value| {
        one.as_object().zip(other.as_object()).is_some_and(|(one, other)| conflict(one, other))
    };
    let in_properties = |one: &Members, other: &Members| {
        entries(one, "properties").any(|(key, own)| {
            let declared = other.get("properties").and_then(|properties| properties.get(key));
            declared.or(other.get("additionalProperties")).is_some_and(|theirs| inner(own, theirs))
        })
    };
    let in_keyword = |(keyword, own): (&String, &Value)| {
        other.get(keyword).is_some_and(|theirs| match keyword.as_str() {
            "type" | "enum" => !listed(own).iter().any(|value| listed(theirs).contains(value)),
            "const" | "default" | "format" => own != theirs,
            "items" | "additionalProperties" => inner(own, theirs),
            _ => false,
        })
    };
    !std::ptr::eq(one, other)
        && (one.iter().any(in_keyword) || in_properties(one, other) || {
            let undeclared = other.contains_key("properties") && one.contains_key("additionalProperties");
            undeclared && in_properties(other, one)
        })
}

/// One schema in which the first part that states a keyword has its way. `chosen` is the union that `parts` are one
/// case of.
fn merge(parts: &[&Members], chosen: Option<&Value>) -> Members {
    let (mut merged, mut properties, mut unions) = (Members::new(), Members::new(), Vec::new());
    for (keyword, rule) in parts.iter().copied().flatten() {
        match keyword.as_str() {
            "allOf" | "type" | "nullable" | "properties" | "required" => {}
            "anyOf" | "oneOf" if chosen.is_some_and(|chosen| std::ptr::eq(chosen, rule)) => {}
            "anyOf" | "oneOf" => unions.push(json!({ keyword: rule })),
            _ => drop(merged.entry(keyword).or_insert_with(|| rule.clone())),
        }
    }
    for (key, rule) in parts.iter().flat_map(|part| entries(part, "properties")) {
        let known = properties.entry(key).or_insert_with(|| rule.clone());
        match (known.as_object(), rule.as_object()) {
            (Some(own), Some(theirs)) if own != theirs => {
                // Objects have to keep the keys of both. They are merged in turn, if they conflict.
                let has_keys = |schema: &Members| stated_types(schema).contains(Types::OBJECT);
                let is_combined =
                    |schema: &Members| schema.contains_key("$ref") || schema.contains_key("allOf");
                *known = if has_keys(own) && has_keys(theirs) || is_combined(own) || is_combined(theirs) {
                    json!({ "allOf": [own, theirs] })
                } else {
                    merge(&[own, theirs], None).into()
                };
            }
            _ => {}
        }
    }
    let is_nullable = |part: &Members| part.get("nullable") == Some(&Value::Bool(true));
    let types = parts
        .iter()
        .map(|part| stated_types(part) | if is_nullable(part) { Types::NULL } else { Types::empty() });
    let types = types
        .fold(Types::all(), |common, own| Some(common & own).filter(|it| !it.is_empty()).unwrap_or(common));
    // The serializer cannot start with a recursive schema that lists several types, but it knows `nullable`.
    if types != Types::NULL && !types.is_all() && types.contains(Types::NULL) {
        merged.extend(of_types(types - Types::NULL));
        merged.insert("nullable".into(), true.into());
    } else {
        merged.extend(of_types(types));
    }
    let required: indexmap::IndexSet<_> = parts.iter().flat_map(|part| required_keys(part)).collect();
    merged.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into_iter().collect())));
    merged.extend((!properties.is_empty()).then(|| ("properties".to_owned(), properties.into())));
    merged.extend((!unions.is_empty()).then(|| ("allOf".to_owned(), unions.into())));
    merged
}

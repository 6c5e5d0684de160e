//! Arranges a union so that a valid value meets its own branch before Ajv coerces it for another.

use serde_json::{Value, json};

use super::shared::{Outline, Shared, entries, stated_types};
use crate::data::Members;
use crate::schema::{Types, same_value};

const ANNOTATIONS: [&str; 6] = ["$comment", "default", "description", "example", "examples", "title"];

/// The keywords that apply to one type, so that the rules of several types can stand in one schema.
const TYPED_KEYWORDS: [(Types, &[&str]); 3] = [
    (Types::STRING, &["format", "maxLength", "minLength", "pattern"]),
    (Types::NUMBER, &["exclusiveMaximum", "exclusiveMinimum", "maximum", "minimum", "multipleOf"]),
    (Types::ARRAY, &["additionalItems", "contains", "items", "maxItems", "minItems", "uniqueItems"]),
];

pub fn arrange(schema: &mut Members, shared: &Shared) {
    // Under `oneOf` Ajv goes on after a match, and coerces the value until a second branch fits.
    if !schema.contains_key("anyOf")
        && schema
            .get("oneOf")
            .and_then(Value::as_array)
            .is_some_and(|branches| are_disjoint(branches, shared))
        && let Some(branches) = schema.shift_remove("oneOf")
    {
        schema.insert("anyOf".into(), branches);
    }
    for keyword in ["anyOf", "oneOf"] {
        let Some(Value::Array(branches)) = schema.get_mut(keyword) else { continue };
        test_tags_first(branches, shared);
        if keyword == "anyOf" {
            put_exact_branches_first(branches, shared);
        }
        put_null_first(branches);
    }
}

fn are_disjoint(branches: &[Value], shared: &Shared) -> bool {
    let outlines: Vec<_> = branches.iter().map(|branch| shared.outline(branch)).collect();
    let excludes = |one: &Outline, other: &Outline| {
        let common = one.types & other.types;
        let is_required = |key: &&str| one.required.contains(key) || other.required.contains(key);
        common.is_empty()
            || one.values.as_ref().zip(other.values.as_ref()).is_some_and(|(one, other)| differ(one, other))
            || common == Types::OBJECT
                && one.tags.keys().any(|key| is_required(key) && tells_apart(key, one, other))
    };
    outlines.iter().enumerate().all(|(index, one)| outlines[..index].iter().all(|other| excludes(one, other)))
}

fn tells_apart(key: &str, one: &Outline, other: &Outline) -> bool {
    one.tags.get(key).zip(other.tags.get(key)).is_some_and(|(one, other)| differ(one, other))
}

fn differ(values: &[&Value], others: &[&Value]) -> bool {
    !values.iter().any(|value| others.iter().any(|other| same_value(value, other)))
}

/// Ajv checks properties in order, and leaves a branch at the first fault.
fn test_tags_first(branches: &mut [Value], shared: &Shared) {
    let outlines: Vec<_> = branches.iter().map(|branch| shared.outline(branch)).collect();
    let test = |(branch, outline): (&Value, &Outline)| {
        let is_tag = |key: &str| outlines.iter().any(|other| tells_apart(key, outline, other));
        let tags = outline.tags.iter().filter(|(key, values)| !values.is_empty() && is_tag(key));
        let tags: Members = tags.map(|(key, values)| ((*key).to_owned(), listing(values))).collect();
        let own = shared.resolve(branch).as_object()?;
        let leading = entries(own, "properties").take_while(|(key, _)| tags.contains_key(*key)).count();
        let is_combined = ["allOf", "anyOf", "oneOf"].iter().any(|keyword| own.contains_key(*keyword));
        if tags.is_empty() || leading == tags.len() && !is_combined {
            return None;
        }
        let mut test = of_types(outline.types);
        test.insert("properties".into(), tags.into());
        Some(test)
    };
    let tests: Vec<_> = branches.iter().zip(&outlines).map(test).collect();
    for (branch, test) in branches.iter_mut().zip(tests) {
        if let Some(test) = test {
            *branch = json!({ "allOf": [test, branch.take()] });
        }
    }
}

/// With its `type` if a query, which holds only strings, has to be coerced to fit.
fn listing(values: &[&Value]) -> Value {
    let types: Types = values.iter().map(|value| Types::of(value)).collect();
    let mut schema = of_types(if types.contains(Types::STRING) { Types::all() } else { types });
    schema.insert("enum".into(), json!(values));
    schema.into()
}

fn of_types(types: Types) -> Members {
    let names = match types.names().collect::<Vec<_>>()[..] {
        _ if types.is_all() || types.is_empty() => None,
        [name] => Some(json!(name)),
        ref names => Some(json!(names)),
    };
    names.map(|names| ("type".to_owned(), names)).into_iter().collect()
}

/// Ajv coerces nothing for an `enum` with no `type`, nor a value that has one of several listed types. So the
/// listed values come first, and then one branch for as many types as can be merged.
fn put_exact_branches_first(branches: &mut Vec<Value>, shared: &Shared) {
    let coercible = branches.iter().map(|branch| shared.outline(branch).types - Types::OBJECT - Types::NULL);
    let mut coercible = coercible.filter(|types| !types.is_empty());
    if coercible.next().is_none_or(|first| coercible.all(|types| types == first)) {
        return;
    }
    let (mut values, mut merged, mut merged_types) = (Vec::new(), Members::new(), Types::empty());
    let (mut others, mut listing_branches, mut merged_branches) = (Vec::new(), Vec::new(), Vec::new());
    for branch in std::mem::take(branches) {
        let Outline { types, values: listed, .. } = shared.outline(&branch);
        let rules = plain_rules(&branch, types, shared).filter(|_| types != Types::NULL);
        let home = match (rules, listed) {
            (Some(rules), Some(listed)) if rules.is_empty() => {
                values.extend(listed.into_iter().filter(|value| types.contains(Types::of(value))).cloned());
                &mut listing_branches
            }
            (Some(rules), None)
                if !types.intersects(merged_types | Types::OBJECT)
                    && !rules.keys().any(|key| merged.contains_key(key)) =>
            {
                merged.extend(rules);
                merged_types |= types;
                &mut merged_branches
            }
            _ => {
                others.push(branch);
                continue;
            }
        };
        home.extend((types != Types::STRING).then_some(branch));
    }
    // The strings of a query still have to be coerced, where no branch takes them as they are.
    let has_string_rules = TYPED_KEYWORDS[0].1.iter().any(|keyword| merged.contains_key(*keyword));
    if merged_types.contains(Types::STRING) && has_string_rules {
        let is_small = |branch: &Value| branch.as_object().is_some_and(|own| own.values().all(is_shallow));
        listing_branches.extend(merged_branches.into_iter().filter(is_small));
    }
    branches.extend((!values.is_empty()).then(|| json!({ "enum": values })));
    branches.extend(
        (!merged_types.is_empty()).then(|| of_types(merged_types).into_iter().chain(merged).collect()),
    );
    branches.extend(others);
    let last_list = branches.iter().rposition(|branch| shared.outline(branch).types.contains(Types::ARRAY));
    branches[..last_list.unwrap_or(0)].iter_mut().filter_map(Value::as_object_mut).for_each(pass_lists_on);
    branches.extend(listing_branches);
}

/// Ajv unwraps a list of one item for a scalar. So the branch takes the type, and no list of any length.
fn pass_lists_on(branch: &mut Members) {
    let types = stated_types(branch);
    if !types.intersects(Types::ARRAY | Types::OBJECT) && types != Types::NULL {
        branch.extend(of_types(types | Types::ARRAY));
        branch.extend([("minItems".to_owned(), 1.into()), ("maxItems".to_owned(), 0.into())]);
    }
}

/// A branch's rules for its `types`, if it says nothing else but which values it takes.
fn plain_rules(branch: &Value, types: Types, shared: &Shared) -> Option<Members> {
    let mut rules = Members::new();
    for part in shared.parts(branch.as_object()?, &[]) {
        for (key, rule) in part {
            let owner = TYPED_KEYWORDS.iter().find(|(_, keywords)| keywords.contains(&key.as_str()));
            match owner {
                // The serializer never gets to the end of a schema of several types that holds itself.
                Some(_) if has_reference(rule) => return None,
                Some((owner, _)) if owner.intersects(types) || is_number_format(key, rule) => {
                    rules.insert(key.clone(), rule.clone());
                }
                _ if matches!(key.as_str(), "$ref" | "const" | "enum" | "type") => {}
                _ if ANNOTATIONS.contains(&key.as_str()) => {}
                _ => return None,
            }
        }
    }
    Some(rules).filter(|_| !types.is_empty())
}

fn has_reference(rule: &Value) -> bool {
    match rule {
        Value::Object(members) => members.contains_key("$ref") || members.values().any(has_reference),
        Value::Array(items) => items.iter().any(has_reference),
        _ => false,
    }
}

/// Whether it holds no object below its own level.
fn is_shallow(rule: &Value) -> bool {
    let is_leaf = |value: &Value| {
        !value.is_object() && value.as_array().is_none_or(|items| !items.iter().any(Value::is_object))
    };
    rule.as_object().map_or(is_leaf(rule), |members| members.values().all(is_leaf))
}

fn is_number_format(keyword: &str, rule: &Value) -> bool {
    keyword == "format" && matches!(rule.as_str(), Some("double" | "float" | "int32" | "int64"))
}

/// A branch with a `type` would coerce `null`, and `type: "null"` would coerce `""`, `0` and `false`.
fn put_null_first(branches: &mut [Value]) {
    let is_null =
        |branch: &Value| branch.as_object().is_some_and(|branch| stated_types(branch) == Types::NULL);
    if let Some(index) = branches.iter().position(is_null) {
        branches[index] = json!({ "const": null });
        branches[..=index].rotate_right(1);
    }
}

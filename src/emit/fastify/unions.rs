//! Arranges a union so that a valid value meets its own branch before Ajv coerces it for another.

use std::rc::Rc;

use serde_json::{Value, json};

use super::shared::{Shared, entries, of_types, stated_types};
use crate::data::Members;
use crate::schema::analysis::{Analysis, Domain, ListedProperties, Term};
use crate::schema::{Graph, SchemaId, Types};

const ANNOTATIONS: [&str; 6] = ["$comment", "default", "description", "example", "examples", "title"];

/// The keywords that apply to one type, so that the rules of several types can stand in one schema.
const TYPED_KEYWORDS: [(Types, &[&str]); 3] = [
    (Types::STRING, &["format", "maxLength", "minLength", "pattern"]),
    (Types::NUMBER, &["exclusiveMaximum", "exclusiveMinimum", "maximum", "minimum", "multipleOf"]),
    (Types::ARRAY, &["additionalItems", "contains", "items", "maxItems", "minItems", "uniqueItems"]),
];

pub struct Unions<'g> {
    graph: &'g Graph,
    analysis: Analysis<'g>,
}

/// What tells one branch of a union from the others.
struct Outline<'g> {
    domain: Rc<Domain<'g>>,
    properties: ListedProperties<'g>,
}

impl<'g> Unions<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { graph, analysis: Analysis::new(graph) }
    }

    /// Takes the `$anchor` out of `schema`, by which the exporter says which union of the graph it is.
    pub fn arrange(&self, schema: &mut Members, shared: &Shared) {
        let union =
            schema.shift_remove("$anchor").and_then(|index| self.graph.id_at(index.as_u64()? as usize));
        let Some(union) = union else {
            // The exporter's own union of a `nullable` schema and `null`.
            schema
                .get_mut("anyOf")
                .and_then(Value::as_array_mut)
                .into_iter()
                .for_each(|list| put_null_first(list));
            return;
        };
        let (mut any_of, one_of) = (&self.graph[union].any_of, &self.graph[union].one_of);
        // Under `oneOf` Ajv goes on after a match, and coerces the value until a second branch fits.
        if any_of.is_empty()
            && self.analysis.are_exclusive(union, one_of)
            && let Some(branches) = schema.shift_remove("oneOf")
        {
            schema.insert("anyOf".into(), branches);
            any_of = one_of;
        }
        for (keyword, ids) in [("anyOf", any_of), ("oneOf", one_of)] {
            let Some(Value::Array(branches)) = schema.get_mut(keyword) else { continue };
            let outlines: Vec<_> = ids.iter().map(|&branch| self.outline(union, branch)).collect();
            test_tags_first(branches, &outlines, shared);
            if keyword == "anyOf" {
                put_exact_branches_first(branches, &outlines, shared);
            }
            put_null_first(branches);
        }
    }

    fn outline(&self, union: SchemaId, branch: SchemaId) -> Outline<'g> {
        Outline {
            domain: self.analysis.domain(Term::Is(branch)),
            properties: self.analysis.listed_properties(union, branch),
        }
    }
}

/// Ajv checks properties in order, and leaves a branch at the first fault.
fn test_tags_first<'g>(branches: &mut [Value], outlines: &[Outline<'g>], shared: &Shared) {
    let test = |(branch, outline): (&Value, &Outline<'g>)| {
        let tags = outline.properties.iter().filter(|(key, own)| {
            let mut others = outlines.iter().filter_map(|other| other.properties.get(*key));
            !own.domain.is_empty() && others.any(|other| own.domain.is_disjoint(&other.domain))
        });
        let tags: Members = tags.map(|(key, own)| ((*key).to_owned(), listing(&own.domain))).collect();
        let own = shared.resolve(branch).as_object()?;
        // A tag that a `discriminator` narrows has more values in the branch than in the test.
        let is_as_tested = |(key, property): &(&String, &Value)| {
            let property = shared.resolve(property);
            let count = property["enum"].as_array().map(Vec::len).or(property.get("const").map(|_| 1));
            tags.get(*key).is_some_and(|test| test["enum"].as_array().map(Vec::len) == count)
        };
        let leading = entries(own, "properties").take_while(is_as_tested).count();
        let is_combined = ["allOf", "anyOf", "oneOf"].iter().any(|keyword| own.contains_key(*keyword));
        if tags.is_empty() || leading == tags.len() && !is_combined {
            return None;
        }
        let mut test = of_types(outline.domain.all_types());
        test.insert("properties".into(), tags.into());
        Some(test)
    };
    let tests: Vec<_> = branches.iter().zip(outlines).map(test).collect();
    for (branch, test) in branches.iter_mut().zip(tests) {
        if let Some(test) = test {
            *branch = json!({ "allOf": [test, branch.take()] });
        }
    }
}

/// With its `type` if a query, which holds only strings, has to be coerced to fit.
fn listing(domain: &Domain) -> Value {
    let types = domain.all_types();
    let is_coerced = !types.contains(Types::STRING) && types != Types::NULL;
    let mut schema = of_types(if is_coerced { types } else { Types::all() });
    schema.insert("enum".into(), domain.listed().collect());
    schema.into()
}

/// Ajv coerces nothing for an `enum` with no `type`, nor a value that has one of several listed types. So the
/// listed values come first, and then one branch for as many types as can be merged.
fn put_exact_branches_first(branches: &mut Vec<Value>, outlines: &[Outline], shared: &Shared) {
    let coercible = outlines.iter().map(|outline| outline.domain.all_types() - Types::OBJECT - Types::NULL);
    let mut coercible = coercible.filter(|types| !types.is_empty());
    if coercible.next().is_none_or(|first| coercible.all(|types| types == first)) {
        return;
    }
    let (mut values, mut merged, mut merged_types) = (Vec::new(), Members::new(), Types::empty());
    let (mut others, mut listing_branches, mut merged_branches) = (Vec::new(), Vec::new(), Vec::new());
    for (branch, Outline { domain, .. }) in std::mem::take(branches).into_iter().zip(outlines) {
        let types = domain.all_types();
        let rules = plain_rules(&branch, types, shared).filter(|_| types != Types::NULL);
        let home = match (rules, domain.is_list()) {
            (Some(rules), true) if rules.is_empty() => {
                values.extend(domain.listed());
                &mut listing_branches
            }
            (Some(rules), false)
                if !types.intersects(merged_types | Types::OBJECT)
                    && !rules.keys().any(|key| merged.contains_key(key)) =>
            {
                merged.extend(rules);
                merged_types |= types;
                &mut merged_branches
            }
            _ => {
                others.push((branch, types));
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
    let value_types = values.iter().map(Types::of).collect();
    let listed = (!values.is_empty()).then(|| (json!({ "enum": values }), value_types));
    let merged = (!merged_types.is_empty())
        .then(|| (of_types(merged_types).into_iter().chain(merged).collect(), merged_types));
    let types: Vec<Types>;
    (*branches, types) = listed.into_iter().chain(merged).chain(others).unzip();
    let last_list = types.iter().rposition(|types| types.contains(Types::ARRAY));
    branches[..last_list.unwrap_or(0)].iter_mut().filter_map(Value::as_object_mut).for_each(refuse_lists);
    branches.extend(listing_branches);
}

/// Ajv would coerce `[1]` to `1` for a scalar branch. To prevent that, the branch lists the type `array` too, with
/// bounds that no array meets.
fn refuse_lists(branch: &mut Members) {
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
                // The serializer loops for ever on a recursive schema that has several types.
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

use std::path::Path;

use serde_json::{Value, json};

use super::{Analysis, Direction, Term, omitted_keys, possible_types, shared_types};
use crate::files::{Disk, Files, Reader};
use crate::schema::{Documents, Graph, Loader, Place, SchemaId, Types};

/// The graph of a schema that refers to no file, and its root.
fn load(schema: Value) -> (Graph, SchemaId) {
    let (files, documents) = (Files::new(Disk), Documents::default());
    let reader = Reader::new(&files);
    let mut loader = Loader::new(&reader, &documents, &[]);
    let document = loader.adopt(schema, &std::path::absolute(Path::new("schema.json")).unwrap()).unwrap();
    let root = loader.schema(&Place::root(document)).unwrap();
    (loader.finish(), root)
}

fn refer(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

/// An object that requires the key `kind`, with this schema.
fn with_kind(kind: Value) -> Value {
    json!({ "type": "object", "required": ["kind"], "properties": { "kind": kind } })
}

/// The tag of a `oneOf`, as its key and a list of `[values, branches]`. A missing key is written "absent".
fn tag_of(schema: Value) -> Value {
    let (graph, root) = load(schema);
    let root = graph.unalias(root);
    let Some(tag) = Analysis::new(&graph).tag(root, &graph[root].one_of) else { return Value::Null };
    let cases = tag.cases.into_iter().map(|case| {
        let values: Vec<_> = case.values.into_iter().map(|value| value.unwrap_or("absent".into())).collect();
        json!([values, case.branches])
    });
    json!({ tag.key: cases.collect::<Vec<_>>() })
}

fn are_exclusive(branches: Value) -> bool {
    let (graph, root) = load(json!({ "oneOf": branches }));
    Analysis::new(&graph).are_exclusive(root, &graph[root].one_of)
}

#[test]
fn types_follow_values_and_combinators() {
    let cases = [
        (json!({}), Types::all()),
        (json!({ "enum": ["a", 1, null] }), Types::STRING | Types::INTEGER | Types::NULL),
        (json!({ "type": "string", "enum": ["a", 1] }), Types::STRING),
        (json!({ "allOf": [{ "type": "number" }, { "type": ["integer", "string"] }] }), Types::INTEGER),
        (json!({ "anyOf": [{ "type": "array" }, { "const": true }] }), Types::ARRAY | Types::BOOLEAN),
        (json!({ "type": ["string", "null"], "not": { "type": "null" } }), Types::STRING),
        (json!({ "type": "string", "not": { "minLength": 2 } }), Types::STRING),
        (json!({ "nullable": true, "allOf": [{ "type": "string" }] }), Types::STRING | Types::NULL),
        (json!({ "allOf": [{ "const": "a" }, { "const": "b" }] }), Types::empty()),
    ];
    for (schema, expected) in cases {
        let (graph, root) = load(schema.clone());
        assert_eq!(possible_types(&graph, root), expected, "{schema}");
    }
}

#[test]
fn equal_numbers_are_one_value() {
    let (graph, root) = load(json!({ "allOf": [{ "enum": [1.0, 2.5, -0.0, 3] }, { "enum": [0, 1, 2.5] }] }));
    let listed: Value = Analysis::new(&graph).domain(Term::Is(root)).listed().collect();
    assert_eq!(listed, json!([1, 2.5, 0]));
}

#[test]
fn a_chain_longer_than_the_limit_admits_anything() {
    let link = |index: usize| (index.to_string(), json!({ "allOf": [refer(&(index + 1).to_string())] }));
    let definitions: Value =
        (0..5000).map(link).chain([("5000".into(), json!({ "type": "null" }))]).collect();
    let (graph, root) = load(json!({ "allOf": [refer("0")], "definitions": definitions }));
    assert_eq!(possible_types(&graph, root), Types::all());
}

#[test]
fn the_tag_is_the_key_that_leaves_the_fewest_branches() {
    let branch = |group: &str, kind: Value| {
        let properties = json!({ "group": { "const": group }, "kind": { "enum": kind } });
        json!({ "type": "object", "required": ["group", "kind"], "properties": properties })
    };
    let branches = [branch("x", json!(["a"])), branch("x", json!(["b", 1])), branch("y", json!([null]))];
    let expected = json!({ "kind": [[["a"], [0]], [["b", 1], [1]], [[null], [2]]] });
    assert_eq!(tag_of(json!({ "oneOf": branches })), expected);
}

#[test]
fn a_tag_may_be_optional_but_must_be_listed_in_every_branch() {
    let optional = json!({ "type": "object", "properties": { "kind": { "const": "b" } } });
    let first = with_kind(json!({ "const": "a" }));
    let expected = json!({ "kind": [[["a"], [0]], [["b", "absent"], [1]]] });
    assert_eq!(tag_of(json!({ "oneOf": [first, optional] })), expected);
    assert_eq!(tag_of(json!({ "oneOf": [with_kind(json!({ "type": "string" })), first] })), Value::Null);
}

#[test]
fn a_discriminator_selects_by_mapping_then_by_name_unless_the_branch_refuses() {
    let schema = json!({
        "oneOf": [refer("Disc"), refer("Slab"), refer("Rod")],
        "discriminator": { "propertyName": "kind", "mapping": { "disc": "#/definitions/Disc" } },
        "definitions": {
            "Disc": with_kind(json!({ "enum": ["disc", "Slab", "rod"] })),
            "Slab": with_kind(json!({ "type": "string" })),
            "Rod": with_kind(json!({ "const": "rod" })),
        },
    });
    assert_eq!(tag_of(schema), json!({ "kind": [[["disc"], [0]], [["Slab"], [1]], [["rod"], [2]]] }));
}

#[test]
fn a_nested_union_keeps_the_tags_of_its_own_discriminator() {
    let discriminator = json!({ "propertyName": "kind" });
    let open = with_kind(json!({ "type": "string" }));
    let schema = json!({
        "oneOf": [refer("Pet"), refer("Fern")],
        "discriminator": discriminator,
        "definitions": {
            "Pet": { "oneOf": [refer("Cat"), refer("Dog")], "discriminator": discriminator },
            "Cat": open, "Dog": open, "Fern": open,
        },
    });
    assert_eq!(tag_of(schema), json!({ "kind": [[["Cat", "Dog"], [0]], [["Fern"], [1]]] }));
}

#[test]
fn children_that_include_their_parent_keep_their_own_tags() {
    let child =
        |kind: &str| json!({ "allOf": [refer("Parent"), { "properties": { "kind": { "const": kind } } }] });
    let mut parent = with_kind(json!({ "enum": ["a", "b"] }));
    parent["oneOf"] = json!([refer("A"), refer("B")]);
    let mut schema = refer("Parent");
    schema["definitions"] = json!({ "Parent": parent, "A": child("a"), "B": child("b") });
    assert_eq!(tag_of(schema), json!({ "kind": [[["a"], [0]], [["b"], [1]]] }));
}

#[test]
fn branches_are_exclusive_by_type_by_value_or_by_a_required_tag() {
    let optional = |kind: &str| json!({ "type": "object", "properties": { "kind": { "const": kind } } });
    let untyped = |kind: &str| json!({ "required": ["kind"], "properties": { "kind": { "const": kind } } });
    assert!(are_exclusive(json!([{ "type": "string" }, { "type": "integer" }, { "enum": [0.5, null] }])));
    assert!(are_exclusive(json!([with_kind(json!({ "const": "a" })), optional("b")])));
    assert!(!are_exclusive(json!([{ "type": "number" }, { "const": 1 }])));
    assert!(!are_exclusive(json!([{ "const": [1] }, { "const": [1.0] }])));
    assert!(!are_exclusive(json!([optional("a"), optional("b")])), "both admit an empty object");
    assert!(!are_exclusive(json!([untyped("a"), untyped("b")])), "both admit a string");
}

#[test]
fn shared_types_are_those_of_two_sets_or_more() {
    let sets = [Types::STRING | Types::NULL, Types::NUMBER, Types::INTEGER | Types::STRING];
    assert_eq!(shared_types(sets), Types::STRING | Types::INTEGER);
}

#[test]
fn a_marked_key_is_omitted_wherever_its_mark_always_applies() {
    let omitted = |schema: Value, direction| {
        let (graph, root) = load(schema);
        let mut keys: Vec<_> = omitted_keys(&graph, &[root], direction).into_values().flatten().collect();
        keys.sort();
        keys.dedup();
        keys
    };
    let marks = json!({ "properties": { "id": { "readOnly": true }, "secret": { "writeOnly": true } } });
    let definitions = json!({ "Required": { "required": ["id", "name"] } });
    let mut schema = json!({ "allOf": [marks, refer("Required")], "definitions": definitions });
    assert_eq!(omitted(schema.clone(), Direction::Request), ["id"]);
    assert_eq!(omitted(schema.clone(), Direction::Response), ["secret"]);
    schema["properties"] = json!({ "unmarked": refer("Required") });
    assert!(omitted(schema, Direction::Request).is_empty());
}

//! The verdicts on two JSON Schemas.

use serde_json::{Value, json};

use super::{between, lines};

/// In each pair the second schema accepts all that the first does, and more.
fn widenings() -> Vec<[Value; 2]> {
    let text = |keyword: &str, value: Value| json!({ "type": "string", keyword: value });
    let tree = |leaf: Value| json!({ "type": "object", "required": ["v"], "properties": { "v": leaf, "next": { "$ref": "#" } } });
    let tagged = |tags: &[&str]| {
        let branch = |tag| json!({ "type": "object", "required": ["kind"], "properties": { "kind": { "const": tag } } });
        json!({ "oneOf": Vec::from_iter(tags.iter().map(branch)) })
    };
    let cases = |most: u8| {
        let case = |n: u8| {
            let then = json!({ "properties": { "size": { "maximum": if n == 17 { most } else { n } } } });
            json!({ "if": { "properties": { "kind": { "const": n } } }, "then": then })
        };
        json!({ "type": "object", "allOf": Vec::from_iter((0..30).map(case)) })
    };
    let pets = |least: u8| {
        let pet = json!({ "$ref": "#/$defs/Pet" });
        let child = |tag| json!({ "allOf": [pet, { "properties": { "kind": { "const": tag }, "age": { "minimum": least } } }] });
        let parent = json!({ "type": "object", "required": ["kind"], "oneOf": [{ "$ref": "#/$defs/Cat" }, { "$ref": "#/$defs/Dog" }] });
        json!({ "allOf": [pet], "$defs": { "Pet": parent, "Cat": child("cat"), "Dog": child("dog") } })
    };
    vec![
        [json!({ "type": "integer", "minimum": 1 }), json!({ "type": "number", "exclusiveMinimum": 0.5 })],
        [json!({ "type": "number", "multipleOf": 0.25 }), json!({ "type": "number", "multipleOf": 0.05 })],
        [json!({ "type": "integer", "minimum": 1, "maximum": 2 }), json!({ "enum": [1, 2, 3] })],
        [json!({ "type": "integer", "format": "int32" }), json!({ "type": "integer", "format": "int64" })],
        [text("pattern", json!("^[a-f]{2,4}$")), text("pattern", json!(r"^\w+$"))],
        [text("pattern", json!(r"^\d{3}-(?!0)\d$")), text("minLength", json!(5))],
        [text("format", json!("uri")), text("format", json!("uri-reference"))],
        [json!({ "enum": ["2024-02-29"] }), text("format", json!("date"))],
        [
            json!({ "type": "array", "items": { "type": "boolean" }, "uniqueItems": true }),
            json!({ "maxItems": 2 }),
        ],
        [json!({ "contains": { "const": 1 }, "minContains": 2 }), json!({ "minItems": 2 })],
        [json!({ "propertyNames": { "enum": ["a", "b"] } }), json!({ "maxProperties": 2 })],
        [
            json!({ "patternProperties": { "^x-a": true }, "additionalProperties": false }),
            json!({ "allOf": [{ "patternProperties": { "^x-": true } }], "unevaluatedProperties": false }),
        ],
        [json!({ "required": ["b"] }), json!({ "dependentRequired": { "a": ["b"] } })],
        [json!({ "not": { "type": "number" } }), json!({ "not": { "type": "integer" } })],
        [tree(json!({ "type": "integer" })), tree(json!({ "type": "number" }))],
        [tagged(&["a", "b"]), tagged(&["c", "b", "a"])],
        [cases(17), cases(99)],
        [pets(1), pets(0)],
    ]
}

#[test]
fn a_widening_is_compatible_for_input_and_breaks_output() {
    for [narrow, wide] in widenings() {
        let input = between(&narrow, &wide, &["--strict", "--as", "input"]);
        assert_eq!(input.code, Some(0), "{narrow} to {wide}: {:?}", lines(&input));
        let output = between(&narrow, &wide, &["--strict", "--as", "output"]);
        assert_eq!(output.code, Some(13), "{narrow} to {wide}: {:?}", lines(&output));
        assert!(output.events("change").last().unwrap().get("example").is_some());
    }
}

#[test]
fn names_order_and_descriptions_are_no_change() {
    let list = |name: &str, keys: [&str; 2]| {
        let own = json!({ "$ref": format!("#/$defs/{name}") });
        let node =
            json!({ "description": name, "properties": { keys[0]: own, keys[1]: own }, "required": [] });
        json!({ "type": "array", "items": own, "$defs": { name: node } })
    };
    let run =
        between(&list("Node", ["left", "right"]), &list("Twig", ["right", "left"]), &["--strict"]).exits(0);
    assert_eq!(lines(&run), [""; 0]);
}

#[test]
fn a_value_holds_only_declared_keys_unless_strict() {
    let old = json!({ "properties": { "id": { "type": "number" } } });
    let new = json!({ "properties": { "id": { "type": "number" }, "note": { "type": "string" } } });
    assert_eq!(lines(&between(&old, &new, &[]).exits(0)), ["compatible: `note` was added"]);
    let strict = between(&old, &new, &["--strict"]).exits(13);
    assert_eq!(strict.events("change")[0]["example"], json!({ "note": 0 }));
}

#[test]
fn a_key_is_declared_by_the_branch_or_the_condition_that_applies() {
    let schema = |kind: &str| {
        let spec = |key: &str, kind: &str| json!({ "spec": { "properties": { key: { "type": kind } } } });
        json!({ "properties": spec("x", "null"), "if": { "required": ["on"] }, "then": { "properties": spec("y", kind) } })
    };
    let run = between(&schema("string"), &schema("number"), &["--as", "input"]).exits(13);
    assert_eq!(run.events("change")[0]["example"]["spec"], json!({ "y": "a" }));

    let union = |extra: Value| json!({ "anyOf": [{ "properties": extra }, { "properties": { "b": true }, "required": ["b"] }] });
    between(&union(json!({ "a": true })), &union(json!({ "a": true, "c": { "type": "string" } })), &[])
        .exits(0);
}

#[test]
fn formats_count_unless_turned_off_and_an_unchecked_one_is_unknown() {
    let (plain, with) = (json!({ "type": "string" }), |format| json!({ "type": "string", "format": format }));
    between(&plain, &with("email"), &["--as", "input"]).exits(13);
    between(&plain, &with("email"), &["--no-formats"]).exits(0);
    between(&plain, &with("isbn"), &["--as", "input"]).exits(14).says("a format cannot be compared");
}

#[test]
fn each_difference_gets_its_own_line() {
    let old = json!({ "properties": { "size": { "enum": ["s", "m"] }, "age": { "type": "integer", "maximum": 9 } } });
    let new = json!({
        "properties": { "size": { "enum": ["m", "l"] }, "age": { "type": ["integer", "null"], "maximum": 5 }, "id": true },
        "required": ["id"],
    });
    let expected = [
        "compatible: `age` may now be null",
        "breaking: `id` is now required",
        "breaking: `size` no longer accepts \"s\"",
        "breaking: `maximum` of `age` went from 9 to 5",
    ];
    assert_eq!(lines(&between(&old, &new, &["--as", "input"]).exits(13)), expected);
}

#[test]
fn a_question_with_too_many_cases_is_unknown() {
    // Twelve keys cannot be given eleven values without a repeat, but only trying them all shows that.
    let key = |n: usize| format!("k{n}");
    let mut rules = Vec::new();
    for (a, b, value) in
        (0..12).flat_map(|a| (0..a).flat_map(move |b| (0..11).map(move |value| (a, b, value))))
    {
        rules.push(
            json!({ "not": { "properties": { key(a): { "const": value }, key(b): { "const": value } } } }),
        );
    }
    let old = json!({
        "type": "object",
        "required": Vec::from_iter((0..12).map(key)),
        "additionalProperties": { "enum": Vec::from_iter(0..11) },
        "allOf": rules,
    });
    between(&old, &json!({ "type": "null" }), &["--as", "input", "--strict"])
        .exits(14)
        .says("too many cases");
}

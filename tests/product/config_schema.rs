//! config-schema/ follows the Rust types, and describes what configs may hold.

use serde_json::{Value, json};

use crate::project::Project;

const REFRESH: &str = "config-schema/ is stale: run config-schema/refresh";

pub fn derived() -> Value {
    serde_json::from_str(&Project::new(&[]).run(&["init", "--print-schema"]).exits(0).stdout).unwrap()
}

#[test]
fn the_schema_and_its_types_are_fresh() {
    let project = Project::copy_of("config-schema");
    assert!(project.json("config.schema.json") == derived(), "{REFRESH}");
    let run = project.run(&["test"]);
    assert_eq!(run.code, Some(0), "{REFRESH}\n{}{}", run.stdout, run.stderr);
}

#[test]
fn every_key_has_a_description() {
    fn find_bare(schema: &Value, at: &str, bare: &mut Vec<String>) {
        for (key, property) in schema["properties"].as_object().into_iter().flatten() {
            if property["description"].as_str().is_none_or(str::is_empty) {
                bare.push(format!("{at}.{key}"));
            }
            find_bare(property, &format!("{at}.{key}"), bare);
        }
        let choices = ["anyOf", "oneOf", "allOf"].iter().filter_map(|key| schema[key].as_array()).flatten();
        choices.chain(schema.get("items")).for_each(|inner| find_bare(inner, at, bare));
    }
    let (schema, mut bare) = (derived(), Vec::new());
    find_bare(&schema, "Config", &mut bare);
    for (name, definition) in schema["definitions"].as_object().unwrap() {
        find_bare(definition, name, &mut bare);
    }
    assert!(bare.is_empty(), "these keys need a doc comment: {bare:#?}");
}

#[test]
fn options_are_those_of_the_format() {
    let schema = derived();
    let validator = jsonschema::validator_for(&schema).unwrap();
    let takes = |output: Value| validator.is_valid(&json!({ "instruction": { "output": output } }));
    let formats = &schema["definitions"]["Format"];
    let listed = formats["enum"].as_array().into_iter().flatten();
    let described = formats["oneOf"].as_array().into_iter().flatten().map(|choice| &choice["const"]);
    let formats: Vec<_> = listed.chain(described).collect();
    assert!(formats.contains(&&json!("validator")));
    for format in formats {
        assert!(takes(json!({ "filename": "a", "format": format, "options": {} })), "{format}");
        assert!(!takes(json!({ "filename": "a", "format": format, "options": { "nope": 1 } })), "{format}");
    }
    assert!(takes(json!({ "filename": "a.ts", "format": "validator", "options": { "abortEarly": true } })));
    assert!(takes(json!({ "filename": "a.d.ts", "options": { "readonly": true } })));
    assert!(takes(json!({ "filename": "a.yaml", "options": { "draft": "2020-12" } })));
    assert!(!takes(json!({ "filename": "a.ts", "options": { "abortEarly": true } })));
    assert!(!takes(json!({ "filename": "a.json", "options": { "readonly": true } })));
    assert!(!takes(json!({ "format": "json" })));
}

#[test]
fn a_misspelt_key_is_refused_but_any_compiler_option_is_taken() {
    let validator = jsonschema::validator_for(&derived()).unwrap();
    assert!(validator.is_valid(&json!({ "instruction": { "compilerOptions": { "target": "ES2019" } } })));
    assert!(!validator.is_valid(&json!({ "instruction": { "inputs": "a.ts" } })));
    assert!(!validator.is_valid(&json!({ "instruction": { "schemaSettings": { "required": "yes" } } })));
}

//! Schemas as TypeScript types and constants, judged by the compiler.

use std::fs;

use serde_json::{Value, json};

use crate::cases::{self, chosen_files};
use crate::node::tools;
use crate::project::{Project, Run};

/// Compiles every TypeScript file of the project under `strict`. The errors are on stdout.
pub fn compile(project: &Project) -> Run {
    let tools = tools("types");
    let options = json!({
        "strict": true,
        "noEmit": true,
        "types": [],
        "lib": ["es2022"],
        "module": "nodenext",
        "paths": { "json-schema-to-ts": [tools.join("json-schema-to-ts")] },
    });
    project.write("tsconfig.json", json!({ "compilerOptions": options }).to_string());
    Run::of(project.program("node").arg(tools.join("typescript/bin/tsc")))
}

fn types_of(schema: &Value, options: &[&str]) -> Run {
    let project = Project::new(&[("schema.json", &schema.to_string())]);
    let options = options.iter().flat_map(|option| ["--set", option]);
    project.run(&["convert", "schema.json"].into_iter().chain(options).collect::<Vec<_>>())
}

/// After a deliberate change, run `generate --pattern '^config.yaml$' --no-cache` in the folder.
#[test]
fn the_fixtures_are_what_is_written_and_compile() {
    let project = chosen_files("tests/fixtures/types", |file| file.split('/').next());
    let run = project.run(&["test", "--json", "--pattern", "^config.yaml$"]);
    let fewest = if cases::wanted().is_some() { 1 } else { 31 };
    assert!(run.count("targets") >= fewest && run.events("warning").is_empty(), "{run:?}");
    project.run(&["test", "--pattern", "^config.yaml$"]).exits(0);
    compile(&project).exits(0);
}

#[test]
fn the_types_of_published_api_descriptions_compile() {
    let project = Project::new(&[]);
    for version in ["3.0", "3.1"] {
        let folder = tools("types").join("@readme/oas-examples").join(version).join("json");
        let documents =
            fs::read_dir(&folder).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_file()).count();
        let (inputs, output) = (format!("{}/*.json", folder.display()), format!("{version}/"));
        let run = project.run(&["convert", &inputs, "--symbol", "*", "--output", &output, "--json"]).exits(0);
        assert_eq!(run.paths("written").len(), documents);
    }
    compile(&project).exits(0);
}

#[test]
fn names_outlast_unrelated_changes() {
    let entry = |key: &str| json!({ "title": "Entry", "type": "object", "properties": { key: true } });
    let names = |properties: Value| {
        let types = types_of(&json!({ "type": "object", "properties": properties }), &[]).exits(0).stdout;
        types.lines().filter(|line| line.contains("Entry;")).map(str::to_owned).collect::<Vec<_>>()
    };
    let before = names(json!({ "left": entry("a"), "right": entry("b") }));
    assert_eq!(before, ["  left?: LeftEntry;", "  right?: RightEntry;"]);
    let after = names(json!({ "new": entry("c"), "right": entry("b"), "left": entry("a") }));
    assert!(before.iter().all(|line| after.contains(line)), "{after:?}");
}

#[test]
fn types_from_other_files_can_be_left_undeclared() {
    let project = Project::new(&[
        ("order.json", r#"{ "type": "array", "items": { "$ref": "money.json" } }"#),
        ("money.json", r#"{ "type": "number" }"#),
    ]);
    let run = project.run(&["convert", "order.json", "--set", "declareExternallyReferenced=false"]).exits(0);
    assert!(run.stdout.ends_with("\nexport type Order = Money[];\n") && !run.stdout.contains("type Money"));
}

#[test]
fn a_ts_type_is_one_type_and_nothing_more() {
    for text in ["string; run()", "string) | (number", "string // ", ""] {
        types_of(&json!({ "tsType": text }), &[]).exits(11).says("`tsType` is not a TypeScript type");
    }
}

#[test]
fn a_class_keeps_its_meaning_when_a_symbol_takes_its_name() {
    let schema = json!({ "type": "array", "items": { "type": "string", "format": "date-time" } });
    types_of(&schema, &["dates=true", "name=Date"]).exits(0).says("export type Date = globalThis.Date[];");
}

#[test]
fn schemas_that_multiply_give_types_of_a_sensible_size() {
    let link = |index: usize| json!({ "$ref": format!("#/definitions/d{index}") });
    let definitions = |each: &dyn Fn(usize) -> Value, count: usize| {
        let mut all: serde_json::Map<_, _> =
            (0..count).map(|index| (format!("d{index}"), each(index + 1))).collect();
        all.insert(format!("d{count}"), json!({ "type": "string" }));
        json!({ "allOf": [link(0)], "definitions": all })
    };
    let either = |index| json!({ "anyOf": [{ "required": [format!("a{index}")] }, { "required": [format!("b{index}")] }] });
    let schemas = [
        json!({ "type": "object", "allOf": (0..40).map(either).collect::<Vec<_>>() }),
        definitions(
            &|next| json!({ "properties": { "a": link(next), "b": link(next) }, "required": ["a", "b"] }),
            60,
        ),
        definitions(&|next| json!({ "type": "array", "items": link(next), "minItems": 20 }), 60),
        definitions(&link, 3000),
        json!({ "dependentRequired": (0..500).map(|index| (format!("k{index}"), json!(["k"]))).collect::<serde_json::Map<_, _>>() }),
        json!({ "properties": { "a".repeat(60) + "!": true }, "patternProperties": { "^(a+)+$": true } }),
    ];
    for schema in &schemas {
        for options in [&[][..], &["inlineTypes=true"]] {
            let size = types_of(schema, options).exits(0).stdout.len();
            assert!(size < 1 << 20, "{size} bytes with {options:?}");
        }
    }
}

#[test]
fn an_alias_of_a_mapped_type_is_exported_under_both_its_names() {
    let source =
        "interface User { id: string }\ntype Draft = Partial<User>;\nexport interface Form { draft: Draft }";
    let run = Project::new(&[("form.ts", source)]).run(&["convert", "form.ts", "--format", "types"]);
    run.exits(0).says("export interface Draft {").says("export type PartialUser = Draft;");
}

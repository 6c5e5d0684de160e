//! The `validate` command.

use crate::project::{Project, Run};

const PERSON: &str = r#"{
  "type": "object",
  "required": ["name"],
  "additionalProperties": false,
  "properties": {
    "name": { "type": "string" },
    "mail": { "format": "email" },
    "pets": { "type": "array", "items": { "$ref": "pets.yaml#/$defs/Pet" } }
  }
}"#;

const PETS: &str = "$defs:
  Pet:
    oneOf:
      - { type: object, required: [kind], properties: { kind: { const: cat }, lives: { maximum: 9 } } }
      - { type: object, required: [kind, tricks], properties: { kind: { const: dog } } }
";

const TYPE: &str = "export interface Person { name: string; age?: number }";

fn with_schemas(files: &[(&str, &str)]) -> Project {
    Project::new(&[&[("schemas/person.json", PERSON), ("schemas/pets.yaml", PETS)], files].concat())
}

/// Each error as `path:line`.
fn places(run: &Run) -> Vec<String> {
    run.events("error")
        .iter()
        .map(|error| format!("{}:{}", error["path"].as_str().unwrap(), error["line"]))
        .collect()
}

#[test]
fn each_fault_is_shown_at_its_line() {
    let yaml = "$schema: ../schemas/person.json\nname: 1\nmail: nobody\npets:\n  - kind: cat\n    lives: 10\n  - kind: fish\n  - 7\nage: 3\n";
    let project = with_schemas(&[
        ("data/bad.yaml", yaml),
        (
            "data/good.json",
            r#"{ "$schema": "../schemas/person.json", "name": "Ann", /* none yet */ "pets": [] }"#,
        ),
        ("data/pet.json", "{\n\"$schema\": \"../schemas/pets.yaml#/$defs/Pet\",\n\"kind\": \"dog\" }"),
    ]);
    project.run(&["validate", "data/good.json"]).exits(0).says("1 file: valid");
    let run = project.run(&["validate", "--json", "data/*"]).exits(1);
    let lines = [2, 3, 6, 7, 8, 9].map(|line| format!("data/bad.yaml:{line}"));
    assert_eq!(places(&run), [&lines[..], &["data/pet.json:1".to_owned()]].concat());
    assert_eq!((run.count("targets"), run.count("failed")), (3, 2));
    project
        .run(&["validate", "data/*"])
        .says("10 is greater than the maximum of 9")
        .says(r#""fish" is not one of "cat", "dog""#)
        .says(r#"7 is not of type "object""#)
        .says("the key `age` is not allowed")
        .says(r#""tricks" is a required property"#);
}

#[test]
fn the_flag_gives_a_schema_only_to_files_that_state_none() {
    let project = with_schemas(&[
        ("bare.json", r#"{ "name": "Ann" }"#),
        ("commented.yaml", "# yaml-language-server: $schema=schemas/person.json\nname: Ann\n"),
    ]);
    project.run(&["validate", "bare.json"]).exits(1).says("states no `$schema`");
    project.run(&["validate", "bare.json", "--schema", "schemas/person.json"]).exits(0);
    let run =
        project.run(&["validate", "--json", "*.*", "--schema", "schemas/pets.yaml#/$defs/Pet"]).exits(1);
    assert_eq!(places(&run), ["bare.json:1"]);
}

#[test]
fn urls_are_never_fetched() {
    let project = with_schemas(&[
        ("remote.json", "{ \"name\": \"Ann\",\n\"$schema\": \"https://schemas.invalid/person.json\" }"),
        ("schema.json", "{ \"$schema\": \"http://json-schema.org/draft-07/schema#\",\n\"minLength\": -1 }"),
    ]);
    project.run(&["validate", "remote.json"]).exits(11).says("remote.json:2").says("--reference");
    project.run(&["validate", "remote.json", "--reference", "https://schemas.invalid/=schemas"]).exits(0);
    assert_eq!(places(&project.run(&["validate", "--json", "schema.json"]).exits(1)), ["schema.json:2"]);
}

#[test]
fn one_broken_file_does_not_hide_the_others() {
    let project = with_schemas(&[
        ("a.json", "{\n\"name\": }"),
        ("b.json", "{\n\n\"$schema\": \"missing.json\" }"),
        ("c.json", r#"{ "$schema": 1 }"#),
        ("d.json", r#"{ "$schema": "schemas/person.json" }"#),
    ]);
    let run = project.run(&["validate", "--json", "*.json"]).exits(2);
    assert_eq!(places(&run), ["a.json:2", "b.json:3", "c.json:1", "d.json:1"]);
    project.write("e.yaml", "\n$schema: schemas/pets.yaml#/$defs/Pt");
    project.run(&["validate", "e.yaml"]).exits(11).says("e.yaml:2").says("did you mean");
    project.run(&["validate", "absent.json"]).exits(5);
    project.run(&["validate", "*.yml"]).exits(5).says("no file matches");
}

#[test]
fn a_type_is_a_schema() {
    let project = Project::new(&[(".git/HEAD", ""), ("app/src/person.ts", TYPE)]);
    let check = |address: &str, members: &str| {
        project.write("app/ann.json", format!("{{ \"$schema\": \"tsschema://{address}\",\n{members} }}"));
        project.run(&["validate", "ann.json", "--cwd", "app"])
    };
    let loose = r#""name": "Ann", "age": 1.5, "other": 1"#;
    for path in ["./src/person.ts", "app/src/person.ts", "/app/src/person.ts", ""] {
        check(&format!("{path}#Person"), loose).exits(0);
        check(&format!("{path}?noExtraProps#Person"), r#""name": "Ann""#).exits(0);
        check(&format!("{path}?noExtraProps&defaultNumberType=integer#Person"), loose)
            .exits(1)
            .says("`other` is not allowed")
            .says(r#"1.5 is not of type "integer""#);
    }
    check("#Person", r#""age": 1"#).exits(1).says(r#""name" is a required property"#);
    check("?required=false#Person", r#""age": 1"#).exits(0);
    check("?noExtraProp#Person", loose).exits(0).says("did you mean `noExtraProps`");
    check("./src/person.ts#Persn", loose).exits(11).says("Persn");
    check("./src/person.ts", loose).exits(11).says("names no type");
}

#[test]
fn a_type_without_a_path_must_be_unique() {
    let project = Project::new(&[
        ("ann.json", r#"{ "$schema": "tsschema://#Person", "name": "Ann" }"#),
        ("a.ts", TYPE),
        ("barrel.ts", "import { type Person } from './a'; export type { Person }; // interface Person"),
        ("node_modules/other/index.d.ts", TYPE),
        ("dist/a.d.ts", TYPE),
        (".gitignore", "dist"),
    ]);
    project.run(&["validate", "ann.json"]).exits(0);
    project.write("src/b.ts", TYPE);
    project.run(&["validate", "ann.json"]).exits(11).says("more than one file: a.ts, src/b.ts");
    project.edit("ann.json", "Person", "Nobody");
    project.run(&["validate", "ann.json"]).exits(11).says("declares `Nobody`");
}

fn verdict(schema: &str, data: &str) -> Run {
    Project::new(&[("schema.yaml", schema), ("data.yaml", data)]).run(&[
        "validate",
        "data.yaml",
        "--schema",
        "schema.yaml",
    ])
}

#[test]
fn the_form_of_an_annotation_does_not_matter() {
    let schema = "{ title: 5, properties: { title: { type: string, deprecated: use b, examples: x } } }";
    verdict(schema, "title: a").exits(0);
    verdict(schema, "title: 1").exits(1);
    let project = Project::new(&[
        ("t.ts", "export interface T {\n/** @deprecated use b */\na: string }"),
        ("data.yaml", "{ $schema: 'tsschema://./t.ts?preset=ts-json-schema-generator#T', a: x }"),
    ]);
    project.run(&["validate", "data.yaml"]).exits(0);
}

#[test]
fn a_pattern_may_take_the_liberties_that_javascript_allows() {
    for (pattern, good, bad) in [(r"^[\w-.]+$", "a-b.c", "a,b"), ("^[^]$", "x", "xy"), ("^a{$", "a{", "a")] {
        let of_values = format!("pattern: '{pattern}'");
        verdict(&of_values, &format!("'{good}'")).exits(0);
        verdict(&of_values, &format!("'{bad}'")).exits(1).says(&format!("does not match \"{pattern}\""));
        let of_keys =
            format!("{{ patternProperties: {{ '{pattern}': true }}, additionalProperties: false }}");
        verdict(&of_keys, &format!("'{good}': 1")).exits(0);
        verdict(&of_keys, &format!("'{bad}': 1")).exits(1);
    }
    verdict("pattern: '('", "a").exits(11).says("not an ECMAScript regular expression");
}

#[test]
fn the_schema_key_is_data_only_if_the_top_of_the_schema_declares_it() {
    let (declared, data) = ("{ properties: { $schema: { const: other } } }", "$schema: schema.yaml");
    verdict(&format!("{{ additionalProperties: false, properties: {{ inner: {declared} }} }}"), data)
        .exits(0);
    verdict(&format!("allOf: [{declared}]"), data).exits(1);
}

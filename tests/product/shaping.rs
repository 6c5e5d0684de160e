//! `compare: value`, `rename` and `patch`.

use serde_json::json;

use crate::daemon::Daemon;
use crate::project::Project;

const CONFIG: &str = ".schema.autogen.yaml";
const TYPES: &str =
    "export interface Owner { id: number }\nexport interface Pet { owner: Owner; age: number }\n";

/// The schema of `Pet` as a formatter may have left it.
const FORMATTED: &str = r##"{
	"$schema": "http://json-schema.org/draft-07/schema#",
	"definitions": {
		"Owner": { "properties": { "id": { "type": "number" } }, "required": ["id"], "type": "object" }
	},
	"properties": {
		"age": { "type": "number" },
		"owner": { "$ref": "#/definitions/Owner" }
	},
	"required": ["owner", "age"],
	"type": "object"
}"##;

/// `output` starts on line 6.
fn project(symbol: &str, output: &str) -> Project {
    let config = format!(
        "instruction:\n  schemaSettings: {{ required: true }}\n  input: pet.ts\n  symbol: '{symbol}'\n  output:\n    {}\n",
        output.replace('\n', "\n    ")
    );
    Project::new(&[("pet.ts", TYPES), (CONFIG, &config)])
}

fn by_value() -> Project {
    let project = project("Pet", "{ filename: pet.json, compare: value }");
    project.write("pet.json", FORMATTED);
    project
}

fn with_age_as_text(schema: &str) -> String {
    schema.replace(r#""age": { "type": "number" }"#, r#""age": { "type": "string" }"#)
}

#[test]
fn a_file_with_the_same_value_is_left_alone_and_another_is_edited() {
    for found in [FORMATTED.to_owned(), FORMATTED.replace('\n', "\r\n")] {
        let project = by_value();
        project.write("pet.json", &found);
        project.run(&["test"]).exits(0);
        assert_eq!(project.generate().count("written"), 0);
        assert_eq!(project.generate().count("regenerated"), 0);

        project.edit("pet.ts", "age: number", "age: string");
        let run = project.run(&["test"]).exits(9).says("-/properties/age/type: \"number\"");
        assert!(!run.stdout.contains("owner"), "{}", run.stdout);
        project.generate();
        assert_eq!(project.read("pet.json"), with_age_as_text(&found));
    }
}

#[test]
fn the_store_hides_no_edit_of_the_file_or_of_the_config() {
    let project = by_value();
    project.generate();
    project.write("pet.json", with_age_as_text(FORMATTED));
    project.run(&["test"]).exits(9);
    project.generate();
    assert_eq!(project.read("pet.json"), FORMATTED);

    // A file that `JSON.parse` refuses is written anew.
    project.edit("pet.json", "\"object\"\n}", "\"object\",\n}");
    project.generate();
    assert!(project.read("pet.json").starts_with("{\n  \"type\""));

    project.write("pet.json", FORMATTED);
    project.generate();
    project.edit(CONFIG, "value", "bytes");
    project.run(&["test"]).exits(9);
}

#[test]
fn compare_is_inherited_by_data_outputs_and_chains_read_the_edited_file() {
    let project = project("Pet", "[pet.json, pet.yaml, pet.d.ts]");
    project.write(CONFIG, format!("extends: base.yaml\n{}", project.read(CONFIG)));
    project.write("base.yaml", "instruction: { compare: value }");
    project
        .write("next.schema.autogen.yaml", "instruction: { input: pet.json, symbol: '#', output: next.ts }");
    ["pet.json", "pet.yaml"].iter().for_each(|output| project.write(output, FORMATTED));
    assert_eq!(project.generate().paths("written"), ["next.ts", "pet.d.ts"]);

    project.edit("pet.ts", "age: number", "age: string");
    project.generate();
    assert!(project.read("next.ts").contains("age: string;\n  owner"));
    assert!(project.read("pet.yaml").contains("type: string"));
    project.run(&["test", "--no-cache"]).exits(0);
}

#[test]
fn watch_lets_a_formatter_be_and_keeps_its_layout() {
    let project = project("Pet", "{ filename: pet.json, compare: value }");
    let mut daemon = Daemon::spawn(&mut project.command(&["watch", "--json"]));
    daemon.writes(&project, "pet.json", "Owner");
    project.write("formatted", FORMATTED);
    std::fs::rename(project.path("formatted"), project.path("pet.json")).unwrap();
    project.edit("pet.ts", "age: number", "age: string");
    daemon.writes(&project, "pet.json", "string");
    assert_eq!(project.read("pet.json"), with_age_as_text(FORMATTED));
}

#[test]
fn staged_compares_what_is_staged_by_value() {
    let project = by_value();
    let git =
        |arguments: &[&str]| assert!(project.program("git").args(arguments).status().unwrap().success());
    git(&["init", "-q"]);
    git(&["add", "-A"]);
    project.run(&["test", "--staged"]).exits(0);
    project.edit("pet.ts", "age: number", "age: string");
    project.generate();
    git(&["add", "pet.ts"]);
    project.run(&["test", "--staged"]).exits(9).says("git add");
    git(&["add", "pet.json"]);
    project.run(&["test", "--staged"]).exits(0);
}

#[test]
fn a_patch_sees_the_new_names_and_an_edit_of_it_regenerates() {
    let patch = "[{ op: add, path: /definitions/Person/title, value: One }]";
    let project =
        project("Pet", &format!("{{ filename: pet.json, rename: {{ Owner: Person }}, patch: {patch} }}"));
    project.generate();
    assert_eq!(project.json("pet.json")["properties"]["owner"], json!({ "$ref": "#/definitions/Person" }));
    project.edit(CONFIG, "One", "Two");
    project.generate();
    assert_eq!(project.json("pet.json")["definitions"]["Person"]["title"], "Two");

    project.edit(CONFIG, &patch.replace("One", "Two"), "{ required: null, x-a: 1 }");
    project.edit(CONFIG, "pet.json", "pet.yaml");
    project.generate();
    assert!(
        project.read("pet.yaml").ends_with("x-a: 1\n") && !project.read("pet.yaml").contains("\nrequired")
    );
}

#[test]
fn a_fault_is_an_error_at_its_line_and_the_old_output_stays() {
    for (output, code, text) in [
        ("filename: old.json\nrename:\n  Ownr: Person", 11, "did you mean `Owner`?"),
        ("filename: old.json\npatch:\n  - { op: remove, path: /properties/name }", 11, "`/properties/name`"),
        ("filename: old.json\npatch:\n  - { op: delete, path: /type }", 12, "invalid JSON Patch"),
        ("filename: old.json\nrename:\n  Owner: [Person]", 12, "wrong value"),
        ("filename: old.json\nindent: 2\ncompare: values", 12, "wrong value"),
        ("filename: old.json\nformat: types\ncompare: value", 12, "needs a JSON or YAML output"),
    ] {
        let project = project("Pet", output);
        project.write("old.json", "{}");
        project.run(&["generate"]).exits(code).says(text).says(".schema.autogen.yaml:8");
        assert_eq!(project.read("old.json"), "{}");
    }
}

#[test]
fn with_placeholders_a_rename_must_fit_one_of_the_files() {
    let project = project("*", "{ filename: 'out/{symbol}.json', rename: { Owner: Person } }");
    assert_eq!(project.generate().paths("written"), ["out/Owner.json", "out/Pet.json"]);
    let renamed = project.read("out/Pet.json");
    assert!(renamed.contains("definitions/Person"));

    project.edit("pet.ts", "owner: Owner", "owner: string");
    for _ in 0..2 {
        project.run(&["generate"]).exits(11).says("no file of this output has a definition `Owner`");
        assert_eq!(project.read("out/Pet.json"), renamed);
    }
}

//! The files of one placeholder share their work, and each is still what it would be alone.

use serde_json::json;

use crate::project::Project;

const CONFIG: &str = ".schema.autogen.yaml";

fn per_input(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write(CONFIG, "instruction: {input: 'src/*.ts', symbol: Root, output: 'out/{name}.json'}");
    project
}

fn keys(project: &Project, output: &str) -> Vec<String> {
    project.json(output)["properties"].as_object().unwrap().keys().cloned().collect()
}

#[test]
fn an_input_sees_the_globals_that_it_imports_in_the_order_of_its_imports() {
    let root = |imports: &str| format!("{imports}\nexport interface Root extends Shared {{}}");
    let project = per_input(&[
        ("one.ts", "export {}\ndeclare global { interface Shared { one: 1 } }"),
        ("two.ts", "export {}\ndeclare global { interface Shared { two: 2 } }"),
        ("src/a.ts", &root("import '../one'")),
        ("src/b.ts", &root("import '../one'; import '../two'")),
        ("src/c.ts", &root("import '../two'; import './a'")),
    ]);
    project.generate();
    assert_eq!(keys(&project, "out/a.json"), ["one"]);
    assert_eq!(keys(&project, "out/b.json"), ["one", "two"]);
    assert_eq!(keys(&project, "out/c.json"), ["two", "one"]);
}

#[test]
fn scripts_that_are_inputs_do_not_merge() {
    let project =
        per_input(&[("src/a.ts", "interface Root { a: 1 }"), ("src/b.ts", "interface Root { b: 2 }")]);
    for tsconfig in [None, Some(r#"{"compilerOptions": {"moduleDetection": "force"}}"#)] {
        tsconfig.inspect(|tsconfig| project.write("tsconfig.json", tsconfig));
        project.generate();
        assert_eq!([keys(&project, "out/a.json"), keys(&project, "out/b.json")], [["a"], ["b"]]);
    }
}

fn with_ids(output: &str, files: &[(&str, &str, serde_json::Value)]) -> Project {
    let project = Project::new(&[]);
    project
        .write(CONFIG, format!("instruction: {{input: 'src/**/*.json', symbol: '#', output: '{output}'}}"));
    for (path, id, schema) in files {
        let mut schema = schema.clone();
        schema["$id"] = format!("urn:{id}").into();
        project.write(path, schema.to_string());
    }
    project
}

#[test]
fn a_reference_by_id_depends_on_the_ids_and_on_its_own_target_alone() {
    let project = with_ids(
        "out/{name}.ts",
        &[
            ("src/list.json", "list", json!({"type": "array", "items": {"$ref": "urn:item"}})),
            ("src/text.json", "item", json!({"type": "string"})),
            ("src/flag.json", "other", json!({"type": "boolean"})),
        ],
    );
    project.generate();
    assert!(project.read("out/list.ts").contains("Text[]"));

    project.edit("src/flag.json", "boolean", "integer");
    assert_eq!(project.generate().count("regenerated"), 1);

    // The new holder of the `$id` comes first, and no file that the list has read changes.
    project.edit("src/flag.json", "urn:other", "urn:item");
    project.generate();
    assert!(project.read("out/list.ts").contains("Flag[]"));
}

#[test]
fn of_two_files_with_one_id_the_one_among_the_own_inputs_wins() {
    let list = json!({"type": "array", "items": {"$ref": "urn:item"}});
    let project = with_ids(
        "{dir}/types.ts",
        &[
            ("src/v1/item.json", "item", json!({"type": "string"})),
            ("src/v2/a-list.json", "list", list),
            ("src/v2/number.json", "item", json!({"type": "number", "title": "Count"})),
        ],
    );
    project.generate();
    assert!(project.read("src/v2/types.ts").contains("Count[]"));
}

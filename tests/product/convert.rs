//! The `convert` command.

use std::fs::File;

use serde_json::{Value, json};

use crate::project::{Project, Run};

const USER: &str =
    r#"{ "title": "User", "type": "object", "properties": { "role": { "enum": ["admin"] } } }"#;
const SOURCE: &str =
    "// People.\nexport interface User { name: string; boss: User | null }\nexport type Id = string;\n";

fn printed(run: Run) -> Value {
    serde_json::from_str(&run.exits(0).stdout).unwrap()
}

#[test]
fn it_prints_the_other_language_and_leaves_nothing_behind() {
    let project = Project::new(&[("user.json", USER), ("user.ts", SOURCE)]);
    let run = project.run(&["convert", "user.json"]).exits(0).says("export interface User {");
    assert_eq!(run.stderr, "");
    let all = printed(project.run(&["convert", "user.ts"]));
    assert_eq!(all["definitions"]["Id"], json!({ "type": "string" }));
    let user = printed(project.run(&["convert", "user.ts", "--symbol", "User"]));
    assert_eq!(user["definitions"]["User"]["required"], json!(["boss", "name"]));
    assert_eq!(std::fs::read_dir(project.root()).unwrap().count(), 2);
}

#[test]
fn standard_input_is_known_by_its_content() {
    let project = Project::new(&[("user.json", USER)]);
    let inputs = [
        (SOURCE, "\"definitions\""),
        ("type: array\nitems: { $ref: user.json }", "export type Input = User[];"),
        (USER, "export interface User {"),
    ];
    for (text, expected) in inputs {
        project.write("piped", text);
        let piped = File::open(project.path("piped")).unwrap();
        Run::of(project.command(&["convert", "-"]).stdin(piped)).exits(0).says(expected);
    }
}

#[test]
fn a_folder_is_mirrored_and_a_broken_file_fails_alone() {
    let project = Project::new(&[
        ("in/user.json", USER),
        ("in/deep/team.yaml", "{ type: array, items: { $ref: ../user.json } }"),
        ("in/broken.json", "{"),
    ]);
    let run = project.run(&["convert", "in", "--output", "out", "--json"]).exits(11);
    assert_eq!(run.paths("written"), ["out/deep/team.ts", "out/user.ts"]);
    assert_eq!(run.paths("error"), ["in/broken.json"]);
    assert!(project.read("out/deep/team.ts").contains("import type { User } from \"../user.js\";"));

    let glob = ["convert", "in/**/*.{json,yaml}", "!in/broken.json", "--json", "--output"];
    assert_eq!(project.run(&[&glob[..], &["out"]].concat()).exits(0).count("written"), 0);
    let beside = project.run(&[&glob[..], &["{dir}/{name}.d.ts"]].concat()).exits(0);
    assert_eq!(beside.paths("written"), ["in/deep/team.d.ts", "in/user.d.ts"]);
}

#[test]
fn settings_go_where_a_config_would_have_them() {
    let project = Project::new(&[("user.json", USER), ("user.ts", SOURCE)]);
    let set = |input: &str, settings: &[&str]| {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        project.run(&["convert", input, "-s", "User"].into_iter().chain(settings).collect::<Vec<_>>())
    };
    let run =
        set("user.json", &["style.singleQuote=true", "indent=tab", "name=Person", "bannerComment="]).exits(0);
    assert!(
        run.stdout.contains("export interface Person {\n\trole?: 'admin';") && !run.stdout.contains("//")
    );
    let schema = printed(set("user.ts", &["noExtraProps=true", "draft=2020-12"]));
    assert_eq!(schema["$defs"]["User"]["additionalProperties"], json!(false));
    set("user.json", &["readonyl=true"]).exits(0).says("did you mean `readonly`");
    set("user.json", &["maxItems=many"]).exits(12).says("wrong value for `maxItems`");
    set("user.json", &["maxItems"]).exits(1).says("expected KEY=VALUE");
}

#[test]
fn it_refuses_to_lose_a_file() {
    let project = Project::new(&[("user.json", USER), ("other/user.json", USER), ("user.ts", SOURCE)]);
    project.run(&["convert", "user.json", "--output", "user.json"]).exits(12).says("its own inputs");
    project.run(&["convert", "**/*.json", "--output", "out/{name}.ts"]).exits(3);
    project.run(&["convert", "gone.json"]).exits(5).says("gone.json");
    project.run(&["convert", "user.json", "user.ts"]).exits(11).says("mix TypeScript");
    assert_eq!((project.read("user.json").as_str(), project.files().len()), (USER, 3));
}

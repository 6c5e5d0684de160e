//! The `convert` command.

use std::fs::File;

use serde_json::{Value, json};

use crate::project::{Project, Run};

const USER: &str =
    r#"{ "title": "User", "type": "object", "properties": { "role": { "enum": ["admin"] } } }"#;
const SOURCE: &str =
    "// People.\nexport interface User { name: string; boss: User | null }\nexport type Id = string;\n";

fn convert(project: &Project, arguments: &str) -> Run {
    project.run(&["convert", "--json"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>())
}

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

#[test]
fn it_writes_nothing_if_an_output_is_a_file_that_it_read() {
    let project = Project::new(&[
        ("index.ts", "export type Order = string; export type { Money } from './Money';"),
        ("Money.ts", "export type { Money } from './amount';"),
        ("amount.ts", "export type Money = number;"),
        ("order.json", r#"{ "items": { "$ref": "money.json" }, "definitions": { "money": true } }"#),
        ("money.json", r#"{ "type": "number" }"#),
        ("both/user.ts", SOURCE),
        ("both/user.json", USER),
    ]);
    let before = project.files();
    for (arguments, lost) in [
        ("index.ts -f validator -o {symbol}.ts", "Money.ts"),
        ("index.ts -o amount.ts", "amount.ts"),
        ("order.json -s * -o {symbol}.json", "money.json"),
        ("both -o both", "both/user.ts"),
    ] {
        convert(&project, arguments).exits(12).says(&format!("{lost} cannot be an output"));
        assert_eq!(project.files(), before, "{arguments}");
    }
}

#[test]
fn a_second_run_does_not_convert_the_outputs_of_the_first() {
    for (arguments, written) in [
        ("src/*.ts -f validator -o {dir}/{name}.validator.ts", "src/user.validator.ts"),
        ("src -f validator -o {dir}/{name}.check.js", "src/user.check.js"),
        ("src -o src/schemas", "src/schemas/user.json"),
        ("src -o src/schemas/{symbol}.json", "src/schemas/User.json"),
        ("data -f yaml -o data/yaml", "data/yaml/user.yaml"),
        ("data -o data", "data/user.ts"),
        ("data/* -o {dir}/{name}.d.ts", "data/user.d.ts"),
    ] {
        let source = format!("import './user.validator';\n{SOURCE}");
        let project = Project::new(&[("src/user.ts", &source), ("data/user.json", USER)]);
        let targets = convert(&project, arguments).exits(0).count("targets");
        project.edit("src/user.ts", "name", "nick");
        project.edit("data/user.json", "role", "nick");
        assert_eq!(convert(&project, arguments).exits(0).count("targets"), targets, "{arguments}");
        assert!(project.read(written).contains("nick"), "{arguments}");
    }
}

#[test]
fn an_exclusion_holds_for_a_folder_and_wherever_it_stands() {
    for arguments in ["in !in/old -o out", "!in/old/* in -o out", "in !**/old/ -o out"] {
        let project = Project::new(&[("in/user.json", USER), ("in/old/user.json", USER)]);
        assert_eq!(convert(&project, arguments).exits(0).paths("written"), ["out/user.ts"]);
    }
}

#[test]
fn standard_input_has_a_plain_name_in_a_folder() {
    let project = Project::new(&[("piped", SOURCE)]);
    let piped = File::open(project.path("piped")).unwrap();
    Run::of(project.command(&["convert", "-", "-o", "out/"]).stdin(piped)).exits(0);
    assert!(project.exists("out/input.json"));
}

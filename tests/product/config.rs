//! Finding configs, reading them, and what they inherit.

use serde_json::json;

use crate::project::{Project, Run};

const USER: (&str, &str) = ("user.ts", "export interface User { name: string; age?: number }\n");
const CONFIG: &str = ".schema.autogen.yaml";
const PLAIN: &str = "instruction: {input: user.ts, symbol: User, output: user.json}\n";

fn with_config(config: &str) -> Project {
    Project::new(&[USER, (CONFIG, config)])
}

/// A config that writes the root's `User` beside itself.
fn config_in(folder: &str) -> String {
    PLAIN.replace("user.ts", &format!("{}user.ts", "../".repeat(folder.split('/').count())))
}

#[test]
fn configs_are_found_by_basename_in_json_or_yaml() {
    let as_json = |output| {
        format!(
            "{{\n// note\n\"instruction\": {{\"input\": \"user.ts\", \"symbol\": \"User\", \"output\": \"{output}\",}}}}"
        )
    };
    let as_yaml = |output| PLAIN.replace("user.json", output);
    let project = Project::new(&[
        USER,
        ("a.schema.autogen.json", &as_json("a.json")),
        ("b.schema.autogen", &as_json("b.json")),
        (".schema.autogen", &as_yaml("c.json")),
        ("d.schema.autogen.yml", &as_yaml("d.json")),
        (".hidden/.schema.autogen.yaml", &config_in(".hidden")),
        ("schema.autogen.yaml", &as_yaml("no.json")),
        ("e.schema.autogen.yaml.bak", &as_yaml("no.json")),
        (".#d.schema.autogen.yml", "user@host.1234"),
        ("._d.schema.autogen.yml", "\0\u{5}\u{16}\u{7}"),
    ]);
    assert_eq!(
        project.generate().paths("written"),
        [".hidden/user.json", "a.json", "b.json", "c.json", "d.json"]
    );
}

#[test]
fn ignored_folders_hold_no_configs_unless_asked() {
    let project =
        Project::new(&[USER, (".gitignore", "dist\nbuild/*\n!build/kept\n"), ("src/.gitignore", "/old\n")]);
    for folder in ["dist", "build/junk", "build/kept", "node_modules/dep", "src/old", "src/new/old"] {
        project.write(&format!("{folder}/{CONFIG}"), config_in(folder));
    }
    let missing = |flags: &[&str]| {
        let paths = project.run(&[&["test", "--json"], flags].concat()).exits(9).paths("outdated");
        paths.iter().map(|path| path.replace("/user.json", "")).collect::<Vec<_>>()
    };
    assert_eq!(missing(&[]), ["build/kept", "src/new/old"]);
    assert_eq!(missing(&["--no-ignore"]), ["build/junk", "build/kept", "dist", "src/new/old", "src/old"]);
    assert_eq!(missing(&["--ignored", "kept", "new"]), ["node_modules/dep"]);
}

#[test]
fn ignore_files_above_the_working_folder_count() {
    let project = Project::new(&[USER, (".gitignore", "dist\n"), (".git/info/exclude", "scratch\n")]);
    for folder in ["app/dist", "app/scratch", "app/src", "other"] {
        project.write(&format!("{folder}/{CONFIG}"), config_in(folder));
    }
    assert_eq!(
        project.run(&["generate", "--json", "--cwd", "app"]).exits(0).paths("written"),
        ["src/user.json"]
    );
}

#[test]
fn the_pattern_comes_from_the_flag_or_either_variable() {
    let project = Project::new(&[USER, ("a.gen.yaml", PLAIN), ("b.gen.toml", "")]);
    let test = |flags: &[&str], variables: &[(&str, &str)]| {
        Run::of(project.command(&["test"]).args(flags).envs(variables.iter().copied()))
    };
    test(&[], &[]).exits(0).says("no config was found");
    test(&["--pattern", r"(?<=a)\.gen\."], &[("SCHEMA_AUTOGEN_PATTERN", "none")]).exits(9);
    test(&[], &[("SCHEMA_AUTOGEN_PATTERN", "yaml$"), ("TS_SCHEMA_AUTOGEN_PATTERN", "none")]).exits(9);
    test(&[], &[("TS_SCHEMA_AUTOGEN_PATTERN", "yaml$")]).exits(9);
    test(&["--pattern", "toml$"], &[]).exits(10).says("b.gen.toml");
    test(&["--pattern", "("], &[]).exits(1).says("not a valid regex");
}

#[test]
fn the_child_wins_then_the_earlier_parent() {
    let project = with_config(
        "extends: [base/first.yaml, base/second.json]\n\
         instruction: {input: user.ts, symbol: User, output: user.json, schemaSettings: {titles: false}}",
    );
    project.write(
        "base/first.yaml",
        "extends: root.yaml\ninstruction: {schemaSettings: {titles: true, required: true}}",
    );
    project.write(
        "base/second.json",
        r#"{"extends": "root.yaml", "instruction": {"schemaSettings": {"required": false, "id": "second", "noExtraProps": true}}}"#,
    );
    project.write(
        "base/root.yaml",
        "instruction: {symbol: Other, output: other.json, schemaSettings: {id: root}}",
    );
    assert_eq!(project.generate().paths("written"), ["user.json"]);
    let schema = project.json("user.json");
    assert_eq!(schema["properties"]["name"], json!({"type": "string"}));
    assert_eq!((&schema["required"], &schema["additionalProperties"]), (&json!(["name"]), &json!(false)));
    assert_eq!(schema["$id"], "root");
}

#[test]
fn a_parent_may_be_in_a_package() {
    let strict = "instruction: {schemaSettings: {required: true}}";
    for parent in ["@acme/settings/lib/base.yaml", "@acme/settings/strict", "@acme/settings"] {
        let project = Project::new(&[
            USER,
            (&format!("app/{CONFIG}"), &format!("extends: '{parent}'\n{}", config_in("app"))),
            ("node_modules/@acme/settings/lib/base.yaml", strict),
            (
                "node_modules/@acme/settings/package.json",
                r#"{"exports": {".": "./lib/base.yaml", "./strict": "./lib/base.yaml"}}"#,
            ),
        ]);
        project.generate();
        assert_eq!(project.json("app/user.json")["required"], json!(["name"]), "{parent}");
    }
}

#[test]
fn inherited_paths_start_from_the_file_that_states_them() {
    let project = Project::new(&[
        ("settings/base.yaml", "instruction: {compilerOptions: {paths: {'@lib/*': ['../lib/*']}}}"),
        ("lib/id.ts", "export type Id = number"),
        ("app/src/user.ts", "import {Id} from '@lib/id'; export interface User { id: Id }"),
        ("app/src/.schema.autogen.yaml", &format!("extends: ../../settings/base.yaml\n{PLAIN}")),
    ]);
    project.generate();
    assert_eq!(project.json("app/src/user.json")["properties"]["id"], json!({"type": "number"}));
}

#[test]
fn paths_start_from_an_inherited_base_url() {
    let options = "compilerOptions: {paths: {'@lib/*': ['lib/*']}}";
    let project = Project::new(&[
        ("base.yaml", "instruction: {compilerOptions: {baseUrl: .}}"),
        ("lib/id.ts", "export type Id = number"),
        ("app/user.ts", "import {Id} from '@lib/id'; export interface User { id: Id }"),
        (
            "app/.schema.autogen.yaml",
            &format!(
                "extends: ../base.yaml\ninstruction: {{input: user.ts, symbol: User, output: user.json, {options}}}"
            ),
        ),
    ]);
    project.generate();
    assert_eq!(project.json("app/user.json")["properties"]["id"], json!({"type": "number"}));
}

#[test]
fn a_cycle_of_parents_is_shown() {
    let project = with_config(&format!("extends: a.yaml\n{PLAIN}"));
    project.write("a.yaml", "extends: b.yaml");
    project.write("b.yaml", "instruction: {}\nextends: ./a.yaml");
    project.run(&["generate"]).exits(8).says("a.yaml → b.yaml → a.yaml").says("b.yaml:2:10");
}

#[test]
fn a_fault_has_its_exit_code_line_and_cause() {
    let output =
        |output: &str| format!("instruction:\n  input: user.ts\n  symbol: User\n  output:\n{output}");
    let faults = [
        ("instruction:\n  input: [a\n  symbol: b\n".to_owned(), 7, 3, "invalid YAML"),
        ("instruction:\n  input: a\n  input: b\n".to_owned(), 7, 3, "`input` is there twice"),
        (String::new(), 12, 1, "a config is an object"),
        ("\nextends: missing.yaml".to_owned(), 5, 2, "cannot read missing.yaml"),
        ("instruction:\n  input: 3\n".to_owned(), 12, 2, "wrong value for `input`"),
        (
            "instruction:\n  schemaSettings:\n    titles: true\n    required: yes please\n".to_owned(),
            12,
            4,
            "`required`",
        ),
        ("instruction:\n  input: user.ts\n  symbol: User\n".to_owned(), 12, 3, "no `output`"),
        ("instruction:\n  symbol: User\n  output: a.json\n".to_owned(), 12, 1, "no `input`"),
        ("instruction:\n  symbol: User\n  list: []\n".to_owned(), 12, 3, "`list` cannot stand beside"),
        ("instruction:\n  output: a.json\n  symbol: /(/\n".to_owned(), 12, 3, "not a valid regex"),
        ("instruction:\n  output: a.json\n  symbol: '*'\n  name: A\n".to_owned(), 12, 4, "a single symbol"),
        (output("  - a.json\n  - filename: b.json\n    indent: wide\n"), 12, 7, "`tab`, `none` or a number"),
        (output("    filename: b.json\n    format: xml\n"), 12, 6, "`format`"),
        (output("  - a.json\n  - '{type}.json'\n"), 12, 6, "unknown placeholder `{type}`"),
        (PLAIN.replace("user.ts", "'src/*.ts'"), 11, 1, "matches no file"),
        (PLAIN.replace("user.ts", "gone.ts"), 11, 1, "cannot read gone.ts"),
        (PLAIN.replace("User", "/^Admin/"), 11, 1, "matches nothing"),
    ];
    for (config, code, line, cause) in faults {
        let errors =
            with_config(&config).run(&["generate", "--json"]).exits(code).says(cause).events("error");
        assert_eq!((&errors[0]["path"], &errors[0]["line"]), (&json!(CONFIG), &json!(line)), "{config}");
    }
}

#[test]
fn a_wrong_inherited_value_is_shown_in_the_parent() {
    let project = with_config(&format!("extends: base.json\n{PLAIN}"));
    project.write("base.json", "{\"instruction\": {\n  \"compilerOptions\": {\n    \"strict\": 1}}}");
    project.run(&["generate"]).exits(12).says("base.json:3:15");
}

#[test]
fn an_unknown_key_is_a_warning_with_or_without_the_store() {
    let project = with_config(
        &PLAIN.replace('}', ", compilerOptions: {jsx: react}, schemaSettings: {requried: true}}"),
    );
    for _ in 0..2 {
        let run = project
            .run(&["generate"])
            .exits(0)
            .says("unknown key `requried`")
            .says("did you mean `required`?");
        assert_eq!(run.stderr.matches("warning").count(), 1);
    }
}

#[test]
fn yaml_anchors_and_chained_merges_are_followed() {
    let project = with_config(
        "a: &a {required: true}\nb: &b {<<: *a, titles: true}\n\
         instruction: {input: user.ts, symbol: User, output: user.json, schemaSettings: {<<: *b, titles: false}}",
    );
    project.generate();
    let schema = project.json("user.json");
    assert_eq!((&schema["required"], schema["properties"]["name"].get("title")), (&json!(["name"]), None));
}

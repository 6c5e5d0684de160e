//! From a config's symbols, inputs and filenames to files, and the bytes in them.

mod lowering;

use serde_json::json;

use crate::project::{Project, Run};

const CONFIG: &str = ".schema.autogen.yaml";

fn shop(instruction: &str) -> Project {
    Project::new(&[
        ("src/user.ts", "export interface User { id: string }\nexport interface UserEvent { user: User }"),
        ("src/orders/order.ts", "export interface OrderEvent { total: number }"),
        ("src/orders/order.test.ts", "export interface TestEvent { ok: boolean }"),
        ("src/.cache/junk.ts", "export interface JunkEvent { ok: boolean }"),
        ("src/node_modules/dep/index.ts", "export interface DepEvent { ok: boolean }"),
        ("src/[id]/page.ts", "export interface Page { id: string }"),
        (CONFIG, &format!("instruction: {{{instruction}}}")),
    ])
}

#[test]
fn placeholders_make_a_file_for_each_symbol_input_or_folder() {
    let all = "input: ['src/**/*.ts', '!**/*.test.ts']";
    let cases: [(&str, &[&str]); 5] = [
        ("symbol: /Event$/, output: '{symbol}.json'", &["OrderEvent.json", "UserEvent.json"]),
        ("symbol: [Page, /^Order/], output: 'a/{symbol}.json'", &["a/OrderEvent.json", "a/Page.json"]),
        ("symbol: User, name: Account, output: '{symbol}.json'", &["Account.json"]),
        (
            "symbol: /Event$/, output: 'out/{dir}/{name}.json'",
            &["out/src/orders/order.json", "out/src/user.json"],
        ),
        (
            "symbol: '*', output: '{dir}/all.json'",
            &["src/[id]/all.json", "src/all.json", "src/orders/all.json"],
        ),
    ];
    for (rule, written) in cases {
        assert_eq!(shop(&format!("{all}, {rule}")).generate().paths("written"), written, "{rule}");
    }
}

#[test]
fn a_choice_of_endings_shows_no_hidden_file_and_a_folder_may_end_with_a_slash() {
    let instruction =
        "input: ['src/**/*{.ts,.tsx}', '!**/orders/'], symbol: /Event$/, output: '{symbol}.json'";
    assert_eq!(shop(instruction).generate().paths("written"), ["UserEvent.json"]);
}

#[test]
fn a_new_output_that_its_own_glob_matches_fails_alone() {
    let outputs = "[user.json, {filename: src/user.check.ts, format: validator}]";
    let run =
        shop(&format!("input: 'src/*.ts', symbol: User, output: {outputs}")).run(&["generate", "--json"]);
    let run = run.exits(12).says("one of its own inputs");
    assert_eq!((run.paths("written"), run.count("failed")), (vec!["user.json".to_owned()], 1));
}

#[test]
fn a_path_with_brackets_is_no_glob() {
    assert_eq!(
        shop("input: 'src/[id]/page.ts', symbol: '*', output: '{symbol}.json'").generate().paths("written"),
        ["Page.json"]
    );
}

#[test]
fn a_typescript_input_needs_no_extension() {
    assert_eq!(
        shop("input: src/user, symbol: User, output: '{name}.json'").generate().paths("written"),
        ["user.json"]
    );
}

#[test]
fn what_is_written_beside_each_input_is_no_input() {
    let project = shop(
        "input: 'src/*.ts', symbol: '*', output: {filename: '{dir}/{name}.check.js', format: validator}",
    );
    assert_eq!(project.generate().paths("written"), ["src/user.check.d.ts", "src/user.check.js"]);
    assert_eq!(project.run(&["generate", "--json", "--no-cache"]).exits(0).count("targets"), 1);
}

#[test]
fn what_is_written_to_a_folder_among_the_inputs_is_no_input() {
    for (output, written) in [
        ("{dir}/../gen/{name}.v.ts", "src/gen/a.v.ts"),
        ("{dir}/../gen/{name}.ts", "src/gen/a.ts"),
        ("src/./gen/{name}.ts", "src/gen/a.ts"),
        ("src/gen/{dir}/{name}.ts", "src/gen/src/api/a.ts"),
    ] {
        let config = format!("instruction: {{input: 'src/**/*.ts', symbol: '*', output: '{output}'}}");
        let project = Project::new(&[("src/api/a.ts", "export type A = string;"), (CONFIG, &config)]);
        assert_eq!(project.generate().paths("written"), [written]);
    }
}

#[test]
fn an_extension_alone_does_not_make_an_input_an_output() {
    let config = "instruction: {input: 'in/*.json', symbol: '#', output: '{dir}/../{name}.json'}";
    let project = Project::new(&[("in/a.json", "{}"), (CONFIG, config)]);
    assert_eq!(project.generate().paths("written"), ["a.json"]);
}

#[test]
fn a_symbols_name_cannot_lead_to_another_folder() {
    let project = Project::new(&[
        ("a.json", r#"{"$defs": {"../up": {"type": "string"}, "..": {"type": "null"}}}"#),
        (
            CONFIG,
            "instruction: {input: a.json, symbol: [/up/, '#/$defs/..'], output: 'out/{symbol}/schema.json'}",
        ),
    ]);
    assert_eq!(project.generate().paths("written"), ["out/.._up/schema.json", "out/__/schema.json"]);
}

#[test]
fn a_shared_output_is_written_by_neither_target() {
    let project = shop("input: src/user.ts, list: [{symbol: User, output: [a.json, b.json]}]");
    project.write(
        "src/.schema.autogen.yaml",
        "instruction: {input: user.ts, symbol: UserEvent, output: ./../a.json}",
    );
    let run =
        project.run(&["generate", "--json"]).exits(3).says("a.json is the output of more than one target");
    assert_eq!((run.paths("written"), run.count("failed")), (vec!["b.json".to_owned()], 2));
    project.remove("src/.schema.autogen.yaml");
    assert_eq!(project.generate().paths("written"), ["a.json"]);
}

/// Keys, numbers and text on which printers differ.
const AWKWARD: &str = r##"{"const": {"b": [], "10": {}, "2": [1.0, -0.0, 1e20, 1e21, 1e-7, 0.000001, 0.1, 12345678901234567890],
    "01": ["\u0000\u001f\b\f\t\"\\/", "\u007f\u0085\u2028é😀", "two\nlines", "end\n", " lead\nx", "a\n\n"],
    "no": ["yes", "null", "~", "", "1e3", "0x1f", "2026-01-01", "12:30", "a: b", "a #b", "- a", "#", "*a", "<<", "plain text"],
    "nested": [[["x\ny"]], [{"a": {"b": null}, "c": true}]]}}"##;

#[test]
fn json_is_printed_as_javascript_prints_it() {
    let outputs = "[2.json, {filename: tab.json, indent: tab}, {filename: none.json, indent: none}, \
                   {filename: 0.json, indent: 0}, {filename: 40.json, indent: 40}]";
    let project = Project::new(&[
        ("in.json", AWKWARD),
        (CONFIG, &format!("instruction: {{input: in.json, symbol: '#', output: {outputs}}}")),
    ]);
    project.generate();
    for (file, indent) in [
        ("2.json", "2"),
        ("tab.json", "'\\t'"),
        ("none.json", "undefined"),
        ("0.json", "0"),
        ("40.json", "40"),
    ] {
        let script = format!("console.log(JSON.stringify(require('./in.json'), null, {indent}))");
        assert_eq!(
            project.read(file),
            Run::of(project.program("node").args(["-e", &script])).exits(0).stdout,
            "{file}"
        );
    }
}

#[test]
fn yaml_means_the_same_in_both_of_its_versions() {
    let config = "instruction: {input: in.json, symbol: '#', output: [out.json, 2.yaml, {filename: 4.yml, indent: 4}]}";
    let project = Project::new(&[("in.json", AWKWARD), (CONFIG, config)]);
    project.generate();
    let script = "const {parse} = require('yaml'), {readFileSync} = require('fs');
        for (const file of ['2.yaml', '4.yml']) for (const version of ['1.1', '1.2'])
            require('assert').deepStrictEqual(parse(readFileSync(file, 'utf8'), {version}), require('./out.json'))";
    Run::of(project.program("node").args(["-e", script]).env("NODE_PATH", crate::node::tools("yaml")))
        .exits(0);
    assert!(project.read("2.yaml").contains("\n    - plain text\n"));
}

#[test]
fn a_chain_is_built_in_one_run_and_stops_at_equal_bytes() {
    let project = Project::new(&[
        ("user.ts", "export interface User { id: string }"),
        (
            "a.schema.autogen.yaml",
            "instruction: {input: out/user.yaml, symbol: '#', name: Last, output: out/last.ts}",
        ),
        (
            "b.schema.autogen.yaml",
            "instruction: {input: 'out/*.json', symbol: '#', output: 'out/{name}.yaml'}",
        ),
        ("c.schema.autogen.yaml", "instruction: {input: user.ts, symbol: User, output: out/user.json}"),
    ]);
    let all = ["out/last.ts", "out/user.json", "out/user.yaml"];
    assert_eq!(project.run(&["test", "--json"]).exits(9).paths("outdated"), all);
    assert_eq!(project.generate().paths("written"), all);

    project.edit("user.ts", "id: string", "id: string | string");
    let run = project.generate();
    assert_eq!((run.count("regenerated"), run.count("written")), (1, 0));

    project.remove("out/user.json");
    assert_eq!(project.generate().count("regenerated"), 1);

    project.edit("user.ts", "id:", "key:");
    assert_eq!(project.generate().paths("written"), all);
    assert!(project.read("out/last.ts").contains("key?: string"));
}

#[test]
fn a_cycle_of_outputs_is_an_error_that_changes_nothing() {
    let project = Project::new(&[
        ("a.schema.autogen.yaml", "instruction: {input: b.json, symbol: '#', output: a.json}"),
        ("b.schema.autogen.yaml", "instruction: {input: a.json, symbol: '#', output: b.json}"),
    ]);
    project.run(&["generate"]).exits(12).says("a.json → b.json → a.json");
    project.write("a.json", r#"{"type": "string"}"#);
    project.write("b.json", r#"{"type": "number"}"#);
    let before = project.files();
    for command in ["generate", "generate", "clean"] {
        project.run(&[command]).exits(12).says("in a cycle");
        assert_eq!(project.files(), before);
    }
}

#[test]
fn a_target_with_two_files_fails_once() {
    let config = |input| {
        format!("instruction: {{input: {input}, symbol: A, output: {{filename: out.js, format: validator}}}}")
    };
    let project = Project::new(&[
        ("a.ts", "export type A = string"),
        ("a.schema.autogen.yaml", &config("a.ts")),
        ("b.schema.autogen.yaml", &config("a.ts")),
    ]);
    assert_eq!(project.run(&["generate", "--json"]).exits(3).count("failed"), 2);

    project.remove("b.schema.autogen.yaml");
    project.write("a.ts", "import {B} from './out'\nexport type A = B");
    project.write("out.d.ts", "export type B = string");
    assert_eq!(project.run(&["generate", "--json"]).exits(12).count("failed"), 1);
}

#[test]
fn configs_that_feed_each_other_without_end_are_stopped() {
    let project = Project::new(&[
        ("a/seed.json", &json!({"type": "string"}).to_string()),
        ("a.schema.autogen.yaml", "instruction: {input: 'a/*.json', symbol: '#', output: 'b/{name}1.json'}"),
        ("b.schema.autogen.yaml", "instruction: {input: 'b/*.json', symbol: '#', output: 'a/{name}.json'}"),
    ]);
    let run = project.run(&["generate", "--json"]).exits(12).says("keep changing its own inputs");
    assert_eq!(run.count("written"), 0);
    assert!(run.count("regenerated") < 16, "{}", run.stdout);
}

#[test]
fn outputs_that_differ_only_in_case_get_a_warning() {
    let project = Project::new(&[
        ("a.ts", "export type Id = string\nexport type ID = number\nexport type Other = null"),
        (".schema.autogen.yaml", "instruction: {input: a.ts, symbol: '*', output: '{symbol}.json'}"),
    ]);
    let warnings = project.generate().events("warning");
    assert_eq!(warnings.len(), 1);
    assert_eq!(warnings[0]["message"], "Id.json and ID.json differ only in case");
}

#[test]
fn a_cycle_or_a_conflict_has_its_lines_when_one_side_comes_from_the_store() {
    for (instruction, code, errors) in
        [("input: b.json, output: in.json", 12, 2), ("input: in.json, output: b.json", 3, 1)]
    {
        let project = Project::new(&[
            ("in.json", r#"{"type": "string"}"#),
            ("b.schema.autogen.yaml", "instruction: {input: in.json, symbol: '#', output: b.json}"),
        ]);
        project.generate();
        project.write("a.schema.autogen.yaml", format!("instruction: {{symbol: '#', {instruction}}}"));
        let found = project.run(&["generate", "--json"]).exits(code).events("error");
        assert_eq!(found.iter().map(|error| &error["line"]).collect::<Vec<_>>(), vec![1; errors]);
    }
}

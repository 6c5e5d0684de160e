//! Comparing the working tree with a git revision.

use serde_json::json;

use super::lines;
use crate::project::{Project, Run};

const CONFIG: &str = "\
instruction:
  compilerOptions: { strict: true }
  input: src/ticket.ts
  list:
    - { symbol: Ticket, output: [ticket.json, { filename: ticket.guard.ts, format: validator }] }
    - { symbol: Reply, as: output, output: reply.json }
";

const TYPES: &str = "\
import type { Seat } from './seat é';
export interface Ticket { seats: Seat[] }
export interface Reply { state: 'open' | 'shut' }
";

fn committed(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.git("init -q");
    project.commit_all();
    project
}

fn tickets() -> Project {
    let seat = "export interface Seat {\n  row: 'A' | 'B' | '`|@x';\n}\n";
    committed(&[(".schema.autogen.yaml", CONFIG), ("src/ticket.ts", TYPES), ("src/seat é.ts", seat)])
}

#[test]
fn a_break_is_shown_once_at_its_typescript_line_and_nothing_is_written() {
    let project = tickets();
    project.run(&["diff"]).exits(0).says("no changes");
    project.edit("src/seat é.ts", "'B' | ", "");
    let before = project.files();
    let expected = json!({
        "event": "change", "verdict": "breaking", "symbol": "Ticket", "pointer": "/seats/*/row",
        "message": "`row` no longer accepts \"B\"", "path": "src/seat é.ts", "line": 2, "column": 3,
        "example": { "seats": [{ "row": "B" }] },
    });
    assert_eq!(project.run(&["diff", "--json"]).exits(13).events("change"), [expected]);
    project.run(&["diff"]).exits(13).says("reached through Ticket.seats[]").says("example: {\"seats\"");
    project.run(&["diff", "--as", "output"]).exits(0).says("compatible: `row` no longer accepts");
    assert!(project.files() == before && !project.exists(".schema-autogen"));

    project.commit_all();
    project.run(&["diff"]).exits(0);
    project.run(&["diff", "HEAD~1"]).exits(13);
}

#[test]
fn a_config_sets_the_role_and_a_symbol_that_is_gone_breaks() {
    let project = tickets();
    project.edit("src/ticket.ts", " | 'shut'", "");
    project.run(&["diff", "--as", "input"]).exits(0);
    project.edit(".schema.autogen.yaml", "    - { symbol: Reply, as: output, output: reply.json }\n", "");
    assert_eq!(lines(&project.run(&["diff", "--json"]).exits(13)), ["breaking: `Reply` is gone"]);
}

#[test]
fn each_entry_of_a_symbol_and_each_config_counts() {
    let config = |roles: &[&str]| {
        let entry = |role| json!({ "symbol": "A", "as": role, "output": format!("{role}.json") });
        json!({ "instruction": { "input": "a.ts", "list": Vec::from_iter(roles.iter().map(entry)) } })
            .to_string()
    };
    let project = committed(&[
        ("a.schema.autogen.json", &config(&["input", "output"])),
        ("b.schema.autogen.json", &config(&["both"])),
        ("a.ts", "export type A = 1 | 2;"),
    ]);
    project.remove("b.schema.autogen.json");
    project.run(&["diff"]).exits(0).says("no changes");
    project.commit_all();
    project.edit("a.ts", "2", "2 | 3");
    project.run(&["diff", "--as", "input"]).exits(13);
}

#[test]
fn a_symbol_has_the_defaults_of_its_outputs() {
    for (output, code) in [("a.json", 0), ("[a.json, { filename: a.guard.ts, format: validator }]", 13)] {
        let config = format!("instruction: {{ input: a.ts, symbol: A, output: {output} }}");
        let project = committed(&[(".schema.autogen.yaml", &config), ("a.ts", "export type A = { a?: 1 };")]);
        project.edit("a.ts", "?", "");
        project.run(&["diff"]).exits(code);
    }
}

#[test]
fn the_components_that_an_output_holds_must_stay() {
    let api =
        "{ openapi: 3.1.0, paths: { /a: { get: {} } }, components: { schemas: { Spare: { enum: [1] } } } }";
    let config = "instruction: { input: api.yaml, symbol: '*', as: input, output: api.ts }";
    let project = committed(&[(".schema.autogen.yaml", config), ("api.yaml", api)]);
    project.edit("api.yaml", "[1]", "[1, 2]");
    project.run(&["diff"]).exits(0).says("1 compatible");
    project.edit("api.yaml", "Spare", "Other");
    assert_eq!(lines(&project.run(&["diff", "--json"]).exits(13)), ["breaking: `Spare` is gone"]);
    project.edit("api.yaml", "[1, 2]", "[1]");
    project.run(&["diff"]).exits(0).says("no changes");
}

#[test]
fn moved_sources_and_configs_are_no_change() {
    let project = tickets();
    project.git("mv src lib");
    project.git("mv .schema.autogen.yaml all.schema.autogen.yaml");
    project.edit("all.schema.autogen.yaml", "src/", "lib/");
    project.run(&["diff"]).exits(0).says("no changes");
}

#[test]
fn each_side_reads_what_its_own_sources_generate() {
    let project = committed(&[
        (".gitignore", "size.ts\n"),
        ("a.schema.autogen.yaml", "instruction: { input: size.json, symbol: '#', output: size.ts }"),
        ("b.schema.autogen.yaml", "instruction: { input: shirt.ts, symbol: Shirt, output: shirt.json }"),
        ("size.json", r#"{ "title": "Size", "enum": ["s", "m"] }"#),
        ("shirt.ts", "import type { Size } from './size';\nexport interface Shirt { size: Size }\n"),
    ]);
    project.edit("size.json", r#", "m""#, "");
    for _ in 0..2 {
        let events = project.run(&["diff", "--json"]).exits(13).events("change");
        assert_eq!(Vec::from_iter(events.iter().map(|it| it["symbol"].as_str().unwrap())), ["Size", "Shirt"]);
        project.generate();
    }
}

#[test]
fn what_cannot_be_compared_is_an_error() {
    let project = tickets();
    project.run(&["diff", "nowhere"]).exits(1).says("git knows no commit `nowhere`");
    project.run(&["diff", "--", "--all"]).exits(1).says("git knows no commit");
    project.edit("src/ticket.ts", "Seat[]", "Sofa[]");
    project.run(&["diff"]).exits(11).says("the working tree does not build");
    project.commit_all();
    project.run(&["diff"]).exits(11);
    project.edit("src/ticket.ts", "Sofa[]", "Seat[]");
    project.run(&["diff"]).exits(11).says("`HEAD` does not build").says("Sofa");

    project.git("clone -q --no-local --depth 1 . shallow");
    project.run(&["diff", "HEAD~1", "--cwd", "shallow"]).exits(1).says("git fetch --unshallow");
}

#[test]
fn a_pull_request_gets_annotations_and_a_table_in_which_text_stays_text() {
    let project = tickets();
    project.edit("src/seat é.ts", " | '`|@x'", "");
    let run = Run::of(project.command(&["diff", "--markdown"]).env("GITHUB_ACTIONS", "true")).exits(13);
    run.says("::error title=schema-autogen,file=src/seat é.ts,line=2,col=3::")
        .says("| **breaking** | `Ticket` | `` `row` no longer accepts \"`\\|@x\" `` | `src/seat é.ts:2` |");
}

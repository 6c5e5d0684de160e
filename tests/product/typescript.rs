//! How names and imports resolve, what the settings do, what errors say, and which edits make a schema stale.
//!
//! The cases are in `tests/fixtures/typescript`. Each converts `Root` in `main.ts` unless its `instruction` differs.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::cases::chosen;
use crate::project::{Project, Run, repository};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    files: BTreeMap<String, String>,
    #[serde(default)]
    links: BTreeMap<String, String>,
    #[serde(default)]
    instruction: Map<String, Value>,
    /// The literals that the schema admits, sorted.
    values: Option<Vec<Value>>,
    definitions: Option<Vec<String>>,
    /// Without `$schema`.
    schema: Option<Value>,
    text: Option<String>,
    error: Option<Message>,
    warning: Option<Message>,
    #[serde(default)]
    edits: Vec<Edit>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Message {
    /// `file` or `file:line`
    at: String,
    says: String,
    help: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    r#in: Option<String>,
    replace: Option<(String, String)>,
    #[serde(default)]
    write: BTreeMap<String, String>,
    stale: bool,
}

fn project(files: &[(&str, &str)], instruction: Map<String, Value>) -> Project {
    let project = Project::new(files);
    let mut whole = json!({ "input": "main.ts", "symbol": "Root", "output": "out.json" });
    whole.as_object_mut().unwrap().extend(instruction);
    project.write(".schema.autogen.json", json!({ "instruction": whole }).to_string());
    project
}

fn check_message(project: &Project, run: &Run, kind: &str, expected: Option<&Message>) {
    let events = run.events(kind);
    let Some(expected) = expected else { return assert_eq!(events, [] as [Value; 0]) };
    let [event] = &events[..] else { panic!("expected one {kind}: {}", run.stdout) };
    let (path, line) = expected
        .at
        .split_once(':')
        .map_or((&expected.at[..], None), |(path, line)| (path, line.parse::<u64>().ok()));
    assert!(event["path"] == path && line.is_none_or(|line| event["line"] == line), "{event}");
    assert!(event["message"].as_str().unwrap().contains(&expected.says), "{event}");
    if let Some(help) = &expected.help {
        project.run(&["generate"]).says(help);
    }
}

fn check_output(project: &Project, case: &Case) {
    let mut schema = project.json("out.json");
    schema.as_object_mut().unwrap().remove("$schema");
    if let Some(values) = &case.values {
        assert_eq!(schema.get("enum").cloned().unwrap_or_else(|| json!([schema["const"]])), json!(values));
    } else if let Some(names) = &case.definitions {
        assert_eq!(schema["definitions"].as_object().unwrap().keys().cloned().collect::<Vec<_>>(), *names);
    } else if let Some(text) = &case.text {
        assert_eq!(project.read("out.json"), *text);
    } else {
        assert_eq!(Some(schema), case.schema);
    }
}

fn check_edits(project: &Project, edits: &[Edit]) {
    for (index, edit) in edits.iter().enumerate() {
        edit.write.iter().for_each(|(path, content)| project.write(path, content));
        if let (Some(path), Some((from, to))) = (&edit.r#in, &edit.replace) {
            project.edit(path, from, to);
        }
        let run = project.generate();
        let stale = u64::from(edit.stale);
        assert_eq!((run.count("regenerated"), run.count("written")), (stale, stale), "edit {index}");
        project.run(&["test", "--no-cache"]).exits(0);
    }
}

fn check(case: &Case) {
    let files: Vec<_> = case.files.iter().map(|(path, content)| (&path[..], &content[..])).collect();
    let project = project(&files, case.instruction.clone());
    case.links.iter().for_each(|(path, target)| project.symlink(path, target));
    let run = project.run(&["generate", "--json"]);
    check_message(&project, &run, "error", case.error.as_ref());
    if case.error.is_some() {
        assert!(run.code != Some(0) && !project.exists("out.json"));
    } else if case.edits.is_empty() {
        check_message(&project, &run, "warning", case.warning.as_ref());
        check_output(&project, case);
    } else {
        check_edits(&project, &case.edits);
    }
}

fn check_all(topic: &str) {
    let text =
        std::fs::read_to_string(repository(&format!("tests/fixtures/typescript/{topic}.yaml"))).unwrap();
    let cases: BTreeMap<String, Case> = serde_yaml::from_str(&text).unwrap();
    let cases = chosen(&cases, |(name, _)| vec![name.to_string()]);
    let fails = |(name, case): &(&String, &Case)| {
        let checking = std::thread::Builder::new().name(name.to_string());
        std::thread::scope(|scope| checking.spawn_scoped(scope, || check(case)).unwrap().join().is_err())
    };
    let failed: Vec<_> = cases.into_iter().filter(fails).map(|(name, _)| name).collect();
    assert!(failed.is_empty(), "failed: {failed:?}");
}

#[test]
fn names() {
    check_all("names");
}

#[test]
fn resolution() {
    check_all("resolution");
}

#[test]
fn projects() {
    check_all("projects");
}

#[test]
fn settings() {
    check_all("settings");
}

#[test]
fn errors() {
    check_all("errors");
}

#[test]
fn staleness() {
    check_all("staleness");
}

fn converted(source: &str, instruction: Value) -> (Project, Run) {
    let project = project(&[("main.ts", source)], serde_json::from_value(instruction).unwrap());
    let run = project.run(&["generate", "--no-cache"]);
    (project, run)
}

#[test]
fn deep_nesting_is_refused() {
    let nests = [
        ("type T = ", "("),
        ("type T = ", "{ a: "),
        ("type T = ", "Map<string, "),
        ("type T = ", "keyof "),
        ("type T = ", "() => "),
        ("type T = ", "1 extends 2 ? 3 | 4 :\n"),
        ("type T = ", "`${"),
        ("const a = ", "!"),
        ("const a = ", "- -"),
        ("const a = ", "b = "),
        ("const a = ", "b => "),
        ("const a = ", "2 ** "),
        ("const a = ", "new "),
        ("const a = ", "<T>"),
        ("const a = ", "class extends "),
        ("namespace ", "a."),
        ("", "label: "),
        ("", "if (a)\n"),
        ("", "if (a) {} else "),
        ("", "if (a) b; else "),
    ];
    for (start, level) in nests {
        let source = format!("export type Root = 1;\n{start}{}", level.repeat(200_000));
        let (_, run) = converted(&source, json!({}));
        assert!(run.code == Some(11) && run.stderr.contains("levels deep"), "{level}: {run:?}");
    }
}

#[test]
fn long_flat_code_is_not_taken_for_nesting() {
    let lines = |line: fn(usize) -> String| (0..6_000).map(line).collect::<String>();
    let source = [
        format!("export type Root = {};", lines(|n| format!("| -{n}"))),
        format!("interface Wide {{\n{}}}", lines(|n| format!("p{n}?: Array<string>\n"))),
        format!("interface Methods {{\n{}}}", lines(|n| format!("'m{n}'?(): void\n"))),
        format!("type Named = {};", lines(|n| format!("| Space.Name{n}<1>"))),
        format!("const sum = 0{};", lines(|n| format!(" + a.b{n}"))),
        format!("function body() {{\n{}}}", lines(|n| format!("if (a < {n}) b = c ? 1 : 2\n"))),
        lines(|n| format!("const c{n} = a < {n}\n")),
    ];
    let (project, run) = converted(&source.join("\n"), json!({}));
    run.exits(0);
    assert_eq!(project.json("out.json")["enum"].as_array().unwrap().len(), 6_000);
}

#[test]
fn nor_is_jsx_text_with_apostrophes() {
    let view =
        format!("export type Root = 1;\nconst view = <div>\n{}</div>;", "<p>It's here</p>\n".repeat(6_000));
    let files = [("main.ts", "export type { Root } from './view';"), ("view.tsx", &view)];
    project(&files, Map::new()).generate();
}

#[test]
fn the_first_of_many_files_to_export_a_name_wins() {
    let project = project(&[], Map::new());
    let mut barrel = String::new();
    for n in 0..40 {
        // A slash makes a file's outline unsure, and such files are indexed apart.
        let slash = if n % 7 == 3 { "const half = 1 / 2;" } else { "" };
        project.write(
            &format!("part{n}.ts"),
            format!("{slash} export type Own{n} = {n}; export type Shared{} = {n};", n / 5),
        );
        barrel += &format!("export * from './part{n}';\n");
    }
    project.write("barrel.ts", barrel);
    project.write(
        "main.ts",
        "import * as b from './barrel'; export type Root = b.Own17 | b.Own39 | b.Shared0 | b.Shared2;",
    );
    project.generate();
    assert_eq!(project.json("out.json")["enum"], json!([0, 10, 17, 39]));
}

#[test]
fn repeated_aliases_do_not_grow_exponentially() {
    let levels: String = (0..60).map(|n| format!("type L{n} = {{ a: L{0}; b: L{0} }};\n", n + 1)).collect();
    let source = format!("export type Root = L0;\n{levels}type L60 = string;");
    for settings in [json!({}), json!({ "preset": "ts-json-schema-generator" })] {
        let (project, run) = converted(&source, json!({ "schemaSettings": settings }));
        run.exits(0);
        assert!(project.read("out.json").contains("#/definitions/L"));
    }
}

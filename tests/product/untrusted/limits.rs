//! Each stated limit holds: input at the limit is read, and input just beyond it gets an error that says why.
//!
//! Sizes that take long to reach are left out. `src/data/nodes.rs` tests the number of values in a document.

use serde_json::{Value, json};

use crate::project::{Project, Run};

type Files = Vec<(String, String)>;

const SCHEMA_FORMATS: &[&str] = &["json", "yaml", "types", "const", "validator", "decoders"];
const API_FORMATS: &[&str] = &["types", "openapi", "fastify", "client", "angular"];

/// Runs one config that converts the first of `files` to each format.
fn convert(files: &Files, formats: &[&str]) -> Run {
    let project = Project::new(&[]);
    files.iter().for_each(|(path, content)| project.write(path, content));
    let (input, content) = &files[0];
    let symbol = match input.ends_with(".ts") {
        true => "A",
        false if content.contains("openapi") => "*",
        false => "#",
    };
    let outputs = formats.iter().map(|format| json!({"filename": format!("out/{format}"), "format": format}));
    let instruction = json!({"input": input, "symbol": symbol, "output": Value::from_iter(outputs)});
    project.write(".schema.autogen.json", json!({ "instruction": instruction }).to_string());
    project.run(&["generate", "--no-cache"])
}

#[track_caller]
fn holds(limit: usize, formats: &[&str], refusal: &str, files: impl Fn(usize) -> Files) {
    convert(&files(limit), formats).exits(0);
    let run = convert(&files(limit + 1), &formats[..1]).says(refusal);
    assert!(matches!(run.code, Some(11 | 12)), "{run:?}");
}

fn file(path: &str, content: impl ToString) -> Files {
    vec![(path.to_owned(), content.to_string())]
}

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + core + &close.repeat(depth)
}

fn members(count: usize, member: impl Fn(usize) -> Value) -> Value {
    (1..=count).map(|number| (format!("m{number}"), member(number))).collect()
}

fn api(operation: Value, components: Value) -> Files {
    let (info, paths) = (json!({"title": "a", "version": "1"}), json!({"/a": {"post": operation}}));
    file("in.json", json!({"openapi": "3.1.0", "info": info, "paths": paths, "components": components}))
}

#[test]
fn nesting_in_json_and_yaml() {
    let too_deep = "more than 512 levels deep";
    holds(512, SCHEMA_FORMATS, too_deep, |depth| file("in.json", nest(r#"{"items":"#, "{}", "}", depth - 1)));
    holds(512, SCHEMA_FORMATS, too_deep, |depth| {
        file("in.yaml", format!("const:\n{}a", "- ".repeat(depth - 1)))
    });
    holds(512, &["json"], too_deep, |depth| {
        let (anchored, around) = (nest("[", "", "]", 256), nest("[", "*a", "]", depth - 257));
        file("in.yaml", format!("default: &a {anchored}\nconst: {around}"))
    });
}

#[test]
fn text_that_aliases_repeat() {
    holds(64, &["types"], "repeat more than 64 MiB", |count| {
        file("in.yaml", format!("x-a: &a {}\nx-b: [{}]", "x".repeat(1 << 20), "*a,".repeat(count)))
    });
}

#[test]
fn a_chain_of_extends() {
    let generate = |count: usize| {
        let instruction = json!({"input": "in.json", "symbol": "#", "output": "out.json"});
        let project = Project::new(&[("in.json", "{}"), (".schema.autogen.yaml", "extends: ./2.json")]);
        for number in 2..count {
            project.write(
                &format!("{number}.json"),
                json!({"extends": format!("./{}.json", number + 1)}).to_string(),
            );
        }
        project.write(&format!("{count}.json"), json!({ "instruction": instruction }).to_string());
        project.run(&["generate"])
    };
    generate(1000).exits(0);
    generate(1001).exits(12).says("more than 1000 files deep");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "other systems have limits of their own")]
fn a_chain_of_symlinks() {
    let project = Project::new(&[("0.json", "{}")]);
    (1..=41).for_each(|number| project.symlink(&format!("{number}.json"), format!("{}.json", number - 1)));
    project.run(&["convert", "40.json"]).exits(0);
    project.run(&["convert", "41.json"]).exits(5).says("symlinks");
}

#[test]
#[cfg(target_os = "linux")]
fn many_jobs_fit_in_a_limited_address_space() {
    let project = Project::new(&[("in.json", "{}")]);
    let script = r#"ulimit -v 4194304 && exec "$0" convert in.json --jobs 64"#;
    Run::of(project.program("sh").args(["-c", script, crate::project::BINARY])).exits(0);
}

#[test]
fn rounds_in_which_outputs_change_their_own_inputs() {
    let generate = |rounds: usize| {
        let links = (0..rounds).map(|at| format!("export type T{} = import('./{at}').T{at};\n", at + 1));
        let entry = |at| json!({"symbol": format!("T{at}"), "output": {"filename": format!("{at}.ts"), "format": "types"}});
        let config =
            json!({"instruction": {"input": "in.ts", "list": Value::from_iter((0..=rounds).map(entry))}});
        let source = format!("export type T0 = 1;\n{}", String::from_iter(links));
        Project::new(&[("in.ts", &source), (".schema.autogen.json", &config.to_string())]).run(&["generate"])
    };
    generate(30).exits(0);
    generate(31).says("keep changing its own inputs");
}

#[test]
fn callbacks_in_callbacks() {
    holds(4, API_FORMATS, "nested more than 4 times", |depth| {
        let wrap = |inner, _| json!({"callbacks": {"done": {"{$url}": {"post": inner}}}});
        api((0..depth).fold(json!({}), wrap), json!({"schemas": {"A": {}}}))
    });
}

#[test]
fn combinations_of_schemas() {
    holds(1000, &["types", "validator"], "more than 1000 ways", |count| {
        let resource = |number| json!({"$id": format!("r{number}"), "$dynamicAnchor": "a", "items": {"$dynamicRef": "#a"}});
        file("in.json", json!({"$id": "https://example.com/root", "properties": members(count, resource)}))
    });
    holds(10_000, &["validator"], "more than 10000 combinations", |paths| {
        let branches = vec![json!({"$ref": "#/$defs/a"}); (paths - 1) / 2];
        let rest = vec![json!({"title": "b"}); 1 - paths % 2];
        let all = [branches, rest].concat();
        file("in.json", json!({"unevaluatedProperties": false, "allOf": all, "$defs": {"a": {"title": "a"}}}))
    });
}

#[test]
fn the_size_and_nesting_of_typescript_types() {
    let alias = |rest: String| file("in.ts", format!("export type A = {rest}"));
    holds(10_000, &["json"], "more than 10,000 elements", |length| {
        alias(format!("[...B, 2]; type B = [{}]", "1,".repeat(length - 1)))
    });
    holds(200, SCHEMA_FORMATS, "expands without end", |depth| {
        alias(nest("B<", "1", ">", depth) + "; interface B<T> { a: T }")
    });
    let chain = |length: usize| {
        let links = (0..length).map(|at| format!("interface T{at} {{ a: T{} }}\n", at + 1));
        alias(format!("T0; type T{length} = 1;\n{}", String::from_iter(links)))
    };
    convert(&chain(4990), &["json", "types"]).exits(0);
    convert(&chain(5010), &["types"]).exits(11).says("more than 10000 levels deep");
    let literals = |count: usize| Vec::from_iter((0..count).map(|at| format!("'{at}_'"))).join("|");
    let product = alias(format!("`${{{}}}${{{}}}`", literals(400), literals(250)));
    convert(&product, &["json"]).exits(11).says("100,000 members or more");
    let steps = |count: usize| {
        alias(format!("L<'{}'>; type L<S> = S extends `a${{infer R}}` ? L<R> : 1", "a".repeat(count)))
    };
    convert(&steps(2490), &["json"]).exits(0);
    convert(&steps(2510), &["json"]).exits(11).says("expands without end");
    convert(&alias(nest("(", "1", ")", 3990)), &["json"]).exits(0);
    convert(&alias(nest("(", "1", ")", 4001)), &["json"]).exits(11).says("more than 4000 levels");
}

#[test]
fn a_chain_of_tsconfigs() {
    holds(256, &["json"], "more than 256 others", |count| {
        let extends = |number: usize| json!({"extends": format!("./{number}.json")}).to_string();
        let last = r#"{"compilerOptions": {"paths": {"b": ["./b.ts"]}}}"#;
        let mut files = file("in.ts", "import { B } from 'b'; export type A = B");
        files.extend([file("b.ts", "export type B = 1"), file("tsconfig.json", extends(1))].concat());
        files.extend((1..count).map(|number| (format!("{number}.json"), extends(number + 1))));
        files.extend(file(&format!("{count}.json"), last));
        files
    });
}

#[test]
fn a_chain_of_references_to_a_parameter() {
    holds(64, API_FORMATS, "more than 64", |length| {
        let link = |number: usize| match number <= length {
            true => json!({"$ref": format!("#/components/parameters/m{number}")}),
            false => json!({"in": "query", "name": "a", "schema": {}}),
        };
        api(
            json!({"parameters": [link(1)]}),
            json!({"parameters": members(length, |number| link(number + 1))}),
        )
    });
}

#[test]
fn the_length_of_a_ts_type() {
    holds(10_000, &["types", "validator"], "10000 bytes", |length| {
        file("in.json", json!({"tsType": "A".repeat(length)}))
    });
}

#[test]
fn a_chain_of_re_exports() {
    holds(2000, &["json"], "more than 2000", |length| {
        let link = |number| (format!("{number}.ts"), format!("export {{ B }} from './{}'", number + 1));
        let mut files = file("in.ts", "import { B } from './2'; export type A = B");
        files.extend((2..=length).map(link).chain(file(&format!("{}.ts", length + 1), "export type B = 1")));
        files
    });
}

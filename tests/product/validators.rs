//! Validators and decoders, compiled under the strictest settings and then run.

use crate::cases::chosen_files;
use crate::node::tools;
use crate::project::{Project, Run};

const TSCONFIG: &str = r#"{
  "compilerOptions": {
    "strict": true, "noUnusedLocals": true, "noUnusedParameters": true, "noImplicitReturns": true,
    "noUncheckedIndexedAccess": true, "exactOptionalPropertyTypes": true, "noFallthroughCasesInSwitch": true,
    "noPropertyAccessFromIndexSignature": true, "verbatimModuleSyntax": true,
    "module": "nodenext", "target": "es2020", "lib": ["es2020", "dom"], "types": [], "skipDefaultLibCheck": true
  }
}"#;

/// Generates, compiles every TypeScript file in place, and runs the project's `*.test.mjs`.
pub fn compile_and_test(project: &Project) {
    compile_and_test_with(project, "validators");
}

/// The same, with the packages of `tests/tools/<set>`.
pub fn compile_and_test_with(project: &Project, set: &str) {
    let tools = tools(set);
    project.write("package.json", r#"{ "type": "module" }"#);
    project.write("tsconfig.json", TSCONFIG);
    project.symlink("node_modules", &tools);
    project.generate();
    Run::of(project.program("node").arg(tools.join("typescript/bin/tsc"))).exits(0);
    let tests: Vec<_> = project.files().into_keys().filter(|name| name.ends_with(".test.mjs")).collect();
    assert!(!tests.is_empty());
    Run::of(project.program("node").arg("--test").args(tests)).exits(0);
}

fn refusal(schema: &str, output: &str) -> Run {
    let config = format!("instruction: {{ input: schema.json, symbol: '#', output: {output} }}");
    Project::new(&[("schema.json", schema), (".schema.autogen.yaml", &config)]).run(&["generate"])
}

#[test]
fn generated_code_compiles_and_behaves() {
    compile_and_test(&chosen_files("tests/fixtures/validators", |file| file.strip_suffix(".test.mjs")));
}

#[test]
fn very_large_schemas_stay_within_what_the_compiler_analyses() {
    let each = |make: &dyn Fn(usize) -> String| (0..1500).map(make).collect::<Vec<_>>().join(",");
    let properties = each(&|n| format!(r#""key{n}": {{ "type": "string", "minLength": 1 }}"#));
    let rules = each(&|n| format!(r#"{{ "maxProperties": {} }}"#, n + 2));
    let schema = format!(
        r#"{{ "properties": {{ {properties} }}, "additionalProperties": false, "allOf": [{rules}] }}"#
    );
    let config =
        "instruction: { input: wide.json, symbol: '#', output: { filename: wide.ts, format: validator } }";
    let test = r#"
        import assert from "node:assert/strict";
        import { validateWide } from "./wide.js";
        const codes = (value) => validateWide(value).issues?.map(({ code, path }) => `${code} ${path}`);
        assert.equal(codes({ key0: "a", key1499: "b" }), undefined);
        assert.deepEqual(codes({ key1: "a", key1499: "", other: 1 }), ["too_small key1499", "unrecognized_key other", "too_big "]);
    "#;
    compile_and_test(&Project::new(&[
        ("wide.json", &schema),
        (".schema.autogen.yaml", config),
        ("wide.test.mjs", test),
    ]));
}

#[test]
fn a_pattern_that_does_not_compile_is_an_error_at_its_line() {
    refusal(
        "{\n\"properties\": {\n\"id\": { \"pattern\": \"(a\" } } }",
        "{ filename: out.ts, format: validator }",
    )
    .exits(11)
    .says("`(a` is not an ECMAScript regular expression")
    .says("schema.json:3");
}

#[test]
fn a_pattern_that_only_javascript_refuses_is_an_error_too() {
    refusal(r#"{ "pattern": "a\\b?" }"#, "{ filename: out.ts, format: validator }")
        .exits(11)
        .says("word boundary");
}

#[test]
fn a_file_that_cannot_hold_the_code_is_refused() {
    refusal("{}", "{ filename: out.d.ts, format: validator }").exits(11).says("`.d.ts` file cannot hold");
    refusal("{}", "{ filename: out.cjs, format: decoders }").exits(11).says("`.cjs` file cannot hold");
    refusal("{}", "{ filename: out.d.ts, format: const }").exits(11).says("`.d.ts` file cannot hold");
    refusal("{}", "{ filename: out.js, format: types }").exits(11).says("`.js` file cannot hold");
}

#[test]
fn a_namespace_prefix_must_be_an_identifier() {
    refusal("{}", "{ filename: out.ts, format: decoders, options: { nsPrefix: 'a; b' } }")
        .exits(12)
        .says("`a; b` is not an identifier");
}

#[test]
fn declarations_come_and_go_with_a_javascript_output() {
    let config =
        "instruction: { input: id.json, symbol: '#', output: { filename: id.js, format: validator } }";
    let project = Project::new(&[("id.json", r#"{ "type": "string" }"#), (".schema.autogen.yaml", config)]);
    project.generate();
    project.remove("id.d.ts");
    project.run(&["test"]).exits(9);
    project.generate();
    assert!(project.read("id.d.ts").contains("export declare function isId(value: unknown): value is Id;"));
    project.run(&["clean"]).exits(0);
    assert!(!project.exists("id.js") && !project.exists("id.d.ts"));
}

#[test]
fn every_property_that_a_guard_is_unsound_for_gets_a_warning() {
    let source = "export interface A {
        at: Date;
        link?: URL | null;
        count: Count;
        counts: Count[];
        price: Money;
        /** @format date-time */ noted: string;
    }
    type Count = bigint;
    declare class Money { toJSON(): string }";
    let warned = |output: &str| {
        let config =
            format!("instruction: {{ input: a.ts, symbol: A, output: {{ filename: b.ts, {output} }} }}");
        let project = Project::new(&[("a.ts", source), (".schema.autogen.yaml", &config)]);
        let warnings = project.generate().events("warning");
        warnings.iter().filter_map(|warning| warning["line"].as_u64()).collect::<Vec<_>>()
    };
    assert_eq!(warned("format: validator"), [2, 3, 4, 5, 6]);
    assert_eq!(warned("format: decoders, options: { dates: true }"), [3, 4, 5, 6]);
    assert_eq!(warned("format: validator, options: { natives: true }"), [6]);
    assert!(warned("format: types").is_empty());
}

#[test]
fn an_object_that_is_spelled_out_twice_is_checked_by_one_function() {
    let point = r#"{ "type": "object", "properties": { "latitude": { "type": "number" } } }"#;
    let schema = format!(r#"{{ "properties": {{ "from": {point}, "to": {point} }} }}"#);
    let project = Project::new(&[("trip.json", &schema)]);
    let code = project.run(&["convert", "trip.json", "--format", "validator"]).exits(0).stdout;
    assert_eq!(code.matches("const { latitude } = value").count(), 1, "{code}");
    assert_eq!(code.matches(r#"place, "latitude""#).count(), 1, "{code}");
}

#[test]
fn the_error_for_a_map_names_the_option_that_takes_it() {
    let project = Project::new(&[("a.ts", "export interface A { counts: Map<string, number> }")]);
    project
        .run(&["convert", "a.ts", "--symbol", "A", "--format", "validator"])
        .exits(11)
        .says("`natives: true`");
}

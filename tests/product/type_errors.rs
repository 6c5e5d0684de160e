//! Types that are endless, explosive or beyond JSON end in an error at their line.

use serde_json::json;

use crate::cases::{self, chosen};
use crate::project::Project;

const CONFIG: &str = r#"{ "instruction": {
    "compilerOptions": { "strict": true }, "schemaSettings": { "required": true, "noExtraProps": true },
    "input": "main.ts", "symbol": "*", "output": "{symbol}.json"
} }"#;

#[test]
fn each_fails_at_its_line() {
    let project = Project::copy_of("tests/fixtures/type-errors");
    project.write(".schema.autogen.json", CONFIG.replace('*', cases::wanted().as_deref().unwrap_or("*")));
    let run = project.run(&["generate", "--json"]).exits(11);
    assert_eq!(run.count("written"), 0);
    let (source, errors) = (project.read("main.ts"), run.events("error"));
    let expected =
        source.lines().zip(2..).skip(1).filter_map(|(text, below)| Some((text.strip_prefix("// ")?, below)));
    // The name follows `export type` or `export interface`.
    let name = |&(_, line): &(&str, u64)| {
        let mut words = source.lines().nth(line as usize - 1).unwrap().split([' ', '<']);
        Vec::from_iter(words.nth(2).map(str::to_owned))
    };
    let expected = chosen(expected, name).into_iter();
    let is_reported = |&(part, line): &(&str, u64)| {
        errors.iter().any(|error| error["line"] == line && error["message"].as_str().unwrap().contains(part))
    };
    let unreported: Vec<_> = expected.filter(|it| !is_reported(it)).collect();
    assert_eq!(unreported, [], "{}", run.stdout);
}

#[test]
fn a_type_beyond_json_is_left_out_where_a_value_can_do_without_it() {
    let project = Project::new(&[
        (".schema.autogen.json", CONFIG),
        (
            "main.ts",
            "import { Rule } from 'rules';\nexport interface Root { seen?: Set<string>; rule: Rule }",
        ),
        ("node_modules/rules/index.d.ts", "export type Rule = string | RegExp;"),
    ]);
    let warnings = project.generate().events("warning");
    assert_eq!(
        warnings.iter().map(|it| (&it["path"], &it["line"])).collect::<Vec<_>>(),
        [(&json!("main.ts"), &json!(2))]
    );
    let schema = project.json("Root.json");
    assert_eq!(schema["properties"], json!({ "rule": { "$ref": "#/definitions/Rule" } }));
    assert_eq!(schema["definitions"]["Rule"], json!({ "type": "string" }));
}

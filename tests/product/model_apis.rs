//! Standard JSON Schema and the vendors' profiles, judged by the vendors' own SDKs. Nothing is sent anywhere.

use crate::project::{Project, Run};
use crate::validators::compile_and_test_with;

#[test]
fn the_sdks_take_the_schemas_unchanged_and_read_replies() {
    compile_and_test_with(&Project::copy_of("tests/fixtures/model-apis"), "models");
}

fn convert(source: &str, profile: &str) -> Run {
    let profile = format!("profile={profile}");
    Project::new(&[("ask.ts", source)])
        .run(&["convert", "ask.ts", "--symbol", "Ask", "--format", "json", "--set", &profile])
}

#[test]
fn what_a_profile_cannot_express_is_an_error_at_its_line() {
    for (written, what) in [
        ("Record<string, number>", "an object with arbitrary keys"),
        ("object", "an object with arbitrary keys"),
        ("unknown", "a value of any type"),
        ("[string, number]", "a tuple of different types"),
    ] {
        let source = format!("export interface Ask {{\n  fine: string;\n  odd: {written};\n}}");
        for profile in ["openai", "anthropic"] {
            convert(&source, profile).exits(11).says(what).says("ask.ts:3");
        }
    }
    convert("export type Ask = string[];", "openai")
        .exits(11)
        .says("one object at the root")
        .says("ask.ts:1");
}

#[test]
fn only_openai_takes_recursion() {
    let source = "export interface Ask { more: Ask[] }";
    convert(source, "openai").exits(0);
    convert(source, "anthropic").exits(11).says("a recursive type").says("ask.ts:1");
}

#[test]
fn only_openai_limits_enums() {
    let values: Vec<_> = (0..1001).map(|number| number.to_string()).collect();
    let source = |count: usize| format!("export interface Ask {{ pick: {} }}", values[..count].join("|"));
    convert(&source(1000), "openai").exits(0);
    convert(&source(1001), "openai").exits(11).says("more than 1000 enum values");
    convert(&source(1001), "anthropic").exits(0);
}

//! The schemas of TypeScript types accept what the compiler accepts, on sample values.

use serde_json::{Value, json};

use crate::cases::chosen_files;
use crate::node::tools;
use crate::project::{Project, Run, repository};

/// Converts every exported type of the project's files, and gives the judge's report.
pub fn judged(project: &Project, strict: bool) -> (Run, Value) {
    let inputs: Vec<_> = project.files().into_keys().filter(|name| name.ends_with(".ts")).collect();
    let config = json!({ "instruction": {
        "compilerOptions": { "strict": strict },
        "schemaSettings": { "required": true, "noExtraProps": true },
        "input": inputs,
        "symbol": "*",
        "output": "out/{name}/{symbol}.json",
    } });
    project.write(".schema.autogen.json", config.to_string());
    project.symlink("node_modules", tools("semantics"));
    let run = project.run(&["generate", "--no-cache"]);
    for script in ["judge.mjs", "samples.mjs"] {
        project.write(script, std::fs::read(repository("tests/tools/semantics").join(script)).unwrap());
    }
    let judge = Run::of(
        project.program("node").args(["judge.mjs", if strict { "strict" } else { "lax" }]).args(&inputs),
    )
    .exits(0);
    let report: Value = serde_json::from_str(&judge.stdout).unwrap();
    assert_eq!(report["faults"], json!([]), "{:#}\n{}", report["faults"], run.stderr);
    assert!(report["values"].as_u64() > report["types"].as_u64(), "{report}");
    (run, report)
}

fn all_agree(fixtures: &str, strict: bool) {
    let (run, report) = judged(&chosen_files(fixtures, |file| file.strip_suffix(".ts")), strict);
    assert_eq!(report["uncompilable"], json!([]));
    run.exits(0);
}

#[test]
fn the_type_language_agrees_with_the_compiler() {
    all_agree("tests/fixtures/semantics", true);
}

#[test]
fn so_it_does_without_strict_checks() {
    all_agree("tests/fixtures/semantics", false);
}

#[test]
fn published_packages_agree_with_the_compiler() {
    all_agree("tests/fixtures/packages", true);
}

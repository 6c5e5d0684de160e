//! Each schema setting gives what typescript-json-schema gives, and each of the preset's what
//! ts-json-schema-generator gives.

use serde_json::{Value, json};

use crate::cases::chosen;
use crate::node::tools;
use crate::project::{Project, Run, repository};

#[test]
fn settings_give_the_generators_output() {
    let project = Project::copy_of("tests/fixtures/generators");
    project.symlink("node_modules", tools("generators"));
    let settings = |variant: &Value| variant["settings"].as_object().unwrap().keys().cloned().collect();
    let variants = chosen(project.json("variants.json").as_array().unwrap().clone(), settings);
    project.write("variants.json", json!(variants).to_string());
    project.write("generate.mjs", std::fs::read(repository("tests/tools/generators/generate.mjs")).unwrap());
    let expected: Vec<Vec<Value>> =
        serde_json::from_str(&Run::of(project.program("node").arg("generate.mjs")).exits(0).stdout).unwrap();

    for (index, variant) in variants.iter().enumerate() {
        let config = json!({ "instruction": {
            "input": "main.ts",
            "compilerOptions": { "strict": variant["strict"] },
            "schemaSettings": variant["settings"],
            "symbol": variant["symbols"],
            "output": format!("out/{index}/{{symbol}}.json"),
        } });
        project.write(&format!("{index}.schema.autogen.json"), config.to_string());
    }
    project.generate();

    let mut differences = String::new();
    for (index, (variant, schemas)) in variants.iter().zip(expected).enumerate() {
        let settings = &variant["settings"];
        for (symbol, mut theirs) in variant["symbols"].as_array().unwrap().iter().zip(schemas) {
            // The preset's own command sorts keys as it prints.
            if settings["preset"].is_string() && settings["sortProps"] != false {
                theirs.sort_all_objects();
            }
            let ours = project.json(&format!("out/{index}/{}.json", symbol.as_str().unwrap()));
            // As text, so that the order of keys counts.
            let (ours, theirs) = (ours.to_string(), theirs.to_string());
            if ours != theirs {
                differences += &format!("{symbol} with {settings}\n  ours   {ours}\n  theirs {theirs}\n");
            }
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

//! The committed outputs of every folder under examples/ are what the product makes.

use std::fs;

use globset::GlobBuilder;
use serde_json::Value;

use crate::project::{Project, repository};

#[test]
fn every_example_is_fresh_and_can_be_built_from_nothing() {
    let folders = fs::read_dir(repository("examples")).unwrap().map(Result::unwrap);
    for folder in folders.filter(|entry| entry.path().is_dir()) {
        let example = format!("examples/{}", folder.file_name().display());
        let project = Project::copy_of(&example);
        let committed = project.files();

        let run = project.run(&["test", "--allow-exec", "--no-cache"]);
        let advice = format!("run `cargo run -- generate --allow-exec --cwd {example}`");
        assert!(run.code == Some(0) && run.stderr.is_empty(), "{}{}{advice}", run.stdout, run.stderr);

        project.run(&["clean", "--allow-exec", "--no-cache"]).exits(0);
        assert!(project.files().len() < committed.len(), "{example} has no output");
        project.run(&["generate", "--allow-exec"]).exits(0);
        assert!(project.files() == committed, "a build of {example} from nothing gives other files");
    }
}

/// Turborepo would replay a stale output if a file were missing from these lists.
#[test]
fn the_turborepo_task_covers_what_each_package_reads_and_writes() {
    let project = Project::copy_of("examples/monorepo");
    let task = &project.json("turbo.json")["tasks"]["schemas"];
    let strings = |list: &Value| -> Vec<String> { serde_json::from_value(list.clone()).unwrap() };
    let covers = |key: &str, file: &str| {
        strings(&task[key]).iter().any(|pattern| {
            let pattern = pattern.replace("$TURBO_ROOT$", "../..");
            GlobBuilder::new(&pattern)
                .literal_separator(true)
                .build()
                .unwrap()
                .compile_matcher()
                .is_match(file)
        })
    };
    for package in ["catalog", "orders", "payments"] {
        let folder = format!("packages/{package}");
        let manifest = project.json(&format!("{folder}/package.json"));
        let listed = project.run(&["graph", "--inputs", "--cwd", &folder]).exits(0);
        let listed: Value = serde_json::from_str(&listed.stdout).unwrap();
        for input in strings(&listed["inputs"]) {
            // `dependsOn` brings in the inputs of the packages that this one depends on.
            let upstream = input.strip_prefix("../").and_then(|rest| rest.split_once('/'));
            let upstream =
                upstream.filter(|(name, _)| manifest["dependencies"][format!("@shop/{name}")].is_string());
            let file = upstream.map_or(&*input, |(_, file)| file);
            assert!(file == "package.json" || covers("inputs", file), "{package} reads {input}");
        }
        let outputs = strings(&listed["outputs"]);
        assert!(!outputs.is_empty() && outputs.iter().all(|output| covers("outputs", output)), "{outputs:?}");
    }
}

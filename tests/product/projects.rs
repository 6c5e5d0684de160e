//! `watch`, the hook and the store follow a project's unimported files and its workspace packages.
//!
//! How such projects are read in the first place is in `tests/fixtures/typescript/projects.yaml`.

use crate::daemon::Daemon;
use crate::project::Project;

const OUTPUT: &str = "shop/price.json";

fn adding(property: &str) -> String {
    format!("export {{}};\ndeclare module 'money' {{ interface Money {{ {property}: 1 }} }}")
}

/// `shop` imports `money`, whose git-ignored build is out of date.
fn workspace() -> Project {
    let project = Project::new(&[
        (".gitignore", "dist\nnode_modules\n"),
        ("money/package.json", r#"{ "name": "money", "types": "dist/index.d.ts" }"#),
        ("money/tsconfig.json", r#"{ "include": ["src"], "compilerOptions": { "outDir": "dist" } }"#),
        ("money/dist/index.d.ts", "export interface Money { built: 1 }"),
        ("money/src/index.ts", "export interface Money { cents: number }"),
        ("shop/tsconfig.json", r#"{ "include": ["src"] }"#),
        ("shop/src/price.ts", "export type { Money as Price } from 'money';"),
        ("shop/src/deep/other.ts", "export const other = 1;"),
        (
            "shop/.schema.autogen.yaml",
            "instruction: { input: src/price.ts, symbol: Price, output: price.json }",
        ),
    ]);
    project.symlink("node_modules/money", "../money");
    project
}

#[test]
fn watch_follows_sources_and_augmentations() {
    let project = workspace();
    let mut daemon = Daemon::start(&project, &[]);
    project.edit("money/src/index.ts", "cents", "pence");
    daemon.writes(&project, OUTPUT, "pence");
    project.write("shop/src/deep/other.ts", adding("edited"));
    daemon.writes(&project, OUTPUT, "edited");
    project.write("shop/src/new/folder/more.d.ts", adding("created"));
    daemon.writes(&project, OUTPUT, "created");
    project.remove("shop/src/deep");
    daemon.build_where(|_| !project.read(OUTPUT).contains("edited"));
    project.write("shop/src/deep/other.ts", adding("restored"));
    daemon.writes(&project, OUTPUT, "restored");
    project.write("shop/tsconfig.json", r#"{ "include": ["src"], "exclude": ["src/new"] }"#);
    daemon.build_where(|_| !project.read(OUTPUT).contains("created"));
    project.run(&["test", "--no-cache"]).exits(0);
}

#[test]
fn watch_and_the_store_follow_which_packages_the_other_files_import() {
    let project = workspace();
    project.write("plugin/index.ts", adding("plugged"));
    project.symlink("node_modules/plugin", "../plugin");
    project.generate();
    for (text, is_plugged) in [("import 'plugin';", true), ("export {}; // import 'plugin';", false)] {
        project.write("shop/src/deep/other.ts", text);
        project.generate();
        assert_eq!(project.read(OUTPUT).contains("plugged"), is_plugged);
    }
    project.write("shop/src/deep/other.ts", "export {};");
    let mut daemon = Daemon::start(&project, &[]);
    project.write("shop/src/deep/other.ts", "import 'plugin';");
    daemon.writes(&project, OUTPUT, "plugged");
    project.remove("shop/src/deep/other.ts");
    daemon.build_where(|_| !project.read(OUTPUT).contains("plugged"));
}

#[test]
fn the_hook_sees_staged_sources_and_augmentations() {
    for (path, content) in [
        ("money/src/index.ts", "export interface Money { pence: number }".to_owned()),
        ("shop/src/deep/other.ts", adding("edited")),
        ("shop/src/new.d.ts", adding("created")),
    ] {
        let project = workspace();
        project.git("init --quiet");
        project.generate();
        project.commit_all();
        project.write(path, content);
        project.run(&["test", "--staged"]).exits(0);
        project.git("add --all");
        assert_eq!(project.run(&["test", "--staged", "--json"]).exits(9).paths("outdated"), [OUTPUT]);
    }
}

#[test]
fn a_global_may_come_from_a_file_generated_in_the_same_run() {
    let project = workspace();
    project.write("shop/src/price.ts", "export type Price = Generated;");
    project.write("shop/src/globals.d.ts", "type Generated = import('./generated').Coin;");
    project.write("shop/coin.json", r#"{ "title": "Coin", "const": "gold" }"#);
    project.write(
        "shop/coin.schema.autogen.yaml",
        "instruction: { input: coin.json, symbol: '#', output: { filename: src/generated.ts, format: types } }",
    );
    project.generate();
    assert_eq!(project.json(OUTPUT)["const"], "gold");
}

#[test]
fn an_ordinary_module_of_the_tsconfig_is_no_input() {
    let project = workspace();
    let graph = project.run(&["graph", "--inputs"]).exits(0).stdout;
    assert!(graph.contains("money/src/index.ts") && !graph.contains("other.ts"), "{graph}");
}

#[test]
fn an_output_without_a_symbol_gets_a_warning() {
    for config in [
        "instruction: { input: a.ts, output: a.json }",
        "{ extends: base.yaml, instruction: { input: a.ts } }",
    ] {
        let parent = ("base.yaml", "instruction: { output: a.json }");
        let project =
            Project::new(&[parent, ("a.ts", "export type A = 1;"), (".schema.autogen.yaml", config)]);
        project.run(&["generate"]).exits(0).says("without a `symbol`, nothing is written");
    }
}

#[test]
fn finding_a_target_stale_reads_no_more_of_the_project() {
    let project = workspace();
    project.write("shop/src/price.ts", "type Old = 1; export interface Price { a: Old }");
    project.generate();
    project.write("shop/src/price.ts", "export interface Price { a: 2 }");
    let graph = project.run(&["graph", "--inputs"]).exits(0).stdout;
    assert!(graph.contains("price.ts") && !graph.contains("other.ts"), "{graph}");
}

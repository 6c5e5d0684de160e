//! Outputs that are piped through a program.

use crate::daemon::Daemon;
use crate::project::{Project, Run};

const GENERATE: [&str; 3] = ["generate", "--json", "--allow-exec"];

fn project(through: &str) -> Project {
    let config = format!(
        "instruction: {{ input: id.json, symbol: '#', output: {{ filename: out/id.json, through: {through} }} }}"
    );
    Project::new(&[("app/id.json", r#"{ "type": "string" }"#), ("app/.schema.autogen.yaml", &config)])
}

fn failure(through: &str) -> Run {
    let project = project(through);
    project.write("app/out/id.json", "old");
    let run =
        Run::of(project.command(&["generate", "--allow-exec"]).env("SCHEMA_AUTOGEN_EXEC_TIMEOUT", "60"))
            .exits(11);
    assert_eq!(project.read("app/out/id.json"), "old");
    run
}

#[test]
fn nothing_runs_without_leave() {
    let project = project("[touch, ran]");
    let run = project.run(&["generate"]).says("--allow-exec");
    assert_ne!(run.code, Some(0));
    assert!(!project.exists("app/ran") && !project.exists("app/out/id.json"));
}

#[test]
fn arguments_reach_the_program_as_they_are() {
    let project = project("[echo, '$HOME; `id` *', '--for={output}']");
    project.run(&GENERATE).exits(0);
    assert_eq!(project.read("app/out/id.json"), "$HOME; `id` * --for=out/id.json\n");
}

#[test]
fn files_among_the_arguments_are_dependencies_but_the_output_is_not() {
    let project = project("[sh, make.sh, --header=header.txt, out/id.json]");
    project.write("app/make.sh", "cat header.txt 2>/dev/null; tr a-z A-Z");
    project.run(&GENERATE).exits(0);
    assert!(project.read("app/out/id.json").contains("\"STRING\""));
    assert_eq!(project.run(&GENERATE).exits(0).count("regenerated"), 0);

    project.write("app/header.txt", "first\n");
    project.run(&GENERATE).exits(0);
    assert!(project.read("app/out/id.json").starts_with("first\n"));

    project.edit("app/make.sh", "tr a-z A-Z", "cat");
    project.run(&GENERATE).exits(0);
    assert!(project.read("app/out/id.json").contains("\"string\""));
}

#[test]
#[cfg_attr(windows, ignore = "npm installs batch files there")]
fn an_installed_package_is_found_by_its_name() {
    let project = project("[tidy, installed]");
    project.symlink("node_modules/.bin/tidy", "/bin/echo");
    project.run(&GENERATE).exits(0);
    assert_eq!(project.read("app/out/id.json"), "installed\n");
}

#[test]
fn a_program_that_fails_leaves_the_old_output() {
    failure("[sh, -c, 'echo half; echo no luck >&2; exit 3']").says(": 3)").says("no luck");
    failure("[no-such-program]").says("`no-such-program` was not found");
    failure("['true']").says("printed nothing");
    failure(r"[printf, '\377']").says("not UTF-8");
    failure("[head, -c, '140000000', /dev/zero]").says("printed more than 128 MiB");
}

#[test]
fn a_program_that_hangs_is_stopped() {
    let project = project("[sleep, '1000']");
    Run::of(project.command(&["generate", "--allow-exec"]).env("SCHEMA_AUTOGEN_EXEC_TIMEOUT", "0.05"))
        .exits(11)
        .says("did not finish in 0.05 s");
}

#[test]
fn watch_tries_a_failed_program_again_with_its_next_build() {
    let project = project("[sh, -c, 'test -e ../ready && cat']");
    let mut daemon = Daemon::spawn(&mut project.command(&["watch", "--json", "--allow-exec"]));
    daemon.build_where(|build| build.count("failed") == 1);
    project.write("ready", "");
    project.write(
        "other.schema.autogen.yaml",
        "instruction: {input: app/id.json, symbol: '#', output: id.yaml}",
    );
    daemon.writes(&project, "app/out/id.json", "string");
}

#[test]
fn a_chain_reads_what_a_program_prints_as_it_would_read_the_file() {
    let project = project(r"[sh, -c, 'printf ''\357\273\277''; cat']");
    project
        .write(".schema.autogen.yaml", "instruction: {input: app/out/id.json, symbol: '#', output: id.yaml}");
    project.run(&GENERATE).exits(0);
    assert!(project.read("app/out/id.json").starts_with('\u{FEFF}'));
    assert_eq!(project.read("id.yaml"), "type: string\n");
}

#[test]
#[cfg_attr(windows, ignore = "needs sh")]
fn the_config_files_and_the_version_of_a_formatter_are_dependencies() {
    let prettier = [
        ("node_modules/prettier/package.json", r#"{ "version": "3.1.0" }"#),
        (".editorconfig", "root = true"),
        ("app/out/.prettierrc", "semi: false"),
        ("package.json", r#"{ "prettier": "@acme/style" }"#),
        ("node_modules/@acme/style/package.json", r#"{ "main": "main.js" }"#),
        ("node_modules/@acme/style/main.js", "module.exports = require('./base')"),
        ("node_modules/@acme/style/base.js", ""),
    ];
    let biome = [
        ("node_modules/@biomejs/biome/package.json", r#"{ "version": "2.1.0" }"#),
        ("biome.jsonc", r#"{ "extends": ["base.json"], "files": { "includes": ["!app/out/id.json"] } }"#),
        ("base.json", "{}"),
    ];
    for (formatter, files) in [("prettier", &prettier[..]), ("biome", &biome)] {
        let project = project(&format!("[sh, -c, 'cat # {formatter} --stdin']"));
        project.run(&GENERATE).exits(0);
        for (path, content) in files {
            project.write(path, content);
            assert_eq!(project.run(&GENERATE).exits(0).count("regenerated"), 1, "{path}");
        }
        project.write("notes.json", "{}");
        assert_eq!(project.run(&GENERATE).exits(0).count("regenerated"), 0);
    }
}

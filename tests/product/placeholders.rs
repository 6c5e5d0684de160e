//! A placeholder never costs the user a file that we did not write.

use crate::daemon::{Daemon, MARKER};
use crate::project::Project;

const CONFIG: &str = ".schema.autogen.yaml";
const PACKAGE: &str = r#"{"name": "app", "type": "module"}"#;
const MINE: &str = "export const mine = 1;\n";

/// `src/package.ts` names `package.json`.
fn beside_a_manifest() -> Project {
    let project = Project::new(&MARKER);
    project.write(CONFIG, "instruction: {input: 'src/*.ts', symbol: '*', output: '{name}.json'}");
    project.write("package.json", PACKAGE);
    project.write("src/package.ts", "export type Package = 1");
    project.write("src/user.ts", "export type User = 1");
    project
}

fn from_schemas(output: &str) -> Project {
    let config = format!("instruction: {{input: 'schemas/*.json', symbol: '#', output: {output}}}");
    Project::new(&[(CONFIG, &config), ("schemas/index.json", r#"{"type": "string"}"#)])
}

#[test]
fn no_command_writes_or_removes_the_users_file() {
    let project = beside_a_manifest();
    for command in ["generate", "generate", "generate --force", "test", "clean", "generate --no-cache"] {
        let run = project.run(&Vec::from_iter(command.split(' '))).exits(12);
        run.says("package.json cannot be an output").says(".schema.autogen.yaml:1").says("delete it");
        assert_eq!(project.read("package.json"), PACKAGE, "{command}");
        assert_eq!(project.exists("user.json"), command != "clean");
    }
    project.git("init -q && git add .");
    project.run(&["generate", "--staged"]).exits(12);
    assert_eq!(project.git("show :package.json"), PACKAGE);

    project.remove("src/package.ts");
    assert!(project.generate().events("warning").is_empty());
    project.run(&["clean"]).exits(0);
    assert_eq!(project.read("package.json"), PACKAGE);
}

#[test]
fn watch_writes_the_output_once_the_file_is_moved_away() {
    let project = beside_a_manifest();
    let mut daemon = Daemon::start(&project, &[]);
    assert_eq!(daemon.catch_up(&project).last().unwrap().count("failed"), 1);
    project.remove("package.json");
    daemon.writes(&project, "package.json", "Package");
}

#[test]
fn a_companion_is_guarded_and_holds_back_its_module() {
    let project = from_schemas("{filename: 'src/{name}.js', format: validator}");
    project.write("src/index.d.ts", MINE);
    assert_eq!(project.run(&["generate", "--json"]).exits(12).count("failed"), 1);
    assert!(!project.exists("src/index.js"));
    project.run(&["clean"]).exits(12);
    assert_eq!(project.read("src/index.d.ts"), MINE);
}

#[test]
fn clean_spares_the_users_file_that_two_targets_name() {
    let project = from_schemas("['src/{name}.ts', {filename: 'src/{name}.ts', format: const}]");
    project.write("src/index.ts", MINE);
    project.run(&["generate"]).exits(3);
    project.run(&["clean"]);
    assert_eq!(project.read("src/index.ts"), MINE);
}

#[test]
fn an_edited_output_is_ours_until_it_is_reported_as_left_alone() {
    let project = from_schemas("'src/{name}.ts'");
    project.generate();
    project.write("src/index.ts", MINE);
    assert_eq!(project.generate().paths("written"), ["src/index.ts"]);

    project.write("src/index.ts", MINE);
    project.shell("mv schemas/index.json schemas/other.json").exits(0);
    assert_eq!(project.generate().paths("warning"), ["src/index.ts"]);
    project.write("schemas/index.json", "{}");
    project.run(&["generate"]).exits(12);
    assert_eq!(project.read("src/index.ts"), MINE);
}

#[test]
fn a_name_that_is_spelled_out_or_an_output_with_no_mark_is_not_guarded() {
    for output in ["src/index.ts", "{filename: 'src/{name}.ts', options: {bannerComment: ''}}"] {
        let project = from_schemas(output);
        project.write("src/index.ts", MINE);
        assert_eq!(project.generate().paths("written"), ["src/index.ts"]);
    }
}

#[test]
fn with_no_store_every_format_knows_its_own_outputs_and_no_other_file() {
    let api = |name: &str| {
        format!(
            "openapi: 3.1.0\ninfo: {{title: a, version: '1'}}\npaths: {{/{name}: {{get: {{responses: {{204: {{description: ok}}}}}}}}}}\n\
             components: {{schemas: {{{name}: {{type: string}}}}}}"
        )
    };
    let formats = "json.json yaml.yaml types.ts const.ts validator.js decoders.ts openapi.yaml fastify.json client.ts angular.ts";
    let output = |name: &str| {
        format!("{{filename: 'out/{{name}}.{name}', format: {}}}", name.split('.').next().unwrap())
    };
    let outputs = Vec::from_iter(formats.split(' ').map(output)).join(", ");
    let config = format!("instruction: {{input: api.yaml, symbol: '#', output: [{outputs}]}}");
    let project = Project::new(&[(CONFIG, &config)]);
    let generate = |code| project.run(&["generate", "--no-cache", "--json"]).exits(code);
    let mut written = Vec::new();
    for name in ["Old", "New"] {
        project.write("api.yaml", api(name));
        written = generate(0).paths("written");
        assert_eq!(written.len(), 11);
    }
    written.iter().for_each(|path| project.write(path, PACKAGE));
    let refusal = generate(12);
    assert_eq!((refusal.count("failed"), refusal.count("written")), (10, 0));
}

#[test]
fn with_no_store_a_marked_file_that_no_target_claims_is_named_and_kept() {
    let project = Project::new(&[
        (
            CONFIG,
            "instruction: {input: 'src/**/*.ts', symbol: '*', output: ['out/{symbol}.json', '{dir}/{name}.gen.ts']}",
        ),
        ("src/kept.ts", "export type Kept = 1"),
        ("src/deep/gone.ts", "export type Gone = 1"),
        ("src/mine.gen.ts", MINE),
        ("out/data.json", PACKAGE),
        ("out/Source.json", r#"{"type": "string"}"#),
        (
            "other.schema.autogen.yaml",
            "instruction: {input: out/Source.json, symbol: '#', output: out/Other.json}",
        ),
    ]);
    project.run(&["generate", "--no-cache"]).exits(0);
    project.remove("src/deep/gone.ts");
    let left = ["out/Gone.json", "src/deep/gone.gen.ts"];
    for command in ["test", "generate"] {
        assert_eq!(project.run(&[command, "--json"]).exits(0).paths("warning"), left);
    }
    assert!(project.generate().events("warning").is_empty());
    project.run(&["clean"]).exits(0);
    assert!(left.iter().all(|path| project.exists(path)));
}

#[test]
fn convert_replaces_its_earlier_outputs_and_not_the_users_file() {
    for output in ["src", "src/{name}.ts"] {
        let project = Project::new(&[("schemas/index.json", "{}"), ("src/index.ts", MINE)]);
        for kind in ["string", "number"] {
            project.write("schemas/pet.json", format!(r#"{{"type": "{kind}"}}"#));
            project
                .run(&["convert", "schemas", "--output", output])
                .exits(12)
                .says("src/index.ts cannot be an output");
            assert!(project.read("src/pet.ts").contains(kind));
        }
        assert_eq!(project.read("src/index.ts"), MINE);
        project.run(&["convert", "schemas/index.json", "--output", "src/index.ts"]).exits(0);
    }
}

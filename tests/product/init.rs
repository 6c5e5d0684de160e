//! `init` on the layouts that projects have. Every config that it writes must generate cleanly.

use crate::project::Project;

const USER: &str = "export interface User { name: string; nickname?: string | null }\n";
const CONFIG: &str = ".schema.autogen.yaml";

/// Runs `init` and then `generate`, and gives the outputs.
#[track_caller]
fn outputs(project: &Project) -> Vec<String> {
    let before = project.files();
    project.run(&["init"]).exits(0).says("schema-autogen generate");
    let run = project.generate();
    assert_eq!(run.events("warning"), Vec::<serde_json::Value>::new());
    let after = project.files();
    assert!(before.iter().all(|(path, content)| after[path] == *content), "a file was changed");
    run.paths("written")
}

#[test]
fn a_library_gets_strict_schemas_of_what_its_entry_point_exports() {
    let project = Project::new(&[
        ("package.json", r#"{ "exports": { ".": { "types": "./dist/esm/main.d.ts" } } }"#),
        (
            "tsconfig.json",
            r#"{ /* a comment */ "compilerOptions": { "outDir": "dist", "rootDir": "code" } }"#,
        ),
        ("dist/esm/main.d.ts", "export interface Stale {}"),
        ("code/main.ts", "export * from './user.js'; export function greet() {}"),
        ("code/user.ts", USER),
        ("code/private.ts", "export interface Private {}"),
        ("node_modules/schema-autogen/config.schema.json", "{}"),
    ]);
    assert_eq!(outputs(&project), ["schemas/User.json"]);
    let user = project.json("schemas/User.json");
    assert_eq!(user["required"], serde_json::json!(["name"]));
    assert!(user["properties"]["nickname"].to_string().contains("null"));
    let hint = "# yaml-language-server: $schema=node_modules/schema-autogen/config.schema.json\n";
    assert!(project.read(CONFIG).starts_with(hint));
}

#[test]
fn an_application_gets_the_types_of_its_sources_but_not_of_its_tests() {
    let project = Project::new(&[
        (
            "tsconfig.json",
            r#"{ "include": ["next-env.d.ts", "app/**/*.ts", "tests"], "exclude": ["app/old"] }"#,
        ),
        ("index.ts", "console.log('started');"),
        ("app/models/user.ts", USER),
        ("app/models/user.test.ts", "export interface Fixture {}"),
        ("app/old/user.ts", "export interface Old {}"),
        ("tests/setup.ts", "export interface Setup {}"),
    ]);
    assert_eq!(outputs(&project), ["schemas/User.json"]);
}

#[test]
fn every_kind_of_typescript_file_is_a_source() {
    let project = Project::new(&[("src/user.tsx", USER), ("src/user.test.tsx", "export type Fixture = 1;")]);
    assert_eq!(outputs(&project), ["schemas/User.json"]);
}

#[test]
fn it_needs_no_manifest_and_keeps_out_of_a_folder_that_exists() {
    let project =
        Project::new(&[("user.ts", USER), ("schemas/User.json", "mine"), ("dist/a.ts", "export type A = 1")]);
    assert_eq!(outputs(&project), ["generated-schemas/User.json"]);
}

#[test]
fn a_type_without_a_schema_is_left_out_with_the_reason() {
    let broken = "import type { Props } from 'not-installed';\nexport interface Button { props: Props }\n";
    let files = [("src/index.ts", &*format!("{broken}{USER}interface Hidden {{}}"))];
    assert_eq!(outputs(&Project::new(&files)), ["schemas/User.json"]);
    Project::new(&files).run(&["init"]).exits(0).says("`Button` is left out").says("src/index.ts:");
}

#[test]
fn a_first_config_names_at_most_200_types() {
    let members: String = (0..200).map(|number| format!("export type T{number} = {number};")).collect();
    let project = Project::new(&[("index.ts", &format!("export namespace Many {{ {members} }}\n{USER}"))]);
    let outputs = outputs(&project);
    assert!(outputs.len() == 200 && outputs.contains(&"schemas/User.json".to_owned()), "{outputs:?}");
}

#[test]
fn with_nothing_exported_it_writes_a_config_to_fill_in() {
    let project = Project::new(&[("package.json", "{}"), ("src/index.ts", "export const answer = 42;")]);
    assert!(outputs(&project).is_empty());
    project.write("src/index.ts", USER);
    project.write(CONFIG, project.read(CONFIG).replace("  # ", "  "));
    assert_eq!(project.generate().paths("written"), ["schemas/User.json"]);
}

#[test]
fn each_package_of_a_workspace_gets_a_config_that_extends_one_base() {
    for manifest in [
        ("package.json", r#"{ "workspaces": ["packages/*", "!packages/legacy"] }"#),
        ("package.json", r#"{ "workspaces": { "packages": ["packages/{users,tool}/", "gone"] } }"#),
        ("pnpm-workspace.yaml", "packages:\n  - packages/**\n  - '!**/legacy/**'\n"),
    ] {
        let project = Project::new(&[
            manifest,
            ("packages/users/package.json", r#"{ "main": "lib/index.js" }"#),
            ("packages/users/src/index.ts", USER),
            ("packages/tool/package.json", "{}"),
            ("packages/tool/index.js", ""),
            ("packages/legacy/package.json", "{}"),
            ("packages/legacy/index.ts", USER),
        ]);
        assert_eq!(outputs(&project), ["packages/users/schemas/User.json"], "{manifest:?}");
        assert!(project.read(&format!("packages/users/{CONFIG}")).contains("../../schema-autogen.base.yaml"));
        assert!(project.json("packages/users/schemas/User.json")["required"].is_array());

        project.write("packages/tool/src/options.ts", "export interface Options { dry: boolean }");
        assert_eq!(outputs(&project), ["packages/tool/schemas/Options.json"]);
    }
}

#[test]
fn it_never_overwrites() {
    for (files, code) in [
        (vec![("src/user.schema.autogen.json", "{}")], 1),
        (vec![(CONFIG, "mine")], 1),
        (vec![(CONFIG, "mine"), (".gitignore", ".schema*")], 4),
    ] {
        let project = Project::new(&[&files[..], &[("src/index.ts", USER)]].concat());
        let before = project.files();
        project.run(&["init"]).exits(code);
        assert_eq!(project.files(), before);
    }
}

#[test]
fn a_broken_manifest_is_an_error_at_its_line() {
    let project = Project::new(&[("package.json", "{\n  \"name\": \n}"), ("index.ts", USER)]);
    assert_ne!(project.run(&["init"]).says("package.json:3").code, Some(0));
    assert!(!project.exists(CONFIG));
}

#[test]
fn a_file_that_cannot_be_read_does_not_end_the_search() {
    let project = Project::new(&[
        ("src/user.ts", &format!("export * from 'not-installed';\n{USER}")),
        ("src/unfinished.ts", "export interface {"),
    ]);
    project.write("src/latin.ts", b"// caf\xE9\nexport type Drink = 1;");
    project.run(&["init"]).exits(0).says("`src/unfinished.ts` is left out").says("not-installed");
    assert!(project.generate().paths("written").contains(&"schemas/User.json".to_owned()));
}

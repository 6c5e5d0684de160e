//! `init` on projects whose scripts call other generators.

use serde_json::{Value, json};

use crate::project::{Project, Run};

const USER: &str = "export interface User { name: string; nick: string | null }\nexport type Unwanted = 1;\n";
const ORDER: &str = r#"{ "title": "Order", "type": "object", "properties": { "kind": { "const": "a" } } }"#;

fn project(scripts: Value) -> Project {
    let manifest = serde_json::to_string_pretty(&json!({ "scripts": scripts })).unwrap();
    Project::new(&[("package.json", &manifest), ("src/user.ts", USER), ("schemas/order.json", ORDER)])
}

/// Runs `init` and `generate`, which must not warn. Gives the run of `init`, and the outputs.
#[track_caller]
fn migrate(project: &Project) -> (Run, Vec<String>) {
    let before = project.files();
    let init = project.run(&["init", "--json"]).exits(0);
    let after = project.files();
    assert!(before.iter().all(|(path, content)| after[path] == *content), "a file was changed");
    let generate = project.generate();
    assert_eq!(generate.events("warning"), Vec::<Value>::new());
    (init, generate.paths("written"))
}

fn texts(run: &Run, event: &str, key: &str) -> Vec<String> {
    run.events(event).iter().map(|event| event[key].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_call_becomes_a_target_with_its_settings() {
    let project = project(json!({
        "a": "typescript-json-schema src/user.ts User --required --strict-null-checks --refs false -o=out/a.json",
        "b": "tsc && npx -y ts-json-schema-generator@2 -p 'src/*.ts' -tUser --no-top-ref > out/b.json && echo ok",
        "c": "pnpm exec json2ts schemas/order.json out/c.ts --no-additionalProperties --style.singleQuote",
        "test": "jest",
    }));
    let (init, outputs) = migrate(&project);
    assert_eq!(outputs, ["out/a.json", "out/b.json", "out/c.ts"]);
    assert_eq!(init.events("warning"), Vec::<Value>::new());
    assert_eq!(texts(&init, "replaceable", "by")[1], "tsc && schema-autogen generate && echo ok");

    assert!(project.read("out/a.json").starts_with("{\n    \"$schema\""));
    assert!(project.json("out/a.json")["properties"]["nick"].to_string().contains("null"));
    assert_eq!(project.json("out/a.json")["required"], json!(["name", "nick"]));
    assert_eq!(project.json("out/b.json")["additionalProperties"], false);
    let types = project.read("out/c.ts");
    assert!(types.contains("'a'") && !types.contains("unknown"), "{types}");
}

#[test]
fn an_output_that_exists_keeps_its_bytes() {
    let project =
        project(json!({ "schema": "typescript-json-schema src/user.ts Unwanted | prettier > one.json" }));
    project.write(
        "one.json",
        r#"{"const":1,"$schema":"http://json-schema.org/draft-07/schema#","type":"number"}"#,
    );
    assert!(migrate(&project).1.is_empty());
    project.run(&["test"]).exits(0);
}

#[test]
fn a_tsconfig_gives_the_inputs_and_the_strictness() {
    let project = project(json!({
        "a": "typescript-json-schema config/tsconfig.json '*' --out a.json",
        "b": "cd config && ts-json-schema-generator -o ../b.json",
    }));
    project
        .write("config/tsconfig.json", r#"{ "extends": "../base", "compilerOptions": { "strict": true } }"#);
    project.write("base.json", r#"{ "include": ["src", "*.vue"], "exclude": ["src/old"] }"#);
    project.write("src/view.tsx", "export type View = 2;");
    project.write("src/old/user.ts", "export type Old = 3;");
    assert_eq!(migrate(&project).1, ["a.json", "b.json"]);
    for output in ["a.json", "b.json"] {
        let definitions = project.json(output)["definitions"].take();
        assert_eq!(Vec::from_iter(definitions.as_object().unwrap().keys()), ["Unwanted", "User", "View"]);
        assert!(definitions["User"].to_string().contains("null"));
    }
}

#[test]
fn a_tsconfig_whose_parent_is_not_generated_yet_is_no_obstacle() {
    let project =
        project(json!({ "a": "ts-json-schema-generator -f tsconfig.json -p src/user.ts -o a.json" }));
    project.write("tsconfig.json", r#"{ "extends": "./.framework/tsconfig.json" }"#);
    assert_eq!(migrate(&project).1, ["a.json"]);
}

#[test]
fn json2ts_takes_folders_globs_and_its_standard_input() {
    let project = project(json!({
        "folder": "json2ts -i schemas -o types/",
        "glob": "json2ts --input 'schemas/**/*.yaml' --output flat",
        "piped": "cat schemas/order.json | json2ts > a.d.ts; json2ts < schemas/order.json > b.d.ts",
    }));
    project.write("schemas/more/id.schema.yaml", "type: string");
    let expected =
        ["a.d.ts", "b.d.ts", "flat/id.schema.d.ts", "types/more/id.schema.d.ts", "types/order.d.ts"];
    assert_eq!(migrate(&project).1, expected);
}

#[test]
fn ts_to_zod_keeps_the_names_of_its_schemas() {
    let scripts = json!({ "zod": "ts-to-zod -k src/user.ts src/user.zod.ts --skipValidation" });
    let plain = project(scripts.clone());
    assert_eq!(migrate(&plain).1, ["src/user.zod.ts"]);
    assert!(plain.read("src/user.zod.ts").contains("export const userSchema = z.object("));

    let configured = project(scripts);
    configured.write("ts-to-zod.config.mjs", "export default {};");
    configured.run(&["init"]).says("its settings are code, in `ts-to-zod.config.mjs`");
}

#[test]
fn a_script_may_complete_another() {
    let project = project(json!({
        "schema": "typescript-json-schema src/user.ts --required",
        "all": "npm run schema -- User -o user.json && yarn schema Unwanted -o one.json",
    }));
    let (init, outputs) = migrate(&project);
    assert_eq!(outputs, ["one.json", "user.json"]);
    assert_eq!(init.events("warning"), Vec::<Value>::new());
    assert_eq!(texts(&init, "replaceable", "by"), ["schema-autogen generate"]);
    assert!(project.read(".schema.autogen.yaml").contains("list:"));
}

#[test]
fn what_cannot_be_carried_over_is_told_at_its_line() {
    let project = project(json!({
        "flags": "ts-json-schema-generator -p src/user.ts --expose some --odd --id $ID | sed s/a/b/ > a.json",
        "again": "ts-json-schema-generator -p src/user.ts -t User -o a.json",
        "loop": "for f in src/*.ts; do typescript-json-schema \"$f\" '*' -o \"$f.json\"; done",
        "print": "typescript-json-schema src/user.ts User",
        "outside": "json2ts schemas/order.json > ../order.ts",
        "watch": "nodemon --exec 'json2ts schemas/order.json b.ts'",
        "setup": "npm install -g typescript-json-schema typescript",
    }));
    let (init, outputs) = migrate(&project);
    assert_eq!(outputs, ["a.json"]);
    assert_eq!(texts(&init, "replaceable", "script"), ["flags"]);
    let expected = [
        (3, "`--expose some`"),
        (3, "`--odd`"),
        (3, "`--id $ID`"),
        (3, "`| sed s/a/b/`"),
        (4, "an earlier call"),
        (5, "`$f` is known only"),
        (6, "writes no file"),
        (7, "outside the project"),
        (8, "another program"),
    ];
    let warnings = init.events("warning");
    assert_eq!(warnings.len(), expected.len(), "{warnings:#?}");
    for (warning, (line, text)) in warnings.iter().zip(expected) {
        assert!(warning["line"] == line && warning["message"].as_str().unwrap().contains(text), "{warning}");
    }
}

#[test]
fn a_workspace_gets_configs_only_where_scripts_call_a_generator() {
    let calling = |out: &str| json!({ "s": format!("ts-json-schema-generator -p src/user.ts -o {out}") });
    let project = project(json!({}));
    project
        .write("package.json", json!({ "workspaces": ["p/*"], "scripts": calling("root.json") }).to_string());
    project.write("p/a/package.json", json!({ "scripts": calling("a.json") }).to_string());
    project.write("p/a/src/user.ts", USER);
    project.write("p/b/package.json", "{}");
    project.write("p/b/src/index.ts", USER);
    project.write("p/broken/package.json", "{");
    assert_eq!(migrate(&project).1, ["p/a/a.json", "root.json"]);

    let before = project.files();
    project.run(&["init"]).exits(1).says("there is a config already");
    assert_eq!(project.files(), before);
}

//! Checks from code: Zod's schemas and class-validator's decorators.
//!
//! `SEED=2 cargo test --test product constraints::random` tries other random schemas.

use serde_json::{Value, json};

use crate::node::tools;
use crate::project::{Project, Run, repository};

const PRESET: &str = "ts-json-schema-generator";

fn project(model: &str, symbol: &str, settings: Value) -> Project {
    let config = json!({
        "instruction": { "input": "model.ts", "symbol": symbol, "output": "out.json", "schemaSettings": settings },
    });
    let project = Project::new(&[("model.ts", model), (".schema.autogen.json", &config.to_string())]);
    project.symlink("node_modules", tools("constraints"));
    project
}

fn warned_lines(run: &Run) -> Vec<u64> {
    let warnings = run.events("warning");
    let mut lines: Vec<_> = warnings.iter().map(|warning| warning["line"].as_u64().unwrap()).collect();
    lines.sort_unstable();
    lines
}

/// The schema of `symbol`, and the lines of the warnings.
fn convert(model: &str, symbol: &str, settings: Value) -> (Value, Vec<u64>) {
    let project = project(model, symbol, settings);
    let run = project.run(&["generate", "--json"]).exits(0);
    (project.json("out.json"), warned_lines(&run))
}

#[test]
fn random_schemas_have_zods_verdicts_or_a_warning() {
    const COUNT: usize = 80;
    let seed = std::env::var("SEED").unwrap_or_else(|_| "1".to_owned());
    let symbols: Vec<_> = (0..COUNT).map(|number| format!("s{number}")).collect();
    let config = |output: Value, settings: Value| {
        let instruction =
            json!({ "input": "model.ts", "symbol": symbols, "output": output, "schemaSettings": settings });
        json!({ "instruction": instruction }).to_string()
    };
    let classic = config(
        json!(["out/classic.json", { "filename": "out/validators.mjs", "format": "validator" }]),
        json!({}),
    );
    let preset = config(json!("out/preset.json"), json!({ "preset": PRESET }));
    for module in ["zod", "zod/v3"] {
        let project = Project::new(&[
            ("classic.schema.autogen.json", &classic),
            ("preset.schema.autogen.json", &preset),
        ]);
        project.symlink("node_modules", tools("constraints"));
        for script in ["random.mjs", "values.mjs", "judge.mjs"] {
            project.write(script, std::fs::read(repository("tests/tools/constraints").join(script)).unwrap());
        }
        Run::of(project.program("node").args(["random.mjs", module, &seed, &COUNT.to_string()])).exits(0);
        let warnings = project.run(&["generate", "--no-cache", "--json"]).exits(0).events("warning");
        let lines = warnings.iter().map(|warning| match warning["message"].as_str().unwrap() {
            message if message.contains("every other length") => "0".to_owned(),
            _ => warning["line"].to_string(),
        });
        let judge = Run::of(project.program("node").arg("judge.mjs").args(lines));
        let report: Value = serde_json::from_str(&judge.exits(0).stdout).unwrap();
        assert_eq!(report["faults"], json!([]), "{module}: {:#}", report["faults"]);
        assert!(report["schemas"].as_u64() > Some(COUNT as u64 / 3), "{report}");
        assert!(report["accepted"].as_u64() > Some(500), "{report}");
    }
}

const USER: &str = r#"import { z } from "zod";
const user = z.object({
  /** Shown to others. */
  name: z.string().min(2),
  age: z.number().int().max(150).nullable(),
  role: z.enum(["admin", "guest"]).default("guest").describe("What they may do"),
});
const team = z.object({ lead: user });
export type User = z.infer<typeof user>;
export type Draft = z.input<typeof user>;
export type Team = z.output<typeof team>;
export type Named = Pick<User, "name">;
export interface Page { owner: User | null; team: Team; first?: z.infer<typeof user.shape.name> }
"#;

#[test]
fn inferred_types_keep_their_checks_only_with_the_setting() {
    let (plain, _) = convert(USER, "User", json!({}));
    assert_eq!(plain["properties"]["name"], json!({ "description": "Shown to others.", "type": "string" }));

    let on = || json!({ "constraints": true });
    let name = json!({ "type": "string", "minLength": 2, "description": "Shown to others." });
    let (user, warnings) = convert(USER, "User", on());
    assert_eq!((&user["properties"]["name"], warnings), (&name, vec![]));
    assert_eq!(user["properties"]["age"]["type"], json!(["integer", "null"]));
    assert_eq!(user["properties"]["role"]["default"], "guest");
    assert_eq!(user["properties"]["role"]["description"], "What they may do");
    assert_eq!(user["required"], json!(["name", "age", "role"]));
    assert_eq!(convert(USER, "Draft", on()).0["required"], json!(["name", "age"]));
    assert_eq!(convert(USER, "Named", on()).0["properties"]["name"], name);

    for settings in [on(), json!({ "constraints": true, "preset": PRESET })] {
        let (page, _) = convert(USER, "Page", settings);
        let definitions = &page["definitions"];
        assert_eq!(definitions["User"]["properties"]["name"], name, "{page:#}");
        assert_eq!(definitions["Team"]["properties"]["lead"], json!({ "$ref": "#/definitions/User" }));
        assert_eq!(definitions.get("Page").unwrap_or(&page)["properties"]["first"]["minLength"], 2);
    }
}

#[test]
fn what_cannot_be_followed_falls_back_to_its_type_with_a_warning() {
    let model = r#"import * as z from "zod";
declare const limit: number;
function built() { let schema = z.number(); schema = schema.min(1); return schema; }
const tree = (): z.ZodType<unknown> => z.array(z.lazy(tree));
const base = z.object({
  refined: z.string().min(1).refine((text) => text !== "x"),
  bounded: z.string()
    .max(limit),
  built: built(),
  length: z.string().transform((text) => text.length),
  omitted: z.string().refine(() => false),
  tree: tree(),
});
export const form = base.omit({ omitted: true });
"#;
    let (form, warnings) = convert(model, "form", json!({}));
    assert_eq!(warnings, [4, 6, 8, 9, 10]);
    assert_eq!(form["properties"]["refined"], json!({ "type": "string", "minLength": 1 }));
    for (name, ty) in [("bounded", "string"), ("built", "number"), ("length", "string")] {
        assert_eq!(form["properties"][name], json!({ "type": ty }));
    }
}

#[test]
fn an_edit_to_a_chain_or_to_what_it_uses_makes_the_target_stale() {
    let model = "import { object } from 'zod';\nimport { text } from './parts';\n\
        export const form = object({ name: text({ optional: true }).describe('one') });\nexport const other = 1;";
    let project = project(model, "form", json!({}));
    project.write(
        "parts.ts",
        "import { z } from 'zod';\nconst MOST = 10;\nexport function text({ optional = false }): z.ZodType {\n\
         const plain = z.string().min(1).max(MOST);\nreturn optional ? plain.optional() : plain;\n}",
    );
    project.generate();
    for (file, from, to) in
        [("parts.ts", "10", "20"), ("parts.ts", "min(1)", "min(3)"), ("model.ts", "one", "two")]
    {
        project.edit(file, from, to);
        project.run(&["test"]).exits(9);
        project.generate();
    }
    let name = json!({ "type": "string", "minLength": 3, "maxLength": 20, "description": "two" });
    assert_eq!(project.json("out.json")["properties"]["name"], name);
    assert_eq!(project.json("out.json").get("required"), None);

    project.run(&["convert", "model.ts", "--symbol", "other"]).says("the inputs have no type `other`");
}

#[test]
fn where_zod_counts_or_rounds_in_another_way_there_is_a_warning() {
    let model = r#"import { z } from "MODULE";
export const form = z.object({
  filled: z.string().min(1).regex(/^.+$/),
  name: z.string().max(9),
  city: z.string().max(9),
  initial: z.string().regex(/^.$/),
  price: z.number().multipleOf(0.01),
  half: z.number().multipleOf(0.5),
});
"#;
    let warnings = |module| convert(&model.replace("MODULE", module), "form", json!({})).1;
    assert_eq!((warnings("zod"), warnings("zod/v3")), (vec![6, 7], vec![4, 6, 7]));
}

#[test]
fn lists_are_computed_and_strings_are_checked_as_they_arrive() {
    let model = r#"import { z } from "zod";
const verbs = ["Read", "Write"].map((verb) => verb.toLowerCase());
const scopes = [...new Set(["a", "b", "a"].flatMap((noun) => verbs.map((verb) => `${noun}:${verb}`)))];
export const form = z.object({
  scope: z.enum(scopes.concat("all").filter((scope) => !["b:write"].includes(scope))),
  code: z.string().trim().regex(/^[a-z]+$/),
  on: z.stringbool({ truthy: ["y"], falsy: ["n"], case: "sensitive" }),
  email: z.string().trim().toLowerCase().email(),
  page: z.string().pipe(z.coerce.number()),
});
"#;
    let (form, warnings) = convert(model, "form", json!({}));
    let properties = &form["properties"];
    assert_eq!(warnings, [9]);
    let mut scopes: Vec<_> =
        properties["scope"]["enum"].as_array().unwrap().iter().map(Value::as_str).collect();
    scopes.sort_unstable();
    assert_eq!(scopes, ["a:read", "a:write", "all", "b:read"].map(Some));
    assert_eq!(properties["code"]["pattern"], r"^\s*[a-z]+\s*$");
    assert_eq!(properties["on"], json!({ "type": "string", "pattern": "^(?:y|n)$" }));
    assert_eq!(properties["page"], json!({ "type": "string" }));
}

#[test]
fn a_constant_that_code_changes_is_not_taken_as_it_is_declared() {
    let model =
        "import { z } from 'zod';\nimport { roles } from './roles';\nexport const role = z.enum(roles);\n";
    for file in ["model.ts", "roles.ts"] {
        let project = project(model, "role", json!({}));
        project.write("roles.ts", "export const roles = ['admin'];\n");
        project.generate();
        assert!(project.read("out.json").contains("admin"));
        project.write(file, project.read(file) + "roles.push('guest');");
        assert_eq!(warned_lines(&project.generate()), [3], "{file}");
        assert_eq!(project.json("out.json")["type"], "string", "{file}");
    }
}

#[test]
fn decorators_have_class_validators_verdicts_or_a_warning() {
    let project = Project::new(&[]);
    project.symlink("node_modules", tools("constraints"));
    project.write(
        "decorators.mjs",
        std::fs::read(repository("tests/tools/constraints/decorators.mjs")).unwrap(),
    );
    let node = |arguments: &[String]| {
        Run::of(project.program("node").arg("decorators.mjs").args(arguments)).exits(0)
    };
    node(&[]);
    let arguments =
        ["convert", "model.ts", "-f", "validator", "-o", "checks.mjs", "--set", "constraints=true", "--json"];
    let lines = warned_lines(&project.run(&arguments).exits(0));
    assert_eq!(lines, [2, 3, 4, 5, 6, 7]);
    node(&lines.iter().map(u64::to_string).collect::<Vec<_>>()).says("no differences");
}

#[test]
fn decorators_are_known_by_their_import() {
    let model = r#"import { IsInt, IsOptional, Matches, Max as AtMost, IsCreditCard, ValidateIf } from "class-validator";
import * as rules from "class-validator";
const Min = (_: number) => (..._: unknown[]) => {};
export class Order {
  @IsOptional() @IsInt() @AtMost(9) @Min(5) count!: number | null;
  @IsInt({ each: true }) @rules.ArrayNotEmpty() sizes!: number[];
  @IsOptional() @Matches(/^x/) code!: string;
  @IsCreditCard() card!: string;
  @ValidateIf(() => false) @rules.Length(1, 2) note!: string;
}
"#;
    let (plain, warnings) = convert(model, "Order", json!({}));
    assert_eq!((&plain["properties"]["code"], warnings), (&json!({ "type": "string" }), vec![]));
    for mut settings in [json!({ "required": true }), json!({ "preset": PRESET, "topRef": false })] {
        settings["constraints"] = true.into();
        let (order, warnings) = convert(model, "Order", settings);
        assert_eq!(warnings, [8, 9]);
        let properties = &order["properties"];
        assert_eq!((&properties["count"]["maximum"], properties["count"].get("minimum")), (&json!(9), None));
        assert!(properties["count"].to_string().contains("integer"), "{order:#}");
        assert_eq!(
            properties["sizes"],
            json!({ "type": "array", "minItems": 1, "items": { "type": "integer" } })
        );
        assert_eq!(properties["code"], json!({ "type": "string", "pattern": "^x" }));
        assert_eq!(properties["note"], json!({ "type": "string" }));
        assert!(!order["required"].as_array().unwrap().contains(&json!("code")));
    }
}

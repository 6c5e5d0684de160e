//! What every format but `json` and `yaml` gets from TypeScript: the user's names, the tags, and the lines.

use serde_json::{Value, json};

use crate::project::{Project, Run};

const PRESET: &str = "ts-json-schema-generator";

/// Converts `Root` of `source` to the file `out` in `format`.
fn project(source: &str, format: &str, settings: Value) -> Project {
    let filename = if matches!(format, "openapi" | "fastify" | "json") { "out.json" } else { "out.ts" };
    let output = json!({ "filename": filename, "format": format });
    let instruction =
        json!({ "input": "main.ts", "symbol": "Root", "schemaSettings": settings, "output": output });
    Project::new(&[
        ("main.ts", source),
        (".schema.autogen.json", &json!({ "instruction": instruction }).to_string()),
    ])
}

/// The components of an API that responds with `Body`.
fn components(types: &str, settings: Value) -> Value {
    let operation = "export type Root = { path: '/'; method: 'GET'; responses: { 200: Body } };";
    let project = project(&format!("{types}\n{operation}"), "openapi", settings);
    project.generate();
    project.json("out.json")["components"]["schemas"].take()
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

fn lines(run: &Run, kind: &str) -> Vec<u64> {
    run.events(kind).iter().map(|event| event["line"].as_u64().unwrap()).collect()
}

#[test]
fn a_type_keeps_the_users_name_and_no_name_spells_out_members() {
    let types = "
        type Flat<T> = { [K in keyof T]: T[K] };
        type Output<T> = T extends { shape: infer S } ? Flat<S> : never;
        type Pen = Output<{ shape: { ink: string; refill?: Pen } }>;
        interface User { id: string }
        interface Page<T> { items: T[] }
        interface Tree<T> { value: T; children: Tree<T>[] }
        interface Body { pen: Pen; users: Page<User>; pens: Page<Pen>; ids: Page<{ id: 1 }>; tree: Tree<{ id: 1 }> }";
    let schemas = components(types, json!({}));
    assert_eq!(keys(&schemas), ["Body", "Pen", "Page_User", "Page_Pen", "Tree", "User"]);
    assert_eq!(schemas["Body"]["properties"]["ids"]["required"], json!(["items"]));
}

#[test]
fn the_presets_tags_hold_in_an_api_beside_those_of_ts_oas() {
    let types = "
        interface Cat { kind: 'cat' }
        interface Dog { kind: 'dog' }
        /** @discriminator kind */
        type Pet = Cat | Dog;
        enum Role {
          Guest = 'guest',
          /** @hidden */
          Staff = 'staff',
          Owner = 'owner',
        }
        interface Body {
          /** @hidden */
          secret: string;
          /** @ignore */
          token: string;
          /** @asType integer */
          age: number;
          role: Role;
          pet: Pet;
        }";
    let schemas = components(types, json!({ "preset": PRESET }));
    assert_eq!(keys(&schemas["Body"]["properties"]), ["age", "role", "pet"]);
    assert_eq!(schemas["Body"]["properties"]["age"], json!({ "type": "integer" }));
    assert_eq!(schemas["Role"]["enum"], json!(["guest", "owner"]));
    assert_eq!(schemas["Pet"]["discriminator"]["mapping"]["dog"], "#/components/schemas/Dog");
}

#[test]
fn a_tag_may_refer_to_a_definition() {
    let types = r##"
        interface Unit { name: string }
        interface Body {
          unit: Unit;
          /** @items {"$ref": "#/definitions/Unit"} */
          more: unknown[];
        }"##;
    let more = &components(types, json!({}))["Body"]["properties"]["more"];
    assert_eq!(more["items"], json!({ "$ref": "#/components/schemas/Unit" }));
}

#[test]
fn an_emitters_error_stands_at_the_tag() {
    for (tag, ty) in
        [("@pattern (", "string"), ("@items.pattern (", "string[]"), ("@$ref ./nowhere.json", "string")]
    {
        let source = format!("export interface Root {{\n  id: number;\n  /** {tag} */\n  code: {ty};\n}}");
        let run = project(&source, "validator", json!({})).run(&["generate", "--json"]).exits(11);
        assert_eq!(
            (run.paths("error"), lines(&run, "error")),
            (vec!["main.ts".to_owned()], vec![3]),
            "{tag}"
        );
    }
}

#[test]
fn moving_a_type_regenerates_nothing() {
    let source = "export interface Root {\n  /** @minimum 1 */\n  id: number;\n}";
    let project = project(source, "validator", json!({}));
    project.generate();
    project.write("main.ts", format!("\n\n{source}"));
    assert_eq!(project.generate().count("regenerated"), 0);
    project.run(&["test", "--no-cache"]).exits(0);
}

#[test]
fn one_run_reports_each_fault_once() {
    let source = "type Broken = Gone;
        export interface Root {
          first: Missing;
          second: Map<string, string>;
          third: Broken;
          again: Broken[];
        }";
    for (format, settings) in
        [("json", json!({})), ("json", json!({ "preset": PRESET })), ("types", json!({}))]
    {
        let run = project(source, format, settings).run(&["generate", "--json"]).exits(11);
        assert_eq!((lines(&run, "error"), run.count("failed")), (vec![3, 4, 1], 1), "{format}");
    }
}

#[test]
fn a_fault_in_a_package_is_got_past_in_the_users_file() {
    let project = project(
        "import { Rule } from 'rules';\nexport interface Root {\n  rule: Rule;\n}",
        "json",
        json!({}),
    );
    project.write("node_modules/rules/index.d.ts", "export interface Rule { test: Missing }");
    project.run(&["generate"]).exits(11).says("give your property `rule` a schema with `@TJS-type`");
    project.edit("main.ts", "  rule:", "  /** @TJS-type object */\n  rule:");
    project.generate();
}

#[test]
fn a_tag_that_cannot_take_effect_gets_a_warning() {
    let source = "export interface Root {
          /** @format email */
          addresses: string[];
          count: number; /** @minimum 1 */
          /** @minLength 1 */
          name: string | null; /** Only words. */
          /** @format int32 */
          size: number;
          wrapped: Box<string>;
        }
        interface Box<T> {
          /** @minimum 1 */
          value: T;
        }";
    for (format, settings) in
        [("json", json!({})), ("json", json!({ "preset": PRESET })), ("types", json!({}))]
    {
        assert_eq!(lines(&project(source, format, settings).generate(), "warning"), [2, 4], "{format}");
    }
}

#[test]
fn a_class_with_an_untyped_to_json_keeps_its_fields() {
    let source = "class Row { toJSON(): any { return {} } }\nexport class Root extends Row { id!: number }";
    let project = project(source, "json", json!({}));
    project.generate();
    assert_eq!(project.json("out.json")["properties"], json!({ "id": { "type": "number" } }));
}

#[test]
fn under_the_preset_a_mapped_union_takes_the_properties_of_every_member() {
    let types = "type Layer = { color: string } | { template: string };\ntype Body = Partial<Layer>;";
    let project = project(
        &format!("{types}\nexport type Root = Body;"),
        "json",
        json!({ "preset": PRESET, "topRef": false }),
    );
    project.generate();
    for schema in [project.json("out.json"), components(types, json!({ "preset": PRESET }))["Body"].take()] {
        let first = schema.get("anyOf").map_or(&schema, |branches| &branches[0]);
        assert_eq!(keys(&first["properties"]), ["color", "template"]);
        assert_eq!(first["additionalProperties"], false);
    }
}

#[test]
fn a_validators_message_names_only_the_users_types() {
    let source = "interface Page<T> { items: T[] }
        interface User { id: string }
        export interface Root { found: Page<User> | { error: string; code?: number } }";
    let project = project(source, "validator", json!({}));
    project.generate();
    assert!(
        project.read("out.ts").contains(r#""one of Page<User> | { error, code? }""#),
        "{}",
        project.read("out.ts")
    );
}

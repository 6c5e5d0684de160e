//! API documents as people publish them: every version, inheritance, and slips.

use serde_json::{Value, json};

use crate::cases::chosen;
use crate::node::tools;
use crate::project::{Project, Run};

const FIXTURE: &str = "tests/fixtures/documents";

#[test]
fn real_tools_take_what_is_made_of_every_version() {
    let project = Project::copy_of(FIXTURE);
    project.symlink("node_modules", tools("documents"));
    assert_eq!(project.generate().events("warning"), Vec::<Value>::new());
    let node = |script: &str| Run::of(project.program("node").arg(script)).exits(0);
    node("node_modules/typescript/bin/tsc");
    for check in chosen(["reading", "paths", "fastify", "openapi"], |name| vec![name.to_string()]) {
        node(&format!("dist/checks/{check}.test.js"));
    }
}

#[test]
fn each_version_is_written_in_the_terms_of_the_others() {
    let project = Project::copy_of(FIXTURE);
    project.generate();
    let yard = project.json("out/swagger/3.1.json");
    assert_eq!(yard["servers"], json!([{ "url": "https://yard.example/v1" }]));
    let schemes = &yard["components"]["securitySchemes"];
    assert_eq!(schemes["basic"], json!({ "type": "http", "scheme": "basic" }));
    assert_eq!(schemes["login"]["flows"]["clientCredentials"]["tokenUrl"], "https://yard.example/token");
    let upload = &yard["paths"]["/trees"]["put"];
    let (rows, list) = (&upload["parameters"][0], json!({ "type": "array", "items": { "type": "integer" } }));
    assert_eq!((&rows["style"], &rows["schema"]), (&json!("pipeDelimited"), &list));
    let form = &upload["requestBody"]["content"]["multipart/form-data"];
    assert_eq!(form["schema"]["properties"]["photo"], json!({ "type": "string", "format": "binary" }));
    assert_eq!(form["encoding"], json!({ "labels": { "style": "form", "explode": false } }));

    let (newest, older) = (project.json("out/newest/3.2.json"), project.json("out/newest/3.1.json"));
    let events = &newest["paths"]["/events"];
    let items = &events["query"]["responses"]["200"]["content"]["application/jsonl"]["itemSchema"];
    assert_eq!(items["$ref"], "#/components/schemas/Event");
    assert_eq!(events["query"]["parameters"][0]["name"], "since");
    assert_eq!(events["additionalOperations"]["PURGE"]["parameters"][0]["in"], "querystring");
    assert_eq!(
        newest["components"]["schemas"]["Event"]["discriminator"]["defaultMapping"],
        "#/components/schemas/Other"
    );
    assert_eq!(older["paths"]["/events"]["x-oai-additionalOperations"]["QUERY"]["operationId"], "search");
}

#[test]
fn the_names_of_enum_values_make_an_enum_only_on_request() {
    let project = Project::copy_of(FIXTURE);
    let convert = |more: &[&str]| {
        project.run(&[&["convert", "sources/zoo.yaml", "--symbol", "Cage"], more].concat()).exits(0)
    };
    convert(&[]).says("- `2`: Roof: Up the stairs.").says("level?: 1 | 2;");
    convert(&["--set", "inferStringEnumKeysFromValues=true"]).says("Ground = 1");
}

#[test]
fn a_part_in_another_file_is_read_as_its_api_is() {
    let api = "
openapi: 3.0.3
paths: { /pet: { $ref: path.yaml } }
components: { schemas: { Cat: { $ref: cat.yaml }, Dog: { allOf: [{ $ref: pet.yaml }], required: [bark] } } }
";
    let path = "
get:
  operationId: find
  parameters: [{ name: age, in: query, schema: { type: integer, minimum: 0, exclusiveMinimum: true } }]
  responses: { 200: { content: { application/json: { schema: { $ref: pet.yaml } } } } }
";
    let pet = "{ type: object, required: [kind], properties: { kind: { type: string } }, discriminator: { propertyName: kind } }";
    let check = "import { isFindQuery as isQuery, isFindResponse200 as isPet } from './checks.mjs';
        const pets = [{ kind: 'Cat', lives: 9 }, { kind: 'Cat' }, { kind: 'Dog', bark: 1 }, { kind: 'Dog' }, { kind: 'Ox' }];
        console.log([isQuery({ age: 1 }), isQuery({ age: 0 }), ...pets.map((pet) => isPet(pet))].join());";
    let project = Project::new(&[
        ("api.yaml", api),
        ("path.yaml", path),
        ("pet.yaml", pet),
        ("cat.yaml", "{ allOf: [{ $ref: pet.yaml }], required: [lives] }"),
        ("check.mjs", check),
    ]);
    project
        .run(&["convert", "api.yaml", "--symbol", "/^Find/", "-f", "validator", "-o", "checks.mjs"])
        .exits(0);
    Run::of(project.program("node").arg("check.mjs")).exits(0).says("true,false,true,false,true,false,false");
}

const FLAWED: &str = "
openapi: 3.0.3
paths:
  /slips:
    get:
      operationId: slips
      parameters: [{ name: rest, in: path, schema: { type: string } }]
      responses: { 200 OK: { content: { application/json: { schema: { properties: { $ref: '#/x-fields' } } } } } }
  /first:
    get: { operationId: first, responses: { 200: { $ref: '#/x-broken' } } }
  /second:
    get: { operationId: second, responses: { 200: { $ref: '#/x-broken' } } }
x-fields: { size: { type: integer } }
x-broken: { content: { application/json: { schema: { items: { $ref: '#/nowhere' } } } } }
";

fn generate(symbol: &str, format: &str, ignore_errors: bool) -> (Project, Run) {
    let settings = json!({ "ignoreErrors": ignore_errors });
    let output = json!({ "filename": "out.ts", "format": format });
    let instruction =
        json!({ "input": "api.yaml", "symbol": symbol, "schemaSettings": settings, "output": output });
    let config = json!({ "instruction": instruction }).to_string();
    let project = Project::new(&[("api.yaml", FLAWED), (".schema.autogen.json", &config)]);
    let run = project.run(&["generate", "--json"]);
    (project, run)
}

fn lines(run: &Run, event: &str) -> Vec<u64> {
    let mut lines: Vec<_> = run.events(event).iter().map(|event| event["line"].as_u64().unwrap()).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn a_slip_is_a_warning_and_a_fault_that_is_not_chosen_is_nothing() {
    for (symbol, format) in [("slips", "paths"), ("SlipsResponse200", "types")] {
        let (project, run) = generate(symbol, format, false);
        assert_eq!(lines(&run.exits(0), "warning"), [7, 8, 8], "{format}");
        assert!(project.read("out.ts").contains("size?: number"), "{format}");
    }
}

#[test]
fn a_malformed_operation_fails_unless_errors_are_ignored() {
    for (symbol, format) in
        [("*", "paths"), ("second", "paths"), ("*", "types"), ("SecondResponse200", "types")]
    {
        assert_eq!(
            lines(&generate(symbol, format, false).1.exits(11), "error"),
            [14],
            "{symbol} as {format}"
        );
    }
    for format in ["paths", "types"] {
        let (project, run) = generate("*", format, true);
        assert!(lines(&run.exits(0), "warning").contains(&14), "{format}");
        let text = project.read("out.ts").to_lowercase();
        assert!(text.contains("slips") && !text.contains("first") && !text.contains("second"), "{text}");
    }
}

#[test]
fn init_takes_over_from_openapi_typescript() {
    let scripts =
        json!({ "api": "openapi-typescript api.yaml -o src/api.d.ts --default-non-nullable=false" });
    let project = Project::new(&[
        ("package.json", &json!({ "scripts": scripts }).to_string()),
        (
            "api.yaml",
            "openapi: 3.1.0\ncomponents: { schemas: { Page: { properties: { size: { default: 1 } } } } }",
        ),
        ("src/api.d.ts", "/**\n * This file was auto-generated by openapi-typescript.\n */\nexport {};\n"),
    ]);
    assert_eq!(project.run(&["init", "--json"]).exits(0).events("warning"), Vec::<Value>::new());
    assert_eq!(project.generate().paths("written"), ["src/api.d.ts"]);
    let types = project.read("src/api.d.ts");
    assert!(types.contains("export interface components") && types.contains("size?:"), "{types}");
}

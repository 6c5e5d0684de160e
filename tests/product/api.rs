//! One API definition: every source in every format, judged by real tools and by servers on loopback.

mod client;
mod documents;

use std::fs;

use serde_json::{Value, json};

use crate::cases::{chosen, chosen_files};
use crate::node::tools;
use crate::project::{Project, Run};

/// A copy of a folder, from which the npm tools can be imported.
fn with_tools(folder: &str) -> Project {
    let project = Project::copy_of(folder);
    project.symlink("node_modules", tools("api"));
    project
}

fn node(project: &Project, arguments: &[&str]) -> Run {
    Run::of(project.program("node").args(arguments)).exits(0)
}

fn compile(project: &Project) {
    node(project, &["node_modules/typescript/bin/tsc"]);
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn every_source_of_operations_reaches_every_api_format_and_the_parts_talk_to_each_other() {
    let project = with_tools("tests/fixtures/api");
    project.generate();
    node(&project, &["judge.mjs"]).says("judged 5 APIs");
    compile(&project);
    for check in chosen(["client", "fastify", "echo", "angular", "unions"], |name| vec![name.to_string()]) {
        node(&project, &[&format!("dist/checks/{check}.test.js")]);
    }
}

#[test]
fn every_published_example_reaches_every_format() {
    let project = with_tools("tests/fixtures/api");
    let config = project.read("openapi.schema.autogen.yaml");
    // The second set of gateways would only double the compiler's work.
    let (template, _) = config.split_once("    - filename: out/openapi/responses.ts").unwrap();
    project
        .files()
        .keys()
        .filter(|path| path.ends_with(".autogen.yaml"))
        .for_each(|path| project.remove(path));
    project.remove("checks");
    let mut count = 0;
    for version in ["3.0", "3.1"] {
        let folder = format!("node_modules/@readme/oas-examples/{version}/json");
        let files = fs::read_dir(project.path(&folder)).unwrap().map(|entry| entry.unwrap().file_name());
        for file in files.map(|name| name.into_string().unwrap()).filter(|name| name.ends_with(".json")) {
            let config = template
                .replace("sources/openapi.yaml", &format!("{folder}/{file}"))
                .replace("out/openapi/", &format!("out/{version}-{file}/"));
            project.write(&format!("{count}.schema.autogen.yaml"), config);
            count += 1;
        }
    }
    assert!(count > 50);
    project.generate();
    node(&project, &["judge.mjs"]).says(&format!("judged {count} APIs"));
    compile(&project);
}

#[test]
fn convert_writes_what_a_config_writes() {
    let project = with_tools("tests/fixtures/api");
    project.generate();
    for source in ["openapi.yaml", "typed-fastify.ts"] {
        let (input, folder) = (format!("sources/{source}"), source.split('.').next().unwrap());
        for (format, file) in [
            ("openapi", "openapi.json"),
            ("fastify", "routes.json"),
            ("client", "client.ts"),
            ("angular", "gateways.ts"),
        ] {
            let printed = project.run(&["convert", &input, "--format", format]).exits(0).stdout;
            assert_eq!(printed, project.read(&format!("out/{folder}/{file}")), "{source} as {format}");
        }
    }
    let arguments =
        ["convert", "sources/openapi.yaml", "-f", "client", "-o", "plain.mjs", "--set", "validate=true"];
    project.run(&arguments).exits(0);
    for file in ["plain.mjs", "plain.d.mts"] {
        assert_eq!(project.read(file), project.read(&format!("out/openapi/{file}")));
    }
}

#[test]
fn the_example_makes_the_whole_round() {
    let project = with_tools("examples/api");
    compile(&project);
    node(&project, &["dist/src/main.js"])
        .says("added Middlemarch as book 1")
        .says("refused: body/title must NOT have fewer than 1 characters")
        .says("book 2: no such book");
}

#[test]
fn tags_and_the_spec_reach_the_document() {
    let project = with_tools("tests/fixtures/api");
    project.generate();
    let document = project.json("out/ts-oas/openapi.json");
    assert_eq!(keys(&document), ["openapi", "info", "servers", "paths", "components"]);
    assert_eq!(
        keys(&document["paths"]),
        ["/users/{id}", "/users", "/users/import", "/avatars/{user}", "/find"]
    );
    assert_eq!(keys(&document["components"]["schemas"]), ["User", "Page_User", "Response"]);
    assert_eq!(document["components"]["schemas"]["User"]["properties"]["name"]["x-audience"], "staff");
    assert_eq!(document["components"]["securitySchemes"]["token"]["scheme"], "bearer");

    let get = &document["paths"]["/users/{id}"]["get"];
    let user = json!({ "application/json": { "schema": { "$ref": "#/components/schemas/User" } } });
    assert_eq!(get["responses"]["200"], json!({ "description": "The user.", "content": user }));
    assert_eq!(get["parameters"][0]["description"], "The user's number.");
    for (key, value) in [
        ("operationId", json!("getUser")),
        ("summary", json!("Get a user")),
        ("description", json!("Looks a user up.")),
        ("tags", json!(["users", "people"])),
        ("x-audience", json!("public")),
        ("security", json!([{ "token": ["read"] }])),
        ("externalDocs", json!({ "url": "https://example.com/users" })),
    ] {
        assert_eq!(get[key], value, "{key}");
    }
    assert_eq!(document["paths"]["/users"]["get"]["operationId"], "ListUsersAPI");

    let import = &document["paths"]["/users/import"]["post"];
    let csv = json!({ "text/csv": { "schema": { "type": "string" } } });
    assert_eq!(import["deprecated"], true);
    assert_eq!(
        import["requestBody"],
        json!({ "description": "One user a line.", "required": true, "content": csv })
    );
    assert_eq!(keys(&import["responses"]["200"]["content"]), ["text/plain"]);
    assert_eq!(import["responses"]["204"], json!({ "description": "Nothing was new." }));

    let avatar = &document["paths"]["/avatars/{user}"]["put"];
    let undeclared =
        json!({ "name": "user", "in": "path", "required": true, "schema": { "type": "string" } });
    assert_eq!(avatar["parameters"], json!([undeclared]));
    assert_eq!(keys(&avatar["requestBody"]["content"]), ["multipart/form-data"]);
    assert_eq!(keys(&avatar["responses"]["200"]["content"]), ["application/octet-stream"]);

    let older = project.read("out/ts-oas/openapi-3.0.yaml");
    assert!(older.contains("3.0.3") && older.contains("*/*") && older.contains("nullable: true"));

    let pets = project.json("out/openapi/openapi.json");
    let pet = &pets["components"]["schemas"]["Pet"];
    assert_eq!(pet["properties"]["weight"], json!({ "type": ["number", "null"], "exclusiveMinimum": 0 }));
    assert_eq!((&pet["x-owner"], &pet["required"]), (&json!("zoo"), &json!(["id", "name", "secret"])));
    assert_eq!(pets["components"]["schemas"]["Unused"], json!({ "type": "boolean" }));
    let body = &pets["paths"]["/pets/{pet-id}"]["put"]["requestBody"]["content"]["application/json"];
    assert_eq!(body["examples"]["rex"]["value"]["name"], "Rex");

    assert_eq!(project.read("out/hyper/gateways.ts").matches("export interface Address ").count(), 1);
    assert!(!project.read("out/hyper/client.ts").contains("multipartBody"), "only used helpers are written");
}

#[test]
fn outputs_follow_edits_to_what_they_read_and_no_others() {
    let project = with_tools("tests/fixtures/api");
    project.generate();
    project.edit("sources/spec.yaml", "2.0.0", "2.1.0");
    assert_eq!(project.generate().paths("written"), ["out/ts-oas/openapi.json"]);
    project.edit("sources/ts-oas.ts", "@summary Get a user", "@summary Fetch a user");
    project.edit("sources/parts.yaml", "The request was wrong.", "Try again.");
    project.edit("sources/hyper/shared/address.json", r#""type": "string""#, r#""type": "integer""#);
    project.edit("sources/typed-fastify.ts", "toJSON(): string", "toJSON(): number");
    project.generate();
    assert!(project.read("out/ts-oas/client.ts").contains("Fetch a user"));
    assert_eq!(project.run(&["generate", "--json", "--force"]).exits(0).count("written"), 0);
}

#[test]
fn symbols_choose_operations() {
    let project = Project::copy_of("tests/fixtures/api/sources");
    let generate = |input: &str, symbol: &str| {
        let output = json!({ "filename": "routes.json", "format": "fastify" });
        let config = json!({ "instruction": { "input": input, "symbol": symbol, "output": output } });
        project.write(".schema.autogen.json", config.to_string());
        project.run(&["generate"])
    };
    let routes = |input, symbol| {
        generate(input, symbol).exits(0);
        keys(&project.json("routes.json")["fastify"]).join(", ")
    };
    assert_eq!(routes("openapi.yaml", "login"), "POST /login");
    assert_eq!(routes("openapi.yaml", "/Photos?$/"), "POST /photos, PUT /photos");
    assert_eq!(routes("openapi.yaml", "#/paths/~1photos"), "POST /photos, PUT /photos");
    project.write(
        "mixed.ts",
        "export interface Upload { path: string; method: string }
         export type Get<Path> = { path: Path; method: 'GET'; responses: { 204: never } };
         export type Ping = Get<'/ping'>;",
    );
    assert_eq!(routes("mixed.ts", "*"), "GET /ping");
    generate("openapi.yaml", "logn").exits(11).says("`login`");
}

/// Each file of `tests/fixtures/api-faults` says `fault:` and a part of the message on the line at fault.
#[test]
fn a_malformed_operation_is_an_error_at_its_line() {
    let project = chosen_files("tests/fixtures/api-faults", |file| Some(file));
    let files = project.files();
    for name in files.keys() {
        let output = json!({ "filename": format!("out/{name}.json"), "format": "openapi" });
        let symbol = if name.ends_with(".ts") { "/Api$/" } else { "*" };
        let config = json!({ "instruction": { "input": name, "symbol": symbol, "output": output } });
        project.write(&format!("{name}.schema.autogen.json"), config.to_string());
    }
    let errors = project.run(&["generate", "--json"]).exits(11).events("error");
    for name in files.keys() {
        let text = project.read(name);
        let (line, message) = text
            .lines()
            .zip(1..)
            .find_map(|(text, line)| Some((line, text.split_once("fault: ")?.1)))
            .unwrap();
        let error = errors
            .iter()
            .find(|error| error["path"] == **name)
            .unwrap_or_else(|| panic!("{name}: {errors:#?}"));
        assert!(
            error["line"] == line && error["message"].as_str().unwrap().contains(message),
            "{name}: {error}"
        );
    }
    assert!(!project.exists("out"));
}

#[test]
fn a_shared_response_is_declared_under_its_own_name() {
    let schema = json!({ "type": "object", "properties": { "reason": { "type": "string" } } });
    let operation = json!({ "responses": { "401": { "$ref": "#/components/responses/unauthorized" } } });
    let document = json!({
        "openapi": "3.1.0",
        "paths": { "/a": { "get": operation, "put": operation } },
        "components": { "responses": { "unauthorized": { "content": { "application/json": { "schema": schema } } } } },
    });
    let project = Project::new(&[("api.json", &document.to_string())]);
    project.run(&["convert", "api.json", "-f", "client"]).exits(0).says("ClientResponse<401, Unauthorized>");
}

#[test]
fn a_request_need_not_hold_a_read_only_key_that_another_part_requires() {
    let document = "
openapi: 3.1.0
paths:
  /notes:
    post:
      requestBody: { content: { application/json: { schema: { $ref: '#/components/schemas/Note' } } } }
      responses: { 201: { content: { application/json: { schema: { $ref: '#/components/schemas/Note' } } } } }
components:
  schemas:
    Stored: { properties: { id: { type: string, readOnly: true }, text: { type: string } } }
    Note: { allOf: [{ $ref: '#/components/schemas/Stored' }, { required: [id, text] }] }
";
    let project = Project::new(&[("api.yaml", document)]);
    project.run(&["convert", "api.yaml", "-f", "fastify", "-o", "routes.json"]).exits(0);
    let schemas = &project.json("routes.json")["schema"]["properties"];
    assert_eq!(schemas["Note"]["allOf"][1]["required"], json!(["id", "text"]));
    assert_eq!(schemas["NoteInput"]["allOf"][1]["required"], json!(["text"]));
}

fn converted(document: &str, format: &str) -> Value {
    let run = Project::new(&[("api.yaml", document), ("example.json", r#"{ "id": 7 }"#)])
        .run(&["convert", "api.yaml", "-f", format]);
    serde_json::from_str(&run.exits(0).stdout).unwrap()
}

#[test]
fn a_mark_counts_in_every_part_that_is_used_only_with_it() {
    let document = "
openapi: 3.0.3
paths:
  /users:
    post:
      requestBody: { content: { application/json: { schema: { $ref: '#/components/schemas/User' } } } }
      responses: { 200: { content: { application/json: { schema: { $ref: '#/components/schemas/User' } } } } }
    put:
      requestBody: { content: { application/json: { schema: { $ref: '#/components/schemas/Shared' } } } }
components:
  schemas:
    Id: { type: integer, readOnly: true }
    Base:
      properties:
        password: { type: string, writeOnly: true }
        id: { allOf: [{ $ref: '#/components/schemas/Id' }], description: Its number. }
    Complete: { required: [name, password, id] }
    Shared: { required: [id] }
    User:
      allOf:
        - $ref: '#/components/schemas/Base'
        - required: [name, password, id]
        - $ref: '#/components/schemas/Complete'
        - $ref: '#/components/schemas/Shared'
";
    let schemas = &converted(document, "fastify")["schema"]["properties"];
    assert_eq!(keys(&schemas["Base"]["properties"]), ["id"]);
    assert_eq!(schemas["User"]["allOf"][1]["required"], json!(["name", "id"]));
    assert_eq!(schemas["Complete"]["required"], json!(["name", "id"]));
    assert_eq!(schemas["UserInput"]["allOf"][1]["required"], json!(["name", "password"]));
    assert_eq!(schemas["CompleteInput"]["required"], json!(["name", "password"]));
    assert_eq!(schemas["Shared"]["required"], json!(["id"]));
}

#[test]
fn what_stands_beside_a_reference_is_kept_and_examples_are_written_in_place() {
    let document = "
openapi: 3.1.0
paths:
  /users:
    $ref: '#/components/pathItems/Users'
    post:
      parameters: [{ $ref: '#/components/parameters/Page', description: Own., summary: Idle., in: header }]
      responses:
        200: { content: { application/json: { example: { $ref: example.json } } } }
        201: { content: { application/json: { example: { $ref: absent.json } } } }
components:
  parameters: { Page: { name: page, in: query, description: Shared., schema: {} } }
  pathItems: { Users: { get: {}, summary: Users. } }
";
    let item = &converted(document, "openapi")["paths"]["/users"];
    assert_eq!((keys(item), &item["post"]["summary"]), (vec!["get", "post"], &json!("Users.")));
    let page = &item["post"]["parameters"][0];
    assert_eq!(
        (&page["description"], &page["in"], page.get("summary")),
        (&json!("Own."), &json!("query"), None)
    );
    let example = |status| &item["post"]["responses"][status]["content"]["application/json"]["example"];
    assert_eq!((example("200"), example("201")), (&json!({ "id": 7 }), &json!({ "$ref": "absent.json" })));
}

#[test]
fn the_fixed_part_of_a_links_query_stays_in_the_query() {
    for href in ["/users?q={q}&active=true", "/users?active=true&q={q}", "/users{?q}&active=true#top"] {
        let document = format!("links: [{{ rel: find, href: '{href}' }}]");
        let project = Project::new(&[("api.yaml", &document)]);
        project.run(&["convert", "api.yaml", "-f", "client"]).exits(0).says("\"/users?active=true\"");
        let parameters = &converted(&document, "openapi")["paths"]["/users"]["get"]["parameters"];
        let schema = json!({ "type": "string", "enum": ["true"] });
        assert_eq!(parameters[0]["name"], "q");
        assert_eq!(
            parameters[1],
            json!({ "name": "active", "in": "query", "required": true, "schema": schema })
        );
        assert_eq!(keys(&converted(&document, "fastify")["fastify"]), ["GET /users"]);
    }
}

#[test]
fn what_3_0_cannot_state_refuses_no_valid_value() {
    let document = "
openapi: 3.1.0
paths: { /ping: { get: {} } }
components:
  schemas:
    Pair: { prefixItems: [{ type: string }, { type: number }] }
    Either: { oneOf: [{ $ref: '#/components/schemas/Pair' }, { items: { type: number } }] }
    Denied: { type: object, not: { propertyNames: { pattern: ^x } } }
    Exact: { oneOf: [{ type: string }, { type: number }], not: { enum: [0] } }
";
    let config = "instruction: {input: api.yaml, symbol: '*', \
                  output: {filename: old.json, format: openapi, options: {version: '3.0'}}}";
    let project = Project::new(&[("api.yaml", document), (".schema.autogen.yaml", config)]);
    project.generate();
    let schemas = &project.json("old.json")["components"]["schemas"];
    assert_eq!(keys(&schemas["Either"]), ["anyOf"]);
    assert_eq!(keys(&schemas["Denied"]), ["type"]);
    assert_eq!(keys(&schemas["Exact"]), ["oneOf", "not"]);
}

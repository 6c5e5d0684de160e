//! Schemas as inputs: their faults, their references, and what makes their outputs stale.

use crate::project::Project;

fn config(symbol: &str, output: &str, input: &str) -> (&'static str, String) {
    (
        ".schema.autogen.yaml",
        format!("instruction: {{ input: '{input}', symbol: '{symbol}', output: '{output}' }}"),
    )
}

fn project(config: (&str, String), files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write(config.0, config.1);
    project
}

#[test]
fn a_fault_is_an_error_at_its_line() {
    let faults = [
        ("type: strnig", "`type` must be a JSON type"),
        ("type: [string, null]", "write \"null\" in quotes"),
        ("required: name", "`required` must be a list of property names"),
        ("properties: [a]", "`properties` must be an object"),
        ("items: 3", "expected a schema, found `3`"),
        ("minItems: -1", "a whole number"),
        ("multipleOf: 0", "above 0"),
        ("anyOf: { type: string }", "`anyOf` must be a list"),
        ("$ref: 7", "`$ref` must be a string"),
        ("$ref: '#/$defs/Usr'", "did you mean `#/definitions/User`?"),
        ("$ref: '#nowhere'", "leads nowhere"),
        ("$ref: gone.yaml", "cannot find the file `gone.yaml`"),
        ("$ref: '#/properties/a'", "leads back to itself"),
        (
            "$ref: https://example.com/v1/geo.json#/a",
            r#"{ "url": "https://example.com/v1/geo.json", "path": "schemas/geo.json" }"#,
        ),
    ];
    for (line, message) in faults {
        let other = format!("definitions: {{ User: true }}\nproperties:\n  a:\n    title: A\n    {line}\n");
        let project = project(
            config("#", "out.ts", "main.json"),
            &[("main.json", r#"{ "$ref": "other.yaml" }"#), ("other.yaml", &other)],
        );
        project.run(&["generate"]).exits(11).says(message).says("other.yaml:5:");
        assert!(!project.exists("out.ts"));
    }
}

#[test]
fn a_symbol_that_is_missing_or_ambiguous_is_an_error() {
    let files = [
        ("a.json", r#"{ "$defs": { "Item": true, "Address": true } }"#),
        ("b.json", r#"{ "$defs": { "Item": false } }"#),
    ];
    let generate = |symbol| project(config(symbol, "out.ts", "*.json"), &files).run(&["generate"]);
    generate("Adress").exits(11).says("did you mean `Address`");
    generate("#/$defs/Adress").exits(11).says("did you mean `#/$defs/Address`");
    generate("Item").exits(11).says("`Item` names both");
    let each = project(config("*", "{symbol}.ts", "*.json"), &files).generate();
    assert_eq!(each.paths("written"), ["AItem.ts", "Address.ts", "BItem.ts"]);
}

#[test]
fn every_file_that_is_reached_is_a_dependency() {
    let project = project(
        config("#", "types/{name}.ts", "schemas/*.json"),
        &[
            ("schemas/order.json", r#"{ "items": { "$ref": "../shared/money.json" }, "type": "array" }"#),
            ("schemas/note.json", r#"{ "type": "string" }"#),
        ],
    );
    assert_eq!(project.run(&["generate", "--json"]).exits(11).paths("written"), ["types/note.ts"]);
    project.write("shared/money.json", r#"{ "$ref": "amount.yaml" }"#);
    project.write("shared/amount.yaml", "type: number");
    assert_eq!(project.generate().paths("written"), ["types/order.ts"]);
    project.write("shared/amount.yaml", "type: string");
    assert_eq!(project.generate().count("regenerated"), 1);
    assert!(project.read("types/order.ts").contains("export type Amount = string;"));
}

#[test]
fn an_operation_follows_the_file_that_holds_its_parameter() {
    let api = "openapi: 3.1.0\npaths: { /a: { get: { parameters: [{ $ref: page.yaml }] } } }";
    let project = project(
        config("*", "types/{symbol}.ts", "api.yaml"),
        &[("api.yaml", api), ("page.yaml", "{ name: page, in: query, schema: { type: integer } }")],
    );
    project.generate();
    project.edit("page.yaml", "in: query", "in: query, required: true");
    project.generate();
    assert!(project.read("types/GetAQuery.ts").contains("  page: number;"));
}

#[test]
fn a_url_cannot_leave_the_folder_that_it_is_mapped_to() {
    let project = Project::new(&[
        ("main.json", r#"{ "$ref": "https://example.com/v1/..%2Fprivate.json" }"#),
        ("private.json", "true"),
        ("vendor/other.json", "true"),
    ]);
    let references = r#"references=[{ "url": "https://example.com/v1/", "path": "vendor" }]"#;
    project.run(&["convert", "main.json", "--set", references]).exits(11).says("no local file is known");
}

#[test]
fn the_metaschemas_are_built_in() {
    for url in ["http://json-schema.org/draft-04/schema#", "https://json-schema.org/draft/2020-12/schema"] {
        let project = Project::new(&[("main.json", &format!(r#"{{ "$ref": "{url}" }}"#))]);
        project.run(&["convert", "main.json"]).exits(0).says("  multipleOf?: number;");
    }
}

#[test]
fn a_dynamic_reference_leads_to_the_outermost_anchor() {
    let project = Project::new(&[
        (
            "list.yaml",
            "{ type: array, items: { $dynamicRef: '#item' }, $defs: { Any: { $dynamicAnchor: item } } }",
        ),
        ("names.yaml", "{ $ref: list.yaml, $defs: { Name: { $dynamicAnchor: item, type: string } } }"),
    ]);
    project.run(&["convert", "names.yaml"]).exits(0).says("export type List = Name[];");
    project.run(&["convert", "list.yaml"]).exits(0).says("export type List = Any[];");
}

#[test]
fn a_standalone_schema_names_no_file() {
    for (schema, reference) in [
        ("{ items: { $ref: 'main.yaml#/definitions/A' }, definitions: { A: true } }", "/items/$ref"),
        ("{ contentSchema: { $ref: other.yaml } }", "/contentSchema/$ref"),
        ("{ definitions: { Unreached: { $ref: other.yaml } } }", "/definitions/Unreached/$ref"),
    ] {
        let files = [("main.yaml", schema), ("other.yaml", "type: number")];
        let project = project(config("#", "dist/out.json", "main.yaml"), &files);
        project.generate();
        let written = project.json("dist/out.json");
        let target = written.pointer(reference).unwrap().as_str().unwrap().strip_prefix('#');
        assert!(target.is_some_and(|pointer| written.pointer(pointer).is_some()), "{written}");
    }
}

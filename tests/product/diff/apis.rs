//! The verdicts on two OpenAPI documents.

use serde_json::{Value, json};

use super::{between, lines};
use crate::project::Project;

fn shop() -> Value {
    let item = json!({ "$ref": "#/components/schemas/Item" });
    let reply = json!({ "description": "", "content": { "application/json": { "schema": item } } });
    json!({
        "openapi": "3.1.0",
        "info": { "title": "Shop", "version": "1" },
        "security": [{ "login": ["read"] }],
        "paths": { "/items/{id}": { "put": {
            "parameters": [
                { "name": "id", "in": "path", "required": true, "schema": { "type": "string" } },
                { "name": "tags", "in": "query", "schema": { "type": "array" } },
            ],
            "requestBody": { "content": { "application/json": { "schema": item }, "text/csv": {} } },
            "responses": { "200": reply, "4XX": { "description": "" } },
        } } },
        "webhooks": { "sold": { "post": {
            "requestBody": { "content": { "application/json": { "schema": { "enum": [1] } } } },
            "responses": {},
        } } },
        "components": {
            "securitySchemes": { "login": { "type": "oauth2", "flows": {} } },
            "schemas": {
                "Item": { "type": "object", "required": ["name"], "properties": { "name": { "type": "string" } } },
                "Spare": { "type": "string" },
            },
        },
    })
}

/// The changes after merging `patch` into the document at `pointer`. A `null` removes a key.
fn after(pointer: &str, patch: Value) -> Vec<String> {
    let mut new = shop();
    let place =
        new.pointer_mut(&pointer.replace("OP", "/paths/~1items~1{id}/put")).unwrap().as_object_mut().unwrap();
    place.extend(patch.as_object().unwrap().clone());
    place.retain(|_, value| !value.is_null());
    lines(&between(&shop(), &new, &[]))
}

#[test]
fn the_direction_follows_from_the_place() {
    let expected = ["compatible: `name` is no longer required", "breaking: `name` is no longer required"];
    assert_eq!(after("/components/schemas/Item", json!({ "required": [] })), expected);
    let hook = "/webhooks/sold/post/requestBody/content/application~1json/schema";
    assert_eq!(after(hook, json!({ "enum": [1, 2] })), ["breaking: the request body may now be 2"]);
    assert_eq!(
        after("/components/schemas/Spare", json!({ "minLength": 1 })),
        ["breaking: `Spare` now has `minLength` 1"]
    );
}

#[test]
fn a_component_that_no_operation_used_may_go() {
    let expected = ["compatible: `Spare` is gone, and no operation used it"];
    assert_eq!(after("/components/schemas", json!({ "Spare": null })), expected);
}

#[test]
fn types_beside_operations_are_compared_unless_those_use_them() {
    let old = "
        export type Get = { path: '/a'; method: 'GET'; responses: { 200: Reply } };
        export interface Reply { state: State }
        export type State = 'open' | 'shut';
        export interface Settings { mode: 'x' | 'y' }
        export type Level = 1;
        export type Handler = (reply: Reply) => void;";
    let after = |from, to| {
        let project = Project::new(&[("old.ts", old), ("new.ts", &old.replace(from, to))]);
        lines(&project.run(&["diff", "old.ts", "new.ts", "--json"]))
    };
    assert_eq!(after(" | 'y'", ""), ["breaking: `mode` no longer accepts \"y\""]);
    assert_eq!(after("export type Level", "type Level"), ["breaking: `Level` is gone"]);
    assert_eq!(after(" | 'shut'", ""), ["compatible: `state` no longer accepts \"shut\""]);
}

#[test]
fn definitions_that_no_link_uses_are_compared() {
    let schema = |most: u32| {
        let link = json!({ "href": "/a", "method": "GET", "rel": "self", "title": "Info" });
        json!({ "links": [link], "definitions": { "size": { "type": "integer", "maximum": most } } })
    };
    between(&schema(2), &schema(1), &[]).exits(13);
}

#[test]
fn a_required_read_only_property_is_not_asked_of_requests() {
    let properties = json!({ "name": { "type": "string" }, "at": { "type": "string", "readOnly": true } });
    let changes =
        after("/components/schemas/Item", json!({ "required": ["name", "at"], "properties": properties }));
    assert!(!changes.is_empty() && changes.iter().all(|it| it.starts_with("compatible")), "{changes:?}");
}

#[test]
fn parameters_statuses_media_types_and_security_are_compared() {
    let empty = json!({ "description": "" });
    for (pointer, patch, expected) in [
        ("/paths", json!({ "/items/{id}": null }), "breaking: `PUT /items/{id}` was removed"),
        (
            "OP/parameters/1",
            json!({ "required": true }),
            "breaking: the query parameter `tags` is now required",
        ),
        (
            "OP/parameters/1",
            json!({ "explode": false }),
            "unknown: the query parameter `tags` is written in another style",
        ),
        ("OP/requestBody", json!({ "required": true }), "breaking: the request body is now required"),
        (
            "OP/requestBody/content",
            json!({ "text/csv": null }),
            "breaking: `text/csv` of the request body was removed",
        ),
        (
            "OP/requestBody/content",
            json!({ "text/xml": {} }),
            "compatible: `text/xml` of the request body was added",
        ),
        ("OP/responses", json!({ "404": empty }), "compatible: the response 404 was added"),
        ("OP/responses", json!({ "202": empty }), "breaking: the response 202 was added"),
        ("OP/responses", json!({ "4XX": null }), "compatible: the response 4XX was removed"),
        ("OP", json!({ "security": [] }), "compatible: the security requirements changed"),
        (
            "OP",
            json!({ "security": [{ "login": ["read", "write"] }] }),
            "breaking: a call with an OAuth token (read) is now refused",
        ),
    ] {
        assert_eq!(after(pointer, patch), [expected]);
    }
}

#[test]
fn stream_items_query_strings_and_encodings_are_compared() {
    let api = |item: u8, query: u8, part: &str| {
        let json = json!({ "application/json": { "schema": { "const": query } } });
        let form =
            json!({ "schema": { "properties": { "a": {} } }, "encoding": { "a": { "contentType": part } } });
        let lines = json!({ "application/jsonl": { "itemSchema": { "const": item } } });
        let operation = json!({
            "parameters": [{ "name": "filter", "in": "querystring", "content": json }],
            "requestBody": { "content": { "multipart/form-data": form } },
            "responses": { "200": { "description": "", "content": lines } },
        });
        json!({ "openapi": "3.2.0", "info": { "title": "", "version": "" }, "paths": { "/": { "post": operation } } })
    };
    let old = api(1, 1, "text/plain");
    between(&old, &old, &[]).exits(0);
    between(&old, &api(2, 1, "text/plain"), &[]).exits(13);
    between(&old, &api(1, 2, "text/plain"), &[]).exits(13);
    between(&old, &api(1, 1, "text/csv"), &[]).exits(14);
}

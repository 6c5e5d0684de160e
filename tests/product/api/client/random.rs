//! For random operations, what the client sends to a real Fastify server with our routes arrives equal, and so
//! does the reply. `SEED=2 cargo test client::random` tries other operations.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use super::{fixture, node};
use crate::node::tools;

const OPERATIONS: usize = 48;
const JSON: &str = "application/json";
const BODY_TYPES: [&str; 4] = [JSON, JSON, "application/x-www-form-urlencoded", "multipart/form-data"];
const CALLS: usize = 5;
const KEYS: [&str; 6] = ["a", "b", "kind", "x-y", "é", "two words"];
const TEXTS: [&str; 10] =
    ["a", "007", "true", "null", "a b+c", "a,b", "%41&x=y", "a/b?c#d", "{\"a\":1}", "é😀"];

struct Dice(Rng);

impl Dice {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())].clone()
    }

    fn scalar(&mut self) -> Value {
        json!({ "type": self.pick(&["string", "string", "integer", "number", "boolean"]) })
    }

    fn scalar_or_list(&mut self) -> Value {
        if self.0.bool() {
            self.scalar()
        } else {
            json!({ "type": "array", "minItems": 1, "items": self.scalar() })
        }
    }

    /// An object with some of the `keys`.
    fn object(&mut self, keys: &[&str], mut property: impl FnMut(&mut Self) -> Value) -> Value {
        let keys: Vec<_> = keys.iter().filter(|_| self.0.bool()).collect();
        let required: Vec<_> = keys.iter().filter(|_| self.0.bool()).collect();
        let properties: Map<_, _> = keys.iter().map(|key| (key.to_string(), property(self))).collect();
        json!({ "type": "object", "required": required, "properties": properties })
    }

    fn schema(&mut self, depth: usize) -> Value {
        match self.0.usize(..if depth == 0 { 3 } else { 9 }) {
            0 => self.scalar(),
            1 => json!({ "anyOf": [self.scalar(), self.scalar(), { "type": "null" }] }),
            2 => json!({ "type": "string", "enum": ["on", "1", ""] }),
            3 => json!({ "type": "array", "items": self.schema(depth - 1) }),
            4 => json!({ "type": "object", "additionalProperties": self.schema(depth - 1) }),
            5 => json!({ "oneOf": [self.tagged("x", depth - 1), self.tagged("y", depth - 1)] }),
            _ => self.object(&KEYS, |dice| dice.schema(depth - 1)),
        }
    }

    /// The fields of a form or of a multipart body, of which `nested` is an object.
    fn form(&mut self, has_files: bool) -> Value {
        let mut form = self.object(&KEYS, Self::scalar_or_list);
        form["properties"]["id"] = self.scalar();
        form["required"].as_array_mut().unwrap().push("id".into());
        if self.0.bool() {
            form["properties"]["nested"] = self.object(&KEYS, |dice| dice.schema(1));
        }
        if has_files {
            form["properties"]["file"] = json!({ "type": "string", "format": "binary" });
        }
        form
    }

    fn tagged(&mut self, tag: &str, depth: usize) -> Value {
        let properties = json!({ "a": self.schema(depth), "kind": { "type": "string", "enum": [tag] } });
        json!({ "type": "object", "required": ["kind"], "properties": properties })
    }

    /// A value that fits a schema of this generator.
    fn value(&mut self, schema: &Value) -> Value {
        if let Some(values) = schema["enum"].as_array() {
            return self.pick(values);
        }
        if let Some(branches) = schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
            let branch = self.pick(branches);
            return self.value(&branch);
        }
        match schema["type"].as_str().unwrap() {
            "string" => self.pick(&TEXTS).into(),
            "integer" => self.pick(&[0, 7, -3, 9_007_199_254_740_991_i64]).into(),
            "number" => self.pick(&[0.5, -1e-7, 1e21]).into(),
            "boolean" => self.0.bool().into(),
            "array" => {
                let count = self.0.u64(schema["minItems"].as_u64().unwrap_or(0)..=3);
                (0..count).map(|_| self.value(&schema["items"])).collect()
            }
            "object" if schema["properties"].is_null() => {
                json!({ self.pick(&KEYS): self.value(&schema["additionalProperties"]) })
            }
            "object" => {
                let mut members = Map::new();
                for (key, property) in schema["properties"].as_object().unwrap() {
                    if is_required(schema, key) || self.0.bool() {
                        members.insert(key.clone(), self.value(property));
                    }
                }
                members.into()
            }
            _ => Value::Null,
        }
    }
}

fn is_required(object: &Value, key: &str) -> bool {
    object["required"].as_array().unwrap().contains(&key.into())
}

fn parameters(object: &Value, slot: &str) -> Vec<Value> {
    let parameter = |(name, schema): (&String, &Value)| {
        let mut parameter = json!({ "name": name, "in": slot, "schema": schema });
        parameter["required"] = is_required(object, name).into();
        if name == "deep" {
            (parameter["style"], parameter["explode"]) = ("deepObject".into(), true.into());
        }
        parameter
    };
    object["properties"].as_object().unwrap().iter().map(parameter).collect()
}

#[test]
fn what_the_client_sends_arrives_equal_and_so_does_the_reply() {
    let mut dice = Dice(Rng::with_seed(std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap())));
    let (mut paths, mut calls) = (Map::new(), Vec::new());
    let content = |media_type: &str, schema: &Value| json!({ media_type: { "schema": schema } });
    for index in 0..OPERATIONS {
        let (name, method) = (format!("call{index}"), dice.pick(&["get", "post", "put", "patch"]));
        let params = json!({ "type": "object", "required": ["id"], "properties": { "id": dice.scalar() } });
        let mut query = dice.object(&KEYS, Dice::scalar_or_list);
        query["properties"]["spread"] = dice.object(&["page", "sort"], Dice::scalar_or_list);
        query["properties"]["deep"] = dice.object(&KEYS, Dice::scalar);
        // A header cannot hold every character.
        let text = json!({ "type": "string", "enum": &TEXTS[..9] });
        let headers =
            dice.object(&["x-one", "x-two"], |dice| dice.pick(&[text.clone(), json!({ "type": "integer" })]));
        let body_type = BODY_TYPES[index % BODY_TYPES.len()];
        let body = (method != "get").then(|| match body_type {
            JSON => dice.schema(3),
            _ => dice.form(body_type.starts_with("multipart")),
        });
        let reply = dice.schema(3);

        let all = [parameters(&params, "path"), parameters(&query, "query"), parameters(&headers, "header")];
        let responses = json!({ "200": { "content": content(JSON, &reply) } });
        let mut operation =
            json!({ "operationId": name, "parameters": all.concat(), "responses": responses });
        if let Some(body) = &body {
            operation["requestBody"] = json!({ "required": true, "content": content(body_type, body) });
        }
        paths.insert(format!("/{name}/{{id}}"), json!({ method: operation }));
        for _ in 0..CALLS {
            let mut request = json!({ "params": dice.value(&params), "query": dice.value(&query), "headers": dice.value(&headers) });
            if let Some(body) = &body {
                request["body"] = dice.value(body);
            }
            calls.push(json!({ "name": name, "bodyType": body_type, "request": request, "reply": dice.value(&reply) }));
        }
    }

    let project = fixture();
    project.write("random.json", json!({ "openapi": "3.1.0", "paths": paths }).to_string());
    project.write("calls.json", Value::from(calls).to_string());
    project.run(&["convert", "random.json", "-f", "fastify", "-o", "routes.json"]).exits(0);
    let options = ["--set", "shape=functions", "--set", "validate=true"];
    project
        .run(&[&["convert", "random.json", "-f", "client", "-o", "client.mjs"][..], &options].concat())
        .exits(0);
    let plugins = tools("client");
    node(&project, &["round-trip.mjs", plugins.to_str().unwrap()])
        .says(&format!("made {} calls to each of 2 servers", OPERATIONS * CALLS));
}

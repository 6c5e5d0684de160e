//! Random schemas, with the `jsonschema` crate as the judge of what they accept.
//!
//! `SEED=2 cargo test random_combinators` tries other schemas.

use std::fmt::Write;

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::project::Project;
use crate::types::compile;

const SCHEMAS: u64 = 150;
const KEYS: [&str; 4] = ["a", "b", "kind", "x-c"];
const DEFINITIONS: usize = 3;

struct Maker {
    random: Rng,
    /// The first definition that may apply to the value itself. Earlier ones would never let it finish.
    first_allowed: usize,
}

impl Maker {
    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.random.u8(..count) == 0
    }

    fn value(&mut self, depth: u8) -> Value {
        match self.random.u8(..10) {
            0..5 if depth > 0 => {
                let member = |key: &str| self.random.bool().then(|| (key.to_owned(), self.value(depth - 1)));
                KEYS.into_iter().filter_map(member).collect::<Map<_, _>>().into()
            }
            5 if depth > 0 => (0..self.random.u8(..4)).map(|_| self.value(depth - 1)).collect(),
            _ => self.pick(&[
                json!("p"),
                json!("q"),
                json!(1),
                json!(2.5),
                json!(true),
                json!(false),
                json!(null),
            ]),
        }
    }

    /// A schema for a member or an item, which may refer to any definition.
    fn inner(&mut self, depth: u8) -> Value {
        let outer = std::mem::take(&mut self.first_allowed);
        let schema = self.schema(depth.saturating_sub(1), false);
        self.first_allowed = outer;
        schema
    }

    /// Keywords for objects come with a `type`, here or above, since types would otherwise infer one.
    fn schema(&mut self, depth: u8, is_typed: bool) -> Value {
        let mut schema = match self.random.u8(..if depth == 0 { 6 } else { 14 }) {
            0 => return self.pick(&[json!(true), json!({}), json!({ "minimum": 2 }), json!(false)]),
            1 => json!({ "const": self.value(0) }),
            2 => json!({ "enum": [self.value(0), self.value(1), self.value(0)] }),
            3 => {
                json!({ "type": self.pick(&[json!("string"), json!("integer"), json!(["number", "boolean", "null"])]) })
            }
            4 | 5 if self.first_allowed < DEFINITIONS => {
                json!({ "$ref": format!("#/$defs/d{}", self.random.usize(self.first_allowed..DEFINITIONS)) })
            }
            4..7 => self.array(depth),
            _ => self.object(depth, is_typed),
        };
        let is_typed = is_typed || schema.get("type").is_some();
        for keyword in ["allOf", "anyOf", "oneOf", "not", "if"] {
            if depth > 0 && self.one_in(7) {
                let [first, second, third] = [(); 3].map(|()| self.schema(depth - 1, is_typed));
                match keyword {
                    "if" if self.random.bool() => {
                        (schema["if"], schema["then"], schema["else"]) = (first, second, third)
                    }
                    "if" => (schema["if"], schema["then"]) = (first, second),
                    "not" => schema["not"] = first,
                    _ => schema[keyword] = json!([first, second]),
                }
            }
        }
        schema
    }

    fn array(&mut self, depth: u8) -> Value {
        let mut schema = json!({ "type": "array", "minItems": self.random.u8(..2) });
        if depth > 0 && self.random.bool() {
            schema["prefixItems"] = json!([self.inner(depth), self.inner(depth)]);
        }
        if depth > 0 {
            schema[self.pick(&["items", "items", "unevaluatedItems", "contains"])] = self.inner(depth);
        }
        if self.one_in(3) {
            schema["maxItems"] = self.random.u8(..4).into();
        }
        schema
    }

    fn object(&mut self, depth: u8, is_typed: bool) -> Value {
        let mut schema = json!({});
        if !is_typed || self.one_in(3) {
            schema["type"] =
                self.pick(&[json!("object"), json!("object"), json!(["object", "string", "null"])]);
        }
        for _ in 0..self.random.u8(..3) {
            schema["properties"][self.pick(&KEYS)] = self.inner(depth);
        }
        if self.random.bool() {
            schema["required"] = json!([self.pick(&KEYS)]);
        }
        let rest = if self.random.bool() { json!(false) } else { self.inner(depth) };
        match self.random.u8(..12) {
            0 | 1 => schema["additionalProperties"] = rest,
            2 | 3 => schema["unevaluatedProperties"] = rest,
            4 => schema["propertyNames"] = json!({ "enum": KEYS[1..] }),
            5 => schema["dependentRequired"] = json!({ self.pick(&KEYS): [self.pick(&KEYS)] }),
            6 => schema["dependentSchemas"] = json!({ self.pick(&KEYS): self.schema(depth - 1, true) }),
            _ => {}
        }
        if self.one_in(5) {
            schema["patternProperties"][self.pick(&["^x-", "^(a|b)$", "[bk]", ".*", "^x-[cd]$", "^ki?n"])] =
                self.inner(depth);
        }
        schema
    }
}

/// A project of schemas in `schemas/`, and for each one some values with the judge's verdicts.
fn cases() -> (Project, Vec<Vec<(Value, bool)>>) {
    let project = Project::new(&[]);
    let round: u64 = std::env::var("SEED").map_or(0, |seed| seed.parse().unwrap());
    let case = |seed| {
        let mut maker = Maker { random: Rng::with_seed(round * SCHEMAS + seed), first_allowed: 0 };
        let mut schema = json!({ "$schema": "https://json-schema.org/draft/2020-12/schema", "allOf": [maker.schema(3, false)] });
        for index in 0..DEFINITIONS {
            maker.first_allowed = index + 1;
            schema["$defs"][format!("d{index}")] = maker.schema(2, false);
        }
        project.write(&format!("schemas/{seed}.json"), schema.to_string());
        let judge = jsonschema::validator_for(&schema).unwrap();
        let values = (0..200).map(|_| maker.value(2)).map(|value| (judge.is_valid(&value), value));
        let (valid, invalid): (Vec<_>, Vec<_>) = values.partition(|(is_valid, _)| *is_valid);
        valid
            .into_iter()
            .take(12)
            .chain(invalid.into_iter().take(4))
            .map(|(is_valid, value)| (value, is_valid))
            .collect()
    };
    let verdicts = (0..SCHEMAS).map(case).collect();
    (project, verdicts)
}

#[test]
fn types_take_every_valid_value_and_few_others() {
    let (project, verdicts) = cases();
    project.run(&["convert", "schemas", "--output", "types", "--set", "name=Root"]).exits(0);
    let (mut code, mut lines) = (String::new(), Vec::new());
    for (seed, values) in verdicts.iter().enumerate() {
        for (value, is_valid) in values {
            writeln!(code, "export const v{}: import(\"./types/{seed}.js\").Root = {value};", lines.len())
                .unwrap();
            lines.push((seed, value, *is_valid));
        }
    }
    project.write("values.ts", code);
    let mut refused = std::collections::BTreeSet::new();
    for error in compile(&project).stdout.lines().filter(|line| !line.starts_with(' ')) {
        let line =
            error.strip_prefix("values.ts(").and_then(|rest| rest.split(',').next()?.parse::<usize>().ok());
        let seed_in_name = || error.trim_start_matches("types/").split('.').next().unwrap().parse().unwrap();
        let (seed, value, is_fault) =
            line.map_or_else(|| (seed_in_name(), &Value::Null, true), |line| lines[line - 1]);
        let (schema, types) =
            (project.read(&format!("schemas/{seed}.json")), project.read(&format!("types/{seed}.ts")));
        assert!(!is_fault, "{error}\n{value}\n{schema}\n{types}");
        refused.insert(line);
    }
    let invalid = lines.iter().filter(|(.., is_valid)| !is_valid).count();
    assert!(
        refused.len() * 100 >= invalid * 90,
        "only {} of {invalid} invalid values are refused",
        refused.len()
    );
}

#[test]
fn a_schema_keeps_its_meaning_in_another_draft() {
    let (project, verdicts) = cases();
    // The older drafts lack `unevaluated…`, or count `contains` differently for it.
    for (draft, lacks) in
        [("2020-12", None), ("2019-09", Some("unevaluatedItems")), ("07", Some("unevaluated"))]
    {
        project
            .run(&["convert", "schemas", "-f", "json", "-o", draft, "--set", &format!("draft={draft}")])
            .exits(0);
        for (seed, values) in verdicts.iter().enumerate() {
            let written = project.json(&format!("{draft}/{seed}.json"));
            let judge = jsonschema::validator_for(&written).unwrap();
            if lacks.is_none_or(|keyword| !written.to_string().contains(keyword)) {
                values.iter().for_each(|(value, is_valid)| {
                    assert_eq!(judge.is_valid(value), *is_valid, "{value}\n{written}")
                });
            }
        }
    }
}

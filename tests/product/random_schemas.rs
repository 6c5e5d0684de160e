//! Validators, decoders and Zod schemas of random schemas compile, and give the verdicts of the `jsonschema` crate.
//!
//! `SEED=2 cargo test random_schemas` tries other schemas.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::project::Project;
use crate::validators::compile_and_test;

pub const SCHEMAS: usize = 150;
const VALUES: usize = 120;
const KEYS: [&str; 6] = ["a", "b", "kind", "value", "constructor", "x-y"];
const TYPES: [&str; 7] = ["string", "number", "integer", "boolean", "null", "array", "object"];

pub struct Dice {
    pub rng: Rng,
    /// Also makes what the other implementation does not know: `nullable`, discriminators, dates, and cycles
    /// that consume no input.
    is_wild: bool,
}

impl Dice {
    pub fn seeded() -> Self {
        let seed = std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap());
        Self { rng: Rng::with_seed(seed), is_wild: false }
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn some<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(1..=most)).map(|_| make(self)).collect()
    }

    fn members(&mut self, mut make: impl FnMut(&mut Self) -> Value) -> Value {
        Map::from_iter(self.some(3, |dice| (dice.pick(&KEYS).to_owned(), make(dice)))).into()
    }

    pub fn value(&mut self, depth: usize) -> Value {
        match self.rng.usize(..if depth == 0 { 3 } else { 7 }) {
            0 => self.pick(&["", "a", "b", "ab", "abc", "😀", "2024-01-31T08:30:06Z"]).into(),
            1 => self.pick(&[json!(0), json!(1), json!(2), json!(-3), json!(1.5), json!(0.25)]),
            2 => self.pick(&[json!(null), json!(true), json!(false), json!([]), json!({}), json!("a")]),
            3 => self.some(3, |dice| dice.value(depth - 1)).into(),
            _ => self.members(|dice| dice.value(depth - 1)),
        }
    }

    /// Refers to the definitions below `own` in place, and to any from within a value, so that every cycle
    /// consumes input.
    pub fn schema(&mut self, depth: usize, own: usize) -> Value {
        if self.rng.usize(..12) == 0 {
            return self.rng.bool().into();
        }
        Map::from_iter(self.some(3, |dice| dice.keywords(depth, own)).into_iter().flatten()).into()
    }

    pub fn keywords(&mut self, depth: usize, own: usize) -> Map<String, Value> {
        let beside = |dice: &mut Self| dice.schema(depth - 1, own);
        let inside = |dice: &mut Self| dice.schema(depth - 1, SCHEMAS);
        let distinct = |mut words: Vec<&'static str>| {
            words.sort_unstable();
            words.dedup();
            words
        };
        let keywords = match self.rng.usize(..if depth == 0 { 11 } else { 27 }) {
            0..=2 => json!({ "type": distinct(self.some(2, |dice| dice.pick(&TYPES))) }),
            3..=7 if self.is_wild && self.rng.bool() => {
                let reference = json!({ "$ref": format!("#/$defs/S{}", self.rng.usize(own.saturating_sub(2)..own + 3) % SCHEMAS) });
                self.pick(&[
                    json!({ "nullable": true }),
                    json!({ "format": "date-time" }),
                    json!({ "type": "string", "format": "date-time" }),
                    json!({ "discriminator": { "propertyName": "kind" } }),
                    json!({ "type": "object", "anyOf": [reference, { "required": ["a"] }] }),
                ])
            }
            3 => json!({ "const": self.value(0) }),
            4 => json!({ "enum": self.some(4, |dice| dice.value(1)) }),
            5 => {
                json!({ self.pick(&["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]): self.rng.i8(-1..3) })
            }
            6 => {
                let limits =
                    ["minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties"];
                json!({ self.pick(&limits): self.rng.u8(..3) })
            }
            7 => self.pick(&[
                json!({ "multipleOf": 2 }),
                json!({ "multipleOf": 0.5 }),
                json!({ "pattern": "^a" }),
            ]),
            8 => json!({ "required": distinct(self.some(2, |dice| dice.pick(&KEYS))) }),
            9 if own > 0 => json!({ "$ref": format!("#/$defs/S{}", self.rng.usize(..own)) }),
            9 | 10 => {
                self.pick(&[json!({ "uniqueItems": true }), json!({ "dependentRequired": { "a": ["b"] } })])
            }
            11..=13 => json!({ "properties": self.members(inside) }),
            14 => json!({ "patternProperties": { self.pick(&["^a", "l", "."]): inside(self) } }),
            15 | 16 => {
                let rests = ["additionalProperties", "unevaluatedProperties", "unevaluatedItems", "items"];
                json!({ self.pick(&rests): if self.rng.bool() { json!(false) } else { inside(self) } })
            }
            17 => json!({ self.pick(&["items", "propertyNames", "contains"]): inside(self) }),
            18 => json!({ "prefixItems": self.some(2, inside) }),
            19 => {
                json!({ "contains": inside(self), self.pick(&["minContains", "maxContains"]): self.rng.u8(..3) })
            }
            20..=22 => json!({ self.pick(&["allOf", "anyOf", "oneOf"]): self.some(3, beside) }),
            23 => json!({ "not": beside(self) }),
            24 => {
                json!({ "if": beside(self), self.pick(&["then", "else"]): beside(self), "then": beside(self) })
            }
            25 => json!({ "dependentSchemas": self.members(beside) }),
            _ => json!({ self.pick(&["anyOf", "oneOf"]): self.some(4, |dice| dice.tagged(depth)) }),
        };
        serde_json::from_value(keywords).unwrap()
    }

    fn tagged(&mut self, depth: usize) -> Value {
        let tag = json!({ "const": self.pick(&[json!("a"), json!("b"), json!("ab"), json!(""), json!(1)]) });
        json!({
            "type": self.pick(&[json!("object"), json!("object"), json!(["object", "null"]), json!(TYPES)]),
            "properties": { "kind": tag, "a": self.schema(depth - 1, SCHEMAS) },
            "required": if self.rng.usize(..4) == 0 { json!([]) } else { json!(["kind"]) },
        })
    }
}

#[test]
fn random_schemas_get_the_verdicts_of_another_implementation() {
    let mut dice = Dice::seeded();
    let definitions = Map::from_iter((0..SCHEMAS).map(|own| (format!("S{own}"), dice.schema(2, own))));
    let mut document =
        json!({ "$schema": "https://json-schema.org/draft/2020-12/schema", "$defs": definitions });
    let values: Vec<Value> = (0..VALUES).map(|_| dice.value(2)).collect();

    let project = Project::copy_of("tests/fixtures/random-schemas");
    project.write("schemas.json", document.to_string());
    let verdicts = definitions.keys().map(|name| {
        document["$ref"] = format!("#/$defs/{name}").into();
        let judge = jsonschema::validator_for(&document).unwrap();
        (name.clone(), values.iter().map(|value| judge.is_valid(value)).collect())
    });
    project
        .write("cases.json", json!({ "values": values, "verdicts": Map::from_iter(verdicts) }).to_string());
    dice.is_wild = true;
    let wild = Map::from_iter(
        (0..SCHEMAS)
            .map(|own| (format!("S{own}"), json!({ "allOf": [dice.schema(2, own)], "minLength": 0 }))),
    );
    project.write("wild/schemas.json", json!({ "$schema": document["$schema"], "$defs": wild }).to_string());
    compile_and_test(&project);
}

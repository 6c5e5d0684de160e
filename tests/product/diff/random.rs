//! Edits random schemas, and has Ajv try to refute each `compatible` with random values.
//!
//! `SEED=2 cargo test diff::random` tries other schemas.

use serde_json::{Map, Value, json};

use crate::node::tools;
use crate::project::{Project, Run};
use crate::random_schemas::{Dice, SCHEMAS};

/// Prints each pair of a name and a value that the old schema accepts and the new one refuses.
const REFUTE: &str = r##"
const Ajv = require("ajv/dist/2020");
const { names, values } = require("./claims.json");
const ajv = new Ajv({ strict: false, ownProperties: true, validateSchema: false, inlineRefs: false });
ajv.addSchema(require("./old.json"), "old").addSchema(require("./new.json"), "new");
const accepts = (side, name, value) => ajv.getSchema(`${side}#/$defs/${name}`)(value);
const lost = (name) => values.filter((value) => accepts("old", name, value) && !accepts("new", name, value));
console.log(JSON.stringify(names.flatMap((name) => lost(name).map((value) => [name, value]))));
"##;

/// Drops a keyword or a list's entry somewhere in a schema, or adds a keyword at its top.
fn edit(dice: &mut Dice, schema: &mut Value, own: usize, is_top: bool) {
    let goes_deeper = dice.rng.bool();
    match schema {
        Value::Object(keywords) if is_top && dice.rng.usize(..3) == 0 => {
            keywords.extend(dice.keywords(1, own))
        }
        Value::Object(keywords) if !keywords.is_empty() => {
            let key = dice.rng.choice(keywords.keys()).unwrap().clone();
            match goes_deeper {
                true => edit(dice, &mut keywords[&key], own, false),
                false => drop(keywords.remove(&key)),
            }
        }
        Value::Array(entries) if !entries.is_empty() => {
            let index = dice.rng.usize(..entries.len());
            match goes_deeper || entries.len() == 1 {
                true => edit(dice, &mut entries[index], own, false),
                false => drop(entries.remove(index)),
            }
        }
        Value::Number(number) => *schema = json!(number.as_f64().unwrap().abs() as u64 + 1),
        _ => {}
    }
}

#[test]
fn no_random_value_refutes_a_compatible_change() {
    let mut dice = Dice::seeded();
    let old = Map::from_iter((0..SCHEMAS).map(|own| (format!("S{own}"), dice.schema(2, own))));
    let mut new = old.clone();
    new.values_mut().enumerate().for_each(|(own, schema)| edit(&mut dice, schema, own, true));
    let document = |definitions| json!({ "$schema": "https://json-schema.org/draft/2020-12/schema", "$defs": definitions });
    let mut documents = [document(&old), document(&new)];
    let project =
        Project::new(&[("old.json", &documents[0].to_string()), ("new.json", &documents[1].to_string())]);

    let arguments = [
        "diff",
        "old.json",
        "new.json",
        "--symbol",
        "*",
        "--as",
        "input",
        "--strict",
        "--no-formats",
        "--json",
    ];
    let changes = project.run(&arguments).exits(13).events("change");
    let has =
        |name: &str, verdict: &str| changes.iter().any(|it| it["symbol"] == name && it["verdict"] == verdict);
    let (compatible, others): (Vec<_>, Vec<_>) =
        old.keys().partition(|name| !has(name, "breaking") && !has(name, "unknown"));
    let undecided: Vec<_> = others.iter().filter(|name| !has(name, "breaking")).collect();
    assert!(
        compatible.len() > SCHEMAS / 3 && undecided.len() <= SCHEMAS / 30,
        "{compatible:?}, undecided: {undecided:?}"
    );

    let values: Vec<_> = (0..1500).map(|_| dice.value(3)).collect();
    project.write("claims.json", json!({ "names": compatible, "values": values }).to_string());
    project.write("refute.cjs", REFUTE);
    let run =
        Run::of(project.program("node").arg("refute.cjs").env("NODE_PATH", tools("semantics"))).exits(0);
    let mut refutations: Vec<(String, Value)> = serde_json::from_str(&run.stdout).unwrap();
    // Ajv departs from the specification in corners of `contains` and `unevaluated…`, so a second validator must agree.
    refutations.retain(|(name, value)| {
        let verdicts = documents.each_mut().map(|document| {
            document["$ref"] = format!("#/$defs/{name}").into();
            jsonschema::is_valid(document, value)
        });
        verdicts == [true, false]
    });
    assert_eq!(refutations.first(), None);
}

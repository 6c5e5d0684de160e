//! Checks an example against one version with the `jsonschema` crate, which shares no reasoning with the solver.

use jsonschema::Validator;
use serde_json::{Map, Value, json};

use super::logic::INT32;
use crate::emit::subschemas;
use crate::schema::{Dialect, Exporter, Graph, SchemaId};
use crate::validate::engine;

/// One validator for all the schemas that examples may be checked against, since they mostly share their parts.
pub struct Confirmer(Result<Validator, String>);

impl Confirmer {
    pub fn new(graph: &Graph, roots: &[SchemaId], checks_formats: bool) -> Self {
        let legalize = |name: &str| name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let mut exporter = Exporter::new(graph, Dialect::Draft2020, "#/$defs/", legalize);
        let roots: Map<_, _> =
            roots.iter().map(|&id| (id.index().to_string(), exporter.schema(id))).collect();
        let mut definitions = exporter.definitions();
        let mut schema = json!({ "$schema": Dialect::Draft2020.url(), "properties": roots });
        definitions
            .values_mut()
            .chain([&mut schema])
            .for_each(|schema| adapt_formats(schema, checks_formats));
        schema["$defs"] = definitions.into();
        Self(engine::compile(schema).map_err(|error| error.to_string()))
    }

    /// The error is why the schemas cannot be compiled.
    pub fn accepts(&self, root: SchemaId, value: &Value) -> Result<bool, String> {
        Ok(self.0.as_ref()?.is_valid(&json!({ root.index().to_string(): value })))
    }
}

/// Drops the formats if they do not count. Otherwise spells out `int32`, which the crate does not know.
fn adapt_formats(schema: &mut Value, checks_formats: bool) {
    let Value::Object(keywords) = schema else { return };
    if !checks_formats {
        keywords.shift_remove("format");
    } else if keywords.get("format").is_some_and(|format| format == "int32")
        && let Value::Array(all) = keywords.entry("allOf").or_insert(json!([]))
    {
        all.push(json!({ "minimum": INT32[0], "maximum": INT32[1] }));
    }
    subschemas::for_each(keywords, |_, inner| adapt_formats(inner, checks_formats));
}

//! Writes a schema in the subset of JSON Schema that a model vendor's strict mode takes.
//!
//! The subsets have closed objects, `anyOf` and `$ref`, and little else. [`merge`] removes `allOf`, and [`write`]
//! says what is left. The result admits only values of the source's shape, but may lack some of its constraints:
//! those go into a description, and a validator checks them.
//!
//! The rules are those of `toStrictJsonSchema` in the npm package `openai`, and of `transformJSONSchema` in
//! `@anthropic-ai/sdk`.

mod merge;
mod write;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Input, Root, subschemas};
use crate::data::Members;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::schema::{Graph, SchemaId};

/// In an object's schema, the required keys whose `null` stands for absence. Only [`Strict::outline`] keeps it.
const OPTIONAL: &str = "optional";

/// A model vendor whose strict mode must take the schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Profile {
    Openai,
    Anthropic,
}

impl Profile {
    fn name(self) -> &'static str {
        match self {
            Self::Openai => "openai",
            Self::Anthropic => "anthropic",
        }
    }

    /// Whether a constraint can stay a keyword.
    fn takes(self, keyword: &str, value: &Value) -> bool {
        const FORMATS: &str = "date date-time duration email hostname ipv4 ipv6 time uuid";
        const OPENAI: &str = "minLength maxLength pattern minimum maximum exclusiveMinimum exclusiveMaximum \
            multipleOf minItems maxItems";
        match (self, keyword) {
            (Self::Anthropic, "format") if value == "uri" => true,
            (_, "format") => FORMATS.split(' ').any(|format| value == format),
            (Self::Openai, _) => OPENAI.split(' ').any(|known| known == keyword),
            (Self::Anthropic, _) => keyword == "minItems" && value.as_u64().is_some_and(|count| count <= 1),
        }
    }

    /// The schema of one of an output's symbols. Only in a collection may it be something else than an object.
    pub fn apply(self, input: &Input, root: &Root) -> Result<Strict> {
        let schema = write::document(input.graph, self, root.schema)?;
        if schema.get("type").is_none_or(|name| name != "object") && input.roots.len() == 1 {
            let message = format!("the profile `{}` needs one object at the root", self.name());
            return Err(error(input.graph, root.schema, message).help("make this a property of an object"));
        }
        Ok(Strict(schema))
    }

    /// The whole of a JSON or YAML file.
    pub fn document(self, input: &Input) -> Result<Value> {
        let [root] = input.roots else {
            let message = format!(
                "a file for the profile `{}` holds one symbol, not {}",
                self.name(),
                input.roots.len()
            );
            let help = "choose one `symbol`, or put `{symbol}` in the filename";
            return Err(Diagnostic::new(Kind::Generation, message).help(help));
        };
        Ok(self.apply(input, root)?.schema())
    }
}

/// An error at a schema's line. A recursive symbol is only a reference, so its line is that of its definition.
fn error(graph: &Graph, id: SchemaId, message: String) -> Diagnostic {
    graph.error(if graph.locate(id, &[]).is_some() { id } else { graph.unalias(id) }, &[], message)
}

/// A schema in a profile's subset.
pub struct Strict(Members);

impl Strict {
    /// What the vendor is sent.
    pub fn schema(&self) -> Value {
        self.with_keywords(&|keyword| keyword != OPTIONAL)
    }

    /// What the run-time helper `withoutNulls` needs to know. `None` if no `null` stands for absence.
    pub fn outline(&self) -> Option<Value> {
        let keys = [OPTIONAL, "type", "const", "enum", "$ref", "$defs", "anyOf", "properties", "items"];
        let outline = self.with_keywords(&|keyword| keys.contains(&keyword));
        (outline != self.with_keywords(&|keyword| keys[1..].contains(&keyword))).then_some(outline)
    }

    fn with_keywords(&self, is_kept: &dyn Fn(&str) -> bool) -> Value {
        fn filter(schema: &mut Value, is_kept: &dyn Fn(&str) -> bool) {
            let Value::Object(schema) = schema else { return };
            schema.retain(|keyword, _| is_kept(keyword));
            subschemas::for_each(schema, |_, inner| filter(inner, is_kept));
            if let Some(Value::Object(definitions)) = schema.get_mut("$defs") {
                definitions.values_mut().for_each(|definition| filter(definition, is_kept));
            }
        }
        let mut schema = Value::Object(self.0.clone());
        filter(&mut schema, is_kept);
        schema
    }
}

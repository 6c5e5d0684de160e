//! The `json` and `yaml` formats: a standalone schema, with its references rewritten.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};

use super::profile::Profile;
use super::{Input, Root, names};
use crate::data::{pointer, pointer_to};
use crate::schema::{Dialect, Exporter, Graph, SchemaId};

/// How a schema is written as JSON or YAML.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "JsonOptions")]
pub struct Options {
    /// The draft of JSON Schema to write. The default is the input's own, and 07 for TypeScript and OpenAPI 3.0.
    pub draft: Option<Draft>,
    /// Write the subset that this model vendor's strict mode takes. `draft` then has no effect.
    pub profile: Option<Profile>,
}

/// A draft of JSON Schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub enum Draft {
    #[serde(rename = "07")]
    Draft7,
    #[serde(rename = "2019-09")]
    Draft2019,
    #[serde(rename = "2020-12")]
    Draft2020,
}

/// By hand, because YAML reads `07` as a number.
impl<'de> Deserialize<'de> for Draft {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        match value.as_str() {
            Some("07" | "7") => Ok(Self::Draft7),
            Some("2019-09") => Ok(Self::Draft2019),
            Some("2020-12") => Ok(Self::Draft2020),
            None if value == 7 => Ok(Self::Draft7),
            _ => Err(serde::de::Error::custom(format!("expected 07, 2019-09 or 2020-12, found {value}"))),
        }
    }
}

impl Options {
    /// The dialect of a file whose first schema is `id`.
    fn dialect(&self, graph: &Graph, id: Option<SchemaId>) -> Dialect {
        let own = id.and_then(|id| graph.home(id)).map(|document| graph.dialect(document));
        match (self.draft, own) {
            (Some(Draft::Draft7), _) | (None, None | Some(Dialect::OpenApi30)) => Dialect::Draft7,
            (Some(Draft::Draft2019), _) => Dialect::Draft2019,
            (Some(Draft::Draft2020), _) | (None, Some(Dialect::OpenApi31)) => Dialect::Draft2020,
            (None, Some(own)) => own,
        }
    }
}

/// One schema that holds all that the roots reach, but for what their neighbours hold.
pub fn bundle(input: &Input, options: &Options) -> Value {
    bundle_with(input, options, str::to_owned)
}

/// `legalize` makes the key of a definition from any text.
pub fn bundle_with(input: &Input, options: &Options, legalize: fn(&str) -> String) -> Value {
    bundle_in(input, &|id| options.dialect(input.graph, id), legalize)
}

/// The schema of one root, which refers to no other file.
pub fn standalone(input: &Input, root: &Root, dialect: Dialect) -> Value {
    let roots = std::slice::from_ref(root);
    let alone = Input { roots, extras: &[], neighbours: &[], collection: false, ..*input };
    let mut schema = bundle_in(&alone, &|_| dialect, plain_key);
    if let (Dialect::OpenApi30, Value::Object(keywords)) = (dialect, &mut schema) {
        keywords.shift_remove("$schema");
    }
    schema
}

/// Some libraries look a `$ref` up as it is spelled, so a key may hold nothing that a URL escapes.
pub fn plain_key(text: &str) -> String {
    text.replace(|character: char| !(character.is_ascii_alphanumeric() || "-_.".contains(character)), "_")
}

/// `dialect_of` gives the dialect of a file from its first schema.
fn bundle_in(
    input: &Input,
    dialect_of: &dyn Fn(Option<SchemaId>) -> Dialect,
    legalize: fn(&str) -> String,
) -> Value {
    let graph = input.graph;
    let dialect = dialect_of(input.roots.first().map(|root| root.schema));
    let holder = dialect.definitions_keyword();
    let mut exporter = Exporter::new(graph, dialect, &format!("#/{holder}/"), legalize);
    for neighbour in input.neighbours {
        let holder = dialect_of(Some(neighbour.schema)).definitions_keyword();
        let mut url = pointer::encode(&names::relative_path(input.path, &neighbour.path)).into_owned();
        if let Some(key) = &neighbour.definition {
            url = format!("{url}#{}", pointer::encode(&pointer_to(&format!("/{holder}"), key)));
        }
        exporter.link(neighbour.schema, url);
    }
    let main = input.roots.first().filter(|_| input.roots.len() == 1 && !input.collection);
    main.inspect(|root| exporter.link(root.schema, "#".to_owned()));
    for root in input.roots.iter().chain(input.extras) {
        exporter.define(root.schema, &root.name);
    }

    let mut out = Map::from_iter([("$schema".to_owned(), dialect.url().into())]);
    if let Some(root) = main {
        // A relative reference to a neighbour would be taken from the `$id`, not from the file.
        let is_whole = graph.place(root.schema).is_none_or(|place| place.pointer.is_empty());
        let source = graph.keywords(root.schema).filter(|_| is_whole && input.neighbours.is_empty());
        if let Some(id @ Value::String(_)) = source.and_then(|source| source.get("$id").or(source.get("id")))
        {
            out.insert(if dialect == Dialect::Draft4 { "id" } else { "$id" }.to_owned(), id.clone());
        }
        match exporter.body(root.schema) {
            Value::Object(keywords) => out.extend(keywords),
            Value::Bool(false) => out.extend([("not".to_owned(), Map::new().into())]),
            _ => {}
        }
    }
    let definitions = exporter.definitions();
    if !definitions.is_empty() || main.is_none() {
        out.insert(holder.to_owned(), definitions.into());
    }
    out.into()
}

//! The schemas of an OpenAPI document: components under legal names, and only keywords that its version has.

use regress::Regex;
use serde_json::{Value, json};

use super::{Options, Version};
use crate::data::{Members, pointer};
use crate::emit::subschemas;
use crate::schema::api::Api;
use crate::schema::pattern::Pattern;
use crate::schema::{Dialect, Exporter, Graph, SchemaId, Source};

const KEYWORDS_30: &str = "$ref additionalProperties allOf anyOf default deprecated description discriminator enum \
    example exclusiveMaximum exclusiveMinimum externalDocs format items maxItems maxLength maxProperties maximum \
    minItems minLength minProperties minimum multipleOf not nullable oneOf pattern properties readOnly required \
    title type uniqueItems writeOnly xml";

pub struct Schemas<'a> {
    exporter: Exporter<'a>,
    options: &'a Options,
    documents: &'a [Source],
}

impl<'a> Schemas<'a> {
    pub fn new(graph: &'a Graph, options: &'a Options, api: &'a Api) -> Self {
        let dialect = if options.version == Version::V30 { Dialect::OpenApi30 } else { Dialect::OpenApi31 };
        let mut exporter = Exporter::new(graph, dialect, "#/components/schemas/", component_name);
        api.components.iter().for_each(|(name, id)| drop(exporter.define(*id, name)));
        Self { exporter, options, documents: &api.documents }
    }

    pub fn write(&mut self, id: SchemaId) -> Value {
        let mut schema = self.exporter.schema(id);
        tidy(&mut schema, self.options, self.documents);
        schema
    }

    /// The components.
    pub fn finish(self) -> Members {
        let mut definitions = self.exporter.definitions();
        definitions.values_mut().for_each(|schema| tidy(schema, self.options, self.documents));
        definitions
    }
}

/// `Page<User>` gives `Page_User`. A letter beyond ASCII, which no name may hold, is spelled by its number.
pub fn component_name(text: &str) -> String {
    let text = text.replace("[]", "Array");
    let words = text.split(|letter: char| !(letter.is_alphanumeric() || "._-".contains(letter)));
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    let spell =
        |letter: char| if letter.is_ascii() { letter.into() } else { format!("u{:04X}", u32::from(letter)) };
    if name.is_empty() { "Schema".to_owned() } else { name.chars().map(spell).collect() }
}

fn tidy(schema: &mut Value, options: &Options, documents: &[Source]) {
    let Value::Object(members) = schema else { return };
    subschemas::for_each(members, |_, inner| tidy(inner, options, documents));
    if let Some(reason @ Value::String(_)) = members.get_mut("deprecated") {
        *reason = true.into();
    }
    // No version allows a reference here, but GitHub's description has one, and shared examples are not kept.
    let shared = members.get("example").and_then(|example| {
        let place = example.get("$ref")?.as_str()?.strip_prefix('#')?;
        documents.iter().find_map(|document| pointer::find(document.value(), place)?.get("value"))
    });
    members.extend(shared.map(|value| ("example".to_owned(), value.clone())));
    // A Swagger parameter is its own schema.
    if documents.iter().any(|document| document.value().get("swagger").is_some()) {
        members
            .retain(|key, _| !matches!(key.as_str(), "name" | "in" | "collectionFormat" | "allowEmptyValue"));
    }
    if let Some(Value::Object(discriminator)) =
        members.get_mut("discriminator").filter(|_| options.version < Version::V32)
    {
        discriminator.shift_remove("defaultMapping");
    }
    if members.get("links").is_some_and(Value::is_array) {
        members.shift_remove("links");
    }
    if options.version == Version::V30 {
        fold_null_branch(members);
        // A pattern that JavaScript does not compile makes the whole document invalid.
        if let Some(Value::String(written)) = members.get_mut("pattern")
            && (written.contains("(?P<") || Regex::new(written).is_err())
            && let Ok(pattern) = Pattern::new(written)
        {
            *written = pattern.for_ajv();
        }
        // `nullable` counts only beside a `type`, and validators refuse it alone.
        if !members.contains_key("type") && members.contains_key("nullable") {
            if members.get("enum") == Some(&json!([null])) {
                members.insert("type".into(), "object".into());
            } else if members
                .get("anyOf")
                .and_then(Value::as_array)
                .is_some_and(|all| all.iter().any(is_null))
            {
                members.shift_remove("nullable");
            }
        }
        let format = match (members.get("contentEncoding"), members.get("contentMediaType")) {
            (Some(encoding), _) => (encoding == "base64").then_some("byte"),
            (None, media_type) => {
                media_type.filter(|name| *name == "application/octet-stream").map(|_| "binary")
            }
        };
        format.map(|format| members.entry("format").or_insert(format.into()));
        members.retain(|key, _| {
            key.starts_with("x-")
                || options.custom_keywords.contains(key)
                || KEYWORDS_30.split(' ').any(|known| known == key)
        });
    }
    options.prefix_keywords(members);
}

/// Writes "this type, or null" as 3.0's tools know it: the type with `nullable`.
fn fold_null_branch(members: &mut Members) {
    let other = match members.get("anyOf").and_then(Value::as_array).map(Vec::as_slice) {
        Some([null, Value::Object(other)]) if is_null(null) => other,
        Some([Value::Object(other), null]) if is_null(null) => other,
        _ => return,
    };
    if other.contains_key("type") && other.keys().all(|key| !members.contains_key(key)) {
        let other = other.clone();
        members.shift_remove("anyOf");
        members.extend(other);
        members.insert("nullable".into(), true.into());
        members
            .get_mut("enum")
            .and_then(Value::as_array_mut)
            .into_iter()
            .for_each(|values| values.push(Value::Null));
    }
}

fn is_null(schema: &Value) -> bool {
    schema["nullable"] == true && schema["enum"] == json!([null])
}

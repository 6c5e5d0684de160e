//! The JSON Schema of a config, derived from the types that a config is read into.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{Schema, SchemaGenerator};
use serde::Deserialize;
use serde_json::{Value, json};

use super::keys::{ConfigKeys, DescriptorKeys};
use crate::emit::Format;

/// The objects that accept unknown keys, such as the rest of tsconfig's options.
const OPEN: [&str; 3] = ["CompilerOptions", "TypescriptJsonSchemaSettings", "TsJsonSchemaGeneratorSettings"];

/// Every format, by the name that a config gives it.
pub fn formats() -> Vec<(String, Format)> {
    let names = schemars::schema_for!(Format).to_value()["enum"].take();
    let named = |name: &Value| Some((name.as_str()?.to_owned(), Format::deserialize(name).ok()?));
    names.as_array().into_iter().flatten().filter_map(named).collect()
}

/// Draft 7, which every editor reads.
pub fn json_schema() -> Value {
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(tidy));
    let mut schema = settings.into_generator().into_root_schema_for::<ConfigKeys>().to_value();
    let close = |schema: &mut Value| {
        if schema.get("properties").is_some() && schema.get("additionalProperties").is_none() {
            schema["additionalProperties"] = false.into();
        }
    };
    let definitions = schema["definitions"].as_object_mut().into_iter().flatten();
    definitions.filter(|(name, _)| !OPEN.contains(&name.as_str())).for_each(|(_, schema)| close(schema));
    close(&mut schema);
    schema
}

/// An output descriptor. Its `options` depend on its `format`, or on its filename if it states none.
pub(super) fn descriptor(generator: &mut SchemaGenerator) -> Schema {
    let keys = generator.subschema_for::<DescriptorKeys>().to_value();
    let mut takes = |format: Format| json!({ "properties": { "options": format.options_schema(generator) } });
    let stated = formats().into_iter().map(|(_, format)| {
        let is_stated = json!({ "properties": { "format": { "const": format } }, "required": ["format"] });
        json!({ "if": is_stated, "then": takes(format) })
    });
    let mut all: Vec<_> = [keys].into_iter().chain(stated).collect();
    // As `Format::of` decides. The options of `yaml` are those of `json`.
    let is_typescript = json!({ "properties": { "filename": { "pattern": r"\.[cm]?ts$" } } });
    let implied = json!({
        "if": { "required": ["format"] },
        "else": { "if": is_typescript, "then": takes(Format::Types), "else": takes(Format::Json) },
    });
    all.push(implied);
    schemars::json_schema!({ "allOf": all })
}

/// An object to merge, or a list of operations.
pub(super) fn patch(_: &mut SchemaGenerator) -> Schema {
    let pointer =
        |description: &str| json!({ "description": description, "type": "string", "pattern": "^(/|$)" });
    let operation = json!({
        "type": "object",
        "properties": {
            "op": { "description": "What to do.", "enum": ["add", "remove", "replace", "move", "copy", "test"] },
            "path": pointer("A JSON pointer to the value to change."),
            "from": pointer("A JSON pointer to the value to move or copy."),
            "value": { "description": "The value to add, to replace with or to test for." },
        },
        "required": ["op", "path"],
    });
    schemars::json_schema!({ "anyOf": [{ "type": "object" }, { "type": "array", "items": operation }] })
}

/// Removes what schemars derives from Rust but means nothing to users: the `null` of an `Option`, the width of a number, empty defaults
/// and the line breaks of a comment.
fn tidy(schema: &mut Schema) {
    let Some(keywords) = schema.as_object_mut() else { return };
    for key in ["type", "enum", "anyOf"] {
        let Some(Value::Array(choices)) = keywords.get_mut(key) else { continue };
        choices.retain(|choice| !choice.is_null() && choice != "null" && choice["type"] != "null");
        if let [only] = &mut choices[..]
            && key != "enum"
        {
            let only = only.take();
            keywords.shift_remove(key);
            match only {
                // Draft 7 ignores what stands beside a `$ref`.
                Value::Object(_) if only.get("$ref").is_some() => {
                    keywords.extend([("allOf".into(), json!([only]))])
                }
                Value::Object(own) => keywords.extend(own),
                kind => keywords.extend([(key.into(), kind)]),
            }
        }
    }
    keywords.retain(|key, value| match key.as_str() {
        "format" => false,
        "default" | "required" => !value.is_null() && *value != json!([]) && *value != "",
        _ => true,
    });
    if let Some(Value::String(description)) = keywords.get_mut("description") {
        *description = description.replace('\n', " ");
    }
}

//! What a validator holds for model APIs: its symbol's JSON Schemas, and the outline by which replies are read.

use serde_json::Value;

use super::Options;
use super::print::Printer;
use crate::data::Members;
use crate::diagnostic::Result;
use crate::emit::writer::Writer;
use crate::emit::{Input, Root, json};
use crate::schema::{Dialect, Native};

/// The targets of Standard JSON Schema.
const TARGETS: [(&str, Dialect); 3] = [
    ("draft-2020-12", Dialect::Draft2020),
    ("draft-07", Dialect::Draft7),
    ("openapi-3.0", Dialect::OpenApi30),
];

/// The names of what has been written for one symbol.
pub struct Described {
    /// A function that returns new `JsonSchemas`, since SDKs change what they are given.
    pub schemas: Option<String>,
    /// A `ReplyOutline`.
    pub outline: Option<String>,
}

pub fn write(
    input: &Input,
    root: &Root,
    options: &Options,
    printer: &mut Printer,
    writer: &mut Writer,
) -> Result<Described> {
    if options.json_schema || options.profile.is_some() {
        refuse_values_without_json(input, root)?;
    }
    let strict = options.profile.map(|profile| profile.apply(input, root)).transpose()?;
    let outline = strict.as_ref().and_then(|strict| strict.outline()).map(|outline| {
        let name = printer.scope.claim(&format!("replyOutlineOf{}", root.type_name));
        writer.blank();
        writer.push(&format!("const {name}: {} = ", printer.helper("ReplyOutline")));
        writer.value(&outline);
        writer.statement("");
        name
    });
    let schemas = options.json_schema.then(|| {
        let dialects =
            TARGETS.map(|(target, dialect)| (target.to_owned(), json::standalone(input, root, dialect)));
        let mut schemas = Members::from_iter(dialects);
        schemas.extend(strict.map(|strict| ("strict".to_owned(), strict.schema())));
        let name = printer.scope.claim(&format!("jsonSchemasOf{}", root.type_name));
        writer.blank();
        writer.open(format_args!("function {name}(): {} {{", printer.helper("JsonSchemas")));
        writer.push("return ");
        writer.value(&Value::Object(schemas));
        writer.statement("");
        writer.close("}");
        name
    });
    Ok(Described { schemas, outline })
}

/// Under `natives` a validator takes only an instance for these, which no JSON Schema describes.
fn refuse_values_without_json(input: &Input, root: &Root) -> Result<()> {
    let is_instance = |native: &Native| {
        matches!(native, Native::Map { .. } | Native::Set { .. } | Native::RegExp | Native::Bytes(_))
    };
    let graph = input.graph;
    match graph.reached([root.schema]).into_iter().find(|&id| graph[id].native().is_some_and(is_instance)) {
        Some(id) => Err(graph
            .error(id, &[], "this value has no form in JSON, so a JSON Schema cannot describe it")
            .help("use an array, an object or a string here, or leave out `jsonSchema` and `profile`")),
        None => Ok(()),
    }
}

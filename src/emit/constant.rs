//! The `const` format: a schema as an `as const` module, for libraries that infer types from it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::json::{self, Draft};
use super::profile::Profile;
use super::writer::{Style, Writer};
use super::{Input, names, types};
use crate::data::Indent;
use crate::diagnostic::Result;

/// How a schema is written as a constant.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "ConstOptions")]
pub struct Options {
    /// The comment at the top of the file. Empty for none.
    pub banner_comment: String,
    /// The draft of JSON Schema to write. The libraries that infer types read 07.
    pub draft: Draft,
    /// Write the subset that this model vendor's strict mode takes. `draft` then has no effect.
    pub profile: Option<Profile>,
    /// Quotes, semicolons and indentation.
    pub style: Style,
}

impl Default for Options {
    fn default() -> Self {
        let types::Options { banner_comment, style, .. } = types::Options::default();
        Self { banner_comment, draft: Draft::Draft7, profile: None, style }
    }
}

/// Each root becomes a constant of its own that needs no other.
pub fn emit(input: &Input, options: &Options) -> Result<String> {
    let mut writer = start(options, input.indent);
    let draft = json::Options { draft: Some(options.draft), profile: None };
    for root in input.roots {
        let alone = Input { roots: std::slice::from_ref(root), collection: false, ..*input };
        let schema = match options.profile {
            Some(profile) => profile.apply(input, root)?.schema(),
            None => json::bundle_with(&alone, &draft, json::plain_key),
        };
        declare(&mut writer, &root.type_name, &schema);
    }
    Ok(writer.finish())
}

/// A document that is not a schema, such as an API's description, as it is.
pub fn document(value: &Value, name: &str, options: &Options, indent: Indent) -> String {
    let mut writer = start(options, indent);
    declare(&mut writer, &names::type_names([(name, true)]).concat(), value);
    writer.finish()
}

fn start(options: &Options, indent: Indent) -> Writer<'_> {
    let mut writer = Writer::new(&options.style, indent);
    writer.banner(&options.banner_comment);
    writer
}

/// The constant and its type share a name, so one import brings both.
fn declare(writer: &mut Writer, name: &str, value: &Value) {
    writer.blank();
    writer.push(&format!("export const {name} = "));
    writer.value(value);
    writer.statement(" as const");
    writer.blank();
    writer.statement(format_args!("export type {name} = typeof {name}"));
}

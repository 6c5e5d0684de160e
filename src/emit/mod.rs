//! One module for each output format.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::settings::Checked;

/// What an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Json,
    Yaml,
    Types,
    Const,
    Validator,
    Decoders,
    Openapi,
    Fastify,
    Client,
    Angular,
}

impl Format {
    /// The format of an output that states none. ts-schema-autogen writes JSON under any name.
    pub fn of(filename: &Path) -> Self {
        match filename.extension().and_then(|extension| extension.to_str()) {
            Some("yaml" | "yml") => Self::Yaml,
            Some("ts" | "mts" | "cts") => Self::Types,
            _ => Self::Json,
        }
    }
}

/// A format with its options.
#[derive(Clone, Debug)]
pub struct Emitter {}

impl Emitter {
    pub fn read(_format: Format, _options: &Map<String, Value>) -> Checked<Self> {
        Ok((Self {}, Vec::new()))
    }
}

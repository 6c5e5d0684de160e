//! The generators that `init` migrates from. Each has a file here, and a place in `TOOLS`.

mod json2ts;
mod openapi_typescript;
mod ts_json_schema_generator;
mod ts_to_zod;
mod typescript_json_schema;

use std::path::Path;

use super::call::{Call, Obstacle, Target};
use super::flags::Grammar;
use crate::data::Members;
use crate::typescript::Settings;

static TOOLS: [Tool; 5] = [
    json2ts::TOOL,
    openapi_typescript::TOOL,
    ts_json_schema_generator::TOOL,
    ts_to_zod::TOOL,
    typescript_json_schema::TOOL,
];

pub struct Tool {
    pub command: &'static str,
    /// Its npm package, by which `npx` runs it too.
    pub package: &'static str,
    pub grammar: Grammar,
    /// The targets that write what a call writes. It takes from the call each flag that it carries over.
    pub targets: fn(&mut Call) -> Result<Vec<Target>, Obstacle>,
}

/// The tool that a word runs: `json2ts`, `json2ts@15`, `node_modules/.bin/json2ts`, or a file of its package.
pub fn named(word: &str) -> Option<&'static Tool> {
    let name = match word.rsplit_once("node_modules") {
        Some((_, inside)) => inside.split(['/', '\\']).find(|part| !matches!(*part, "" | ".bin"))?,
        None => word,
    };
    let name = name.split('@').next()?.trim_end_matches(".cmd");
    TOOLS.iter().find(|tool| tool.command == name || tool.package == name)
}

/// Whether a config could state these as its `schemaSettings` without a warning.
fn are_schema_settings(settings: &Members) -> bool {
    Settings::read(settings, Path::new("")).is_ok_and(|(_, unknown)| unknown.is_empty())
}

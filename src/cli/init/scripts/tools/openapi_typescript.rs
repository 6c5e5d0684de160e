//! `openapi-typescript <document> [--output <file>] [flags]`, as of 7.x.

use serde_json::json;

use super::Tool;
use crate::cli::init::scripts::call::{Call, Obstacle, Target, known, stated};
use crate::cli::init::scripts::flags::Grammar;
use crate::data::Members;

pub const TOOL: Tool = Tool {
    command: "openapi-typescript",
    package: "openapi-typescript",
    grammar: Grammar {
        short: &[('o', "output"), ('c', "redocly"), ('t', "exportType")],
        switches: SWITCHES,
        lists: &[],
    },
    targets,
};

const SWITCHES: &[&str] = &[
    "additionalProperties",
    "alphabetize",
    "arrayLength",
    "check",
    "conditionalEnums",
    "dedupeEnums",
    "defaultNonNullable",
    "emptyObjectsUnknown",
    "enum",
    "enumValues",
    "excludeDeprecated",
    "exportType",
    "generatePathParams",
    "immutable",
    "makePathsEnum",
    "pathParamsAsTypes",
    "propertiesRequiredByDefault",
    "readWriteMarkers",
    "rootTypes",
    "rootTypesKeepCasing",
    "rootTypesNoSchemaPrefix",
];

fn option(flag: &str) -> Option<&str> {
    Some(flag).filter(|flag| ["additionalProperties", "defaultNonNullable"].contains(flag))
}

fn targets(call: &mut Call) -> Result<Vec<Target>, Obstacle> {
    let input = call.flags.positional().or(call.stdin.clone()).ok_or("it names no document")?;
    if known(&input)?.contains("://") {
        return Err("it downloads its document: save that in the project first".to_owned());
    }
    let input = call.path(&input)?;
    let stated_output = call.path_flag("output")?;
    let filename = call.output(stated_output)?;
    // These change only the layout, or ask for what is always so.
    call.flags.ignore(&["alphabetize", "check", "emptyObjectsUnknown", "exportType"]);
    let mut options = Members::new();
    call.flags
        .carry(&mut options, option, |options: &Members| options.values().all(|value| value.is_boolean()));
    let output = stated(json!({ "filename": filename, "format": "paths", "options": options }));
    Ok(vec![Target { source: stated(json!({ "input": input })), symbols: vec!["*".to_owned()], output }])
}

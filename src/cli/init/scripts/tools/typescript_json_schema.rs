//! `typescript-json-schema <files or tsconfig> <type> [flags]`, as of 0.68.

use serde_json::json;

use super::{Tool, are_schema_settings};
use crate::cli::init::one_or_many;
use crate::cli::init::scripts::call::{Call, Obstacle, Target, known, stated};
use crate::cli::init::scripts::flags::Grammar;
use crate::cli::init::scripts::tsconfig;

pub const TOOL: Tool = Tool {
    command: "typescript-json-schema",
    package: "typescript-json-schema",
    grammar: Grammar {
        short: &[('o', "out")],
        switches: SWITCHES,
        lists: &["validationKeywords", "include"],
    },
    targets,
};

const SWITCHES: &[&str] = &[
    "refs",
    "aliasRefs",
    "topRef",
    "titles",
    "defaultProps",
    "noExtraProps",
    "propOrder",
    "useTypeOfKeyword",
    "required",
    "strictNullChecks",
    "esModuleInterop",
    "skipLibCheck",
    "experimentalDecorators",
    "ignoreErrors",
    "excludePrivate",
    "uniqueNames",
    "rejectDateType",
    "tsNodeRegister",
    "constAsEnum",
];

/// The tool ignores any other flag, so carrying that over would change the schema.
fn setting(flag: &str) -> Option<&str> {
    match flag {
        "refs" => Some("ref"),
        "aliasRefs" => Some("aliasRef"),
        "useTypeOfKeyword" => Some("typeOfKeyword"),
        "id" | "defaultNumberType" | "validationKeywords" => Some(flag),
        _ => SWITCHES.contains(&flag).then_some(flag),
    }
}

fn targets(call: &mut Call) -> Result<Vec<Target>, Obstacle> {
    let (Some(files), Some(symbol)) = (call.flags.positional(), call.flags.positional()) else {
        return Err("it does not name both its files and a type".to_owned());
    };
    let (files, symbol) = (call.path(&files)?, known(&symbol)?);
    let checks_null = call.flags.switch("strictNullChecks");
    let include = call.flags.words("include");
    // The tool heeds `--include` only with a tsconfig, and `--strictNullChecks` only without one.
    let tsconfig = Some(&files).filter(|files| files.ends_with(".json"));
    let input = match tsconfig {
        Some(tsconfig) if include.is_empty() => tsconfig::inputs(call, tsconfig)?,
        Some(_) => include.iter().map(|glob| call.path(glob)).collect::<Result<_, _>>()?,
        None => vec![files.clone()],
    };
    let options = (checks_null && tsconfig.is_none()).then(|| json!({ "strictNullChecks": true }));

    let out = call.path_flag("out")?;
    let mut output = call.json_output(call.output(out)?);
    // Unlike its API, its command line sorts keys and indents by four.
    output.insert("indent".to_owned(), json!(4));
    let mut settings = stated(json!({ "sortProps": true }));
    call.flags.ignore(&["esModuleInterop", "skipLibCheck", "experimentalDecorators", "tsNodeRegister"]);
    call.flags.carry(&mut settings, setting, are_schema_settings);

    let source = stated(json!({
        "tsconfig": tsconfig,
        "compilerOptions": options,
        "schemaSettings": settings,
        "input": one_or_many(&input),
    }));
    Ok(vec![Target { source, symbols: vec![symbol.to_owned()], output }])
}

//! `ts-to-zod <input> <output> [flags]`, as of 5.1.

use serde_json::json;

use super::Tool;
use crate::cli::init::scripts::call::{Call, Obstacle, Target, stated};
use crate::cli::init::scripts::flags::Grammar;

pub const TOOL: Tool = Tool {
    command: "ts-to-zod",
    package: "ts-to-zod",
    grammar: Grammar {
        short: &[('a', "all"), ('c', "config"), ('i', "init"), ('k', "keepComments"), ('w', "watch")],
        switches: &["all", "init", "keepComments", "skipParseJSDoc", "skipValidation", "watch"],
        lists: &[],
    },
    targets,
};

fn targets(call: &mut Call) -> Result<Vec<Target>, Obstacle> {
    // Its config is code, and may filter and rename the schemas even of a call that names its files.
    let mut configs = ["mjs", "js", "cjs"].iter().map(|extension| format!("ts-to-zod.config.{extension}"));
    if let Some(config) = configs.find(|name| call.reader.is_file(&call.cwd.join(name))) {
        return Err(format!("its settings are code, in `{config}`"));
    }
    let (Some(input), Some(output)) = (call.flags.positional(), call.flags.positional()) else {
        return Err("it does not name both an input and an output".to_owned());
    };
    let (input, filename) = (call.path(&input)?, call.path(&output)?);
    if !filename.ends_with(".ts") {
        return Err("its output is not a `.ts` file".to_owned());
    }
    call.flags.ignore(&["keepComments", "skipValidation"]);
    let output = stated(json!({ "filename": filename, "format": "zod", "options": { "camelCase": true } }));
    Ok(vec![Target { source: stated(json!({ "input": input })), symbols: vec!["*".to_owned()], output }])
}

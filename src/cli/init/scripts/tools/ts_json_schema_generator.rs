//! `ts-json-schema-generator --path <files> --type <type> [flags]`, as of 2.4, with the short flags of 0.x.

use serde_json::json;

use super::{Tool, are_schema_settings};
use crate::cli::init::one_or_many;
use crate::cli::init::scripts::call::{Call, Obstacle, Target, known, stated};
use crate::cli::init::scripts::flags::Grammar;
use crate::cli::init::scripts::tsconfig;
use crate::files::paths;

pub const TOOL: Tool = Tool {
    command: "ts-json-schema-generator",
    package: "ts-json-schema-generator",
    grammar: Grammar { short: SHORT, switches: SWITCHES, lists: &["validationKeywords", "type", "path"] },
    targets,
};

const SHORT: &[(char, &str)] = &[
    ('p', "path"),
    ('t', "type"),
    ('i', "id"),
    ('f', "tsconfig"),
    ('e', "expose"),
    ('j', "jsDoc"),
    ('o', "out"),
    ('u', "unstable"),
    ('s', "strictTuples"),
    ('r', "no-top-ref"),
    ('c', "no-type-check"),
    ('k', "validationKeywords"),
];

const SWITCHES: &[&str] =
    &["markdownDescription", "fullDescription", "minify", "unstable", "strictTuples", "additionalProperties"];

fn setting(flag: &str) -> Option<&str> {
    match flag {
        "id" => Some("schemaId"),
        "refEncode" => Some("encodeRefs"),
        "validationKeywords" => Some("extraTags"),
        "expose" | "jsDoc" | "functions" | "topRef" => Some(flag),
        _ => SWITCHES.contains(&flag).then_some(flag),
    }
}

fn targets(call: &mut Call) -> Result<Vec<Target>, Obstacle> {
    let mut input = call.flags.words("path").iter().map(|it| call.path(it)).collect::<Result<Vec<_>, _>>()?;
    // Early versions took the tsconfig as `--path`.
    let tsconfig = call.path_flag("tsconfig")?.or_else(|| input.pop_if(|path| path.ends_with(".json")));
    if input.is_empty() {
        let mut above = call.cwd.ancestors().map(|folder| folder.join("tsconfig.json"));
        let nearest = above.find(|it| call.reader.is_file(it)).map(|it| paths::relative(call.package, &it));
        let tsconfig = tsconfig.clone().or(nearest).ok_or("it has neither a `--path` nor a tsconfig")?;
        input = tsconfig::inputs(call, &tsconfig)?;
    }
    // The tool overlooks a parent that a framework has yet to write. A config does so only for the nearest tsconfig.
    let tsconfig = tsconfig.filter(|path| !tsconfig::lacks_a_parent(call, path));
    let types = call.flags.words("type");
    let mut symbols = types.iter().map(|it| known(it).map(str::to_owned)).collect::<Result<Vec<_>, _>>()?;
    if symbols.is_empty() {
        symbols.push("*".to_owned());
    }
    let out = call.path_flag("out")?;
    let output = call.json_output(call.output(out)?);

    let sorts = call.flags.switch("unstable").then_some(false);
    let mut settings = stated(json!({ "preset": "ts-json-schema-generator", "sortProps": sorts }));
    call.flags.ignore(&["typeCheck"]);
    call.flags.carry(&mut settings, setting, are_schema_settings);

    let source = json!({ "tsconfig": tsconfig, "schemaSettings": settings, "input": one_or_many(&input) });
    Ok(vec![Target { source: stated(source), symbols, output }])
}

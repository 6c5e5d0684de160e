//! `json2ts [--input] <file, folder or glob> [--output] <file or folder> [flags]`, the command of
//! json-schema-to-typescript, as of 16.0.

use indexmap::IndexSet;
use serde_json::json;

use super::Tool;
use crate::cli::init::scripts::call::{Call, Obstacle, Target, stated};
use crate::cli::init::scripts::flags::Grammar;
use crate::data::{Members, settings};
use crate::emit::{Format, types};
use crate::files::{Glob, paths};

pub const TOOL: Tool = Tool {
    command: "json2ts",
    package: "json-schema-to-typescript",
    grammar: Grammar { short: &[('i', "input"), ('o', "output")], switches: SWITCHES, lists: &[] },
    targets,
};

const SWITCHES: &[&str] = &[
    "additionalProperties",
    "declareExternallyReferenced",
    "enableConstEnums",
    "format",
    "ignoreMinAndMaxItems",
    "strictIndexSignatures",
    "unknownAny",
    "unreachableDefinitions",
];

fn option(flag: &str) -> Option<&str> {
    let takes_a_value = ["bannerComment", "maxItems", "inferStringEnumKeysFromValues"].contains(&flag);
    (takes_a_value || flag.starts_with("style.") || SWITCHES.contains(&flag)).then_some(flag)
}

fn targets(call: &mut Call) -> Result<Vec<Target>, Obstacle> {
    let input = call.flags.positional().or(call.flags.word("input")).filter(|word| word.text != "-");
    let input = call.path(input.as_ref().or(call.stdin.as_ref()).ok_or("it reads no file")?)?;
    let out = call.flags.positional().or(call.flags.word("output"));
    let out = out.map(|word| call.path(&word)).transpose()?;

    let is_folder = call.reader.is_folder(&call.package.join(&input));
    let is_glob = input.contains(['*', '?', '{']);
    let pairs = match &out {
        Some(out) if is_folder => mirrored(call, &input, out)?,
        Some(out) if is_glob => vec![(input.clone(), each_in(call, out))],
        None if is_folder || is_glob => return Err("it prints the types of many files as one".to_owned()),
        _ => vec![(input.clone(), call.output(out)?)],
    };

    // Here a `$ref` starts from the file that holds it, which is what `--cwd` is nearly always set to.
    let schemas = paths::join(call.package, &input);
    let schemas = if is_folder { &schemas } else { paths::folder(&schemas) };
    call.flags.ignore_if("cwd", |folder| paths::join(&call.cwd, folder) == schemas);
    call.flags.ignore(&["format"]);
    let its_style = json!({ "printWidth": 120, "bracketSpacing": false, "trailingComma": "none" });
    let mut options = stated(json!({ "style": its_style }));
    let is_valid = |it: &Members| settings::read::<types::Options>(it).is_ok_and(|(_, odd)| odd.is_empty());
    call.flags.carry(&mut options, option, is_valid);

    let target = |(input, filename): (String, String)| {
        let format = (Format::of(filename.as_ref()) != Format::Types).then_some(Format::Types);
        let output = stated(json!({ "filename": filename, "format": format, "options": options }));
        Target { source: stated(json!({ "input": input })), symbols: vec!["#".to_owned()], output }
    };
    Ok(pairs.into_iter().map(target).collect())
}

/// The filename of each input's types in a folder.
fn each_in(call: &Call, folder: &str) -> String {
    paths::relative(call.package, &paths::join(call.package, folder).join("{name}.d.ts"))
}

/// A glob and a filename for each folder of schemas below `input`: the tool repeats those folders below `out`.
fn mirrored(call: &Call, input: &str, out: &str) -> Result<Vec<(String, String)>, Obstacle> {
    let root = paths::join(call.package, input);
    let files = Glob::expand_all(call.reader, &root, &["**/*.{json,yaml,yml}".to_owned()]);
    let files = files.map_err(|error| error.message.clone())?;
    let kinds: IndexSet<_> = files.iter().map(|file| (paths::folder(file), file.extension())).collect();
    let pairs = kinds.into_iter().map(|(folder, extension)| {
        let glob = folder.join("*").with_extension(extension.unwrap_or_default());
        let below = format!("{out}/{}", paths::relative(&root, folder));
        (paths::relative(call.package, &glob), each_in(call, &below))
    });
    let mut pairs: Vec<_> = pairs.collect();
    // Another script may fill the folder first.
    if pairs.is_empty() {
        pairs.push((format!("{input}/*.json"), each_in(call, out)));
    }
    Ok(pairs)
}

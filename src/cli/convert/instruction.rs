//! The config that the arguments of `convert` stand for.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::arguments::Arguments;
use crate::config::Filename;
use crate::emit::{Emitter, Format};

/// What `--output` names.
#[derive(Clone, Copy)]
pub enum Destination<'t> {
    File(&'t str),
    Folder(&'t str),
}

/// The output's format and filename. `is_code` says that the inputs are TypeScript.
fn output(arguments: &Arguments, destination: Option<Destination>, is_code: bool) -> (Format, String) {
    let by_extension = match destination {
        Some(Destination::File(file)) if Path::new(file).extension().is_some() => {
            Some(Format::of(Path::new(file)))
        }
        _ => None,
    };
    let format =
        arguments.format.or(by_extension).unwrap_or(if is_code { Format::Json } else { Format::Types });
    let extension = format.extension();
    let filename = match destination {
        Some(Destination::Folder(folder)) => format!("{folder}/{{dir}}/{{name}}.{extension}"),
        Some(Destination::File(file)) => file.to_owned(),
        None => format!("output.{extension}"),
    };
    (format, filename)
}

/// The files that were `found`, less those that an earlier run with the same arguments would have written.
pub fn without_outputs(
    arguments: &Arguments,
    destination: Option<Destination>,
    is_code: bool,
    cwd: &Path,
    mut found: Vec<PathBuf>,
) -> Vec<PathBuf> {
    let (format, filename) = output(arguments, destination, is_code);
    if let (Ok(filename), Ok((emitter, _))) = (Filename::parse(&filename), Emitter::read(format, &Map::new()))
    {
        let is_output = filename.outputs_among(&found, cwd, &emitter);
        found.retain(|path| !is_output(path));
    }
    found
}

/// The config that asks for what the arguments ask for.
pub fn describe(arguments: &Arguments, destination: Option<Destination>, is_code: bool) -> Value {
    let (format, filename) = output(arguments, destination, is_code);
    let all = [if is_code { "*" } else { "#" }.to_owned()];
    let symbols = if arguments.symbol.is_empty() { &all } else { arguments.symbol.as_slice() };
    let mut instruction = json!({ "symbol": symbols, "output": { "filename": filename, "format": format } });
    for (key, value) in &arguments.set {
        let head = key.split('.').next().unwrap_or_default();
        let is_option = || {
            let read = Emitter::read(format, &Map::from_iter([(head.to_owned(), value.clone())]));
            !read.is_ok_and(|(_, unknown)| !unknown.is_empty())
        };
        let parents: &[&str] = match head {
            "name" | "references" | "tsconfig" | "compilerOptions" | "schemaSettings" => &[],
            "indent" | "options" => &["output"],
            "strict" if is_code => &["compilerOptions"],
            _ if is_code && !is_option() => &["schemaSettings"],
            _ => &["output", "options"],
        };
        let slot = parents.iter().copied().chain(key.split('.')).fold(&mut instruction, |holder, key| {
            if !holder.is_object() {
                *holder = json!({});
            }
            &mut holder[key]
        });
        *slot = value.clone();
    }
    json!({ "instruction": instruction })
}

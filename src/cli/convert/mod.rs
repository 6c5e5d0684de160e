//! The `convert` command: its arguments become a config in memory, which the session runs once.

mod arguments;
mod inputs;
mod instruction;

use std::path::Path;

use serde_json::json;

pub use self::arguments::Arguments;
use self::inputs::Inputs;
use self::instruction::Destination;
use super::arguments::Flags;
use super::terminal::Terminal;
use crate::build::Options;
use crate::convert::is_typescript;
use crate::diagnostic::Result;
use crate::files::{Disk, Overlay, paths};
use crate::session::{ARGUMENTS, Conversion, Session};

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let (cwd, volume) = (terminal.cwd(), Overlay::new(Disk));
    let mut patterns = arguments.inputs.clone();
    if let Some(dash) = patterns.iter_mut().find(|pattern| *pattern == "-") {
        let text = inputs::standard_input(cwd)?;
        let path = arguments.stdin_name.as_ref().map_or(text.path, |name| paths::join(cwd, name));
        *dash = paths::relative(cwd, &path);
        volume.insert(path, text.content.into_bytes());
    }
    // Whoever typed the output's path meant it, wherever it is.
    let options = Options { allow_outside: true, store: None, ..flags.build_options(cwd)? };
    let mut session = Session::new(options, volume.clone())?;

    let output = arguments.output.as_deref().filter(|output| *output != "-");
    let (destination, found) = session.read(|reader, _| {
        let is_one_file = matches!(&patterns[..], [only] if reader.is_file(&paths::join(cwd, only)));
        let destination = output.map(|output| {
            let is_bare = Path::new(output).extension().is_none() && !output.contains('{');
            let is_folder = output.ends_with('/')
                || is_bare && !is_one_file
                || reader.is_folder(&paths::join(cwd, output));
            if is_folder { Destination::Folder(output) } else { Destination::File(output) }
        });
        let without_outputs =
            |is_code, found| instruction::without_outputs(&arguments, destination, is_code, cwd, found);
        (destination, inputs::find(reader, cwd, &patterns, without_outputs))
    });
    let Inputs { files: inputs, folder, skipped } = found?;
    let config = instruction::describe(&arguments, destination, inputs.iter().any(|it| is_typescript(it)));
    volume.insert(cwd.join(ARGUMENTS), config.to_string().into_bytes());
    session.refresh(&cwd.join(ARGUMENTS));

    let writes = output.is_some();
    let (report, texts) = session.convert(&Conversion { inputs, folder, protected: skipped, writes })?;
    for text in &texts {
        match arguments.text_events && flags.json {
            true => terminal.event(|| json!({ "event": "text", "text": text })),
            false => terminal.print(text),
        }
    }
    if writes || report.failed > 0 {
        terminal.report(&report)
    } else {
        terminal.problems(&report)
    }
    session.leak();
    Ok(report.exit_code())
}

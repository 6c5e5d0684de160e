//! The `validate` command.

use std::path::Path;

use super::arguments::Flags;
use super::style::{FAILURE, SUCCESS};
use super::terminal::{Terminal, count, duration};
use crate::build::Report;
use crate::diagnostic::Result;
use crate::files::{Disk, paths};
use crate::schema::Reference;
use crate::session::{Session, Validation};

const EXAMPLES: &str = "\
Examples:
  schema-autogen validate settings.json 'fixtures/**/*.yaml'
  schema-autogen validate people/*.json --schema 'tsschema://./src/person.ts?noExtraProps#Person'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// JSON or YAML files, or globs
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// The schema of the files that state none: a file, or tsschema://PATH?SETTINGS#TYPE
    #[arg(long, value_name = "SCHEMA")]
    schema: Option<String>,
    /// A local file or folder for a URL, or a glob of schemas that are known by their $id
    #[arg(long, value_name = "URL=PATH|GLOB")]
    reference: Vec<String>,
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let session = Session::new(flags.build_options(terminal.cwd())?, Disk)?;
    let references = arguments.reference.iter().map(|given| reference(given, terminal.cwd())).collect();
    let report =
        session.validate(&Validation { files: arguments.files, schema: arguments.schema, references })?;
    let Report { targets, failed, elapsed, .. } = report;
    report.diagnostics.iter().for_each(|found| terminal.diagnostic(found));
    terminal.done(&report);
    let (style, outcome) =
        if failed == 0 { (SUCCESS, "valid".to_owned()) } else { (FAILURE, format!("{failed} failed")) };
    terminal.status(&format!(
        "{}: {style}{outcome}{style:#} ({})",
        count(targets, "file"),
        duration(elapsed)
    ));
    Ok(report.exit_code())
}

fn reference(given: &str, cwd: &Path) -> Reference {
    match given.rsplit_once('=').filter(|(url, _)| url.contains(':')) {
        Some((url, path)) => Reference::Url { url: url.to_owned(), path: paths::join(cwd, path) },
        None => Reference::Glob { base: cwd.to_owned(), pattern: given.to_owned() },
    }
}

//! The `validate` command.

use std::path::Path;
use std::time::Instant;

use super::arguments::workspace_root;
use super::terminal::{FAILURE, SUCCESS, Terminal, count, duration};
use crate::build::Report;
use crate::config::{DEFAULT_IGNORED, Discovery};
use crate::convert::Caches;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Disk, Files, Glob, Reader, paths};
use crate::schema::Reference;
use crate::validate::{self, Address, Context, SCRIPT_PATTERN};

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

pub fn run(arguments: Arguments, terminal: &Terminal) -> Result<u8> {
    let started = Instant::now();
    let (cwd, root) = (terminal.cwd(), workspace_root(terminal.cwd()));
    let disk = Files::new(Disk);
    let reader = &Reader::new(&disk);
    let files =
        Glob::expand_all(reader, cwd, &arguments.files).map_err(|fault| fault.with_kind(Kind::Fatal))?;
    if files.is_empty() {
        return Err(Diagnostic::new(
            Kind::Read,
            format!("no file matches `{}`", arguments.files.join("`, `")),
        ));
    }
    let schema = arguments.schema.map(|stated| Address::parse(&stated, cwd, root)).transpose()?;
    let references: Vec<_> = arguments.reference.iter().map(|given| reference(given, cwd)).collect();
    let scripts = &Discovery::new(SCRIPT_PATTERN, DEFAULT_IGNORED.map(str::to_owned).into(), true)?;
    let context =
        Context { reader, caches: &Caches::default(), root, scripts, references: &references, schema };

    let results = validate::check(&files, &context);
    let failed = results.iter().filter(|found| found.iter().any(Diagnostic::is_error)).count();
    let (targets, elapsed) = (files.len(), started.elapsed());
    // A fault in a schema is found once for each file that uses it, and is kept once.
    let diagnostics = results.into_iter().flatten().collect();
    let report = Report { targets, failed, elapsed, diagnostics, ..Report::default() };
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

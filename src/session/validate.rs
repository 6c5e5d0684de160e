//! Checks data files against their schemas, and reports that as a build is reported.

use std::time::Instant;

use super::Session;
use crate::build::{Options, Report};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::Glob;
use crate::schema::Reference;
use crate::validate::{self, Address, Sources};

pub struct Validation {
    /// Paths and globs, from the working folder.
    pub files: Vec<String>,
    /// The address of the schema for the files that state none.
    pub schema: Option<String>,
    pub references: Vec<Reference>,
}

impl Session {
    /// Each file counts as one of the report's targets.
    pub fn validate(&self, validation: &Validation) -> Result<Report> {
        let started = Instant::now();
        let Options { cwd, root, .. } = self.workspace.options();
        let Validation { files: patterns, schema, references } = validation;
        let results = self.read(|reader, caches| {
            let files =
                Glob::expand_all(reader, cwd, patterns).map_err(|fault| fault.with_kind(Kind::Fatal))?;
            if files.is_empty() {
                let message = format!("no file matches `{}`", patterns.join("`, `"));
                return Err(Diagnostic::new(Kind::Read, message));
            }
            let schema = schema.as_ref().map(|stated| Address::parse(stated, cwd, root)).transpose()?;
            let scripts = &validate::scripts()?;
            Ok(validate::check(&files, &Sources { reader, caches, root, scripts, references, schema }))
        })?;
        Ok(Report {
            targets: results.len(),
            failed: results.iter().filter(|found| found.iter().any(Diagnostic::is_error)).count(),
            // A fault in a schema is found once for each file that uses it, and is kept once.
            diagnostics: results.into_iter().flatten().flat_map(Diagnostic::split).collect(),
            elapsed: started.elapsed(),
            ..Report::default()
        })
    }
}

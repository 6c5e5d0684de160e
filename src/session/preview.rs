//! Builds that write nothing, for a front end that only wants their errors and warnings.
//!
//! Outputs go to a layer in memory. So a config that reads another's output sees what `generate` would give it,
//! and an edit costs only what it reaches, however many outputs on disk are outdated.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Session;
use crate::build::{Mode, Options, Outdated, Record};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Overlay, Volume};

/// Taking an output out of memory uncovers the file below it, which may make other configs stale.
const MAX_BUILDS: usize = 8;

pub struct Preview {
    pub session: Session,
    outputs: Overlay,
    /// The paths in `outputs`, by the config that made them.
    made: FxHashMap<PathBuf, FxHashSet<PathBuf>>,
    has_built: bool,
}

#[derive(Default)]
pub struct Findings {
    /// Every error that stands.
    pub errors: Vec<Diagnostic>,
    /// The warnings of each config that was rebuilt or is gone. Those of other configs are as before.
    pub warnings: FxHashMap<PathBuf, Vec<Diagnostic>>,
}

impl Preview {
    /// The store is read, for a quick start and to know which files are outputs. It is never written.
    pub fn new(options: Options, volume: impl Volume + 'static) -> Result<Self> {
        let outputs = Overlay::new(volume);
        let session = Session::new(Options { skips_programs: true, ..options }, outputs.clone())?;
        Ok(Self { session, outputs, made: FxHashMap::default(), has_built: false })
    }

    /// Builds what has been refreshed, or everything the first time. None if no config was affected.
    pub fn build(&mut self) -> Option<Findings> {
        let mut found = None;
        for _ in 0..MAX_BUILDS {
            let report = self.session.build(Mode::Test, &|_, _| {});
            if report.idle {
                break;
            }
            let Findings { errors, warnings } = found.get_or_insert_with(Findings::default);
            *errors = report.diagnostics.into_iter().filter(Diagnostic::is_error).collect();
            if !std::mem::replace(&mut self.has_built, true) {
                let records = self.session.records();
                warnings.extend(records.map(|(config, record)| (config.to_owned(), warnings_of(record))));
            }
            for config in &report.rebuilt {
                let record = self.session.workspace.record(config);
                warnings.insert(config.path().to_owned(), record.map(warnings_of).unwrap_or_default());
                self.drop_released(config.path());
            }
            report.outdated.iter().for_each(|output| self.keep(output));
            report.rebuilt.iter().for_each(|config| self.session.workspace.assume_owned(config));
        }
        found
    }

    fn keep(&mut self, Outdated { path, expected, .. }: &Outdated) {
        let Some(text) = expected else { return };
        self.outputs.insert(path.clone(), text.content.clone().into_bytes());
        if let Some(config) = self.session.workspace.assume_written(path) {
            self.made.entry(config.to_owned()).or_default().insert(path.clone());
        }
    }

    fn drop_released(&mut self, config: &Path) {
        let Some(made) = self.made.get_mut(config) else { return };
        let workspace = &mut self.session.workspace;
        let released: Vec<_> = made.extract_if(|output| workspace.has_released(config, output)).collect();
        for output in released {
            self.outputs.remove(&output);
            workspace.assume_removed(config, &output);
        }
    }
}

fn warnings_of(record: &Record) -> Vec<Diagnostic> {
    let all = record.diagnostics.iter().chain(record.targets.iter().flat_map(|target| target.diagnostics()));
    all.filter(|found| !found.is_error()).cloned().flat_map(Diagnostic::split).collect()
}

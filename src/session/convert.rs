//! One conversion that no config asks for.
//!
//! Its targets are planned and converted as a config's are. Unlike a build it keeps no record, follows no
//! chain of outputs, and may hand back the texts instead of writing them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Session;
use crate::build::{self, Caller, Job, Reason, Report};
use crate::config::{Config, Filename};
use crate::convert::Converted;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::has_default_banner;
use crate::files::{Aspect, Digest, Files, Reader, Text, paths};

/// The name, in the working folder, of the config that the arguments stand for. It is never on disk.
pub const ARGUMENTS: &str = "<arguments>.json";

/// The name of standard input in messages. Its `{name}` is `input`.
pub const STANDARD_INPUT: &str = "<input>";

pub struct Conversion {
    pub inputs: Vec<PathBuf>,
    /// The folder whose tree an output folder mirrors.
    pub folder: PathBuf,
    /// Other files that no output may replace.
    pub protected: Vec<PathBuf>,
    /// Whether to write the outputs, or to hand back their texts.
    pub writes: bool,
}

/// What one target made.
struct Output {
    converted: Converted,
    /// A file of the user's that it would destroy.
    foreign: Option<PathBuf>,
}

impl Session {
    /// Runs the instruction that the volume holds under the name [`ARGUMENTS`]. Also gives the texts that
    /// were not to be written.
    pub fn convert(&self, conversion: &Conversion) -> Result<(Report, Vec<String>)> {
        self.threads.install(|| {
            let started = Instant::now();
            let (mut report, mut texts) = (Report::default(), Vec::new());
            let reader = Reader::new(self.files());
            let mut outcomes = self.convert_targets(conversion, &reader, &mut report)?;

            let reads = reader.finish();
            let reader = Reader::new(self.files());
            let read =
                reads.iter().filter(|read| read.aspect == Aspect::Content).map(|read| read.node.path());
            let sources = read.chain(conversion.protected.iter().map(PathBuf::as_path));
            if conversion.writes
                && let Some(path) = overwritten_source(&reader, &outcomes, &conversion.inputs, sources)
            {
                outcomes = vec![Err(build::guard::is_its_own_input(&path).help("write to another file"))];
            }
            for outcome in outcomes {
                let delivered = outcome.and_then(|Output { converted, foreign }| {
                    foreign.map_or(Ok(()), |path| Err(build::guard::is_not_ours(&path)))?;
                    report.diagnostics.extend(converted.warnings);
                    for (path, text) in converted.files {
                        let path = reader.real_path(&path);
                        if !conversion.writes {
                            texts.push(text);
                        } else if reader.digest(&path) != Some(Digest::of_file(text.as_bytes())) {
                            build::guard::check(self.workspace.options(), &path)?;
                            build::write::replace(&path, &text, reader.kind(&path))?;
                            report.written.push(path.clone());
                        }
                        report.regenerated.insert(path, Reason::Unbuilt);
                    }
                    Ok(())
                });
                report.targets += 1;
                report.failed += usize::from(delivered.is_err());
                report.diagnostics.extend(delivered.err().into_iter().flat_map(Diagnostic::split));
            }
            report.elapsed = started.elapsed();
            Ok((report, texts))
        })
    }

    /// The files of each target, or why it failed. Warnings about the instruction go to the report.
    fn convert_targets(
        &self,
        conversion: &Conversion,
        reader: &Reader,
        report: &mut Report,
    ) -> Result<Vec<Result<Output>>> {
        let cwd = &self.workspace.options().cwd;
        let namesake = |filename: &Filename, input: &Path| namesake(filename, input, &conversion.folder, cwd);
        let planner = self.workspace.planner(Caller::CommandLine { namesake: &namesake });
        let config = Config::load(planner.configs, reader, &cwd.join(ARGUMENTS)).map_err(without_place)?;
        report.diagnostics.extend(config.warnings.iter().cloned().map(without_place));

        let mut faults = Vec::new();
        let converted = planner.with_jobs(&config, reader, &conversion.inputs, &mut faults, |jobs| {
            check_distinct(jobs)?;
            let convert = |job: &Job| -> Result<Output> {
                let converted = job.convert_once(&planner, reader)?;
                let foreign =
                    conversion.writes.then(|| foreign_file(job, &converted, self.files())).flatten();
                Ok(Output { converted, foreign })
            };
            Ok(jobs.par_iter().map(convert).collect::<Vec<_>>())
        });
        let (errors, warnings): (Vec<_>, Vec<_>) = faults.into_iter().partition(Diagnostic::is_error);
        report.diagnostics.extend(warnings);
        Ok(converted.map_or_else(
            |conflict| vec![Err(conflict)],
            |converted| errors.into_iter().map(Err).chain(converted).collect(),
        ))
    }
}

/// The path that an input's `{dir}` and `{name}` are taken from. A filename that starts with `{dir}` lies
/// beside the input. Any other mirrors the tree under `folder`.
fn namesake(filename: &Filename, input: &Path, folder: &Path, cwd: &Path) -> PathBuf {
    let is_piped = paths::stem(input) == STANDARD_INPUT;
    let input = if is_piped { input.with_file_name("input") } else { input.to_owned() };
    let is_beside = filename.as_str().trim_start_matches("./").starts_with("{dir}");
    if is_beside { input } else { cwd.join(input.strip_prefix(folder).unwrap_or(&input)) }
}

fn foreign_file(job: &Job, converted: &Converted, files: &Files) -> Option<PathBuf> {
    converted.files.iter().find_map(|(path, content)| {
        let text = Arc::new(Text::new(path.clone(), content.clone()));
        job.meets_foreign_file(files, &files.node(path), &text).then(|| path.clone())
    })
}

fn check_distinct(jobs: &[Job]) -> Result<()> {
    let mut claimed = FxHashSet::default();
    let mut outputs = jobs.iter().filter(|job| job.fault.is_none()).map(|job| &job.own.path);
    outputs.find(|path| !claimed.insert(*path)).map_or(Ok(()), |path| {
        let message = format!("two targets would be written to {}", path.display());
        Err(Diagnostic::new(Kind::Conflict, message).help("put `{dir}` and `{name}` in the output"))
    })
}

/// The first of the `inputs`, or of the other `sources`, that an output would replace.
fn overwritten_source<'p>(
    reader: &Reader,
    outcomes: &[Result<Output>],
    inputs: &[PathBuf],
    sources: impl Iterator<Item = &'p Path>,
) -> Option<PathBuf> {
    let inputs: FxHashSet<_> = inputs.iter().map(|input| reader.real_path(input)).collect();
    let sources: FxHashSet<_> = sources.map(|source| reader.real_path(source)).collect();
    outcomes.iter().flatten().flat_map(|output| &output.converted.files).find_map(|(path, text)| {
        let path = reader.real_path(path);
        // An input may import what an earlier run wrote. A custom banner proves nothing: it may be a licence.
        let is_ours = |old: Arc<Text>| old.content == *text || has_default_banner(&old.content);
        let is_source =
            sources.contains(&path) && reader.is_file(&path) && !reader.text(&path).is_ok_and(is_ours);
        (is_source || inputs.contains(&path)).then_some(path)
    })
}

/// A fault in the arguments has no line to show.
fn without_place(fault: Diagnostic) -> Diagnostic {
    let bare = Diagnostic::new(fault.kind, &fault.message);
    let bare = fault.help.iter().fold(bare, Diagnostic::help);
    if fault.is_error() { bare } else { bare.into_warning() }
}

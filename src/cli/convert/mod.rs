//! The `convert` command: one conversion, described by its arguments as a config would describe it.

mod inputs;
mod instruction;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde_json::Value;

use self::inputs::Inputs;
use self::instruction::Destination;
use super::arguments::Flags;
use super::terminal::Terminal;
use crate::build::{self, Reason, Report};
use crate::config::{self, Config, Rule};
use crate::convert::{Caches, Converted, Request, Sibling, Source, is_typescript};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{Format, types};
use crate::files::{Aspect, Digest, Disk, Files, Reader, Text, paths};
use crate::typescript::Defaults;

/// The config that the arguments stand for. No such file is read or written.
const CONFIG: &str = "<arguments>.json";

const EXAMPLES: &str = "\
Examples:
  schema-autogen convert user.ts --symbol User
  schema-autogen convert user.schema.json --output user.ts --set style.singleQuote=true
  schema-autogen convert schemas --output types
  schema-autogen convert openapi.yaml --output 'models/{symbol}.ts'
  cat user.schema.json | schema-autogen convert - --format validator";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files, globs or folders, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<String>,
    /// What to convert: a name, a pointer, * or /regex/ [default: * for TypeScript, else #]
    #[arg(long, short)]
    symbol: Vec<String>,
    #[arg(long, short, value_parser = parse_format, help = format_help())]
    format: Option<Format>,
    /// A file, a folder, or a filename with {symbol}, {dir} and {name} [default: standard output]
    #[arg(long, short, value_name = "PATH")]
    output: Option<String>,
    /// An option of the format, a schema setting, or name, indent, references, tsconfig or compilerOptions.KEY
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    set: Vec<(String, Value)>,
}

fn format_help() -> String {
    let names: Vec<_> = config::formats().into_iter().map(|(name, _)| name).collect();
    let default = "by the output's extension, else json for TypeScript and types for schemas";
    format!("One of {} [default: {default}]", names.join(", "))
}

fn parse_format(word: &str) -> Result<Format, serde_json::Error> {
    serde_json::from_value(word.into())
}

/// The value is JSON if it parses, and else text.
fn parse_setting(setting: &str) -> Result<(String, Value), &'static str> {
    let (key, value) =
        setting.split_once('=').filter(|(key, _)| !key.is_empty()).ok_or("expected KEY=VALUE")?;
    Ok((key.to_owned(), serde_json::from_str(value).unwrap_or_else(|_| value.into())))
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let (start, cwd) = (Instant::now(), terminal.cwd());
    let mut files = Files::new(Disk);
    let mut patterns = arguments.inputs.clone();
    if let Some(dash) = patterns.iter_mut().find(|pattern| *pattern == "-") {
        let text = inputs::standard_input(cwd)?;
        *dash = paths::relative(cwd, &text.path);
        files.plan(&files.node(&text.path), Some(Arc::new(text)));
    }
    let finder = Reader::new(&files);
    let output = arguments.output.as_deref().filter(|output| *output != "-");
    let path = cwd.join(CONFIG);
    let is_one_file = matches!(&patterns[..], [only] if finder.is_file(&paths::join(cwd, only)));
    let destination = output.map(|output| {
        let is_bare = Path::new(output).extension().is_none() && !output.contains('{');
        let is_folder = output.ends_with('/') || is_bare && !is_one_file || paths::join(cwd, output).is_dir();
        if is_folder { Destination::Folder(output) } else { Destination::File(output) }
    });
    let without_outputs =
        |is_code, found| instruction::without_outputs(&arguments, destination, is_code, cwd, found);
    let Inputs { files: inputs, folder, passed_over } =
        inputs::find(&finder, cwd, &patterns, without_outputs)?;
    let described =
        instruction::describe(&arguments, destination, inputs.iter().any(|input| is_typescript(input)));
    files.plan(&files.node(&path), Some(Arc::new(Text::new(path.clone(), described.to_string()))));
    let (reader, caches) = (Reader::new(&files), Caches::default());
    let config = Config::load(&config::Cache::default(), &reader, &path).map_err(unplaced)?;

    let mut report = Report::default();
    report.diagnostics.extend(config.warnings.iter().cloned().map(unplaced));
    // Whoever typed the path meant it, wherever it is.
    let options = build::Options { allow_outside: true, ..flags.build_options(cwd)? };
    let conversion = Conversion { config: &config, caches: &caches, reader: &reader, folder };
    let mut outcomes: Vec<_> = config.rules.iter().flat_map(|rule| conversion.run(rule, &inputs)).collect();
    let reads = reader.finish();
    let reader = Reader::new(&files);
    let read = reads.iter().filter(|read| read.aspect == Aspect::Content).map(|read| read.node.path());
    let sources = read.chain(passed_over.iter().map(PathBuf::as_path));
    if let Some(lost) = output.and_then(|_| lost_file(&reader, &outcomes, &inputs, sources)) {
        outcomes = vec![Err(build::guard::is_its_own_input(&lost).help("write to another file"))];
    }
    for outcome in outcomes {
        let delivered = outcome.and_then(|converted| {
            report.diagnostics.extend(converted.warnings);
            for (path, text) in converted.files {
                let path = reader.real_path(&path);
                if output.is_none() {
                    terminal.print(&text);
                } else if reader.digest(&path) != Some(Digest::of_file(text.as_bytes())) {
                    build::guard::check(&options, &path)?;
                    build::write::replace(&path, &text, reader.kind(&path))?;
                    report.written.push(path.clone());
                }
                report.regenerated.insert(path, Reason::Unbuilt);
            }
            Ok(())
        });
        report.targets += 1;
        report.failed += usize::from(delivered.is_err());
        report.diagnostics.extend(delivered.err());
    }
    report.elapsed = start.elapsed();
    if output.is_some() || report.failed > 0 {
        terminal.report(&report)
    } else {
        terminal.problems(&report)
    }
    // The process is about to end, which frees the documents faster than dropping them would.
    std::mem::forget(caches);
    Ok(report.exit_code())
}

/// The first of the `inputs`, or of the other `sources`, that would be written over.
fn lost_file<'p>(
    reader: &Reader,
    outcomes: &[Result<Converted>],
    inputs: &[PathBuf],
    sources: impl Iterator<Item = &'p Path>,
) -> Option<PathBuf> {
    let inputs: FxHashSet<_> = inputs.iter().map(|input| reader.real_path(input)).collect();
    let sources: FxHashSet<_> = sources.map(|source| reader.real_path(source)).collect();
    let banner = types::Options::default().banner_comment;
    outcomes.iter().flatten().flat_map(|converted| &converted.files).find_map(|(path, text)| {
        let path = reader.real_path(path);
        // An input may import what an earlier run wrote. A custom banner proves nothing: it may be a licence.
        let is_ours = |old: Arc<Text>| old.content == *text || old.content.starts_with(&banner);
        let is_source =
            sources.contains(&path) && reader.is_file(&path) && !reader.text(&path).is_ok_and(is_ours);
        (is_source || inputs.contains(&path)).then_some(path)
    })
}

/// A fault in the arguments has no line to show.
fn unplaced(fault: Diagnostic) -> Diagnostic {
    let bare = Diagnostic::new(fault.kind, &fault.message);
    let bare = fault.help.iter().fold(bare, Diagnostic::help);
    if fault.is_error() { bare } else { bare.into_warning() }
}

struct Conversion<'c> {
    config: &'c Config,
    caches: &'c Caches,
    reader: &'c Reader<'c>,
    /// What `{dir}` is relative to.
    folder: PathBuf,
}

impl Conversion<'_> {
    /// The files of each target, or why it failed.
    fn run(&self, rule: &Rule, inputs: &[PathBuf]) -> Vec<Result<Converted>> {
        let open = |inputs: Vec<PathBuf>| {
            let source = Source::open(self.caches, self.reader, &inputs, &self.config.settings)?;
            Ok((rule.select(&source)?, source, inputs))
        };
        let opened: Vec<Result<_>> = rule.input_sets(inputs).into_par_iter().map(open).collect();
        let (mut outcomes, mut siblings, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        for group in &opened {
            let Ok((symbols, source, inputs)) =
                group.as_ref().inspect_err(|&error| outcomes.push(Err(error.clone())))
            else {
                continue;
            };
            for symbols in symbols.chunks(if rule.filename.per_symbol() { 1 } else { usize::MAX }) {
                // `{dir}` is taken from the inputs' own folder, and the filename from the working one.
                let base = self.config.folder();
                let beside = inputs::namesake(&inputs[0]);
                let mirrored = base.join(beside.strip_prefix(&self.folder).unwrap_or(&beside));
                let is_beside = rule.filename.as_str().trim_start_matches("./").starts_with("{dir}");
                let path =
                    rule.filename.expand(base, if is_beside { &beside } else { &mirrored }, &symbols[0].name);
                siblings.push(Sibling { path, inputs: inputs.clone(), symbols: symbols.to_vec() });
                sources.push(source);
            }
        }
        let mut claimed = FxHashSet::default();
        if let Some(second) = siblings.iter().find(|sibling| !claimed.insert(&sibling.path)) {
            let message = format!("two targets would be written to {}", second.path.display());
            return vec![Err(
                Diagnostic::new(Kind::Conflict, message).help("put `{dir}` and `{name}` in the output")
            )];
        }
        if siblings.is_empty() && outcomes.is_empty() {
            let wanted = if rule.emitter.writes_operations() { "operation" } else { "symbol" };
            let message = format!("the inputs hold no {wanted} that `--symbol` matches");
            return vec![Err(Diagnostic::new(Kind::Generation, message))];
        }
        outcomes.par_extend(siblings.par_iter().zip(sources).map(|(own, source)| {
            let request = Request {
                symbols: &own.symbols,
                collection: rule.is_collection(&own.symbols),
                path: &own.path,
                emitter: &rule.emitter,
                indent: rule.indent,
                through: &[],
                base: self.config.folder(),
                defaults: Defaults::Sound,
                siblings: if rule.filename.has_placeholder() { &siblings } else { &[] },
            };
            let reader = self.reader.fork();
            let converted = source.convert(&request, &reader);
            self.reader.adopt(&reader.finish());
            converted
        }));
        outcomes
    }
}

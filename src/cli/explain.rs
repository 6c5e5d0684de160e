//! `explain`: why an output is stale, and what it depends on.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::Flags;
use super::graph::{format_name, survey};
use super::render::printable;
use super::style::{DIM, FAILURE, SUCCESS};
use super::terminal::Terminal;
use crate::build::{Reason, Record, Report, Target};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Aspect, Node, paths};
use crate::session::Session;

#[derive(clap::Args)]
pub struct Arguments {
    /// A file that a config writes
    output: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Fresh,
    Outdated,
    Failed,
}

/// The target that is being explained, and the build that examined it.
struct Subject<'a> {
    session: &'a Session,
    report: &'a Report,
    config: &'a Path,
    record: &'a Record,
    target: &'a Target,
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let wanted = paths::join(terminal.cwd(), &arguments.output);
    let mut options = flags.build_options(terminal.cwd())?;
    loop {
        let root = (options.cwd != options.root).then(|| options.root.clone());
        let (session, report) = survey(options, terminal)?;
        let output = session.files().real(&session.files().node(&wanted));
        if let Some(subject) = Subject::find(&session, &report, &output) {
            subject.show(&output, terminal);
            return Ok(0);
        }
        // The config may be above the working folder.
        let Some(root) = root else { return Err(unclaimed(&wanted, &session, &report, terminal)) };
        options = flags.build_options(terminal.cwd())?;
        options.cwd = root;
    }
}

fn unclaimed(wanted: &Path, session: &Session, report: &Report, terminal: &Terminal) -> Diagnostic {
    let outputs = session.records().flat_map(|(_, record)| record.outputs());
    let outputs: Vec<String> = outputs.map(|output| terminal.relative(output.node.path())).collect();
    let help = match report.failed {
        0 => "`schema-autogen graph` lists the outputs",
        _ => "its config may be one that fails: `schema-autogen test` shows those",
    };
    Diagnostic::new(Kind::Fatal, format!("{} is not the output of any target", wanted.display()))
        .help(help)
        .suggest(&terminal.relative(wanted), outputs.iter().map(String::as_str))
}

impl<'a> Subject<'a> {
    fn find(session: &'a Session, report: &'a Report, output: &Node) -> Option<Self> {
        session.records().find_map(|(config, record)| {
            let target = record.targets.iter().find(|it| it.outputs.iter().any(|it| it.node == *output))?;
            Some(Self { session, report, config, record, target })
        })
    }

    fn show(&self, output: &Node, terminal: &Terminal) {
        let (state, changed, sources) = (self.state(output), self.changed(), self.sources());
        let reason = (state == State::Outdated).then(|| self.reason(output, &changed, terminal));
        let parents = self.record.layers.iter().skip(1).map(Node::path);
        terminal.event(|| {
            let dependency = |(path, names): (&PathBuf, _)| {
                json!({ "path": terminal.relative(path), "declarations": names })
            };
            json!({
                "event": "explained",
                "path": terminal.relative(output.path()),
                "state": state.name(),
                "reason": reason,
                "changed": Vec::from_iter(changed.iter().map(|path| terminal.relative(path))),
                "config": terminal.relative(self.config),
                "extends": Vec::from_iter(parents.clone().map(|path| terminal.relative(path))),
                "symbols": self.target.symbols,
                "format": self.target.format,
                "dependencies": Vec::from_iter(sources.iter().map(dependency)),
            })
        });

        let row = |title: &str, text: &str| {
            terminal.status(&format!("  {DIM}{title:<8}{DIM:#} {}", printable(text)))
        };
        let (style, verdict) = match state {
            State::Fresh => (SUCCESS, "is up to date"),
            State::Outdated => (FAILURE, "is outdated"),
            State::Failed => (FAILURE, "cannot be built"),
        };
        let reason = reason.map(|reason| format!(": {}", printable(&reason))).unwrap_or_default();
        terminal.status(&format!("{} {style}{verdict}{style:#}{reason}\n", terminal.show(output.path())));
        row("symbol", &self.target.symbols.join(", "));
        row("format", &format_name(self.target));
        row("config", &terminal.relative(self.config));
        parents.for_each(|parent| row("extends", &terminal.relative(parent)));
        terminal.status("\nIt depends on:");
        for (path, names) in &sources {
            let names = if names.is_empty() { String::new() } else { format!(": {}", names.join(", ")) };
            let mark = if changed.contains(&path.as_path()) { " (changed)" } else { "" };
            terminal.status(&format!(
                "  {}{FAILURE}{mark}{FAILURE:#}{}",
                terminal.show(path),
                printable(&names)
            ));
        }
        self.errors(output).for_each(|error| terminal.diagnostic(error));
    }

    fn state(&self, output: &Node) -> State {
        if self.errors(output).next().is_some() {
            State::Failed
        } else if self.report.outdated.iter().any(|outdated| outdated.path == output.path()) {
            State::Outdated
        } else {
            State::Fresh
        }
    }

    /// The target's own, or else the conflict or the cycle that blocks its output.
    fn errors(&self, output: &Node) -> impl Iterator<Item = &Diagnostic> {
        let own = self.target.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
        let name = output.path().display().to_string();
        let is_about_it = move |error: &&Diagnostic| {
            matches!(error.kind, Kind::Conflict | Kind::InvalidConfig)
                && format!("{} ", error.message).contains(&format!("{name} "))
        };
        own.or_else(|| self.report.diagnostics.iter().find(is_about_it)).into_iter()
    }

    /// Each file that the output is made from, with the declarations in it that the output uses.
    fn sources(&self) -> BTreeMap<PathBuf, Vec<&str>> {
        let files = self.session.files();
        let sources = self.target.sources(files).into_iter().map(|node| (node.path().to_owned(), Vec::new()));
        let mut sources: BTreeMap<_, _> = sources.collect();
        for (file, names) in self.target.evidence().iter().flat_map(|evidence| &evidence.declarations) {
            sources.insert(files.real(file).path().to_owned(), names.split(", ").collect());
        }
        sources
    }

    /// What has changed since the output was built, or is itself outdated: the likeliest causes only.
    fn changed(&self) -> Vec<&'a Path> {
        let has_changed = |node: &&Node| {
            self.report.changed.contains(node.path())
                || self.report.outdated.iter().any(|outdated| outdated.path == node.path())
        };
        let (files, layers) = (self.session.files(), &self.record.layers);
        let sources = self.target.sources(files);
        let read = |aspects: &[Aspect]| -> Vec<&'a Node> {
            let reads = self.record.reads.iter().filter(|read| aspects.contains(&read.aspect));
            reads.map(|read| &read.node).filter(has_changed).collect()
        };
        let (own, others): (Vec<_>, Vec<_>) =
            read(&[Aspect::Content]).into_iter().partition(|node| sources.contains(&files.real(node)));
        let configs = layers.iter().filter(has_changed).collect();
        let moved =
            read(&[Aspect::Kind, Aspect::Listing, Aspect::RealPath, Aspect::Ambient, Aspect::Imports]);
        let suspects = match self.report.regenerated.get(self.target.node().path()) {
            Some(Reason::Config) => [configs, moved, own, others],
            Some(Reason::File(_) | Reason::Declaration) => [own, others, moved, configs],
            _ => return Vec::new(),
        };
        let mut changed: Vec<_> = suspects
            .into_iter()
            .find(|nodes| !nodes.is_empty())
            .into_iter()
            .flatten()
            .map(Node::path)
            .collect();
        changed.sort();
        changed.dedup();
        changed
    }

    fn reason(&self, output: &Node, changed: &[&Path], terminal: &Terminal) -> String {
        let changed = Vec::from_iter(changed.iter().map(|path| terminal.relative(path))).join(", ");
        let is_missing = self.session.files().stored_digest(output).is_none();
        match self.report.regenerated.get(self.target.node().path()) {
            _ if is_missing => "it is missing".to_owned(),
            Some(Reason::OutputEdited | Reason::OutputMissing) => {
                "it was edited after it was written".to_owned()
            }
            Some(Reason::Config) if changed.is_empty() => "its settings or its inputs changed".to_owned(),
            Some(Reason::Config) => format!("its settings or its inputs changed, in {changed}"),
            Some(Reason::File(path)) if changed.is_empty() => format!("{} changed", terminal.relative(path)),
            Some(Reason::File(_)) => format!("{changed} changed"),
            Some(Reason::Declaration) if changed.is_empty() => {
                "a declaration that it uses changed".to_owned()
            }
            Some(Reason::Declaration) => format!("a declaration that it uses changed, in {changed}"),
            Some(Reason::Unbuilt) | None => {
                "it differs from what its inputs give, and the store has no record of its last build"
                    .to_owned()
            }
        }
    }
}

impl State {
    fn name(self) -> &'static str {
        match self {
            Self::Fresh => "fresh",
            Self::Outdated => "outdated",
            Self::Failed => "failed",
        }
    }
}

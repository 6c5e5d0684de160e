//! `graph`: which files each output is made from, for people, drawing tools and task runners.

use std::collections::BTreeSet;
use std::fmt::Write;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::arguments::Flags;
use super::progress::with_progress;
use super::terminal::Terminal;
use crate::build::{Mode, Options, Report, Target};
use crate::diagnostic::Result;
use crate::files::{Aspect, Disk, FileKind, Node};
use crate::session::Session;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the graph
    #[arg(long, value_enum, default_value_t = Notation::Json)]
    format: Notation,
    /// List the files that a build here reads and writes, for a task runner's cache
    #[arg(long, conflicts_with = "format")]
    inputs: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Notation {
    Json,
    Dot,
    Mermaid,
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let (session, mut report) = survey(flags.build_options(terminal.cwd())?, terminal)?;
    let print = |value: Value| if flags.json { format!("{value}\n") } else { format!("{value:#}\n") };
    terminal.print(&match arguments.format {
        _ if arguments.inputs => print(files(&session, terminal)),
        Notation::Json => print(targets(&session, terminal)),
        Notation::Dot => Drawing::of(&session, terminal).dot(),
        Notation::Mermaid => Drawing::of(&session, terminal).mermaid(),
    });
    // An outdated output is no fault of the graph, but a target that fails may leave a hole in it.
    report.outdated.clear();
    terminal.problems(&report);
    Ok(report.exit_code())
}

/// The graph as it would be after a build. Nothing is written, to the store either.
pub fn survey(options: Options, terminal: &Terminal) -> Result<(Session, Report)> {
    let mut session = Session::new(options, Disk)?;
    let report = with_progress(terminal, |progress| session.build(Mode::Test, progress));
    Ok((session, report))
}

pub fn format_name(target: &Target) -> String {
    json!(target.format).as_str().unwrap_or_default().to_owned()
}

fn targets(session: &Session, terminal: &Terminal) -> Value {
    let names = |nodes: &[Node]| Vec::from_iter(nodes.iter().map(|node| terminal.relative(node.path())));
    let mut targets = Vec::new();
    for (config, record) in session.records() {
        targets.extend(record.targets.iter().map(|target| {
            json!({
                "outputs": names(&Vec::from_iter(target.outputs.iter().map(|output| output.node.clone()))),
                "format": target.format,
                "symbols": target.symbols,
                "config": terminal.relative(config),
                "extends": names(record.layers.get(1..).unwrap_or_default()),
                "inputs": names(&target.inputs),
                "dependencies": names(&target.sources(session.files())),
            })
        }));
    }
    json!({ "targets": targets })
}

/// `folders` are those whose listings matter: a new file in one of them may become an input. Installed
/// packages are left out, because task runners go by the lock file for those.
fn files(session: &Session, terminal: &Terminal) -> Value {
    let files = session.files();
    let [mut inputs, mut folders, mut outputs] = [(); 3].map(|()| BTreeSet::new());
    for (_, record) in session.records() {
        outputs.extend(record.outputs().map(|output| terminal.relative(output.node.path())));
        for read in record.reads.iter() {
            let found = match (read.aspect, files.kind(&read.node)) {
                (Aspect::Content, Some(FileKind::File)) => &mut inputs,
                (Aspect::Listing | Aspect::Ambient | Aspect::Imports, Some(FileKind::Folder)) => &mut folders,
                _ => continue,
            };
            let name = terminal.relative(files.real(&read.node).path());
            found.extend((!name.split('/').any(|part| part == "node_modules")).then_some(name));
        }
    }
    json!({ "inputs": &inputs - &outputs, "folders": folders, "outputs": outputs })
}

/// Files, and the arrows between them.
#[derive(Default)]
struct Drawing {
    files: IndexSet<String>,
    outputs: BTreeSet<usize>,
    /// From, to, and whether it comes from a config.
    arrows: BTreeSet<(usize, usize, bool)>,
}

impl Drawing {
    fn of(session: &Session, terminal: &Terminal) -> Self {
        let Self { mut files, mut outputs, mut arrows } = Self::default();
        let mut id = |node: &Node| files.insert_full(terminal.show(node.path())).0;
        for (_, record) in session.records() {
            let Some((config, parents)) = record.layers.split_first() else { continue };
            arrows.extend(parents.iter().map(|parent| (id(parent), id(config), true)));
            for target in &record.targets {
                let sources: Vec<usize> = target.sources(session.files()).iter().map(&mut id).collect();
                for output in &target.outputs {
                    let output = id(&output.node);
                    outputs.insert(output);
                    arrows.insert((id(config), output, true));
                    arrows.extend(sources.iter().map(|source| (*source, output, false)));
                }
            }
        }
        Self { files, outputs, arrows }
    }

    fn dot(&self) -> String {
        let name = |id: usize| format!("\"{}\"", self.files[id].replace('\\', "\\\\").replace('"', "\\\""));
        let mut text = String::from("digraph outputs {\n  rankdir=LR;\n  node [shape=box];\n");
        for output in &self.outputs {
            let _ = writeln!(text, "  {} [style=rounded];", name(*output));
        }
        for (from, to, is_config) in &self.arrows {
            let style = if *is_config { " [style=dashed]" } else { "" };
            let _ = writeln!(text, "  {} -> {}{style};", name(*from), name(*to));
        }
        text + "}\n"
    }

    fn mermaid(&self) -> String {
        let escape = |character: char| match character {
            '"' | '#' | '&' | '<' | '>' | '`' | '*' | '\n' => format!("#{};", u32::from(character)),
            _ => character.to_string(),
        };
        let mut text = String::from("flowchart LR\n");
        for (id, file) in self.files.iter().enumerate() {
            let label: String = file.chars().map(escape).collect();
            let (open, close) = if self.outputs.contains(&id) { ('(', ')') } else { ('[', ']') };
            let _ = writeln!(text, "  n{id}{open}\"{label}\"{close}");
        }
        for (from, to, is_config) in &self.arrows {
            let _ = writeln!(text, "  n{from} {} n{to}", if *is_config { "-.->" } else { "-->" });
        }
        text
    }
}

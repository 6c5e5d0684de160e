//! The `diff` command: which changes break whom.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use anstyle::{AnsiColor, Style};
use serde_json::json;

use super::arguments::{Flags, workspace_root};
use super::render;
use super::style::{DIM, FAILURE, SUCCESS};
use super::terminal::{Terminal, count};
use crate::config::Role;
use crate::convert::Selector;
use crate::diagnostic::{Diagnostic, Kind, Place, Result};
use crate::diff::{Change, Options, Verdict};
use crate::files::{Disk, paths};
use crate::git::{Git, Index, Staged, Untracked};
use crate::session::{Session, Unbuilt, Version};

const EXAMPLES: &str = "\
Examples:
  schema-autogen diff                        what the uncommitted edits break
  schema-autogen diff main --as input        whether data that main accepts is still accepted
  schema-autogen diff old.yaml new.yaml      two schemas, API documents or TypeScript files

The exit code is 0 if all is compatible, 13 if anything is breaking, and else 14 if anything is unknown.";

/// A longer example is cut short for people. `--json` gives all of it.
const LONGEST_EXAMPLE: usize = 2000;
const WARNING: Style = AnsiColor::Yellow.on_default();

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A git revision, or the old one of two files
    #[arg(value_name = "REV|OLD", default_value = "HEAD")]
    old: String,
    /// The new one of two files
    new: Option<String>,
    /// What the values are used as, where a config does not say
    #[arg(long = "as", value_enum, default_value_t, value_name = "ROLE")]
    role: Role,
    /// Take values to hold any key that their schema allows, not only those that it declares
    #[arg(long)]
    strict: bool,
    /// Take `format` for a remark that refuses no value
    #[arg(long)]
    no_formats: bool,
    /// What to compare in two files: a name, `*`, a /regex/ or a JSON pointer
    #[arg(long, requires = "new")]
    symbol: Vec<String>,
    /// Print a summary for a pull request
    #[arg(long)]
    markdown: bool,
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    if arguments.markdown && flags.json {
        return Err(Diagnostic::new(Kind::Fatal, "`--markdown` cannot be used with `--json`"));
    }
    let options =
        Options { role: arguments.role, is_strict: arguments.strict, checks_formats: !arguments.no_formats };
    let changes = match &arguments.new {
        Some(new) => {
            let files = [&arguments.old, new].map(|file| paths::join(terminal.cwd(), file));
            let selectors: Vec<_> =
                arguments.symbol.iter().map(|it| Selector::parse(it)).collect::<Result<_>>()?;
            Session::new(flags.build_options(terminal.cwd())?, Disk)?
                .changes_between(&files, &selectors, options)?
        }
        None => since(&arguments.old, options, flags, terminal)?,
    };
    for change in &changes {
        terminal.event(|| event(change, terminal));
        match change.verdict {
            Verdict::Compatible if arguments.markdown => {}
            Verdict::Compatible => terminal.status(&line(change, terminal)),
            _ if arguments.markdown || flags.json => terminal.annotate(&as_diagnostic(change)),
            _ => {
                terminal.show_styled(&in_full(change, terminal.cwd()));
                terminal.annotate(&as_diagnostic(change));
            }
        }
    }
    let worst = changes.iter().map(|change| change.verdict).max().unwrap_or(Verdict::Compatible);
    match arguments.markdown {
        true => terminal.print(&markdown(&changes, terminal)),
        false => terminal.status(&format!("{0}{1}{0:#}", style(worst), summary(&changes))),
    }
    Ok(match worst {
        Verdict::Compatible => 0,
        Verdict::Breaking => 13,
        Verdict::Unknown => 14,
    })
}

/// The changes from a revision to the working tree.
fn since(revision: &str, options: Options, flags: &Flags, terminal: &Terminal) -> Result<Vec<Change>> {
    let git = Git::new(workspace_root(terminal.cwd()));
    let commit =
        git.commit_named(revision).map_err(|error| match terminal.cwd().join(revision).is_file() {
            true => error.help("to compare two files, name both"),
            false => error,
        })?;
    let index = Arc::new(Index::at_commit(git, commit));
    let build_options = || flags.build_options(terminal.cwd());
    let discovery = build_options()?.discovery;
    let volume = Staged::new(&index, Untracked::Hidden, move |name| discovery.names_a_config(name));
    let (mut old, mut new) = (Version::new(build_options()?, volume)?, Version::new(build_options()?, Disk)?);
    // Git lists the revision's files while the working tree is read.
    let changes = std::thread::scope(|scope| {
        scope.spawn(|| index.check());
        new.changes_since(&mut old, options)
    });
    old.leak();
    new.leak();
    index.check()?;
    let no_config = || {
        Diagnostic::new(Kind::Fatal, format!("there is no config here, nor at `{revision}`"))
            .help("`schema-autogen init` writes one, and `schema-autogen diff OLD NEW` needs none")
    };
    changes.ok_or_else(no_config)?.map_err(|Unbuilt { old, new }| {
        let (faults, side) = if new.is_empty() {
            (old, format!("`{revision}`"))
        } else {
            (new, "the working tree".to_owned())
        };
        faults.iter().for_each(|fault| terminal.diagnostic(fault));
        Diagnostic::new(Kind::Generation, format!("nothing was compared, because {side} does not build"))
    })
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Compatible => "compatible",
        Verdict::Unknown => "unknown",
        Verdict::Breaking => "breaking",
    }
}

fn style(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Compatible => SUCCESS,
        Verdict::Unknown => WARNING,
        Verdict::Breaking => FAILURE,
    }
}

fn summary(changes: &[Change]) -> String {
    let counts =
        [Verdict::Breaking, Verdict::Unknown, Verdict::Compatible].into_iter().filter_map(|verdict| {
            let number = changes.iter().filter(|change| change.verdict == verdict).count();
            (number > 0).then(|| format!("{number} {}", word(verdict)))
        });
    match changes.len() {
        0 => "no changes".to_owned(),
        all => format!("{}: {}", count(all, "change"), counts.collect::<Vec<_>>().join(", ")),
    }
}

fn event(change: &Change, terminal: &Terminal) -> serde_json::Value {
    let location = if let Place::Line(location) = &change.place { Some(location) } else { None };
    let mut event = json!({
        "event": "change",
        "verdict": word(change.verdict),
        "symbol": change.symbol,
        "pointer": change.pointer,
        "message": change.message,
        "path": as_diagnostic(change).path().map(|path| terminal.relative(path)),
        "line": location.map(|location| location.line),
        "column": location.map(|location| location.column),
    });
    // `null` is a possible example, so a change without one has no such key.
    if let Some(example) = &change.example {
        event["example"] = example.clone();
    }
    event
}

/// For the code that shows a line of a file, and that annotates it on GitHub.
fn as_diagnostic(change: &Change) -> Diagnostic {
    let diagnostic = Diagnostic::new(Kind::Generation, &change.message);
    let diagnostic = if change.verdict == Verdict::Breaking { diagnostic } else { diagnostic.into_warning() };
    let diagnostic = match &change.place {
        Place::Line(location) => diagnostic.at(location.clone()),
        Place::File(path) => diagnostic.in_file(path),
        Place::Nowhere => diagnostic,
    };
    if change.route.is_empty() {
        diagnostic
    } else {
        diagnostic.label(format!("reached through {}", change.route))
    }
}

fn example(change: &Change) -> Option<String> {
    let mut text = change.example.as_ref()?.to_string();
    if text.len() > LONGEST_EXAMPLE {
        text.truncate(text.floor_char_boundary(LONGEST_EXAMPLE));
        text.push('…');
    }
    Some(text)
}

fn in_full(change: &Change, cwd: &Path) -> String {
    let mut text = render::headed(word(change.verdict), &as_diagnostic(change), cwd);
    text.extend(
        example(change).map(|example| format!("{DIM}example{DIM:#}: {}\n", render::printable(&example))),
    );
    text + "\n"
}

fn place(change: &Change, terminal: &Terminal) -> String {
    match &change.place {
        Place::Line(location) => format!("{}:{}", terminal.relative(&location.path), location.line),
        Place::File(path) => terminal.relative(path),
        Place::Nowhere => String::new(),
    }
}

fn line(change: &Change, terminal: &Terminal) -> String {
    let parts = [change.route.clone(), place(change, terminal)].into_iter().filter(|it| !it.is_empty());
    let (message, place) = (render::printable(&change.message), parts.collect::<Vec<_>>().join(", "));
    format!("{SUCCESS}compatible{SUCCESS:#}: {message} {DIM}({}){DIM:#}", render::printable(&place))
}

fn markdown(changes: &[Change], terminal: &Terminal) -> String {
    let mut text = format!("### Schema changes\n\n{}\n", summary(changes));
    if !changes.is_empty() {
        text.push_str("\n| Verdict | Symbol | Change | Where | Example |\n|---|---|---|---|---|\n");
    }
    for change in changes.iter().rev() {
        let bold = if change.verdict == Verdict::Breaking { "**" } else { "" };
        let cells = [
            change.symbol.clone(),
            change.message.clone(),
            place(change, terminal),
            example(change).unwrap_or_default(),
        ];
        let _ = writeln!(
            text,
            "| {bold}{}{bold} | {} |",
            word(change.verdict),
            cells.map(|it| cell(&it)).join(" | ")
        );
    }
    text
}

/// Text from a schema as a code span in a table, where it can be no link, mention or markup.
fn cell(text: &str) -> String {
    let longest_run = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let (fence, text) =
        ("`".repeat(longest_run + 1), text.replace(char::is_control, " ").replace('|', "\\|"));
    let padding = if longest_run > 0 { " " } else { "" };
    if text.is_empty() { text } else { format!("{fence}{padding}{text}{padding}{fence}") }
}

//! The `init` command: a first config for a package, or for each package of a workspace.
//!
//! If the project's scripts call other generators, the configs replace those calls. Otherwise they ask for a
//! schema of each exported type.

mod exports;
mod layout;
mod migrate;
mod scripts;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::arguments::Flags;
use super::style::{DIM, NOTICE};
use super::terminal::Terminal;
use crate::config;
use crate::convert::Caches;
use crate::data::{Indent, to_json, to_yaml};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Disk, Reader, paths};
use crate::session::Session;
use exports::Exports;
use scripts::Migration;

const CONFIG: &str = ".schema.autogen.yaml";
/// Not a name that configs are found by: it only holds what they inherit.
const BASE: &str = "schema-autogen.base.yaml";
const INSTALLED_SCHEMA: &str = "node_modules/schema-autogen/config.schema.json";

/// How many of the types that a package's config leaves out are explained, without `--verbose`.
const MOST_FAULTS: usize = 3;

/// What ends a config that has no symbol yet.
const STARTER: &str = "  # input: src/index.ts\n  # symbol: \"*\"\n  # output: schemas/{symbol}.json\n";

#[derive(clap::Args)]
#[command(after_help = "Example:\n  schema-autogen init && schema-autogen generate")]
pub struct Arguments {
    /// Write nothing, and print the JSON Schema of configs, for an editor
    #[arg(long)]
    print_schema: bool,
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    if arguments.print_schema {
        terminal.print(&to_json(&config::json_schema(), Indent::default()));
        return Ok(0);
    }
    let session = Session::new(flags.build_options(terminal.cwd())?, Disk)?;
    session.read(|reader, caches| write_configs(reader, caches, flags, terminal))
}

fn write_configs(reader: &Reader, caches: &Caches, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let cwd = terminal.cwd();
    let options = flags.build_options(cwd)?;
    let existing = options.discovery.find(reader, &options.root, cwd);

    let members = layout::workspace_members(reader, cwd)?;
    let is_workspace = !members.is_empty();
    let mut packages: Vec<_> = [cwd.to_owned()].into_iter().chain(members).collect();
    let author = Author { reader, terminal };

    let mut migrations = Vec::new();
    packages.retain(|package| match Migration::of(reader, &options.root, package) {
        Ok(migration) => {
            migrations.extend(migration.map(|migration| (package.clone(), migration)));
            true
        }
        Err(error) => {
            terminal.diagnostic(&error.into_warning());
            false
        }
    });
    if !migrations.is_empty() {
        let owner = |config: &PathBuf| packages.iter().rfind(|package| config.starts_with(package));
        let configured: FxHashSet<_> = existing.iter().filter_map(owner).collect();
        migrations.retain(|(package, _)| !configured.contains(package));
        return migrate(&author, &migrations, existing.first());
    }

    // The root of a workspace is searched only if it has sources of its own.
    packages.retain(|folder| !is_workspace || folder != cwd || reader.is_folder(&cwd.join("src")));
    packages.retain(|folder| !existing.iter().any(|config| config.starts_with(folder)));
    let search = |folder: &PathBuf| Exports::of(caches, &reader.fork(), folder);
    let mut found = Vec::new();
    for exports in packages.par_iter().map(search).collect::<Vec<_>>() {
        found.extend(exports.unwrap_or_else(|error| {
            terminal.diagnostic(&error.into_warning());
            None
        }));
    }
    if let (Some(config), []) = (existing.first(), &found[..]) {
        return Err(has_config(config));
    }

    let bases = cwd.ancestors().take_while(|folder| folder.starts_with(&options.root));
    let mut base = bases.map(|folder| folder.join(BASE)).find(|path| reader.is_file(path));
    if base.is_none() && is_workspace && !found.is_empty() {
        let text = to_yaml(&json!({ "instruction": exports::settings() }), Indent::default());
        author.write(base.insert(cwd.join(BASE)), &text, "what every package inherits")?;
    }
    for exports in &found {
        let text = config_text(&exports.folder, base.as_deref(), targets(reader, exports));
        author.write(&exports.folder.join(CONFIG), &text, &exports.summary())?;
        let most = if flags.verbose { usize::MAX } else { MOST_FAULTS };
        exports.faults.iter().take(most).for_each(|fault| terminal.diagnostic(fault));
        if exports.faults.len() > most {
            terminal.status(&format!("{DIM}… and {} more left out{DIM:#}", exports.faults.len() - most));
        }
    }
    author.finish(found.is_empty().then_some("no exported type was found"))
}

/// `existing` is one of the configs that the project has already.
fn migrate(author: &Author, migrations: &[(PathBuf, Migration)], existing: Option<&PathBuf>) -> Result<u8> {
    for (package, migration) in migrations {
        migrate::write_configs(author, package, migration)?;
    }
    migrations.iter().for_each(|(package, migration)| migrate::report(author.terminal, package, migration));
    match (migrations.iter().all(|(_, migration)| migration.targets.is_empty()), existing) {
        (true, Some(config)) => Err(has_config(config)),
        (is_empty, _) => author.finish(is_empty.then_some("no script could be migrated")),
    }
}

fn has_config(config: &Path) -> Diagnostic {
    Diagnostic::new(Kind::Fatal, format!("there is a config already: {}", config.display()))
        .help("nothing was written. `schema-autogen generate` runs it")
}

/// A list as a config states it.
fn one_or_many(items: &[String]) -> Value {
    if let [one] = items { json!(one) } else { json!(items) }
}

const NEXT_STEPS: &str = "  schema-autogen generate        write the outputs
  schema-autogen watch           keep them fresh while you work
  schema-autogen hook install    stop a commit that would leave them outdated";

/// The `input`, `symbol` and `output` of a package's config.
fn targets(reader: &Reader, exports: &Exports) -> Value {
    // A folder of its own, so that the first `generate` replaces nothing either.
    let numbered = (2..).map(|number| format!("generated-schemas-{number}"));
    let folder = (["schemas".to_owned(), "generated-schemas".to_owned()].into_iter().chain(numbered))
        .find(|name| reader.kind(&exports.folder.join(name)).is_none());
    json!({
        "input": one_or_many(&exports.inputs),
        "symbol": if exports.is_everything() { json!("*") } else { one_or_many(&exports.symbols) },
        "output": format!("{}/{{symbol}}.json", folder.unwrap_or_default()),
    })
}

fn config_text(folder: &Path, base: Option<&Path>, targets: Value) -> String {
    let config = match base {
        Some(base) => json!({ "extends": paths::relative(folder, base), "instruction": targets }),
        None => {
            let mut instruction = exports::settings();
            instruction.extend(targets.as_object().cloned().unwrap_or_default());
            json!({ "instruction": instruction })
        }
    };
    to_yaml(&config, Indent::default())
}

struct Author<'a> {
    reader: &'a Reader<'a>,
    terminal: &'a Terminal,
}

impl Author<'_> {
    /// Says what to do next. If there is a reason why no target was written, writes a config to fill in.
    fn finish(&self, why_no_target: Option<&str>) -> Result<u8> {
        let terminal = self.terminal;
        if let Some(reason) = why_no_target {
            let text = config_text(terminal.cwd(), None, json!({})) + STARTER;
            self.write(&terminal.cwd().join(CONFIG), &text, &format!("settings alone: {reason}"))?;
            terminal.status("\nName your types in its last three lines. Then:");
        } else {
            terminal.status("\nNext:");
        }
        terminal.status(NEXT_STEPS);
        Ok(0)
    }

    /// Makes a new file, which points editors at the npm package's schema if that is installed.
    fn write(&self, path: &Path, text: &str, summary: &str) -> Result<()> {
        let folder = paths::folder(path);
        let schema =
            folder.ancestors().map(|it| it.join(INSTALLED_SCHEMA)).find(|it| self.reader.is_file(it));
        let hint =
            schema.map(|it| format!("# yaml-language-server: $schema={}\n", paths::relative(folder, &it)));
        let content = hint.unwrap_or_default() + text;
        File::create_new(path).and_then(|mut file| file.write_all(content.as_bytes())).map_err(|error| {
            Diagnostic::new(Kind::Write, format!("cannot write {}: {error}", path.display()))
        })?;
        self.terminal.event(|| json!({ "event": "written", "path": self.terminal.relative(path) }));
        let (path, summary) = (self.terminal.show(path), super::render::printable(summary));
        self.terminal.status(&format!("{NOTICE}written{NOTICE:#} {path} {DIM}({summary}){DIM:#}"));
        Ok(())
    }
}

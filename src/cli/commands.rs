//! The commands, and the module that runs each.

use std::path::PathBuf;

use clap::builder::FalseyValueParser;
use clap::{Args, CommandFactory, Parser, Subcommand};

use super::arguments::Flags;
use super::terminal::Terminal;
use super::{
    build, changes, convert, explain, graph, hook, init, lsp, parent, signals, staged, validate, watch,
};
use crate::build::Mode;
use crate::diagnostic::{Diagnostic, Kind, Result};

const EXAMPLES: &str = "\
Examples:
  schema-autogen init                    write a first config for this project
  schema-autogen generate                write the outputs that are stale
  schema-autogen watch                   keep doing so on every change
  schema-autogen test                    fail if an output is outdated, as in CI
  schema-autogen hook install            run that test before each commit
  schema-autogen convert user.ts --symbol User
                                         print one type's JSON Schema";

/// Keeps TypeScript types, JSON Schemas, validators, OpenAPI documents and API clients in step.
#[derive(Parser)]
#[command(name = "schema-autogen", version, after_help = EXAMPLES, subcommand_precedence_over_arg = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the outputs that are stale
    Generate {
        /// Regenerate every target, whatever the store says
        #[arg(long, env = "SCHEMA_AUTOGEN_FORCE", value_parser = FalseyValueParser::new())]
        force: bool,
        /// Build from what git would commit, and stage the outputs; the working tree is left alone
        #[arg(long)]
        staged: bool,
        #[command(flatten)]
        scope: Scope,
    },
    /// Write nothing, and show a diff for each outdated output
    Test {
        /// Judge what git would commit, whatever the working tree holds
        #[arg(long, env = "SCHEMA_AUTOGEN_STAGED", value_parser = FalseyValueParser::new())]
        staged: bool,
        #[command(flatten)]
        scope: Scope,
    },
    /// Remove the outputs, and the orphans that nobody has edited
    Clean {
        #[command(flatten)]
        scope: Scope,
    },
    /// Generate, then again on every change, until stopped
    Watch(watch::PollingFlags),
    /// Install or remove a pre-commit hook that runs `test --staged`
    Hook(hook::Arguments),
    /// Say why an output is stale, and what it depends on
    Explain(explain::Arguments),
    /// Print which files each output is made from
    Graph(graph::Arguments),
    /// Say which changes to the schemas and APIs break those who use them
    Diff(changes::Arguments),
    /// Do one conversion, with no config and no store
    Convert(convert::Arguments),
    /// Check JSON and YAML files against their `$schema`
    Validate(validate::Arguments),
    /// Run the language server, on standard input and output
    Lsp(lsp::Arguments),
    /// Write a first config for this project
    Init(init::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(schema-autogen completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Scope {
    /// Cover only the targets that read or write these files and folders
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

/// A command gives its exit code, or an error that ended it early.
pub fn dispatch(mut command: Command, mut flags: Flags, terminal: &Terminal) -> Result<u8> {
    if let Command::Generate { scope, .. } | Command::Test { scope, .. } | Command::Clean { scope } =
        &mut command
    {
        flags.paths = std::mem::take(&mut scope.paths);
    }
    let flags = &flags;
    // `watch` has a store to save first.
    if !matches!(command, Command::Watch(_)) {
        parent::follow(|| std::process::exit(signals::INTERRUPTED));
    }
    match command {
        // Not left to clap, which takes `SCHEMA_AUTOGEN_FORCE=0` for the flag.
        Command::Generate { staged: true, force: true, .. } => {
            Err(Diagnostic::new(Kind::Fatal, "`--staged` cannot be used with `--force`"))
        }
        Command::Generate { staged: true, .. } => staged::generate(flags, terminal),
        Command::Generate { force, .. } => {
            build::run(if force { Mode::Force } else { Mode::Generate }, flags, terminal)
        }
        Command::Test { staged: true, .. } => staged::test(flags, terminal),
        Command::Test { staged: false, .. } => build::run(Mode::Test, flags, terminal),
        Command::Clean { .. } => build::run(Mode::Clean, flags, terminal),
        Command::Watch(arguments) => watch::run(arguments, flags, terminal),
        Command::Hook(arguments) => hook::run(arguments, flags, terminal),
        Command::Explain(arguments) => explain::run(arguments, flags, terminal),
        Command::Graph(arguments) => graph::run(arguments, flags, terminal),
        Command::Diff(arguments) => changes::run(arguments, flags, terminal),
        Command::Convert(arguments) => convert::run(arguments, flags, terminal),
        Command::Validate(arguments) => validate::run(arguments, flags, terminal),
        Command::Lsp(arguments) => lsp::run(arguments, flags, terminal),
        Command::Init(arguments) => init::run(arguments, flags, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "schema-autogen", &mut script);
            terminal.print(&String::from_utf8_lossy(&script));
            Ok(0)
        }
    }
}

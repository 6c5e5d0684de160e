//! Arguments, commands and what the terminal shows.

mod arguments;
mod build;
mod convert;
mod diff;
mod explain;
mod graph;
mod hook;
mod init;
mod progress;
mod render;
mod shell;
mod staged;
mod terminal;
mod validate;
mod watch;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use tracing::Level;

use crate::build::Mode;
use crate::diagnostic::{Diagnostic, Kind, Result};
use arguments::{Arguments, Command, Flags};
use terminal::Terminal;

/// Parsers and the evaluator recurse as deep as their stated limits allow. Untouched stack costs nothing.
const STACK_BYTES: usize = 256 << 20;

/// Runs the command that the process's arguments name, and returns its exit code.
pub fn run() -> ExitCode {
    let Arguments { command, flags } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            drop(error.print());
            return if error.use_stderr() { ExitCode::FAILURE } else { ExitCode::SUCCESS };
        }
    };
    start_logging(&flags);
    let cwd = flags.working_folder();
    let terminal = Terminal::new(&flags, cwd.clone().unwrap_or_default());
    let result = cwd.and_then(|_| on_workers(&flags, || dispatch(command, &flags, &terminal)));
    ExitCode::from(result.unwrap_or_else(|error| {
        terminal.diagnostic(&error);
        error.kind as u8
    }))
}

/// A command gives its exit code, or an error that ended it early.
fn dispatch(command: Command, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    match command {
        // Not left to clap, which takes `SCHEMA_AUTOGEN_FORCE=0` for the flag.
        Command::Generate { staged: true, force: true } => {
            Err(Diagnostic::new(Kind::Fatal, "`--staged` cannot be used with `--force`"))
        }
        Command::Generate { staged: true, .. } => staged::generate(flags, terminal),
        Command::Generate { force, .. } => {
            build::run(if force { Mode::Force } else { Mode::Generate }, flags, terminal)
        }
        Command::Test { staged: true } => staged::test(flags, terminal),
        Command::Test { staged: false } => build::run(Mode::Test, flags, terminal),
        Command::Clean => build::run(Mode::Clean, flags, terminal),
        Command::Watch(arguments) => watch::run(arguments, flags, terminal),
        Command::Hook(arguments) => hook::run(arguments, flags, terminal),
        Command::Explain(arguments) => explain::run(arguments, flags, terminal),
        Command::Graph(arguments) => graph::run(arguments, flags, terminal),
        Command::Convert(arguments) => convert::run(arguments, flags, terminal),
        Command::Validate(arguments) => validate::run(arguments, terminal),
        Command::Init(arguments) => init::run(arguments, flags, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "schema-autogen", &mut script);
            terminal.print(&String::from_utf8_lossy(&script));
            Ok(0)
        }
    }
}

/// Runs `work` on one of the pool's threads, so that it and all that it spawns have the large stack.
fn on_workers(flags: &Flags, work: impl FnOnce() -> Result<u8> + Send) -> Result<u8> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(flags.threads()).stack_size(STACK_BYTES);
    pool.build_global()
        .map_err(|error| Diagnostic::new(Kind::Fatal, format!("cannot start threads: {error}")))?;
    rayon::scope(|_| work())
}

fn start_logging(flags: &Flags) {
    let level = match flags {
        Flags { verbose: true, .. } => Level::DEBUG,
        Flags { quiet: true, .. } => Level::ERROR,
        _ => Level::WARN,
    };
    let coloured = std::io::stderr().is_terminal() && terminal::wants_colour(&std::io::stderr());
    let logs =
        tracing_subscriber::fmt().with_max_level(level).with_writer(std::io::stderr).with_ansi(coloured);
    // Reporting a failed write on stderr would panic, once stderr's reader has gone.
    logs.log_internal_errors(false)
        .with_target(false)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .init();

    // sled panics on some damaged stores, which the store takes in its stride.
    std::panic::set_hook(Box::new(|panic| {
        match panic.location().is_some_and(|at| at.file().contains("sled-")) {
            true => tracing::debug!("{panic}"),
            false => tracing::error!("{panic}"),
        }
    }));
}

//! Arguments, commands and what the terminal shows.

mod arguments;
mod build;
mod changes;
mod commands;
mod convert;
mod diff;
mod explain;
mod graph;
mod hook;
mod init;
mod lsp;
mod parent;
mod progress;
mod render;
mod shell;
mod signals;
mod staged;
mod style;
mod terminal;
mod validate;
mod watch;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::Parser;
use tracing::Level;

use arguments::Flags;
use commands::Arguments;
use terminal::Terminal;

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
    let result = cwd.and_then(|_| commands::dispatch(command, flags, &terminal));
    ExitCode::from(result.unwrap_or_else(|error| {
        terminal.diagnostic(&error);
        error.kind as u8
    }))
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

    // sled panics on some damaged stores, and the store recovers from that.
    std::panic::set_hook(Box::new(|panic| {
        match panic.location().is_some_and(|at| at.file().contains("sled-")) {
            true => tracing::debug!("{panic}"),
            false => tracing::error!("{panic}"),
        }
    }));
}

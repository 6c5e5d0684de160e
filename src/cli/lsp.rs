//! `lsp`: its options.

use super::arguments::Flags;
use super::terminal::Terminal;
use super::watch;
use crate::diagnostic::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// Many clients pass this. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    polling: watch::PollingFlags,
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    crate::lsp::serve(terminal.cwd(), arguments.polling.polling(), &|folder| flags.build_options(folder))
}

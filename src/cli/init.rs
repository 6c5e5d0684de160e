//! The `init` command.

use super::arguments::Flags;
use super::terminal::Terminal;
use crate::diagnostic::{Diagnostic, Kind, Result};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_arguments: Arguments, _flags: &Flags, _terminal: &Terminal) -> Result<u8> {
    Err(Diagnostic::new(Kind::Fatal, "`init` is not built yet"))
}

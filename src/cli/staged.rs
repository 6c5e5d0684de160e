//! `test --staged`.

use super::arguments::Flags;
use super::terminal::Terminal;
use crate::diagnostic::{Diagnostic, Kind, Result};

pub fn run(_flags: &Flags, _terminal: &Terminal) -> Result<u8> {
    Err(Diagnostic::new(Kind::Fatal, "`--staged` is not built yet"))
}

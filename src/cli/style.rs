//! The colours of the terminal's output. A stream that takes no colour drops them.

use anstyle::{AnsiColor, Style};

pub const SUCCESS: Style = AnsiColor::Green.on_default();
pub const FAILURE: Style = AnsiColor::Red.on_default();
pub const NOTICE: Style = AnsiColor::Cyan.on_default();
pub const DIM: Style = Style::new().dimmed();

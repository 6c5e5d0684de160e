//! The few ways in which planning differs between a config and the arguments of `convert`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use crate::config::{Filename, Origin, Rule};
use crate::diagnostic::{Diagnostic, Kind};

/// Who stated the instruction that is being planned.
#[derive(Clone, Copy)]
pub enum Caller<'a> {
    Config,
    CommandLine {
        /// Gives the path that an input's `{dir}` and `{name}` are taken from.
        namesake: &'a (dyn Fn(&Filename, &Path) -> PathBuf + Sync),
    },
}

impl Caller<'_> {
    /// Places a diagnostic that has no line at the config's key that led to it. As in ts-schema-autogen, a
    /// config's input that cannot be read is a failure to generate.
    pub fn blame(self, origin: &Origin, diagnostic: Diagnostic) -> Diagnostic {
        match self {
            Self::Config => origin.place(as_generation_failure(diagnostic)),
            Self::CommandLine { .. } => diagnostic,
        }
    }

    pub fn namesake<'p>(self, filename: &Filename, input: &'p Path) -> Cow<'p, Path> {
        match self {
            Self::Config => input.into(),
            Self::CommandLine { namesake } => namesake(filename, input).into(),
        }
    }

    pub fn no_symbol_matches(self, rule: &Rule) -> Diagnostic {
        let message = match self {
            Self::Config => "`symbol` matches nothing in the inputs",
            Self::CommandLine { .. } if rule.emitter.writes_operations() => {
                "the inputs hold no operation that `--symbol` matches"
            }
            Self::CommandLine { .. } => "the inputs hold no symbol that `--symbol` matches",
        };
        self.blame(&rule.symbol_origin, Diagnostic::new(Kind::Generation, message))
    }

    /// A rule that stands for no file is a warning in a config, whose inputs may be yet to come.
    pub fn no_targets(self, cause: Diagnostic) -> Diagnostic {
        match self {
            Self::Config => cause.into_warning(),
            Self::CommandLine { .. } => cause,
        }
    }
}

pub fn as_generation_failure(error: Diagnostic) -> Diagnostic {
    if matches!(error.kind, Kind::Read | Kind::Parse) { error.with_kind(Kind::Generation) } else { error }
}

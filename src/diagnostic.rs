//! Errors and warnings: what is wrong, where, and what to do.

use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// The kind of a failure. Its number is the exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Kind {
    Fatal = 1,
    Conflict = 3,
    Write = 4,
    Read = 5,
    Removal = 6,
    Parse = 7,
    CircularExtends = 8,
    Outdated = 9,
    NoParser = 10,
    Generation = 11,
    InvalidConfig = 12,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning,
}

/// A place in a file, with enough of its line to show it after the file has changed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    pub path: PathBuf,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// The line, or the part of a very long one that is around the place.
    pub excerpt: String,
    /// The bytes of `excerpt` to underline.
    pub highlight: Range<usize>,
}

/// Boxed, so that a `Result` that may hold one stays small.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Details {
    pub kind: Kind,
    pub severity: Severity,
    pub message: String,
    pub place: Place,
    /// Shown under the highlighted text.
    pub label: Option<String>,
    pub help: Option<String>,
    /// More errors of the same target, which do not follow from this one.
    pub others: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Place {
    Nowhere,
    File(PathBuf),
    Line(Location),
}

impl Diagnostic {
    /// An error. Absolute paths in `message` are shown relative to the working folder.
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            severity: Severity::Error,
            message: message.into(),
            place: Place::Nowhere,
            label: None,
            help: None,
            others: Vec::new(),
        }))
    }

    /// Text that is in no file, such as a symbol's type expression, gives no place. The config's line is added later.
    pub fn at(mut self, location: Location) -> Self {
        if !location.path.as_os_str().is_empty() {
            self.0.place = Place::Line(location);
        }
        self
    }

    pub fn in_file(mut self, path: &Path) -> Self {
        self.0.place = Place::File(path.to_owned());
        self
    }

    /// Places a diagnostic that has no line of its own at the line that led to it.
    pub fn or_at(self, location: impl FnOnce() -> Location) -> Self {
        if matches!(self.place, Place::Line(_)) { self } else { self.at(location()) }
    }

    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.0.label = Some(label.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds "did you mean" help, if one of `known` is close to `word`.
    pub fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(word, known) {
            Some(nearest) => self.help(format!("did you mean `{nearest}`?")),
            None => self,
        }
    }

    /// One error that holds them all, if there are any.
    pub fn join(errors: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut errors = errors.into_iter();
        let mut first = errors.next()?;
        first.0.others.extend(errors.flat_map(Self::split));
        Some(first)
    }

    /// This one, and then each of its `others`.
    pub fn split(mut self) -> impl Iterator<Item = Self> {
        let (kind, others) = (self.kind, std::mem::take(&mut self.0.others));
        std::iter::once(self).chain(others.into_iter().map(move |other| other.with_kind(kind)))
    }

    pub fn with_kind(mut self, kind: Kind) -> Self {
        self.0.kind = kind;
        self
    }

    pub fn into_warning(mut self) -> Self {
        self.0.severity = Severity::Warning;
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.place {
            Place::Nowhere => None,
            Place::File(path) => Some(path),
            Place::Line(location) => Some(&location.path),
        }
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

/// The one of `known` that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let most_edits = (word.len() / 3).max(2);
    known
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= most_edits)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|(edits, _)| *edits <= most_edits)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_a_close_word_is_suggested() {
        let suggestion = |word| nearest(word, ["input", "output", "schemaSettings"]);
        assert_eq!(suggestion("ouptut"), Some("output"));
        assert_eq!(suggestion("SCHEMA_SETTING"), Some("schemaSettings"));
        assert_eq!(suggestion("symbol"), None);
    }
}

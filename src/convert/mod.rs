//! One conversion, from a source to the text of an output. Any source reaches any format.

use std::path::{Path, PathBuf};

use crate::data::Indent;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::Emitter;
use crate::files::Reader;
use crate::schema::Reference;
use crate::typescript::{self, Defaults, Lookups};

/// What is kept from one conversion, and from one build, to the next.
#[derive(Default)]
pub struct Caches {
    pub typescript: typescript::Cache,
}

/// How inputs are read.
#[derive(Clone, Debug, Default)]
pub struct SourceSettings {
    pub compiler_options: typescript::CompilerOptions,
    pub tsconfig: Option<PathBuf>,
    pub schema_settings: typescript::Settings,
    pub references: Vec<Reference>,
}

/// An entry of a config's `symbol`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selector {
    /// A type's name or a JSON pointer.
    Name(String),
    All,
    /// An ECMAScript regex, without its slashes.
    Pattern(String),
}

impl Selector {
    /// Refuses a regex that does not compile.
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self::Name(text.to_owned()))
    }
}

/// One thing in the inputs that can be converted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// What the source knows it by: a type's name, or a document and a pointer.
    pub id: String,
    /// What it is called in the output, and what `{symbol}` stands for. A config's `name` replaces it.
    pub name: String,
}

/// What one target asks for.
pub struct Request<'a> {
    pub symbols: &'a [Symbol],
    /// Whether the symbols came from `*`, a regex or a list, so that the output is a collection even of one.
    pub collection: bool,
    pub path: &'a Path,
    pub emitter: &'a Emitter,
    pub indent: Indent,
    /// `[program, args…]`, or empty. The caller has checked `--allow-exec`.
    pub through: &'a [String],
    /// The config's folder, which paths in the options and `through` start from.
    pub base: &'a Path,
    /// `Lax` only for a config's `json` and `yaml` outputs.
    pub defaults: Defaults,
    /// All the files that this output's placeholders stand for, this one included. Empty without placeholders.
    pub siblings: &'a [Sibling],
}

#[derive(Clone, Debug, Hash)]
pub struct Sibling {
    pub path: PathBuf,
    pub inputs: Vec<PathBuf>,
    pub symbols: Vec<Symbol>,
}

pub struct Converted {
    /// `request.path` first, then any companion, such as the `.d.ts` beside a `.js`.
    pub files: Vec<(PathBuf, String)>,
    pub warnings: Vec<Diagnostic>,
    pub lookups: Lookups,
}

/// A set of inputs, opened once for all of its targets. Sync: they are converted in parallel.
pub struct Source<'a> {
    _reader: &'a Reader<'a>,
}

impl<'a> Source<'a> {
    /// `reader` belongs to the whole config: it decides whether the config is looked at again, not
    /// whether a target is regenerated. TypeScript reads through it alone.
    pub fn open(
        _caches: &'a Caches,
        reader: &'a Reader<'a>,
        _inputs: &[PathBuf],
        _settings: &'a SourceSettings,
    ) -> Result<Self> {
        Ok(Self { _reader: reader })
    }

    /// What the selectors choose, each once. `*` and a regex may choose nothing.
    pub fn select(&self, _selectors: &[Selector], _emitter: &Emitter) -> Result<Vec<Symbol>> {
        Ok(Vec::new())
    }

    /// The target is regenerated when the request differs, a read made through this `reader` has
    /// changed, or its lookups are not confirmed. So every document that the result depends on,
    /// the inputs included, is read through this `reader` (a memo hit will do).
    pub fn convert(&self, _request: &Request, _reader: &Reader) -> Result<Converted> {
        Err(Diagnostic::new(Kind::Generation, "nothing is converted yet"))
    }

    pub fn confirms(&self, _lookups: &Lookups) -> bool {
        false
    }
}

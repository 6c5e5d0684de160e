//! Joins a source, which is TypeScript or JSON and YAML documents, to whatever consumes its schemas or its API.
//!
//! [`Source::schemas`] and [`Source::api`] load a graph as a consumer's needs describe it. [`Source::convert`] does
//! that for an emitter, and returns the text of an output. No format is known here by name.

mod api;
mod dependencies;
mod documents;
mod lowered;
mod output;
mod parts;
mod select;
mod siblings;
mod through;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

pub use self::output::{Converted, Request};
pub use self::siblings::{Inputs, Sibling, Siblings};

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{Emitter, Neighbour, Root, SchemaNeeds, Takes};
use crate::files::Reader;
use crate::schema::{Documents, Graph, Loader, Reference};
use crate::typescript::{self, Defaults, Lookups, Program};

/// What is kept from one conversion, and from one build, to the next.
#[derive(Default)]
pub struct Caches {
    pub typescript: typescript::Cache,
    pub documents: Documents,
    parts: parts::Cache,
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
        match text.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) {
            Some(pattern) => compile(pattern).map(|_| Self::Pattern(pattern.to_owned())),
            None if text == "*" => Ok(Self::All),
            None => Ok(Self::Name(text.to_owned())),
        }
    }

    /// The ones of `all` that `*` or a regex chooses. A name chooses none.
    fn filter(&self, mut all: Vec<Symbol>) -> Result<Vec<Symbol>> {
        match self {
            Self::Name(_) => all.clear(),
            Self::All => {}
            Self::Pattern(pattern) => {
                let regex = compile(pattern)?;
                all.retain(|symbol| regex.find(&symbol.name).is_some());
            }
        }
        Ok(all)
    }
}

fn compile(pattern: &str) -> Result<regress::Regex> {
    regress::Regex::new(pattern).map_err(|cause| {
        Diagnostic::new(Kind::InvalidConfig, format!("`/{pattern}/` is not a valid regex: {cause}"))
    })
}

/// One thing in the inputs that can be converted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// What the source knows it by: a type's name, or a document and a pointer.
    pub id: String,
    /// What it is called in the output, and what `{symbol}` stands for. A config's `name` replaces it.
    pub name: String,
}

/// The schemas to load.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub symbols: &'a [Symbol],
    /// Whether the symbols came from `*`, a regex or a list, so that they are a collection even of one.
    pub collection: bool,
    /// The config's folder.
    pub base: &'a Path,
    pub defaults: Defaults,
    /// The files of an output with placeholders, which may refer to each other. Otherwise empty.
    pub siblings: &'a Siblings,
    /// The file that the schemas are loaded for, if there is one.
    pub path: Option<&'a Path>,
}

/// Something that was made from a source.
pub struct Loaded<T> {
    pub content: T,
    pub warnings: Vec<Diagnostic>,
    /// The TypeScript names that it depends on.
    pub lookups: Lookups,
}

impl<T> Loaded<T> {
    fn from_documents(content: T) -> Self {
        Self { content, warnings: Vec::new(), lookups: Lookups::default() }
    }

    fn try_map<U>(self, make: impl FnOnce(T) -> Result<U>) -> Result<Loaded<U>> {
        Ok(Loaded { content: make(self.content)?, warnings: self.warnings, lookups: self.lookups })
    }
}

/// The schemas of a [`Selection`]. [`Input`](crate::emit::Input) describes the fields.
#[derive(Default)]
pub struct Schemas {
    pub graph: Graph,
    pub roots: Vec<Root>,
    pub extras: Vec<Root>,
    pub neighbours: Vec<Neighbour>,
    pub collection: bool,
}

/// A set of inputs, opened once for all of its targets. Sync: they are converted in parallel.
pub struct Source<'a> {
    caches: &'a Caches,
    reader: &'a Reader<'a>,
    inputs: Inputs,
    settings: &'a SourceSettings,
    /// `None` if the inputs are JSON or YAML documents.
    program: Option<Program<'a>>,
}

impl<'a> Source<'a> {
    /// `reader` belongs to the whole config: it decides whether the config is looked at again, not
    /// whether a target is regenerated. TypeScript reads through it alone.
    pub fn open(
        caches: &'a Caches,
        reader: &'a Reader<'a>,
        inputs: &[PathBuf],
        settings: &'a SourceSettings,
    ) -> Result<Self> {
        Self::open_each(caches, reader, &[inputs.to_vec().into()], settings).remove(0)
    }

    /// A source for each set of inputs. That is faster than opening them one by one.
    pub fn open_each(
        caches: &'a Caches,
        reader: &'a Reader<'a>,
        sets: &[Inputs],
        settings: &'a SourceSettings,
    ) -> Vec<Result<Self>> {
        let SourceSettings { compiler_options, tsconfig, schema_settings, .. } = settings;
        let kinds: Vec<_> = sets.iter().map(|inputs| are_typescript(inputs)).collect();
        let scripts = sets.iter().zip(&kinds).filter(|(_, kind)| matches!(kind, Ok(true)));
        let scripts: Vec<_> = scripts.map(|(inputs, _)| &**inputs).collect();
        let (cache, tsconfig) = (&caches.typescript, tsconfig.as_deref());
        let mut programs =
            Program::open_each(cache, reader, &scripts, compiler_options, tsconfig, schema_settings)
                .into_iter();
        let open = |(inputs, is_typescript): (&Inputs, Result<bool>)| {
            let program = is_typescript?.then(|| programs.next()).flatten().transpose()?;
            Ok(Self { caches, reader, inputs: inputs.clone(), settings, program })
        };
        sets.iter().zip(kinds).map(open).collect()
    }

    /// What the selectors choose for an emitter, each once. `*` and a regex may choose nothing.
    pub fn select(&self, selectors: &[Selector], emitter: &Emitter) -> Result<Vec<Symbol>> {
        match &emitter.takes {
            Takes::Schemas(emitter) => self.select_schemas(selectors, &emitter.needs),
            Takes::Api(_) => self.select_operations(selectors),
        }
    }

    /// The symbols to pass to [`Source::schemas`].
    pub fn select_schemas(&self, selectors: &[Selector], needs: &SchemaNeeds) -> Result<Vec<Symbol>> {
        match &self.program {
            Some(program) => lowered::select(program, selectors),
            None => select::in_documents(self, selectors, needs.api_document),
        }
        .map(without_repeats)
    }

    /// The symbols to pass to [`Source::api`].
    pub fn select_operations(&self, selectors: &[Selector]) -> Result<Vec<Symbol>> {
        api::select(self, selectors).map(without_repeats)
    }

    /// The graph of the selected symbols, with a root for each. Documents are read through `reader`.
    pub fn schemas(
        &self,
        selection: &Selection,
        needs: &SchemaNeeds,
        reader: &Reader,
    ) -> Result<Loaded<Schemas>> {
        match &self.program {
            Some(program) => lowered::schemas(self, program, selection, needs, reader),
            None => documents::schemas(self, selection, needs, reader),
        }
    }

    /// The file that stands for the whole source, or `base` if a tsconfig alone lists its files.
    fn first_input<'p>(&'p self, base: &'p Path) -> &'p Path {
        self.inputs.first().map_or(base, |path| path)
    }

    /// A loader that knows this source's `references`, and reads through `reader`.
    fn loader<'l>(&'l self, reader: &'l Reader<'l>) -> Loader<'l> {
        let mut loader = Loader::new(reader, &self.caches.documents, &self.settings.references);
        if self.program.is_none() {
            loader.know_inputs(&self.inputs);
        }
        loader
    }
}

/// Whether an input is read as TypeScript. Any other is JSON or YAML.
pub fn is_typescript(path: &Path) -> bool {
    let extension = path.extension().and_then(|extension| extension.to_str());
    matches!(extension, Some("ts" | "tsx" | "mts" | "cts" | "js" | "jsx" | "mjs" | "cjs"))
}

fn are_typescript(inputs: &[PathBuf]) -> Result<bool> {
    match (inputs.iter().find(|path| is_typescript(path)), inputs.iter().find(|path| !is_typescript(path))) {
        (Some(script), Some(document)) => {
            let (script, document) = (script.display(), document.display());
            let message = format!("the inputs mix TypeScript ({script}) with schemas ({document})");
            Err(Diagnostic::new(Kind::Generation, message).help("give each kind its own config"))
        }
        (_, document) => Ok(document.is_none()),
    }
}

fn without_repeats(mut symbols: Vec<Symbol>) -> Vec<Symbol> {
    if symbols.len() > 1 {
        let mut seen = FxHashSet::default();
        symbols.retain(|symbol| seen.insert(symbol.id.clone()));
    }
    symbols
}

/// A slip in a shared part of a document is found once for each use of that part.
fn without_repeated(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    warnings.retain(|warning| seen.insert(warning.clone()));
    warnings
}

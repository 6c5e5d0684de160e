//! One conversion, from a source to the text of an output. Any source reaches any format.

mod api;
mod dependencies;
mod documents;
mod lowered;
mod parts;
mod select;
mod through;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::data::Indent;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{self, Emitter, Input, Neighbour, Root};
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

/// The text of an output as its emitter made it.
struct Emitted {
    text: String,
    warnings: Vec<Diagnostic>,
    lookups: Lookups,
}

/// The schemas of one output. See [`Input`].
#[derive(Default)]
struct Loaded {
    graph: Graph,
    roots: Vec<Root>,
    extras: Vec<Root>,
    neighbours: Vec<Neighbour>,
}

/// A set of inputs, opened once for all of its targets. Sync: they are converted in parallel.
pub struct Source<'a> {
    caches: &'a Caches,
    reader: &'a Reader<'a>,
    inputs: Vec<PathBuf>,
    settings: &'a SourceSettings,
    /// `None` if the inputs are JSON or YAML documents.
    program: Option<Program<'a>>,
    holders: documents::Holders,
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
        let script = inputs.iter().find(|path| is_typescript(path));
        let program = match (script, inputs.iter().find(|path| !is_typescript(path))) {
            (None, Some(_)) => None,
            (Some(script), Some(document)) => {
                let (script, document) = (script.display(), document.display());
                let message = format!("the inputs mix TypeScript ({script}) with schemas ({document})");
                return Err(Diagnostic::new(Kind::Generation, message).help("give each kind its own config"));
            }
            (_, None) => {
                let SourceSettings { compiler_options, tsconfig, schema_settings, .. } = settings;
                let tsconfig = tsconfig.as_deref();
                Some(Program::open(
                    &caches.typescript,
                    reader,
                    inputs,
                    compiler_options,
                    tsconfig,
                    schema_settings,
                )?)
            }
        };
        Ok(Self { caches, reader, inputs: inputs.to_vec(), settings, program, holders: Default::default() })
    }

    /// What the selectors choose, each once. `*` and a regex may choose nothing.
    pub fn select(&self, selectors: &[Selector], emitter: &Emitter) -> Result<Vec<Symbol>> {
        let mut symbols = match &self.program {
            _ if emitter.writes_operations() => api::select(self, selectors)?,
            Some(program) => lowered::select(program, selectors)?,
            None => select::in_documents(self, selectors, emitter)?,
        };
        if symbols.len() > 1 {
            let mut seen = FxHashSet::default();
            symbols.retain(|symbol| seen.insert(symbol.id.clone()));
        }
        Ok(symbols)
    }

    /// The target is regenerated when the request differs, a read made through this `reader` has
    /// changed, or its lookups are not confirmed. So every document that the result depends on,
    /// the inputs included, is read through this `reader` (a memo hit will do).
    pub fn convert(&self, request: &Request, reader: &Reader) -> Result<Converted> {
        // The user's own program may turn the text into anything.
        if request.through.is_empty() {
            request.emitter.check_filename(request.path)?;
        }
        let Emitted { text, warnings, lookups } = match &self.program {
            _ if request.emitter.writes_operations() => api::convert(self, request, reader)?,
            Some(program) => lowered::convert(self, program, request, reader)?,
            None => {
                let text = documents::convert(self, request, reader)?;
                Emitted { text, warnings: Vec::new(), lookups: Lookups::default() }
            }
        };
        let (text, companion) = match request.emitter.companion(request.path) {
            Some(path) => emit::javascript::split(&text)
                .map(|split| (split.javascript, Some((path, split.declarations))))?,
            None => (text, None),
        };
        let text = through::run(request.through, request.base, request.path, text, reader)?;
        let files = std::iter::once((request.path.to_owned(), text)).chain(companion).collect();
        Ok(Converted { files, warnings, lookups })
    }

    /// A loader that knows this source's `references`, and reads through `reader`.
    fn loader<'l>(&'l self, reader: &'l Reader<'l>) -> Loader<'l> {
        let mut loader = Loader::new(reader, &self.caches.documents, &self.settings.references);
        if self.program.is_none() {
            loader.know_inputs(|| self.inputs.clone());
        }
        loader
    }
}

/// Whether an input is read as TypeScript. Any other is JSON or YAML.
pub fn is_typescript(path: &Path) -> bool {
    let extension = path.extension().and_then(|extension| extension.to_str());
    matches!(extension, Some("ts" | "tsx" | "mts" | "cts" | "js" | "jsx" | "mjs" | "cjs"))
}

impl Loaded {
    fn emit(&self, request: &Request) -> Result<String> {
        let Self { graph, roots, extras, neighbours } = self;
        let Request { path, indent, collection, .. } = *request;
        let input = Input { graph, roots, extras, neighbours, collection, path, indent };
        match request.emitter {
            Emitter::Json(options) | Emitter::Yaml(options) => {
                Ok(request.emitter.print(&emit::json::bundle(&input, options), indent))
            }
            Emitter::Types(options) => emit::types::emit(&input, options),
            Emitter::Const(options) => Ok(emit::constant::emit(&input, options)),
            Emitter::Validator(options) => emit::validator::emit(&input, options),
            Emitter::Decoders(options) => emit::decoders::emit(&input, options),
            Emitter::Openapi(_) | Emitter::Fastify(_) | Emitter::Client(_) | Emitter::Angular(_) => Err(
                Diagnostic::new(Kind::Generation, "this format is made from operations, not from schemas"),
            ),
        }
    }
}

//! The files that a set of inputs reaches.
//!
//! All of them are read and outlined, since any may declare a global. Only those that do, and those in which a
//! name is looked up, are parsed.

mod exporters;
mod globals;
mod source;

use std::ffi::OsString;
use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use exporters::Exporters;
pub use globals::Globals;
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
pub use source::SourceFile;

use super::resolve::{self, Resolver, Rules};
use super::syntax::{Name, Reference, ScopeId, Span, Summary};
use super::{CompilerOptions, Settings};
use crate::diagnostic::{Location, Result};
use crate::files::{Digest, Memo, Reader, paths};

/// Fewer files than this are not worth sharing among threads, which mostly have other configs to work on.
const PARALLEL_BATCH: usize = 24;

/// Fewer files than this are asked one by one whether they export a name.
const INDEXED_LIST: usize = 32;

/// What is kept from one conversion, and from one build, to the next.
#[derive(Default)]
pub struct Cache {
    resolution: resolve::Cache,
    sources: Memo<OsString, Arc<SourceFile>>,
    units: Memo<(OsString, Digest), Arc<Unit>>,
}

/// Which number a file gets may depend on timing, so nothing is ordered by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    pub const LIBRARY: Self = Self(0);
}

/// A node of some file's summary. `program.get(node)` gives the node itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node<Id> {
    pub file: FileId,
    pub id: Id,
}

impl<Id> Node<Id> {
    /// Another node of the same file.
    pub fn with<Other>(self, id: Other) -> Node<Other> {
        Node { file: self.file, id }
    }
}

/// A file with its imports resolved.
struct Unit {
    source: Arc<SourceFile>,
    /// The files that it references and imports, in source order.
    dependencies: Vec<PathBuf>,
    /// For each specifier, its place in `dependencies`.
    imports: FxHashMap<Name, Option<usize>>,
}

struct File {
    unit: Arc<Unit>,
    dependencies: Box<[FileId]>,
    /// Over its `export *`.
    exporters: OnceLock<Exporters>,
}

/// A set of inputs and all that they import. Sync: its targets are converted in parallel.
pub struct Program<'a> {
    cache: &'a Cache,
    reader: &'a Reader<'a>,
    rules: Rules,
    rules_digest: Digest,
    pub(super) settings: &'a Settings,
    /// `strictNullChecks`, if the config or the tsconfig that it names has a say.
    pub(super) checks_null: Option<bool>,
    files: boxcar::Vec<File>,
    /// Held while files are added.
    ids: Mutex<FxHashMap<OsString, FileId>>,
    inputs: Vec<FileId>,
    /// Over the inputs.
    exporters: OnceLock<Exporters>,
    /// The inputs and what they reach, each after its dependencies.
    closure: Vec<FileId>,
    globals: Globals,
    automatic: OnceLock<Globals>,
    dom: OnceLock<Globals>,
}

impl<'a> Program<'a> {
    /// Every read, now or later, goes through `reader`.
    pub fn open(
        cache: &'a Cache,
        reader: &'a Reader<'a>,
        inputs: &[PathBuf],
        options: &CompilerOptions,
        tsconfig: Option<&Path>,
        settings: &'a Settings,
    ) -> Result<Self> {
        let tsconfigs = &cache.resolution.tsconfigs;
        let (stated, nearest) = match (tsconfig, inputs.first()) {
            (Some(path), _) => (options.clone().over(&*tsconfigs.named(reader, path)?), None),
            (None, Some(input)) => (options.clone(), tsconfigs.nearest(reader, paths::folder(input))?),
            (None, None) => (options.clone(), None),
        };
        let checks_null = stated.checks_null();
        let rules = Rules::new(stated, nearest.as_deref());
        let library =
            Unit { source: SourceFile::library(), dependencies: Vec::new(), imports: FxHashMap::default() };
        let mut program = Self {
            cache,
            reader,
            rules_digest: rules.digest(),
            rules,
            settings,
            checks_null,
            files: boxcar::vec![File {
                unit: Arc::new(library),
                dependencies: Box::default(),
                exporters: OnceLock::new()
            }],
            ids: Mutex::default(),
            inputs: Vec::new(),
            exporters: OnceLock::new(),
            closure: Vec::new(),
            globals: Globals::default(),
            automatic: OnceLock::new(),
            dom: OnceLock::new(),
        };
        program.inputs = program.load(inputs, true);
        if let Some(fault) = program.inputs.iter().find_map(|&input| program.file(input).read_fault()) {
            return Err(fault.clone());
        }
        program.closure = program.reached(&program.inputs, &[]);
        program.globals = program.index(&program.closure);
        Ok(program)
    }

    fn resolver<'r>(&'r self, reader: &'r Reader<'r>, importer: &'r Path) -> Resolver<'r> {
        Resolver::new(&self.cache.resolution, reader, &self.rules, self.rules_digest, importer)
    }

    fn unit(&self, path: &Path) -> Arc<Unit> {
        self.cache.units.get(self.reader, &(path.into(), self.rules_digest), |reader| {
            let source = self
                .cache
                .sources
                .get(reader, path.as_os_str(), |reader| Arc::new(SourceFile::read(reader, path)));
            let outline = &source.outline;
            let resolver = self.resolver(reader, path);
            let referenced = |reference: &Reference| match reference {
                Reference::Path(path) => resolver.referenced_path(path),
                Reference::Types(name) => resolver.referenced_types(name),
            };
            let mut dependencies: Vec<_> = outline.references.iter().filter_map(referenced).collect();
            let parsed = if outline.needs_parser() { source.summary().specifiers.as_slice() } else { &[] };
            let mut imports = FxHashMap::default();
            for specifier in outline.specifiers.iter().chain(parsed) {
                imports.entry(specifier.clone()).or_insert_with(|| {
                    dependencies.push(resolver.import(specifier)?);
                    Some(dependencies.len() - 1)
                });
            }
            Arc::new(Unit { source: source.clone(), dependencies, imports })
        })
    }

    /// Adds `roots` and all that they reach. A thread that waits for others takes on other work, which may want
    /// the lock that it holds, so only a program that is not yet shared is loaded in parallel.
    fn load(&self, roots: &[PathBuf], in_parallel: bool) -> Vec<FileId> {
        let mut ids = self.ids.lock();
        let mut number = |path: &PathBuf, queue: &mut Vec<PathBuf>| {
            ids.get(path.as_os_str()).copied().unwrap_or_else(|| {
                let id = FileId(ids.len() as u32 + 1);
                ids.insert(path.into(), id);
                queue.push(path.clone());
                id
            })
        };
        let mut queue = Vec::new();
        let roots = roots.iter().map(|root| number(root, &mut queue)).collect();
        while !queue.is_empty() {
            let batch = std::mem::take(&mut queue);
            let units: Vec<_> = if in_parallel && batch.len() >= PARALLEL_BATCH {
                batch.par_iter().map(|path| self.unit(path)).collect()
            } else {
                batch.iter().map(|path| self.unit(path)).collect()
            };
            for unit in units {
                let dependencies = unit.dependencies.iter().map(|path| number(path, &mut queue)).collect();
                self.files.push(File { unit, dependencies, exporters: OnceLock::new() });
            }
        }
        roots
    }

    /// What `roots` reach outside `known`, in the compiler's order: each file after its dependencies.
    fn reached(&self, roots: &[FileId], known: &[FileId]) -> Vec<FileId> {
        let mut seen: FxHashSet<_> = known.iter().copied().collect();
        let mut order = Vec::new();
        let mut stack = vec![(None, roots.iter())];
        while let Some((file, rest)) = stack.last_mut() {
            match rest.find(|&&next| seen.insert(next)) {
                Some(&next) => stack.push((Some(next), self.files[next.0 as usize].dependencies.iter())),
                None => {
                    order.extend(*file);
                    stack.pop();
                }
            }
        }
        order
    }

    fn index(&self, files: &[FileId]) -> Globals {
        let mut globals = Globals::default();
        files.iter().for_each(|&file| globals.add(file, self.file(file)));
        globals
    }

    pub(super) fn inputs(&self) -> &[FileId] {
        &self.inputs
    }

    /// The inputs that may export `name`, in order.
    pub(super) fn inputs_for(&self, name: &str) -> Vec<FileId> {
        let places = self.narrow(&self.exporters, self.inputs.len(), |place| Some(self.inputs[place]), name);
        places.into_iter().map(|place| self.inputs[place]).collect()
    }

    /// The places of those `export *` at the top of `file` that may export `name`, in order.
    pub(super) fn stars_for(&self, file: FileId, name: &str) -> Vec<usize> {
        let stars = &self.summary(file)[ScopeId::FILE].stars;
        // An ambient module may take the place of a package.
        let target = |place: usize| {
            Some(&stars[place].0).filter(|it| resolve::is_relative(it)).and_then(|it| self.imported(file, it))
        };
        self.narrow(&self.files[file.0 as usize].exporters, stars.len(), target, name)
    }

    fn narrow(
        &self,
        index: &OnceLock<Exporters>,
        count: usize,
        file_at: impl Fn(usize) -> Option<FileId>,
        name: &str,
    ) -> Vec<usize> {
        let source_at = |place| file_at(place).map(|file| self.file(file));
        let mut places = match count {
            ..INDEXED_LIST => (0..count).collect(),
            _ => index.get_or_init(|| Exporters::new((0..count).map(source_at))).places(name),
        };
        places.retain(|&place| source_at(place).is_none_or(|source| source.may_export(name)));
        places
    }

    pub(super) fn closure(&self) -> &[FileId] {
        &self.closure
    }

    pub(super) fn globals(&self) -> &Globals {
        &self.globals
    }

    /// What the `@types` packages that nothing imports declare. They are read when this is first asked for.
    pub(super) fn automatic_globals(&self) -> &Globals {
        self.automatic.get_or_init(|| self.index_unimported(|resolver| resolver.automatic_types()))
    }

    /// What the installed compiler declares of the browser. It is read when this is first asked for.
    pub(super) fn dom_globals(&self) -> &Globals {
        self.dom.get_or_init(|| self.index_unimported(|resolver| Vec::from_iter(resolver.dom_library())))
    }

    fn index_unimported(&self, find: impl FnOnce(Resolver) -> Vec<PathBuf>) -> Globals {
        let roots = self.inputs.first().map(|&input| find(self.resolver(self.reader, self.path(input))));
        self.index(&self.reached(&self.load(&roots.unwrap_or_default(), false), &self.closure))
    }

    /// The file that `specifier` names in `importer`. One that only JSDoc mentions is read now.
    pub(super) fn imported(&self, importer: FileId, specifier: &str) -> Option<FileId> {
        let file = &self.files[importer.0 as usize];
        match file.unit.imports.get(specifier) {
            Some(&place) => Some(file.dependencies[place?]),
            None => {
                self.load(&[self.resolver(self.reader, self.path(importer)).import(specifier)?], false).pop()
            }
        }
    }

    pub(super) fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize].unit.source
    }

    pub(super) fn path(&self, file: FileId) -> &Path {
        &self.file(file).text.path
    }

    pub(super) fn summary(&self, file: FileId) -> &Summary {
        self.file(file).summary()
    }

    pub(super) fn get<Id>(&self, node: Node<Id>) -> &<Summary as Index<Id>>::Output
    where
        Summary: Index<Id>,
    {
        &self.summary(node.file)[node.id]
    }

    /// Whether `file` is the standard library: the built-in one, or the compiler's for the browser.
    pub(super) fn is_library(&self, file: FileId) -> bool {
        self.file(file).is_library
    }

    pub(super) fn source(&self, file: FileId, span: Span) -> &str {
        self.file(file).slice(span)
    }

    pub(super) fn locate(&self, file: FileId, span: Span) -> Location {
        self.file(file).text.locate(span.range())
    }
}

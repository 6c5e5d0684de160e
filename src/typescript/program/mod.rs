//! The files that a set of inputs is compiled with: all that they import, and the ambient files of their tsconfig.
//!
//! All of them are read and outlined, since any may declare a global. Only those that do, and those in which a
//! name is looked up, are parsed.

mod exporters;
mod expression;
mod globals;
mod ids;
mod packages;
mod setup;
mod source;
mod unimported;
mod units;
mod warnings;

use std::ffi::OsString;
use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use exporters::Exporters;
pub use globals::Globals;
pub use ids::{FileId, Node};
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use setup::Setup;
use source::Parsing;
pub use source::SourceFile;
pub use units::Cache;
use units::{Unit, Units};

use super::options::CompilerOptions;
use super::resolve::{self, Project};
use super::settings::Settings;
use super::syntax::{Dialect, ScopeId, Span, Summary};
use crate::diagnostic::{Location, Result};
use crate::files::Reader;

/// Fewer files than this are not worth sharing among threads, which mostly have other configs to work on.
const PARALLEL_BATCH: usize = 24;

/// Fewer files than this are asked one by one whether they export a name.
const INDEXED_LIST: usize = 32;

struct File {
    unit: Arc<Unit>,
    /// One for each of the unit's, set once that file is loaded.
    dependencies: Box<[OnceLock<FileId>]>,
    /// Over its `export *`.
    exporters: OnceLock<Exporters>,
}

impl File {
    fn new(unit: Arc<Unit>) -> Self {
        let dependencies = unit.dependencies.iter().map(|_| OnceLock::new()).collect();
        Self { unit, dependencies, exporters: OnceLock::new() }
    }
}

/// Which of a file's dependencies come with it. The others are loaded when a name is looked up in them.
#[derive(Clone, Copy)]
enum Follow {
    All,
    /// Not the imports of a `.ts` file: an entry point that declares one global would bring the whole application.
    Declarations,
}

/// A set of inputs and all that they import. Sync: its targets are converted in parallel.
pub struct Program<'a> {
    units: Units<'a>,
    /// The tsconfigs that the inputs belong to.
    projects: Vec<Arc<Project>>,
    pub(super) settings: &'a Settings,
    /// `strictNullChecks`, if the config or the tsconfig that it names has a say.
    pub(super) checks_null: Option<bool>,
    /// `exactOptionalPropertyTypes`, from the same two.
    pub(super) has_exact_optionals: bool,
    files: boxcar::Vec<File>,
    /// Held while files are added.
    ids: Mutex<FxHashMap<OsString, FileId>>,
    inputs: Vec<FileId>,
    /// Over the inputs.
    exporters: OnceLock<Exporters>,
    /// The inputs and what they reach, each after its dependencies.
    closure: Vec<FileId>,
    /// The files outside `closure` that `globals` covers.
    ambient: Vec<FileId>,
    globals: Globals,
    unimported: unimported::Layers,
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
        let Setup { rules, projects } = Setup::find(cache, reader, inputs, options, tsconfig)?;
        let mut program = Self {
            projects,
            settings,
            checks_null: rules.stated.checks_null(),
            has_exact_optionals: rules.stated.exact_optional_property_types == Some(true),
            units: Units { cache, reader, rules },
            files: boxcar::vec![File::new(Arc::new(Unit::library()))],
            ids: Mutex::default(),
            inputs: Vec::new(),
            exporters: OnceLock::new(),
            closure: Vec::new(),
            ambient: Vec::new(),
            globals: Globals::default(),
            unimported: Default::default(),
        };
        program.inputs = program.load_in_parallel(inputs, |_| Parsing::AsWritten, Follow::All);
        if let Some(fault) = program.inputs.iter().find_map(|&input| program.file(input).read_fault()) {
            return Err(fault.clone());
        }
        program.closure = program.reached(&program.inputs, Follow::All);
        let ambient = program.ambient_files();
        let roots = program.load_in_parallel(&ambient, |path| program.parsing_of(path), Follow::Declarations);
        program.ambient = program.reached(&roots, Follow::Declarations);
        let mut globals = Globals::default();
        program.closure.iter().for_each(|&file| globals.add(file, program.file(file)));
        program.ambient.iter().for_each(|&file| globals.add_unimported(file, program.file(file)));
        program.globals = globals;
        Ok(program)
    }

    fn entry(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }

    /// Adds one file, unless the program has it.
    fn load(&self, path: &Path, unit: impl FnOnce() -> Arc<Unit>) -> FileId {
        let mut ids = self.ids.lock();
        ids.get(path.as_os_str()).copied().unwrap_or_else(|| {
            let id = FileId(self.files.push(File::new(unit())) as u32);
            ids.insert(path.into(), id);
            id
        })
    }

    /// Adds `roots` and what they reach. A thread that waits for others takes on other work, which may want a lock
    /// that it holds, so this is only for a program that is not yet shared.
    fn load_in_parallel(
        &self,
        roots: &[PathBuf],
        parsing: impl Fn(&Path) -> Parsing + Sync,
        follow: Follow,
    ) -> Vec<FileId> {
        let mut level: Vec<_> = roots.iter().map(|path| (path, parsing(path))).collect();
        while !level.is_empty() {
            let (ids, mut seen) = (self.ids.lock(), FxHashSet::default());
            level.retain(|(path, _)| !ids.contains_key(path.as_os_str()) && seen.insert(path.as_os_str()));
            drop(ids);
            let read = |&(path, parsing): &(&PathBuf, Parsing)| self.units.get(path, parsing);
            let units: Vec<_> = match level.len() {
                ..PARALLEL_BATCH => level.iter().map(read).collect(),
                _ => level.par_iter().map(read).collect(),
            };
            let files = level.iter().zip(units).map(|((path, _), unit)| self.load(path, || unit));
            let next =
                files.flat_map(|file| &self.entry(file).unit.dependencies[..self.followed(file, follow)]);
            level = next.map(|path| (path, Parsing::AsWritten)).collect();
        }
        let ids = self.ids.lock();
        roots.iter().map(|root| ids[root.as_os_str()]).collect()
    }

    /// How many of a file's dependencies to follow.
    fn followed(&self, file: FileId, follow: Follow) -> usize {
        let unit = &self.entry(file).unit;
        match follow {
            Follow::Declarations if unit.source.dialect != Dialect::Declarations => unit.references,
            Follow::Declarations | Follow::All => unit.dependencies.len(),
        }
    }

    fn dependency(&self, file: FileId, place: usize) -> FileId {
        let File { unit, dependencies, .. } = self.entry(file);
        let path = &unit.dependencies[place];
        *dependencies[place].get_or_init(|| self.load(path, || self.units.get(path, Parsing::AsWritten)))
    }

    /// What `roots` reach outside `closure` and `ambient`, in the compiler's order: each file after its dependencies.
    fn reached(&self, roots: &[FileId], follow: Follow) -> Vec<FileId> {
        let mut seen: FxHashSet<_> = self.closure.iter().chain(&self.ambient).copied().collect();
        let (mut order, mut stack) = (Vec::new(), Vec::new());
        for &root in roots {
            stack.extend(seen.insert(root).then(|| (root, 0..self.followed(root, follow))));
            while let Some((file, places)) = stack.last_mut() {
                match places.map(|place| self.dependency(*file, place)).find(|&next| seen.insert(next)) {
                    Some(next) => stack.push((next, 0..self.followed(next, follow))),
                    None => order.extend(stack.pop().map(|(file, _)| file)),
                }
            }
        }
        order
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
        self.narrow(&self.entry(file).exporters, stars.len(), target, name)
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

    pub(super) fn has_web_library(&self) -> bool {
        self.units.rules.options.has_web_library()
    }

    /// The file that `specifier` names in `importer`. One that only JSDoc mentions is resolved now.
    pub(super) fn imported(&self, importer: FileId, specifier: &str) -> Option<FileId> {
        match self.entry(importer).unit.imports.get(specifier) {
            Some(&place) => Some(self.dependency(importer, place?)),
            None if self.is_expression(importer) => self.imported(*self.inputs.first()?, specifier),
            None => {
                let path = self.units.resolver(self.path(importer)).import(specifier)?;
                Some(self.load(&path, || self.units.get(&path, Parsing::AsWritten)))
            }
        }
    }

    pub(super) fn file(&self, file: FileId) -> &SourceFile {
        &self.entry(file).unit.source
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

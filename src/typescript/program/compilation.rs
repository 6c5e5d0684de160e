//! The loaded files of several programs, and the imports between them.
//!
//! With an output for each input there is a program for each input. When the inputs import one barrel, each
//! program reaches all the files, so loading them for each would take the square of their number. Programs under
//! the same tsconfig therefore share one compilation.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::exporters::Exporters;
use super::globals::{Globals, declares_globals};
use super::ids::FileId;
use super::outside::{self, Distance};
use super::setup::Setup;
use super::source::{Parsing, SourceFile};
use super::units::{Cache, Unit, Units};
use crate::files::Reader;
use crate::schema::digraph;
use crate::typescript::resolve::{Project, declared_stem};
use crate::typescript::syntax::Dialect;

/// Fewer files than this are not worth sharing among threads, which mostly have other configs to work on.
const PARALLEL_BATCH: usize = 24;

pub struct File {
    pub unit: Arc<Unit>,
    /// One for each of the unit's, set once that file is loaded.
    dependencies: Box<[OnceLock<FileId>]>,
    /// Over its `export *`.
    pub exporters: OnceLock<Exporters>,
    pub distance: OnceLock<Distance>,
}

impl File {
    fn new(unit: Arc<Unit>) -> Self {
        let dependencies = unit.dependencies.iter().map(|_| OnceLock::new()).collect();
        Self { unit, dependencies, exporters: OnceLock::new(), distance: OnceLock::new() }
    }
}

/// Which of a file's dependencies come with it. The others are loaded when a name is looked up in them.
#[derive(Clone, Copy)]
pub enum Follow {
    All,
    /// Not the imports of a `.ts` file: an entry point that declares one global would bring the whole application.
    Declarations,
}

/// Whether a table of globals also covers the tsconfig's ambient files.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Ambient {
    With,
    Without,
}

/// By the files that each covers.
type Tables = FxHashMap<(Vec<FileId>, Ambient), Arc<Globals>>;

pub struct Compilation<'a> {
    pub units: Units<'a>,
    /// The tsconfigs that the inputs belong to.
    pub projects: Vec<Arc<Project>>,
    files: boxcar::Vec<File>,
    /// Held while files are added.
    ids: Mutex<FxHashMap<OsString, FileId>>,
    /// How many of the files that any input reaches declare globals.
    declaring: usize,
    /// By file, whether it is one of those or imports one. Empty if there are none.
    leads_to_globals: Vec<bool>,
    /// The tsconfigs' ambient files and what they reach, each after its dependencies.
    ambient: IndexSet<FileId, FxBuildHasher>,
    /// Whether an input reaches a script that the tsconfig makes a module for the inputs that do not reach it.
    pub has_ambiguous_script: bool,
    tables: Mutex<Tables>,
    pub outside: outside::Tables,
}

impl<'a> Compilation<'a> {
    /// Loads the inputs of all the programs, what they reach, and the ambient files.
    pub fn open(cache: &'a Cache, reader: &'a Reader<'a>, setup: Setup, inputs: &[&PathBuf]) -> Self {
        let Setup { rules, projects, named_types, .. } = setup;
        let mut this = Self {
            units: Units { cache, reader, rules },
            projects,
            files: boxcar::vec![File::new(Arc::new(Unit::library()))],
            ids: Mutex::default(),
            declaring: 0,
            leads_to_globals: Vec::new(),
            ambient: Default::default(),
            has_ambiguous_script: false,
            tables: Mutex::default(),
            outside: Default::default(),
        };
        this.load_in_parallel(inputs, |_| Parsing::AsWritten, Follow::All);
        this.find_declaring_files();

        let ambient = this.projects.iter().flat_map(|it| it.files.ambient(reader));
        let ambient: Vec<_> = ambient.chain(named_types).collect();
        this.load_in_parallel(&Vec::from_iter(&ambient), |path| this.parsing_of(path), Follow::Declarations);
        let roots = this.ids_of(&ambient);
        this.has_ambiguous_script = ambient.iter().zip(&roots).any(|(path, &file)| {
            this.parsing_of(path) == Parsing::AsModule && !this.source(file).summary().is_module
        });
        this.ambient = this.reached(&roots, Follow::Declarations, |_| true).collect();
        this
    }

    /// While the inputs and what they reach are the only files.
    fn find_declaring_files(&mut self) {
        let files = self.ids();
        let declares: Vec<_> = files.clone().map(|file| declares_globals(self.source(file))).collect();
        self.declaring = declares.iter().filter(|&&it| it).count();
        if self.declaring > 0 {
            let imports = |file| {
                let places = 0..self.followed(file, Follow::All);
                places.map(|place| self.dependency(file, place).0 as usize).collect()
            };
            let edges: Vec<Vec<usize>> = files.map(imports).collect();
            self.leads_to_globals = digraph::leading_to(&edges, |file| declares[file]);
        }
    }

    /// An input, and a file that something imports or references, is taken as written.
    pub fn parsing_of(&self, path: &Path) -> Parsing {
        let is_forced = self.units.rules.options.forces_module(path) && declared_stem(path).is_none();
        if is_forced { Parsing::AsModule } else { Parsing::AsWritten }
    }

    /// Of the files that are loaded by now.
    pub fn ids(&self) -> impl Iterator<Item = FileId> + Clone + use<> {
        (0..self.files.count() as u32).map(FileId)
    }

    pub fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }

    pub fn source(&self, file: FileId) -> &SourceFile {
        &self.file(file).unit.source
    }

    /// The paths have been loaded.
    pub fn ids_of(&self, paths: &[PathBuf]) -> Vec<FileId> {
        let ids = self.ids.lock();
        paths.iter().map(|path| ids[path.as_os_str()]).collect()
    }

    /// Adds one file, unless it is there.
    pub fn load(&self, path: &Path, unit: impl FnOnce() -> Arc<Unit>) -> FileId {
        let mut ids = self.ids.lock();
        ids.get(path.as_os_str()).copied().unwrap_or_else(|| {
            let id = FileId(self.files.push(File::new(unit())) as u32);
            ids.insert(path.into(), id);
            id
        })
    }

    /// Adds `roots` and what they reach. A thread that waits for others takes on other work, which may want a lock
    /// that it holds, so this is only for a compilation that is not yet shared.
    fn load_in_parallel(
        &self,
        roots: &[&PathBuf],
        parsing: impl Fn(&Path) -> Parsing + Sync,
        follow: Follow,
    ) {
        let mut level: Vec<_> = roots.iter().map(|&path| (path, parsing(path))).collect();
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
                files.flat_map(|file| &self.file(file).unit.dependencies[..self.followed(file, follow)]);
            level = next.map(|path| (path, Parsing::AsWritten)).collect();
        }
    }

    /// How many of a file's dependencies to follow.
    fn followed(&self, file: FileId, follow: Follow) -> usize {
        let unit = &self.file(file).unit;
        match follow {
            Follow::Declarations if unit.source.dialect != Dialect::Declarations => unit.references,
            Follow::Declarations | Follow::All => unit.dependencies.len(),
        }
    }

    pub fn dependency(&self, file: FileId, place: usize) -> FileId {
        let File { unit, dependencies, .. } = self.file(file);
        let path = &unit.dependencies[place];
        *dependencies[place].get_or_init(|| self.load(path, || self.units.get(path, Parsing::AsWritten)))
    }

    /// What `roots` reach through the files that are wanted, in the compiler's order: each after its dependencies.
    pub fn reached(
        &self,
        roots: &[FileId],
        follow: Follow,
        is_wanted: impl Fn(FileId) -> bool,
    ) -> impl Iterator<Item = FileId> {
        let (mut roots, mut seen) = (roots.iter().copied(), FxHashSet::default());
        let mut is_new = move |file: &FileId| is_wanted(*file) && seen.insert(*file);
        let mut stack: Vec<(FileId, std::ops::Range<usize>)> = Vec::new();
        std::iter::from_fn(move || {
            loop {
                let next = match stack.last_mut() {
                    Some((file, places)) => {
                        places.map(|place| self.dependency(*file, place)).find(&mut is_new)
                    }
                    None => Some(roots.find(&mut is_new)?),
                };
                match next {
                    Some(next) => stack.push((next, 0..self.followed(next, follow))),
                    None => return stack.pop().map(|(file, _)| file),
                }
            }
        })
    }

    /// The files that declare globals among all that one program's `inputs` reach, in the compiler's order.
    pub fn declaring_files(&self, inputs: &[FileId]) -> Vec<FileId> {
        let reached = self.reached(inputs, Follow::All, |file| self.leads_to_globals[file.0 as usize]);
        reached.filter(|&file| declares_globals(self.source(file))).take(self.declaring).collect()
    }

    pub fn is_ambient(&self, file: FileId) -> bool {
        self.ambient.contains(&file)
    }

    /// What `files` declare. Most programs ask for the same files, and get one table.
    pub fn globals(&self, files: Vec<FileId>, ambient: Ambient) -> Arc<Globals> {
        let mut tables = self.tables.lock();
        let table = tables.entry((files, ambient)).or_insert_with_key(|(files, _)| {
            let mut globals = Globals::default();
            files.iter().for_each(|&file| globals.add(file, self.source(file)));
            if ambient == Ambient::With {
                let added: FxHashSet<_> = files.iter().collect();
                let others = self.ambient.iter().filter(|file| !added.contains(file));
                others.for_each(|&file| globals.add_unimported(file, self.source(file)));
            }
            Arc::new(globals)
        });
        Arc::clone(table)
    }
}

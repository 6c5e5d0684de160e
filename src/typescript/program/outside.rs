//! What the rest of a project brings in from outside its tsconfig.
//!
//! For the compiler, a package that any file imports is part of the program, and may add members to a type that the
//! inputs use: `import "vitest/config"` adds `test` to Vite's `UserConfig`. Learning exactly what a project imports
//! means depending on every one of its files. So the likely imports are looked at first, which most edits leave as
//! they are, and the exact ones only if those hold an addition to the type in question.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::compilation::Compilation;
use super::globals::{Globals, declares_globals};
use super::source::Parsing;
use super::units::Units;
use super::{Ambient, FileId, Follow, Program};
use crate::typescript::resolve::{Project, is_in_node_modules, is_relative};

/// From how many packages a name is tried. The first may have it only in a comment, and none resolves `node:fs`.
const MAX_IMPORTERS: usize = 8;

/// How far from the tsconfig's own files a file lies, or a search goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Distance {
    Project,
    Workspace,
    Installed,
}

#[derive(Clone, Copy)]
pub enum Imports {
    /// Also those in comments and in files that the tsconfig excludes.
    Likely,
    Exact,
}

/// By [`Distance`] and [`Imports`]. Each is read when it is first asked for.
pub type Tables = [[OnceLock<Arc<Globals>>; 2]; 3];

impl Program<'_> {
    pub(in crate::typescript) fn distance(&self, file: FileId) -> Distance {
        self.compilation.distance(file)
    }

    /// What is declared by the files up to `farthest` that the tsconfig's files import.
    pub(in crate::typescript) fn imported_globals(&self, farthest: Distance, imports: Imports) -> &Globals {
        let all = &*self.compilation;
        all.outside[farthest as usize][imports as usize].get_or_init(|| {
            let mut paths = all.imported_from_outside(imports);
            paths.retain(|path| all.distance_of(path) <= farthest);
            // A tsconfig may list only its entry points, and leave the rest to their imports.
            paths.extend(all.projects.iter().flat_map(|project| &project.files.files).cloned());
            let load = |path: &PathBuf| all.load(path, || all.units.get(path, all.parsing_of(path)));
            let roots: Vec<_> = paths.iter().map(load).collect();
            let listed: FxHashSet<_> = roots.iter().collect();
            let is_wanted = |file| {
                listed.contains(&file) || (Distance::Workspace..=farthest).contains(&all.distance(file))
            };
            let reached = all.reached(&roots, Follow::All, is_wanted);
            let declaring =
                reached.filter(|&file| !all.is_ambient(file) && declares_globals(all.source(file)));
            all.globals(declaring.collect(), Ambient::Without)
        })
    }
}

impl Compilation<'_> {
    fn distance(&self, file: FileId) -> Distance {
        *self.file(file).distance.get_or_init(|| self.distance_of(&self.source(file).text.path))
    }

    fn distance_of(&self, path: &Path) -> Distance {
        if is_in_node_modules(path) {
            Distance::Installed
        } else if self.projects.iter().any(|project| project.files.contains(path)) {
            Distance::Project
        } else {
            Distance::Workspace
        }
    }

    /// The files outside the tsconfigs that theirs import by name.
    pub fn imported_from_outside(&self, imports: Imports) -> Vec<PathBuf> {
        let of_project = |project: &Arc<Project>| match imports {
            Imports::Likely => self.likely_imports(project),
            Imports::Exact => self.exact_imports(project),
        };
        let imported = self.projects.iter().flat_map(of_project);
        imported.filter(|path| self.distance_of(path) != Distance::Project).collect()
    }

    /// Like the likely imports, but with one file for each name, however many packages import it.
    pub fn likely_packages(&self) -> Vec<PathBuf> {
        let mut importers = IndexMap::<_, Vec<_>>::new();
        for (folder, name) in self.projects.iter().flat_map(|it| it.files.likely_imports(self.units.reader)) {
            importers.entry(name).or_default().push(folder);
        }
        let found = importers.iter().filter_map(|(name, folders)| {
            folders.iter().take(MAX_IMPORTERS).find_map(|folder| self.import_from(folder, name))
        });
        found.filter(|path| self.distance_of(path) != Distance::Project).collect()
    }

    fn import_from(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        self.units.resolver(&folder.join("index.ts")).import(name)
    }

    fn likely_imports(&self, project: &Project) -> Vec<PathBuf> {
        let imports = project.files.likely_imports(self.units.reader).into_iter();
        imports.filter_map(|(folder, name)| self.import_from(&folder, &name)).collect()
    }

    /// The files are only outlined: those with globals are loaded already.
    fn exact_imports(&self, project: &Project) -> Vec<PathBuf> {
        let Units { cache, reader, .. } = self.units;
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        for file in project.files.all(reader) {
            let source = cache.source(reader, &file, Parsing::AsWritten);
            let new =
                source.outline.specifiers.iter().filter(|&it| !is_relative(it) && seen.insert(it.clone()));
            let resolver = self.units.resolver(&file);
            found.extend(new.filter_map(|it| resolver.import(it)));
        }
        found
    }
}

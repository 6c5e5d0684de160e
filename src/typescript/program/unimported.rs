//! The files that no input imports, and that declare globals all the same.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::globals::{Globals, declares_globals};
use super::{Ambient, Follow, Imports, Program};
use crate::files::paths;
use crate::typescript::resolve::LibraryFile;

/// Each is read when it is first asked for.
#[derive(Default)]
pub struct Layers {
    automatic: OnceLock<Arc<Globals>>,
    dom: OnceLock<Arc<Globals>>,
    temporal: OnceLock<Arc<Globals>>,
    /// By [`Imports`].
    distant: [OnceLock<Arc<Globals>>; 2],
}

impl Program<'_> {
    fn first_input(&self) -> Option<&Path> {
        self.inputs.first().map(|&input| self.path(input))
    }

    fn automatic_types(&self, types: Option<&[String]>) -> Vec<PathBuf> {
        self.first_input().map_or_else(Vec::new, |input| self.units().resolver(input).automatic_types(types))
    }

    /// What the `@types` packages declare.
    pub(in crate::typescript) fn automatic_globals(&self) -> &Globals {
        let types = self.units().rules.options.types.as_deref();
        self.unimported.automatic.get_or_init(|| self.index(self.automatic_types(types)))
    }

    /// What a file of the installed compiler's library declares.
    pub(in crate::typescript) fn compiler_globals(&self, file: LibraryFile) -> &Globals {
        let layer = match file {
            LibraryFile::Dom => &self.unimported.dom,
            LibraryFile::Temporal => &self.unimported.temporal,
        };
        let find = |input| file.find(self.units().reader, paths::folder(input));
        layer.get_or_init(|| self.index(Vec::from_iter(self.first_input().and_then(find))))
    }

    /// What else may declare a global: a package that another file of the tsconfig imports, an ambient file of a
    /// workspace package that the inputs reach, or an `@types` package that version 6 leaves out by default.
    pub(in crate::typescript) fn distant_globals(&self, imports: Imports) -> &Globals {
        self.unimported.distant[imports as usize].get_or_init(|| {
            let (reader, known) = (self.units().reader, &self.units().cache.resolution.projects);
            let mut files = match imports {
                Imports::Likely => self.compilation.likely_packages(),
                Imports::Exact => self.compilation.imported_from_outside(imports),
            };
            let reached = self.closure().iter().filter_map(|&file| {
                let project = known.of(reader, self.path(file))?;
                project.files.contains(self.path(file)).then(|| (project.path.clone(), project))
            });
            let reached: IndexMap<_, _> = reached.collect();
            files.extend(reached.values().flat_map(|project| project.files.ambient(reader)));
            if self.units().rules.has_default_types {
                files.extend(self.automatic_types(None));
            }
            self.index(files)
        })
    }

    /// What `roots` and their imports declare, but for the files that the program's own globals cover.
    fn index(&self, roots: Vec<PathBuf>) -> Arc<Globals> {
        let all = &self.compilation;
        let load = |path: &PathBuf| all.load(path, || all.units.get(path, all.parsing_of(path)));
        let (roots, covered): (Vec<_>, FxHashSet<_>) =
            (roots.iter().map(load).collect(), self.declaring.iter().copied().collect());
        let reached =
            all.reached(&roots, Follow::All, |file| !all.is_ambient(file) && !covered.contains(&file));
        all.globals(reached.filter(|&file| declares_globals(self.file(file))).collect(), Ambient::Without)
    }
}

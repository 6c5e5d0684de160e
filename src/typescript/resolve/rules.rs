//! The compiler options that one set of inputs is read with: the config's, the tsconfig's, and the defaults.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::Cache;
use super::specifier::is_in_node_modules;
use super::tsconfig::Project;
use crate::files::{Digest, Reader, paths};
use crate::typescript::options::CompilerOptions;

pub struct Rules {
    /// What the config says, over the tsconfig that it names. Strictness comes from these alone.
    pub stated: CompilerOptions,
    /// `stated`, over the tsconfig that the inputs belong to.
    pub options: CompilerOptions,
    /// Whether nothing states `types`.
    pub has_default_types: bool,
    /// Equal for rules that resolve alike, so that they share their work.
    pub digest: Digest,
    /// The inputs' package and the named tsconfig, if that has aliases.
    home: Option<(PathBuf, Arc<Project>)>,
}

impl Rules {
    /// `own` is what the config says, and `is_named` whether it names `project`.
    pub fn new(
        cache: &Cache,
        reader: &Reader,
        own: &CompilerOptions,
        project: Option<&Arc<Project>>,
        is_named: bool,
        input: &Path,
    ) -> Self {
        let options = project.map_or_else(
            || own.clone(),
            |it| own.clone().over(&it.options).with_defaults_of(cache.compiler_version(reader, it.folder())),
        );
        let stated = if is_named { options.clone() } else { own.clone() };
        let has_aliases = |it: &&Arc<Project>| it.options.paths.is_some() || it.options.base_url.is_some();
        let home = project.filter(|_| is_named).filter(has_aliases).and_then(|project| {
            Some((cache.enclosing_package(reader, paths::folder(input))?.folder.clone(), Arc::clone(project)))
        });
        let digest = Digest::of(&(stated.for_resolution(), options.for_resolution()));
        let has_default_types = own.types.is_none() && project.is_none_or(|it| it.options.types.is_none());
        Self { has_default_types, digest, stated, options, home }
    }

    pub fn home_package(&self) -> Option<&PathBuf> {
        self.home.as_ref().map(|(package, _)| package)
    }

    /// Whether a file is a source of another workspace package. Its own aliases then win over the named tsconfig's,
    /// since both packages may well map `@/*`.
    pub fn is_foreign(&self, file: &Path) -> bool {
        self.home.as_ref().is_some_and(|(package, project)| {
            !file.starts_with(package) && !is_in_node_modules(file) && !project.files.contains(file)
        })
    }
}

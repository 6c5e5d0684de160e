//! Warns of types that come from a build folder, where they may be out of date or missing on another machine.

use std::path::Path;

use ignore::gitignore::GitignoreBuilder;
use rustc_hash::FxHashSet;

use super::Program;
use crate::diagnostic::Diagnostic;
use crate::files::{Reader, paths};
use crate::typescript::error;
use crate::typescript::resolve::{declared_stem, is_in_node_modules};

impl Program<'_> {
    /// One warning for each other workspace package whose git-ignored declarations are among `files`.
    pub fn build_product_warnings<'f>(&self, files: impl Iterator<Item = &'f Path>) -> Vec<Diagnostic> {
        let (cache, reader) = (&self.units().cache.resolution, self.units().reader);
        let (mut seen, mut warned) = (FxHashSet::default(), FxHashSet::default());
        let warning = |file: &Path| {
            let manifests =
                paths::folder(file).ancestors().filter_map(|it| cache.enclosing_package(reader, it));
            let (name, folder) =
                manifests.into_iter().find_map(|it| Some((it.name.clone()?, it.folder.clone())))?;
            let is_own =
                self.inputs.iter().any(|&input| reader.real_path(self.path(input)).starts_with(&folder));
            (!is_own && is_ignored(reader, file) && warned.insert(folder)).then(|| {
                error(format!("the types of `{name}` are read from a git-ignored build product, which may be stale"))
                    .in_file(file)
                    .help("set `declarationMap`, or `outDir` and `rootDir`, in that package's tsconfig, or map the package to its sources with `paths`")
                    .into_warning()
            })
        };
        let declared = files.filter(|file| declared_stem(file).is_some() && !is_in_node_modules(file));
        declared.filter(|file| seen.insert(*file)).filter_map(warning).collect()
    }
}

/// By the `.gitignore` files above it, of which the nearest that mentions it decides.
fn is_ignored(reader: &Reader, file: &Path) -> bool {
    for folder in file.ancestors().skip(1) {
        let path = folder.join(".gitignore");
        if let Some(text) = reader.is_file(&path).then(|| reader.text(&path).ok()).flatten() {
            let mut rules = GitignoreBuilder::new(folder);
            // As for git, a line that is no valid pattern matches nothing.
            text.content.lines().for_each(|line| drop(rules.add_line(None, line)));
            match rules.build().as_ref().map(|rules| rules.matched_path_or_any_parents(file, false)) {
                Ok(verdict) if !verdict.is_none() => return verdict.is_ignore(),
                _ => {}
            }
        }
        if reader.kind(&folder.join(".git")).is_some() {
            break;
        }
    }
    false
}

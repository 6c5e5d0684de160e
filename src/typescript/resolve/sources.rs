//! Leads from a file that a workspace package builds back to its source.
//!
//! A package's manifest points at `dist/index.d.ts`. That file is missing in a fresh clone, and out of date after
//! each edit, so the schema is made from `src/index.ts`, as an editor's hints are.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use super::package::Package;
use super::projects::Projects;
use super::specifier::{declared_stem, is_in_node_modules, with_suffix};
use super::tsconfig::Project;
use crate::files::{Memo, Reader, paths};

/// The folders that bundlers commonly write to, one inside another.
const USUAL_BUILD_FOLDERS: [&str; 10] =
    ["dist", "build", "lib", "out", "esm", "es", "cjs", "mjs", "types", "dts"];

/// For each folder, what its package says about how it is built.
pub type Builds = Memo<PathBuf, Arc<Build>>;

#[derive(Default)]
pub struct Build {
    package_folder: Option<PathBuf>,
    /// The package's `tsconfig*.json` files, and those in it that they reference.
    projects: Vec<Arc<Project>>,
}

pub struct Sources<'a> {
    pub projects: &'a Projects,
    pub builds: &'a Builds,
    pub reader: &'a Reader<'a>,
    pub importer: &'a Path,
    /// Whether to take `src/x.ts` for `dist/x.js` although nothing says so.
    pub guesses: bool,
}

impl Sources<'_> {
    /// `built` need not exist, and may lack its extension.
    pub fn of(&self, built: &Path) -> Option<PathBuf> {
        let built = self.reader.real_path(built);
        if is_in_node_modules(&built) {
            return None;
        }
        let (stem, extensions) = split(&built)?;
        let source = |stem: &Path| {
            let mut files = extensions.iter().map(|extension| with_suffix(stem, extension));
            files.find(|file| *file != built && self.reader.is_file(file))
        };
        let in_project = |project: &Project| {
            let rest = project.options.build_folders().find_map(|folder| stem.strip_prefix(folder).ok())?;
            root_folders(project).iter().find_map(|root| source(&root.join(rest)))
        };
        let referenced = || {
            let own = self.projects.of(self.reader, self.importer)?;
            self.projects.with_references(self.reader, own).find_map(|project| in_project(&project))
        };
        let build = self.build(paths::folder(&built));
        let guessed = || {
            // Inside one package, `lib/x.js` is more likely written by hand.
            let package =
                build.package_folder.as_ref().filter(|it| self.guesses && !self.importer.starts_with(it))?;
            let rests = std::iter::successors(stem.strip_prefix(package).ok(), |rest| {
                USUAL_BUILD_FOLDERS.iter().find_map(|folder| rest.strip_prefix(folder).ok())
            });
            rests.skip(1).find_map(|rest| source(&package.join("src").join(rest)))
        };
        (build.projects.iter().find_map(|project| in_project(project)))
            .or_else(|| source(&stem).filter(|beside| declared_stem(beside).is_none()))
            .or_else(|| self.mapped(&stem, &built))
            .or_else(referenced)
            .or_else(guessed)
    }

    /// What the declaration map names, unless it is that of a bundle of several files.
    fn mapped(&self, stem: &Path, built: &Path) -> Option<PathBuf> {
        let maps = [with_suffix(built, ".map"), with_suffix(stem, ".d.ts.map")];
        let first = usize::from(declared_stem(built).is_none());
        let path = maps[first..].iter().find(|path| self.reader.is_file(path))?;
        let map: Value = serde_json::from_str(&self.reader.text(path).ok()?.content).ok()?;
        let [source] = &map["sources"].as_array()?[..] else { return None };
        let root = paths::join(paths::folder(path), map["sourceRoot"].as_str().unwrap_or_default());
        Some(paths::join(&root, source.as_str()?)).filter(|source| {
            source.file_name().is_some_and(crate::files::is_source_name) && self.reader.is_file(source)
        })
    }

    fn build(&self, folder: &Path) -> Arc<Build> {
        self.builds.get(self.reader, folder, |reader| {
            // A build folder may have a manifest too, which only states `type`.
            if Package::read(reader, folder).is_none_or(|package| package.name.is_none()) {
                return folder.parent().map_or_else(Arc::default, |it| Sources { reader, ..*self }.build(it));
            }
            let listing = reader.list(folder);
            let names = listing.children.iter().filter_map(|child| child.name.to_str());
            let mut names: Vec<_> =
                names.filter(|it| it.starts_with("tsconfig") && it.ends_with(".json")).collect();
            names.sort_by_key(|name| !matches!(*name, "tsconfig.json" | "tsconfig.build.json"));
            let read = |path: &PathBuf| self.projects.at(reader, path).ok();
            let mut projects: Vec<_> = names.iter().filter_map(|name| read(&folder.join(name))).collect();
            let references = projects.iter().flat_map(|project| &project.references);
            let parts: Vec<_> = references.filter(|path| path.starts_with(folder)).filter_map(read).collect();
            projects.extend(parts);
            Arc::new(Build { package_folder: Some(folder.to_owned()), projects })
        })
    }
}

/// A built file's path without its extension, and the extensions that its source may have. `None` for a source.
fn split(built: &Path) -> Option<(PathBuf, &'static [&'static str])> {
    let stem = || declared_stem(built).unwrap_or_else(|| built.with_extension(""));
    Some(match built.extension().and_then(|it| it.to_str()) {
        Some("ts" | "tsx" | "mts" | "cts" | "json") if declared_stem(built).is_none() => return None,
        // Bundlers write both formats from one `.ts` file.
        Some("mts" | "mjs") => (stem(), &[".mts", ".ts", ".tsx", ".d.mts"]),
        Some("cts" | "cjs") => (stem(), &[".cts", ".ts", ".tsx", ".d.cts"]),
        Some("ts" | "js" | "jsx") => (stem(), &[".ts", ".tsx", ".d.ts"]),
        _ => (built.to_owned(), &[".ts", ".tsx", ".d.ts"]),
    })
}

/// The folders that a project's build folder may mirror, the likeliest first. Without `rootDir` the compiler takes the
/// tsconfig's folder for a `composite` project and from version 6 on, and else the deepest one that holds all sources.
fn root_folders(project: &Project) -> Vec<PathBuf> {
    if let Some(root) = &project.options.root_dir {
        return vec![root.clone()];
    }
    let own = project.folder();
    let common = project.files.folders().reduce(|common, folder| {
        common.ancestors().find(|above| folder.starts_with(above)).unwrap_or(common)
    });
    let first = common.filter(|_| project.options.composite != Some(true));
    let roots = first.into_iter().chain([own]).chain(project.files.folders().take(8));
    roots.map(Path::to_owned).chain([own.join("src")]).collect()
}

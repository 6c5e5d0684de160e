//! Finds the file that an import names, in the compiler's order.
//!
//! This is not built on oxc_resolver, whose cache hides repeated probes from the [`Reader`], and which takes the
//! first entry of `typesVersions` whatever its range.
//!
//! It is more lenient than the compiler: where the configured `moduleResolution` finds nothing, the rules of the
//! others are tried, since the program is not being checked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::{BareImport, Cache};
use super::package::Package;
use super::rules::Rules;
use super::sources::Sources;
use super::specifier::{
    best_match, declared_stem, is_in_node_modules, is_relative, split_package, with_slashes, with_suffix,
};
use crate::files::{Reader, paths};
use crate::typescript::options::CompilerOptions;
use crate::typescript::syntax::{ResolutionMode, split_resolution_mode};

/// Resolves the imports of one file.
#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    cache: &'a Cache,
    reader: &'a Reader<'a>,
    rules: &'a Rules,
    importer: &'a Path,
    /// What the import's own `resolution-mode` says.
    mode: Option<ResolutionMode>,
    wanted: Wanted,
}

/// What a path into a build folder leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    BuiltFile,
    Source,
    /// Nothing is built, so even a guess at the source is better than no file.
    LikelySource,
}

impl<'a> Resolver<'a> {
    pub fn new(cache: &'a Cache, reader: &'a Reader<'a>, rules: &'a Rules, importer: &'a Path) -> Self {
        Self { cache, reader, rules, importer, mode: None, wanted: Wanted::BuiltFile }
    }

    fn folder(&self) -> &'a Path {
        paths::folder(self.importer)
    }

    pub fn import(&self, specifier: &str) -> Option<PathBuf> {
        let (specifier, mode) = split_resolution_mode(specifier);
        if is_relative(specifier) && !specifier.starts_with('/') {
            return self.preferring_sources(|this| this.relative(&with_slashes(specifier)));
        }
        let this = Self { mode, ..*self };
        let key = BareImport {
            specifier: specifier.into(),
            folder: self.folder().to_owned(),
            tsconfig: self.cache.projects.of(self.reader, self.importer).map(|it| it.path.clone()),
            rules: self.rules.digest,
            requires: this.requires(),
            is_foreign: self.rules.is_foreign(self.importer),
        };
        let find =
            |reader: &Reader| Resolver { reader, ..this }.preferring_sources(|this| this.bare(specifier));
        self.cache.bare.get(self.reader, &key, find)
    }

    /// Searches again, for sources this time, if `find` gives nothing or what may be a workspace's build product.
    fn preferring_sources(&self, find: impl Fn(&Self) -> Option<PathBuf>) -> Option<PathBuf> {
        let found = find(self);
        let wanted = match &found {
            None if !is_in_node_modules(self.importer) => Wanted::LikelySource,
            Some(path) if !is_in_node_modules(path) && declared_stem(path).is_some() => Wanted::Source,
            _ => return found,
        };
        find(&Self { wanted, ..*self }).or(found)
    }

    fn relative(&self, specifier: &str) -> Option<PathBuf> {
        let path = paths::join(self.folder(), specifier);
        let is_folder = specifier.ends_with(['/', '.']);
        if is_folder { self.folder_entry(&path) } else { self.file_or_folder(&path) }
            .or_else(|| self.in_root_dirs(&path))
    }

    /// `/// <reference path="…" />`
    pub fn referenced_path(&self, path: &str) -> Option<PathBuf> {
        let path = paths::join(self.folder(), with_slashes(path));
        self.existing(path.clone()).or_else(|| self.file(&path))
    }

    /// `/// <reference types="…" />`, or an entry of `types`.
    pub fn referenced_types(&self, name: &str) -> Option<PathBuf> {
        if is_relative(name) {
            return self.import(name);
        }
        let (name, mode) = split_resolution_mode(name);
        let in_root = |root: &PathBuf| self.file_or_folder(&paths::join(root, name));
        let found = self.type_roots().iter().find_map(in_root).map(|path| self.real(path));
        found.or_else(|| Self { mode, ..*self }.preferring_sources(|this| this.in_node_modules(name)))
    }

    /// The entry files of the packages that `types` lists. `*` stands for all in `typeRoots`, and is the default.
    pub fn automatic_types(&self, types: Option<&[String]>) -> Vec<PathBuf> {
        let mut names = types.unwrap_or_default().to_vec();
        if types.is_none() || names.iter().any(|name| name == "*") {
            for root in self.type_roots() {
                let listing = self.reader.list(&root);
                names.extend(listing.children.iter().map(|child| child.name.to_string_lossy().into_owned()));
            }
        }
        names.retain(|name| !name.starts_with('.') || is_relative(name));
        names.iter().filter_map(|name| self.referenced_types(name)).collect()
    }

    fn type_roots(&self) -> Vec<PathBuf> {
        self.rules.options.type_roots.clone().unwrap_or_else(|| {
            self.node_modules()
                .map(|folder| folder.join("@types"))
                .filter(|root| self.reader.is_folder(root))
                .collect()
        })
    }

    fn node_modules(&self) -> impl Iterator<Item = PathBuf> {
        let folders = self.folder().ancestors().filter(|folder| !folder.ends_with("node_modules"));
        folders.map(|folder| folder.join("node_modules")).filter(|folder| self.reader.is_folder(folder))
    }

    /// Whether the import is one of CommonJS, so that `require` is the condition that it matches.
    fn requires(&self) -> bool {
        let options = &self.rules.options;
        match (self.mode, self.importer.extension().and_then(|it| it.to_str())) {
            (Some(mode), _) => mode == ResolutionMode::Require,
            (_, Some("cts")) => true,
            (_, Some("mts")) => false,
            _ if options.follows_node() => !self.enclosing_package().is_some_and(|package| package.is_module),
            _ => options.emits_commonjs() && options.resolves_as(&["bundler"]),
        }
    }

    fn package(&self, folder: &Path) -> Option<Arc<Package>> {
        self.cache.package(self.reader, folder)
    }

    fn enclosing_package(&self) -> Option<Arc<Package>> {
        self.cache.enclosing_package(self.reader, self.folder())
    }

    fn real(&self, path: PathBuf) -> PathBuf {
        if self.rules.options.preserve_symlinks == Some(true) { path } else { self.reader.real_path(&path) }
    }

    fn existing(&self, path: PathBuf) -> Option<PathBuf> {
        self.reader.is_file(&path).then_some(path)
    }

    fn file_or_folder(&self, path: &Path) -> Option<PathBuf> {
        self.file(path).or_else(|| self.folder_entry(path))
    }

    /// The TypeScript file that `path` stands for, with or without an extension.
    fn file(&self, path: &Path) -> Option<PathBuf> {
        let Self { cache, reader, importer, wanted, .. } = *self;
        let guesses = wanted == Wanted::LikelySource;
        let sources = Sources { projects: &cache.projects, builds: &cache.builds, reader, importer, guesses };
        (wanted != Wanted::BuiltFile)
            .then(|| sources.of(path))
            .flatten()
            .or_else(|| self.file_as_written(path))
    }

    fn file_as_written(&self, path: &Path) -> Option<PathBuf> {
        const PLAIN: &[&str] = &[".ts", ".tsx", ".d.ts"];
        let Some(extension) = path.extension().and_then(|it| it.to_str()) else {
            return self.with_extension(path, PLAIN);
        };
        let stem = path.with_extension("");
        let replaced = match extension {
            "ts" | "js" => self.with_extension(&stem, PLAIN),
            "tsx" | "jsx" => self.with_extension(&stem, &[".tsx", ".ts", ".d.ts"]),
            "mts" | "mjs" => self.with_extension(&stem, &[".mts", ".d.mts"]),
            "cts" | "cjs" => self.with_extension(&stem, &[".cts", ".d.cts"]),
            "json" => self.with_extension(&stem, &[".d.json.ts", ".json.d.ts", ".json"]),
            _ => None,
        };
        replaced
            .or_else(|| self.with_extension(path, PLAIN))
            .or_else(|| self.existing(with_suffix(&stem, &format!(".d.{extension}.ts"))))
    }

    fn with_extension(&self, stem: &Path, extensions: &[&str]) -> Option<PathBuf> {
        extensions.iter().find_map(|extension| match self.rules.options.module_suffixes.as_deref() {
            None | Some([]) => self.existing(with_suffix(stem, extension)),
            Some(suffixes) => suffixes
                .iter()
                .find_map(|suffix| self.existing(with_suffix(stem, &format!("{suffix}{extension}")))),
        })
    }

    fn file_or_index(&self, path: &Path) -> Option<PathBuf> {
        self.file(path).or_else(|| self.file(&path.join("index")))
    }

    /// What a folder stands for: its package's `types` or `main`, or its index.
    fn folder_entry(&self, folder: &Path) -> Option<PathBuf> {
        if self.wanted == Wanted::BuiltFile && !self.reader.is_folder(folder) {
            return None;
        }
        let from_package = |package: Arc<Package>| {
            let entry = paths::join(folder, package.entry.as_deref().unwrap_or("index"));
            self.versioned(&package, &paths::relative(folder, &entry)).or_else(|| self.file_or_index(&entry))
        };
        self.package(folder).and_then(from_package).or_else(|| self.file(&folder.join("index")))
    }

    fn versioned(&self, package: &Package, subpath: &str) -> Option<PathBuf> {
        let (targets, star) =
            best_match(package.versioned.iter().map(|(pattern, targets)| (pattern, targets)), subpath)?;
        targets.iter().find_map(|target| {
            self.file_or_index(&paths::join(&package.folder, target.replacen('*', star, 1)))
        })
    }

    /// The options of the importer's own tsconfig come before those of the inputs', so that each package of a
    /// workspace keeps its aliases.
    fn with_each_options<T>(&self, find: impl Fn(&CompilerOptions) -> Option<T>) -> Option<T> {
        let own = || find(&self.cache.projects.of(self.reader, self.importer)?.options);
        let foreign = self.rules.is_foreign(self.importer).then(own).flatten();
        foreign.or_else(|| find(&self.rules.stated)).or_else(own).or_else(|| find(&self.rules.options))
    }

    fn in_root_dirs(&self, path: &Path) -> Option<PathBuf> {
        self.with_each_options(|options| {
            let roots = options.root_dirs.as_ref()?;
            let rest = roots
                .iter()
                .filter_map(|root| path.strip_prefix(root).ok())
                .min_by_key(|rest| rest.as_os_str().len())?;
            roots.iter().find_map(|root| self.file_or_folder(&root.join(rest)))
        })
    }

    fn aliased(&self, options: &CompilerOptions, specifier: &str) -> Option<PathBuf> {
        let found = match options.paths.as_ref().and_then(|patterns| best_match(patterns, specifier)) {
            Some((targets, star)) => targets.iter().find_map(|target| {
                self.file_or_folder(&paths::join(self.folder(), target.replacen('*', star, 1)))
            }),
            None => self.file_or_folder(&paths::join(options.base_url.as_ref()?, specifier)),
        };
        found.map(|path| if is_in_node_modules(&path) { self.real(path) } else { path })
    }

    fn bare(&self, specifier: &str) -> Option<PathBuf> {
        if let Some(path) = self.with_each_options(|options| self.aliased(options, specifier)) {
            return Some(path);
        }
        if specifier.starts_with('/') {
            return self.relative(specifier);
        }
        if specifier.starts_with('#') {
            let package = self.enclosing_package()?;
            return self.first_target(|conditions| package.imported(specifier, conditions), &package);
        }
        if specifier.contains(':') {
            return None;
        }
        let (name, subpath) = split_package(specifier);
        let own = self.enclosing_package().filter(|package| package.name.as_deref() == Some(name));
        own.and_then(|package| self.exported(&package, subpath))
            .or_else(|| self.in_node_modules(specifier))
            .or_else(|| {
                let roots = self.rules.options.type_roots.as_ref()?;
                roots.iter().find_map(|root| self.file_or_folder(&paths::join(root, specifier)))
            })
    }

    fn in_node_modules(&self, specifier: &str) -> Option<PathBuf> {
        let (name, subpath) = split_package(specifier);
        let typed_name = name.trim_start_matches('@').replace('/', "__");
        let found = self.node_modules().find_map(|folder| {
            [false, true].into_iter().find_map(|is_lenient| {
                self.in_package(&folder.join(name), subpath, is_lenient).or_else(|| {
                    self.in_package(&folder.join("@types").join(&typed_name), subpath, is_lenient)
                })
            })
        });
        found.map(|path| self.real(path))
    }

    /// With `is_lenient`, it goes the way that the configured `moduleResolution` does not.
    fn in_package(&self, folder: &Path, subpath: &str, is_lenient: bool) -> Option<PathBuf> {
        if !self.reader.is_folder(folder) {
            return if subpath.is_empty() { self.file(folder) } else { None };
        }
        let package = self.package(folder);
        let exported = || self.exported(package.as_ref()?, subpath);
        let by_path = || match (subpath, &package) {
            ("", _) => self.folder_entry(folder),
            (_, package) => {
                let versioned = package.as_ref().and_then(|package| self.versioned(package, subpath));
                versioned.or_else(|| self.file_or_folder(&paths::join(folder, subpath)))
            }
        };
        let follows_exports = package.as_ref().is_some_and(|package| package.has_exports())
            && (self.mode.is_some() || !self.rules.options.resolves_as(&["node", "node10", "commonjs"]));
        if follows_exports == is_lenient { by_path() } else { exported() }
    }

    fn exported(&self, package: &Package, subpath: &str) -> Option<PathBuf> {
        self.first_target(|conditions| package.exported(subpath, conditions), package)
    }

    /// The first of the targets in `exports` or `imports` that has types.
    fn first_target(&self, targets: impl Fn(&[&str]) -> Vec<String>, package: &Package) -> Option<PathBuf> {
        let formats = if self.requires() { ["require", "import"] } else { ["import", "require"] };
        let follows_node = self.rules.options.follows_node();
        let attempts = [(formats[0], follows_node), (formats[1], follows_node), (formats[0], !follows_node)];
        attempts.into_iter().find_map(|(format, is_node)| {
            let mut conditions = vec!["default", "types", format];
            conditions.extend(is_node.then_some("node"));
            conditions.extend(self.rules.options.custom_conditions.iter().flatten().map(String::as_str));
            targets(&conditions).iter().find_map(|target| match target.strip_prefix("./") {
                Some(file) => self.file(&paths::join(&package.folder, file)),
                None => self.in_node_modules(target),
            })
        })
    }
}

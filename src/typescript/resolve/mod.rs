//! Finds the file that an import names, in the compiler's order.
//!
//! This is not built on oxc_resolver, whose cache hides repeated probes from the [`Reader`], and which takes the
//! first entry of `typesVersions` whatever its range.
//!
//! It is more lenient than the compiler: where the configured `moduleResolution` finds nothing, the rules of the
//! others are tried, since the program is not being checked.

mod package;
mod tsconfig;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use package::{Package, best_match, split_package};
pub use tsconfig::Tsconfigs;

use super::CompilerOptions;
use super::syntax::Name;
use crate::files::{Digest, Memo, Reader, paths};

/// Where in `node_modules` the compiler declares the browser's globals.
pub const DOM_LIBRARY: &str = "typescript/lib/lib.dom.d.ts";

#[derive(Default)]
pub struct Cache {
    pub tsconfigs: Tsconfigs,
    packages: Memo<PathBuf, Option<Arc<Package>>>,
    bare: Memo<(PathBuf, Name, Digest, bool), Option<PathBuf>>,
}

/// The options that one set of inputs resolves with.
pub struct Rules {
    /// What the config says, and the tsconfig that it names. It wins over any other tsconfig.
    stated: CompilerOptions,
    /// `stated`, over the tsconfig nearest to the inputs.
    pub options: CompilerOptions,
}

impl Rules {
    pub fn new(stated: CompilerOptions, nearest: Option<&CompilerOptions>) -> Self {
        let options = nearest.map_or_else(|| stated.clone(), |nearest| stated.clone().over(nearest));
        Self { stated, options }
    }

    /// Equal for rules that resolve alike, so that they share their work.
    pub fn digest(&self) -> Digest {
        let resolving = |it: &CompilerOptions| CompilerOptions {
            strict: None,
            strict_null_checks: None,
            types: None,
            out_dir: None,
            declaration_dir: None,
            root_dir: None,
            ..it.clone()
        };
        Digest::of(&(resolving(&self.stated), resolving(&self.options)))
    }
}

pub fn is_relative(specifier: &str) -> bool {
    matches!(specifier, "." | "..")
        || specifier.starts_with("./")
        || specifier.starts_with("../")
        || Path::new(specifier).is_absolute()
}

pub fn is_in_node_modules(path: &Path) -> bool {
    let mut parts = path.as_os_str().as_encoded_bytes().split(|&byte| std::path::is_separator(byte.into()));
    parts.any(|part| part == b"node_modules")
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Resolves the imports of one file.
#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    cache: &'a Cache,
    reader: &'a Reader<'a>,
    rules: &'a Rules,
    digest: Digest,
    importer: &'a Path,
}

impl<'a> Resolver<'a> {
    /// `digest` is that of `rules`.
    pub fn new(
        cache: &'a Cache,
        reader: &'a Reader<'a>,
        rules: &'a Rules,
        digest: Digest,
        importer: &'a Path,
    ) -> Self {
        Self { cache, reader, rules, digest, importer }
    }

    fn folder(&self) -> &'a Path {
        paths::folder(self.importer)
    }

    pub fn import(&self, specifier: &str) -> Option<PathBuf> {
        if is_relative(specifier) {
            let path = paths::join(self.folder(), specifier);
            let is_folder = specifier.ends_with(['/', '.']);
            return if is_folder { self.folder_entry(&path) } else { self.file_or_folder(&path) }
                .or_else(|| self.in_root_dirs(&path));
        }
        let key = (self.folder().to_owned(), specifier.into(), self.digest, self.requires());
        self.cache.bare.get(self.reader, &key, |reader| Resolver { reader, ..*self }.bare(specifier))
    }

    /// `/// <reference path="…" />`
    pub fn referenced_path(&self, path: &str) -> Option<PathBuf> {
        let path = paths::join(self.folder(), path);
        self.existing(path.clone()).or_else(|| self.file(&path))
    }

    /// `/// <reference types="…" />`, or an entry of `types`.
    pub fn referenced_types(&self, name: &str) -> Option<PathBuf> {
        if is_relative(name) {
            return self.import(name);
        }
        let in_root = |root: &PathBuf| self.file_or_folder(&paths::join(root, name));
        self.type_roots()
            .iter()
            .find_map(in_root)
            .map(|path| self.real(path))
            .or_else(|| self.in_node_modules(name))
    }

    /// The entry files of the packages that the compiler includes without an import.
    pub fn automatic_types(&self) -> Vec<PathBuf> {
        let mut names = self.rules.options.types.clone().unwrap_or_else(|| {
            let names_in = |root: &PathBuf| -> Vec<_> {
                self.reader
                    .list(root)
                    .children
                    .iter()
                    .map(|child| child.name.to_string_lossy().into_owned())
                    .collect()
            };
            self.type_roots().iter().flat_map(names_in).collect()
        });
        names.retain(|name| !name.starts_with('.') || is_relative(name));
        names.iter().filter_map(|name| self.referenced_types(name)).collect()
    }

    /// The browser's declarations in the installed compiler.
    pub fn dom_library(&self) -> Option<PathBuf> {
        self.node_modules().map(|folder| folder.join(DOM_LIBRARY)).find(|path| self.reader.is_file(path))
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

    fn mode(&self) -> String {
        let options = &self.rules.options;
        options
            .module_resolution
            .as_ref()
            .or(options.module.as_ref())
            .map_or_else(String::new, |mode| mode.to_ascii_lowercase())
    }

    fn follows_node(&self) -> bool {
        matches!(self.mode().as_str(), "node16" | "node18" | "node20" | "nodenext")
    }

    /// Whether the importer is CommonJS, so that `require` is the condition that it matches.
    fn requires(&self) -> bool {
        match self.importer.extension().and_then(|it| it.to_str()) {
            Some("cts") => true,
            Some("mts") => false,
            _ => self.follows_node() && !self.enclosing_package().is_some_and(|package| package.is_module),
        }
    }

    fn package(&self, folder: &Path) -> Option<Arc<Package>> {
        self.cache.packages.get(self.reader, folder, |reader| Package::read(reader, folder).map(Arc::new))
    }

    fn enclosing_package(&self) -> Option<Arc<Package>> {
        self.folder().ancestors().find_map(|folder| self.package(folder))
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
        if !self.reader.is_folder(folder) {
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
        let own = || {
            let own = self.cache.tsconfigs.nearest(self.reader, self.folder()).ok()??;
            find(&own)
        };
        find(&self.rules.stated).or_else(own).or_else(|| find(&self.rules.options))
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
            && !matches!(self.mode().as_str(), "node" | "node10" | "commonjs");
        if follows_exports == is_lenient { by_path() } else { exported() }
    }

    fn exported(&self, package: &Package, subpath: &str) -> Option<PathBuf> {
        self.first_target(|conditions| package.exported(subpath, conditions), package)
    }

    /// The first of the targets in `exports` or `imports` that has types.
    fn first_target(&self, targets: impl Fn(&[&str]) -> Vec<String>, package: &Package) -> Option<PathBuf> {
        let formats = if self.requires() { ["require", "import"] } else { ["import", "require"] };
        let follows_node = self.follows_node();
        let attempts = [(formats[0], follows_node), (formats[1], follows_node), (formats[0], !follows_node)];
        attempts.into_iter().find_map(|(format, is_node)| {
            let mut conditions = vec!["default", "types", format];
            conditions.extend(is_node.then_some("node"));
            conditions.extend(self.rules.options.custom_conditions.iter().flatten().map(String::as_str));
            targets(&conditions).iter().find_map(|target| match target.strip_prefix("./") {
                Some(file) => {
                    let path = paths::join(&package.folder, file);
                    self.source_of(&path, package).or_else(|| self.file(&path))
                }
                None => self.in_node_modules(target),
            })
        })
    }

    /// The source that the importer's own package builds `path` from. What was built may be old, or missing.
    fn source_of(&self, path: &Path, package: &Package) -> Option<PathBuf> {
        self.importer.starts_with(&package.folder).then_some(())?;
        let own = self.cache.tsconfigs.nearest(self.reader, self.folder()).ok()??;
        let rest =
            own.declaration_dir.iter().chain(&own.out_dir).find_map(|built| path.strip_prefix(built).ok())?;
        let rest = rest.to_str()?;
        let script = match rest.rsplit_once(".d.") {
            Some((stem, extension @ ("ts" | "mts" | "cts"))) => format!("{stem}.{extension}"),
            _ => rest.to_owned(),
        };
        self.file(&own.root_dir.as_ref().unwrap_or(&package.folder).join(script))
    }
}

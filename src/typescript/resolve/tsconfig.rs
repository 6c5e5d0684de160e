//! Reads one tsconfig, with all that it extends.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value};

use super::include::{FileSet, Pattern};
use super::package::Package;
use super::specifier::{is_relative, split_package, with_slashes, with_suffix};
use crate::data::Document;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Memo, Reader, paths};
use crate::typescript::options::CompilerOptions;

/// The most files that one tsconfig may be made of.
const MAX_FILES: usize = 256;

/// The parsed files. `None` for one that holds nothing but comments, which the compiler allows.
pub type Documents = Memo<PathBuf, Result<Option<Arc<Document>>>>;

/// A tsconfig. All its paths are absolute.
pub struct Project {
    pub path: PathBuf,
    pub options: CompilerOptions,
    pub files: FileSet,
    /// The tsconfig files that it references.
    pub references: Vec<PathBuf>,
    /// The first file that it extends and that is not there, as before an install or a framework's first run.
    pub missing_parent: Option<Diagnostic>,
}

impl Project {
    pub fn read(documents: &Documents, reader: &Reader, path: &Path) -> Result<Self> {
        Loader { documents, reader, root: path, chain: Vec::new(), files: 0, missing_parent: None }.load()
    }

    pub fn folder(&self) -> &Path {
        paths::folder(&self.path)
    }
}

struct Loader<'a> {
    documents: &'a Documents,
    reader: &'a Reader<'a>,
    root: &'a Path,
    chain: Vec<PathBuf>,
    files: usize,
    missing_parent: Option<Diagnostic>,
}

/// What some of the files of an `extends` chain say. `paths` is still relative, since a later `baseUrl` may be what
/// it starts from.
#[derive(Default)]
struct Layer {
    options: CompilerOptions,
    paths_folder: Option<PathBuf>,
    /// The keys set to `null`, which takes back what a parent says.
    cleared: Vec<String>,
    files: Option<Vec<PathBuf>>,
    include: Option<Vec<Pattern>>,
    exclude: Option<Vec<Pattern>>,
}

impl Layer {
    fn over(self, base: Self) -> Self {
        Self {
            options: self.options.over(&base.options.without(&self.cleared)),
            cleared: [self.cleared, base.cleared].concat(),
            paths_folder: self.paths_folder.or(base.paths_folder),
            files: self.files.or(base.files),
            include: self.include.or(base.include),
            exclude: self.exclude.or(base.exclude),
        }
    }
}

impl Loader<'_> {
    fn load(mut self) -> Result<Project> {
        let Layer { mut options, paths_folder, files, include, exclude, .. } = self.layer(self.root)?;
        if let (Some(patterns), Some(base)) =
            (&mut options.paths, options.base_url.as_ref().or(paths_folder.as_ref()))
        {
            for target in patterns.values_mut().flatten() {
                *target = self.anchor(base, target, join).to_string_lossy().into_owned();
            }
        }
        let folder = paths::folder(self.root);
        let everything = || Vec::from_iter(files.is_none().then(|| Pattern::including(folder, ".")));
        let built = || options.build_folders().map(|built| Pattern::excluding(built, "")).collect();
        let (include, exclude) = (include.unwrap_or_else(everything), exclude.unwrap_or_else(built));
        let mut files = files.unwrap_or_default();
        files.sort();
        Ok(Project {
            path: self.root.to_owned(),
            references: self.references()?,
            options,
            files: FileSet { files, include, exclude },
            missing_parent: self.missing_parent,
        })
    }

    /// They are the one thing that is not inherited.
    fn references(&self) -> Result<Vec<PathBuf>> {
        let Some(document) = self.document(self.root)? else { return Ok(Vec::new()) };
        let entries = document.value["references"].as_array().into_iter().flatten();
        let file = |written: &str| {
            let path = self.anchor(paths::folder(self.root), written, join);
            if written.ends_with(".json") { path } else { path.join("tsconfig.json") }
        };
        Ok(entries.filter_map(|entry| entry["path"].as_str()).map(file).collect())
    }

    fn document(&self, path: &Path) -> Result<Option<Arc<Document>>> {
        self.documents.get(self.reader, path, |reader| {
            let text = reader.text(path)?;
            if !text.content.contains('{') {
                return Ok(None);
            }
            Document::parse(text).map(|document| Some(Arc::new(document)))
        })
    }

    /// Gives `make` the folder that `written` starts from, and the way from there.
    fn anchor<T>(&self, folder: &Path, written: &str, make: fn(&Path, &str) -> T) -> T {
        let written = with_slashes(written);
        match written.strip_prefix("${configDir}") {
            Some(rest) => make(paths::folder(self.root), &format!("./{rest}")),
            None => make(folder, &written),
        }
    }

    fn layer(&mut self, path: &Path) -> Result<Layer> {
        let Some(document) = self.document(path)? else { return Ok(Layer::default()) };
        let folder = paths::folder(path);
        let mut layer = self.own_layer(&document, folder)?;
        let parents = match &document.value["extends"] {
            Value::Array(list) => list.as_slice(),
            one => std::slice::from_ref(one),
        };
        self.chain.push(path.to_owned());
        for specifier in parents.iter().rev().filter_map(Value::as_str) {
            let fault =
                |kind, message: String| Diagnostic::new(kind, message).at(document.locate("/extends"));
            self.files += 1;
            match self.find_parent(folder, &with_slashes(specifier)) {
                Some(parent) if self.chain.contains(&parent) => {
                    let message = format!("`{specifier}` extends this tsconfig in turn");
                    return Err(fault(Kind::CircularExtends, message));
                }
                Some(_) if self.files > MAX_FILES => {
                    let message = format!("this tsconfig extends more than {MAX_FILES} others");
                    return Err(fault(Kind::InvalidConfig, message));
                }
                Some(parent) => layer = layer.over(self.layer(&parent)?),
                None => {
                    let message = format!("cannot find the tsconfig `{specifier}`");
                    self.missing_parent.get_or_insert(fault(Kind::Read, message));
                }
            }
        }
        self.chain.pop();
        Ok(layer)
    }

    fn own_layer(&self, document: &Document, folder: &Path) -> Result<Layer> {
        let none = Map::new();
        let given = document.value["compilerOptions"].as_object().unwrap_or(&none);
        let cleared = given.iter().filter(|(_, value)| value.is_null()).map(|(key, _)| key.clone()).collect();
        let (mut options, _) = CompilerOptions::read(given).map_err(|fault| {
            fault.diagnostic.at(document.locate(&format!("/compilerOptions{}", fault.pointer)))
        })?;
        let folders = [
            &mut options.base_url,
            &mut options.out_dir,
            &mut options.declaration_dir,
            &mut options.root_dir,
        ];
        let lists = options.root_dirs.iter_mut().chain(&mut options.type_roots);
        for path in folders.into_iter().flatten().chain(lists.flatten()) {
            *path = self.anchor(folder, &path.to_string_lossy(), join);
        }
        for name in options.types.iter_mut().flatten().filter(|name| is_relative(name)) {
            *name = self.anchor(folder, name, join).to_string_lossy().into_owned();
        }
        Ok(Layer {
            paths_folder: options.paths.is_some().then(|| folder.to_owned()),
            options,
            cleared,
            files: self.list(&document.value["files"], folder, join),
            include: self.list(&document.value["include"], folder, Pattern::including),
            exclude: self.list(&document.value["exclude"], folder, Pattern::excluding),
        })
    }

    fn list<T>(&self, list: &Value, folder: &Path, make: fn(&Path, &str) -> T) -> Option<Vec<T>> {
        let entries = list.as_array()?.iter().filter_map(Value::as_str);
        Some(entries.map(|written| self.anchor(folder, written, make)).collect())
    }

    fn find_parent(&self, folder: &Path, specifier: &str) -> Option<PathBuf> {
        let file = |path: PathBuf| {
            [with_suffix(&path, ""), with_suffix(&path, ".json"), path.join("tsconfig.json")]
                .into_iter()
                .find(|it| self.reader.is_file(it))
        };
        if is_relative(specifier) {
            return file(paths::join(folder, specifier));
        }
        let (name, subpath) = split_package(specifier);
        let installed = folder.ancestors().map(|above| above.join("node_modules").join(name));
        let found = installed.filter(|root| self.reader.is_folder(root)).find_map(|root| {
            let package = Package::read(self.reader, &root);
            let mut targets = package
                .as_ref()
                .map_or_else(Vec::new, |it| it.exported(subpath, &["default", "require", "node"]));
            targets.retain(|target| target.ends_with(".json"));
            targets.extend(package.and_then(|it| it.tsconfig).filter(|_| subpath.is_empty()));
            targets.push(subpath.to_owned());
            targets.iter().find_map(|target| file(paths::join(&root, target)))
        });
        found.map(|path| self.reader.real_path(&path))
    }
}

fn join(folder: &Path, path: &str) -> PathBuf {
    paths::join(folder, path)
}

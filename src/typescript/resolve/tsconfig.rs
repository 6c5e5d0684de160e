//! Finds and reads `tsconfig.json` files, with what they extend.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value};

use super::package::Package;
use super::{is_relative, split_package, with_suffix};
use crate::data::Document;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Memo, Reader, paths};
use crate::typescript::CompilerOptions;

/// The most files that one tsconfig may be made of.
const MAX_FILES: usize = 256;

#[derive(Default)]
pub struct Tsconfigs {
    nearest: Memo<PathBuf, Result<Option<Arc<CompilerOptions>>>>,
    named: Memo<PathBuf, Result<Arc<CompilerOptions>>>,
    documents: Memo<PathBuf, Result<Option<Arc<Document>>>>,
}

impl Tsconfigs {
    /// The options of the tsconfig in `folder` or nearest above it. Installed packages have none.
    pub fn nearest(&self, reader: &Reader, folder: &Path) -> Result<Option<Arc<CompilerOptions>>> {
        if super::is_in_node_modules(folder) {
            return Ok(None);
        }
        self.nearest.get(reader, folder, |reader| {
            let path = folder.join("tsconfig.json");
            if reader.is_file(&path) {
                return Loader::new(self, reader, &path, false).load().map(|options| Some(Arc::new(options)));
            }
            folder.parent().map_or(Ok(None), |parent| self.nearest(reader, parent))
        })
    }

    /// The options of a tsconfig that a config names.
    pub fn named(&self, reader: &Reader, path: &Path) -> Result<Arc<CompilerOptions>> {
        self.named.get(reader, path, |reader| {
            let path = if reader.is_folder(path) { path.join("tsconfig.json") } else { path.to_owned() };
            Loader::new(self, reader, &path, true).load().map(Arc::new)
        })
    }

    /// None for a file that holds nothing but comments, which the compiler allows.
    fn document(&self, reader: &Reader, path: &Path) -> Result<Option<Arc<Document>>> {
        self.documents.get(reader, path, |reader| {
            let text = reader.text(path)?;
            if !text.content.contains('{') {
                return Ok(None);
            }
            Document::parse(text).map(|document| Some(Arc::new(document)))
        })
    }
}

struct Loader<'a> {
    tsconfigs: &'a Tsconfigs,
    reader: &'a Reader<'a>,
    root: &'a Path,
    /// A named tsconfig decides strictness, so a part of it that is missing is an error.
    is_named: bool,
    chain: Vec<PathBuf>,
    files: usize,
}

/// Options whose `paths` are still relative, since a later `baseUrl` may be what they start from.
#[derive(Default)]
struct Layer {
    options: CompilerOptions,
    paths_folder: Option<PathBuf>,
    /// The keys set to `null`, which takes back what a parent says.
    cleared: Vec<String>,
}

impl Layer {
    fn over(self, base: Self) -> Self {
        Self {
            options: self.options.over(&base.options.without(&self.cleared)),
            cleared: [self.cleared, base.cleared].concat(),
            paths_folder: self.paths_folder.or(base.paths_folder),
        }
    }
}

impl<'a> Loader<'a> {
    fn new(tsconfigs: &'a Tsconfigs, reader: &'a Reader<'a>, root: &'a Path, is_named: bool) -> Self {
        Self { tsconfigs, reader, root, is_named, chain: Vec::new(), files: 0 }
    }

    fn load(mut self) -> Result<CompilerOptions> {
        let mut layer = self.layer(self.root)?;
        for part in self.solution_parts()? {
            layer = layer.over(self.layer(&part)?);
        }
        let Layer { mut options, paths_folder, .. } = layer;
        if let (Some(patterns), Some(base)) =
            (&mut options.paths, options.base_url.as_ref().or(paths_folder.as_ref()))
        {
            for target in patterns.values_mut().flatten() {
                *target = self.absolute(base, Path::new(target)).to_string_lossy().into_owned();
            }
        }
        Ok(options)
    }

    /// A tsconfig with `"files": []` leaves its options to those beside it that it references, as Vite's does.
    fn solution_parts(&self) -> Result<Vec<PathBuf>> {
        let document = self.tsconfigs.document(self.reader, self.root)?;
        let Some(document) = document.filter(|it| it.value["files"].as_array().is_some_and(Vec::is_empty))
        else {
            return Ok(Vec::new());
        };
        let folder = paths::folder(self.root);
        let references = document.value["references"].as_array().into_iter().flatten();
        let parts = references.filter_map(|reference| Some(paths::join(folder, reference["path"].as_str()?)));
        Ok(parts.filter(|part| paths::folder(part) == folder && self.reader.is_file(part)).collect())
    }

    fn absolute(&self, base: &Path, path: &Path) -> PathBuf {
        match path.strip_prefix("${configDir}") {
            Ok(rest) => paths::join(paths::folder(self.root), rest),
            Err(_) => paths::join(base, path),
        }
    }

    fn layer(&mut self, path: &Path) -> Result<Layer> {
        let Some(document) = self.tsconfigs.document(self.reader, path)? else { return Ok(Layer::default()) };
        let folder = paths::folder(path);
        let mut layer = self.own_layer(&document, folder)?;
        let parents = match &document.value["extends"] {
            Value::Array(list) => list.as_slice(),
            one => std::slice::from_ref(one),
        };
        self.chain.push(path.to_owned());
        for specifier in parents.iter().rev().filter_map(Value::as_str) {
            let fault =
                |kind, message: String| Err(Diagnostic::new(kind, message).at(document.locate("/extends")));
            self.files += 1;
            match self.find_parent(folder, specifier) {
                Some(parent) if self.chain.contains(&parent) => {
                    return fault(
                        Kind::CircularExtends,
                        format!("`{specifier}` extends this tsconfig in turn"),
                    );
                }
                Some(_) if self.files > MAX_FILES => {
                    return fault(
                        Kind::InvalidConfig,
                        format!("this tsconfig extends more than {MAX_FILES} others"),
                    );
                }
                Some(parent) => layer = layer.over(self.layer(&parent)?),
                None if self.is_named => {
                    return fault(Kind::Read, format!("cannot find the tsconfig `{specifier}`"));
                }
                None => {}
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
            *path = self.absolute(folder, path);
        }
        for name in options.types.iter_mut().flatten().filter(|name| is_relative(name)) {
            *name = paths::join(folder, &name).to_string_lossy().into_owned();
        }
        Ok(Layer { paths_folder: options.paths.is_some().then(|| folder.to_owned()), options, cleared })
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

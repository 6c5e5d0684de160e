//! Follows `extends` to list the files that a config inherits from. These files are called its layers.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Cache;
use super::file::{ConfigFile, Origin};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Reader, paths};
use crate::typescript::{Package, split_package};

const MAX_DEPTH: usize = 1000;

/// The config's file and then each ancestor once. Where two state a key, the earlier one counts.
pub fn layers(cache: &Cache, reader: &Reader, path: &Path) -> Result<Vec<Arc<ConfigFile>>> {
    let mut walk = Walk { cache, reader, layers: Vec::new(), trail: Vec::new() };
    walk.visit(path)?;
    Ok(walk.layers)
}

struct Walk<'a> {
    cache: &'a Cache,
    reader: &'a Reader<'a>,
    layers: Vec<Arc<ConfigFile>>,
    /// The real paths of the files that led to the one being visited.
    trail: Vec<PathBuf>,
}

impl Walk<'_> {
    fn visit(&mut self, path: &Path) -> Result<()> {
        let real = self.reader.real_path(path);
        if let Some(start) = self.trail.iter().position(|earlier| *earlier == real) {
            let cycle: Vec<_> =
                self.trail[start..].iter().chain([&real]).map(|path| path.to_string_lossy()).collect();
            return Err(Diagnostic::new(
                Kind::CircularExtends,
                format!("`extends` forms a cycle: {}", cycle.join(" → ")),
            ));
        }
        if self.trail.len() == MAX_DEPTH {
            return Err(Diagnostic::new(
                Kind::InvalidConfig,
                format!("`extends` goes more than {MAX_DEPTH} files deep"),
            ));
        }
        if self.layers.iter().any(|layer| layer.path == path) {
            return Ok(());
        }
        let file =
            self.cache.0.get(self.reader, path, |reader| ConfigFile::read(reader, path).map(Arc::new))?;
        self.layers.push(Arc::clone(&file));
        self.trail.push(real);
        for (index, parent) in file.extends.iter().enumerate() {
            let visited = self.visit(&find_parent(self.reader, file.folder(), parent));
            visited.map_err(|error| Origin::new(&file, file.item("/extends", index)).place(error))?;
        }
        self.trail.pop();
        Ok(())
    }
}

/// A path from `folder`, or else a path into an installed package.
fn find_parent(reader: &Reader, folder: &Path, specifier: &str) -> PathBuf {
    let local = paths::join(folder, specifier);
    if specifier.starts_with('.') || reader.is_file(&local) {
        return local;
    }
    let installed = folder
        .ancestors()
        .find_map(|folder| find_in_package(reader, &folder.join("node_modules"), specifier));
    installed.map_or(local, |path| reader.real_path(&path))
}

fn find_in_package(reader: &Reader, node_modules: &Path, specifier: &str) -> Option<PathBuf> {
    let direct = paths::join(node_modules, specifier);
    if reader.is_file(&direct) {
        return Some(direct);
    }
    let (name, subpath) = split_package(specifier);
    let package = Package::read(reader, &node_modules.join(name))?;
    let exported = package.exported(subpath, &["default", "node"]).into_iter().next();
    Some(paths::join(&package.folder, exported.or(package.entry.filter(|_| subpath.is_empty()))?))
}

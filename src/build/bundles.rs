//! Deduplicates the reads that configs have in common.
//!
//! A config's reads are split into a *bundle* for each package, and equal bundles are kept once. Otherwise two
//! hundred packages that import the same few thousand files would cost two hundred times the memory, the
//! room in the store and the time to check.

use std::path::{MAIN_SEPARATOR, Path};
use std::sync::LazyLock;

use memchr::memmem::Finder;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::{Read, Reads};

/// Fewer reads than this are not worth a bundle of their own.
const SMALLEST: usize = 24;

/// All that a config consulted. A path is in only one of the bundles.
#[derive(Default)]
pub struct Consulted {
    pub own: Reads,
    pub shared: Vec<Reads>,
}

impl Consulted {
    pub fn bundles(&self) -> impl Iterator<Item = &Reads> {
        std::iter::once(&self.own).chain(&self.shared)
    }

    /// In no meaningful order.
    pub fn iter(&self) -> impl Iterator<Item = &Read> {
        self.bundles().flat_map(Reads::iter)
    }
}

/// The shared bundles, each once.
#[derive(Default)]
pub struct Bundles(Mutex<FxHashSet<Reads>>);

impl Bundles {
    /// `folder` is the config's.
    pub fn split(&self, reads: &Reads, folder: &Path) -> Consulted {
        let folder = folder.as_os_str().as_encoded_bytes();
        let depth = separators(folder).count();
        let mut by_package = FxHashMap::<&[u8], Vec<Read>>::default();
        for read in reads.iter() {
            let package = package_of(read.node.path().as_os_str().as_encoded_bytes(), depth);
            by_package.entry(package).or_default().push(read.clone());
        }
        let (mut own, mut shared) = (Vec::new(), Vec::new());
        for (package, reads) in by_package {
            match package == folder || reads.len() < SMALLEST {
                true => own.extend(reads),
                false => shared.push(self.share(reads.into())),
            }
        }
        Consulted { own: own.into(), shared }
    }

    pub fn share(&self, reads: Reads) -> Reads {
        let mut known = self.0.lock();
        known.get(&reads).cloned().unwrap_or_else(|| {
            known.insert(reads.clone());
            reads
        })
    }

    /// Frees the bundles that no record holds.
    pub fn sweep(&mut self) {
        self.0.get_mut().retain(Reads::is_shared);
    }
}

fn separators(path: &[u8]) -> impl Iterator<Item = usize> {
    (0..path.len()).filter(|&at| path[at] == MAIN_SEPARATOR as u8)
}

/// The installed package that a path is in. A workspace's own packages mostly lie side by side, so any other
/// path belongs to its folder at the config's `depth`.
fn package_of(path: &[u8], depth: usize) -> &[u8] {
    const INSTALLED: &str = "node_modules";
    static FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(INSTALLED));
    let (start, skipped) = match FINDER.find_iter(path).last().map(|at| at + INSTALLED.len()) {
        Some(start) if path.get(start + 1) == Some(&b'@') => (start, 2),
        Some(start) => (start, 1),
        None => (0, depth),
    };
    separators(&path[start..]).nth(skipped).map_or(path, |end| &path[..start + end])
}

#[cfg(all(test, unix))]
mod tests {
    use super::package_of;

    #[test]
    fn a_path_belongs_to_its_innermost_installed_package_or_else_to_a_folder_beside_the_config() {
        for (path, package) in [
            ("/repo/node_modules/zod/lib/index.d.ts", "/repo/node_modules/zod"),
            ("/repo/node_modules/@types/node/fs.d.ts", "/repo/node_modules/@types/node"),
            ("/repo/node_modules/a/node_modules/b/index.d.ts", "/repo/node_modules/a/node_modules/b"),
            ("/repo/packages/shared/src/money.ts", "/repo/packages/shared"),
            ("/repo/tsconfig.json", "/repo/tsconfig.json"),
        ] {
            assert_eq!(package_of(path.as_bytes(), 3), package.as_bytes(), "{path}");
        }
    }
}

//! What resolution keeps from one conversion, and from one build, to the next.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::compiler;
use super::package::Package;
use super::projects::Projects;
use super::sources::Builds;
use crate::files::{Digest, Memo, Reader};
use crate::typescript::syntax::Name;

#[derive(Default)]
pub struct Cache {
    pub projects: Projects,
    pub(super) builds: Builds,
    pub(super) bare: Memo<BareImport, Option<PathBuf>>,
    packages: Memo<PathBuf, Option<Arc<Package>>>,
    compilers: Memo<PathBuf, Option<u32>>,
}

/// All that decides where an import of a package or an alias leads.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct BareImport {
    pub specifier: Name,
    pub folder: PathBuf,
    pub tsconfig: Option<PathBuf>,
    pub rules: Digest,
    pub requires: bool,
    pub is_foreign: bool,
}

impl Cache {
    pub(super) fn package(&self, reader: &Reader, folder: &Path) -> Option<Arc<Package>> {
        self.packages.get(reader, folder, |reader| Package::read(reader, folder).map(Arc::new))
    }

    pub fn enclosing_package(&self, reader: &Reader, folder: &Path) -> Option<Arc<Package>> {
        folder.ancestors().find_map(|folder| self.package(reader, folder))
    }

    pub(super) fn compiler_version(&self, reader: &Reader, folder: &Path) -> Option<u32> {
        self.compilers.get(reader, folder, |reader| compiler::major_version(reader, folder))
    }
}

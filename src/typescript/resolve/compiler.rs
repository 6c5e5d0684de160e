//! The `typescript` package that a project has installed. It is never run: only its version and its library are read.

use std::path::{Path, PathBuf};

use super::package::Package;
use crate::files::Reader;

/// A file of the compiler's standard library.
#[derive(Clone, Copy)]
pub enum LibraryFile {
    Dom,
    Temporal,
}

impl LibraryFile {
    fn name(self) -> &'static str {
        match self {
            Self::Dom => "lib.dom.d.ts",
            Self::Temporal => "lib.esnext.temporal.d.ts",
        }
    }

    pub fn is_at(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default();
        [Self::Dom, Self::Temporal].iter().any(|file| name == file.name())
            && path
                .ancestors()
                .skip(2)
                .take(2)
                .any(|it| it.ends_with("typescript") || it.ends_with("@typescript"))
    }

    /// In the compiler nearest to `folder` that has it.
    pub fn find(self, reader: &Reader, folder: &Path) -> Option<PathBuf> {
        let in_package =
            |package: &Path| Some(package.join("lib").join(self.name())).filter(|it| reader.is_file(it));
        installed(reader, folder).find_map(|compiler| {
            // From version 7 on, the library is in `@typescript/typescript-<os>-<arch>`. That package lies inside the
            // compiler's folder or beside it, and under pnpm beside its real folder.
            in_package(&compiler).or_else(|| {
                let real = reader.real_path(&compiler);
                [real.join("node_modules"), real.with_file_name("")].iter().find_map(|node_modules| {
                    let scope = node_modules.join("@typescript");
                    reader.list(&scope).children.iter().find_map(|child| in_package(&scope.join(&child.name)))
                })
            })
        })
    }
}

fn installed(reader: &Reader, folder: &Path) -> impl Iterator<Item = PathBuf> {
    let folders = folder.ancestors().map(|above| above.join("node_modules"));
    folders
        .filter(|it| reader.is_folder(it))
        .map(|it| it.join("typescript"))
        .filter(|it| reader.is_folder(it))
}

/// That of the compiler nearest to `folder`.
pub fn major_version(reader: &Reader, folder: &Path) -> Option<u32> {
    Package::read(reader, &installed(reader, folder).next()?)?.version?.split('.').next()?.parse().ok()
}

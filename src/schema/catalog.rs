//! Finds a file by its `$id`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use url::Url;

use super::resources::root_id;
use super::{Documents, Reference};
use crate::diagnostic::Result;
use crate::files::{Glob, Reader};

/// The files that state each `$id`, or why they cannot be known.
#[derive(Clone, Hash)]
pub struct Catalog(Result<BTreeMap<String, Vec<PathBuf>>>);

impl Catalog {
    /// Reads `inputs`, and the files of the globs among `references`.
    pub fn read<'p>(
        files: &Documents,
        reader: &Reader,
        inputs: impl IntoIterator<Item = &'p PathBuf>,
        references: &[Reference],
    ) -> Self {
        // A broken input is reported by its own target.
        let readable = inputs.into_iter().filter(|path| files.get(reader, path).is_ok());
        let index = |mut paths: Vec<PathBuf>| {
            for reference in references {
                if let Reference::Glob { base, pattern } = reference {
                    paths.extend(Glob::new(base, pattern)?.expand(reader, &[])?);
                }
            }
            let mut by_id = BTreeMap::<_, Vec<_>>::new();
            for path in paths {
                if let Some(id) =
                    root_id(files.get(reader, &path)?.value()).map(|id| id.trim_end_matches('#'))
                {
                    by_id
                        .entry(Url::parse(id).map_or_else(|_| id.to_owned(), String::from))
                        .or_default()
                        .push(path);
                }
            }
            Ok(by_id)
        };
        Self(index(readable.cloned().collect()))
    }

    /// Of several files with one `$id`, one of `preferred` wins, and else the first.
    pub(super) fn find(&self, id: &str, preferred: &[PathBuf]) -> Result<Option<&Path>> {
        let found = match self.0.as_ref().map_err(Clone::clone)?.get(id).map_or(&[][..], Vec::as_slice) {
            [only] => Some(only),
            several => several.iter().find(|path| preferred.contains(path)).or(several.first()),
        };
        Ok(found.map(PathBuf::as_path))
    }
}

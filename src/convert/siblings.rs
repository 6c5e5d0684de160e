//! The files that one output's placeholders stand for. They refer to each other, so each needs to know what the
//! others hold. That is indexed once for all of them.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::select::Address;
use super::{Source, Symbol, is_typescript};
use crate::files::Digest;
use crate::schema::Catalog;

/// One of the files.
#[derive(Clone, Debug)]
pub struct Sibling {
    pub path: PathBuf,
    pub inputs: Inputs,
    pub symbols: Vec<Symbol>,
}

/// The inputs of one source. Cheap to clone and to compare.
#[derive(Clone, Debug)]
pub struct Inputs {
    paths: Arc<[PathBuf]>,
    pub digest: Digest,
}

impl Deref for Inputs {
    type Target = [PathBuf];

    fn deref(&self) -> &[PathBuf] {
        &self.paths
    }
}

impl From<Vec<PathBuf>> for Inputs {
    fn from(paths: Vec<PathBuf>) -> Self {
        Self {
            digest: Digest::of(&Vec::from_iter(paths.iter().map(|it| it.as_os_str()))),
            paths: paths.into(),
        }
    }
}

type ByName<T> = FxHashMap<String, T>;

#[derive(Default)]
pub struct Siblings {
    pub files: Vec<Sibling>,
    /// Over the inputs of all the files, if there are several and they are made from documents.
    pub(super) catalog: Option<Catalog>,
    /// For each document, the place of the first file that holds each pointer.
    of_pointers: OnceLock<FxHashMap<OsString, ByName<usize>>>,
    /// For each set of inputs, the places of the first file that holds each type, and of the type in that file.
    of_types: OnceLock<FxHashMap<Digest, ByName<(usize, usize)>>>,
}

impl Siblings {
    /// `sources` are those of the files.
    pub fn new<'s>(files: Vec<Sibling>, mut sources: impl Iterator<Item = &'s Source<'s>>) -> Self {
        let catalog =
            sources.find(|source| source.program.is_none()).filter(|_| files.len() > 1).map(|source| {
                let sets = files.chunk_by(|a, b| a.inputs.digest == b.inputs.digest);
                let inputs = sets.flat_map(|set| &*set[0].inputs).filter(|path| !is_typescript(path));
                let inputs: IndexSet<_, FxBuildHasher> = inputs.collect();
                Catalog::read(&source.caches.documents, source.reader, inputs, &source.settings.references)
            });
        Self { files, catalog, ..Self::default() }
    }

    /// For each file, a digest of all that it may learn about the others without reading them. TypeScript shares
    /// types only among the files that have the same inputs.
    pub fn surroundings(&self) -> Vec<Digest> {
        let describe = |files: &[Sibling]| {
            Digest::of(&Vec::from_iter(
                files.iter().map(|it| (it.path.as_os_str(), it.inputs.digest, &it.symbols)),
            ))
        };
        let of_all = LazyCell::new(|| Digest::of(&(describe(&self.files), &self.catalog)));
        let of_set = |set: &[Sibling]| match set[0].inputs.first().is_some_and(|path| is_typescript(path)) {
            true => std::iter::repeat_n(describe(set), set.len()),
            false => std::iter::repeat_n(*of_all, set.len()),
        };
        self.files.chunk_by(|a, b| a.inputs.digest == b.inputs.digest).flat_map(of_set).collect()
    }

    /// The place of the first file that holds the schema at `pointer` in `document`.
    pub(super) fn holder_of_pointer(&self, document: &Path, pointer: &str) -> Option<usize> {
        let index = || {
            let mut holders = FxHashMap::<_, FxHashMap<_, _>>::default();
            for (place, file) in self.files.iter().enumerate() {
                for symbol in &file.symbols {
                    if let (document, Address::Pointer(pointer)) = symbol.address() {
                        holders.entry(document.into()).or_default().entry(pointer).or_insert(place);
                    }
                }
            }
            holders
        };
        self.of_pointers.get_or_init(index).get(document.as_os_str())?.get(pointer).copied()
    }

    /// The first file that is made from `inputs` and holds the type `id`, and the type's place among its symbols.
    pub(super) fn holder_of_type(&self, inputs: &Inputs, id: &str) -> Option<(&Sibling, usize)> {
        let index = || {
            let mut holders = FxHashMap::<_, FxHashMap<_, _>>::default();
            for (place, file) in self.files.iter().enumerate() {
                let types = holders.entry(file.inputs.digest).or_default();
                for (index, symbol) in file.symbols.iter().enumerate() {
                    types.entry(symbol.id.clone()).or_insert((place, index));
                }
            }
            holders
        };
        let &(place, index) = self.of_types.get_or_init(index).get(&inputs.digest)?.get(id)?;
        Some((&self.files[place], index))
    }
}

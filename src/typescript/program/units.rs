//! Reads single files and resolves their imports. The results are shared by all programs with the same options.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::source::{Parsing, SourceFile};
use crate::files::{Digest, Memo, Reader};
use crate::typescript::resolve::{self, Resolver, Rules};
use crate::typescript::syntax::{Name, Reference};

/// What is kept from one conversion, and from one build, to the next.
#[derive(Default)]
pub struct Cache {
    pub(super) resolution: resolve::Cache,
    sources: Memo<(OsString, Parsing), Arc<SourceFile>>,
    units: Memo<(OsString, Digest, bool, Parsing), Arc<Unit>>,
}

impl Cache {
    pub(super) fn source(&self, reader: &Reader, path: &Path, parsing: Parsing) -> Arc<SourceFile> {
        let read = |reader: &Reader| Arc::new(SourceFile::read(reader, path, parsing));
        self.sources.get(reader, &(path.into(), parsing), read)
    }
}

/// A file with its imports resolved.
pub struct Unit {
    pub source: Arc<SourceFile>,
    /// The files that it references, then those that it imports, in source order.
    pub dependencies: Vec<PathBuf>,
    /// How many of `dependencies` come from `/// <reference>`.
    pub references: usize,
    /// For each specifier, its place in `dependencies`.
    pub imports: FxHashMap<Name, Option<usize>>,
}

impl Unit {
    pub fn library() -> Self {
        let source = SourceFile::library();
        Self { source, dependencies: Vec::new(), references: 0, imports: FxHashMap::default() }
    }
}

pub struct Units<'a> {
    pub cache: &'a Cache,
    pub reader: &'a Reader<'a>,
    pub rules: Rules,
}

impl Units<'_> {
    pub fn resolver<'r>(&'r self, importer: &'r Path) -> Resolver<'r> {
        Resolver::new(&self.cache.resolution, self.reader, &self.rules, importer)
    }

    pub fn get(&self, path: &Path, parsing: Parsing) -> Arc<Unit> {
        let Self { cache, rules, .. } = self;
        let key = (path.into(), rules.digest, rules.is_foreign(path), parsing);
        cache.units.get(self.reader, &key, |reader| {
            let source = cache.source(reader, path, parsing);
            let outline = &source.outline;
            let resolver = Resolver::new(&cache.resolution, reader, rules, path);
            let referenced = |reference: &Reference| match reference {
                Reference::Path(path) => resolver.referenced_path(path),
                Reference::Types(name) => resolver.referenced_types(name),
            };
            let mut dependencies: Vec<_> = outline.references.iter().filter_map(referenced).collect();
            let references = dependencies.len();
            let parsed = if outline.needs_parser() { source.summary().specifiers.as_slice() } else { &[] };
            let mut imports = FxHashMap::default();
            for specifier in outline.specifiers.iter().chain(parsed) {
                imports.entry(specifier.clone()).or_insert_with(|| {
                    dependencies.push(resolver.import(specifier)?);
                    Some(dependencies.len() - 1)
                });
            }
            Arc::new(Unit { source: source.clone(), dependencies, references, imports })
        })
    }
}

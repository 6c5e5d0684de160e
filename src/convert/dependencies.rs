//! What a conversion's result depends on, beyond the files that it read whole.

use std::path::Path;

use super::{Source, Symbol};
use crate::diagnostic::Diagnostic;
use crate::emit::Emitter;
use crate::files::Digest;
use crate::typescript::{Lookups, Program};

impl Source<'_> {
    /// Whether a result depends on neither the list of inputs nor the other files of its output, so
    /// that a new type or a new input leaves it fresh.
    pub fn stands_alone(&self, emitter: &Emitter) -> bool {
        self.program.is_some() && emitter.writes_json_schema()
    }

    /// The TypeScript declarations that a conversion reached, as (file, name). None if one of its
    /// lookups now has another answer.
    pub fn declarations(&self, lookups: &Lookups) -> Option<Vec<(&Path, String)>> {
        let Some(program) = &self.program else { return Some(Vec::new()) };
        program.confirm(lookups)
    }

    /// The same for a conversion that this source has just made, without asking its lookups again.
    pub fn reached_by(&self, lookups: &Lookups) -> Vec<(&Path, String)> {
        self.program.as_ref().map_or_else(Vec::new, |program| program.reached_by(lookups))
    }

    /// The TypeScript files that it has looked into. Of the others it has used the outlines. None for documents.
    pub fn opened_files(&self) -> Option<Vec<&Path>> {
        self.program.as_ref().map(Program::opened_files)
    }

    /// The ordinary TypeScript modules that `sources` have loaded, with the digests of their outlines.
    pub fn outlines<'s>(sources: impl Iterator<Item = &'s Source<'s>>) -> Vec<(&'s Path, Digest)> {
        Program::outlines(sources.filter_map(|source| source.program.as_ref()))
    }

    /// Warns of each of `symbols` that two types compete for, since it then depends on the order of the inputs.
    pub fn rival_warnings(&self, symbols: &[Symbol]) -> Vec<Diagnostic> {
        let names: Vec<_> = symbols.iter().map(|symbol| symbol.id.as_str()).collect();
        self.program.as_ref().map_or_else(Vec::new, |program| program.rival_warnings(&names))
    }

    /// Warns of those of the files that lent a declaration which are a workspace package's git-ignored build products.
    pub fn build_product_warnings<'f>(&self, files: impl Iterator<Item = &'f Path>) -> Vec<Diagnostic> {
        self.program.as_ref().map_or_else(Vec::new, |program| program.build_product_warnings(files))
    }
}

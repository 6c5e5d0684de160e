//! What a conversion's result depends on, beyond the files that it read whole.

use std::path::Path;

use super::Source;
use crate::emit::Emitter;
use crate::typescript::Lookups;

impl Source<'_> {
    /// Whether a result depends on neither the list of inputs nor the other files of its output, so
    /// that a new type or a new input leaves it fresh.
    pub fn stands_alone(&self, emitter: &Emitter) -> bool {
        self.program.is_some() && matches!(emitter, Emitter::Json(_) | Emitter::Yaml(_))
    }

    /// The TypeScript declarations that a conversion reached, as (file, name). None if one of its
    /// lookups now has another answer.
    pub fn declarations(&self, lookups: &Lookups) -> Option<Vec<(&Path, String)>> {
        let Some(program) = &self.program else { return Some(Vec::new()) };
        program.confirm(lookups)
    }
}

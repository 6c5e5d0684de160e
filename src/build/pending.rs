//! The cautious answers for sources and emitters that do not give their own.

use std::path::{Path, PathBuf};

use crate::convert::Source;
use crate::emit::Emitter;

pub trait Cautious {
    fn companion(&self, _: &Path) -> Option<PathBuf> {
        None
    }
    fn stands_alone(&self, _: &Emitter) -> bool {
        false
    }
}
impl Cautious for Emitter {}
impl Cautious for Source<'_> {}

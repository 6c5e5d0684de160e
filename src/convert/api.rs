//! Conversions to the formats that are made from an API's operations.

use super::{Emitted, Request, Selector, Source, Symbol};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::Reader;

pub(super) fn select(_source: &Source, _selectors: &[Selector]) -> Result<Vec<Symbol>> {
    Err(Diagnostic::new(Kind::Generation, "operations are not read yet"))
}

pub(super) fn convert(_source: &Source, _request: &Request, _reader: &Reader) -> Result<Emitted> {
    Err(Diagnostic::new(Kind::Generation, "operations are not read yet"))
}

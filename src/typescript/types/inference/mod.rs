//! Type inference: finding what `infer` and the type parameters of a call stand for.
//!
//! A type is matched against a pattern to collect candidates, and then one type is chosen for each parameter.

mod arguments;
pub(super) mod candidates;
mod choice;
mod lists;
mod matching;
mod reverse_mapped;
mod signatures;

//! The type operators: unions, intersections, tuples, template literals, `keyof`, `T[K]`, mapped and conditional types.
//!
//! Each builds its result in the normal form that the compiler gives it, so that equal types get equal ids.

mod conditional;
mod intersections;
mod keys;
mod mapped;
pub(super) mod tags;
mod templates;
pub(super) mod tuples;
mod unions;

//! Answers questions about the values that a schema admits, without having a value to test.
//!
//! Types, validators and route schemas must agree on these answers, so each is worked out here and nowhere else:
//!
//! | Question | Answer |
//! |---|---|
//! | Which JSON types, and which single values, can be valid? | [`Analysis::types`], [`Analysis::domain`] |
//! | Which tags does a `discriminator` send to a branch? | [`Analysis::selected`] |
//! | Which children can a parent with a `discriminator` be? | [`Loader::apply_discriminators`](super::Loader::apply_discriminators) |
//! | Which property tells the branches of a union apart? | [`Analysis::tag`] |
//! | Can a value match two branches? | [`Analysis::are_exclusive`] |
//! | Which keys does a request or a response leave out? | [`omitted_keys`] |
//!
//! An answer may admit values that the schema refuses, but never the reverse.

mod admitted;
mod directions;
mod domain;
mod heirs;
mod inheritance;
#[cfg(test)]
mod tests;
mod unions;

pub use admitted::{Analysis, Term, possible_types};
pub use directions::{Direction, omitted_keys};
pub use domain::{Domain, Literal};
pub use unions::{Case, ListedProperties, Tag, shared_types};

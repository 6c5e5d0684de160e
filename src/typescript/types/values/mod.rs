//! The types of values, for `typeof` and for declarations without an annotation: names, expressions and calls.

pub(super) mod calls;
pub(super) mod constants;
pub(super) mod contextual;
pub(super) mod expressions;
mod literals;
pub(super) mod named;
mod narrowing;
mod operators;

//! Object types: the properties, index signatures and call signatures of interfaces, classes and type literals.

mod classes;
mod members;
pub(super) mod shapes;
pub(super) mod signatures;

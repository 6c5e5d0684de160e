//! Runs the real binary on small projects, as a user would.

mod node;
mod project;

//! Runs the real binary on small projects, as a user would.

mod commands;
mod config;
mod node;
mod outputs;
mod project;
mod random_types;
mod semantics;
mod staleness;

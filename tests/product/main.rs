//! Runs the real binary on small projects, as a user would.

mod commands;
mod config;
mod config_schema;
mod docs;
mod examples;
mod init;
mod node;
mod npm;
mod outputs;
mod project;
mod random_types;
mod semantics;
mod staleness;

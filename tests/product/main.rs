//! Runs the real binary on small projects, as a user would.

mod api;
mod commands;
mod config;
mod config_schema;
mod daemon;
mod docs;
mod examples;
mod graph;
mod hook;
mod init;
mod node;
mod npm;
mod orphans;
mod outputs;
mod project;
mod random_types;
mod repo;
mod semantics;
mod sequences;
mod staged;
mod staleness;
mod store;
mod untrusted;
mod watch;

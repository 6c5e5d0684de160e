//! Keeps TypeScript types, JSON Schemas, validators, OpenAPI documents and API clients in step.
//!
//! The library is the program's insides, and exports nothing but [`run`]. `docs/architecture.md`
//! has the map.

mod build;
mod cli;
mod config;
mod convert;
mod data;
mod diagnostic;
mod diff;
mod emit;
mod files;
mod git;
mod lsp;
mod schema;
mod session;
mod typescript;
mod validate;
mod watch;

pub use cli::run;

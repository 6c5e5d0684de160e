//! TypeScript as a source: from the text of declarations to schemas.
//!
//! `syntax` summarises a file, `resolve` and `program` find the files, `names` finds the declarations, and `types`
//! evaluates them. `constraints` reads the checks that code states, and `walk` goes through evaluated types and
//! reads their JSDoc. On top of it, `lower` and `operations`
//! build the schema graph, and `styles` writes the `json` and `yaml` outputs.

mod constraints;
mod declares;
mod library;
mod lower;
mod names;
mod operations;
mod options;
mod program;
mod resolve;
mod settings;
mod styles;
mod symbols;
mod syntax;
mod types;
mod walk;

pub use declares::declares_type;
pub use lower::{LoweredSymbols, Natives, Needs};
pub use names::Lookups;
pub use options::CompilerOptions;
pub use program::{Cache, Program};
pub use resolve::{Package, Project, split_package};
pub use settings::Settings;
pub use styles::Defaults;
pub use walk::Evaluated;

use crate::diagnostic::{Diagnostic, Kind};

/// Why a type cannot be converted.
fn error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Kind::Generation, message)
}

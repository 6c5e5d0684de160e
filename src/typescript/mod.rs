//! TypeScript as a source: declarations, name resolution, type evaluation, and JSON Schema from that.
//!
//! `syntax` summarises a file, `resolve` and `program` find the files, `names` finds the declarations, `types`
//! evaluates them, and `lower` writes the schema.

mod declares;
mod jsdoc;
mod library;
mod lower;
mod names;
mod operations;
mod options;
mod program;
mod resolve;
mod settings;
mod syntax;
mod types;

pub use declares::declares_type;
pub use lower::{Defaults, Lowered};
pub use names::Lookups;
pub use operations::OperationSettings;
pub use options::CompilerOptions;
pub use program::{Cache, Program};
pub use resolve::{Package, split_package};
pub use settings::Settings;

use crate::diagnostic::{Diagnostic, Kind};

/// Why a type cannot be converted.
fn error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Kind::Generation, message)
}

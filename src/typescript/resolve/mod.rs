//! How a project is laid out: which tsconfig a file belongs to, and which file an import names.

mod cache;
mod compiler;
mod include;
mod package;
mod projects;
mod resolver;
mod rules;
mod sources;
mod specifier;
mod tsconfig;

pub use cache::Cache;
pub use compiler::LibraryFile;
pub use package::Package;
pub use resolver::Resolver;
pub use rules::Rules;
pub use specifier::{best_match, declared_stem, is_in_node_modules, is_relative, split_package};
pub use tsconfig::Project;

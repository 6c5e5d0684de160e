//! JSON Schema and API documents: drafts and references in, one id-indexed model out, and back to JSON.

pub mod analysis;
pub mod api;
mod catalog;
mod dialect;
pub mod digraph;
mod export;
mod graph;
mod id;
mod load;
mod lowered;
mod model;
mod origin;
pub mod pattern;
mod resolve;
mod resources;
mod source;

pub use catalog::Catalog;
pub use dialect::Dialect;
pub use export::Exporter;
pub use graph::Graph;
pub use id::SchemaId;
pub use load::Loader;
pub use lowered::Lowered;
pub use model::{
    ArrayRules, Condition, Contains, Discriminator, Notes, NumberRules, ObjectRules, Schema, StringRules,
    Types, same_value,
};
pub use origin::{ANY_KEYWORD, Declaration, Native, Origin, Site};
pub use resolve::Reference;
pub use source::{DocumentId, Documents, Place, Source, stem};

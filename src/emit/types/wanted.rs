//! What a format asks for when it has types declared.

use crate::emit::{Neighbour, Root};
use crate::schema::SchemaId;

/// The types that one file needs.
#[derive(Default)]
pub struct Wanted<'a> {
    /// Each is declared under its `type_name`.
    pub roots: &'a [Root],
    /// Declared under their `type_name` too, but exported as lifted declarations are.
    pub extras: &'a [Root],
    /// Schemas whose types the caller writes with `Declarations::write_type`.
    pub used: &'a [SchemaId],
    /// Like `used`, for multipart bodies, whose files are `Blob`s.
    pub uploads: &'a [SchemaId],
    /// Schemas that are imported instead of being declared.
    pub neighbours: &'a [Neighbour],
    /// Names that the caller declares or imports itself.
    pub reserved: &'a [&'a str],
    /// Whether TypeScript's `URL`, `bigint`, `Map` and the like are written as themselves, not as their JSON.
    pub natives: bool,
    /// Whether a property with a `default` is required, as in openapi-typescript's types.
    pub requires_defaults: bool,
}

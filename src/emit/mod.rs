//! Writes schemas and APIs as text, with one module for each output format.
//!
//! Start at `formats`, the table of all formats. The rest of the program sees only an [`Emitter`]: what a format
//! needs from a source, and the function that writes it.

mod angular;
mod calls;
mod client;
mod constant;
mod decoders;
mod emitter;
mod fastify;
mod file_kind;
mod formats;
mod input;
mod javascript;
pub mod json;
mod layout;
mod mark;
pub mod names;
mod needs;
mod openapi;
mod paths;
mod profile;
mod runtime;
pub mod subschemas;
pub mod types;
mod validator;
pub mod writer;
mod zod;

pub use emitter::{ApiEmitter, Emitter, SchemaEmitter, Takes};
pub use formats::Format;
pub use input::{ApiInput, Emitted, Input, Neighbour, Root};
pub use mark::{Mark, has_default_banner};
pub use needs::{ApiDocument, ApiNeeds, SchemaNeeds, Sharing};

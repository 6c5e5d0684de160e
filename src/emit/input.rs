//! What an emitter is given, and what it returns.

use std::path::{Path, PathBuf};

use crate::data::{Indent, Members};
use crate::diagnostic::Diagnostic;
use crate::schema::api::Api;
use crate::schema::{Graph, SchemaId};

/// What an emitter of schemas writes one output from.
pub struct Input<'a> {
    pub graph: &'a Graph,
    /// The symbols of this output, in order.
    pub roots: &'a [Root],
    /// Definitions that this output holds whether or not the roots reach them.
    pub extras: &'a [Root],
    /// Whether the output is a collection even if it has one root.
    pub collection: bool,
    /// The schemas that the roots reach and that other files of the same output hold.
    pub neighbours: &'a [Neighbour],
    pub path: &'a Path,
    pub indent: Indent,
}

/// A schema that was asked for by name.
#[derive(Clone, Debug)]
pub struct Root {
    pub schema: SchemaId,
    /// Any text: a definition's key, `Ns.Name`, or a config's `name`.
    pub name: String,
    /// Its name in code: legal, and unique among the roots of one file.
    pub type_name: String,
    /// The TypeScript file that exports this type, and the name under which it does.
    pub export: Option<(PathBuf, String)>,
}

/// A root of another file of the same output.
#[derive(Clone, Debug)]
pub struct Neighbour {
    pub schema: SchemaId,
    pub type_name: String,
    /// Its key among that file's definitions, unless it is the whole file.
    pub definition: Option<String>,
    pub path: PathBuf,
}

/// What an emitter of an API writes one output from.
pub struct ApiInput<'a> {
    pub api: &'a Api,
    pub graph: &'a Graph,
    /// The schemas that were copied for requests, and the name that each must get.
    pub named: &'a [(SchemaId, String)],
    /// The name of the first input, without its extension.
    pub source_name: &'a str,
    /// The content of the file that [`ApiNeeds::spec`](super::ApiNeeds::spec) names.
    pub spec: Option<&'a Members>,
    pub path: &'a Path,
    pub indent: Indent,
}

/// The text of one output.
pub struct Emitted {
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}

impl From<String> for Emitted {
    fn from(text: String) -> Self {
        Self { text, warnings: Vec::new() }
    }
}

//! One module for each output format.

pub mod angular;
mod calls;
pub mod client;
pub mod constant;
pub mod decoders;
pub mod fastify;
pub mod javascript;
pub mod json;
mod layout;
pub mod names;
pub mod openapi;
pub mod pattern;
mod runtime;
pub mod subschemas;
pub mod types;
pub mod validator;
pub mod writer;

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::settings::{self, Checked};
use crate::data::{Indent, to_json, to_yaml};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::schema::{Graph, SchemaId};

/// What an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Json,
    Yaml,
    Types,
    Const,
    Validator,
    Decoders,
    Openapi,
    Fastify,
    Client,
    Angular,
}

impl Format {
    /// The format of an output that states none. ts-schema-autogen writes JSON under any name.
    pub fn of(filename: &Path) -> Self {
        match filename.extension().and_then(|extension| extension.to_str()) {
            Some("yaml" | "yml") => Self::Yaml,
            Some("ts" | "mts" | "cts") => Self::Types,
            _ => Self::Json,
        }
    }
}

/// A format with its options.
#[derive(Clone, Debug)]
pub enum Emitter {
    Json(json::Options),
    Yaml(json::Options),
    Types(types::Options),
    Const(constant::Options),
    Validator(validator::Options),
    Decoders(decoders::Options),
    Openapi(openapi::Options),
    Fastify(fastify::Options),
    Client(client::Options),
    Angular(angular::Options),
}

impl Emitter {
    pub fn read(format: Format, options: &Map<String, Value>) -> Checked<Self> {
        fn with<T>(read: Checked<T>, emitter: fn(T) -> Emitter) -> Checked<Emitter> {
            read.map(|(options, warnings)| (emitter(options), warnings))
        }
        match format {
            Format::Json => with(settings::read(options), Self::Json),
            Format::Yaml => with(settings::read(options), Self::Yaml),
            Format::Types => with(settings::read(options), Self::Types),
            Format::Const => with(settings::read(options), Self::Const),
            Format::Validator => with(settings::read(options), Self::Validator),
            Format::Decoders => with(settings::read(options), Self::Decoders),
            Format::Openapi => with(settings::read(options), Self::Openapi),
            Format::Fastify => with(settings::read(options), Self::Fastify),
            Format::Client => with(settings::read(options), Self::Client),
            Format::Angular => with(settings::read(options), Self::Angular),
        }
    }

    /// A value in the syntax of this format.
    pub fn print(&self, value: &Value, indent: Indent) -> String {
        if matches!(self, Self::Yaml(_)) { to_yaml(value, indent) } else { to_json(value, indent) }
    }

    /// Refuses a filename that stands for a kind of file in which this format's code would not be legal.
    pub fn check_filename(&self, path: &Path) -> Result<()> {
        const DECLARATIONS: &[&str] = &[".d.ts", ".d.mts", ".d.cts"];
        const JAVASCRIPT: &[&str] = &[".js", ".mjs", ".cjs"];
        let (what, refused, usable) = match self {
            Self::Json(_) | Self::Yaml(_) | Self::Openapi(_) | Self::Fastify(_) => return Ok(()),
            Self::Types(_) => ("TypeScript", JAVASCRIPT.to_vec(), "`.ts` or `.d.ts`"),
            Self::Angular(_) => ("TypeScript with code", [DECLARATIONS, JAVASCRIPT].concat(), "`.ts`"),
            Self::Const(_) | Self::Validator(_) | Self::Decoders(_) | Self::Client(_) => {
                ("an ES module with code", [DECLARATIONS, &[".cjs"]].concat(), "`.ts`, `.js` or `.mjs`")
            }
        };
        let filename = path.to_string_lossy();
        let Some(ending) = refused.into_iter().find(|ending| filename.ends_with(ending)) else {
            return Ok(());
        };
        let message = format!("this format is {what}, which a `{ending}` file cannot hold");
        Err(Diagnostic::new(Kind::Generation, message).help(format!("end the filename with {usable}")))
    }

    /// The declaration file that is written beside the output `path`, if that is JavaScript.
    pub fn companion(&self, path: &Path) -> Option<PathBuf> {
        let is_code =
            matches!(self, Self::Const(_) | Self::Validator(_) | Self::Decoders(_) | Self::Client(_));
        match path.extension()?.to_str().filter(|_| is_code)? {
            "js" => Some(path.with_extension("d.ts")),
            "mjs" => Some(path.with_extension("d.mts")),
            _ => None,
        }
    }

    /// Whether it writes an API's operations rather than schemas.
    pub fn writes_operations(&self) -> bool {
        matches!(self, Self::Openapi(_) | Self::Fastify(_) | Self::Client(_) | Self::Angular(_))
    }
}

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

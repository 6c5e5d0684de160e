//! The `types` format: schemas as TypeScript declarations.

mod options;

pub use options::Options;

use super::writer::Writer;
use super::{Input, Neighbour, Root};
use crate::diagnostic::Result;
use crate::schema::{Graph, SchemaId};

pub fn emit(input: &Input, options: &Options) -> Result<String> {
    let wanted = Wanted { roots: input.roots, neighbours: input.neighbours, ..Wanted::default() };
    let declarations = Declarations::new(input.graph, options, &wanted)?;
    let mut writer = Writer::new(&options.style, input.indent);
    options.write_banner(&mut writer);
    declarations.write(&mut writer);
    Ok(writer.finish())
}

/// The types that one file needs.
#[derive(Default)]
pub struct Wanted<'a> {
    /// Each is declared under its `type_name`.
    pub roots: &'a [Root],
    /// Declared under their `type_name` too, but exported as lifted declarations are.
    pub extras: &'a [Root],
    /// Schemas whose types the caller writes with [`Declarations::write_type`].
    pub used: &'a [SchemaId],
    /// Schemas that are imported instead of being declared.
    pub neighbours: &'a [Neighbour],
    /// Names that the caller declares or imports itself.
    pub reserved: &'a [&'a str],
    /// Write strings of `format: binary` as `Blob`.
    pub blobs: bool,
}

/// The types of some schemas, and a declaration for every named type that they reach.
pub struct Declarations<'a> {
    _graph: &'a Graph,
    roots: Vec<Root>,
}

impl<'a> Declarations<'a> {
    pub fn new(graph: &'a Graph, _options: &'a Options, wanted: &Wanted) -> Result<Self> {
        Ok(Self { _graph: graph, roots: wanted.roots.to_vec() })
    }

    /// The name under which a schema's type is declared, if it is.
    pub fn name(&self, id: SchemaId) -> Option<&str> {
        self.roots.iter().find(|root| root.schema == id).map(|root| root.type_name.as_str())
    }

    /// Adds the type of a root or a `used` schema to the current line. It may take more lines, and it may
    /// be a union without parentheses.
    pub fn write_type(&self, writer: &mut Writer, id: SchemaId) {
        writer.push(self.name(id).unwrap_or("unknown"));
    }

    /// Writes every declaration, once.
    pub fn write(&self, writer: &mut Writer) {
        for root in &self.roots {
            writer.statement(format_args!("export type {} = unknown", root.type_name));
        }
    }
}

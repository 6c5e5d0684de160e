//! The `decoders` format: schemas as decoders of the `decoders` npm library.
//!
//! They are built from the same plan as validators. What the library's combinators cannot say is left to
//! a generated check, so a decoder takes the same values as the validator of its schema.

mod combinators;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::names::{is_identifier, value_name};
use super::validator::check::FunctionId;
use super::validator::lower::{Lowering, Settings, Stage};
use super::validator::print::Printer;
use super::validator::{symbols, unsound};
use super::writer::Writer;
use super::{Emitted, Input, types};
use crate::diagnostic::Result;

/// All that is ever imported from the library.
const IMPORTS: &str = "Decoder array boolean constant either exact inexact integer lazy never null_ nullable number \
    oneOf optional poja pojo record string taggedUnion tuple unknown";

/// How schemas are written as decoders. The options of `types` apply too.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "DecodersOptions")]
pub struct Options {
    /// Import the library under this name, as in `D.string`, instead of importing each decoder.
    #[schemars(with = "Option<String>")]
    pub ns_prefix: Option<Namespace>,
    /// Check string formats such as `email`, `uuid` and `date-time`.
    pub formats: bool,
    #[serde(flatten)]
    pub types: types::Options,
}

impl Default for Options {
    fn default() -> Self {
        Self { ns_prefix: None, formats: true, types: types::Options::default() }
    }
}

/// An identifier, or empty. It may be written with a final dot.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Namespace(String);

impl TryFrom<String> for Namespace {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let name = text.strip_suffix('.').unwrap_or(&text);
        if name.is_empty() || is_identifier(name) {
            return Ok(Self(name.to_owned()));
        }
        Err(format!("`{text}` is not an identifier, such as `D`"))
    }
}

pub fn emit(input: &Input, options: &Options) -> Result<Emitted> {
    let settings = Settings { formats: options.formats, dates: options.types.dates, ..Settings::default() };
    let mut lowering = Lowering::new(input.graph, settings);
    input.roots.iter().for_each(|root| lowering.name(root.schema, &root.type_name));
    let functions =
        input.roots.iter().map(|root| lowering.function(root.schema, &root.type_name, Stage::Input));
    let functions = functions.collect::<Result<Vec<_>>>()?;

    let mut scope = symbols::scope(input);
    let exports: Vec<_> =
        input.roots.iter().map(|root| scope.claim(&format!("{}Decoder", root.type_name))).collect();
    let library = match options.ns_prefix.as_ref().filter(|prefix| !prefix.0.is_empty()) {
        Some(Namespace(name)) => Library::Namespace(scope.claim(name)),
        None => Library::Named(IMPORTS.split(' ').map(|name| (name, scope.claim(name))).collect()),
    };
    let runtime = scope.runtime();
    let mut writer = Writer::new(&options.types.style, input.indent);
    let mut body = writer.fork();
    let type_names = symbols::write_types(input, &options.types, false, &mut scope, &mut body)?.names;

    let printer = Printer::new(lowering.plan(), settings, &options.types.style, scope, runtime);
    let (imported, exported, states) = Default::default();
    let mut decoders =
        Decoders { printer, library, imported, exported, states, is_exact: true, writer: body };
    let symbols = || functions.iter().copied().zip(exports.iter().cloned().zip(type_names.iter().cloned()));
    decoders.exported = symbols().rev().collect();
    for (function, (name, type_name)) in symbols() {
        let known = decoders.named(function).0;
        // Two symbols may be one schema.
        if known != name {
            decoders.write(&name, Some(&type_name), known.into());
        }
    }

    writer.banner(&options.types.banner_comment);
    decoders.write_imports(&mut writer);
    decoders.printer.write(&mut decoders.writer);
    writer.push(&decoders.writer.finish());
    let warnings =
        unsound::warnings(input, settings, "use `format: validator` with the option `natives: true`");
    Ok(Emitted { text: writer.finish(), warnings })
}

/// How the file refers to the library.
enum Library {
    Namespace(String),
    /// Each export with its name in the file.
    Named(FxHashMap<&'static str, String>),
}

struct Decoders<'p> {
    printer: Printer<'p>,
    library: Library,
    imported: BTreeSet<&'static str>,
    /// The constant and the type of each symbol.
    exported: FxHashMap<FunctionId, (String, String)>,
    /// The constant of each function met so far, and whether it has been written.
    states: FxHashMap<FunctionId, (String, bool)>,
    /// Whether the combinators of the decoder being built refuse all that its schema refuses.
    is_exact: bool,
    writer: Writer<'p>,
}

impl Decoders<'_> {
    /// How the file spells an export of the library.
    fn import(&mut self, name: &'static str) -> String {
        self.imported.insert(name);
        match &self.library {
            Library::Namespace(namespace) => format!("{namespace}.{name}"),
            Library::Named(names) => names.get(name).map_or(name, String::as_str).to_owned(),
        }
    }

    fn write_imports(&self, writer: &mut Writer) {
        match &self.library {
            _ if self.imported.is_empty() => writer.statement("export {}"),
            Library::Namespace(name) => {
                writer.statement(format_args!("import * as {name} from {}", writer.style.string("decoders")));
            }
            Library::Named(names) => {
                let binding = |name: &&str| match names.get(name).filter(|local| local != name) {
                    Some(local) => format!("{name} as {local}"),
                    None => (*name).to_owned(),
                };
                let (types, values): (Vec<_>, Vec<_>) =
                    self.imported.iter().map(binding).partition(|name| name.starts_with("Decoder"));
                writer.import("import", &values, "decoders");
                writer.import("import type", &types, "decoders");
            }
        }
        writer.blank();
    }

    /// The constant that holds a function's decoder, and whether it is defined by now. Writes it after
    /// those that it uses, so the recursion is as deep as the longest chain of references.
    fn named(&mut self, id: FunctionId) -> (String, bool) {
        if let Some(known) = self.states.get(&id) {
            return known.clone();
        }
        let function = &self.printer.plan[id];
        let (name, type_name) = match self.exported.get(&id) {
            Some((name, type_name)) => (name.clone(), Some(type_name.clone())),
            None => (
                self.printer
                    .scope
                    .claim(&value_name(&format!("{} decoder", function.name)).unwrap_or_default()),
                None,
            ),
        };
        self.states.insert(id, (name.clone(), false));
        let outer = std::mem::replace(&mut self.is_exact, true);
        let mut decoder = self.decoder(&function.body, &function.name);
        if !std::mem::replace(&mut self.is_exact, outer) {
            let complaint = Layout::call(
                self.printer.helper("firstComplaint"),
                vec![self.printer.result(id, Vec::new())],
            );
            decoder = decoder.method("reject", vec![complaint.after("(value) => ")]);
            if self.printer.reshapes(id) {
                decoder =
                    decoder.method("transform", vec![format!("(value) => {}", self.printer.copy(id)).into()]);
            }
        }
        self.write(&name, type_name.as_deref(), decoder);
        self.states.insert(id, (name.clone(), true));
        (name, true)
    }

    /// The library infers a type that differs from the declared one in details such as `readonly` and the
    /// length of arrays, so an exported decoder is given its type.
    fn write(&mut self, name: &str, type_name: Option<&str>, decoder: Layout) {
        let generic = self.import("Decoder");
        let export = if type_name.is_some() { "export " } else { "" };
        let cast =
            type_name.map(|name| format!(" as {generic}<unknown> as {generic}<{name}>")).unwrap_or_default();
        self.writer.blank();
        self.writer.push(&format!("{export}const {name}: {generic}<{}> = ", type_name.unwrap_or("unknown")));
        decoder.write(&mut self.writer, 1);
        self.writer.statement(cast);
    }
}

//! The `zod` format: schemas as Zod 4 schemas.
//!
//! They are built from the same plan as validators and decoders. [`survey`] finds out what Zod can say of it, and
//! [`expressions`] and [`objects`] say that. The rest is left to a generated check.
//!
//! TypeScript infers a schema's type. Where that would not be the declared type, as for a brand, the nearest
//! property or constant that has a declared type is cast to it.

mod expressions;
mod objects;
mod scalars;
mod shapes;
mod survey;

use rustc_hash::{FxHashMap, FxHashSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::survey::{Effects, Survey};
use super::layout::Layout;
use super::names::{is_identifier, type_name, value_name};
use super::validator::check::{Check, FunctionId, Plan};
use super::validator::lower::{Lowering, Settings, Stage};
use super::validator::print::Printer;
use super::validator::symbols::{self, SymbolTypes};
use super::validator::unsound;
use super::writer::Writer;
use super::{Emitted, Input, types};
use crate::diagnostic::Result;
use crate::schema::{Graph, Schema, Types};

/// How schemas are written for Zod. The options of `types` apply too.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "ZodOptions")]
pub struct Options {
    /// Name the constants `userSchema`, as ts-to-zod does, instead of `UserSchema`.
    pub camel_case: bool,
    /// Check string formats such as `email`, `uuid` and `date-time`.
    pub formats: bool,
    #[serde(flatten)]
    pub types: types::Options,
}

impl Default for Options {
    fn default() -> Self {
        Self { camel_case: false, formats: true, types: types::Options::default() }
    }
}

impl Options {
    /// The name that the constant for the type `name` should have.
    fn constant_name(&self, name: &str) -> String {
        let name = format!("{name}Schema");
        match self.camel_case {
            true => value_name(&name).unwrap_or(name),
            false if is_identifier(&name) => name,
            false => type_name(&name).unwrap_or(name),
        }
    }
}

pub fn emit(input: &Input, options: &Options) -> Result<Emitted> {
    let (formats, dates) = (options.formats, options.types.dates);
    let settings = Settings { formats, dates, natives: true, ..Settings::default() };
    let mut lowering = Lowering::new(input.graph, settings);
    input.roots.iter().for_each(|root| lowering.name(root.schema, &root.type_name));
    let functions =
        input.roots.iter().map(|root| lowering.function(root.schema, &root.type_name, Stage::Input));
    let functions = functions.collect::<Result<Vec<_>>>()?;
    let plan = lowering.plan();

    let mut scope = symbols::scope(input);
    let exports: Vec<_> =
        input.roots.iter().map(|root| scope.claim(&options.constant_name(&root.type_name))).collect();
    let z = scope.claim("z");
    let runtime = scope.runtime();
    let mut writer = Writer::new(&options.types.style, input.indent);
    writer.banner(&options.types.banner_comment);
    match functions.is_empty() {
        true => writer.statement("export {}"),
        false => writer.import("import", &[if z == "z" { z.clone() } else { format!("z as {z}") }], "zod"),
    }
    let types = symbols::write_types(input, &options.types, true, &mut scope, &mut writer)?;

    let mut zod = Zod {
        graph: input.graph,
        options,
        survey: Survey::new(input.graph, plan, options.types.additional_properties),
        printer: Printer::new(plan, settings, &options.types.style, scope, runtime),
        z,
        symbols: functions.iter().copied().zip(exports.iter().cloned()).rev().collect(),
        types: types_of_functions(input, plan, &functions, &types),
        constants: FxHashMap::default(),
        traits: Traits::default(),
        writer,
    };
    for (&function, name) in functions.iter().zip(&exports) {
        let known = zod.constant(function).name;
        // Two symbols may be one schema.
        if known != *name {
            zod.write(name, true, &known.into());
        }
    }
    let Zod { printer, mut writer, .. } = zod;
    printer.write(&mut writer);
    Ok(Emitted { text: writer.finish(), warnings: unsound::warnings(input, settings, "") })
}

/// The name of each function's type, where the file has one. `roots` are the symbols' functions.
fn types_of_functions(
    input: &Input,
    plan: &Plan,
    roots: &[FunctionId],
    types: &SymbolTypes,
) -> FxHashMap<FunctionId, String> {
    let mut names = FxHashMap::default();
    // A declared copy of a TypeScript type has lost its enums and brands, which an imported symbol needs.
    let imports_none = input.roots.iter().all(|root| root.export.is_none());
    if let Some(declarations) = types.declarations.as_ref().filter(|_| imports_none) {
        let listed: FxHashSet<&str> = declarations.names().collect();
        for (index, function) in plan.functions.iter().enumerate() {
            let name = function.schema.and_then(|schema| declarations.name(schema));
            names.extend(
                name.filter(|name| listed.contains(name)).map(|name| (FunctionId(index), name.to_owned())),
            );
        }
    }
    names.extend(roots.iter().copied().zip(types.names.iter().cloned()).rev());
    names
}

/// What has been noticed about the expression that is being built.
#[derive(Clone, Copy, Default)]
struct Traits {
    /// The type that TypeScript infers for it is not the declared one.
    needs_cast: bool,
    /// It names a constant that is not defined yet, so it must be evaluated later.
    is_deferred: bool,
}

#[derive(Clone)]
struct Constant {
    name: String,
    /// What an expression that names it takes on.
    traits: Traits,
}

struct Zod<'p> {
    graph: &'p Graph,
    options: &'p Options,
    survey: Survey<'p>,
    printer: Printer<'p>,
    /// The library's name in this file.
    z: String,
    /// The constant of each symbol.
    symbols: FxHashMap<FunctionId, String>,
    types: FxHashMap<FunctionId, String>,
    constants: FxHashMap<FunctionId, Constant>,
    traits: Traits,
    writer: Writer<'p>,
}

impl<'p> Zod<'p> {
    /// A call of one of the library's functions.
    fn call(&self, function: &str, arguments: Vec<Layout>) -> Layout {
        Layout::call(format!("{}.{function}", self.z), arguments)
    }

    fn string(&self, text: &str) -> Layout {
        self.printer.style.string(text).into()
    }

    fn schema(&self, check: &Check) -> Option<&'p Schema> {
        check.schema.map(|id| &self.graph[id])
    }

    /// Builds an expression, and returns its traits instead of adding them to those of the expression around it.
    fn apart(&mut self, build: impl FnOnce(&mut Self) -> Layout) -> (Layout, Traits) {
        let outer = std::mem::take(&mut self.traits);
        let layout = build(self);
        (layout, std::mem::replace(&mut self.traits, outer))
    }

    fn cast(&self, schema: Layout, output: &str) -> Layout {
        Layout::Row(vec![schema, format!(" as unknown as {}.ZodType<{output}>", self.z).into()])
    }

    /// Whether a function's schema is a symbol or a definition.
    fn is_named(&self, id: FunctionId) -> bool {
        let schema = self.printer.plan[id].schema;
        self.symbols.contains_key(&id) || schema.is_some_and(|id| self.graph.definition_key(id).is_some())
    }

    /// Whether a function is written where it is used, instead of as a constant.
    fn is_inline(&self, id: FunctionId) -> bool {
        self.survey.uses(id) == 1 && !self.is_named(id)
    }

    /// A use of a function, on a value that has one of the types `within`.
    fn reference(&mut self, id: FunctionId, within: Types) -> Layout {
        if self.is_inline(id) {
            return self.checked(id, within);
        }
        let Constant { name, traits } = self.constant(id);
        self.traits.needs_cast |= traits.needs_cast;
        self.traits.is_deferred |= traits.is_deferred;
        name.into()
    }

    /// Writes a function's constant, after those that it uses. The recursion is as deep as the longest chain of
    /// references.
    fn constant(&mut self, id: FunctionId) -> Constant {
        if let Some(known) = self.constants.get(&id) {
            return known.clone();
        }
        let function = &self.printer.plan[id];
        let name = self
            .symbols
            .get(&id)
            .cloned()
            .unwrap_or_else(|| self.printer.scope.claim(&self.options.constant_name(&function.name)));
        let unfinished = Traits { is_deferred: true, needs_cast: false };
        self.constants.insert(id, Constant { name: name.clone(), traits: unfinished });
        let (mut schema, traits) =
            stacker::maybe_grow(16 << 20, 64 << 20, || self.apart(|this| this.definition(id)));
        if traits.is_deferred {
            schema = self.call("lazy", vec![schema.after(format!("(): {}.ZodType => ", self.z))]);
        }
        schema = self.annotated(schema, &function.body);
        let mut needs_cast = traits.needs_cast || traits.is_deferred;
        if let Some(output) = self.types.get(&id).filter(|_| needs_cast) {
            (schema, needs_cast) = (self.cast(schema, output), false);
        }
        let is_exported =
            self.symbols.contains_key(&id) || self.options.types.export_lifted && self.is_named(id);
        self.write(&name, is_exported, &schema);
        let constant = Constant { name, traits: Traits { needs_cast, is_deferred: false } };
        self.constants.insert(id, constant.clone());
        constant
    }

    /// The value of a function's constant. An object or an enum gets its declared type in a way that keeps its
    /// methods, such as `.pick()`.
    fn definition(&mut self, id: FunctionId) -> Layout {
        let check = &self.printer.plan[id].body;
        if let Some(object) = self.survey.plain_object(id, Types::all()) {
            return self.object(check, object, Some(id));
        }
        if let Some(shape) = self.survey.shape(id) {
            let schema = self.extended(&shape, Some(id));
            // A cast would hide that it is an object, on which a union or another constant is built.
            self.traits.needs_cast &= !self.types.contains_key(&id);
            return schema;
        }
        self.typed_enum(id).unwrap_or_else(|| self.checked(id, Types::all()))
    }

    /// A function's schema, with the generated check if Zod cannot say all of it.
    fn checked(&mut self, id: FunctionId, within: Types) -> Layout {
        let check = &self.printer.plan[id].body;
        if self.survey.is_exact(id) {
            return self.expression(check, within);
        }
        // The check's copy revives a document's dates, which its other schemas for the same value would refuse.
        let is_from_document = self.schema(check).is_none_or(|schema| schema.origin.is_none());
        let (schema, traits) = match is_from_document && self.printer.reshapes(id) {
            true => (self.anything(), Traits::default()),
            false => self.apart(|this| this.expression(check, within)),
        };
        self.traits.is_deferred |= traits.is_deferred;
        // A refinement sees Zod's output, so it serves only if that equals the input.
        let sees_input = !self.survey.effects(check).intersects(Effects::CHANGES);
        let copy = self.printer.reshapes(id).then(|| format!("copy: (value) => {}", self.printer.copy(id)));
        let result = self.printer.result(id, copy.into_iter().map(Into::into).collect());
        let helper = self.printer.helper(if sees_input { "passIssues" } else { "dataOrIssues" });
        let function = Layout::call(helper, vec!["context".into(), result]).after("(value, context) => ");
        let output = self.types.get(&id).filter(|_| sees_input);
        self.traits.needs_cast |= output.is_none();
        if !sees_input {
            return self.call("preprocess", vec![function, schema]);
        }
        // The cast comes first. Otherwise TypeScript infers the type of `value`, and gives up on a large one.
        let schema = self.cast(schema, output.map_or("unknown", String::as_str));
        Layout::Row(vec!["(".into(), schema, ")".into()]).method("superRefine", vec![function])
    }

    fn write(&mut self, name: &str, is_exported: bool, schema: &Layout) {
        self.writer.blank();
        self.writer.push(&format!("{}const {name} = ", if is_exported { "export " } else { "" }));
        schema.write(&mut self.writer, 1);
        self.writer.statement("");
    }
}

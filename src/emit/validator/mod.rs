//! The `validator` format: run-time checks as plain code with no imports.
//!
//! [`lower`] cuts the schemas into the functions of a [`check::Plan`], and [`print`] writes those. This file
//! adds what each symbol exports.

pub(super) mod check;
mod described;
mod embedded;
mod expected;
pub(super) mod lower;
pub(super) mod print;
mod runtime;
mod scope;
pub(super) mod symbols;
pub(super) mod unsound;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use embedded::Checks;

use self::check::FunctionId;
use self::described::Described;
use self::lower::{Lowering, Settings, Stage};
use self::print::Printer;
use super::layout::Layout;
use super::profile::Profile;
use super::writer::Writer;
use super::{Emitted, Input, types};
use crate::diagnostic::Result;

/// How schemas are written as validators. The options of `types` apply too.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "ValidatorOptions")]
pub struct Options {
    /// Report only the first issue.
    pub abort_early: bool,
    /// Check string formats such as `email`, `uuid` and `date-time`.
    pub formats: bool,
    /// Make each `…Schema` a Standard JSON Schema too, from which SDKs describe a tool.
    pub json_schema: bool,
    /// Check `Date`, `URL`, `bigint`, `Map`, `Set`, `RegExp` and typed arrays as what they are, and revive the first
    /// three from JSON.
    pub natives: bool,
    /// The model vendor whose strict mode must take the JSON Schema. Under `openai`, a `null` that stands for an
    /// absent property is removed before the data is checked.
    pub profile: Option<Profile>,
    /// Return a copy without the keys that the schema does not declare, instead of refusing or keeping them.
    pub remove_additional: bool,
    #[serde(flatten)]
    pub types: types::Options,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            abort_early: false,
            formats: true,
            json_schema: false,
            natives: false,
            profile: None,
            remove_additional: false,
            types: types::Options::default(),
        }
    }
}

/// What is exported for one symbol.
struct Exports {
    is: String,
    validate: String,
    assert: String,
    parse: String,
    schema: String,
    input: FunctionId,
    typed: FunctionId,
}

pub fn emit(input: &Input, options: &Options) -> Result<Emitted> {
    let Options { formats, natives, remove_additional, .. } = *options;
    let settings = Settings { formats, natives, remove_additional, dates: options.types.dates };
    let mut lowering = Lowering::new(input.graph, settings);
    input.roots.iter().for_each(|root| lowering.name(root.schema, &root.type_name));

    let mut scope = symbols::scope(input);
    let mut exports = Vec::with_capacity(input.roots.len());
    for root in input.roots {
        let name = &root.type_name;
        let [is, validate, assert, parse] = ["is", "validate", "assert", "parse"]
            .map(|verb| scope.claim(&format!("{verb}{}", capitalized(name))));
        let schema = scope.claim(&format!("{name}Schema"));
        let input = lowering.function(root.schema, name, Stage::Input)?;
        let typed = lowering.function(root.schema, name, Stage::Typed)?;
        exports.push(Exports { is, validate, assert, parse, schema, input, typed });
    }

    let mut writer = Writer::new(&options.types.style, input.indent);
    writer.banner(&options.types.banner_comment);
    let runtime = scope.runtime();
    let type_names = symbols::write_types(input, &options.types, natives, &mut scope, &mut writer)?.names;
    let mut printer = Printer::new(lowering.plan(), settings, &options.types.style, scope, runtime);
    for ((exports, name), root) in exports.iter().zip(&type_names).zip(input.roots) {
        let described = described::write(input, root, options, &mut printer, &mut writer)?;
        exports.write(name, &described, options, &mut printer, &mut writer);
    }
    if exports.is_empty() {
        writer.statement("export {}");
    }
    printer.write(&mut writer);
    let warnings = unsound::warnings(input, settings, "set `natives: true` in the output's `options`");
    Ok(Emitted { text: writer.finish(), warnings })
}

impl Exports {
    /// `name` is that of the symbol's type.
    fn write(
        &self,
        name: &str,
        described: &Described,
        options: &Options,
        printer: &mut Printer,
        writer: &mut Writer,
    ) {
        let Self { is, validate, assert, parse, schema, input, typed } = self;
        let abort_early = || options.abort_early.then(|| Layout::from("abortEarly: true".to_owned()));
        let copies = options.remove_additional || options.natives || options.types.dates;
        let copy = copies.then(|| format!("copy: (value) => {}", printer.copy(*input)).into());
        let (result, or_throw) = (printer.helper("ValidationResult"), printer.helper("dataOrThrow"));

        let verdict = Layout::from(printer.verdict(*typed));
        write_function(writer, &format!("{is}(value: unknown): value is {name}"), verdict.after("return "));

        let checked = printer.result(*input, abort_early().into_iter().chain(copy).collect());
        let (parameter, statement) = match &described.outline {
            Some(outline) => {
                let end = if writer.style.semi { ";" } else { "" };
                let read = format!("const value = {}(reply, {outline}){end}", printer.helper("withoutNulls"));
                ("reply", checked.after(format!("{read}\nreturn ")))
            }
            None => ("value", checked.after("return ")),
        };
        write_function(writer, &format!("{validate}({parameter}: unknown): {result}<{name}>"), statement);

        let checked = match copies || described.outline.is_some() {
            true => printer.result(*typed, abort_early().into_iter().collect()),
            false => format!("{validate}(value)").into(),
        };
        let head = format!("{assert}(value: unknown): asserts value is {name}");
        write_function(writer, &head, Layout::call(&or_throw, vec![checked]));

        let parsed = format!("return {or_throw}({validate}({}(json)))", printer.helper("readJson"));
        write_function(writer, &format!("{parse}(json: string): {name}"), parsed.into());

        let (standard, make, arguments) = match &described.schemas {
            Some(schemas) => ("StandardJsonSchema", "standardJsonSchema", format!("{validate}, {schemas}")),
            None => ("StandardSchema", "standardSchema", validate.clone()),
        };
        let (standard, make) = (printer.helper(standard), printer.helper(make));
        writer.blank();
        writer.statement(format_args!(
            "export const {schema}: {standard}<{name}> = /* @__PURE__ */ {make}({arguments})"
        ));
    }
}

fn write_function(writer: &mut Writer, head: &str, statement: Layout) {
    writer.blank();
    writer.open(format_args!("export function {head} {{"));
    statement.write(writer, 1);
    writer.statement("");
    writer.close("}");
}

fn capitalized(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(characters).collect()
}

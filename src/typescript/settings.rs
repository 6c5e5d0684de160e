//! A config's `schemaSettings`: typescript-json-schema's, or with the preset ts-json-schema-generator's.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::settings::{self, Checked, Fault};
use crate::files::Glob;

/// The settings of the peers that do not shape a schema.
const IGNORED: &[&str] = &[
    "strictNullChecks",
    "esModuleInterop",
    "skipLibCheck",
    "experimentalDecorators",
    "out",
    "tsNodeRegister",
    "skipTypeCheck",
];

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(super) style: Style,
    /// `include`, compiled.
    pub(super) include: Vec<Glob>,
    /// The config's folder.
    pub(super) base: PathBuf,
    /// The config's outputs that `*` and regexes pass over, should an input re-export them.
    pub own_outputs: Vec<Glob>,
}

#[derive(Clone, Debug)]
pub enum Style {
    Classic(Classic),
    Preset(Preset),
}

impl Default for Style {
    fn default() -> Self {
        Self::Classic(Classic::default())
    }
}

impl Settings {
    /// `base` is the folder of the config that states `include`.
    pub fn read(given: &Map<String, Value>, base: &Path) -> Checked<Self> {
        let mut given = given.clone();
        given.retain(|key, value| !IGNORED.contains(&key.as_str()) && !value.is_null());
        if given.contains_key("preset") {
            let (preset, unknown) = settings::read(&given)?;
            return Ok((
                Self { style: Style::Preset(preset), base: base.to_owned(), ..Self::default() },
                unknown,
            ));
        }
        let (classic, unknown) = settings::read::<Classic>(&given)?;
        let glob = |pattern: &String| {
            Glob::new(base, pattern).map_err(|error| Fault::wrong_value("/include".into(), &error.message))
        };
        let include = classic.include.iter().map(glob).collect::<Result<_, _>>()?;
        Ok((
            Self { style: Style::Classic(classic), include, base: base.to_owned(), own_outputs: Vec::new() },
            unknown,
        ))
    }

    pub fn ignores_errors(&self) -> bool {
        match &self.style {
            Style::Classic(settings) => settings.ignore_errors,
            Style::Preset(settings) => settings.ignore_errors,
        }
    }

    pub(super) fn reads_constraints(&self) -> bool {
        match &self.style {
            Style::Classic(settings) => settings.constraints,
            Style::Preset(settings) => settings.constraints,
        }
    }

    /// Whether JSON is printed on one line unless an output has an `indent` of its own.
    pub fn minifies(&self) -> bool {
        matches!(&self.style, Style::Preset(preset) if preset.minify)
    }
}

impl JsonSchema for Settings {
    fn schema_name() -> Cow<'static, str> {
        "SchemaSettings".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        schemars::json_schema!({
            "if": { "required": ["preset"] },
            "then": generator.subschema_for::<Preset>(),
            "else": generator.subschema_for::<Classic>(),
        })
    }
}

/// typescript-json-schema's settings.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "TypescriptJsonSchemaSettings")]
pub struct Classic {
    /// Gives interfaces, classes, enums and named unions a definition each. Without it they are written in place.
    pub r#ref: bool,
    /// Gives type aliases definitions too.
    pub alias_ref: bool,
    /// Makes the root a `$ref` to its definition.
    pub top_ref: bool,
    /// Gives each definition and property its name as a `title`.
    pub titles: bool,
    /// Adds an empty `defaultProperties` to each object.
    pub default_props: bool,
    /// Forbids properties that a type does not declare.
    pub no_extra_props: Option<bool>,
    /// Lists each object's properties in `propertyOrder`.
    pub prop_order: bool,
    /// Writes a function type as `{"typeof": "function"}`.
    pub type_of_keyword: bool,
    /// Lists the properties that are not optional in `required`. Off for `json` and `yaml` outputs, on for the others.
    pub required: Option<bool>,
    /// More JSDoc tags to copy into the schema.
    pub validation_keywords: Vec<String>,
    /// Globs that limit `*` and `/regex/` to the types declared in matching files.
    pub include: Vec<String>,
    /// Leaves out the private members of classes.
    pub exclude_private: bool,
    /// Adds a hash of where a type is declared to the name of its definition.
    pub unique_names: bool,
    /// Makes `Date` an error, instead of a `date-time` string.
    pub reject_date_type: bool,
    /// The schema's `$id`, which also starts every `$ref`.
    pub id: String,
    /// What `number` is written as.
    pub default_number_type: NumberType,
    /// Writes a single literal as an `enum` of one, instead of `const`.
    pub const_as_enum: bool,
    /// Sorts the keys of every object in the schema.
    pub sort_props: bool,
    /// Repeats each description as `markdownDescription`, which editors render.
    pub markdown_description: bool,
    /// Turns a type that cannot be resolved or expressed into a warning and `{}`.
    pub ignore_errors: bool,
    /// Reads the checks of the Zod schema behind `z.infer`, `z.input` or `z.output`, and class-validator's decorators.
    pub constraints: bool,
}

impl Default for Classic {
    fn default() -> Self {
        Self {
            r#ref: true,
            alias_ref: false,
            top_ref: false,
            titles: false,
            default_props: false,
            no_extra_props: None,
            prop_order: false,
            type_of_keyword: false,
            required: None,
            validation_keywords: Vec::new(),
            include: Vec::new(),
            exclude_private: false,
            unique_names: false,
            reject_date_type: false,
            id: String::new(),
            default_number_type: NumberType::Number,
            const_as_enum: false,
            sort_props: false,
            markdown_description: false,
            ignore_errors: false,
            constraints: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum NumberType {
    Number,
    Integer,
}

/// ts-json-schema-generator's options.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "TsJsonSchemaGeneratorSettings")]
pub struct Preset {
    /// Switches to ts-json-schema-generator's options, defaults and definition names.
    pub preset: PresetName,
    /// Which types get a definition.
    pub expose: Expose,
    /// Makes the root a `$ref` to its definition.
    pub top_ref: bool,
    /// How much of JSDoc is read.
    pub js_doc: JsDoc,
    /// Sorts the keys of every object in the schema.
    pub sort_props: bool,
    /// Forbids items after a tuple's last. Tuples are always closed, so this changes nothing.
    pub strict_tuples: bool,
    /// Percent-encodes the names in `$ref`.
    pub encode_refs: bool,
    /// More JSDoc tags to copy into the schema.
    pub extra_tags: Vec<String>,
    /// Allows properties that a type does not declare.
    pub additional_properties: bool,
    /// What becomes of a function type.
    pub functions: Functions,
    /// The schema's `$id`.
    pub schema_id: Option<String>,
    /// How a union with a `@discriminator` is written.
    pub discriminator_type: DiscriminatorType,
    /// Adds each description, with its line breaks, as `markdownDescription`.
    pub markdown_description: bool,
    /// Adds each JSDoc comment, with its tags, as `fullDescription`.
    pub full_description: bool,
    /// Prints JSON on one line, unless the output has an `indent`.
    pub minify: bool,
    /// Turns a type that cannot be resolved or expressed into a warning and `{}`.
    pub ignore_errors: bool,
    /// Reads the checks of the Zod schema behind `z.infer`, `z.input` or `z.output`, and class-validator's decorators.
    pub constraints: bool,
}

impl Default for Preset {
    fn default() -> Self {
        Self {
            preset: PresetName::TsJsonSchemaGenerator,
            expose: Expose::Export,
            top_ref: true,
            js_doc: JsDoc::Extended,
            sort_props: true,
            strict_tuples: false,
            encode_refs: true,
            extra_tags: Vec::new(),
            additional_properties: false,
            functions: Functions::Comment,
            schema_id: None,
            discriminator_type: DiscriminatorType::JsonSchema,
            markdown_description: false,
            full_description: false,
            minify: false,
            ignore_errors: false,
            constraints: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PresetName {
    TsJsonSchemaGenerator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Expose {
    /// Every named type.
    All,
    /// Only the root, and types that refer to themselves.
    None,
    /// Exported types.
    Export,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum JsDoc {
    /// Only `@hidden`.
    None,
    /// The tags that are JSON Schema keywords.
    Basic,
    /// Also descriptions, `@example`, `@asType` and `@nullable`.
    Extended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Functions {
    /// It is an error.
    Fail,
    /// Its signature becomes a `$comment`.
    Comment,
    /// It is left out.
    Hide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DiscriminatorType {
    /// An `if` and a `then` for each member.
    JsonSchema,
    /// `oneOf`, with OpenAPI's `discriminator`.
    OpenApi,
}

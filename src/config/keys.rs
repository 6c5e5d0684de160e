//! The keys of a config, as they are written. The config's JSON Schema is derived from these types,
//! so their comments are for users.
//!
//! A nested object stays plain JSON here and is deserialized separately, so that an error can name the exact key.

use std::borrow::Cow;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};

use crate::emit::Format;
use crate::typescript;

type Object = Map<String, Value>;

/// A config of schema-autogen.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Config")]
pub struct ConfigKeys {
    /// The JSON Schema of this file, for editors.
    #[serde(rename = "$schema")]
    pub schema: Option<String>,
    /// Configs to inherit settings from: paths from this file, or paths into installed packages. This
    /// file wins over them, and an earlier one wins over a later one.
    pub extends: OneOrMany<String>,
    /// What to read and what to write.
    #[schemars(with = "Option<InstructionKeys>")]
    pub instruction: Option<Object>,
}

/// What to read and what to write.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "Instruction")]
pub struct InstructionKeys {
    /// Options as in tsconfig.json. Those that do not bear on types are ignored.
    #[schemars(with = "Option<typescript::CompilerOptions>")]
    pub compiler_options: Option<Object>,
    /// How TypeScript types become JSON Schema.
    #[schemars(with = "Option<typescript::Settings>")]
    pub schema_settings: Option<Object>,
    /// A tsconfig file to take strictness and import resolution from. Without it, the nearest
    /// tsconfig.json decides import resolution alone.
    pub tsconfig: Option<String>,
    /// Local files for the URLs in `$ref`.
    pub references: Option<OneOrMany<ReferenceKeys>>,
    /// How all JSON and YAML outputs are compared with what they should hold, unless they say otherwise.
    pub compare: Option<Compare>,
    /// The files to read: paths or globs from this file. A leading `!` excludes. Never inherited.
    pub input: OneOrMany<String>,
    /// Several symbols, each with its outputs, in place of `symbol` and `output`. Never inherited.
    #[schemars(with = "Option<Vec<EntryKeys>>")]
    pub list: Option<Vec<Object>>,
    #[serde(flatten)]
    pub entry: EntryKeys,
}

/// Symbols and the outputs to write them to.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Entry")]
pub struct EntryKeys {
    /// What to convert: a type's name, `*`, a `/regex/`, a JSON pointer such as `#/$defs/User`, or a
    /// list of these.
    pub symbol: Option<OneOrMany<String>>,
    /// Another name for a single symbol.
    pub name: Option<String>,
    /// What the symbol's values are used as, which decides the changes that `diff` calls breaking.
    #[serde(rename = "as")]
    pub role: Option<Role>,
    /// Where to write: filenames from this file, or descriptors.
    pub output: OneOrMany<OutputKeys>,
}

/// What a symbol's values are used as, which decides the changes that break.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Every old value must still be accepted.
    Input,
    /// Every new value must be acceptable to an old reader.
    Output,
    /// Both must hold.
    #[default]
    Both,
}

/// A filename, or a descriptor that also says how to write the file.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a filename or an object with a `filename`")]
#[schemars(rename = "Output")]
pub enum OutputKeys {
    Filename(String),
    Descriptor(#[schemars(schema_with = "super::schema::descriptor")] Object),
}

/// A file and how to write it.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "OutputDescriptor", extend("required" = ["filename"]))]
pub struct DescriptorKeys {
    /// The file to write. `{symbol}` makes a file for each symbol; `{dir}` and `{name}` make one for
    /// each input.
    pub filename: String,
    /// What the file holds. By default `.yaml` and `.yml` are `yaml`, `.ts` is `types`, and the rest is `json`.
    pub format: Option<Format>,
    /// One level of indentation: `tab`, `none` or a number of spaces. The default is 2.
    pub indent: Option<IndentKeys>,
    /// The options of the format.
    pub options: Option<Object>,
    /// How a JSON or YAML file is compared with what it should hold. The default is the instruction's, or `bytes`.
    pub compare: Option<Compare>,
    /// New names for definitions of a JSON or YAML output, by their old names. References follow.
    #[schemars(with = "Option<std::collections::BTreeMap<String, String>>")]
    pub rename: Option<IndexMap<String, String>>,
    /// Changes to a JSON or YAML output, made after `rename`: a JSON Merge Patch, or a JSON Patch.
    #[schemars(schema_with = "super::schema::patch")]
    pub patch: Option<Value>,
    /// A program and its arguments, to pipe the output through. It runs only with `--allow-exec`.
    pub through: Vec<String>,
}

/// When a file counts as up to date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Compare {
    /// When it has the same text, but for its line ends.
    #[default]
    Bytes,
    /// When it has the same value, whatever its layout and the order of its keys, `required`, `enum` and `type`.
    /// A JSON file whose value differs is edited in place.
    Value,
}

/// One level of indentation.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected `tab`, `none` or a number")]
#[schemars(rename = "Indent")]
pub enum IndentKeys {
    Word(IndentWord),
    Spaces(f64),
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
pub enum IndentWord {
    Tab,
    None,
}

/// A glob of schemas that are known by their `$id`, or a URL and where its files are.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a glob or an object with `url` and `path`")]
#[schemars(rename = "Reference")]
pub enum ReferenceKeys {
    Glob(String),
    Url {
        /// A URL, or the start of many.
        url: String,
        /// The file for that URL, or the folder for those URLs.
        path: String,
    },
}

/// A list, which may be written as its only item.
#[derive(Serialize)]
pub struct OneOrMany<T>(pub Vec<T>);

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = match Value::deserialize(deserializer)? {
            Value::Null => Vec::new(),
            Value::Array(items) => items,
            one => vec![one],
        };
        items.into_iter().map(T::deserialize).collect::<Result<_, _>>().map(Self).map_err(D::Error::custom)
    }
}

impl<T: JsonSchema> JsonSchema for OneOrMany<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("OneOrMany{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [generator.subschema_for::<T>(), generator.subschema_for::<Vec<T>>()] })
    }
}

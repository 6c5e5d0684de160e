//! JSON and YAML: reading them with a line for every value, and printing them.

mod json;
pub mod pointer;
mod print;
pub mod settings;
mod yaml;

use std::sync::Arc;

use serde_json::{Map, Value};

pub use print::{Indent, format_number, to_json, to_yaml};

use crate::diagnostic::{Location, Result};
use crate::files::Text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Syntax {
    /// With comments and trailing commas.
    Json,
    Yaml,
}

impl Syntax {
    /// The syntax that a file's extension promises.
    pub fn of(path: &std::path::Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "json" | "jsonc" => Some(Self::Json),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }
}

/// Which half of a member to point at.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Key,
    Value,
}

/// A parsed file. Positions are found by reading the text again, so they cost nothing until a fault needs one.
#[derive(Debug)]
pub struct Document {
    pub text: Arc<Text>,
    pub syntax: Syntax,
    pub value: Value,
}

impl Document {
    /// Parses by the file's extension; without a known one, as JSON and then as YAML. The error's kind
    /// is `Parse`.
    pub fn parse(text: Arc<Text>) -> Result<Self> {
        let as_json = || json::parse(&text).map(|value| (Syntax::Json, value));
        let as_yaml = || yaml::parse(&text).map(|value| (Syntax::Yaml, value));
        let (syntax, value) = match Syntax::of(&text.path) {
            Some(Syntax::Json) => as_json(),
            Some(Syntax::Yaml) => as_yaml(),
            None => as_json().or_else(|json_error| {
                let meant_as_json = text.content.trim_start().starts_with(['{', '[', '/']);
                as_yaml().map_err(|yaml_error| if meant_as_json { json_error } else { yaml_error })
            }),
        }?;
        Ok(Self { text, syntax, value })
    }

    /// Where the value at a JSON pointer is written, or else the nearest value that holds it.
    pub fn locate(&self, pointer: &str) -> Location {
        self.locate_part(pointer, Part::Value)
    }

    /// Where the key of the member at a JSON pointer is written.
    pub fn locate_key(&self, pointer: &str) -> Location {
        self.locate_part(pointer, Part::Key)
    }

    fn locate_part(&self, pointer: &str, part: Part) -> Location {
        let steps: Vec<String> = pointer::keys(pointer).map(String::from).collect();
        self.text.locate(match self.syntax {
            Syntax::Json => json::locate(&self.text.content, &steps, part),
            Syntax::Yaml => yaml::locate(&self.text.content, &steps, part),
        })
    }
}

/// The keys of an object, such as the keywords of a schema.
pub type Members = Map<String, Value>;

/// The JSON pointer to the member `key` of what `pointer` points at.
pub fn pointer_to(pointer: &str, key: &str) -> String {
    format!("{pointer}/{}", pointer::escape(key))
}

/// Merges objects deeply. Any other value of `from` replaces what is there.
pub fn merge(into: &mut Members, from: &Members) {
    for (key, value) in from {
        match (into.get_mut(key), value) {
            (Some(Value::Object(into)), Value::Object(from)) => merge(into, from),
            _ => drop(into.insert(key.clone(), value.clone())),
        }
    }
}

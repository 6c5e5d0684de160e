//! Reads and prints JSON and YAML.
//!
//! Both are read into a `serde_json::Value`, so nothing else needs to know which a file was written in. A
//! [`Document`] also finds the line of any value, for messages.

pub mod by_value;
mod json;
mod nodes;
pub mod pointer;
mod positions;
mod print;
mod role;
mod scalars;
pub mod settings;
mod shape;
mod yaml;

use std::sync::{Arc, OnceLock};

use serde_json::{Map, Value};

pub use print::{Indent, format_number, to_json, to_yaml};
pub use role::for_each_schema;
pub use shape::Shape;

use crate::diagnostic::{Diagnostic, Kind, Location, Result};
use crate::files::Text;
use nodes::{Fault, FaultKind};
use positions::{Position, Positions};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Syntax {
    /// With comments and trailing commas.
    Json,
    Yaml,
}

impl Syntax {
    /// The syntax that a file's extension names.
    pub fn of(path: &std::path::Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "json" | "jsonc" => Some(Self::Json),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }
}

/// A parsed file.
#[derive(Debug)]
pub struct Document {
    pub text: Arc<Text>,
    pub syntax: Syntax,
    pub value: Value,
    /// Found by reading the text again, when a message first needs one.
    positions: OnceLock<Positions>,
}

impl Document {
    /// Parses by the file's extension; without a known one, as JSON and then as YAML. The error's kind
    /// is `Parse`.
    pub fn parse(text: Arc<Text>) -> Result<Self> {
        Self::parse_with(Syntax::of(&text.path), text, yaml::parse)
    }

    /// Parses in `syntax`, whatever the file's extension.
    pub fn parse_as(text: Arc<Text>, syntax: Syntax) -> Result<Self> {
        Self::parse_with(Some(syntax), text, yaml::parse)
    }

    /// Parses a config, whose YAML differs in a few details: see `yaml/config.rs`.
    pub fn parse_config(text: Arc<Text>) -> Result<Self> {
        Self::parse_with(Syntax::of(&text.path), text, yaml::parse_config)
    }

    fn parse_with(
        syntax: Option<Syntax>,
        text: Arc<Text>,
        parse_yaml: fn(&str) -> Result<Value, Fault>,
    ) -> Result<Self> {
        let read = |syntax| {
            let parse = if syntax == Syntax::Json { json::parse } else { parse_yaml };
            parse(&text.content).map(|value| (syntax, value)).map_err(|fault| explain(fault, syntax, &text))
        };
        let (syntax, value) = match syntax {
            Some(syntax) => read(syntax),
            None => read(Syntax::Json).or_else(|json_error| {
                let meant_as_json = text.content.trim_start().starts_with(['{', '[', '/']);
                read(Syntax::Yaml).map_err(|yaml_error| if meant_as_json { json_error } else { yaml_error })
            }),
        }?;
        Ok(Self { text, syntax, value, positions: OnceLock::new() })
    }

    /// Where the value at a JSON pointer is written, or else the nearest value that holds it.
    pub fn locate(&self, pointer: &str) -> Location {
        let Position { key, value, is_scalar } = self.position(pointer);
        // A YAML block starts on the line of its first member, so its own key shows better which is meant.
        self.text.locate(key.filter(|_| self.syntax == Syntax::Yaml && !is_scalar).unwrap_or(value))
    }

    /// Where the key of the member at a JSON pointer is written.
    pub fn locate_key(&self, pointer: &str) -> Location {
        let Position { key, value, .. } = self.position(pointer);
        self.text.locate(key.unwrap_or(value))
    }

    fn position(&self, pointer: &str) -> Position {
        let read = if self.syntax == Syntax::Json { json::nodes } else { yaml::nodes };
        let index = || Positions::of(&read(&self.text.content).unwrap_or_default());
        self.positions.get_or_init(index).find(pointer)
    }
}

fn explain(fault: Fault, syntax: Syntax, text: &Text) -> Diagnostic {
    let name = if syntax == Syntax::Json { "JSON" } else { "YAML" };
    let diagnostic = match fault.kind {
        FaultKind::Invalid => Diagnostic::new(Kind::Parse, format!("invalid {name}: {}", fault.cause)),
        FaultKind::TooLarge => Diagnostic::new(Kind::Parse, format!("this {name} document {}", fault.cause))
            .help("that is the limit for one file; in a schema, move parts out and name them with `$ref`"),
    };
    diagnostic.at(text.locate(fault.span))
}

/// The keys of an object, such as the keywords of a schema.
pub type Members = Map<String, Value>;

/// The JSON pointer to the member `key` of what `pointer` points at.
pub fn pointer_to(pointer: &str, key: &str) -> String {
    [pointer, "/", &pointer::escape(key)].concat()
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn document(name: &str, content: &str) -> Result<Document> {
        Document::parse(Arc::new(Text::new(name.into(), content.to_owned())))
    }

    fn highlighted(location: Location) -> (usize, String) {
        (location.line, location.excerpt[location.highlight].to_owned())
    }

    #[test]
    fn without_an_extension_the_content_decides() {
        assert_eq!(document("-", "[1] // c").unwrap().syntax, Syntax::Json);
        assert_eq!(document("-", "{a: 1}").unwrap().syntax, Syntax::Yaml);
        assert!(document("-", "{\"a\": [1}").unwrap_err().message.starts_with("invalid JSON"));
        assert!(document("-", "a: [1}").unwrap_err().message.starts_with("invalid YAML"));
    }

    #[test]
    fn a_pointer_leads_to_its_line_in_json() {
        let json = document("a.json", "{\"é/\": 1,\n\"é/\": [true,\n{\"b\": 2}]}").unwrap();
        assert_eq!(highlighted(json.locate("/é~1/0")), (2, "true".into()));
        assert_eq!(highlighted(json.locate_key("/é~1/1/b")), (3, "\"b\"".into()));
        assert_eq!(highlighted(json.locate("/é~1/1/missing/0")), (3, "{\"b\": 2}".into()));
    }

    #[test]
    fn a_pointer_leads_to_its_line_in_yaml() {
        let yaml = document("a.yaml", "é: &a\n  - ü\n  - b: 2\nc: *a\n").unwrap();
        assert_eq!(highlighted(yaml.locate("/é")), (1, "é".into()));
        assert_eq!(highlighted(yaml.locate("/é/1/b")), (3, "2".into()));
        assert_eq!(highlighted(yaml.locate("/c/0")), (4, "c".into()));
    }

    #[test]
    fn objects_merge_deeply_and_other_values_replace() {
        let members = |value: Value| value.as_object().cloned().unwrap();
        let mut into = members(json!({"a": {"x": 1, "y": [1]}, "b": {"x": 1}, "c": 1}));
        merge(&mut into, &members(json!({"a": {"y": [2]}, "b": null, "d": {}})));
        assert_eq!(Value::Object(into), json!({"a": {"x": 1, "y": [2]}, "b": null, "c": 1, "d": {}}));
    }
}

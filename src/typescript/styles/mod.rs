//! The `json` and `yaml` outputs of TypeScript: draft-07 JSON Schema in typescript-json-schema's style, or in
//! ts-json-schema-generator's.
//!
//! Users commit these files and compare them with their old tool's, so their bytes are frozen: the order of keys
//! and each habit of the two tools is kept. No other format passes through here; those read the graph.

mod checked;
mod classic;
mod definitions;
mod preset;

use serde_json::Value;

use super::names::{Names, Root};
use super::settings::Style;
use super::symbols::find_roots;
use super::{Evaluated, Program};
use crate::data::Members;
use crate::diagnostic::Result;

type Schema = Members;

const DRAFT_7: &str = "http://json-schema.org/draft-07/schema#";

/// What holds for `required` and `strict` where the config says nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Defaults {
    Lax,
    Sound,
}

/// The symbols to convert, each with the name that it was asked for by.
#[derive(Clone, Copy)]
enum Roots<'r> {
    /// Its schema is the document.
    One(&'r str, &'r Root),
    /// Each gets a definition.
    Many(&'r [(&'r str, Root)]),
}

impl Program<'_> {
    /// The schema of one symbol, or for a `collection` one schema with a definition for each.
    pub fn document(
        &self,
        symbols: &[&str],
        collection: bool,
        defaults: Defaults,
    ) -> Result<Evaluated<Value>> {
        let names = Names::new(self);
        let found = find_roots(&names, symbols)?;
        let roots = match &found[..] {
            [(name, root)] if !collection => Roots::One(name, root),
            all => Roots::Many(all),
        };
        match &self.settings.style {
            Style::Classic(settings) => classic::Writer::new(&names, settings, defaults).write(roots),
            Style::Preset(settings) => preset::Writer::new(&names, settings, defaults).write(roots),
        }
    }
}

fn schema<const N: usize>(keywords: [(&str, Value); N]) -> Schema {
    keywords.into_iter().map(|(keyword, value)| (keyword.to_owned(), value)).collect()
}

/// The schema that no value fits.
fn nothing() -> Schema {
    schema([("not", Schema::new().into())])
}

/// How many objects a schema holds, leaving out what it only refers to.
fn count_parts(schema: &Schema) -> usize {
    fn count(value: &Value) -> usize {
        match value {
            Value::Object(members) => count_parts(members),
            Value::Array(items) => items.iter().map(count).sum(),
            _ => 0,
        }
    }
    1 + schema.values().map(count).sum::<usize>()
}

/// The value of `type` that fits a JSON value.
fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// One name as itself, several as a list.
fn type_list<'n>(names: impl IntoIterator<Item = &'n str>) -> Value {
    let mut distinct = Vec::new();
    for name in names {
        if !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    if let [only] = distinct[..] { only.into() } else { distinct.into() }
}

/// The schema of a tuple's items from its rest element on. JSON Schema cannot count from the end of an array, so
/// each may be any of `items`, and those after the rest element must occur.
fn tail(mut items: Vec<Value>, into: &mut Schema) -> Value {
    if items.iter().all(|item| *item == items[0]) {
        return items.swap_remove(0);
    }
    let occurs = |item: &Value| Value::from(schema([("contains", item.clone())]));
    into.insert("allOf".into(), items[1..].iter().map(occurs).collect());
    schema([("anyOf", items.into())]).into()
}

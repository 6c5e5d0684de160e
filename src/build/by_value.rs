//! Decides what the file of an output with `compare: value` should hold, given what it holds now.
//!
//! The record of a target keeps the digest of that text, as it does for any output. So a file that a formatter
//! has been over no longer matches its record, is compared by value once more, and is left alone.

use std::sync::Arc;

use serde_json::Value;

use super::Outdated;
use crate::data::{Document, Syntax, by_value};
use crate::files::Text;

/// `found` if it has the value of `generated`, or else `found` edited to have it. If neither is possible, as with a
/// YAML file that differs or a file that does not parse, the file is written anew from `generated`.
pub fn reconcile(found: Arc<Text>, generated: Arc<Text>, syntax: Syntax) -> Arc<Text> {
    if found.digest == generated.digest {
        return generated;
    }
    let Some((old, new)) = values(&found, &generated, syntax) else { return generated };
    if by_value::is_same(&old, &new) {
        return found;
    }
    let edited = (syntax == Syntax::Json).then(|| by_value::edit_json(&found.content, &old, &new)).flatten();
    edited.map_or(generated, |content| Arc::new(Text::new(found.path.clone(), content)))
}

impl Outdated {
    /// What the file holds and what it should, if it is compared by value and can be read.
    pub fn values(&self) -> Option<(Value, Value)> {
        values(self.found.as_ref()?, self.expected.as_ref()?, self.compared_as?)
    }
}

/// The values of both texts, if the programs that use the file could read them.
fn values(found: &Arc<Text>, expected: &Arc<Text>, syntax: Syntax) -> Option<(Value, Value)> {
    let value = |text: &Arc<Text>| {
        let allows_comments = text.path.extension().is_some_and(|it| it == "jsonc" || it == "json5");
        if syntax == Syntax::Json && !allows_comments {
            serde_json::from_str::<serde::de::IgnoredAny>(&text.content).ok()?;
        }
        Some(Document::parse_as(Arc::clone(text), syntax).ok()?.value)
    };
    value(found).zip(value(expected))
}

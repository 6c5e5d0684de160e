//! The settings that change a finished document: `markdownDescription` and `sortProps`.

use serde_json::Value;

use crate::data::{Members, for_each_schema};
use crate::typescript::settings::Classic;

pub(super) fn finish(document: Members, settings: &Classic) -> Members {
    let mut document = Value::Object(document);
    if settings.markdown_description {
        for_each_schema(&mut document, &mut add_markdown);
    }
    if settings.sort_props {
        document.sort_all_objects();
    }
    document.as_object_mut().map(std::mem::take).unwrap_or_default()
}

/// A description keeps its line breaks in this style, so its text is the Markdown. A tag may have stated its own.
fn add_markdown(schema: &mut Members) {
    let found = schema.iter().enumerate().find(|(_, (key, text))| *key == "description" && text.is_string());
    if let Some((at, (_, text))) = found.filter(|_| !schema.contains_key("markdownDescription")) {
        schema.shift_insert(at + 1, "markdownDescription".to_owned(), text.clone());
    }
}

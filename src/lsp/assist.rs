//! Go-to-definition, hover and completion at one place in a data file.

use gen_lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemTextEdit, Contents, Documentation, Hover, Location,
    MarkupContent, MarkupKind, TextEdit,
};
use indexmap::IndexSet;
use serde_json::Value;

use super::buffers::Buffers;
use super::cursor::{Cursor, Role};
use super::guide::Guide;
use super::positions;
use crate::data::{Indent, Syntax, pointer, to_yaml};
use crate::files::Files;
use crate::schema::SchemaId;

pub struct Assist<'a> {
    pub guide: Guide<'a>,
    pub cursor: &'a Cursor,
    /// The buffer's.
    pub text: &'a str,
    pub syntax: Syntax,
    pub buffers: &'a Buffers,
    pub files: &'a Files,
}

impl Assist<'_> {
    pub fn definition(&self) -> Vec<Location> {
        let places = self.described().into_iter().filter_map(|id| self.guide.graph.locate(id, &[]));
        let places: IndexSet<_> =
            places.filter_map(|place| self.buffers.locate(&place, self.files)).collect();
        places.into_iter().collect()
    }

    pub fn hover(&self) -> Option<Hover> {
        let section = |id| {
            let code = self.declaration(id).map(|code| format!("```typescript\n{code}\n```"));
            Vec::from_iter(code.into_iter().chain(self.guide.description(id).map(str::to_owned))).join("\n\n")
        };
        let sections: IndexSet<_> =
            self.described().into_iter().map(section).filter(|it| !it.is_empty()).collect();
        (!sections.is_empty()).then(|| Hover {
            contents: Contents::MarkupContent(markdown(Vec::from_iter(sections).join("\n\n---\n\n"))),
            range: Some(positions::range_of(self.text, &self.cursor.word.range)),
        })
    }

    pub fn completion(&self) -> Vec<CompletionItem> {
        let Cursor { data, path, role, word } = self.cursor;
        // What is being typed must not narrow what is offered in its place.
        let mut others = data.clone();
        let own = path.iter().chain((*role != Role::Value).then_some(&word.text));
        if let Some(own) =
            others.pointer_mut(&own.map(|key| format!("/{}", pointer::escape(key))).collect::<String>())
        {
            *own = Value::Null;
        }
        let guide = Guide::new(self.guide.graph, self.guide.root);
        let schemas = guide.schemas_at(&others, path);

        let mut items = Vec::new();
        if *role != Role::Value {
            let object = path.iter().try_fold(&others, |holder, key| pointer::step(holder, key));
            let mut keys = guide.keys(&schemas, object);
            keys.retain(|name, _| *name == word.text || object.is_none_or(|it| it.get(name).is_none()));
            keys.sort_by(|_, a, _, b| b.is_required.cmp(&a.is_required));
            items.extend(keys.into_iter().map(|(name, key)| self.key_item(name, key.schema)));
        }
        if *role != Role::Key {
            items.extend(guide.values(&schemas).iter().map(|value| self.value_item(value)));
        }
        // Editors sort by this text, and else by the alphabet.
        items.iter_mut().enumerate().for_each(|(index, item)| item.sort_text = Some(format!("{index:06}")));
        items
    }

    /// The schemas that the word at the cursor stands for: a key's property, or the type in the address.
    fn described(&self) -> Vec<SchemaId> {
        let Cursor { data, path, role, word } = self.cursor;
        let path: Vec<_> = path.iter().chain((*role != Role::Value).then_some(&word.text)).collect();
        match path[..] {
            _ if word.range.is_empty() => Vec::new(),
            [key] if key == "$schema" => vec![self.guide.graph.unalias(self.guide.root)],
            _ if *role == Role::Key => self.guide.schemas_at(data, path),
            _ => Vec::new(),
        }
    }

    /// A property as TypeScript declares it, as far as its first line goes.
    fn declaration(&self, id: SchemaId) -> Option<String> {
        let origin = self.guide.graph[id].origin.as_ref().filter(|origin| origin.definition.is_none())?;
        let place = origin.site.as_ref()?.locate();
        Some(first_member(place.excerpt.get(place.highlight.start..)?).to_owned())
    }

    fn key_item(&self, name: String, schema: Option<SchemaId>) -> CompletionItem {
        let colon = if self.cursor.word.has_colon { "" } else { ": " };
        let description = schema.and_then(|id| self.guide.description(id));
        CompletionItem {
            kind: Some(CompletionItemKind::Property),
            detail: schema.and_then(|id| self.declaration(id)),
            documentation: description.map(|text| Documentation::MarkupContent(markdown(text.to_owned()))),
            ..self.item(name.clone(), &name.into(), colon)
        }
    }

    fn value_item(&self, value: &Value) -> CompletionItem {
        let label =
            value.as_str().filter(|text| !text.is_empty()).map_or_else(|| value.to_string(), str::to_owned);
        CompletionItem { kind: Some(CompletionItemKind::EnumMember), ..self.item(label, value, "") }
    }

    /// An item that writes `value`, and then `suffix`, in place of the word at the cursor.
    fn item(&self, label: String, value: &Value, suffix: &str) -> CompletionItem {
        let range = &self.cursor.word.range;
        let quote = self.text[range.clone()].chars().next().filter(|first| matches!(first, '"' | '\''));
        let (mut written, mut space) = (value.to_string(), "");
        if self.syntax == Syntax::Yaml {
            // A comma or a bracket would end a plain word if the cursor is between brackets.
            let plain = to_yaml(value, Indent::default());
            if quote.is_none() && !plain.trim_end().contains(['\n', ',', '[', ']', '{', '}']) {
                plain.trim_end().clone_into(&mut written);
            }
            space = if self.text[..range.start].ends_with([':', '-']) { " " } else { "" };
        }
        let range = positions::range_of(self.text, range);
        CompletionItem {
            // Editors match this against the text that is replaced, quotes included.
            filter_text: quote.map(|quote| format!("{quote}{label}{quote}")),
            text_edit: Some(CompletionItemTextEdit::TextEdit(TextEdit {
                range,
                new_text: format!("{space}{written}{suffix}"),
            })),
            label,
            ..CompletionItem::default()
        }
    }
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

/// The line up to the end of the member that it starts with.
fn first_member(line: &str) -> &str {
    let (mut depth, mut quote, mut last) = (0, None, ' ');
    let end = line.char_indices().find(|&(at, character)| {
        let previous = std::mem::replace(&mut last, character);
        match (quote, character) {
            (Some(open), _) => quote = Some(open).filter(|_| character != open || previous == '\\'),
            (None, '"' | '\'' | '`') => quote = Some(character),
            (None, '(' | '[' | '{' | '<') => depth += 1,
            (None, '>') if previous == '=' => {}
            (None, ')' | ']' | '}' | '>') if depth > 0 => depth -= 1,
            (None, ';' | ',' | ')' | '}') => return depth == 0,
            (None, _) => return line[at..].starts_with("//"),
        }
        false
    });
    line[..end.map_or(line.len(), |(at, _)| at)].trim_end()
}

#[cfg(test)]
mod tests {
    use super::first_member;

    #[test]
    fn a_member_ends_at_its_own_separator() {
        for member in ["a: Map<string, { b: 1; c: 2 }>", r#"a: "x;\"" | ','"#, "a?: (x: 1) => 2"] {
            for rest in ["", "; b: 1", " }", ", // note", " // note"] {
                assert_eq!(first_member(&format!("{member}{rest}")), member);
            }
        }
    }
}

//! Warns of JSDoc tags that cannot take effect. Without a word, the user would trust a check that is never made.

use super::{Annotations, Docs, Form, Walker};
use crate::diagnostic::Result;
use crate::schema::Types;
use crate::typescript::error;
use crate::typescript::names::Symbol;
use crate::typescript::program::FileId;
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::settings::Style;
use crate::typescript::syntax::{MemberKind, Span};
use crate::typescript::types::{Property, Type, TypeId};

/// How many aliases and unions are looked through to tell what a type's values are.
const MAX_DEPTH: usize = 8;

/// The tags of either tool that give a schema in place of the type's own.
const STATING_TAGS: [&str; 5] = ["type", "TJS-type", "asType", "$ref", "ref"];

/// How many bytes of a long line are searched for a comment, on each side of a name.
const MAX_REACH: usize = 300;

/// The JSON types whose values `keyword` limits, and a word for them. None if it applies to all.
fn applies_to(keyword: &str) -> Option<(Types, &'static str)> {
    Some(match keyword {
        "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" | "multipleOf" => {
            (Types::NUMBER, "numbers")
        }
        "minLength" | "maxLength" | "pattern" => (Types::STRING, "strings"),
        "format" => (Types::STRING | Types::NUMBER, "strings and numbers"),
        "items" | "minItems" | "maxItems" | "uniqueItems" | "contains" => (Types::ARRAY, "arrays"),
        "minProperties" | "maxProperties" | "additionalProperties" | "propertyNames" => {
            (Types::OBJECT, "objects")
        }
        _ => return None,
    })
}

/// Where the JSDoc comments start that have code before them on `line`. One in brackets may be a parameter's or a
/// tuple element's, which the compiler does read.
fn comments_after_code(line: &str) -> impl Iterator<Item = usize> {
    memchr::memmem::find_iter(line.as_bytes(), "/**").filter(move |&at| {
        let code = line[..at].trim_start();
        let count = |characters: &[char]| code.matches(characters).count();
        let is_text = ['"', '\'', '`'].iter().any(|&quote| count(&[quote]) % 2 == 1) || code.contains("//");
        !(code.is_empty()
            || code.starts_with(['*', '/'])
            || is_text
            || count(&['(', '[']) > count(&[')', ']']))
    })
}

impl<'p> Walker<'p> {
    /// The annotations of a property with these `docs`.
    pub fn property_annotations(&mut self, property: &Property, docs: Docs<'p>) -> Result<Annotations<'p>> {
        let annotations = self.annotations(docs)?;
        let Some(&member) = property.members.first() else { return Ok(annotations) };
        self.check_line(member.file, self.program.get(member).span);
        // The type that is written counts: a mapped type or a type argument may well give it another.
        if let (1, MemberKind::Property { annotation: Some(node), .. }) =
            (property.members.len(), self.program.get(member).kind)
            && self.has_typed_tags(&annotations)
            && !self.program.get(member.with(node)).is_open
            && let Ok(ty) = self.types.evaluate(member.with(node))
        {
            self.check_types(ty, &annotations);
            self.check_reach(ty, &annotations);
        }
        Ok(annotations)
    }

    pub(super) fn check_declaration(&mut self, symbol: Symbol, annotations: &Annotations) {
        let Some(first) = self.names.declarations(symbol).first().copied() else { return };
        self.check_line(first.file, self.program.get(first).name_span);
        if self.has_typed_tags(annotations)
            && let Ok(ty) = self.types.declared(symbol)
            && !self.has_arguments(ty)
        {
            self.check_types(ty, annotations);
        }
    }

    /// Warns of the other tool's tag for a stated type, where this tool's is not beside it.
    pub(super) fn check_vocabulary(&mut self, docs: &Docs, annotations: &Annotations) {
        let (foreign, setting, own) = match (self.vocabulary.classic, self.vocabulary.preset) {
            (true, None) => ("asType", "without", "TJS-type"),
            (false, Some(_)) => ("TJS-type", "with", "asType"),
            _ => return,
        };
        if let Some(tag) = docs.tag(foreign).filter(|_| !annotations.replace_type() && !docs.has(own)) {
            let message = format!("`@{foreign}` has no effect {setting} the ts-json-schema-generator preset");
            self.warn_of_tag(tag.file, tag.span, message, format!("write `@{own}`"));
        }
    }

    fn has_typed_tags(&self, annotations: &Annotations) -> bool {
        !annotations.replace_type()
            && annotations.tags.iter().any(|(keyword, ..)| applies_to(keyword).is_some())
    }

    fn check_types(&mut self, ty: TypeId, annotations: &Annotations) {
        let types = self.json_types(ty, 0);
        for &(keyword, file, span) in &annotations.tags {
            let Some((_, word)) = applies_to(keyword).filter(|(limited, _)| !types.intersects(*limited))
            else {
                continue;
            };
            let help = match (types.contains(Types::ARRAY), keyword) {
                (true, "minLength" | "maxLength") => {
                    let length = keyword.replace("Length", "Items");
                    format!(
                        "`@{length}` limits the length of an array; to limit its items, put the tag on an alias of their type"
                    )
                }
                (true, _) if self.vocabulary.classic => {
                    format!("to limit the items, write `@items.{keyword}`")
                }
                (true, _) => "to limit the items, put the tag on an alias of their type".to_owned(),
                (false, _) => "remove the tag, or correct the type".to_owned(),
            };
            self.warn_of_tag(
                file,
                span,
                format!("`@{keyword}` has no effect here: it applies only to {word}"),
                help,
            );
        }
    }

    /// Warns of a property's tags that do not reach into its type.
    fn check_reach(&mut self, ty: TypeId, annotations: &Annotations) {
        let is_referenced = matches!(self.types.get(ty), Type::Instance { .. })
            && matches!(&self.program.settings.style, Style::Classic(settings) if settings.r#ref);
        for &(keyword, file, span) in &annotations.tags {
            let (message, help) = match (keyword, self.form(ty)) {
                ("items", Ok(Form::Tuple(_))) => {
                    ("`@items` has no effect on a tuple", "put the tags on an alias of the element's type")
                }
                ("additionalProperties", Ok(Form::Object(_))) if is_referenced => (
                    "`@additionalProperties` has no effect on a property whose type has a definition",
                    "put the tag on the type",
                ),
                _ => continue,
            };
            self.warn_of_tag(file, span, message.to_owned(), help.to_owned());
        }
    }

    /// The JSON types that the values of `ty` can have. All of them where that is not plain.
    fn json_types(&mut self, ty: TypeId, depth: usize) -> Types {
        let is_stated = |symbol| STATING_TAGS.iter().any(|tag| self.symbol_mentions(symbol, tag));
        if depth > MAX_DEPTH || self.symbol(ty).is_some_and(is_stated) {
            return Types::all();
        }
        let form = match self.types.get(ty).clone() {
            Type::Choice(members) => Ok(Form::Union(members)),
            Type::Picked { .. } => return Types::all(),
            Type::Alias { .. } | Type::Deferred { .. } => {
                self.types.step(ty).map(|next| next.map_or(Form::Anything, Form::Same))
            }
            _ if let Ok(Some(value)) = self.substitute(ty) => Ok(Form::Same(value)),
            _ => self.form(ty),
        };
        match form {
            Ok(Form::Nothing) if depth > 0 => Types::empty(),
            Ok(Form::Null) => Types::NULL,
            Ok(Form::Boolean) => Types::BOOLEAN,
            Ok(Form::Number | Form::BigInt) => Types::NUMBER,
            Ok(Form::String | Form::Pattern(_) | Form::Date | Form::Url) => Types::STRING,
            Ok(Form::Literal(value)) => Types::of(&value),
            Ok(Form::Array(_) | Form::Tuple(_)) => Types::ARRAY,
            Ok(Form::Object(_) | Form::AnyObject) => Types::OBJECT,
            Ok(Form::Union(members)) => {
                members.iter().map(|&member| self.json_types(member, depth + 1)).collect()
            }
            // An API sends a `Buffer` as bytes, whatever its `toJSON` gives.
            Ok(Form::Same(other)) if !matches!(self.types.get(ty), Type::Instance { .. }) => {
                self.json_types(other, depth + 1)
            }
            _ => Types::all(),
        }
    }

    /// Looks on the line of `name` for a comment with tags that the compiler gives to nothing.
    fn check_line(&mut self, file: FileId, name: Span) {
        let text = &self.program.file(file).text.content;
        let (at, bytes) = (name.range().start.min(text.len()), text.as_bytes());
        let from = at.saturating_sub(MAX_REACH);
        let Some(start) =
            memchr::memrchr(b'\n', &bytes[from..at]).map(|it| from + it + 1).or((from == 0).then_some(0))
        else {
            return;
        };
        let rest = &text[start..text.floor_char_boundary(at + MAX_REACH)];
        let line = rest.split_once('\n').map_or(rest, |(line, _)| line);
        if !line.contains("/**") {
            return;
        }
        for opening in comments_after_code(line).map(|offset| start + offset) {
            let Some(length) = text[opening + 2..].find("*/") else { continue };
            let span = Span { start: opening as u32, end: (opening + length + 4) as u32 };
            let has_effect =
                |said: Annotations| !said.tags.is_empty() || said.constrain() || said.is_left_out();
            if self.annotations(self.docs([(file, Some(span))])).is_ok_and(has_effect) {
                let message =
                    "the tags of this comment have no effect, because code stands before it on its line";
                let help = "put the comment on a line of its own, above what it describes";
                self.warn_of_tag(file, span, message.to_owned(), help.to_owned());
            }
        }
    }

    /// The user cannot correct a tag in an installed package.
    fn warn_of_tag(&mut self, file: FileId, span: Span, message: String, help: String) {
        if !is_in_node_modules(self.program.path(file)) {
            self.warn(error(message).at(self.program.locate(file, span)).help(help));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::comments_after_code;

    #[test]
    fn finds_only_comments_that_follow_code() {
        let found = |line| comments_after_code(line).collect::<Vec<_>>();
        assert_eq!(found("a: number; /** @minimum 1 */"), [11]);
        assert_eq!(found("type A = { /** @hidden */ a: 1 }"), [11]);
        for line in [
            "  /** @minimum 1 */ a: number;",
            r#"glob: "src/**/*.ts";"#,
            "constructor(/** @minimum 1 */ public a: number) {}",
            "a: number; // /** @minimum 1 */",
        ] {
            assert!(found(line).is_empty(), "{line}");
        }
    }
}

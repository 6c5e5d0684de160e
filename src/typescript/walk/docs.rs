//! The JSDoc of symbols and properties, merged over their declarations.

use super::Walker;
use super::jsdoc::Comment;
use crate::diagnostic::Location;
use crate::typescript::names::Symbol;
use crate::typescript::program::{FileId, Node, Program};
use crate::typescript::syntax::{self, DeclarationId, DeclarationKind, Key, MemberId, Span};
use crate::typescript::types::{Property, Type, TypeId};

/// The tags of either style that give a type or its values, where the others only limit those of one JSON type.
const VALUE_TAGS: &[&str] =
    &["type", "asType", "$ref", "ref", "enum", "const", "default", "example", "examples"];

#[derive(Clone, Debug, Default)]
pub struct Docs<'p> {
    pub description: String,
    pub tags: Vec<Tag<'p>>,
    /// The first comment, as it is written.
    pub source: &'p str,
}

#[derive(Clone, Debug)]
pub struct Tag<'p> {
    /// With its dots: `items.minimum`.
    pub name: &'p str,
    pub text: String,
    pub file: FileId,
    pub span: Span,
}

impl<'p> Docs<'p> {
    pub fn tag(&self, name: &str) -> Option<&Tag<'p>> {
        self.tags.iter().find(|tag| tag.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.tag(name).is_some()
    }

    /// The text of `@param {type} name text`.
    pub fn parameter(&self, name: &str) -> Option<String> {
        self.tags.iter().filter(|tag| tag.name == "param").find_map(|tag| {
            let untyped = if tag.text.starts_with('{') { tag.text.split_once('}')?.1 } else { &tag.text };
            let (described, text) = untyped.trim_start().split_once(char::is_whitespace)?;
            (described.trim_matches(['[', ']']) == name).then(|| text.trim_start().to_owned())
        })
    }
}

pub fn mentions(program: &Program, declaration: Node<DeclarationId>, tag: &str) -> bool {
    let comment = program.get(declaration).doc.map_or("", |span| program.source(declaration.file, span));
    comment.contains(tag) && Comment::parse(comment, 0).has(tag)
}

impl<'p> Walker<'p> {
    pub fn docs(&self, comments: impl IntoIterator<Item = (FileId, syntax::Doc)>) -> Docs<'p> {
        let mut docs = Docs::default();
        for (file, span) in comments {
            let Some(span) = span.filter(|_| !self.program.is_library(file)) else { continue };
            let source = self.program.source(file, span);
            let Comment { description, tags } = Comment::parse(source, self.program.file(file).column(span));
            if docs.source.is_empty() {
                docs.source = source;
            }
            if docs.description.is_empty() {
                docs.description = description;
            } else if !docs.description.contains(&description) {
                docs.description.extend(["\n", &description]);
            }
            docs.tags.extend(tags.into_iter().map(|tag| {
                let start = span.start + tag.offset as u32;
                Tag {
                    name: tag.name,
                    text: tag.text,
                    file,
                    span: Span { start, end: start + 1 + tag.name.len() as u32 },
                }
            }));
        }
        docs
    }

    pub fn symbol_docs(&self, symbol: Symbol) -> Docs<'p> {
        self.docs(self.names.declarations(symbol).iter().map(|&it| (it.file, self.program.get(it).doc)))
    }

    /// Whether the symbol's JSDoc has a tag. This is quick when it has not.
    pub fn symbol_mentions(&self, symbol: Symbol, tag: &str) -> bool {
        self.names.declarations(symbol).iter().any(|&declaration| mentions(self.program, declaration, tag))
    }

    pub fn member_docs(&self, members: &[Node<MemberId>]) -> Docs<'p> {
        let mut docs = self.docs(members.iter().map(|&it| (it.file, self.program.get(it).doc)));
        if let Some(&member) = members.first().filter(|_| docs.description.is_empty())
            && let syntax::Member { key: Key::Name(name), constructor_doc: doc @ Some(_), .. } =
                self.program.get(member)
        {
            docs.description = self.docs([(member.file, *doc)]).parameter(name).unwrap_or_default();
        }
        docs
    }

    /// The JSDoc of its members, less what it says of values that a mapped type has replaced, and less the
    /// tags that only some alternatives of a union have.
    pub fn property_docs(&mut self, property: &Property) -> Docs<'p> {
        let mut docs = self.member_docs(&property.members);
        docs.tags.retain(|tag| {
            let is_same = |other: &Tag| other.name == tag.name && other.text == tag.text;
            property.rivals.iter().all(|&rival| self.member_docs(&[rival]).tags.iter().any(is_same))
        });
        let states_values = |tag: &Tag| VALUE_TAGS.contains(&tag.name.trim_start_matches("TJS-"));
        // A type that a tag replaces need not resolve.
        if docs.tags.iter().any(states_values) && self.types.is_retyped(property).unwrap_or(false) {
            docs.tags.retain(|tag| !states_values(tag));
        }
        docs
    }

    pub fn locate_tag(&self, tag: &Tag) -> Location {
        self.program.locate(tag.file, tag.span)
    }

    /// What an interface or a class extends and implements. One that does not resolve has no JSDoc to give.
    pub fn documented_bases(&mut self, bare: TypeId) -> Vec<TypeId> {
        let &Type::Instance { symbol, .. } = self.types.get(bare) else { return Vec::new() };
        let mut bases = self.types.base_types(bare).unwrap_or_default();
        for &declaration in self.names.declarations(symbol).iter() {
            if let DeclarationKind::Class(class) = &self.program.get(declaration).kind {
                bases.extend(
                    class
                        .implements
                        .iter()
                        .filter_map(|&base| self.types.evaluate(declaration.with(base)).ok()),
                );
            }
        }
        bases
    }

    /// The description of the property `name` in the nearest of `bases` that has one, as an editor shows it.
    pub fn inherited_description(&mut self, bases: &[TypeId], name: &str) -> Option<String> {
        const MOST_BASES: usize = 64;
        let mut pending: Vec<_> = bases.iter().rev().copied().collect();
        for _ in 0..MOST_BASES {
            let base = pending.pop()?;
            let (Ok(Some(property)), Ok(bare)) = (self.types.property(base, name), self.types.resolve(base))
            else {
                continue;
            };
            let description = self.member_docs(&property.members).description;
            if !description.is_empty() {
                return Some(description);
            }
            pending.extend(self.documented_bases(bare).into_iter().rev());
        }
        None
    }
}

//! Prints types and declarations, broken into lines as a formatter would break them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use super::declarations::Declarations;
use super::model::{Declaration, DeclarationId, Object, Placement, Type, TypeId};
use super::survey::described_values;
use crate::data::format_number;
use crate::emit::names::module_specifier;
use crate::emit::writer::{Writer, push_escaped};
use crate::schema::SchemaId;
use crate::schema::analysis::Literal;

/// A longer default is left out of a comment.
const MAX_DEFAULT_LENGTH: usize = 200;

/// How tightly the operator around a type binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Within {
    Nothing,
    Union,
    Intersection,
    /// `[]` or `?`.
    Suffix,
}

impl Declarations<'_> {
    /// Writes an import for each neighbour that is used, from the file at `path`.
    pub fn write_imports(&self, writer: &mut Writer, path: &Path) {
        let mut modules = BTreeMap::<String, Vec<String>>::new();
        for declaration in self.listed() {
            if let Placement::Imported(file, own) = &declaration.placement {
                let name = if *own == declaration.name {
                    own.clone()
                } else {
                    format!("{own} as {}", declaration.name)
                };
                modules.entry(module_specifier(path, file)).or_default().push(name);
            }
        }
        for (module, mut names) in modules {
            names.sort();
            writer.import("import type", &names, &module);
        }
    }

    /// Writes every declaration, once.
    pub fn write(&self, writer: &mut Writer) {
        for &id in &self.contents.order {
            let declaration = &self.declarations[id.0];
            let Some(is_exported) = self.is_exported(declaration) else { continue };
            writer.blank();
            if declaration.body == TypeId::NEVER
                && declaration.schema.is_some_and(|id| !self.graph[id].is_never())
            {
                writer.line("// No value meets all the keywords of this schema.");
            }
            self.describe(writer, declaration.schema, &declaration.name);
            writer.push(if is_exported { "export " } else { "declare " });
            self.declaration(writer, id, declaration);
        }
    }

    /// `None` for what this file does not declare.
    pub(super) fn is_exported(&self, declaration: &Declaration) -> Option<bool> {
        match declaration.placement {
            Placement::TopLevel => Some(self.options.export_top_level),
            Placement::Lifted => Some(self.options.export_lifted),
            Placement::Imported(..) | Placement::External => None,
        }
    }

    fn declaration(&self, writer: &mut Writer, id: DeclarationId, declaration: &Declaration) {
        let Declaration { name, body, .. } = declaration;
        let is_alias = self.contents.names.get(body).is_some_and(|&owner| owner != id);
        let (bases, object) = match &self.types[*body] {
            _ if is_alias => (&[][..], None),
            Type::Enum(members) => {
                let kind = if self.options.enable_const_enums { "const enum" } else { "enum" };
                writer.open(format_args!("{kind} {name} {{"));
                for (index, (key, value)) in members.iter().enumerate() {
                    writer.push(&writer.style.key(key));
                    writer.push(" = ");
                    literal(writer, value);
                    writer.line(writer.style.comma(index + 1 == members.len()));
                }
                return writer.close("}");
            }
            Type::Object(object) => (&[][..], Some(object)),
            Type::Extension(parts) => {
                match parts.split_last().map(|(last, bases)| (bases, &self.types[*last])) {
                    Some((bases, Type::Object(object))) => (bases, Some(object)),
                    _ => (&[][..], None),
                }
            }
            _ => (&[][..], None),
        };
        let Some(object) = object else {
            writer.push(&format!("type {name} = "));
            if is_alias {
                self.print(writer, *body, Within::Nothing)
            } else {
                self.spell(writer, *body, Within::Nothing)
            }
            return writer.statement("");
        };
        writer.push(&format!("interface {name} "));
        for (index, &base) in bases.iter().enumerate() {
            writer.push(if index == 0 { "extends " } else { "" });
            self.print(writer, base, Within::Nothing);
            writer.push(if index + 1 == bases.len() { " " } else { ", " });
        }
        self.object(writer, object, false);
        writer.end_line();
    }

    /// The title is left out where it only repeats `name`, or the name of its type.
    fn describe(&self, writer: &mut Writer, schema: Option<SchemaId>, name: &str) {
        let Some(id) = schema else { return };
        let (schema, notes) = (&self.graph[id], self.graph[id].notes.as_deref());
        let letters = |text: &str| {
            text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect::<String>()
        };
        let is_said = |title: &str| {
            [Some(name), self.name(id)].iter().flatten().any(|name| letters(name).contains(&letters(title)))
        };
        let title = || schema.title().filter(|title| !is_said(title));
        let mut text = Cow::Borrowed(schema.description().or_else(title).unwrap_or_default().trim());
        for (value, meaning) in described_values(self.graph, id) {
            let (value, meaning) = (writer.style.value(value), meaning.trim().replace('\n', "\n  "));
            text.to_mut().push_str(&format!("\n- `{value}`: {meaning}"));
        }
        let default = notes.and_then(|notes| notes.default.as_ref()).map(|value| writer.style.value(value));
        if let Some(default) = default.filter(|default| default.len() <= MAX_DEFAULT_LENGTH) {
            text.to_mut().extend(["\n@default ", &default]);
        }
        if notes.is_some_and(|notes| notes.deprecated) {
            text.to_mut().push_str("\n@deprecated");
        }
        writer.doc(&text);
    }

    pub(super) fn expression(&self, writer: &mut Writer, id: TypeId) {
        self.print(writer, id, Within::Nothing);
    }

    fn print(&self, writer: &mut Writer, id: TypeId, within: Within) {
        match self.contents.names.get(&id) {
            Some(owner) => writer.push(&self.declarations[owner.0].name),
            None => stacker::maybe_grow(64 << 10, 1 << 20, || self.spell(writer, id, within)),
        }
    }

    /// Writes a type out, even if it has a name.
    fn spell(&self, writer: &mut Writer, id: TypeId, within: Within) {
        let readonly = if self.options.readonly { "readonly " } else { "" };
        let spelled = &self.types[id];
        let is_enclosed = match spelled {
            Type::Verbatim(text) => {
                within > Within::Nothing && !text.chars().all(|c| c.is_alphanumeric() || c == '.')
            }
            Type::Union(_) => within > Within::Union,
            Type::Extension(_) | Type::Intersection(_) => within == Within::Union || within == Within::Suffix,
            Type::Array(_) | Type::Tuple { .. } => self.options.readonly && within == Within::Suffix,
            _ => false,
        };
        writer.push(if is_enclosed { "(" } else { "" });
        match spelled {
            Type::Keyword(text) | Type::Verbatim(text) => writer.push(text),
            Type::Global(name) => {
                writer.push(if self.hidden_globals.iter().any(|hidden| hidden == name) {
                    "globalThis."
                } else {
                    ""
                });
                writer.push(name);
            }
            Type::Generic(name, arguments) => {
                writer.push(&format!("{}{name}<", if self.options.readonly { "Readonly" } else { "" }));
                for (index, &argument) in arguments.iter().enumerate() {
                    writer.push(if index > 0 { ", " } else { "" });
                    self.print(writer, argument, Within::Nothing);
                }
                writer.push(">");
            }
            Type::Literal(value) => literal(writer, value),
            Type::Named(declaration) => writer.push(&self.declarations[declaration.0].name),
            // Every enum has been given a name.
            Type::Enum(_) => {}
            Type::Array(item) => {
                writer.push(readonly);
                self.print(writer, *item, Within::Suffix);
                writer.push("[]");
            }
            Type::Tuple { items, required, rest } => {
                writer.push(readonly);
                self.tuple(writer, id, items, *required, *rest);
            }
            Type::Object(object) => {
                let is_flat = self.spelled_width(id).is_some_and(|width| width < writer.room());
                self.object(writer, object, is_flat);
            }
            Type::Extension(parts) | Type::Intersection(parts) => {
                self.join(writer, parts, " & ", Within::Intersection)
            }
            Type::Union(parts) => self.union(writer, parts, is_enclosed),
        }
        writer.push(if is_enclosed { ")" } else { "" });
    }

    fn join(&self, writer: &mut Writer, parts: &[TypeId], operator: &str, within: Within) {
        for (index, &part) in parts.iter().enumerate() {
            writer.push(if index > 0 { operator } else { "" });
            self.print(writer, part, within);
        }
    }

    fn union(&self, writer: &mut Writer, parts: &[TypeId], is_enclosed: bool) {
        let widths = || parts.iter().map(|&part| self.width(part));
        let (flat, tall) = (
            widths().flatten().map(|width| width + 3).sum::<usize>(),
            widths().filter(Option::is_none).count(),
        );
        // One object, with `null` or another short type beside it, stays on the line.
        if flat <= writer.room() && (tall == 0 || tall == 1 && parts.len() == 2) {
            return self.join(writer, parts, " | ", Within::Union);
        }
        writer.indent();
        for &part in parts {
            writer.end_line();
            writer.push("| ");
            writer.indent();
            self.print(writer, part, Within::Union);
            writer.dedent();
        }
        writer.dedent();
        if is_enclosed {
            writer.end_line();
        }
    }

    fn tuple(
        &self,
        writer: &mut Writer,
        id: TypeId,
        items: &[TypeId],
        required: usize,
        rest: Option<TypeId>,
    ) {
        let is_broken =
            self.spelled_width(id).is_none_or(|width| width >= writer.room()) && !items.is_empty();
        let count = items.len() + usize::from(rest.is_some());
        if is_broken {
            writer.open("[")
        } else {
            writer.push("[")
        }
        for (index, &item) in items.iter().chain(&rest).enumerate() {
            let (before, within, after) = match index {
                _ if index < required && self.width(item).is_some_and(|width| width < writer.room()) => {
                    ("", Within::Nothing, "")
                }
                _ if index < required => ("", Within::Intersection, ""),
                _ if index < items.len() => ("", Within::Suffix, "?"),
                _ => ("...", Within::Suffix, "[]"),
            };
            writer.push(before);
            self.print(writer, item, within);
            writer.push(after);
            match index + 1 == count {
                is_last if is_broken => writer.line(writer.style.comma(is_last)),
                is_last => writer.push(if is_last { "" } else { ", " }),
            }
        }
        if is_broken {
            writer.dedent();
        }
        writer.push("]");
    }

    /// A flat one is a lone index signature, on one line.
    fn object(&self, writer: &mut Writer, object: &Object, is_flat: bool) {
        if object.is_empty() {
            return writer.push("{}");
        }
        let readonly = if self.options.readonly { "readonly " } else { "" };
        let padding = writer.style.padding();
        if is_flat {
            writer.push(&["{", padding].concat())
        } else {
            writer.open("{")
        }
        for member in &object.members {
            self.describe(writer, member.described_by.0, &member.key);
            writer.push(readonly);
            writer.push(&writer.style.key(&member.key));
            writer.push(if member.is_required { ": " } else { "?: " });
            self.print(writer, member.value, Within::Nothing);
            writer.statement("");
        }
        for (prefix, value) in &object.indexes {
            writer.push(readonly);
            if prefix.is_empty() {
                writer.push("[k: string]: ");
            } else {
                let mut template = String::new();
                push_escaped(&mut template, prefix, '`');
                writer.push(&format!("[k: `{template}${{string}}`]: "));
            }
            self.print(writer, *value, Within::Nothing);
            if is_flat {
                return writer.push(&[padding, "}"].concat());
            }
            writer.statement("");
        }
        writer.dedent();
        writer.push("}");
    }

    /// About how wide a type is on one line; `None` if it holds an object, which takes several.
    fn width(&self, id: TypeId) -> Option<usize> {
        match self.contents.names.get(&id) {
            Some(owner) => Some(self.declarations[owner.0].name.len()),
            None => stacker::maybe_grow(64 << 10, 1 << 20, || self.spelled_width(id)),
        }
    }

    fn spelled_width(&self, id: TypeId) -> Option<usize> {
        match &self.types[id] {
            Type::Keyword(text) | Type::Global(text) | Type::Verbatim(text) => Some(text.len()),
            Type::Literal(Literal::String(text)) => Some(text.len() + 2),
            Type::Literal(Literal::Number(bits)) => Some(format_number(f64::from_bits(*bits)).len()),
            Type::Literal(_) => Some("false".len()),
            Type::Named(declaration) => Some(self.declarations[declaration.0].name.len()),
            Type::Object(object) => match (&object.members[..], &object.indexes[..]) {
                ([], []) => Some(2),
                ([], [(prefix, value)]) => {
                    Some(self.width(*value)? + prefix.len() + "{ readonly [k: string]:  }".len())
                }
                _ => None,
            },
            other => {
                let mut total = Some(0);
                other.for_each_part(|part| {
                    total = total.and_then(|total| Some(total + self.width(part)? + 3))
                });
                total
            }
        }
    }
}

fn literal(writer: &mut Writer, value: &Literal) {
    match value {
        Literal::Boolean(flag) => writer.push(if *flag { "true" } else { "false" }),
        Literal::Number(bits) => writer.push(&format_number(f64::from_bits(*bits))),
        Literal::String(text) => writer.string(text),
        Literal::Nested(value) => writer.value(value),
    }
}

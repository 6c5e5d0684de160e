//! ts-json-schema-generator's style, which keeps every alias as it is written: which types get definitions, and
//! the schema of each form.

mod functions;
mod objects;
mod tags;
mod unions;

use serde_json::Value;
use tags::Notes;

use super::context::{Context, Walk};
use super::definitions::Definitions;
use super::forms::{Form, tail, type_list, type_name};
use super::{DRAFT_7, Defaults, Docs, Roots, Schema, nothing, schema};
use crate::diagnostic::Result;
use crate::typescript::names::{Meaning, Names, Root, Symbol};
use crate::typescript::settings::{Expose, JsDoc, Preset};
use crate::typescript::syntax::{Declaration, DeclarationKind, TupleElement, TypeKind};
use crate::typescript::types::{Element, ElementKind, Type, TypeId};

const WAY_OUT: &str = "give it a schema with `@asType`, or leave the property out with `@hidden`";

/// A type that is written in place with more subschemas than this gets a definition from its second use on.
const MAX_REPEATED: usize = 1_000;

/// How deep the arguments in a definition's name are spelled out in this style.
const MAX_NAME_DEPTH: usize = 6;

pub struct Lowering<'p> {
    context: Context<'p>,
    settings: &'p Preset,
    defaults: Defaults,
    definitions: Definitions,
}

impl<'p> Walk<'p> for Lowering<'p> {
    fn context(&mut self) -> &mut Context<'p> {
        &mut self.context
    }
}

fn typed(name: &str) -> Schema {
    schema([("type", name.into())])
}

fn formatted(format: &str) -> Schema {
    schema([("type", "string".into()), ("format", format.into())])
}

impl<'p> Lowering<'p> {
    pub fn new(names: &'p Names<'p>, settings: &'p Preset, defaults: Defaults) -> Self {
        Self {
            // This style keeps `null` whatever the compiler options say.
            context: Context::new(names, true, settings.ignore_errors, WAY_OUT),
            settings,
            defaults,
            definitions: Definitions::new(String::new(), settings.encode_refs),
        }
    }

    pub(super) fn document(mut self, roots: Roots) -> Result<(Schema, Context<'p>)> {
        let mut document: Schema =
            self.settings.schema_id.iter().map(|id| ("$id".to_owned(), id.as_str().into())).collect();
        document.insert("$schema".into(), DRAFT_7.into());
        match roots {
            Roots::One(_, root) if !self.settings.top_ref => {
                let ty = self.root_type(root)?;
                document.extend(self.attempt(Schema::new, |this| this.root_body(root, ty))?);
            }
            Roots::One(name, root) => {
                let name = if name == "default" { self.context.names.name(root.symbol) } else { name };
                document.extend(self.define_roots(&[(name, root.clone())])?);
            }
            Roots::Many(roots) => document.extend(self.define_roots(roots)?),
        }
        document.insert("definitions".into(), self.definitions.take().into());
        if self.settings.sort_props {
            document.sort_keys();
            document.values_mut().for_each(Value::sort_all_objects);
        }
        Ok((document, self.context))
    }

    /// Gives each root a definition. If there is only one, the document refers to it.
    fn define_roots(&mut self, roots: &[(&str, Root)]) -> Result<Schema> {
        let types = roots.iter().map(|(_, root)| self.root_type(root)).collect::<Result<Vec<_>>>()?;
        for ((name, _), &ty) in roots.iter().zip(&types) {
            self.definitions.set_aside(name, Some(ty));
        }
        for ((name, root), &ty) in roots.iter().zip(&types) {
            let reference = self.define(ty, |this| this.root_body(root, ty))?;
            self.definitions.fill(name, reference);
        }
        Ok(if let [(name, _)] = roots {
            schema([("$ref", self.definitions.address(name).into())])
        } else {
            Schema::new()
        })
    }

    fn root_type(&mut self, root: &Root) -> Result<TypeId> {
        match root.meaning {
            Meaning::Value => self.context.types.type_of_value(root.symbol),
            _ => self.context.types.declared(root.symbol),
        }
    }

    fn root_body(&mut self, root: &Root, ty: TypeId) -> Result<Schema> {
        if self.context.symbol(ty) == Some(root.symbol) {
            return self.body(ty);
        }
        let docs = self.context.symbol_docs(root.symbol);
        let notes = self.notes(docs.clone());
        self.annotated(ty, notes, |this, ty| match this.context.form(ty)? {
            Form::Function(shape) => this.function(ty, &shape, &docs),
            _ => this.body(ty),
        })
    }

    fn lower(&mut self, ty: TypeId) -> Result<Schema> {
        self.attempt(Schema::new, |this| {
            if this.is_hidden(ty) {
                return Ok(nothing());
            }
            let is_named = this.context.symbol(ty).is_some();
            if this.context.recurs(ty) || this.context.is_large(ty) || this.is_exposed(ty) {
                return this.define(ty, |this| this.body(ty));
            }
            let written = this.context.types.get(ty);
            if !is_named && !written.is_object() && !matches!(written, Type::Intersection(_)) {
                return this.body(ty);
            }
            this.in_place(ty, is_named)
        })
    }

    /// Writes a type where it stands, unless it turns out to refer to itself.
    fn in_place(&mut self, ty: TypeId, is_named: bool) -> Result<Schema> {
        if let Some(reference) = self.definitions.reference(ty) {
            return Ok(reference);
        }
        let schema = self.openly(ty, is_named.then_some(MAX_REPEATED), |this| this.body(ty))?;
        Ok(self.definitions.reference(ty).unwrap_or(schema))
    }

    /// A reference to the definition of `ty`, which `write` makes if there is none yet.
    fn define(&mut self, ty: TypeId, write: impl FnOnce(&mut Self) -> Result<Schema>) -> Result<Schema> {
        if !self.definitions.contains(ty) {
            let wanted = self.name(ty, 0);
            let name = self.definitions.begin(ty, &wanted, self.context.symbol(ty));
            let schema = self.attempt(Schema::new, write)?;
            self.definitions.finish(ty, &wanted, name, schema);
        }
        Ok(self.definitions.reference(ty).unwrap_or_default())
    }

    fn is_exposed(&self, ty: TypeId) -> bool {
        let Some(symbol) = self.context.symbol(ty) else { return false };
        let (names, written) = (self.context.names, self.context.types.get(ty));
        match self.settings.expose {
            Expose::None => false,
            Expose::All => !names.is_library(symbol) || matches!(written, Type::Alias { .. }),
            Expose::Export => {
                let first = names.declarations(symbol)[0];
                let summary = self.context.program.summary(first.file);
                let Declaration { scope, span, .. } = summary[first.id];
                let is_default = summary[scope]
                    .export("default")
                    .is_some_and(|link| link.span.range().contains(&span.range().start));
                let is_exported = is_default || summary.is_exported(first.id) && !summary.is_global(scope);
                is_exported
                    && !matches!(written, Type::EnumMember { .. })
                    && !self.has_tag(symbol, "internal")
            }
        }
    }

    fn has_tag(&self, symbol: Symbol, tag: &str) -> bool {
        self.settings.js_doc != JsDoc::None && self.context.symbol_mentions(symbol, tag)
    }

    /// Whether `ty` has `@hidden`, or is only another name for a type that has.
    fn is_hidden(&mut self, mut ty: TypeId) -> bool {
        const LONGEST_CHAIN: usize = 16;
        for _ in 0..LONGEST_CHAIN {
            let Some(symbol) = self.context.symbol(ty) else { break };
            if self.context.symbol_mentions(symbol, "hidden") {
                return true;
            }
            let is_alias = matches!(self.context.types.get(ty), Type::Alias { .. });
            let Some(next) = is_alias.then(|| self.context.types.step(ty).ok()).flatten().flatten() else {
                break;
            };
            ty = next;
        }
        false
    }

    /// `Name<Argument,"literal",(A|B)>`
    fn name(&mut self, ty: TypeId, depth: usize) -> String {
        let list = |this: &mut Self, types: &[TypeId], separator| {
            types.iter().map(|&ty| this.name(ty, depth + 1)).collect::<Vec<_>>().join(separator)
        };
        match self.context.types.get(ty).clone() {
            _ if depth > MAX_NAME_DEPTH => "…".to_owned(),
            Type::Alias { symbol, arguments } | Type::Instance { symbol, arguments, .. } => {
                let name = self.context.names.qualified_name(symbol);
                // Defaults are no part of the name.
                let written = &arguments[..arguments.len().min(self.context.types.written_arguments(ty))];
                if written.is_empty() { name } else { format!("{name}<{}>", list(self, written, ",")) }
            }
            Type::Choice(written) | Type::Union(written) if ty != TypeId::BOOLEAN => {
                let mut members = Vec::new();
                self.flattened(&written, &mut members);
                members.retain(|&member| !self.is_hidden(member));
                if let [only] = members[..] {
                    self.name(only, depth + 1)
                } else {
                    format!("({})", list(self, &members, "|"))
                }
            }
            Type::Intersection(members) => format!("({})", list(self, &members, "&")),
            Type::Array { element, .. } => format!("{}[]", self.name(element, depth + 1)),
            Type::Picked { ty, .. } => self.name(ty, depth),
            Type::StringLiteral(text) => Value::from(text.as_str()).to_string(),
            _ => self.context.types.display(ty).replace(' ', ""),
        }
    }

    /// The schema of `ty` itself, with what its JSDoc says.
    fn body(&mut self, ty: TypeId) -> Result<Schema> {
        let Some(symbol) = self.context.symbol(ty) else { return self.unannotated(ty) };
        let notes = self.notes(self.context.symbol_docs(self.documented(ty).unwrap_or(symbol)));
        self.within_type(ty, |this| this.annotated(ty, notes, Self::unannotated))
    }

    /// `Exclude<T, U>` has the JSDoc of `T`.
    fn documented(&self, ty: TypeId) -> Option<Symbol> {
        let Type::Alias { arguments, .. } = self.context.types.get(ty) else { return None };
        let of = *arguments.first().filter(|_| self.context.is_library(ty, "Exclude"))?;
        self.context.symbol(of)
    }

    fn unannotated(&mut self, ty: TypeId) -> Result<Schema> {
        match self.context.types.get(ty).clone() {
            Type::Choice(members) => return self.union(&members),
            Type::Picked { member, ty } => {
                let notes = self.notes(self.context.member_docs(&[member]));
                return self.annotated(ty, notes, Self::lower);
            }
            Type::Enum(_) => return self.enumeration(ty),
            Type::Void => return Ok(typed("null")),
            // The peer takes `typeof` a class for its instances.
            Type::Statics { .. } if let Some(prototype) = self.context.types.property(ty, "prototype")? => {
                let instance = self.context.types.force(prototype.ty)?;
                return self.lower(instance);
            }
            Type::Alias { .. } | Type::Deferred { .. } => {
                let next = self.context.types.step(ty)?.unwrap_or(TypeId::NEVER);
                // Aliases in a circle would become references in a circle.
                if let Err(error) = self.context.types.resolve(ty)
                    && !self.avoids_evaluation(next, 0)
                {
                    return Err(error);
                }
                let mut schema = self.lower(next)?;
                if let (Some(label), Some(Value::Object(items))) =
                    (self.sole_rest_label(ty), schema.get_mut("items"))
                {
                    items.insert("title".into(), label.into());
                }
                return Ok(schema);
            }
            _ => {}
        }
        if let Some(awaited) = self.awaited(ty)? {
            return self.lower(awaited);
        }
        Ok(match self.context.form(ty)? {
            Form::Anything | Form::Symbol => Schema::new(),
            Form::Nothing => nothing(),
            Form::Null => typed("null"),
            Form::Boolean => typed("boolean"),
            Form::Number | Form::BigInt => typed("number"),
            Form::String => typed("string"),
            Form::Literal(value) => schema([("type", type_name(&value).into()), ("const", value)]),
            Form::Pattern(pattern) => schema([("type", "string".into()), ("pattern", pattern.into())]),
            Form::Date => {
                self.context.note_date();
                formatted("date-time")
            }
            Form::Url => formatted("uri"),
            Form::Opaque(name) if name == "RegExp" => formatted("regex"),
            Form::Opaque(_) => self.context.excuse(ty, self.context.is_avoidable).map(|()| nothing())?,
            Form::AnyObject => typed("object"),
            Form::EmptyObject => self.object(ty, &Default::default())?,
            Form::Object(shape) => self.object(ty, &shape)?,
            Form::Function(shape) => self.function(ty, &shape, &Docs::default())?,
            Form::Array(element) => {
                schema([("type", "array".into()), ("items", self.lower(element)?.into())])
            }
            Form::Tuple(elements) => self.tuple(&elements)?,
            Form::Union(members) => self.union(&members)?,
            Form::All(members) => schema([(
                "allOf",
                members.iter().map(|&member| self.lower(member)).collect::<Result<Value>>()?,
            )]),
            Form::Same(other) => self.lower(other)?,
        })
    }

    /// The label in `type A = [...label: T[]]`, which is a plain array to the evaluator.
    fn sole_rest_label(&self, alias: TypeId) -> Option<&'p str> {
        let (program, declaration) =
            (self.context.program, self.context.names.declarations(self.context.symbol(alias)?)[0]);
        let DeclarationKind::Alias { ty, .. } = program.get(declaration).kind else { return None };
        let TypeKind::Tuple(elements) = &program.get(declaration.with(ty)).kind else { return None };
        if let [TupleElement { rest: true, label, .. }] = &elements[..] { label.as_deref() } else { None }
    }

    fn enumeration(&mut self, ty: TypeId) -> Result<Schema> {
        let mut shown = self.context.types.alternatives(ty)?.to_vec();
        shown.retain(|&member| {
            let symbol = self.context.types.resolve(member).ok().and_then(|bare| self.context.symbol(bare));
            !symbol.is_some_and(|symbol| self.context.symbol_mentions(symbol, "hidden"))
        });
        let shown = self.context.types.choice(shown);
        let Some(mut values) = self.context.enum_values(shown)? else {
            return Ok(if shown == TypeId::NEVER { nothing() } else { typed("number") });
        };
        let types = ("type", type_list(values.iter().map(type_name)));
        Ok(schema([
            types,
            if values.len() == 1 { ("const", values.remove(0)) } else { ("enum", values.into()) },
        ]))
    }

    fn tuple(&mut self, elements: &[Element]) -> Result<Schema> {
        let elements: Vec<_> = elements.iter().filter(|element| !self.is_hidden(element.ty)).collect();
        let mut items = Vec::with_capacity(elements.len());
        for element in &elements {
            let mut notes =
                self.notes(self.context.docs(element.label.iter().map(|label| (label.file, label.doc))));
            if let Some(label) = element.label.as_ref().filter(|label| !label.name.is_empty()) {
                notes.keywords.entry("title").or_insert_with(|| label.name.as_str().into());
            }
            items.push(Value::from(self.annotated(element.ty, notes, Self::lower)?));
        }
        let mut tuple = typed("array");
        let required = elements.iter().filter(|element| element.kind == ElementKind::Required).count();
        let rest = elements
            .iter()
            .position(|element| matches!(element.kind, ElementKind::Rest | ElementKind::Variadic));
        if !items.is_empty() && items.iter().all(|item| *item == items[0]) {
            tuple.extend(schema([("items", items.swap_remove(0)), ("minItems", required.into())]));
        } else {
            let rest = rest.map(|at| tail(items.split_off(at), &mut tuple));
            tuple.insert("minItems".into(), required.into());
            tuple.extend(
                rest.map(|rest| {
                    (if items.is_empty() { "items" } else { "additionalItems" }.to_owned(), rest)
                }),
            );
            tuple.extend((!items.is_empty()).then(|| ("items".to_owned(), items.into())));
        }
        tuple.extend(rest.is_none().then(|| ("maxItems".to_owned(), elements.len().into())));
        Ok(tuple)
    }

    /// Adds `notes` to the schema that `write` gives for `ty`.
    fn annotated(
        &mut self,
        ty: TypeId,
        notes: Notes,
        write: impl FnOnce(&mut Self, TypeId) -> Result<Schema>,
    ) -> Result<Schema> {
        let Notes { keywords, is_nullable, discriminator } = notes;
        let is_replaced =
            keywords.contains_key("$ref") || (keywords.contains_key("type") && !self.is_simple(ty));
        let mut schema = match discriminator {
            _ if is_replaced => Schema::new(),
            Some(tag) => self.discriminated(ty, &tag)?,
            None => write(self, ty)?,
        };
        if schema.contains_key("$ref") {
            if keywords.contains_key("type") {
                schema.shift_remove("$ref");
            } else if self.defaults == Defaults::Sound
                && !keywords.keys().all(|keyword| tags::only_describes(keyword))
            {
                // Draft 7 ignores what stands beside a `$ref`, so for code the reference is wrapped.
                schema = super::schema([("allOf", vec![Value::from(schema)].into())]);
            }
        }
        schema.extend(keywords);
        if is_nullable {
            unions::make_nullable(&mut schema);
        }
        Ok(schema)
    }

    /// Whether `@asType` only renames the type, and keeps the rest of its schema. It replaces any other.
    fn is_simple(&mut self, ty: TypeId) -> bool {
        match self.context.form(ty) {
            Ok(Form::Union(members)) => members.iter().all(|&member| self.is_simple(member)),
            Err(_) | Ok(Form::Object(_) | Form::Opaque(_) | Form::Function(_) | Form::Same(_)) => false,
            Ok(_) => true,
        }
    }

    /// Whether JSDoc gives the schema of `ty` or of one of its alternatives, which then need not resolve.
    fn avoids_evaluation(&mut self, ty: TypeId, depth: usize) -> bool {
        const MAX_DEPTH: usize = 6;
        match self.context.types.get(ty).clone() {
            _ if depth > MAX_DEPTH => false,
            Type::Choice(members) => members.iter().any(|&member| self.avoids_evaluation(member, depth + 1)),
            Type::Alias { symbol, .. } => {
                ["asType", "ref", "hidden"].iter().any(|tag| self.context.symbol_mentions(symbol, tag))
                    || self
                        .context
                        .types
                        .step(ty)
                        .ok()
                        .flatten()
                        .is_some_and(|next| self.avoids_evaluation(next, depth + 1))
            }
            _ => false,
        }
    }
}

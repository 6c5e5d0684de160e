//! ts-json-schema-generator's style, which keeps every alias as it is written: which types get definitions, and
//! the schema of each form.

mod functions;
mod objects;
mod unions;

use serde_json::Value;

use super::definitions::Definitions;
use super::{
    DRAFT_7, Defaults, Roots, Schema, checked, count_parts, nothing, schema, tail, type_list, type_name,
};
use crate::diagnostic::Result;
use crate::typescript::names::{Names, Root, Symbol};
use crate::typescript::settings::{Expose, JsDoc, Preset};
use crate::typescript::syntax::{DeclarationKind, TupleElement, TypeKind};
use crate::typescript::types::{Element, ElementKind, Type, TypeId};
use crate::typescript::walk::{Annotations, Docs, Evaluated, Form, Vocabulary, Walk, Walker, only_describes};

/// A type that is written in place with more subschemas than this gets a definition from its second use on.
const MAX_REPEATED: usize = 1_000;

pub struct Writer<'p> {
    walker: Walker<'p>,
    settings: &'p Preset,
    defaults: Defaults,
    definitions: Definitions,
}

impl<'p> Walk<'p> for Writer<'p> {
    fn walker(&mut self) -> &mut Walker<'p> {
        &mut self.walker
    }
}

fn typed(name: &str) -> Schema {
    schema([("type", name.into())])
}

fn formatted(format: &str) -> Schema {
    schema([("type", "string".into()), ("format", format.into())])
}

impl<'p> Writer<'p> {
    pub fn new(names: &'p Names<'p>, settings: &'p Preset, defaults: Defaults) -> Self {
        Self {
            // This style keeps `null` whatever the compiler options say.
            walker: Walker::new(names, true, Vocabulary::of(&names.program().settings.style)),
            settings,
            defaults,
            definitions: Definitions::new(String::new(), settings.encode_refs),
        }
    }

    pub(super) fn write(mut self, roots: Roots) -> Result<Evaluated<Value>> {
        let document = self.document(roots);
        self.walker.finish(document.map(Value::Object))
    }

    fn document(&mut self, roots: Roots) -> Result<Schema> {
        let mut document: Schema =
            self.settings.schema_id.iter().map(|id| ("$id".to_owned(), id.as_str().into())).collect();
        document.insert("$schema".into(), DRAFT_7.into());
        match roots {
            Roots::One(_, root) if !self.settings.top_ref => {
                let ty = self.walker.root_type(root)?;
                document.extend(self.attempt(Schema::new, |this| this.root_body(root, ty))?);
            }
            Roots::One(name, root) => {
                let name = if name == "default" { self.walker.names.name(root.symbol) } else { name };
                document.extend(self.define_roots(&[(name, root.clone())])?);
            }
            Roots::Many(roots) => document.extend(self.define_roots(roots)?),
        }
        document.insert("definitions".into(), self.definitions.take().into());
        if self.settings.sort_props {
            document.sort_keys();
            document.values_mut().for_each(Value::sort_all_objects);
        }
        Ok(document)
    }

    /// Gives each root a definition. If there is only one, the document refers to it.
    fn define_roots(&mut self, roots: &[(&str, Root)]) -> Result<Schema> {
        let types = roots.iter().map(|(_, root)| self.walker.root_type(root)).collect::<Result<Vec<_>>>()?;
        for ((name, _), &ty) in roots.iter().zip(&types) {
            self.definitions.reserve(name, Some(ty));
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

    fn root_body(&mut self, root: &Root, ty: TypeId) -> Result<Schema> {
        if self.walker.symbol(ty) == Some(root.symbol) {
            return self.body(ty);
        }
        let docs = self.walker.symbol_docs(root.symbol);
        let notes = self.walker.annotations(docs.clone())?;
        self.annotated(ty, notes, |this, ty| match this.walker.form(ty)? {
            Form::Function(shape) => this.function(ty, &shape, &docs),
            _ => this.body(ty),
        })
    }

    fn lower(&mut self, ty: TypeId) -> Result<Schema> {
        self.attempt(Schema::new, |this| {
            if this.walker.is_hidden(ty) {
                return Ok(nothing());
            }
            let is_named = this.walker.symbol(ty).is_some();
            if this.walker.recurs(ty) || this.walker.is_large(ty) || this.is_exposed(ty) {
                return this.define(ty, |this| this.body(ty));
            }
            let written = this.walker.types.get(ty);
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
        let schema = self.write_in_place(
            ty,
            is_named.then_some(MAX_REPEATED),
            |_, it| count_parts(it),
            |this| this.body(ty),
        )?;
        Ok(self.definitions.reference(ty).unwrap_or(schema))
    }

    /// A reference to the definition of `ty`, which `write` makes if there is none yet.
    fn define(&mut self, ty: TypeId, write: impl FnOnce(&mut Self) -> Result<Schema>) -> Result<Schema> {
        if !self.definitions.contains(ty) {
            let wanted = self.walker.written_name(ty);
            let name = self.definitions.begin(ty, &wanted, self.walker.symbol(ty));
            let schema = self.attempt(Schema::new, write)?;
            self.definitions.finish(ty, &wanted, name, schema);
        }
        Ok(self.definitions.reference(ty).unwrap_or_default())
    }

    fn is_exposed(&self, ty: TypeId) -> bool {
        let Some(symbol) = self.walker.symbol(ty) else { return false };
        let (names, written) = (self.walker.names, self.walker.types.get(ty));
        match self.settings.expose {
            Expose::None => false,
            Expose::All => !names.is_library(symbol) || matches!(written, Type::Alias { .. }),
            Expose::Export => {
                self.walker.is_exported(symbol)
                    && !matches!(written, Type::EnumMember { .. })
                    && !self.has_tag(symbol, "internal")
            }
        }
    }

    fn has_tag(&self, symbol: Symbol, tag: &str) -> bool {
        self.settings.js_doc != JsDoc::None && self.walker.symbol_mentions(symbol, tag)
    }

    /// The schema of `ty` itself, with what its JSDoc says.
    fn body(&mut self, ty: TypeId) -> Result<Schema> {
        let Some(symbol) = self.walker.symbol(ty) else { return self.unannotated(ty) };
        let notes = Annotations::clone(
            &*self.walker.symbol_annotations(self.walker.documented(ty).unwrap_or(symbol))?,
        );
        self.within_type(ty, |this| this.annotated(ty, notes, Self::unannotated))
    }

    fn unannotated(&mut self, ty: TypeId) -> Result<Schema> {
        if let Some(checked) = self.walker.checked(ty)? {
            return checked::write(checked, &mut |ty| self.lower(ty));
        }
        match self.walker.types.get(ty).clone() {
            _ if let Some(loosened) = self.walker.loosened(ty)? => return self.lower(loosened),
            Type::Choice(members) => return self.union(&members),
            Type::Picked { member, ty } => {
                let notes = self.walker.annotations(self.walker.member_docs(&[member]))?;
                return self.annotated(ty, notes, Self::lower);
            }
            Type::Enum(_) => return self.enumeration(ty),
            Type::Void => return Ok(typed("null")),
            Type::Alias { .. } | Type::Deferred { .. } => {
                let next = self.walker.step(ty)?.unwrap_or(TypeId::NEVER);
                // Aliases in a circle would become references in a circle.
                if !matches!(self.walker.types.get(next), Type::Inferred { .. })
                    && let Err(error) = self.walker.types.resolve(ty)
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
        if let Some(other) = self.walker.substitute(ty)? {
            return self.lower(other);
        }
        Ok(match self.walker.form(ty)? {
            Form::Anything | Form::Symbol => Schema::new(),
            Form::Nothing => nothing(),
            Form::Null => typed("null"),
            Form::Boolean => typed("boolean"),
            Form::Number | Form::BigInt => typed("number"),
            Form::String => typed("string"),
            Form::Literal(value) => schema([("type", type_name(&value).into()), ("const", value)]),
            Form::Pattern(pattern) => schema([("type", "string".into()), ("pattern", pattern.into())]),
            Form::Date => formatted("date-time"),
            Form::Url => formatted("uri"),
            Form::Opaque(name) if name == "RegExp" => formatted("regex"),
            Form::Opaque(_) => self.walker.report_opaque(ty).map(|()| nothing())?,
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
            (self.walker.program, self.walker.names.declarations(self.walker.symbol(alias)?)[0]);
        let DeclarationKind::Alias { ty, .. } = program.get(declaration).kind else { return None };
        let TypeKind::Tuple(elements) = &program.get(declaration.with(ty)).kind else { return None };
        if let [TupleElement { rest: true, label, .. }] = &elements[..] { label.as_deref() } else { None }
    }

    fn enumeration(&mut self, ty: TypeId) -> Result<Schema> {
        let shown = self.walker.shown_members(ty)?;
        let Some(mut values) = self.walker.enum_values(shown)? else {
            return Ok(if shown == TypeId::NEVER { nothing() } else { typed("number") });
        };
        let types = ("type", type_list(values.iter().map(type_name)));
        Ok(schema([
            types,
            if values.len() == 1 { ("const", values.remove(0)) } else { ("enum", values.into()) },
        ]))
    }

    fn tuple(&mut self, elements: &[Element]) -> Result<Schema> {
        let elements: Vec<_> = elements.iter().filter(|element| !self.walker.is_hidden(element.ty)).collect();
        let mut items = Vec::with_capacity(elements.len());
        for element in &elements {
            let mut notes = self.walker.annotations(self.walker.element_docs(element))?;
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
        notes: Annotations,
        write: impl FnOnce(&mut Self, TypeId) -> Result<Schema>,
    ) -> Result<Schema> {
        let Annotations { keywords, is_nullable, discriminator, .. } = notes;
        let is_replaced =
            keywords.contains_key("$ref") || (keywords.contains_key("type") && !self.walker.is_simple(ty));
        let mut schema = match discriminator {
            _ if is_replaced => Schema::new(),
            Some(tag) => self.discriminated(ty, &tag)?,
            None => write(self, ty)?,
        };
        if schema.contains_key("$ref") {
            if keywords.contains_key("type") {
                schema.shift_remove("$ref");
            } else if self.defaults == Defaults::Sound
                && !keywords.keys().all(|keyword| only_describes(keyword))
            {
                // Draft 7 ignores what stands beside a `$ref`, so with sound defaults the reference is wrapped.
                schema = super::schema([("allOf", vec![Value::from(schema)].into())]);
            }
        }
        schema.extend(keywords);
        if is_nullable {
            unions::make_nullable(&mut schema);
        }
        Ok(schema)
    }

    /// Whether JSDoc gives the schema of `ty` or of one of its alternatives, which then need not resolve.
    fn avoids_evaluation(&mut self, ty: TypeId, depth: usize) -> bool {
        const MAX_DEPTH: usize = 6;
        match self.walker.types.get(ty).clone() {
            _ if depth > MAX_DEPTH => false,
            Type::Inferred { .. } => true,
            Type::Choice(members) => members.iter().any(|&member| self.avoids_evaluation(member, depth + 1)),
            Type::Alias { symbol, .. } => {
                ["asType", "ref", "hidden"].iter().any(|tag| self.walker.symbol_mentions(symbol, tag))
                    || self
                        .walker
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

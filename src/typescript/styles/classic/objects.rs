//! Objects, their properties, and intersections.

use std::rc::Rc;

use serde_json::Value;

use super::{Position, Writer};
use crate::diagnostic::Result;
use crate::typescript::styles::{Defaults, Schema};
use crate::typescript::syntax::Visibility;
use crate::typescript::types::{Property, Shape, Type, TypeId};
use crate::typescript::walk::{Annotations, Form, Walk, is_whole_schema};

struct Field {
    schema: Schema,
    is_required: bool,
}

impl Writer<'_> {
    /// None for a property that is left out. `bases` lend their description to one that has none.
    fn field(&mut self, property: &Property, bases: &[TypeId]) -> Result<Option<Field>> {
        if property.is_method || (self.settings.exclude_private && property.visibility == Visibility::Private)
        {
            return Ok(None);
        }
        let unknown = || Some(Field { schema: Schema::new(), is_required: !property.optional });
        let field = self.within_property(property, |this| {
            this.attempt(unknown, |this| {
                this.with_optional(property.optional, |this| this.typed_field(property, bases))
            })
        })?;
        Ok(field.map(|mut field| {
            if self.settings.titles {
                field.schema.insert("title".into(), property.name.as_str().into());
            }
            field
                .schema
                .extend(self.walker.initial_value(property).map(|value| ("default".to_owned(), value)));
            field
        }))
    }

    fn typed_field(&mut self, property: &Property, bases: &[TypeId]) -> Result<Option<Field>> {
        let mut docs = self.walker.property_docs(property);
        if docs.description.is_empty() {
            docs.description = self.walker.inherited_description(bases, &property.name).unwrap_or_default();
        }
        let mut notes = self.walker.property_annotations(property, docs)?;
        self.walker.add_checks(property, &mut notes)?;
        let is_optional = property.optional || notes.is_optional;
        if notes.is_ignored {
            return Ok(None);
        }
        if notes.keywords.contains_key("type") {
            let ty = self.walker.types.force(property.ty);
            let is_required = !is_optional && !ty.is_ok_and(|ty| self.admits_undefined(ty));
            let mut schema = notes.keywords;
            if notes.is_nullable
                || (self.checks_null
                    && self
                        .walker
                        .types
                        .force(property.ty)
                        .is_ok_and(|ty| self.walker.lists(ty, TypeId::NULL)))
            {
                super::unions::make_nullable(&mut schema);
            }
            return Ok(Some(Field { schema, is_required }));
        }
        let ty = self.walker.types.force(property.ty)?;
        let view = self.view(ty)?;
        if self.is_ignored(&view)? {
            return Ok(None);
        }
        let is_required = !is_optional && !self.admits_undefined(view.inner);
        // With null checks the compiler adds `undefined`, and the union that makes has no name.
        let is_widened = property.optional && self.checks_null && !self.settings.alias_ref;
        let loses_name = is_widened
            && !self.walker.is_output_large()
            && matches!(self.walker.types.get(view.inner), Type::Choice(_) | Type::Union(_) | Type::Enum(_))
            && view.has_definition;
        let schema = if loses_name {
            let mut outer = self.outer_notes(&view, Position::Property)?;
            let own = self.own_notes(&view)?.keywords.shift_remove("description");
            outer
                .keywords
                .extend(own.filter(|_| view.outer == 0).map(|text| ("description".to_owned(), text)));
            outer.keywords.extend(notes.keywords);
            let union = self.walker.types.choice(vec![view.key, TypeId::UNDEFINED]);
            self.lower(
                union,
                Position::Nested,
                Annotations {
                    keywords: outer.keywords,
                    is_nullable: notes.is_nullable || outer.is_nullable,
                    ..Annotations::default()
                },
            )?
        } else {
            // For the same reason that tool repeats the description of a named type beside the reference to it.
            if is_widened
                && view.has_definition
                && view.key == ty
                && !notes.keywords.contains_key("description")
                && let Some(description) = self.own_notes(&view)?.keywords.shift_remove("description")
            {
                notes.keywords.shift_insert(0, "description".into(), description);
            }
            self.lower_view(&view, Position::Property, notes)?
        };
        Ok(Some(Field { schema, is_required }))
    }

    fn admits_undefined(&mut self, ty: TypeId) -> bool {
        self.walker.lists(ty, TypeId::UNDEFINED) || self.walker.lists(ty, TypeId::VOID)
    }

    pub(super) fn fill_object(&mut self, ty: TypeId, shape: &Rc<Shape>, into: &mut Schema) -> Result<()> {
        let bare = self.walker.types.resolve(ty)?;
        let is_intersection = matches!(self.walker.types.get(bare), Type::Intersection(_));
        if let Type::Intersection(members) = self.walker.types.get(bare).clone() {
            if self.settings.no_extra_props == Some(true)
                || into.get("additionalProperties") == Some(&false.into())
            {
                into.entry("additionalProperties").or_insert(false.into());
            } else if shape.indexes.iter().all(|index| index.key == TypeId::STRING) {
                return self.fill_all(&members, into);
            }
        }
        into.insert("type".into(), "object".into());
        self.fill_indexes(shape, into)?;
        let is_closed = into
            .get("additionalProperties")
            .map_or(self.settings.no_extra_props == Some(true), |extra| extra == false)
            && !into.contains_key("patternProperties");
        let bases = self.walker.documented_bases(bare);
        let (mut properties, mut required) = (Schema::with_capacity(shape.properties().count()), Vec::new());
        for property in shape.properties() {
            let narrowed = (is_intersection && !shape.indexes.is_empty())
                .then(|| self.walker.types.within_indexes(shape, property));
            let Some(field) = self.field(narrowed.as_ref().unwrap_or(property), &bases)? else {
                continue;
            };
            // No JSON value fits it, so it is absent. An object that is not closed has to say so.
            let is_absent = field.schema.get("not").and_then(Value::as_object).is_some_and(Schema::is_empty);
            if is_absent
                && (is_closed || !property.optional)
                && !(field.is_required && self.walker.is_opaque(property)?)
            {
                continue;
            }
            if field.is_required {
                required.push(property.name.as_str());
            }
            properties.insert(property.name.to_string(), field.schema.into());
        }
        let order = self
            .settings
            .prop_order
            .then(|| self.walker.property_order(shape, self.settings.exclude_private));
        if !properties.is_empty() || is_intersection {
            into.insert("properties".into(), properties.into());
        }
        if self.settings.default_props && !is_intersection {
            into.insert("defaultProperties".into(), Value::Array(Vec::new()));
        }
        if self.settings.no_extra_props == Some(true) {
            into.entry("additionalProperties").or_insert(false.into());
        }
        into.extend(order.filter(|_| !is_intersection).map(|order| ("propertyOrder".to_owned(), order)));
        if self.settings.required.unwrap_or(self.defaults == Defaults::Sound) && !required.is_empty() {
            required.sort_by(|a, b| a.encode_utf16().cmp(b.encode_utf16()));
            into.insert("required".into(), required.into());
        }
        Ok(())
    }

    fn fill_indexes(&mut self, shape: &Shape, into: &mut Schema) -> Result<()> {
        let mut patterns = Schema::new();
        for index in &shape.indexes {
            let pattern = match self.walker.key_form(index.key)? {
                Form::Pattern(pattern) => Some(pattern),
                Form::String => None,
                _ => continue,
            };
            let keywords = match into.get_mut("additionalProperties") {
                Some(Value::Object(given)) if pattern.is_none() && !is_whole_schema(given) => {
                    std::mem::take(given)
                }
                _ => Schema::new(),
            };
            let value = self.attempt(Schema::new, |this| {
                let ty = this.walker.types.force(index.ty)?;
                this.lower(ty, Position::Nested, Annotations::of(keywords))
            })?;
            match pattern {
                Some(pattern) => patterns.insert(pattern, value.into()),
                None => into.insert("additionalProperties".into(), value.into()),
            };
        }
        if !patterns.is_empty() {
            if shape.indexes.iter().any(|index| index.key == TypeId::NUMBER) {
                into.entry("additionalProperties").or_insert(false.into());
            }
            into.insert("patternProperties".into(), patterns.into());
        }
        Ok(())
    }

    pub(super) fn fill_all(&mut self, members: &[TypeId], into: &mut Schema) -> Result<()> {
        let mut schemas = Vec::with_capacity(members.len());
        for &member in members {
            let schema = self.schema(member)?;
            if !schemas.contains(&schema) {
                schemas.push(schema);
            }
        }
        match schemas.len() {
            1 => self.fill_with(schemas.remove(0), into),
            _ => drop(into.insert("allOf".into(), schemas.into())),
        }
        Ok(())
    }
}

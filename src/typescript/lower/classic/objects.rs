//! Objects, their properties, and intersections.

use std::rc::Rc;

use serde_json::Value;

use super::tags::{Notes, replaces_type};
use super::{Lowering, Position};
use crate::diagnostic::Result;
use crate::typescript::lower::context::Walk;
use crate::typescript::lower::forms::Form;
use crate::typescript::lower::{Defaults, Schema};
use crate::typescript::syntax::{MemberKind, Visibility};
use crate::typescript::types::{Property, Shape, Type, TypeId};

pub struct Field {
    pub schema: Schema,
    pub is_required: bool,
}

impl Lowering<'_> {
    /// None for a property that the schema leaves out.
    pub fn field(&mut self, property: &Property) -> Result<Option<Field>> {
        self.inheriting_field(property, &[])
    }

    /// `bases` lend their description to a property that has none.
    fn inheriting_field(&mut self, property: &Property, bases: &[TypeId]) -> Result<Option<Field>> {
        if property.is_method || (self.settings.exclude_private && property.visibility == Visibility::Private)
        {
            return Ok(None);
        }
        let unknown = || Some(Field { schema: Schema::new(), is_required: !property.optional });
        let field = self.within_property(property, |this| {
            this.attempt(unknown, |this| {
                this.avoidably(property.optional, |this| this.typed_field(property, bases))
            })
        })?;
        Ok(field.map(|mut field| {
            if self.settings.titles {
                field.schema.insert("title".into(), property.name.as_str().into());
            }
            field.schema.extend(self.initial_value(property).map(|value| ("default".to_owned(), value)));
            field
        }))
    }

    fn typed_field(&mut self, property: &Property, bases: &[TypeId]) -> Result<Option<Field>> {
        let mut docs = self.context.property_docs(property);
        if docs.description.is_empty() {
            docs.description = self.context.inherited_description(bases, &property.name).unwrap_or_default();
        }
        let mut notes = self.notes(docs)?;
        if notes.is_ignored {
            return Ok(None);
        }
        if notes.keywords.contains_key("type") {
            let ty = self.context.types.force(property.ty);
            let is_required = !property.optional && !ty.is_ok_and(|ty| self.admits_undefined(ty));
            let mut schema = notes.keywords;
            if notes.is_nullable
                || (self.checks_null
                    && self.context.types.force(property.ty).is_ok_and(|ty| self.lists(ty, TypeId::NULL)))
            {
                super::unions::make_nullable(&mut schema);
            }
            return Ok(Some(Field { schema, is_required }));
        }
        let ty = self.context.types.force(property.ty)?;
        let view = self.view(ty)?;
        if self.is_ignored(&view)? {
            return Ok(None);
        }
        let is_required = !property.optional && !self.admits_undefined(view.inner);
        // With null checks the compiler adds `undefined`, and the union that makes has no name.
        let is_widened =
            property.optional && self.checks_null && !self.settings.alias_ref && !self.is_for_api;
        let loses_name = is_widened
            && !self.context.is_crowded()
            && matches!(self.context.types.get(view.inner), Type::Choice(_) | Type::Union(_) | Type::Enum(_))
            && view.has_definition;
        let schema = if loses_name {
            let mut outer = self.outer_notes(&view, Position::Property)?;
            let own = self.own_notes(&view)?.keywords.shift_remove("description");
            outer
                .keywords
                .extend(own.filter(|_| view.outer == 0).map(|text| ("description".to_owned(), text)));
            outer.keywords.extend(notes.keywords);
            let union = self.context.types.choice(vec![view.key, TypeId::UNDEFINED]);
            self.lower(
                union,
                Position::Nested,
                Notes {
                    keywords: outer.keywords,
                    is_nullable: notes.is_nullable || outer.is_nullable,
                    is_ignored: false,
                },
            )?
        } else {
            // For the same reason the peer repeats the description of a named type beside the reference to it.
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
        self.lists(ty, TypeId::UNDEFINED) || self.lists(ty, TypeId::VOID)
    }

    /// Whether `member` is `ty` or one of its alternatives.
    fn lists(&mut self, ty: TypeId, member: TypeId) -> bool {
        if let Type::Instance { .. } = self.context.types.get(ty) {
            return false;
        }
        match (self.context.types.alternatives(ty), self.context.types.get(ty).clone()) {
            (Ok(members), _) => {
                members.iter().any(|&it| self.context.types.resolve(it).is_ok_and(|bare| bare == member))
            }
            // A union with a member whose schema JSDoc gives need not evaluate.
            (Err(_), Type::Choice(written)) => self.checks_null && written.contains(&member),
            (Err(_), _) => false,
        }
    }

    /// The constant that a class gives its field.
    fn initial_value(&mut self, property: &Property) -> Option<Value> {
        let member = *property.members.first()?;
        let MemberKind::Property { initializer, .. } = self.context.program.get(member).kind else {
            return None;
        };
        self.context
            .types
            .constant(member.with(initializer?))
            .filter(|value| !value.is_object() && self.context.program.get(member).is_field)
    }

    pub(super) fn fill_object(&mut self, ty: TypeId, shape: &Rc<Shape>, into: &mut Schema) -> Result<()> {
        let bare = self.context.types.resolve(ty)?;
        let is_intersection = matches!(self.context.types.get(bare), Type::Intersection(_));
        if let Type::Intersection(members) = self.context.types.get(bare).clone() {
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
        let bases = self.context.documented_bases(bare);
        let (mut properties, mut required) = (Schema::with_capacity(shape.properties().count()), Vec::new());
        for property in shape.properties() {
            let narrowed = (is_intersection && !shape.indexes.is_empty())
                .then(|| self.context.types.within_indexes(shape, property));
            let Some(field) = self.inheriting_field(narrowed.as_ref().unwrap_or(property), &bases)? else {
                continue;
            };
            // No JSON value fits it, so it is absent. An object that is not closed has to say so.
            let is_absent = field.schema.get("not").and_then(Value::as_object).is_some_and(Schema::is_empty);
            if is_absent
                && (is_closed || !property.optional)
                && !(field.is_required && self.is_opaque(property)?)
            {
                continue;
            }
            if field.is_required {
                required.push(property.name.as_str());
            }
            properties.insert(property.name.to_string(), field.schema.into());
        }
        let order = self.settings.prop_order.then(|| self.property_order(shape));
        if !properties.is_empty() || is_intersection {
            into.insert("properties".into(), properties.into());
        }
        if self.settings.default_props && !is_intersection {
            into.insert("defaultProperties".into(), Value::Array(Vec::new()));
        }
        if self.settings.no_extra_props == Some(true) {
            into.entry("additionalProperties").or_insert(false.into());
        }
        into.extend(
            order.filter(|_| !is_intersection).map(|order| ("propertyOrder".to_owned(), order.into())),
        );
        if self.settings.required.unwrap_or(self.defaults == Defaults::Sound) && !required.is_empty() {
            required.sort_by(|a, b| a.encode_utf16().cmp(b.encode_utf16()));
            into.insert("required".into(), required.into());
        }
        Ok(())
    }

    /// The peer lists methods and ignored properties too.
    fn property_order(&mut self, shape: &Shape) -> Vec<Value> {
        let is_listed = |property: &&Property| {
            let types = &mut self.context.types;
            let ty = types.force(property.ty).and_then(|ty| types.resolve(ty));
            let is_excluded = self.settings.exclude_private && property.visibility == Visibility::Private;
            !is_excluded && !matches!(ty, Ok(TypeId::NEVER | TypeId::UNDEFINED))
        };
        shape.properties().filter(is_listed).map(|property| property.name.as_str().into()).collect()
    }

    /// Unlike a function, which JSON leaves out, a required `Map` or `RegExp` is one that no value can do without.
    fn is_opaque(&mut self, property: &Property) -> Result<bool> {
        let ty = self.context.types.force(property.ty)?;
        let members = self.context.types.alternatives(ty)?;
        Ok(members.iter().any(|&member| matches!(self.context.form(member), Ok(Form::Opaque(_)))))
    }

    fn fill_indexes(&mut self, shape: &Shape, into: &mut Schema) -> Result<()> {
        let mut patterns = Schema::new();
        for index in &shape.indexes {
            let pattern = match self.context.key_form(index.key)? {
                Form::Pattern(pattern) => Some(pattern),
                Form::String => None,
                _ => continue,
            };
            let keywords = match into.get_mut("additionalProperties") {
                Some(Value::Object(given)) if pattern.is_none() && !replaces_type(given) => {
                    std::mem::take(given)
                }
                _ => Schema::new(),
            };
            let value = self.attempt(Schema::new, |this| {
                let ty = this.context.types.force(index.ty)?;
                this.lower(ty, Position::Nested, Notes { keywords, ..Notes::default() })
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

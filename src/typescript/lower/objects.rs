//! Objects, their properties and index signatures, and intersections of them.

use std::rc::Rc;

use serde_json::Value;

use super::Lowering;
use super::annotate::take_nested;
use super::forms::{never, typed};
use crate::diagnostic::Result;
use crate::schema::{ObjectRules, Schema, Types};
use crate::typescript::settings::Functions;
use crate::typescript::syntax::Visibility;
use crate::typescript::types::{IndexSignature, Property, Shape, Type, TypeId};
use crate::typescript::walk::{Annotations, Form, Walk};

/// The schema of a property.
pub struct Field {
    pub schema: Schema,
    pub is_required: bool,
}

impl<'p> Lowering<'p> {
    /// None for a property that is left out. `bases` lend their description to one that has none.
    pub fn field(&mut self, property: &Property, bases: &[TypeId]) -> Result<Option<Field>> {
        let is_data = match self.rules.preset {
            Some(_) => self.walker.is_public_data(property),
            None => {
                let is_excluded =
                    self.rules.classic.exclude_private && property.visibility == Visibility::Private;
                !property.is_method && !is_excluded
            }
        };
        if !is_data {
            return Ok(None);
        }
        let unknown = || Some(Field { schema: Schema::default(), is_required: !property.optional });
        let field = self.within_property(property, |this| {
            this.recovering(unknown, |this| {
                this.with_optional(property.optional, |this| this.typed_field(property, bases))
            })
        })?;
        let Some(Field { schema, is_required }) = field else { return Ok(None) };
        let mut schema = self.with_title(schema, &property.name);
        let origin = schema.origin_mut();
        if self.rules.vocabulary.classic {
            origin
                .keywords
                .extend(self.walker.initial_value(property).map(|value| ("default".to_owned(), value)));
        }
        origin.site = property.members.first().and_then(|&member| self.walker.member_site(member));
        Ok(Some(Field { schema, is_required }))
    }

    fn typed_field(&mut self, property: &Property, bases: &[TypeId]) -> Result<Option<Field>> {
        let mut docs = self.walker.property_docs(property);
        if docs.description.is_empty() {
            docs.description = self.walker.inherited_description(bases, &property.name).unwrap_or_default();
        }
        let mut annotations = self.walker.property_annotations(property, docs)?;
        self.walker.add_checks(property, &mut annotations)?;
        let is_optional = property.optional || annotations.is_optional;
        if annotations.is_left_out() {
            return Ok(None);
        }
        let ty = self.walker.types.force(property.ty);
        let schema = match ty {
            _ if annotations.replace_type() => {
                self.stated(*ty.as_ref().unwrap_or(&TypeId::UNKNOWN), annotations)?
            }
            Ok(ty) if self.is_left_out(ty)? => return Ok(None),
            Ok(ty) => self.lower(ty, annotations)?,
            Err(error) => return Err(error),
        };
        let is_required = !is_optional && !ty.is_ok_and(|ty| self.admits_undefined(ty));
        Ok(Some(Field { schema, is_required }))
    }

    /// Whether a property of this type is left out: it has `@ignore` or `@hidden`, or is a function that the preset
    /// hides.
    fn is_left_out(&mut self, ty: TypeId) -> Result<bool> {
        let inner = self.layers(ty)?.inner();
        let is_declared = matches!(self.walker.types.get(inner), Type::Alias { .. } | Type::Instance { .. });
        let has_tag = match self.walker.symbol(inner).filter(|_| is_declared) {
            Some(symbol) => self.walker.symbol_annotations(symbol)?.is_left_out(),
            None => self.walker.is_hidden(inner),
        };
        let hides_functions = self.rules.preset.is_some() && self.rules.functions == Functions::Hide;
        Ok(has_tag || hides_functions && matches!(self.walker.form(ty), Ok(Form::Function(_))))
    }

    /// Under the preset `void` is `null`.
    fn admits_undefined(&mut self, ty: TypeId) -> bool {
        self.walker.lists(ty, TypeId::UNDEFINED)
            || self.rules.preset.is_none() && self.walker.lists(ty, TypeId::VOID)
    }

    pub(super) fn object(
        &mut self,
        ty: TypeId,
        shape: &Rc<Shape>,
        mut annotations: Annotations<'p>,
    ) -> Result<Schema> {
        let bare = self.walker.types.resolve(ty)?;
        let stated = annotations.keywords.get("additionalProperties");
        let is_closed = stated.map_or(self.rules.closes_objects, |stated| stated == false);
        let bases = self.walker.documented_bases(bare);
        let parts = match self.walker.types.get(bare).clone() {
            Type::Intersection(members) => Some(members),
            _ => None,
        };
        // Closed parts would refuse each other's properties, so they are merged.
        let merges = is_closed || self.rules.closes_objects || self.rules.preset.is_some();
        if let Some(parts) = parts.as_ref().filter(|_| !merges)
            && shape.indexes.iter().all(|index| index.key == TypeId::STRING)
        {
            return self.all_of(parts, annotations);
        }

        let mut rules = ObjectRules::default();
        self.add_indexes(shape, &mut annotations, &mut rules)?;
        let is_closed = is_closed && shape.indexes.is_empty();
        let hidden = self.walker.hidden_members(parts.as_deref().unwrap_or(&bases))?;
        rules.properties.reserve(shape.properties().count());
        for property in shape.properties().filter(|it| hidden.is_empty() || !hidden.contains(&it.members)) {
            let narrows = parts.is_some() && !shape.indexes.is_empty() && self.rules.preset.is_none();
            let narrowed = narrows.then(|| self.walker.types.within_indexes(shape, property));
            let Some(field) = self.field(narrowed.as_ref().unwrap_or(property), &bases)? else { continue };
            if field.schema.is_never() && !self.states_absence(property, field.is_required, is_closed)? {
                continue;
            }
            let Field { mut schema, is_required } = field;
            schema.origin_mut().property = Some(property.name.as_str().into());
            rules.required.extend(is_required.then(|| property.name.as_str().into()));
            rules.properties.insert(property.name.as_str().into(), self.schemas.add(schema));
        }
        if self.rules.closes_objects && rules.additional.is_none() {
            rules.additional = Some(self.schemas.add(never()));
        }
        if !self.rules.requires_properties || annotations.keywords.contains_key("required") {
            rules.required.clear();
        }
        if self.rules.sorts_values {
            rules.required.sort_by(|a, b| a.encode_utf16().cmp(b.encode_utf16()));
        }
        if self.rules.sorts_properties {
            rules.properties.sort_unstable_keys();
        }
        if parts.is_none() {
            self.add_editor_hints(shape, &mut annotations);
        }
        Ok(self.annotated(Schema { object: Some(Box::new(rules)), ..typed(Types::OBJECT) }, annotations))
    }

    /// Whether a property that no JSON value fits is still listed. An open object has to say that it is absent. A
    /// required function is left out as `JSON.stringify` leaves it out, but no value can do without a required `Map`.
    fn states_absence(&mut self, property: &Property, is_required: bool, is_closed: bool) -> Result<bool> {
        Ok(property.optional && !is_closed
            || is_required && (self.rules.preset.is_some() || self.walker.is_opaque(property)?))
    }

    /// `defaultProps` and `propOrder`
    fn add_editor_hints(&mut self, shape: &Shape, annotations: &mut Annotations) {
        if self.rules.classic.default_props {
            annotations.keywords.insert("defaultProperties".into(), Value::Array(Vec::new()));
        }
        if self.rules.classic.prop_order {
            let order = self.walker.property_order(shape, self.rules.classic.exclude_private);
            annotations.keywords.insert("propertyOrder".into(), order);
        }
    }

    fn add_indexes(
        &mut self,
        shape: &Shape,
        annotations: &mut Annotations<'p>,
        rules: &mut ObjectRules,
    ) -> Result<()> {
        let has_key = |key| shape.indexes.iter().any(|index| index.key == key);
        // ts-json-schema-generator lets a `number` key stand for any key.
        let numbers_are_any = self.rules.preset.is_some() && !has_key(TypeId::STRING);
        for index in &shape.indexes {
            match self.walker.key_form(index.key)? {
                Form::Pattern(pattern) if !(numbers_are_any && index.key == TypeId::NUMBER) => {
                    let value = self.index_value(index, Annotations::default())?;
                    rules.patterns.push((pattern, self.schemas.add(value)));
                }
                Form::String | Form::Pattern(_) => {
                    let nested = take_nested(annotations, "additionalProperties").unwrap_or_default();
                    annotations.keywords.shift_remove("additionalProperties");
                    let value = self.index_value(index, nested)?;
                    rules.additional = Some(self.schemas.add(value));
                }
                _ => continue,
            }
            if let Some(symbol) =
                self.walker.symbol(index.written_key).filter(|_| self.rules.preset.is_some())
            {
                let mut key = Annotations::clone(&*self.walker.symbol_annotations(symbol)?);
                key.keywords.shift_remove("type");
                if !key.keywords.is_empty() {
                    let names = self.annotated(Schema::default(), key);
                    rules.names = Some(self.schemas.add(names));
                }
            }
        }
        if has_key(TypeId::NUMBER) && rules.additional.is_none() {
            rules.additional = Some(self.schemas.add(never()));
        }
        Ok(())
    }

    /// Only the preset reads the JSDoc of an index signature.
    fn index_value(&mut self, index: &IndexSignature, outer: Annotations<'p>) -> Result<Schema> {
        self.recovering(Schema::default, |this| {
            let member = index.member.filter(|_| this.rules.preset.is_some());
            let mut annotations = this.walker.annotations(this.walker.member_docs(member.as_slice()))?;
            annotations.add(outer);
            let ty = this.walker.types.force(index.ty)?;
            this.lower(ty, annotations)
        })
    }
}

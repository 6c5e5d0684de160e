//! Objects and their properties.

use serde_json::Value;

use super::{Writer, typed};
use crate::diagnostic::Result;
use crate::typescript::settings::Functions;
use crate::typescript::styles::{Schema, nothing, schema};
use crate::typescript::types::{IndexSignature, Property, Shape, Type, TypeId};
use crate::typescript::walk::{Form, Walk};

impl Writer<'_> {
    pub(super) fn object(&mut self, ty: TypeId, shape: &Shape) -> Result<Schema> {
        let bare = self.walker.types.resolve(ty)?;
        let bases = self.walker.documented_bases(bare);
        let parts = match self.walker.types.get(bare) {
            Type::Intersection(members) => members.to_vec(),
            _ => bases.clone(),
        };
        let hidden = self.walker.hidden_members(&parts)?;
        let (mut properties, mut required) = (Schema::new(), Vec::new());
        let is_closed = !self.settings.additional_properties && shape.indexes.is_empty();
        for property in shape.properties().filter(|property| !hidden.contains(&property.members)) {
            let unknown = || Some((Schema::new(), !property.optional));
            let field = self.within_property(property, |this| {
                this.recovering(unknown, |this| this.field(property, &bases, is_closed))
            })?;
            let Some((schema, is_required)) = field else { continue };
            required.extend(is_required.then_some(property.name.as_str()));
            properties.insert(property.name.to_string(), schema.into());
        }
        if !parts.is_empty() {
            required.sort_unstable();
        }
        let mut object = typed("object");
        object.extend(
            (!properties.is_empty() || !parts.is_empty())
                .then(|| ("properties".to_owned(), properties.into())),
        );
        object.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
        if !self.settings.additional_properties {
            object.insert("additionalProperties".into(), false.into());
        }
        // Each member of an intersection has its own say about the other properties.
        let mut indexes = shape.indexes.clone();
        if !indexes.is_empty() && matches!(self.walker.types.get(bare), Type::Intersection(_)) {
            indexes.clear();
            for &part in &parts {
                indexes.extend(&self.walker.types.shape(part)?.indexes);
            }
        }
        let takes_any_key = indexes.iter().any(|index| index.key == TypeId::STRING);
        for index in indexes.iter().filter(|index| index.key != TypeId::SYMBOL && !shape.is_enum) {
            self.add_index(index, takes_any_key, &mut object)?;
        }
        Ok(object)
    }

    /// The schema of a property, and whether it is required. None if it is left out.
    fn field(
        &mut self,
        property: &Property,
        bases: &[TypeId],
        is_closed: bool,
    ) -> Result<Option<(Schema, bool)>> {
        if !self.walker.is_public_data(property) {
            return Ok(None);
        }
        let mut docs = self.walker.property_docs(property);
        if docs.has("hidden") {
            return Ok(None);
        }
        if property.members.len() > 1 {
            // The members of an intersection each describe it, and the first is enough.
            let mut each =
                property.members.iter().map(|&member| self.walker.member_docs(&[member]).description);
            docs.description = each.find(|description| !description.is_empty()).unwrap_or_default();
        }
        if docs.description.is_empty() {
            docs.description = self.walker.inherited_description(bases, &property.name).unwrap_or_default();
        }
        let mut notes = self.walker.property_annotations(property, docs)?;
        self.walker.add_checks(property, &mut notes)?;
        let is_optional = property.optional || notes.is_optional;
        let ty = match self.walker.types.force(property.ty) {
            Err(_) if notes.replace_type() => TypeId::UNKNOWN,
            ty => ty?,
        };
        let is_function = |this: &mut Self| matches!(this.walker.form(ty), Ok(Form::Function(_)));
        if self.walker.is_hidden(ty) || (self.settings.functions == Functions::Hide && is_function(self)) {
            return Ok(None);
        }
        let schema = self.with_optional(property.optional, |this| this.annotated(ty, notes, Self::lower))?;
        let is_never = self.walker.types.resolve(ty).is_ok_and(|bare| bare == TypeId::NEVER);
        if is_never && property.optional && is_closed {
            return Ok(None);
        }
        let schema = if is_never { nothing() } else { schema };
        Ok(Some((schema, !is_optional && !self.admits_undefined(ty))))
    }

    pub(super) fn admits_undefined(&mut self, ty: TypeId) -> bool {
        let types = &mut self.walker.types;
        match (types.get(ty).clone(), ty) {
            (_, TypeId::UNDEFINED) => true,
            (Type::Choice(members), _) if members.contains(&TypeId::UNDEFINED) => true,
            (written, _) if written.is_object() => false,
            _ => types.alternatives(ty).is_ok_and(|members| {
                members.iter().any(|&it| types.resolve(it).is_ok_and(|it| it == TypeId::UNDEFINED))
            }),
        }
    }

    fn add_index(&mut self, index: &IndexSignature, takes_any_key: bool, object: &mut Schema) -> Result<()> {
        let value = self.recovering(Schema::new, |this| {
            let notes = this.walker.annotations(this.walker.member_docs(index.member.as_slice()))?;
            let ty = this.walker.types.force(index.ty)?;
            this.annotated(ty, notes, Self::lower)
        })?;
        let slot = match self.walker.key_form(index.key)? {
            Form::Pattern(pattern) if index.key != TypeId::NUMBER || takes_any_key => {
                &mut object.entry("patternProperties").or_insert_with(|| Schema::new().into())[pattern]
            }
            _ => object.entry("additionalProperties").or_insert(Value::Null),
        };
        *slot = match slot.take() {
            Value::Object(earlier) if earlier != value => {
                schema([("allOf", vec![earlier, value].into())]).into()
            }
            _ => value.into(),
        };
        if self.walker.types.force(index.ty).is_ok_and(|ty| ty == TypeId::ANY)
            && object.get("additionalProperties").is_some_and(|it| *it == Value::from(Schema::new()))
        {
            object.shift_remove("additionalProperties");
        }
        if let Some(symbol) = self.walker.symbol(index.written_key) {
            let mut names = self.walker.symbol_annotations(symbol)?.keywords.clone();
            names.retain(|keyword, value| keyword != "type" || value == "string");
            object.extend((!names.is_empty()).then(|| ("propertyNames".to_owned(), Value::from(names))));
        }
        Ok(())
    }
}

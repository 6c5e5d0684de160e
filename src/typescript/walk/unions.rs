//! The members of a union as they were written, and what `@discriminator` asks of them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::{Form, Tag, Walker};
use crate::data::format_number;
use crate::diagnostic::{Diagnostic, Result};
use crate::typescript::error;
use crate::typescript::settings::DiscriminatorType;
use crate::typescript::syntax::TypeKind;
use crate::typescript::types::{Property, Type, TypeId};

/// A member of a union that has a `@discriminator`.
pub struct Variant {
    pub ty: TypeId,
    /// The property that tells it from the others.
    pub property: Property,
    /// The literals that the property can be. Empty if it is no literal, which `open-api` allows.
    pub values: Vec<Value>,
}

impl Walker<'_> {
    /// The members of a union, with those of the unions that are written inside it.
    pub fn flattened(&self, members: &[TypeId]) -> Vec<TypeId> {
        let mut flat = Vec::with_capacity(members.len());
        let mut pending: Vec<_> = members.iter().rev().copied().collect();
        while let Some(member) = pending.pop() {
            match self.types.get(member) {
                Type::Choice(inner) | Type::Union(inner) if member != TypeId::BOOLEAN => {
                    pending.extend(inner.iter().rev())
                }
                // The keys of an array include symbols, which are no JSON values.
                Type::UniqueSymbol { .. } => {}
                _ if member == TypeId::TRUE && flat.last() == Some(&TypeId::FALSE) => {
                    // The evaluator splits `boolean` in the unions that it computes.
                    flat.pop();
                    flat.push(TypeId::BOOLEAN);
                }
                _ => flat.push(member),
            }
        }
        flat
    }

    /// The members of the union `ty`, which are told apart by the property that `tag` names. A named union among
    /// them stays one member.
    pub fn variants(&mut self, mut ty: TypeId, tag: &Tag) -> Result<Vec<Variant>> {
        let Form::Union(_) = self.form(ty)? else {
            return Err(self.wrong_discriminator(tag, "`@discriminator` is only for unions".to_owned()));
        };
        while let (false, Some(next)) = (matches!(self.types.get(ty), Type::Choice(_)), self.types.step(ty)?)
        {
            ty = next;
        }
        let needs_literals =
            self.vocabulary.preset.is_some_and(|it| it.discriminator_type == DiscriminatorType::JsonSchema);
        let (key, mut variants) = (tag.text.as_str(), Vec::new());
        let mut taken = IndexSet::<Value, FxBuildHasher>::default();
        for member in IndexSet::<_, FxBuildHasher>::from_iter(self.flattened(&[ty])) {
            if member == TypeId::UNDEFINED || self.types.resolve(member)? == TypeId::NEVER {
                continue;
            }
            let Some(property) = self.types.property(member, key)? else {
                let message =
                    format!("`{}` has no property `{key}` to tell it by", self.types.display(member));
                return Err(self.wrong_discriminator(tag, message));
            };
            let values = match self.types.force(property.ty).and_then(|kind| self.enum_values(kind)) {
                Err(_) if !needs_literals => Vec::new(),
                values => values?.unwrap_or_default(),
            };
            if needs_literals && values.is_empty() {
                let message = format!("the `{key}` of `{}` is not a literal", self.types.display(member));
                return Err(self.wrong_discriminator(tag, message));
            }
            if let Some(value) = values.iter().find(|&value| needs_literals && !taken.insert(value.clone())) {
                let message = format!("two members of the union have {value} as their `{key}`");
                return Err(self.wrong_discriminator(tag, message));
            }
            variants.push(Variant { ty: member, property, values });
        }
        Ok(variants)
    }

    /// Under the preset, the type to write for `ty` if its own schema would refuse values that both the compiler and
    /// ts-json-schema-generator accept.
    pub fn loosened(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        match self.types.get(ty) {
            _ if self.vocabulary.preset.is_none() => Ok(None),
            Type::Choice(_) | Type::Union(_) => self.mapped_union(ty),
            // What does not evaluate is reported where it is written out.
            _ => Ok(self.types.with_unlisted_values(ty).unwrap_or(None)),
        }
    }

    /// What a type such as `Partial<A | B>` stands for under the preset, if that is not `Partial<A> | Partial<B>`.
    /// ts-json-schema-generator gives it the properties of both, and the compiler takes a value that mixes them.
    pub fn mapped_union(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        if self.vocabulary.preset.is_none_or(|preset| preset.additional_properties)
            || !self.may_distribute(ty)
        {
            return Ok(None);
        }
        if let Some(&known) = self.mapped_unions.get(&ty) {
            return Ok(known);
        }
        // What does not evaluate is reported where it is written out, unless a tag gives its schema.
        let widened = self.types.alternatives(ty).and_then(|members| match members.len() {
            0 | 1 => Ok(None),
            _ => self.types.with_shared_properties(&members),
        });
        Ok(*self.mapped_unions.entry(ty).or_insert(widened.unwrap_or(None)))
    }

    /// Whether `ty` may be a union that a mapped type was spread over, rather than one that was written.
    fn may_distribute(&mut self, ty: TypeId) -> bool {
        match self.types.get(ty).clone() {
            Type::Alias { arguments, .. } => {
                let is_computed = match self.alias_body(ty) {
                    Some((_, TypeKind::Mapped(_))) => true,
                    // A schema library infers its unions with these.
                    Some((_, TypeKind::Conditional(_) | TypeKind::Intersection(_))) => !self.is_installed_generic(ty),
                    _ => false,
                };
                is_computed && arguments.iter().any(|&it| self.types.alternatives(it).is_ok_and(|all| all.len() > 1))
            }
            // `Partial<A | B> & C`. A mapped type that is written in an intersection has an alias around it.
            Type::Union(members) | Type::Choice(members) => members.iter().all(|&member| {
                let is_mapped = |&part: &TypeId| {
                    matches!(*self.types.get(part), Type::Object { node, .. } if matches!(self.program.get(node).kind, TypeKind::Mapped(_)))
                };
                matches!(self.types.get(member), Type::Intersection(parts) if parts.iter().any(is_mapped))
            }),
            _ => false,
        }
    }

    /// The type under one layer of sugar, as it is written out.
    pub fn step(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        self.mapped_union(ty)?.map_or_else(|| self.types.step(ty), |widened| Ok(Some(widened)))
    }

    fn wrong_discriminator(&self, tag: &Tag, message: String) -> Diagnostic {
        error(message).at(self.locate_tag(tag)).help("correct or remove the tag")
    }

    /// The enum `ty` without its members that have `@hidden`.
    pub fn shown_members(&mut self, ty: TypeId) -> Result<TypeId> {
        let mut shown = self.types.alternatives(ty)?.to_vec();
        shown.retain(|&member| !self.types.resolve(member).is_ok_and(|bare| self.is_hidden(bare)));
        Ok(self.types.choice(shown))
    }

    /// Whether `member` is `ty` or one of its alternatives.
    pub fn lists(&mut self, ty: TypeId, member: TypeId) -> bool {
        if let Type::Instance { .. } = self.types.get(ty) {
            return false;
        }
        match (self.types.alternatives(ty), self.types.get(ty).clone()) {
            (Ok(members), _) => {
                members.iter().any(|&it| self.types.resolve(it).is_ok_and(|bare| bare == member))
            }
            // A union with a member whose schema JSDoc gives need not evaluate.
            (Err(_), Type::Choice(written)) => self.checks_null && written.contains(&member),
            (Err(_), _) => false,
        }
    }

    /// Whether `@asType` only changes the `type` of the schema of `ty`, and keeps the rest. It replaces any other.
    pub fn is_simple(&mut self, ty: TypeId) -> bool {
        match self.form(ty) {
            Ok(Form::Union(members)) => members.iter().all(|&member| self.is_simple(member)),
            Err(_) | Ok(Form::Object(_) | Form::Opaque(_) | Form::Function(_) | Form::Same(_)) => false,
            Ok(_) => true,
        }
    }
}

/// JavaScript sorts values by their text, in UTF-16.
pub fn javascript_order(value: &Value) -> Vec<u16> {
    match value {
        Value::String(text) => text.encode_utf16().collect(),
        other => other.as_f64().map_or_else(|| other.to_string(), format_number).encode_utf16().collect(),
    }
}

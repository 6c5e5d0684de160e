//! Which properties of an object are data, and what a class says about them.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::{Form, Walker};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{MemberId, MemberKind, Visibility};
use crate::typescript::types::{Property, Shape, TypeId};

impl Walker<'_> {
    /// Whether the preset counts it: it is public, no method, and has a type or an initializer.
    pub fn is_public_data(&self, property: &Property) -> bool {
        let is_typed = |&member: &Node<MemberId>| match self.program.get(member).kind {
            MemberKind::Property { annotation, initializer } => annotation.is_some() || initializer.is_some(),
            kind => matches!(kind, MemberKind::Method(_)),
        };
        !property.is_method
            && property.visibility == Visibility::Public
            && property.members.iter().all(is_typed)
    }

    /// The `members` of the properties that an object has from those of its `parts` that are `@hidden`.
    pub fn hidden_members(&mut self, parts: &[TypeId]) -> Result<FxHashSet<Rc<[Node<MemberId>]>>> {
        let mut hidden = FxHashSet::default();
        for &part in parts {
            if self.is_hidden(part) {
                hidden.extend(self.types.shape(part)?.properties().map(|property| property.members.clone()));
            }
        }
        Ok(hidden)
    }

    /// The constant that a class gives its field.
    pub fn initial_value(&mut self, property: &Property) -> Option<Value> {
        let member = *property.members.first()?;
        let MemberKind::Property { initializer, .. } = self.program.get(member).kind else { return None };
        let value = self.types.constant(member.with(initializer?));
        value.filter(|value| !value.is_object() && self.program.get(member).is_field)
    }

    /// `propertyOrder`. typescript-json-schema lists methods and ignored properties too.
    pub fn property_order(&mut self, shape: &Shape, excludes_private: bool) -> Value {
        let is_listed = |property: &&Property| {
            let ty = self.types.force(property.ty).and_then(|ty| self.types.resolve(ty));
            let is_excluded = excludes_private && property.visibility == Visibility::Private;
            !is_excluded && !matches!(ty, Ok(TypeId::NEVER | TypeId::UNDEFINED))
        };
        shape.properties().filter(is_listed).map(|property| property.name.as_str()).collect()
    }

    /// Whether it may hold a `Map`, a `RegExp` or the like. JSON leaves a function out, but not one of these.
    pub fn is_opaque(&mut self, property: &Property) -> Result<bool> {
        let ty = self.types.force(property.ty)?;
        let members = self.types.alternatives(ty)?;
        Ok(members.iter().any(|&member| matches!(self.form(member), Ok(Form::Opaque(_)))))
    }
}

//! Identity: whether two types are the same in every respect. Type-level `IsEqual` tests rest on it.

use std::mem::discriminant;

use super::assignability::Relation;
use crate::diagnostic::Result;
use crate::typescript::types::objects::signatures::Signature;
use crate::typescript::types::{Evaluator, Generic, Type, TypeId};

impl Evaluator<'_> {
    /// The answer for two different bare types, if it takes no look inside them.
    pub(super) fn plainly_identical(&self, one: TypeId, other: TypeId) -> Option<bool> {
        let (one, other) = (self.get(one), self.get(other));
        let has_parts = matches!(one, Type::Union(_) | Type::Intersection(_) | Type::Generic(_));
        let may_be =
            one.is_object() && other.is_object() || has_parts && discriminant(one) == discriminant(other);
        (!may_be).then_some(false)
    }

    fn same(&mut self, one: TypeId, other: TypeId) -> Result<bool> {
        self.relate(one, other, Relation::Identical)
    }

    fn pairwise_same(&mut self, ones: &[TypeId], others: &[TypeId]) -> Result<bool> {
        for (&one, &other) in ones.iter().zip(others) {
            if !self.same(one, other)? {
                return Ok(false);
            }
        }
        Ok(ones.len() == others.len())
    }

    pub(super) fn identical(&mut self, one: TypeId, other: TypeId) -> Result<bool> {
        match (self.get(one).clone(), self.get(other).clone()) {
            (Type::Union(ones), Type::Union(others))
            | (Type::Intersection(ones), Type::Intersection(others)) => {
                self.spend(ones.len() * others.len() / 32)?;
                let mut covers = |all: &[TypeId], some: &[TypeId]| {
                    self.all(all, |this, one| {
                        Ok(some.contains(&one) || this.any(some, |this, other| this.same(one, other))?)
                    })
                };
                Ok(covers(&ones, &others)? && covers(&others, &ones)?)
            }
            (Type::Generic(one), Type::Generic(other)) => self.identical_generics(one, other),
            (
                Type::Instance { symbol, arguments, .. },
                Type::Instance { symbol: same, arguments: others, .. },
            ) if symbol == same && self.pairwise_same(&arguments, &others)? => Ok(true),
            _ => match (self.list(one)?, self.list(other)?) {
                (None, None) => self.identical_members(one, other),
                (Some(one), Some(other)) => {
                    let kinds =
                        [&one, &other].map(|list| list.elements.iter().map(|it| it.kind).collect::<Vec<_>>());
                    if one.readonly != other.readonly || kinds[0] != kinds[1] {
                        return Ok(false);
                    }
                    let ones =
                        one.elements.iter().map(|it| self.element_type(it)).collect::<Result<Vec<_>>>()?;
                    let others =
                        other.elements.iter().map(|it| self.element_type(it)).collect::<Result<Vec<_>>>()?;
                    self.pairwise_same(&ones, &others)
                }
                _ => Ok(false),
            },
        }
    }

    fn identical_generics(&mut self, one: Generic, other: Generic) -> Result<bool> {
        match (one, other) {
            (Generic::KeyOf(one), Generic::KeyOf(other))
            | (Generic::NoInfer(one), Generic::NoInfer(other)) => self.same(one, other),
            (Generic::Index { object, index }, Generic::Index { object: other, index: by }) => {
                self.pairwise_same(&[object, index], &[other, by])
            }
            (Generic::Conditional { node, env }, Generic::Conditional { node: other, env: within }) => {
                let (ones, others) =
                    (self.conditional_parts(node, env)?, self.conditional_parts(other, within)?);
                self.pairwise_same(&ones, &others)
            }
            _ => Ok(false),
        }
    }

    fn identical_members(&mut self, one: TypeId, other: TypeId) -> Result<bool> {
        let (one, other) = (self.shape(one)?, self.shape(other)?);
        let sizes = [&one, &other]
            .map(|it| [it.properties.len(), it.indexes.len(), it.calls.len(), it.constructs.len()]);
        if sizes[0] != sizes[1] || !one.properties.keys().all(|key| other.properties.contains_key(key)) {
            return Ok(false);
        }
        for (key, one) in &one.properties {
            let other = &other.properties[key];
            if (one.optional, one.readonly, one.visibility)
                != (other.optional, other.readonly, other.visibility)
            {
                return Ok(false);
            }
            let (one, other) = (self.writable(one)?, self.writable(other)?);
            if !self.same(one, other)? {
                return Ok(false);
            }
        }
        for one in &one.indexes {
            let Some(other) = other.index(one.key).filter(|other| other.readonly == one.readonly) else {
                return Ok(false);
            };
            let (one, other) = (self.force(one.ty)?, self.force(other.ty)?);
            if !self.same(one, other)? {
                return Ok(false);
            }
        }
        for (one, other) in
            one.calls.iter().zip(&other.calls).chain(one.constructs.iter().zip(&other.constructs))
        {
            if !self.identical_signatures(one, other)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn identical_signatures(&mut self, one: &Signature, other: &Signature) -> Result<bool> {
        let (one, shared) = self.generic_call(one);
        if self.type_parameters(other).id.len() != shared.len() {
            return Ok(false);
        }
        let other = self.with_arguments(other, &shared)?;
        let mut parts = |call| -> Result<_> {
            let parameters = self.parameters_of(call)?;
            Ok([self.parameters_from(&parameters, 0)?, self.returned(call)?])
        };
        let (ones, others) = (parts(one)?, parts(other)?);
        self.pairwise_same(&ones, &others)
    }
}

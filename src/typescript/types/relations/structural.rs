//! Assignability to object types: by their properties, index signatures and elements.

use super::assignability::{Relation, Strictness};
use crate::diagnostic::Result;
use crate::typescript::syntax::Visibility;
use crate::typescript::types::operators::tuples::List;
use crate::typescript::types::{ElementKind, Evaluator, IndexSignature, Property, Shape, Type, TypeId};

/// How many combinations of discriminants are tried. The compiler stops at the same number.
const MAX_DISCRIMINANT_COMBINATIONS: usize = 25;

impl Evaluator<'_> {
    /// Structural assignability to an object type. Both types are bare, and `source` is not a union.
    pub(super) fn fits_object(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Result<bool> {
        if let Some(to) = self.list(target)? {
            let source = self.array_base(source)?.unwrap_or(source);
            return self.list(source)?.map_or(Ok(false), |from| self.list_fits(&from, &to));
        }
        if let Some(answer) = self.fits_by_arguments(source, target)? {
            return Ok(answer);
        }
        if let Type::Instance { symbol, .. } = *self.get(target)
            && self.is_library(symbol, "Function")
            && self.shape(source)?.is_callable()
        {
            return Ok(true);
        }
        if !self.properties_fit(source, target, relation, false)? {
            return Ok(false);
        }
        let (from, to) = (self.shape(source)?, self.shape(target)?);
        if !self.signatures_fit(&from.calls, &to.calls)?
            || !self.signatures_fit(&from.constructs, &to.constructs)?
        {
            return Ok(false);
        }
        self.indexes_fit(source, target, relation)
    }

    fn indexes_fit(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Result<bool> {
        let (from, to) = (self.shape(source)?, self.shape(target)?);
        for index in &to.indexes {
            // As for a property, a value whose type depends on this comparison is assumed to fit.
            let Some(ty) = self.unless_cyclic(|this| this.force(index.ty).and_then(|ty| this.bare(ty)))?
            else {
                continue;
            };
            let takes_any_object = to.index(TypeId::STRING).is_some() && ty == TypeId::ANY;
            let is_waived = takes_any_object
                && self.strictness() < Strictness::StrictSubtype
                && self.primitive_of(source).is_none();
            if !is_waived
                && self.unless_cyclic(|this| this.index_fits(source, &from, index, ty, relation))?
                    == Some(false)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Where either side is an object literal, a subtype has no property that the supertype lacks.
    pub(super) fn has_excess_property(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        let has_members = |ty| self.get(ty).is_object() || matches!(self.get(ty), Type::Intersection(_));
        if self.strictness() == Strictness::Assignable
            || !(self.is_object_literal(source) || self.is_object_literal(target))
            || !has_members(source)
            || !has_members(target)
            || self.is_generic(target)?
        {
            return Ok(false);
        }
        let (from, to) = (self.shape(source)?, self.shape(target)?);
        Ok(to.indexes.is_empty() && from.properties.keys().any(|key| !to.properties.contains_key(key)))
    }

    /// A weak type has only optional properties. A source that has properties must have one of those.
    pub(super) fn shares_nothing_with_weak(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        let has_members = |this: &Self, ty| {
            this.get(ty).is_object()
                || matches!(this.get(ty), Type::Intersection(_)) && !this.facts(ty).is_open
        };
        if !has_members(self, target)
            || self.is_list(target)
            || !has_members(self, source) && self.primitive_of(source).is_none()
        {
            return Ok(false);
        }
        if let (Type::Instance { symbol, .. }, Type::Instance { symbol: same, .. }) =
            (self.get(source), self.get(target))
            && symbol == same
        {
            return Ok(false);
        }
        let to = self.shape(target)?;
        if to.properties.is_empty()
            || !to.indexes.is_empty()
            || to.is_callable()
            || to.properties.values().any(|it| !it.optional)
        {
            return Ok(false);
        }
        let from = self.shape(source)?;
        let is_empty = from.properties.is_empty() && !from.is_callable();
        Ok(!is_empty && !from.properties.keys().any(|key| to.properties.contains_key(key)))
    }

    pub(super) fn properties_fit(
        &mut self,
        source: TypeId,
        target: TypeId,
        relation: Relation,
        only_optional: bool,
    ) -> Result<bool> {
        self.properties_fit_except(source, target, relation, |_, wanted| only_optional && !wanted.optional)
    }

    fn properties_fit_except(
        &mut self,
        source: TypeId,
        target: TypeId,
        relation: Relation,
        is_skipped: impl Fn(TypeId, &Property) -> bool,
    ) -> Result<bool> {
        let to = self.shape(target)?;
        let from = self.shape_for(source, &to)?;
        let strictness = self.strictness();
        let needs_optional =
            strictness != Strictness::Assignable && !self.is_object_literal(source) && !self.is_list(source);
        self.spend(to.properties.len() / 8)?;
        let wanted = || to.properties.iter().filter(|(key, wanted)| !is_skipped(**key, wanted));
        // Most comparisons fail for want of a property, which is told without evaluating any.
        for (key, wanted) in wanted() {
            if (needs_optional || !wanted.optional)
                && !from.properties.contains_key(key)
                && !self.is_inherited_by_all(&from, *key, wanted)?
            {
                return Ok(false);
            }
        }
        let relation = if relation == Relation::ToPart { relation } else { Relation::Assignable };
        for (key, wanted) in wanted() {
            let Some(given) = from.properties.get(key) else { continue };
            let is_hidden = given.visibility != Visibility::Public || wanted.visibility != Visibility::Public;
            let is_protected_in_target =
                wanted.visibility == Visibility::Protected && given.visibility != Visibility::Private;
            if given.optional && !wanted.optional
                || strictness == Strictness::StrictSubtype && given.readonly && !wanted.readonly
                || is_hidden && given.members != wanted.members && !is_protected_in_target
            {
                return Ok(false);
            }
            // A member whose type depends on this comparison, such as `copy(): Copy<this>`, is assumed to fit.
            let compare = |this: &mut Self| {
                let (given, wanted) = (this.force(given.ty)?, this.writable(wanted)?);
                this.relate(given, wanted, relation)
            };
            if given.ty != wanted.ty && self.unless_cyclic(compare)? == Some(false) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether every object, or every function, has a property that fits `wanted`.
    fn is_inherited_by_all(&mut self, source: &Shape, key: TypeId, wanted: &Property) -> Result<bool> {
        for name in source.is_callable().then_some("Function").into_iter().chain(["Object"]) {
            let prototype = self.global(name, Vec::new())?;
            if let Some(given) = self.shape(prototype)?.properties.get(&key) {
                let (given, wanted) = (self.force(given.ty)?, self.force(wanted.ty)?);
                return self.fits(given, wanted);
            }
        }
        Ok(false)
    }

    fn index_fits(
        &mut self,
        source: TypeId,
        from: &Shape,
        index: &IndexSignature,
        wanted: TypeId,
        relation: Relation,
    ) -> Result<bool> {
        if let Some(given) = self.indexed_by(from, index.key)? {
            return self.fits(given, wanted);
        }
        let needs_literal = self.strictness() == Strictness::StrictSubtype;
        if relation == Relation::FromPart
            || from.is_callable()
            || needs_literal && !self.is_object_literal(source)
            || !self.has_implicit_index(source)?
        {
            return Ok(false);
        }
        let members = from.properties.values().map(|it| (it.key, it.ty, it.optional));
        for (key, ty, optional) in members.chain(from.indexes.iter().map(|it| (it.key, it.ty, false))) {
            if self.index_applies(key, index.key)? {
                let mut given = self.force(ty)?;
                if optional && self.bare(given)? != TypeId::UNDEFINED {
                    given = self.without(given, &[TypeId::UNDEFINED])?;
                }
                if !self.fits(given, wanted)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether all its properties are known. An interface may be merged with, and a class extended.
    pub(crate) fn has_implicit_index(&mut self, ty: TypeId) -> Result<bool> {
        Ok(match self.view(ty)? {
            Type::EmptyObject | Type::Object { .. } | Type::Synthetic(_) => true,
            Type::Statics { symbol, .. } => {
                let is_class = |&declaration| self.class_syntax(declaration).is_some();
                !self.names.declarations(symbol).iter().any(is_class)
            }
            Type::Intersection(parts) => self.all(&parts, Self::has_implicit_index)?,
            _ => false,
        })
    }

    fn list_fits(&mut self, source: &List, target: &List) -> Result<bool> {
        let (from, to) = (&source.elements, &target.elements);
        let has_rest = |list: &List| list.elements.iter().any(|element| element.kind == ElementKind::Rest);
        let is_open_ended = !target.is_fixed();
        if source.readonly && !target.readonly
            || !has_rest(source) && from.len() < target.min_length()
            || !is_open_ended && (to.len() < source.min_length() || has_rest(source) || to.len() < from.len())
        {
            return Ok(false);
        }
        self.spend(from.len() / 4)?;
        let start = to.iter().take_while(|element| element.kind != ElementKind::Rest).count();
        let end = to.iter().rev().take_while(|element| element.kind != ElementKind::Rest).count();
        for (position, given) in from.iter().enumerate() {
            let from_end = from.len() - 1 - position;
            let at = if has_rest(target) && position >= start {
                to.len() - 1 - from_end.min(end)
            } else {
                position
            };
            let Some(wanted) = to.get(at) else { return Ok(false) };
            let types = match (given.kind, wanted.kind) {
                (ElementKind::Variadic, ElementKind::Rest) => (self.element_type(given)?, wanted.ty),
                (ElementKind::Variadic, ElementKind::Variadic)
                | (ElementKind::Required, ElementKind::Required) => (given.ty, wanted.ty),
                (ElementKind::Variadic, _) | (_, ElementKind::Variadic | ElementKind::Required) => {
                    return Ok(false);
                }
                _ => (self.element_type(given)?, self.element_type(wanted)?),
            };
            if !self.fits(types.0, types.1)? {
                return Ok(false);
            }
        }
        Ok(source.min_length() >= target.min_length())
    }

    /// `{ kind: "a" | "b" }` is assignable to `{ kind: "a" } | { kind: "b" }`, though to neither member.
    pub(super) fn fits_by_discriminants(&mut self, source: TypeId, members: &[TypeId]) -> Result<bool> {
        let is_structured = |ty: &Type| ty.is_object() || matches!(ty, Type::Intersection(_));
        if !is_structured(self.get(source)) || matches!(self.get(source), Type::Array { .. }) {
            return Ok(false);
        }
        let mut targets = Vec::new();
        for &member in members {
            let member = self.bare(member)?;
            if is_structured(self.get(member)) && self.is_list(member) == self.is_list(source) {
                targets.push((member, self.shape(member)?));
            }
        }
        if targets.len() < 2 {
            return Ok(false);
        }
        let mut discriminants = Vec::new();
        let mut combinations = 1_usize;
        for (&key, given) in self.shape(source)?.properties.iter().filter(|(_, it)| !it.is_method) {
            let wanted: Vec<_> = targets.iter().filter_map(|(_, shape)| shape.properties.get(&key)).collect();
            if wanted.iter().all(|it| it.ty == wanted[0].ty) {
                continue;
            }
            let wanted = wanted.into_iter().map(|it| self.writable(it)).collect::<Result<Vec<_>>>()?;
            if wanted.iter().any(|&ty| ty != wanted[0]) && self.any(&wanted, Self::is_discriminant)? {
                let given = self.writable(given)?;
                let values = self.members_of(given)?;
                combinations = combinations.saturating_mul(values.len());
                discriminants.push((key, values));
            }
        }
        if !(2..=MAX_DISCRIMINANT_COMBINATIONS).contains(&combinations) {
            return Ok(false);
        }
        let mut matched = Vec::new();
        for combination in 0..combinations {
            let mut is_covered = false;
            'targets: for (target, shape) in &targets {
                let mut rest = combination;
                for (key, values) in &discriminants {
                    let Some(wanted) = shape.properties.get(key) else { continue 'targets };
                    let wanted = self.writable(wanted)?;
                    if !self.fits(values[rest % values.len()], wanted)? {
                        continue 'targets;
                    }
                    rest /= values.len();
                }
                is_covered = true;
                matched.push(*target);
            }
            if !is_covered {
                return Ok(false);
            }
        }
        let is_list = self.is_list(source);
        let is_settled = |key, wanted: &Property| {
            is_list && wanted.is_method || discriminants.iter().any(|(it, _)| *it == key)
        };
        self.all(&matched, |this, target| {
            let are_tuples = is_list && matches!(this.get(target), Type::Tuple { .. });
            Ok(this.properties_fit_except(source, target, Relation::Assignable, is_settled)?
                && (are_tuples || this.indexes_fit(source, target, Relation::Assignable)?))
        })
    }
}

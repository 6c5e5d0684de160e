//! Chooses the type arguments of a call from the candidates, as the compiler's `getInferredType` does.

use super::candidates::{Candidates, Inference};
use crate::diagnostic::Result;
use crate::typescript::types::environment::Binder;
use crate::typescript::types::objects::signatures::{Instantiated, Signature};
use crate::typescript::types::{Evaluator, Generic, Type, TypeId};

/// How many conditional types are looked into for a type parameter. The compiler stops at the same number.
const TOP_LEVEL_DEPTH: usize = 3;

impl Evaluator<'_> {
    /// Binds each type parameter to its best candidate. One without a candidate takes its default, or its constraint.
    ///
    /// A candidate that fails the constraint gives way to it. A direct one would fail the call too, so it is only
    /// checked with `check`, where another overload may be meant.
    pub(crate) fn inferred_call(
        &mut self,
        signature: &Signature,
        inference: &Inference,
        check: bool,
    ) -> Result<Instantiated> {
        let chosen = self.chosen_arguments(signature, inference, check)?;
        self.with_arguments(signature, &chosen)
    }

    pub(super) fn chosen_arguments(
        &mut self,
        signature: &Signature,
        inference: &Inference,
        check: bool,
    ) -> Result<Vec<TypeId>> {
        let parameters = self.type_parameters(signature);
        let choices = inference.found.iter().map(|found| self.choices(signature, inference, found, false));
        let choices = choices.collect::<Result<Vec<_>>>()?;
        let known: Vec<_> = choices.iter().map(|it| it.first().copied().unwrap_or(TypeId::UNKNOWN)).collect();
        let mut env = self.bind_all(signature.env, parameters.id, &known);
        let mut chosen = Vec::with_capacity(known.len());
        for ((&id, choices), found) in parameters.id.iter().zip(choices).zip(&inference.found) {
            let written = self.program.get(parameters.with(id));
            let is_checked = check || found.indirection != 0 || !found.contravariant.is_empty();
            let ty = match (&choices[..], written.constraint) {
                ([], _) => match written.default.or(written.constraint) {
                    Some(fallback) => self.eval(parameters.with(fallback), env)?,
                    None => TypeId::UNKNOWN,
                },
                (_, Some(constraint)) if is_checked => {
                    let constraint = self.eval(parameters.with(constraint), env)?;
                    self.first_within(&choices, constraint)?
                }
                ([best, ..], _) => *best,
            };
            env = self.bind(env, Binder::Parameter(id), ty);
            chosen.push(ty);
        }
        Ok(chosen)
    }

    fn first_within(&mut self, choices: &[TypeId], constraint: TypeId) -> Result<TypeId> {
        for &choice in choices {
            if self.is_assignable(choice, constraint)? {
                return Ok(choice);
            }
        }
        Ok(constraint)
    }

    /// Binds the type parameters that have candidates, for the sake of the arguments that are still to come.
    pub(super) fn partly_inferred_call(
        &mut self,
        signature: &Signature,
        inference: &Inference,
    ) -> Result<Instantiated> {
        let mut arguments = Vec::with_capacity(inference.found.len());
        for found in &inference.found {
            let choices = self.choices(signature, inference, found, false)?;
            arguments.push(choices.first().copied().unwrap_or(found.parameter));
        }
        self.with_arguments(signature, &arguments)
    }

    /// Settles the type parameter at `position` with what is known now. A literal widens, even if it is returned.
    pub(super) fn fix(
        &mut self,
        signature: &Signature,
        inference: &mut Inference,
        position: usize,
    ) -> Result<()> {
        let fixed = match self.choices(signature, inference, &inference.found[position], true)?.first() {
            Some(&best) => best,
            None => self.chosen_arguments(signature, inference, false)?[position],
        };
        inference.found[position].fixed = Some(fixed);
        Ok(())
    }

    /// The literal arguments that still widen in the call's result, with what they widen to:
    /// `let a = same("x")` is a `string`, unless the type parameter is constrained to primitives.
    pub(crate) fn widening_literals(&mut self, inference: &Inference) -> Result<Vec<(TypeId, TypeId)>> {
        let mut literals = Vec::new();
        for found in inference.found.iter().filter(|_| !inference.widenings.is_empty()) {
            let given = self.choice(found.covariant.clone());
            let given = self.bare_members(given)?;
            let widenings = inference.widenings.iter().filter(|(literal, _)| given.contains(literal));
            if widenings.clone().next().is_some() && !self.takes_literals(found.parameter)? {
                literals.extend(widenings);
            }
        }
        Ok(literals)
    }

    /// `ty`, with each literal of `widenings` among its members replaced by what it widens to.
    pub(crate) fn widened_by(&mut self, ty: TypeId, widenings: &[(TypeId, TypeId)]) -> Result<TypeId> {
        if widenings.is_empty() {
            return Ok(ty);
        }
        let members = self.members_of(ty)?;
        self.map_members(ty, &members, |this, member| {
            let bare = this.bare(member)?;
            Ok(widenings.iter().find(|(literal, _)| *literal == bare).map_or(member, |it| it.1))
        })
    }

    /// What the covariant and the contravariant candidates each come to, with the preferred one first.
    fn choices(
        &mut self,
        signature: &Signature,
        inference: &Inference,
        found: &Candidates,
        is_fixing: bool,
    ) -> Result<Vec<TypeId>> {
        if let Some(fixed) = found.fixed {
            return Ok(vec![fixed]);
        }
        let covariant = self.covariant_choice(signature, inference, found, is_fixing)?;
        let contravariant = match found.contravariant.split_first() {
            None => None,
            Some(_) if found.are_combined() => Some(self.intersection(&found.contravariant)?),
            Some((&first, rest)) => Some(rest.iter().try_fold(first, |best, &next| {
                self.is_subtype(next, best).map(|is_narrower| if is_narrower { next } else { best })
            })?),
        };
        let (Some(covariant), Some(contravariant)) = (covariant, contravariant) else {
            return Ok(Vec::from_iter(covariant.or(contravariant)));
        };
        let is_preferred = !matches!(self.bare(covariant)?, TypeId::NEVER | TypeId::ANY)
            && self.any(&found.contravariant, |this, taken| this.is_assignable(covariant, taken))?
            && self.all(&found.covariant, |this, given| this.is_assignable(given, covariant))?;
        Ok(if is_preferred { vec![covariant, contravariant] } else { vec![contravariant, covariant] })
    }

    fn covariant_choice(
        &mut self,
        signature: &Signature,
        inference: &Inference,
        found: &Candidates,
        is_fixing: bool,
    ) -> Result<Option<TypeId>> {
        let mut candidates = found.covariant.clone();
        if found.is_top_level && !inference.widenings.is_empty() {
            let widened = candidates.iter().map(|&ty| self.widened_by(ty, &inference.widenings));
            let widened = widened.collect::<Result<Vec<_>>>()?;
            if widened != candidates
                && !self.takes_literals(found.parameter)?
                && (is_fixing || !self.returns_directly(signature, found.parameter)?)
            {
                candidates = widened;
            }
        }
        if candidates.len() < 2 {
            return candidates.first().map(|&ty| self.trim_sugar(ty, u8::MAX)).transpose();
        }
        if found.are_combined() {
            return self.literal_union(&candidates).map(Some);
        }
        // Object and array literals count as one candidate, their union, and it comes last.
        let is_literal = |ty: &TypeId| self.is_object_literal(*ty) || inference.array_literals.contains(ty);
        let (literals, mut candidates): (Vec<_>, Vec<_>) = candidates.into_iter().partition(is_literal);
        if !literals.is_empty() {
            candidates.push(self.literal_union(&literals)?);
        }
        self.common_supertype(&candidates).map(Some)
    }

    /// Literals of one primitive make a union. Of other types it is the leftmost that no later one is a supertype of.
    /// `null` and `undefined` are set aside, and added to the result.
    fn common_supertype(&mut self, types: &[TypeId]) -> Result<TypeId> {
        const NULLISH: [TypeId; 2] = [TypeId::NULL, TypeId::UNDEFINED];
        let union = self.union(types)?;
        let mut members = self.bare_members(union)?;
        let nullish: Vec<_> = members.extract_if(.., |member| NULLISH.contains(member)).collect();
        let primitive = members.first().and_then(|&first| self.primitive_of(first));
        if members.len() < 2
            || primitive.is_some() && members.iter().all(|&it| self.primitive_of(it) == primitive)
        {
            return Ok(union);
        }
        let types = types.iter().map(|&ty| self.without(ty, &NULLISH)).collect::<Result<Vec<_>>>()?;
        let mut widest = self.widest(&types, Self::is_strict_subtype)?;
        if !self.all(&types, |this, ty| this.is_strict_subtype(ty, widest))? {
            widest = self.widest(&types, Self::is_subtype)?;
        }
        Ok(self.choice([widest].into_iter().chain(nullish).collect()))
    }

    fn widest(
        &mut self,
        types: &[TypeId],
        is_subtype: fn(&mut Self, TypeId, TypeId) -> Result<bool>,
    ) -> Result<TypeId> {
        types.iter().try_fold(TypeId::NEVER, |best, &next| {
            Ok(if is_subtype(self, best, next)? { next } else { best })
        })
    }

    /// Whether a type parameter is `const`, or is constrained to primitives, so that literals stay as they are.
    fn takes_literals(&mut self, parameter: TypeId) -> Result<bool> {
        let constraint = self.constraint(parameter)?;
        let members = self.members_of(constraint)?;
        Ok(self.is_const_parameter(parameter)?
            || self.any(&members, |this, member| {
                let parts = this.parts_of(member)?;
                this.any(&parts, |this, part| this.bare(part).map(|part| this.primitive_of(part).is_some()))
            })?)
    }

    fn returns_directly(&mut self, signature: &Signature, parameter: TypeId) -> Result<bool> {
        let (generic, _) = self.generic_call(signature);
        let found = self.attempt(|this| {
            let returned = this.returned(generic)?;
            this.top_level_parameters(returned)
        })?;
        Ok(found.is_some_and(|found| found.contains(&parameter)))
    }

    /// The type parameters that `ty` is, or that are its members, its parts or its branches.
    pub(super) fn top_level_parameters(&mut self, ty: TypeId) -> Result<Vec<TypeId>> {
        let (mut found, mut pending) = (Vec::new(), vec![(ty, 0)]);
        while let Some((ty, depth)) = pending.pop() {
            if !self.facts(ty).is_open {
                continue;
            }
            match self.view(ty)? {
                Type::Generic(Generic::Parameter { .. }) => found.push(self.bare(ty)?),
                Type::Union(types) | Type::Intersection(types) => {
                    pending.extend(types.iter().map(|&ty| (ty, depth)))
                }
                Type::Generic(Generic::Conditional { node, env }) if depth < TOP_LEVEL_DEPTH => {
                    let [.., when_true, when_false] = self.conditional_parts(node, env)?;
                    pending.extend([(when_true, depth + 1), (when_false, depth + 1)]);
                }
                _ => {}
            }
        }
        Ok(found)
    }
}

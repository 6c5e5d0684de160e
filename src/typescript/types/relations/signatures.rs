//! Assignability of signatures.

use super::assignability::Strictness;
use crate::diagnostic::Result;
use crate::typescript::types::inference::candidates::Inference;
use crate::typescript::types::objects::signatures::{Instantiated, Role, Signature};
use crate::typescript::types::{Evaluator, Type, TypeId};

impl Evaluator<'_> {
    /// Whether each of `wanted` is met by one of `given`.
    pub(super) fn signatures_fit(&mut self, given: &[Signature], wanted: &[Signature]) -> Result<bool> {
        let is_abstract = |it: &[Signature]| {
            it.first().is_some_and(|it| it.role == Role::Constructor { is_abstract: true })
        };
        if !wanted.is_empty() && is_abstract(given) && !is_abstract(wanted) {
            return Ok(false);
        }
        // Two instantiations of one method differ in nothing that its own type parameters could show.
        let is_same_method = given.len() == wanted.len()
            && given
                .iter()
                .zip(wanted)
                .all(|(given, wanted)| given.origin == wanted.origin && given.is_bivariant());
        if let ([given], [wanted], false) = (given, wanted, is_same_method) {
            let (given, wanted) = self.aligned(given, wanted)?;
            return self.call_fits(given, wanted, false);
        }
        'wanted: for (position, wanted) in wanted.iter().enumerate() {
            let wanted = self.erased(wanted)?;
            for given in if is_same_method { &given[position..=position] } else { given } {
                let given = self.erased(given)?;
                if self.call_fits(given, wanted, false)? {
                    continue 'wanted;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Binds the type parameters of `given` so that it comes as near to `wanted` as it can.
    pub(crate) fn aligned(
        &mut self,
        given: &Signature,
        wanted: &Signature,
    ) -> Result<(Instantiated, Instantiated)> {
        let (wanted, shared) = self.generic_call(wanted);
        if self.type_parameters(given).id.len() == shared.len() {
            return Ok((self.with_arguments(given, &shared)?, wanted));
        }
        let (generic, parameters) = self.generic_call(given);
        let mut inference = Inference::new(&parameters);
        inference.is_contravariant = true;
        self.infer_from_parameters(&mut inference, wanted, generic)?;
        Ok((self.inferred_call(given, &inference, true)?, wanted))
    }

    fn call_fits(&mut self, given: Instantiated, wanted: Instantiated, are_callbacks: bool) -> Result<bool> {
        let (from, to) = (self.parameters_of(given)?, self.parameters_of(wanted)?);
        let takes_more = match self.strictness() {
            Strictness::StrictSubtype => from.rest.is_some() || from.fixed.len() > to.fixed.len(),
            _ => from.required() > to.fixed.len(),
        };
        if to.rest.is_none() && takes_more {
            return Ok(false);
        }
        let takes_anything = match to.rest.filter(|_| to.fixed.is_empty()) {
            Some(rest) => {
                let element = self.indexed_access(rest, TypeId::NUMBER)?.unwrap_or(rest);
                matches!(self.bare(element)?, TypeId::ANY | TypeId::NEVER)
            }
            None => false,
        };
        // `strictFunctionTypes` is taken to go with `strictNullChecks`, as it does under `strict`.
        let is_bivariant = (wanted.0.is_bivariant() || !self.strict_null_checks) && !are_callbacks;
        if let (Some(from), Some(to)) = (self.this_parameter(given)?, self.this_parameter(wanted)?)
            && from != TypeId::VOID
            && !self.fits(to, from)?
            && !self.fits(from, to)?
        {
            return Ok(false);
        }
        let counts = [&from, &to].map(|it| it.fixed.len() + usize::from(it.rest.is_some()));
        let has_complex_rest = self.has_complex_rest(&from)? || self.has_complex_rest(&to)?;
        let count = if has_complex_rest { counts[0].min(counts[1]) } else { counts[0].max(counts[1]) };
        for position in (0..count).filter(|_| !takes_anything) {
            let types = if has_complex_rest && position + 1 == count {
                Some((self.parameters_from(&from, position)?, self.parameters_from(&to, position)?))
            } else {
                self.parameter_at(&from, position)?.zip(self.parameter_at(&to, position)?)
            };
            if let Some((from, to)) = types
                && !self.parameter_fits(from, to, is_bivariant)?
            {
                return Ok(false);
            }
        }
        let to = self.returned(wanted)?;
        if matches!(self.bare(to)?, TypeId::VOID | TypeId::ANY) {
            return Ok(true);
        }
        match (self.guarded_type(given)?, self.guarded_type(wanted)?) {
            // An assertion returns nothing, and is no guard.
            (Some(from), Some(to)) => Ok(self.returned(given)? != TypeId::VOID && self.fits(from, to)?),
            (None, Some(_)) => Ok(false),
            _ => {
                let from = self.returned(given)?;
                Ok(are_callbacks && self.fits(to, from)? || self.fits(from, to)?)
            }
        }
    }

    fn parameter_fits(&mut self, from: TypeId, to: TypeId, is_bivariant: bool) -> Result<bool> {
        if !is_bivariant || from == to {
            return self.fits(to, from);
        }
        // A method's callback is compared one way only, or `Promise<A>` would be assignable to any `Promise<B>`.
        if let (Some(given), Some(wanted)) = (self.sole_signature(to)?, self.sole_signature(from)?) {
            let (given, wanted) = self.aligned(&given, &wanted)?;
            return self.nested(|this| this.call_fits(given, wanted, true));
        }
        Ok(self.fits(from, to)? || self.fits(to, from)?)
    }

    /// The signature of a plain function type, which may be optional.
    pub(crate) fn sole_signature(&mut self, ty: TypeId) -> Result<Option<Signature>> {
        let ty = self.non_nullable(ty)?;
        Ok(match self.view(ty)? {
            Type::Function(signatures) if signatures.len() == 1 => Some(signatures[0]),
            _ => None,
        })
    }
}

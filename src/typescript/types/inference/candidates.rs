//! The candidates that inference collects for type parameters, and the choice among them for a call.

use rustc_hash::FxHashSet;

use crate::diagnostic::Result;
use crate::typescript::types::environment::Binder;
use crate::typescript::types::objects::signatures::{Instantiated, Signature};
use crate::typescript::types::relations::assignability::Visit;
use crate::typescript::types::{Evaluator, Type, TypeId};

/// How indirect a match is: a set of the flags below. Only the candidates with the least are kept.
pub(crate) type Indirection = u8;

/// A parameter beside other types in a union or an intersection, matched with the whole source.
pub(crate) const BESIDE_OTHERS: Indirection = 1;
pub(crate) const THROUGH_MAPPED_VALUES: Indirection = 2;
pub(crate) const THROUGH_MAPPED_KEYS: Indirection = 4;
pub(crate) const THROUGH_CONDITIONAL: Indirection = 8;
/// From the type that the context expects a call to give.
pub(crate) const THROUGH_RESULT: Indirection = 16;

pub(crate) struct Inference {
    pub found: Vec<Candidates>,
    pub is_contravariant: bool,
    /// Within the parameters of a method.
    pub is_bivariant: bool,
    pub indirection: Indirection,
    /// The least indirection of any match since this was last reset.
    pub best: Indirection,
    pub visited: FxHashSet<(TypeId, TypeId, bool)>,
    pub stack: Vec<[Visit; 2]>,
    /// Literal arguments, and what they widen to.
    pub widenings: Vec<(TypeId, TypeId)>,
}

pub(crate) struct Candidates {
    parameter: TypeId,
    pub covariant: Vec<TypeId>,
    pub contravariant: Vec<TypeId>,
    indirection: Indirection,
}

impl Inference {
    pub fn new(parameters: &[TypeId]) -> Self {
        let none = |&parameter| Candidates {
            parameter,
            covariant: Vec::new(),
            contravariant: Vec::new(),
            indirection: Indirection::MAX,
        };
        Self {
            found: parameters.iter().map(none).collect(),
            is_contravariant: false,
            is_bivariant: false,
            indirection: 0,
            best: Indirection::MAX,
            visited: FxHashSet::default(),
            stack: Vec::new(),
            widenings: Vec::new(),
        }
    }

    pub fn seeks(&self, bare: TypeId) -> bool {
        self.found.iter().any(|found| found.parameter == bare)
    }

    pub fn is_complete(&self) -> bool {
        self.found.iter().all(|found| found.indirection != Indirection::MAX)
    }

    pub fn add(&mut self, parameter: TypeId, candidate: TypeId) {
        let Some(found) = self.found.iter_mut().find(|found| found.parameter == parameter) else { return };
        self.best = self.best.min(self.indirection);
        if self.indirection < found.indirection {
            found.indirection = self.indirection;
            found.covariant.clear();
            found.contravariant.clear();
        }
        let is_contravariant = self.is_contravariant && !self.is_bivariant;
        let list = if is_contravariant { &mut found.contravariant } else { &mut found.covariant };
        if self.indirection == found.indirection && list.last() != Some(&candidate) {
            list.push(candidate);
        }
    }
}

impl Evaluator<'_> {
    /// Binds each type parameter to its best candidate. One without a candidate takes its default, or its
    /// constraint. With `check`, so does one whose candidate fails the constraint.
    pub(crate) fn inferred_call(
        &mut self,
        signature: &Signature,
        inference: &Inference,
        check: bool,
    ) -> Result<Instantiated> {
        let parameters = self.type_parameters(signature);
        let mut arguments = Vec::with_capacity(parameters.id.len());
        for position in 0..parameters.id.len() {
            arguments.push(self.best_candidate(signature, inference, position)?);
        }
        let known: Vec<_> = arguments.iter().map(|ty| ty.unwrap_or(TypeId::UNKNOWN)).collect();
        let mut env = self.bind_all(signature.env, parameters.id, &known);
        let mut chosen = Vec::with_capacity(known.len());
        for (&id, argument) in parameters.id.iter().zip(arguments) {
            let written = self.program.get(parameters.with(id));
            let mut ty = match (argument, written.default.or(written.constraint)) {
                (Some(ty), _) => ty,
                (None, Some(fallback)) => self.eval(parameters.with(fallback), env)?,
                (None, None) => TypeId::UNKNOWN,
            };
            if let Some(constraint) = written.constraint.filter(|_| check && argument.is_some()) {
                let constraint = self.eval(parameters.with(constraint), env)?;
                if !self.is_assignable(ty, constraint)? {
                    ty = constraint;
                }
            }
            env = self.bind(env, Binder::Parameter(id), ty);
            chosen.push(ty);
        }
        self.with_arguments(signature, &chosen)
    }

    /// Binds the type parameters that have candidates, for the sake of a callback's parameters.
    pub(super) fn partly_inferred_call(
        &mut self,
        signature: &Signature,
        inference: &Inference,
    ) -> Result<Instantiated> {
        let mut arguments = Vec::with_capacity(inference.found.len());
        for (position, found) in inference.found.iter().enumerate() {
            arguments.push(self.best_candidate(signature, inference, position)?.unwrap_or(found.parameter));
        }
        self.with_arguments(signature, &arguments)
    }

    fn best_candidate(
        &mut self,
        signature: &Signature,
        inference: &Inference,
        position: usize,
    ) -> Result<Option<TypeId>> {
        let found = &inference.found[position];
        let mut candidates = found.covariant.clone();
        if candidates.iter().all(|&ty| ty == TypeId::NEVER) && !found.contravariant.is_empty() {
            return self.leftmost(&found.contravariant, |this, next, best| this.is_assignable(next, best));
        }
        let is_fresh = |ty: &TypeId| inference.widenings.iter().any(|(exact, _)| exact == ty);
        if candidates.iter().any(is_fresh) && !self.keeps_literals(signature, found.parameter)? {
            for candidate in &mut candidates {
                *candidate = inference
                    .widenings
                    .iter()
                    .find(|(exact, _)| exact == candidate)
                    .map_or(*candidate, |it| it.1);
            }
        }
        if candidates.len() < 2 {
            return candidates.first().map(|&ty| self.trim_sugar(ty, u8::MAX)).transpose();
        }
        // Literals of one primitive, and object literals, make a union. Other candidates need a common supertype.
        let union = self.literal_union(&candidates)?;
        let solid = self.non_nullable(union)?;
        let members = self.bare_members(solid)?;
        let kind = |&ty: &TypeId| (self.primitive_of(ty), matches!(self.get(ty), Type::Synthetic(_)));
        let first = members.first().map(kind);
        if found.indirection & THROUGH_MAPPED_KEYS != 0
            || first != Some((None, false)) && members.iter().all(|it| Some(kind(it)) == first)
        {
            return Ok(Some(union));
        }
        let solids = candidates.iter().map(|&ty| self.non_nullable(ty)).collect::<Result<Vec<_>>>()?;
        let widest = self.leftmost(&solids, |this, next, best| this.is_assignable(best, next))?;
        let nullish =
            self.filter(union, |_, member| Ok(matches!(member, TypeId::NULL | TypeId::UNDEFINED)))?;
        Ok(widest.map(|widest| self.choice(vec![widest, nullish])))
    }

    fn leftmost(
        &mut self,
        types: &[TypeId],
        is_better: fn(&mut Self, TypeId, TypeId) -> Result<bool>,
    ) -> Result<Option<TypeId>> {
        let Some((&first, rest)) = types.split_first() else { return Ok(None) };
        let better = |best, &next| {
            Ok(if is_better(self, next, best)? && !is_better(self, best, next)? { next } else { best })
        };
        rest.iter().try_fold(first, better).map(Some)
    }

    /// A literal argument stays a literal if the parameter is constrained to primitives, or is itself returned.
    fn keeps_literals(&mut self, signature: &Signature, parameter: TypeId) -> Result<bool> {
        let constraint = self.constraint(parameter)?;
        if self.is_const_parameter(parameter)?
            || self.bare_members(constraint)?.iter().any(|&it| self.primitive_of(it).is_some())
        {
            return Ok(true);
        }
        let (generic, _) = self.generic_call(signature);
        let Some(returned) = self.attempt(|this| this.returned(generic))? else { return Ok(false) };
        let members = self.members_of(returned)?;
        self.any(&members, |this, member| Ok(this.parts_of(member)?.contains(&parameter)))
    }
}

//! Infers the type arguments of a call from its arguments.
//!
//! A callback's parameters get their types from what the other arguments have told, so callbacks go last.

use super::candidates::{Inference, THROUGH_RESULT};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{ExpressionId, ExpressionKind, MemberId, MemberKind, SignatureId};
use crate::typescript::types::environment::Env;
use crate::typescript::types::objects::signatures::{Parameters, Signature};
use crate::typescript::types::values::calls::{Argument, Site};
use crate::typescript::types::{Evaluator, Property, Shape, Type, TypeId};

/// An argument whose parameter mentions a type parameter.
#[derive(Clone, Copy)]
struct Passed {
    argument: Argument,
    position: usize,
    target: TypeId,
    env: Env,
}

/// What is inferred from only after the other arguments.
#[derive(Clone, Copy)]
enum Callback {
    Whole,
    /// A function whose own type parameters are bound by what it is called with.
    Generic(Signature),
    /// The property of an object literal that is filed under this key.
    Property(TypeId),
}

impl Evaluator<'_> {
    pub(crate) fn infer_arguments(&mut self, signature: &Signature, site: &Site) -> Result<Inference> {
        let (generic, sought) = self.generic_call(signature);
        let mut inference = Inference::new(&sought);
        if let (Some(target), Some(receiver)) = (self.this_parameter(generic)?, site.receiver) {
            let source = self.type_of_expression(receiver, site.env)?.exact;
            self.infer(&mut inference, source, target)?;
        }
        let parameters = self.parameters_of(generic)?;
        let together = self.taken_together(&parameters)?;
        let single = site.arguments.iter().copied().enumerate().take(together.map_or(usize::MAX, |it| it.0));
        let mut callbacks = Vec::new();
        for (position, argument) in single {
            if let Some(target) =
                self.parameter_at(&parameters, position)?.filter(|&ty| self.facts(ty).is_open)
            {
                let passed = Passed { argument, position, target, env: site.env };
                let left = self.infer_at_once(&mut inference, signature, passed)?;
                callbacks.extend(left.into_iter().map(|callback| (passed, callback)));
            }
        }
        if let Some((start, target)) = together {
            let source = self.gathered(site, start, target)?;
            self.infer(&mut inference, source, target)?;
        }
        if !inference.is_complete() {
            self.values.contextual_calls.insert((site.node, site.env));
            if let Some(expected) = site.expected {
                let result = self.returned(generic)?;
                self.infer_indirectly(&mut inference, expected, result, THROUGH_RESULT)?;
            }
        }
        for (passed, callback) in callbacks {
            self.infer_from_callback(&mut inference, signature, passed, callback)?;
        }
        Ok(inference)
    }

    /// Infers from as much of an argument as needs no context, and gives the rest.
    fn infer_at_once(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        passed: Passed,
    ) -> Result<Vec<Callback>> {
        let Passed { argument, target, env, .. } = passed;
        let written = if let Argument::Written(value) = argument { Some(value) } else { None };
        let expected = match written.map(|value| (value, &self.program.get(value).kind)) {
            Some((value, &ExpressionKind::Function(id))) if self.has_untyped_parameter(value.with(id)) => {
                return Ok(vec![Callback::Whole]);
            }
            Some((value, ExpressionKind::Object(_)))
                if self.needs_context(value) && self.has_fixed_keys(target)? =>
            {
                return self.infer_around_callbacks(inference, passed);
            }
            Some((_, ExpressionKind::Call(_))) => self.expected_so_far(inference, signature, passed)?,
            _ => target,
        };
        let typed = self.argument_value(argument, expected, env)?;
        if self.sole_signature(target)?.is_some_and(|it| self.type_parameters(&it).id.is_empty())
            && let Some(given) = self.sole_signature(typed.exact)?
            && !self.type_parameters(&given).id.is_empty()
        {
            return Ok(vec![Callback::Generic(given)]);
        }
        if typed.exact != typed.widened {
            inference.widenings.push((typed.exact, typed.widened));
        }
        self.infer(inference, typed.exact, target)?;
        Ok(Vec::new())
    }

    /// Infers from the properties of an object literal that hold no callback, and gives those that do.
    fn infer_around_callbacks(&mut self, inference: &mut Inference, passed: Passed) -> Result<Vec<Callback>> {
        let literal = self.argument_value(passed.argument, passed.target, passed.env)?.exact;
        let shape = self.shape(literal)?;
        let waits = |it: &Property| it.members.iter().any(|&member| self.member_needs_context(member));
        let keys: Vec<_> = shape.properties.iter().filter(|(_, it)| waits(it)).map(|(&key, _)| key).collect();
        let others = self.part_of(literal, |key| !keys.contains(&key))?;
        self.infer(inference, others, passed.target)?;
        Ok(keys.into_iter().map(Callback::Property).collect())
    }

    fn infer_from_callback(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        passed: Passed,
        callback: Callback,
    ) -> Result<()> {
        let expected = self.expected_so_far(inference, signature, passed)?;
        let source = match callback {
            Callback::Whole => self.argument_value(passed.argument, expected, passed.env)?.exact,
            Callback::Property(key) => {
                let literal = self.argument_value(passed.argument, expected, passed.env)?.exact;
                self.part_of(literal, |other| other == key)?
            }
            Callback::Generic(given) => {
                let given = self.bound_by_context(given, expected)?;
                self.function(given)
            }
        };
        self.infer(inference, source, passed.target)
    }

    /// `given` as it is called where `expected` is, if the types of the parameters are known by now.
    fn bound_by_context(&mut self, given: Signature, expected: TypeId) -> Result<Signature> {
        let Some(wanted) = self.sole_signature(expected)? else { return Ok(given) };
        let (bound, wanted) = self.aligned(&given, &wanted)?;
        let Parameters { fixed, rest, .. } = self.parameters_of(wanted)?;
        let is_open = fixed.iter().map(|it| it.ty).chain(rest).any(|ty| self.facts(ty).is_open);
        Ok(if is_open { given } else { bound.0 })
    }

    /// The type of the parameter, with the type arguments that have been found.
    fn expected_so_far(
        &mut self,
        inference: &Inference,
        signature: &Signature,
        passed: Passed,
    ) -> Result<TypeId> {
        let known = self.partly_inferred_call(signature, inference)?;
        let known = self.parameters_of(known)?;
        Ok(self.parameter_at(&known, passed.position)?.unwrap_or(passed.target))
    }

    /// Whether `target` learns the same from the properties of an object one by one as from the whole.
    fn has_fixed_keys(&mut self, target: TypeId) -> Result<bool> {
        let target = self.non_nullable(target)?;
        Ok(matches!(self.view(target)?, Type::Object { .. } | Type::Instance { .. } | Type::Intersection(_))
            && !self.is_generic(target)?
            && self.shape(target)?.indexes.is_empty())
    }

    fn part_of(&mut self, object: TypeId, keeps: impl Fn(TypeId) -> bool) -> Result<TypeId> {
        let whole = self.shape(object)?;
        self.spend(whole.properties.len())?;
        let kept =
            whole.properties.iter().filter(|(key, _)| keeps(**key)).map(|(&key, it)| (key, it.clone()));
        Ok(self.synthetic(Shape { properties: kept.collect(), ..Shape::default() }))
    }

    /// Whether it is, or is an object literal that holds, a function with a parameter that has no written type.
    fn needs_context(&self, value: Node<ExpressionId>) -> bool {
        match &self.program.get(value).kind {
            ExpressionKind::Function(signature) => self.has_untyped_parameter(value.with(*signature)),
            ExpressionKind::Object(members) => {
                members.iter().any(|&id| self.member_needs_context(value.with(id)))
            }
            _ => false,
        }
    }

    fn member_needs_context(&self, member: Node<MemberId>) -> bool {
        match self.program.get(member).kind {
            MemberKind::Property { initializer: Some(value), .. } => self.needs_context(member.with(value)),
            MemberKind::Method(signature) => self.has_untyped_parameter(member.with(signature)),
            _ => false,
        }
    }

    fn has_untyped_parameter(&self, signature: Node<SignatureId>) -> bool {
        self.program.get(signature).parameters.iter().any(|parameter| parameter.annotation.is_none())
    }
}

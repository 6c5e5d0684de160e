//! Infers the type arguments of a call from its arguments.
//!
//! A callback's parameters get their types from what the other arguments have told, so callbacks go last. The type
//! parameters that they need are fixed at that point: in `fold(0, (sum) => …)` the `0` has settled the type of `sum`.

use super::candidates::{Inference, THROUGH_RESULT};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{ExpressionId, ExpressionKind, MemberId, MemberKind, SignatureId};
use crate::typescript::types::environment::Env;
use crate::typescript::types::objects::signatures::{Parameters, Signature};
use crate::typescript::types::values::calls::{Argument, Site};
use crate::typescript::types::values::contextual::Context;
use crate::typescript::types::values::expressions::untyped;
use crate::typescript::types::values::named::Typed;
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
        let parameters = self.parameters_of(generic)?;
        let together = self.taken_together(&parameters)?;
        if let Some((start, rest)) = together
            && let Some(found) = inference.found.iter_mut().find(|found| found.parameter == rest)
            && !site.arguments.iter().any(|argument| matches!(argument, Argument::Rest(_)))
        {
            found.implied_length = site.arguments.len().checked_sub(start);
        }
        if let (Some(target), Some(receiver)) = (self.this_parameter(generic)?, site.receiver) {
            let source = self.type_of_expression(receiver, site.env)?.exact;
            self.infer_from_argument(&mut inference, source, target)?;
        }
        let single = site.arguments.iter().copied().enumerate().take(together.map_or(usize::MAX, |it| it.0));
        let mut callbacks = Vec::new();
        for (position, argument) in single {
            if let Some(target) =
                self.parameter_at(&parameters, position)?.filter(|&ty| self.facts(ty).is_open)
            {
                let passed = Passed { argument, position, target, env: site.env };
                let left = self.infer_at_once(&mut inference, signature, passed, !callbacks.is_empty())?;
                callbacks.extend(left.into_iter().map(|callback| (passed, callback)));
            }
        }
        if let Some((start, target)) = together {
            let source = self.gathered(site, start, target)?;
            self.infer_from_argument(&mut inference, source, target)?;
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
        // A callback that was typed before its type parameters were known has given one of them back.
        let mut candidates = inference.found.iter().flat_map(|found| &found.covariant);
        if !self.environments.is_open(site.env)
            && candidates.any(|&candidate| self.holds_as_data(candidate, &sought))
        {
            return Err(untyped(
                "this call, whose callback needs a type argument that is inferred beside it",
            )
            .help("write the type arguments of the call, or the types of the callback's parameters"));
        }
        Ok(inference)
    }

    /// Whether `ty` is one of `parameters`, or a union or a list of one.
    fn holds_as_data(&self, ty: TypeId, parameters: &[TypeId]) -> bool {
        self.facts(ty).is_open
            && match self.get(ty) {
                Type::Choice(members) | Type::Union(members) => {
                    members.iter().any(|&it| self.holds_as_data(it, parameters))
                }
                Type::Array { element, .. } => self.holds_as_data(*element, parameters),
                Type::Tuple { elements, .. } => {
                    elements.iter().any(|it| self.holds_as_data(it.ty, parameters))
                }
                _ => parameters.contains(&ty),
            }
    }

    fn infer_from_argument(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        target: TypeId,
    ) -> Result<()> {
        inference.top_level = self.top_level_parameters(target)?;
        inference.visited.clear();
        self.infer(inference, source, target)
    }

    /// Notes what each literal among the members of an argument widens to.
    fn note_widenings(&mut self, inference: &mut Inference, typed: Typed) -> Result<()> {
        if typed.exact == typed.widened {
            return Ok(());
        }
        let members = self.bare_members(typed.exact)?;
        for &member in &members {
            let Some(primitive) = self.primitive_of(member) else { continue };
            let widened =
                self.filter(typed.widened, |this, it| Ok(this.primitive_of(it) == Some(primitive)))?;
            if self.bare_members(widened)?.iter().any(|it| !members.contains(it)) {
                inference.widenings.push((member, widened));
            }
        }
        Ok(())
    }

    /// Infers from as much of an argument as needs no context, and gives the rest.
    fn infer_at_once(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        passed: Passed,
        follows_callback: bool,
    ) -> Result<Vec<Callback>> {
        let Passed { argument, target, env, .. } = passed;
        let written = if let Argument::Written(value) = argument { Some(value) } else { None };
        let expected = match written.map(|value| (value, &self.program.get(value).kind)) {
            Some((
                value,
                ExpressionKind::Function(_) | ExpressionKind::Array(_) | ExpressionKind::Conditional { .. },
            )) if self.needs_context(value) => {
                return Ok(vec![Callback::Whole]);
            }
            // The function that it gives may take what an earlier callback returns, as in `pipe(a, (a) => b, map(…))`.
            Some((_, ExpressionKind::Call(_)))
                if follows_callback && self.sole_signature(target)?.is_some() =>
            {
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
        self.note_widenings(inference, typed)?;
        if written.is_some_and(|value| matches!(self.program.get(value).kind, ExpressionKind::Array(_))) {
            inference.array_literals.push(typed.exact);
        }
        self.infer_from_argument(inference, typed.exact, target)?;
        Ok(Vec::new())
    }

    /// Infers from the properties of an object literal that hold no callback, and gives those that do.
    fn infer_around_callbacks(&mut self, inference: &mut Inference, passed: Passed) -> Result<Vec<Callback>> {
        let literal = self.argument_value(passed.argument, passed.target, passed.env)?.exact;
        let shape = self.shape(literal)?;
        let waits = |it: &Property| it.members.iter().any(|&member| self.member_needs_context(member));
        let keys: Vec<_> = shape.properties.iter().filter(|(_, it)| waits(it)).map(|(&key, _)| key).collect();
        let others = self.part_of(literal, |key| !keys.contains(&key))?;
        self.infer_from_argument(inference, others, passed.target)?;
        Ok(keys.into_iter().map(Callback::Property).collect())
    }

    fn infer_from_callback(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        passed: Passed,
        callback: Callback,
    ) -> Result<()> {
        if let Argument::Written(value) = passed.argument {
            let context = Context::of(Some(passed.target));
            match callback {
                Callback::Whole => self.fix_for_value(inference, signature, value, passed.env, context)?,
                Callback::Property(key) => {
                    let literal = self.argument_value(passed.argument, passed.target, passed.env)?.exact;
                    let context = self.context_of_member(context, key)?;
                    if let Some(&member) =
                        self.shape(literal)?.properties.get(&key).and_then(|it| it.members.first())
                    {
                        match self.program.get(member).kind {
                            MemberKind::Method(id) => self.fix_for_function(
                                inference,
                                signature,
                                member.with(id),
                                passed.env,
                                context,
                            )?,
                            MemberKind::Property { initializer: Some(id), .. } => self.fix_for_value(
                                inference,
                                signature,
                                member.with(id),
                                passed.env,
                                context,
                            )?,
                            _ => {}
                        }
                    }
                }
                Callback::Generic(_) => {}
            }
        }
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
        self.infer_from_argument(inference, source, passed.target)
    }

    fn fix_for_value(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        value: Node<ExpressionId>,
        env: Env,
        context: Context,
    ) -> Result<()> {
        match self.program.get(value).kind {
            ExpressionKind::Function(id) => {
                self.fix_for_function(inference, signature, value.with(id), env, context)
            }
            _ => Ok(()),
        }
    }

    /// Infers from the parameters of a callback that have a written type, and fixes the type parameters that the others need.
    fn fix_for_function(
        &mut self,
        inference: &mut Inference,
        signature: &Signature,
        function: Node<SignatureId>,
        env: Env,
        context: Context,
    ) -> Result<()> {
        let Some(expected) = self.expected_signature(context)? else { return Ok(()) };
        let expected = self.parameters_of(expected)?;
        let mut needed = Vec::new();
        for (position, parameter) in self.program.get(function).parameters.iter().enumerate() {
            let Some(target) = self.contextual_parameter(&expected, position, parameter.rest)? else {
                continue;
            };
            if parameter.annotation.is_none() {
                needed.push(target);
            } else if self.facts(target).is_open {
                let source = self.parameter_type(function, position, env)?;
                self.infer_from_argument(inference, source, target)?;
            }
        }
        let needed = self.parameters_in(needed);
        for position in 0..inference.found.len() {
            if needed.contains(&inference.found[position].parameter) {
                self.fix(signature, inference, position)?;
            }
        }
        Ok(())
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

    /// Whether it is, or is a literal that holds, a function that takes a parameter or its `this` from the context.
    fn needs_context(&self, value: Node<ExpressionId>) -> bool {
        match &self.program.get(value).kind {
            ExpressionKind::Function(signature) => self.has_untyped_parameter(value.with(*signature)),
            ExpressionKind::Object(members) => {
                members.iter().any(|&id| self.member_needs_context(value.with(id)))
            }
            ExpressionKind::Array(elements) => {
                elements.iter().any(|it| self.needs_context(value.with(it.value)))
            }
            &ExpressionKind::Conditional { when_true, when_false, .. } => {
                [when_true, when_false].iter().any(|&id| self.needs_context(value.with(id)))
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
        let written = self.program.get(signature);
        written.uses_this && written.this.is_none()
            || written.parameters.iter().any(|parameter| parameter.annotation.is_none())
    }
}

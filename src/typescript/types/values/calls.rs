//! The type of a call: choosing the overload that its arguments fit.

use super::contextual::Context;
use super::expressions::untyped;
use super::named::Typed;
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    self, DeclarationKind, ExpressionId, ExpressionKind, Keyword, SignatureId, TypeKind,
};
use crate::typescript::types::environment::{Binder, Env};
use crate::typescript::types::objects::signatures::{Instantiated, Parameters, Signature};
use crate::typescript::types::{Element, ElementKind, Evaluator, TypeId};

#[derive(Clone, Copy)]
pub(crate) enum Argument {
    Written(Node<ExpressionId>),
    /// An element of a spread tuple.
    Spread(TypeId),
    /// Any number of arguments of this type.
    Rest(TypeId),
}

/// How the arguments suit an overload. The first that they are subtypes for wins, or else the first that they are
/// assignable to.
enum Fit {
    Not,
    Assignable,
    Subtype,
}

/// A call as it is written.
pub(crate) struct Site {
    pub node: Node<ExpressionId>,
    pub arguments: Vec<Argument>,
    type_arguments: Vec<TypeId>,
    /// The `a` of `a.f()`.
    pub receiver: Option<Node<ExpressionId>>,
    /// What the context expects it to give.
    pub expected: Option<TypeId>,
    pub env: Env,
}

impl Evaluator<'_> {
    pub(super) fn call(
        &mut self,
        callee: TypeId,
        node: Node<ExpressionId>,
        written: &syntax::Call,
        env: Env,
        context: Context,
    ) -> Result<Typed> {
        if self.bare(callee)? == TypeId::ANY {
            return Ok(TypeId::ANY.into());
        }
        let site = self.site(node, node.with(written), env, context.expected)?;
        let is_new = matches!(self.program.get(node).kind, ExpressionKind::New(_));
        let mut result: Option<Typed> = None;
        for &callee in self.members_of(callee)?.iter() {
            let shape = self.shape(callee)?;
            let typed = self.overload(if is_new { &shape.constructs } else { &shape.calls }, &site)?;
            result = Some(result.map_or(Ok(typed), |other| self.either(other, typed))?);
        }
        Ok(result.unwrap_or(TypeId::NEVER.into()))
    }

    /// If this calls a type guard, the argument that it tests and the type that it tests for.
    pub(super) fn guard_called(
        &mut self,
        node: Node<ExpressionId>,
        written: &syntax::Call,
        env: Env,
    ) -> Result<Option<(ExpressionId, TypeId)>> {
        let callee = self.type_of_expression(node.with(written.callee), env)?.exact;
        let [signature] = self.shape(callee)?.calls[..] else { return Ok(None) };
        let Some(declared) = signature.node() else { return Ok(None) };
        let syntax::Signature { parameters, returns, .. } = self.program.get(declared);
        let position = match returns.map(|returns| &self.program.get(declared.with(returns)).kind) {
            Some(TypeKind::Predicate { subject, .. }) => parameters.iter().position(|it| it.name == *subject),
            _ => Some(0),
        };
        let site = self.site(node, node.with(written), env, None)?;
        let (call, _) = self.instantiate_for(&signature, &site, false)?;
        let subject = position.and_then(|position| written.arguments.get(position));
        Ok(subject.map(|it| it.value).zip(self.guarded_type(call)?))
    }

    fn site(
        &mut self,
        node: Node<ExpressionId>,
        written: Node<&syntax::Call>,
        env: Env,
        expected: Option<TypeId>,
    ) -> Result<Site> {
        let mut arguments = Vec::with_capacity(written.id.arguments.len());
        for argument in &written.id.arguments {
            let value = written.with(argument.value);
            if !argument.spread {
                arguments.push(Argument::Written(value));
                continue;
            }
            let ty = self.type_of_expression(value, env)?.exact;
            match self.list(ty)? {
                Some(list) => {
                    for element in list.elements.iter() {
                        let ty = self.element_type(element)?;
                        arguments.push(if element.is_fixed() {
                            Argument::Spread(ty)
                        } else {
                            Argument::Rest(ty)
                        });
                    }
                }
                None => arguments.push(Argument::Rest(self.iterated(ty)?)),
            }
        }
        let type_arguments = written.id.type_arguments.iter().map(|&id| self.eval(written.with(id), env));
        let type_arguments = type_arguments.collect::<Result<_>>()?;
        let receiver = match self.program.get(written.with(written.id.callee)).kind {
            ExpressionKind::Member { object, .. } => Some(written.with(object)),
            _ => None,
        };
        Ok(Site { node, arguments, type_arguments, receiver, expected, env })
    }

    /// The program compiles, so the arguments are checked only if there is a choice to make.
    fn overload(&mut self, signatures: &[Signature], site: &Site) -> Result<Typed> {
        let mut candidates = Vec::with_capacity(signatures.len());
        for signature in self.in_order_of_trial(signatures) {
            if signatures.len() == 1 || self.has_room(signature, site)? {
                candidates.push(signature);
            }
        }
        let check = candidates.len() > 1 && !self.return_alike(&candidates)?;
        let mut chosen = None;
        for signature in candidates {
            let (call, widenings) = self.instantiate_for(signature, site, check)?;
            match if check { self.fit(call, site)? } else { Fit::Subtype } {
                Fit::Subtype => {
                    chosen = Some((call, widenings));
                    break;
                }
                Fit::Assignable => chosen = chosen.or(Some((call, widenings))),
                Fit::Not => {}
            }
        }
        let (call, widenings) =
            chosen.ok_or_else(|| untyped("this call, which fits none of the function's signatures"))?;
        let exact = self.returned(call)?;
        let exact = self.settled(exact);
        Ok(Typed { exact, widened: self.widened_by(exact, &widenings)? })
    }

    /// Overloads with a literal parameter come first. Of the others, those of a merged interface's later
    /// declarations come before those of its earlier ones.
    fn in_order_of_trial<'s>(&self, signatures: &'s [Signature]) -> Vec<&'s Signature> {
        let program = self.program;
        let takes_literal = |node: Node<SignatureId>| {
            let mut annotations = program.get(node).parameters.iter().filter_map(|it| it.annotation);
            annotations.any(|id| {
                matches!(
                    program.get(node.with(id)).kind,
                    TypeKind::Literal(_) | TypeKind::Keyword(Keyword::Null)
                )
            })
        };
        let owner = |it: &Signature| it.node().map(|node| node.with(program.get(node).owner));
        let merged_name = |it: &Signature| {
            let owner = program.get(owner(it)?);
            matches!(owner.kind, DeclarationKind::Interface { .. } | DeclarationKind::Class(_))
                .then_some(&owner.name)
        };
        let (mut ordered, others): (Vec<&Signature>, Vec<_>) =
            signatures.iter().partition(|it| it.node().is_some_and(takes_literal));
        for merged in others.chunk_by(|a, b| merged_name(a).is_some() && merged_name(a) == merged_name(b)) {
            ordered.extend(merged.chunk_by(|a, b| owner(a) == owner(b)).rev().flatten());
        }
        ordered
    }

    /// Binds the type parameters for a call. Also gives the literal arguments that widen in its result, with their wider types.
    fn instantiate_for(
        &mut self,
        signature: &Signature,
        site: &Site,
        check: bool,
    ) -> Result<(Instantiated, Vec<(TypeId, TypeId)>)> {
        if !site.type_arguments.is_empty() || self.type_parameters(signature).id.is_empty() {
            return Ok((self.with_arguments(signature, &site.type_arguments)?, Vec::new()));
        }
        let inference = self.infer_arguments(signature, site)?;
        let check = check || self.constrains_itself(signature);
        Ok((self.inferred_call(signature, &inference, check)?, self.widening_literals(&inference)?))
    }

    /// In `<T extends Derived<T>>(value: T | Other)` the call may compile though the candidate fails its constraint,
    /// which is how Mongoose turns a definition into a document.
    fn constrains_itself(&mut self, signature: &Signature) -> bool {
        let parameters = self.type_parameters(signature);
        parameters.id.iter().any(|&id| {
            let constraint = self.program.get(parameters.with(id)).constraint;
            let mentioned = constraint.and_then(|constraint| self.mentions(parameters.with(constraint)));
            mentioned.is_some_and(|binders| binders.contains(&Binder::Parameter(id)))
        })
    }

    /// Whether it makes no difference which of them is called.
    fn return_alike(&mut self, signatures: &[&Signature]) -> Result<bool> {
        if signatures.iter().any(|signature| !self.type_parameters(signature).id.is_empty()) {
            return Ok(false);
        }
        let types =
            signatures.iter().map(|signature| self.return_type(signature)).collect::<Result<Vec<_>>>()?;
        Ok(types.iter().all(|&ty| ty == types[0]))
    }

    fn has_room(&mut self, signature: &Signature, site: &Site) -> Result<bool> {
        if !site.type_arguments.is_empty() && !self.takes_type_arguments(signature, site.type_arguments.len())
        {
            return Ok(false);
        }
        let (call, _) = self.generic_call(signature);
        let parameters = self.parameters_of(call)?;
        let count = site.arguments.len();
        Ok(count >= parameters.required() && (count <= parameters.fixed.len() || parameters.rest.is_some()))
    }

    fn fit(&mut self, call: Instantiated, site: &Site) -> Result<Fit> {
        let parameters = self.parameters_of(call)?;
        let together = self.taken_together(&parameters)?;
        if site.arguments.len() < parameters.required() {
            return Ok(Fit::Not);
        }
        let mut fit = Fit::Subtype;
        for (position, &argument) in
            site.arguments.iter().enumerate().take(together.map_or(usize::MAX, |it| it.0))
        {
            let Some(wanted) = self.parameter_at(&parameters, position)? else { return Ok(Fit::Not) };
            let given = self.argument_value(argument, wanted, site.env)?.exact;
            if !self.is_assignable(given, wanted)? {
                return Ok(Fit::Not);
            } else if !self.is_subtype(given, wanted)? {
                fit = Fit::Assignable;
            }
        }
        let Some((start, wanted)) = together else { return Ok(fit) };
        let given = self.gathered(site, start, wanted)?;
        Ok(if self.is_assignable(given, wanted)? { fit } else { Fit::Not })
    }

    /// Where the arguments start that are matched as one tuple, and the type that they are matched with.
    pub(crate) fn taken_together(&mut self, parameters: &Parameters) -> Result<Option<(usize, TypeId)>> {
        let is_complex = self.has_complex_rest(parameters)?;
        Ok(parameters.rest.filter(|_| is_complex).map(|rest| (parameters.fixed.len(), rest)))
    }

    pub(crate) fn gathered(&mut self, site: &Site, start: usize, expected: TypeId) -> Result<TypeId> {
        let context = self.under_const_parameter(Context::of(Some(expected)))?;
        let mut elements = Vec::new();
        for (position, &argument) in site.arguments.iter().skip(start).enumerate() {
            elements.push(match argument {
                Argument::Written(value) => {
                    let index = self.number(position as f64);
                    let context = Context { expected: self.indexed_access(expected, index)?, ..context };
                    Element::new(self.stored(value, site.env, context)?, ElementKind::Required)
                }
                Argument::Spread(ty) => Element::new(ty, ElementKind::Required),
                Argument::Rest(ty) => Element::new(ty, ElementKind::Rest),
            });
        }
        let (_, is_mutable) = self.expected_list(context)?;
        self.tuple(elements, context.is_const && !is_mutable)
    }

    pub(crate) fn argument_value(&mut self, argument: Argument, expected: TypeId, env: Env) -> Result<Typed> {
        match argument {
            Argument::Written(value) => self.type_in_context(value, env, Context::of(Some(expected))),
            Argument::Spread(ty) | Argument::Rest(ty) => Ok(ty.into()),
        }
    }
}

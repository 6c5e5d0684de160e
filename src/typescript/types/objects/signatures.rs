//! Call and construct signatures: their type parameters, their parameters and what they return.

use std::rc::Rc;

use crate::diagnostic::Result;
use crate::typescript::names::Meaning;
use crate::typescript::program::Node;
use crate::typescript::syntax::{Body, DeclarationId, SignatureId, TypeKind, TypeParameterId};
use crate::typescript::types::environment::{Binder, Env};
use crate::typescript::types::values::contextual::Context;
use crate::typescript::types::values::expressions::untyped;
use crate::typescript::types::{Element, ElementKind, Evaluator, Label, Type, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub(crate) origin: Origin,
    pub(crate) env: Env,
    pub(crate) role: Role,
    /// What mixins add to the type that it constructs.
    pub(crate) mixed_in: Option<TypeId>,
    /// Whether `env` binds its own type parameters too, as in `typeof f<string>`.
    pub(crate) is_instantiated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Written(Node<SignatureId>),
    Class(Node<DeclarationId>, Constructor),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constructor {
    Written(SignatureId),
    /// The base class's constructor at this position.
    Inherited(u32),
    Implicit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Function,
    /// Its parameters are compared in both directions.
    Method,
    Constructor {
        is_abstract: bool,
    },
}

impl Signature {
    pub(crate) fn written(node: Node<SignatureId>, env: Env, role: Role) -> Self {
        Self { origin: Origin::Written(node), env, role, mixed_in: None, is_instantiated: false }
    }

    pub(super) fn of_class(
        class: Node<DeclarationId>,
        constructor: Constructor,
        env: Env,
        is_abstract: bool,
    ) -> Self {
        let role = Role::Constructor { is_abstract };
        Self { origin: Origin::Class(class, constructor), env, role, mixed_in: None, is_instantiated: false }
    }

    pub(crate) fn is_constructor(&self) -> bool {
        matches!(self.role, Role::Constructor { .. })
    }

    pub(crate) fn is_bivariant(&self) -> bool {
        self.role == Role::Method || matches!(self.origin, Origin::Class(..))
    }

    /// The signature that is written for it, if there is one.
    pub fn node(&self) -> Option<Node<SignatureId>> {
        match self.origin {
            Origin::Written(node) => Some(node),
            Origin::Class(class, Constructor::Written(id)) => Some(class.with(id)),
            Origin::Class(..) => None,
        }
    }
}

/// A signature whose own type parameters are bound.
#[derive(Clone, Copy)]
pub(crate) struct Instantiated(pub Signature);

pub(crate) struct Parameters {
    /// Required or optional.
    pub fixed: Vec<Element>,
    /// The type of all the further arguments together. It has no fixed elements at its start.
    pub rest: Option<TypeId>,
    rest_label: Option<Rc<Label>>,
}

impl Parameters {
    pub fn required(&self) -> usize {
        self.fixed
            .iter()
            .rposition(|element| element.kind == ElementKind::Required)
            .map_or(0, |last| last + 1)
    }
}

impl<'p> Evaluator<'p> {
    /// With each type parameter at its constraint.
    pub fn parameters(&mut self, signature: &Signature) -> Result<Vec<Element>> {
        let call = self.at_constraints(signature)?;
        let Parameters { mut fixed, rest, rest_label } = self.parameters_of(call)?;
        if let Some(rest) = rest {
            let ty = self.indexed_access(rest, TypeId::NUMBER)?.unwrap_or(TypeId::UNKNOWN);
            fixed.push(Element { ty, kind: ElementKind::Rest, label: rest_label });
        }
        Ok(fixed)
    }

    /// With each type parameter at its constraint.
    pub fn return_type(&mut self, signature: &Signature) -> Result<TypeId> {
        let call = self.at_constraints(signature)?;
        self.returned(call)
    }

    pub(crate) fn type_parameters(&self, signature: &Signature) -> Node<&'p [TypeParameterId]> {
        let all: Node<&[TypeParameterId]> = match signature.origin {
            Origin::Written(node) => node.with(&self.program.get(node).type_parameters),
            Origin::Class(class, _) => {
                class.with(self.class_syntax(class).map_or(&[], |it| &it.type_parameters))
            }
        };
        if signature.is_instantiated { all.with(&[]) } else { all }
    }

    pub(crate) fn takes_type_arguments(&self, signature: &Signature, count: usize) -> bool {
        let parameters = self.type_parameters(signature);
        let omitted = parameters.id.get(count..);
        omitted.is_some_and(|omitted| {
            omitted.iter().all(|&id| self.program.get(parameters.with(id)).default.is_some())
        })
    }

    pub(super) fn call_in(&self, signature: &Signature, env: Env) -> Instantiated {
        Instantiated(Signature { env, is_instantiated: true, ..*signature })
    }

    /// Binds the first type parameters to `arguments`, and the others to their defaults.
    pub(crate) fn with_arguments(
        &mut self,
        signature: &Signature,
        arguments: &[TypeId],
    ) -> Result<Instantiated> {
        let parameters = self.type_parameters(signature);
        let mut env = self.bind_all(signature.env, parameters.id, arguments);
        for &id in parameters.id.iter().skip(arguments.len()) {
            let default = self.program.get(parameters.with(id)).default;
            let ty =
                default.map_or(Ok(TypeId::UNKNOWN), |default| self.eval(parameters.with(default), env))?;
            env = self.bind(env, Binder::Parameter(id), ty);
        }
        Ok(self.call_in(signature, env))
    }

    /// Binds the type parameters to types that stand for themselves, and gives those too.
    pub(crate) fn generic_call(&mut self, signature: &Signature) -> (Instantiated, Vec<TypeId>) {
        let (env, parameters) = self.bind_generic(self.type_parameters(signature), signature.env);
        (self.call_in(signature, env), parameters)
    }

    pub(crate) fn erased(&mut self, signature: &Signature) -> Result<Instantiated> {
        self.with_arguments(signature, &vec![TypeId::ANY; self.type_parameters(signature).id.len()])
    }

    pub(crate) fn at_constraints(&mut self, signature: &Signature) -> Result<Instantiated> {
        let parameters = self.type_parameters(signature);
        let mut arguments = vec![TypeId::UNKNOWN; parameters.id.len()];
        // A constraint may mention the others, or its own parameter, which then counts as `any`.
        let mut env = self.erased(signature)?.0.env;
        for (argument, &id) in arguments.iter_mut().zip(parameters.id) {
            if let Some(constraint) = self.program.get(parameters.with(id)).constraint {
                *argument = self.eval(parameters.with(constraint), env)?;
            }
            env = self.bind(env, Binder::Parameter(id), *argument);
        }
        self.with_arguments(signature, &arguments)
    }

    pub(crate) fn parameters_of(&mut self, call: Instantiated) -> Result<Parameters> {
        let Instantiated(Signature { origin, env, .. }) = call;
        if let Origin::Class(class, Constructor::Inherited(position)) = origin
            && let Some(&inherited) = self.base_constructors(class, env)?.get(position as usize)
        {
            return self.nested(|this| this.parameters_of(inherited));
        }
        let mut parameters = Parameters { fixed: Vec::new(), rest: None, rest_label: None };
        let Some(node) = call.0.node() else { return Ok(parameters) };
        let written = &self.program.get(node).parameters;
        let required = written.iter().rposition(|it| !it.optional && !it.rest && it.initializer.is_none());
        for (position, parameter) in written.iter().enumerate() {
            let ty = self.parameter_type(node, position, env)?;
            let label =
                Some(Rc::new(Label { name: parameter.name.clone(), file: node.file, doc: parameter.doc }));
            if parameter.rest {
                parameters.rest_label = label;
                parameters.rest = Some(ty);
                if let Some(list) = self.list(ty)?.filter(|list| list.fixed_start() > 0 || list.is_fixed()) {
                    let (fixed, rest) = list.elements.split_at(list.fixed_start());
                    parameters.fixed.extend_from_slice(fixed);
                    parameters.rest =
                        if rest.is_empty() { None } else { Some(self.tuple(rest.to_vec(), false)?) };
                }
            } else if Some(position) > required {
                parameters.fixed.push(Element { ty, kind: ElementKind::Optional, label });
            } else {
                let ty = self.or_undefined(ty, parameter.initializer.is_some());
                parameters.fixed.push(Element { ty, kind: ElementKind::Required, label });
            }
        }
        Ok(parameters)
    }

    /// Without the `undefined` that an optional parameter implies.
    pub(crate) fn parameter_type(
        &mut self,
        signature: Node<SignatureId>,
        position: usize,
        env: Env,
    ) -> Result<TypeId> {
        let parameter = &self.program.get(signature).parameters[position];
        let contextual = self.environments.lookup(env, Binder::Argument(signature.id, position as u32));
        match (parameter.annotation, contextual, parameter.initializer) {
            (Some(annotation), ..) if parameter.rest => self.eval_rest(signature.with(annotation), env),
            (Some(annotation), ..) => self.eval(signature.with(annotation), env),
            (_, Some(ty), _) => Ok(ty),
            (.., Some(value)) => self.stored(signature.with(value), env, Context::default()),
            _ if parameter.rest => Ok(self.array(TypeId::ANY)),
            _ => Ok(TypeId::ANY),
        }
    }

    /// The type of the argument at `position`, if one can be given.
    pub(crate) fn parameter_at(
        &mut self,
        parameters: &Parameters,
        position: usize,
    ) -> Result<Option<TypeId>> {
        match (parameters.fixed.get(position), parameters.rest) {
            (Some(element), _) => self.element_type(element).map(Some),
            (None, Some(rest)) => {
                let index = self.number((position - parameters.fixed.len()) as f64);
                Ok(Some(self.indexed_access(rest, index)?.unwrap_or(TypeId::UNKNOWN)))
            }
            (None, None) => Ok(None),
        }
    }

    /// The arguments from `position` on, as one type.
    pub(crate) fn parameters_from(&mut self, parameters: &Parameters, position: usize) -> Result<TypeId> {
        let mut elements = parameters.fixed.get(position..).unwrap_or_default().to_vec();
        match parameters.rest {
            Some(rest) if elements.is_empty() && self.bare(rest)? != TypeId::ANY => return Ok(rest),
            Some(ty) => elements.push(Element {
                ty,
                kind: ElementKind::Variadic,
                label: parameters.rest_label.clone(),
            }),
            None => {}
        }
        self.tuple(elements, false)
    }

    /// Whether the further arguments can only be judged together.
    pub(crate) fn has_complex_rest(&mut self, parameters: &Parameters) -> Result<bool> {
        let Some(rest) = parameters.rest else { return Ok(false) };
        Ok(!matches!(self.view(rest)?, Type::Array { .. } | Type::Any))
    }

    pub(crate) fn this_parameter(&mut self, call: Instantiated) -> Result<Option<TypeId>> {
        let this = call.0.node().and_then(|node| Some(node.with(self.program.get(node).this?)));
        this.map(|this| self.eval(this, call.0.env)).transpose()
    }

    /// The `T` of a guard's `x is T`.
    pub(crate) fn guarded_type(&mut self, call: Instantiated) -> Result<Option<TypeId>> {
        let returns = call.0.node().and_then(|node| Some(node.with(self.program.get(node).returns?)));
        match returns.map(|node| (node, &self.program.get(node).kind)) {
            Some((node, &TypeKind::Predicate { ty: Some(ty), .. })) => {
                self.eval(node.with(ty), call.0.env).map(Some)
            }
            None if let Some(node) = call.0.node() => {
                Ok(self.attempt(|this| this.inferred_guard(node, call.0.env))?.flatten())
            }
            _ => Ok(None),
        }
    }

    pub(crate) fn returned(&mut self, call: Instantiated) -> Result<TypeId> {
        let Instantiated(Signature { origin, env, mixed_in, .. }) = call;
        let ty = match origin {
            Origin::Class(class, _) => {
                let parameters = self.class_syntax(class).map_or(&[][..], |it| &it.type_parameters);
                let bound =
                    |&id| self.environments.lookup(env, Binder::Parameter(id)).unwrap_or(TypeId::UNKNOWN);
                let arguments = parameters.iter().map(bound).collect();
                let outer = self.environments.before(env, parameters.len());
                self.instantiate(self.names.symbol_of(class, Meaning::Type), arguments, outer)?
            }
            Origin::Written(node) => match self.program.get(node).returns {
                Some(returns) => self.eval(node.with(returns), env)?,
                None => match self.names.returned(node) {
                    Some(body) => self.returned_by_body(node, body, env)?,
                    None => TypeId::ANY,
                },
            },
        };
        mixed_in.map_or(Ok(ty), |mixed| self.intersection(&[ty, mixed]))
    }

    fn returned_by_body(&mut self, node: Node<SignatureId>, body: &Body, env: Env) -> Result<TypeId> {
        let written = self.program.get(node);
        if written.is_generator {
            return Err(untyped("what this generator yields"));
        }
        let env = match written.this {
            Some(this) => {
                let this = self.eval(node.with(this), env)?;
                self.bind(env, Binder::This, this)
            }
            None => env,
        };
        let context = Context::of(self.environments.lookup(env, Binder::Expected(node.id)));
        let (mut exact, mut widened) = (Vec::new(), Vec::new());
        for &value in &body.values {
            let typed = |this: &mut Self| this.type_in_context(node.with(value), env, context);
            // A function's call of itself adds nothing to what its other `return`s give.
            let typed = if body.values.len() > 1 { self.unless_cyclic(typed)? } else { Some(typed(self)?) };
            if let Some(typed) = typed {
                exact.push(typed.exact);
                widened.push(typed.widened);
            }
        }
        if !exact.is_empty() && self.may_return_nothing(node.with(body), env)? {
            exact.push(TypeId::UNDEFINED);
            widened.push(TypeId::UNDEFINED);
        }
        let mut ty = if body.values.is_empty() { TypeId::VOID } else { self.literal_union(&exact)? };
        if self.view(ty)?.is_unit()
            && self.environments.lookup(env, Binder::KeepsLiteral(node.id)).is_none()
            && !self.keeps_literal(ty, context)?
        {
            ty = self.literal_union(&widened)?;
        }
        let ty = self.declared_from(ty);
        if !written.is_async {
            return Ok(ty);
        }
        let awaited = self.awaited(ty)?;
        self.global("Promise", vec![awaited])
    }

    fn may_return_nothing(&mut self, body: Node<&Body>, env: Env) -> Result<bool> {
        if body.id.may_return_nothing {
            return Ok(true);
        }
        for switch in &body.id.switches {
            if self.attempt(|this| this.is_exhaustive(body.with(switch), env))? != Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(crate) fn awaited(&mut self, ty: TypeId) -> Result<TypeId> {
        let awaited = self.global("Awaited", vec![ty])?;
        self.trim_sugar(awaited, 0)
    }
}

//! Contextual typing: how the type that is expected of an expression bears on the type that it gets.

use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{ExpressionId, SignatureId, TypeKind};
use crate::typescript::types::environment::{Binder, Env};
use crate::typescript::types::objects::signatures::{Instantiated, Parameters, Role, Signature};
use crate::typescript::types::{ElementKind, Evaluator, Generic, Type, TypeId};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub expected: Option<TypeId>,
    /// Under `as const`, or in the argument for a `const` type parameter.
    pub is_const: bool,
    /// In a literal that a type parameter stands for as a whole, as in the argument of `same<T>(value: T)`.
    pub is_inferred: bool,
    /// What `this` is in the methods of a literal, if the context has a `ThisType`.
    pub this: Option<TypeId>,
}

impl Context {
    pub const CONST: Self = Self { expected: None, is_const: true, is_inferred: false, this: None };

    pub fn of(expected: Option<TypeId>) -> Self {
        Self { expected, ..Self::default() }
    }
}

impl Evaluator<'_> {
    /// The type that a value gets as a property, an element or a variable.
    pub(crate) fn stored(&mut self, node: Node<ExpressionId>, env: Env, context: Context) -> Result<TypeId> {
        let context = self.under_const_parameter(context)?;
        let typed = self.type_in_context(node, env, context)?;
        let stays =
            context.is_const || typed.exact == typed.widened || self.keeps_literal(typed.exact, context)?;
        Ok(if stays { typed.exact } else { typed.widened })
    }

    pub(super) fn under_const_parameter(&mut self, context: Context) -> Result<Context> {
        let is_const =
            context.is_const || context.expected.map_or(Ok(false), |it| self.is_const_parameter(it))?;
        Ok(Context { is_const, ..context })
    }

    pub(crate) fn is_const_parameter(&mut self, ty: TypeId) -> Result<bool> {
        if !self.facts(ty).is_open {
            return Ok(false);
        }
        match self.view(ty)? {
            // A parameter of the type `T extends Valid ? T : Message` is taken to stand for `T`.
            Type::Generic(Generic::Conditional { node, env }) => {
                let TypeKind::Conditional(written) = &self.program.get(node).kind else { return Ok(false) };
                let check = self.eval(node.with(written.check), env)?;
                let elements = self.list(check)?.map(|list| list.elements.iter().map(|it| it.ty).collect());
                self.any(&elements.unwrap_or_else(|| vec![check]), Self::is_const_parameter)
            }
            Type::Generic(Generic::Parameter { node, .. }) => Ok(self.program.get(node).is_const),
            Type::Generic(Generic::Index { object: ty, .. } | Generic::KeyOf(ty)) => {
                self.is_const_parameter(ty)
            }
            Type::Generic(Generic::Mapped { node, env }) => {
                self.mapped_keys(node, env)?.map_or(Ok(false), |keys| self.is_const_parameter(keys))
            }
            Type::Union(types) | Type::Intersection(types) => self.any(&types, Self::is_const_parameter),
            Type::Tuple { elements, .. } => {
                let spread: Vec<_> =
                    elements.iter().filter(|it| it.kind == ElementKind::Variadic).map(|it| it.ty).collect();
                self.any(&spread, Self::is_const_parameter)
            }
            _ => Ok(false),
        }
    }

    /// Whether the context expects literals of the primitive that `literal` belongs to.
    pub(crate) fn keeps_literal(&mut self, literal: TypeId, context: Context) -> Result<bool> {
        let Some(expected) = context.expected else { return Ok(false) };
        let primitives: Vec<_> =
            self.bare_members(literal)?.into_iter().filter_map(|it| self.primitive_of(it)).collect();
        for member in self.members_of(expected)?.iter() {
            for &part in self.parts_of(*member)?.iter() {
                let is_generic = matches!(self.view(part)?, Type::Generic(_));
                let constraint = self.constraint(part)?;
                for wanted in self.bare_members(constraint)? {
                    let primitive =
                        self.primitive_of(wanted).filter(|&primitive| is_generic || primitive != wanted);
                    if primitive.is_some_and(|primitive| primitives.contains(&primitive)) {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// The object types that the context may expect. A generic mapped type stays as it is.
    fn expected_objects(&mut self, context: Context) -> Result<Vec<TypeId>> {
        let mut objects = Vec::new();
        let mut pending = Vec::from_iter(context.expected);
        while let Some(ty) = pending.pop() {
            self.spend(1)?;
            let ty = self.bare(ty)?;
            match self.get(ty).clone() {
                Type::Union(types) | Type::Intersection(types) => pending.extend(types.iter().rev()),
                Type::Generic(Generic::Mapped { .. }) => objects.push(ty),
                Type::Generic(generic) => pending.push(self.next_constraint(ty, generic)?),
                other if other.is_object() => objects.push(ty),
                _ => {}
            }
        }
        Ok(objects)
    }

    /// The context of the property or the element `key` of a literal.
    pub(crate) fn context_of_member(&mut self, context: Context, key: TypeId) -> Result<Context> {
        let mut types = Vec::new();
        for object in self.expected_objects(context)? {
            types.extend(match *self.get(object) {
                Type::Generic(Generic::Mapped { node, env }) => {
                    self.attempt(|this| this.mapped_template(node, env, key))?
                }
                Type::Instance { symbol, ref arguments, .. } if self.is_library(symbol, "Iterable") => {
                    Some(arguments[0])
                }
                _ => self.attempt(|this| this.indexed_access(object, key))?.flatten(),
            });
        }
        let is_inferred = self.is_inferred(context)?;
        Ok(Context { expected: (!types.is_empty()).then(|| self.choice(types)), is_inferred, ..context })
    }

    fn is_inferred(&mut self, context: Context) -> Result<bool> {
        let Some(expected) = context.expected.filter(|&it| !context.is_inferred && self.facts(it).is_open)
        else {
            return Ok(context.is_inferred);
        };
        let members = self.members_of(expected)?;
        self.any(&members, |this, member| {
            let parts = this.parts_of(member)?;
            this.any(&parts, |this, part| {
                Ok(matches!(this.view(part)?, Type::Generic(Generic::Parameter { .. })))
            })
        })
    }

    /// The `T` of a `ThisType<T>` that the context expects.
    pub(super) fn marked_this(&mut self, context: Context) -> Result<Option<TypeId>> {
        Ok(self.expected_objects(context)?.into_iter().find_map(|object| match self.get(object) {
            Type::Instance { symbol, arguments, .. } if self.is_library(*symbol, "ThisType") => {
                arguments.first().copied()
            }
            _ => None,
        }))
    }

    /// The signature that the context expects a function to have.
    pub(crate) fn expected_signature(&mut self, context: Context) -> Result<Option<Instantiated>> {
        for object in self.expected_objects(context)? {
            if let Some(signature) = self.shape(object)?.calls.first() {
                return self.at_constraints(signature).map(Some);
            }
        }
        Ok(None)
    }

    /// What a function's parameter at `position` gets from the parameters that are expected of it.
    pub(crate) fn contextual_parameter(
        &mut self,
        expected: &Parameters,
        position: usize,
        is_rest: bool,
    ) -> Result<Option<TypeId>> {
        if is_rest {
            self.parameters_from(expected, position).map(Some)
        } else {
            self.parameter_at(expected, position)
        }
    }

    /// Whether the context makes an array literal a tuple, and whether it needs one that can be changed.
    pub(super) fn expected_list(&mut self, context: Context) -> Result<(bool, bool)> {
        let (mut is_tuple, mut is_mutable) = (context.is_const, false);
        for object in self.expected_objects(context)? {
            let ty = self.get(object);
            is_tuple |= matches!(ty, Type::Tuple { .. } | Type::Generic(Generic::Mapped { .. }));
            is_mutable |=
                matches!(ty, Type::Tuple { readonly: false, .. } | Type::Array { readonly: false, .. });
        }
        Ok((is_tuple, is_mutable))
    }

    /// A function expression takes the types of its parameters from the signature that is expected of it.
    pub(crate) fn function_value(
        &mut self,
        node: Node<SignatureId>,
        mut env: Env,
        context: Context,
        role: Role,
    ) -> Result<TypeId> {
        let written = self.program.get(node);
        if let Some(expected) = self.expected_signature(context)? {
            let parameters = self.parameters_of(expected)?;
            for (position, parameter) in
                written.parameters.iter().enumerate().filter(|(_, it)| it.annotation.is_none())
            {
                if let Some(ty) = self.contextual_parameter(&parameters, position, parameter.rest)? {
                    env = self.bind(env, Binder::Argument(node.id, position as u32), ty);
                }
            }
            if written.uses_this
                && let Some(this) = self.this_parameter(expected)?
            {
                env = self.bind(env, Binder::This, this);
            }
            if written.returns.is_none() {
                let returned = self.returned(expected)?;
                env = self.bind(env, Binder::Expected(node.id), returned);
            }
        } else if written.returns.is_none() && self.is_inferred(context)? {
            // Once inferred, the function is its own context: `same(() => "a")` returns `"a"`, and not `string`.
            env = self.bind(env, Binder::KeepsLiteral(node.id), TypeId::UNKNOWN);
        }
        Ok(self.function(Signature::written(node, env, role)))
    }
}

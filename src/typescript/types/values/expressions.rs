//! The types of expressions: the dispatch on syntax, names, and member access.

use super::contextual::Context;
use super::named::{GLOBAL_SCOPE, Typed};
use crate::diagnostic::{Diagnostic, Result};
use crate::typescript::error;
use crate::typescript::names::Meaning;
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    DeclarationKind, ExpressionId, ExpressionKind, Literal, Name, ScopeId, Span, UnaryOperator,
};
use crate::typescript::types::environment::{Binder, Env};
use crate::typescript::types::objects::signatures::Role;
use crate::typescript::types::{Evaluator, Type, TypeId};

impl Evaluator<'_> {
    pub(crate) fn type_of_expression(&mut self, node: Node<ExpressionId>, env: Env) -> Result<Typed> {
        self.type_in_context(node, env, Context::default())
    }

    pub(crate) fn type_in_context(
        &mut self,
        node: Node<ExpressionId>,
        env: Env,
        context: Context,
    ) -> Result<Typed> {
        let written = self.program.get(node);
        let context = match &written.kind {
            ExpressionKind::Literal(literal) => {
                let exact = self.literal(literal);
                return Ok(Typed { exact, widened: self.primitive_of(exact).unwrap_or(exact) });
            }
            // Names and most calls have one type in any context, so to try overloads does not repeat what is inside.
            ExpressionKind::Identifier { .. }
            | ExpressionKind::Member { .. }
            | ExpressionKind::Narrowed { .. } => Context::default(),
            ExpressionKind::Call(_) | ExpressionKind::New(_) => {
                let plain = self.values.expressions.get(&(node, env, Context::default()));
                if let Some(&Some(typed)) = plain
                    && !self.values.contextual_calls.contains(&(node, env))
                {
                    return Ok(typed);
                }
                Context::of(context.expected)
            }
            // `as const` reaches only the literals that stand directly in one another.
            ExpressionKind::Conditional { .. }
            | ExpressionKind::Logical { .. }
            | ExpressionKind::Satisfies { .. }
            | ExpressionKind::NonNull(_)
            | ExpressionKind::Await(_) => Context::of(context.expected),
            _ => context,
        };
        let key = (node, env, context);
        let typed = match self.values.expressions.get(&key) {
            Some(&Some(typed)) => return Ok(typed),
            Some(None) => Err(self.cycle("the type of this value")),
            None => {
                self.values.expressions.insert(key, None);
                let typed = self.nested(|this| this.expression(node, env, context));
                match typed {
                    Ok(typed) => self.values.expressions.insert(key, Some(typed)),
                    Err(_) => self.values.expressions.remove(&key),
                };
                typed
            }
        };
        typed.map_err(|error| self.place(error, node.file, written.span))
    }

    fn expression(&mut self, node: Node<ExpressionId>, env: Env, context: Context) -> Result<Typed> {
        let written = self.program.get(node);
        let ty = match &written.kind {
            ExpressionKind::Literal(literal) => self.literal(literal),
            ExpressionKind::Null | ExpressionKind::Undefined
                if !self.strict_null_checks && !context.is_const =>
            {
                TypeId::ANY
            }
            ExpressionKind::Null => TypeId::NULL,
            ExpressionKind::Undefined => TypeId::UNDEFINED,
            ExpressionKind::TemplateTexts => self.global("TemplateStringsArray", Vec::new())?,
            ExpressionKind::RegExp => self.global("RegExp", Vec::new())?,
            ExpressionKind::This => {
                self.environments.lookup(env, Binder::This).ok_or_else(|| untyped("`this` here"))?
            }
            ExpressionKind::Template { texts, values } => {
                return self.template_value(node.with(&values[..]), texts, env, context);
            }
            ExpressionKind::Identifier { scope, name } => {
                return self.identifier(node.with(*scope), name, written.span);
            }
            ExpressionKind::Parameter { signature, index } => {
                let (signature, position) = (node.with(*signature), *index as usize);
                let ty = self.parameter_type(signature, position, env)?;
                match &self.program.get(signature).parameters[position] {
                    written if written.initializer.is_some() => self.without(ty, &[TypeId::UNDEFINED])?,
                    written => self.or_undefined(ty, written.optional),
                }
            }
            ExpressionKind::Local(variable) => return self.local(node.with(*variable), env),
            ExpressionKind::Member { object, name, .. } => {
                return self.chained(node, *object, env, |this, object| this.member_value(object, name));
            }
            ExpressionKind::Index { object, index, .. } => {
                let key = self.type_of_expression(node.with(*index), env)?.exact;
                return self.chained(node, *object, env, |this, object| match this.view(key)? {
                    Type::StringLiteral(name) => this.member_value(object, &name),
                    _ => this.element_value(object, key),
                });
            }
            ExpressionKind::RestOfObject { object, taken } => {
                let whole = self.type_of_expression(node.with(*object), env)?.exact;
                self.rest_of_object(whole, taken)?
            }
            ExpressionKind::RestOfArray { array, taken } => {
                let whole = self.type_of_expression(node.with(*array), env)?.exact;
                self.rest_of_array(whole, *taken)?
            }
            ExpressionKind::Defaulted { value, default } => {
                return self.defaulted(node.with(*value), node.with(*default), env);
            }
            ExpressionKind::Array(elements) | ExpressionKind::Tuple(elements) => {
                let is_tuple = matches!(written.kind, ExpressionKind::Tuple(_));
                self.array_literal(node.with(&elements[..]), is_tuple, env, context)?
            }
            ExpressionKind::Object(members) => self.object_literal(node.with(&members[..]), env, context)?,
            ExpressionKind::Function(signature) => {
                self.function_value(node.with(*signature), env, context, Role::Function)?
            }
            ExpressionKind::Class(class) => {
                let symbol = self.names.symbol_of(node.with(*class), Meaning::Value);
                self.intern(Type::Statics { symbol, outer: env })
            }
            ExpressionKind::Call(call) if self.makes_symbol(node.with(call.callee)) => {
                let exact = self.intern(Type::UniqueSymbol { file: node.file, offset: written.span.start });
                return Ok(Typed { exact, widened: TypeId::SYMBOL });
            }
            ExpressionKind::Call(call) | ExpressionKind::New(call) => {
                let typed = self.chained(node, call.callee, env, |this, callee| {
                    this.call(callee, node, call, env, context)
                })?;
                if !self.values.contextual_calls.contains(&(node, env)) {
                    self.values.expressions.insert((node, env, Context::default()), Some(typed));
                }
                return Ok(typed);
            }
            ExpressionKind::Instantiation { value, arguments } => {
                let ty = self.type_of_expression(node.with(*value), env)?.exact;
                let arguments =
                    arguments.iter().map(|&id| self.eval(node.with(id), env)).collect::<Result<Vec<_>>>()?;
                self.with_type_arguments(ty, &arguments)?
            }
            ExpressionKind::AsConst(value) => {
                self.type_in_context(node.with(*value), env, Context { is_const: true, ..context })?.exact
            }
            ExpressionKind::As { ty, .. } => self.eval(node.with(*ty), env)?,
            ExpressionKind::Satisfies { value, ty } => {
                // It only decides which literals widen, and under `as const` none does.
                let is_const = matches!(self.program.get(node.with(*value)).kind, ExpressionKind::AsConst(_));
                let expected = if is_const {
                    self.attempt(|this| this.eval(node.with(*ty), env))?
                } else {
                    Some(self.eval(node.with(*ty), env)?)
                };
                return self.type_in_context(
                    node.with(*value),
                    env,
                    Context { is_const: context.is_const, ..Context::of(expected) },
                );
            }
            ExpressionKind::NonNull(value) => {
                return self.map_value(node.with(*value), env, context, Self::present);
            }
            ExpressionKind::Await(value) => {
                return self.map_value(node.with(*value), env, context, Self::awaited);
            }
            ExpressionKind::Unary { operator: UnaryOperator::UnaryPlus, operand }
                if matches!(
                    self.program.get(node.with(*operand)).kind,
                    ExpressionKind::Literal(Literal::Number(_))
                ) =>
            {
                return self.type_of_expression(node.with(*operand), env);
            }
            ExpressionKind::Unary { operator, operand } => self.unary(*operator, node.with(*operand), env)?,
            ExpressionKind::Binary { operator, left, right } => {
                self.binary(*operator, node.with([*left, *right]), env)?
            }
            ExpressionKind::Logical { operator, left, right } => {
                return self.logical(*operator, node.with([*left, *right]), env, context);
            }
            ExpressionKind::Conditional { when_true, when_false, .. } => {
                let one = self.alternative(node.with(*when_true), env, context)?;
                let other = self.alternative(node.with(*when_false), env, context)?;
                return self.either(one, other);
            }
            ExpressionKind::Narrowed { value, guards } => {
                return self.guarded_value(node.with(*value), guards, env);
            }
            ExpressionKind::Unsupported(what) => return Err(untyped(what)),
        };
        Ok(ty.into())
    }

    pub(super) fn map_value(
        &mut self,
        node: Node<ExpressionId>,
        env: Env,
        context: Context,
        map: impl Fn(&mut Self, TypeId) -> Result<TypeId>,
    ) -> Result<Typed> {
        let typed = self.type_in_context(node, env, context)?;
        Ok(Typed { exact: map(self, typed.exact)?, widened: map(self, typed.widened)? })
    }

    /// One of two values. Without strict checks a `null` alone is `any`, but beside another value it adds nothing.
    pub(super) fn alternative(
        &mut self,
        node: Node<ExpressionId>,
        env: Env,
        context: Context,
    ) -> Result<Typed> {
        let is_nullish =
            matches!(self.program.get(node).kind, ExpressionKind::Null | ExpressionKind::Undefined);
        self.type_in_context(node, env, if is_nullish { Context::CONST } else { context })
    }

    pub(super) fn either(&mut self, one: Typed, other: Typed) -> Result<Typed> {
        let exact = self.literal_union(&[one.exact, other.exact])?;
        // A literal does not widen beside a declared type that has it too.
        let mut widened = [one.widened, other.widened];
        for (result, (it, beside)) in widened.iter_mut().zip([(one, other), (other, one)]) {
            if it.exact != it.widened && self.bare_members(beside.widened)?.contains(&it.exact) {
                *result = it.exact;
            }
        }
        let widens = widened != [one.exact, other.exact];
        Ok(Typed { exact, widened: if widens { self.literal_union(&widened)? } else { exact } })
    }

    /// A default stands in for `undefined` alone.
    fn defaulted(
        &mut self,
        value: Node<ExpressionId>,
        default: Node<ExpressionId>,
        env: Env,
    ) -> Result<Typed> {
        let defined = self
            .map_value(value, env, Context::default(), |this, ty| this.without(ty, &[TypeId::UNDEFINED]))?;
        let default = self.type_in_context(default, env, Context::of(Some(defined.exact)))?;
        if self.is_assignable(default.exact, defined.exact)? {
            Ok(defined)
        } else {
            self.either(defined, default)
        }
    }

    fn identifier(&mut self, scope: Node<ScopeId>, name: &Name, span: Span) -> Result<Typed> {
        if name == "globalThis" {
            return self.global(GLOBAL_SCOPE, Vec::new()).map(Typed::from);
        }
        let symbol = self.names.resolve(scope, std::slice::from_ref(name), Meaning::Value, span)?;
        let typed = self.value(symbol)?;
        let declaration = self.names.declarations(symbol)[0];
        let written = self.program.get(declaration);
        match written.kind {
            DeclarationKind::Variable(variable)
                if declaration.with(written.scope) == scope
                    && self.is_narrowed_by_initializer(variable, typed)?
                    && self.names.is_initialized_at(declaration, span) =>
            {
                self.as_initialized(declaration.with(variable), typed, Env::EMPTY)
            }
            _ => Ok(typed),
        }
    }

    pub(crate) fn is_named(&self, node: Node<ExpressionId>, wanted: &str) -> bool {
        matches!(&self.program.get(node).kind, ExpressionKind::Identifier { name, .. } if name == wanted)
    }

    fn makes_symbol(&self, callee: Node<ExpressionId>) -> bool {
        match &self.program.get(callee).kind {
            ExpressionKind::Member { object, name, .. } => {
                name == "for" && self.is_named(callee.with(*object), "Symbol")
            }
            _ => self.is_named(callee, "Symbol"),
        }
    }

    /// One link of a chain of accesses and calls. The program compiles, so an operand that may be nullish stands in
    /// an optional chain or has been checked.
    fn chained(
        &mut self,
        node: Node<ExpressionId>,
        operand: ExpressionId,
        env: Env,
        link: impl FnOnce(&mut Self, TypeId) -> Result<Typed>,
    ) -> Result<Typed> {
        let ty = self.type_of_expression(node.with(operand), env)?.exact;
        let solid = self.non_nullable(ty)?;
        let typed = link(self, solid)?;
        let may_stop = solid != ty && self.is_in_optional_chain(node);
        Ok(Typed {
            exact: self.or_undefined(typed.exact, may_stop),
            widened: self.or_undefined(typed.widened, may_stop),
        })
    }

    fn is_in_optional_chain(&self, mut node: Node<ExpressionId>) -> bool {
        loop {
            node.id = match &self.program.get(node).kind {
                ExpressionKind::Member { optional: true, .. }
                | ExpressionKind::Index { optional: true, .. } => return true,
                ExpressionKind::Member { object, .. } | ExpressionKind::Index { object, .. } => *object,
                ExpressionKind::Call(call) if call.optional => return true,
                ExpressionKind::Call(call) => call.callee,
                _ => return false,
            };
        }
    }

    fn template_value(
        &mut self,
        values: Node<&[ExpressionId]>,
        texts: &[Name],
        env: Env,
        context: Context,
    ) -> Result<Typed> {
        let is_wanted = context.is_const || self.keeps_literal(TypeId::STRING, context)?;
        let mut types = Vec::with_capacity(values.id.len());
        for &value in values.id {
            let typed = |this: &mut Self| this.type_of_expression(values.with(value), env);
            let typed = if is_wanted { Some(typed(self)?) } else { self.attempt(typed)? };
            types.push(typed.map_or(TypeId::STRING, |typed| typed.exact));
        }
        let is_constant = self.all(&types, |this, ty| Ok(this.view(ty)?.is_unit()))?;
        let exact = if is_wanted || is_constant { self.template(texts, &types)? } else { TypeId::STRING };
        Ok(Typed { exact, widened: TypeId::STRING })
    }
}

pub(crate) fn untyped(what: &str) -> Diagnostic {
    error(format!("cannot tell the type of {what}"))
        .help("write the type on the variable, the property or the function")
}

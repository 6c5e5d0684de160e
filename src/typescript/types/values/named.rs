//! The types of named values: variables, functions, classes, enums and namespaces.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contextual::Context;
use super::expressions::untyped;
use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::names::{Meaning, Symbol};
use crate::typescript::program::{FileId, Node};
use crate::typescript::syntax::{
    DeclarationId, DeclarationKind, ExpressionId, ExpressionKind, ImportType, Member, MemberKind, Span,
    Variable,
};
use crate::typescript::types::environment::Env;
use crate::typescript::types::objects::signatures::{Role, Signature};
use crate::typescript::types::{Evaluator, Shape, Type, TypeId};

/// The library's name for `typeof globalThis`.
pub const GLOBAL_SCOPE: &str = "__GlobalScope";

/// The type of a value. A literal keeps its exact type in a constant, and widens where it can be changed.
#[derive(Clone, Copy)]
pub(crate) struct Typed {
    pub exact: TypeId,
    pub widened: TypeId,
}

impl From<TypeId> for Typed {
    fn from(ty: TypeId) -> Self {
        Self { exact: ty, widened: ty }
    }
}

#[derive(Default)]
pub(crate) struct Values {
    /// `None` while it is being worked out.
    pub expressions: FxHashMap<(Node<ExpressionId>, Env, Context), Option<Typed>>,
    /// The calls whose arguments leave a type argument for the context to decide.
    pub contextual_calls: FxHashSet<(Node<ExpressionId>, Env)>,
    /// The types of the object literals that no variable, property or function has taken yet.
    pub fresh: FxHashSet<TypeId>,
    /// The types of the object literals that a variable holds or a function returns. They relate as declared types do.
    pub declared: FxHashSet<TypeId>,
    /// The global variables whose types are being worked out for `typeof globalThis`.
    pending_globals: Vec<Symbol>,
    pub enum_members: FxHashMap<Node<DeclarationId>, TypeId>,
}

impl Evaluator<'_> {
    pub fn type_of_value(&mut self, symbol: Symbol) -> Result<TypeId> {
        Ok(self.value(symbol)?.exact)
    }

    pub(crate) fn value(&mut self, symbol: Symbol) -> Result<Typed> {
        let declarations = self.names.declarations(symbol);
        let is_function =
            |&it: &Node<DeclarationId>| matches!(self.program.get(it).kind, DeclarationKind::Function(_));
        let first = declarations[0];
        match self.program.get(first).kind {
            DeclarationKind::Variable(variable) => self.variable(first.with(variable), Env::EMPTY),
            DeclarationKind::EnumMember { parent, .. } => {
                let widened =
                    self.intern(Type::Enum(self.names.symbol_of(first.with(parent), Meaning::Type)));
                Ok(Typed { exact: self.enum_member(first)?, widened })
            }
            _ if declarations.iter().all(is_function) => {
                Ok(self.intern(Type::Function(self.overloads(symbol).into())).into())
            }
            _ => Ok(self.intern(Type::Statics { symbol, outer: Env::EMPTY }).into()),
        }
    }

    pub(crate) fn overloads(&self, symbol: Symbol) -> Vec<Signature> {
        let signature = |&declaration: &Node<DeclarationId>| match self.program.get(declaration).kind {
            DeclarationKind::Function(id) => {
                Some(Signature::written(declaration.with(id), Env::EMPTY, Role::Function))
            }
            _ => None,
        };
        self.names.declarations(symbol).iter().filter_map(signature).collect()
    }

    pub(crate) fn variable(&mut self, variable: Node<Variable>, env: Env) -> Result<Typed> {
        let typed = match (variable.id.annotation, variable.id.initializer) {
            (Some(annotation), _) => self.eval(variable.with(annotation), env)?.into(),
            (None, Some(value)) if variable.id.is_const => {
                self.type_of_expression(variable.with(value), env)?
            }
            (None, Some(value)) => self.type_of_expression(variable.with(value), env)?.widened.into(),
            (None, None) => TypeId::ANY.into(),
        };
        Ok(Typed { exact: self.declared_from(typed.exact), widened: self.declared_from(typed.widened) })
    }

    /// A variable in a function's body.
    pub(super) fn local(&mut self, variable: Node<Variable>, env: Env) -> Result<Typed> {
        let evolves =
            variable.id.initializer.is_none_or(|value| match &self.program.get(variable.with(value)).kind {
                ExpressionKind::Array(elements) => elements.is_empty(),
                kind => {
                    !variable.id.is_const && matches!(kind, ExpressionKind::Null | ExpressionKind::Undefined)
                }
            });
        if evolves && variable.id.annotation.is_none() {
            return Err(untyped("a variable that gets its type from later statements"));
        }
        let declared = self.variable(variable, env)?;
        if self.is_narrowed_by_initializer(variable.id, declared)? {
            return self.as_initialized(variable, declared, env);
        }
        Ok(declared)
    }

    /// Further down in its own scope, a constant with a declared union type is known to hold what it was given.
    pub(super) fn is_narrowed_by_initializer(&mut self, variable: Variable, declared: Typed) -> Result<bool> {
        Ok(matches!(variable, Variable { is_const: true, annotation: Some(_), initializer: Some(_), .. })
            && self.members_of(declared.exact)?.len() > 1)
    }

    pub(super) fn as_initialized(
        &mut self,
        variable: Node<Variable>,
        declared: Typed,
        env: Env,
    ) -> Result<Typed> {
        let Some(value) = variable.id.initializer else { return Ok(declared) };
        let context = Context::of(Some(declared.exact));
        let narrowed = self.attempt(|this| {
            let given = this.type_in_context(variable.with(value), env, context)?.exact;
            let givens = this.members_of(given)?;
            let kept = this.filter(declared.exact, |this, member| {
                this.any(&givens, |this, given| this.is_assignable(given, member))
            })?;
            Ok(if this.is_assignable(given, kept)? { kept } else { declared.exact })
        })?;
        let Some(exact) = narrowed.filter(|&ty| ty != TypeId::NEVER) else { return Ok(declared) };
        Ok(Typed {
            exact,
            widened: if matches!(exact, TypeId::TRUE | TypeId::FALSE) { TypeId::BOOLEAN } else { exact },
        })
    }

    /// `typeof import("…").a.b`: names as far as they go, then properties.
    pub(crate) fn imported_value(&mut self, file: FileId, import: &ImportType, span: Span) -> Result<TypeId> {
        let (first, rest) = import.path.split_at(import.path.len().min(1));
        let symbol = self.names.import(file, &import.specifier, first, Meaning::Value, span)?;
        let value = self.value(symbol)?;
        Ok(rest.iter().try_fold(value, |value, name| self.member_value(value.exact, name))?.exact)
    }

    /// `value.name`. A namespace is asked for that name alone, so that nothing depends on its other exports.
    pub(super) fn member_value(&mut self, object: TypeId, name: &str) -> Result<Typed> {
        let member = match self.view(object)? {
            Type::Statics { symbol, .. } => self.names.member(symbol, name, Meaning::Value),
            Type::Instance { symbol, .. } if self.is_library(symbol, GLOBAL_SCOPE) => {
                let global = self.names.global(name, Meaning::Value);
                Some(global.ok_or_else(|| error(format!("cannot find the global value `{name}`")))?)
            }
            _ => None,
        };
        if let Some(member) = member {
            return self.value(member);
        }
        let key = self.string(name);
        let typed = self.element_value(object, key)?;
        // A `readonly` field keeps the literal that it starts with, but a copy of it widens.
        let member = self.property(object, name)?.and_then(|property| property.members.first().copied());
        let is_fresh = member.is_some_and(|member| match self.program.get(member) {
            written @ Member {
                kind: MemberKind::Property { annotation: None, initializer: Some(value) },
                ..
            } => {
                written.is_field
                    && matches!(self.program.get(member.with(*value)).kind, ExpressionKind::Literal(_))
            }
            _ => false,
        });
        Ok(Typed {
            widened: self.primitive_of(typed.exact).filter(|_| is_fresh).unwrap_or(typed.widened),
            ..typed
        })
    }

    /// The type of the global `var` called `key`, if `object` is `typeof globalThis`.
    /// A variable whose own type asks for it is not there.
    pub(crate) fn global_variable(&mut self, object: TypeId, key: TypeId) -> Result<Option<TypeId>> {
        if !self.is_global_scope(object) {
            return Ok(None);
        }
        let Type::StringLiteral(name) = self.get(key) else { return Ok(None) };
        let Some(symbol) = self.names.global(name, Meaning::Value) else { return Ok(None) };
        let is_property = match self.program.get(self.names.declarations(symbol)[0]).kind {
            DeclarationKind::Variable(variable) => variable.is_var,
            // The library's functions stand in for those of a browser, which packages test for.
            DeclarationKind::Function(_) | DeclarationKind::Namespace { .. } => {
                !self.names.is_library(symbol)
            }
            _ => false,
        };
        if !is_property || self.values.pending_globals.contains(&symbol) {
            return Ok(None);
        }
        self.values.pending_globals.push(symbol);
        let ty =
            self.unless_cyclic(|this| this.type_of_value(symbol).and_then(|ty| this.bare(ty).map(|_| ty)));
        self.values.pending_globals.pop();
        ty
    }

    fn is_global_scope(&self, ty: TypeId) -> bool {
        let bare = self.get(self.facts(ty).bare.unwrap_or(ty));
        matches!(*bare, Type::Instance { symbol, .. } if self.is_library(symbol, GLOBAL_SCOPE))
    }

    /// The members of `source`, to be compared with `wanted`. Those of `typeof globalThis` are only looked up by name.
    pub(crate) fn shape_for(&mut self, source: TypeId, wanted: &Shape) -> Result<Rc<Shape>> {
        let mut shape = self.shape(source)?;
        if self.is_global_scope(source) {
            for &key in wanted.properties.keys() {
                if let Some(ty) = self.global_variable(source, key)? {
                    let ty = self.ready(ty);
                    Rc::make_mut(&mut shape).properties.insert(key, self.new_property(key, ty));
                }
            }
        }
        Ok(shape)
    }

    pub(super) fn element_value(&mut self, object: TypeId, key: TypeId) -> Result<Typed> {
        let object = self.constraint(object)?;
        let mut ty = self.indexed_access(object, key)?;
        if ty.is_none() {
            let prototype = self.global("Object", Vec::new())?;
            ty = self.indexed_access(prototype, key)?;
        }
        let ty = ty.ok_or_else(|| self.missing_property(object, key))?;
        Ok(self.trim_sugar(ty, u8::MAX)?.into())
    }

    /// `value<A, B>`: the signatures that take these type arguments, with them bound.
    pub(crate) fn with_type_arguments(&mut self, ty: TypeId, arguments: &[TypeId]) -> Result<TypeId> {
        if arguments.is_empty() {
            return Ok(ty);
        }
        let shape = self.shape(ty)?;
        let mut signatures = Vec::new();
        for signature in shape.calls.iter().chain(&shape.constructs) {
            if self.takes_type_arguments(signature, arguments.len()) {
                signatures.push(self.with_arguments(signature, arguments)?.0);
            }
        }
        Ok(self.intern(Type::Function(signatures.into())))
    }
}

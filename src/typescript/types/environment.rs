//! Environments: what the type parameters in scope stand for.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Evaluator, TypeId};
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    Member, MemberKind, SignatureId, Summary, TypeKind, TypeNodeId, TypeParameterId,
};

/// An interned chain of bindings. Scopes are lexical, so all its binders are in the file of the node it goes with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Env(u32);

impl Env {
    pub(super) const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binder {
    Parameter(TypeParameterId),
    This,
    /// The type that a callback's parameter gets from its context.
    Argument(SignatureId, u32),
    /// The type that a callback's context expects it to return.
    Expected(SignatureId),
    /// Bound, to no type of note, for a function that keeps the literal type of what it returns.
    KeepsLiteral(SignatureId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Binding {
    rest: Env,
    binder: Binder,
    ty: TypeId,
    /// Whether this binding or an earlier one holds a generic type.
    is_open: bool,
}

#[derive(Default)]
pub(super) struct Environments {
    bindings: IndexSet<Binding, FxBuildHasher>,
    /// `None` for a node that may use anything in scope.
    mentions: FxHashMap<Node<TypeNodeId>, Option<Rc<[Binder]>>>,
}

impl Environments {
    fn last(&self, env: Env) -> Option<Binding> {
        env.0.checked_sub(1).map(|index| self.bindings[index as usize])
    }

    fn bindings(&self, env: Env) -> impl Iterator<Item = Binding> {
        std::iter::successors(self.last(env), |binding| self.last(binding.rest))
    }

    pub(super) fn lookup(&self, env: Env, binder: Binder) -> Option<TypeId> {
        self.bindings(env).find(|binding| binding.binder == binder).map(|binding| binding.ty)
    }

    pub(super) fn types(&self, env: Env) -> impl Iterator<Item = TypeId> {
        self.bindings(env).map(|binding| binding.ty)
    }

    pub(super) fn binds_type_parameter(&self, env: Env) -> bool {
        self.bindings(env).any(|binding| matches!(binding.binder, Binder::Parameter(_)))
    }

    pub(super) fn is_type_argument(&self, env: Env, ty: TypeId) -> bool {
        self.bindings(env).any(|binding| matches!(binding.binder, Binder::Parameter(_)) && binding.ty == ty)
    }

    pub(super) fn is_open(&self, env: Env) -> bool {
        self.last(env).is_some_and(|binding| binding.is_open)
    }

    /// `env` without its last `count` bindings.
    pub(super) fn before(&self, env: Env, count: usize) -> Env {
        self.bindings(env).take(count).last().map_or(env, |binding| binding.rest)
    }
}

impl Evaluator<'_> {
    pub(super) fn bind(&mut self, rest: Env, binder: Binder, ty: TypeId) -> Env {
        let is_open = self.facts(ty).is_open || self.environments.is_open(rest);
        Env(self.environments.bindings.insert_full(Binding { rest, binder, ty, is_open }).0 as u32 + 1)
    }

    pub(super) fn bind_all(&mut self, env: Env, parameters: &[TypeParameterId], types: &[TypeId]) -> Env {
        parameters.iter().zip(types).fold(env, |env, (&id, &ty)| self.bind(env, Binder::Parameter(id), ty))
    }

    /// `env` as it is at a declaration in a function's body, where `parameters` are the type parameters in scope.
    pub(super) fn at_declaration(&mut self, env: Env, parameters: &[TypeParameterId]) -> Env {
        let kept = self.environments.bindings(env).filter(|binding| match binding.binder {
            Binder::Parameter(id) => parameters.contains(&id),
            Binder::This => false,
            _ => true,
        });
        let kept: Vec<_> = kept.collect();
        kept.iter().rev().fold(Env::EMPTY, |env, binding| self.bind(env, binding.binder, binding.ty))
    }

    /// The part of `env` that `node` uses. A type is known by its node and this, so that a recursive instantiation
    /// comes back to a type that it has seen.
    pub(super) fn capture(&mut self, node: Node<TypeNodeId>, env: Env) -> Env {
        if env == Env::EMPTY || !self.program.get(node).is_open {
            return Env::EMPTY;
        }
        let Some(binders) = self.mentions(node) else { return env };
        binders.iter().fold(Env::EMPTY, |captured, &binder| match self.environments.lookup(env, binder) {
            Some(ty) => self.bind(captured, binder, ty),
            None => captured,
        })
    }

    pub(super) fn mentions(&mut self, node: Node<TypeNodeId>) -> Option<Rc<[Binder]>> {
        let summary = self.program.summary(node.file);
        let find = || {
            let mut search = Search::new(summary);
            search.pending.push(node.id);
            search.finish().map(Rc::from)
        };
        self.environments.mentions.entry(node).or_insert_with(find).clone()
    }
}

/// Whether the type of `member` may depend on the `this` type.
pub(super) fn uses_this(summary: &Summary, member: &Member) -> bool {
    let mut search = Search::new(summary);
    search.member(member);
    search.finish().is_none_or(|binders| binders.contains(&Binder::This))
}

/// A walk over written types that collects the binders they mention.
struct Search<'s> {
    summary: &'s Summary,
    pending: Vec<TypeNodeId>,
    /// Set on meeting an expression, which is not looked into.
    is_unbounded: bool,
}

impl<'s> Search<'s> {
    fn new(summary: &'s Summary) -> Self {
        Self { summary, pending: Vec::new(), is_unbounded: false }
    }

    fn finish(mut self) -> Option<Vec<Binder>> {
        let mut binders = Vec::new();
        while let Some(id) = self.pending.pop() {
            if let Some(binder) = self.visit(id)
                && !binders.contains(&binder)
            {
                binders.push(binder);
            }
        }
        (!self.is_unbounded).then_some(binders)
    }

    fn add(&mut self, nodes: impl IntoIterator<Item = TypeNodeId>) {
        self.pending.extend(nodes.into_iter().filter(|&id| self.summary[id].is_open));
    }

    fn visit(&mut self, id: TypeNodeId) -> Option<Binder> {
        let summary = self.summary;
        match &summary[id].kind {
            TypeKind::Parameter(id) | TypeKind::Infer(id) => return Some(Binder::Parameter(*id)),
            TypeKind::This => return Some(Binder::This),
            TypeKind::Query { .. } | TypeKind::Local(_) => self.is_unbounded = true,
            TypeKind::Reference { arguments: types, .. }
            | TypeKind::Union(types)
            | TypeKind::Intersection(types)
            | TypeKind::Template { types, .. } => self.add(types.iter().copied()),
            TypeKind::Import(import) => self.add(import.arguments.iter().copied()),
            TypeKind::Array(ty) | TypeKind::KeyOf(ty) | TypeKind::Readonly(ty) => self.add([*ty]),
            TypeKind::Tuple(elements) => self.add(elements.iter().map(|element| element.ty)),
            TypeKind::Object(members) => members.iter().for_each(|&id| self.member(&summary[id])),
            TypeKind::Function(signature) | TypeKind::Constructor { signature, .. } => {
                self.signature(*signature)
            }
            TypeKind::IndexedAccess { object, index } => self.add([*object, *index]),
            TypeKind::Conditional(it) => {
                self.add([it.check, it.extends, it.when_true, it.when_false]);
                self.add(it.inferred.iter().filter_map(|&id| summary[id].constraint));
            }
            TypeKind::Mapped(mapped) => {
                self.add([Some(mapped.keys), mapped.rename, mapped.value].into_iter().flatten());
                // `[P in K]` takes its modifiers from the `T` of `K extends keyof T`.
                if let TypeKind::Parameter(keys) = summary[mapped.keys].kind {
                    self.add(
                        summary[keys].constraint.filter(|&it| matches!(summary[it].kind, TypeKind::KeyOf(_))),
                    );
                }
            }
            TypeKind::Predicate { ty, .. } => self.add(*ty),
            TypeKind::Keyword(_)
            | TypeKind::Literal(_)
            | TypeKind::UniqueSymbol
            | TypeKind::Unsupported(_) => {}
        }
        None
    }

    fn member(&mut self, member: &Member) {
        match member.kind {
            MemberKind::Property { annotation: None, initializer: Some(_) } | MemberKind::Spread(_) => {
                self.is_unbounded = true;
            }
            MemberKind::Property { annotation, .. } => self.add(annotation),
            MemberKind::Index { key, value } => self.add([key, value]),
            MemberKind::Method(signature)
            | MemberKind::Getter(signature)
            | MemberKind::Setter(signature)
            | MemberKind::Call(signature)
            | MemberKind::Construct(signature) => self.signature(signature),
        }
    }

    fn signature(&mut self, id: SignatureId) {
        let summary = self.summary;
        let signature = &summary[id];
        self.is_unbounded |= signature.body.is_some();
        self.add(signature.this.into_iter().chain(signature.returns));
        self.add(signature.parameters.iter().filter_map(|parameter| parameter.annotation));
        for &id in &signature.type_parameters {
            self.add(summary[id].constraint.into_iter().chain(summary[id].default));
        }
    }
}

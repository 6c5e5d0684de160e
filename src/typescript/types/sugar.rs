//! Lazy evaluation, which lets types refer to themselves.
//!
//! An alias is expanded only when the type under it is needed (see "sugar" and "bare" in `model`), and the type of a
//! member is held in a slot until it is first read.

use std::rc::Rc;

use super::budget::MAX_ALIAS_CHAIN;
use super::environment::Env;
use super::{Evaluator, Lazy, Type, TypeId};
use crate::diagnostic::{Diagnostic, Result};
use crate::typescript::names::Symbol;
use crate::typescript::program::Node;
use crate::typescript::syntax::{DeclarationKind, Keyword, TypeKind, TypeNodeId};

type Work = Rc<dyn Fn(&mut Evaluator<'_>) -> Result<TypeId>>;

pub(super) enum Slot {
    Pending(Work),
    Running,
    Done(TypeId),
}

impl Evaluator<'_> {
    /// The type under one layer of sugar, or `None` if it is bare.
    pub fn step(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        if !self.get(ty).is_sugar() {
            return Ok(None);
        }
        self.nested(|this| this.expand(ty)).map(Some)
    }

    /// The bare type, without intersections that no value can have.
    pub fn resolve(&mut self, ty: TypeId) -> Result<TypeId> {
        let bare = self.bare(ty)?;
        self.reduce(bare)
    }

    pub(super) fn bare(&mut self, ty: TypeId) -> Result<TypeId> {
        match self.facts(ty).bare {
            Some(bare) => Ok(bare),
            None => self.nested(|this| this.peel(ty)),
        }
    }

    pub(super) fn view(&mut self, ty: TypeId) -> Result<Type> {
        let bare = self.bare(ty)?;
        Ok(self.get(bare).clone())
    }

    /// A loop, so that an alias that recurses in tail position takes no stack.
    fn peel(&mut self, ty: TypeId) -> Result<TypeId> {
        let mut chain = Vec::new();
        let mut current = ty;
        let result = loop {
            if let Some(bare) = self.facts(current).bare {
                break Ok(bare);
            }
            if self.facts(current).is_peeling {
                let what = self.subject(current);
                break Err(self.cycle(&what));
            }
            if chain.len() == MAX_ALIAS_CHAIN {
                let what = self.subject(current);
                break Err(self.runaway(format!("{what} expands without end")));
            }
            self.facts_mut(current).is_peeling = true;
            chain.push(current);
            match self.expand(current) {
                Ok(next) => current = next,
                Err(error) => break Err(error),
            }
        };
        for link in chain {
            let facts = self.facts_mut(link);
            facts.is_peeling = false;
            facts.bare = result.as_ref().ok().copied();
        }
        result.map_err(|error| self.place_at_site(error, ty))
    }

    /// How a message names a type that cannot be looked into.
    pub(super) fn subject(&self, ty: TypeId) -> String {
        match self.get(ty) {
            Type::Alias { symbol, .. } | Type::Instance { symbol, .. } => {
                format!("the type `{}`", self.names.name(*symbol))
            }
            _ => "this type".to_owned(),
        }
    }

    /// Where `ty` is first written.
    pub fn written_at(&self, ty: TypeId) -> Option<Node<TypeNodeId>> {
        self.facts(ty).site
    }

    pub(super) fn place_at_site(&self, error: Diagnostic, ty: TypeId) -> Diagnostic {
        match self.facts(ty).site {
            Some(site) => self.place(error, site.file, self.program.get(site).span),
            None => error,
        }
    }

    fn expand(&mut self, ty: TypeId) -> Result<TypeId> {
        if let Some(step) = self.facts(ty).step {
            return Ok(step);
        }
        let step = match self.get(ty).clone() {
            Type::Alias { symbol, arguments } => self.alias_body(symbol, &arguments),
            Type::Enum(symbol) => self.enum_members(symbol),
            Type::Choice(members) => self.union(&members),
            Type::Picked { ty, .. } => Ok(ty),
            Type::Deferred { node, env } => self.eval(node, env),
            Type::Inferred { schema, side } => self.side_of_expression(schema, side),
            _ => Ok(ty),
        };
        let step = step.map_err(|error| self.place_at_site(error, ty))?;
        Ok(*self.facts_mut(ty).step.get_or_insert(step))
    }

    fn alias_body(&mut self, symbol: Symbol, arguments: &[TypeId]) -> Result<TypeId> {
        for &declaration in self.names.declarations(symbol).iter() {
            if let DeclarationKind::Alias { type_parameters, ty } = &self.program.get(declaration).kind {
                let body = declaration.with(*ty);
                if let (TypeKind::Keyword(Keyword::Intrinsic), &[argument]) =
                    (&self.program.get(body).kind, arguments)
                {
                    return self.intrinsic(self.names.name(symbol), argument);
                }
                let env = self.bind_all(Env::EMPTY, type_parameters, arguments);
                return self.eval(body, env);
            }
        }
        let first = self.names.declarations(symbol)[0];
        match self.program.get(first).kind {
            DeclarationKind::Variable(variable) => self.constant_body(first.with(variable), arguments),
            _ => Ok(TypeId::UNKNOWN),
        }
    }

    pub(super) fn sugar_depth(&self, ty: &Type) -> u8 {
        match ty {
            Type::Alias { arguments: types, .. } | Type::Choice(types) => {
                types.iter().map(|&ty| self.facts(ty).sugar_depth.saturating_add(1)).max().unwrap_or(0)
            }
            Type::Picked { ty, .. } => self.facts(*ty).sugar_depth,
            _ => 0,
        }
    }

    /// Peels sugar until it nests no deeper than `depth`. Sugar that piled up in the arguments of a recursive type
    /// would make each level look new, though it is the same type.
    pub(super) fn trim_sugar(&mut self, mut ty: TypeId, depth: u8) -> Result<TypeId> {
        loop {
            if let Type::Picked { ty: inner, .. } = *self.get(ty) {
                ty = inner;
            } else if self.facts(ty).sugar_depth > depth
                && self.unless_cyclic(|this| this.bare(ty))?.is_some()
            {
                ty = self.expand(ty)?;
            } else {
                return Ok(ty);
            }
        }
    }

    pub(super) fn lazy(&mut self, work: impl Fn(&mut Evaluator<'_>) -> Result<TypeId> + 'static) -> Lazy {
        self.slot(Slot::Pending(Rc::new(work)))
    }

    pub(super) fn ready(&mut self, ty: TypeId) -> Lazy {
        self.slot(Slot::Done(ty))
    }

    fn slot(&mut self, slot: Slot) -> Lazy {
        self.slots.push(slot);
        Lazy(self.slots.len() as u32 - 1)
    }

    pub fn force(&mut self, lazy: Lazy) -> Result<TypeId> {
        let index = lazy.0 as usize;
        if let Slot::Done(ty) = self.slots[index] {
            return Ok(ty);
        }
        let Slot::Pending(work) = std::mem::replace(&mut self.slots[index], Slot::Running) else {
            return Err(self.cycle("the type of this member"));
        };
        let result = self.nested(|this| work(this));
        self.slots[index] = result.as_ref().map_or(Slot::Pending(work), |&ty| Slot::Done(ty));
        result
    }

    pub(super) fn force_all(&mut self, slots: &[Lazy]) -> Result<Vec<TypeId>> {
        slots.iter().map(|&slot| self.force(slot)).collect()
    }
}

//! Conditional types: `Check extends Pattern ? WhenTrue : WhenFalse`.

use super::tags::MIN_INDEXED_MEMBERS;
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{Conditional, Keyword, TypeKind, TypeNodeId};
use crate::typescript::types::environment::{Binder, Env};
use crate::typescript::types::inference::candidates::Inference;
use crate::typescript::types::{Evaluator, Generic, Type, TypeId};

impl Evaluator<'_> {
    pub(crate) fn conditional(
        &mut self,
        node: Node<TypeNodeId>,
        written: &Conditional,
        env: Env,
    ) -> Result<TypeId> {
        let check = self.eval(node.with(written.check), env)?;
        let Some(parameter) = self.written_parameter(node.with(written.check)) else {
            return self.decide(node, written, env, check);
        };
        // A naked type parameter distributes over a union.
        let (mut whole, mut members) = (check, self.alternatives(check)?);
        // Where the members that fail are dropped, only those with the right tag need be tested.
        if members.len() >= MIN_INDEXED_MEMBERS
            && matches!(
                self.program.get(node.with(written.when_false)).kind,
                TypeKind::Keyword(Keyword::Never)
            )
            && written.inferred.is_empty()
            && self
                .mentions(node.with(written.extends))
                .is_some_and(|it| !it.contains(&Binder::Parameter(parameter)))
            && let pattern = self.eval(node.with(written.extends), env)?
            && let Some(tagged) = self.members_with_tag(check, &members, pattern)?
        {
            (whole, members) = (self.choice(tagged.clone()), tagged.into());
        }
        self.map_members(whole, &members, |this, member| {
            let env =
                if member == check { env } else { this.bind(env, Binder::Parameter(parameter), member) };
            this.decide(node, written, env, member)
        })
    }

    fn decide(
        &mut self,
        node: Node<TypeNodeId>,
        written: &Conditional,
        env: Env,
        check: TypeId,
    ) -> Result<TypeId> {
        if self.is_undecided(node.with(written.check), check)? {
            return Ok(self.deferred_conditional(node, env));
        }
        let matched =
            if written.inferred.is_empty() { env } else { self.match_pattern(node, written, env, check)? };
        let pattern = self.eval(node.with(written.extends), matched)?;
        if self.is_undecided(node.with(written.extends), pattern)? {
            return Ok(self.deferred_conditional(node, env));
        }
        let accepts_all = matches!(self.bare(pattern)?, TypeId::ANY | TypeId::UNKNOWN);
        if !accepts_all && self.bare(check)? == TypeId::ANY {
            let when_true = self.eval(node.with(written.when_true), matched)?;
            let when_false = self.eval(node.with(written.when_false), env)?;
            return Ok(self.choice(vec![when_true, when_false]));
        }
        if accepts_all || self.is_assignable(check, pattern)? {
            self.eval(node.with(written.when_true), matched)
        } else {
            self.eval(node.with(written.when_false), env)
        }
    }

    /// Whether one side waits for a type argument. `[T] extends [U]` waits as `T extends U` does.
    fn is_undecided(&mut self, node: Node<TypeNodeId>, ty: TypeId) -> Result<bool> {
        if !self.facts(ty).is_open {
            return Ok(false);
        }
        if let (TypeKind::Tuple(_), Some(list)) = (&self.program.get(node).kind, self.list(ty)?) {
            let elements: Vec<_> = list.elements.iter().map(|element| element.ty).collect();
            return self.any(&elements, Self::is_generic);
        }
        self.is_generic(ty)
    }

    fn deferred_conditional(&mut self, node: Node<TypeNodeId>, env: Env) -> TypeId {
        let env = self.capture(node, env);
        self.intern(Type::Generic(Generic::Conditional { node, env }))
    }

    /// Binds each `infer` to what it matches in `check`.
    fn match_pattern(
        &mut self,
        node: Node<TypeNodeId>,
        written: &Conditional,
        env: Env,
        check: TypeId,
    ) -> Result<Env> {
        let outer = self.capture(node.with(written.extends), env);
        let (generic, parameters) = self.bind_generic_within(node.with(&written.inferred[..]), outer, env);
        let pattern = self.eval(node.with(written.extends), generic)?;
        let mut inference = Inference::new(&parameters);
        self.infer(&mut inference, check, pattern)?;
        let mut types = Vec::with_capacity(parameters.len());
        for found in &inference.found {
            types.push(match (&found.covariant[..], &found.contravariant[..]) {
                ([], []) => None,
                ([], candidates) => Some(self.intersection(candidates)?),
                (candidates, _) => Some(self.subtype_union(candidates)?),
            });
        }
        let mut matched = env;
        for ((&id, parameter), ty) in written.inferred.iter().zip(parameters).zip(types) {
            // What fails its constraint is replaced by the constraint, which `check` then fails in turn.
            let constraint = match self.program.get(node.with(id)).constraint {
                Some(constraint) => self.eval(node.with(constraint), matched)?,
                None => self.constraint(parameter)?,
            };
            let ty = match ty {
                Some(ty) if self.facts(constraint).is_open || self.is_assignable(ty, constraint)? => {
                    self.trim_sugar(ty, u8::MAX)?
                }
                _ if self.facts(constraint).is_open => TypeId::UNKNOWN,
                _ => constraint,
            };
            matched = self.bind(matched, Binder::Parameter(id), ty);
        }
        Ok(matched)
    }

    /// The check, the pattern and the two branches of a conditional type that waits for a type argument.
    pub(crate) fn conditional_parts(&mut self, node: Node<TypeNodeId>, env: Env) -> Result<[TypeId; 4]> {
        let TypeKind::Conditional(written) = &self.program.get(node).kind else {
            return Ok([TypeId::UNKNOWN; 4]);
        };
        // Its `infer`s are the same types in every instantiation, so that two instantiations can be compared.
        let (env, _) = self.bind_generic_within(node.with(&written.inferred[..]), Env::EMPTY, env);
        let mut parts = [TypeId::UNKNOWN; 4];
        for (part, id) in
            parts.iter_mut().zip([written.check, written.extends, written.when_true, written.when_false])
        {
            *part = self.eval(node.with(id), env)?;
        }
        Ok(parts)
    }
}

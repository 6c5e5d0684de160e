//! Generic types, such as `T`, `keyof T` and `T[K]`, which cannot be evaluated until `T` is known, and their constraints.

use rustc_hash::{FxHashMap, FxHashSet};

use super::environment::Env;
use super::{ElementKind, Evaluator, Generic, Marker, Type, TypeId};
use crate::diagnostic::Result;
use crate::typescript::names::Symbol;
use crate::typescript::program::Node;
use crate::typescript::syntax::{TypeKind, TypeNodeId, TypeParameterId};

/// How many constraints may lead one to the next. The compiler stops at the same number.
const MAX_CONSTRAINT_CHAIN: usize = 50;

/// For each [`Generic::Parameter`] that has one.
pub(super) type Constraints = FxHashMap<TypeId, Constraint>;

#[derive(Clone, Copy)]
pub(super) enum Constraint {
    Written(Node<TypeNodeId>, Env),
    Known(TypeId),
}

impl Evaluator<'_> {
    /// Binds type parameters to types that stand for themselves.
    pub(super) fn bind_generic(
        &mut self,
        parameters: Node<&[TypeParameterId]>,
        env: Env,
    ) -> (Env, Vec<TypeId>) {
        self.bind_generic_within(parameters, env, env)
    }

    /// As [`Self::bind_generic`], with the types known by `outer`, so that they are shared more widely.
    pub(super) fn bind_generic_within(
        &mut self,
        parameters: Node<&[TypeParameterId]>,
        outer: Env,
        env: Env,
    ) -> (Env, Vec<TypeId>) {
        let generic = |&id| Type::Generic(Generic::Parameter { node: parameters.with(id), outer });
        let types: Vec<_> = parameters.id.iter().map(|id| self.intern(generic(id))).collect();
        let env = self.bind_all(env, parameters.id, &types);
        for (&id, &ty) in parameters.id.iter().zip(&types) {
            if let Some(constraint) = self.program.get(parameters.with(id)).constraint {
                self.constraints.insert(ty, Constraint::Written(parameters.with(constraint), env));
            }
        }
        (env, types)
    }

    /// In `Box<infer T>`, `T` takes the constraint of the parameter that it is given for.
    pub(super) fn imply_constraints(
        &mut self,
        symbol: Symbol,
        at: Node<TypeNodeId>,
        written: &[TypeNodeId],
        arguments: &[TypeId],
    ) {
        for (position, (&id, &argument)) in written.iter().zip(arguments).enumerate() {
            if self.is_unmatched_infer(at.with(id), argument)
                && let Some(list) = self.type_parameter_lists(symbol).first()
                && let Some(&parameter) = list.id.get(position)
                && let Some(constraint) = self.program.get(list.with(parameter)).constraint
            {
                let env = self.bind_all(Env::EMPTY, list.id, arguments);
                self.constraints.entry(argument).or_insert(Constraint::Written(list.with(constraint), env));
            }
        }
    }

    /// In a template an `infer` is a string, and after `...` it is an array.
    pub(super) fn imply_constraint(&mut self, node: Node<TypeNodeId>, ty: TypeId, constraint: TypeId) {
        if self.is_unmatched_infer(node, ty) {
            self.constraints.entry(ty).or_insert(Constraint::Known(constraint));
        }
    }

    fn is_unmatched_infer(&self, node: Node<TypeNodeId>, ty: TypeId) -> bool {
        match (&self.program.get(node).kind, self.get(ty)) {
            (TypeKind::Infer(id), Type::Generic(Generic::Parameter { node: parameter, .. })) => {
                node.with(*id) == *parameter
            }
            _ => false,
        }
    }

    pub(super) fn holds_generic(&self, ty: &Type) -> bool {
        let is_open = |ty: &TypeId| self.facts(*ty).is_open;
        match ty {
            Type::Generic(_) => true,
            Type::Alias { arguments: types, .. }
            | Type::Choice(types)
            | Type::Template { holes: types, .. }
            | Type::Union(types)
            | Type::Intersection(types) => types.iter().any(is_open),
            Type::Picked { ty, .. } | Type::Cased { ty, .. } | Type::Array { element: ty, .. } => is_open(ty),
            Type::Tuple { elements, .. } => elements.iter().any(|element| is_open(&element.ty)),
            Type::Instance { arguments, outer, .. } => {
                arguments.iter().any(is_open) || self.environments.is_open(*outer)
            }
            Type::Deferred { env, .. } | Type::Object { env, .. } | Type::Statics { outer: env, .. } => {
                self.environments.is_open(*env)
            }
            Type::Function(signatures) => signatures.iter().any(|it| self.environments.is_open(it.env)),
            _ => false,
        }
    }

    /// Whether its keys, or which conditions it meets, depend on a type argument. `Box<T>` is not generic.
    pub(super) fn is_generic(&mut self, ty: TypeId) -> Result<bool> {
        if !self.facts(ty).is_open {
            return Ok(false);
        }
        match self.view(ty)? {
            Type::Generic(_) => Ok(true),
            Type::Union(types) | Type::Intersection(types) | Type::Template { holes: types, .. } => {
                self.any(&types, Self::is_generic)
            }
            Type::Cased { ty, .. } => self.is_generic(ty),
            Type::Tuple { elements, .. } => {
                Ok(elements.iter().any(|element| element.kind == ElementKind::Variadic))
            }
            _ => Ok(false),
        }
    }

    /// The narrowest type that is not generic and that `ty` is known to be assignable to.
    pub fn constraint(&mut self, mut ty: TypeId) -> Result<TypeId> {
        for _ in 0..MAX_CONSTRAINT_CHAIN {
            if !self.facts(ty).is_open {
                return Ok(ty);
            }
            ty = match self.view(ty)? {
                Type::Generic(generic) => self.next_constraint(ty, generic)?,
                Type::Union(members) if self.is_generic(ty)? => {
                    let members = self.constraints_of(&members)?;
                    return self.union(&members);
                }
                Type::Intersection(parts) if self.is_generic(ty)? => {
                    let parts = self.constraints_of(&parts)?;
                    return self.intersection(&parts);
                }
                Type::Tuple { elements, readonly } if self.is_generic(ty)? => {
                    let mut elements = elements.to_vec();
                    for element in elements.iter_mut().filter(|it| it.kind == ElementKind::Variadic) {
                        let bound = self.nested(|this| this.constraint(element.ty))?;
                        element.ty =
                            if self.list(bound)?.is_some() { bound } else { self.array(TypeId::UNKNOWN) };
                    }
                    return self.tuple(elements, readonly);
                }
                _ => return Ok(ty),
            };
        }
        Ok(TypeId::UNKNOWN)
    }

    fn constraints_of(&mut self, types: &[TypeId]) -> Result<Vec<TypeId>> {
        types.iter().map(|&ty| self.nested(|this| this.constraint(ty))).collect()
    }

    /// One step towards [`Self::constraint`]. The result may be generic too.
    pub(super) fn next_constraint(&mut self, ty: TypeId, generic: Generic) -> Result<TypeId> {
        Ok(match generic {
            Generic::Parameter { .. } => {
                let ty = self.bare(ty)?;
                match self.constraints.get(&ty) {
                    Some(&Constraint::Written(node, env)) => self.eval(node, env)?,
                    Some(&Constraint::Known(ty)) => ty,
                    None => TypeId::UNKNOWN,
                }
            }
            Generic::Marker(Marker::Narrow) => self.intern(Type::Generic(Generic::Marker(Marker::Wide))),
            Generic::Marker(_) => TypeId::UNKNOWN,
            Generic::KeyOf(_) => self.any_key(),
            Generic::NoInfer(ty) => ty,
            Generic::Mapped { .. } => TypeId::EMPTY_OBJECT,
            Generic::Index { object, index } => {
                let bounds = self.constraints_of(&[object, index])?;
                let ty = if self.any(&bounds, Self::is_generic)? {
                    None
                } else {
                    self.indexed_access(bounds[0], bounds[1])?
                };
                ty.unwrap_or(TypeId::UNKNOWN)
            }
            // The union of its branches would be narrower, but they may recurse without end.
            Generic::Conditional { .. } => TypeId::UNKNOWN,
        })
    }

    /// The type parameters that `types` mention at any depth.
    pub(super) fn parameters_in(&self, mut types: Vec<TypeId>) -> Vec<TypeId> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(ty) = types.pop() {
            if !self.facts(ty).is_open || !seen.insert(ty) {
                continue;
            }
            match self.get(ty) {
                Type::Generic(Generic::Parameter { .. }) => found.push(ty),
                Type::Alias { arguments: inner, .. }
                | Type::Instance { arguments: inner, .. }
                | Type::Choice(inner)
                | Type::Template { holes: inner, .. }
                | Type::Union(inner)
                | Type::Intersection(inner) => types.extend(inner.iter()),
                Type::Picked { ty, .. }
                | Type::Cased { ty, .. }
                | Type::Array { element: ty, .. }
                | Type::Generic(Generic::KeyOf(ty) | Generic::NoInfer(ty)) => types.push(*ty),
                Type::Generic(Generic::Index { object, index }) => types.extend([object, index]),
                Type::Tuple { elements, .. } => types.extend(elements.iter().map(|element| element.ty)),
                Type::Deferred { env, .. }
                | Type::Object { env, .. }
                | Type::Generic(Generic::Conditional { env, .. } | Generic::Mapped { env, .. }) => {
                    types.extend(self.environments.types(*env))
                }
                Type::Function(signatures) => {
                    types.extend(signatures.iter().flat_map(|it| self.environments.types(it.env)))
                }
                _ => {}
            }
        }
        found
    }

    /// A generic `object[index]` in simpler terms: `(A & B)[K]` is `A[K] & B[K]`, and a mapped type gives its template.
    pub(super) fn simplified_access(&mut self, object: TypeId, index: TypeId) -> Result<Option<TypeId>> {
        let each = |this: &mut Self, objects: &[TypeId]| {
            objects
                .iter()
                .map(|&object| this.indexed_access(object, index))
                .collect::<Result<Option<Vec<_>>>>()
        };
        match self.view(object)? {
            Type::Generic(Generic::Mapped { node, env })
                if self.mapped_syntax(node).is_some_and(|it| it.rename.is_none()) =>
            {
                self.mapped_template(node, env, index).map(Some)
            }
            Type::Union(members) => each(self, &members)?.map(|types| self.union(&types)).transpose(),
            Type::Intersection(parts) => {
                each(self, &parts)?.map(|types| self.intersection(&types)).transpose()
            }
            _ => Ok(None),
        }
    }

    pub(super) fn no_infer(&mut self, ty: TypeId) -> TypeId {
        if self.facts(ty).is_open { self.intern(Type::Generic(Generic::NoInfer(ty))) } else { ty }
    }
}

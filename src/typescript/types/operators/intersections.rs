//! Intersections: distribution over unions, and reduction to `never`.

use rustc_hash::FxHashSet;

use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{TypeKind, TypeNodeId, Visibility};
use crate::typescript::types::environment::Env;
use crate::typescript::types::{Evaluator, Type, TypeId, Types};

impl Evaluator<'_> {
    pub(crate) fn written_intersection(
        &mut self,
        at: Node<TypeNodeId>,
        ids: &[TypeNodeId],
        env: Env,
    ) -> Result<TypeId> {
        let mut members = self.eval_all(at, ids, env)?;
        // Beside a mapped type the compiler drops a written `{}` at once, so `null` still passes through both.
        if let Some(empty) = ids.iter().position(
            |&id| matches!(&self.program.get(at.with(id)).kind, TypeKind::Object(it) if it.is_empty()),
        ) && ids.iter().any(|&id| self.is_written_mapped(at.with(id)))
        {
            members.remove(empty);
        }
        // `string & {}` is how literals are kept beside `string` in a union, so the compiler leaves it alone.
        if let [other, TypeId::EMPTY_OBJECT] | [TypeId::EMPTY_OBJECT, other] = members[..]
            && !self.program.get(at).is_open
            && matches!(self.view(other)?, Type::String | Type::Number | Type::BigInt | Type::Template { .. })
        {
            return Ok(self.intern(Type::Intersection(members.into())));
        }
        self.intersection(&members)
    }

    /// Whether it is a mapped type, or names an alias of one.
    fn is_written_mapped(&mut self, node: Node<TypeNodeId>) -> bool {
        let body = match self.program.get(node).kind {
            TypeKind::Reference { .. } => {
                self.referent(node).ok().and_then(|symbol| self.alias_syntax(symbol))
            }
            _ => Some(node),
        };
        body.is_some_and(|body| self.mapped_syntax(body).is_some())
    }

    pub(crate) fn intersection(&mut self, members: &[TypeId]) -> Result<TypeId> {
        let Some((&first, rest)) = members.split_first() else { return Ok(TypeId::UNKNOWN) };
        rest.iter().try_fold(first, |left, &right| self.intersect(left, right))
    }

    fn intersect(&mut self, left: TypeId, right: TypeId) -> Result<TypeId> {
        match (self.bare(left)?, self.bare(right)?) {
            (TypeId::NEVER, _) | (_, TypeId::NEVER) => return Ok(TypeId::NEVER),
            (TypeId::ANY, _) | (_, TypeId::ANY) => return Ok(TypeId::ANY),
            (TypeId::UNKNOWN, _) => return Ok(right),
            (_, TypeId::UNKNOWN) => return Ok(left),
            (one, other) if one == other => return Ok(left),
            _ => {}
        }
        let (lefts, rights) = (self.members_of(left)?, self.members_of(right)?);
        match (&*lefts, &*rights) {
            (_, &[right]) => {
                return self.map_members(left, &lefts, |this, left| this.intersect_pair(left, right));
            }
            (&[left], _) => {
                return self.map_members(right, &rights, |this, right| this.intersect_pair(left, right));
            }
            _ => {}
        }
        // Two different unit types have no value in common, so large unions of keys need no cross product.
        let (mut units, mut others) = (FxHashSet::default(), Vec::new());
        for &member in rights.iter() {
            let bare = self.bare(member)?;
            if self.get(bare).is_unit() {
                units.insert(bare);
            } else {
                others.push(member);
            }
        }
        self.allow_combinations([lefts.len(), others.len()])?;
        self.map_members(left, &lefts, |this, left| {
            let bare = this.bare(left)?;
            if units.contains(&bare) {
                return Ok(left);
            }
            let partners = if this.get(bare).is_unit() { &others[..] } else { &rights[..] };
            this.spend(partners.len())?;
            let pairs =
                partners.iter().map(|&right| this.intersect_pair(left, right)).collect::<Result<_>>()?;
            Ok(this.choice(pairs))
        })
    }

    /// The members of an intersection, or else the type itself.
    pub(crate) fn parts_of(&mut self, ty: TypeId) -> Result<Types> {
        Ok(match self.view(ty)? {
            Type::Intersection(parts) => parts,
            _ => [ty].into(),
        })
    }

    /// The intersection of two types that are not unions.
    fn intersect_pair(&mut self, left: TypeId, right: TypeId) -> Result<TypeId> {
        let (lefts, rights) = (self.parts_of(left)?, self.parts_of(right)?);
        let mut parts = lefts.to_vec();
        self.spend(lefts.len() * rights.len() / 8)?;
        'adding: for &part in rights.iter() {
            let added = self.bare(part)?;
            let mut index = 0;
            while let Some(&present) = parts.get(index) {
                let present = self.bare(present)?;
                if self.covers(added, present)? {
                    continue 'adding;
                } else if self.covers(present, added)? {
                    parts.remove(index);
                } else if self.are_disjoint(present, added) || self.are_disjoint(added, present) {
                    return Ok(TypeId::NEVER);
                } else {
                    index += 1;
                }
            }
            parts.push(part);
        }
        Ok(match &parts[..] {
            parts if parts == &*lefts => left,
            parts if parts == &*rights => right,
            &[only] => only,
            _ => self.intern(Type::Intersection(parts.into())),
        })
    }

    /// Whether `wide` adds nothing to an intersection that holds `narrow`.
    fn covers(&mut self, wide: TypeId, narrow: TypeId) -> Result<bool> {
        Ok(match (self.get(wide), self.get(narrow)) {
            _ if wide == narrow => true,
            (Type::Void, Type::Undefined) => true,
            (Type::EmptyObject, other) => {
                other.is_object() || *other == Type::NonPrimitive || self.primitive_of(narrow).is_some()
            }
            (
                Type::Template { .. } | Type::Cased { .. },
                Type::StringLiteral(_) | Type::EnumMember { .. },
            ) => self.is_assignable(narrow, wide)?,
            (other, Type::Null | Type::Undefined) if !self.strict_null_checks => {
                other.is_object() && wide != TypeId::EMPTY_OBJECT
            }
            _ => self.primitive_of(narrow) == Some(wide),
        })
    }

    /// Whether no value has both bare types, given that neither covers the other. The caller asks in both orders.
    fn are_disjoint(&self, one: TypeId, other: TypeId) -> bool {
        let domain = |ty| match ty {
            TypeId::UNDEFINED | TypeId::VOID => Some(TypeId::VOID),
            TypeId::NULL | TypeId::NON_PRIMITIVE => Some(ty),
            _ => self.primitive_of(ty),
        };
        match (self.get(one), self.get(other)) {
            (Type::Null | Type::Undefined, other) if other.is_object() => true,
            (
                Type::StringLiteral(_) | Type::EnumMember { .. },
                Type::Template { .. } | Type::Cased { .. },
            ) => !self.facts(other).is_open,
            (one, other) if one.is_unit() && other.is_unit() => true,
            _ => matches!((domain(one), domain(other)), (Some(one), Some(other)) if one != other),
        }
    }

    /// Drops the intersections whose discriminants conflict. This needs the types of properties, so it is not done
    /// when an intersection is made.
    pub(crate) fn reduce(&mut self, ty: TypeId) -> Result<TypeId> {
        let (Type::Union(members) | Type::Intersection(members)) = self.get(ty) else { return Ok(ty) };
        if let Some(reduced) = self.facts(ty).reduced {
            return Ok(reduced);
        }
        let members = members.clone();
        let reduced = if matches!(self.get(ty), Type::Union(_)) {
            let mut kept = Vec::with_capacity(members.len());
            for &member in members.iter() {
                if self.resolve(member)? != TypeId::NEVER {
                    kept.push(member);
                }
            }
            let union = if kept.len() == members.len() { ty } else { self.union_of_distinct(kept) };
            self.bare(union)?
        } else {
            // A property may lead back here, and then sees the intersection as it is.
            self.facts_mut(ty).reduced = Some(ty);
            let conflict = self.nested(|this| this.attempt(|this| this.has_conflict(&members)));
            if conflict? == Some(true) { TypeId::NEVER } else { ty }
        };
        self.facts_mut(ty).reduced = Some(reduced);
        Ok(reduced)
    }

    fn has_conflict(&mut self, parts: &[TypeId]) -> Result<bool> {
        let mut shapes = Vec::with_capacity(parts.len());
        for &part in parts {
            if self.view(part)?.is_object() {
                shapes.push(self.shape(part)?);
            }
        }
        for (index, shape) in shapes.iter().enumerate() {
            for (key, property) in shape.properties.iter().filter(|(_, it)| !it.optional && !it.is_method) {
                let others = shapes.iter().enumerate().filter(|&(other, _)| other != index);
                let others: Vec<_> = others.filter_map(|(_, other)| other.properties.get(key)).collect();
                if others.is_empty() {
                    continue;
                }
                if property.visibility == Visibility::Private
                    && others.iter().any(|it| it.members != property.members)
                {
                    return Ok(true);
                }
                let conflicts = self.attempt(|this| {
                    let types = others
                        .iter()
                        .chain([&property])
                        .map(|it| this.read(it))
                        .collect::<Result<Vec<_>>>()?;
                    this.discriminants_conflict(&types)
                })?;
                if conflicts == Some(true) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn discriminants_conflict(&mut self, types: &[TypeId]) -> Result<bool> {
        if self.any(types, |this, ty| Ok(this.bare(ty)? == TypeId::NEVER))?
            || !self.any(types, Self::is_discriminant)?
        {
            return Ok(false);
        }
        let common = self.intersection(types)?;
        Ok(self.bare(common)? == TypeId::NEVER)
    }

    /// Whether it is made of unit types, or is a pattern.
    pub(crate) fn is_discriminant(&mut self, ty: TypeId) -> Result<bool> {
        let members = self.bare_members(ty)?;
        Ok(match members[..] {
            [only] if matches!(self.get(only), Type::Template { .. }) => true,
            _ => members.iter().all(|&member| self.get(member).is_unit()),
        })
    }
}

//! Unions: flattening, absorption, and going over their members without losing names.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::diagnostic::Result;
use crate::typescript::types::{Evaluator, Type, TypeId, Types};

/// Above this many distinct object types, a union is not searched for subtypes: the search is quadratic.
const MAX_SUBTYPE_SEARCH: usize = 64;

impl Evaluator<'_> {
    /// A union that is not looked into until it is needed.
    pub fn choice(&mut self, mut members: Vec<TypeId>) -> TypeId {
        members.retain(|&member| member != TypeId::NEVER);
        match members[..] {
            [] => TypeId::NEVER,
            [first, ref rest @ ..] if rest.iter().all(|&member| member == first) => first,
            _ => self.intern(Type::Choice(members.into())),
        }
    }

    pub(crate) fn union(&mut self, members: &[TypeId]) -> Result<TypeId> {
        // The other members need not be looked into, which matters where one of them leads back here.
        if members.contains(&TypeId::ANY) {
            return Ok(TypeId::ANY);
        }
        // From the bare type to the first sugar that it came with.
        let mut found = IndexMap::with_capacity_and_hasher(members.len(), FxBuildHasher);
        for &member in members {
            let bare = self.bare(member)?;
            if let Type::Union(inner) = self.get(bare).clone() {
                self.spend(inner.len() / 4)?;
                for &member in inner.iter() {
                    let bare = self.bare(member)?;
                    self.note_member(&mut found, bare, member);
                }
            } else if bare != TypeId::NEVER {
                self.note_member(&mut found, bare, member);
            }
        }
        if let Some(&top) = found.get(&TypeId::ANY).or(found.get(&TypeId::UNKNOWN)) {
            return Ok(top);
        }
        if !self.strict_null_checks {
            for nullish in [TypeId::UNDEFINED, TypeId::NULL] {
                if found.len() > 1 {
                    found.shift_remove(&nullish);
                }
            }
        }
        // A primitive that absorbs a literal has to take it, whatever the JSDoc of its alias says.
        for primitive in [TypeId::STRING, TypeId::NUMBER] {
            if found.get(&primitive).is_some_and(|&member| member != primitive)
                && found.keys().any(|&it| it != primitive && self.primitive_of(it) == Some(primitive))
            {
                found[&primitive] = primitive;
            }
        }
        let is_pattern = |ty: &TypeId| matches!(self.get(*ty), Type::Template { .. } | Type::Cased { .. });
        let patterns: Vec<_> = found.keys().copied().filter(is_pattern).collect();
        let mut kept = Vec::with_capacity(found.len());
        for (&bare, &member) in &found {
            let primitive = self.primitive_of(bare).filter(|&primitive| primitive != bare);
            let is_absorbed = primitive.is_some_and(|primitive| found.contains_key(&primitive))
                || (matches!(self.get(bare), Type::StringLiteral(_))
                    && self.any(&patterns, |this, pattern| this.is_assignable(bare, pattern))?);
            if !is_absorbed {
                kept.push(member);
            }
        }
        Ok(self.union_of_distinct(kept))
    }

    /// Two aliases of one primitive or array may limit it in different ways, so neither stands for both.
    fn note_member(&self, found: &mut IndexMap<TypeId, TypeId, FxBuildHasher>, bare: TypeId, member: TypeId) {
        let first = found.entry(bare).or_insert(member);
        if *first != member && self.get(bare).takes_limits() {
            *first = bare;
        }
    }

    pub(super) fn union_of_distinct(&mut self, members: Vec<TypeId>) -> TypeId {
        match members[..] {
            [] => TypeId::NEVER,
            [only] => only,
            [TypeId::TRUE, TypeId::FALSE] => TypeId::BOOLEAN,
            _ => self.intern(Type::Union(members.into())),
        }
    }

    /// The primitive that a bare type is, or is a part of.
    pub(crate) fn primitive_of(&self, ty: TypeId) -> Option<TypeId> {
        match self.get(ty) {
            Type::String | Type::StringLiteral(_) | Type::Template { .. } | Type::Cased { .. } => {
                Some(TypeId::STRING)
            }
            Type::Number | Type::NumberLiteral(_) => Some(TypeId::NUMBER),
            Type::BigInt | Type::BigIntLiteral(_) => Some(TypeId::BIGINT),
            Type::BooleanLiteral(_) => Some(TypeId::BOOLEAN),
            Type::Symbol | Type::UniqueSymbol { .. } => Some(TypeId::SYMBOL),
            Type::EnumMember { value, .. } => self.primitive_of(*value),
            _ => None,
        }
    }

    /// A union without the object types that others in it cover, as the compiler makes for inferred types.
    pub(crate) fn subtype_union(&mut self, members: &[TypeId]) -> Result<TypeId> {
        if let [only] = *members {
            return Ok(only);
        }
        let union = self.union(members)?;
        let (mut kept, mut objects) = (Vec::new(), Vec::new());
        for &member in self.members_of(union)?.iter() {
            if self.view(member)?.is_object() && objects.len() < MAX_SUBTYPE_SEARCH {
                if self.any(&objects, |this, other| this.is_covered_by(member, other))? {
                    continue;
                }
                for other in objects.clone() {
                    if self.is_covered_by(other, member)? {
                        objects.retain(|&it| it != other);
                        kept.retain(|&it| it != other);
                    }
                }
                objects.push(member);
            }
            kept.push(member);
        }
        if objects.contains(&TypeId::EMPTY_OBJECT) {
            kept.retain(|&member| {
                self.facts(member).bare.is_none_or(|bare| self.primitive_of(bare).is_none())
            });
        }
        Ok(self.union_of_distinct(kept))
    }

    /// Whether `target` makes `source` redundant in an inferred union. Of two classes, one must derive from the other.
    fn is_covered_by(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        if let (Some(class), Some(base)) = (self.class_of(source)?, self.class_of(target)?)
            && class != base
            && self
                .find_base(source, &|it| matches!(it, Type::Instance { symbol, .. } if *symbol == base))?
                .is_none()
        {
            return Ok(false);
        }
        self.is_strict_subtype(source, target)
    }

    /// The members of the reduced type, with their sugar: itself if it is no union, and none if it is `never`.
    pub fn alternatives(&mut self, ty: TypeId) -> Result<Types> {
        let resolved = self.resolve(ty)?;
        let is_same = resolved == self.bare(ty)?;
        self.members_of(if is_same { ty } else { resolved })
    }

    /// As [`Self::alternatives`], but impossible intersections are not looked for.
    pub(crate) fn members_of(&mut self, ty: TypeId) -> Result<Types> {
        let bare = self.bare(ty)?;
        Ok(match self.get(bare) {
            Type::Union(members) => members.clone(),
            Type::Never => Rc::new([]),
            _ => Rc::new([ty]),
        })
    }

    pub(crate) fn bare_members(&mut self, ty: TypeId) -> Result<Vec<TypeId>> {
        self.members_of(ty)?.iter().map(|&member| self.bare(member)).collect()
    }

    /// The union of what `map` gives for each of `members`, which are those of `ty`. If it only drops some, the named
    /// unions that stay whole keep their names.
    pub(crate) fn map_members(
        &mut self,
        ty: TypeId,
        members: &[TypeId],
        mut map: impl FnMut(&mut Self, TypeId) -> Result<TypeId>,
    ) -> Result<TypeId> {
        self.spend(members.len())?;
        let results = members.iter().map(|&member| map(self, member)).collect::<Result<Vec<_>>>()?;
        let only_drops =
            members.iter().zip(&results).all(|(member, result)| [*member, TypeId::NEVER].contains(result));
        if !only_drops || members.len() < 2 {
            return Ok(self.choice(results));
        }
        let kept = results.iter().map(|&result| self.bare(result)).collect::<Result<_>>()?;
        self.retain(ty, &kept)
    }

    fn retain(&mut self, ty: TypeId, kept: &FxHashSet<TypeId>) -> Result<TypeId> {
        let members = self.bare_members(ty)?;
        // A literal that its primitive absorbed stays with it.
        let is_kept = |&&member: &&TypeId| {
            kept.contains(&member)
                || self.primitive_of(member).is_some_and(|primitive| kept.contains(&primitive))
        };
        match members.iter().filter(is_kept).count() {
            0 => return Ok(TypeId::NEVER),
            count if count == members.len() => return Ok(ty),
            _ => {}
        }
        self.nested(|this| match this.get(ty).clone() {
            Type::Choice(members) | Type::Union(members) => {
                let members =
                    members.iter().map(|&member| this.retain(member, kept)).collect::<Result<_>>()?;
                Ok(this.choice(members))
            }
            _ => {
                let next = this.step(ty)?.unwrap_or(TypeId::NEVER);
                this.retain(next, kept)
            }
        })
    }

    /// Keeps the members whose bare types pass `test`.
    pub(crate) fn filter(
        &mut self,
        ty: TypeId,
        mut test: impl FnMut(&mut Self, TypeId) -> Result<bool>,
    ) -> Result<TypeId> {
        let members = self.members_of(ty)?;
        self.map_members(ty, &members, |this, member| {
            let bare = this.bare(member)?;
            Ok(if test(this, bare)? { member } else { TypeId::NEVER })
        })
    }

    pub fn without(&mut self, ty: TypeId, unwanted: &[TypeId]) -> Result<TypeId> {
        self.filter(ty, |_, member| Ok(!unwanted.contains(&member)))
    }

    pub(crate) fn non_nullable(&mut self, ty: TypeId) -> Result<TypeId> {
        self.without(ty, &[TypeId::UNDEFINED, TypeId::NULL, TypeId::VOID])
    }

    /// The type of a value that is known to be neither `null` nor `undefined`. For `unknown` that is `{}`.
    pub(crate) fn present(&mut self, ty: TypeId) -> Result<TypeId> {
        if self.strict_null_checks && self.bare(ty)? == TypeId::UNKNOWN {
            Ok(TypeId::EMPTY_OBJECT)
        } else {
            self.non_nullable(ty)
        }
    }

    /// What reading an optional property, element or parameter gives.
    pub(crate) fn or_undefined(&mut self, ty: TypeId, is_optional: bool) -> TypeId {
        if is_optional && self.strict_null_checks { self.choice(vec![ty, TypeId::UNDEFINED]) } else { ty }
    }

    /// Undoes [`Self::or_undefined`] without evaluating anything.
    pub(super) fn without_implied_undefined(&self, ty: TypeId) -> TypeId {
        match self.get(ty) {
            Type::Choice(members) if members[1..] == [TypeId::UNDEFINED] => members[0],
            _ => ty,
        }
    }

    pub(crate) fn any(
        &mut self,
        types: &[TypeId],
        mut test: impl FnMut(&mut Self, TypeId) -> Result<bool>,
    ) -> Result<bool> {
        for &ty in types {
            if test(self, ty)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(crate) fn all(
        &mut self,
        types: &[TypeId],
        mut test: impl FnMut(&mut Self, TypeId) -> Result<bool>,
    ) -> Result<bool> {
        Ok(!self.any(types, |this, ty| Ok(!test(this, ty)?))?)
    }
}

//! Finds the members of a large union by their tag.
//!
//! `{ [K in Event["kind"]]: Extract<Event, { kind: K }> }` would otherwise test every member for every key.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Result;
use crate::typescript::types::{Evaluator, Type, TypeId};

/// Smaller unions are searched member by member.
pub(super) const MIN_INDEXED_MEMBERS: usize = 256;

/// By the bare union and the key of a property.
pub(crate) type TagIndexes = FxHashMap<(TypeId, TypeId), Rc<TagIndex>>;

/// Positions in a union, by the literal that one property has there.
#[derive(Default)]
pub(crate) struct TagIndex {
    tagged: FxHashMap<TypeId, Vec<usize>>,
    /// The members in which it is not one literal.
    untagged: Vec<usize>,
}

impl Evaluator<'_> {
    /// Those of `members`, the alternatives of `union`, that may be assignable to `pattern`. `None` if `pattern` has no tag.
    pub(super) fn members_with_tag(
        &mut self,
        union: TypeId,
        members: &[TypeId],
        pattern: TypeId,
    ) -> Result<Option<Vec<TypeId>>> {
        if self.facts(union).is_open
            || self.facts(pattern).is_open
            || !matches!(self.view(pattern)?, Type::Object { .. })
        {
            return Ok(None);
        }
        for (&key, property) in self.shape(pattern)?.properties.iter().filter(|(_, it)| !it.optional) {
            let wanted = self.force(property.ty)?;
            let Some(tag) = self.tag_value(wanted)? else { continue };
            let index = self.tag_index(union, members, key)?;
            let mut positions =
                [index.tagged.get(&tag).map_or(&[][..], Vec::as_slice), &index.untagged].concat();
            positions.sort_unstable();
            return Ok(Some(positions.into_iter().map(|position| members[position]).collect()));
        }
        Ok(None)
    }

    fn tag_index(&mut self, union: TypeId, members: &[TypeId], key: TypeId) -> Result<Rc<TagIndex>> {
        let union = self.bare(union)?;
        if let Some(index) = self.tag_indexes.get(&(union, key)) {
            return Ok(index.clone());
        }
        let mut index = TagIndex::default();
        for (position, &member) in members.iter().enumerate() {
            let tag = self.attempt(|this| match this.shape(member)?.properties.get(&key) {
                Some(property) => this.force(property.ty).and_then(|ty| this.tag_value(ty)),
                None => Ok(None),
            })?;
            match tag.flatten() {
                Some(tag) => index.tagged.entry(tag).or_default().push(position),
                None => index.untagged.push(position),
            }
        }
        Ok(self.tag_indexes.entry((union, key)).or_insert(Rc::new(index)).clone())
    }

    /// The literal that `ty` is, or that it holds as the member of an enum.
    fn tag_value(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        Ok(self.unit_value(ty)?.filter(|&value| value != TypeId::NULL))
    }
}

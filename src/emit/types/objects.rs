//! Writes merged objects in terms of the named ones that they include, so that no shape is repeated.
//!
//! `allOf: [Base, {…}]` should read as `Base & {…}` or `extends Base`. But an intersection takes the keys of all its
//! parts, where `allOf` keeps a closed object closed. So a base is used only if the result equals the merged shape.

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::branches::Branch;
use super::build::Builder;
use super::model::{Member, Object, Type, TypeId, Uncompared};
use super::shapes::{Alternatives, Base, Field, Shape};
use crate::emit::names::is_object_method;
use crate::schema::analysis::Term;
use crate::schema::{SchemaId, Types};

/// A closed object names at most this many keys of its neighbours in a union, to refuse them.
const MAX_FOREIGN_KEYS: usize = 6;

/// An object as the named types that it extends, and its remaining members.
struct Parts<'g> {
    bases: Vec<SchemaId>,
    rest: Object<'g>,
    /// Whether an interface can extend the bases: none is nullable, and none has a member that is restated.
    extends: bool,
    /// Whether `rest` is needed even if it is empty, to keep a base's `null` out.
    excludes_null: bool,
}

impl<'g> Builder<'g> {
    /// The union of the objects of `branches`.
    pub fn objects(
        &mut self,
        branches: &[&Branch<'g>],
        trunk: Option<&Branch<'g>>,
        declared: Option<SchemaId>,
    ) -> TypeId {
        let is_possible = |shape: &Shape| {
            shape.fields.values().all(|field| !field.is_required || !field.alternatives.is_empty())
        };
        let shapes = branches.iter().map(|&branch| (branch, self.solver.shape(branch, true)));
        let mut shapes: Vec<_> = shapes.filter(|(_, shape)| is_possible(shape)).collect();
        self.forbid_keys_of_other_branches(&mut shapes);
        // A parent may be the union of its children, but one object in a cycle cannot build on another.
        let is_in_cycle =
            declared.is_some_and(|id| self.solver.survey.is_on_cycle(id) && self.base(id).is_some());
        let shared = trunk.filter(|_| shapes.len() > 1).map(|trunk| (trunk, self.solver.shape(trunk, false)));
        let shared = shared.filter(|(trunk, shape)| {
            let is_in_bases = |(branch, _): &(&Branch, _)| {
                let own = &branch.expanded_names[trunk.expanded_names.len()..];
                let includes_trunk =
                    |base: Rc<Base>| trunk.atoms.iter().all(|&atom| base.includes.contains(&Term::Is(atom)));
                own.iter().any(|&id| self.base(id).is_some_and(includes_trunk))
            };
            !shape.fields.is_empty() && !shapes.iter().all(is_in_bases)
        });
        let Some((trunk, mut shared)) = shared else {
            let each = shapes.iter().map(|(branch, shape)| {
                let parts = self.factor(shape, branch, &branch.expanded_names, None, is_in_cycle);
                self.assemble(parts, true)
            });
            let each: Vec<_> = each.collect();
            return self.types.union(each);
        };

        if !shapes.iter().all(|(_, shape)| keeps_other_keys(shape, &shared)) {
            shared.others.clear();
        }
        let mut tails = Vec::new();
        for (branch, shape) in &shapes {
            tails.push(self.factor(
                shape,
                branch,
                &branch.expanded_names[trunk.expanded_names.len()..],
                Some(&shared),
                is_in_cycle,
            ));
        }
        // If one branch is just the shared part, it already includes every branch that only narrows that part.
        let only_narrows =
            |tail: &Parts| {
                tail.bases.is_empty()
                    && tail.rest.members.iter().all(|member| {
                        shared.fields.contains_key(&member.key) || member.value == TypeId::NEVER
                    })
            };
        if let Some(position) = tails.iter().position(|tail| tail.bases.is_empty() && tail.rest.is_empty()) {
            let bare = tails.remove(position);
            tails.retain(|tail| !only_narrows(tail) || !tail.rest.indexes.is_empty());
            tails.extend((!tails.is_empty()).then_some(bare));
        }
        let is_like_first = |tail: &Parts| tail.bases.is_empty() && tail.rest == tails[0].rest;
        if let [(branch, shape), ..] = &shapes[..]
            && tails.len() == shapes.len()
            && tails.iter().all(is_like_first)
        {
            let whole = self.factor(shape, branch, &branch.expanded_names, None, is_in_cycle);
            return self.assemble(whole, true);
        }
        let head = self.factor(&shared, trunk, &trunk.expanded_names, None, is_in_cycle);
        let mut parts = vec![self.assemble(head, true)];
        if !tails.is_empty() {
            let tails: Vec<_> = tails.into_iter().map(|tail| self.assemble(tail, false)).collect();
            parts.push(self.types.union(tails));
        }
        self.types.intersection(parts)
    }

    /// In a union without a tag, TypeScript lets one member have the keys of another. `key?: never` forbids that.
    fn forbid_keys_of_other_branches(&mut self, shapes: &mut [(&Branch<'g>, Shape<'g>)]) {
        let [(_, first), _, ..] = &*shapes else { return };
        let is_tag = |key: &Cow<str>| {
            shapes.iter().all(|(_, shape)| match shape.fields.get(key) {
                Some(Field { alternatives, is_required: true, .. }) => alternatives
                    .iter()
                    .flatten()
                    .any(|&term| self.solver.analysis.domain(term).types.is_empty()),
                _ => false,
            })
        };
        // Objects that only the option closes may have each other's keys.
        if !self.solver.options.additional_properties || first.fields.keys().any(is_tag) {
            return;
        }
        let keys: IndexSet<_, FxBuildHasher> =
            shapes.iter().flat_map(|(_, shape)| shape.fields.keys().cloned()).collect();
        for (_, shape) in
            shapes.iter_mut().filter(|(_, shape)| shape.others.is_empty() && !shape.fields.is_empty())
        {
            if keys.len() - shape.fields.len() <= MAX_FOREIGN_KEYS {
                for key in &keys {
                    shape.fields.entry(key.clone()).or_default();
                }
            }
        }
    }

    fn base(&mut self, id: SchemaId) -> Option<Rc<Base<'g>>> {
        if let Some(known) = self.bases.get(&id) {
            return known.clone();
        }
        let branches = <[Branch; 1]>::try_from(self.solver.expand(&[], Some(id)).branches);
        let base = branches.ok().and_then(|[branch]| {
            let is_object =
                branch.domain.types - Types::NULL == Types::OBJECT && branch.domain.values.is_empty();
            (is_object && branch.name.is_none() && self.verbatim(&branch).is_none()).then(|| {
                let (shape, is_nullable) =
                    (self.solver.shape(&branch, true), branch.domain.types.contains(Types::NULL));
                Rc::new(Base { shape, includes: branch.seen, is_nullable })
            })
        });
        self.bases.insert(id, base.clone());
        base
    }

    /// Splits `shape` into those of `candidates` that can be its bases, and what neither they nor the
    /// `shared` part say.
    fn factor(
        &mut self,
        shape: &Shape<'g>,
        branch: &Branch,
        candidates: &[SchemaId],
        shared: Option<&Shape<'g>>,
        is_in_cycle: bool,
    ) -> Parts<'g> {
        let mut bases: Vec<(SchemaId, Rc<Base>)> = Vec::new();
        for &id in candidates {
            let is_included = bases.iter().any(|(_, base)| base.includes.contains(&Term::Is(id)));
            let would_loop = is_in_cycle && self.solver.survey.is_on_cycle(id);
            if !is_included && !would_loop {
                bases.extend(
                    self.base(id).filter(|base| keeps_other_keys(shape, &base.shape)).map(|base| (id, base)),
                );
            }
        }
        let said: Vec<&Shape> = bases.iter().map(|(_, base)| &base.shape).chain(shared).collect();
        let is_nullable = bases.iter().any(|(_, base)| base.is_nullable);
        let is_free = |(_, alternatives): &(String, Alternatives)| alternatives.iter().any(Vec::is_empty);
        let mut extends = !is_nullable && said.iter().all(|base| base.others.iter().all(is_free));

        let mut rest = Object::default();
        for (key, field) in &shape.fields {
            let earlier = || said.iter().filter_map(|base| base.fields.get(key));
            let is_alike = |other: &&Field| other.is_required == field.is_required;
            if earlier().filter(is_alike).any(|other| other.alternatives == field.alternatives) {
                extends &=
                    earlier().all(|other| is_alike(&other) && other.alternatives == field.alternatives);
                continue;
            }
            let mut member = self.member(key.clone(), field);
            let is_same =
                |other: &Field| is_alike(&other) && self.member(key.clone(), other).value == member.value;
            let same: Vec<bool> = earlier().map(is_same).collect();
            extends &= same.iter().all(|&is_same| is_same);
            member.described_by.0.take_if(|own| earlier().any(|other| other.described_by == Some(*own)));
            // A member that is restated only to be described again is kept for its description.
            if !same.contains(&true) || member.described_by.0.is_some() {
                rest.members.push(member);
            }
        }
        let mut unlisted = FxHashSet::default();
        for (key, field) in said.iter().flat_map(|base| &base.fields) {
            if !shape.fields.contains_key(key) && !field.alternatives.is_empty() && unlisted.insert(key) {
                extends = false;
                rest.members.push(self.member(key.clone(), &Field::default()));
            }
        }
        if !said.iter().any(|base| base.others == shape.others) {
            extends &= shape.others.iter().all(is_free);
            rest.indexes = self.indexes(shape);
        }
        let excludes_null = is_nullable && !branch.domain.types.contains(Types::NULL);
        Parts { bases: bases.into_iter().map(|(id, _)| id).collect(), rest, extends, excludes_null }
    }

    /// An object that `stands_alone` and has no member takes no key.
    fn assemble(&mut self, parts: Parts<'g>, stands_alone: bool) -> TypeId {
        let Parts { bases, mut rest, extends, excludes_null } = parts;
        let mut all: Vec<_> = bases.iter().map(|&id| self.named(id)).collect();
        if all.is_empty() && rest.is_empty() && stands_alone {
            rest.indexes.push((String::new(), TypeId::NEVER));
        }
        if all.is_empty() || !rest.is_empty() || excludes_null {
            all.push(self.types.add(Type::Object(rest)));
        }
        if extends && all.len() > 1 {
            self.types.add(Type::Extension(all))
        } else {
            self.types.intersection(all)
        }
    }

    fn member(&mut self, key: Cow<'g, str>, field: &Field) -> Member<'g> {
        let mut value =
            self.within(Some(key.clone()), "", |builder| builder.of_alternatives(&field.alternatives));
        if !field.is_required
            && matches!(&field.alternatives[..], [terms] if self.solver.admits_implicit_null(terms))
        {
            value = self.types.union([value, TypeId::NULL]);
        }
        // A literal without this key still inherits it from `Object`, and TypeScript checks that method's type.
        if !field.is_required && is_object_method(&key) {
            let function = self.types.add(Type::Global("Function"));
            value = self.types.union([value, function]);
        }
        Member { key, value, is_required: field.is_required, described_by: Uncompared(field.described_by) }
    }

    fn of_alternatives(&mut self, alternatives: &Alternatives) -> TypeId {
        if let [terms] = alternatives.as_slice() {
            return self.of_normal_terms(terms);
        }
        let options: Vec<_> = alternatives.iter().map(|terms| self.of_normal_terms(terms)).collect();
        self.types.union(options)
    }

    /// TypeScript holds named members to the index signatures too, so each one has to admit them.
    fn indexes(&mut self, shape: &Shape<'g>) -> Vec<(String, TypeId)> {
        let mut indexes: Vec<(String, TypeId)> = Vec::new();
        for (prefix, alternatives) in &shape.others {
            let mut admitted =
                vec![self.within(None, "Value", |builder| builder.of_alternatives(alternatives))];
            if admitted != [TypeId::UNKNOWN] {
                admitted.extend(indexes.iter().filter(|_| prefix.is_empty()).map(|(_, narrower)| narrower));
                for (key, field) in shape.fields.iter().filter(|(key, _)| key.starts_with(prefix)) {
                    admitted.push(self.member(key.clone(), field).value);
                    admitted.extend((!field.is_required).then_some(TypeId::UNDEFINED));
                }
                admitted.extend(self.solver.options.strict_index_signatures.then_some(TypeId::UNDEFINED));
            }
            indexes
                .push((prefix.clone(), self.within(None, "Value", |builder| builder.types.union(admitted))));
        }
        if let Some(&(_, general)) = indexes.last().filter(|(prefix, _)| prefix.is_empty()) {
            indexes.retain(|(prefix, value)| prefix.is_empty() || *value != general);
        }
        indexes
    }
}

/// Whether `shape` takes every kind of unnamed key that `base` takes. If not, the base would let them in.
fn keeps_other_keys(shape: &Shape, base: &Shape) -> bool {
    base.others.iter().all(|(prefix, _)| shape.others.iter().any(|(own, _)| own == prefix))
}

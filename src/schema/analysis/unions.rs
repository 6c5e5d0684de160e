//! Tells the branches of an `anyOf` or a `oneOf` apart: by their JSON types, their values, or a tag.
//!
//! A tag is a property with a few fixed values in each branch, like `kind` in
//! `{kind: "circle", radius: number} | {kind: "square", side: number}`.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde_json::Value;

use super::admitted::{Analysis, Conjunction, Property, Term};
use crate::schema::{SchemaId, Types};

/// The branches of a union, grouped by the value of one key.
#[derive(Debug)]
pub struct Tag<'g> {
    pub key: &'g str,
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub struct Case {
    /// Scalars. `None` stands for a missing key.
    pub values: Vec<Option<Value>>,
    /// The positions of the branches that an object with one of these values can match.
    pub branches: Vec<usize>,
}

/// The properties of one branch whose values are a list of scalars.
pub type ListedProperties<'g> = IndexMap<&'g str, Property<'g>, FxBuildHasher>;

/// The types that are in more than one of `sets`.
pub fn shared_types(sets: impl IntoIterator<Item = Types>) -> Types {
    let step = |(seen, shared): (Types, Types), types: Types| (seen | types, shared | (seen & types));
    sets.into_iter().fold((Types::empty(), Types::empty()), step).1
}

impl<'g> Analysis<'g> {
    /// The key that best tells apart these `branches` of `union`, which all admit objects. That is the key of its
    /// `discriminator`, or else the one that leaves the fewest branches to try.
    pub fn tag(&self, union: SchemaId, branches: &[SchemaId]) -> Option<Tag<'g>> {
        let stated = self.graph[union].discriminator.as_ref();
        if let Some(tag) = stated.and_then(|stated| self.group_by(&stated.property, union, branches)) {
            return Some(tag).filter(|tag| !tag.cases.is_empty());
        }
        // A tag is listed in every branch, so any one branch has all the candidates.
        let keys = self.listed_properties(union, *branches.get(1)?).into_keys();
        let largest = |tag: &Tag| tag.cases.iter().map(|case| case.branches.len()).max();
        let tags = keys.filter_map(|key| self.group_by(key, union, branches));
        tags.filter(|tag| largest(tag).is_some_and(|most| most < branches.len())).min_by_key(largest)
    }

    /// Whether it is certain that no value matches two of these `branches` of `union`.
    pub fn are_exclusive(&self, union: SchemaId, branches: &[SchemaId]) -> bool {
        // A tag settles it without comparing every pair.
        let picks_one = |case: &Case| case.branches.len() == 1 && case.values.iter().all(Option::is_some);
        if branches.iter().all(|&branch| self.types(branch) == Types::OBJECT)
            && self.tag(union, branches).is_some_and(|tag| tag.cases.iter().all(picks_one))
        {
            return true;
        }
        let describe =
            |&branch: &SchemaId| (self.domain(Term::Is(branch)), self.listed_properties(union, branch));
        let described: Vec<_> = branches.iter().map(describe).collect();
        described.iter().enumerate().all(|(index, (domain, properties))| {
            described[..index].iter().all(|(other_domain, others)| {
                let differs = |(key, property): (&&str, &Property<'g>)| {
                    others.get(key).is_some_and(|other| {
                        (property.is_required || other.is_required)
                            && property.domain.is_disjoint(&other.domain)
                    })
                };
                domain.is_disjoint(other_domain)
                    || domain.all_types() & other_domain.all_types() == Types::OBJECT
                        && properties.iter().any(differs)
            })
        })
    }

    /// The properties of a branch of `union` that could be its tag, in the order in which they are declared.
    pub fn listed_properties(&self, union: SchemaId, branch: SchemaId) -> ListedProperties<'g> {
        let mut keys = IndexSet::<&str, FxBuildHasher>::default();
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![branch]);
        while let Some(id) = waiting.pop() {
            let Conjunction { parts, unions } = self.conjunction(id);
            for (key, &value) in
                parts.iter().flat_map(|part| &part.object).flat_map(|rules| &rules.properties)
            {
                keys.extend(self.domain(Term::Is(value)).is_list().then_some(key.as_str()));
            }
            let nested = unions.into_iter().filter(|(_, branches)| seen.insert(*branches));
            waiting.extend(nested.flat_map(|(_, branches)| branches).collect::<Vec<_>>().into_iter().rev());
        }
        keys.extend(self.graph[union].discriminator.as_ref().map(|stated| stated.property.as_str()));
        let properties = keys.into_iter().map(|key| (key, self.property_of_branch(union, branch, key)));
        properties.filter(|(_, property)| property.domain.is_list_of_scalars()).collect()
    }

    /// `None` unless every branch lists its values for `key`.
    fn group_by(&self, key: &'g str, union: SchemaId, branches: &[SchemaId]) -> Option<Tag<'g>> {
        let mut by_value = IndexMap::<Option<Value>, Vec<usize>, FxBuildHasher>::default();
        for (index, &branch) in branches.iter().enumerate() {
            let Property { domain, is_required } = self.property_of_branch(union, branch, key);
            if !domain.is_list_of_scalars() {
                return None;
            }
            for value in domain.listed().map(Some).chain((!is_required).then_some(None)) {
                by_value.entry(value).or_default().push(index);
            }
        }
        let mut cases = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        by_value.into_iter().for_each(|(value, branches)| cases.entry(branches).or_default().push(value));
        Some(Tag {
            key,
            cases: cases.into_iter().map(|(branches, values)| Case { values, branches }).collect(),
        })
    }
}

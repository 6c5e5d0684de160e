//! Works out which JSON types and which single values a schema admits, for a value and for one of its properties.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::domain::{Domain, Literal, Values};
use crate::schema::{Graph, Native, Schema, SchemaId, Types};

/// Schemas that are nested deeper than this, through references and combinators, are taken to admit anything.
const MAX_DEPTH: usize = 200;
/// The domain of a longer `enum` is cached.
const SHORT_ENUM: usize = 8;

/// A condition on a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Is(SchemaId),
    Not(SchemaId),
    /// The value is a tag that the discriminator of `union` sends to `branch`.
    Tag {
        union: SchemaId,
        branch: SchemaId,
    },
}

/// What the objects that a schema admits hold under one key.
#[derive(Clone, Debug, Default)]
pub struct Property<'g> {
    pub domain: Domain<'g>,
    pub is_required: bool,
}

/// A schema, flattened through `$ref` and `allOf`.
pub(super) struct Conjunction<'g> {
    /// The schemas whose own keywords all hold.
    pub parts: Vec<&'g Schema>,
    /// Each `anyOf` and `oneOf` of the parts, with the schema that has it. One that lists a part is left out,
    /// since it holds already: that is a parent's list of children, seen from a child.
    pub unions: Vec<(SchemaId, &'g [SchemaId])>,
}

type TagsByTarget<'g> = FxHashMap<SchemaId, Vec<&'g str>>;

/// The answers about one graph, each worked out once.
pub struct Analysis<'g> {
    pub(super) graph: &'g Graph,
    domains: RefCell<FxHashMap<Term, Rc<Domain<'g>>>>,
    long_enums: RefCell<FxHashMap<SchemaId, Domain<'g>>>,
    properties: RefCell<FxHashMap<(SchemaId, &'g str), Property<'g>>>,
    /// The `mapping` of each union's discriminator.
    mappings: RefCell<FxHashMap<SchemaId, TagsByTarget<'g>>>,
    depth: Cell<usize>,
}

/// [`Analysis::types`], for a caller that has only this question.
pub fn possible_types(graph: &Graph, id: SchemaId) -> Types {
    Analysis::new(graph).types(id)
}

impl<'g> Analysis<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let (domains, long_enums, properties, mappings, depth) = Default::default();
        Self { graph, domains, long_enums, properties, mappings, depth }
    }

    /// The JSON types that a valid value can have.
    pub fn types(&self, id: SchemaId) -> Types {
        self.domain(Term::Is(id)).all_types()
    }

    /// The values that can meet a term.
    pub fn domain(&self, term: Term) -> Rc<Domain<'g>> {
        if let Some(known) = self.domains.borrow().get(&term) {
            return Rc::clone(known);
        }
        let domain = self.within_depth(|| match term {
            Term::Is(id) => self.accepted(id),
            Term::Not(id) => refused(&self.graph[self.graph.unalias(id)]),
            Term::Tag { union, branch } => {
                self.selected(union, branch).map(Domain::of_values).unwrap_or_default()
            }
        });
        let Some(domain) = domain.map(Rc::new) else { return Rc::default() };
        self.domains.borrow_mut().insert(term, Rc::clone(&domain));
        domain
    }

    /// Whether no value meets all of `terms`.
    pub fn excludes_all(&self, terms: &[Term]) -> bool {
        let mut domains: Vec<_> = terms.iter().map(|&term| self.domain(term)).collect();
        if !domains.iter().fold(Types::all(), |types, domain| types & domain.types).is_empty() {
            return false;
        }
        // A common value is in every domain that is only a list, so it is enough to try the shortest of those.
        domains.sort_by_key(|domain| (!domain.types.is_empty(), domain.values.len()));
        let listing = if domains[0].types.is_empty() { &domains[..1] } else { &domains[..] };
        let mut candidates = listing.iter().flat_map(|domain| domain.values.iter());
        !candidates.any(|value| domains.iter().all(|domain| domain.admits(value)))
    }

    /// What a schema's own `type`, `enum` and `const` allow.
    pub fn stated_by(&self, id: SchemaId) -> Domain<'g> {
        let schema = &self.graph[id];
        if schema.values.as_ref().is_none_or(|values| values.len() <= SHORT_ENUM) {
            return Domain::stated_by(schema);
        }
        self.long_enums.borrow_mut().entry(id).or_insert_with(|| Domain::stated_by(schema)).clone()
    }

    /// What the objects that a schema admits can hold under `key`, as `properties` and `required` tell.
    pub fn property(&self, id: SchemaId, key: &'g str) -> Property<'g> {
        let id = self.graph.unalias(id);
        if let Some(known) = self.properties.borrow().get(&(id, key)) {
            return known.clone();
        }
        // A cycle that leads back here finds that nothing is known.
        self.properties.borrow_mut().insert((id, key), Property::default());
        let property = self.within_depth(|| self.merged_property(id, key)).unwrap_or_default();
        self.properties.borrow_mut().insert((id, key), property.clone());
        property
    }

    /// The tags that the `discriminator` of `union` sends to `branch`: those that its `mapping` names, or else the
    /// name of the branch. `None` if there are none, or if the branch refuses one, so that its own keywords decide.
    pub fn selected(&self, union: SchemaId, branch: SchemaId) -> Option<Values<'g>> {
        let graph = self.graph;
        let discriminator = graph[union].discriminator.as_ref()?;
        let target = graph.unalias(branch);
        let mut tags: Values = {
            let mut mappings = self.mappings.borrow_mut();
            let by_target = mappings.entry(union).or_insert_with(|| {
                let mut by_target = TagsByTarget::default();
                for (tag, id) in &discriminator.mapping {
                    by_target.entry(graph.unalias(*id)).or_default().push(tag);
                }
                by_target
            });
            by_target.get(&target).into_iter().flatten().map(|&tag| Literal::String(tag.into())).collect()
        };
        if tags.is_empty() {
            tags = Values::from_iter([Literal::String(graph.definition_key(graph[branch].reference?)?)]);
        }
        let own = self.property(branch, &discriminator.property).domain;
        let admits_all = tags.iter().all(|tag| own.admits(tag));
        admits_all.then_some(tags)
    }

    /// Like [`Self::property`], for a branch of `union`, whose `discriminator` may narrow it.
    pub fn property_of_branch(&self, union: SchemaId, branch: SchemaId, key: &'g str) -> Property<'g> {
        let own = self.property(branch, key);
        let is_stated = self.graph[union].discriminator.as_ref().is_some_and(|stated| stated.property == key);
        match is_stated.then(|| self.selected(union, branch)).flatten() {
            // A branch that only the discriminator tells from the others needs its tag.
            Some(tags) => Property {
                domain: Domain::of_values(tags),
                is_required: own.is_required || !own.domain.is_list(),
            },
            None => own,
        }
    }

    /// What a value of a schema can be at run time, other than JSON.
    pub fn natives(&self, id: SchemaId) -> impl Iterator<Item = &'g Native> + use<'g> {
        let graph = self.graph;
        let (mut seen, mut waiting) =
            (FxHashSet::default(), Vec::from_iter(graph[id].origin.as_ref().map(|_| id)));
        let parts = std::iter::from_fn(move || {
            let schema = &graph[waiting.pop()?];
            waiting.extend(schema.parts_in_place().filter(|part| seen.insert(*part)));
            Some(schema)
        });
        parts.filter_map(Schema::native)
    }

    /// Whether a schema, or one that it includes, offers a choice of branches.
    pub fn is_union(&self, id: SchemaId) -> bool {
        !self.conjunction(id).unions.is_empty()
    }

    pub(super) fn conjunction(&self, id: SchemaId) -> Conjunction<'g> {
        let graph = self.graph;
        let (mut ids, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![id]);
        while let Some(id) = waiting.pop() {
            if seen.insert(id) {
                ids.push(id);
                waiting.extend(graph[id].reference.iter().chain(&graph[id].all_of).rev());
            }
        }
        let lists = ids.iter().flat_map(|&id| [(id, &graph[id].any_of[..]), (id, &graph[id].one_of[..])]);
        let is_open = |&(owner, branches): &(SchemaId, &[SchemaId])| {
            let mut targets = branches.iter().map(|&branch| graph.unalias(branch));
            !branches.is_empty() && !targets.any(|target| target != owner && seen.contains(&target))
        };
        Conjunction {
            unions: lists.filter(is_open).collect(),
            parts: ids.iter().map(|&id| &graph[id]).collect(),
        }
    }

    fn within_depth<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let depth = self.depth.get();
        (depth < MAX_DEPTH).then(|| {
            self.depth.set(depth + 1);
            let answer = work();
            self.depth.set(depth);
            answer
        })
    }

    fn accepted(&self, id: SchemaId) -> Domain<'g> {
        let (schema, mut domain) = (&self.graph[id], self.stated_by(id));
        let with_null = |mut domain: Domain<'g>| {
            domain.types |= if schema.nullable { Types::NULL } else { Types::empty() };
            domain
        };
        if schema.combines() {
            // A cycle that leads back here finds what the schema's own keywords allow.
            self.domains.borrow_mut().insert(Term::Is(id), Rc::new(with_null(domain.clone())));
        }
        let parts = schema.reference.iter().chain(&schema.all_of).map(|&id| Term::Is(id));
        parts.chain(schema.not.map(Term::Not)).for_each(|term| domain.intersect(&self.domain(term)));
        for branches in [&schema.any_of, &schema.one_of].into_iter().filter(|branches| !branches.is_empty()) {
            let each: Vec<_> = branches.iter().map(|&branch| self.domain(Term::Is(branch))).collect();
            domain.intersect(&Domain::union(each.iter().map(Rc::as_ref)));
        }
        with_null(domain)
    }

    fn merged_property(&self, id: SchemaId, key: &'g str) -> Property<'g> {
        let (Conjunction { parts, unions }, mut merged) = (self.conjunction(id), Property::default());
        for rules in parts.iter().filter_map(|part| part.object.as_deref()) {
            merged.is_required |= rules.required.iter().any(|required| required == key);
            // `1n` is listed as the number 1, which it does not equal.
            if let Some(&value) =
                rules.properties.get(key).filter(|&&value| self.natives(value).next().is_none())
            {
                merged.domain.intersect(&self.domain(Term::Is(value)));
            }
        }
        for (union, branches) in unions {
            let objects = branches.iter().copied().filter(|&branch| {
                self.graph.unalias(branch) != union && self.types(branch).contains(Types::OBJECT)
            });
            let each: Vec<_> = objects.map(|branch| self.property_of_branch(union, branch, key)).collect();
            if !each.is_empty() {
                merged.is_required |= each.iter().all(|branch| branch.is_required);
                merged.domain.intersect(&Domain::union(each.iter().map(|branch| &branch.domain)));
            }
        }
        merged
    }
}

/// The values that can fail a schema. With more than `type`, `enum` and `const` to fail, that is any value.
fn refused(schema: &Schema) -> Domain<'_> {
    if schema.combines() || schema.has_typed_rules() || schema.nullable {
        Domain::default()
    } else {
        Domain::refused_by(schema)
    }
}

//! Rewrites OpenAPI's inheritance as plain unions, so that every format reads it in the same way.
//!
//! `Pet` has a `discriminator`, and `Cat` and `Dog` include `Pet` with `allOf`. `Pet` then has two meanings: for its
//! children it is the properties that they share, and anywhere else it is "a `Cat` or a `Dog`". So it is split:
//!
//! ```text
//! PetBase = { kind: string }
//! Cat     = PetBase and { kind: "cat", … }
//! Pet     = Cat or Dog
//! ```
//!
//! A parent that lists its children under `oneOf` is split too, which ends the cycle between it and them.

use compact_str::CompactString;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde_json::Value;

use super::heirs::Heirs;
use super::{Analysis, Domain, Literal};
use crate::diagnostic::Result;
use crate::schema::{Dialect, Discriminator, Graph, Loader, Notes, ObjectRules, Schema, SchemaId, Types};

/// The extensions with which a Swagger document, which has no `mapping`, gives a child its tag.
const TAG_EXTENSIONS: [&str; 2] = ["x-discriminator-value", "x-ms-discriminator-value"];

type Tags = Vec<CompactString>;

/// A parent, and what a value of it can be.
struct Family {
    parent: SchemaId,
    /// The descendants, and last perhaps the parent itself, with the tags that select each. A member that its own
    /// keywords tell apart has none.
    members: IndexMap<SchemaId, Tags, FxBuildHasher>,
    is_tag_required: bool,
    /// The members that can be limited to their own tags, and to those of their descendants.
    limited: Vec<(SchemaId, Tags)>,
}

impl Loader<'_> {
    /// Gives each `discriminator` of an OpenAPI document its effect. No schema may be loaded afterwards.
    pub fn apply_discriminators(&mut self) -> Result<()> {
        if self.graph.schemas.iter().all(|schema| schema.discriminator.is_none()) {
            return Ok(());
        }
        self.load_heirs()?;
        self.list_documents();
        let graph = &self.graph;
        let stated = graph.placed().filter(|(id, place)| {
            graph[*id].discriminator.is_some()
                && matches!(graph.dialect(place.document), Dialect::OpenApi30 | Dialect::OpenApi31)
        });
        let parents: Vec<_> = stated.map(|(id, _)| id).collect();
        apply(&mut self.graph, &parents);
        Ok(())
    }
}

fn apply(graph: &mut Graph, parents: &[SchemaId]) {
    let (heirs, analysis) = (Heirs::of(graph), Analysis::new(graph));
    let mut families: Vec<_> = parents.iter().filter_map(|&id| Family::of(id, &analysis, &heirs)).collect();
    drop(analysis);
    inherit_tags(&mut families, graph);
    let bases: FxHashMap<_, _> =
        families.iter().map(|family| (family.parent, family.split(graph, &heirs))).collect();
    let mut is_limited = FxHashSet::default();
    for family in &families {
        family.make_union(graph, &bases);
        let Some(key) = graph[family.parent].discriminator.as_ref().map(|it| it.property.clone()) else {
            continue;
        };
        for (member, tags) in family.limited.iter().filter(|(member, _)| !bases.contains_key(member)) {
            if is_limited.insert((*member, key.clone())) {
                let values = one_of_tags(tags);
                let rule = tag_rule(graph, &key, values, false);
                graph.schemas[member.index()].all_of.push(rule);
            }
        }
    }
    parents.iter().for_each(|&id| apply_default(graph, id));
}

/// A parent in the middle of a hierarchy often repeats the `discriminator` without its `mapping`. The tags of the
/// family above it then hold, and not the names of the schemas.
fn inherit_tags(families: &mut [Family], graph: &Graph) {
    families.sort_by_key(|family| std::cmp::Reverse(family.members.len()));
    let mut known = FxHashMap::<_, Tags>::default();
    for family in families {
        let Some(stated) = &graph[family.parent].discriminator else { continue };
        let above = known.get(&(family.parent, &stated.property)).cloned();
        if let Some(own) =
            above.filter(|_| graph[family.parent].one_of.is_empty() && graph[family.parent].any_of.is_empty())
        {
            family.members.insert(family.parent, own);
        }
        let mapped: FxHashSet<_> = stated.mapping.iter().map(|(_, id)| graph.unalias(*id)).collect();
        for (member, tags) in &mut family.members {
            let first = known.entry((*member, &stated.property)).or_insert_with(|| tags.clone());
            if !mapped.contains(member) {
                tags.clone_from(first);
            }
        }
    }
}

impl Family {
    /// `None` if nothing descends from the parent.
    fn of(parent: SchemaId, analysis: &Analysis, heirs: &Heirs) -> Option<Self> {
        let graph = analysis.graph;
        let stated = graph[parent].discriminator.as_deref()?;
        let mut mapped = IndexMap::<_, Tags, FxBuildHasher>::default();
        stated
            .mapping
            .iter()
            .for_each(|(tag, id)| mapped.entry(graph.unalias(*id)).or_default().push(tag.clone()));
        let listed: FxHashSet<_> = branches(&graph[parent]).map(|id| graph.unalias(id)).collect();
        // `allOf: [Pet]` with only a description or `nullable` beside it is another name for the parent.
        let is_wrapper = |id: SchemaId| graph[id].object.is_none() && graph[id].all_of.len() == 1;
        let is_member = |&id: &SchemaId| match listed.is_empty() {
            true => mapped.is_empty() && !graph[id].nullable || mapped.contains_key(&id) || !is_wrapper(id),
            false => listed.contains(&id),
        };
        let descendants: Vec<_> = heirs.family(parent).into_iter().skip(1).filter(is_member).collect();
        if descendants.is_empty() {
            return None;
        }

        let tags_of = |id: SchemaId| {
            let extension = || TAG_EXTENSIONS.iter().find_map(|key| graph.source(id)?.get(key)?.as_str());
            let name = || {
                Some(vec![
                    extension().map(CompactString::from).or_else(|| heirs.name(graph, id).map(Into::into))?,
                ])
            };
            let own = analysis.property(id, &stated.property).domain;
            let is_admitted = |tag: &CompactString| own.admits(&Literal::String(tag.to_string().into()));
            mapped
                .get(&id)
                .cloned()
                .or_else(name)
                .filter(|tags| tags.iter().all(is_admitted))
                .unwrap_or_default()
        };
        let mut members: IndexMap<_, _, FxBuildHasher> =
            descendants.iter().map(|&id| (id, tags_of(id))).collect();
        let default = stated.default.map(|id| graph.unalias(id));
        let limit = |&member: &SchemaId| {
            let family: Vec<_> =
                heirs.family(member).into_iter().filter(|id| members.contains_key(id)).collect();
            let is_open =
                |id: &SchemaId| members[id].is_empty() || Some(*id) == default || analysis.is_union(*id);
            (!family.iter().any(is_open))
                .then(|| (member, family.iter().flat_map(|id| members[id].clone()).collect()))
        };
        let limited = descendants.iter().filter_map(limit).collect();

        let tag = analysis.property(parent, &stated.property);
        if listed.is_empty() {
            // The parent itself has the tags that select no child: its own, and what is left of its `enum`.
            let mut own = if mapped.is_empty() { tags_of(parent) } else { Tags::new() };
            own.extend(
                mapped.iter().filter(|(id, _)| !members.contains_key(*id)).flat_map(|(_, tags)| tags.clone()),
            );
            let mut taken: FxHashSet<_> = members.values().flatten().chain(&own).cloned().collect();
            for (&member, _) in members.iter().filter(|(_, tags)| tags.is_empty()) {
                let domain = analysis.property(member, &stated.property).domain;
                taken.extend(strings(&domain).filter(|_| !domain.covers(&tag.domain)));
            }
            own.extend(strings(&tag.domain).filter(|tag| !taken.contains(tag)));
            members.extend((!own.is_empty() || default == Some(parent)).then_some((parent, own)));
        }
        Some(Self { parent, members, is_tag_required: tag.is_required, limited })
    }

    /// Adds the parent's own rules as a schema of their own, and makes its children include that instead.
    fn split(&self, graph: &mut Graph, heirs: &Heirs) -> SchemaId {
        let title = Some(format!("{}Base", graph.name_hint(self.parent)));
        let notes = Some(Box::new(Notes { title, ..Notes::default() }));
        let (one_of, any_of) = Default::default();
        let base = Schema { one_of, any_of, discriminator: None, notes, ..graph[self.parent].clone() };
        let base = graph.add(base, None);
        for &(child, part) in heirs.children(self.parent) {
            if heirs.family(child).iter().any(|id| self.members.contains_key(id)) {
                graph.schemas[part.index()].reference = Some(base);
            }
        }
        base
    }

    /// Replaces the parent's own rules by the union of its members.
    fn make_union(&self, graph: &mut Graph, bases: &FxHashMap<SchemaId, SchemaId>) {
        let parent = graph[self.parent].clone();
        let is_member = |id| id != self.parent && self.members.contains_key(&id);
        let is_listed = branches(&parent).next().is_some();
        // A branch that is no child gets the parent's rules only from the parent.
        let Some(mut stated) =
            parent.discriminator.clone().filter(|_| branches(&parent).all(|id| is_member(graph.unalias(id))))
        else {
            return;
        };
        let mut union = Schema { nullable: parent.nullable, notes: parent.notes, ..Schema::default() };
        if is_listed {
            (union.one_of, union.any_of) = (parent.one_of, parent.any_of);
        } else {
            let own_rules = |id: SchemaId| bases.get(&id).copied().unwrap_or(id);
            stated.mapping.clear();
            stated.default = stated.default.map(|id| own_rules(graph.unalias(id)));
            for (&member, tags) in &self.members {
                union.any_of.push(graph.add(reference_to(own_rules(member)), None));
                stated.mapping.extend(tags.iter().map(|tag| (tag.clone(), own_rules(member))));
            }
            if !self.is_tag_required && stated.default.is_none() {
                let absent = Schema { types: Types::empty(), ..Schema::default() };
                let all_of = vec![
                    graph.add(reference_to(own_rules(self.parent)), None),
                    tag_rule(graph, &stated.property, absent, false),
                ];
                union.any_of.push(graph.add(Schema { all_of, ..Schema::default() }, None));
            }
        }
        graph.schemas[self.parent.index()] = Schema { discriminator: Some(stated), ..union };
    }
}

/// Spells out a `defaultMapping`: each other branch requires its tag, and the default takes every tag but theirs.
fn apply_default(graph: &mut Graph, union: SchemaId) {
    let Some(Discriminator { property, default: Some(default), .. }) =
        graph[union].discriminator.as_deref().cloned()
    else {
        return;
    };
    let others: Vec<_> =
        branches(&graph[union]).filter(|&id| graph.unalias(id) != graph.unalias(default)).collect();
    if others.is_empty() {
        return;
    }
    let analysis = Analysis::new(graph);
    let tags_of =
        |&id: &SchemaId| strings(&analysis.property_of_branch(union, id, &property).domain).collect();
    let tags: Vec<Tags> = others.iter().map(tags_of).collect();
    drop(analysis);
    let taken = graph.add(one_of_tags(&tags.concat()), None);
    let mut any_of = Vec::new();
    for (branch, tags) in others.into_iter().zip(tags) {
        let rule = (!tags.is_empty()).then(|| tag_rule(graph, &property, one_of_tags(&tags), true));
        any_of.push(
            graph.add(
                Schema { all_of: [branch].into_iter().chain(rule).collect(), ..Schema::default() },
                None,
            ),
        );
    }
    let untaken = Schema { not: Some(taken), ..Schema::default() };
    let all_of = vec![graph.add(reference_to(default), None), tag_rule(graph, &property, untaken, false)];
    any_of.push(graph.add(Schema { all_of, ..Schema::default() }, None));
    let schema = &mut graph.schemas[union.index()];
    (schema.any_of, schema.one_of, schema.discriminator) = (any_of, Vec::new(), None);
}

fn branches(schema: &Schema) -> impl Iterator<Item = SchemaId> {
    schema.one_of.iter().chain(&schema.any_of).copied()
}

fn strings(domain: &Domain) -> impl Iterator<Item = CompactString> + use<> {
    domain.listed().filter_map(|value| value.as_str().map(CompactString::from)).collect::<Tags>().into_iter()
}

fn reference_to(target: SchemaId) -> Schema {
    Schema { reference: Some(target), ..Schema::default() }
}

fn one_of_tags(tags: &[CompactString]) -> Schema {
    Schema { values: Some(tags.iter().map(|tag| Value::from(tag.as_str())).collect()), ..Schema::default() }
}

/// Adds a schema that holds the property `key` to `value`.
fn tag_rule(graph: &mut Graph, key: &str, value: Schema, is_required: bool) -> SchemaId {
    let rules = ObjectRules {
        properties: IndexMap::from_iter([(key.into(), graph.add(value, None))]),
        required: Vec::from_iter(is_required.then(|| key.into())),
        ..ObjectRules::default()
    };
    graph.add(Schema { object: Some(Box::new(rules)), ..Schema::default() }, None)
}

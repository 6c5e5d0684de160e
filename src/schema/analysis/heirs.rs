//! Finds the children of a schema: the named schemas that include it with `allOf`.
//!
//! A parent need not mention its children, so following its references does not load them.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::data::pointer;
use crate::diagnostic::Result;
use crate::schema::{DocumentId, Graph, Loader, Place, SchemaId};

/// How many files a component may lead through, as `Cat: { $ref: cat.yaml }` does, before it is passed over.
const MAX_ALIASES: usize = 64;

/// For each schema, the components that include it directly: each one's own place, and that of its keywords.
type Children = FxHashMap<Place, Vec<(Place, Place)>>;

impl Loader<'_> {
    /// Loads the components that descend from a loaded schema that has a `discriminator` and lists no branches.
    pub(super) fn load_heirs(&mut self) -> Result<()> {
        let (mut children, mut searched, mut seen) = (Children::default(), 0, FxHashSet::default());
        let mut next = 0;
        while let Some(id) = self.graph.id_at(next) {
            next += 1;
            let schema = &self.graph[id];
            let is_parent =
                schema.discriminator.is_some() && schema.one_of.is_empty() && schema.any_of.is_empty();
            let mut waiting = Vec::from_iter(self.graph.place(id).filter(|_| is_parent).cloned());
            while let Some(place) = waiting.pop() {
                while searched < self.resolver.documents.len() {
                    self.add_children_in(DocumentId(searched), &mut children);
                    searched += 1;
                }
                for (component, child) in children.get(&place).into_iter().flatten() {
                    if seen.insert(component.clone()) {
                        self.schema(component)?;
                        waiting.push(child.clone());
                    }
                }
            }
        }
        Ok(())
    }

    /// A reference that leads nowhere is reported if its component is ever loaded.
    fn add_children_in(&mut self, document: DocumentId, children: &mut Children) {
        let source = self.document(document);
        for (_, pointer) in source.definitions().filter(|_| source.is_api()) {
            let component = Place { document, pointer };
            let child = self.behind_aliases(component.clone());
            let holder = self.document(child.document);
            let schema = pointer::find(holder.value(), &child.pointer);
            let parts = schema.and_then(|it| it.get("allOf")?.as_array()).into_iter().flatten();
            for reference in parts.filter_map(|part| part.get("$ref")).filter_map(Value::as_str) {
                if let Ok(parent) = self.resolve(&child, reference) {
                    let parent = self.behind_aliases(parent);
                    children.entry(parent).or_default().push((component.clone(), child.clone()));
                }
            }
        }
    }

    /// Where the keywords of the schema at `place` are, if it is nothing but a `$ref`.
    fn behind_aliases(&mut self, mut place: Place) -> Place {
        for _ in 0..MAX_ALIASES {
            let source = self.document(place.document);
            let schema = pointer::find(source.value(), &place.pointer).filter(|it| it.get("allOf").is_none());
            let Some(reference) = schema.and_then(|it| it.get("$ref")?.as_str()) else { break };
            let Ok(target) = self.resolve(&place, reference) else { break };
            place = target;
        }
        place
    }
}

/// Who includes whom, among the schemas of a graph.
#[derive(Default)]
pub(super) struct Heirs {
    /// For each parent: a child, and the schema in that child whose `$ref` leads to the parent.
    children: FxHashMap<SchemaId, Vec<(SchemaId, SchemaId)>>,
    /// For a schema in a file of its own: the first definition that is only a reference to it.
    aliases: FxHashMap<SchemaId, SchemaId>,
}

impl Heirs {
    /// A child is a definition, a whole file, or the target of a `mapping`.
    pub fn of(graph: &Graph) -> Self {
        let discriminators = graph.schemas.iter().filter_map(|schema| schema.discriminator.as_deref());
        let mapped: FxHashSet<_> =
            discriminators.flat_map(|stated| &stated.mapping).map(|(_, id)| graph.unalias(*id)).collect();
        let mut heirs = Self::default();
        for (alias, _) in graph.placed() {
            if graph[alias].alias().is_some() && graph.definition_key(alias).is_some() {
                heirs.aliases.entry(graph.unalias(alias)).or_insert(alias);
            }
        }
        for (child, place) in graph.placed().filter(|(id, _)| graph[*id].alias().is_none()) {
            let is_named =
                || place.pointer.is_empty() || mapped.contains(&child) || heirs.name(graph, child).is_some();
            let mut parts = Vec::from_iter((graph[child].combines() && is_named()).then_some(child));
            while let Some(part) = parts.pop() {
                parts.extend(&graph[part].all_of);
                if let Some(target) = graph[part].reference {
                    heirs.children.entry(graph.unalias(target)).or_default().push((child, part));
                }
            }
        }
        heirs
    }

    /// The key of the definition that is the schema, or that refers to it.
    pub fn name<'g>(&self, graph: &'g Graph, id: SchemaId) -> Option<Cow<'g, str>> {
        graph.definition_key(id).or_else(|| graph.definition_key(*self.aliases.get(&id)?))
    }

    pub fn children(&self, parent: SchemaId) -> &[(SchemaId, SchemaId)] {
        self.children.get(&parent).map_or(&[], Vec::as_slice)
    }

    /// `start` and all that descend from it, the nearest first.
    pub fn family(&self, start: SchemaId) -> Vec<SchemaId> {
        let (mut family, mut seen, mut next) = (vec![start], FxHashSet::from_iter([start]), 0);
        while let Some(&parent) = family.get(next) {
            next += 1;
            family.extend(
                self.children(parent).iter().map(|(child, _)| *child).filter(|child| seen.insert(*child)),
            );
        }
        family
    }
}

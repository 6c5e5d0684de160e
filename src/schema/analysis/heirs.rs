//! Finds the children of a schema: the named schemas that include it with `allOf`.
//!
//! A parent need not mention its children, so following its references does not load them.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::data::pointer;
use crate::diagnostic::Result;
use crate::schema::{DocumentId, Graph, Loader, Place, SchemaId};

/// For each schema of a document, the components that include it directly.
type Children = FxHashMap<Place, Vec<Place>>;

impl Loader<'_> {
    /// Loads the components that descend from a loaded schema that has a `discriminator` and lists no branches.
    pub(super) fn load_heirs(&mut self) -> Result<()> {
        let (mut by_document, mut seen) = (FxHashMap::<_, Children>::default(), FxHashSet::default());
        let mut next = 0;
        while let Some(id) = self.graph.id_at(next) {
            next += 1;
            let schema = &self.graph[id];
            let is_parent =
                schema.discriminator.is_some() && schema.one_of.is_empty() && schema.any_of.is_empty();
            let mut waiting = Vec::from_iter(self.graph.place(id).filter(|_| is_parent).cloned());
            while let Some(place) = waiting.pop() {
                let children =
                    by_document.entry(place.document).or_insert_with(|| self.children_in(place.document));
                for child in children.get(&place).into_iter().flatten().filter(|&it| seen.insert(it.clone()))
                {
                    self.schema(child)?;
                    waiting.push(child.clone());
                }
            }
        }
        Ok(())
    }

    fn children_in(&mut self, document: DocumentId) -> Children {
        let (source, mut children) = (self.document(document), Children::default());
        for (_, pointer) in source.definitions().filter(|_| source.is_api()) {
            let schema = pointer::find(source.value(), &pointer);
            let parts = schema.and_then(|it| it.get("allOf")?.as_array()).into_iter().flatten();
            let place = Place { document, pointer };
            // A reference to another file cannot lead to a parent in this one.
            let references = parts.filter_map(|part| part.get("$ref")).filter_map(Value::as_str);
            for reference in references.filter(|reference| reference.starts_with('#')) {
                if let Ok(parent) = self.resolve(&place, reference) {
                    children.entry(parent).or_default().push(place.clone());
                }
            }
        }
        children
    }
}

/// Who includes whom, among the schemas of a graph.
#[derive(Default)]
pub(super) struct Heirs {
    /// For each parent: a child, and the schema in that child whose `$ref` leads to the parent.
    children: FxHashMap<SchemaId, Vec<(SchemaId, SchemaId)>>,
}

impl Heirs {
    /// A child is a definition, a whole file, or the target of a `mapping`.
    pub fn of(graph: &Graph) -> Self {
        let discriminators = graph.schemas.iter().filter_map(|schema| schema.discriminator.as_deref());
        let mapped: FxHashSet<_> =
            discriminators.flat_map(|stated| &stated.mapping).map(|(_, id)| graph.unalias(*id)).collect();
        let mut heirs = Self::default();
        for (child, place) in graph.placed().filter(|(id, _)| graph[*id].alias().is_none()) {
            let is_named = || {
                place.pointer.is_empty() || mapped.contains(&child) || graph.definition_key(child).is_some()
            };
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

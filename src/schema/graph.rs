//! The schemas of one conversion, indexed by id, with where each came from.

use std::borrow::Cow;
use std::ops::Index;

use serde_json::Value;

use super::{Dialect, DocumentId, Origin, Place, Schema, SchemaId, Source, digraph};
use crate::data::{Members, pointer};
use crate::diagnostic::{Diagnostic, Kind, Location};

/// Schemas that refer to each other by id. There may be cycles, even ones that consume no input (a parent
/// whose `oneOf` lists children that `allOf` the parent), but none made of references alone.
#[derive(Default)]
pub struct Graph {
    pub(super) schemas: Vec<Schema>,
    /// `None` for a schema that was made or lowered rather than read.
    pub(super) places: Vec<Option<Place>>,
    pub(super) documents: Vec<(Source, Dialect)>,
}

impl Index<SchemaId> for Graph {
    type Output = Schema;

    fn index(&self, id: SchemaId) -> &Schema {
        &self.schemas[id.index()]
    }
}

impl Graph {
    /// How many schemas there are; every [`SchemaId::index`] is below it.
    pub fn size(&self) -> usize {
        self.schemas.len()
    }

    pub(super) fn add(&mut self, schema: Schema, place: Option<Place>) -> SchemaId {
        // Memory runs out long before the ids do.
        let id = SchemaId(self.size() as u32);
        self.schemas.push(schema);
        self.places.push(place);
        id
    }

    /// Where a schema was read.
    pub fn place(&self, id: SchemaId) -> Option<&Place> {
        self.places[id.index()].as_ref()
    }

    /// Every schema that was read from a document.
    pub fn placed(&self) -> impl Iterator<Item = (SchemaId, &Place)> {
        (0..).zip(&self.places).filter_map(|(index, place)| Some((SchemaId(index), place.as_ref()?)))
    }

    pub fn document(&self, id: DocumentId) -> &Source {
        &self.documents[id.0].0
    }

    pub fn dialect(&self, id: DocumentId) -> Dialect {
        self.documents[id.0].1
    }

    /// A schema as it was written.
    pub fn source(&self, id: SchemaId) -> Option<&Value> {
        let place = self.place(id)?;
        pointer::find(self.document(place.document).value(), &place.pointer)
    }

    /// The keywords of a schema as they were written, in a document or in JSDoc tags.
    pub fn keywords(&self, id: SchemaId) -> Option<&Members> {
        self[id].origin.as_ref().map(|origin| &origin.keywords).or_else(|| self.source(id)?.as_object())
    }

    /// The first schema from `id` on that is more than a reference.
    pub fn unalias(&self, mut id: SchemaId) -> SchemaId {
        while let Some(target) = self[id].alias() {
            id = target;
        }
        id
    }

    /// By [`SchemaId::index`], the cycle that a schema is on among those that apply to one value.
    pub fn cycles_in_place(&self) -> Vec<Option<usize>> {
        let parts = |schema: &Schema| schema.parts_in_place().map(SchemaId::index).collect();
        digraph::cycles(&self.schemas.iter().map(parts).collect::<Vec<_>>())
    }

    /// `starts` and all that they reach, the nearest first.
    pub fn reached(&self, starts: impl IntoIterator<Item = SchemaId>) -> Vec<SchemaId> {
        self.reached_by(starts, |schema, visit| schema.for_each_child(visit))
    }

    /// The same, by only the steps that `children` names.
    pub fn reached_by(
        &self,
        starts: impl IntoIterator<Item = SchemaId>,
        children: impl Fn(&Schema, &mut dyn FnMut(SchemaId)),
    ) -> Vec<SchemaId> {
        let mut is_reached = vec![false; self.size()];
        let mut is_new = |id: SchemaId| !std::mem::replace(&mut is_reached[id.index()], true);
        let (mut reached, mut next): (Vec<_>, _) = (starts.into_iter().filter(|&id| is_new(id)).collect(), 0);
        while let Some(&id) = reached.get(next) {
            next += 1;
            children(&self[id], &mut |child| reached.extend(is_new(child).then_some(child)));
        }
        reached
    }

    /// By [`SchemaId::index`], whether a schema is a goal or reaches one.
    pub fn leading_to(&self, is_goal: impl Fn(SchemaId) -> bool) -> Vec<bool> {
        let children = |schema: &Schema| {
            let mut children = Vec::new();
            schema.for_each_child(|child| children.push(child.index()));
            children
        };
        let edges: Vec<_> = self.schemas.iter().map(children).collect();
        digraph::leading_to(&edges, |index| is_goal(SchemaId(index as u32)))
    }

    /// The id whose [`SchemaId::index`] this is.
    pub fn id_at(&self, index: usize) -> Option<SchemaId> {
        (index < self.size()).then_some(SchemaId(index as u32))
    }

    /// The key of a schema under `definitions`, `$defs` or `components/schemas`, or the name of its TypeScript type.
    pub fn definition_key(&self, id: SchemaId) -> Option<Cow<'_, str>> {
        if let Some(origin) = &self[id].origin {
            return origin.definition.as_deref().map(Cow::Borrowed);
        }
        let mut keys = pointer::keys(&self.place(id)?.pointer).rev();
        let (key, parent) = (keys.next()?, keys.next()?);
        let is_definition = match parent.as_ref() {
            "definitions" | "$defs" => keys.next().is_none_or(|above| above != "properties"),
            "schemas" => keys.next().is_some_and(|above| above == "components"),
            _ => false,
        };
        is_definition.then_some(key)
    }

    /// Text to make a name from: the definition's key, else the title, else the nearest key or the
    /// file's name. It is neither unique nor an identifier.
    pub fn name_hint(&self, id: SchemaId) -> Cow<'_, str> {
        let title = self[id].title().filter(|title| title.chars().any(char::is_alphanumeric));
        let stated = self.definition_key(id).or(title.map(Cow::Borrowed));
        stated.or_else(|| self.nearest_keys(id).next()).unwrap_or(Cow::Borrowed("Schema"))
    }

    /// The names of the properties and the definition that a schema stands in, innermost first. See
    /// [`Source::nearest_keys`].
    pub fn nearest_keys(&self, id: SchemaId) -> impl Iterator<Item = Cow<'_, str>> {
        let lowered =
            self.origins(id).filter_map(|origin| origin.property.as_deref().or(origin.definition.as_deref()));
        let place = self.place(id).into_iter();
        let read = place.flat_map(|place| self.document(place.document).nearest_keys(&place.pointer));
        lowered.map(Cow::Borrowed).chain(read)
    }

    /// The document of a schema; for one that was made, that of the first schema it holds. None for TypeScript.
    pub fn home(&self, id: SchemaId) -> Option<DocumentId> {
        let mut home = self.place(id).map(|place| place.document);
        if home.is_none() && self[id].origin.is_none() {
            self[id].for_each_child(|child| home = home.or_else(|| self.home(child)));
        }
        home
    }

    /// The origins of a schema and of those that it is written in, innermost first.
    pub fn origins(&self, id: SchemaId) -> impl Iterator<Item = &Origin> {
        std::iter::successors(self[id].origin.as_deref(), |origin| self[origin.parent?].origin.as_deref())
    }

    /// The line of a schema, or of what `keys` lead to within it. In TypeScript that is the JSDoc tag for the first
    /// key, or else the nearest property or declaration.
    pub fn locate(&self, id: SchemaId, keys: &[&str]) -> Option<Location> {
        if let Some(origin) = &self[id].origin {
            let tag = keys.first().and_then(|keyword| origin.tag(keyword));
            let around = || self.origins(id).find_map(|origin| origin.site.as_ref());
            return tag.or_else(around).map(|site| site.locate());
        }
        let place = self.place(id)?;
        let mut at = place.pointer.clone();
        keys.iter().for_each(|key| pointer::push(&mut at, key));
        self.document(place.document).locate(&at)
    }

    /// An error at the line that [`Self::locate`] gives.
    pub fn error(&self, id: SchemaId, keys: &[&str], message: impl Into<String>) -> Diagnostic {
        match (self.locate(id, keys), self.place(id)) {
            (Some(location), _) => Diagnostic::new(Kind::Generation, message).at(location),
            (None, Some(place)) => self.document(place.document).error(&place.pointer, message),
            (None, None) => Diagnostic::new(Kind::Generation, message),
        }
    }
}

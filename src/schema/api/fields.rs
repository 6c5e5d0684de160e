//! Splits an object's schema into named fields, which is how TypeScript and Hyper-Schema state parameters.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Operation, Parameter, Remarks, Slot};
use crate::schema::{Loader, Schema, SchemaId, Types};

/// How many schemas are looked into for one object.
const MAX_PARTS: usize = 10_000;

#[derive(Default)]
pub struct Fields {
    pub named: IndexMap<String, Field, FxBuildHasher>,
    /// The schema of every other key, if one is stated.
    pub others: Option<SchemaId>,
    /// Whether the empty object is refused, as it is by a union whose every branch requires some field.
    pub needs_a_key: bool,
    /// Whether every other key is refused.
    is_closed: bool,
    /// Whether the fields come from the branches of a union.
    is_union: bool,
}

#[derive(Default)]
pub struct Field {
    /// One for each branch of a union that has the field.
    pub schemas: Vec<SchemaId>,
    pub required: bool,
}

impl Fields {
    /// Follows references, `allOf` and unions. `None` if the schema takes no object.
    pub fn of<'g>(id: SchemaId, get: &impl Fn(SchemaId) -> &'g Schema) -> Option<Self> {
        Self::collect(id, get, &mut FxHashSet::default(), &mut 0)
    }

    fn collect<'g>(
        id: SchemaId,
        get: &impl Fn(SchemaId) -> &'g Schema,
        entered: &mut FxHashSet<SchemaId>,
        visits: &mut usize,
    ) -> Option<Self> {
        let (schema, mut fields) = (get(id), Self::default());
        if !schema.types.contains(Types::OBJECT) {
            return None;
        }
        *visits += 1;
        if *visits > MAX_PARTS || !entered.insert(id) {
            return Some(fields);
        }
        if let Some(object) = &schema.object {
            for (name, &property) in object.properties.iter().filter(|(_, id)| !get(**id).is_never()) {
                fields.named.insert(name.to_string(), Field { schemas: vec![property], required: false });
            }
            for name in &object.required {
                fields.named.entry(name.to_string()).or_default().required = true;
            }
            fields.needs_a_key = !object.required.is_empty();
            let others = object.patterns.iter().map(|(_, id)| *id).chain(object.additional);
            fields.others = others.into_iter().find(|&id| !get(id).is_never());
            fields.is_closed = object.additional.is_some() && fields.others.is_none();
        }
        let mut parts: Vec<_> = schema
            .reference
            .iter()
            .chain(&schema.all_of)
            .map(|&part| Self::collect(part, get, entered, visits))
            .collect();
        for branches in [&schema.any_of, &schema.one_of].into_iter().filter(|branches| !branches.is_empty()) {
            parts.push(
                branches.iter().filter_map(|&id| Self::collect(id, get, entered, visits)).reduce(Self::or),
            );
        }
        entered.remove(&id);
        parts.into_iter().try_fold(fields, |fields, part| Some(fields.and(part?)))
    }

    fn and(mut self, other: Self) -> Self {
        for (name, field) in other.named {
            let known = self.named.entry(name).or_default();
            known.required |= field.required;
            if known.schemas.is_empty() {
                known.schemas = field.schemas;
            }
        }
        self.is_closed |= other.is_closed;
        self.needs_a_key |= other.needs_a_key;
        Self { others: self.others.or(other.others), is_union: self.is_union || other.is_union, ..self }
    }

    fn or(mut self, other: Self) -> Self {
        self.needs_a_key &= other.needs_a_key;
        for (name, known) in &mut self.named {
            known.required &= other.named.get(name).is_some_and(|field| field.required);
        }
        for (name, field) in other.named {
            let known = self.named.entry(name).or_default();
            known.schemas.extend(field.schemas);
            known.schemas.dedup();
        }
        Self { others: self.others.or(other.others), is_union: true, ..self }
    }

    pub(super) fn load(loader: &Loader, id: SchemaId) -> Option<Self> {
        Self::of(id, &|id| loader.get(id))
    }

    pub(super) fn into_parameters(self, loader: &mut Loader, slot: Slot) -> Vec<Parameter> {
        self.named.into_iter().map(|(name, field)| field.to_parameter(loader, name, slot)).collect()
    }
}

impl Field {
    pub(super) fn to_parameter(&self, loader: &mut Loader, name: String, slot: Slot) -> Parameter {
        let schema = match self.schemas.as_slice() {
            [only] => *only,
            branches => loader.add(Schema { any_of: branches.to_vec(), ..Schema::default() }),
        };
        let mut remarks = Remarks::new();
        if let Some(notes) = &loader.get(schema).notes {
            remarks.extend(notes.description.as_deref().map(|text| ("description".into(), text.into())));
            remarks.extend(notes.deprecated.then(|| ("deprecated".into(), true.into())));
        }
        Parameter { name, slot, required: self.required, schema, media_type: None, remarks }
    }
}

impl Operation {
    /// Makes a parameter of each field of `object`. Returns false if it is not an object.
    pub(super) fn add_parameters(&mut self, loader: &mut Loader, slot: Slot, object: SchemaId) -> bool {
        let Some(fields) = Fields::load(loader, object) else { return false };
        self.is_query_closed |= slot == Slot::Query && fields.is_closed;
        if slot == Slot::Query && (fields.is_union || fields.others.is_some()) {
            self.whole_query = Some(object);
        }
        for parameter in fields.into_parameters(loader, slot) {
            if !self.parameters_in(slot).any(|known| known.name == parameter.name) {
                self.parameters.push(parameter);
            }
        }
        true
    }
}

//! Arrays and tuples.

use super::Lowering;
use super::annotate::take_nested;
use super::forms::typed;
use crate::diagnostic::Result;
use crate::schema::{ArrayRules, Contains, Schema, SchemaId, Types};
use crate::typescript::types::{Element, ElementKind, TypeId};
use crate::typescript::walk::Annotations;

pub(super) fn list(rules: ArrayRules) -> Schema {
    Schema { array: Some(Box::new(rules)), ..typed(Types::ARRAY) }
}

impl<'p> Lowering<'p> {
    pub(super) fn array(&mut self, element: TypeId, mut annotations: Annotations<'p>) -> Result<Schema> {
        let schema = match take_nested(&mut annotations, "items") {
            Some(nested) => {
                list(ArrayRules { rest: Some(self.child(element, nested)?), ..ArrayRules::default() })
            }
            None => typed(Types::ARRAY),
        };
        Ok(self.annotated(schema, annotations))
    }

    pub(super) fn tuple(&mut self, elements: &[Element], mut annotations: Annotations<'p>) -> Result<Schema> {
        let elements: Vec<_> = elements.iter().filter(|element| !self.walker.is_hidden(element.ty)).collect();
        let mut items = elements.iter().map(|element| self.element(element)).collect::<Result<Vec<_>>>()?;
        let required = elements.iter().filter(|element| element.kind == ElementKind::Required).count() as u64;
        let is_rest = |element: &&Element| matches!(element.kind, ElementKind::Rest | ElementKind::Variadic);
        let tail = elements.iter().position(is_rest).map(|at| items.split_off(at));

        // Tags can only narrow the length, and do not reach the elements.
        let mut stated = |keyword| annotations.keywords.shift_remove(keyword)?.as_u64();
        let (least, most, _) = (stated("minItems"), stated("maxItems"), stated("items"));
        let length = tail.is_none().then_some(items.len() as u64);
        let mut rules = ArrayRules {
            prefix: items.into_iter().map(|item| self.schemas.add(item)).collect(),
            min_items: required.max(least.unwrap_or(0)),
            max_items: length.into_iter().chain(most).min(),
            ..ArrayRules::default()
        };
        let mut all_of = Vec::new();
        rules.rest = tail.map(|tail| self.tail(tail, &mut all_of));
        Ok(self.annotated(Schema { all_of, ..list(rules) }, annotations))
    }

    /// Its label is its `title`. Only the preset reads its JSDoc.
    fn element(&mut self, element: &Element) -> Result<Schema> {
        let mut annotations = match self.rules.preset {
            Some(_) => self.walker.annotations(self.walker.element_docs(element))?,
            None => Annotations::default(),
        };
        if let Some(label) = element.label.as_ref().filter(|label| !label.name.is_empty()) {
            annotations.keywords.entry("title").or_insert_with(|| label.name.as_str().into());
        }
        self.lower(element.ty, annotations)
    }

    /// The schema of a tuple's items from its rest element on. JSON Schema cannot count from the end of an array, so
    /// each may be any of `items`, and those after the rest element must occur.
    fn tail(&mut self, mut items: Vec<Schema>, all_of: &mut Vec<SchemaId>) -> SchemaId {
        if items[1..].iter().all(|item| self.schemas.are_equal(item, &items[0])) {
            return self.schemas.add(items.swap_remove(0));
        }
        for item in &items[1..] {
            let contains =
                Contains { schema: self.schemas.add(item.clone()), min: 1, max: None, evaluates: false };
            let rules = ArrayRules { contains: Some(contains), ..ArrayRules::default() };
            all_of.push(self.schemas.add(Schema { array: Some(Box::new(rules)), ..Schema::default() }));
        }
        let any_of = items.into_iter().map(|item| self.schemas.add(item)).collect();
        self.schemas.add(Schema { any_of, ..Schema::default() })
    }
}

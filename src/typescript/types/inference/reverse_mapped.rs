//! Inference through a mapped type: from its result back to its keys, its values or the type that it maps.

use super::candidates::{Inference, THROUGH_MAPPED_KEYS, THROUGH_MAPPED_VALUES};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::TypeNodeId;
use crate::typescript::types::environment::Env;
use crate::typescript::types::{
    Element, ElementKind, Evaluator, Generic, IndexSignature, Marker, Property, Shape, Type, TypeId,
};

impl Evaluator<'_> {
    pub(super) fn infer_to_mapped(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        node: Node<TypeNodeId>,
        env: Env,
    ) -> Result<()> {
        if let Some(keys) = self.mapped_keys(node, env)? {
            self.infer_by_keys(inference, source, node, env, keys)?;
        }
        Ok(())
    }

    /// Gives false if `keys`, which the mapped type goes over, are neither `keyof T` nor a type parameter.
    fn infer_by_keys(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        node: Node<TypeNodeId>,
        env: Env,
        keys: TypeId,
    ) -> Result<bool> {
        let keys = self.bare(keys)?;
        match self.get(keys).clone() {
            Type::Union(types) | Type::Intersection(types) => types.iter().try_fold(false, |found, &keys| {
                Ok(self.infer_by_keys(inference, source, node, env, keys)? || found)
            }),
            Type::Generic(Generic::KeyOf(target)) => {
                if inference.seeks(target)
                    && let Some(original) = self.unmapped(source, target, node, env)?
                {
                    self.infer_indirectly(inference, original, target, THROUGH_MAPPED_VALUES)?;
                }
                Ok(true)
            }
            Type::Generic(parameter @ Generic::Parameter { .. }) => {
                let source_keys = self.key_of(source)?;
                self.infer_indirectly(inference, source_keys, keys, THROUGH_MAPPED_KEYS)?;
                // In `Pick<T, K>` the keys are constrained to `keyof T`, which tells of `T` too.
                let constraint = self.next_constraint(keys, parameter)?;
                if !self.nested(|this| this.infer_by_keys(inference, source, node, env, constraint))? {
                    let shape = self.shape(source)?;
                    let mut values =
                        shape.properties.values().map(|it| self.read(it)).collect::<Result<Vec<_>>>()?;
                    if !shape.is_enum {
                        values.extend(
                            self.force_all(&shape.indexes.iter().map(|it| it.ty).collect::<Vec<_>>())?,
                        );
                    }
                    let (values, target) = (self.choice(values), self.mapped_template(node, env, keys)?);
                    self.infer(inference, values, target)?;
                }
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// The `T` for which `{ [K in keyof T]: … }` gives `source`. An object without members tells nothing.
    fn unmapped(
        &mut self,
        source: TypeId,
        object: TypeId,
        node: Node<TypeNodeId>,
        env: Env,
    ) -> Result<Option<TypeId>> {
        let from = self.shape(source)?;
        if from.properties.is_empty() && from.index(TypeId::STRING).is_none() {
            return Ok(None);
        }
        let index = self.intern(Type::Generic(Generic::Marker(Marker::Key)));
        let sought = self.intern(Type::Generic(Generic::Index { object, index }));
        let template = self.mapped_template(node, env, index)?;
        // What `?` has made optional is taken to have been required.
        let adds_optional = self.mapped_syntax(node).is_some_and(|mapped| mapped.optional == Some(true));
        if template == sought && !(adds_optional && self.view(source)?.is_object()) {
            return Ok(Some(source));
        }
        let template = self.or_undefined(template, adds_optional);
        let unmap = move |this: &mut Evaluator<'_>, value| {
            let mut inference = Inference::new(&[sought]);
            this.infer(&mut inference, value, template)?;
            match (&inference.found[0].covariant[..], &inference.found[0].contravariant[..]) {
                ([], candidates) => this.intersection(candidates),
                (candidates, _) => this.subtype_union(candidates),
            }
        };
        if let Some(list) = self.list(source)? {
            let elements = list.elements.iter().map(|it| {
                let kind = if adds_optional && it.is_fixed() { ElementKind::Required } else { it.kind };
                Ok(Element { ty: unmap(self, it.ty)?, kind, label: it.label.clone() })
            });
            let elements = elements.collect::<Result<_>>()?;
            return self.tuple(elements, list.readonly).map(Some);
        }
        let mut unmapped =
            |value| self.lazy(move |this| this.force(value).and_then(|value| unmap(this, value)));
        let mut shape = Shape::default();
        for (&key, property) in &from.properties {
            let optional = property.optional && !adds_optional;
            shape
                .properties
                .insert(key, Property { ty: unmapped(property.ty), optional, ..property.clone() });
        }
        shape
            .indexes
            .extend(from.index(TypeId::STRING).map(|&it| IndexSignature { ty: unmapped(it.ty), ..it }));
        Ok(Some(self.synthetic(shape)))
    }
}

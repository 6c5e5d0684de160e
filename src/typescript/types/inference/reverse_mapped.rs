//! Inference through a mapped type: from its result back to its keys, its values or the type that it maps.

use super::candidates::{Inference, THROUGH_MAPPED_KEYS, THROUGH_MAPPED_VALUES};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::TypeNodeId;
use crate::typescript::types::environment::Env;
use crate::typescript::types::{Element, Evaluator, Generic, Marker, Property, Shape, Type, TypeId};

impl Evaluator<'_> {
    pub(super) fn infer_to_mapped(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        node: Node<TypeNodeId>,
        env: Env,
    ) -> Result<()> {
        let Some(keys) = self.mapped_keys(node, env)? else { return Ok(()) };
        for key in self.bare_members(keys)? {
            match *self.get(key) {
                Type::Generic(Generic::KeyOf(target)) if inference.seeks(target) => {
                    let unmapped = self.unmapped(source, target, node, env)?;
                    self.infer_indirectly(inference, unmapped, target, THROUGH_MAPPED_VALUES)?;
                }
                _ if inference.seeks(key) => {
                    let source_keys = self.key_of(source)?;
                    self.infer_indirectly(inference, source_keys, key, THROUGH_MAPPED_KEYS)?;
                    let shape = self.shape(source)?;
                    let mut values =
                        shape.properties.values().map(|it| self.read(it)).collect::<Result<Vec<_>>>()?;
                    values.extend(self.force_all(&shape.indexes.iter().map(|it| it.ty).collect::<Vec<_>>())?);
                    let (values, target) = (self.choice(values), self.mapped_template(node, env, key)?);
                    self.infer(inference, values, target)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The `T` for which `{ [K in keyof T]: … }` gives `source`.
    fn unmapped(
        &mut self,
        source: TypeId,
        object: TypeId,
        node: Node<TypeNodeId>,
        env: Env,
    ) -> Result<TypeId> {
        let index = self.intern(Type::Generic(Generic::Marker(Marker::Key)));
        let sought = self.intern(Type::Generic(Generic::Index { object, index }));
        let template = self.mapped_template(node, env, index)?;
        if template == sought {
            return Ok(source);
        }
        let unmap = move |this: &mut Evaluator<'_>, value| {
            let mut inference = Inference::new(&[sought]);
            this.infer(&mut inference, value, template)?;
            match (&inference.found[0].covariant[..], &inference.found[0].contravariant[..]) {
                ([], candidates) => this.intersection(candidates),
                (candidates, _) => this.subtype_union(candidates),
            }
        };
        if let Some(list) = self.list(source)? {
            let elements =
                list.elements.iter().map(|it| Ok(Element { ty: unmap(self, it.ty)?, ..it.clone() }));
            let elements = elements.collect::<Result<_>>()?;
            return self.tuple(elements, list.readonly);
        }
        let mut shape = Shape::default();
        for (&key, property) in &self.shape(source)?.properties {
            let value = property.ty;
            let ty = self.lazy(move |this| this.force(value).and_then(|value| unmap(this, value)));
            shape.properties.insert(key, Property { ty, ..property.clone() });
        }
        Ok(self.synthetic(shape))
    }
}

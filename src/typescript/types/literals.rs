//! The types of array and object literals, with their spreads.

use super::context::Context;
use super::environment::{Binder, Env};
use super::{Element, ElementKind, Evaluator, IndexSignature, Property, Shape, Type, TypeId};
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{self, MemberId, MemberKind, Name, Visibility};

impl Evaluator<'_> {
    pub(super) fn array_literal(
        &mut self,
        written: Node<&[syntax::Element]>,
        env: Env,
        context: Context,
    ) -> Result<TypeId> {
        let context = self.under_const_parameter(context)?;
        let (is_tuple, is_mutable) = self.expected_list(context)?;
        let mut elements = Vec::with_capacity(written.id.len());
        for (position, element) in written.id.iter().enumerate() {
            let value = written.with(element.value);
            elements.push(if !element.spread {
                let key = if is_tuple { self.number(position as f64) } else { TypeId::NUMBER };
                let context = self.context_of_member(context, key)?;
                Element::new(self.stored(value, env, context)?, ElementKind::Required)
            } else if is_tuple {
                Element::new(self.type_in_context(value, env, context)?.exact, ElementKind::Variadic)
            } else {
                let spread = self.type_in_context(value, env, context)?.exact;
                Element::new(self.iterated(spread)?, ElementKind::Rest)
            });
        }
        if is_tuple {
            return self.tuple(elements, context.is_const && !is_mutable);
        }
        let types: Vec<_> = elements.iter().map(|element| element.ty).collect();
        let element = if types.is_empty() && !self.strict_null_checks {
            TypeId::ANY
        } else {
            self.literal_union(&types)?
        };
        Ok(self.array(element))
    }

    /// The union of the types of several values. Each object literal in it gets the properties that only the others
    /// have, as optional and `undefined`.
    pub(super) fn literal_union(&mut self, types: &[TypeId]) -> Result<TypeId> {
        let union = self.subtype_union(types)?;
        let members = self.members_of(union)?;
        let mut all = Shape::default();
        let mut literals = 0;
        for &member in members.iter() {
            if matches!(self.get(member), Type::Synthetic(_)) {
                all.inherit(&*self.shape(member)?);
                literals += 1;
            }
        }
        if literals < 2 {
            return Ok(union);
        }
        let ty = self.ready(TypeId::UNDEFINED);
        all.properties
            .values_mut()
            .for_each(|it| *it = Property { optional: true, ..self.new_property(it.key, ty) });
        all.indexes.clear();
        self.map_members(union, &members, |this, member| {
            if !matches!(this.get(member), Type::Synthetic(_)) {
                return Ok(member);
            }
            this.spend(all.properties.len())?;
            let mut shape = (*this.shape(member)?).clone();
            shape.inherit(&all);
            Ok(this.synthetic(shape))
        })
    }

    pub(super) fn object_literal(
        &mut self,
        written: Node<&[MemberId]>,
        env: Env,
        context: Context,
    ) -> Result<TypeId> {
        let context = self.under_const_parameter(context)?;
        // Spreading a union makes a union, so there may be several.
        let mut shapes = vec![Shape::default()];
        let own = self.synthetic(Shape::default());
        let this = if self.strict_null_checks { own } else { TypeId::ANY };
        for &id in written.id {
            let node = written.with(id);
            if let MemberKind::Spread(value) = self.program.get(node).kind {
                let ty = self.type_in_context(node.with(value), env, context)?.exact;
                if self.bare(ty)? == TypeId::ANY {
                    return Ok(TypeId::ANY);
                }
                shapes = self.spread(&shapes, ty, context.is_const)?;
                continue;
            }
            let key = self.member_key(node, env)?;
            let context = self.context_of_member(context, key)?;
            let kind = self.program.get(node).kind;
            let env = if matches!(kind, MemberKind::Property { .. }) {
                env
            } else {
                self.bind(env, Binder::This, this)
            };
            let property = self.written_property(node, key, env, context);
            let is_setter = matches!(kind, MemberKind::Setter(_));
            for shape in &mut shapes {
                match self.property_key(key) {
                    Some(filed) if is_setter => self.declare(shape, filed, property.clone()),
                    Some(filed) => drop(shape.properties.insert(filed, property.clone())),
                    None => self.add_computed(shape, key, &property)?,
                }
            }
        }
        self.reshape(own, shapes.remove(0));
        let types =
            std::iter::once(own).chain(shapes.into_iter().map(|shape| self.synthetic(shape))).collect();
        Ok(self.choice(types))
    }

    /// A key that is known only at run time makes an index signature.
    fn add_computed(&mut self, shape: &mut Shape, key: TypeId, property: &Property) -> Result<()> {
        let key = match () {
            _ if self.is_assignable(key, TypeId::SYMBOL)? && key != TypeId::ANY => TypeId::SYMBOL,
            _ if self.is_assignable(key, TypeId::NUMBER)? => TypeId::NUMBER,
            _ => TypeId::STRING,
        };
        let mut slots = vec![property.ty];
        slots.extend(shape.properties().filter(|_| key == TypeId::STRING).map(|it| it.ty));
        let ty = self.combined(slots, |this, types| this.union(types));
        let index = IndexSignature { key, written_key: key, ty, readonly: property.readonly, member: None };
        self.add_index(shape, index, |this, types| this.union(types));
        Ok(())
    }

    pub(super) fn rest_of_object(&mut self, whole: TypeId, taken: &[Name]) -> Result<TypeId> {
        if self.bare(whole)? == TypeId::ANY {
            return Ok(whole);
        }
        let whole = self.non_nullable(whole)?;
        let shapes = self.spread(&[Shape::default()], whole, false)?;
        let rests = shapes.into_iter().map(|mut shape| {
            shape.properties.retain(|_, property| !taken.contains(&property.name));
            self.synthetic(shape)
        });
        let rests = rests.collect();
        Ok(self.choice(rests))
    }

    pub(super) fn rest_of_array(&mut self, whole: TypeId, taken: usize) -> Result<TypeId> {
        match self.list(whole)? {
            Some(list) => self.tuple(list.elements[taken.min(list.fixed_start())..].to_vec(), false),
            None => self.iterated(whole).map(|element| self.array(element)),
        }
    }

    fn spread(&mut self, shapes: &[Shape], ty: TypeId, readonly: bool) -> Result<Vec<Shape>> {
        let ty = self.constraint(ty)?;
        let members = self.alternatives(ty)?;
        let mut sources = Vec::new();
        for &member in members.iter() {
            if matches!(self.view(member)?, ty if ty.is_object() || matches!(ty, Type::Intersection(_))) {
                sources.extend(Some(self.shape(member)?).filter(|shape| !shape.is_empty()));
            }
        }
        // One object or nothing, as in `...(flag && { a })`, makes its properties optional.
        let may_be_empty = sources.len() < members.len();
        let is_optional = may_be_empty && sources.len() == 1;
        if may_be_empty && !is_optional || sources.is_empty() {
            sources.push(Default::default());
        }
        self.allow_combinations([shapes.len(), sources.len()])?;
        let mut results = Vec::with_capacity(shapes.len() * sources.len());
        for (shape, source) in
            shapes.iter().flat_map(|shape| sources.iter().map(move |source| (shape, source)))
        {
            self.spend(shape.properties.len() + source.properties.len())?;
            let mut result = shape.clone();
            result.indexes = if shape.is_empty() { source.indexes.clone() } else { Vec::new() };
            for (&key, added) in
                source.properties.iter().filter(|(_, it)| it.visibility == Visibility::Public)
            {
                let mut added =
                    Property { readonly, optional: added.optional || is_optional, ..added.clone() };
                if let Some(present) = result.properties.get(&key).filter(|_| added.optional) {
                    added.optional = present.optional;
                    added.ty = self.combined(vec![present.ty, added.ty], |this, types| {
                        let defined = this.without(types[1], &[TypeId::UNDEFINED])?;
                        this.union(&[types[0], defined])
                    });
                }
                result.properties.insert(key, added);
            }
            results.push(result);
        }
        Ok(results)
    }
}

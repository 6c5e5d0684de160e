//! How JSON sees a type, where that is not what the compiler's rules say.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::diagnostic::Result;
use crate::typescript::types::budget::MAX_TUPLE_LENGTH;
use crate::typescript::types::{Element, ElementKind, Evaluator, Property, Shape, Type, TypeId};

impl Evaluator<'_> {
    /// A property of an intersection, less the primitives that an index signature of another part forbids.
    /// `{ id: number } & Record<string, string>` has no values at all, and is taken to mean what it looks like.
    pub fn within_indexes(&mut self, shape: &Rc<Shape>, property: &Property) -> Property {
        let (shape, original) = (shape.clone(), property.clone());
        Property { ty: self.lazy(move |this| this.allowed_by_indexes(&shape, &original)), ..property.clone() }
    }

    fn allowed_by_indexes(&mut self, shape: &Shape, property: &Property) -> Result<TypeId> {
        let ty = self.force(property.ty)?;
        let Some(allowed) = self.indexed_by(shape, property.key)? else { return Ok(ty) };
        let members = self.members_of(ty)?;
        let narrowed = self.map_members(ty, &members, |this, member| {
            let bare = this.bare(member)?;
            if bare != TypeId::NULL && this.primitive_of(bare).is_none()
                || this.is_assignable(bare, allowed)?
            {
                return Ok(member);
            }
            this.filter(allowed, |this, narrower| this.is_assignable(narrower, bare))
        })?;
        Ok(if self.bare(narrowed)? == TypeId::NEVER { ty } else { narrowed })
    }

    /// Whether `bare` is a mapped type, or an intersection with one.
    fn has_mapped_part(&mut self, bare: TypeId) -> Result<bool> {
        match self.get(bare).clone() {
            Type::Object { node, .. } => Ok(self.mapped_syntax(node).is_some()),
            Type::Intersection(parts) => {
                let parts = parts.iter().map(|&part| self.bare(part)).collect::<Result<Vec<_>>>()?;
                Ok(parts.iter().any(|&it| matches!(*self.get(it), Type::Object { node, .. } if self.mapped_syntax(node).is_some())))
            }
            _ => Ok(false),
        }
    }

    /// Whether each of `properties` is required and has literals of its own, so that a value is of one member only.
    fn is_discriminant_of_all(&mut self, properties: &[Property]) -> Result<bool> {
        let mut taken = IndexSet::<_, FxBuildHasher>::default();
        for property in properties {
            let ty = self.force(property.ty)?;
            let values = self.bare_members(ty)?;
            if property.optional
                || !values.into_iter().all(|value| self.get(value).is_unit() && taken.insert(value))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The `members` of a union, with each mapped type also taking the properties that only the others have. The
    /// compiler allows those in a literal, unless a discriminant tells the members apart: `{ a: 1, b: 2 }` is a
    /// `{ a?: 1 } | { b?: 2 }`. None if no member gains a property.
    pub fn with_shared_properties(&mut self, members: &[TypeId]) -> Result<Option<TypeId>> {
        let mut declarers = IndexMap::<TypeId, Vec<Property>, FxBuildHasher>::default();
        let mut shapes = Vec::with_capacity(members.len());
        for &member in members {
            let bare = self.bare(member)?;
            let shape = self.has_mapped_part(bare)?.then(|| self.shape(bare)).transpose()?;
            for property in shape.iter().flat_map(|shape| shape.properties()) {
                declarers.entry(property.key).or_default().push(property.clone());
            }
            shapes.push(shape);
        }
        let objects = shapes.iter().flatten().count();
        for properties in declarers.values().filter(|properties| properties.len() == objects) {
            if self.is_discriminant_of_all(properties)? {
                return Ok(None);
            }
        }
        self.spend(declarers.len() * members.len())?;
        let mut shared = Vec::with_capacity(declarers.len());
        for properties in declarers.into_values() {
            let first = properties[0].clone();
            let rivals = properties[1..].iter().flat_map(|other| other.members.iter().copied()).collect();
            let ty = self.lazy(move |this| {
                let types = properties.iter().map(|property| this.force(property.ty));
                let types: IndexSet<_, FxBuildHasher> = types.collect::<Result<_>>()?;
                Ok(this.choice(types.into_iter().collect()))
            });
            shared.push(Property { ty, optional: true, rivals, ..first });
        }
        let mut widened = members.to_vec();
        for (member, shape) in widened.iter_mut().zip(shapes) {
            let is_short =
                |shape: &Rc<Shape>| shape.indexes.is_empty() && shape.properties().count() < shared.len();
            let Some(mut shape) = shape.filter(is_short).map(Rc::unwrap_or_clone) else { continue };
            for property in &shared {
                let name = self.intern(Type::StringLiteral(property.name.clone()));
                shape.properties.entry(name).or_insert_with(|| property.clone());
            }
            *member = self.synthetic(shape);
        }
        Ok((widened != members).then(|| self.choice(widened)))
    }

    /// A mapped type together with the JSON values that the compiler takes for it and that its members do not show.
    /// None if `ty` is not mapped, or has no such values.
    pub fn with_unlisted_values(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        let Type::Object { node, env } = *self.get(ty) else { return Ok(None) };
        let Some(mapped) = self.mapped_syntax(node) else { return Ok(None) };
        let shape = self.shape(ty)?;
        // `Omit<A | B, K>` is `{}` if nothing else is common to both, and no property is excess in that.
        if shape.is_empty() {
            let Some(source) = self.modifiers_source(node.with(mapped.keys), env)? else { return Ok(None) };
            return Ok((self.members_of(source)?.len() > 1).then_some(TypeId::NON_PRIMITIVE));
        }
        // An array is a `Record<number, T>`.
        if let ([index], true) = (&shape.indexes[..], shape.properties.is_empty())
            && index.key == TypeId::NUMBER
        {
            let element = self.force(index.ty)?;
            let members = vec![self.synthetic(Shape::clone(&shape)), self.array(element)];
            return Ok(Some(self.choice(members)));
        }
        // `{}` is a `Partial<Date>`.
        let imitated = self.imitated(&shape)?.filter(|_| shape.properties().all(|it| it.optional));
        Ok(imitated.map(|original| self.choice(vec![original, TypeId::EMPTY_OBJECT])))
    }

    /// What a value of this type becomes in JSON, if it has a `toJSON` method.
    pub fn json_replacement(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        let bare = self.bare(ty)?;
        if self.is_list(bare)
            || !(self.get(bare).is_object() || matches!(self.get(bare), Type::Intersection(_)))
        {
            return Ok(None);
        }
        let Some(method) = self.property(bare, "toJSON")?.filter(|method| !method.optional) else {
            return Ok(None);
        };
        let method = self.force(method.ty)?;
        let shape = self.shape(method)?;
        // `JSON.stringify` passes no options, so the first overload that needs none describes the call.
        for signature in &shape.calls {
            let call = self.at_constraints(signature)?;
            if self.parameters_of(call)?.required() == 0 {
                return self.returned(call).map(Some);
            }
        }
        shape.calls.first().map(|signature| self.return_type(signature)).transpose()
    }

    /// The array, the primitive or the date whose members a mapped type has copied, as `Omit<T[], "push">` and
    /// `Partial<Date>` do. It is the JSON value that is meant.
    pub fn imitated(&mut self, shape: &Shape) -> Result<Option<TypeId>> {
        for property in shape.properties() {
            if !property.members.first().is_some_and(|member| self.program.is_library(member.file)) {
                continue;
            }
            return Ok(Some(match (property.name.as_str(), shape.index(TypeId::NUMBER)) {
                ("join", Some(index)) => self.force(index.ty).map(|element| self.array(element))?,
                ("charCodeAt", _) => TypeId::STRING,
                ("toFixed", _) => TypeId::NUMBER,
                ("toISOString", _) => self.global("Date", Vec::new())?,
                _ => continue,
            }));
        }
        Ok(None)
    }

    /// `list` with what `owner`, which derives from it or is an intersection with it, says of its first elements and
    /// its length: `T[] & { 0: T }` is `[T, ...T[]]`.
    pub fn refined_list(&mut self, list: TypeId, owner: TypeId) -> Result<TypeId> {
        let Type::Array { element, readonly } = self.view(list)? else { return Ok(list) };
        let mut elements = Vec::new();
        while let Some(property) = self.property(owner, &elements.len().to_string())? {
            let kind = if property.optional { ElementKind::Optional } else { ElementKind::Required };
            let ty = self.force(property.ty)?;
            elements.push(Element::new(ty, kind));
        }
        let length = self.property(owner, "length")?.map_or(Ok(TypeId::NUMBER), |it| self.force(it.ty))?;
        let lengths = self
            .bare_members(length)?
            .into_iter()
            .map(|it| self.position(it).filter(|&it| it <= MAX_TUPLE_LENGTH));
        let Some(lengths) = lengths.collect::<Option<Vec<_>>>() else {
            if elements.is_empty() {
                return Ok(list);
            }
            elements.push(Element::new(element, ElementKind::Rest));
            return self.tuple(elements, readonly);
        };
        let of_length = |length| {
            let at = |position| {
                Element::new(
                    elements.get(position).map_or(element, |it: &Element| it.ty),
                    ElementKind::Required,
                )
            };
            self.tuple((0..length).map(at).collect(), readonly)
        };
        let tuples = lengths.into_iter().map(of_length).collect::<Result<_>>()?;
        Ok(self.choice(tuples))
    }

    /// Whether a mapped type has given the property values of another sort than those that it was declared with.
    pub fn is_retyped(&mut self, property: &Property) -> Result<bool> {
        let Some(declared) = property.declared else { return Ok(false) };
        let (before, after) = (self.force(declared)?, self.force(property.ty)?);
        let (before, after) = (self.non_nullable(before)?, self.non_nullable(after)?);
        Ok(!self.is_assignable(before, after)? && !self.is_assignable(after, before)?)
    }
}

//! The members of any type: the dispatch, and the merging of unions and intersections.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Result;
use crate::typescript::syntax::{TypeKind, Visibility};
use crate::typescript::types::environment::Env;
use crate::typescript::types::{
    ElementKind, Evaluator, Generic, IndexSignature, Lazy, Property, Shape, Type, TypeId, Types,
};

type Combine = fn(&mut Evaluator<'_>, &[TypeId]) -> Result<TypeId>;

#[derive(Default)]
pub(crate) struct Shapes {
    /// By the type and its `this` type. `None` while it is being made.
    made: FxHashMap<(TypeId, TypeId), Option<Rc<Shape>>>,
    pub bases: FxHashMap<TypeId, Types>,
    /// What `keyof` gives.
    pub keys: FxHashMap<TypeId, TypeId>,
}

impl Evaluator<'_> {
    /// A primitive has the members of its wrapper, and a union those that all its members have.
    pub fn shape(&mut self, ty: TypeId) -> Result<Rc<Shape>> {
        let ty = self.bare(ty)?;
        self.cached_shape(ty, ty)
    }

    pub fn property(&mut self, ty: TypeId, name: &str) -> Result<Option<Property>> {
        let key = self.string(name);
        Ok(self.shape(ty)?.properties.get(&key).cloned())
    }

    /// The members of `ty` as `this` inherits them, or has them as a part of an intersection.
    pub(super) fn shape_within(&mut self, ty: TypeId, this: TypeId) -> Result<Rc<Shape>> {
        let ty = self.bare(ty)?;
        let own = self.cached_shape(ty, ty)?;
        if own.uses_this { self.cached_shape(ty, this) } else { Ok(own) }
    }

    pub(crate) fn synthetic(&mut self, shape: Shape) -> TypeId {
        let ty = self.intern(Type::Synthetic(self.types.len() as u32));
        self.reshape(ty, shape);
        ty
    }

    /// For a synthetic type whose members had to know it before they were made.
    pub(crate) fn reshape(&mut self, ty: TypeId, shape: Shape) {
        self.shapes.made.insert((ty, ty), Some(Rc::new(shape)));
    }

    fn cached_shape(&mut self, ty: TypeId, this: TypeId) -> Result<Rc<Shape>> {
        match self.shapes.made.get(&(ty, this)) {
            Some(Some(shape)) => return Ok(shape.clone()),
            Some(None) => {
                let what = self.subject(ty);
                return Err(self.cycle(&what));
            }
            None => self.shapes.made.insert((ty, this), None),
        };
        let shape = self.nested(|evaluator| {
            let shape = evaluator.make_shape(ty, this)?;
            evaluator.spend(shape.properties.len() / 2)?;
            Ok(shape)
        });
        match &shape {
            Ok(shape) => self.shapes.made.insert((ty, this), Some(shape.clone())),
            Err(_) => self.shapes.made.remove(&(ty, this)),
        };
        shape.map_err(|error| self.place_at_site(error, ty))
    }

    fn make_shape(&mut self, ty: TypeId, this: TypeId) -> Result<Rc<Shape>> {
        let mut shape = Shape::default();
        match self.get(ty).clone() {
            Type::Object { node, env } => match &self.program.get(node).kind {
                TypeKind::Object(members) => {
                    self.add_members(&mut shape, node.with(&members[..]), env, false)?
                }
                TypeKind::Mapped(mapped) => shape = self.mapped_shape(node, mapped, env)?,
                _ => {}
            },
            Type::Instance { symbol, arguments, outer } => {
                shape = self.instance_shape(symbol, &arguments, outer, this)?;
                for base in self.base_types(ty)? {
                    let base = self.shape_within(base, this)?;
                    shape.inherit(&base);
                }
            }
            Type::Statics { symbol, outer } => shape = self.statics_shape(ty, symbol, outer)?,
            Type::Function(signatures) => {
                (shape.constructs, shape.calls) =
                    signatures.iter().partition(|signature| signature.is_constructor());
            }
            Type::Array { element, readonly } => return self.array_shape(element, readonly),
            Type::Tuple { .. } => shape = self.tuple_shape(ty)?,
            Type::Intersection(parts) => shape = self.intersection_shape(&parts, this)?,
            Type::Union(_) => shape = self.union_shape(ty)?,
            Type::Generic(Generic::Mapped { .. }) => {}
            Type::Generic(_) => {
                let constraint = self.constraint(ty)?;
                return self.shape(constraint);
            }
            _ => {
                let name = match self.primitive_of(ty) {
                    Some(TypeId::STRING) => "String",
                    Some(TypeId::NUMBER) => "Number",
                    Some(TypeId::BOOLEAN) => "Boolean",
                    Some(TypeId::BIGINT) => "BigInt",
                    Some(_) => "Symbol",
                    None => return Ok(Rc::default()),
                };
                let wrapper = self.global(name, Vec::new())?;
                return self.shape(wrapper);
            }
        }
        Ok(Rc::new(shape))
    }

    fn array_shape(&mut self, element: TypeId, readonly: bool) -> Result<Rc<Shape>> {
        let symbol = self.global_symbol(if readonly { "ReadonlyArray" } else { "Array" })?;
        let this = self.intern(Type::Array { element, readonly });
        let mut shape = self.instance_shape(symbol, &[element], Env::EMPTY, this)?;
        let interface =
            self.intern(Type::Instance { symbol, arguments: [element].into(), outer: Env::EMPTY });
        for base in self.base_types(interface)? {
            let base = self.shape(base)?;
            shape.inherit(&base);
        }
        shape.uses_this = false;
        Ok(Rc::new(shape))
    }

    fn tuple_shape(&mut self, ty: TypeId) -> Result<Shape> {
        let mut shape = Shape::default();
        let Some(list) = self.list(ty)? else { return Ok(shape) };
        for (position, element) in list.elements[..list.fixed_start()].iter().enumerate() {
            let (key, ty) = (self.string(position.to_string()), self.ready(element.ty));
            let optional = element.kind == ElementKind::Optional;
            shape
                .properties
                .insert(key, Property { optional, readonly: list.readonly, ..self.new_property(key, ty) });
        }
        let length = self.length_of(&list);
        let (key, ty) = (self.string("length"), self.ready(length));
        shape.properties.insert(key, Property { readonly: list.readonly, ..self.new_property(key, ty) });
        let element = self.element_union(&list.elements)?;
        let array = self.intern(Type::Array { element, readonly: list.readonly });
        shape.inherit(&*self.shape(array)?);
        Ok(shape)
    }

    fn intersection_shape(&mut self, parts: &[TypeId], this: TypeId) -> Result<Shape> {
        let mut merged = Shape::default();
        let shapes = parts.iter().map(|&part| self.shape_within(part, this)).collect::<Result<Vec<_>>>()?;
        merged.properties.reserve(shapes.iter().map(|shape| shape.properties.len()).sum());
        for shape in &shapes {
            merged.uses_this |= shape.uses_this;
            for (&key, property) in &shape.properties {
                let Some(present) = merged.properties.get_mut(&key) else {
                    merged.properties.insert(key, property.clone());
                    continue;
                };
                if present.ty != property.ty {
                    // `{ a?: X } & { a: Y | undefined }` may hold `undefined`, so each is read as it would be alone.
                    let both = [(present.ty, present.optional), (property.ty, property.optional)];
                    present.ty = self.lazy(move |this| {
                        let is_mixed = both[0].1 != both[1].1;
                        let types = both.map(|(ty, optional)| Ok((this.force(ty)?, optional)));
                        let types = types
                            .into_iter()
                            .map(|it| it.map(|(ty, optional)| this.or_undefined(ty, optional && is_mixed)));
                        let types = types.collect::<Result<Vec<_>>>()?;
                        this.intersection(&types)
                    });
                    present.add_members(property);
                }
                present.optional &= property.optional;
                present.readonly &= property.readonly;
            }
            for &index in &shape.indexes {
                self.add_index(&mut merged, index, |this, types| this.intersection(types));
            }
            merged.calls.extend(&shape.calls);
        }
        merged.constructs = self.mixed_constructors(&shapes)?;
        Ok(merged)
    }

    fn union_shape(&mut self, ty: TypeId) -> Result<Shape> {
        let members = self.alternatives(ty)?;
        let shapes = members.iter().map(|&member| self.shape(member)).collect::<Result<Vec<_>>>()?;
        let mut common = Shape::default();
        // A property that a member lacks is still common if that member has an index signature for it.
        let naming =
            shapes.iter().position(|shape| shape.indexes.is_empty()).map_or(shapes.len(), |last| last + 1);
        'properties: for (&key, first) in shapes[..naming].iter().flat_map(|shape| &shape.properties) {
            if common.properties.contains_key(&key) || first.visibility != Visibility::Public {
                continue;
            }
            let mut property = first.clone();
            let mut slots = Vec::with_capacity(shapes.len());
            for shape in &shapes {
                if let Some(other) = shape.properties.get(&key) {
                    property.optional |= other.optional;
                    property.readonly |= other.readonly;
                    property.rivals.extend(other.members.first().filter(|it| !first.members.contains(it)));
                    slots.push(other.ty);
                } else if let Some(ty) = self.indexed_by(shape, key)? {
                    slots.push(self.ready(ty));
                } else {
                    continue 'properties;
                }
            }
            property.ty = self.combined(slots, |this, types| Ok(this.choice(types.to_vec())));
            common.properties.insert(key, property);
        }
        for index in shapes.first().iter().flat_map(|shape| &shape.indexes) {
            if let Some(slots) = shapes.iter().map(|shape| Some(shape.index(index.key)?.ty)).collect() {
                let ty = self.combined(slots, |this, types| Ok(this.choice(types.to_vec())));
                common.indexes.push(IndexSignature { ty, ..*index });
            }
        }
        Ok(common)
    }

    pub(crate) fn combined(&mut self, slots: Vec<Lazy>, combine: Combine) -> Lazy {
        if slots.iter().all(|&slot| slot == slots[0]) {
            return slots[0];
        }
        self.lazy(move |this| {
            let types = this.force_all(&slots)?;
            combine(this, &types)
        })
    }

    /// Adds an index signature, or combines it with the one that has its key.
    pub(crate) fn add_index(&mut self, shape: &mut Shape, index: IndexSignature, combine: Combine) {
        match shape.indexes.iter_mut().find(|present| present.key == index.key) {
            Some(present) => present.ty = self.combined(vec![present.ty, index.ty], combine),
            None => shape.indexes.push(index),
        }
    }

    /// A required public property. `key` is a bare literal, enum member or unique symbol.
    pub(crate) fn new_property(&self, key: TypeId, ty: Lazy) -> Property {
        let name = self.text_of(key);
        Property {
            is_symbol: name.is_none(),
            name: name.unwrap_or_default(),
            ty,
            optional: false,
            readonly: false,
            is_method: false,
            visibility: Visibility::Public,
            members: Rc::default(),
            rivals: Vec::new(),
            declared: None,
            key,
        }
    }
}

impl Shape {
    /// Takes from `base` what it does not have itself.
    pub(crate) fn inherit(&mut self, base: &Shape) {
        self.uses_this |= base.uses_this;
        self.properties.reserve(base.properties.len());
        for (&key, property) in &base.properties {
            self.properties.entry(key).or_insert_with(|| property.clone());
        }
        for index in &base.indexes {
            if self.index(index.key).is_none() {
                self.indexes.push(*index);
            }
        }
        self.calls.extend(&base.calls);
        self.constructs.extend(&base.constructs);
    }
}

impl Property {
    pub(super) fn add_members(&mut self, other: &Property) {
        let added = other.members.iter().filter(|member| !self.members.contains(member));
        self.members = self.members.iter().chain(added).copied().collect();
    }
}

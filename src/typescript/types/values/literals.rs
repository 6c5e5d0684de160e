//! The types of array and object literals, with their spreads.

use super::contextual::Context;
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{self, ExpressionKind, MemberId, MemberKind, Name, Visibility};
use crate::typescript::types::environment::{Binder, Env};
use crate::typescript::types::{
    Element, ElementKind, Evaluator, IndexSignature, Property, Shape, Type, TypeId,
};

impl Evaluator<'_> {
    pub(super) fn array_literal(
        &mut self,
        written: Node<&[syntax::Element]>,
        is_tuple: bool,
        env: Env,
        context: Context,
    ) -> Result<TypeId> {
        let context = self.under_const_parameter(context)?;
        let (expects_tuple, is_mutable) = self.expected_list(context)?;
        let is_tuple = is_tuple || expects_tuple;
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
            elements.iter().for_each(|element| _ = self.settled(element.ty));
            return self.tuple(elements, context.is_const && !is_mutable);
        }
        let types: Vec<_> = elements.iter().map(|element| element.ty).collect();
        let element = if types.is_empty() && !self.strict_null_checks {
            TypeId::ANY
        } else {
            // The compiler drops subtypes before it knows the type arguments: `[t, u]` is `(T | U)[]`, whatever those are.
            let (mut kept, others): (Vec<_>, Vec<_>) = types.iter().partition(|&&ty| {
                self.environments.is_type_argument(env, ty) && !self.values.fresh.contains(&ty)
            });
            kept.push(self.literal_union(&others)?);
            if let [only] = kept[..] { only } else { self.union(&kept)? }
        };
        let element = self.settled(element);
        Ok(self.array(element))
    }

    /// Notes that a value of this type is held by something, so that its object literals are no longer fresh.
    pub(crate) fn settled(&mut self, ty: TypeId) -> TypeId {
        match &self.types[ty.0 as usize] {
            Type::Choice(members) | Type::Union(members) => {
                members.iter().for_each(|member| _ = self.values.fresh.remove(member));
            }
            _ => _ = self.values.fresh.remove(&ty),
        }
        ty
    }

    /// As [`Self::settled`], for the type that a variable or a function's result gets from a value.
    pub(crate) fn declared_from(&mut self, ty: TypeId) -> TypeId {
        match &self.types[ty.0 as usize] {
            Type::Choice(members) | Type::Union(members) => self.values.declared.extend(members.iter()),
            Type::Synthetic(_) => _ = self.values.declared.insert(ty),
            _ => {}
        }
        self.settled(ty)
    }

    /// Whether it is the type of an object literal where that is written, and not of a name that holds one.
    pub(crate) fn is_object_literal(&self, ty: TypeId) -> bool {
        matches!(self.get(ty), Type::Synthetic(_)) && !self.values.declared.contains(&ty)
    }

    fn fresh_literal(&mut self, shape: Shape) -> TypeId {
        let ty = self.synthetic(shape);
        self.values.fresh.insert(ty);
        ty
    }

    /// The union of the types of several values. Each fresh object literal in it gets the properties that only the
    /// others have, as optional and `undefined`.
    pub(crate) fn literal_union(&mut self, types: &[TypeId]) -> Result<TypeId> {
        let union = self.subtype_union(types)?;
        let members = self.members_of(union)?;
        let mut all = Shape::default();
        let mut literals = 0;
        for &member in members.iter() {
            if self.values.fresh.contains(&member) {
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
            if !this.values.fresh.contains(&member) {
                return Ok(member);
            }
            this.spend(all.properties.len())?;
            let mut shape = (*this.shape(member)?).clone();
            shape.inherit(&all);
            Ok(this.fresh_literal(shape))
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
        // The members since the last spread.
        let mut run = Shape::default();
        let own = self.fresh_literal(Shape::default());
        let context = Context { this: self.marked_this(context)?.or(context.this), ..context };
        let this = if self.strict_null_checks { context.this.unwrap_or(own) } else { TypeId::ANY };
        // The members of this run whose keys are known only at run time.
        let mut computed = Vec::new();
        for &id in written.id {
            let node = written.with(id);
            let kind = self.program.get(node).kind;
            if let MemberKind::Spread(value) = kind {
                let ty = self.type_in_context(node.with(value), env, Context::of(context.expected))?.exact;
                if self.bare(ty)? == TypeId::ANY {
                    return Ok(TypeId::ANY);
                }
                self.add_computed(&mut run, &std::mem::take(&mut computed))?;
                shapes = self.followed_by(shapes, std::mem::take(&mut run))?;
                shapes = self.spread(&shapes, ty, context.is_const)?;
                continue;
            }
            let key = self.member_key(node, env)?;
            let context = self.context_of_member(context, key)?;
            let has_own_this = match kind {
                MemberKind::Property { initializer: Some(value), .. } => {
                    matches!(self.program.get(node.with(value)).kind, ExpressionKind::Function(id) if self.program.get(node.with(id)).uses_this)
                }
                _ => true,
            };
            let env = if has_own_this { self.bind(env, Binder::This, this) } else { env };
            let property = self.written_property(node, key, env, context);
            let is_accessor = matches!(kind, MemberKind::Getter(_) | MemberKind::Setter(_));
            match self.property_key(key) {
                Some(filed) if is_accessor => self.declare(&mut run, filed, property),
                Some(filed) => drop(run.properties.insert(filed, property)),
                None => computed.push(property),
            }
        }
        self.add_computed(&mut run, &computed)?;
        let mut shapes = self.followed_by(shapes, run)?;
        self.reshape(own, shapes.remove(0));
        let types =
            std::iter::once(own).chain(shapes.into_iter().map(|shape| self.fresh_literal(shape))).collect();
        Ok(self.choice(types))
    }

    fn followed_by(&mut self, shapes: Vec<Shape>, run: Shape) -> Result<Vec<Shape>> {
        match &shapes[..] {
            _ if run.is_empty() => Ok(shapes),
            [only] if only.is_empty() => Ok(vec![run]),
            _ => shapes.iter().map(|shape| self.overlaid(shape, &run)).collect(),
        }
    }

    /// A key that is known only at run time makes an index signature. Its type takes in every property that it covers.
    fn add_computed(&mut self, shape: &mut Shape, computed: &[Property]) -> Result<()> {
        let mut keyed = Vec::with_capacity(computed.len());
        for property in computed {
            let key = match property.key {
                key if key != TypeId::ANY && self.is_assignable(key, TypeId::SYMBOL)? => TypeId::SYMBOL,
                key if self.is_assignable(key, TypeId::NUMBER)? => TypeId::NUMBER,
                _ => TypeId::STRING,
            };
            keyed.push((key, property));
        }
        for key in [TypeId::STRING, TypeId::NUMBER, TypeId::SYMBOL] {
            let Some(&(_, first)) = keyed.iter().find(|it| it.0 == key) else { continue };
            let mut slots = Vec::new();
            for (name, property) in
                keyed.iter().copied().chain(shape.properties.values().map(|it| (it.key, it)))
            {
                if self.index_applies(name, key)? {
                    slots.push(property.ty);
                }
            }
            let ty = self.combined(slots, |this, types| this.subtype_union(types));
            shape.indexes.push(IndexSignature {
                key,
                written_key: key,
                ty,
                readonly: first.readonly,
                member: None,
            });
        }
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
        let copies: Vec<_> =
            sources.iter().map(|source| self.copied(source, readonly, is_optional)).collect();
        for shape in shapes {
            for copy in &copies {
                results.push(self.overlaid(shape, copy)?);
            }
        }
        Ok(results)
    }

    /// What a spread takes from `source`.
    fn copied(&self, source: &Shape, readonly: bool, is_optional: bool) -> Shape {
        let is_copied = |it: &Property| {
            let is_inherited = it.members.iter().any(|&member| self.program.get(member).is_on_prototype);
            it.visibility == Visibility::Public && !(is_inherited && it.declared.is_none())
        };
        let properties = source.properties.iter().filter(|(_, it)| is_copied(it)).map(|(&key, it)| {
            (key, Property { readonly, optional: it.optional || is_optional, ..it.clone() })
        });
        Shape { properties: properties.collect(), indexes: source.indexes.clone(), ..Shape::default() }
    }

    /// `{ ...under, ...over }`. An index signature stays only if both have it.
    fn overlaid(&mut self, under: &Shape, over: &Shape) -> Result<Shape> {
        self.spend(under.properties.len() + over.properties.len())?;
        if under.is_empty() {
            return Ok(over.clone());
        }
        let mut result = Shape { properties: under.properties.clone(), ..Shape::default() };
        for index in &under.indexes {
            if let Some(other) = over.index(index.key) {
                let ty = self.combined(vec![index.ty, other.ty], |this, types| this.union(types));
                result.indexes.push(IndexSignature { ty, ..*index });
            }
        }
        for (&key, added) in &over.properties {
            let mut added = added.clone();
            if let Some(present) = result.properties.get(&key).filter(|_| added.optional) {
                added.optional = present.optional;
                added.ty = self.combined(vec![present.ty, added.ty], |this, types| {
                    let defined = this.without(types[1], &[TypeId::UNDEFINED])?;
                    this.union(&[types[0], defined])
                });
            }
            result.properties.insert(key, added);
        }
        Ok(result)
    }
}

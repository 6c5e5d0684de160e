//! Mapped types: `{ [K in Keys as Name]: Value }`.

use std::rc::Rc;

use super::tuples::List;
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{Mapped, TypeKind, TypeNodeId, TypeParameterId, Visibility};
use crate::typescript::types::environment::{Binder, Env};
use crate::typescript::types::{
    Element, ElementKind, Evaluator, Generic, IndexSignature, Lazy, Property, Shape, Type, TypeId,
};

impl<'p> Evaluator<'p> {
    pub(crate) fn mapped_syntax(&self, node: Node<TypeNodeId>) -> Option<&'p Mapped> {
        match &self.program.get(node).kind {
            TypeKind::Mapped(mapped) => Some(mapped),
            _ => None,
        }
    }

    /// The `T` of a written `keyof T`.
    pub(super) fn keyof_operand(&self, node: Node<TypeNodeId>) -> Option<Node<TypeNodeId>> {
        match self.program.get(node).kind {
            TypeKind::KeyOf(operand) => Some(node.with(operand)),
            _ => None,
        }
    }

    /// The type parameter that a written type is, also through an alias such as `type Same<T> = T`.
    pub(super) fn written_parameter(&mut self, node: Node<TypeNodeId>) -> Option<TypeParameterId> {
        let program = self.program;
        let naked = |node: Node<TypeNodeId>| match program.get(node).kind {
            TypeKind::Parameter(id) => Some(id),
            _ => None,
        };
        match &program.get(node).kind {
            TypeKind::Reference { arguments, .. } if let [argument] = arguments[..] => {
                let (parameter, alias) = (naked(node.with(argument))?, self.referent(node).ok()?);
                let passed = naked(self.alias_syntax(alias)?)?;
                (self.type_parameter_lists(alias).first()?.id.first() == Some(&passed)).then_some(parameter)
            }
            _ => naked(node),
        }
    }

    pub(crate) fn mapped(&mut self, node: Node<TypeNodeId>, mapped: &Mapped, env: Env) -> Result<TypeId> {
        // Over the keys of a type parameter it is homomorphic: it keeps unions, primitives and lists what they are.
        let operand = self.keyof_operand(node.with(mapped.keys)).filter(|_| !mapped.has_checked_keys);
        let Some((operand, parameter)) = operand.and_then(|it| Some((it, self.written_parameter(it)?)))
        else {
            return self.mapped_object(node, mapped, env);
        };
        let source = self.eval(operand, env)?;
        let members = self.alternatives(source)?;
        self.map_members(source, &members, |this, member| {
            this.homomorphic(node, mapped, env, parameter, member)
        })
    }

    fn homomorphic(
        &mut self,
        node: Node<TypeNodeId>,
        mapped: &Mapped,
        outer: Env,
        parameter: TypeParameterId,
        source: TypeId,
    ) -> Result<TypeId> {
        let env = self.bind(outer, Binder::Parameter(parameter), source);
        let bare = self.bare(source)?;
        let is_primitive = self.primitive_of(bare).is_some()
            || matches!(bare, TypeId::NULL | TypeId::UNDEFINED | TypeId::VOID | TypeId::NON_PRIMITIVE);
        if is_primitive {
            return Ok(source);
        }
        if mapped.rename.is_none() {
            let stands_for_list =
                bare == TypeId::ANY && self.is_constrained_to_lists(node.with(parameter), env)?;
            let shown = if stands_for_list { self.array(TypeId::ANY) } else { bare };
            if let Some(list) = self.list(shown)? {
                return self.mapped_list(node, mapped, outer, parameter, source, &list);
            }
            if let Type::Intersection(parts) = self.get(bare).clone()
                && self.all(&parts, |this, part| Ok(this.list(part)?.is_some()))?
            {
                let parts = parts.iter().map(|&part| self.homomorphic(node, mapped, outer, parameter, part));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                return self.intersection(&parts);
            }
        }
        self.mapped_object(node, mapped, env)
    }

    fn is_constrained_to_lists(&mut self, parameter: Node<TypeParameterId>, env: Env) -> Result<bool> {
        let Some(constraint) = self.program.get(parameter).constraint else { return Ok(false) };
        let constraint = self.eval(parameter.with(constraint), env)?;
        Ok(self.bare_members(constraint)?.iter().all(|&member| self.is_list(member)))
    }

    fn mapped_list(
        &mut self,
        node: Node<TypeNodeId>,
        mapped: &Mapped,
        outer: Env,
        parameter: TypeParameterId,
        source: TypeId,
        list: &List,
    ) -> Result<TypeId> {
        let fixed = list.fixed_start();
        let mut elements = Vec::with_capacity(list.elements.len());
        for (position, element) in list.elements.iter().enumerate() {
            if element.kind == ElementKind::Variadic {
                let ty = self.homomorphic(node, mapped, outer, parameter, element.ty)?;
                elements.push(Element { ty, ..element.clone() });
                continue;
            }
            // From the rest element on there are no positions, so each element is mapped as an array of its own.
            let (source, key) = match position {
                _ if position < fixed => (source, self.string(position.to_string())),
                _ if list.elements.len() == 1 => (source, TypeId::NUMBER),
                _ => (self.array(element.ty), TypeId::NUMBER),
            };
            let env = self.bind_all(outer, &[parameter, mapped.parameter], &[source, key]);
            let mut ty =
                mapped.value.map_or(Ok(TypeId::ANY), |value| self.eval_or_defer(node.with(value), env))?;
            let kind = match (element.kind, mapped.optional) {
                (ElementKind::Required, Some(true)) => ElementKind::Optional,
                (ElementKind::Optional, Some(false)) => ElementKind::Required,
                (kind, _) => kind,
            };
            if kind == ElementKind::Optional {
                ty = self.without_implied_undefined(ty);
            } else if mapped.optional == Some(false) && element.kind != ElementKind::Required {
                ty = self.without(ty, &[TypeId::UNDEFINED])?;
            } else {
                ty = self.or_undefined(ty, mapped.optional == Some(true));
            }
            elements.push(Element { ty, kind, label: element.label.clone() });
        }
        self.tuple(elements, mapped.readonly.unwrap_or(list.readonly))
    }

    fn mapped_object(&mut self, node: Node<TypeNodeId>, mapped: &Mapped, env: Env) -> Result<TypeId> {
        let env = self.capture(node, env);
        if self.environments.is_open(env) {
            let keys = self.eval(node.with(mapped.keys), env)?;
            let names = mapped.rename.map(|rename| {
                let env = self.bind(env, Binder::Parameter(mapped.parameter), keys);
                self.eval(node.with(rename), env)
            });
            let names = names.transpose()?.unwrap_or(keys);
            if self.any(&[keys, names], Self::is_generic)? {
                return Ok(self.intern(Type::Generic(Generic::Mapped { node, env })));
            }
        }
        Ok(self.intern(Type::Object { node, env }))
    }

    /// `keyof` a mapped type, which needs none of its members. `None` if `node` is not mapped, or has generic keys
    /// that it renames.
    pub(crate) fn mapped_keys(&mut self, node: Node<TypeNodeId>, env: Env) -> Result<Option<TypeId>> {
        let Some(mapped) = self.mapped_syntax(node) else { return Ok(None) };
        let keys = self.eval(node.with(mapped.keys), env)?;
        let Some(rename) = mapped.rename else { return Ok(Some(keys)) };
        if self.is_generic(keys)? {
            return Ok(None);
        }
        let mut names = Vec::new();
        for key in self.keys_to_map(node, mapped, env)? {
            let env = self.bind(env, Binder::Parameter(mapped.parameter), key);
            let name = self.eval(node.with(rename), env)?;
            names.push(name);
            if self.bare(name)? == TypeId::STRING {
                names.push(TypeId::NUMBER);
            }
        }
        self.union(&names).map(Some)
    }

    /// The keys that a mapped type goes over. For `keyof T` they are read from the members of `T`, since the union
    /// `keyof T` loses the named properties of a `T` that has an index signature.
    fn keys_to_map(&mut self, node: Node<TypeNodeId>, mapped: &Mapped, env: Env) -> Result<Vec<TypeId>> {
        let Some(operand) = self.keyof_operand(node.with(mapped.keys)) else {
            let keys = self.eval(node.with(mapped.keys), env)?;
            return Ok(self.members_of(keys)?.to_vec());
        };
        let source = self.eval(operand, env)?;
        if self.bare(source)? == TypeId::ANY {
            return Ok(vec![TypeId::STRING]);
        }
        let source = self.resolve(source)?;
        let shape = self.shape(source)?;
        let public = shape.properties.values().filter(|property| property.visibility == Visibility::Public);
        Ok(public
            .map(|property| property.key)
            .chain(shape.indexes.iter().map(|index| index.written_key))
            .collect())
    }

    /// The type whose properties lend their modifiers and JSDoc: the `T` of `keyof T`, or of `K extends keyof T`.
    pub(crate) fn modifiers_source(&mut self, keys: Node<TypeNodeId>, env: Env) -> Result<Option<TypeId>> {
        let constraint =
            self.written_parameter(keys).and_then(|id| self.program.get(keys.with(id)).constraint);
        if let Some(operand) = self.keyof_operand(constraint.map_or(keys, |id| keys.with(id))) {
            return self.eval(operand, env).map(Some);
        }
        // A generic alias of `keyof T` is as good as `keyof T`.
        if let TypeKind::Reference { arguments, .. } = &self.program.get(keys).kind
            && let [argument] = arguments[..]
            && self.written_parameter(keys.with(argument)).is_some()
            && let alias = self.referent(keys)?
            && let Some(operand) = self.alias_syntax(alias).and_then(|body| self.keyof_operand(body))
            && self.written_parameter(operand).is_some()
        {
            return self.eval(keys.with(argument), env).map(Some);
        }
        Ok(None)
    }

    pub(crate) fn mapped_shape(
        &mut self,
        node: Node<TypeNodeId>,
        mapped: &Mapped,
        env: Env,
    ) -> Result<Shape> {
        let source = match self.modifiers_source(node.with(mapped.keys), env)? {
            Some(source) => self.shape(source)?,
            None => Rc::default(),
        };
        // Several keys may be renamed to one name, and then the value is evaluated for their union.
        let mut keys_by_name =
            indexmap::IndexMap::<_, (TypeId, Vec<TypeId>), rustc_hash::FxBuildHasher>::default();
        let mut shape = Shape::default();
        let keys = self.keys_to_map(node, mapped, env)?;
        self.spend(keys.len())?;
        for key in keys {
            let names = match mapped.rename {
                Some(rename) => {
                    let env = self.bind(env, Binder::Parameter(mapped.parameter), key);
                    self.eval(node.with(rename), env)?
                }
                None => key,
            };
            for &written_key in self.members_of(names)?.iter() {
                let name = self.bare(written_key)?;
                if let Some(filed) = self.property_key(name) {
                    keys_by_name.entry(filed).or_insert((name, Vec::new())).1.push(key);
                } else if let Some(index_key) = self.index_key(name)? {
                    let original = source.index(index_key);
                    let ty = self.mapped_value(node, env, key, None);
                    let readonly = mapped.readonly.unwrap_or(original.is_some_and(|it| it.readonly));
                    let member = original.and_then(|it| it.member);
                    let index = IndexSignature { key: index_key, written_key, ty, readonly, member };
                    self.add_index(&mut shape, index, |this, types| this.union(types));
                }
            }
        }
        for (filed, (name, keys)) in keys_by_name {
            let first = self.bare(keys[0])?;
            let original = self.property_key(first).and_then(|key| source.properties.get(&key));
            let was_optional = original.is_some_and(|it| it.optional);
            let key = self.choice(keys);
            let ty = self.mapped_value(node, env, key, Some(was_optional));
            let mut property = self.new_property(name, ty);
            property.optional = mapped.optional.unwrap_or(was_optional);
            property.readonly = mapped.readonly.unwrap_or(original.is_some_and(|it| it.readonly));
            if let Some(Property { members, rivals, declared, ty, .. }) = original {
                property.rivals.clone_from(rivals);
                (property.members, property.declared) = (members.clone(), declared.or(Some(*ty)));
            }
            shape.properties.insert(filed, property);
        }
        Ok(shape)
    }

    /// The type of one member of a mapped type. `was_optional` tells of the original, and is `None` for an index signature.
    fn mapped_value(
        &mut self,
        node: Node<TypeNodeId>,
        env: Env,
        key: TypeId,
        was_optional: Option<bool>,
    ) -> Lazy {
        self.lazy(move |this| {
            let ty = this.mapped_template(node, env, key)?;
            let modifier = this.mapped_syntax(node).and_then(|mapped| mapped.optional);
            // The property has the JSDoc of its original already.
            let unpicked = |ty| if let Type::Picked { ty, .. } = *this.get(ty) { ty } else { ty };
            let ty = match this.get(ty) {
                Type::Choice(members)
                    if let [picked, nullish @ (TypeId::NULL | TypeId::UNDEFINED)] = members[..] =>
                {
                    let members = vec![unpicked(picked), nullish];
                    this.choice(members)
                }
                _ => unpicked(ty),
            };
            let is_exact = this.program.has_exact_optionals;
            Ok(match (modifier, was_optional) {
                // `exactOptionalPropertyTypes`: a modifier leaves alone an `undefined` that is written.
                (Some(false), Some(true)) if is_exact && this.without_implied_undefined(ty) != ty => {
                    this.without_implied_undefined(ty)
                }
                (Some(true), Some(false)) if is_exact => ty,
                (Some(false), Some(true)) if this.strict_null_checks => {
                    this.without(ty, &[TypeId::UNDEFINED])?
                }
                (Some(true), Some(_)) | (None, Some(true)) => this.without_implied_undefined(ty),
                (Some(true), None) => this.or_undefined(ty, true),
                _ => ty,
            })
        })
    }

    /// The value that a mapped type gives `key`, before its modifiers.
    pub(crate) fn mapped_template(
        &mut self,
        node: Node<TypeNodeId>,
        env: Env,
        key: TypeId,
    ) -> Result<TypeId> {
        let Some(Mapped { parameter, value: Some(value), .. }) = self.mapped_syntax(node) else {
            return Ok(TypeId::ANY);
        };
        let env = self.bind(env, Binder::Parameter(*parameter), key);
        self.eval(node.with(*value), env)
    }
}

//! `keyof T` and `T[K]`.

use super::templates::parse_number;
use crate::diagnostic::{Diagnostic, Result};
use crate::typescript::error;
use crate::typescript::syntax::{Name, Visibility};
use crate::typescript::types::{Evaluator, Generic, IndexSignature, Number, Property, Shape, Type, TypeId};

impl Evaluator<'_> {
    /// `string | number | symbol`
    pub(crate) fn any_key(&mut self) -> TypeId {
        self.union_of_distinct(vec![TypeId::STRING, TypeId::NUMBER, TypeId::SYMBOL])
    }

    pub(crate) fn key_of(&mut self, ty: TypeId) -> Result<TypeId> {
        let ty = self.resolve(ty)?;
        if let Some(&keys) = self.shapes.keys.get(&ty) {
            return Ok(keys);
        }
        let keys = match self.get(ty).clone() {
            Type::Any | Type::Never => self.any_key(),
            Type::Union(members) => {
                let keys = members.iter().map(|&member| self.key_of(member)).collect::<Result<Vec<_>>>()?;
                self.intersection(&keys)?
            }
            Type::Intersection(parts) => {
                let keys = parts.iter().map(|&part| self.key_of(part)).collect::<Result<Vec<_>>>()?;
                self.union(&keys)?
            }
            Type::Object { node, env } | Type::Generic(Generic::Mapped { node, env })
                if let Some(keys) = self.mapped_keys(node, env)? =>
            {
                keys
            }
            _ if self.is_generic(ty)? => self.intern(Type::Generic(Generic::KeyOf(ty))),
            _ => {
                let shape = self.shape(ty)?;
                let public = shape.properties.values().filter(|it| it.visibility == Visibility::Public);
                let mut keys: Vec<_> = public.map(|property| property.key).collect();
                // The numbers that an enum maps back to names are not among its keys.
                for index in shape.indexes.iter().filter(|_| !shape.is_enum) {
                    keys.push(index.key);
                    if index.key == TypeId::STRING {
                        keys.push(TypeId::NUMBER);
                    }
                }
                self.union(&keys)?
            }
        };
        self.shapes.keys.insert(ty, keys);
        Ok(keys)
    }

    /// The key in [`Shape::properties`] for the bare type `key`, if it names one property: `1` and `"1"` give `"1"`.
    pub(crate) fn property_key(&mut self, key: TypeId) -> Option<TypeId> {
        match *self.get(key) {
            Type::StringLiteral(_) | Type::UniqueSymbol { .. } => Some(key),
            Type::NumberLiteral(number) => Some(self.string(number.text())),
            Type::EnumMember { value, .. } => self.property_key(value),
            _ => None,
        }
    }

    /// `None` if `object` has no such property.
    pub(crate) fn indexed_access(&mut self, object: TypeId, index: TypeId) -> Result<Option<TypeId>> {
        let resolved = self.resolve(object)?;
        let index = self.bare(index)?;
        if self.is_generic(index)?
            || self.is_generic(resolved)? && !self.is_fixed_position(resolved, index)?
        {
            return Ok(Some(self.intern(Type::Generic(Generic::Index { object: resolved, index }))));
        }
        if index == TypeId::NEVER {
            let signature =
                if self.get(resolved).is_object() { self.index_for(resolved, TypeId::NUMBER)? } else { None };
            return Ok(Some(signature.unwrap_or(TypeId::NEVER)));
        }
        if matches!(resolved, TypeId::ANY | TypeId::NEVER) {
            return Ok(Some(resolved));
        }
        let (objects, keys) = (self.members_of(resolved)?, self.bare_members(index)?);
        self.spend(objects.len() * keys.len())?;
        let mut types = Vec::with_capacity(objects.len() * keys.len());
        for key in keys {
            for &object in objects.iter() {
                let Some(ty) = self.access(object, key)? else { return Ok(None) };
                types.push(ty);
            }
        }
        Ok(Some(self.choice(types)))
    }

    /// Whether `index` is a position before the generic part of a tuple.
    fn is_fixed_position(&mut self, object: TypeId, index: TypeId) -> Result<bool> {
        let list = self.list(object)?;
        Ok(list.zip(self.position(index)).is_some_and(|(list, position)| position < list.fixed_start()))
    }

    pub(crate) fn position(&self, key: TypeId) -> Option<usize> {
        match self.get(key) {
            Type::NumberLiteral(number) => number.text().parse().ok(),
            Type::StringLiteral(text) if is_numeric_name(text) => text.parse().ok(),
            Type::EnumMember { value, .. } => self.position(*value),
            _ => None,
        }
    }

    /// `object[key]` for one member of each union. `key` is bare.
    fn access(&mut self, object: TypeId, key: TypeId) -> Result<Option<TypeId>> {
        if let Some(list) = self.list(object)? {
            if let Some(position) = self.position(key) {
                let fixed = list.fixed_start();
                return Ok(Some(match list.elements.get(position) {
                    Some(element) if position < fixed => self.element_type(element)?,
                    _ if list.is_fixed() => TypeId::UNDEFINED,
                    _ => self.element_union(&list.elements[fixed..])?,
                }));
            } else if key == TypeId::NUMBER {
                return self.element_union(&list.elements).map(Some);
            } else if matches!(self.get(key), Type::StringLiteral(name) if name == "length") {
                return Ok(Some(self.length_of(&list)));
            }
        }
        let shape = self.shape(object)?;
        if let Some(property) = self.property_key(key).and_then(|key| shape.properties.get(&key)) {
            let ty = self.read(property)?;
            let documented = property.members.iter().find(|&&member| self.program.get(member).doc.is_some());
            return Ok(Some(documented.map_or(ty, |&member| self.intern(Type::Picked { member, ty }))));
        }
        if shape.is_callable()
            && let Some(filed) = self.property_key(key)
        {
            // `strictBindCallApply` is taken to go with `strictNullChecks`, as it does under `strict`.
            let name = if self.strict_null_checks && !shape.calls.is_empty() {
                "CallableFunction"
            } else {
                "Function"
            };
            let prototype = self.global(name, Vec::new())?;
            if let Some(property) = self.shape(prototype)?.properties.get(&filed) {
                return self.read(property).map(Some);
            }
        }
        if let Some(global) = self.global_variable(object, key)? {
            return Ok(Some(global));
        }
        Ok(self.index_for(object, key)?.or((key == TypeId::ANY).then_some(TypeId::ANY)))
    }

    /// What the index signatures of `object` give for `key`. A string signature also serves for a symbol.
    fn index_for(&mut self, object: TypeId, key: TypeId) -> Result<Option<TypeId>> {
        let shape = self.shape(object)?;
        let key = if self.primitive_of(key) == Some(TypeId::SYMBOL) && shape.index(TypeId::SYMBOL).is_none() {
            TypeId::STRING
        } else {
            key
        };
        self.indexed_by(&shape, key)
    }

    /// What the index signatures that apply to `key` give. The string signature counts only if no other does.
    pub(crate) fn indexed_by(&mut self, shape: &Shape, key: TypeId) -> Result<Option<TypeId>> {
        let mut types = Vec::new();
        for index in shape.indexes.iter().filter(|index| index.key != TypeId::STRING) {
            if self.index_applies(key, index.key)? {
                types.push(self.force(index.ty)?);
            }
        }
        match shape.index(TypeId::STRING) {
            _ if !types.is_empty() => self.intersection(&types).map(Some),
            Some(index) if self.index_applies(key, TypeId::STRING)? => self.force(index.ty).map(Some),
            _ => Ok(None),
        }
    }

    /// Whether an index signature for `signature_key` covers the bare type `key`.
    pub(crate) fn index_applies(&mut self, key: TypeId, signature_key: TypeId) -> Result<bool> {
        Ok(self.is_assignable(key, signature_key)?
            || match (signature_key, self.get(key)) {
                (TypeId::STRING, _) => self.is_assignable(key, TypeId::NUMBER)?,
                (TypeId::NUMBER, Type::StringLiteral(name)) => is_numeric_name(name),
                (TypeId::NUMBER, Type::Template { texts, holes }) => {
                    holes[..] == [TypeId::NUMBER] && texts.iter().all(Name::is_empty)
                }
                _ => false,
            })
    }

    /// The type of a property, with the `undefined` that an optional one implies.
    pub(crate) fn read(&mut self, property: &Property) -> Result<TypeId> {
        let ty = self.force(property.ty)?;
        Ok(self.or_undefined(ty, property.optional))
    }

    /// What a property may be set to. Under `exactOptionalPropertyTypes` that is `undefined` only where it is written.
    pub(crate) fn writable(&mut self, property: &Property) -> Result<TypeId> {
        if self.program.has_exact_optionals { self.force(property.ty) } else { self.read(property) }
    }

    pub(crate) fn missing_property(&mut self, object: TypeId, index: TypeId) -> Diagnostic {
        let error = error(format!("`{}` has no property {}", self.brief(object), self.brief(index)));
        match (self.view(index), self.shape(object)) {
            (Ok(Type::StringLiteral(name)), Ok(shape)) => {
                error.suggest(&name, shape.properties().map(|property| property.name.as_str()))
            }
            _ => error,
        }
    }
}

impl Shape {
    pub(crate) fn index(&self, key: TypeId) -> Option<&IndexSignature> {
        self.indexes.iter().find(|index| index.key == key)
    }
}

/// Whether `name` is how JavaScript prints some number.
fn is_numeric_name(name: &str) -> bool {
    parse_number(name).is_some_and(|number| Number::new(number).text() == name)
}

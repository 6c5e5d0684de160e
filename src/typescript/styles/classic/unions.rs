//! Unions, enums and `@nullable`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::naming::View;
use super::{Position, Writer, also_match};
use crate::diagnostic::Result;
use crate::typescript::styles::{Schema, nothing, schema, type_list, type_name};
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Annotations, Form, SHORT_CHAIN, Walk, is_whole_schema, javascript_order};

/// The order in which the compiler holds the primitives of a union.
const TYPE_ORDER: &[&str] = &["null", "string", "integer", "number", "object", "array", "boolean"];

/// A named union with more members than this stays a reference inside another, where that tool would copy it.
const MAX_COPIED: usize = 32;

impl Writer<'_> {
    /// Whether a written union has a member whose schema JSDoc gives, which may be because it cannot be evaluated.
    pub(super) fn has_stated_member(&self, choice: TypeId) -> bool {
        matches!(self.walker.types.get(choice), Type::Choice(members) if members.iter().any(|&member| self.is_stated(member)))
    }

    fn is_stated(&self, member: TypeId) -> bool {
        matches!(*self.walker.types.get(member), Type::Alias { symbol, .. } if self.states_type(symbol))
            || self.has_stated_member(member)
    }

    /// What lies under the aliases and lookups around `ty`. None if the JSDoc of one of them limits its values.
    fn under_plain_sugar(&mut self, mut ty: TypeId) -> Result<Option<Type>> {
        for _ in 0..SHORT_CHAIN {
            let docs = match *self.walker.types.get(ty) {
                Type::Alias { symbol, .. } | Type::Enum(symbol) => self.walker.symbol_docs(symbol),
                Type::Picked { member, .. } => self.walker.member_docs(&[member]),
                Type::Inferred { .. } => return Ok(None),
                _ => break,
            };
            if self.constrains(&docs) || self.walker.is_integer(ty) {
                return Ok(None);
            }
            ty = self.walker.types.step(ty)?.unwrap_or(ty);
        }
        Ok(Some(self.walker.types.get(ty).clone()))
    }

    /// Whether JSDoc limits one of the members, which the evaluator's union would blur with others of its type.
    pub(super) fn has_limited_member(&mut self, members: &[TypeId], depth: usize) -> Result<bool> {
        const MAX_DEPTH: usize = 3;
        for &member in members {
            let bare = self.walker.types.resolve(member)?;
            let bare = self.walker.types.get(bare);
            if !bare.takes_limits() && !matches!(bare, Type::Union(_)) {
                continue;
            }
            let is_limited = match self.under_plain_sugar(member)? {
                Some(Type::Choice(inner)) if depth < MAX_DEPTH => {
                    self.has_limited_member(&inner, depth + 1)?
                }
                under => under.is_none(),
            };
            if is_limited {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a member of a written union keeps a schema of its own, instead of being merged with the others.
    fn stays_whole(&mut self, member: TypeId) -> Result<bool> {
        if self.is_stated(member) || self.under_plain_sugar(member)?.is_none() {
            return Ok(true);
        }
        if !matches!(self.walker.types.get(member), Type::Alias { .. } | Type::Enum(_)) {
            return Ok(false);
        }
        let members = self.walker.types.alternatives(member)?;
        if members.len() < 2 || !self.settings.r#ref {
            return Ok(false);
        }
        let is_literal = |&member: &TypeId| {
            matches!(self.walker.types.get(member), Type::StringLiteral(_) | Type::NumberLiteral(_))
        };
        let is_large =
            members.len() > MAX_COPIED && (members.len() > 8 * MAX_COPIED || !members.iter().all(is_literal));
        let recurs = members.iter().any(|&it| self.walker.symbol(it).is_none() && self.walker.is_open(it));
        Ok((is_large || recurs || self.walker.is_output_large()) && self.view(member)?.has_definition)
    }

    /// Writes an enum, or a union from the members as they were written. False for any other type.
    pub(super) fn fill_written_union(&mut self, view: &View, into: &mut Schema) -> Result<bool> {
        match self.walker.types.get(view.inner).clone() {
            Type::Enum(_) => self.fill_enum(view.inner, into),
            Type::Choice(members) => {
                let (mut whole, mut merged) = (Vec::new(), Vec::new());
                let mut pending: Vec<_> = members.iter().rev().copied().collect();
                while let Some(member) = pending.pop() {
                    match self.walker.types.get(member).clone() {
                        Type::Choice(inner) => pending.extend(inner.iter().rev()),
                        _ if self.stays_whole(member)? => whole.push(member),
                        _ if let Some(Type::Choice(inner)) = self.under_plain_sugar(member)?
                            && self.has_limited_member(&inner, 0)? =>
                        {
                            pending.extend(inner.iter().rev())
                        }
                        _ => merged.push(member),
                    }
                }
                merged.retain(|&member| self.checks_null || member != TypeId::NULL);
                let merged = if whole.is_empty() { view.inner } else { self.walker.types.choice(merged) };
                let merged = self.walker.types.alternatives(merged)?;
                self.fill_union(&merged, &whole, into).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    fn fill_enum(&mut self, ty: TypeId, into: &mut Schema) -> Result<bool> {
        let Some(mut values) = self.walker.enum_values(ty)? else { return Ok(false) };
        into.insert("type".into(), type_list(values.iter().map(type_name)));
        match values.len() {
            1 if !self.settings.const_as_enum => into.insert("const".into(), values.remove(0)),
            _ => into.insert("enum".into(), values.into()),
        };
        Ok(true)
    }

    /// Literals become one `enum`, bare types one `type` list, and the rest stand beside those under `anyOf`.
    pub(super) fn fill_union(
        &mut self,
        members: &[TypeId],
        whole: &[TypeId],
        into: &mut Schema,
    ) -> Result<()> {
        let (mut values, mut types, mut schemas) =
            (Vec::new(), Vec::new(), IndexSet::<_, FxBuildHasher>::default());
        // Beside `anyOf` it would know of no property, so each object gets it.
        let extra = into.shift_remove_entry("additionalProperties");
        for (index, &member) in whole.iter().chain(members).enumerate() {
            if index >= whole.len() && !self.is_instance(member) {
                match self.walker.form(member)? {
                    Form::Nothing | Form::Symbol => continue,
                    Form::Literal(value) => {
                        values.push(value);
                        continue;
                    }
                    _ => {}
                }
            }
            let extra = extra.clone().filter(|_| matches!(self.walker.form(member), Ok(Form::Object(_))));
            let notes = Annotations::of(extra.into_iter().collect());
            let schema = self.with_optional(true, |this| this.lower(member, Position::Member, notes))?;
            match schema.get("type").and_then(|name| TYPE_ORDER.iter().position(|known| name == known)) {
                Some(rank) if schema.len() == 1 => types.push(rank),
                _ if schema == nothing() => {}
                _ => drop(schemas.insert(schema)),
            }
        }
        let mut schemas = Vec::from_iter(schemas);
        values.sort_by_cached_key(javascript_order);
        values.dedup();
        match &values[..] {
            [] => {}
            [Value::Bool(_), Value::Bool(_)] => types.push(TYPE_ORDER.len() - 1),
            [first, rest @ ..] => {
                let shared =
                    rest.iter().all(|value| type_name(value) == type_name(first)).then(|| type_name(first));
                let is_const = rest.is_empty() && !self.settings.const_as_enum;
                let mut literals = if is_const {
                    schema([("const", first.clone())])
                } else {
                    schema([("enum", values.into())])
                };
                literals.extend(shared.map(|name| ("type".to_owned(), name.into())));
                schemas.push(literals);
            }
        }
        if !types.is_empty() {
            types.sort_unstable();
            schemas.push(schema([("type", type_list(types.into_iter().map(|rank| TYPE_ORDER[rank])))]));
        }
        match schemas.len() {
            0 => into.extend(nothing()),
            1 => self.fill_with(schemas.remove(0), into),
            _ => drop(into.insert("anyOf".into(), schemas.into())),
        }
        Ok(())
    }

    fn is_instance(&self, ty: TypeId) -> bool {
        matches!(self.walker.types.get(ty), Type::Instance { .. })
    }

    /// Adds an inferred schema to the keywords from JSDoc, which win.
    pub(super) fn fill_with(&self, inferred: Schema, into: &mut Schema) {
        let stated = std::mem::take(into);
        if inferred.contains_key("$ref") {
            *into = stated.keys().map(|keyword| (keyword.clone(), Value::Null)).collect();
            into.extend(self.annotated(inferred, stated));
        } else {
            *into = stated;
            for (keyword, value) in inferred {
                match (into.get_mut(&keyword), value) {
                    (None, value) => drop(into.insert(keyword, value)),
                    (Some(Value::Object(given)), Value::Object(items))
                        if keyword == "items" && !is_whole_schema(given) =>
                    {
                        self.fill_with(items, given)
                    }
                    (Some(_), pattern) if keyword == "pattern" => also_match(pattern, into),
                    (Some(_), _) => {}
                }
            }
        }
    }
}

pub(super) fn make_nullable(into: &mut Schema) {
    let null = || Value::from(schema([("type", "null".into())]));
    if into.keys().all(|keyword| keyword == "type" || keyword == "description") {
        let Some(types) = into.get("type") else { return };
        let names = types.as_array().map_or(std::slice::from_ref(types), Vec::as_slice);
        let types = type_list(names.iter().filter_map(Value::as_str).chain(["null"]));
        into.insert("type".into(), types);
    } else if let Some(Value::Array(members)) = into.get_mut("anyOf") {
        members.push(null());
    } else {
        *into = schema([("anyOf", vec![std::mem::take(into).into(), null()].into())]);
    }
}

//! Unions, `@discriminator` and `@nullable`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::{Lowering, typed};
use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::lower::context::Walk;
use crate::typescript::lower::docs::Tag;
use crate::typescript::lower::forms::{Form, type_list, type_name};
use crate::typescript::lower::{Schema, nothing, schema};
use crate::typescript::settings::DiscriminatorType;
use crate::typescript::types::{Type, TypeId};

type Distinct = IndexSet<Value, FxBuildHasher>;

fn one_or_many(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// The types of a schema that says nothing else, if they are all primitive.
fn primitives(schema: &Value) -> Option<&[Value]> {
    let types = one_or_many(schema.as_object().filter(|schema| schema.len() == 1)?.get("type")?);
    types.iter().all(|name| name != "object" && name != "array" && name != "integer").then_some(types)
}

/// The values of a schema that only lists them.
fn literals(schema: &Value) -> Option<&[Value]> {
    let schema = schema.as_object().filter(|schema| schema.len() == 2 && schema.contains_key("type"))?;
    schema.get("const").map(std::slice::from_ref).or_else(|| schema.get("enum").map(one_or_many))
}

fn enumeration(values: Distinct) -> Schema {
    schema([("type", type_list(values.iter().map(type_name))), ("enum", values.into_iter().collect())])
}

impl Lowering<'_> {
    /// The members of a union, with those of the unions that are written inside it.
    pub(super) fn flattened(&self, members: &[TypeId], into: &mut Vec<TypeId>) {
        for &member in members {
            match self.context.types.get(member) {
                Type::Choice(inner) | Type::Union(inner) if member != TypeId::BOOLEAN => {
                    self.flattened(inner, into)
                }
                // The keys of an array include symbols, which are no JSON values.
                Type::UniqueSymbol { .. } => {}
                _ if member == TypeId::TRUE && into.last() == Some(&TypeId::FALSE) => {
                    // The evaluator splits `boolean` in the unions that it computes.
                    into.pop();
                    into.push(TypeId::BOOLEAN);
                }
                _ => into.push(member),
            }
        }
    }

    pub(super) fn union(&mut self, written: &[TypeId]) -> Result<Schema> {
        let mut members = Vec::with_capacity(written.len());
        self.flattened(written, &mut members);
        let (mut schemas, none) = (Distinct::default(), nothing());
        for &member in &members {
            let mut schema = self.avoidably(true, |this| this.lower(member))?;
            let is_bare_union = schema.len() == 1;
            match schema.get_mut("anyOf") {
                Some(Value::Array(inner)) if is_bare_union => schemas.extend(inner.drain(..)),
                _ => schemas.extend((schema != none).then(|| schema.into())),
            }
        }
        if schemas.len() < 2 {
            return Ok(if let Some(Value::Object(only)) = schemas.pop() { only } else { none });
        }
        if let Some(types) = schemas.iter().map(primitives).collect::<Option<Vec<_>>>() {
            return Ok(schema([("type", type_list(types.into_iter().flatten().filter_map(Value::as_str)))]));
        }
        // `string & {}` is written so that editors still offer the literals beside it.
        let keeps_literals =
            members.iter().any(|&member| matches!(self.context.types.get(member), Type::Intersection(_)));
        Ok(literal_union(&schemas, keeps_literals)
            .unwrap_or_else(|| schema([("anyOf", schemas.into_iter().collect())])))
    }

    /// The members of the union that `ty` stands for. A named union among them stays one member.
    fn written_members(&mut self, mut ty: TypeId) -> Result<Vec<TypeId>> {
        while let (false, Some(next)) =
            (matches!(self.context.types.get(ty), Type::Choice(_)), self.context.types.step(ty)?)
        {
            ty = next;
        }
        let (mut written, mut members) = (Vec::new(), Vec::new());
        self.flattened(&[ty], &mut written);
        for member in written {
            if !members.contains(&member) && self.context.types.resolve(member)? != TypeId::NEVER {
                members.push(member);
            }
        }
        Ok(members)
    }

    /// A union whose members are told apart by the property that `tag` names.
    pub(super) fn discriminated(&mut self, ty: TypeId, tag: &Tag) -> Result<Schema> {
        let key = tag.text.as_str();
        let fault = |this: &Self, message: String| {
            error(message).at(this.context.locate_tag(tag)).help("mend or remove the tag")
        };
        let Form::Union(_) = self.context.form(ty)? else {
            return Err(fault(self, "`@discriminator` is only for unions".to_owned()));
        };
        let members = self.written_members(ty)?;
        let (mut branches, mut kinds) = (Vec::new(), Distinct::default());
        for &member in members.iter().filter(|&&member| member != TypeId::UNDEFINED) {
            let Some(property) = self.context.types.property(member, key)? else {
                let name = self.context.types.display(member);
                return Err(fault(self, format!("`{name}` has no property `{key}` to tell it by")));
            };
            let branch = Value::from(self.lower(member)?);
            if self.settings.discriminator_type == DiscriminatorType::OpenApi {
                branches.push(branch);
                continue;
            }
            let kind = self.context.types.force(property.ty)?;
            let Some(values) = self.context.enum_values(kind)? else {
                let name = self.context.types.display(member);
                return Err(fault(self, format!("the `{key}` of `{name}` is not a literal")));
            };
            if let Some(value) = values.into_iter().find(|value| !kinds.insert(value.clone())) {
                return Err(fault(self, format!("two members of the union have {value} as their `{key}`")));
            }
            let notes = self.notes(self.context.member_docs(&property.members));
            let test = schema([(
                "properties",
                schema([(key, self.annotated(kind, notes, Self::lower)?.into())]).into(),
            )]);
            branches.push(schema([("if", test.into()), ("then", branch)]).into());
        }
        let (object, required) = (("type", "object".into()), ("required", vec![key].into()));
        Ok(match self.settings.discriminator_type {
            DiscriminatorType::OpenApi => schema([
                object,
                ("discriminator", schema([("propertyName", key.into())]).into()),
                required,
                ("oneOf", branches.into()),
            ]),
            DiscriminatorType::JsonSchema => {
                let kinds = schema([(key, schema([("enum", kinds.into_iter().collect())]).into())]);
                schema([object, ("properties", kinds.into()), required, ("allOf", branches.into())])
            }
        })
    }
}

/// One `enum` for a union of nothing but literals, `null` and `string`.
fn literal_union(schemas: &Distinct, keeps_literals: bool) -> Option<Schema> {
    let (mut values, mut has_string) = (Distinct::default(), false);
    for schema in schemas {
        if let Some(listed) = literals(schema) {
            values.extend(listed.iter().cloned());
            continue;
        }
        for name in primitives(schema)? {
            match name.as_str()? {
                "string" => has_string = true,
                "null" => drop(values.insert(Value::Null)),
                _ => return None,
            }
        }
    }
    if !has_string {
        return Some(enumeration(values));
    }
    if !keeps_literals && values.iter().all(|value| value.is_string() || value.is_null()) {
        return Some(schema([(
            "type",
            type_list(["string"].into_iter().chain(values.contains(&Value::Null).then_some("null"))),
        )]));
    }
    Some(schema([("anyOf", vec![typed("string"), enumeration(values)].into())]))
}

pub(super) fn make_nullable(into: &mut Schema) {
    let null = Value::from(typed("null"));
    if let Some(Value::Array(members)) = into.get_mut("anyOf") {
        members.extend((!members.contains(&null)).then_some(null));
    } else if let Some(types) =
        into.get("type").filter(|types| *types != "object" && !into.contains_key("const"))
    {
        let types = type_list(one_or_many(types).iter().filter_map(Value::as_str).chain(["null"]));
        into.insert("type".into(), types);
        if let Some(Value::Array(values)) = into.get_mut("enum") {
            values.extend((!values.contains(&Value::Null)).then_some(Value::Null));
        }
    } else {
        let stays = |keyword: &str| matches!(keyword, "description" | "title" | "default");
        let (outer, inner): (Schema, Schema) =
            std::mem::take(into).into_iter().partition(|(keyword, _)| stays(keyword));
        *into = outer;
        into.insert("anyOf".into(), vec![inner.into(), null].into());
    }
}

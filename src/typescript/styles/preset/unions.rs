//! Unions, `@discriminator` and `@nullable`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::{Writer, typed};
use crate::diagnostic::Result;
use crate::typescript::settings::DiscriminatorType;
use crate::typescript::styles::{Schema, nothing, schema, type_list, type_name};
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Tag, Walk};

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

impl Writer<'_> {
    pub(super) fn union(&mut self, written: &[TypeId]) -> Result<Schema> {
        let members = self.walker.flattened(written);
        let (mut schemas, none) = (Distinct::default(), nothing());
        for &member in &members {
            let mut schema = self.with_optional(true, |this| this.lower(member))?;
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
            members.iter().any(|&member| matches!(self.walker.types.get(member), Type::Intersection(_)));
        Ok(literal_union(&schemas, keeps_literals)
            .unwrap_or_else(|| schema([("anyOf", schemas.into_iter().collect())])))
    }

    /// A union whose members are told apart by the property that `tag` names.
    pub(super) fn discriminated(&mut self, ty: TypeId, tag: &Tag) -> Result<Schema> {
        let key = tag.text.as_str();
        let (mut branches, mut kinds) = (Vec::new(), Vec::new());
        for variant in self.walker.variants(ty, tag)? {
            let branch = Value::from(self.lower(variant.ty)?);
            if self.settings.discriminator_type == DiscriminatorType::OpenApi {
                branches.push(branch);
                continue;
            }
            kinds.extend(variant.values);
            let kind = self.walker.types.force(variant.property.ty)?;
            let notes = self.walker.annotations(self.walker.member_docs(&variant.property.members))?;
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
                let kinds = schema([(key, schema([("enum", kinds.into())]).into())]);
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

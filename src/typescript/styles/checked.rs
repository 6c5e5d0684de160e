//! Writes what checks in code say about a type. Both styles write it alike, since neither old tool reads checks.

use serde_json::Value;

use super::{Schema, nothing, schema, type_list, type_name};
use crate::diagnostic::Result;
use crate::typescript::types::TypeId;
use crate::typescript::walk::{Checked, Layout, only_describes};

/// Gives the schema of a type in the style that is being written.
type Lower<'l> = &'l mut dyn FnMut(TypeId) -> Result<Schema>;

pub(super) fn write(checked: Checked, lower: Lower) -> Result<Schema> {
    let Checked { layout, annotations } = checked;
    let mut written = write_layout(layout, lower)?;
    let (notes, checks): (Schema, Schema) =
        annotations.keywords.into_iter().partition(|(keyword, _)| only_describes(keyword));
    // Draft 7 ignores what stands beside a `$ref`, and of two keywords with one name both have to hold.
    if checks.keys().any(|keyword| written.contains_key("$ref") || written.contains_key(keyword)) {
        written = schema([("allOf", vec![Value::from(written), checks.into()].into())]);
    } else {
        written.extend(checks);
    }
    if annotations.is_nullable && !written.is_empty() {
        let is_typed = !["enum", "const", "not", "anyOf", "oneOf"].iter().any(|&it| written.contains_key(it));
        match written
            .get("type")
            .and_then(Value::as_str)
            .filter(|_| is_typed)
            .map(|it| type_list([it, "null"]))
        {
            Some(types) => drop(written.insert("type".into(), types)),
            None => {
                let null = schema([("type", "null".into())]);
                written = schema([("anyOf", vec![Value::from(written), null.into()].into())]);
            }
        }
    }
    written.extend(notes);
    Ok(written)
}

fn write_all(parts: Vec<Checked>, lower: Lower) -> Result<Value> {
    parts.into_iter().map(|part| write(part, lower).map(Value::Object)).collect()
}

fn write_layout(layout: Layout, lower: Lower) -> Result<Schema> {
    Ok(match layout {
        Layout::Type(ty) => lower(ty)?,
        Layout::Typed(types) if types.is_all() => Schema::new(),
        Layout::Typed(types) if types.is_empty() => nothing(),
        Layout::Typed(types) => schema([("type", type_list(types.names()))]),
        Layout::Values(mut values) => {
            let types = ("type", type_list(values.iter().map(type_name)));
            schema([
                types,
                if values.len() == 1 { ("const", values.remove(0)) } else { ("enum", values.into()) },
            ])
        }
        Layout::Array { prefix, rest } => {
            let mut array = schema([("type", "array".into())]);
            let keyword = if prefix.is_empty() { "items" } else { "additionalItems" };
            if !prefix.is_empty() {
                array.insert("items".into(), write_all(prefix, lower)?);
            }
            if let Some(rest) = rest {
                array.insert(keyword.into(), write(*rest, lower)?.into());
            }
            array
        }
        Layout::Object { properties, others, names } => {
            let required: Vec<_> =
                properties.iter().filter(|it| it.is_required).map(|it| it.name.to_string()).collect();
            let properties =
                properties.into_iter().map(|it| Ok((it.name.to_string(), write(it.schema, lower)?.into())));
            let properties = properties.collect::<Result<Schema>>()?;
            let mut object = schema([("type", "object".into())]);
            object.extend((!properties.is_empty()).then(|| ("properties".to_owned(), properties.into())));
            object.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
            for (keyword, part) in [("propertyNames", names), ("additionalProperties", others)] {
                let Some(part) = part else { continue };
                let part = write(*part, lower)?;
                object.insert(keyword.into(), if part == nothing() { false.into() } else { part.into() });
            }
            object
        }
        Layout::AnyOf(parts) => schema([("anyOf", write_all(parts, lower)?)]),
        Layout::OneOf(parts) => schema([("oneOf", write_all(parts, lower)?)]),
        Layout::AllOf(parts) => schema([("allOf", write_all(parts, lower)?)]),
    })
}

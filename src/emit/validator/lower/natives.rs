//! Lowers the values that are not JSON at run time, for the option `natives`: `URL`, `bigint`, `Map` and the like.
//!
//! `Date` is in [`dates`](super::dates), since JSON Schema's `date-time` strings can become one too.

use super::{Lowering, Mode, Site};
use crate::diagnostic::Result;
use crate::emit::validator::check::{Check, NativeCheck, Revival, Text};
use crate::schema::{Native, Schema, SchemaId, Types};

impl<'g> Lowering<'g> {
    /// The whole check of a schema, if it stands for such a value.
    pub(super) fn native(&mut self, id: SchemaId, site: &Site) -> Result<Option<Check<'g>>> {
        let schema = &self.graph[id];
        let takes_json = !site.mode.revived;
        let (native, revival) = match schema.native().filter(|_| self.settings.natives) {
            None | Some(Native::Date | Native::ToJson { .. }) => return Ok(None),
            Some(Native::Url) => {
                // The parser of `URL` decides what is valid, not the `uri` format.
                let text = self.text(id, false)?.map(|text| Text { format: None, ..*text });
                (NativeCheck::Url { takes_json, text }, Some(Revival::Url))
            }
            Some(Native::BigInt) => {
                let (values, rules) = (schema.values.as_deref(), schema.number.as_deref());
                (NativeCheck::BigInt { takes_json, values, rules }, Some(Revival::BigInt))
            }
            Some(Native::RegExp) => (NativeCheck::Instance("RegExp"), None),
            Some(Native::Bytes(class)) => (NativeCheck::Instance(class), None),
            Some(&Native::Map { key, value }) => {
                let (key, value) = (self.content(key, site, "Key")?, self.content(value, site, "Value")?);
                (NativeCheck::Map { key, value }, None)
            }
            Some(&Native::Set { item }) => {
                (NativeCheck::Set { item: self.content(item, site, "Item")? }, None)
            }
        };
        Ok(Some(Check {
            nullable: schema.nullable || schema.types.contains(Types::NULL) && !schema.types.is_all(),
            types: Types::empty(),
            native: Some(Box::new(native)),
            revival: revival.filter(|_| !site.mode.only_declares),
            ..Check::default()
        }))
    }

    /// What a `Map` or a `Set` holds did not come from JSON. It is not copied, so it must have its type already.
    fn content(&mut self, id: SchemaId, site: &Site, word: &str) -> Result<Check<'g>> {
        self.nested(id, Site { mode: Mode { revived: true, ..site.mode }, ..site.inside(word) })
    }

    /// The JSON types that generated code may take a native value of this schema for, or that it is revived from.
    pub(super) fn types_of_natives(&self, id: SchemaId) -> Types {
        let types = |native: &Native| match native {
            // No JSON type stands for it, so no test of types may rule the schema out.
            Native::BigInt => Types::all(),
            Native::Date | Native::ToJson { .. } => Types::empty(),
            _ => Types::OBJECT,
        };
        if self.settings.natives { self.analysis.natives(id).map(types).collect() } else { Types::empty() }
    }
}

/// Whether JSON has a way to write it, from which a copy makes the real thing.
pub(super) fn is_revivable(schema: &Schema) -> bool {
    matches!(schema.native(), Some(Native::Url | Native::BigInt))
}

pub(super) fn has_contents(schema: &Schema) -> bool {
    matches!(schema.native(), Some(Native::Map { .. } | Native::Set { .. }))
}

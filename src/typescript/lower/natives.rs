//! The built-in classes that have no form in JSON, for the formats that can take them as they are.

use super::forms::{formatted, typed, with_native};
use super::{Lowering, Natives};
use crate::diagnostic::{Diagnostic, Result};
use crate::schema::{Native, Schema, Types};
use crate::typescript::names::Meaning;
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::Annotations;

/// The classes that stand for bytes in a request or a response.
const BODIES: &[&str] = &["Blob", "File", "Buffer", "Uint8Array", "ArrayBuffer", "ReadableStream"];

/// The other classes that hold bytes.
const TYPED_ARRAYS: &[&str] = &[
    "BigInt64Array",
    "BigUint64Array",
    "DataView",
    "Float16Array",
    "Float32Array",
    "Float64Array",
    "Int8Array",
    "Int16Array",
    "Int32Array",
    "Uint8ClampedArray",
    "Uint16Array",
    "Uint32Array",
];

/// Adds the option `natives` to the ways out of an error about `class`, if that would take it.
pub(super) fn suggest_natives(error: Diagnostic, class: &str) -> Diagnostic {
    let is_taken = ["Map", "ReadonlyMap", "Set", "ReadonlySet", "RegExp"].contains(&class)
        || BODIES.contains(&class)
        || TYPED_ARRAYS.contains(&class);
    match error.help.clone().filter(|_| is_taken) {
        Some(help) => error.help(format!("{help}. A `validator` with `natives: true` checks it as it is")),
        None => error,
    }
}

impl<'p> Lowering<'p> {
    /// The name of the global class that `ty` is, if that holds bytes and the format takes it.
    pub(super) fn bytes(&self, ty: TypeId) -> Option<&'p str> {
        let (names, symbol) = (self.walker.names, self.walker.symbol(ty)?);
        let name = names.name(symbol);
        let is_taken = match self.rules.natives {
            Natives::Json => false,
            Natives::Bytes => BODIES.contains(&name),
            Natives::All => BODIES.contains(&name) || TYPED_ARRAYS.contains(&name),
        };
        (is_taken && names.global(name, Meaning::Type) == Some(symbol)).then_some(name)
    }

    /// The schema of `ty`, if it is one of those classes.
    pub(super) fn native(&mut self, ty: TypeId) -> Result<Option<Schema>> {
        if let Some(class) = self.bytes(ty) {
            return Ok(Some(formatted("binary", Native::Bytes(class.into()))));
        }
        let Type::Instance { symbol, arguments, .. } = self.walker.types.get(ty).clone() else {
            return Ok(None);
        };
        if self.rules.natives != Natives::All || !self.walker.names.is_library(symbol) {
            return Ok(None);
        }
        let name = self.walker.names.name(symbol);
        let mut part = |ty| self.child(ty, Annotations::default());
        let native = match (name, &arguments[..]) {
            ("Map" | "ReadonlyMap", &[key, value]) => Native::Map { key: part(key)?, value: part(value)? },
            ("Set" | "ReadonlySet", &[item]) => Native::Set { item: part(item)? },
            ("RegExp", _) => Native::RegExp,
            _ => return Ok(None),
        };
        Ok(Some(with_native(typed(Types::OBJECT), native)))
    }
}

//! Reads a config with serde_yaml, whose reading is the one that configs are written against.
//!
//! It differs from YAML 1.2 in details: `through: [pad, 01]` passes the text `01`, and `*name: 1` needs no
//! space before the colon. It gives no errors. Where it cannot read a file, or might read it wrongly, the
//! YAML 1.2 parser reads it instead.

use std::cell::Cell;
use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde_json::{Map, Value};

use crate::data::nodes::{MAX_DEPTH, MAX_REPEATED_TEXT, merge_key};

/// serde_yaml holds all of a file's events at once, in up to a hundred times the file's size.
const MAX_BYTES: usize = 1 << 20;

pub(super) fn parse(content: &str) -> Option<Value> {
    if content.len() > MAX_BYTES || may_redefine_an_anchor(content) || may_nest_too_deep(content) {
        return None;
    }
    let room = Cell::new(MAX_REPEATED_TEXT + content.len() * size_of::<Value>() / 2);
    Builder { room: &room }.deserialize(serde_yaml::Deserializer::from_str(content)).ok()
}

/// After an anchor's name is used again, serde_yaml can give an alias the value of another anchor.
fn may_redefine_an_anchor(content: &str) -> bool {
    let is_in_name = |character: char| character.is_ascii_alphanumeric() || matches!(character, '-' | '_');
    let mut seen = FxHashSet::default();
    let starts =
        content.match_indices('&').filter(|(at, _)| !content[..*at].ends_with(char::is_alphanumeric));
    let mut names = starts.filter_map(|(at, _)| content[at + 1..].split(|c| !is_in_name(c)).next());
    names.any(|name| !name.is_empty() && !seen.insert(name))
}

/// serde_yaml takes quadratic time to refuse deeply nested brackets.
fn may_nest_too_deep(content: &str) -> bool {
    let mut depth = 0usize;
    content.bytes().any(|byte| {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_DEPTH
    })
}

#[derive(Clone, Copy)]
struct Builder<'a> {
    /// The bytes of memory that values may still take, which bounds what aliases add.
    room: &'a Cell<usize>,
}

impl Builder<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        self.room.set(self.room.get().checked_sub(bytes).ok_or_else(|| E::custom("too large"))?);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.spend(size_of::<Value>())?;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value that JSON can hold")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i128<E>(self, value: i128) -> Result<Value, E> {
        Ok((value as f64).into())
    }

    fn visit_u128<E>(self, value: u128) -> Result<Value, E> {
        Ok((value as f64).into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Value, E> {
        if value.is_finite() { Ok(value.into()) } else { Err(E::custom("not finite")) }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        self.spend(text.len())?;
        Ok(text.into())
    }

    /// A value with an application's own `!tag` is taken without it.
    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Value, A::Error> {
        tagged.variant::<de::IgnoredAny>()?.1.newtype_variant_seed(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self).transpose()).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut members = Map::new();
        let mut merged = Vec::new();
        while let Some(key) = entries.next_key::<String>()? {
            self.spend(key.len() + size_of::<String>())?;
            let value = entries.next_value_seed(self)?;
            if key == "<<" {
                merged.push(value);
            } else if members.insert(key, value).is_some() {
                return Err(de::Error::custom("a key is there twice"));
            }
        }
        for sources in merged {
            merge_key(&mut members, sources).ok_or_else(|| de::Error::custom("no mapping to merge"))?;
        }
        Ok(Value::Object(members))
    }
}

//! Reads YAML as the JSON that it stands for.

use std::cell::Cell;
use std::fmt;
use std::ops::Range;

use saphyr_parser::{Event, Parser, Span};
use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde_json::{Map, Value};

use super::Part;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::Text;

/// serde_yaml's own limit.
const MAX_DEPTH: usize = 128;

/// What aliases may add to a document, in bytes of memory.
const MAX_EXPANSION: usize = 64 << 20;

pub(super) fn parse(text: &Text) -> Result<Value> {
    let content = &text.content;
    let fault = |cause: &str, range| {
        Diagnostic::new(Kind::Parse, format!("invalid YAML: {cause}")).at(text.locate(range))
    };
    if let Some(range) = too_deep(content) {
        return Err(fault(&format!("it is nested more than {MAX_DEPTH} levels deep"), range));
    }
    let room = Cell::new(MAX_EXPANSION + content.len() * size_of::<Value>() / 2);
    Json { room: &room }.deserialize(serde_yaml::Deserializer::from_str(content)).map_err(|error| {
        let at = error.location().map_or(0, |location| location.index());
        let message = error.to_string();
        fault(message.split(" at line ").next().unwrap_or_default(), at..at + 1)
    })
}

/// serde_yaml takes quadratic time to refuse deeply nested brackets, so they are looked for first.
fn too_deep(content: &str) -> Option<Range<usize>> {
    memchr::memchr2_iter(b'[', b'{', content.as_bytes()).nth(2000)?;
    let mut depth = 0;
    for event in Parser::new_from_str(content) {
        match event {
            Ok((Event::SequenceStart(..) | Event::MappingStart(..), span)) if depth == MAX_DEPTH => {
                return Some(byte_range(content, span));
            }
            Ok((Event::SequenceStart(..) | Event::MappingStart(..), _)) => depth += 1,
            Ok((Event::SequenceEnd | Event::MappingEnd, _)) => depth -= 1,
            Ok(_) => {}
            Err(error) => {
                return error
                    .info()
                    .contains("recursion")
                    .then(|| byte_range(content, Span::empty(*error.marker())));
            }
        }
    }
    None
}

/// Builds JSON values, while there is `room` for them.
#[derive(Clone, Copy)]
struct Json<'a> {
    room: &'a Cell<usize>,
}

impl Json<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        let left = self.room.get().checked_sub(bytes);
        let exceeded =
            || E::custom(format!("its aliases expand past the limit of {} MiB", MAX_EXPANSION >> 20));
        left.map(|left| self.room.set(left)).ok_or_else(exceeded)
    }
}

impl<'de> DeserializeSeed<'de> for Json<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.spend(size_of::<Value>())?;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Json<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value that JSON can hold")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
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
        if value.is_finite() {
            Ok(value.into())
        } else {
            Err(E::custom(format!("JSON cannot hold the number {value}")))
        }
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Value, E> {
        self.spend(value.len())?;
        Ok(value.into())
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
        while let Some(key) = entries.next_key_seed(Key { json: self, taken: &members })? {
            match entries.next_value_seed(self)? {
                Value::Array(sources) if key == "<<" => merged.extend(sources),
                source if key == "<<" => merged.push(source),
                value => drop(members.insert(key, value)),
            }
        }
        for source in merged {
            let Value::Object(source) = source else {
                return Err(de::Error::custom("`<<` can only merge mappings"));
            };
            for (key, value) in source {
                members.entry(key).or_insert(value);
            }
        }
        Ok(Value::Object(members))
    }
}

/// A key as it is written, so that `200:` and `1.10:` are text.
struct Key<'a> {
    json: Json<'a>,
    taken: &'a Map<String, Value>,
}

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = String;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = String;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("text as a key (quote a value that starts with `{`)")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<String, E> {
        self.json.spend(key.len() + size_of::<String>())?;
        if self.taken.contains_key(key) {
            Err(E::custom(format!("the key `{key}` is there twice")))
        } else {
            Ok(key.to_owned())
        }
    }
}

pub(super) fn locate(content: &str, steps: &[String], part: Part) -> Range<usize> {
    let mut events = Parser::new_from_str(content)
        .map_while(Result::ok)
        .skip_while(|(event, _)| matches!(event, Event::StreamStart | Event::DocumentStart(_)));
    let Some(mut node) = events.next() else { return 0..0 };
    let mut key = None;
    for step in steps {
        let Some(child) = find_child(&mut events, &node.0, step) else { break };
        (node, key) = child;
    }
    // A block's first line is its first member's, so its own key says better which block is meant.
    let by_key = part == Part::Key || !matches!(node.0, Event::Scalar(..));
    byte_range(content, key.filter(|_| by_key).unwrap_or(node.1))
}

type Spanned<'a> = (Event<'a>, Span);

/// Reads on to the start of a collection's child, and gives that with the place of its key.
fn find_child<'a>(
    events: &mut impl Iterator<Item = Spanned<'a>>,
    parent: &Event,
    step: &str,
) -> Option<(Spanned<'a>, Option<Span>)> {
    let is_mapping = matches!(parent, Event::MappingStart(..));
    if !is_mapping && !matches!(parent, Event::SequenceStart(..)) {
        return None;
    }
    for index in 0usize.. {
        let first =
            events.next().filter(|(event, _)| !matches!(event, Event::MappingEnd | Event::SequenceEnd))?;
        let (wanted, key, value) = match first {
            (Event::Scalar(name, ..), span) if is_mapping => (name == step, Some(span), events.next()?),
            _ if is_mapping => return None,
            item => (step.parse() == Ok(index), None, item),
        };
        if wanted {
            return Some((value, key));
        }
        let mut depth = depth_change(&value.0);
        while depth > 0 {
            depth += depth_change(&events.next()?.0);
        }
    }
    None
}

fn depth_change(event: &Event) -> isize {
    match event {
        Event::MappingStart(..) | Event::SequenceStart(..) => 1,
        Event::MappingEnd | Event::SequenceEnd => -1,
        _ => 0,
    }
}

fn byte_range(content: &str, span: Span) -> Range<usize> {
    let offset = |marker: saphyr_parser::Marker| {
        let line_start: usize =
            content.split_inclusive('\n').take(marker.line().saturating_sub(1)).map(str::len).sum();
        line_start + content[line_start..].chars().take(marker.col()).map(char::len_utf8).sum::<usize>()
    };
    offset(span.start)..offset(span.end)
}

//! A document as a flat list of nodes in the order of the text: the step between a parser and a `Value`.
//!
//! A `Value` takes many times the memory of its text, and a few YAML aliases can stand for billions of
//! values. The list is small and keeps an alias as one node, so the limits are checked before any value is
//! built. It also knows the length of each array and object, which are then allocated once.

use std::borrow::Cow;
use std::ops::Range;

use serde_json::{Map, Value};

use super::Syntax;
use super::scalars::Schema;

pub(super) const MAX_DEPTH: usize = 512;
pub(super) const MAX_VALUES: usize = 4_000_000;
/// The text that aliases may repeat, in bytes.
pub(super) const MAX_REPEATED_TEXT: usize = 64 << 20;

/// Why a document cannot be read, and the bytes at fault.
#[derive(Debug)]
pub(super) struct Fault {
    pub kind: FaultKind,
    pub cause: String,
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FaultKind {
    Invalid,
    /// Valid, but beyond a limit.
    TooLarge,
}

impl Fault {
    pub fn invalid(cause: impl Into<String>, span: Range<usize>) -> Self {
        Self { kind: FaultKind::Invalid, cause: cause.into(), span }
    }

    fn too_large(cause: String, span: Range<usize>) -> Self {
        Self { kind: FaultKind::TooLarge, cause, span }
    }

    pub fn too_deep(span: Range<usize>) -> Self {
        Self::too_large(format!("is nested more than {MAX_DEPTH} levels deep"), span)
    }
}

pub(super) struct Node<'a> {
    pub content: Content<'a>,
    pub span: Range<usize>,
}

pub(super) enum Content<'a> {
    Scalar(Cow<'a, str>, Schema),
    /// So many items follow.
    Array(usize),
    /// So many pairs of a key and a value follow.
    Object(usize),
    /// The index of the node that it repeats, which is never an alias itself.
    Alias(usize),
}

/// A finished node, and its size with all aliases expanded.
#[derive(Clone, Copy)]
pub(super) struct Subtree {
    index: usize,
    values: usize,
    bytes: usize,
    height: usize,
}

/// An array or object whose end has not come yet.
struct Open {
    subtree: Subtree,
    is_object: bool,
    /// Keys count too.
    children: usize,
}

/// A parser calls `scalar`, `alias`, `open` and `close` in the order of the text.
#[derive(Default)]
pub(super) struct Nodes<'a> {
    pub list: Vec<Node<'a>>,
    open: Vec<Open>,
    values: usize,
    repeated_text: usize,
}

impl<'a> Nodes<'a> {
    pub fn scalar(
        &mut self,
        text: Cow<'a, str>,
        schema: Schema,
        span: Range<usize>,
    ) -> Result<Subtree, Fault> {
        let subtree = Subtree { index: self.list.len(), values: 1, bytes: text.len(), height: 0 };
        self.push(Content::Scalar(text, schema), span, subtree)?;
        self.add_to_parent(subtree);
        Ok(subtree)
    }

    pub fn alias(&mut self, target: Subtree, span: Range<usize>) -> Result<(), Fault> {
        self.repeated_text += target.bytes;
        if self.repeated_text > MAX_REPEATED_TEXT {
            let cause = format!("has aliases that repeat more than {} MiB of text", MAX_REPEATED_TEXT >> 20);
            return Err(Fault::too_large(cause, span));
        }
        self.push(Content::Alias(target.index), span, target)?;
        self.add_to_parent(target);
        Ok(())
    }

    pub fn open(&mut self, is_object: bool, span: Range<usize>) -> Result<(), Fault> {
        let subtree = Subtree { index: self.list.len(), values: 1, bytes: 0, height: 1 };
        self.push(if is_object { Content::Object(0) } else { Content::Array(0) }, span, subtree)?;
        self.open.push(Open { subtree, is_object, children: 0 });
        Ok(())
    }

    /// Ends the innermost open array or object at the byte `end`.
    pub fn close(&mut self, end: usize) -> Option<Subtree> {
        let Open { subtree, is_object, children } = self.open.pop()?;
        let node = &mut self.list[subtree.index];
        node.content = if is_object { Content::Object(children / 2) } else { Content::Array(children) };
        node.span.end = end;
        self.add_to_parent(subtree);
        Some(subtree)
    }

    fn expects_key(&self) -> bool {
        self.open.last().is_some_and(|parent| parent.is_object && parent.children % 2 == 0)
    }

    fn push(&mut self, content: Content<'a>, span: Range<usize>, subtree: Subtree) -> Result<(), Fault> {
        if !self.expects_key() {
            self.values += subtree.values;
        } else if subtree.height > 0 {
            return Err(Fault::invalid("expected text as a key (quote a value that starts with `{`)", span));
        }
        if self.open.len() + subtree.height > MAX_DEPTH {
            return Err(Fault::too_deep(span));
        }
        if self.values > MAX_VALUES {
            let expanded =
                if matches!(content, Content::Alias(_)) { " with its aliases expanded" } else { "" };
            let cause = format!("holds more than {} million values{expanded}", MAX_VALUES / 1_000_000);
            return Err(Fault::too_large(cause, span));
        }
        self.list.push(Node { content, span });
        Ok(())
    }

    fn add_to_parent(&mut self, child: Subtree) {
        let values = if self.expects_key() { 0 } else { child.values };
        if let Some(Open { subtree, children, .. }) = self.open.last_mut() {
            *children += 1;
            subtree.values += values;
            subtree.bytes += child.bytes;
            subtree.height = subtree.height.max(child.height + 1);
        }
    }

    /// The text of a key as it is written, so that `200:` and `1.10:` name what they spell.
    pub fn key(&self, index: usize) -> (&str, Schema) {
        match &self.list[index].content {
            Content::Scalar(text, schema) => (text, *schema),
            Content::Alias(target) => self.key(*target),
            Content::Array(_) | Content::Object(_) => ("", Schema::Text),
        }
    }

    /// A document without any node is `null`.
    pub fn to_value(&self, syntax: Syntax) -> Result<Value, Fault> {
        if self.list.is_empty() { Ok(Value::Null) } else { self.value(&mut 0, syntax) }
    }

    /// Builds the value at the index `next`, and moves that past it.
    fn value(&self, next: &mut usize, syntax: Syntax) -> Result<Value, Fault> {
        let node = &self.list[*next];
        *next += 1;
        match node.content {
            Content::Scalar(ref text, schema) => {
                schema.resolve(text).map_err(|cause| Fault::invalid(cause, node.span.clone()))
            }
            Content::Alias(mut target) => self.value(&mut target, syntax),
            Content::Array(length) => {
                let mut items = Vec::with_capacity(length);
                for _ in 0..length {
                    items.push(self.value(next, syntax)?);
                }
                Ok(Value::Array(items))
            }
            Content::Object(length) => self.object(length, next, syntax).map(Value::Object),
        }
    }

    fn object(&self, length: usize, next: &mut usize, syntax: Syntax) -> Result<Map<String, Value>, Fault> {
        let mut members = Map::with_capacity(length);
        let mut merged = Vec::new();
        for _ in 0..length {
            let ((key, schema), span) = (self.key(*next), &self.list[*next].span);
            *next += 1;
            let value = self.value(next, syntax)?;
            if key == "<<" && schema != Schema::Text {
                merged.push((value, span));
            } else if members.insert(key.to_owned(), value).is_some() && syntax == Syntax::Yaml {
                return Err(Fault::invalid(format!("the key `{key}` is there twice"), span.clone()));
            }
        }
        for (sources, span) in merged {
            merge_key(&mut members, sources).ok_or_else(|| Fault::invalid(BAD_MERGE, span.clone()))?;
        }
        Ok(members)
    }
}

const BAD_MERGE: &str = "`<<` can only merge mappings";

/// Applies YAML's merge key, `<<: *a` or `<<: [*a, *b]`: adds the members that are not there yet. None if
/// a source is no mapping.
pub(super) fn merge_key(members: &mut Map<String, Value>, sources: Value) -> Option<()> {
    let sources = match sources {
        Value::Array(sources) => sources,
        source => vec![source],
    };
    for source in sources {
        let Value::Object(source) = source else { return None };
        for (key, value) in source {
            members.entry(key).or_insert(value);
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_counted_with_aliases_expanded_and_without_keys() {
        // The root, 3,999 copies of an array of 1,000 values, and the last items.
        let document = |last_items: usize| {
            let array = format!("&a [{}0]", "{key: 0},".repeat(499));
            format!("[{array}, {}{}]", "*a,".repeat(3998), "0,".repeat(last_items))
        };
        assert_eq!(crate::data::yaml::nodes(&document(999)).unwrap().values, MAX_VALUES);
        let fault = crate::data::yaml::nodes(&document(1000)).err().unwrap();
        assert_eq!(fault.cause, "holds more than 4 million values");
    }
}

//! Anchors and tags: reads them, and applies them as each node is added to the document.

use super::cursor::{Cursor, is_blank, is_flow_indicator};
use super::parser::{Leaf, LeafKind, Parser, Result};
use crate::data::nodes::Fault;
use crate::data::scalars::Schema;

/// What `!!` stands for.
pub(super) const STANDARD_TAGS: &str = "tag:yaml.org,2002:";

/// What may stand before a node: `&anchor` and `!tag`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Properties<'a> {
    anchor: Option<&'a str>,
    /// The rules by which the tag has a scalar read.
    tag: Option<Schema>,
}

impl<'a> Parser<'a> {
    /// Reads an anchor or a tag, if one is here.
    pub fn property(&mut self) -> Result<Option<Properties<'a>>> {
        Ok(match self.cursor.peek() {
            b'&' => Some(Properties { anchor: Some(self.name()?), tag: None }),
            b'!' => Some(Properties { anchor: None, tag: Some(self.tag()?) }),
            _ => None,
        })
    }

    /// Reads all that are here, and the white space around them.
    pub fn properties(&mut self, skip: impl Fn(&mut Cursor<'a>)) -> Result<Properties<'a>> {
        let mut all = Properties::default();
        loop {
            skip(&mut self.cursor);
            let Some(next) = self.property()? else { return Ok(all) };
            all = self.join(all, next)?;
        }
    }

    pub fn join(&self, first: Properties<'a>, second: Properties<'a>) -> Result<Properties<'a>> {
        if first.anchor.and(second.anchor).is_some() || first.tag.and(second.tag).is_some() {
            return Err(self.cursor.fault("a value can have only one anchor and one tag"));
        }
        Ok(Properties { anchor: first.anchor.or(second.anchor), tag: first.tag.or(second.tag) })
    }

    /// The name after `&` or `*`.
    pub fn name(&mut self) -> Result<&'a str> {
        let start = self.cursor;
        match &self.cursor.take_until(|byte| is_blank(byte) || is_flow_indicator(byte))[1..] {
            "" => Err(start.fault("expected an anchor's name (quote a value that starts with `*` or `&`)")),
            name => Ok(name),
        }
    }

    /// Any tag but those of JSON's own types makes a scalar text: `!!str 1`, `!Ref 1`.
    fn tag(&mut self) -> Result<Schema> {
        let start = self.cursor;
        let name = if self.cursor.rest().starts_with(b"!<") {
            let verbatim = self.cursor.take_until(is_blank)[2..].strip_suffix('>');
            verbatim.ok_or_else(|| start.fault("expected `>` at the end of this tag"))?.to_owned()
        } else {
            let tag = self.cursor.take_until(|byte| is_blank(byte) || is_flow_indicator(byte));
            let (handle, suffix) = tag.split_at(tag.rfind('!').map_or(0, |at| at + 1));
            let undeclared =
                || start.fault(format!("no `%TAG` declares `{handle}` (quote a value that starts with `!`)"));
            format!("{}{suffix}", self.tag_prefixes.get(handle).ok_or_else(undeclared)?)
        };
        let is_typed =
            matches!(name.strip_prefix(STANDARD_TAGS), Some("null" | "bool" | "int" | "float" | "merge"));
        Ok(if is_typed { self.schema } else { Schema::Text })
    }

    pub fn add(&mut self, Leaf { kind, text, span }: Leaf<'a>, properties: Properties<'a>) -> Result {
        let untagged = match kind {
            LeafKind::Plain => self.schema,
            LeafKind::Text => Schema::Text,
            LeafKind::Alias => {
                let cause = match self.anchors.get(&*text) {
                    _ if properties != Properties::default() => {
                        "an alias cannot have an anchor or a tag".into()
                    }
                    Some(Some(target)) => return self.nodes.alias(*target, span),
                    Some(None) => "this alias is inside the value that it repeats; use `$ref`".into(),
                    None => {
                        format!("there is no anchor `&{text}` above (quote a value that starts with `*`)")
                    }
                };
                return Err(Fault::invalid(cause, span));
            }
        };
        let subtree = self.nodes.scalar(text, properties.tag.unwrap_or(untagged), span)?;
        self.anchors.extend(properties.anchor.map(|name| (name, Some(subtree))));
        Ok(())
    }

    pub fn open(&mut self, is_object: bool, properties: Properties<'a>, at: usize) -> Result {
        self.anchors.extend(properties.anchor.map(|name| (name, None)));
        self.nodes.open(is_object, at..at + 1)
    }

    pub fn close(&mut self, properties: Properties<'a>) {
        let subtree = self.nodes.close(self.cursor.at);
        // A node inside this one may have taken the name over.
        if let Some(latest @ None) = properties.anchor.and_then(|name| self.anchors.get_mut(name)) {
            *latest = subtree;
        }
    }
}

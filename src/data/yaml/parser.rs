//! Reads the structure of a YAML document, by recursive descent. `Nodes` bounds the depth.
//!
//! JSON's keys are text, so an array or an object as a key is an error. That leaves little to look ahead for:
//! a scalar is read first, and a colon after it makes it the first key of a mapping.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Level, OUTSIDE, is_flow_indicator};
use super::properties::{Properties, STANDARD_TAGS};
use crate::data::nodes::{Fault, Nodes, Subtree};
use crate::data::scalars::Schema;

pub(super) type Result<T = ()> = std::result::Result<T, Fault>;

const TAB: &str = "a tab cannot indent; use spaces";

pub(in crate::data) fn nodes(content: &str) -> Result<Nodes<'_>> {
    let mut parser = Parser {
        cursor: Cursor::new(content),
        nodes: Nodes::default(),
        anchors: FxHashMap::default(),
        tag_prefixes: FxHashMap::from_iter([("!", "!"), ("!!", STANDARD_TAGS)]),
        schema: Schema::Core,
    };
    parser.document()?;
    Ok(parser.nodes)
}

pub(super) struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub nodes: Nodes<'a>,
    /// The latest node of each name. None while that node is still being read.
    pub anchors: FxHashMap<&'a str, Option<Subtree>>,
    pub tag_prefixes: FxHashMap<&'a str, &'a str>,
    pub schema: Schema,
}

/// A node without children, read before it is known whether it is a key.
pub(super) struct Leaf<'a> {
    pub kind: LeafKind,
    pub text: Cow<'a, str>,
    pub span: Range<usize>,
}

#[derive(PartialEq)]
pub(super) enum LeafKind {
    Plain,
    /// In quotes or a block.
    Text,
    Alias,
}

impl Leaf<'_> {
    fn empty(at: usize) -> Self {
        Self { kind: LeafKind::Plain, text: "".into(), span: at..at }
    }
}

/// What stands before a node outside brackets, which decides where a collection may start.
#[derive(Clone, Copy, PartialEq)]
enum After {
    /// `key:` or `---`. A collection starts on a later line. A sequence may have the key's indentation.
    Key,
    /// `-`. A collection may start on the same line.
    Dash,
    /// `?`, or its `:`. Both are allowed.
    ExplicitKey,
}

impl<'a> Parser<'a> {
    fn document(&mut self) -> Result {
        self.skip_end_markers();
        let has_directives = self.directives();
        if self.cursor.is_at_marker(b"---") {
            self.cursor.at += 3;
        } else if has_directives {
            return Err(self.cursor.fault("expected `---` after the directives"));
        }
        self.block_node(OUTSIDE, After::Key)?;
        self.cursor.skip();
        if self.cursor.level() != OUTSIDE {
            return Err(self.misplaced());
        }
        self.skip_end_markers();
        match self.cursor.is_at_end() {
            true => Ok(()),
            false => Err(self.cursor.fault("a second document starts here, and a file may hold only one")),
        }
    }

    fn skip_end_markers(&mut self) {
        self.cursor.skip();
        while self.cursor.is_at_marker(b"...") {
            self.cursor.at += 3;
            self.cursor.skip();
        }
    }

    /// Reads lines such as `%YAML 1.1`, and tells whether there were any.
    fn directives(&mut self) -> bool {
        let start = self.cursor.at;
        while self.cursor.peek() == b'%' && self.cursor.at == self.cursor.line_start {
            let mut words = self.cursor.take_until(|byte| byte == b'\n').split_ascii_whitespace();
            match [words.next(), words.next(), words.next()] {
                [Some("%YAML"), Some("1.1"), _] => self.schema = Schema::Yaml11,
                [Some("%TAG"), Some(handle), Some(prefix)] => drop(self.tag_prefixes.insert(handle, prefix)),
                _ => {}
            }
            self.cursor.skip();
        }
        self.cursor.at > start
    }

    /// Reads a node outside brackets. It is empty if the next line is not indented more than `parent`.
    fn block_node(&mut self, parent: Level, after: After) -> Result {
        // Properties on a key's own line are the key's. Those on the lines above are its mapping's.
        let (mut above, mut own) = (Properties::default(), Properties::default());
        let empty = Leaf::empty(self.cursor.at);
        let mut start = self.cursor;
        loop {
            self.cursor.skip();
            if self.cursor.is_first_on_line() {
                above = self.join(above, std::mem::take(&mut own))?;
                // A sequence may have the indentation of its key. In libyaml, so may `|` and `>`.
                let may_align = (after != After::Dash && self.cursor.is_at_indicator(b'-'))
                    || matches!(self.cursor.peek(), b'|' | b'>');
                if self.cursor.level() + Level::from(may_align) <= parent {
                    return self.add(empty, above);
                }
            }
            if own == Properties::default() {
                start = self.cursor;
            }
            let Some(property) = self.property()? else { break };
            own = self.join(own, property)?;
        }
        match self.cursor.peek() {
            indicator @ (b'-' | b'?') if self.cursor.is_at_indicator(indicator) => {
                if own != Properties::default() {
                    return Err(self.cursor.fault("after an anchor or a tag, this must start a new line"));
                }
                let level = self.level_of_collection(start, after)?;
                self.open(indicator == b'?', above, start.at)?;
                if indicator == b'-' {
                    self.block_items(level)?
                } else {
                    self.block_members(level)?
                }
                self.close(above);
                Ok(())
            }
            b'|' | b'>' => {
                let span = self.cursor.at..self.cursor.line_end();
                let text = self.cursor.block(parent)?.into();
                self.add(Leaf { kind: LeafKind::Text, text, span }, self.join(above, own)?)
            }
            b'[' | b'{' => self.flow_collection(self.join(above, own)?),
            _ => {
                let leaf = self.leaf(parent, false)?;
                if !self.is_at_colon() {
                    return self.add(leaf, self.join(above, own)?);
                }
                let level = self.level_of_collection(start, after)?;
                self.open(true, above, start.at)?;
                self.add(leaf, own)?;
                self.cursor.at += 1;
                self.block_node(level, After::Key)?;
                if self.continues(level)? {
                    self.block_members(level)?;
                }
                self.close(above);
                Ok(())
            }
        }
    }

    /// The indentation of a block collection whose first entry is at `start`, if one may start there.
    fn level_of_collection(&self, start: Cursor, after: After) -> Result<Level> {
        if start.line_start != self.cursor.line_start {
            return Err(self
                .cursor
                .fault("this key continues the text on the line above; check the indentation"));
        }
        if after == After::Key && !start.is_first_on_line() {
            let indicator = char::from(self.cursor.peek());
            return Err(self
                .cursor
                .fault(format!("`{indicator}` cannot stand here; if it is text, quote the value")));
        }
        match start.text[start.line_start..start.at].contains('\t') {
            true => Err(start.fault(TAB)),
            false => Ok((start.at - start.line_start) as Level),
        }
    }

    /// Moves on from an entry, and tells whether the next line has the same indentation.
    fn continues(&mut self, level: Level) -> Result<bool> {
        self.cursor.skip();
        let next = self.cursor.level();
        let has_tab = self.cursor.at > self.cursor.line_start + self.cursor.indent;
        if !self.cursor.is_first_on_line() || next > level || (next == level && has_tab) {
            return Err(self.misplaced());
        }
        Ok(next == level)
    }

    /// The fault for text that follows a complete value.
    fn misplaced(&self) -> Fault {
        let cursor = &self.cursor;
        cursor.fault(match cursor.is_first_on_line() {
            true if cursor.at > cursor.line_start + cursor.indent => TAB,
            true => "this line does not continue any mapping or sequence above; check the indentation",
            false => "unexpected text after a value (quote a value that starts with a bracket or a quote)",
        })
    }

    fn block_items(&mut self, level: Level) -> Result {
        loop {
            self.cursor.at += 1;
            self.block_node(level, After::Dash)?;
            if !(self.continues(level)? && self.cursor.is_at_indicator(b'-')) {
                return Ok(());
            }
        }
    }

    fn block_members(&mut self, level: Level) -> Result {
        loop {
            if self.cursor.is_at_indicator(b'?') {
                self.cursor.at += 1;
                self.block_node(level, After::ExplicitKey)?;
                if self.continues(level)? && self.cursor.is_at_indicator(b':') {
                    self.cursor.at += 1;
                    self.block_node(level, After::ExplicitKey)?;
                } else {
                    self.add(Leaf::empty(self.cursor.at), Properties::default())?;
                }
            } else {
                self.implicit_key(level)?;
                self.block_node(level, After::Key)?;
            }
            if !self.continues(level)? {
                return Ok(());
            }
        }
    }

    /// Reads `key:`.
    fn implicit_key(&mut self, level: Level) -> Result {
        let start = self.cursor;
        let properties = self.properties(Cursor::skip_spaces)?;
        let key = self.leaf(level, false)?;
        if !self.is_at_colon() || self.cursor.line_start != start.line_start {
            return Err(start.fault("expected a key, a colon and a space on this line"));
        }
        self.cursor.at += 1;
        self.add(key, properties)
    }

    fn is_at_colon(&mut self) -> bool {
        self.cursor.skip_spaces();
        self.cursor.is_at_indicator(b':')
    }

    /// Reads `[…]` or `{…}`. As in libyaml, its further lines may have any indentation.
    fn flow_collection(&mut self, properties: Properties<'a>) -> Result {
        let (is_object, opener) = (self.cursor.peek() == b'{', self.cursor.here());
        let closer = if is_object { b'}' } else { b']' };
        self.open(is_object, properties, opener.start)?;
        self.cursor.at += 1;
        let mut expects_entry = true;
        loop {
            self.cursor.skip();
            match self.cursor.peek() {
                _ if self.cursor.level() == OUTSIDE => {
                    return Err(Fault::invalid("this bracket is never closed", opener));
                }
                byte if byte == closer => break,
                _ if expects_entry => self.flow_entry(is_object)?,
                b',' => self.cursor.at += 1,
                _ => {
                    let cause =
                        format!("expected a comma or `{}` (quote text that holds a bracket)", closer as char);
                    return Err(self.cursor.fault(cause));
                }
            }
            expects_entry = !expects_entry;
        }
        self.cursor.at += 1;
        self.close(properties);
        Ok(())
    }

    /// Reads an item or a member. In an array, `[a: 1]` is short for `[{a: 1}]`.
    fn flow_entry(&mut self, in_object: bool) -> Result {
        let start = self.cursor;
        let is_explicit = self.cursor.is_at_flow_indicator(b'?');
        self.cursor.at += usize::from(is_explicit);
        let properties = self.properties(Cursor::skip)?;
        if matches!(self.cursor.peek(), b'[' | b'{') && !is_explicit {
            return self.flow_collection(properties);
        }
        let leaf = self.leaf(OUTSIDE, true)?;
        self.cursor.skip();
        // As in JSON, no space is needed in `"a":1`.
        let has_value = self.cursor.is_at_flow_indicator(b':')
            || (leaf.kind == LeafKind::Text && self.cursor.peek() == b':');
        if !has_value && self.cursor.at == start.at {
            return Err(self.cursor.fault("expected a value"));
        }
        let is_pair = !in_object && (is_explicit || has_value);
        if is_pair {
            if !is_explicit && self.cursor.line_start != start.line_start {
                return Err(self.cursor.fault("expected a comma or `]` before this key"));
            }
            self.open(true, Properties::default(), start.at)?;
        }
        self.add(leaf, properties)?;
        if has_value {
            self.cursor.at += 1;
            self.flow_value()?;
        } else if in_object || is_pair {
            self.add(Leaf::empty(self.cursor.at), Properties::default())?;
        }
        if is_pair {
            self.close(Properties::default());
        }
        Ok(())
    }

    fn flow_value(&mut self) -> Result {
        let properties = self.properties(Cursor::skip)?;
        if matches!(self.cursor.peek(), b'[' | b'{') {
            return self.flow_collection(properties);
        }
        let leaf = self.leaf(OUTSIDE, true)?;
        self.add(leaf, properties)
    }

    fn leaf(&mut self, parent: Level, in_flow: bool) -> Result<Leaf<'a>> {
        let start = self.cursor.at;
        let (kind, text) = match self.cursor.peek() {
            _ if self.cursor.level() == OUTSIDE => return Ok(Leaf::empty(start)),
            b'"' | b'\'' => (LeafKind::Text, self.cursor.quoted()?),
            b'*' => (LeafKind::Alias, self.name()?.into()),
            b',' | b']' | b'}' if in_flow => return Ok(Leaf::empty(start)),
            first
                if is_flow_indicator(first)
                    || matches!(first, b'|' | b'>' | b'%' | b'@' | b'`')
                    || (matches!(first, b'-' | b'?') && self.cursor.is_at_indicator(first)) =>
            {
                let cause =
                    format!("`{}` cannot stand here; if it is text, quote the value", char::from(first));
                return Err(self.cursor.fault(cause));
            }
            _ => (LeafKind::Plain, self.cursor.plain(parent, in_flow)),
        };
        Ok(Leaf { kind, text, span: start..self.cursor.at })
    }
}

//! Finds where the value at a JSON pointer is written. A `Value` has no positions, so this is an index
//! beside it, built once for all the messages about a document.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::nodes::{Content, Nodes};
use super::pointer;

#[derive(Clone, Debug, Default)]
pub(super) struct Position {
    /// None for the root and for an item of an array.
    pub key: Option<Range<usize>>,
    pub value: Range<usize>,
    pub is_scalar: bool,
}

#[derive(Debug, Default)]
pub(super) struct Positions {
    /// The root comes first.
    all: Vec<Position>,
    /// From a parent and a key or an index to the child, both as indexes into `all`.
    children: FxHashMap<(usize, compact_str::CompactString), usize>,
}

impl Positions {
    pub fn of(nodes: &Nodes) -> Self {
        let mut positions = Self::default();
        if !nodes.list.is_empty() {
            positions.add(nodes, &mut 0, None);
        }
        positions
    }

    /// Adds the value at the index `next`, and moves that past it.
    fn add(&mut self, nodes: &Nodes, next: &mut usize, key: Option<Range<usize>>) -> usize {
        let (node, id) = (&nodes.list[*next], self.all.len());
        *next += 1;
        let is_scalar = matches!(node.content, Content::Scalar(..));
        self.all.push(Position { key, value: node.span.clone(), is_scalar });
        match node.content {
            Content::Array(length) => {
                for index in 0..length {
                    let child = self.add(nodes, next, None);
                    self.children.insert((id, compact_str::format_compact!("{index}")), child);
                }
            }
            Content::Object(length) => {
                for _ in 0..length {
                    let (name, span) = (nodes.key(*next).0, nodes.list[*next].span.clone());
                    *next += 1;
                    let child = self.add(nodes, next, Some(span));
                    self.children.insert((id, name.into()), child);
                }
            }
            Content::Scalar(..) | Content::Alias(_) => {}
        }
        id
    }

    /// The value at `pointer`, or else the nearest that holds it.
    pub fn find(&self, pointer: &str) -> Position {
        let mut id = 0;
        for key in pointer::keys(pointer) {
            let Some(child) = self.children.get(&(id, key.into())) else { break };
            id = *child;
        }
        self.all.get(id).cloned().unwrap_or_default()
    }
}

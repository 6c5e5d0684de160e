//! Pairs the members or items of an old value with those of a new one.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde_json::Value;
use similar::{Algorithm, capture_diff_slices};

use crate::data::role::Role;
use crate::files::Digest;

/// Longer lists are paired by index, because the search for the best pairing can take quadratic time.
const MOST_SEARCHED: usize = 2000;

/// A value and where it stands in its parent.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub value: &'a Value,
    pub role: Role,
    pub index: usize,
    /// None for an item of a list.
    pub key: Option<&'a str>,
}

pub enum Pairing<'a> {
    /// The old child and the new one that takes its place, whether or not they differ.
    Kept(Node<'a>, Node<'a>),
    Removed(Node<'a>),
    Added(Node<'a>),
}

impl<'a> Node<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, role: Role::Schema, index: 0, key: None }
    }

    fn children(self) -> Vec<Self> {
        match self.value {
            Value::Object(members) => (members.iter().enumerate())
                .map(|(index, (key, value))| Self {
                    value,
                    role: self.role.of_member(key, members),
                    index,
                    key: Some(key),
                })
                .collect(),
            Value::Array(items) => (items.iter().enumerate())
                .map(|(index, value)| Self { value, role: self.role.of_items(), index, key: None })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Equal for values that are the same.
    pub fn digest(self) -> Digest {
        let mut children: Vec<_> = self.children().iter().map(|child| (child.key, child.digest())).collect();
        if self.value.is_object() || self.role == Role::Set {
            children.sort_unstable();
        }
        let kind = std::mem::discriminant(self.value);
        match self.value {
            // Adding zero turns -0 into 0.
            Value::Number(number) => Digest::of(&(kind, number.as_f64().map(|it| (it + 0.0).to_bits()))),
            Value::Object(_) | Value::Array(_) => Digest::of(&(kind, children)),
            scalar => Digest::of(&(kind, scalar.as_bool(), scalar.as_str())),
        }
    }
}

/// The children of two objects or two lists, in the order that an edit of `old` leaves them in. None for any
/// other two values.
pub fn children<'a>(old: Node<'a>, new: Node<'a>) -> Option<Vec<Pairing<'a>>> {
    match (old.value, new.value) {
        (Value::Object(_), Value::Object(_)) => {
            Some(unordered(&old.children(), &new.children(), |it| it.key))
        }
        (Value::Array(_), Value::Array(_)) if old.role == Role::Set && new.role == Role::Set => {
            Some(unordered(&old.children(), &new.children(), Node::digest))
        }
        (Value::Array(_), Value::Array(_)) => Some(ordered(&old.children(), &new.children())),
        _ => None,
    }
}

/// Keeps the old order. A new child goes after the one that it follows in `new`.
fn unordered<'a, Id: Hash + Eq>(
    old: &[Node<'a>],
    new: &[Node<'a>],
    id: fn(Node<'a>) -> Id,
) -> Vec<Pairing<'a>> {
    let mut free = FxHashMap::<Id, Vec<usize>>::default();
    old.iter().rev().for_each(|&child| free.entry(id(child)).or_default().push(child.index));
    let mut pairings: Vec<_> = old.iter().map(|&child| vec![Pairing::Removed(child)]).collect();
    let (mut leading, mut last_kept) = (Vec::new(), None);
    for &child in new {
        match free.get_mut(&id(child)).and_then(Vec::pop) {
            Some(index) => {
                pairings[index][0] = Pairing::Kept(old[index], child);
                last_kept = Some(index);
            }
            None => last_kept.map_or(&mut leading, |index| &mut pairings[index]).push(Pairing::Added(child)),
        }
    }
    leading.into_iter().chain(pairings.into_iter().flatten()).collect()
}

/// Keeps the new order. Items that are the same pair up first, and those between them by index.
fn ordered<'a>(old: &[Node<'a>], new: &[Node<'a>]) -> Vec<Pairing<'a>> {
    let digests = |items: &[Node]| items.iter().map(|item| item.digest()).collect::<Vec<_>>();
    let runs = match old.len().max(new.len()) {
        ..=MOST_SEARCHED => (capture_diff_slices(Algorithm::Myers, &digests(old), &digests(new)).iter())
            .map(|run| (&old[run.old_range()], &new[run.new_range()]))
            .collect(),
        _ => vec![(old, new)],
    };
    let mut pairings = Vec::new();
    for (old, new) in runs {
        pairings.extend(old.iter().zip(new).map(|(&old, &new)| Pairing::Kept(old, new)));
        pairings.extend(old.iter().skip(new.len()).copied().map(Pairing::Removed));
        pairings.extend(new.iter().skip(old.len()).copied().map(Pairing::Added));
    }
    pairings
}

//! Tells whether a change to a schema or an API breaks those who use it.
//!
//! Values go from a *sender* to a *receiver*. For input, old data is sent to the new schema. For output, new data is
//! sent to a reader with the old schema. A change breaks if the sender has a value that the receiver refuses.
//!
//! | Module | Its job |
//! |---|---|
//! | `contracts` | pairs the old symbols with the new ones |
//! | `api`, `security` | pairs the operations of two APIs, and their parts |
//! | `differences`, `messages` | finds the keywords that differ between two schemas, and describes each |
//! | `logic`, `solver` | finds a value that the receiver refuses, or proves that there is none |
//! | `comparison`, `confirm` | gives the verdicts, and checks each example with a real validator |

mod api;
mod comparison;
mod confirm;
mod contracts;
mod differences;
mod logic;
mod messages;
mod security;
mod solver;

use serde_json::Value;

pub use contracts::{Contract, Reading, Subject, compare};

use crate::config::Role;
use crate::diagnostic::Place;

impl Role {
    fn senders(self) -> &'static [Side] {
        match self {
            Self::Input => &[Side::Old],
            Self::Output => &[Side::New],
            Self::Both => &[Side::Old, Side::New],
        }
    }
}

#[derive(Clone, Copy)]
pub struct Options {
    /// For the symbols whose config does not say.
    pub role: Role,
    /// Whether a value may hold keys that its schema does not declare.
    pub is_strict: bool,
    pub checks_formats: bool,
}

/// In the order of their weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Compatible,
    Unknown,
    Breaking,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub verdict: Verdict,
    /// The name of a symbol, or the method and path of an operation.
    pub symbol: String,
    /// Where the change lies in a value, with `*` for any item or any other key. In an operation it starts with
    /// the part, as in `/requestBody/application~1json/size`.
    pub pointer: String,
    /// The same for people, such as `Order.lines[].price`.
    pub route: String,
    pub message: String,
    pub place: Place,
    /// A whole value that one side accepts and the other refuses.
    pub example: Option<Value>,
}

/// One of the two versions. As an index it picks from a pair, the old one first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Old,
    New,
}

impl Side {
    fn other(self) -> Self {
        if self == Self::Old { Self::New } else { Self::Old }
    }
}

/// Pairs the old things with the new ones that have the same key. Gives the pairs, and leaves the rest in `sides`.
fn pair_by<T, K: Eq + std::hash::Hash>(
    sides: &mut [Vec<T>; 2],
    key: impl Fn(Side, &T) -> Option<K>,
) -> Vec<[T; 2]> {
    let mut news: Vec<_> = std::mem::take(&mut sides[1]).into_iter().map(Some).collect();
    let mut places = rustc_hash::FxHashMap::<K, Vec<usize>>::default();
    for (index, new) in news.iter().enumerate().rev() {
        if let Some(key) = new.as_ref().and_then(|new| key(Side::New, new)) {
            places.entry(key).or_default().push(index);
        }
    }
    let mut pairs = Vec::new();
    for old in std::mem::take(&mut sides[0]) {
        match key(Side::Old, &old).and_then(|key| news[places.get_mut(&key)?.pop()?].take()) {
            Some(new) => pairs.push([old, new]),
            None => sides[0].push(old),
        }
    }
    sides[1] = news.into_iter().flatten().collect();
    pairs
}

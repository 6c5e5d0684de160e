//! The top-level names of one generated file.

use rustc_hash::FxHashMap;

use super::runtime::RUNTIME;
use crate::emit::names::with_number;
use crate::emit::runtime::Helpers;

/// Each name, with the next number to try when it is asked for again.
#[derive(Default)]
pub struct Scope(FxHashMap<String, usize>);

impl Scope {
    pub fn with<'n>(taken: impl IntoIterator<Item = &'n str>) -> Self {
        Self(taken.into_iter().map(|name| (name.to_owned(), 2)).collect())
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// `wanted` if it is free, and else the same with a number.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.is_taken(&name) {
            let next = self.0.entry(wanted.to_owned()).or_default();
            name = with_number(wanted, *next);
            *next += 1;
        }
        self.0.insert(name.clone(), 2);
        name
    }

    /// Names the run-time helpers.
    pub fn runtime(&mut self) -> Helpers {
        Helpers::new(&RUNTIME, |name| self.claim(name))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

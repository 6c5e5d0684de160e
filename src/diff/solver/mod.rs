//! Finds a JSON value that meets some formulas, or proves that there is none.
//!
//! "Does the new schema accept all that the old one does?" is the question whether a value meets *old* and *not new*.
//! `search` splits such a question into cases. `numbers`, `strings`, `arrays` and `objects` each answer a case of
//! their type, and the last two ask here again about items and members.
//!
//! "There is none" is always a proof. Whatever the solver does not understand, or has no time for, gives a value
//! with a [`Doubt`] instead. Callers check every value with a real validator.

mod arrays;
mod automaton;
mod evaluate;
mod formats;
mod numbers;
mod objects;
mod search;
mod strings;

use std::rc::Rc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::logic::Term::{MaxSize, MinSize};
use super::logic::{Lit, Terms};

/// The steps that one question may take, and how many more it gets for each term of the two schemas.
const STEPS: usize = 3_000_000;
const STEPS_PER_TERM: usize = 100;
/// How deeply questions and cases may nest.
const MOST_DEPTH: usize = 10_000;
/// The most values, or characters of one string, in an example.
const LARGEST: u64 = 1 << 17;

/// Why a value may not meet the formulas that it was made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Work,
    Size,
    Pattern,
    Format,
    Number,
    Distinct,
    Keyword,
}

impl Doubt {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Work => "the schemas have too many cases to go through",
            Self::Size => "an example would be too large to show",
            Self::Pattern => "a pattern is too complex to compare",
            Self::Format => "a format cannot be compared with the other rules for that string",
            Self::Number => "no number was found that meets the bounds",
            Self::Distinct => "too few distinct items or keys were found for an example",
            Self::Keyword => {
                "a schema applies itself to the same value, or `unevaluated…` has too many cases"
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Example {
    pub value: Rc<Value>,
    pub doubt: Option<Doubt>,
    /// How many values it holds, itself included.
    size: u64,
}

impl Example {
    fn of(value: impl Into<Value>) -> Self {
        Self { value: Rc::new(value.into()), doubt: None, size: 1 }
    }

    fn doubtful(value: impl Into<Value>, doubt: Doubt) -> Self {
        Self::of(value).with_doubt(Some(doubt))
    }

    fn with_doubt(self, doubt: Option<Doubt>) -> Self {
        Self { doubt: self.doubt.or(doubt), ..self }
    }

    /// An array or an object, which `make` builds from copies of its parts' values.
    fn holding(parts: &[Self], make: impl Fn(Vec<Value>) -> Value) -> Self {
        let size = parts.iter().map(|part| part.size).sum::<u64>() + 1;
        if size > LARGEST {
            return Self::doubtful(make(Vec::new()), Doubt::Size);
        }
        let value = make(parts.iter().map(|part| Value::clone(&part.value)).collect());
        Self { value: Rc::new(value), doubt: parts.iter().find_map(|part| part.doubt), size }
    }
}

/// The best of several tries: the first without a doubt, or else the first.
#[derive(Default)]
struct Best(Option<Example>);

impl Best {
    /// Whether there is no need to try further.
    fn offer(&mut self, example: Option<Example>) -> bool {
        let is_sure = example.as_ref().is_some_and(|example| example.doubt.is_none());
        if is_sure || self.0.is_none() {
            self.0 = example;
        }
        is_sure
    }
}

enum Answer {
    /// Being worked out. It notes whether a nested question has relied on there being no value.
    Open {
        is_assumed: bool,
    },
    Known(Option<Example>),
}

pub struct Solver {
    pub terms: Terms,
    /// Whether an object holds only the keys that the sender's schema declares.
    only_declared_keys: bool,
    answers: FxHashMap<Rc<[Lit]>, Answer>,
    /// The questions answered since the outermost one was asked, in order.
    recent: Vec<Rc<[Lit]>>,
    patterns: FxHashMap<CompactString, Rc<strings::Matcher>>,
    formats: formats::Formats,
    mentions: FxHashMap<usize, Rc<search::Mentions>>,
    steps_left: usize,
    depth: usize,
}

impl Solver {
    pub fn new(terms: Terms, only_declared_keys: bool) -> Self {
        let (answers, recent, patterns, formats, mentions) = Default::default();
        Self {
            terms,
            only_declared_keys,
            answers,
            recent,
            patterns,
            formats,
            mentions,
            steps_left: 0,
            depth: 0,
        }
    }

    /// A value that meets all of `lits`, or `None` if it is proved that there is none.
    pub fn find(&mut self, lits: &[Lit]) -> Option<Example> {
        self.steps_left = STEPS + STEPS_PER_TERM * self.terms.size();
        self.recent.clear();
        self.solve(lits)
    }

    fn solve(&mut self, lits: &[Lit]) -> Option<Example> {
        let mut lits: Vec<_> = lits.iter().copied().filter(|lit| lit.unmarked() != Lit::TRUE).collect();
        lits.sort_unstable();
        lits.dedup();
        self.spend(1);
        match self.answers.get_mut(&lits[..]) {
            Some(Answer::Known(known)) => return known.clone(),
            // Values are finite. If there is any, the smallest holds no other that answers the same question.
            Some(Answer::Open { is_assumed }) => {
                *is_assumed = true;
                return None;
            }
            None => {}
        }
        let (question, start): (Rc<[Lit]>, _) = (lits.into(), self.recent.len());
        self.answers.insert(Rc::clone(&question), Answer::Open { is_assumed: false });
        let found = self.nested(|solver| solver.search(&question));
        if let Some(Answer::Open { is_assumed: true }) = self.answers.remove(&question)
            && found.is_some()
        {
            // The assumption was wrong, and with it may be each "none" since.
            for earlier in self.recent.drain(start..) {
                self.answers.remove(&earlier);
            }
        }
        self.spend(found.as_ref().map_or(0, |example| example.size as usize));
        if found.is_none() {
            self.recent.push(Rc::clone(&question));
        }
        // A later question has its own steps to spend.
        if found.is_none() || !self.is_spent() {
            self.answers.insert(question, Answer::Known(found.clone()));
        }
        found
    }

    /// Runs one level of a recursion, unless the bounds on work are reached.
    fn nested(&mut self, work: impl FnOnce(&mut Self) -> Option<Example>) -> Option<Example> {
        if self.depth >= MOST_DEPTH {
            self.steps_left = 0;
        }
        if self.is_spent() {
            return Some(Example::doubtful(Value::Null, Doubt::Work));
        }
        self.depth += 1;
        let found = stacker::maybe_grow(256 << 10, 4 << 20, || work(self));
        self.depth -= 1;
        found
    }

    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    fn is_spent(&self) -> bool {
        self.steps_left == 0
    }

    /// The least and the greatest size that `facts` allow. `None` if they allow none.
    fn sizes(&self, facts: &[Lit]) -> Option<(u64, u64)> {
        let (mut least, mut most) = (0, u64::MAX);
        for &fact in facts {
            match (&*self.terms[fact], fact.is_negated()) {
                (MinSize(_, size), false) => least = least.max(*size),
                (MinSize(_, size), true) => most = most.min(size.checked_sub(1)?),
                (MaxSize(_, size), false) => most = most.min(*size),
                (MaxSize(_, size), true) => least = least.max(size.saturating_add(1)),
                _ => {}
            }
        }
        (least <= most).then_some((least, most))
    }
}

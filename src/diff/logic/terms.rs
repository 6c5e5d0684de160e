//! Formulas about one JSON value, and the table that stores each once.

use std::collections::BTreeSet;
use std::ops::{Index, Not};
use std::rc::Rc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Number, Scalar};
use crate::schema::Types;
use crate::schema::analysis::shared_types;

/// A term or its negation: a literal, as a SAT solver calls it.
///
/// It may also be marked as the sender's, that is, as part of the schema that a value comes from. Only the sender's
/// schema says which keys a value holds. The mark passes down to all that a term is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    const NEGATED: u32 = 1;
    const SENDERS: u32 = 2;
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(Self::NEGATED);

    pub(super) fn of(index: usize) -> Self {
        Self((index as u32) << 2)
    }

    pub fn index(self) -> usize {
        (self.0 >> 2) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & Self::NEGATED != 0
    }

    pub fn is_senders(self) -> bool {
        self.0 & Self::SENDERS != 0
    }

    pub fn as_senders(self) -> Self {
        Self(self.0 | Self::SENDERS)
    }

    pub fn unmarked(self) -> Self {
        Self(self.0 & !Self::SENDERS)
    }

    /// This literal as a part of `whole`, whose mark it takes.
    pub fn within(self, whole: Self) -> Self {
        Self(self.0 | whole.0 & Self::SENDERS)
    }

    /// The same, and negated if `whole` is.
    pub fn following(self, whole: Self) -> Self {
        Self(self.within(whole).0 ^ whole.0 & Self::NEGATED)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::NEGATED)
    }
}

/// As in JSON Schema, a term about the values of one type holds for every value of another type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    All(Vec<Lit>),
    AtMostOne(Vec<Lit>),
    Type(Types),
    /// The value is one of these.
    Among(BTreeSet<Scalar>),
    AtLeast(Number),
    AtMost(Number),
    MultipleOf(Number),
    /// The length of a string or an array, or the number of an object's keys, as the types say.
    MinSize(Types, u64),
    MaxSize(Types, u64),
    Pattern(CompactString),
    Format(CompactString),
    /// The item at this position, if there is one, meets the literal.
    Item(usize, Lit),
    /// Of the items from position `from` on, at most `most` meet `item`.
    MaxMatches {
        from: usize,
        item: Lit,
        most: u64,
    },
    Unique,
    Required(CompactString),
    /// The value under this key, if there is one, meets the literal.
    Property(CompactString, Lit),
    /// Each value whose key meets `keys` meets `value`.
    Members {
        keys: Lit,
        value: Lit,
    },
    /// Holds for every value. It keeps two schemas apart that differ only in their `discriminator`.
    Note(String),
    /// A rule that cannot be put as a formula. The number makes it differ from every other.
    Opaque(usize),
}

impl Term {
    pub(super) fn lits_mut(&mut self) -> Vec<&mut Lit> {
        match self {
            Self::All(lits) | Self::AtMostOne(lits) => lits.iter_mut().collect(),
            Self::Item(_, lit) | Self::MaxMatches { item: lit, .. } | Self::Property(_, lit) => vec![lit],
            Self::Members { keys, value } => vec![keys, value],
            _ => Vec::new(),
        }
    }

    /// Puts the literals of a term in one order, where their order means nothing.
    pub(super) fn normalise(&mut self) {
        match self {
            Self::All(lits) => {
                lits.sort_unstable();
                lits.dedup();
            }
            Self::AtMostOne(lits) => lits.sort_unstable(),
            _ => {}
        }
    }
}

/// The JSON types for which a literal can hold, and those for which it always does.
#[derive(Clone, Copy)]
pub struct Reach {
    pub possible: Types,
    pub certain: Types,
}

pub struct Terms {
    pub(super) terms: Vec<Rc<Term>>,
    pub(super) known: FxHashMap<Rc<Term>, Lit>,
    /// What each placeholder for a recursive schema turned out to stand for, by its index.
    pub(super) placeholders: FxHashMap<usize, Lit>,
    reaches: FxHashMap<usize, Reach>,
}

impl Index<Lit> for Terms {
    type Output = Rc<Term>;

    fn index(&self, lit: Lit) -> &Rc<Term> {
        &self.terms[lit.index()]
    }
}

impl Terms {
    pub fn new() -> Self {
        let (terms, known, placeholders, reaches) = Default::default();
        let mut table = Self { terms, known, placeholders, reaches };
        // The first term is what `Lit::TRUE` stands for.
        table.add(Term::All(Vec::new()));
        table
    }

    pub fn size(&self) -> usize {
        self.terms.len()
    }

    pub fn add(&mut self, mut term: Term) -> Lit {
        term.normalise();
        if let Some(&lit) = self.known.get(&term) {
            return lit;
        }
        let (lit, term) = (Lit::of(self.terms.len()), Rc::new(term));
        self.terms.push(Rc::clone(&term));
        self.known.insert(term, lit);
        lit
    }

    pub fn opaque(&mut self) -> Lit {
        self.add(Term::Opaque(self.terms.len()))
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Vec<_> = lits.into_iter().filter(|lit| lit.unmarked() != Lit::TRUE).collect();
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [first, ..] if first.unmarked() == Lit::FALSE => Lit::FALSE,
            [only] => only,
            _ => self.add(Term::All(lits)),
        }
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Not::not))
    }

    pub fn of_types(&mut self, types: Types) -> Lit {
        if types.is_all() { Lit::TRUE } else { self.add(Term::Type(types)) }
    }

    /// Each item from position `from` on meets `item`.
    pub fn items_from(&mut self, from: usize, item: Lit) -> Lit {
        if item == Lit::TRUE { item } else { self.add(Term::MaxMatches { from, item: !item, most: 0 }) }
    }

    /// The value is one of these strings.
    pub fn strings<'s>(&mut self, strings: impl IntoIterator<Item = &'s str>) -> Lit {
        self.among(strings.into_iter().map(|text| Scalar::String(text.into())).collect())
    }

    /// The value equals one of these.
    pub fn one_of<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Lit {
        let (mut scalars, mut options) = (BTreeSet::new(), Vec::new());
        for value in values {
            let mut rules = vec![self.of_types(Types::of(value))];
            match value {
                Value::Array(items) => {
                    rules.push(self.add(Term::MinSize(Types::ARRAY, items.len() as u64)));
                    rules.push(self.add(Term::MaxSize(Types::ARRAY, items.len() as u64)));
                    for (position, item) in items.iter().enumerate() {
                        let item = self.one_of([item]);
                        rules.push(self.add(Term::Item(position, item)));
                    }
                }
                Value::Object(members) => {
                    rules.push(self.add(Term::MaxSize(Types::OBJECT, members.len() as u64)));
                    for (key, member) in members {
                        let member = self.one_of([member]);
                        rules.push(self.add(Term::Required(key.into())));
                        rules.push(self.add(Term::Property(key.into(), member)));
                    }
                }
                _ => {
                    scalars.extend(Scalar::of(value));
                    continue;
                }
            }
            options.push(self.all(rules));
        }
        options.push(self.among(scalars));
        self.any(options)
    }

    fn among(&mut self, scalars: BTreeSet<Scalar>) -> Lit {
        if scalars.is_empty() { Lit::FALSE } else { self.add(Term::Among(scalars)) }
    }

    /// What can be told about a literal from the type of a value alone.
    pub fn reach(&mut self, lit: Lit) -> Reach {
        let Reach { possible, certain } = self.reaches.get(&lit.index()).copied().unwrap_or_else(|| {
            let reach = stacker::maybe_grow(64 << 10, 4 << 20, || self.find_reach(lit));
            self.reaches.insert(lit.index(), reach);
            reach
        });
        if lit.is_negated() {
            Reach { possible: !certain, certain: !possible }
        } else {
            Reach { possible, certain }
        }
    }

    fn find_reach(&mut self, lit: Lit) -> Reach {
        let about = |types: Types| Reach { possible: Types::all(), certain: !types };
        match &*Rc::clone(&self[lit]) {
            Term::All(lits) => lits.iter().fold(about(Types::empty()), |all, &part| {
                let part = self.reach(part);
                Reach { possible: all.possible & part.possible, certain: all.certain & part.certain }
            }),
            Term::AtMostOne(lits) => about(shared_types(lits.iter().map(|&it| self.reach(it).possible))),
            Term::Type(types) => Reach { possible: *types, certain: *types },
            Term::Among(scalars) => {
                let possible = scalars.iter().fold(Types::empty(), |types, it| types | it.types());
                Reach { possible, certain: possible & Types::NULL }
            }
            Term::AtLeast(_) | Term::AtMost(_) | Term::MultipleOf(_) => about(Types::NUMBER),
            Term::MinSize(types, _) | Term::MaxSize(types, _) => about(*types),
            Term::Pattern(_) | Term::Format(_) => about(Types::STRING),
            Term::Item(..) | Term::MaxMatches { .. } | Term::Unique => about(Types::ARRAY),
            Term::Required(_) | Term::Property(..) | Term::Members { .. } => about(Types::OBJECT),
            Term::Note(_) => about(Types::empty()),
            Term::Opaque(_) => about(Types::all()),
        }
    }
}

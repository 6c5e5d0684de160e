//! Tells whether a formula holds for a given value.

use std::rc::Rc;

use serde_json::Value;

use super::{Doubt, Solver, numbers};
use crate::diff::logic::{Lit, Scalar, Term};
use crate::schema::{Types, same_value};

/// True, false, or why it cannot be told.
pub type Truth = Result<bool, Doubt>;

impl Solver {
    pub(super) fn holds(&mut self, lit: Lit, value: &Value) -> Truth {
        self.spend(1);
        let (reach, kind) = (self.terms.reach(lit), Types::of(value));
        if !reach.possible.contains(kind) || reach.certain.contains(kind) {
            return Ok(reach.possible.contains(kind));
        }
        if self.is_spent() {
            return Err(Doubt::Work);
        }
        let term = Rc::clone(&self.terms[lit]);
        stacker::maybe_grow(256 << 10, 4 << 20, || self.term_holds(&term, value))
            .map(|it| it != lit.is_negated())
    }

    pub(super) fn all_hold<'v>(&mut self, pairs: impl IntoIterator<Item = (Lit, &'v Value)>) -> Truth {
        self.at_most(0, pairs.into_iter().map(|(lit, value)| (!lit, value)))
    }

    /// Whether at most `most` of the literals hold, each for its value.
    fn at_most<'v>(&mut self, most: u64, pairs: impl Iterator<Item = (Lit, &'v Value)>) -> Truth {
        let (mut sure, mut unsure, mut doubt) = (0, 0, None);
        for (lit, value) in pairs {
            match self.holds(lit, value) {
                Ok(true) if sure == most => return Ok(false),
                Ok(true) => sure += 1,
                Ok(false) => {}
                Err(cause) => (unsure, doubt) = (unsure + 1, Some(cause)),
            }
        }
        doubt.filter(|_| sure + unsure > most).map_or(Ok(true), Err)
    }

    /// `value` has a type that the term is about.
    fn term_holds(&mut self, term: &Term, value: &Value) -> Truth {
        let (number, text) = (value.as_f64().unwrap_or_default(), value.as_str().unwrap_or_default());
        let items = value.as_array().map_or(&[][..], Vec::as_slice);
        let size = || value.as_object().map_or(items.len() + text.chars().count(), |it| it.len()) as u64;
        match term {
            Term::All(lits) => self.all_hold(lits.iter().map(|&lit| (lit, value))),
            Term::AtMostOne(lits) => self.at_most(1, lits.iter().map(|&lit| (lit, value))),
            Term::Type(types) => Ok(types.contains(Types::of(value))),
            Term::Among(scalars) => Ok(Scalar::of(value).is_some_and(|scalar| scalars.contains(&scalar))),
            Term::AtLeast(bound) => Ok(number >= bound.get()),
            Term::AtMost(bound) => Ok(number <= bound.get()),
            Term::MultipleOf(step) => numbers::is_multiple(number, step.get()).ok_or(Doubt::Number),
            Term::MinSize(_, least) => Ok(size() >= *least),
            Term::MaxSize(_, most) => Ok(size() <= *most),
            Term::Pattern(pattern) => self.matcher(pattern).matches(text),
            Term::Format(format) => self.formats.accepts(format, value),
            Term::Item(position, lit) => self.all_hold(items.get(*position).map(|item| (*lit, item))),
            Term::MaxMatches { from, item, most } => {
                self.at_most(*most, items.iter().skip(*from).map(|value| (*item, value)))
            }
            Term::Unique => {
                self.spend(items.len() * items.len() / 64);
                Ok(items.iter().enumerate().all(|(at, a)| items[..at].iter().all(|b| !same_value(a, b))))
            }
            Term::Required(key) => Ok(value.get(key.as_str()).is_some()),
            Term::Property(key, lit) => self.all_hold(value.get(key.as_str()).map(|member| (*lit, member))),
            Term::Members { keys, value: lit } => {
                let mut verdict = Ok(true);
                for (key, member) in value.as_object().into_iter().flatten() {
                    let key = Value::from(key.as_str());
                    match self.all_hold([(*keys, &key), (!*lit, member)]) {
                        Ok(true) => return Ok(false),
                        Ok(false) => {}
                        doubt => verdict = doubt,
                    }
                }
                verdict
            }
            Term::Note(_) => Ok(true),
            Term::Opaque(_) => Err(Doubt::Keyword),
        }
    }
}

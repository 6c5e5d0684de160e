//! Finds a string of some length that matches some patterns and formats, and none of some others.
//!
//! A few plain strings are tried first. If none fits, the patterns' automata are run side by side over all strings,
//! the shortest first, which either finds one or proves that there is none.

use std::collections::VecDeque;
use std::rc::Rc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, States, alphabet};
use super::evaluate::Truth;
use super::{Best, Doubt, Example, LARGEST, Solver, formats};
use crate::diff::logic::{Lit, Scalar, Term};
use crate::schema::pattern::Pattern;

/// The engine backtracks, so on a longer string it could run for ever.
const LONGEST_FOR_ENGINE: usize = 24;
/// How many combinations of states are visited, beyond one for each character of the least length.
const MOST_STATES: usize = 20_000;
const MOST_VISITS: usize = 8;

pub struct Matcher {
    automaton: Option<Automaton>,
    engine: Option<regress::Regex>,
}

impl Matcher {
    pub fn matches(&self, text: &str) -> Truth {
        match (&self.automaton, &self.engine) {
            (Some(automaton), _) if automaton.is_exact => Ok(automaton.matches(text)),
            (Some(automaton), _) if !automaton.matches(text) => Ok(false),
            (_, Some(engine)) if text.len() <= LONGEST_FOR_ENGINE => Ok(engine.find(text).is_some()),
            _ => Err(Doubt::Pattern),
        }
    }
}

/// An automaton, and whether the string is to match it.
type Demand<'a> = (&'a Automaton, bool);

impl Solver {
    pub(super) fn matcher(&mut self, written: &CompactString) -> Rc<Matcher> {
        Rc::clone(self.patterns.entry(written.clone()).or_insert_with(|| {
            let pattern = Pattern::new(written).ok();
            let automaton = pattern.as_ref().and_then(|it| Automaton::of_pattern(it.unicode_source()?));
            Rc::new(Matcher { automaton, engine: pattern.and_then(|pattern| pattern.regex()) })
        }))
    }

    pub(super) fn string(&mut self, facts: &[Lit]) -> Option<Example> {
        let (least, most) = self.sizes(facts)?;
        if least > LARGEST {
            return Some(Example::doubtful("", Doubt::Size));
        }
        let terms: Vec<_> =
            facts.iter().map(|&fact| (Rc::clone(&self.terms[fact]), !fact.is_negated())).collect();
        let (mut matchers, mut wanted, mut refused, mut excluded) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (term, is_wanted) in &terms {
            match &**term {
                Term::Pattern(pattern) => matchers.push((self.matcher(pattern), *is_wanted)),
                Term::Format(format) if *is_wanted => wanted.push(format),
                Term::Format(format) => refused.push(format),
                Term::Among(scalars) => excluded.extend(scalars.iter().filter_map(|scalar| match scalar {
                    Scalar::String(text) => Some(text.as_str()),
                    _ => None,
                })),
                _ => {}
            }
        }
        if wanted.iter().any(|narrow| refused.iter().any(|wide| formats::is_within(narrow, wide))) {
            return None;
        }

        let length = least as usize;
        let samples = wanted.iter().flat_map(|format| formats::samples(format, length));
        let mut best = Best::default();
        let tries = if matchers.is_empty() && wanted.is_empty() { excluded.len() + 1 } else { 3 };
        for text in samples.chain(plain_strings(length, tries)) {
            if best.offer(self.first_of([&Scalar::String(text.into())], facts)) {
                return best.0;
            }
        }

        // An inexact automaton matches too much, so it cannot stand for a pattern that must not match.
        let names = Automaton::of_strings(&excluded);
        let usable = matchers.iter().filter_map(|(matcher, is_wanted)| {
            Some((matcher.automaton.as_ref().filter(|it| *is_wanted || it.is_exact)?, *is_wanted))
        });
        let demands: Vec<_> = usable.chain([(&names, false)]).collect();
        if !self.run_side_by_side(&demands, (length, most), facts, &mut best) {
            let doubt = if wanted.is_empty() && refused.is_empty() { Doubt::Pattern } else { Doubt::Format };
            best.offer(Some(Example::doubtful("", doubt)));
        }
        best.0
    }

    /// Offers the strings that meet the demands to `best`. True if the automata show that there are none.
    fn run_side_by_side(
        &mut self,
        demands: &[Demand],
        (least, most): (usize, u64),
        facts: &[Lit],
        best: &mut Best,
    ) -> bool {
        let is_exact = demands.iter().all(|(automaton, _)| automaton.is_exact);
        let letters = alphabet(demands.iter().map(|demand| demand.0));
        let start: Vec<States> = demands.iter().map(|(automaton, _)| automaton.start()).collect();
        // Each string that was reached, as the index of its beginning and its last letter.
        let mut strings = vec![(0, ' ')];
        let (mut waiting, mut seen) = (VecDeque::from([(start, 0, 0)]), FxHashMap::default());
        // Where the automata do not say all, a second string that leads to the same states may fare better.
        let most_visits = if is_exact { 1 } else { MOST_VISITS };
        let mut is_empty = true;
        while let Some((states, length, index)) = waiting.pop_front() {
            let each = || demands.iter().zip(&states);
            if length >= least
                && each().all(|((it, is_wanted), states)| it.accepts(states, length == 0) == *is_wanted)
            {
                is_empty = false;
                let backwards =
                    std::iter::successors(Some(index), |&at: &usize| Some(strings[at].0)).take(length);
                let text = backwards.map(|at| strings[at].1).collect::<Vec<_>>().into_iter().rev().collect();
                if best.offer(self.first_of([&Scalar::String(text)], facts)) {
                    return false;
                }
            }
            self.spend(letters.len() * demands.len() + length / 8);
            if self.is_spent() || seen.len() > MOST_STATES + least {
                return false;
            }
            for &letter in letters.iter().filter(|_| (length as u64) < most) {
                let next: Vec<_> = each().map(|((it, _), states)| it.step(states, letter)).collect();
                let is_alive =
                    demands.iter().zip(&next).all(|((it, is_wanted), states)| it.can_end(states, *is_wanted));
                let visits = seen.entry((next.clone(), least.min(length + 1))).or_insert(0);
                *visits += 1;
                if is_alive && *visits <= most_visits {
                    waiting.push_back((next, length + 1, strings.len()));
                    strings.push((index, letter));
                }
            }
        }
        is_empty
    }
}

/// `count` different words of at least `length` letters, and then a few strings that most formats refuse.
fn plain_strings(length: usize, count: usize) -> impl Iterator<Item = String> {
    let word = move |number: usize| {
        let rests = std::iter::successors(Some(number), |rest| (rest / 26).checked_sub(1));
        rests.map(|rest| char::from(b'a' + (rest % 26) as u8)).collect::<String>()
    };
    let texts = (0..count).map(word).chain(["", " ", "0", "(\\ {"].map(str::to_owned));
    texts.map(move |text| "a".repeat(length.saturating_sub(text.len())) + &text)
}

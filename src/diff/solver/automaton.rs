//! A regular expression as a finite automaton over code points, by Thompson's construction.
//!
//! A regex engine can only test a string. With automata, several patterns can be searched together for a string that
//! one matches and another does not.

use oxc_allocator::Allocator;
use oxc_regular_expression::ast::{
    BoundaryAssertionKind, CharacterClassContents, CharacterClassEscapeKind, Disjunction, Term,
};
use oxc_regular_expression::{LiteralParser, Options};
use rustc_hash::FxHashSet;

/// A pattern that needs more states, as `a{100000}` does, gets no automaton.
const MOST_STATES: usize = 20_000;
const LAST: u32 = char::MAX as u32;
const ACCEPT: usize = 0;

/// Inclusive ranges of code points.
type Ranges = Vec<(u32, u32)>;

/// The states that the automaton may be in, sorted.
pub type States = Vec<usize>;

enum State {
    /// The pattern has matched, whatever follows.
    Accept,
    Letter(Ranges, usize),
    Fork(Vec<usize>),
    AtStart(usize),
    AtEnd(usize),
}

pub struct Automaton {
    states: Vec<State>,
    first: usize,
    /// False if a lookaround, a back reference or the like was left out, so that it matches too much.
    pub is_exact: bool,
}

impl Automaton {
    /// Like a schema's `pattern`, it matches anywhere in a string. `source` is for the `u` flag.
    pub fn of_pattern(source: &str) -> Option<Self> {
        let allocator = Allocator::default();
        let pattern = LiteralParser::new(&allocator, source, Some("u"), Options::default()).parse().ok()?;
        let mut automaton = Self { states: vec![State::Accept], first: ACCEPT, is_exact: true };
        let body = automaton.disjunction(&pattern.body, ACCEPT)?;
        automaton.first = automaton.any_text(body)?;
        Some(automaton)
    }

    /// Matches just these strings.
    pub fn of_strings(strings: &[&str]) -> Self {
        let mut automaton = Self { states: vec![State::Accept], first: ACCEPT, is_exact: true };
        let end = automaton.add(State::AtEnd(ACCEPT));
        let mut chain = |text: &&str| {
            text.chars()
                .rfold(end, |next, it| automaton.add(State::Letter(vec![(it.into(), it.into())], next)))
        };
        let starts = strings.iter().map(&mut chain).collect();
        automaton.first = automaton.add(State::Fork(starts));
        automaton
    }

    pub fn start(&self) -> States {
        self.closure(vec![self.first], true, false)
    }

    pub fn step(&self, states: &States, letter: char) -> States {
        let next = states.iter().filter_map(|&state| match &self.states[state] {
            State::Accept => Some(ACCEPT),
            State::Letter(ranges, next) => holds(ranges, letter).then_some(*next),
            _ => None,
        });
        self.closure(next.collect(), false, false)
    }

    /// Whether a string that ends in these states matches.
    pub fn accepts(&self, states: &States, is_empty: bool) -> bool {
        self.closure(states.clone(), is_empty, true) == [ACCEPT]
    }

    /// False if no string that goes on from these states can get the verdict `matches`.
    pub fn can_end(&self, states: &States, matches: bool) -> bool {
        if matches { !states.is_empty() } else { states.first() != Some(&ACCEPT) }
    }

    pub fn matches(&self, text: &str) -> bool {
        self.accepts(&text.chars().fold(self.start(), |states, it| self.step(&states, it)), text.is_empty())
    }

    /// All that `waiting` lead to without a letter.
    fn closure(&self, mut waiting: Vec<usize>, at_start: bool, at_end: bool) -> States {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(state) = waiting.pop() {
            match &self.states[state] {
                _ if !seen.insert(state) => {}
                State::Accept => return vec![ACCEPT],
                State::Fork(nexts) => waiting.extend(nexts),
                State::AtStart(next) => waiting.extend(at_start.then_some(next)),
                State::AtEnd(next) if at_end => waiting.push(*next),
                State::AtEnd(_) | State::Letter(..) => found.push(state),
            }
        }
        found.sort_unstable();
        found
    }

    fn add(&mut self, state: State) -> usize {
        self.states.push(state);
        self.states.len() - 1
    }

    /// Each of these builders gives the first state of a piece, which goes on to `next`.
    fn disjunction(&mut self, disjunction: &Disjunction, next: usize) -> Option<usize> {
        let mut starts = Vec::new();
        for alternative in &disjunction.body {
            starts.push(alternative.body.iter().try_rfold(next, |next, term| self.term(term, next))?);
        }
        Some(self.add(State::Fork(starts)))
    }

    fn term(&mut self, term: &Term, next: usize) -> Option<usize> {
        if self.states.len() > MOST_STATES {
            return None;
        }
        let ranges = match term {
            Term::Character(letter) => Some(vec![(letter.value, letter.value)]),
            Term::Dot(_) => Some(complement(vec![(0xA, 0xA), (0xD, 0xD), (0x2028, 0x2029)])),
            Term::CharacterClassEscape(escape) => Some(escaped(escape.kind)),
            Term::CharacterClass(class) => {
                let each: Option<Vec<_>> = class.body.iter().map(class_member).collect();
                each.map(|each| if class.negative { complement(each.concat()) } else { each.concat() })
            }
            Term::UnicodePropertyEscape(_) => None,
            Term::CapturingGroup(group) => return self.disjunction(&group.body, next),
            Term::IgnoreGroup(group) if group.modifiers.is_none() => {
                return self.disjunction(&group.body, next);
            }
            Term::Quantifier(it) => return self.repeated(&it.body, it.min, it.max, next),
            Term::BoundaryAssertion(it) if it.kind == BoundaryAssertionKind::Start => {
                return Some(self.add(State::AtStart(next)));
            }
            Term::BoundaryAssertion(it) if it.kind == BoundaryAssertionKind::End => {
                return Some(self.add(State::AtEnd(next)));
            }
            Term::BoundaryAssertion(_) | Term::LookAroundAssertion(_) => {
                self.is_exact = false;
                return Some(self.add(State::Fork(vec![next])));
            }
            Term::IgnoreGroup(_) | Term::IndexedReference(_) | Term::NamedReference(_) => {
                self.is_exact = false;
                return self.any_text(next);
            }
        };
        self.is_exact &= ranges.is_some();
        Some(self.add(State::Letter(ranges.unwrap_or_else(|| vec![(0, LAST)]), next)))
    }

    fn repeated(&mut self, body: &Term, least: u64, most: Option<u64>, next: usize) -> Option<usize> {
        let tail = match most {
            Some(most) => (least..most).try_fold(next, |rest, _| {
                let once_more = self.term(body, rest)?;
                Some(self.add(State::Fork(vec![once_more, next])))
            }),
            None => self.looped(next, |automaton, back| automaton.term(body, back)),
        };
        let first = (0..least).try_fold(tail?, |rest, _| self.term(body, rest))?;
        Some(self.add(State::Fork(vec![first])))
    }

    fn any_text(&mut self, next: usize) -> Option<usize> {
        self.looped(next, |automaton, back| Some(automaton.add(State::Letter(vec![(0, LAST)], back))))
    }

    fn looped(&mut self, next: usize, body: impl FnOnce(&mut Self, usize) -> Option<usize>) -> Option<usize> {
        let fork = self.add(State::Fork(Vec::new()));
        self.states[fork] = State::Fork(vec![body(self, fork)?, next]);
        Some(fork)
    }
}

/// One letter for each range of code points that the automata treat alike, the most readable first.
pub fn alphabet<'a>(automata: impl Iterator<Item = &'a Automaton>) -> Vec<char> {
    let mut starts: Vec<u32> = "\0 0Aaé\u{E000}".chars().map(u32::from).collect();
    for state in automata.flat_map(|automaton| &automaton.states) {
        if let State::Letter(ranges, _) = state {
            starts.extend(ranges.iter().flat_map(|&(first, last)| [first, last + 1]));
        }
    }
    let mut letters: Vec<char> = starts.into_iter().filter_map(char::from_u32).collect();
    letters.sort_by_key(|&it| {
        (!it.is_ascii_lowercase(), !it.is_ascii_alphanumeric(), !it.is_ascii_graphic(), it.is_control(), it)
    });
    letters.dedup();
    letters
}

fn holds(ranges: &Ranges, letter: char) -> bool {
    ranges.iter().any(|&(first, last)| (first..=last).contains(&letter.into()))
}

fn class_member(member: &CharacterClassContents) -> Option<Ranges> {
    match member {
        CharacterClassContents::Character(letter) => Some(vec![(letter.value, letter.value)]),
        CharacterClassContents::CharacterClassRange(range) => Some(vec![(range.min.value, range.max.value)]),
        CharacterClassContents::CharacterClassEscape(escape) => Some(escaped(escape.kind)),
        _ => None,
    }
}

/// `\d`, `\s`, `\w` and their opposites, as ECMAScript defines them.
fn escaped(kind: CharacterClassEscapeKind) -> Ranges {
    use CharacterClassEscapeKind::{D, NegativeD, NegativeS, NegativeW, S, W};
    let ranges = match kind {
        D | NegativeD => vec![(0x30, 0x39)],
        W | NegativeW => vec![(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)],
        S | NegativeS => {
            let singles = [0x20, 0xA0, 0x1680, 0x202F, 0x205F, 0x3000, 0xFEFF].map(|it| (it, it));
            [&singles[..], &[(0x9, 0xD), (0x2000, 0x200A), (0x2028, 0x2029)]].concat()
        }
    };
    if matches!(kind, D | S | W) { ranges } else { complement(ranges) }
}

fn complement(mut ranges: Ranges) -> Ranges {
    ranges.sort_unstable();
    let (mut gaps, mut next) = (Vec::new(), 0);
    for (first, last) in ranges.into_iter().chain([(LAST + 1, LAST + 1)]) {
        if first > next {
            gaps.push((next, first - 1));
        }
        next = next.max(last + 1);
    }
    gaps
}

#[cfg(test)]
mod tests {
    use super::Automaton;

    #[test]
    fn an_exact_automaton_agrees_with_the_engine() {
        let patterns =
            [r"^a{2,3}$", r"b+|^$", r"^[^\d\s]*\.\w?$", r"(a|^b)c$", r"^(?:a*)*.$", r"$^", r"\S\D"];
        let mut random = fastrand::Rng::with_seed(17);
        for pattern in patterns {
            let (automaton, engine) =
                (Automaton::of_pattern(pattern).unwrap(), regress::Regex::with_flags(pattern, "u").unwrap());
            assert!(automaton.is_exact);
            for _ in 0..500 {
                let text: String = (0..random.usize(..5))
                    .map(|_| random.choice(['a', 'a', 'b', 'c', '.', '1', '\n', '😀']).unwrap())
                    .collect();
                assert_eq!(automaton.matches(&text), engine.find(&text).is_some(), "{pattern} on {text:?}");
            }
        }
    }

    #[test]
    fn what_is_left_out_only_makes_it_match_more() {
        let automaton = Automaton::of_pattern(r"^(?!a)(\w)\1$").unwrap();
        assert!(
            !automaton.is_exact
                && automaton.matches("bb")
                && automaton.matches("ab")
                && !automaton.matches(".")
        );
    }
}

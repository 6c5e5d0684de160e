//! Splits a question into cases, each a list of plain facts about a value of one type.
//!
//! Trying every combination of branches would take for ever. So a value is first made from the facts alone, and only
//! a choice that this value fails is split. Most choices are met by chance, and are never looked into.

use std::rc::Rc;

use compact_str::CompactString;
use rustc_hash::FxHashSet;

use super::{Best, Doubt, Example, Solver};
use crate::diff::logic::{Lit, Scalar, Term};
use crate::schema::Types;

/// In the order in which they are tried, so that examples are small.
const KINDS: [Types; 7] = [
    Types::STRING,
    Types::INTEGER,
    Types::BOOLEAN,
    Types::NULL,
    Types::FRACTION,
    Types::ARRAY,
    Types::OBJECT,
];

/// What is taken to hold for a value of one type.
#[derive(Clone)]
struct Case {
    kind: Types,
    assumed: FxHashSet<Lit>,
    /// Those that are made of no others.
    facts: Vec<Lit>,
    /// Those that can be met in several ways, of which none is chosen yet.
    choices: Vec<Lit>,
}

impl Case {
    fn has(&self, lit: Lit) -> bool {
        self.assumed.contains(&lit.unmarked()) || self.assumed.contains(&lit.as_senders())
    }
}

/// What a formula says about the insides of a value, in any of its branches.
#[derive(Default)]
pub struct Mentions {
    keys: FxHashSet<CompactString>,
    /// Whether it has rules for items, or for keys that it does not name.
    has_unnamed: bool,
}

/// The ways to meet a choice, each a list of literals.
type Ways = Vec<Vec<Lit>>;

impl Solver {
    pub(super) fn search(&mut self, lits: &[Lit]) -> Option<Example> {
        let possible = lits.iter().fold(Types::all(), |types, &lit| types & self.terms.reach(lit).possible);
        let mut best = Best::default();
        for kind in KINDS.into_iter().filter(|kind| possible.contains(*kind)) {
            let case = Case { kind, assumed: FxHashSet::default(), facts: Vec::new(), choices: Vec::new() };
            if best.offer(self.explore(case, lits)) {
                break;
            }
        }
        best.0
    }

    fn explore(&mut self, mut case: Case, lits: &[Lit]) -> Option<Example> {
        self.assume(&mut case, lits)?;
        self.spend(case.assumed.len());
        // Until these are made, it is not known which keys the sender declares. So any key is allowed for now.
        let declaring = self.choices_that_declare(&case);
        let facts = case.facts.iter().map(|&fact| if declaring.is_empty() { fact } else { fact.unmarked() });
        let example = self.example_of(case.kind, &facts.collect::<Vec<_>>())?;
        if self.is_spent() {
            return Some(example.with_doubt(Some(Doubt::Work)));
        }

        let mut open = Vec::new();
        for &choice in &case.choices {
            // A doubtful value may meet what the receiver refuses only because it is not what it should be.
            let is_unsure = example.doubt.is_some() && choice.is_negated() && !choice.is_senders();
            if is_unsure || declaring.contains(&choice) || self.holds(choice, &example.value) != Ok(true) {
                open.extend(self.ways(&case, choice, &example).map(|ways| (choice, ways)));
            }
        }
        // What the receiver refuses mostly settles the question, however many choices the sender has.
        let is_lone_goal = open.iter().filter(|(choice, _)| !choice.is_senders()).count() == 1;
        let rank =
            |(choice, ways): &(Lit, Ways)| (ways.len() > 1, choice.is_senders() || !is_lone_goal, ways.len());
        let Some((choice, ways)) = open.into_iter().min_by_key(rank) else { return Some(example) };
        // "At most one" is settled a pair at a time.
        if choice.is_negated() {
            case.choices.retain(|&other| other != choice);
        }
        let mut best = Best::default();
        for way in ways {
            if best.offer(self.nested(|solver| solver.explore(case.clone(), &way))) {
                break;
            }
        }
        best.0
    }

    /// Adds literals to a case. `None` if that is plainly a contradiction.
    fn assume(&mut self, case: &mut Case, lits: &[Lit]) -> Option<()> {
        let mut waiting = lits.to_vec();
        while let Some(lit) = waiting.pop() {
            if !self.is_possible(case, lit) {
                return None;
            }
            if self.terms.reach(lit).certain.contains(case.kind) || !case.assumed.insert(lit) {
                continue;
            }
            match &*self.terms[lit] {
                Term::All(parts) if !lit.is_negated() => {
                    waiting.extend(parts.iter().map(|it| it.within(lit)))
                }
                Term::All(_) | Term::AtMostOne(_) => case.choices.push(lit),
                _ => case.facts.push(lit),
            }
        }
        Some(())
    }

    fn is_possible(&mut self, case: &Case, lit: Lit) -> bool {
        !case.has(!lit) && self.terms.reach(lit).possible.contains(case.kind)
    }

    /// The ways that are not plainly contradictory. `None` if the case has dealt with the choice already.
    fn ways(&mut self, case: &Case, choice: Lit, example: &Example) -> Option<Ways> {
        let mut ways: Ways = match &*Rc::clone(&self.terms[choice]) {
            Term::AtMostOne(parts) if choice.is_negated() => self.ways_to_match_two(case, choice, parts),
            Term::AtMostOne(parts) => {
                let may_match =
                    |part: &&Lit| !case.has(!**part) && self.holds(**part, &example.value) != Ok(false);
                let pair: Ways =
                    parts.iter().filter(may_match).take(2).map(|it| vec![!it.within(choice)]).collect();
                (pair.len() == 2).then_some(pair)?
            }
            Term::All(parts) => parts.iter().map(|part| vec![part.following(choice)]).collect(),
            _ => return None,
        };
        self.spend(ways.len());
        ways.retain(|way| way.iter().all(|&lit| self.is_possible(case, lit)));
        Some(ways)
    }

    fn ways_to_match_two(&mut self, case: &Case, choice: Lit, parts: &[Lit]) -> Ways {
        // Branches that are known to exclude each other make no pair, so one of the two is among the rest.
        let exclusive = case.choices.iter().filter(|other| !other.is_negated()).filter_map(|&other| {
            let Term::AtMostOne(known) = &*self.terms[other] else { return None };
            let mut shared = parts.iter().enumerate().filter(|(_, part)| known.binary_search(part).is_ok());
            let is_repeat = |index: usize| index > 0 && parts[index - 1] == parts[index];
            Some(shared.by_ref().map(|it| it.0).filter(|&index| !is_repeat(index)).collect::<FxHashSet<_>>())
        });
        let exclusive = exclusive.max_by_key(FxHashSet::len).unwrap_or_default();
        let mut ways = Ways::new();
        for first in (0..parts.len()).filter(|index| !exclusive.contains(index)) {
            let seconds = (0..parts.len()).filter(|index| *index > first || exclusive.contains(index));
            let second = self.terms.any(seconds.map(|index| parts[index]));
            self.spend(parts.len());
            ways.push(vec![parts[first].within(choice), second.within(choice)]);
        }
        ways
    }

    /// The sender's choices that bear on which keys are declared, at a place where the receiver looks.
    fn choices_that_declare(&mut self, case: &Case) -> Vec<Lit> {
        let is_senders_union =
            |choice: &Lit| choice.is_senders() && matches!(*self.terms[*choice], Term::All(_));
        let mut choices: Vec<_> = case.choices.iter().copied().filter(is_senders_union).collect();
        if choices.is_empty()
            || !self.only_declared_keys
            || !(Types::OBJECT | Types::ARRAY).contains(case.kind)
        {
            return Vec::new();
        }
        let is_closed = self.declares_properties(&case.facts);
        let mut asked = Mentions::default();
        for &fact in case.facts.iter().filter(|fact| !fact.is_senders()) {
            match &*self.terms[fact] {
                Term::Required(key) | Term::Property(key, _) => drop(asked.keys.insert(key.clone())),
                _ => asked.has_unnamed = true,
            }
        }
        choices.retain(|&choice| {
            let Mentions { keys, has_unnamed } = &*self.mentions(choice);
            let may_close = !is_closed && !asked.keys.is_empty();
            *has_unnamed && (asked.has_unnamed || !asked.keys.is_empty())
                || !keys.is_empty() && (asked.has_unnamed || may_close || !keys.is_disjoint(&asked.keys))
        });
        choices
    }

    fn mentions(&mut self, lit: Lit) -> Rc<Mentions> {
        if let Some(known) = self.mentions.get(&lit.index()) {
            return Rc::clone(known);
        }
        let (mut found, mut seen, mut waiting) = (Mentions::default(), FxHashSet::default(), vec![lit]);
        while let Some(next) = waiting.pop() {
            match &*self.terms[next] {
                Term::All(parts) => waiting.extend(parts.iter().filter(|part| seen.insert(part.index()))),
                Term::Required(key) | Term::Property(key, _) => drop(found.keys.insert(key.clone())),
                Term::Members { .. } | Term::Item(..) | Term::MaxMatches { .. } => found.has_unnamed = true,
                _ => {}
            }
        }
        Rc::clone(self.mentions.entry(lit.index()).or_insert(Rc::new(found)))
    }

    /// A value of the type `kind` for which all the facts hold.
    fn example_of(&mut self, kind: Types, facts: &[Lit]) -> Option<Example> {
        let is_listing = |fact: &&Lit| !fact.is_negated() && matches!(*self.terms[**fact], Term::Among(_));
        let listing = facts.iter().find(is_listing).map(|&fact| Rc::clone(&self.terms[fact]));
        let example = match listing.as_deref() {
            Some(Term::Among(scalars)) => {
                self.first_of(scalars.iter().filter(|it| it.types() == kind), facts)
            }
            _ if kind == Types::NULL => self.first_of(&[Scalar::Null], facts),
            _ if kind == Types::BOOLEAN => self.first_of(&[false, true].map(Scalar::Boolean), facts),
            _ if kind == Types::STRING => self.string(facts),
            _ if kind == Types::ARRAY => self.array(facts),
            _ if kind == Types::OBJECT => self.object(facts),
            _ => self.number(kind, facts),
        };
        let has_opaque = facts.iter().any(|&fact| matches!(*self.terms[fact], Term::Opaque(_)));
        example.map(|example| example.with_doubt(has_opaque.then_some(Doubt::Keyword)))
    }

    /// The best of `scalars` that does not fail a fact.
    pub(super) fn first_of<'s>(
        &mut self,
        scalars: impl IntoIterator<Item = &'s Scalar>,
        facts: &[Lit],
    ) -> Option<Example> {
        let mut best = Best::default();
        for value in scalars.into_iter().map(Scalar::to_value) {
            let verdict = self.all_hold(facts.iter().map(|&fact| (fact, &value)));
            if verdict != Ok(false) && best.offer(Some(Example::of(value).with_doubt(verdict.err()))) {
                break;
            }
        }
        best.0
    }
}

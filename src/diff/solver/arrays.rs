//! Finds an array with the wanted length, items, number of matches and uniqueness.
//!
//! Arrays are grown an item at a time, the shortest first. Two beginnings are as good as each other if they have the
//! same number of matches for each `contains`, so only one of them is grown further.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::{Best, Doubt, Example, LARGEST, Solver};
use crate::diff::logic::{Lit, Term};

/// Each count doubles the kinds of item to try.
const MOST_COUNTS: usize = 8;

/// From position `from` on, between `least` and `most` items meet `item`.
#[derive(Clone, Copy)]
struct Count {
    from: usize,
    item: Lit,
    least: u64,
    most: Option<u64>,
}

#[derive(Clone, Default)]
struct Wanted {
    least: u64,
    most: u64,
    /// What holds at one position, and what holds from one position on.
    at: Vec<(usize, Lit)>,
    from: Vec<(usize, Lit)>,
    counts: Vec<Count>,
}

impl Wanted {
    fn item(&self, position: usize) -> Vec<Lit> {
        let at = self.at.iter().filter(|(at, _)| *at == position);
        at.chain(self.from.iter().filter(|(from, _)| *from <= position)).map(|it| it.1).collect()
    }

    /// From this position on, the same holds for every item.
    fn tail(&self) -> usize {
        let starts = self.from.iter().map(|it| it.0).chain(self.counts.iter().map(|count| count.from));
        starts.chain(self.at.iter().map(|it| it.0 + 1)).max().unwrap_or(0)
    }
}

/// What must hold for each item of an array. The error is why none could be planned.
type Plan = Result<Vec<Vec<Lit>>, Doubt>;

impl Solver {
    pub(super) fn array(&mut self, facts: &[Lit]) -> Option<Example> {
        let (least, most) = self.sizes(facts)?;
        let (mut wanted, mut is_unique) = (Wanted { least, most, ..Wanted::default() }, None);
        for &fact in facts {
            match (&*self.terms[fact], fact.is_negated()) {
                (Term::Item(position, item), is_negated) => {
                    wanted.at.push((*position, item.following(fact)));
                    wanted.least = wanted.least.max(if is_negated { *position as u64 + 1 } else { 0 });
                }
                (&Term::MaxMatches { from, item, most: 0 }, false) => {
                    wanted.from.push((from, !item.within(fact)))
                }
                (&Term::MaxMatches { from, item, most }, is_negated) => {
                    let (least, most) =
                        if is_negated { (most.saturating_add(1), None) } else { (0, Some(most)) };
                    wanted.counts.push(Count { from, item: item.within(fact), least, most });
                }
                (Term::Unique, is_negated) => is_unique = Some(!is_negated),
                _ => {}
            }
        }
        match is_unique {
            None => self.plan(&wanted).and_then(|plan| self.fill(plan)),
            Some(true) => self.array_without_repeats(&wanted),
            Some(false) => self.array_with_a_repeat(&wanted),
        }
    }

    fn plan(&mut self, wanted: &Wanted) -> Option<Plan> {
        if wanted.least > wanted.most {
            return None;
        }
        if wanted.counts.len() > MOST_COUNTS {
            return Some(Err(Doubt::Work));
        }
        // A length that is too great to show is still impossible if a shorter one is.
        let least = wanted.least.min(LARGEST / 8) as usize;
        let settled = wanted.tail().max(least);
        // Each beginning, as the index of a shorter one and what holds for its last item.
        let mut beginnings = vec![(0, Vec::new())];
        let mut waiting = VecDeque::from([(0, 0, vec![0; wanted.counts.len()])]);
        let mut seen = FxHashSet::default();
        while let Some((index, length, matches)) = waiting.pop_front() {
            if length >= least && wanted.counts.iter().zip(&matches).all(|(count, &seen)| seen >= count.least)
            {
                let backwards =
                    std::iter::successors(Some(index), |&at: &usize| Some(beginnings[at].0)).take(length);
                let mut items: Vec<_> = backwards.map(|at| beginnings[at].1.clone()).collect();
                items.reverse();
                return Some(if (length as u64) < wanted.least { Err(Doubt::Size) } else { Ok(items) });
            }
            if self.is_spent() {
                return Some(Err(Doubt::Work));
            }
            for choice in (0..1_usize << wanted.counts.len()).rev().filter(|_| (length as u64) < wanted.most)
            {
                let Some((item, matches)) = next_item(wanted, length, &matches, choice) else { continue };
                let state = (settled.min(length + 1), matches);
                if !seen.contains(&state) && self.solve(&item).is_some() {
                    waiting.push_back((beginnings.len(), length + 1, state.1.clone()));
                    beginnings.push((index, item));
                    seen.insert(state);
                }
            }
        }
        None
    }

    fn fill(&mut self, plan: Plan) -> Option<Example> {
        match plan {
            Ok(items) => {
                let items: Option<Vec<_>> = items.iter().map(|item| self.solve(item)).collect();
                Some(Example::holding(&items?, Value::Array))
            }
            Err(doubt) => Some(Example::doubtful(Value::Array(Vec::new()), doubt)),
        }
    }

    fn array_without_repeats(&mut self, wanted: &Wanted) -> Option<Example> {
        let plan = match self.plan(wanted)? {
            Ok(plan) => plan,
            failed => return self.fill(failed),
        };
        let mut items: Vec<Example> = Vec::new();
        for mut item in plan {
            self.spend(items.len());
            item.push(!self.terms.one_of(items.iter().map(|earlier| &*earlier.value)));
            let Some(next) = self.solve(&item).filter(|_| !self.is_spent()) else {
                // Where all the items obey the same rules, there are simply too few values.
                let is_proof = wanted.tail() == 0 && wanted.counts.is_empty() && !self.is_spent();
                let is_proof = is_proof && items.iter().all(|item| item.doubt.is_none());
                return if is_proof { None } else { self.fill(Err(Doubt::Distinct)) };
            };
            items.push(next);
        }
        Some(Example::holding(&items, Value::Array))
    }

    /// Items of the tail can change places, so a repeat need not be sought beyond its first two.
    fn array_with_a_repeat(&mut self, wanted: &Wanted) -> Option<Example> {
        let mut best = Best::default();
        for (first, second) in
            (1..wanted.tail() + 2).flat_map(|second| (0..second).map(move |it| (it, second)))
        {
            let mut paired = Wanted { least: wanted.least.max(second as u64 + 1), ..wanted.clone() };
            paired.at.extend(wanted.item(first).into_iter().map(|lit| (second, lit)));
            paired.at.extend(wanted.item(second).into_iter().map(|lit| (first, lit)));
            let Some(mut plan) = self.plan(&paired) else { continue };
            if let Ok(items) = &mut plan {
                let both = [&items[first][..], &items[second]].concat();
                (items[first], items[second]) = (both.clone(), both);
            }
            let found = self.fill(plan).or_else(|| self.fill(Err(Doubt::Distinct)));
            if best.offer(found) || self.is_spent() {
                break;
            }
        }
        best.0
    }
}

/// What holds for the item at `position` if it matches the counts whose bits are set in `choice`, and the numbers of
/// matches after it. `None` if that is too many, or the same as another choice.
fn next_item(
    wanted: &Wanted,
    position: usize,
    matches: &[u64],
    choice: usize,
) -> Option<(Vec<Lit>, Vec<u64>)> {
    let (mut item, mut matches) = (wanted.item(position), matches.to_vec());
    for (bit, (count, seen)) in wanted.counts.iter().zip(&mut matches).enumerate() {
        let is_counted = position >= count.from;
        if choice >> bit & 1 == 1 {
            (is_counted && *seen < count.most.unwrap_or(count.least)).then(|| *seen += 1)?;
            item.push(count.item);
        } else if is_counted && count.most.is_some() {
            item.push(!count.item);
        }
    }
    Some((item, matches))
}

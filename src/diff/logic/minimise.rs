//! Merges the recursive terms that are equal.
//!
//! Storing each term once is enough for formulas without cycles. Two versions of `Tree = {children: Tree[]}` each
//! refer to their own self, though, and so stay apart. Moore's algorithm for minimising an automaton finds that they
//! are the same: it puts all such terms in one class, and splits a class for as long as its members differ.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Lit, Term, Terms};

/// After this many rounds nothing is merged. That costs the solver time, and changes no answer.
const MOST_ROUNDS: usize = 200;

/// Gives each literal from before [`Terms::minimise`] the one that now stands for it.
pub struct Renaming(Vec<Lit>);

impl Renaming {
    pub fn apply(&self, lit: Lit) -> Lit {
        self.0[lit.index()].following(lit)
    }

    fn rewrite(&self, term: &Term) -> Term {
        let mut term = term.clone();
        term.lits_mut().into_iter().for_each(|lit| *lit = self.apply(*lit));
        term.normalise();
        term
    }
}

impl Terms {
    /// Also replaces each placeholder by what it stands for.
    pub fn minimise(&mut self) -> Renaming {
        let recursive = self.recursive_terms();
        let unmerged = self.renaming(|index| index);
        let mut classes: FxHashMap<usize, usize> = recursive.iter().map(|&it| (it, recursive[0])).collect();
        let mut merged = None;
        for _ in 0..MOST_ROUNDS {
            let renaming = self.renaming(|index| classes.get(&index).copied().unwrap_or(index));
            let mut firsts = FxHashMap::default();
            let mut class_of = |index: usize| {
                *firsts.entry((classes[&index], renaming.rewrite(&self.terms[index]))).or_insert(index)
            };
            let split: FxHashMap<_, _> = recursive.iter().map(|&index| (index, class_of(index))).collect();
            if split == classes {
                merged = Some(renaming);
                break;
            }
            classes = split;
        }
        let renaming = merged.unwrap_or(unmerged);
        for index in recursive {
            self.terms[index] = Rc::new(renaming.rewrite(&self.terms[index]));
            self.known.insert(Rc::clone(&self.terms[index]), renaming.0[index]);
        }
        renaming
    }

    /// The terms that reach a placeholder. A term's parts come before it, so one pass finds them all.
    fn recursive_terms(&self) -> Vec<usize> {
        let mut reaches = vec![false; self.terms.len()];
        self.placeholders.keys().for_each(|&index| reaches[index] = true);
        let first = self.placeholders.keys().min().copied().unwrap_or(self.terms.len());
        let is_recursive = |&index: &usize| {
            reaches[index] |=
                Term::clone(&self.terms[index]).lits_mut().iter().any(|lit| reaches[lit.index()]);
            reaches[index] && !self.placeholders.contains_key(&index)
        };
        (first..self.terms.len()).filter(is_recursive).collect()
    }

    fn renaming(&self, class_of: impl Fn(usize) -> usize) -> Renaming {
        let rename = |index| {
            let mut lit = Lit::of(index);
            while let Some(target) = self.placeholders.get(&lit.index()) {
                lit = target.following(lit);
            }
            Lit::of(class_of(lit.index())).following(lit)
        };
        Renaming((0..self.terms.len()).map(rename).collect())
    }
}

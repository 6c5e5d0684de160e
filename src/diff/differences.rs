//! Finds the keywords that differ between two versions of one schema, and the pairs of schemas within them to look at
//! next.
//!
//! This decides only how changes are listed and described. A poor pairing gives a vaguer message, never another verdict.

use compact_str::CompactString;
use indexmap::IndexMap;
use serde_json::Value;

use super::logic::{Keyword, Lit, Part, Term, Terms, Translator};
use super::{Side, pair_by};
use crate::schema::analysis::Analysis;
use crate::schema::{SchemaId, Types};

/// The schemas that apply at one place of a value, in the old version and in the new.
pub type Pair = [Vec<SchemaId>; 2];

/// From one place of a value to the next.
#[derive(Clone)]
pub enum Step {
    Key(CompactString),
    /// A key that meets the literal of its side.
    OtherKey([Lit; 2]),
    Item(usize),
    ItemFrom(usize),
    /// The same value, given that it matches the branch of its side.
    Branch([Lit; 2]),
}

pub enum Kind {
    /// The JSON types that each side admits.
    Types([Types; 2]),
    Keyword(Keyword),
    /// A branch of a union that only this side has.
    Branch(Side, SchemaId),
}

pub struct Difference {
    pub kind: Kind,
    pub parts: [Vec<Part>; 2],
    /// For each side as the sender: holds for a value that the other side refuses because of this difference.
    pub refused: [Lit; 2],
}

#[derive(Default)]
pub struct Expansion {
    pub differences: Vec<Difference>,
    pub next: Vec<(Step, Pair)>,
}

pub struct Versions<'g> {
    pub translators: [Translator<'g>; 2],
    pub analyses: [Analysis<'g>; 2],
}

impl Versions<'_> {
    pub fn lits(&mut self, terms: &mut Terms, pair: &Pair) -> [Lit; 2] {
        [0, 1].map(|side| {
            let lits: Vec<_> = pair[side].iter().map(|&id| self.translators[side].lit(terms, id)).collect();
            terms.all(lits)
        })
    }

    /// Goes from two references to their targets if those have one name, so that a change in a shared type is found once.
    /// A reference that now leads elsewhere is itself the place of the change.
    pub fn resolve(&self, pair: &Pair) -> Pair {
        let graphs = self.translators.each_ref().map(|translator| translator.graph);
        let targets =
            [0, 1].map(|side| Vec::from_iter(pair[side].iter().map(|&id| graphs[side].unalias(id))));
        let [old, new] = [0, 1].map(|side| graphs[side].definition_key(targets[side][0]));
        if old == new { targets } else { pair.clone() }
    }

    pub fn expand(&mut self, terms: &mut Terms, pair: &Pair) -> Expansion {
        let (mut expansion, wholes) = (Expansion::default(), self.lits(terms, pair));
        if wholes[0] == wholes[1] {
            return expansion;
        }
        let types = wholes.map(|whole| terms.reach(whole).possible);
        if types[0] != types[1] {
            let refused = [1, 0].map(|receiver| !terms.of_types(types[receiver]));
            expansion.differences.push(Difference {
                kind: Kind::Types(types),
                parts: Default::default(),
                refused,
            });
        }
        let shared = types[0] & types[1];
        if shared.is_empty() {
            return expansion;
        }
        let parts = [0, 1].map(|side| self.translators[side].parts(terms, &pair[side]));
        let has_union = |side: usize| parts[side].iter().any(|part| part.keyword == Keyword::Union);
        let is_only_union = |side: usize| {
            let is_of_union = |part: &Part| {
                matches!(
                    part.keyword,
                    Keyword::Union | Keyword::Type | Keyword::Discriminator | Keyword::Plain("oneOf")
                )
            };
            has_union(side) && parts[side].iter().all(is_of_union)
        };
        // `T` became `T | U`, or the reverse: the side without a union is its own only branch.
        if let Some(plain) =
            (0..2).find(|&side| !has_union(side) && is_only_union(1 - side) && pair[side].len() == 1)
        {
            let mut branches = [0, 1].map(|side| children(&parts[side]));
            branches[plain].clone_from(&pair[plain]);
            self.pair_branches(terms, branches, wholes, shared, &mut expansion);
            return expansion;
        }

        let mut by_keyword = IndexMap::<Keyword, [Vec<Part>; 2]>::new();
        for (side, part) in (0..2).rev().flat_map(|side| parts[side].iter().map(move |part| (side, part))) {
            by_keyword.entry(part.keyword.clone()).or_default()[side].push(part.clone());
        }
        for (keyword, own) in by_keyword.into_iter().filter(|(keyword, _)| *keyword != Keyword::Type) {
            let lits = own.each_ref().map(|parts| terms.all(parts.iter().map(|part| part.lit)));
            let is_on_both = own.iter().all(|parts| !parts.is_empty());
            let inner = own.each_ref().map(|parts| children(parts));
            // A keyword for a type that only one side admits is part of the change of type.
            let matters = lits.iter().any(|&lit| !terms.reach(lit).certain.contains(shared));
            if lits[0] == lits[1] || !matters && keyword != Keyword::Discriminator {
                continue;
            }
            match step_into(terms, &keyword, &own).filter(|_| is_on_both) {
                Some(step) => expansion.next.push((step, self.resolve(&inner))),
                _ if keyword == Keyword::Union && own.iter().all(|parts| parts.len() == 1) => {
                    self.pair_branches(terms, inner, lits, shared, &mut expansion);
                }
                _ => {
                    let refused = [1, 0].map(|receiver| {
                        let (refused, admitted) = (
                            refusal(terms, &keyword, lits[receiver], &parts[receiver]),
                            terms.of_types(shared),
                        );
                        terms.all([refused, admitted])
                    });
                    expansion.differences.push(Difference {
                        kind: Kind::Keyword(keyword),
                        parts: own,
                        refused,
                    });
                }
            }
        }
        expansion
    }

    /// Pairs the branches that are equal, then those with the same name, the same tag, or the same JSON types.
    fn pair_branches(
        &mut self,
        terms: &mut Terms,
        branches: Pair,
        unions: [Lit; 2],
        shared: Types,
        expansion: &mut Expansion,
    ) {
        let mut branches = [0, 1].map(|side| {
            let describe = |&id: &SchemaId| {
                let lit = self.translators[side].lit(terms, id);
                (id, lit, terms.reach(lit).possible)
            };
            branches[side]
                .iter()
                .map(describe)
                .filter(|(.., types)| types.intersects(shared))
                .collect::<Vec<_>>()
        });
        pair_by(&mut branches, |_, (_, lit, _)| Some(*lit));
        let mut pairs = pair_by(&mut branches, |side, (id, ..)| {
            let graph = self.translators[side as usize].graph;
            graph.definition_key(graph.unalias(*id))
        });
        pairs.extend(pair_by(&mut branches, |side, (id, ..)| self.tag(side, *id)));
        pairs.extend(pair_by(&mut branches, |side, (id, _, types)| {
            self.tag(side, *id).is_none().then_some(*types)
        }));
        if let [[old], [new]] = branches.each_ref().map(Vec::as_slice)
            && old.2 != Types::OBJECT
            && old.2.intersects(new.2)
        {
            pairs.extend(pair_by(&mut branches, |_, _| Some(())));
        }
        let step = |[old, new]: [(SchemaId, Lit, Types); 2]| {
            (Step::Branch([old.1, new.1]), self.resolve(&[vec![old.0], vec![new.0]]))
        };
        expansion.next.extend(pairs.into_iter().map(step));
        for (side, rest) in [Side::Old, Side::New].into_iter().zip(branches) {
            for (id, lit, _) in rest {
                let mut refused = [Lit::FALSE; 2];
                refused[side as usize] = terms.all([lit.as_senders(), !unions[side.other() as usize]]);
                expansion.differences.push(Difference {
                    kind: Kind::Branch(side, id),
                    parts: Default::default(),
                    refused,
                });
            }
        }
    }

    /// The first required property of a branch that has only one value, with that value.
    pub fn tag(&self, side: Side, branch: SchemaId) -> Option<(String, Value)> {
        let listed = self.analyses[side as usize].listed_properties(branch, branch);
        listed.into_iter().filter(|(_, property)| property.is_required).find_map(|(key, property)| {
            let [value] = <[Value; 1]>::try_from(property.domain.listed().collect::<Vec<_>>()).ok()?;
            Some((key.to_owned(), value))
        })
    }
}

fn children(parts: &[Part]) -> Vec<SchemaId> {
    let is_union = parts.iter().any(|part| part.keyword == Keyword::Union);
    parts
        .iter()
        .filter(|part| !is_union || part.keyword == Keyword::Union)
        .flat_map(|part| part.children.clone())
        .collect()
}

/// The step to the children of a keyword that both sides have.
fn step_into(terms: &Terms, keyword: &Keyword, parts: &[Vec<Part>; 2]) -> Option<Step> {
    let keys = |side: usize| match *terms[parts[side].first()?.lit] {
        Term::Members { keys, .. } => Some(keys),
        _ => None,
    };
    match keyword {
        Keyword::Property(key) => Some(Step::Key(key.clone())),
        Keyword::PatternProperty(_) | Keyword::AdditionalProperties => {
            Some(Step::OtherKey([keys(0)?, keys(1)?]))
        }
        Keyword::Item(position) => Some(Step::Item(*position)),
        Keyword::Items(from) => Some(Step::ItemFrom(*from)),
        _ => None,
    }
}

/// Holds for a value that the receiver refuses because of a keyword. A property that it lacks falls to its rules for
/// other keys.
fn refusal(terms: &mut Terms, keyword: &Keyword, own: Lit, receiver: &[Part]) -> Lit {
    let Keyword::Property(key) = keyword else { return !own };
    let this = terms.strings([key.as_str()]);
    let mut rules = vec![own];
    for part in receiver {
        match *terms[part.lit] {
            Term::Members { keys, value } => {
                let keys = terms.all([keys, this]);
                rules.push(terms.add(Term::Members { keys, value }));
            }
            _ if part.keyword == Keyword::Plain("unevaluatedProperties") => rules.push(part.lit),
            _ => {}
        }
    }
    let (present, accepted) = (terms.add(Term::Required(key.clone())), terms.all(rules));
    terms.all([present, !accepted])
}

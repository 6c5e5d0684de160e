//! Translates `unevaluatedProperties` and `unevaluatedItems`.
//!
//! They apply to what no other keyword has evaluated, and that depends on which branches the value matches. So each
//! schema that applies to the same value is collected with a guard: the condition under which it counts.

use compact_str::CompactString;
use indexmap::IndexMap;

use super::{Lit, Term, Terms, Translator};
use crate::schema::{SchemaId, Types};

/// With more schemas in place than this, the keyword is opaque.
const MOST_SCHEMAS: usize = 4096;
/// The same for guarded patterns, each of which doubles the formula.
const MOST_GUARDS: usize = 6;

/// A set of keys or items, and when they count as evaluated.
#[derive(Clone, Copy)]
struct Evaluated {
    guard: Lit,
    which: Lit,
}

impl Translator<'_> {
    pub(super) fn unevaluated_properties(&mut self, terms: &mut Terms, id: SchemaId, rest: SchemaId) -> Lit {
        let Some(schemas) = self.guarded(terms, id) else { return terms.opaque() };
        let (mut named, mut sets) = (IndexMap::<&CompactString, Vec<Lit>>::new(), Vec::new());
        for (part, guard) in schemas {
            let Some(rules) = &self.graph[part].object else { continue };
            rules.properties.keys().for_each(|key| named.entry(key).or_default().push(guard));
            for (pattern, _) in &rules.patterns {
                sets.push(Evaluated { guard, which: terms.add(Term::Pattern(pattern.into())) });
            }
            if rules.additional.is_some() || rules.unevaluated.is_some() && part != id {
                sets.push(Evaluated { guard, which: Lit::TRUE });
            }
        }
        let (value, names) = (self.lit(terms, rest), terms.strings(named.keys().map(|key| key.as_str())));
        for_each_case(terms, sets, Types::OBJECT, |terms, evaluated| {
            let others = terms.all([!names, !evaluated]);
            let mut rules = vec![terms.add(Term::Members { keys: others, value })];
            for (key, guards) in &named {
                let this = terms.strings([key.as_str()]);
                let keys = terms.all([this, !evaluated]);
                let fits = terms.add(Term::Members { keys, value });
                rules.push(terms.any(guards.iter().copied().chain([fits])));
            }
            terms.all(rules)
        })
    }

    pub(super) fn unevaluated_items(&mut self, terms: &mut Terms, id: SchemaId, rest: SchemaId) -> Lit {
        let Some(schemas) = self.guarded(terms, id) else { return terms.opaque() };
        let (mut prefixes, mut sets) = (Vec::new(), Vec::new());
        for (part, guard) in schemas {
            let Some(rules) = &self.graph[part].array else { continue };
            prefixes.push((rules.prefix.len(), guard));
            if let Some(contains) = rules.contains.filter(|contains| contains.evaluates) {
                sets.push(Evaluated { guard, which: self.lit(terms, contains.schema) });
            }
            if rules.rest.is_some() || rules.unevaluated.is_some() && part != id {
                sets.push(Evaluated { guard, which: Lit::TRUE });
            }
        }
        let (rest, longest) = (self.lit(terms, rest), prefixes.iter().map(|it| it.0).max().unwrap_or(0));
        for_each_case(terms, sets, Types::ARRAY, |terms, evaluated| {
            let item = terms.any([evaluated, rest]);
            let mut rules = vec![terms.items_from(longest, item)];
            for position in 0..longest {
                let fits = terms.add(Term::Item(position, item));
                let guards = prefixes.iter().filter(|(length, _)| *length > position).map(|it| it.1);
                rules.push(terms.any(guards.chain([fits])));
            }
            terms.all(rules)
        })
    }

    /// `id` and the schemas that it applies in place, each with its guard. `None` if they loop or are too many.
    fn guarded(&mut self, terms: &mut Terms, id: SchemaId) -> Option<Vec<(SchemaId, Lit)>> {
        let (mut found, mut next) = (vec![(id, Lit::TRUE)], 0);
        while let Some(&(id, guard)) = found.get(next) {
            let schema = &self.graph[id];
            if found.len() > MOST_SCHEMAS || schema.parts_in_place().any(|part| self.loops(id, part)) {
                return None;
            }
            next += 1;
            let mut parts: Vec<_> = self.included(id).map(|part| (part, Lit::TRUE)).collect();
            for &branch in schema.any_of.iter().chain(&schema.one_of) {
                parts.push((branch, self.lit(terms, branch)));
            }
            if let Some(condition) = schema.condition {
                let when = self.lit(terms, condition.when);
                parts.extend([condition.when].into_iter().chain(condition.then).map(|part| (part, when)));
                parts.extend(condition.otherwise.map(|part| (part, !when)));
            }
            for (key, part) in schema.object.iter().flat_map(|rules| &rules.dependent_schemas) {
                let is_present = [terms.of_types(Types::OBJECT), terms.add(Term::Required(key.clone()))];
                parts.push((*part, terms.all(is_present)));
            }
            found.extend(parts.into_iter().map(|(part, condition)| (part, terms.all([guard, condition]))));
        }
        Some(found)
    }
}

/// Holds if, for some guards that are met, `rule` holds given all that they evaluate.
fn for_each_case(
    terms: &mut Terms,
    sets: Vec<Evaluated>,
    of: Types,
    rule: impl Fn(&mut Terms, Lit) -> Lit,
) -> Lit {
    let (always, guarded): (Vec<_>, Vec<_>) = sets.into_iter().partition(|set| set.guard == Lit::TRUE);
    if guarded.len() > MOST_GUARDS {
        return terms.opaque();
    }
    let mut cases = vec![!terms.of_types(of)];
    for choice in 0..1 << guarded.len() {
        let chosen = guarded.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1).map(|it| it.1);
        let evaluated = terms.any(chosen.clone().chain(&always).map(|set| set.which));
        let holds = rule(terms, evaluated);
        cases.push(terms.all(chosen.map(|set| set.guard).chain([holds])));
    }
    terms.any(cases)
}

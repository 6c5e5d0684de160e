//! Merges the object keywords, and the array keywords, of all the schemas in one branch.

use std::borrow::{Borrow, Cow};
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::branches::{Branch, Solver};
use super::choices::Fact;
use super::patterns::Keys;
use super::survey::{described_values, is_filled_in};
use crate::schema::analysis::{Literal, Term};
use crate::schema::{ObjectRules, Schema, SchemaId, Types};

/// A restriction that would give one key more alternatives than this is ignored.
const MAX_OPTIONS: usize = 64;

/// The values of one key: those that meet all the terms of any one list. Without a list, no value is valid.
pub type Alternatives = Vec<Vec<Term>>;

#[derive(Clone, Default)]
pub struct Shape<'g> {
    pub fields: IndexMap<Cow<'g, str>, Field, FxBuildHasher>,
    /// For other keys, by prefix; the empty one covers them all. A closed object has none.
    pub others: Vec<(String, Alternatives)>,
}

/// The default is a key that must be absent.
#[derive(Clone, Default)]
pub struct Field {
    pub alternatives: Alternatives,
    pub is_required: bool,
    pub described_by: Option<SchemaId>,
}

/// A named schema whose type is one object, or that and `null`, so that other types can extend it.
pub struct Base<'g> {
    pub shape: Shape<'g>,
    pub includes: FxHashSet<Term>,
    pub is_nullable: bool,
}

pub struct List {
    pub prefix: Vec<Vec<Term>>,
    pub rest: Vec<Term>,
    pub min: u64,
    pub max: Option<u64>,
}

/// An `unevaluatedProperties`, or the option that closes objects, with the rules that can evaluate a key.
struct Closure<'g> {
    /// `None` for the option.
    unevaluated: Option<SchemaId>,
    certain: Vec<&'g ObjectRules>,
    possible: Vec<&'g ObjectRules>,
}

impl<'g> Solver<'g> {
    /// `is_whole` is false for the part that a union's branches share. `unevaluatedProperties` is not applied to that,
    /// since each branch adds keys.
    pub fn shape(&mut self, branch: &Branch<'g>, is_whole: bool) -> Shape<'g> {
        let graph = self.graph;
        let layers: Vec<_> = branch.atoms.iter().filter_map(|&id| graph[id].object.as_deref()).collect();
        let closures = if is_whole { self.closures(branch, &layers) } else { Vec::new() };
        let possible = closures.iter().flat_map(|closure| &closure.possible);
        let mut shape = Shape {
            fields: self.named_keys(layers.iter().chain(possible.clone()), &layers, branch),
            others: Vec::new(),
        };

        let mut terms_of_fields = self.terms_for_keys(&shape.fields, layers.iter().copied()).into_iter();
        let limits_keys = |rules: &&&ObjectRules| rules.names.is_some() || rules.max_properties == Some(0);
        let limiting: Vec<_> = layers.iter().filter(limits_keys).collect();
        let refusals = layers.iter().filter_map(|rules| rules.additional).filter(|&id| graph[id].is_never());
        let refusals: FxHashSet<_> = refusals.map(Term::Is).collect();
        shape.fields.retain(|key, field| {
            let mut terms = terms_of_fields.next().unwrap_or_default();
            let mut is_allowed = limiting.iter().all(|rules| self.allows_key(rules, key));
            let is_unlisted = !is_allowed || terms.iter().any(|term| refusals.contains(term));
            for (_, fact) in branch.facts.iter().filter(|(own, _)| own == key) {
                is_allowed &= *fact != Fact::Absent;
                terms.extend(if let Fact::Holds(term) = fact { Some(*term) } else { None });
            }
            field.alternatives = vec![terms];
            field.alternatives.retain(|_| is_allowed);
            for closure in
                closures.iter().filter(|closure| closure.unevaluated.is_some() || !field.is_required)
            {
                if self.evaluators(&closure.certain, key).is_empty() {
                    let options = self.evaluators(&closure.possible, key).into_iter();
                    restrict(&mut field.alternatives, options.chain(closure.unevaluated.map(Term::Is)));
                }
            }
            self.normalize_alternatives(&mut field.alternatives);
            field.is_required || !is_unlisted
        });

        if layers.iter().all(|rules| self.allows_unnamed_keys(rules)) {
            let prefixes = self.prefixes(layers.iter().chain(possible));
            for prefix in prefixes.iter().map(String::as_str).chain([""]) {
                let alternatives =
                    self.alternatives_of_others(prefix, !prefixes.is_empty(), &layers, &closures);
                shape.others.extend((!alternatives.is_empty()).then(|| (prefix.to_owned(), alternatives)));
            }
        }
        shape
    }

    /// What `layers` ask of the value under each of `keys`, in order. Most layers speak only of their own few
    /// properties, so a long chain of them is not asked about every key.
    pub fn terms_for_keys<K: Borrow<str> + Hash + Eq, V>(
        &mut self,
        keys: &IndexMap<K, V, FxBuildHasher>,
        layers: impl Iterator<Item = &'g ObjectRules>,
    ) -> Vec<Vec<Term>> {
        let mut terms = vec![Vec::new(); keys.len()];
        for rules in layers {
            if rules.patterns.is_empty() && rules.additional.is_none() && rules.properties.len() < keys.len()
            {
                for (key, &id) in &rules.properties {
                    keys.get_index_of(key.as_str()).inspect(|&place| terms[place].push(Term::Is(id)));
                }
            } else {
                let each = keys.keys().zip(&mut terms);
                each.for_each(|(key, terms)| self.terms_for_key(rules, key.borrow(), terms));
            }
        }
        terms
    }

    /// A field for every key that is named anywhere, with its alternatives still to be filled.
    fn named_keys<'l>(
        &mut self,
        listing: impl Iterator<Item = &'l &'g ObjectRules>,
        layers: &[&'g ObjectRules],
        branch: &Branch<'g>,
    ) -> IndexMap<Cow<'g, str>, Field, FxBuildHasher>
    where
        'g: 'l,
    {
        let mut fields = IndexMap::<_, Field, FxBuildHasher>::default();
        for rules in listing {
            fields.reserve(rules.properties.len());
            for (key, &id) in &rules.properties {
                let field = fields.entry(Cow::Borrowed(key.as_str())).or_default();
                field.described_by = self.describer(id).or(field.described_by);
            }
            for (pattern, id) in &rules.patterns {
                if let Keys::Exactly(keys) = &*self.patterns.keys(pattern) {
                    let field = || Field { described_by: self.describer(*id), ..Field::default() };
                    for key in keys {
                        fields.entry(Cow::Owned(key.clone())).or_insert_with(field);
                    }
                }
            }
        }
        for rules in layers {
            let filled = rules
                .properties
                .iter()
                .filter(|(_, id)| self.survey.requires_defaults && is_filled_in(self.graph, **id));
            for key in rules.required.iter().chain(filled.map(|(key, _)| key)) {
                fields.entry(Cow::Borrowed(key.as_str())).or_default().is_required = true;
            }
            if let Some(names) = rules.names.filter(|_| !self.allows_unnamed_keys(rules)) {
                for name in self.analysis.domain(Term::Is(names)).values.iter() {
                    if let Literal::String(key) = name {
                        fields.entry(key.clone()).or_default();
                    }
                }
            }
        }
        for &(key, fact) in &branch.facts {
            fields.entry(Cow::Borrowed(key)).or_default().is_required |= fact == Fact::Present;
        }
        fields
    }

    /// The schema whose notes describe a property. A named type has its own comment instead.
    fn describer(&self, id: SchemaId) -> Option<SchemaId> {
        let is_inlined = |target: &SchemaId| !self.survey.is_named(*target);
        std::iter::successors(Some(id), |&id| self.graph[id].reference.filter(is_inlined))
            .find(|&id| self.graph[id].notes.is_some() || described_values(self.graph, id).next().is_some())
    }

    /// Adds what `properties`, `patternProperties` and `additionalProperties` ask of one key's value.
    fn terms_for_key(&mut self, rules: &'g ObjectRules, key: &str, terms: &mut Vec<Term>) {
        let before = terms.len();
        terms.extend(rules.properties.get(key).map(|&id| Term::Is(id)));
        let matching = rules.patterns.iter().filter(|(pattern, _)| self.patterns.matches(pattern, key));
        terms.extend(matching.map(|&(_, id)| Term::Is(id)));
        if terms.len() == before {
            terms.extend(rules.additional.map(Term::Is));
        }
    }

    /// Whether `propertyNames` lets an object have this key.
    fn allows_key(&mut self, rules: &ObjectRules, key: &str) -> bool {
        rules.max_properties != Some(0)
            && rules
                .names
                .is_none_or(|id| self.analysis.domain(Term::Is(id)).admits(&Literal::String(key.into())))
    }

    fn allows_unnamed_keys(&mut self, rules: &ObjectRules) -> bool {
        rules.max_properties != Some(0)
            && rules.names.is_none_or(|id| self.analysis.domain(Term::Is(id)).types.contains(Types::STRING))
    }

    /// What `properties` and `patternProperties` ask of a key, in any of `layers`.
    fn evaluators(&mut self, layers: &[&'g ObjectRules], key: &str) -> Vec<Term> {
        let mut terms = Vec::new();
        layers.iter().for_each(|rules| self.terms_for_key(rules, key, &mut terms));
        terms
    }

    /// The prefixes that get an index signature of their own. None do if one starts with another, since
    /// TypeScript would then want their types to agree.
    fn prefixes<'l>(&mut self, layers: impl Iterator<Item = &'l &'g ObjectRules>) -> Vec<String>
    where
        'g: 'l,
    {
        let mut prefixes = Vec::new();
        for (pattern, _) in layers.flat_map(|rules| &rules.patterns) {
            match &*self.patterns.keys(pattern) {
                Keys::StartingWith(own) => prefixes.extend_from_slice(own),
                Keys::Under(own) => prefixes.push(own.clone()),
                _ => {}
            }
        }
        prefixes.sort();
        prefixes.dedup();
        if prefixes.windows(2).any(|pair| pair[1].starts_with(&pair[0])) { Vec::new() } else { prefixes }
    }

    /// What an unnamed key may hold that starts with `prefix` and with no longer one of the prefixes.
    fn alternatives_of_others(
        &mut self,
        prefix: &str,
        has_prefixes: bool,
        layers: &[&'g ObjectRules],
        closures: &[Closure<'g>],
    ) -> Alternatives {
        let mut sort = |layers: &[&'g ObjectRules]| {
            let (mut matching, mut perhaps) = (Vec::new(), Vec::new());
            for (pattern, id) in layers.iter().flat_map(|rules| &rules.patterns) {
                match &*self.patterns.keys(pattern) {
                    Keys::All => matching.push(Term::Is(*id)),
                    Keys::StartingWith(own) if has_prefixes => {
                        matching.extend(own.iter().any(|own| own == prefix).then_some(Term::Is(*id)))
                    }
                    Keys::Under(own) if has_prefixes && own != prefix => {}
                    Keys::StartingWith(_) | Keys::Under(_) | Keys::Other => perhaps.push(Term::Is(*id)),
                    Keys::Exactly(_) => {}
                }
            }
            (matching, perhaps)
        };
        let mut alternatives = vec![Vec::new()];
        for rules in layers {
            match (sort(&[rules]), rules.additional) {
                ((matching, _), _) if !matching.is_empty() => {
                    alternatives.iter_mut().for_each(|terms| terms.extend(&matching))
                }
                ((_, perhaps), Some(additional)) => {
                    restrict(&mut alternatives, perhaps.into_iter().chain([Term::Is(additional)]))
                }
                (_, None) => {}
            }
        }
        for closure in closures {
            let ((matching, perhaps), (possibly, maybe)) = (sort(&closure.certain), sort(&closure.possible));
            if matching.is_empty() {
                restrict(
                    &mut alternatives,
                    [perhaps, possibly, maybe].concat().into_iter().chain(closure.unevaluated.map(Term::Is)),
                );
            }
        }
        self.normalize_alternatives(&mut alternatives);
        alternatives
    }

    fn closures(&self, branch: &Branch<'g>, layers: &[&'g ObjectRules]) -> Vec<Closure<'g>> {
        let graph = self.graph;
        let closure = |owners: &[SchemaId], unevaluated: Option<SchemaId>| {
            let mut closure = Closure { unevaluated, certain: Vec::new(), possible: Vec::new() };
            for (id, schema) in self.evaluating(branch, owners) {
                let Some(rules) = schema.object.as_deref() else { continue };
                if rules.additional.is_some() || rules.unevaluated.is_some_and(|own| Some(own) != unevaluated)
                {
                    return None;
                }
                if branch.seen.contains(&Term::Is(id)) {
                    &mut closure.certain
                } else {
                    &mut closure.possible
                }
                .push(rules);
            }
            Some(closure)
        };
        let stated = |&id: &SchemaId| closure(&[id], Some(graph[id].object.as_ref()?.unevaluated?));
        let mut closures: Vec<_> = branch.atoms.iter().filter_map(stated).collect();
        // An object that lists no key is free-form whatever the option says.
        if !self.options.additional_properties
            && layers.iter().any(|rules| !(rules.properties.is_empty() && rules.patterns.is_empty()))
        {
            closures.extend(closure(&branch.atoms, None));
        }
        closures
    }

    /// `owners`, and their parts that may apply to a value of this branch.
    fn evaluating(&self, branch: &Branch, owners: &[SchemaId]) -> Vec<(SchemaId, &'g Schema)> {
        let graph = self.graph;
        let mut seen: FxHashSet<_> = owners.iter().copied().collect();
        let mut found: Vec<_> = owners.iter().map(|&id| (id, &graph[id])).collect();
        let is_taken = |id: &SchemaId| branch.seen.contains(&Term::Is(*id));
        let mut next = 0;
        while let Some(&(_, schema)) = found.get(next) {
            next += 1;
            let mut ruled_out: FxHashSet<_> = schema.not.into_iter().collect();
            // A child that includes its parent has entered that parent's list of children without passing it.
            let is_entered = |id: &SchemaId| is_taken(id) || is_taken(&graph.unalias(*id));
            if schema.one_of.iter().any(is_entered) {
                ruled_out.extend(schema.one_of.iter().filter(|id| !is_entered(id)));
            }
            match schema.condition {
                Some(test) if is_taken(&test.when) => ruled_out.extend(test.otherwise),
                Some(test) if branch.seen.contains(&Term::Not(test.when)) => {
                    ruled_out.extend(test.then.into_iter().chain([test.when]))
                }
                _ => {}
            }
            let parts = schema.parts_in_place().filter(|id| !ruled_out.contains(id) && seen.insert(*id));
            found.extend(parts.map(|id| (id, &graph[id])));
        }
        found
    }

    /// Gives alternatives a canonical form, so that equal ones compare equal.
    fn normalize_alternatives(&mut self, alternatives: &mut Alternatives) {
        alternatives.retain_mut(|terms| {
            self.normalize(terms);
            match terms[..] {
                [Term::Is(only)] => !self.graph[only].is_never(),
                _ => !self.analysis.excludes_all(terms),
            }
        });
        if alternatives.len() > 1 && alternatives.iter().any(Vec::is_empty) {
            *alternatives = vec![Vec::new()];
        }
    }

    /// Sorts terms, looks through bare references, and drops those that admit anything.
    pub fn normalize(&self, terms: &mut Vec<Term>) {
        for term in terms.iter_mut() {
            while let Term::Is(id) = *term
                && let Some(target) = self.graph[id].alias()
                && !self.survey.is_named(id)
                && self.types_beside_reference(&self.graph[id]).is_none()
                && self.graph[id].notes.as_ref().is_none_or(|notes| notes.ts_type.is_none())
            {
                *term = Term::Is(target);
            }
        }
        let is_alone = terms.len() == 1;
        terms.retain(|term| !matches!(*term, Term::Is(id) if self.is_unconstrained(id) && !(is_alone && self.survey.is_named(id))));
        terms.sort_unstable();
        terms.dedup();
    }

    pub fn list(&mut self, branch: &Branch<'g>) -> List {
        let graph = self.graph;
        let layers: Vec<_> = branch.atoms.iter().filter_map(|&id| graph[id].array.as_deref()).collect();
        let length = layers.iter().map(|rules| rules.prefix.len()).max().unwrap_or(0);
        let at = |index| {
            layers
                .iter()
                .filter_map(|rules| rules.prefix.get(index).copied().or(rules.rest))
                .map(Term::Is)
                .collect()
        };
        let mut list = List {
            prefix: (0..length).map(at).collect(),
            rest: at(length),
            min: layers.iter().map(|rules| rules.least_items()).max().unwrap_or(0),
            max: layers.iter().filter_map(|rules| rules.max_items).min(),
        };
        for &owner in &branch.atoms {
            let Some(unevaluated) = graph[owner].array.as_ref().and_then(|rules| rules.unevaluated) else {
                continue;
            };
            let leaves_the_rest = |(id, schema): &(SchemaId, &Schema)| {
                schema.array.as_ref().is_none_or(|rules| {
                    let others = rules.rest.or(rules.unevaluated.filter(|_| *id != owner));
                    rules.prefix.len() <= length && others.is_none() && rules.contains.is_none()
                })
            };
            if self.evaluating(branch, &[owner]).iter().all(leaves_the_rest) {
                list.rest.push(Term::Is(unevaluated));
            }
        }
        list
    }
}

/// Makes each of the alternatives meet one of `options` as well.
fn restrict(alternatives: &mut Alternatives, options: impl Iterator<Item = Term>) {
    let options: Vec<_> = options.collect();
    if alternatives.len() * options.len() <= MAX_OPTIONS || alternatives.len() == 1 {
        *alternatives = alternatives
            .iter()
            .flat_map(|terms| options.iter().map(move |&option| [terms.as_slice(), &[option]].concat()))
            .collect();
    }
}

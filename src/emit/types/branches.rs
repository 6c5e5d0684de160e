//! Rewrites nested combinators as one flat union (disjunctive normal form): `allOf: [A, {anyOf: [B, C]}]` becomes
//! the branches "A and B" and "A and C". `not`, `if` and dependencies are split into branches in the same way.
//!
//! The number of branches can grow exponentially, so there are limits. A keyword that is over the limit is ignored,
//! so the type then admits more than the schema does, and never less.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::choices::{Alternative, Choice, Fact, Step};
use super::options::Options;
use super::patterns::Patterns;
use super::survey::Survey;
use crate::schema::analysis::{Analysis, Domain, Term};
use crate::schema::{Graph, Native, ObjectRules, SchemaId, Types};

/// Distributing unions over each other may give this many branches more than the unions have in all.
const MAX_EXTRA_UNION_BRANCHES: usize = 128;
/// The same for conditions and dependencies, which add less to a type.
const MAX_EXTRA_REFINEMENT_BRANCHES: usize = 24;

/// Once one type has cost this much work, its remaining choices are ignored.
const MAX_WORK: usize = 10_000_000;
/// Once all types together have cost this much, each further one gets a thousandth of `MAX_WORK`.
const MAX_WORK_IN_ALL: usize = 50_000_000;

/// Whether a schema is inside one with `nullable: true`, and so cannot refuse `null`.
type UnderNullable = bool;

/// One member of the flat union: the schemas that all hold for its values.
#[derive(Clone, Default)]
pub struct Branch<'g> {
    pub domain: Domain<'g>,
    /// The schemas whose own keywords hold, the most specific last.
    pub atoms: Vec<SchemaId>,
    /// What is known of single keys, from `not`, `if`, dependencies and discriminators.
    pub facts: Vec<(&'g str, Fact)>,
    /// The named schemas among the atoms, outermost first.
    pub expanded_names: Vec<SchemaId>,
    /// Set if the branch is this named schema, and perhaps `null`.
    pub name: Option<SchemaId>,
    /// Whether `null` is valid whatever the atoms or the `name` say.
    pub is_nullable: bool,
    /// Every term that has been added.
    pub seen: FxHashSet<Term>,
    /// How many of the atoms are in their final order, in which a schema follows what it refers to.
    ordered_atoms: usize,
    is_typed: bool,
    /// Referenced schemas whose keywords are not added yet, since the branch may be written as just their name.
    deferred: Vec<(SchemaId, UnderNullable)>,
    unions: VecDeque<(Choice, UnderNullable)>,
    refinements: VecDeque<(Choice, UnderNullable)>,
}

/// A union of branches, and what they all share.
pub struct Expansion<'g> {
    pub branches: Vec<Branch<'g>>,
    /// The branch from which the first choice was made, if one was.
    pub trunk: Option<Branch<'g>>,
}

/// Simplifies combinations of schemas. It makes no TypeScript types.
pub struct Solver<'g> {
    pub graph: &'g Graph,
    pub options: &'g Options,
    pub survey: Survey,
    pub analysis: Analysis<'g>,
    pub patterns: Patterns<'g>,
    /// The sizes of all the branches that have been made.
    pub work: usize,
}

impl<'g> Solver<'g> {
    /// `declared` is the named schema whose own type is wanted, which its name cannot stand for.
    pub fn expand(&mut self, terms: &[Term], declared: Option<SchemaId>) -> Expansion<'g> {
        let mut first = Branch::default();
        match declared {
            Some(id) => {
                first.seen.insert(Term::Is(id));
                self.add_keywords(&mut first, id, false);
            }
            None => terms.iter().for_each(|&term| self.add_term(&mut first, term, false)),
        }
        let is_on_cycle = declared.is_some_and(|id| self.survey.is_on_cycle(id));
        self.keep_name_or_expand(&mut first, is_on_cycle);
        self.drop_impossible_objects(&mut first, 0, 0);
        let trunk = first.has_choices().then(|| first.clone());
        let mut branches = self.distribute(first, is_on_cycle);
        branches.iter_mut().for_each(|branch| self.infer_type(branch));
        branches.retain(|branch| !branch.domain.is_empty());
        Expansion { branches, trunk }
    }

    /// Makes one choice in each branch, round after round: the unions first, and then the refinements.
    fn distribute(&mut self, first: Branch<'g>, is_on_cycle: bool) -> Vec<Branch<'g>> {
        let mut branches = vec![first];
        let (mut counted, mut offered) = (FxHashSet::default(), 0);
        let allowance = if self.work < MAX_WORK_IN_ALL { MAX_WORK } else { MAX_WORK / 1000 };
        let deadline = self.work + allowance;
        while self.work < deadline && branches.iter().any(Branch::has_choices) {
            let takes_unions = branches.iter().any(|branch| !branch.unions.is_empty());
            let (mut outcomes, mut newly_offered) = (Vec::with_capacity(branches.len()), 0);
            for branch in &mut branches {
                if !takes_unions {
                    self.infer_type(branch);
                }
                let queue = if takes_unions { &mut branch.unions } else { &mut branch.refinements };
                outcomes.push(queue.pop_front().filter(|_| self.work < deadline).and_then(
                    |(choice, under_nullable)| {
                        let alternatives = self.alternatives(branch, choice)?;
                        newly_offered += if counted.insert(choice) { alternatives.len() } else { 0 };
                        let follow =
                            |steps: &Alternative<'g>| self.follow(branch, steps, under_nullable, is_on_cycle);
                        Some(alternatives.iter().filter_map(follow).collect::<Vec<_>>())
                    },
                ));
            }
            let total: usize = outcomes.iter().map(|split| split.as_ref().map_or(1, Vec::len)).sum();
            let spare = if takes_unions { MAX_EXTRA_UNION_BRANCHES } else { MAX_EXTRA_REFINEMENT_BRANCHES };
            let fits = total <= offered + newly_offered + spare;
            // Only a choice that added branches raises the limit for later ones.
            offered += if fits && total > branches.len() { newly_offered } else { 0 };
            for (branch, split) in std::mem::take(&mut branches).into_iter().zip(outcomes) {
                match split.filter(|split| fits || split.len() <= 1) {
                    Some(split) => branches.extend(split),
                    None => branches.push(branch),
                }
            }
        }
        branches
    }

    /// `None` if the choice adds nothing to this branch.
    fn alternatives(&mut self, branch: &Branch<'g>, choice: Choice) -> Option<Vec<Alternative<'g>>> {
        let graph = self.graph;
        let mut alternatives = choice.alternatives(graph)?;
        match choice {
            Choice::AnyOf(union) | Choice::OneOf(union) => {
                for steps in &mut alternatives {
                    let Some(&Step::Meets(Term::Is(option))) = steps.first() else { continue };
                    // A parent may list its children in a `oneOf`. Seen from one child, that union is decided.
                    let option_itself = graph.unalias(option);
                    if self.survey.is_on_cycle(option_itself)
                        && branch.seen.contains(&Term::Is(option_itself))
                    {
                        return None;
                    }
                    steps.extend(self.tag_step(union, option));
                }
            }
            Choice::Condition(id) => {
                // If the `if` cannot pass, only `else` applies. Adding its negation as well would bloat the
                // types of schemas that have one `if` for each value of a tag.
                let condition = graph[id].condition?;
                if self.follow(branch, &[Step::Meets(Term::Is(condition.when))], false, true).is_none() {
                    return Some(vec![vec![Step::Meets(Term::Is(condition.otherwise?))]]);
                }
            }
            _ => {}
        }
        Some(alternatives)
    }

    /// What the `discriminator` of `union` adds to the type of its `branch`. A branch that is a union itself is left
    /// as it is, so that it keeps its name.
    fn tag_step(&self, union: SchemaId, branch: SchemaId) -> Option<Step<'g>> {
        let key = self.graph[union].discriminator.as_ref()?.property.as_str();
        let selected = Domain::of_values(self.analysis.selected(union, branch)?);
        let mut own = self.analysis.property(branch, key).domain;
        own.types -= Types::NULL;
        let narrows = !selected.covers(&own) && !self.analysis.is_union(branch);
        narrows.then_some(Step::Key(key, Fact::Holds(Term::Tag { union, branch })))
    }

    /// `from` after the steps; `None` if no value is left.
    fn follow(
        &mut self,
        from: &Branch<'g>,
        steps: &[Step<'g>],
        under_nullable: UnderNullable,
        is_on_cycle: bool,
    ) -> Option<Branch<'g>> {
        self.work += 1 + from.seen.len() + from.facts.len() + from.unions.len() + from.refinements.len();
        let mut branch = from.clone();
        for step in steps {
            match *step {
                Step::Meets(term) => self.add_term(&mut branch, term, under_nullable),
                Step::Only(types) => narrow(&mut branch, Domain::of_types(types), under_nullable),
                Step::Outside(schema) => narrow(&mut branch, Domain::refused_by(schema), under_nullable),
                Step::Key(key, fact) => branch.facts.push((key, fact)),
            }
        }
        self.keep_name_or_expand(&mut branch, is_on_cycle);
        self.drop_impossible_objects(&mut branch, from.atoms.len(), from.facts.len());
        Some(branch).filter(|branch| !branch.domain.is_empty())
    }

    fn add_term(&mut self, branch: &mut Branch<'g>, term: Term, under_nullable: UnderNullable) {
        if !branch.seen.insert(term) {
            return;
        }
        match term {
            Term::Is(id) if self.survey.is_named(id) => branch.deferred.push((id, under_nullable)),
            Term::Is(id) => self.add_keywords(branch, id, under_nullable),
            Term::Not(id) => branch.refinements.push_front((Choice::Failing(id), under_nullable)),
            Term::Tag { .. } => narrow(branch, (*self.analysis.domain(term)).clone(), under_nullable),
        }
    }

    /// References are deferred, so the recursion is only as deep as one document.
    fn add_keywords(&mut self, branch: &mut Branch<'g>, id: SchemaId, under_nullable: UnderNullable) {
        let schema = &self.graph[id];
        let under_nullable = under_nullable || schema.nullable;
        branch.is_nullable |= schema.nullable;
        if schema.values.is_some() || !schema.types.is_all() {
            branch.is_typed = true;
            narrow(branch, self.analysis.stated_by(id), under_nullable);
        }
        if let Some(types) = self.types_beside_reference(schema) {
            branch.is_typed = true;
            narrow(branch, Domain::of_types(types), under_nullable);
        }
        if let Some(target) = schema.reference.filter(|&target| branch.seen.insert(Term::Is(target))) {
            branch.deferred.push((target, under_nullable));
        }
        schema.all_of.iter().for_each(|&part| self.add_term(branch, Term::Is(part), under_nullable));
        branch.atoms.push(id);
        for choice in Choice::all_of(id, schema) {
            let queue = if choice.is_union() { &mut branch.unions } else { &mut branch.refinements };
            queue.push_back((choice, under_nullable));
        }
    }

    /// If the branch is exactly one named schema, keeps that name. Otherwise adds the deferred schemas' keywords.
    fn keep_name_or_expand(&mut self, branch: &mut Branch<'g>, is_on_cycle: bool) {
        branch.deferred.retain(|&(id, _)| {
            !self.is_unconstrained(id) || self.survey.is_named(id) && branch.atoms.len() < 2
        });
        if let [(id, under_nullable)] = branch.deferred[..]
            && self.survey.is_named(id)
            && !(is_on_cycle && self.survey.is_on_cycle(id))
            && !branch.has_choices()
            && branch.facts.is_empty()
            && branch.atoms.iter().all(|&atom| !self.has_structure(atom))
        {
            let own = self.analysis.domain(Term::Is(id));
            if branch.domain.covers(&own) {
                let null = if under_nullable && !own.types.contains(Types::NULL) {
                    Types::NULL
                } else {
                    Types::empty()
                };
                branch.is_nullable = branch.domain.types.intersects(null);
                branch.name = Some(id);
                branch.deferred.clear();
            }
        }
        self.expand_deferred(branch);
    }

    fn expand_deferred(&mut self, branch: &mut Branch<'g>) {
        while !branch.deferred.is_empty() {
            let own = branch.atoms.len() - branch.ordered_atoms;
            for (id, under_nullable) in std::mem::take(&mut branch.deferred) {
                branch.expanded_names.extend(self.survey.is_named(id).then_some(id));
                self.add_keywords(branch, id, under_nullable);
            }
            branch.atoms[branch.ordered_atoms..].rotate_left(own);
        }
        branch.ordered_atoms = branch.atoms.len();
    }

    /// Whether a schema has no bearing on a type.
    pub fn is_unconstrained(&self, id: SchemaId) -> bool {
        let schema = &self.graph[id];
        schema.types.is_all() && schema.values.is_none() && !schema.combines() && !self.has_structure(id)
    }

    /// Whether a schema's own keywords say more of a type than its JSON types and values.
    pub fn has_structure(&self, id: SchemaId) -> bool {
        let schema = &self.graph[id];
        let has_keys = |rules: &ObjectRules| {
            !rules.properties.is_empty()
                || !rules.required.is_empty()
                || !rules.patterns.is_empty()
                || !rules.dependent_required.is_empty()
                || !rules.dependent_schemas.is_empty()
                || rules.max_properties == Some(0)
                || [rules.additional, rules.unevaluated, rules.names]
                    .iter()
                    .flatten()
                    .any(|&id| !self.graph[id].is_any())
        };
        schema.object.as_deref().is_some_and(has_keys)
            || schema.array.as_ref().is_some_and(|rules| {
                !rules.prefix.is_empty()
                    || rules.rest.or(rules.unevaluated).is_some()
                    || rules.least_items() > 0
                    || rules.max_items.is_some()
            })
            || schema.notes.as_ref().is_some_and(|notes| notes.ts_type.is_some())
            || self.class_of(id).is_some()
            || self.native(id).is_some()
    }

    /// What a schema's values are at run time, if its type is to say so.
    pub fn native(&self, id: SchemaId) -> Option<&'g Native> {
        self.graph[id]
            .native()
            .filter(|native| self.survey.natives && !matches!(native, Native::Date | Native::ToJson { .. }))
    }

    /// The class that stands for the strings of this schema.
    pub fn class_of(&self, id: SchemaId) -> Option<&'static str> {
        let is_date = self.graph[id].stands_for_date()
            && (self.options.dates || self.survey.natives && self.graph[id].origin.is_some());
        if is_date { Some("Date") } else { self.survey.files.contains_key(&id).then_some("Blob") }
    }

    fn infer_type(&self, branch: &mut Branch<'g>) {
        let is_open =
            !branch.is_typed && branch.name.is_none() && branch.domain.types.contains(Types::OBJECT);
        if is_open && let Some(types) = self.inferred_types(&branch.atoms, !branch.facts.is_empty()) {
            branch.is_typed = true;
            narrow(branch, Domain::of_types(types), branch.is_nullable);
        }
    }

    /// Removes objects from a branch that requires a key for which no value is valid. The first `old_atoms` and
    /// `old_facts` were checked before, so only the keys that later ones mention are looked at.
    fn drop_impossible_objects(&mut self, branch: &mut Branch<'g>, old_atoms: usize, old_facts: usize) {
        if !branch.domain.types.contains(Types::OBJECT) || branch.atoms.len() + branch.facts.len() < 2 {
            return;
        }
        let graph = self.graph;
        let rules = |from: usize| branch.atoms[from..].iter().filter_map(|&id| graph[id].object.as_deref());
        let present = branch.facts.iter().filter(|(_, fact)| *fact == Fact::Present).map(|(key, _)| *key);
        let required: FxHashSet<&str> =
            rules(0).flat_map(|rules| &rules.required).map(|key| key.as_str()).chain(present).collect();
        let newly_required: FxHashSet<&str> =
            (rules(old_atoms).flat_map(|rules| &rules.required).map(|key| key.as_str()))
                .chain(branch.facts[old_facts..].iter().map(|(key, _)| *key))
                .collect();
        let is_touched = |key: &str| {
            newly_required.contains(key)
                || rules(old_atoms)
                    .any(|rules| rules.additional.is_some() || rules.properties.contains_key(key))
        };
        let size = required.len();
        let touched = required.into_iter().filter(|key| is_touched(key));
        let touched: IndexMap<&str, (), FxBuildHasher> = touched.map(|key| (key, ())).collect();
        let terms = self.terms_for_keys(&touched, rules(0));
        let is_impossible = |(key, mut terms): (&&str, Vec<Term>)| {
            for (_, fact) in branch.facts.iter().filter(|(own, _)| own == key) {
                match fact {
                    Fact::Absent => return true,
                    Fact::Holds(term) => terms.push(*term),
                    Fact::Present => {}
                }
            }
            self.analysis.excludes_all(&terms)
        };
        let work = size + touched.len() * branch.atoms.len();
        let is_impossible = touched.keys().zip(terms).any(is_impossible);
        self.work += work;
        if is_impossible {
            self.infer_type(branch);
            branch.domain.types -= Types::OBJECT;
        }
    }
}

impl Branch<'_> {
    fn has_choices(&self) -> bool {
        !(self.unions.is_empty() && self.refinements.is_empty())
    }
}

fn narrow<'g>(branch: &mut Branch<'g>, mut domain: Domain<'g>, under_nullable: UnderNullable) {
    domain.types.set(Types::NULL, under_nullable || domain.types.contains(Types::NULL));
    branch.domain.intersect(&domain);
}

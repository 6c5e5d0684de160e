//! Turns terms that hold at once into a union of branches, in each of which plain keywords alone hold.
//!
//! Where this gives up on a keyword, the type admits more than the schema does, and never less.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::choices::{Alternative, Choice, Fact, Step};
use super::options::Options;
use super::patterns::Patterns;
use super::survey::Survey;
use crate::schema::analysis::{Analysis, Domain, Term};
use crate::schema::{Graph, Native, ObjectRules, SchemaId, Types};

/// How many more branches than alternatives there may be when unions multiply.
const SPARE_FOR_UNIONS: usize = 128;
/// The same for conditions and dependencies, which add less to a type.
const SPARE_FOR_REFINEMENTS: usize = 24;

/// The work after which one type's remaining choices are left out, and after which all get far less.
const MAX_WORK: usize = 10_000_000;
const MAX_WORK_IN_ALL: usize = 50_000_000;

/// Whether something stands under a `nullable`, and so has no say about `null`.
type SparesNull = bool;

#[derive(Clone, Default)]
pub struct Branch<'g> {
    pub domain: Domain<'g>,
    /// The schemas whose own keywords hold, the most specific last.
    pub atoms: Vec<SchemaId>,
    pub facts: Vec<(&'g str, Fact)>,
    /// The named schemas among the atoms, outermost first.
    pub opened: Vec<SchemaId>,
    /// Set if the branch is this named schema, and perhaps `null`.
    pub name: Option<SchemaId>,
    /// Whether `null` is valid whatever the atoms or the `name` say.
    pub is_nullable: bool,
    pub seen: FxHashSet<Term>,
    /// How many of the atoms are in their final order, in which a schema follows what it refers to.
    settled: usize,
    is_typed: bool,
    /// Schemas that are kept closed for as long as their name may do.
    closed: Vec<(SchemaId, SparesNull)>,
    unions: VecDeque<(Choice, SparesNull)>,
    refinements: VecDeque<(Choice, SparesNull)>,
}

/// A union of branches, and what they all share.
pub struct Expansion<'g> {
    pub branches: Vec<Branch<'g>>,
    /// The branch from which the first choice was made, if one was.
    pub trunk: Option<Branch<'g>>,
}

/// What is known of a graph's schemas, apart from their types.
pub struct Logic<'g> {
    pub graph: &'g Graph,
    pub options: &'g Options,
    pub survey: Survey,
    pub analysis: Analysis<'g>,
    pub patterns: Patterns<'g>,
    /// The sizes of all the branches that have been made.
    pub work: usize,
}

impl<'g> Logic<'g> {
    /// `declared` is the named schema whose own type is wanted, which its name cannot stand for.
    pub fn expand(&mut self, terms: &[Term], declared: Option<SchemaId>) -> Expansion<'g> {
        let mut first = Branch::default();
        match declared {
            Some(id) => {
                first.seen.insert(Term::Is(id));
                self.open(&mut first, id, false);
            }
            None => terms.iter().for_each(|&term| self.meet(&mut first, term, false)),
        }
        let is_looped = declared.is_some_and(|id| self.survey.is_looped(id));
        self.settle(&mut first, is_looped);
        self.drop_impossible_objects(&mut first, 0, 0);
        let trunk = first.has_choices().then(|| first.clone());
        let mut branches = self.multiply(first, is_looped);
        branches.iter_mut().for_each(|branch| self.infer_type(branch));
        branches.retain(|branch| !branch.domain.is_empty());
        Expansion { branches, trunk }
    }

    /// Makes one choice in each branch, round after round: the unions first, and then the refinements.
    fn multiply(&mut self, first: Branch<'g>, is_looped: bool) -> Vec<Branch<'g>> {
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
                    |(choice, spares_null)| {
                        let alternatives = self.alternatives(branch, choice)?;
                        newly_offered += if counted.insert(choice) { alternatives.len() } else { 0 };
                        let follow =
                            |steps: &Alternative<'g>| self.follow(branch, steps, spares_null, is_looped);
                        Some(alternatives.iter().filter_map(follow).collect::<Vec<_>>())
                    },
                ));
            }
            let total: usize = outcomes.iter().map(|split| split.as_ref().map_or(1, Vec::len)).sum();
            let spare = if takes_unions { SPARE_FOR_UNIONS } else { SPARE_FOR_REFINEMENTS };
            let fits = total <= offered + newly_offered + spare;
            // A choice that splits nothing earns no room for later ones.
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
                    // A child that includes its parent has made the parent's choice.
                    let option_itself = graph.unalias(option);
                    if self.survey.is_looped(option_itself) && branch.seen.contains(&Term::Is(option_itself))
                    {
                        return None;
                    }
                    steps.extend(self.tag_step(union, option));
                }
            }
            Choice::Condition(id) => {
                // Where the test cannot pass, saying that it fails adds nothing, and a long list of tests
                // on one tag would say so many times.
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
        spares_null: SparesNull,
        is_looped: bool,
    ) -> Option<Branch<'g>> {
        self.work += 1 + from.seen.len() + from.facts.len() + from.unions.len() + from.refinements.len();
        let mut branch = from.clone();
        for step in steps {
            match *step {
                Step::Meets(term) => self.meet(&mut branch, term, spares_null),
                Step::Only(types) => narrow(&mut branch, Domain::of_types(types), spares_null),
                Step::Outside(schema) => narrow(&mut branch, Domain::refused_by(schema), spares_null),
                Step::Key(key, fact) => branch.facts.push((key, fact)),
            }
        }
        self.settle(&mut branch, is_looped);
        self.drop_impossible_objects(&mut branch, from.atoms.len(), from.facts.len());
        Some(branch).filter(|branch| !branch.domain.is_empty())
    }

    fn meet(&mut self, branch: &mut Branch<'g>, term: Term, spares_null: SparesNull) {
        if !branch.seen.insert(term) {
            return;
        }
        match term {
            Term::Is(id) if self.survey.is_named(id) => branch.closed.push((id, spares_null)),
            Term::Is(id) => self.open(branch, id, spares_null),
            Term::Not(id) => branch.refinements.push_front((Choice::Failing(id), spares_null)),
            Term::Tag { .. } => narrow(branch, (*self.analysis.domain(term)).clone(), spares_null),
        }
    }

    /// Takes in a schema's keywords. References wait, so the recursion is as deep as one document.
    fn open(&mut self, branch: &mut Branch<'g>, id: SchemaId, spares_null: SparesNull) {
        let schema = &self.graph[id];
        let spares_null = spares_null || schema.nullable;
        branch.is_nullable |= schema.nullable;
        if schema.values.is_some() || !schema.types.is_all() {
            branch.is_typed = true;
            narrow(branch, self.analysis.stated_by(id), spares_null);
        }
        if let Some(types) = self.meant_types(schema) {
            branch.is_typed = true;
            narrow(branch, Domain::of_types(types), spares_null);
        }
        if let Some(target) = schema.reference.filter(|&target| branch.seen.insert(Term::Is(target))) {
            branch.closed.push((target, spares_null));
        }
        schema.all_of.iter().for_each(|&part| self.meet(branch, Term::Is(part), spares_null));
        branch.atoms.push(id);
        for choice in Choice::all_of(id, schema) {
            let queue = if choice.is_union() { &mut branch.unions } else { &mut branch.refinements };
            queue.push_back((choice, spares_null));
        }
    }

    /// Lets a name stand for the branch if it can, and else opens all that is closed.
    fn settle(&mut self, branch: &mut Branch<'g>, is_looped: bool) {
        branch
            .closed
            .retain(|&(id, _)| !self.says_nothing(id) || self.survey.is_named(id) && branch.atoms.len() < 2);
        if let [(id, spares_null)] = branch.closed[..]
            && self.survey.is_named(id)
            && !(is_looped && self.survey.is_looped(id))
            && !branch.has_choices()
            && branch.facts.is_empty()
            && branch.atoms.iter().all(|&atom| !self.has_structure(atom))
        {
            let own = self.analysis.domain(Term::Is(id));
            if branch.domain.covers(&own) {
                let null = if spares_null && !own.types.contains(Types::NULL) {
                    Types::NULL
                } else {
                    Types::empty()
                };
                branch.is_nullable = branch.domain.types.intersects(null);
                branch.name = Some(id);
                branch.closed.clear();
            }
        }
        self.open_all(branch);
    }

    fn open_all(&mut self, branch: &mut Branch<'g>) {
        while !branch.closed.is_empty() {
            let own = branch.atoms.len() - branch.settled;
            for (id, spares_null) in std::mem::take(&mut branch.closed) {
                branch.opened.extend(self.survey.is_named(id).then_some(id));
                self.open(branch, id, spares_null);
            }
            branch.atoms[branch.settled..].rotate_left(own);
        }
        branch.settled = branch.atoms.len();
    }

    /// Whether a schema has no bearing on a type.
    pub fn says_nothing(&self, id: SchemaId) -> bool {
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

    /// No object fits a branch that needs a key for which no value is left. Only the keys that the atoms and
    /// facts from these positions on speak of can have become so.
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
        let is_impossible = |key: &&str| {
            let mut terms = Vec::new();
            rules(0).for_each(|rules| self.terms_for_key(rules, key, &mut terms));
            for (_, fact) in branch.facts.iter().filter(|(own, _)| own == key) {
                match fact {
                    Fact::Absent => return true,
                    Fact::Holds(term) => terms.push(*term),
                    Fact::Present => {}
                }
            }
            self.analysis.excludes_all(&terms)
        };
        let size = required.len();
        let touched: Vec<&str> = required.into_iter().filter(|key| is_touched(key)).collect();
        let work = size + touched.len() * branch.atoms.len();
        let is_impossible = touched.iter().any(is_impossible);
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

fn narrow<'g>(branch: &mut Branch<'g>, mut domain: Domain<'g>, spares_null: SparesNull) {
    domain.types.set(Types::NULL, spares_null || domain.types.contains(Types::NULL));
    branch.domain.intersect(&domain);
}

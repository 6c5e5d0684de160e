//! Translates the schemas of one graph into terms, a keyword at a time.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::minimise::Renaming;
use super::{Lit, Number, Term, Terms};
use crate::schema::{ArrayRules, Graph, NumberRules, ObjectRules, SchemaId, Types};

/// The numbers of the format `int32`.
pub const INT32: [i32; 2] = [i32::MIN, i32::MAX];

/// Schemas that apply each other to the same value are translated once for each way in. This bounds that work.
const MOST_STEPS_IN_CYCLES: usize = 1_000_000;

/// OpenAPI's formats that say how a value is stored or shown, and refuse none.
const HINTS: [&str; 5] = ["int64", "float", "double", "password", "binary"];

/// What a part of a schema is about. The parts of two versions are paired by this.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Keyword {
    Type,
    Values,
    /// A keyword that is compared as a whole, such as `minimum` or `not`.
    Plain(&'static str),
    Required(CompactString),
    Property(CompactString),
    PatternProperty(String),
    AdditionalProperties,
    Item(usize),
    /// The items from this position on.
    Items(usize),
    Union,
    Discriminator,
}

#[derive(Clone)]
pub struct Part {
    pub keyword: Keyword,
    pub lit: Lit,
    /// The schema that has the keyword.
    pub owner: SchemaId,
    /// The schemas of a member or an item, or the branches of a union.
    pub children: Vec<SchemaId>,
}

#[derive(Clone, Copy)]
enum Progress {
    /// It has a placeholder once it was reached from within itself.
    Started(Option<Lit>),
    Done(Lit),
}

pub struct Translator<'g> {
    pub graph: &'g Graph,
    checks_formats: bool,
    /// See [`Graph::cycles_in_place`].
    cycles: Vec<Option<usize>>,
    steps_in_cycles: usize,
    progress: FxHashMap<SchemaId, Progress>,
}

impl<'g> Translator<'g> {
    pub fn new(graph: &'g Graph, checks_formats: bool) -> Self {
        Self {
            graph,
            checks_formats,
            cycles: graph.cycles_in_place(),
            steps_in_cycles: 0,
            progress: FxHashMap::default(),
        }
    }

    /// The formula that holds for just the values that the schema accepts.
    pub fn lit(&mut self, terms: &mut Terms, id: SchemaId) -> Lit {
        let id = self.graph.unalias(id);
        match self.progress.get_mut(&id) {
            Some(Progress::Done(lit)) => return *lit,
            Some(Progress::Started(placeholder)) => {
                return *placeholder.get_or_insert_with(|| terms.opaque());
            }
            None => self.progress.insert(id, Progress::Started(None)),
        };
        let lit = stacker::maybe_grow(256 << 10, 4 << 20, || self.whole(terms, id, &[], false));
        if let Some(Progress::Started(Some(placeholder))) = self.progress.insert(id, Progress::Done(lit)) {
            terms.placeholders.insert(placeholder.index(), lit);
        }
        lit
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        for progress in self.progress.values_mut() {
            if let Progress::Done(lit) = progress {
                *lit = renaming.apply(*lit);
            }
        }
    }

    /// The parts of some schemas, and of all that they include by `$ref` and `allOf`.
    pub fn parts(&mut self, terms: &mut Terms, ids: &[SchemaId]) -> Vec<Part> {
        let (mut seen, mut waiting, mut parts) = (FxHashSet::default(), ids.to_vec(), Vec::new());
        while let Some(id) = waiting.pop() {
            if seen.insert(id) {
                waiting.extend(self.included(id).rev());
                let is_inherited = !ids.iter().any(|&own| self.graph.unalias(own) == id);
                parts.extend(self.own_parts(terms, id, &[id], is_inherited));
            }
        }
        parts
    }

    pub(super) fn included(&self, id: SchemaId) -> impl DoubleEndedIterator<Item = SchemaId> + use<'g> {
        self.graph[id].reference.into_iter().chain(self.graph[id].all_of.iter().copied())
    }

    /// Whether `part` is applied to the same value as `id`, and leads back to it.
    pub(super) fn loops(&self, id: SchemaId, part: SchemaId) -> bool {
        self.cycles[id.index()].is_some_and(|cycle| self.cycles[part.index()] == Some(cycle))
    }

    /// `entered` holds the schemas of the same cycle that include this one.
    fn whole(&mut self, terms: &mut Terms, id: SchemaId, entered: &[SchemaId], is_inherited: bool) -> Lit {
        if entered.contains(&id) {
            return Lit::TRUE;
        }
        self.steps_in_cycles += entered.len();
        if !entered.is_empty() && self.steps_in_cycles > MOST_STEPS_IN_CYCLES {
            return terms.opaque();
        }
        let entered = &[entered, &[id]].concat();
        let mut lits: Vec<_> =
            self.own_parts(terms, id, entered, is_inherited).iter().map(|part| part.lit).collect();
        let is_inherited = is_inherited || self.graph[id].alias().is_none();
        for part in self.included(id) {
            lits.push(if self.loops(id, part) {
                self.whole(terms, part, entered, is_inherited)
            } else {
                self.lit(terms, part)
            });
        }
        let (all, null) = (terms.all(lits), terms.of_types(Types::NULL));
        if self.graph[id].nullable { terms.any([null, all]) } else { all }
    }

    /// A schema that `id` applies to the same value. One that leads back to `id` has no meaning in JSON Schema.
    pub(super) fn in_place(&mut self, terms: &mut Terms, id: SchemaId, part: SchemaId) -> Lit {
        if self.loops(id, part) { terms.opaque() } else { self.lit(terms, part) }
    }

    /// A parent's `oneOf` may list children that `allOf` the parent. A child inherits all but that list.
    fn own_parts(
        &mut self,
        terms: &mut Terms,
        id: SchemaId,
        entered: &[SchemaId],
        is_inherited: bool,
    ) -> Vec<Part> {
        let schema = &self.graph[id];
        let mut parts = Parts { owner: id, list: Vec::new() };
        parts.add(Keyword::Type, terms.of_types(schema.types), &[]);
        if let Some(values) = &schema.values {
            parts.add(Keyword::Values, terms.one_of(values), &[]);
        }
        for (branches, is_exclusive) in [(&schema.any_of, false), (&schema.one_of, true)] {
            if branches.is_empty() || is_inherited && branches.iter().any(|&branch| self.loops(id, branch)) {
                continue;
            }
            let mut branch = |&branch: &SchemaId| match self.loops(id, branch) {
                true => self.whole(terms, branch, entered, false),
                false => self.lit(terms, branch),
            };
            let lits: Vec<_> = branches.iter().map(&mut branch).collect();
            parts.add(Keyword::Union, terms.any(lits.iter().copied()), branches);
            if is_exclusive && lits.len() > 1 {
                parts.plain("oneOf", terms.add(Term::AtMostOne(lits)));
            }
        }
        if let Some(not) = schema.not {
            parts.plain("not", !self.in_place(terms, id, not));
        }
        if let Some(condition) = schema.condition.filter(|it| it.then.or(it.otherwise).is_some()) {
            let [when, then, otherwise] = [Some(condition.when), condition.then, condition.otherwise]
                .map(|part| part.map_or(Lit::TRUE, |part| self.in_place(terms, id, part)));
            let cases = [terms.all([when, then]), terms.all([!when, otherwise])];
            parts.plain("if", terms.any(cases));
        }
        if let Some(format) = schema.format.as_deref().filter(|it| self.checks_formats && !HINTS.contains(it))
        {
            parts.plain("format", format_lit(terms, format));
        }
        if let Some(discriminator) = &schema.discriminator {
            let mut tags: Vec<_> = discriminator.mapping.iter().map(|(tag, _)| tag).collect();
            tags.sort_unstable();
            let note = Term::Note(format!("{:?}", (&discriminator.property, tags)));
            parts.add(Keyword::Discriminator, terms.add(note), &[]);
        }
        schema.number.iter().for_each(|rules| parts.numbers(terms, rules));
        if let Some(rules) = &schema.string {
            parts.sizes(
                terms,
                Types::STRING,
                ("minLength", rules.min_length),
                ("maxLength", rules.max_length),
            );
            rules.pattern.iter().for_each(|it| parts.plain("pattern", terms.add(Term::Pattern(it.into()))));
        }
        schema.array.iter().for_each(|rules| self.arrays(terms, rules, &mut parts));
        schema.object.iter().for_each(|rules| self.objects(terms, rules, &mut parts));
        parts.list
    }

    fn arrays(&mut self, terms: &mut Terms, rules: &ArrayRules, parts: &mut Parts) {
        for (position, &id) in rules.prefix.iter().enumerate() {
            let item = self.lit(terms, id);
            parts.add(Keyword::Item(position), terms.add(Term::Item(position, item)), &[id]);
        }
        if let Some(id) = rules.rest {
            let (from, item) = (rules.prefix.len(), self.lit(terms, id));
            parts.add(Keyword::Items(from), terms.items_from(from, item), &[id]);
        }
        if let Some(contains) = rules.contains {
            let item = self.lit(terms, contains.schema);
            let mut at_most = |most| terms.add(Term::MaxMatches { from: 0, item, most });
            let (too_few, not_too_many) =
                (contains.min.checked_sub(1).map(&mut at_most), contains.max.map(at_most));
            let array = terms.of_types(Types::ARRAY);
            let enough = too_few.map(|too_few| terms.any([!array, !too_few]));
            parts.plain("contains", terms.all(enough.into_iter().chain(not_too_many)));
        }
        parts.sizes(terms, Types::ARRAY, ("minItems", rules.min_items), ("maxItems", rules.max_items));
        if rules.unique {
            parts.plain("uniqueItems", terms.add(Term::Unique));
        }
        if let Some(rest) = rules.unevaluated {
            parts.plain("unevaluatedItems", self.unevaluated_items(terms, parts.owner, rest));
        }
    }

    fn objects(&mut self, terms: &mut Terms, rules: &ObjectRules, parts: &mut Parts) {
        for (key, &id) in &rules.properties {
            let value = self.lit(terms, id);
            parts.add(Keyword::Property(key.clone()), terms.add(Term::Property(key.clone(), value)), &[id]);
        }
        for key in &rules.required {
            parts.add(Keyword::Required(key.clone()), terms.add(Term::Required(key.clone())), &[]);
        }
        let mut named = Vec::new();
        for (pattern, id) in &rules.patterns {
            let (keys, value) = (terms.add(Term::Pattern(pattern.into())), self.lit(terms, *id));
            parts.add(
                Keyword::PatternProperty(pattern.clone()),
                terms.add(Term::Members { keys, value }),
                &[*id],
            );
            named.push(keys);
        }
        if let Some(id) = rules.additional {
            named.push(terms.strings(rules.properties.keys().map(CompactString::as_str)));
            let (keys, value) = (!terms.any(named), self.lit(terms, id));
            parts.add(Keyword::AdditionalProperties, terms.add(Term::Members { keys, value }), &[id]);
        }
        if let Some(id) = rules.names {
            let keys = !self.lit(terms, id);
            parts.plain("propertyNames", terms.add(Term::Members { keys, value: Lit::FALSE }));
        }
        for (key, others) in &rules.dependent_required {
            let others: Vec<_> =
                others.iter().map(|other| terms.add(Term::Required(other.clone()))).collect();
            let then = terms.all(others);
            parts.plain("dependentRequired", if_present(terms, key, then));
        }
        for (key, id) in &rules.dependent_schemas {
            let then = self.in_place(terms, parts.owner, *id);
            parts.plain("dependentSchemas", if_present(terms, key, then));
        }
        let (least, most) =
            (("minProperties", rules.min_properties), ("maxProperties", rules.max_properties));
        parts.sizes(terms, Types::OBJECT, least, most);
        if let Some(rest) = rules.unevaluated {
            parts.plain("unevaluatedProperties", self.unevaluated_properties(terms, parts.owner, rest));
        }
    }
}

fn format_lit(terms: &mut Terms, format: &str) -> Lit {
    if format != "int32" {
        return terms.add(Term::Format(format.into()));
    }
    let [least, most] = INT32.map(|bound| Number::new(bound.into()));
    let bounds = [terms.add(Term::AtLeast(least)), terms.add(Term::AtMost(most))];
    terms.all(bounds)
}

fn if_present(terms: &mut Terms, key: &CompactString, then: Lit) -> Lit {
    let (object, present) = (terms.of_types(Types::OBJECT), terms.add(Term::Required(key.clone())));
    let applied = terms.all([present, then]);
    terms.any([!object, !present, applied])
}

/// The parts of one schema, as they are collected.
struct Parts {
    owner: SchemaId,
    list: Vec<Part>,
}

impl Parts {
    fn add(&mut self, keyword: Keyword, lit: Lit, children: &[SchemaId]) {
        if lit != Lit::TRUE || !children.is_empty() {
            self.list.push(Part { keyword, lit, owner: self.owner, children: children.to_vec() });
        }
    }

    fn plain(&mut self, keyword: &'static str, lit: Lit) {
        self.add(Keyword::Plain(keyword), lit, &[]);
    }

    fn sizes(
        &mut self,
        terms: &mut Terms,
        of: Types,
        least: (&'static str, u64),
        most: (&'static str, Option<u64>),
    ) {
        if least.1 > 0 {
            self.plain(least.0, terms.add(Term::MinSize(of, least.1)));
        }
        if let Some(size) = most.1 {
            self.plain(most.0, terms.add(Term::MaxSize(of, size)));
        }
    }

    fn numbers(&mut self, terms: &mut Terms, rules: &NumberRules) {
        let number = terms.of_types(Types::NUMBER);
        type Make = fn(Number) -> Term;
        // To be above a bound is not to be at most that bound.
        let keywords: [(_, _, Make, _); 5] = [
            ("minimum", rules.minimum, Term::AtLeast, false),
            ("exclusiveMinimum", rules.exclusive_minimum, Term::AtMost, true),
            ("maximum", rules.maximum, Term::AtMost, false),
            ("exclusiveMaximum", rules.exclusive_maximum, Term::AtLeast, true),
            ("multipleOf", rules.multiple_of, Term::MultipleOf, false),
        ];
        for (keyword, value, make, is_negated) in keywords {
            if let Some(value) = value {
                let lit = terms.add(make(Number::new(value)));
                self.plain(keyword, if is_negated { terms.any([!number, !lit]) } else { lit });
            }
        }
    }
}

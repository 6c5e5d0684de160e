//! What can be told about a check without running it: the types it takes, and the tags of its branches.
//!
//! Every answer may include too much, never too little. The recursion follows calls on one value, which
//! form no cycle.

use std::cell::RefCell;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde_json::Value;

use super::check::{Branch, Check, FunctionId, Part, Plan, Union, identity, is_scalar};
use crate::schema::Types;

/// How many alternatives an issue's `expected` spells out.
const MOST_EXPECTED: usize = 12;

pub struct Facts<'p> {
    pub plan: &'p Plan<'p>,
    types: RefCell<FxHashMap<FunctionId, Types>>,
    /// Without a key, about the value itself.
    choices: RefCell<FxHashMap<(FunctionId, Option<&'p str>), Choices<'p>>>,
}

/// What a value, or one property of an object, can be.
#[derive(Clone, Default)]
struct Choices<'p> {
    /// `None` if it is not limited to a list of scalars.
    values: Option<Vec<&'p Value>>,
    required: bool,
}

/// The objects of a union, sorted by the value of one key.
pub struct Tagged<'p> {
    pub key: &'p str,
    pub cases: Vec<Case<'p>>,
}

pub struct Case<'p> {
    /// `None` stands for a missing key.
    pub tags: Vec<Option<&'p Value>>,
    pub branches: Vec<&'p Branch<'p>>,
}

impl<'p> Facts<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        Self { plan, types: RefCell::default(), choices: RefCell::default() }
    }

    /// The types that can pass. A `Date` counts as a string and an object. Unless all can, `undefined` cannot.
    pub fn types(&self, check: &Check) -> Types {
        let of_part = |part: &Part| match part {
            Part::Call(function) => self.function_types(*function),
            Part::Union(union) => union.branches.iter().map(|branch| self.types(&branch.check)).collect(),
            Part::Not(_) | Part::If { .. } => Types::all(),
        };
        let types = check.parts.iter().map(of_part).fold(own_types(check), Types::intersection);
        if check.nullable { types | Types::NULL } else { types }
    }

    fn function_types(&self, function: FunctionId) -> Types {
        let known = self.types.borrow().get(&function).copied();
        known.unwrap_or_else(|| {
            let types = self.types(&self.plan[function].body);
            self.types.borrow_mut().insert(function, types);
            types
        })
    }

    /// The types of a branch as code tells them apart, which is without looking at fractions.
    pub fn kinds(&self, branch: &Branch) -> Types {
        let types = self.types(&branch.check);
        if types.intersects(Types::NUMBER) { types | Types::NUMBER } else { types }
    }

    /// The types that more than one of the branches takes.
    pub fn contested(&self, branches: &[&Branch]) -> Types {
        let step = |(seen, twice): (Types, Types), branch: &&Branch| {
            let kinds = self.kinds(branch);
            (seen | kinds, twice | (seen & kinds))
        };
        branches.iter().fold((Types::empty(), Types::empty()), step).1
    }

    /// Finds the key that best tells apart the `branches` of `union` that take objects.
    pub fn tagged(&self, union: &'p Union<'p>, branches: &[&'p Branch<'p>]) -> Option<Tagged<'p>> {
        let takes_objects = |branch: &&Branch| self.types(&branch.check).contains(Types::OBJECT);
        let objects: Vec<_> = branches.iter().copied().filter(takes_objects).collect();
        if let Some(stated) = union.key.and_then(|key| self.sort_by(key, &objects, true)) {
            return Some(stated).filter(|stated| !stated.cases.is_empty());
        }
        let mut keys = IndexSet::default();
        self.collect_keys(&objects.get(1)?.check, &mut keys, &mut FxHashSet::default());
        let largest = |tagged: &Tagged| tagged.cases.iter().map(|case| case.branches.len()).max();
        let sorted = keys.into_iter().filter_map(|key| self.sort_by(key, &objects, false));
        sorted.filter(|tagged| largest(tagged).is_some_and(|most| most < objects.len())).min_by_key(largest)
    }

    fn sort_by(&self, key: &'p str, branches: &[&'p Branch<'p>], is_stated: bool) -> Option<Tagged<'p>> {
        let mut by_tag: IndexMap<_, (Option<&Value>, Vec<usize>), FxBuildHasher> = IndexMap::default();
        for (index, branch) in branches.iter().enumerate() {
            let Choices { values, required } = self.choices(&branch.check, Some(key));
            // A branch that inherits the enum of all tags from its parent is still meant for its own alone.
            let is_listed = |tag| values.as_ref().is_none_or(|values| values.contains(&tag));
            let is_sent_here = is_stated && !branch.tags.is_empty() && branch.tags.iter().all(is_listed);
            // A branch that the discriminator alone tells from the others needs its tag.
            let may_lack_tag = !required && values.is_some();
            let tags = if is_sent_here { branch.tags.iter().collect() } else { values? };
            for tag in tags.into_iter().map(Some).chain(may_lack_tag.then_some(None)) {
                let (_, members) = by_tag.entry(tag.map(identity)).or_insert((tag, Vec::new()));
                if members.last() != Some(&index) {
                    members.push(index);
                }
            }
        }
        let mut cases: IndexMap<Vec<usize>, Vec<_>, FxBuildHasher> = IndexMap::default();
        by_tag.into_values().for_each(|(tag, members)| cases.entry(members).or_default().push(tag));
        let case = |(members, tags): (Vec<usize>, _)| Case {
            tags,
            branches: members.iter().map(|&at| branches[at]).collect(),
        };
        Some(Tagged { key, cases: cases.into_iter().map(case).collect() })
    }

    fn collect_keys(
        &self,
        check: &'p Check<'p>,
        keys: &mut IndexSet<&'p str, FxBuildHasher>,
        seen: &mut FxHashSet<FunctionId>,
    ) {
        let fields = check.object.iter().flat_map(|object| self.plan.fields(object));
        keys.extend(
            fields.filter(|field| self.choices(&field.check, None).values.is_some()).map(|field| field.key),
        );
        for part in &check.parts {
            match part {
                Part::Call(function) if seen.insert(*function) => {
                    self.collect_keys(&self.plan[*function].body, keys, seen)
                }
                Part::Union(union) => {
                    union.branches.iter().for_each(|branch| self.collect_keys(&branch.check, keys, seen))
                }
                _ => {}
            }
        }
    }

    fn choices(&self, check: &'p Check<'p>, key: Option<&'p str>) -> Choices<'p> {
        let mut choices = match key {
            Some(key) => {
                let field = check
                    .object
                    .iter()
                    .flat_map(|object| self.plan.fields(object))
                    .find(|field| field.key == key);
                field.map_or_else(Choices::default, |field| Choices {
                    required: field.required,
                    ..self.choices(&field.check, None)
                })
            }
            None if check.types == Types::NULL && !check.takes_date => Choices::of(vec![&Value::Null]),
            None => {
                let scalars =
                    check.values.clone().filter(|values| values.iter().all(|value| is_scalar(value)));
                Choices { values: scalars, required: false }
            }
        };
        for part in &check.parts {
            choices = choices.and(match part {
                Part::Call(function) => self.function_choices(*function, key),
                Part::Union(union) => {
                    let counts =
                        |branch: &&Branch| key.is_none() || self.types(&branch.check).contains(Types::OBJECT);
                    let each =
                        union.branches.iter().filter(counts).map(|branch| self.choices(&branch.check, key));
                    each.reduce(Choices::or).unwrap_or_default()
                }
                Part::Not(_) | Part::If { .. } => Choices::default(),
            });
        }
        if check.nullable && key.is_none() { choices.or(Choices::of(vec![&Value::Null])) } else { choices }
    }

    fn function_choices(&self, function: FunctionId, key: Option<&'p str>) -> Choices<'p> {
        let known = self.choices.borrow().get(&(function, key)).cloned();
        known.unwrap_or_else(|| {
            let mut choices = self.choices(&self.plan[function].body, key);
            let mut seen = FxHashSet::default();
            choices.values.iter_mut().for_each(|values| values.retain(|value| seen.insert(identity(value))));
            self.choices.borrow_mut().insert((function, key), choices.clone());
            choices
        })
    }

    /// What a check takes, in the words of an issue: `string | null`, `"a" | "b"`.
    pub fn expected(&self, check: &'p Check<'p>) -> String {
        alternatives(self.expected_words(check))
    }

    pub fn expected_words(&self, check: &'p Check<'p>) -> Vec<String> {
        if let Some(values) =
            check.values.clone().filter(|_| !check.nullable).or(self.choices(check, None).values)
        {
            return values.iter().take(MOST_EXPECTED + 1).map(|value| brief(value)).collect();
        }
        if let Some(function) = check.as_call() {
            return self.expected_words(&self.plan[function].body);
        }
        let types = if check.takes_date { check.types } else { self.types(check) };
        match types {
            _ if types.is_all() => vec!["any value".to_owned()],
            _ => check
                .takes_date
                .then_some("Date")
                .into_iter()
                .chain(types.names())
                .map(str::to_owned)
                .collect(),
        }
    }
}

/// The types that a check's own `types` let by.
pub fn own_types(check: &Check) -> Types {
    if check.takes_date { check.types | Types::STRING | Types::OBJECT } else { check.types }
}

pub fn alternatives(words: impl IntoIterator<Item = String>) -> String {
    let distinct: IndexSet<String, FxBuildHasher> = words.into_iter().collect();
    let mut words: Vec<&str> = distinct.iter().map(String::as_str).take(MOST_EXPECTED).collect();
    if distinct.len() > MOST_EXPECTED {
        words.push("...");
    }
    if words.is_empty() { "never".to_owned() } else { words.join(" | ") }
}

/// A value as JSON, cut short.
pub fn brief(value: &Value) -> String {
    let text = value.as_f64().map_or_else(|| value.to_string(), crate::data::format_number);
    if text.len() <= 64 { text } else { format!("{}...", &text[..text.floor_char_boundary(60)]) }
}

impl<'p> Choices<'p> {
    fn of(values: Vec<&'p Value>) -> Self {
        Self { values: Some(values), required: false }
    }

    fn and(self, other: Self) -> Self {
        let values = match (self.values, other.values) {
            (Some(mut values), Some(others)) => {
                let others: FxHashSet<_> = others.into_iter().map(identity).collect();
                values.retain(|value| others.contains(&identity(value)));
                Some(values)
            }
            (values, others) => values.or(others),
        };
        Self { values, required: self.required || other.required }
    }

    fn or(self, other: Self) -> Self {
        let values = self.values.zip(other.values).map(|(mut values, others)| {
            values.extend(others);
            values
        });
        Self { values, required: self.required && other.required }
    }
}

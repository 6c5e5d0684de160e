//! Works out what Zod can say of a plan, and where its output differs from its input.
//!
//! Zod does more than judge a value: it builds a new one. `z.object` drops undeclared keys, and an intersection
//! merges the outputs of its sides, throws if they disagree, and forgives a key that only one side refuses.

use std::cell::RefCell;
use std::rc::Rc;

use bitflags::bitflags;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shapes::Shape;
use crate::emit::names::is_inherited;
use crate::emit::validator::check::{
    Array, Branch, Check, FunctionId, NativeCheck, Object, Part, Plan, Union, is_scalar,
};
use crate::schema::digraph::{cycles, leading_to};
use crate::schema::{Graph, Types};

bitflags! {
    /// What parsing does, somewhere in a value.
    #[derive(Clone, Copy, PartialEq)]
    pub struct Effects: u8 {
        /// It drops undeclared keys.
        const STRIPS = 1;
        /// It makes a `Date`, a `URL` or a `bigint`.
        const REVIVES = 1 << 1;
        /// It makes a new `Map` or `Set`, which an intersection cannot merge.
        const REBUILDS = 1 << 2;
        /// It drops a declared `__proto__`, or fills up a short tuple.
        const DISTORTS = 1 << 3;
        const CHANGES = Self::STRIPS.bits() | Self::REVIVES.bits() | Self::REBUILDS.bits() | Self::DISTORTS.bits();
    }
}

/// What an object's schema does with the keys that are not in its shape.
#[derive(Clone, Copy)]
pub enum OtherKeys<'p> {
    Dropped,
    Kept,
    Refused,
    Checked(&'p Check<'p>),
}

/// One of the schemas that a check applies to its value.
#[derive(Clone, Copy)]
pub enum Step<'p> {
    /// The check's own rules.
    Own,
    Call(FunctionId),
    Union(&'p Union<'p>),
    /// Takes any value, so that an intersection gives back the keys that the other steps drop.
    KeepKeys,
}

pub struct Survey<'p> {
    pub(super) graph: &'p Graph,
    pub(super) plan: &'p Plan<'p>,
    /// The option `additionalProperties`.
    documents_are_open: bool,
    /// By function, as are the next two: how often it is called.
    uses: Vec<usize>,
    effects: Vec<Effects>,
    /// Whether it can refuse the value itself for having another key.
    is_closed: Vec<bool>,
    /// The checks of the functions that lead back to themselves.
    recursive: FxHashSet<*const Check<'p>>,
    pub(super) shapes: RefCell<FxHashMap<FunctionId, Option<Rc<Shape<'p>>>>>,
}

impl<'p> Survey<'p> {
    pub fn new(graph: &'p Graph, plan: &'p Plan<'p>, documents_are_open: bool) -> Self {
        let (calls, count) = (plan.calls(), plan.functions.len());
        let mut uses = vec![0; count];
        calls.iter().flatten().for_each(|&called| uses[called] += 1);
        let in_place: Vec<_> = plan.functions.iter().map(|function| calls_in_place(&function.body)).collect();
        let is_closed = leading_to(&in_place, |index| refuses_keys(&plan.functions[index].body));
        let effects = vec![Effects::empty(); count];
        let mut recursive = FxHashSet::default();
        for (function, _) in plan.functions.iter().zip(cycles(&calls)).filter(|(_, cycle)| cycle.is_some()) {
            function.body.for_each_inline(&mut |check| recursive.extend([std::ptr::from_ref(check)]));
        }
        let shapes = RefCell::default();
        let mut survey =
            Self { graph, plan, documents_are_open, uses, effects, is_closed, recursive, shapes };

        let own: Vec<_> = plan.functions.iter().map(|function| survey.effects(&function.body)).collect();
        for effect in Effects::all().iter() {
            let reached = leading_to(&calls, |index| own[index].contains(effect));
            survey.effects.iter_mut().zip(reached).for_each(|(effects, has)| effects.set(effect, has));
        }
        survey
    }

    pub fn uses(&self, function: FunctionId) -> usize {
        self.uses[function.0]
    }

    pub fn is_recursive(&self, check: &'p Check<'p>) -> bool {
        self.recursive.contains(&std::ptr::from_ref(check))
    }

    pub fn effects(&self, check: &'p Check<'p>) -> Effects {
        let mut effects = Effects::empty();
        check.for_each_inline(&mut |check| {
            effects.extend(check.own_calls().iter().map(|function| self.effects[function.0]));
            effects.extend(check.revival.map(|_| Effects::REVIVES));
            if matches!(check.native.as_deref(), Some(NativeCheck::Map { .. } | NativeCheck::Set { .. })) {
                effects |= Effects::REBUILDS;
            }
            if let Some(object) = &check.object {
                effects.extend(self.drops_keys(check, object).then_some(Effects::STRIPS));
                let has_proto = self.plan.fields(object).any(|field| field.key == "__proto__");
                effects.extend(has_proto.then_some(Effects::DISTORTS));
            }
            if check.array.as_ref().is_some_and(|array| self.takes_missing_items(array)) {
                effects |= Effects::DISTORTS;
            }
        });
        effects
    }

    /// Whether a function's Zod schema refuses all that the function refuses, without a generated check.
    pub fn is_exact(&self, function: FunctionId) -> bool {
        let mut is_exact = true;
        self.plan[function].body.for_each_inline(&mut |check| is_exact &= self.says_all_of(check));
        is_exact
    }

    fn says_all_of(&self, check: &'p Check<'p>) -> bool {
        let native = match check.native.as_deref() {
            Some(NativeCheck::Url { text: Some(text), .. }) => {
                text.pattern.is_none() && text.length == Default::default()
            }
            Some(NativeCheck::BigInt { values, rules, .. }) => values.is_none() && rules.is_none(),
            _ => true,
        };
        let values = check.values.as_ref().is_none_or(|values| {
            values.iter().all(|value| is_scalar(value)) && check.refined_types().is_empty()
        });
        let array = check.array.as_deref().is_none_or(|array| {
            (array.contains.is_none() && array.rest.is_some() == array.other_items().is_some())
                && (!array.unique || self.keeps_items(array))
                && !self.takes_missing_items(array)
        });
        let parts = check.parts.iter().all(|part| match part {
            Part::Call(_) => true,
            Part::Union(union) => !union.has_discriminator || self.tag(union).is_some(),
            Part::Not(_) | Part::If { .. } => false,
        });
        let steps = self.steps(check);
        let intersection = steps.len() < 2
            || self.extension(check, &steps).is_some()
            || !(self.effects(check).intersects(Effects::REVIVES | Effects::REBUILDS)
                || refuses_keys(check)
                || calls_in_place(check).into_iter().any(|index| self.is_closed[index]));
        let object = check.object.as_deref().is_none_or(|object| self.says_all_of_object(object));
        native && values && array && object && parts && intersection
    }

    /// Zod reads a key such as `constructor` from the prototype, so a shape cannot hold one.
    pub(super) fn says_all_of_object(&self, object: &Object) -> bool {
        object.has_only_fields_and_rest()
            && !self.plan.fields(object).any(|field| is_inherited(field.key))
            && (object.rest.as_ref().is_none_or(|rest| rest.check.is_any())
                || self.plan.other_keys(object).is_some())
    }

    /// Whether the items of the output equal those of the input.
    pub fn keeps_items(&self, array: &'p Array<'p>) -> bool {
        let mut items = array.prefix.iter().chain(array.rest.iter().map(|rest| &rest.check));
        items.all(|item| !self.effects(item).intersects(Effects::CHANGES))
    }

    /// A tuple with a rest does not count its items: it parses a missing one as `undefined`.
    fn takes_missing_items(&self, array: &Array) -> bool {
        array.length.max.is_none_or(|max| max > array.prefix.len() as u64)
            && array
                .prefix
                .iter()
                .take(array.length.min as usize)
                .any(|item| self.stated_types(item).is_all())
    }

    /// Whether the declared type of an object has no index signature, and nothing else is said of its other keys.
    pub(super) fn drops_keys(&self, check: &Check, object: &Object) -> bool {
        let Some(schema) = check.schema.map(|id| &self.graph[id]) else { return false };
        (schema.origin.is_some() || !self.documents_are_open)
            && schema.object.as_ref().is_some_and(|rules| {
                rules.additional.or(rules.unevaluated).is_none() && !rules.properties.is_empty()
            })
            && self.says_all_of_object(object)
    }

    pub fn other_keys(&self, check: &Check, object: &'p Object<'p>) -> OtherKeys<'p> {
        match self.plan.other_keys(object) {
            Some(rest) if rest.is_never() => OtherKeys::Refused,
            Some(rest) => OtherKeys::Checked(rest),
            None if self.drops_keys(check, object) => OtherKeys::Dropped,
            None => OtherKeys::Kept,
        }
    }

    /// The object of a function that becomes a bare `ZodObject`, for values of the types `within`.
    pub fn plain_object(&self, function: FunctionId, within: Types) -> Option<&'p Object<'p>> {
        let check = &self.plan[function].body;
        let is_alone = check.parts.is_empty() && !check.nullable;
        self.own_object(check, within).filter(|_| is_alone && self.is_exact(function))
    }

    pub(super) fn own_object(&self, check: &'p Check<'p>, within: Types) -> Option<&'p Object<'p>> {
        let is_only_object =
            check.types & within == Types::OBJECT && check.values.is_none() && !check.takes_date;
        let object = check.object.as_deref().filter(|_| is_only_object)?;
        (!matches!(self.other_keys(check, object), OtherKeys::Checked(_))).then_some(object)
    }

    /// The schemas whose intersection a check is.
    pub fn steps(&self, check: &'p Check<'p>) -> Vec<Step<'p>> {
        let mut steps = Vec::from_iter(self.needs_own_step(check).then_some(Step::Own));
        let mut may_lose_keys = false;
        for part in &check.parts {
            match part {
                Part::Call(function) => steps.push(Step::Call(*function)),
                Part::Union(union) => {
                    // In `{ a } | { a, b }` the first branch would win, and drop `b`.
                    let shared = Branch::shared_kinds(&union.branches.iter().collect::<Vec<_>>());
                    may_lose_keys |= !union.exclusive
                        && (shared.contains(Types::ARRAY)
                            || shared.contains(Types::OBJECT) && self.tag(union).is_none());
                    steps.push(Step::Union(union));
                }
                Part::If { .. } => may_lose_keys = true,
                Part::Not(_) => {}
            }
        }
        if may_lose_keys && self.effects(check) & (Effects::STRIPS | Effects::REBUILDS) == Effects::STRIPS {
            steps.push(Step::KeepKeys);
        }
        steps
    }

    /// False if the parts of a check say all that its own rules say.
    fn needs_own_step(&self, check: &'p Check<'p>) -> bool {
        if !check.has_own_rules() {
            return false;
        }
        let says_more = |union: Option<&'p Union<'p>>| {
            let only_requires_tag = |object: &Object| {
                matches!(&object.fields[..], [field] if field.check.is_any()
                    && union.and_then(|union| self.tag(union)).is_some_and(|tag| tag.key == field.key))
                    && object.rest.is_none()
            };
            check.values.is_some()
                || check.takes_date
                || !(check.refined_types() - Types::OBJECT).is_empty()
                || !check.object.as_deref().is_none_or(only_requires_tag)
        };
        !check.parts.iter().any(|part| match part {
            Part::Call(function) => {
                check.types.contains(self.stated_types(&self.plan[*function].body)) && !says_more(None)
            }
            Part::Union(union) => {
                union.branches.iter().all(|branch| check.types.contains(self.stated_types(&branch.check)))
                    && !says_more(Some(union))
            }
            Part::Not(_) | Part::If { .. } => false,
        })
    }

    /// The types that a check, or the one that it calls, admits by its own `type`.
    fn stated_types(&self, check: &Check) -> Types {
        let check = check.as_call().map_or(check, |function| &self.plan[function].body);
        match (&check.native, check.nullable) {
            (Some(_), _) => Types::all(),
            (None, true) => check.own_types() | Types::NULL,
            (None, false) => check.own_types(),
        }
    }
}

/// The types that can pass a check together with its parts. Integers and fractions count as one.
pub fn admitted_types(check: &Check) -> Types {
    let types = check.domain.as_ref().map_or(Types::all(), |domain| domain.all_types());
    if types.intersects(Types::NUMBER) { types | Types::NUMBER } else { types }
}

pub(super) fn refuses_keys(check: &Check) -> bool {
    check.object.as_ref().and_then(|object| object.rest.as_ref()).is_some_and(|rest| rest.check.is_never())
}

/// The indexes of the functions whose schemas are applied to the very value of a check.
fn calls_in_place(check: &Check) -> Vec<usize> {
    let calls = |part: &Part| match part {
        Part::Call(function) => vec![function.0],
        Part::Union(union) => {
            union.branches.iter().flat_map(|branch| calls_in_place(&branch.check)).collect()
        }
        Part::Not(_) | Part::If { .. } => Vec::new(),
    };
    check.parts.iter().flat_map(calls).collect()
}

//! The plan of a validator: the checks on a value, divided into the functions that the generated code will have.
//!
//! TypeScript narrows a value after a test, and then refuses a later test that seems impossible to it. So any further
//! schema for the same value is a call, whose parameter is `unknown` again.

use std::ops::Index;
use std::rc::Rc;

use serde_json::Value;

use super::runtime::StringFormat;
use crate::emit::names::is_inherited;
use crate::schema::analysis::{Case, Domain, Tag, shared_types};
use crate::schema::pattern::Pattern;
use crate::schema::{NumberRules, SchemaId, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

/// The functions of one file. Calls that stay on one value form no cycle.
#[derive(Default)]
pub struct Plan<'g> {
    pub functions: Vec<Function<'g>>,
}

pub struct Function<'g> {
    /// What it checks, in PascalCase. Not unique.
    pub name: String,
    /// The name that its source gives the type, for messages. `name` may be made up.
    pub label: Option<String>,
    /// Set if it checks all of one schema, and not a part of it.
    pub schema: Option<SchemaId>,
    pub body: Check<'g>,
}

impl<'g> Index<FunctionId> for Plan<'g> {
    type Output = Function<'g>;

    fn index(&self, id: FunctionId) -> &Function<'g> {
        &self.functions[id.0]
    }
}

impl<'g> Plan<'g> {
    /// All the fields of an object, those in further functions included.
    pub fn fields<'p>(&'p self, object: &'p Object<'g>) -> impl Iterator<Item = &'p Field<'g>> {
        let further = object.more_fields.iter().filter_map(|&id| self[id].body.object.as_deref());
        std::iter::once(object).chain(further).flat_map(|object| &object.fields)
    }

    /// The check of an object's other keys, if there is one and a library can apply it to all but the fields. It
    /// cannot if a field has a name such as `constructor`, which libraries read from the prototype.
    pub fn other_keys<'p>(&self, object: &'p Object<'g>) -> Option<&'p Check<'g>> {
        let rest = object.rest.as_ref().filter(|rest| !rest.check.is_any())?;
        let [cover] = &rest.covers[..] else { return None };
        let keys = self.fields(object).map(|field| field.key);
        let has_inherited = cover.keys.iter().any(|key| is_inherited(key));
        (!has_inherited && cover.patterns.is_empty() && keys.eq(cover.keys.iter().copied()))
            .then_some(&rest.check)
    }

    /// For each function, those that it calls.
    pub fn calls(&self) -> Vec<Vec<usize>> {
        let calls = |function: &Function| {
            let mut calls = Vec::new();
            function.body.for_each_inline(&mut |check| calls.extend(check.own_calls().iter().map(|id| id.0)));
            calls
        };
        self.functions.iter().map(calls).collect()
    }
}

/// A value passes if it is `null` and the check is `nullable`, or if it meets every other field.
#[derive(Default)]
pub struct Check<'g> {
    /// The schema that it was made from, for its notes and its origin.
    pub schema: Option<SchemaId>,
    pub nullable: bool,
    /// With `values`, the types among them.
    pub types: Types,
    /// Whether a `Date` passes as well as the `types`.
    pub takes_date: bool,
    /// Set for a value that is not JSON. The `types` are then empty, and no other field has rules.
    pub native: Option<Box<NativeCheck<'g>>>,
    pub revival: Option<Revival>,
    /// Not empty, and without repeats.
    pub values: Option<Vec<&'g Value>>,
    pub string: Option<Box<Text>>,
    pub number: Option<&'g NumberRules>,
    pub array: Option<Box<Array<'g>>>,
    pub object: Option<Box<Object<'g>>>,
    pub parts: Vec<Part<'g>>,
    /// All that its schema admits, where `types` and `values` alone do not tell. Only messages use it.
    pub domain: Option<Rc<Domain<'g>>>,
}

/// With `takes_json`, what the value can be revived from passes too.
pub enum NativeCheck<'g> {
    Url {
        takes_json: bool,
        text: Option<Text>,
    },
    BigInt {
        takes_json: bool,
        values: Option<&'g [Value]>,
        rules: Option<&'g NumberRules>,
    },
    /// An instance of the global class with this name.
    Instance(&'g str),
    Map {
        key: Check<'g>,
        value: Check<'g>,
    },
    Set {
        item: Check<'g>,
    },
}

impl<'g> NativeCheck<'g> {
    /// The name of its type.
    pub fn name(&self) -> &'g str {
        match self {
            Self::Url { .. } => "URL",
            Self::BigInt { .. } => "bigint",
            Self::Instance(class) => class,
            Self::Map { .. } => "Map",
            Self::Set { .. } => "Set",
        }
    }

    fn contents(&self) -> Vec<&Check<'g>> {
        match self {
            Self::Map { key, value } => vec![key, value],
            Self::Set { item } => vec![item],
            Self::Url { .. } | Self::BigInt { .. } | Self::Instance(_) => Vec::new(),
        }
    }
}

/// What a copy makes of a string or a number.
#[derive(Clone, Copy, PartialEq)]
pub enum Revival {
    Date,
    /// A `Date`, from a `date` without a time.
    Day,
    Url,
    BigInt,
}

impl Revival {
    /// The run-time function that does it.
    pub fn helper(self) -> &'static str {
        match self {
            Self::Date => "reviveDate",
            Self::Day => "reviveDay",
            Self::Url => "reviveUrl",
            Self::BigInt => "reviveBigInt",
        }
    }
}

pub struct Text {
    pub length: Bounds,
    pub pattern: Option<Pattern>,
    pub format: Option<StringFormat>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Bounds {
    pub min: u64,
    pub max: Option<u64>,
}

#[derive(Default)]
pub struct Array<'g> {
    pub length: Bounds,
    pub unique: bool,
    pub prefix: Vec<Check<'g>>,
    pub rest: Option<Rest<'g>>,
    pub contains: Option<(FunctionId, Bounds)>,
}

#[derive(Default)]
pub struct Object<'g> {
    pub size: Bounds,
    pub fields: Vec<Field<'g>>,
    /// Functions that hold nothing but further fields of a large object.
    pub more_fields: Vec<FunctionId>,
    pub patterns: Vec<(Pattern, Check<'g>)>,
    pub rest: Option<Rest<'g>>,
    pub names: Option<FunctionId>,
    /// If the first key is present, the second must be.
    pub dependent_keys: Vec<(&'g str, &'g str)>,
    pub dependent_checks: Vec<(&'g str, FunctionId)>,
    /// Whether `removeAdditional` drops the keys that it does not declare.
    pub strips: bool,
}

impl<'g> Array<'g> {
    /// The check of the items after the prefix, if one applies to all of them.
    pub fn other_items(&self) -> Option<&Check<'g>> {
        let rest = self.rest.as_ref()?;
        let [cover] = &rest.covers[..] else { return None };
        (cover.prefix == self.prefix.len() && cover.matching.is_none()).then_some(&rest.check)
    }
}

impl Object<'_> {
    pub fn has_only_fields_and_rest(&self) -> bool {
        (self.size == Bounds::default() && self.patterns.is_empty() && self.names.is_none())
            && (self.dependent_keys.is_empty() && self.dependent_checks.is_empty())
    }
}

pub struct Field<'g> {
    pub key: &'g str,
    pub required: bool,
    pub check: Check<'g>,
}

/// What the keys or items must meet that none of `covers` covers.
pub struct Rest<'g> {
    pub covers: Vec<Cover<'g>>,
    pub check: Check<'g>,
}

/// Keys or items that are checked elsewhere, provided that all of `when` holds for their owner.
#[derive(Default)]
pub struct Cover<'g> {
    pub when: Vec<Guard<'g>>,
    pub everything: bool,
    pub keys: Vec<&'g str>,
    pub patterns: Vec<Pattern>,
    pub prefix: usize,
    pub matching: Option<FunctionId>,
}

#[derive(Clone, Copy)]
pub enum Guard<'g> {
    Passes(FunctionId),
    Fails(FunctionId),
    Has(&'g str),
}

/// A further demand on the same value.
pub enum Part<'g> {
    Call(FunctionId),
    Not(FunctionId),
    If { when: FunctionId, then: Option<FunctionId>, otherwise: Option<FunctionId> },
    Union(Union<'g>),
}

pub struct Union<'g> {
    /// Whether passing two branches is a fault.
    pub exclusive: bool,
    pub has_discriminator: bool,
    /// Whether a branch takes a value that is not JSON.
    pub has_natives: bool,
    /// What tells apart the branches that take objects.
    pub tag: Option<Tag<'g>>,
    pub branches: Vec<Branch<'g>>,
}

pub struct Branch<'g> {
    /// A call, or a check that is [flat](Check::is_flat).
    pub check: Check<'g>,
    /// The types that can pass. A `Date` or a `URL` counts as a string and an object, and a `bigint` as all.
    pub types: Types,
    /// `None` if it is made of several schemas, or takes a value that is not JSON. It then has no tag.
    pub schema: Option<SchemaId>,
}

impl<'g> Union<'g> {
    pub fn branches_of(&self, case: &Case) -> Vec<&Branch<'g>> {
        case.branches.iter().map(|&index| &self.branches[index]).collect()
    }
}

impl Branch<'_> {
    /// Its types as `typeof` tells them apart, so with integers and fractions as one.
    pub fn kinds(&self) -> Types {
        if self.types.intersects(Types::NUMBER) { self.types | Types::NUMBER } else { self.types }
    }

    /// The kinds that more than one of `branches` takes.
    pub fn shared_kinds(branches: &[&Self]) -> Types {
        shared_types(branches.iter().map(|branch| branch.kinds()))
    }
}

impl<'g> Check<'g> {
    pub fn never() -> Self {
        Self { types: Types::empty(), ..Self::default() }
    }

    pub fn call(function: FunctionId) -> Self {
        Self { parts: vec![Part::Call(function)], ..Self::default() }
    }

    pub fn is_never(&self) -> bool {
        self.types.is_empty() && !self.nullable && !self.takes_date && self.native.is_none()
    }

    pub fn is_any(&self) -> bool {
        self.parts.is_empty() && !self.has_own_rules()
    }

    /// Whether no code is needed for it, though it may still declare keys.
    pub fn is_vacuous(&self) -> bool {
        let is_free = |rest: &Option<Rest>| rest.as_ref().is_none_or(|rest| rest.check.is_vacuous());
        let array = self.array.as_ref().is_none_or(|array| {
            (array.length == Bounds::default() && !array.unique && array.contains.is_none())
                && (array.prefix.iter().all(Self::is_vacuous) && is_free(&array.rest))
        });
        let object = self.object.as_ref().is_none_or(|object| {
            (object.size == Bounds::default() && object.names.is_none() && object.more_fields.is_empty())
                && (object.dependent_keys.is_empty() && object.dependent_checks.is_empty())
                && object.fields.iter().all(|field| !field.required && field.check.is_vacuous())
                && (object.patterns.iter().all(|(_, check)| check.is_vacuous()) && is_free(&object.rest))
        });
        let scalars = self.values.is_none() && self.string.is_none() && self.number.is_none();
        self.types.is_all() && self.parts.is_empty() && scalars && array && object
    }

    /// Whether anything but the `parts` can refuse a value.
    pub fn has_own_rules(&self) -> bool {
        !self.types.is_all() || self.values.is_some() || !self.refined_types().is_empty()
    }

    /// The types that pass its own test of type.
    pub fn own_types(&self) -> Types {
        if self.takes_date { self.types | Types::STRING | Types::OBJECT } else { self.types }
    }

    /// The types for which there are further rules.
    pub fn refined_types(&self) -> Types {
        let refined = [
            (self.string.is_some(), Types::STRING),
            (self.number.is_some(), Types::NUMBER),
            (self.array.is_some(), Types::ARRAY),
            (self.object.is_some(), Types::OBJECT),
        ];
        refined.into_iter().filter(|(has_rules, _)| *has_rules).map(|(_, types)| types).collect()
    }

    /// Whether one expression decides it, without calls.
    pub fn is_flat(&self) -> bool {
        let has_contents = self.native.as_ref().is_some_and(|native| !native.contents().is_empty());
        self.parts.is_empty() && self.array.is_none() && self.object.is_none() && !has_contents
    }

    /// The function, if this check does nothing but call it.
    pub fn as_call(&self) -> Option<FunctionId> {
        match self.parts[..] {
            [Part::Call(function)] if !self.nullable && !self.has_own_rules() => Some(function),
            _ => None,
        }
    }

    /// Visits this check and all that are written within the same function.
    pub fn for_each_inline<'c>(&'c self, visit: &mut impl FnMut(&'c Self)) {
        visit(self);
        let mut each = |check: &'c Self| check.for_each_inline(visit);
        self.native.iter().flat_map(|native| native.contents()).for_each(&mut each);
        if let Some(array) = &self.array {
            array.prefix.iter().for_each(&mut each);
            array.rest.iter().for_each(|rest| each(&rest.check));
        }
        if let Some(object) = &self.object {
            object.fields.iter().for_each(|field| each(&field.check));
            object.patterns.iter().for_each(|(_, check)| each(check));
            object.rest.iter().for_each(|rest| each(&rest.check));
        }
        for part in &self.parts {
            if let Part::Union(union) = part {
                union.branches.iter().for_each(|branch| each(&branch.check));
            }
        }
    }

    /// The functions that it calls itself, without those of the checks within it.
    pub fn own_calls(&self) -> Vec<FunctionId> {
        let mut calls = Vec::new();
        for part in &self.parts {
            match *part {
                Part::Call(function) | Part::Not(function) => calls.push(function),
                Part::If { when, then, otherwise } => {
                    calls.extend([Some(when), then, otherwise].iter().flatten())
                }
                Part::Union(_) => {}
            }
        }
        if let Some(object) = &self.object {
            calls.extend(object.more_fields.iter().chain(&object.names));
            calls.extend(object.dependent_checks.iter().map(|(_, function)| function));
        }
        calls.extend(self.array.iter().flat_map(|array| array.contains).map(|(function, _)| function));
        let items = self.array.iter().flat_map(|array| &array.rest);
        let rests = items.chain(self.object.iter().flat_map(|object| &object.rest));
        for cover in rests.flat_map(|rest| &rest.covers) {
            calls.extend(cover.matching);
            calls.extend(cover.when.iter().filter_map(|guard| match guard {
                Guard::Passes(function) | Guard::Fails(function) => Some(function),
                Guard::Has(_) => None,
            }));
        }
        calls
    }
}

/// Whether `===` can compare with it.
pub fn is_scalar(value: &Value) -> bool {
    !value.is_array() && !value.is_object()
}

/// A text that equal values share, but for the order of an object's keys.
pub fn identity(value: &Value) -> String {
    value.as_f64().map_or_else(|| value.to_string(), |number| (number + 0.0).to_string())
}

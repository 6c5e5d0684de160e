//! Which JSON types and which single values a schema leaves possible, without looking inside them.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::schema::{Graph, Schema, SchemaId, Types};

/// Below this many references, anything is taken to be possible.
const MAX_DEPTH: usize = 200;

/// One of the conditions that a value meets at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Is(SchemaId),
    Not(SchemaId),
    /// The value is a tag by which the discriminator of `union` names `branch`.
    Tag {
        union: SchemaId,
        branch: SchemaId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal<'g> {
    Boolean(bool),
    /// The bits of an `f64`, so that it can be hashed.
    Number(u64),
    String(Cow<'g, str>),
    /// An array or an object.
    Nested(&'g Value),
}

impl<'g> Literal<'g> {
    /// `None` for `null`, which is a type of its own.
    pub fn of(value: &'g Value) -> Option<Self> {
        Some(match value {
            Value::Null => return None,
            Value::Bool(flag) => Self::Boolean(*flag),
            // Adding zero turns -0 into 0.
            Value::Number(number) => Self::Number((number.as_f64()? + 0.0).to_bits()),
            Value::String(text) => Self::String(Cow::Borrowed(text)),
            Value::Array(_) | Value::Object(_) => Self::Nested(value),
        })
    }

    fn types(&self) -> Types {
        match self {
            Self::Boolean(_) => Types::BOOLEAN,
            Self::Number(bits) if f64::from_bits(*bits).fract() == 0.0 => Types::INTEGER,
            Self::Number(_) => Types::FRACTION,
            Self::String(_) => Types::STRING,
            Self::Nested(value) => Types::of(value),
        }
    }
}

/// The values of `types` but for the `excluded` ones, and the `values`. The default is everything.
#[derive(Clone, Debug, Default)]
pub struct Domain<'g> {
    pub types: Types,
    pub values: Vec<Literal<'g>>,
    excluded: Vec<Literal<'g>>,
}

impl<'g> Domain<'g> {
    pub fn of_types(types: Types) -> Self {
        Self { types, ..Self::default() }
    }

    /// What a schema's own `type`, `enum` and `const` allow.
    pub fn stated_by(schema: &'g Schema) -> Self {
        let Some(values) = &schema.values else { return Self::of_types(schema.types) };
        let null = if values.iter().any(Value::is_null) { Types::NULL } else { Types::empty() };
        let values =
            values.iter().filter_map(Literal::of).filter(|value| schema.types.contains(value.types()));
        Self { types: schema.types & null, values: values.collect(), excluded: Vec::new() }
    }

    /// What a schema's own `type`, `enum` and `const` refuse.
    pub fn refused_by(schema: &'g Schema) -> Self {
        let Self { types, values, .. } = Self::stated_by(schema);
        let mut refused = Self::of_types(!types);
        if values.iter().any(|value| matches!(value, Literal::Boolean(_))) {
            refused.types -= Types::BOOLEAN;
            refused.values.extend(
                [true, false].map(Literal::Boolean).into_iter().filter(|flag| !values.contains(flag)),
            );
        }
        refused.excluded = values;
        refused
    }

    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.values.is_empty()
    }

    /// The types of which some value is possible.
    pub fn kinds(&self) -> Types {
        self.values.iter().fold(self.types, |types, value| types | value.types())
    }

    pub fn admits(&self, value: &Literal) -> bool {
        self.types.contains(value.types()) && !self.excluded.contains(value) || self.values.contains(value)
    }

    /// Whether every value of `other` is one of these.
    pub fn covers(&self, other: &Self) -> bool {
        self.types.contains(other.types) && self.admitted(&other.values).count() == other.values.len()
    }

    /// Those of `values` that are possible, in linear time however long the lists are.
    fn admitted<'v>(&'v self, values: &'v [Literal<'g>]) -> impl Iterator<Item = &'v Literal<'g>> {
        let is_long = values.len() > 8 && self.values.len() > 8;
        let own: Option<FxHashSet<_>> = is_long.then(|| self.values.iter().collect());
        values.iter().filter(move |value| match &own {
            Some(own) => {
                own.contains(value) || self.types.contains(value.types()) && !self.excluded.contains(value)
            }
            None => self.admits(value),
        })
    }

    pub fn intersect(&mut self, other: &Self) {
        let whole =
            Self { types: self.types, values: Vec::new(), excluded: std::mem::take(&mut self.excluded) };
        let values = other.admitted(&self.values).chain(whole.admitted(&other.values)).cloned().collect();
        *self = Self { types: self.types & other.types, values, excluded: whole.excluded };
        if !self.types.is_empty() {
            self.excluded.extend_from_slice(&other.excluded);
        }
    }
}

/// The domain of each term, worked out once. It may hold values that the term refuses, never the reverse.
pub struct Domains<'g> {
    graph: &'g Graph,
    known: FxHashMap<Term, Rc<Domain<'g>>>,
    everything: Rc<Domain<'g>>,
    depth: usize,
}

impl<'g> Domains<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { graph, known: FxHashMap::default(), everything: Rc::default(), depth: 0 }
    }

    pub fn of(&mut self, term: Term) -> Rc<Domain<'g>> {
        if let Some(known) = self.known.get(&term) {
            return Rc::clone(known);
        }
        if self.depth == MAX_DEPTH {
            return Rc::clone(&self.everything);
        }
        // What a cycle finds.
        self.known.insert(term, Rc::clone(&self.everything));
        self.depth += 1;
        let domain = Rc::new(match term {
            Term::Is(id) => self.accepted(&self.graph[id]),
            Term::Not(id) => self.refused(&self.graph[self.graph.unalias(id)]),
            Term::Tag { union, branch } => self.tags(union, branch),
        });
        self.depth -= 1;
        self.known.insert(term, Rc::clone(&domain));
        domain
    }

    pub fn of_all(&mut self, terms: &[Term]) -> Domain<'g> {
        let mut domain = Domain::default();
        terms.iter().for_each(|&term| domain.intersect(&self.of(term)));
        domain
    }

    fn accepted(&mut self, schema: &'g Schema) -> Domain<'g> {
        let mut domain = Domain::stated_by(schema);
        let parts = schema.reference.iter().chain(&schema.all_of).map(|&id| Term::Is(id));
        parts.chain(schema.not.map(Term::Not)).for_each(|term| domain.intersect(&self.of(term)));
        for branches in [&schema.any_of, &schema.one_of].into_iter().filter(|branches| !branches.is_empty()) {
            let (mut either, mut seen) = (Domain::of_types(Types::empty()), FxHashSet::default());
            for &branch in branches {
                let branch = self.of(Term::Is(branch));
                either.types |= branch.types;
                either
                    .values
                    .extend(branch.values.iter().filter(|&value| seen.insert(value.clone())).cloned());
            }
            domain.intersect(&either);
        }
        if schema.nullable {
            domain.types |= Types::NULL;
        }
        domain
    }

    fn refused(&mut self, schema: &'g Schema) -> Domain<'g> {
        if states_domain_only(schema) && !schema.nullable {
            Domain::refused_by(schema)
        } else {
            Domain::default()
        }
    }

    fn tags(&self, union: SchemaId, branch: SchemaId) -> Domain<'g> {
        let graph = self.graph;
        let mapping = graph[union].discriminator.iter().flat_map(|discriminator| &discriminator.mapping);
        let mapped = mapping.filter(|(_, target)| graph.unalias(*target) == graph.unalias(branch));
        let mut values: Vec<_> = mapped.map(|(tag, _)| Literal::String(Cow::Borrowed(tag))).collect();
        if values.is_empty() {
            values
                .extend(graph[branch].reference.and_then(|id| graph.definition_key(id)).map(Literal::String));
        }
        let types = if values.is_empty() { Types::all() } else { Types::empty() };
        Domain { types, values, excluded: Vec::new() }
    }
}

/// Whether a schema has no rule but `type`, `enum` and `const`.
fn states_domain_only(schema: &Schema) -> bool {
    !combines(schema)
        && schema.format.is_none()
        && schema.number.is_none()
        && schema.string.is_none()
        && schema.array.is_none()
        && schema.object.is_none()
}

/// Whether a schema applies other schemas to the very same value.
pub fn combines(schema: &Schema) -> bool {
    schema.reference.is_some()
        || !(schema.all_of.is_empty() && schema.any_of.is_empty() && schema.one_of.is_empty())
        || schema.not.is_some()
        || schema.condition.is_some()
}

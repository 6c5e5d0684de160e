//! Turns schemas into a [`Plan`], with one function for each large or shared schema and each way it is used.

mod collections;
mod combinators;
mod dates;
mod natives;
mod unevaluated;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::check::{Bounds, Check, Function, FunctionId, Part, Plan, Revival, Text, identity};
use super::runtime::StringFormat;
use crate::diagnostic::Result;
use crate::emit::names::pascal_case;
use crate::schema::analysis::{Analysis, Term};
use crate::schema::pattern::Pattern;
use crate::schema::{Graph, Schema, SchemaId, Types};

/// The most fields or parts in one function. TypeScript refuses to analyse much longer ones (error TS2563).
const FUNCTION_SIZE: usize = 100;
/// How many arrays and maps deep a check may be written in its owner's function.
const INLINE_LEVELS: usize = 2;
const NAME_BYTES: usize = 48;
/// Schemas that apply each other to one value need a function for each way into their cycle.
const MAX_CYCLE_FUNCTIONS: usize = 20_000;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub formats: bool,
    pub dates: bool,
    pub natives: bool,
    pub remove_additional: bool,
}

impl Settings {
    /// Whether the strings of a schema become `Date`s.
    pub fn is_date(self, schema: &Schema) -> bool {
        (self.dates || self.natives && schema.origin.is_some())
            && schema.stands_for_date()
            && schema.types.contains(Types::STRING)
            && schema.values.is_none()
    }

    /// Whether a schema's `type` takes a string and would refuse a `Date`.
    fn is_plain_string(self, schema: &Schema) -> bool {
        schema.types.contains(Types::STRING)
            && !schema.types.is_all()
            && schema.values.is_none()
            && !self.is_date(schema)
    }
}

/// Which data a function is for. The two differ only under `dates` and `natives`.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// Values that can be revived may still be in their JSON form.
    Input,
    /// The data already has its TypeScript type.
    Typed,
}

/// How one schema is read. A flag is set only where it makes a difference, so that functions are shared.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Mode {
    /// A value that can be revived must have been: a date must be a `Date`.
    revived: bool,
    /// A closed object may hold other keys, which the copy drops.
    lenient: bool,
    /// It stands in an `if`, which declares keys for the copy but changes nothing in it.
    only_declares: bool,
}

/// All that decides the body of a function. Equal variants share one.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    schema: SchemaId,
    mode: Mode,
    /// The schemas on a cycle with this one that are being applied to the same value already.
    assumed: Vec<SchemaId>,
    peers: Vec<SchemaId>,
}

/// Where a schema is met.
#[derive(Clone, Default)]
struct Site {
    /// What a function made here would be called.
    name: String,
    mode: Mode,
    /// The schemas that are being applied to this value, outermost first.
    applying: Vec<SchemaId>,
    /// See [`dates`].
    peers: Vec<SchemaId>,
    level: usize,
}

impl Site {
    /// The site of a property, an item or a key.
    fn inside(&self, word: &str) -> Self {
        Self { name: self.name_of(word), mode: self.mode, level: self.level + 1, ..Self::default() }
    }

    /// The site of a further schema for the same value.
    fn beside(&self, word: &str) -> Self {
        Self { name: self.name_of(word), ..self.clone() }
    }

    /// The site of a schema that only tests a value, as `if`, `not` and `contains` do. It is applied as written, since
    /// allowing extra keys there would change the outcome.
    fn for_test(self) -> Self {
        Self { mode: Mode::default(), ..self }
    }

    fn name_of(&self, word: &str) -> String {
        let word = pascal_case(word);
        if self.name.len() + word.len() <= NAME_BYTES {
            format!("{}{word}", self.name)
        } else {
            shorten(word)
        }
    }
}

fn shorten(mut name: String) -> String {
    name.truncate(name.floor_char_boundary(NAME_BYTES));
    name
}

pub struct Lowering<'g> {
    graph: &'g Graph,
    analysis: Analysis<'g>,
    settings: Settings,
    plan: Plan<'g>,
    known: FxHashMap<Variant, FunctionId>,
    waiting: Vec<(FunctionId, Variant)>,
    names: FxHashMap<SchemaId, String>,
    cycle_functions: usize,
    /// By schema, as are the next two: the cycle that it is on among the schemas of one value.
    cycles: Vec<Option<usize>>,
    reaches_revival: Vec<bool>,
    reaches_closed: Vec<bool>,
}

impl<'g> Lowering<'g> {
    pub fn new(graph: &'g Graph, settings: Settings) -> Self {
        let reaching = |is_wanted: bool, is_goal: &dyn Fn(&Schema) -> bool| match is_wanted {
            true => graph.leading_to(|id| is_goal(&graph[id])),
            false => vec![false; graph.size()],
        };
        let is_closed = |schema: &Schema| {
            let mut rests = schema.object.iter().flat_map(|object| [object.additional, object.unevaluated]);
            rests.any(|rest| rest.is_some_and(|rest| graph[graph.unalias(rest)].is_never()))
        };
        Self {
            graph,
            analysis: Analysis::new(graph),
            settings,
            plan: Plan::default(),
            known: FxHashMap::default(),
            waiting: Vec::new(),
            names: FxHashMap::default(),
            cycle_functions: 0,
            cycles: graph.cycles_in_place(),
            reaches_revival: reaching(settings.dates || settings.natives, &|schema| {
                settings.is_date(schema) || settings.natives && natives::is_revivable(schema)
            }),
            reaches_closed: reaching(settings.remove_additional, &is_closed),
        }
    }

    /// Names the functions of a schema. A second name for the same schema is ignored.
    pub fn name(&mut self, schema: SchemaId, name: &str) {
        self.names.entry(self.graph.unalias(schema)).or_insert_with(|| pascal_case(name));
    }

    /// The function for a schema, and all that it calls. `name` is for one that has none of its own.
    pub fn function(&mut self, schema: SchemaId, name: &str, stage: Stage) -> Result<FunctionId> {
        let mode = Mode { revived: stage == Stage::Typed, lenient: true, only_declares: false };
        let site = Site { name: pascal_case(name), mode, ..Site::default() };
        let root = self.function_for(schema, &site);
        let mut next = 0;
        while let Some((id, Variant { schema, mode, assumed, peers })) = self.waiting.get(next).cloned() {
            self.cycle_functions += usize::from(!assumed.is_empty());
            if self.cycle_functions > MAX_CYCLE_FUNCTIONS {
                let message = "too many schemas here apply each other to the same value, in a cycle";
                return Err(self.graph.error(schema, &[], message).help("remove a `$ref` that leads back"));
            }
            let site = Site { name: self.plan[id].name.clone(), mode, applying: assumed, peers, level: 0 };
            self.plan.functions[id.0].body = self.body(schema, site)?;
            next += 1;
        }
        self.waiting.clear();
        Ok(root)
    }

    pub fn reaches_revival(&self, schema: SchemaId) -> bool {
        self.reaches_revival[schema.index()]
    }

    pub fn plan(&self) -> &Plan<'g> {
        &self.plan
    }

    /// The function for a schema. Its body is lowered later, so recursion stays within one document's nesting.
    fn function_for(&mut self, written: SchemaId, site: &Site) -> FunctionId {
        let schema = self.graph.unalias(written);
        let (index, cycle) = (schema.index(), self.cycles[schema.index()]);
        let mode = Mode {
            revived: site.mode.revived && self.reaches_revival[index],
            lenient: site.mode.lenient && self.reaches_closed[index],
            only_declares: site.mode.only_declares,
        };
        let on_cycle = |other: &SchemaId| cycle.is_some() && self.cycles[other.index()] == cycle;
        let as_base = self.base_entry(schema, site);
        let assumed = as_base
            .map_or_else(|| site.applying.iter().copied().filter(on_cycle).collect(), |child| vec![child]);
        let variant = Variant { schema, mode, assumed, peers: self.peers(written, site) };
        if let Some(&known) = self.known.get(&variant) {
            return known;
        }
        let mut name = self.own_name(schema, schema != written).unwrap_or_else(|| site.name.clone());
        if !variant.assumed.is_empty() {
            name.push_str(if as_base.is_some() { "Base" } else { "Proper" });
        }
        if mode.revived && !name.starts_with("Revived") {
            name.insert_str(0, "Revived");
        }
        let id = self.add(name, Check::default());
        self.plan.functions[id.0].label = self.label(schema);
        self.plan.functions[id.0].schema = variant.assumed.is_empty().then_some(schema);
        self.known.insert(variant.clone(), id);
        self.waiting.push((id, variant));
        id
    }

    fn label(&self, schema: SchemaId) -> Option<String> {
        match &self.graph[schema].origin {
            Some(origin) => origin.declaration.as_ref().map(ToString::to_string),
            None => self.own_name(schema, false).or_else(|| self.graph[schema].title().map(str::to_owned)),
        }
    }

    fn own_name(&self, schema: SchemaId, is_referred_to: bool) -> Option<String> {
        let stated = || {
            let hint = is_referred_to.then(|| self.graph.name_hint(schema));
            self.graph.definition_key(schema).or(hint).map(|text| shorten(pascal_case(&text)))
        };
        self.names.get(&schema).cloned().or_else(stated).filter(|name| !name.is_empty())
    }

    fn add(&mut self, name: String, body: Check<'g>) -> FunctionId {
        self.plan.functions.push(Function { name, label: None, schema: None, body });
        FunctionId(self.plan.functions.len() - 1)
    }

    /// The check of a property or an item: in place if it is small, else a call.
    fn nested(&mut self, id: SchemaId, site: Site) -> Result<Check<'g>> {
        let schema = &self.graph[id];
        let has_keys = schema.object.as_ref().is_some_and(|object| {
            !(object.properties.is_empty() && object.required.is_empty()) || object.unevaluated.is_some()
        });
        let has_unevaluated = schema.array.as_ref().is_some_and(|array| array.unevaluated.is_some());
        let is_collection =
            schema.object.is_some() || schema.array.is_some() || natives::has_contents(schema);
        let is_large = has_keys || has_unevaluated || is_collection && site.level > INLINE_LEVELS;
        if is_large || self.names.contains_key(&id) {
            return Ok(Check::call(self.function_for(id, &site)));
        }
        self.body(id, site)
    }

    fn body(&mut self, id: SchemaId, mut site: Site) -> Result<Check<'g>> {
        let schema = &self.graph[id];
        if let Some(check) = self.native(id, &site)? {
            return Ok(Check { schema: Some(id), ..check });
        }
        site.applying.push(id);
        let mut check = Check { types: schema.types, ..Check::default() };
        if let Some(values) = &schema.values {
            check = only_values(values.iter().filter(|value| schema.types.contains(Types::of(value))));
        }
        let own = self.with_parts(id, &site);
        // In `{type: string, oneOf: [a date, a date-time]}` the outer type must let the `Date` by.
        check.takes_date = self.settings.is_plain_string(schema)
            && own.peers.iter().any(|&peer| self.settings.is_date(&self.graph[peer]));
        let is_date = self.settings.is_date(schema);
        if is_date {
            let revival = if schema.format.as_deref() == Some("date") { Revival::Day } else { Revival::Date };
            check.revival = Some(revival).filter(|_| !site.mode.only_declares);
            check.types.set(Types::STRING, !site.mode.revived);
            check.takes_date = !check.types.is_all();
        }
        if check.types.contains(Types::STRING) {
            check.string = self.text(id, is_date)?;
        }
        check.number = schema.number.as_deref().filter(|_| check.types.intersects(Types::NUMBER));
        if let Some(rules) = schema.array.as_deref().filter(|_| check.types.contains(Types::ARRAY)) {
            check.array = self.array(id, rules, &own)?;
        }
        if let Some(rules) = schema.object.as_deref().filter(|_| check.types.contains(Types::OBJECT)) {
            check.object = Some(self.object(id, rules, &own)?);
        }
        if check.is_never() || !self.combine(id, &mut check, &site)? {
            check = Check::never();
        }
        while check.parts.len() > FUNCTION_SIZE {
            let parts = check.parts.split_off(check.parts.len() - FUNCTION_SIZE);
            let further = self.add(site.name_of("Rules"), Check { parts, ..Check::default() });
            check.parts.insert(0, Part::Call(further));
        }
        if schema.nullable && check.parts.is_empty() && check.values.is_none() {
            check.types |= Types::NULL;
        } else {
            check.nullable |= schema.nullable;
        }
        if check.nullable || !check.parts.is_empty() {
            check.domain = Some(self.analysis.domain(Term::Is(id)));
        }
        Ok(Check { schema: Some(id), ..check })
    }

    fn text(&self, id: SchemaId, is_date: bool) -> Result<Option<Box<Text>>> {
        let schema = &self.graph[id];
        let format = schema.format.as_deref().filter(|_| self.settings.formats || is_date);
        let mut text =
            Text { length: Bounds::default(), pattern: None, format: format.and_then(StringFormat::named) };
        if let Some(rules) = &schema.string {
            text.length = Bounds { min: rules.min_length, max: rules.max_length };
            text.pattern =
                rules.pattern.as_ref().map(|source| self.pattern(id, &["pattern"], source)).transpose()?;
        }
        let has_rules = text.length != Bounds::default() || text.pattern.is_some() || text.format.is_some();
        Ok(has_rules.then(|| Box::new(text)))
    }

    fn pattern(&self, id: SchemaId, keys: &[&str], source: &str) -> Result<Pattern> {
        Pattern::new(source).map_err(|cause| {
            self.graph.error(id, keys, format!("`{source}` is not an ECMAScript regular expression: {cause}"))
        })
    }
}

fn only_values<'g>(values: impl Iterator<Item = &'g Value>) -> Check<'g> {
    let mut seen = FxHashSet::default();
    let values: Vec<_> = values.filter(|value| seen.insert(identity(value))).collect();
    let types = values.iter().map(|value| Types::of(value)).collect();
    Check { types, values: Some(values).filter(|values| !values.is_empty()), ..Check::default() }
}

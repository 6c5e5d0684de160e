//! What one conversion carries in either style: the evaluator, the way to the current type, and the limits.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::Schema;

use crate::diagnostic::{Diagnostic, Location, Result};
use crate::typescript::error;
use crate::typescript::names::{Names, Symbol};
use crate::typescript::program::{Node, Program};
use crate::typescript::syntax::{MemberId, Name};
use crate::typescript::types::{Evaluator, Property, Type, TypeId};

/// The most subschemas that one conversion writes.
const MAX_SCHEMAS: usize = 1_000_000;
/// From this many subschemas on, a named type is no longer copied where the peer would copy it, unless it is tiny.
const CROWDED: usize = 50_000;
const MOST_WHEN_CROWDED: usize = 8;
/// How deep types may nest, through references too.
const MAX_DEPTH: usize = 10_000;
/// How often one generic type may nest in itself, with other arguments each time.
const MAX_REENTRIES: u32 = 200;
/// How many steps of a long chain are shown at each end.
const SHOWN_STEPS: usize = 3;

enum Step {
    Type(Symbol),
    Property(Name, Option<Node<MemberId>>),
}

pub struct Context<'p> {
    pub names: &'p Names<'p>,
    pub program: &'p Program<'p>,
    pub types: Evaluator<'p>,
    pub warnings: Vec<Diagnostic>,
    /// Where the first `Date` stands that was written as a string.
    pub first_date: Option<Location>,
    /// How many subschemas have been written.
    written: usize,
    /// Whether the type being written is that of an optional property, or one member of a union.
    pub is_avoidable: bool,
    ignores_errors: bool,
    /// What to tell the user about getting past an error.
    way_out: &'static str,
    trail: Vec<Step>,
    depth: usize,
    reentries: FxHashMap<Symbol, u32>,
    /// How many named types are being written.
    named: usize,
    /// The types that are being written in place, each with `named` as it was then.
    open: FxHashMap<TypeId, usize>,
    /// The types that were too large to write in place again.
    large: FxHashSet<TypeId>,
    /// Set once a limit is passed, which `ignoreErrors` does not forgive.
    is_runaway: bool,
}

/// A style of output, which keeps a [`Context`].
pub trait Walk<'p>: Sized {
    fn context(&mut self) -> &mut Context<'p>;

    /// Writes one subschema. An error gets its place and its chain here, or becomes a warning and `fallback`.
    fn attempt<T>(
        &mut self,
        fallback: impl FnOnce() -> T,
        write: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let context = self.context();
        context.written += 1;
        context.depth += 1;
        let outcome = match (context.written > MAX_SCHEMAS, context.depth > MAX_DEPTH) {
            (true, _) => Err(context.runaway(format!("the schema has more than {MAX_SCHEMAS} parts"))),
            (_, true) => Err(context.runaway(format!("types nest more than {MAX_DEPTH} levels deep"))),
            _ => stacker::maybe_grow(32 << 20, 128 << 20, || write(self)),
        };
        let context = self.context();
        context.depth -= 1;
        outcome.or_else(|error| context.forgive(error).map(|()| fallback()))
    }

    /// Runs `write` inside the named type `ty`.
    fn within_type<T>(&mut self, ty: TypeId, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let context = self.context();
        let Some(symbol) = context.symbol(ty) else { return write(self) };
        let entries = context.reentries.entry(symbol).or_default();
        *entries += 1;
        if *entries > MAX_REENTRIES && !context.names.is_library(symbol) {
            return Err(
                context.runaway(format!("the type `{}` expands without end", context.names.name(symbol)))
            );
        }
        context.trail.push(Step::Type(symbol));
        context.named += 1;
        let outcome = write(self).map_err(|error| self.context().explain(error));
        let context = self.context();
        context.named -= 1;
        context.trail.pop();
        context.reentries.entry(symbol).and_modify(|entries| *entries -= 1);
        outcome
    }

    /// Writes `ty` in place. If that takes more than `most` subschemas it counts as large, and should get a
    /// definition from then on, or repeating it could make the output grow exponentially.
    fn openly(
        &mut self,
        ty: TypeId,
        most: Option<usize>,
        write: impl FnOnce(&mut Self) -> Result<Schema>,
    ) -> Result<Schema> {
        let context = self.context();
        let (before, earlier) = (context.written, context.open.insert(ty, context.named));
        let outcome = write(self);
        let context = self.context();
        match earlier {
            Some(named) => context.open.insert(ty, named),
            None => context.open.remove(&ty),
        };
        let schema = outcome?;
        let most = most.map(|most| if context.is_crowded() { MOST_WHEN_CROWDED } else { most });
        if most.is_some_and(|most| context.written - before > most && count_parts(&schema) > most) {
            context.large.insert(ty);
        }
        Ok(schema)
    }

    fn avoidably<T>(&mut self, is_avoidable: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.context().is_avoidable, is_avoidable);
        let written = write(self);
        self.context().is_avoidable = before;
        written
    }

    fn within_property<T>(
        &mut self,
        property: &Property,
        write: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.context().trail.push(Step::Property(property.name.clone(), property.members.first().copied()));
        let outcome = write(self).map_err(|error| self.context().explain(error));
        self.context().trail.pop();
        outcome
    }
}

/// How many objects a schema holds, leaving out what it only refers to.
fn count_parts(schema: &Schema) -> usize {
    fn count(value: &Value) -> usize {
        match value {
            Value::Object(members) => count_parts(members),
            Value::Array(items) => items.iter().map(count).sum(),
            _ => 0,
        }
    }
    1 + schema.values().map(count).sum::<usize>()
}

impl<'p> Context<'p> {
    pub fn new(names: &'p Names<'p>, checks_null: bool, ignores_errors: bool, way_out: &'static str) -> Self {
        Self {
            names,
            program: names.program(),
            types: Evaluator::new(names, checks_null),
            warnings: Vec::new(),
            first_date: None,
            written: 0,
            ignores_errors,
            way_out,
            trail: Vec::new(),
            depth: 0,
            reentries: FxHashMap::default(),
            named: 0,
            open: FxHashMap::default(),
            large: FxHashSet::default(),
            is_avoidable: false,
            is_runaway: false,
        }
    }

    /// The declaration that `ty` refers to by name.
    pub fn symbol(&self, ty: TypeId) -> Option<Symbol> {
        match *self.types.get(ty) {
            Type::Alias { symbol, .. }
            | Type::Enum(symbol)
            | Type::Instance { symbol, .. }
            | Type::EnumMember { symbol, .. } => Some(symbol),
            _ => None,
        }
    }

    /// Whether `ty` is being written in place.
    pub fn is_open(&self, ty: TypeId) -> bool {
        self.open.contains_key(&ty)
    }

    /// Whether `ty` needs a definition because it is part of itself. A cycle is cut at a type that has a name, if
    /// there is one on it.
    pub fn recurs(&self, ty: TypeId) -> bool {
        self.open.get(&ty).is_some_and(|&named| named == self.named || self.symbol(ty).is_some())
    }

    /// Whether so much has been written that nothing more should be repeated.
    pub fn is_crowded(&self) -> bool {
        self.written > CROWDED
    }

    pub fn is_large(&self, ty: TypeId) -> bool {
        self.large.contains(&ty)
    }

    /// Whether `ty` is the standard library's type of that name.
    pub fn is_library(&self, ty: TypeId, name: &str) -> bool {
        self.symbol(ty).is_some_and(|symbol| self.names.is_library(symbol) && self.names.name(symbol) == name)
    }

    pub fn inexpressible(&mut self, ty: TypeId) -> Diagnostic {
        error(format!("the type `{}` has no form in JSON", self.types.display(ty)))
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        let warning = warning.into_warning();
        if !self.warnings.iter().any(|known| known.message == warning.message && known.place == warning.place)
        {
            self.warnings.push(warning);
        }
    }

    pub fn note_date(&mut self) {
        if self.first_date.is_none() {
            self.first_date = self.location();
        }
    }

    fn runaway(&mut self, message: String) -> Diagnostic {
        self.is_runaway = true;
        error(message)
    }

    fn forgive(&mut self, error: Diagnostic) -> Result<()> {
        let error = self.explain(error);
        if !self.ignores_errors || self.is_runaway {
            return Err(error);
        }
        self.warn(error);
        Ok(())
    }

    /// Adds what the error lacks: a line, the chain that led there, and a way out.
    pub fn explain(&self, mut error: Diagnostic) -> Diagnostic {
        if error.label.is_some() || self.names.check().is_err() {
            return error;
        }
        if let Some(location) = self.location() {
            error = error.or_at(|| location);
        }
        if let Some(chain) = self.chain() {
            error = error.label(format!("reached through {chain}"));
        }
        if error.help.is_none() { error.help(self.way_out) } else { error }
    }

    /// The last step that the user wrote.
    fn location(&self) -> Option<Location> {
        let places = self.trail.iter().rev().filter_map(|step| match *step {
            Step::Type(symbol) => {
                self.names.declarations(symbol).first().map(|&it| (it.file, self.program.get(it).name_span))
            }
            Step::Property(_, member) => member.map(|it| (it.file, self.program.get(it).span)),
        });
        places
            .into_iter()
            .find(|&(file, _)| !self.program.is_library(file))
            .map(|(file, span)| self.program.locate(file, span))
    }

    /// `Order.buyer → User.home`
    fn chain(&self) -> Option<String> {
        let mut links: Vec<String> = Vec::new();
        for step in &self.trail {
            match (step, links.last_mut()) {
                (&Step::Type(symbol), _) if self.names.is_library(symbol) => {}
                (&Step::Type(symbol), last) => {
                    let name = self.names.qualified_name(symbol);
                    if last.is_none_or(|last| *last != name) {
                        links.push(name);
                    }
                }
                (Step::Property(name, _), Some(last)) => last.extend([".", name]),
                (Step::Property(name, _), None) => links.push(name.to_string()),
            }
        }
        if links.len() > 2 * SHOWN_STEPS + 1 {
            links.splice(SHOWN_STEPS..links.len() - SHOWN_STEPS, ["…".to_owned()]);
        }
        (!links.is_empty()).then(|| links.join(" → "))
    }
}

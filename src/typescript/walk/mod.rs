//! Goes through evaluated types on the way to a schema.
//!
//! The lowering and the two styles of JSON share what is here: what a type is to JSON, what its JSDoc says, the
//! path to the current type for messages, and the limits that end a type that expands for ever.

mod aliases;
mod annotations;
mod checked;
mod classic_tags;
mod decorators;
mod docs;
mod forms;
mod functions;
mod idle_tags;
mod jsdoc;
mod keywords;
mod preset_tags;
mod properties;
mod size;
mod unions;
mod zod;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::aliases::SHORT_CHAIN;
pub use self::annotations::{Annotations, Vocabulary, is_whole_schema, merge, only_describes};
pub use self::checked::{Checked, Layout};
pub use self::classic_tags::{is_classic_keyword, is_type_tag};
pub use self::docs::{Docs, Tag, mentions};
pub use self::forms::{Form, date_refused};
pub use self::functions::{Call, function_refused};
pub use self::unions::javascript_order;
use super::constraints::Interpreter;
use super::error;
use super::names::{Lookups, Names, Symbol};
use super::program::{FileId, Node, Program};
use super::resolve::is_in_node_modules;
use super::settings::JsDoc;
use super::syntax::{MemberId, Name, Span};
use super::types::{Evaluator, Property, Side, Type, TypeId};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::schema::Site;

/// The most subschemas that one conversion writes.
const MAX_SCHEMAS: usize = 500_000;
/// From this many subschemas on, a named type is no longer copied where typescript-json-schema would copy it, unless it is tiny.
const LARGE_OUTPUT: usize = 50_000;
const MAX_COPIED_IN_LARGE_OUTPUT: usize = 8;
/// How deep types may nest, through references too.
const MAX_DEPTH: usize = 10_000;
/// How often one generic type may nest in itself, with other arguments each time.
const MAX_REENTRIES: u32 = 200;
/// After this many errors a conversion stops looking for more.
const MAX_FAULTS: usize = 100;
/// How many steps of a long chain are shown at each end.
const SHOWN_STEPS: usize = 3;

/// What was made from some types, and the lookups that it depends on.
pub struct Evaluated<T> {
    pub content: T,
    pub warnings: Vec<Diagnostic>,
    pub lookups: Lookups,
}

enum Step {
    Type(Symbol),
    Property(Name, Option<Node<MemberId>>),
}

pub struct Walker<'p> {
    pub names: &'p Names<'p>,
    pub program: &'p Program<'p>,
    pub types: Evaluator<'p>,
    pub vocabulary: Vocabulary<'p>,
    interpreter: Interpreter<'p>,
    /// The type that stands for each side of a Zod constant, wherever another schema mentions that constant.
    schema_names: FxHashMap<(Symbol, Side), TypeId>,
    checks_null: bool,
    annotated: FxHashMap<Symbol, Rc<Annotations<'p>>>,
    /// What [`Self::mapped_union`] has answered.
    mapped_unions: FxHashMap<TypeId, Option<TypeId>>,
    warnings: Vec<Diagnostic>,
    /// The errors so far. The walk goes on past each, so that one run reports them all.
    faults: Vec<Diagnostic>,
    /// The message and the place of each warning so far.
    reported: FxHashSet<(String, Place)>,
    /// Whether a warning has said that an older Zod counts the length of a string in another way.
    has_warned_of_lengths: bool,
    /// How many subschemas have been written.
    written: usize,
    shares: size::Shares,
    /// Whether the type being written is that of an optional property, or one member of a union.
    is_optional: bool,
    trail: Vec<Step>,
    depth: usize,
    reentries: FxHashMap<Symbol, u32>,
    /// How many named types are being written.
    named: usize,
    /// The types that are being written in place, each with `named` as it was then.
    open: FxHashMap<TypeId, usize>,
    /// The types that were too large to write in place again.
    large: FxHashSet<TypeId>,
    /// Set once a limit is passed, which `ignoreErrors` does not turn into a warning.
    has_passed_limit: bool,
}

/// What makes schemas from types, with a [`Walker`].
pub trait Walk<'p>: Sized {
    fn walker(&mut self) -> &mut Walker<'p>;

    /// Writes one subschema. An error gets its place and its chain here, is recorded, and gives `fallback`.
    fn attempt<T>(
        &mut self,
        fallback: impl FnOnce() -> T,
        write: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let walker = self.walker();
        walker.written += 1;
        walker.depth += 1;
        let outcome = match (walker.written > MAX_SCHEMAS, walker.depth > MAX_DEPTH) {
            (true, _) => Err(walker.limit_passed(format!("the schema has more than {MAX_SCHEMAS} parts"))),
            (_, true) => Err(walker.limit_passed(format!("types nest more than {MAX_DEPTH} levels deep"))),
            _ => stacker::maybe_grow(32 << 20, 128 << 20, || write(self)),
        };
        self.walker().depth -= 1;
        self.recovering(fallback, |_| outcome)
    }

    /// As [`Self::attempt`], for a step around a subschema, such as its property. It counts towards no limit.
    fn recovering<T>(
        &mut self,
        fallback: impl FnOnce() -> T,
        write: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        write(self).or_else(|error| self.walker().recover(error).map(|()| fallback()))
    }

    /// Runs `write` inside the named type `ty`.
    fn within_type<T>(&mut self, ty: TypeId, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let walker = self.walker();
        let Some(symbol) = walker.symbol(ty) else { return write(self) };
        let entries = walker.reentries.entry(symbol).or_default();
        *entries += 1;
        if *entries > MAX_REENTRIES && !walker.names.is_library(symbol) {
            return Err(
                walker.limit_passed(format!("the type `{}` expands without end", walker.names.name(symbol)))
            );
        }
        walker.trail.push(Step::Type(symbol));
        walker.named += 1;
        let mark = walker.shares.begin(symbol, walker.written);
        let outcome = write(self).map_err(|error| self.walker().explain(error));
        let walker = self.walker();
        walker.shares.end(symbol, mark, walker.written);
        walker.named -= 1;
        walker.trail.pop();
        walker.reentries.entry(symbol).and_modify(|entries| *entries -= 1);
        outcome
    }

    /// Writes `ty` in place. If that takes more than `most` subschemas it counts as large, and should get a
    /// definition from then on, or repeating it could make the output grow exponentially.
    fn write_in_place<T>(
        &mut self,
        ty: TypeId,
        most: Option<usize>,
        size: impl FnOnce(&Self, &T) -> usize,
        write: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let walker = self.walker();
        let (before, earlier) = (walker.written, walker.open.insert(ty, walker.named));
        let outcome = write(self);
        let walker = self.walker();
        match earlier {
            Some(named) => walker.open.insert(ty, named),
            None => walker.open.remove(&ty),
        };
        let schema = outcome?;
        let most = most.map(|most| if walker.is_output_large() { MAX_COPIED_IN_LARGE_OUTPUT } else { most });
        let written = walker.written - before;
        if most.is_some_and(|most| written > most && size(self, &schema) > most) {
            self.walker().large.insert(ty);
        }
        Ok(schema)
    }

    /// Runs `write` for a value that may be left out or has an alternative, or for one that has to be there.
    fn with_optional<T>(&mut self, is_optional: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.walker().is_optional, is_optional);
        let written = write(self);
        self.walker().is_optional = before;
        written
    }

    fn within_property<T>(
        &mut self,
        property: &Property,
        write: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.walker().trail.push(Step::Property(property.name.clone(), property.members.first().copied()));
        let outcome = write(self).map_err(|error| self.walker().explain(error));
        self.walker().trail.pop();
        outcome
    }
}

impl<'p> Walker<'p> {
    pub fn new(names: &'p Names<'p>, checks_null: bool, vocabulary: Vocabulary<'p>) -> Self {
        Self {
            names,
            program: names.program(),
            types: Evaluator::new(names, checks_null),
            interpreter: Interpreter::new(names),
            schema_names: FxHashMap::default(),
            warnings: Vec::new(),
            faults: Vec::new(),
            reported: FxHashSet::default(),
            has_warned_of_lengths: false,
            written: 0,
            shares: Default::default(),
            vocabulary,
            checks_null,
            annotated: FxHashMap::default(),
            mapped_unions: FxHashMap::default(),
            trail: Vec::new(),
            depth: 0,
            reentries: FxHashMap::default(),
            named: 0,
            open: FxHashMap::default(),
            large: FxHashSet::default(),
            is_optional: false,
            has_passed_limit: false,
        }
    }

    /// Ends the walk that had this `outcome`.
    pub fn finish<T>(mut self, outcome: Result<T>) -> Result<Evaluated<T>> {
        // A broken file is the cause of whatever else went wrong.
        self.names.check()?;
        if let Err(error) = &outcome {
            self.add_fault(error.clone());
        }
        self.warn_if_huge();
        Diagnostic::join(self.faults).map_or(Ok(()), Err)?;
        Ok(Evaluated { content: outcome?, warnings: self.warnings, lookups: self.names.lookups() })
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
    pub fn is_output_large(&self) -> bool {
        self.written > LARGE_OUTPUT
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
        if self.reported.insert((warning.message.clone(), warning.place.clone())) {
            self.warnings.push(warning.into_warning());
        }
    }

    /// Records an error that the walk can go on from. It is handed back if there is no use in going on.
    pub fn record(&mut self, error: Diagnostic) -> Result<()> {
        self.has_passed_limit |= self.types.has_passed_limit() || self.faults.len() + 1 >= MAX_FAULTS;
        if self.has_passed_limit || self.names.check().is_err() {
            return Err(error);
        }
        self.add_fault(error);
        Ok(())
    }

    /// One fault is often reached in several ways.
    fn add_fault(&mut self, error: Diagnostic) {
        if self.faults.iter().all(|known| known.message != error.message || known.place != error.place) {
            self.faults.push(error);
        }
    }

    fn limit_passed(&mut self, message: String) -> Diagnostic {
        self.has_passed_limit = true;
        error(message)
    }

    fn recover(&mut self, error: Diagnostic) -> Result<()> {
        let error = self.explain(error);
        if !self.program.settings.ignores_errors() || self.has_passed_limit {
            return self.record(error);
        }
        self.warn(error);
        Ok(())
    }

    /// Adds what the error lacks: a line, the chain that led there, and a way out.
    pub fn explain(&self, mut error: Diagnostic) -> Diagnostic {
        if error.label.is_some() || self.names.check().is_err() {
            return error;
        }
        if let Some(site) = self.site() {
            error = error.or_at(|| site.locate());
        }
        if let Some(chain) = self.chain() {
            error = error.label(format!("reached through {chain}"));
        }
        if error.help.is_some() {
            return error;
        }
        let help = self.way_out(error.path().is_some_and(is_in_node_modules));
        error.help(help)
    }

    /// How to get past a type that cannot be converted, with the tags that these settings read.
    fn way_out(&self, is_installed: bool) -> String {
        let (stating, hiding) = match self.vocabulary.preset.map(|preset| preset.js_doc) {
            None => (Some("`@TJS-type`"), "`@ignore`"),
            Some(JsDoc::Extended) => (Some("`@asType`"), "`@hidden`"),
            Some(JsDoc::Basic | JsDoc::None) => (None, "`@hidden`"),
        };
        // Tags can only go into the user's own files.
        let is_own = |member: &Node<MemberId>| {
            !self.program.is_library(member.file) && !is_in_node_modules(self.program.path(member.file))
        };
        let property = self.trail.iter().rev().find_map(|step| match step {
            Step::Property(name, member) => member.filter(is_own).map(|_| name),
            Step::Type(_) => None,
        });
        match (stating, property, is_installed) {
            (Some(stating), Some(_), false) => {
                format!("give it a schema with {stating}, or leave the property out with {hiding}")
            }
            (Some(stating), Some(name), true) => {
                format!("give your property `{name}` a schema with {stating}, or leave it out with {hiding}")
            }
            (None, Some(name), _) => format!("leave your property `{name}` out with {hiding}"),
            (Some(stating), None, false) => format!("give the type a schema with {stating}"),
            (_, None, _) => {
                "set `ignoreErrors` in `schemaSettings`, so that this part takes any value".to_owned()
            }
        }
    }

    /// The last step that the user wrote.
    pub fn site(&self) -> Option<Site> {
        self.trail.iter().rev().find_map(|step| match *step {
            Step::Type(symbol) => self.symbol_site(symbol),
            Step::Property(_, member) => self.member_site(member?),
        })
    }

    /// None in the standard library.
    pub fn symbol_site(&self, symbol: Symbol) -> Option<Site> {
        let first =
            *self.names.declarations(symbol).first().filter(|it| !self.program.is_library(it.file))?;
        Some(self.site_at(first.file, self.program.get(first).name_span))
    }

    /// None in the standard library.
    pub fn member_site(&self, member: Node<MemberId>) -> Option<Site> {
        (!self.program.is_library(member.file))
            .then(|| self.site_at(member.file, self.program.get(member).span))
    }

    pub fn site_at(&self, file: FileId, span: Span) -> Site {
        Site { text: self.program.file(file).text.clone(), span: span.range() }
    }

    /// `User.home`: the innermost of the user's types, and the properties that lead on from it.
    pub fn current_name(&self) -> Option<String> {
        let is_own = |&symbol: &Symbol| {
            let file = self.names.declarations(symbol)[0].file;
            !self.program.is_library(file) && !is_in_node_modules(self.program.path(file))
        };
        self.links(is_own).pop()
    }

    /// `Order.buyer → User.home`
    fn chain(&self) -> Option<String> {
        let mut links = self.links(|&symbol| !self.names.is_library(symbol));
        if links.len() > 2 * SHOWN_STEPS + 1 {
            links.splice(SHOWN_STEPS..links.len() - SHOWN_STEPS, ["…".to_owned()]);
        }
        (!links.is_empty()).then(|| links.join(" → "))
    }

    /// Each type on the path that `is_shown`, with the properties that follow it.
    fn links(&self, is_shown: impl Fn(&Symbol) -> bool) -> Vec<String> {
        let mut links: Vec<String> = Vec::new();
        for step in &self.trail {
            match (step, links.last_mut()) {
                (Step::Type(symbol), _) if !is_shown(symbol) => {}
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
        links
    }
}

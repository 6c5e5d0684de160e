//! Name resolution for one conversion. Every answer is recorded, so that staleness is judged by declaration.
//!
//! The record is whole as long as callers look only at declarations that they got from [`Names`].

mod answers;
mod expression;
mod faults;
mod globals;
mod ignored;
mod lookups;
mod modules;
mod own_outputs;
mod rivals;
mod roots;
mod scopes;

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
pub use lookups::Lookups;
use lookups::{Anchor, Log, Query};
use rustc_hash::FxBuildHasher;
pub use scopes::Meaning;
use scopes::{Declarations, Miss, Missing, Scopes};

use super::program::{FileId, Node, Program};
use super::syntax::{Body, DeclarationId, DeclarationKind, ExpressionId, Name, ScopeId, SignatureId, Span};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Digest;
use crate::typescript::error;

/// Tables start with room for this many, which spares most conversions their growing.
const USUAL_QUERIES: usize = 28;

/// The merged declarations that a name has under one meaning. Equal declarations give equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

/// A type, a function or a Zod schema that a config names.
#[derive(Clone)]
pub struct Root {
    pub symbol: Symbol,
    /// `Value` for a function or a constant.
    pub meaning: Meaning,
    /// The file that exports it, and the name that it has there.
    pub export: Option<(FileId, Name)>,
}

#[derive(Clone)]
enum Answer {
    Nothing,
    Miss(Box<Miss>),
    Symbol(Symbol),
    Symbols(Rc<[(Name, Symbol)]>),
    Root(Box<Root>),
}

impl Answer {
    fn symbol(self) -> Option<Symbol> {
        if let Self::Symbol(symbol) = self { Some(symbol) } else { None }
    }

    fn symbols(self) -> Vec<(Name, Symbol)> {
        if let Self::Symbols(symbols) = self { symbols.to_vec() } else { Vec::new() }
    }
}

pub struct Names<'p> {
    scopes: Scopes<'p>,
    symbols: RefCell<IndexSet<Rc<[Node<DeclarationId>]>, FxBuildHasher>>,
    answers: RefCell<IndexMap<Query, Answer, FxBuildHasher>>,
    log: RefCell<Log>,
    /// False once something was looked at that no query led to.
    is_whole: Cell<bool>,
}

impl Program<'_> {
    /// Asks a conversion's queries again. If each has the answer that it had, the conversion would give the same
    /// result, and this gives the user's declarations that it reached, as (file, name).
    pub fn confirm(&self, lookups: &Lookups) -> Option<Vec<(&Path, String)>> {
        let mut names = Names::new(self);
        names.scopes.may_read_distant = lookups.needs_distant;
        for query in &lookups.queries {
            names.answer(query).filter(|_| lookups.needs_distant || !names.scopes.needs_distant.get())?;
        }
        let log = names.log.borrow();
        let holds = names.check().is_ok() && log.digest() == lookups.answers;
        holds.then(|| self.describe(log.anchors.iter().copied()))
    }

    /// What [`Self::confirm`] would give, for lookups that this program has just made.
    pub fn reached_by(&self, lookups: &Lookups) -> Vec<(&Path, String)> {
        self.describe(lookups.reached.iter().copied())
    }

    fn describe(&self, reached: impl Iterator<Item = Node<DeclarationId>>) -> Vec<(&Path, String)> {
        let is_listed = |it: &Node<DeclarationId>| {
            let is_member = matches!(self.get(*it).kind, DeclarationKind::EnumMember { .. });
            !self.is_library(it.file)
                && !self.is_expression(it.file)
                && it.id != DeclarationId::FILE
                && !is_member
        };
        reached
            .filter(is_listed)
            .map(|it| (self.path(it.file), self.file(it.file).qualified_name(it.id)))
            .collect()
    }
}

impl<'p> Names<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let mut log = Log::with_capacity(USUAL_QUERIES);
        // A tsconfig can change this while the config stays the same.
        log.say((program.checks_null, program.has_exact_optionals));
        Self {
            scopes: Scopes::new(program),
            symbols: IndexSet::with_capacity_and_hasher(USUAL_QUERIES, FxBuildHasher).into(),
            answers: IndexMap::with_capacity_and_hasher(USUAL_QUERIES, FxBuildHasher).into(),
            log: log.into(),
            is_whole: true.into(),
        }
    }

    pub fn program(&self) -> &'p Program<'p> {
        self.scopes.program
    }

    pub fn lookups(&self) -> Lookups {
        let log = self.log.borrow();
        Lookups {
            queries: self.answers.borrow().keys().cloned().collect(),
            // No replay gives the default digest.
            answers: if self.is_whole.get() { log.digest() } else { Digest::default() },
            needs_distant: self.scopes.needs_distant.get(),
            reached: log.anchors.iter().copied().collect(),
        }
    }

    /// Fails if an answer depended on a file that could not be read or parsed.
    pub fn check(&self) -> Result<()> {
        self.scopes.fault.borrow().clone().map_or(Ok(()), Err)
    }

    /// The names and declarations of what the inputs export, and with `unexported` of all that they declare.
    /// This is not recorded: it decides which targets there are, not what they hold.
    pub fn list(&self, unexported: bool) -> Vec<(Name, Declarations)> {
        let entries = self.scopes.without_own_outputs(|scopes| scopes.list(unexported));
        entries.into_iter().map(|entry| (entry.name, entry.declarations)).collect()
    }

    /// Fails if an `export *` leads nowhere, so that [`Self::list`] lacks what it stands for.
    pub fn check_stars(&self) -> Result<()> {
        let explain =
            |(miss, scope): (Box<Miss>, _)| self.scopes.explain(&miss, scope, Span::default(), Meaning::Type);
        self.scopes.without_own_outputs(Scopes::broken_star).map(explain).map_or(Ok(()), Err)
    }

    pub fn root(&self, name: &str) -> Result<Root> {
        if let Answer::Root(root) = self.ask(Query::Root(name.into())) {
            return Ok(*root);
        }
        Err(self.missing_root(name))
    }

    /// Why `name` is no symbol.
    pub fn missing_root(&self, name: &str) -> Diagnostic {
        let known = self.list(true);
        if let Err(fault) = self.check() {
            return fault;
        }
        if let Some((miss, scope)) = self.scopes.broken_export(name) {
            return self.scopes.explain(&miss, scope, Span::default(), Meaning::Type);
        }
        let error = error(match expression::is_expression(name) {
            true => format!("`{name}` is neither a type of the inputs nor a valid type expression"),
            false => format!("the inputs have no type `{name}`"),
        });
        let error = match self.program().inputs() {
            &[input] => error.in_file(self.program().path(input)),
            _ => error,
        };
        error.suggest(name, known.iter().map(|(name, _)| name.as_str()))
    }

    /// Resolves `A.B.C` as written at `span`. `meaning` is that of the last name.
    pub fn resolve(
        &self,
        scope: Node<ScopeId>,
        path: &[Name],
        meaning: Meaning,
        span: Span,
    ) -> Result<Symbol> {
        let known = self.log.borrow().anchor_in_scope(scope);
        let anchor =
            known.or_else(|| Some(self.anchor(scope.with(*self.program().get(scope).declarations.first()?))));
        let dotted = if let [name] = path { name.clone() } else { path.join(".").into() };
        let answer =
            anchor.map_or(Answer::Nothing, |anchor| self.ask(Query::Entity(anchor, dotted, meaning)));
        self.required(answer, || path.join("."), scope, span, meaning)
    }

    /// Resolves `import("specifier").A.B`. An empty path gives the module, or what it assigns to `export =`.
    /// An empty specifier is `file` itself.
    pub fn import(
        &self,
        file: FileId,
        specifier: &str,
        path: &[Name],
        meaning: Meaning,
        span: Span,
    ) -> Result<Symbol> {
        let anchor = self.anchor_in_file(file);
        let mut answer = self.ask(Query::Import(anchor, Box::new((specifier.into(), path.into())), meaning));
        if matches!(&answer, Answer::Miss(miss) if self.scopes.is_silenced(miss, (file, span))) {
            self.ask(Query::Silenced(anchor));
            answer = self.ask(Query::Global(ignored::UNRESOLVED.into(), meaning));
        }
        self.required(
            answer,
            || format!("import(\"{specifier}\")"),
            Node { file, id: ScopeId::FILE },
            span,
            meaning,
        )
    }

    pub fn global(&self, name: &str, meaning: Meaning) -> Option<Symbol> {
        self.ask(Query::Global(name.into(), meaning)).symbol()
    }

    /// What a module, a namespace or an enum exports as `name`.
    pub fn member(&self, container: Symbol, name: &str, meaning: Meaning) -> Option<Symbol> {
        self.ask(Query::Member(self.anchor_of(container)?, name.into(), meaning)).symbol()
    }

    /// All that a module, a namespace or an enum exports, in source order.
    pub fn members(&self, container: Symbol, meaning: Meaning) -> Vec<(Name, Symbol)> {
        self.anchor_of(container)
            .map_or_else(Vec::new, |anchor| self.ask(Query::Members(anchor, meaning)).symbols())
    }

    /// The symbol that `declaration` is part of: the type of a class that was found as a value, say.
    pub fn symbol_of(&self, declaration: Node<DeclarationId>, meaning: Meaning) -> Symbol {
        let merged = self
            .is_named(declaration)
            .then(|| self.ask(Query::Merged(self.anchor(declaration), meaning)).symbol());
        merged.flatten().unwrap_or_else(|| self.intern(&[declaration]))
    }

    /// Never empty. The standard library's come first, then the others in source order.
    pub fn declarations(&self, symbol: Symbol) -> Rc<[Node<DeclarationId>]> {
        self.symbols.borrow()[symbol.0 as usize].clone()
    }

    fn first(&self, symbol: Symbol) -> Node<DeclarationId> {
        self.symbols.borrow()[symbol.0 as usize][0]
    }

    pub fn name(&self, symbol: Symbol) -> &'p str {
        &self.program().get(self.first(symbol)).name
    }

    /// `Namespace.Name`, or `Enum.Member`.
    pub fn qualified_name(&self, symbol: Symbol) -> String {
        let first = self.first(symbol);
        self.program().file(first.file).qualified_name(first.id)
    }

    pub fn is_library(&self, symbol: Symbol) -> bool {
        self.program().is_library(self.first(symbol).file)
    }

    /// What a function without a written return type returns, if it has a body.
    pub fn returned(&self, signature: Node<SignatureId>) -> Option<&'p Body> {
        self.program().get(signature).returns.is_none().then(|| self.body(signature))?
    }

    /// The one expression that a function returns, if it does nothing else but declare things.
    pub fn plain_body(&self, signature: Node<SignatureId>) -> Option<ExpressionId> {
        self.body(signature).filter(|body| body.is_plain)?.values.first().copied()
    }

    fn body(&self, signature: Node<SignatureId>) -> Option<&'p Body> {
        let written = self.program().get(signature);
        let body = written.body.as_ref()?;
        self.ask(Query::Bodies(self.anchor(signature.with(written.owner))));
        Some(body)
    }

    /// Whether `file` changes the contents of the object or the array that it calls `name`.
    pub fn is_changed_in(&self, file: FileId, name: &Name) -> bool {
        self.ask(Query::Changes(self.anchor_in_file(file), name.clone()));
        self.program().file(file).changes(name)
    }

    /// The file of a symbol's first declaration, and the offset at which the token before it ends.
    pub fn position(&self, symbol: Symbol) -> (&'p Path, u32) {
        self.anchor_of(symbol).map(|anchor| self.ask(Query::Position(anchor)));
        self.position_of(self.first(symbol))
    }

    /// Whether the variable `declaration` has been given its value when the code at `span`, in the same scope, runs.
    /// A function or a class that is declared further down may be called at any time.
    pub fn is_initialized_at(&self, declaration: Node<DeclarationId>, span: Span) -> bool {
        let program = self.program();
        let neighbours = &program.get(declaration.with(program.get(declaration).scope)).declarations;
        let user = neighbours.iter().map(|&id| declaration.with(id)).find(|&it| {
            program.get(it).span.range().contains(&span.range().start)
                && self.log.borrow().anchor(it).is_some()
        });
        let Some(user) = user else { return false };
        if matches!(program.get(user).kind, DeclarationKind::Function(_) | DeclarationKind::Class(_)) {
            return false;
        }
        self.ask(Query::Precedes(self.anchor(declaration), self.anchor(user)));
        self.precedes(declaration, user)
    }

    fn precedes(&self, one: Node<DeclarationId>, other: Node<DeclarationId>) -> bool {
        self.program().get(one).span.end <= self.program().get(other).span.start
    }

    fn position_of(&self, declaration: Node<DeclarationId>) -> (&'p Path, u32) {
        (self.program().path(declaration.file), self.program().get(declaration).full_start)
    }

    /// False for a class expression, which is a part of the declaration that it stands in.
    fn is_named(&self, declaration: Node<DeclarationId>) -> bool {
        let summary = self.program().summary(declaration.file);
        let node = &summary[declaration.id];
        self.scopes.body(declaration).is_some()
            || summary.locals(node.scope, &node.name).contains(&declaration.id)
    }

    fn anchor_of(&self, symbol: Symbol) -> Option<Anchor> {
        Some(self.first(symbol)).filter(|&first| self.is_named(first)).map(|first| self.anchor(first))
    }

    fn anchor(&self, declaration: Node<DeclarationId>) -> Anchor {
        let mut log = self.log.borrow_mut();
        log.anchor(declaration).unwrap_or_else(|| {
            self.is_whole.set(false);
            log.say_declaration(self.program(), declaration)
        })
    }

    fn anchor_in_file(&self, file: FileId) -> Anchor {
        let known = self.log.borrow().anchor_in_file(file);
        known.unwrap_or_else(|| self.anchor(Node { file, id: DeclarationId::FILE }))
    }

    fn intern(&self, declarations: &[Node<DeclarationId>]) -> Symbol {
        let mut symbols = self.symbols.borrow_mut();
        let index =
            symbols.get_index_of(declarations).unwrap_or_else(|| symbols.insert_full(declarations.into()).0);
        Symbol(index as u32)
    }

    fn required(
        &self,
        answer: Answer,
        written: impl FnOnce() -> String,
        scope: Node<ScopeId>,
        span: Span,
        meaning: Meaning,
    ) -> Result<Symbol> {
        let miss = match answer {
            Answer::Symbol(symbol) => return Ok(symbol),
            Answer::Miss(miss) => *miss,
            _ => Miss { place: None, missing: Missing::Name(written().into()) },
        };
        Err(self.scopes.explain(&miss, scope, span, meaning))
    }
}

//! The compiler's rules for what a name means in a scope, and for which declarations merge.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::typescript::program::{FileId, Globals, Imports, Node, Program};
use crate::typescript::syntax::{DeclarationId, DeclarationKind, Name, ScopeId, ScopeKind, Span, Summary};

/// The longest chain of re-exports and import aliases.
pub const MAX_LINKS: u32 = 2_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Meaning {
    /// Aliases, interfaces, classes, enums and enum members.
    Type,
    /// Variables, functions, classes, enums, enum members, and namespaces or modules that hold a value.
    Value,
    /// Namespaces, modules and enums.
    Namespace,
}

pub type Declarations = Vec<Node<DeclarationId>>;

/// No declarations means that there is no such name. An error means that there is one, and that it leads nowhere.
pub type Found = Result<Declarations, Box<Miss>>;

#[derive(Clone)]
pub struct Miss {
    /// The import or export at fault, if it is not the name that was asked for.
    pub place: Option<(FileId, Span)>,
    pub missing: Missing,
}

#[derive(Clone)]
pub enum Missing {
    Module(Name),
    /// `container` is how the module or namespace is written.
    Member {
        container: Name,
        parts: Declarations,
        name: Name,
    },
    Name(Name),
    /// The search gave up after [`MAX_LINKS`].
    EndOfChain,
}

pub fn miss(missing: Missing) -> Box<Miss> {
    Box::new(Miss { place: None, missing })
}

/// A step of a search that may lead back to itself.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Step {
    /// An import or an export, by where it starts. `export import` is both.
    Link { file: FileId, start: u32, is_import: bool },
    /// A name among a module's `export *`.
    Stars(Node<ScopeId>, Name),
    /// The augmentations of a declaration.
    Augmentations(Node<DeclarationId>),
}

pub struct Scopes<'p> {
    pub program: &'p Program<'p>,
    /// The steps that found something.
    settled: RefCell<FxHashMap<Step, Declarations>>,
    /// What the current search has been through, which ends cycles.
    visited: RefCell<FxHashSet<Step>>,
    depth: Cell<u32>,
    /// Whether the config's own outputs count as empty modules.
    pub hides_own_outputs: bool,
    /// Whether a lookup has come to [`Self::in_distant_globals`].
    pub needs_distant: Cell<bool>,
    /// False while the lookups of a conversion that did not are asked again.
    pub may_read_distant: bool,
    /// The fault of the first broken file that an answer depended on.
    pub fault: RefCell<Option<Diagnostic>>,
}

impl<'p> Scopes<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        Self {
            program,
            settled: RefCell::default(),
            visited: RefCell::default(),
            depth: Cell::new(0),
            hides_own_outputs: false,
            needs_distant: Cell::new(false),
            may_read_distant: true,
            fault: RefCell::default(),
        }
    }

    pub fn note(&self, fault: Option<&Diagnostic>) {
        if let Some(fault) = fault {
            self.fault.borrow_mut().get_or_insert_with(|| fault.clone());
        }
    }

    /// The summary of a file that an answer depends on.
    pub fn consult(&self, file: FileId) -> &'p Summary {
        self.note(self.program.file(file).fault());
        self.program.summary(file)
    }

    pub fn globals(&self) -> &'p Globals {
        self.note(self.program.globals().fault.as_ref());
        self.program.globals()
    }

    /// What `find` finds among the distant globals. They cost a look at every file of the project, which is not needed
    /// to tell that an answer has changed. Most names that come here are misspelt or half typed, so the likely
    /// imports are asked first.
    pub fn in_distant_globals<T>(&self, find: impl Fn(&'p Globals) -> Option<T>) -> Option<T> {
        self.needs_distant.set(true);
        if !self.may_read_distant {
            return find(self.program.globals());
        }
        find(self.program.distant_globals(Imports::Likely))?;
        find(self.program.distant_globals(Imports::Exact))
    }

    /// The scope inside a module, a namespace or an enum.
    pub fn body(&self, declaration: Node<DeclarationId>) -> Option<Node<ScopeId>> {
        match self.program.get(declaration).kind {
            DeclarationKind::Namespace { body } | DeclarationKind::Enum { body, .. } => {
                Some(declaration.with(body))
            }
            _ => None,
        }
    }

    pub fn means(&self, declaration: Node<DeclarationId>, meaning: Meaning) -> bool {
        match (&self.program.get(declaration).kind, meaning) {
            (DeclarationKind::Enum { .. }, _) | (DeclarationKind::Namespace { .. }, Meaning::Namespace) => {
                true
            }
            (&DeclarationKind::Namespace { body }, Meaning::Value) => {
                let scope = self.program.get(declaration.with(body));
                scope.kind != ScopeKind::Namespace
                    || !scope.exports.is_empty()
                    || scope
                        .declarations
                        .iter()
                        .any(|&inner| self.means(declaration.with(inner), Meaning::Value))
            }
            (
                DeclarationKind::Class(_) | DeclarationKind::EnumMember { .. },
                Meaning::Type | Meaning::Value,
            )
            | (DeclarationKind::Alias { .. } | DeclarationKind::Interface { .. }, Meaning::Type)
            | (DeclarationKind::Variable(_) | DeclarationKind::Function(_), Meaning::Value) => true,
            _ => false,
        }
    }

    /// Keeps those that have `meaning`, or all if there is none.
    pub fn keep(&self, mut declarations: Declarations, meaning: Option<Meaning>) -> Declarations {
        declarations.retain(|&declaration| meaning.is_none_or(|meaning| self.means(declaration, meaning)));
        declarations
    }

    /// `A.B.C`, as seen from `scope`.
    pub fn entity(&self, scope: Node<ScopeId>, path: &[Name], meaning: Option<Meaning>) -> Found {
        let (is_global, path) = match path {
            [first, rest @ ..] if first == "globalThis" && !rest.is_empty() => (true, rest),
            _ => (false, path),
        };
        let Some((first, rest)) = path.split_first() else { return Ok(Vec::new()) };
        let first_meaning = if rest.is_empty() { meaning } else { Some(Meaning::Namespace) };
        let found = if is_global {
            self.expected_global(first, first_meaning)
        } else {
            self.lookup(scope, first, first_meaning)?
        };
        if found.is_empty() {
            return Err(miss(Missing::Name(first.clone())));
        }
        self.descend(found, first, rest, meaning)
    }

    /// The member at `path` in `container`, which is written as `written`.
    pub fn descend(
        &self,
        mut container: Declarations,
        written: &Name,
        path: &[Name],
        meaning: Option<Meaning>,
    ) -> Found {
        for (index, name) in path.iter().enumerate() {
            let mut found = self.exported(&container, name)?;
            if found.is_empty() && name != "default" {
                found = self.added_from_afar(&container, name);
            }
            let found =
                self.keep(found, if index + 1 == path.len() { meaning } else { Some(Meaning::Namespace) });
            if found.is_empty() {
                let written = index.checked_sub(1).map_or(written, |before| &path[before]);
                return Err(miss(Missing::Member {
                    container: written.clone(),
                    parts: container,
                    name: name.clone(),
                }));
            }
            container = found;
        }
        Ok(self.keep(container, meaning))
    }

    fn lookup(&self, mut scope: Node<ScopeId>, name: &str, meaning: Option<Meaning>) -> Found {
        loop {
            let here = self.program.get(scope);
            let mut found = self.keep(self.declared(scope, name), meaning);
            if here.kind == ScopeKind::Namespace {
                // It may merge with an enum, whose members it does not see.
                found.retain(|&it| !matches!(self.program.get(it).kind, DeclarationKind::EnumMember { .. }));
            }
            if let Some(link) = here.import(name).filter(|_| found.is_empty() || meaning.is_none()) {
                found.extend(self.keep(self.follow(scope, link)?, meaning));
            }
            match here.parent {
                _ if !found.is_empty() => return Ok(found),
                Some(parent) => scope = scope.with(parent),
                None if self.program.is_expression(scope.file) => return self.in_expression(name, meaning),
                None => return Ok(self.expected_global(name, meaning)),
            }
        }
    }

    /// What `name` means among the declarations of `scope` and of the scopes that merge with it.
    pub fn declared(&self, scope: Node<ScopeId>, name: &str) -> Declarations {
        let summary = self.program.summary(scope.file);
        let locals = summary.locals(scope.id, name);
        let own = || locals.iter().map(|&id| scope.with(id)).collect();
        if summary.is_global(scope.id) {
            return if locals.is_empty() { Vec::new() } else { self.expected_global(name, None) };
        }
        if scope.id == ScopeId::FILE
            && (!locals.is_empty() || !self.globals().augmentations.contains_key(name))
        {
            return self.augmented(own());
        }
        if !summary.is_augmentation(scope.id) && locals.iter().any(|&id| !summary.is_exported(id)) {
            return self.augmented(own());
        }
        let parts = self.merged_owner(scope);
        // A module's re-exports are not in scope inside it, but what an augmentation declares merges with them.
        let found = if summary.is_augmentation(scope.id) && !locals.is_empty() {
            self.exported(&parts, name).unwrap_or_default()
        } else {
            let found = self.exported_declarations(&parts, name);
            self.augmented(if found.is_empty() { self.added(&parts, name) } else { found })
        };
        if found.is_empty() { own() } else { found }
    }

    /// All that merges with `declaration`, under any meaning.
    pub fn merged(&self, declaration: Node<DeclarationId>) -> Declarations {
        let node = self.program.get(declaration);
        match self.body(declaration) {
            Some(body) => self.merged_owner(body),
            None => self.declared(declaration.with(node.scope), &node.name),
        }
    }

    /// All the declarations of the module, namespace or enum that `scope` is a body of.
    pub fn merged_owner(&self, scope: Node<ScopeId>) -> Declarations {
        let here = self.program.get(scope);
        let owner = scope.with(here.owner);
        let declaration = self.program.get(owner);
        let merged = match here.kind {
            ScopeKind::File | ScopeKind::Global => Vec::new(),
            ScopeKind::Module if self.program.summary(scope.file).is_augmentation(scope.id) => {
                self.module(scope.file, &declaration.name).unwrap_or_default()
            }
            ScopeKind::Module => {
                let holding = |globals: &Globals| {
                    globals.modules.get(&declaration.name).filter(|it| it.contains(&owner)).cloned()
                };
                Some(self.ambient_module(&declaration.name))
                    .filter(|parts| parts.contains(&owner))
                    .or_else(|| self.in_distant_globals(holding))
                    .unwrap_or_default()
            }
            ScopeKind::Namespace | ScopeKind::Enum => {
                self.declared(scope.with(declaration.scope), &declaration.name)
            }
        };
        if merged.is_empty() { vec![owner] } else { merged }
    }

    /// Runs one step of a search, unless the search is already in that step.
    pub fn guarded(&self, key: Step, step: impl FnOnce() -> Found) -> Found {
        if let Some(found) = self.settled.borrow().get(&key) {
            return Ok(found.clone());
        }
        if self.depth.get() >= MAX_LINKS {
            return Err(miss(Missing::EndOfChain));
        }
        if !self.visited.borrow_mut().insert(key.clone()) {
            return Ok(Vec::new());
        }
        self.depth.update(|depth| depth + 1);
        let found = step();
        self.depth.update(|depth| depth - 1);
        if self.depth.get() == 0 {
            self.visited.borrow_mut().clear();
        }
        if let Some(declarations) = found.as_ref().ok().filter(|found| !found.is_empty()) {
            self.settled.borrow_mut().insert(key, declarations.clone());
        }
        found
    }
}

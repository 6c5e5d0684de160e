//! Name resolution for one conversion. Every answer is recorded, so that staleness is judged by declaration.

use std::rc::Rc;

use super::program::{FileId, Node, Program};
use super::syntax::{Body, DeclarationId, Name, ScopeId, SignatureId, Span};
use crate::diagnostic::Diagnostic;

/// The merged declarations that a name has under one meaning. Equal declarations give equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// Aliases, interfaces, classes, enums and enum members.
    Type,
    /// Variables, functions, classes, enums, enum members, and namespaces or modules that hold a value.
    Value,
    /// Namespaces, modules and enums.
    Namespace,
}

pub struct Names<'p> {
    program: &'p Program<'p>,
}

impl<'p> Names<'p> {
    pub fn program(&self) -> &'p Program<'p> {
        self.program
    }

    /// Resolves `A.B.C` as written at `span`. `meaning` is that of the last name.
    pub fn resolve(&self, _scope: Node<ScopeId>, _path: &[Name], _meaning: Meaning, _span: Span) -> Result<Symbol, Diagnostic> {
        todo!()
    }

    /// Resolves `import("specifier").A.B`. An empty path gives the module, or what it assigns to `export =`.
    pub fn import(&self, _file: FileId, _specifier: &str, _path: &[Name], _meaning: Meaning, _span: Span) -> Result<Symbol, Diagnostic> {
        todo!()
    }

    pub fn global(&self, _name: &str, _meaning: Meaning) -> Option<Symbol> {
        todo!()
    }

    /// What a module, a namespace or an enum exports as `name`.
    pub fn member(&self, _container: Symbol, _name: &str, _meaning: Meaning) -> Option<Symbol> {
        todo!()
    }

    /// All that a module, a namespace or an enum exports, in source order.
    pub fn members(&self, _container: Symbol, _meaning: Meaning) -> Vec<(Name, Symbol)> {
        todo!()
    }

    /// The symbol that `declaration` is part of: the type of a class that was found as a value, say.
    pub fn symbol_of(&self, _declaration: Node<DeclarationId>, _meaning: Meaning) -> Symbol {
        todo!()
    }

    /// Never empty. The standard library's come first, then the others in source order.
    pub fn declarations(&self, _symbol: Symbol) -> Rc<[Node<DeclarationId>]> {
        todo!()
    }

    pub fn name(&self, _symbol: Symbol) -> &'p str {
        todo!()
    }

    /// `Namespace.Name`, or `Enum.Member`.
    pub fn qualified_name(&self, _symbol: Symbol) -> String {
        todo!()
    }

    pub fn is_library(&self, _symbol: Symbol) -> bool {
        todo!()
    }

    /// What a function without a written return type returns, if it has a body.
    pub fn returned(&self, _signature: Node<SignatureId>) -> Option<&'p Body> {
        todo!()
    }
}

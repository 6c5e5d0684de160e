//! Finds the type of a symbol that is a type expression, and the names in it.

use super::Meaning;
use super::roots::Entry;
use super::scopes::{Declarations, Found, Scopes};
use crate::typescript::program::{FileId, Node};
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::syntax::{DeclarationId, Name, ScopeId};

/// Whether a symbol is more than a name such as `Api.User`.
pub fn is_expression(symbol: &str) -> bool {
    symbol.contains(|character| {
        character != '.' && character != '$' && !unicode_ident::is_xid_continue(character)
    })
}

impl Scopes<'_> {
    /// None if `symbol` is no type expression.
    pub fn expression_root(&self, symbol: &Name) -> Option<Entry> {
        let file = is_expression(symbol).then(|| self.program.expression(symbol))?;
        let [id] = self.program.summary(file)[ScopeId::FILE].declarations[..] else { return None };
        Some(Entry { name: symbol.clone(), declarations: vec![Node { file, id }], export: None })
    }

    /// What `name` means in a type expression. As for a symbol that is a name, the inputs come first, and then the
    /// files that they reach. The standard library comes before packages, which may declare their own `Pick`.
    pub fn in_expression(&self, name: &str, meaning: Option<Meaning>) -> Found {
        let program = self.program;
        let kept = |found: Declarations| Some(self.keep(found, meaning)).filter(|found| !found.is_empty());
        let exported = |&file: &FileId| {
            program.file(file).may_export(name).then(|| self.consult(file))?;
            kept(self.exported(&[Node { file, id: DeclarationId::FILE }], name).ok()?)
        };
        let scope_of = |file: FileId| {
            let is_mentioned = program.file(file).text.content.contains(name);
            is_mentioned.then(|| (Node { file, id: ScopeId::FILE }, &self.consult(file)[ScopeId::FILE]))
        };
        let declared = |&file: &FileId| kept(self.declared(scope_of(file)?.0, name));
        let imported = |&file: &FileId| {
            let (id, scope) = scope_of(file)?;
            self.follow(id, scope.import(name)?).map(kept).transpose()
        };
        let reached = |installed: bool| {
            program.closure().iter().filter(move |&&file| is_in_node_modules(program.path(file)) == installed)
        };
        let inputs = || program.inputs().iter();
        (inputs().find_map(exported).or_else(|| inputs().find_map(declared)).map(Ok))
            .or_else(|| inputs().find_map(imported))
            .unwrap_or_else(|| {
                let found = (reached(false).find_map(exported))
                    .or_else(|| reached(false).find_map(declared))
                    .or_else(|| kept(self.expected_global(name, meaning)))
                    .or_else(|| reached(true).find_map(exported));
                Ok(found.unwrap_or_default())
            })
    }
}

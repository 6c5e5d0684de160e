//! What a set of files declares for all others to see: globals, ambient modules and module augmentations.

use rustc_hash::FxHashMap;

use super::source::SourceFile;
use super::{FileId, Node};
use crate::diagnostic::Diagnostic;
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::syntax::{DeclarationId, DeclarationKind, Name, ScopeId, ScopeKind};

type Table = FxHashMap<Name, Vec<Node<DeclarationId>>>;

#[derive(Default)]
pub struct Globals {
    pub names: Table,
    /// The modules that say `export as namespace`.
    pub namespaces: FxHashMap<Name, FileId>,
    /// The `declare module "…"` blocks of scripts, by specifier.
    pub modules: Table,
    /// The specifiers among those that hold a `*`.
    pub patterns: Vec<Name>,
    /// The `declare module "…"` blocks of modules, by specifier.
    pub augmenting_blocks: Table,
    /// The declarations in those blocks, by their own name.
    pub augmentations: Table,
    /// The first of the user's files that may declare globals, and does not parse.
    pub fault: Option<Diagnostic>,
}

impl Globals {
    pub fn add(&mut self, file: FileId, source: &SourceFile) {
        if !source.outline.needs_parser() {
            return;
        }
        if source.outline.may_declare_globals
            && self.fault.is_none()
            && !is_in_node_modules(&source.text.path)
        {
            self.fault = source.fault().cloned();
        }
        let summary = source.summary();
        let add_scope = |table: &mut Table, scope: ScopeId| {
            for &id in &summary[scope].declarations {
                table.entry(summary[id].name.clone()).or_default().push(Node { file, id });
            }
        };
        if !summary.is_module {
            add_scope(&mut self.names, ScopeId::FILE);
        }
        if let Some(name) = &summary.global_name {
            self.namespaces.entry(name.clone()).or_insert(file);
        }
        for &id in &summary.blocks {
            let block = &summary[id];
            let DeclarationKind::Namespace { body } = block.kind else { continue };
            if summary[body].kind == ScopeKind::Global {
                add_scope(&mut self.names, body);
            } else if summary.is_augmentation(body) {
                add_scope(&mut self.augmentations, body);
                self.augmenting_blocks.entry(block.name.clone()).or_default().push(Node { file, id });
            } else {
                self.patterns.extend(block.name.contains('*').then(|| block.name.clone()));
                self.modules.entry(block.name.clone()).or_default().push(Node { file, id });
            }
        }
    }
}

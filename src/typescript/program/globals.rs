//! What a set of files declares for all others to see: globals, ambient modules and module augmentations.

use rustc_hash::FxHashMap;

use super::ids::{FileId, Node};
use super::source::SourceFile;
use crate::diagnostic::Diagnostic;
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::syntax::{DeclarationId, DeclarationKind, Dialect, Name, ScopeId, ScopeKind};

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
    /// The same for files that no input imports, by the names that they seem to declare.
    pub broken_names: FxHashMap<Name, Diagnostic>,
    /// Those of `broken_names` that may add to a module.
    pub broken_augmentations: FxHashMap<Name, Diagnostic>,
}

/// Whether [`Globals::add`] has anything to take from a file.
pub fn declares_globals(source: &SourceFile) -> bool {
    source.outline.needs_parser() && {
        let summary = source.summary();
        source.fault().is_some()
            || !summary.is_module
            || summary.global_name.is_some()
            || !summary.blocks.is_empty()
    }
}

impl Globals {
    /// Adds a file that is only in the tsconfig. If it is broken, as a test's sample or a file being typed may be, that
    /// stops only the targets which use a name that it seems to declare.
    pub fn add_unimported(&mut self, file: FileId, source: &SourceFile) {
        const KEYWORDS: [&str; 8] =
            ["interface", "type", "namespace", "enum", "class", "const", "var", "function"];
        let is_unreadable = source.dialect == Dialect::Declarations && source.read_fault().is_some();
        let fault = source.outline.may_declare_globals.then(|| source.fault()).flatten();
        let Some(fault) = fault.filter(|_| !is_unreadable) else { return self.add(file, source) };
        let words = source.text.content.split(|it: char| !it.is_alphanumeric() && !matches!(it, '_' | '$'));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let augments = words.windows(2).any(|pair| pair == ["declare", "module"]);
        for pair in words.windows(2).filter(|pair| KEYWORDS.contains(&pair[0])) {
            self.broken_names.entry(pair[1].into()).or_insert_with(|| fault.clone());
            self.broken_augmentations.extend(augments.then(|| (pair[1].into(), fault.clone())));
        }
    }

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

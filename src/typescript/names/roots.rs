//! Finds the types that a config names, and lists those that `*` stands for.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::scopes::{Declarations, Meaning, Miss, Scopes};
use crate::typescript::program::{FileId, Node};
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::settings::Style;
use crate::typescript::syntax::{
    DeclarationId, DeclarationKind, ExpressionKind, Link, LinkTarget, Name, ScopeId, Variable,
};

/// A type, or a function, that an input declares or exports.
pub struct Entry {
    pub name: Name,
    pub declarations: Declarations,
    /// The input that exports it, and the name that it has there.
    pub export: Option<(FileId, Name)>,
}

fn module_of(file: FileId) -> Declarations {
    vec![Node { file, id: DeclarationId::FILE }]
}

impl Scopes<'_> {
    /// The types among `found`, or else the functions, which only the preset converts.
    fn convertible(&self, found: Declarations) -> Declarations {
        let types = self.keep(found.clone(), Some(Meaning::Type));
        let is_function = |it: &Node<DeclarationId>| match self.program.get(*it).kind {
            DeclarationKind::Function(_) => true,
            DeclarationKind::Variable(Variable { initializer: Some(value), .. }) => {
                matches!(self.program.get(it.with(value)).kind, ExpressionKind::Function(_))
            }
            _ => false,
        };
        let takes_functions = matches!(self.program.settings.style, Style::Preset(_));
        if types.is_empty() && takes_functions {
            found.into_iter().filter(is_function).collect()
        } else {
            types
        }
    }

    /// The type that a config means by `name`.
    pub fn root(&self, name: &Name) -> Option<Entry> {
        let found = self.candidates(name, 1).pop();
        let is_installed = |entry: &Entry| is_in_node_modules(self.program.path(entry.declarations[0].file));
        // The user's own constant comes before a package's type of the same name.
        let constant = found.as_ref().is_none_or(is_installed).then(|| self.constant(name)).flatten();
        (constant.filter(|constant| found.is_none() || !is_installed(constant)).or(found))
            .or_else(|| self.list(true).into_iter().find(|entry| entry.name == name))
            .or_else(|| {
                let path: Vec<Name> = name.split('.').map(Name::from).collect();
                let global =
                    self.entity(Node { file: FileId::LIBRARY, id: ScopeId::FILE }, &path, None).ok()?;
                let declarations = self.convertible(global);
                (!declarations.is_empty()).then(|| Entry { name: name.clone(), declarations, export: None })
            })
    }

    /// A constant that an input exports or declares. It is a symbol if it turns out to hold a Zod schema.
    fn constant(&self, name: &Name) -> Option<Entry> {
        let path: Vec<Name> = name.split('.').map(Name::from).collect();
        let in_file = |&file: &FileId| {
            let source = self.program.file(file);
            (source.may_export(&path[0]) || source.text.content.contains(path[0].as_str()))
                .then(|| self.consult(file))?;
            let exported = self.descend(module_of(file), name, &path, Some(Meaning::Value)).ok();
            let mut declarations =
                exported.unwrap_or_else(|| self.declared(Node { file, id: ScopeId::FILE }, name));
            declarations.retain(|&it| matches!(self.program.get(it).kind, DeclarationKind::Variable(_)));
            (!declarations.is_empty()).then(|| Entry { name: name.clone(), declarations, export: None })
        };
        self.program.inputs().iter().find_map(in_file)
    }

    /// Up to `most` different types called `name`, from the first of these places that has any: the inputs' exports,
    /// what the inputs declare or import, the project's files that they reach, and the installed ones.
    pub fn candidates(&self, name: &Name, most: usize) -> Vec<Entry> {
        let path: Vec<Name> = name.split('.').map(Name::from).collect();
        let entry = |found: Declarations, file: Option<FileId>| {
            let declarations = self.convertible(found);
            (!declarations.is_empty()).then(|| Entry {
                name: name.clone(),
                declarations,
                export: file.map(|it| (it, name.clone())),
            })
        };
        let exported = |&file: &FileId| {
            self.program.file(file).may_export(&path[0]).then(|| self.consult(file))?;
            let found = self.descend(self.assigned(module_of(file)).ok()?, name, &path, None).ok()?;
            entry(found, self.program.summary(file).is_module.then_some(file))
        };
        let is_mentioned = |file: FileId| {
            memchr::memmem::find(self.program.file(file).text.content.as_bytes(), path[0].as_bytes())
                .is_some()
        };
        let by_default = |&file: &FileId| {
            is_mentioned(file).then(|| self.consult(file))?;
            let declarations = self.convertible(self.exported(&module_of(file), "default").ok()?);
            let export = Some((file, "default".into()));
            (self.program.get(*declarations.first()?).name == name).then(|| Entry {
                name: name.clone(),
                declarations,
                export,
            })
        };
        let declared = |&file: &FileId| {
            let summary = is_mentioned(file).then(|| self.consult(file))?;
            let scope = Node { file, id: ScopeId::FILE };
            let is_bound = !summary.locals(scope.id, &path[0]).is_empty()
                || summary[scope.id].import(&path[0]).is_some();
            let bound = is_bound.then(|| self.entity(scope, &path, None).ok()).flatten();
            let renames =
                |link: &&Link| matches!(&link.target, LinkTarget::Entity(local) if **local == path[..]);
            let export = summary[scope.id].exports.iter().find(renames).map(|link| (file, link.name.clone()));
            bound.and_then(|found| Some(Entry { export, ..entry(found, None)? })).or_else(|| {
                let mut entries = Vec::new();
                self.list_declared(scope, &mut entries);
                entries.into_iter().find(|entry| entry.name == name)
            })
        };
        let inputs = self.program.inputs();
        let among = |files: &[FileId], find: &dyn Fn(&FileId) -> Option<Entry>| {
            let mut seen = FxHashSet::default();
            let different = files.iter().filter_map(find).filter(|entry| seen.insert(entry.declarations[0]));
            Some(different.take(most).collect::<Vec<_>>()).filter(|found| !found.is_empty())
        };
        let reached = |installed: bool| {
            let is_wanted = |file: &FileId| is_in_node_modules(self.program.path(*file)) == installed;
            let files: Vec<_> = self.program.closure().iter().copied().filter(is_wanted).collect();
            among(&files, &exported).or_else(|| among(&files, &declared))
        };
        among(&self.program.inputs_for(&path[0]), &exported)
            .or_else(|| among(inputs, &by_default))
            .or_else(|| among(inputs, &declared))
            .or_else(|| reached(false))
            .or_else(|| reached(true))
            .unwrap_or_default()
    }

    /// Why `name` leads nowhere, if an input does export it.
    pub fn broken_export(&self, name: &str) -> Option<(Box<Miss>, Node<ScopeId>)> {
        let path: Vec<Name> = name.split('.').map(Name::from).collect();
        self.program.inputs().iter().find_map(|&file| {
            let miss = self.descend(module_of(file), &name.into(), &path, None).err()?;
            miss.place.is_some().then_some((miss, Node { file, id: ScopeId::FILE }))
        })
    }

    /// Why the first of the user's `export *` that the inputs lead to leads nowhere.
    pub fn broken_star(&self) -> Option<(Box<Miss>, Node<ScopeId>)> {
        let mut files: IndexSet<FileId, FxBuildHasher> = self.program.inputs().iter().copied().collect();
        let mut next = 0;
        while let Some(&file) = files.get_index(next) {
            next += 1;
            let scope = Node { file, id: ScopeId::FILE };
            for (specifier, span) in &self.program.get(scope).stars {
                match self.module(file, specifier) {
                    Ok(parts) => files.extend(parts.iter().map(|part| part.file)),
                    Err(_) if is_in_node_modules(self.program.path(file)) => {}
                    Err(mut miss) => {
                        miss.place.get_or_insert((file, *span));
                        return Some((miss, scope));
                    }
                }
            }
        }
        None
    }

    /// What the inputs export, and with `unexported` all else that they declare. A script has no exports, so all
    /// that it declares counts. A second type of the same name gets `_1`, in the order in which `root` looks.
    pub fn list(&self, unexported: bool) -> Vec<Entry> {
        let mut entries = Vec::new();
        for &file in self.program.inputs() {
            let is_module = self.consult(file).is_module;
            if is_module {
                let module = self.assigned(module_of(file)).unwrap_or_default();
                self.list_exported(file, &module, "", &mut FxHashSet::default(), &mut entries);
            }
            if unexported || !is_module {
                self.list_declared(Node { file, id: ScopeId::FILE }, &mut entries);
            }
        }
        let mut entries: Vec<_> = entries.into_iter().enumerate().collect();
        entries.sort_by_key(|(_, entry)| match &entry.export {
            Some((_, name)) => u8::from(name == "default"),
            None if self.program.summary(entry.declarations[0].file).is_module => 2,
            None => 0,
        });
        let mut taken = FxHashMap::<Name, Node<DeclarationId>>::default();
        entries.retain_mut(|(_, entry)| {
            let (base, first) = (entry.name.clone(), entry.declarations[0]);
            for number in 1.. {
                match taken.get(&entry.name) {
                    Some(&known) if known == first => return false,
                    Some(_) => entry.name = format!("{base}_{number}").into(),
                    None => break,
                }
            }
            taken.insert(entry.name.clone(), first).is_none()
        });
        entries.sort_unstable_by_key(|(place, _)| *place);
        entries.into_iter().map(|(_, entry)| entry).collect()
    }

    fn list_exported(
        &self,
        file: FileId,
        container: &Declarations,
        prefix: &str,
        seen: &mut FxHashSet<Node<DeclarationId>>,
        entries: &mut Vec<Entry>,
    ) {
        if !container.first().is_some_and(|&first| seen.insert(first)) {
            return;
        }
        for name in self.export_names(container) {
            let found = self.exported(container, &name).unwrap_or_default();
            let is_namespace = |it: &Node<DeclarationId>| {
                matches!(self.program.get(*it).kind, DeclarationKind::Namespace { .. })
            };
            let namespace = found.iter().copied().filter(is_namespace).collect();
            let (path, declarations) = (Name::from(format!("{prefix}{name}")), self.convertible(found));
            if let Some(&first) = declarations.first() {
                let name =
                    if path == "default" { self.program.get(first).name.clone() } else { path.clone() };
                entries.push(Entry { name, declarations, export: Some((file, path.clone())) });
            }
            self.list_exported(file, &namespace, &format!("{path}."), seen, entries);
        }
    }

    fn list_declared(&self, scope: Node<ScopeId>, entries: &mut Vec<Entry>) {
        let summary = self.program.summary(scope.file);
        let blocks = if scope.id == ScopeId::FILE { summary.blocks.as_slice() } else { &[] };
        for &id in summary[scope.id].declarations.iter().chain(blocks) {
            if let DeclarationKind::Namespace { body } = summary[id].kind {
                self.list_declared(scope.with(body), entries);
                continue;
            }
            let declarations = self.convertible(self.declared(scope, &summary[id].name));
            if !declarations.is_empty() {
                let name = self.program.file(scope.file).qualified_name(id).into();
                entries.push(Entry { name, declarations, export: None });
            }
        }
    }
}

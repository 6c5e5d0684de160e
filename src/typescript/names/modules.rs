//! The compiler's rules for modules: imports, exports, `export *` and augmentation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::scopes::{Declarations, Found, Meaning, Missing, Scopes, Step, miss};
use crate::typescript::program::{Distance, FileId, Globals, Node};
use crate::typescript::resolve::{best_match, is_in_node_modules, is_relative};
use crate::typescript::syntax::{
    DeclarationId, Dialect, Link, LinkTarget, Name, Scope, ScopeId, split_resolution_mode,
};

impl<'p> Scopes<'p> {
    /// The module that `specifier` names in `file`, or what it assigns to `export =`.
    pub fn module(&self, file: FileId, specifier: &str) -> Found {
        self.assigned(self.module_itself(file, specifier)?)
    }

    /// What is at `path` in the module that `specifier` names, which is `file` itself if it is empty.
    pub fn imported(&self, file: FileId, specifier: &Name, path: &[Name], meaning: Option<Meaning>) -> Found {
        let module = match specifier.as_str() {
            "" => vec![Node { file, id: DeclarationId::FILE }],
            _ => self.module_itself(file, specifier)?,
        };
        let is_json = module.iter().all(|part| self.program.file(part.file).dialect == Dialect::Json);
        let container = if is_json && !path.is_empty() { module } else { self.assigned(module)? };
        self.descend(container, specifier, path, meaning)
    }

    fn module_itself(&self, file: FileId, specifier: &str) -> Found {
        if self.hides_own_outputs && self.names_own_output(file, specifier) {
            return Ok(Vec::new());
        }
        let (written, _) = split_resolution_mode(specifier);
        let ambient =
            |globals: &Globals| globals.modules.get(written).filter(|_| !is_relative(written)).cloned();
        let matched = |globals: &Globals| {
            let (pattern, _) =
                best_match(globals.patterns.iter().map(|pattern| (pattern, pattern)), written)?;
            globals.modules.get(pattern).cloned()
        };
        let declared_in = |globals: &Globals| ambient(globals).or_else(|| matched(globals));
        let in_file = || {
            let file = self.program.imported(file, specifier)?;
            let source = self.program.file(file);
            // A `.ts` file that exports nothing yet is an empty module, as it is under `moduleDetection`.
            let is_module = self.consult(file).is_module
                || source.dialect != Dialect::Declarations
                || source.fault().is_some();
            is_module.then(|| vec![Node { file, id: DeclarationId::FILE }])
        };
        // Packages import optional peers that are not installed, which is no reason to read the whole project.
        let may_be_distant = !is_relative(written)
            && (written.starts_with("node:") || !is_in_node_modules(self.program.path(file)));
        let merged = |globals: &Globals| ambient(globals).map(|_| self.ambient_module(written));
        let found = (merged(self.globals()).or_else(in_file).or_else(|| matched(self.globals())))
            .or_else(|| merged(self.program.automatic_globals()))
            .or_else(|| matched(self.program.automatic_globals()))
            .or_else(|| self.globals().augmenting_blocks.get(written).cloned())
            .or_else(|| may_be_distant.then(|| self.in_distant_globals(declared_in))?);
        found.ok_or_else(|| miss(Missing::Module(written.into())))
    }

    fn bodies(&self, parts: &[Node<DeclarationId>]) -> impl Iterator<Item = (Node<ScopeId>, &'p Scope)> {
        parts.iter().filter_map(|&part| self.body(part)).map(|scope| (scope, self.program.get(scope)))
    }

    /// What a module assigns to `export =`, or else the module.
    pub fn assigned(&self, module: Declarations) -> Found {
        let assignment = self.bodies(&module).find_map(|(id, scope)| Some((id, scope.assignment.as_ref()?)));
        assignment.map_or(Ok(module), |(scope, link)| self.follow(scope, link))
    }

    pub fn follow(&self, scope: Node<ScopeId>, link: &Link) -> Found {
        let step = || match &link.target {
            LinkTarget::Module { specifier } => self.module(scope.file, specifier),
            LinkTarget::Export { specifier, name } if name == "default" => {
                self.default_export(scope.file, specifier)
            }
            LinkTarget::Export { specifier, name } => {
                self.imported(scope.file, specifier, std::slice::from_ref(name), None)
            }
            LinkTarget::Entity(path) => self.entity(scope, path, None),
        };
        let is_import =
            self.program.get(scope).import(&link.name).is_some_and(|import| std::ptr::eq(import, link));
        let key = Step::Link { file: scope.file, start: link.span.start, is_import };
        self.guarded(key, step).map_err(|mut miss| {
            miss.place.get_or_insert((scope.file, link.span));
            miss
        })
    }

    /// A CommonJS module, or the declarations of one, is its own default export.
    fn default_export(&self, file: FileId, specifier: &Name) -> Found {
        let module = self.module_itself(file, specifier)?;
        let whole = self.assigned(module.clone())?;
        let is_declared =
            module.iter().all(|part| self.program.file(part.file).dialect == Dialect::Declarations);
        match self.descend(whole.clone(), specifier, &["default".into()], None) {
            Err(miss) if miss.place.is_none() && (whole != module || is_declared) => Ok(whole),
            found => found,
        }
    }

    /// What the module, namespace or enum that is declared by `parts` exports as `name`.
    pub fn exported(&self, parts: &[Node<DeclarationId>], name: &str) -> Found {
        Ok(self.augmented(self.unaugmented(parts, name)?))
    }

    pub fn exported_declarations(&self, parts: &[Node<DeclarationId>], name: &str) -> Declarations {
        let mut found = Vec::new();
        for (scope, _) in self.bodies(parts) {
            let summary = self.program.summary(scope.file);
            found.extend(
                summary
                    .locals(scope.id, name)
                    .iter()
                    .filter(|&&id| summary.is_exported(id))
                    .map(|&id| scope.with(id)),
            );
        }
        found
    }

    fn unaugmented(&self, parts: &[Node<DeclarationId>], name: &str) -> Found {
        let mut found = self.exported_declarations(parts, name);
        for (id, scope) in self.bodies(parts) {
            if let Some(link) = scope.export(name) {
                let linked = self.follow(id, link)?;
                found.retain(|declaration| !linked.contains(declaration));
                found.extend(linked);
            }
        }
        let Some((first, _)) =
            self.bodies(parts).find(|(_, scope)| found.is_empty() && !scope.stars.is_empty())
        else {
            return Ok(if found.is_empty() { self.added(parts, name) } else { found });
        };
        let starred = self.guarded(Step::Stars(first, name.into()), || self.starred(parts, name));
        if starred.as_ref().is_ok_and(|found| !found.is_empty()) {
            return starred;
        }
        let added = self.added(parts, name);
        if added.is_empty() { starred } else { Ok(added) }
    }

    /// The first `export *` that has `name` wins. One that leads nowhere matters only if none has it.
    fn starred(&self, parts: &[Node<DeclarationId>], name: &str) -> Found {
        let mut outcome = Ok(Vec::new());
        let is_added = self.globals().augmentations.contains_key(name);
        for (id, scope) in self.bodies(parts).filter(|_| name != "default") {
            let mut places = match id.id {
                ScopeId::FILE if !is_added => self.program.stars_for(id.file, name),
                _ => (0..scope.stars.len()).collect(),
            };
            if !self.program.settings.own_outputs.is_empty() {
                // The config's own output may repeat a name of its sources, or hold a merge conflict.
                places.sort_by_cached_key(|&place| self.names_own_output(id.file, &scope.stars[place].0));
            }
            for (specifier, span) in places.into_iter().map(|place| &scope.stars[place]) {
                match self.module(id.file, specifier).and_then(|module| self.unaugmented(&module, name)) {
                    Ok(found) if found.is_empty() => {}
                    Ok(found) => return Ok(found),
                    Err(mut miss) => {
                        miss.place.get_or_insert((id.file, *span));
                        outcome = outcome.and(Err(miss));
                    }
                }
            }
        }
        outcome
    }

    /// Those of some declarations in augmentations whose module is wanted.
    fn adding_to(
        &self,
        mut declarations: Declarations,
        is_wanted: impl Fn(&Declarations) -> bool,
    ) -> Declarations {
        declarations.retain(|&it| is_wanted(&self.merged_owner(it.with(self.program.get(it).scope))));
        declarations
    }

    /// What the program's own augmentations declare as `name` in the module `parts`.
    pub fn added(&self, parts: &[Node<DeclarationId>], name: &str) -> Declarations {
        let declared = self.globals().augmentations.get(name).cloned().unwrap_or_default();
        self.adding_to(declared, |module| module.iter().any(|part| parts.contains(part)))
    }

    /// The same for the augmentations in files that the inputs do not import.
    pub fn added_from_afar(&self, parts: &[Node<DeclarationId>], name: &str) -> Declarations {
        let Some(first) = parts.first() else { return Vec::new() };
        let declared = self.additions(self.program.distance(first.file), |it| it.augmentations.get(name));
        self.adding_to(declared, |module| module.iter().any(|part| parts.contains(part)))
    }

    /// Adds the declarations that merge into `found` from augmentations of any module that exports it.
    pub fn augmented(&self, mut found: Declarations) -> Declarations {
        let Some(&first) = found.first() else { return found };
        let name = &self.program.get(first).name;
        self.note(self.globals().broken_augmentations.get(name));
        let mut declared = self.globals().augmentations.get(name).cloned().unwrap_or_default();
        // Imports lead outwards, so a file that adds to it lies no farther out than it does.
        let distance = self.program.distance(first.file);
        if distance != Distance::Project && found.iter().any(|&it| self.is_open(it)) {
            declared.extend(self.additions(distance, |globals| globals.augmentations.get(name)));
        }
        if declared.is_empty() {
            return found;
        }
        let merging = self.guarded(Step::Augmentations(first), || {
            Ok(self.adding_to(declared, |module| {
                self.unaugmented(module, name).is_ok_and(|base| base.iter().any(|it| found.contains(it)))
            }))
        });
        for declaration in merging.unwrap_or_default() {
            if !found.contains(&declaration) {
                found.push(declaration);
            }
        }
        found
    }

    /// The names that `parts` export, in source order. Those of an `export *` come last.
    pub fn export_names(&self, parts: &[Node<DeclarationId>]) -> Vec<Name> {
        let mut names = IndexSet::<Name, FxBuildHasher>::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![parts.to_vec()];
        let mut is_starred = false;
        while let Some(parts) = pending.pop() {
            let mut starred = Vec::new();
            for (id, scope) in self.bodies(&parts).filter(|(id, _)| seen.insert(*id)) {
                let summary = self.program.summary(id.file);
                let declared =
                    scope.declarations.iter().filter(|&&it| summary.is_exported(it)).map(|&it| &summary[it]);
                let mut own: Vec<_> = declared.map(|it| (it.name_span.start, &it.name)).collect();
                own.extend(scope.exports.iter().map(|link| (link.span.start, &link.name)));
                own.sort_unstable();
                names.extend(
                    own.into_iter()
                        .map(|(_, name)| name)
                        .filter(|name| !is_starred || *name != "default")
                        .cloned(),
                );
                starred.extend(
                    scope.stars.iter().filter_map(|(specifier, _)| self.module(id.file, specifier).ok()),
                );
            }
            pending.extend(starred.into_iter().rev());
            is_starred = true;
        }
        names.into_iter().collect()
    }
}

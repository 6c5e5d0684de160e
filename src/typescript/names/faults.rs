//! Says why a name means nothing, and what may have been meant.

use super::scopes::{Meaning, Miss, Missing, Scopes};
use crate::diagnostic::{Diagnostic, nearest};
use crate::files::paths;
use crate::typescript::error;
use crate::typescript::program::{FileId, Node};
use crate::typescript::resolve::{is_in_node_modules, is_relative};
use crate::typescript::syntax::{DeclarationId, Name, ScopeId, Span};

impl Scopes<'_> {
    /// `miss` came from a name written at `span` in `scope`.
    pub fn explain(&self, miss: &Miss, scope: Node<ScopeId>, span: Span, meaning: Meaning) -> Diagnostic {
        if let Some(fault) = self.fault.borrow().clone() {
            return fault;
        }
        let noun = match (miss.place, meaning) {
            (Some(_), _) | (_, Meaning::Namespace) => "name",
            (None, Meaning::Type) => "type",
            (None, Meaning::Value) => "value",
        };
        let (file, span) = miss.place.unwrap_or((scope.file, span));
        let error = |message: String| error(message).at(self.program.locate(file, span));
        match &miss.missing {
            Missing::Module(specifier) => error(format!("cannot find types for the module `{specifier}`"))
                .help(if is_relative(specifier) {
                    "no .ts, .tsx or .d.ts module is at that path"
                } else {
                    "install the package or its @types; if it is your own, set `outDir` and `rootDir` in its tsconfig, or map it with `paths`"
                }),
            Missing::Member { container, parts, name } => {
                let names = self.export_names(parts);
                let others = names.iter().filter(|other| *other != name).map(Name::as_str);
                error(format!("`{container}` exports no {noun} `{name}`")).suggest(name, others)
            }
            Missing::EndOfChain => {
                error(format!("this leads through more than {} imports and re-exports", super::scopes::MAX_LINKS))
            }
            Missing::Name(name) => {
                let error = error(format!("cannot find the {noun} `{name}`"));
                let scope = if miss.place.is_some() { Node { file, id: ScopeId::FILE } } else { scope };
                let other = if meaning == Meaning::Type { Meaning::Value } else { Meaning::Type };
                match (self.entity(scope, std::slice::from_ref(name), Some(other)), self.exporter(name, file))
                {
                    (Ok(_), _) if other == Meaning::Value => {
                        error.help(format!("`{name}` is a value; its type is `typeof {name}`"))
                    }
                    (_, Some(help)) => error.help(help),
                    _ => error
                        .suggest(name, self.visible_names(scope).into_iter().filter(|other| other != name)),
                }
            }
        }
    }

    fn visible_names(&self, scope: Node<ScopeId>) -> Vec<&str> {
        let enclosing =
            std::iter::successors(Some(scope), |&inner| Some(inner.with(self.program.get(inner).parent?)));
        let mut names: Vec<_> = self.program.globals().names.keys().map(Name::as_str).collect();
        for id in enclosing.chain([Node { file: FileId::LIBRARY, id: ScopeId::FILE }]) {
            let scope = self.program.get(id);
            names.extend(scope.declarations.iter().map(|&it| self.program.get(id.with(it)).name.as_str()));
            names.extend(scope.imports.iter().map(|link| link.name.as_str()));
        }
        names
    }

    /// Names a nearby file that exports `name`, or something much like it.
    fn exporter(&self, name: &str, user: FileId) -> Option<String> {
        const MOST_FILES: usize = 200;
        let folder =
            Some(paths::folder(self.program.path(user))).filter(|folder| !is_in_node_modules(folder))?;
        // The search parses files that the answer does not depend on, so their faults are not ours.
        let scopes = Scopes::new(self.program);
        let nearby = self
            .program
            .closure()
            .iter()
            .filter(|&&file| file != user && self.program.path(file).starts_with(folder));
        let exports: Vec<_> = nearby
            .take(MOST_FILES)
            .map(|&file| (file, scopes.export_names(&[Node { file, id: DeclarationId::FILE }])))
            .collect();
        let meant = nearest(name, exports.iter().flat_map(|(_, names)| names).map(Name::as_str))?;
        let (file, _) = exports.iter().find(|(_, names)| names.iter().any(|name| name == meant))?;
        Some(format!("`{meant}` is exported by ./{}", paths::relative(folder, self.program.path(*file))))
    }
}

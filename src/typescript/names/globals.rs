//! What a name means when no scope declares it: the standard library's types, and all that files add to them.
//!
//! The compiler reads every source of globals up front. Here the costly ones wait until a name needs them:
//!
//! | source | read for |
//! |---|---|
//! | the built-in library, what the inputs reach, the tsconfig's ambient files | every name |
//! | `@types` packages that nothing imports | a name that the built-in library lacks |
//! | the installed compiler's library | a name that nothing else declares, or that has a placeholder |
//! | all that the tsconfig's other files import | a name that would else be an error |

use super::scopes::{Declarations, Meaning, Scopes};
use crate::typescript::library::{PLACEHOLDERS, WEB};
use crate::typescript::program::{FileId, Globals, Node};
use crate::typescript::resolve::{LibraryFile, is_in_node_modules};
use crate::typescript::syntax::{DeclarationId, ScopeId};

impl Scopes<'_> {
    /// A global that a file mentions or declares, and that must therefore be somewhere.
    pub fn expected_global(&self, name: &str, meaning: Option<Meaning>) -> Declarations {
        let found = self.global(name, meaning);
        if found.is_empty() { self.declared_in(&[self.distant_globals()], name, meaning) } else { found }
    }

    pub fn global(&self, name: &str, meaning: Option<Meaning>) -> Declarations {
        let globals = self.globals();
        self.note(globals.broken_names.get(name));
        let mut found = self.built_in(name);
        let layers = match found[..] {
            [] => &[globals, self.program.automatic_globals()][..],
            _ => &[globals],
        };
        let is_declared = |it: &&Globals| it.names.contains_key(name) || it.namespaces.contains_key(name);
        if found.is_empty() && !layers.iter().any(is_declared) {
            found = self.in_compiler(name).unwrap_or_default();
        }
        found = self.keep(found, meaning);
        found.extend(self.declared_in(layers, name, meaning));
        found
    }

    fn declared_in(&self, layers: &[&Globals], name: &str, meaning: Option<Meaning>) -> Declarations {
        let declared = layers.iter().filter_map(|globals| globals.names.get(name)).flatten();
        let found = self.keep(declared.copied().collect(), meaning);
        // `export as namespace React`
        match layers.iter().find_map(|globals| globals.namespaces.get(name)) {
            Some(&file) if found.is_empty() => {
                let module = vec![Node { file, id: DeclarationId::FILE }];
                self.keep(self.assigned(module).unwrap_or_default(), meaning)
            }
            _ => found,
        }
    }

    /// The built-in declarations, unless the project has its own or the compiler has better ones.
    fn built_in(&self, name: &str) -> Declarations {
        let library = self.program.summary(FileId::LIBRARY);
        let ids = library.locals(ScopeId::FILE, name);
        let start = ids.first().map_or(0, |&id| library[id].span.range().start);
        let others = self.globals().names.get(name).map_or(&[][..], Vec::as_slice);
        let is_own = |it: &Node<DeclarationId>| !is_in_node_modules(self.program.path(it.file));
        let is_replaced = match name {
            // A polyfill declares all of it.
            "Temporal" => !others.is_empty(),
            _ => start >= WEB && !self.program.has_web_library() && others.iter().any(is_own),
        };
        if is_replaced {
            return Vec::new();
        }
        let installed = (start >= PLACEHOLDERS).then(|| self.in_compiler(name)).flatten();
        installed.unwrap_or_else(|| ids.iter().map(|&id| Node { file: FileId::LIBRARY, id }).collect())
    }

    fn in_compiler(&self, name: &str) -> Option<Declarations> {
        let file = if name == "Temporal" { LibraryFile::Temporal } else { LibraryFile::Dom };
        self.program.compiler_globals(file).names.get(name).cloned()
    }
}

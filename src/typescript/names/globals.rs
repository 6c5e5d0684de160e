//! What a name means when no scope declares it: the standard library's types, and all that files add to them.
//!
//! The compiler reads every source of globals up front. Here the costly ones wait until a name needs them:
//!
//! | source | read for |
//! |---|---|
//! | the built-in library, what the inputs reach, the tsconfig's ambient files | every name |
//! | `@types` packages that nothing imports | a name that the built-in library lacks, or that they may add to |
//! | the installed compiler's library | a name that nothing else declares, or that has a placeholder |
//! | all that the tsconfig's other files import | a name that would else be an error, or that they may add to |

use super::scopes::{Declarations, Meaning, Scopes};
use crate::typescript::library::{PLACEHOLDERS, WEB};
use crate::typescript::program::{Distance, FileId, Globals, Imports, Node};
use crate::typescript::resolve::{LibraryFile, is_in_node_modules};
use crate::typescript::syntax::{DeclarationId, DeclarationKind, MemberKind, ScopeId, ScopeKind};

impl<'p> Scopes<'p> {
    /// A global that a file mentions or declares, and that must therefore be somewhere.
    pub fn expected_global(&self, name: &str, meaning: Option<Meaning>) -> Declarations {
        let found = self.global(name, meaning);
        let find = |globals| Some(self.declared_in(&[globals], name, meaning)).filter(|it| !it.is_empty());
        if found.is_empty() { self.in_distant_globals(find).unwrap_or_default() } else { found }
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
        if found.iter().any(|&it| self.is_open(it)) {
            let mut added = self.additions(Distance::Installed, |globals| globals.names.get(name));
            added.retain(|it| !found.contains(it));
            found.extend(self.keep(added, meaning));
        }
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

    /// What `pick` finds in the files up to `farthest` that the inputs do not import, and not in the program's own
    /// globals. Such files are many, so this is asked only for a declaration that [is open](Self::is_open).
    pub fn additions(
        &self,
        farthest: Distance,
        pick: impl Fn(&'p Globals) -> Option<&'p Declarations>,
    ) -> Declarations {
        let program = self.program;
        let new_in = |globals: &'p Globals, found: &Declarations| -> Declarations {
            let own = pick(program.globals());
            let is_new = |it: &&_| !found.contains(it) && own.is_none_or(|own| !own.contains(it));
            pick(globals).into_iter().flatten().filter(is_new).copied().collect()
        };
        let mut found = match farthest {
            Distance::Project => return Vec::new(),
            Distance::Workspace => Vec::new(),
            Distance::Installed => new_in(program.automatic_globals(), &Vec::new()),
        };
        if !new_in(program.imported_globals(farthest, Imports::Likely), &found).is_empty() {
            found.extend(new_in(program.imported_globals(farthest, Imports::Exact), &found));
        }
        found
    }

    /// Whether another declaration can merge with this one, and so change a schema.
    pub fn is_open(&self, declaration: Node<DeclarationId>) -> bool {
        let program = self.program;
        let is_library = program.is_library(declaration.file);
        match &program.get(declaration).kind {
            // One that has methods, as `Array` and `Date` do, is not written member by member.
            DeclarationKind::Interface { members, .. } if is_library => !members
                .iter()
                .any(|&it| matches!(program.get(declaration.with(it)).kind, MemberKind::Method(_))),
            // The checks of a Zod schema are known without its declarations.
            _ if is_library || program.is_zod(declaration.file) => false,
            DeclarationKind::Interface { .. } | DeclarationKind::Class(_) | DeclarationKind::Enum { .. } => {
                true
            }
            &DeclarationKind::Namespace { body } => {
                program.get(declaration.with(body)).kind == ScopeKind::Namespace
            }
            _ => false,
        }
    }

    /// All the `declare module "name"` blocks of scripts.
    pub fn ambient_module(&self, name: &str) -> Declarations {
        let mut parts = self.globals().modules.get(name).cloned().unwrap_or_default();
        parts.extend(self.additions(Distance::Installed, |globals| globals.modules.get(name)));
        parts
    }
}

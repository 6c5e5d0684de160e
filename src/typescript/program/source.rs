//! One file's text and what is derived from the text alone. It is shared by every program that reaches the file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Digest, Reader, Text};
use crate::typescript::resolve::LibraryFile;
use crate::typescript::syntax::{
    DeclarationId, DeclarationKind, Dialect, Name, Outline, ScopeId, ScopeKind, Span, Summary, SyntaxError,
    changed_names,
};
use crate::typescript::{error, library};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Parsing {
    /// It is a module if it has an import or an export, and else a script.
    AsWritten,
    /// The compiler's `moduleDetection` makes it a module.
    AsModule,
}

pub struct SourceFile {
    pub text: Arc<Text>,
    pub dialect: Dialect,
    pub outline: Outline,
    pub is_library: bool,
    parsing: Parsing,
    parsed: OnceLock<Parsed>,
}

struct Parsed {
    /// Empty if there is a fault.
    summary: Summary,
    fault: Option<Diagnostic>,
    digests: Box<[OnceLock<Digest>]>,
    changed_names: OnceLock<FxHashSet<Name>>,
}

impl Parsed {
    fn new(summary: Result<Summary>) -> Self {
        let (summary, fault) =
            summary.map_or_else(|fault| (Summary::empty(), Some(fault)), |summary| (summary, None));
        let digests = (0..summary.declaration_count()).map(|_| OnceLock::new()).collect();
        Self { digests, summary, fault, changed_names: OnceLock::new() }
    }
}

fn syntax_fault(text: &Text, syntax: SyntaxError) -> Diagnostic {
    error(syntax.message).at(text.locate(syntax.span.range()))
}

impl SourceFile {
    pub fn read(reader: &Reader, path: &Path, parsing: Parsing) -> Self {
        Self::of(reader.text(path), path, parsing)
    }

    /// `text` is what reading `path` gave.
    pub fn of(text: Result<Arc<Text>>, path: &Path, parsing: Parsing) -> Self {
        let (dialect, is_library) = (Dialect::of(path), LibraryFile::is_at(path));
        let (text, outline) = match text {
            Ok(text) => (
                text.clone(),
                Outline::scan(&text.content, dialect).map_err(|error| syntax_fault(&text, error)),
            ),
            Err(fault) => (Arc::new(Text::new(path.to_owned(), String::new())), Err(fault)),
        };
        match outline {
            Ok(outline) => Self { text, dialect, is_library, outline, parsing, parsed: OnceLock::new() },
            Err(fault) => Self {
                text,
                dialect,
                is_library,
                outline: Outline::unknown(),
                parsing,
                parsed: Parsed::new(Err(fault)).into(),
            },
        }
    }

    pub fn library() -> Arc<Self> {
        static FILE: LazyLock<Arc<SourceFile>> = LazyLock::new(|| {
            let text = Arc::new(Text::new(PathBuf::from("lib.d.ts"), library::TEXT.to_owned()));
            Arc::new(SourceFile {
                text,
                dialect: Dialect::Declarations,
                outline: Outline::default(),
                is_library: true,
                parsing: Parsing::AsWritten,
                parsed: OnceLock::new(),
            })
        });
        FILE.clone()
    }

    fn parsed(&self) -> &Parsed {
        let parse = || {
            let parsed = Summary::parse(&self.text.content, self.dialect);
            let mut summary = parsed.map_err(|error| syntax_fault(&self.text, error))?;
            summary.is_module |= self.parsing == Parsing::AsModule;
            Ok(summary)
        };
        self.parsed.get_or_init(|| Parsed::new(parse()))
    }

    /// The file is parsed when this is first asked for.
    pub fn summary(&self) -> &Summary {
        &self.parsed().summary
    }

    /// Why the file could not be read or parsed.
    pub fn fault(&self) -> Option<&Diagnostic> {
        self.parsed().fault.as_ref()
    }

    /// The fault, if it is known without parsing.
    pub fn read_fault(&self) -> Option<&Diagnostic> {
        self.parsed.get()?.fault.as_ref().filter(|fault| fault.kind == Kind::Read)
    }

    /// False only if the file surely does not export `name`. This does not parse it.
    pub fn may_export(&self, name: &str) -> bool {
        self.outline.may_export(name, &self.text.content)
    }

    /// Whether its code changes the contents of the object or the array that it calls `name`.
    pub fn changes(&self, name: &str) -> bool {
        let find = || changed_names(&self.text.content, self.dialect);
        self.fault().is_none() && self.parsed().changed_names.get_or_init(find).contains(name)
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.content.get(span.range()).unwrap_or_default()
    }

    /// How many bytes stand before `span` on its line.
    pub fn column(&self, span: Span) -> usize {
        let before = self.slice(Span { start: 0, end: span.start });
        before.len() - memchr::memrchr(b'\n', before.as_bytes()).map_or(0, |at| at + 1)
    }

    /// `Namespace.Name`. As for the compiler, what a namespace does not export has no prefix.
    pub fn qualified_name(&self, id: DeclarationId) -> String {
        let summary = self.summary();
        let scope = &summary[summary[id].scope];
        match scope.kind {
            ScopeKind::Namespace | ScopeKind::Enum if summary.is_exported(id) => {
                format!("{}.{}", self.qualified_name(scope.owner), summary[id].name)
            }
            _ => summary[id].name.to_string(),
        }
    }

    /// Covers all that a declaration says, but neither where it stands nor the bodies of its functions.
    pub fn digest(&self, id: DeclarationId) -> Digest {
        let Parsed { summary, digests, .. } = self.parsed();
        *digests[id.index()].get_or_init(|| {
            let declaration = &summary[id];
            let parts: Vec<_> =
                summary.without_bodies(declaration.span).map(|part| self.slice(part)).collect();
            let kind = match declaration.kind {
                DeclarationKind::Variable(variable) => (variable.is_const, variable.is_var),
                DeclarationKind::EnumMember { initializer, .. } => (initializer.is_none(), false),
                _ => (false, false),
            };
            let place = (
                summary[declaration.scope].kind as u8,
                summary[ScopeId::FILE].exports_all,
                summary.is_module,
            );
            let doc = declaration.doc.map(|doc| (self.slice(doc), self.column(doc)));
            Digest::of(&(self.qualified_name(id), summary.is_exported(id), kind, place, doc, parts))
        })
    }
}

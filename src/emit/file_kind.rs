//! The kinds of file that formats write: which filenames suit each, and what is written beside it.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Kind, Result};

const DECLARATIONS: &[&str] = &[".d.ts", ".d.mts", ".d.cts"];
const JAVASCRIPT: &[&str] = &[".js", ".mjs", ".cjs"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Json,
    Yaml,
    /// TypeScript without code, which a `.d.ts` file can hold too.
    Types,
    /// TypeScript with code that cannot be turned into JavaScript by removing its types.
    TypeScript,
    /// TypeScript with code. Under a `.js` or `.mjs` name it is split into JavaScript and declarations.
    Module,
}

impl FileKind {
    /// The extension of an output whose name we choose.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Yaml => "yaml",
            Self::Types | Self::TypeScript | Self::Module => "ts",
        }
    }

    /// Refuses a filename under which this kind of code would not be legal.
    pub fn check_filename(self, path: &Path) -> Result<()> {
        let (what, refused, usable) = match self {
            Self::Json | Self::Yaml => return Ok(()),
            Self::Types => ("TypeScript", JAVASCRIPT.to_vec(), "`.ts` or `.d.ts`"),
            Self::TypeScript => ("TypeScript with code", [DECLARATIONS, JAVASCRIPT].concat(), "`.ts`"),
            Self::Module => {
                ("an ES module with code", [DECLARATIONS, &[".cjs"]].concat(), "`.ts`, `.js` or `.mjs`")
            }
        };
        let filename = path.to_string_lossy();
        let Some(ending) = refused.into_iter().find(|ending| filename.ends_with(ending)) else {
            return Ok(());
        };
        let message = format!("this format is {what}, which a `{ending}` file cannot hold");
        Err(Diagnostic::new(Kind::Generation, message).help(format!("end the filename with {usable}")))
    }

    /// The declaration file that is written beside the output `path`, if that is JavaScript.
    pub fn companion(self, path: &Path) -> Option<PathBuf> {
        match path.extension()?.to_str().filter(|_| self == Self::Module)? {
            "js" => Some(path.with_extension("d.ts")),
            "mjs" => Some(path.with_extension("d.mts")),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_needs_a_filename_that_can_hold_it() {
        let accepted = |kind: FileKind| {
            let names = ["a.ts", "a.d.ts", "a.js", "a.mjs", "a.cjs"].into_iter();
            names.filter(|name| kind.check_filename(Path::new(name)).is_ok()).collect::<Vec<_>>()
        };
        assert_eq!(accepted(FileKind::Types), ["a.ts", "a.d.ts"]);
        assert_eq!(accepted(FileKind::TypeScript), ["a.ts"]);
        assert_eq!(accepted(FileKind::Module), ["a.ts", "a.js", "a.mjs"]);
        assert_eq!(accepted(FileKind::Json).len(), 5);
    }

    #[test]
    fn only_a_module_written_as_javascript_has_a_companion() {
        let companion = |kind: FileKind, name| kind.companion(Path::new(name));
        assert_eq!(companion(FileKind::Module, "out/a.js"), Some("out/a.d.ts".into()));
        assert_eq!(companion(FileKind::Module, "a.b.mjs"), Some("a.b.d.mts".into()));
        assert_eq!(companion(FileKind::Module, "a.ts"), None);
        assert_eq!(companion(FileKind::Json, "a.js"), None);
    }
}

//! Lets `*` work on an input that re-exports the output, as `index.ts` does with `export * from "./validators"`.
//!
//! Before the first build that export leads nowhere, and afterwards it would add the output's own types to what the
//! output is made from. So while the symbols are listed, such a file counts as an empty module.

use std::path::Path;

use super::scopes::Scopes;
use crate::files::paths;
use crate::typescript::program::FileId;
use crate::typescript::resolve::is_relative;

/// How far into a file its banner may end.
const BANNER_BYTES: usize = 1000;

impl Scopes<'_> {
    pub fn without_own_outputs<T>(&self, list: impl FnOnce(&Self) -> T) -> T {
        // What is found with these files hidden must not be remembered for other lookups.
        let mut scopes = Self::new(self.program);
        scopes.hides_own_outputs = !self.program.settings.own_outputs.is_empty();
        let listed = list(&scopes);
        self.note(scopes.fault.borrow().as_ref());
        listed
    }

    /// Whether `specifier` in `importer` leads to one of the config's outputs, or will once that is written.
    pub fn names_own_output(&self, importer: FileId, specifier: &str) -> bool {
        let program = self.program;
        let is_output = |path: &Path| program.settings.own_outputs.iter().any(|glob| glob.matches(path));
        if let Some(file) = program.imported(importer, specifier) {
            // A file that someone wrote stays in sight, so that a target which would overwrite it is refused.
            return is_output(program.path(file)) && says_it_is_generated(&program.file(file).text.content);
        }
        let stem = [".js", ".mjs", ".ts", ".mts"].iter().find_map(|ending| specifier.strip_suffix(ending));
        let (folder, stem) = (paths::folder(program.path(importer)), stem.unwrap_or(specifier));
        let endings = [".ts", ".mts", ".d.ts", ".d.mts", "/index.ts", "/index.d.ts"];
        is_relative(specifier)
            && endings.iter().any(|ending| is_output(&paths::join(folder, format!("{stem}{ending}"))))
    }
}

/// Whether the comments before a file's first statement say so.
fn says_it_is_generated(code: &str) -> bool {
    let start = &code[..code.floor_char_boundary(BANNER_BYTES)];
    let is_code = |line: &str| line.starts_with("import") || line.starts_with("export");
    let mut banner = start.lines().take_while(|line| !is_code(line)).map(str::to_lowercase);
    banner.any(|line| line.contains("generated") || line.contains("do not edit"))
}

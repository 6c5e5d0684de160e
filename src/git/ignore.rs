//! Git's ignore rules, for a walk over folders that cannot afford to ask git about each name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::files::{Memo, Reader};

/// Parsed ignore files, by the folder that each applies to, its path, and whether case is ignored.
#[derive(Default)]
pub struct IgnoreFiles(Memo<(PathBuf, PathBuf, bool), Option<Arc<Gitignore>>>);

/// The rules in force in one folder.
#[derive(Clone)]
pub struct IgnoreRules {
    /// A later file wins over an earlier one.
    files: Vec<Arc<Gitignore>>,
    ignores_case: bool,
}

impl IgnoreRules {
    pub fn new(ignores_case: bool) -> Self {
        Self { files: Vec::new(), ignores_case }
    }

    /// These rules and then those in `file`, whose patterns start from `folder`. The file need not exist.
    pub fn with(mut self, cache: &IgnoreFiles, reader: &Reader, folder: &Path, file: PathBuf) -> Self {
        let key = (folder.to_owned(), file, self.ignores_case);
        self.files.extend(cache.0.get(reader, &key, |reader| {
            parse(folder, &reader.lossy_text(&key.1)?, self.ignores_case).map(Arc::new)
        }));
        self
    }

    /// Whether a rule ignores the path itself. The folders above it are not looked at.
    pub fn ignore(&self, path: &Path, is_folder: bool) -> bool {
        let mut verdicts = self.files.iter().rev().map(|rules| rules.matched(path, is_folder));
        verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
    }
}

/// None if it holds no rule.
fn parse(folder: &Path, text: &str, ignores_case: bool) -> Option<Gitignore> {
    let mut builder = GitignoreBuilder::new(folder);
    builder.case_insensitive(ignores_case).ok()?.allow_unclosed_class(false);
    // Git too passes over a line that is no valid pattern.
    text.lines().for_each(|line| drop(builder.add_line(None, &with_literal_braces(line))));
    builder.build().ok().filter(|rules| !rules.is_empty())
}

/// To git `{a,b}` is a name, and to the `ignore` crate a choice.
fn with_literal_braces(pattern: &str) -> String {
    let (mut escaped, mut follows_backslash) = (String::with_capacity(pattern.len()), false);
    for character in pattern.chars() {
        if matches!(character, '{' | '}') && !follows_backslash {
            escaped.push('\\');
        }
        follows_backslash = character == '\\' && !follows_backslash;
        escaped.push(character);
    }
    escaped
}

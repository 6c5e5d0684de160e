//! Picks run-time helpers out of real `.ts` files, so that an output holds only those that it uses.
//!
//! In such a file each top-level declaration is exported and follows an empty line. What else stands at the
//! top level, such as imports and the opening comment, is left out.

use rustc_hash::FxHashMap;

use super::writer::Writer;

pub struct Runtime {
    helpers: Vec<Helper>,
    by_name: FxHashMap<&'static str, usize>,
}

struct Helper {
    name: &'static str,
    /// With its comment.
    code: &'static str,
}

impl Runtime {
    pub fn parse(files: &[&'static str]) -> Self {
        let mut helpers = Vec::new();
        for file in files {
            let is_top_level =
                |&start: &usize| file[start..].starts_with(|first: char| !first.is_whitespace());
            let starts = file.match_indices('\n').map(|(at, _)| at + 1).filter(is_top_level);
            let follows_gap = |&start: &usize| file[..start - 1].trim_end_matches('\r').ends_with('\n');
            let bounds: Vec<usize> = starts.filter(follows_gap).chain([file.len()]).collect();
            let pieces = bounds.windows(2).map(|pair| file[pair[0]..pair[1]].trim_end());
            helpers.extend(pieces.filter_map(|code| Some(Helper { name: declared_name(code)?, code })));
        }
        let by_name = helpers.iter().enumerate().map(|(index, helper)| (helper.name, index)).collect();
        Self { helpers, by_name }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.helpers.iter().map(|helper| helper.name)
    }

    /// Writes the `used` helpers and all that they use, in the order of their files. Only the `exported`
    /// ones keep their `export`.
    pub fn write<'n>(&self, writer: &mut Writer, used: impl IntoIterator<Item = &'n str>, exported: &[&str]) {
        let mut is_used = vec![false; self.helpers.len()];
        let mut waiting: Vec<usize> =
            used.into_iter().filter_map(|name| self.by_name.get(name).copied()).collect();
        while let Some(index) = waiting.pop() {
            if !std::mem::replace(&mut is_used[index], true) {
                waiting.extend(words(self.helpers[index].code).filter_map(|word| self.by_name.get(word)));
            }
        }
        for (helper, _) in self.helpers.iter().zip(is_used).filter(|(_, is_used)| *is_used) {
            writer.blank();
            for line in helper.code.lines() {
                let code = line.trim_start_matches("  ");
                let depth = (line.len() - code.len()) / 2;
                let private =
                    code.strip_prefix("export ").filter(|_| depth == 0 && !exported.contains(&helper.name));
                (0..depth).for_each(|_| writer.indent());
                writer.line(private.unwrap_or(code));
                (0..depth).for_each(|_| writer.dedent());
            }
        }
    }
}

fn declared_name(code: &str) -> Option<&str> {
    let declaration = code.lines().find_map(|line| line.strip_prefix("export "))?;
    words(declaration.trim_start_matches("async ")).nth(1)
}

/// The identifiers in `code`, but for those in comment lines and those that name a property after a dot.
fn words(code: &str) -> impl Iterator<Item = &str> {
    let is_comment = |line: &&str| ["//", "/*", "*"].iter().any(|start| line.trim_start().starts_with(start));
    let chains =
        code.lines().filter(move |line| !is_comment(line)).flat_map(|line| line.split("...")).flat_map(
            |piece| piece.split(|letter: char| !(letter.is_alphanumeric() || "_.".contains(letter))),
        );
    chains.filter_map(|chain| chain.split('.').next()).filter(|word| !word.is_empty())
}

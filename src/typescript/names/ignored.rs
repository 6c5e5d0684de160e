//! Imports of packages that are not installed, under `// @ts-ignore`. Libraries refer to optional peers this way, and
//! for the compiler all that comes from such an import is `any`.

use super::scopes::{Found, Meaning, Miss, Missing, Scopes};
use crate::typescript::program::FileId;
use crate::typescript::syntax::Span;

/// The library declares it as `any`, both as a type and as a value.
pub const UNRESOLVED: &str = "__Unresolved";

impl Scopes<'_> {
    /// Turns a failure that a directive silences into `any`.
    pub fn or_any(&self, found: Found, meaning: Meaning) -> Found {
        found.or_else(|miss| match miss.place {
            Some(place) if self.is_silenced(&miss, place) => Ok(self.global(UNRESOLVED, Some(meaning))),
            _ => Err(miss),
        })
    }

    /// Whether `miss` is that of a module which is imported at `place`, under a directive.
    pub fn is_silenced(&self, miss: &Miss, (file, span): (FileId, Span)) -> bool {
        let Missing::Module(specifier) = &miss.missing else { return false };
        miss.place.is_none_or(|place| place == (file, span))
            && is_silenced(&self.program.file(file).text.content, span.range().start, specifier)
    }
}

/// The compiler reports a missing module at its specifier, which is the first at or after `start`. A directive holds for
/// the next line that is neither blank nor a `//` comment.
fn is_silenced(text: &str, start: usize, specifier: &str) -> bool {
    let is_quoted = |at: &usize| text[..*at].ends_with(['"', '\'']);
    let Some(at) = text[start..].match_indices(specifier).map(|(at, _)| start + at).find(is_quoted) else {
        return false;
    };
    for line in text[..at].rsplit('\n').skip(1).map(str::trim) {
        let comment =
            line.split_once("//").map(|(_, comment)| comment).or(line.ends_with("*/").then_some(line));
        let words = comment.unwrap_or_default().trim_start_matches(['/', '*']).trim_start();
        let is_directive =
            |words: &str| words.starts_with("@ts-ignore") || words.starts_with("@ts-expect-error");
        if is_directive(words) || is_directive(line.trim_start_matches(['/', '*']).trim_start()) {
            return true;
        }
        if !line.is_empty() && !line.starts_with("//") {
            break;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::is_silenced;

    #[test]
    fn a_directive_holds_for_the_line_of_the_specifier() {
        for (text, expected) in [
            ("// @ts-ignore optional\nimport sass from 'sass'", true),
            ("/** @ts-expect-error see https://example.com */\n\n// why\nimport a from \"sass\"", true),
            ("import {\n  a, // @ts-ignore\n} from 'sass'", true),
            ("// @ts-ignore\nimport {\n  a,\n} from 'sass'", false),
            ("// @ts-ignore\nimport b from 'less'\nimport a from 'sass'", false),
            ("// no @ts-ignore here\nimport a from 'sass'", false),
        ] {
            assert_eq!(is_silenced(text, 0, "sass"), expected, "{text}");
        }
    }
}

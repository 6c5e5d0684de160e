//! Tells ordinary TypeScript modules from the files that may declare something for a whole project.
//!
//! A module matters only to those who import it. An *ambient* file matters to every file of its tsconfig: a
//! script, or a file with `declare global`, `declare module` or `/// <reference>`. The test here runs on every
//! source file of a project, so it is quick and errs towards "ambient". The parser has the last word.

use std::ffi::OsStr;

use memchr::memmem;

/// Whether a file of this name is TypeScript.
pub fn is_source_name(name: &OsStr) -> bool {
    [".ts", ".tsx", ".mts", ".cts"].iter().any(|end| name.as_encoded_bytes().ends_with(end.as_bytes()))
}

/// Whether the wildcards of a tsconfig's `include` pass over a file or folder of this name.
pub fn is_skipped_name(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.starts_with(b".") || matches!(name, b"node_modules" | b"bower_components" | b"jspm_packages")
}

/// False only for a module that declares nothing outside itself.
pub(super) fn may_be_ambient(name: &OsStr, text: &str) -> bool {
    let has = |word: &str, next: &[&str]| {
        memmem::find_iter(text.as_bytes(), word)
            .map(|at| text[at + word.len()..].trim_start())
            .any(|rest| next.iter().any(|next| rest.starts_with(next)))
    };
    // In a declaration file, `import "plugin"` serves only to bring in that package's globals.
    let is_declarations = memmem::find(name.as_encoded_bytes(), b".d.").is_some();
    !is_surely_module(text)
        || has("declare", &["global", "module", "/*"])
        || has("///", &["<reference"])
        || (is_declarations && (has("import", &["\"", "'"]) || has("as", &["namespace"])))
}

/// The specifiers in a text that may name a package. Some may stand in comments or strings.
pub(super) fn package_specifiers(text: &str) -> impl Iterator<Item = &str> {
    let starts = ["from", "import", "require"].into_iter().flat_map(|word| {
        memmem::find_iter(text.as_bytes(), word).map(|at| text[at + word.len()..].trim_start())
    });
    starts.filter_map(|rest| {
        let quoted = rest.strip_prefix('(').map_or(rest, str::trim_start).strip_prefix(['"', '\''])?;
        let end = quoted.find(|it: char| !it.is_alphanumeric() && !"@/._-:+~".contains(it))?;
        let is_name = quoted.strip_prefix('@').unwrap_or(quoted).starts_with(char::is_alphanumeric);
        (is_name && quoted[end..].starts_with(['"', '\''])).then(|| &quoted[..end])
    })
}

/// Whether a top-level `import` or `export` comes before anything that only a parser can skip.
fn is_surely_module(text: &str) -> bool {
    let mut rest = if text.starts_with("#!") { after(text, "\n") } else { text };
    let mut depth = 0usize;
    let is_word = |it: char| it.is_alphanumeric() || matches!(it, '_' | '$' | '.');
    while let Some(first) = rest.chars().next() {
        let length = rest.find(|it| !is_word(it)).unwrap_or(rest.len()).max(first.len_utf8());
        let (token, tail) = rest.split_at(length);
        rest = tail;
        match token {
            "export" if depth == 0 => return true,
            // `import("x")` is an expression, and `import A = B.C` an alias.
            "import" if depth == 0 => {
                let named = tail.trim_start().trim_start_matches(is_word).trim_start();
                if !named.starts_with(['(', '=']) || named[1..].trim_start().starts_with("require") {
                    return true;
                }
            }
            "/" if tail.starts_with('/') => rest = after(tail, "\n"),
            "/" if tail.starts_with('*') => rest = after(&tail[1..], "*/"),
            "\"" | "'" | "`" => {
                rest = after(tail, token);
                let content = &tail[..tail.len() - rest.len()];
                if content.contains('\\') || content.contains(if token == "`" { "${" } else { "\n" }) {
                    return false;
                }
            }
            "/" => return false,
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    false
}

/// What follows the first `end`, or nothing.
fn after<'t>(text: &'t str, end: &str) -> &'t str {
    text.split_once(end).map_or("", |(_, rest)| rest)
}

#[cfg(test)]
mod tests {
    use super::{may_be_ambient, package_specifiers};

    #[test]
    fn only_names_of_packages_are_taken_for_them() {
        let text = "import a from 'a/b'; import\n\"@c/d\"; export * from './e'; import('f'); import g = require('g');
            import '@/alias'; import '#own'; Array.from('two words'); // from \"";
        assert_eq!(Vec::from_iter(package_specifiers(text)), ["a/b", "@c/d", "f", "g"]);
    }

    #[test]
    fn modules_are_not_ambient() {
        for text in [
            "import a from 'a'; const half = 1 / 2;",
            "#!/usr/bin/env node\n/* it's { */ // it's {\n'use strict';\nimport 'polyfill';",
            "interface Café { a: `x` }\nexport type B = Café;",
            "import fs = require('fs');",
            "export declare const a: 1;",
        ] {
            assert!(!may_be_ambient("a.ts".as_ref(), text), "{text}");
        }
    }

    #[test]
    fn scripts_and_augmentations_are_ambient() {
        for text in [
            "",
            "type A = 1; // export {}",
            "/*/ export {} */ type A = 1;",
            "namespace N {\nexport type A = 1;\n}",
            "type A = import('./a').A; import B = N.B;",
            "const text = `\nexport {}`; a.export = 1;",
            "const text = '\\' export ';",
            "const brace = /}/; const exported = 1;",
            "export {};\ndeclare\tglobal { type A = 1 }",
            "import 'a'; declare module 'a' {}",
            "/// <reference types='a' />\nexport {};",
        ] {
            assert!(may_be_ambient("a.ts".as_ref(), text), "{text}");
        }
        assert!(may_be_ambient("a.d.ts".as_ref(), "import 'plugin';"));
    }
}

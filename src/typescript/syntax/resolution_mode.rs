//! The `resolution-mode` attribute, which picks the `import` or the `require` entry of a package for one import.
//!
//! One file may import a package in both modes, and each is a module of its own. So the mode is made a part of the
//! specifier, like a URL's query: `pkg?resolution-mode=require`.

use super::Name;

pub(super) const ATTRIBUTE: &str = "resolution-mode";

const QUERY: &str = "?resolution-mode=";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ResolutionMode {
    Import,
    Require,
}

/// `attributes` is the text around the attribute, in any of its three forms: `with { "resolution-mode": "import" }`,
/// the options of `import()`, or a `/// <reference>`.
pub(super) fn with_resolution_mode(specifier: &str, attributes: &str) -> Name {
    let value = attributes
        .split_once(ATTRIBUTE)
        .map(|(_, rest)| rest.trim_start_matches(|it: char| !it.is_alphabetic()));
    match ["import", "require"].into_iter().find(|mode| value.is_some_and(|it| it.starts_with(mode))) {
        Some(mode) => [specifier, QUERY, mode].concat().into(),
        None => specifier.into(),
    }
}

/// The specifier as it was written, and its mode.
pub fn split_resolution_mode(specifier: &str) -> (&str, Option<ResolutionMode>) {
    match specifier
        .split_once('?')
        .map(|(written, _)| (written, specifier[written.len()..].strip_prefix(QUERY)))
    {
        Some((written, Some("import"))) => (written, Some(ResolutionMode::Import)),
        Some((written, Some("require"))) => (written, Some(ResolutionMode::Require)),
        _ => (specifier, None),
    }
}

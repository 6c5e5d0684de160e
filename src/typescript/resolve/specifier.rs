//! The text of import specifiers and paths, without looking at any file.

use std::path::{Path, PathBuf};

pub fn is_relative(specifier: &str) -> bool {
    let rest = specifier.strip_prefix("..").or_else(|| specifier.strip_prefix('.'));
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '\\']))
        || Path::new(specifier).is_absolute()
}

pub fn is_in_node_modules(path: &Path) -> bool {
    let mut parts = path.as_os_str().as_encoded_bytes().split(|&byte| std::path::is_separator(byte.into()));
    parts.any(|part| part == b"node_modules")
}

/// `user` for `user.d.ts`, `user.d.mts` and `user.d.cts`.
pub fn declared_stem(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let stem = [".d.ts", ".d.mts", ".d.cts"].iter().find_map(|ending| name.strip_suffix(ending))?;
    Some(path.with_file_name(stem))
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// For the compiler a backslash separates folders on every system.
pub fn with_slashes(path: &str) -> String {
    path.replace('\\', "/")
}

/// `@scope/name/sub/path` as `@scope/name` and `sub/path`.
pub fn split_package(specifier: &str) -> (&str, &str) {
    match specifier.match_indices('/').nth(usize::from(specifier.starts_with('@'))) {
        Some((at, _)) => (&specifier[..at], &specifier[at + 1..]),
        None => (specifier, ""),
    }
}

/// The entry whose pattern equals `text`, or else matches with the longest prefix, and what its `*` stands for.
pub fn best_match<P: AsRef<str>, V>(
    entries: impl IntoIterator<Item = (P, V)>,
    text: &str,
) -> Option<(V, &str)> {
    let mut best: Option<((usize, usize), V, &str)> = None;
    for (pattern, value) in entries {
        let pattern = pattern.as_ref();
        let Some((prefix, suffix)) = pattern.split_once('*') else {
            if pattern == text {
                return Some((value, ""));
            }
            continue;
        };
        let rank = (prefix.len(), suffix.len());
        if let Some(star) = text.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(suffix))
            && best.as_ref().is_none_or(|(known, ..)| rank > *known)
        {
            best = Some((rank, value, star));
        }
    }
    best.map(|(_, value, star)| (value, star))
}

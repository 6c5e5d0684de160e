//! Paths and globs, as a config states them, and the files that they name.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};

use super::{FileKind, GitFolders, Reader, paths};
use crate::diagnostic::{Diagnostic, Kind, Result};

/// No file has this name, so a pattern that matches it in a folder matches everything in that folder.
const ANY_NAME: &str = "\0\0\0";

/// A path or a glob, taken from a folder.
#[derive(Clone, Debug)]
pub struct Glob {
    /// The whole pattern read as a path, for names such as `[id].ts`.
    literal: PathBuf,
    wild: Option<Wild>,
}

#[derive(Clone, Debug)]
struct Wild {
    /// The folder before the first wildcard.
    root: PathBuf,
    /// What follows that folder.
    pattern: String,
    matcher: GlobMatcher,
}

impl Glob {
    pub fn new(base: &Path, pattern: &str) -> Result<Self> {
        let literal = paths::join(base, pattern);
        let Some(first_wildcard) = pattern.find(['*', '?', '[', '{']) else {
            return Ok(Self { literal, wild: None });
        };
        let (folder, rest) = pattern.split_at(pattern[..first_wildcard].rfind('/').map_or(0, |at| at + 1));
        let glob = GlobBuilder::new(rest).literal_separator(true).empty_alternates(true).build().map_err(
            |error| {
                Diagnostic::new(
                    Kind::InvalidConfig,
                    format!("`{pattern}` is not a valid glob: {}", error.kind()),
                )
            },
        )?;
        let wild = Wild {
            root: paths::join(base, folder),
            pattern: rest.to_owned(),
            matcher: glob.compile_matcher(),
        };
        Ok(Self { literal, wild: Some(wild) })
    }

    /// What follows the `!` of a pattern that leaves files out. A folder may end with a slash.
    pub fn exclusion(base: &Path, pattern: &str) -> Result<Self> {
        Self::new(base, pattern.trim_end_matches('/'))
    }

    pub fn matches(&self, path: &Path) -> bool {
        let wild_match =
            |wild: &Wild| path.strip_prefix(&wild.root).is_ok_and(|rest| wild.matcher.is_match(rest));
        path == self.literal || self.wild.as_ref().is_some_and(wild_match)
    }

    /// Whether it names the path, or a folder that the path is in.
    pub fn covers(&self, path: &Path) -> bool {
        path.ancestors().any(|part| self.matches(part))
    }

    /// The files that it names, sorted. A plain path is given whether or not it exists.
    ///
    /// Wildcards skip linked worktrees, and `node_modules` and hidden names unless the pattern spells them out.
    /// `**` does not enter symlinked folders. A folder that cannot be read is an error, since it may hold
    /// matches, unless the caller drops all of those anyway by one of its `exclusions`.
    pub fn expand(&self, reader: &Reader, exclusions: &[Self]) -> Result<Vec<PathBuf>> {
        let wild =
            self.wild.as_ref().filter(|wild| wild.pattern.contains('*') || !reader.is_file(&self.literal));
        let Some(wild) = wild else { return Ok(vec![self.literal.clone()]) };
        let is_recursive = wild.pattern.contains("**");
        let fixed_depth = wild.pattern.split("**").next().unwrap_or_default().matches('/').count();
        let wants_hidden = wild.pattern.split('/').any(|part| {
            let choices = part.strip_prefix('{').and_then(|rest| rest.split('}').next());
            part.starts_with('.')
                || choices.is_some_and(|choices| choices.split(',').any(|it| it.starts_with('.')))
        });
        let wants_installed = wild.pattern.contains("node_modules");

        let mut found = Vec::new();
        let mut folders = vec![(wild.root.clone(), 0)];
        while let Some((folder, depth)) = folders.pop() {
            let listing = reader.list(&folder);
            if let Some(cause) = &listing.fault
                && !exclusions.iter().any(|glob| glob.covers(&folder.join(ANY_NAME)))
            {
                let message = format!("cannot search {} for `{}`: {cause}", folder.display(), wild.pattern);
                return Err(Diagnostic::new(Kind::Read, message)
                    .help("make the folder readable, or keep the glob out of it"));
            }
            if depth > 0 && listing.holds(".git") && GitFolders::of(reader, &folder).is_linked_worktree() {
                continue;
            }
            for child in &listing.children {
                let is_hidden = child.name.as_encoded_bytes().starts_with(b".");
                if child.name == ".git"
                    || (is_hidden && !wants_hidden)
                    || (child.name == "node_modules" && !wants_installed)
                {
                    continue;
                }
                let path = folder.join(&child.name);
                let linked = child.kind == FileKind::Symlink;
                match if linked { reader.kind(&path) } else { Some(child.kind) } {
                    Some(FileKind::Folder) if depth < fixed_depth || (is_recursive && !linked) => {
                        folders.push((path, depth + 1))
                    }
                    Some(FileKind::File) if self.matches(&path) => found.push(path),
                    _ => {}
                }
            }
        }
        found.sort();
        Ok(found)
    }

    /// The files that a list of patterns names, in its order, less those that a `!pattern` names.
    pub fn expand_all(reader: &Reader, base: &Path, patterns: &[String]) -> Result<Vec<PathBuf>> {
        let mut found = indexmap::IndexSet::<PathBuf, rustc_hash::FxBuildHasher>::default();
        let exclusions = patterns.iter().filter_map(|pattern| pattern.strip_prefix('!'));
        let exclusions: Vec<_> =
            exclusions.map(|pattern| Self::exclusion(base, pattern)).collect::<Result<_>>()?;
        for pattern in patterns.iter().filter(|pattern| !pattern.starts_with('!')) {
            found.extend(Self::new(base, pattern)?.expand(reader, &exclusions)?);
        }
        Ok(found.into_iter().filter(|path| !exclusions.iter().any(|glob| glob.covers(path))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::{Files, Overlay};

    const FILES: [&str; 8] = [
        "a.ts",
        "b.json",
        "[id].ts",
        "i.ts",
        ".hidden/c.ts",
        "node_modules/d.ts",
        "src/e.ts",
        "src/old/f.ts",
    ];

    fn expand(patterns: &str) -> Result<String> {
        let files = Files::new(Overlay::of(&FILES.map(|name| (name, ""))));
        let patterns: Vec<_> = patterns.split(' ').map(str::to_owned).collect();
        let found = Glob::expand_all(&Reader::new(&files), Overlay::root(), &patterns)?;
        Ok(Vec::from_iter(found.iter().map(|path| paths::relative(Overlay::root(), path))).join(" "))
    }

    #[test]
    fn patterns_name_their_files_in_order() {
        for (patterns, expected) in [
            ("**/*.ts", "[id].ts a.ts i.ts src/e.ts src/old/f.ts"),
            ("*/*.ts", "src/e.ts"),
            ("src/../?.{json,yaml}", "b.json"),
            ("b.json ?.*", "b.json a.ts i.ts"),
            ("missing.ts missing/*.ts", "missing.ts"),
            // Hidden names and installed packages must be spelled out.
            ("{.hidden,src}/*.ts", ".hidden/c.ts src/e.ts"),
            ("**/node_modules/*.ts", "node_modules/d.ts"),
            // A file with brackets in its name wins over the character class.
            ("[id].ts", "[id].ts"),
            ("[ab].ts", "a.ts"),
            // An exclusion holds wherever it stands, and covers whole folders.
            ("!src/old/ src/**", "src/e.ts"),
            ("src/** !**/e.ts", "src/old/f.ts"),
        ] {
            assert_eq!(expand(patterns).unwrap(), expected, "{patterns}");
        }
    }

    #[test]
    fn a_malformed_glob_is_named_in_its_error() {
        assert!(expand("src/{a,b").unwrap_err().message.starts_with("`src/{a,b` is not a valid glob"));
    }
}

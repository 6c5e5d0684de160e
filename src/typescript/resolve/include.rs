//! Which files belong to a tsconfig: its `files`, and what its `include` matches and its `exclude` does not.
//!
//! The patterns are the compiler's, not a shell's. They know only `*`, `?` and `**`, and a name without a dot or a
//! wildcard stands for all that is in that folder.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use compact_str::CompactString;
use rustc_hash::FxHashSet;

use super::specifier::{declared_stem, with_suffix};
use crate::files::{FileKind, Reader, is_skipped_name, is_source_name, paths};

const ANY_FOLDERS: &str = "**";

#[derive(Clone, Debug)]
pub struct Pattern {
    /// The path before the first wildcard.
    base: PathBuf,
    /// One for each folder or file name after that.
    parts: Vec<String>,
    /// In `include`, wildcards pass over hidden names and `node_modules`.
    skips_hidden: bool,
}

impl Pattern {
    pub fn excluding(folder: &Path, written: &str) -> Self {
        let literal = written
            .find(['*', '?'])
            .map_or(written.len(), |wildcard| written[..wildcard].rfind('/').map_or(0, |slash| slash + 1));
        let parts = written[literal..].split('/').filter(|part| !matches!(*part, "" | "."));
        let base = paths::join(folder, &written[..literal]);
        Self { base, parts: parts.map(str::to_owned).collect(), skips_hidden: false }
    }

    pub fn including(folder: &Path, written: &str) -> Self {
        let mut pattern = Self { skips_hidden: true, ..Self::excluding(folder, written) };
        let last = written.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        if matches!(last, "." | "..") || !last.contains(['.', '*', '?']) {
            pattern.parts.extend([ANY_FOLDERS, "*"].map(str::to_owned));
        }
        pattern
    }

    /// The pattern as a path from `folder`.
    pub fn relative_to(&self, folder: &Path) -> String {
        paths::relative(folder, &self.parts.iter().fold(self.base.clone(), |path, part| path.join(part)))
    }

    /// For each number of parts, whether that many can match `path`. With `or_folder`, a match of the whole
    /// pattern by a folder on the way counts too.
    fn progress(&self, path: &Path, or_folder: bool) -> Option<Vec<bool>> {
        let names = path.strip_prefix(&self.base).ok()?;
        let end = self.parts.len();
        let skip_empty = |matched: &mut [bool]| {
            (0..end).for_each(|at| matched[at + 1] |= matched[at] && self.parts[at] == ANY_FOLDERS)
        };
        let mut matched = vec![false; end + 1];
        matched[0] = true;
        skip_empty(&mut matched);
        for name in names {
            matched[end] &= or_folder;
            for (at, part) in self.parts.iter().enumerate().rev() {
                let fits = matched[at] && self.fits(part, name);
                matched[at] = fits && part == ANY_FOLDERS;
                matched[at + 1] |= fits && part != ANY_FOLDERS;
            }
            skip_empty(&mut matched);
        }
        Some(matched)
    }

    fn fits(&self, part: &str, name: &OsStr) -> bool {
        let is_spelt_out = !part.contains(['*', '?']) || part.starts_with('.');
        (is_spelt_out || !self.skips_hidden || !is_skipped_name(name))
            && matches_wildcards(part.as_bytes(), name.as_encoded_bytes())
    }

    fn matches(&self, file: &Path) -> bool {
        self.parts.last().is_none_or(|last| last != ANY_FOLDERS)
            && self.progress(file, false).is_some_and(|matched| matched[self.parts.len()])
    }

    /// Whether it matches the path, or a folder that the path is in.
    fn covers(&self, path: &Path) -> bool {
        self.progress(path, true).is_some_and(|matched| matched[self.parts.len()])
    }

    fn may_match_inside(&self, folder: &Path) -> bool {
        self.progress(folder, false).is_some_and(|matched| matched[..self.parts.len()].contains(&true))
    }
}

fn matches_wildcards(pattern: &[u8], name: &[u8]) -> bool {
    // Where to go on if what follows the last `*` does not fit.
    let mut retry = None;
    let (mut in_pattern, mut in_name) = (0, 0);
    while in_name < name.len() {
        (in_pattern, in_name) = match (pattern.get(in_pattern), retry) {
            (Some(b'*'), _) => {
                retry = Some((in_pattern, in_name + 1));
                (in_pattern + 1, in_name)
            }
            (Some(&byte), _) if byte == b'?' || byte == name[in_name] => (in_pattern + 1, in_name + 1),
            (_, Some(retry)) => retry,
            (_, None) => return false,
        };
    }
    pattern[in_pattern..].iter().all(|&byte| byte == b'*')
}

#[derive(Debug, Default)]
pub struct FileSet {
    /// Sorted.
    pub files: Vec<PathBuf>,
    pub include: Vec<Pattern>,
    pub exclude: Vec<Pattern>,
}

impl FileSet {
    /// True for a solution file, which only references other tsconfigs.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.include.is_empty()
    }

    pub fn contains(&self, file: &Path) -> bool {
        self.names(file) || (self.include.iter().any(|it| it.matches(file)) && !self.excludes(file))
    }

    fn names(&self, file: &Path) -> bool {
        self.files.binary_search_by(|it| it.as_path().cmp(file)).is_ok()
    }

    fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|pattern| pattern.covers(path))
    }

    /// The folders that hold its files, or some of them.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        let included = self.include.iter().map(|pattern| match pattern.parts[..] {
            [] => paths::folder(&pattern.base),
            _ => &pattern.base,
        });
        included.chain(self.files.iter().map(|file| paths::folder(file)))
    }

    /// Its files that may declare globals or augment modules. An edit to any other file leaves the reads unchanged.
    pub fn ambient(&self, reader: &Reader) -> Vec<PathBuf> {
        let (mut pending, mut found, mut followed) =
            (self.surveyed(reader), Vec::new(), FxHashSet::default());
        while let Some(surveyed) = pending.pop() {
            for path in reader.ambient(&surveyed) {
                if self.contains(&path) && path.file_name().is_some_and(is_source_name) {
                    found.push(path);
                } else if self.may_hold_files(&path) && reader.is_folder(&path) {
                    // A symlink. One that leads to a folder above it would find every file twice.
                    let real = reader.real_path(&path);
                    let is_loop = reader.real_path(paths::folder(&path)).starts_with(&real);
                    pending.extend((!is_loop && followed.insert(real)).then_some(path));
                }
            }
        }
        self.tidy(reader, found)
    }

    /// The packages that its files import, and perhaps more, each with the folder to resolve it from.
    pub fn likely_imports(&self, reader: &Reader) -> Vec<(PathBuf, CompactString)> {
        let mut imports: Vec<_> =
            self.surveyed(reader).iter().flat_map(|path| reader.imports(path)).collect();
        imports.sort();
        imports.dedup();
        imports
    }

    /// Files and folders that between them hold all its files.
    fn surveyed(&self, reader: &Reader) -> Vec<PathBuf> {
        let mut paths: Vec<_> = self.include.iter().flat_map(|it| self.to_survey(reader, it)).collect();
        paths.extend_from_slice(&self.files);
        paths.sort();
        paths.dedup();
        paths
    }

    fn may_hold_files(&self, folder: &Path) -> bool {
        self.include.iter().any(|pattern| pattern.may_match_inside(folder)) && !self.excludes(folder)
    }

    /// Paths that between them hold all that `pattern` matches. One folder is the cheapest to record, unless much
    /// of it is not wanted, as with `*.ts` or an excluded `dist`.
    fn to_survey(&self, reader: &Reader, pattern: &Pattern) -> Vec<PathBuf> {
        let is_excluded_child = |it: &Pattern| {
            it.parts.iter().all(|part| matches!(part.as_str(), ANY_FOLDERS | "*"))
                && it.base.parent() == Some(&pattern.base)
                && !it.base.file_name().is_some_and(is_skipped_name)
                && reader.is_folder(&it.base)
        };
        if pattern.parts.is_empty()
            || (pattern.parts.len() > 1 && !self.exclude.iter().any(is_excluded_child))
        {
            return vec![pattern.base.clone()];
        }
        self.children(reader, pattern, &pattern.base).into_iter().map(|(path, _)| path).collect()
    }

    /// The files in `folder` that `pattern` matches, and the folders in which it may match more.
    fn children(&self, reader: &Reader, pattern: &Pattern, folder: &Path) -> Vec<(PathBuf, FileKind)> {
        let listing = reader.list(folder);
        let wanted = listing.children.iter().filter_map(|child| {
            let path = folder.join(&child.name);
            let is_match =
                child.kind != FileKind::Folder && is_source_name(&child.name) && pattern.matches(&path);
            let is_entered = child.kind != FileKind::File && pattern.may_match_inside(&path);
            ((is_match || is_entered) && !self.excludes(&path)).then_some((path, child.kind))
        });
        wanted.collect()
    }

    /// All its TypeScript files, but for those in symlinked folders.
    pub fn all(&self, reader: &Reader) -> Vec<PathBuf> {
        let mut found = self.files.clone();
        for pattern in &self.include {
            let is_file = pattern.parts.is_empty();
            let mut pending =
                vec![(pattern.base.clone(), if is_file { FileKind::File } else { FileKind::Folder })];
            while let Some((path, kind)) = pending.pop() {
                match kind {
                    FileKind::Folder => pending.extend(self.children(reader, pattern, &path)),
                    _ => found.push(path),
                }
            }
        }
        found.retain(|path| path.file_name().is_some_and(is_source_name) && self.contains(path));
        self.tidy(reader, found)
    }

    /// Sorts the files. As for the compiler, `include` does not take `a.d.ts` if `a.ts` is beside it.
    fn tidy(&self, reader: &Reader, mut found: Vec<PathBuf>) -> Vec<PathBuf> {
        let has_source = |stem: PathBuf| {
            let mut sources = [".ts", ".tsx"].into_iter().map(|extension| with_suffix(&stem, extension));
            sources.any(|source| self.contains(&source) && reader.is_file(&source))
        };
        found.sort();
        found.dedup();
        found.retain(|path| {
            reader.is_file(path) && (self.names(path) || !declared_stem(path).is_some_and(has_source))
        });
        found
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::Pattern;

    #[test]
    fn include_follows_the_compiler() {
        for (pattern, file, expected) in [
            ("src", "src/a/b.ts", true),
            (".", "a.ts", true),
            ("./src/", "srcs/a.ts", false),
            ("src", "src/.hidden/a.ts", false),
            ("src", "src/node_modules/a.ts", false),
            ("src.old", "src.old/a.ts", false),
            (".nuxt/*.d.ts", ".nuxt/a.d.ts", true),
            ("**/.server/**/*", "app/.server/a/b.ts", true),
            ("*.ts", "src/a.ts", false),
            ("src/**", "src/a.ts", false),
            ("packages/*/src", "packages/a/src/b/c.ts", true),
            ("**/*.d.ts", "a.d.d.ts", true),
            ("a?.ts", "ab.ts", true),
            ("[id].ts", "[id].ts", true),
            ("*.{ts,tsx}", "a.ts", false),
            ("../project/src", "src/a.ts", true),
        ] {
            let root = Path::new("/project");
            assert_eq!(Pattern::including(root, pattern).matches(&root.join(file)), expected, "{pattern}");
        }
    }

    #[test]
    fn exclude_covers_folders_and_hidden_names() {
        for (pattern, file, expected) in [
            ("dist", "dist/a/b.ts", true),
            ("dist", "src/dist/a.ts", false),
            ("**/dist", "src/dist/a.ts", true),
            ("dist/**", "dist/a.ts", true),
            ("**/*.test.ts", ".storybook/a.test.ts", true),
            ("**/*.test.ts", "src/a.ts", false),
        ] {
            let root = Path::new("/project");
            assert_eq!(Pattern::excluding(root, pattern).covers(&root.join(file)), expected, "{pattern}");
        }
    }
}

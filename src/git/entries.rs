//! The entries of git's index, parsed from what `git ls-files` prints and arranged by folder.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{fields, path_from};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{FileKind, paths};

const SUBMODULE_MODE: &[u8] = b"160000";
const SYMLINK_MODE: &[u8] = b"120000";
pub const EXECUTABLE_MODE: &[u8] = b"100755";
pub const FILE_MODE: &[u8] = b"100644";

/// What git printed, each a list of fields that end in NUL.
#[derive(Default)]
pub struct Printed {
    /// `ls-files --stage -v`: each field is `TAG MODE ID STAGE\tPATH`.
    pub entries: Vec<u8>,
    /// `diff-files --name-status`: a status and then a path, for each file that differs in the working tree.
    pub differences: Vec<u8>,
    /// The paths that have a `filter` attribute.
    pub filtered: Vec<u8>,
}

impl Printed {
    /// Puts the files of a commit in place of the staged ones. `tree` is from `ls-tree -r`, whose fields are
    /// `MODE TYPE ID\tPATH`. The working tree can stand in only for a file that is also staged as it is in the commit.
    pub fn with_tree(self, tree: &[u8]) -> Self {
        let staged: FxHashSet<&[u8]> = fields(&self.entries).collect();
        let entry = |field: &[u8]| {
            let (head, path) = field.split_at(memchr::memchr(b'\t', field)?);
            let mut words = head.split(|byte| *byte == b' ');
            let mut line = [b"H ", words.next()?, b" ", words.nth(1)?, b" 0", path].concat();
            if !staged.contains(&line[..]) {
                line[0] = b'C';
            }
            Some(line.into_iter().chain([0]))
        };
        let entries = fields(tree).filter_map(entry).flatten().collect();
        Self { entries, ..self }
    }
}

#[derive(Default)]
pub struct Entries {
    /// The staged names in each folder, by its absolute path.
    pub folders: FxHashMap<OsString, Names>,
    pub submodules: Vec<PathBuf>,
}

pub type Names = FxHashMap<OsString, Tracked>;

pub struct Tracked {
    pub kind: FileKind,
    /// None for a folder.
    pub blob: Option<Box<[u8]>>,
    /// When git looked, the working tree held what a fresh checkout would write.
    pub was_on_disk: bool,
    /// Set by a sparse checkout, or by hand to keep local changes out of commits.
    pub is_skip_worktree: bool,
    pub is_assume_unchanged: bool,
    pub is_executable: bool,
}

impl Tracked {
    const FOLDER: Self = Self {
        kind: FileKind::Folder,
        blob: None,
        was_on_disk: false,
        is_skip_worktree: false,
        is_assume_unchanged: false,
        is_executable: false,
    };
}

impl Entries {
    pub fn parse(root: &Path, printed: &Printed) -> Result<Self> {
        let differences: Vec<&[u8]> = fields(&printed.differences).collect();
        let statuses: FxHashMap<&[u8], &[u8]> =
            differences.as_chunks().0.iter().map(|[status, name]| (*name, *status)).collect();
        let filtered: FxHashSet<&[u8]> = fields(&printed.filtered).collect();
        let mut entries = Self::default();
        entries.folders.insert(root.into(), Names::default());
        let mut lines = fields(&printed.entries).filter_map(Line::parse).peekable();
        // Entries are sorted by path, so those of one folder mostly come in a run.
        while let Some(first) = lines.peek() {
            let (folder, mut run) = (first.folder(), Vec::new());
            let folder_path = paths::join(root, path_from(folder));
            while let Some(line) = lines.next_if(|line| line.folder() == folder) {
                let name = path_from(&line.path[folder.len()..]);
                let status = statuses.get(line.path).copied();
                if line.stage != b"0" {
                    return Err(unmerged(&folder_path.join(name)));
                }
                if line.mode == SUBMODULE_MODE {
                    entries.submodules.push(folder_path.join(&name));
                }
                // Git compares a file after its clean filter, which may drop what no checkout brings back.
                let may_differ = status.is_some() || filtered.contains(line.path);
                // What `git add --intent-to-add` names is in no commit yet.
                if status != Some(b"A") || line.tag == b"C" {
                    run.push((name.into_os_string(), line.tracked(may_differ)));
                }
            }
            entries.names_mut(&folder_path).extend(run);
        }
        Ok(entries)
    }

    pub fn get(&self, path: &Path) -> Option<&Tracked> {
        self.folders.get(path.parent()?.as_os_str())?.get(path.file_name()?)
    }

    /// The staged files that are not among `paths`, but differ from one of them in case alone.
    pub fn in_other_case(&self, paths: &FxHashSet<&Path>) -> Vec<PathBuf> {
        let fold = |path: &Path| path.to_string_lossy().to_lowercase();
        let files: FxHashSet<String> = paths.iter().map(|path| fold(path)).collect();
        let folders: FxHashSet<String> = paths.iter().map(|path| fold(paths::folder(path))).collect();
        let near = self.folders.iter().filter(|(folder, _)| folders.contains(&fold(Path::new(folder))));
        let staged = near.flat_map(|(folder, names)| {
            let files = names.iter().filter(|(_, tracked)| tracked.kind == FileKind::File);
            files.map(move |(name, _)| Path::new(folder).join(name))
        });
        staged.filter(|path| !paths.contains(path.as_path()) && files.contains(&fold(path))).collect()
    }

    fn names_mut(&mut self, folder: &Path) -> &mut Names {
        if !self.folders.contains_key(folder.as_os_str())
            && let Some((parent, name)) = folder.parent().zip(folder.file_name())
        {
            self.names_mut(parent).insert(name.to_owned(), Tracked::FOLDER);
        }
        self.folders.entry(folder.into()).or_default()
    }
}

struct Line<'a> {
    /// `H`, `S` for skip-worktree, or `C` for a commit's file that is not staged. In lower case for assume-unchanged.
    tag: &'a [u8],
    mode: &'a [u8],
    id: &'a [u8],
    stage: &'a [u8],
    path: &'a [u8],
}

impl<'a> Line<'a> {
    fn parse(line: &'a [u8]) -> Option<Self> {
        let tab = memchr::memchr(b'\t', line)?;
        let mut words = line[..tab].split(|byte| *byte == b' ');
        let (tag, mode, id, stage) = (words.next()?, words.next()?, words.next()?, words.next()?);
        Some(Self { tag, mode, id, stage, path: &line[tab + 1..] })
    }

    /// With its last slash.
    fn folder(&self) -> &'a [u8] {
        &self.path[..memchr::memrchr(b'/', self.path).map_or(0, |slash| slash + 1)]
    }

    fn tracked(&self, may_differ: bool) -> Tracked {
        let kind = match self.mode {
            SUBMODULE_MODE => return Tracked::FOLDER,
            SYMLINK_MODE => FileKind::Symlink,
            _ => FileKind::File,
        };
        Tracked {
            kind,
            blob: Some(self.id.into()),
            // Under any other tag git does not compare the file.
            was_on_disk: !may_differ && self.tag == b"H",
            is_skip_worktree: self.tag.eq_ignore_ascii_case(b"S"),
            is_assume_unchanged: self.tag.iter().all(u8::is_ascii_lowercase),
            is_executable: self.mode == EXECUTABLE_MODE,
        }
    }
}

fn unmerged(path: &Path) -> Diagnostic {
    Diagnostic::new(
        Kind::Fatal,
        format!("{} has a merge conflict, so git has nothing to commit yet", path.display()),
    )
    .in_file(path)
    .help("resolve the conflicts and stage them first")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> PathBuf {
        paths::join(&std::env::temp_dir(), path)
    }

    fn parse(entries: &[&str], differences: &[&str], filtered: &[&str]) -> Result<Entries> {
        let join = |fields: &[&str]| fields.iter().flat_map(|field| field.bytes().chain([0])).collect();
        let printed =
            Printed { entries: join(entries), differences: join(differences), filtered: join(filtered) };
        Entries::parse(&at("."), &printed)
    }

    #[test]
    fn folders_are_made_for_the_entries_in_them() {
        let lines = ["H 100644 a1 0\tsrc/a.ts", "H 100755 b2 0\tsrc/deep/er/é \tb", "H 120000 c3 0\tsrc/z"];
        let entries = parse(&lines, &[], &[]).unwrap();
        let kind = |path| entries.get(&at(path)).map(|tracked| tracked.kind);
        assert_eq!([kind("src"), kind("src/deep"), kind("src/deep/er")], [Some(FileKind::Folder); 3]);
        assert_eq!(
            [kind("src/a.ts"), kind("src/z"), kind("a.ts")],
            [Some(FileKind::File), Some(FileKind::Symlink), None]
        );
        let odd = entries.get(&at("src/deep/er/é \tb")).unwrap();
        assert!(odd.is_executable && odd.blob.as_deref() == Some(b"b2"));
    }

    #[test]
    fn the_working_tree_stands_in_only_for_a_file_that_git_found_equal_without_a_filter() {
        let names = [("H", "same"), ("H", "edited"), ("H", "filtered"), ("S", "skipped"), ("h", "assumed")];
        let lines = names.map(|(tag, name)| format!("{tag} 100644 a1 0\t{name}"));
        let entries = parse(&lines.each_ref().map(String::as_str), &["M", "edited"], &["filtered"]).unwrap();
        let those = |test: fn(&Tracked) -> bool| {
            Vec::from_iter(names.iter().map(|it| it.1).filter(|name| test(entries.get(&at(name)).unwrap())))
        };
        assert_eq!(those(|it| it.was_on_disk), ["same"]);
        assert_eq!(those(|it| it.is_skip_worktree), ["skipped"]);
        assert_eq!(those(|it| it.is_assume_unchanged), ["assumed"]);
    }

    #[test]
    fn a_submodule_is_a_folder_and_an_intended_file_is_absent() {
        let entries = parse(&["H 100644 e6 0\tlater", "H 160000 a1 0\tlib/x"], &["A", "later"], &[]).unwrap();
        assert!(entries.get(&at("later")).is_none());
        assert!(entries.get(&at("lib/x")).is_some_and(|it| it.kind == FileKind::Folder && it.blob.is_none()));
        assert_eq!(entries.submodules, [at("lib/x")]);
    }

    #[test]
    fn a_conflict_is_an_error_at_its_file() {
        let error = parse(&["M 100644 a1 2\tsrc/a.ts"], &[], &[]).err().unwrap();
        assert_eq!(error.path(), Some(&*at("src/a.ts")));
    }

    #[test]
    fn a_name_or_a_folder_may_differ_in_case() {
        let names = ["Old/b.json", "out/Both.json", "out/both.json", "out/other.json", "out/user.json"];
        let lines = names.map(|name| format!("H 100644 a1 0\t{name}"));
        let entries = parse(&lines.each_ref().map(String::as_str), &[], &[]).unwrap();
        let wanted = ["old/b.json", "out/Both.json", "out/both.json", "out/User.json"].map(at);
        let mut found = entries.in_other_case(&wanted.iter().map(PathBuf::as_path).collect());
        found.sort();
        assert_eq!(found, [at("Old/b.json"), at("out/user.json")]);
    }
}

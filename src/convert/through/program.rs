//! Finds the file to run for a program's name.
//!
//! On Windows a name leaves out its extension. `Command` tries only `.exe`, but npm installs every program as
//! a `.cmd` file, beside a shell script without an extension that Windows cannot run.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::files::{Reader, paths};

const WINDOWS_EXTENSIONS: &[&str] = &["com", "exe", "bat", "cmd"];
const EXTENSIONS: &[&str] = if cfg!(windows) { WINDOWS_EXTENSIONS } else { &[] };

/// A path starts from `base`. A bare name is sought as npm scripts seek it, and then on the PATH.
pub(super) fn find(name: &str, base: &Path, reader: &Reader) -> PathBuf {
    let names = file_names(name, EXTENSIONS);
    // Reading the digest makes the program a dependency of the target.
    let is_there = |path: &PathBuf| reader.digest(path).is_some();
    if name.contains(std::path::is_separator) {
        let found = names.iter().map(|name| paths::join(base, name)).find(is_there);
        return found.unwrap_or_else(|| paths::join(base, name));
    }
    let folders = base.ancestors().map(|folder| folder.join("node_modules/.bin"));
    let installed = in_folders(folders, &names).find(is_there);
    let on_windows_path = || on_path(&std::env::var_os("PATH").filter(|_| cfg!(windows))?, &names);
    installed.or_else(on_windows_path).unwrap_or_else(|| name.into())
}

/// `name` with each extension, unless it has one of them.
fn file_names(name: &str, extensions: &[&str]) -> Vec<String> {
    let own = Path::new(name).extension().unwrap_or_default();
    match extensions.is_empty() || extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)) {
        true => vec![name.to_owned()],
        false => extensions.iter().map(|extension| format!("{name}.{extension}")).collect(),
    }
}

fn in_folders(folders: impl Iterator<Item = PathBuf>, names: &[String]) -> impl Iterator<Item = PathBuf> {
    folders.flat_map(move |folder| names.iter().map(move |name| folder.join(name)))
}

/// A program on the PATH belongs to the machine, not to the project, so this records no dependency.
fn on_path(path: &OsStr, names: &[String]) -> Option<PathBuf> {
    in_folders(std::env::split_paths(path).filter(|folder| folder.is_absolute()), names)
        .find(|file| file.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_windows_the_first_folder_with_a_runnable_file_wins() {
        let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let [first, second] = [folders[0].path(), folders[1].path()];
        for file in
            [first.join("tidy"), first.join("tidy.cmd"), second.join("tidy.exe"), second.join("a.b.bat")]
        {
            std::fs::write(file, "").unwrap();
        }
        let path = std::env::join_paths([first, second]).unwrap();
        let find = |name| on_path(&path, &file_names(name, WINDOWS_EXTENSIONS));
        assert_eq!(find("tidy"), Some(first.join("tidy.cmd")));
        assert_eq!(find("tidy.exe"), Some(second.join("tidy.exe")));
        assert_eq!(find("a.b"), Some(second.join("a.b.bat")));
        assert_eq!(find("other"), None);
    }
}

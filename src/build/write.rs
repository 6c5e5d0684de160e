//! Changes files so that nobody ever sees half of one.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{FileKind, paths};

const TEMPORARY_ENDING: &str = ".schema-autogen.tmp";

pub fn is_temporary(name: &OsStr) -> bool {
    name.as_encoded_bytes().ends_with(TEMPORARY_ENDING.as_bytes())
}

/// Puts `content` at a real path, in place of what is there now.
pub fn replace(path: &Path, content: &str, present: Option<FileKind>) -> Result<()> {
    let written = match present {
        None | Some(FileKind::File) => {
            let attempt = || write_and_rename(path, content, present.is_some());
            // The folder may be new, and another run's clean-up may take the temporary file.
            (0..3).fold(attempt(), |result, _| match result {
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    fs::create_dir_all(paths::folder(path)).and_then(|()| attempt())
                }
                other => other,
            })
        }
        Some(FileKind::Folder) => Err(io::Error::other("it is a folder")),
        Some(FileKind::Symlink) => Err(io::Error::other("its symlinks form a loop")),
        Some(FileKind::Special) => Err(io::Error::other("it is not a regular file")),
    };
    written.map_err(|error| {
        Diagnostic::new(Kind::Write, format!("cannot write {}: {error}", path.display())).in_file(path)
    })
}

fn write_and_rename(path: &Path, content: &str, exists: bool) -> io::Result<()> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let name = format!(".{}-{}{TEMPORARY_ENDING}", std::process::id(), COUNT.fetch_add(1, Relaxed));
    let temporary = path.with_file_name(name);
    let mut file = File::create_new(&temporary)?;
    let mut result = file.write_all(content.as_bytes());
    if let Some(old) = exists.then(|| fs::metadata(path).ok()).flatten() {
        // Some file systems have no permissions to keep.
        drop(file.set_permissions(old.permissions()));
    }
    drop(file);
    result = result.and_then(|()| fs::rename(&temporary, path));
    if result.is_err() {
        drop(fs::remove_file(&temporary));
    }
    result
}

/// Says whether there was a file to remove.
pub fn remove(path: &Path) -> Result<bool> {
    match fs::remove_file(path) {
        Ok(()) => Ok(true),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(false),
        Err(error) => {
            Err(Diagnostic::new(Kind::Removal, format!("cannot remove {}: {error}", path.display()))
                .in_file(path))
        }
    }
}

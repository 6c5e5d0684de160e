//! Writes and removes files. A file is written under a temporary name and then renamed, so that no
//! reader ever sees half of one.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{FileKind, line_ends, paths};

const TEMPORARY_ENDING: &str = ".schema-autogen.tmp";

/// The pauses between attempts at a file that another program holds open. They add up to about two seconds.
const PAUSES_MS: [u64; 9] = [1, 4, 15, 30, 50, 100, 300, 500, 1000];

pub fn is_temporary(name: &OsStr) -> bool {
    name.as_encoded_bytes().ends_with(TEMPORARY_ENDING.as_bytes())
}

/// Puts `content` at a real path, in place of what is there now. A file keeps its permissions and line ends.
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
    let old = exists.then(|| File::open(path).ok()).flatten();
    let content = old.map_or(content.into(), |old| line_ends::like(BufReader::new(old), content));
    let mut result = file.write_all(content.as_bytes());
    if let Some(old) = exists.then(|| fs::metadata(path).ok()).flatten() {
        // Some file systems have no permissions to keep.
        drop(file.set_permissions(old.permissions()));
    }
    drop(file);
    result = result.and_then(|()| retry(|| fs::rename(&temporary, path), is_held_open));
    if result.is_err() {
        drop(fs::remove_file(&temporary));
    }
    result
}

/// Says whether there was a file to remove.
pub fn remove(path: &Path) -> Result<bool> {
    match retry(|| fs::remove_file(path), is_held_open) {
        Ok(()) => Ok(true),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(false),
        Err(error) => {
            Err(Diagnostic::new(Kind::Removal, format!("cannot remove {}: {error}", path.display()))
                .in_file(path))
        }
    }
}

/// Windows refuses to rename or remove a file that a virus scanner or the search indexer has open, which
/// they do just after it is written.
fn is_held_open(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | LOCK_VIOLATION))
}

fn retry(mut attempt: impl FnMut() -> io::Result<()>, may_pass: fn(&io::Error) -> bool) -> io::Result<()> {
    for pause in PAUSES_MS {
        match attempt() {
            Err(error) if may_pass(&error) => std::thread::sleep(Duration::from_millis(pause)),
            result => return result,
        }
    }
    attempt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The result, and how many attempts were made, when the first ones fail with `errors`.
    fn retried(errors: &[ErrorKind]) -> (Result<(), ErrorKind>, usize) {
        let mut attempts = 0;
        let attempt = || {
            attempts += 1;
            errors.get(attempts - 1).map_or(Ok(()), |kind| Err((*kind).into()))
        };
        let result = retry(attempt, |error| error.kind() == ErrorKind::ResourceBusy);
        (result.map_err(|error| error.kind()), attempts)
    }

    #[test]
    fn a_brief_refusal_is_tried_again_and_another_error_is_not() {
        assert_eq!(retried(&[ErrorKind::ResourceBusy; 2]), (Ok(()), 3));
        assert_eq!(retried(&[ErrorKind::ResourceBusy, ErrorKind::NotFound]), (Err(ErrorKind::NotFound), 2));
    }

    #[test]
    fn a_lasting_refusal_is_given_up_on() {
        assert_eq!(retried(&[ErrorKind::ResourceBusy; 99]), (Err(ErrorKind::ResourceBusy), 10));
    }
}

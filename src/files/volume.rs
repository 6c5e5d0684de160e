//! The file system as a trait, so that git's index or files in memory can stand in for the disk.

use std::ffi::OsString;
use std::fs::{self, File, FileType, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

pub const MAX_FILE_BYTES: u64 = 128 << 20;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    File,
    Folder,
    Symlink,
    /// A FIFO, a socket or a device.
    Special,
}

impl From<FileType> for FileKind {
    fn from(kind: FileType) -> Self {
        match kind {
            _ if kind.is_file() => Self::File,
            _ if kind.is_dir() => Self::Folder,
            _ if kind.is_symlink() => Self::Symlink,
            _ => Self::Special,
        }
    }
}

/// A name in a folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Child {
    pub name: OsString,
    pub kind: FileKind,
}

/// What is at a path.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub kind: FileKind,
    pub stamp: Option<Stamp>,
}

/// Metadata that changes whenever a file's bytes do. An equal stamp spares a re-hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stamp {
    size: u64,
    modified: u64,
    changed: u64,
    inode: u64,
}

impl Stamp {
    /// None for a file written so recently that another write could leave the same stamp.
    fn of(metadata: &Metadata) -> Option<Self> {
        let modified = nanos(metadata.modified().ok()?)?;
        #[cfg(unix)]
        let (changed, inode) = {
            use std::os::unix::fs::MetadataExt;
            let seconds = u64::try_from(metadata.ctime()).ok()?;
            (
                seconds.checked_mul(NANOS_PER_SECOND)? + u64::try_from(metadata.ctime_nsec()).ok()?,
                metadata.ino(),
            )
        };
        #[cfg(not(unix))]
        let (changed, inode) = (nanos(metadata.created().ok()?)?, 0);
        let stamp = Self { size: metadata.len(), modified, changed, inode };
        stamp.predates(SystemTime::now()).then_some(stamp)
    }

    /// Whether the file's last change surely came before a moment.
    pub fn predates(&self, moment: SystemTime) -> bool {
        // File times come from a clock that ticks every few milliseconds, or every two seconds on
        // file systems that keep no fractions.
        let latest = self.modified.max(self.changed);
        let tick = if latest.is_multiple_of(NANOS_PER_SECOND) {
            2 * NANOS_PER_SECOND
        } else {
            NANOS_PER_SECOND / 50
        };
        nanos(moment).is_some_and(|moment| latest.saturating_add(tick) < moment)
    }
}

fn nanos(time: SystemTime) -> Option<u64> {
    u64::try_from(time.duration_since(UNIX_EPOCH).ok()?.as_nanos()).ok()
}

/// Every path given to a volume is absolute, and no folder on it is a symlink.
pub trait Volume: Send + Sync {
    /// Does not follow a symlink.
    fn entry(&self, path: &Path) -> Option<Entry>;

    fn link_target(&self, path: &Path) -> io::Result<PathBuf>;

    /// A regular file's bytes, with the stamp that it had before they were read.
    fn read(&self, path: &Path) -> io::Result<(Vec<u8>, Option<Stamp>)>;

    /// In any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<Child>>;

    /// Whether a name that `list` leaves out is sure to have no `entry`.
    fn lists_everything(&self) -> bool {
        true
    }
}

pub fn too_large() -> io::Error {
    io::Error::other(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

pub struct Disk;

impl Volume for Disk {
    fn entry(&self, path: &Path) -> Option<Entry> {
        let metadata = fs::symlink_metadata(path).ok()?;
        Some(Entry { kind: metadata.file_type().into(), stamp: Stamp::of(&metadata) })
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        fs::read_link(path)
    }

    fn read(&self, path: &Path) -> io::Result<(Vec<u8>, Option<Stamp>)> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.len() > MAX_FILE_BYTES {
            return Err(too_large());
        }
        let stamp = Stamp::of(&metadata);
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        if file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
            return Err(too_large());
        }
        Ok((bytes, stamp))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Child>> {
        // A name that vanishes while the folder is read is simply not there.
        let child = |entry: fs::DirEntry| {
            Some(Child { kind: entry.file_type().ok()?.into(), name: entry.file_name() })
        };
        fs::read_dir(folder)?.filter_map(|entry| entry.map(child).transpose()).collect()
    }
}

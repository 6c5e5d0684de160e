//! The store: what one run leaves for the next, as keys and values in sled, shared between processes.
//!
//! sled locks its folder, so each use is a short lease, queued on a lock file. The store is a cache:
//! no failure here is more than a log line.

use std::cmp::Ordering;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use crate::files::{Digest, paths};

pub const FOLDER: &str = ".schema-autogen";

/// The version of the keys and of the ledger's pages. The graph's records carry the program's own.
const FORMAT: &[u8] = b"1";
const FORMAT_KEY: &str = "format";

/// A damaged sled database can accept writes and lose them all. To detect that, saves are counted both under
/// this key and in the lock file.
const SAVES_KEY: &str = "saves";

/// A key that starts with `SHARED` is kept only while a value under `USES` lists it. The list is space-separated.
pub const SHARED: &str = "shared/";
pub const USES: &str = "uses/";

/// How long to wait for a process that may be stopped or stuck.
const LOCK_TIMEOUT: Duration = Duration::from_secs(10);

/// sled does not give back all the room of what is overwritten. It is rewritten when it takes this
/// much, and this many times what it holds.
const COMPACTION_THRESHOLD: (u64, u64) = (8 << 20, 6);

pub type Pair = (String, Vec<u8>);

/// A key with its new value, or with None to delete it.
pub type Change = (String, Option<Vec<u8>>);

/// A key, and how to get its new value from the one that is stored when the save happens. None deletes it.
pub type Update = (String, Box<dyn Fn(Option<&[u8]>) -> Option<Vec<u8>> + Send>);

/// Whether a path is one that the store in `folder` writes.
pub fn is_of_store(folder: &Path, path: &Path) -> bool {
    path.starts_with(folder)
        && ["db", "db.new", "lease", "writer"].iter().any(|name| path.starts_with(part(folder, name)))
}

/// The folder of `--cache-dir` may hold the user's own `db`, so there the parts carry the program's name.
fn part(folder: &Path, name: &str) -> PathBuf {
    if folder.ends_with(FOLDER) { folder.join(name) } else { folder.join(format!("schema-autogen.{name}")) }
}

#[derive(Clone)]
pub struct Store {
    folder: PathBuf,
}

impl Store {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub fn exists(&self) -> bool {
        self.database().exists()
    }

    /// The intact pairs whose keys start with one of `prefixes`.
    pub fn read(&self, prefixes: &[String]) -> Vec<Pair> {
        let read = |database: &sled::Db, _| {
            prefixes.iter().flat_map(|prefix| pairs_under(database, prefix)).collect()
        };
        if !self.exists() {
            return Vec::new();
        }
        let pairs = self.lock("lease").and_then(|lease| {
            let (pairs, database) = self.with_database(read)?;
            // Closing waits for the disk, so it runs in the background. sled survives an exit in the middle of it.
            drop(std::thread::Builder::new().name("close".to_owned()).spawn(|| drop((database, lease))));
            Ok(pairs)
        });
        pairs.inspect_err(|error| tracing::debug!(%error, "cannot read the store")).unwrap_or_default()
    }

    /// Applies all the changes and updates or none, and says whether the store had to be made anew for them.
    pub fn write(&self, changes: &[Change], updates: &[Update]) -> io::Result<bool> {
        let mut lease = self.lock("lease")?;
        let mut noted = [0; 8];
        let last_save = lease.read_exact(&mut noted).map_or(0, |()| u64::from_le_bytes(noted));
        let this_save = last_save.wrapping_add(1).to_le_bytes();
        let apply = |database: &sled::Db, existed: bool| {
            if existed && number(database, SAVES_KEY)? < last_save {
                return Err(sled::Error::Unsupported("it has lost a save".to_owned()));
            }
            let mut batch = sled::Batch::default();
            batch.insert(SAVES_KEY, &this_save);
            batch.insert(FORMAT_KEY, FORMAT);
            let mut adds_shared = false;
            let update = |(key, new_value): &Update| {
                let old = database.get(key)?.and_then(|stored| strip_checksum(key.as_bytes(), &stored));
                Ok((key.clone(), new_value(old.as_ref().map(|(_, value)| &value[..]))))
            };
            let updated: Vec<Change> = updates.iter().map(update).collect::<sled::Result<_>>()?;
            for (key, value) in changes.iter().chain(&updated) {
                adds_shared |= key.starts_with(SHARED) && !database.contains_key(key)?;
                match value {
                    Some(value) => batch.insert(key.as_str(), with_checksum(key.as_bytes(), value)),
                    None => batch.remove(key.as_str()),
                }
            }
            let is_new = !database.contains_key(FORMAT_KEY)?;
            database.apply_batch(batch)?;
            if adds_shared {
                drop_unused(database)?;
            }
            database.flush()?;
            Ok((is_new, contents_to_compact(database)?))
        };
        let ((is_new, to_compact), database) = self.with_database(apply)?;
        close(database);
        lease.rewind()?;
        lease.write_all(&this_save)?;
        if let Some(contents) = to_compact {
            self.rewrite(contents)?;
        }
        Ok(is_new)
    }

    /// Queues behind other processes that change outputs, so that an older state of the inputs is
    /// never written over a newer one.
    pub fn writers_turn(&self) -> Option<File> {
        self.lock("writer").inspect_err(|error| tracing::debug!(%error, "going on without a turn")).ok()
    }

    fn database(&self) -> PathBuf {
        part(&self.folder, "db")
    }

    fn lock(&self, name: &str) -> io::Result<File> {
        // A cloned repository may have put a symlink where the store goes.
        let (path, ignore_file) = (part(&self.folder, name), self.folder.join(".gitignore"));
        if [&self.folder, &self.database(), &path].iter().any(|path| path.is_symlink()) {
            return Err(io::Error::other("the store is a symlink"));
        }
        // The ignore file is written again if it is empty, as a full disk leaves it.
        if ignore_file.symlink_metadata().map_or(true, |file| file.is_file() && file.len() == 0) {
            // Under `watch` the workspace may have been deleted, and must not come back.
            if self.folder.ends_with(FOLDER) && !paths::folder(&self.folder).exists() {
                return Err(io::ErrorKind::NotFound.into());
            }
            fs::create_dir_all(&self.folder)?;
            // A folder that `--cache-dir` shares with other files must not hide them from git.
            let is_ours = self.folder.ends_with(FOLDER) || fs::read_dir(&self.folder)?.next().is_none();
            if is_ours {
                fs::write(ignore_file, "*\n")?;
            }
        }
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        if !file.metadata()?.is_file() {
            return Err(io::Error::other("the store's lock is not a regular file"));
        }
        retry(|| file.try_lock(), |error| matches!(error, TryLockError::WouldBlock))?;
        Ok(file)
    }

    /// Runs `work` on the database, and tells it whether that existed. A damaged one is removed, and `work`
    /// runs again on a new one.
    fn with_database<T>(
        &self,
        work: impl Fn(&sled::Db, bool) -> sled::Result<T>,
    ) -> io::Result<(T, sled::Db)> {
        let attempt = || {
            let opened = || {
                let existed = self.exists();
                let database = open(&self.database())?;
                match database.get(FORMAT_KEY)?.map(|format| format.as_ref().cmp(FORMAT)) {
                    Some(Ordering::Less) => {
                        Err(sled::Error::Unsupported("it is of an older format".to_owned()))
                    }
                    Some(Ordering::Greater) => Ok(None),
                    _ => Ok(Some((work(&database, existed)?, database))),
                }
            };
            catch_unwind(AssertUnwindSafe(opened))
                .unwrap_or_else(|_| Err(sled::Error::ReportableBug("it panicked".to_owned())))
        };
        let result = match attempt() {
            Err(error) if is_damage(&error) => {
                tracing::info!(%error, "the store is damaged, and is made anew");
                remove(&self.database())?;
                attempt()
            }
            other => other,
        };
        // A later version's record of what it wrote must still be there when that version runs again.
        result?.ok_or_else(|| io::Error::other("the store is of a later format"))
    }

    fn rewrite(&self, contents: sled::Batch) -> io::Result<()> {
        let compact = part(&self.folder, "db.new");
        remove(&compact)?;
        let database = open(&compact)?;
        database.apply_batch(contents)?;
        database.flush()?;
        close(database);
        remove(&self.database())?;
        fs::rename(compact, self.database())
    }
}

fn open(path: &Path) -> sled::Result<sled::Db> {
    if fs::read_dir(path)
        .into_iter()
        .flatten()
        .flatten()
        .any(|entry| entry.file_type().is_ok_and(|kind| !kind.is_file() && !kind.is_dir()))
    {
        return Err(sled::Error::Unsupported("it holds a symlink or a special file".to_owned()));
    }
    // sled's own lock can outlive the last user's handle by some milliseconds.
    retry(|| sled::Config::new().path(path).flush_every_ms(None).open(), is_locked)
}

/// sled panics if its last flush fails.
fn close(database: sled::Db) {
    drop(catch_unwind(AssertUnwindSafe(|| drop(database))));
}

fn is_locked(error: &sled::Error) -> bool {
    matches!(error, sled::Error::Io(error) if error.to_string().contains("could not acquire lock"))
}

fn is_damage(error: &sled::Error) -> bool {
    use io::ErrorKind::{PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    let is_environmental = |error: &io::Error| {
        matches!(error.kind(), PermissionDenied | QuotaExceeded | ReadOnlyFilesystem | StorageFull)
    };
    !is_locked(error) && !matches!(error, sled::Error::Io(error) if is_environmental(error))
}

fn retry<T, E>(attempt: impl Fn() -> Result<T, E>, is_busy: impl Fn(&E) -> bool) -> Result<T, E> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(error) if is_busy(&error) && started.elapsed() < LOCK_TIMEOUT => {
                std::thread::sleep(Duration::from_millis(2))
            }
            result => return result,
        }
    }
}

fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

fn number(database: &sled::Db, key: &str) -> sled::Result<u64> {
    Ok(database.get(key)?.and_then(|bytes| (*bytes).try_into().ok()).map_or(0, u64::from_le_bytes))
}

fn drop_unused(database: &sled::Db) -> sled::Result<()> {
    let lists = pairs_under(database, USES).collect::<sled::Result<Vec<_>>>()?;
    let used: FxHashSet<_> = lists.iter().flat_map(|(_, list)| list.split(|byte| *byte == b' ')).collect();
    for key in database.scan_prefix(SHARED).keys() {
        let key = key?;
        if !used.contains(&*key) {
            database.remove(key)?;
        }
    }
    Ok(())
}

/// Leaves out the pairs whose checksum is wrong.
fn pairs_under(database: &sled::Db, prefix: &str) -> impl Iterator<Item = sled::Result<Pair>> {
    database
        .scan_prefix(prefix)
        .filter_map(|pair| pair.map(|(key, value)| strip_checksum(&key, &value)).transpose())
}

/// All that the database holds, if it takes far more room than that.
fn contents_to_compact(database: &sled::Db) -> sled::Result<Option<sled::Batch>> {
    let size = database.size_on_disk()?;
    let (floor, factor) = COMPACTION_THRESHOLD;
    if size < floor.max(number(database, "held")?.saturating_mul(factor)) {
        return Ok(None);
    }
    let (mut contents, mut held) = (sled::Batch::default(), 0);
    for pair in database.iter() {
        let (key, value) = pair?;
        held += (key.len() + value.len()) as u64;
        contents.insert(key, value);
    }
    contents.insert("held", &held.to_le_bytes());
    database.insert("held", &held.to_le_bytes())?;
    Ok((size >= held * factor).then_some(contents))
}

/// sled can hand back damaged bytes as if they were sound, so each value ends with a checksum.
fn with_checksum(key: &[u8], value: &[u8]) -> Vec<u8> {
    [value, &checksum(key, value)].concat()
}

fn strip_checksum(key: &[u8], stored: &[u8]) -> Option<Pair> {
    let (value, sum) = stored.split_last_chunk()?;
    (*sum == checksum(key, value)).then(|| (String::from_utf8_lossy(key).into_owned(), value.to_vec()))
}

fn checksum(key: &[u8], value: &[u8]) -> [u8; 16] {
    Digest::from(blake3::Hasher::new().update(key).update(value).finalize()).into()
}

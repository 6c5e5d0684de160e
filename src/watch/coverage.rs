//! Places a file-system watch on each folder that a build reads, and on no other.
//!
//! A folder is watched just before it is listed or a name in it is looked up, so no change can fall
//! between a read and its watch. Every folder above it is watched too, which is how a rename is seen.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use notify::{EventHandler, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::{Child, Disk, Entry, Stamp, Volume};

/// macOS and Windows watch a whole tree cheaply, allow few watches, and take names in any case.
const WATCHES_TREES: bool = cfg!(any(target_os = "macos", windows));

/// How many folders outside the workspace get a watch of their own on those systems.
const MAX_OUTSIDE_WATCHES: usize = 16;

/// The disk as a volume that remembers, and watches, what it is asked.
#[derive(Clone)]
pub struct Coverage(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    root: PathBuf,
    /// None when changes are found by polling.
    watcher: Option<RecommendedWatcher>,
    /// Why the watcher was given up, until that has been reported.
    failure: Option<notify::Error>,
    folders: FxHashMap<OsString, Folder>,
    watches: usize,
}

#[derive(Default)]
struct Folder {
    has_watch: bool,
    is_listed: bool,
    names: FxHashSet<OsString>,
}

/// What builds know of a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Concern {
    /// Only whether its folder lists it.
    Presence,
    /// It was asked about by name.
    File,
    /// Something in it was asked about.
    Folder,
}

impl Coverage {
    /// Watches nothing.
    pub fn none() -> Self {
        Self(Arc::default())
    }

    pub fn new(root: &Path, handler: impl EventHandler) -> Self {
        let config = notify::Config::default()
            .with_follow_symlinks(false)
            .with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
        let mut state = State { root: root.to_owned(), ..State::default() };
        match RecommendedWatcher::new(handler, config) {
            Ok(watcher) => state.watcher = Some(watcher),
            Err(error) => state.failure = Some(error),
        }
        Self(Arc::new(Mutex::new(state)))
    }

    pub fn is_watching(&self) -> bool {
        self.0.lock().watcher.is_some()
    }

    pub fn give_up(&self, error: notify::Error) {
        self.0.lock().give_up(error);
    }

    pub fn take_failure(&self) -> Option<notify::Error> {
        self.0.lock().failure.take()
    }

    /// The paths that builds have asked about and that an event's path stands for. Where names ignore case, there
    /// may be several.
    pub fn concerns(&self, path: &Path) -> Vec<(PathBuf, Concern)> {
        self.0.lock().concerns(path)
    }

    /// Forgets a path and all under it. A watch follows a folder that is renamed and ends with one that
    /// is deleted, so whatever is there now gets a new watch when it is next asked about.
    pub fn forget(&self, path: &Path) {
        let state = &mut *self.0.lock();
        if let Some((folder, name)) = path.parent().zip(path.file_name())
            && let Some(folder) = state.folders.get_mut(folder.as_os_str())
        {
            folder.names.remove(name);
        }
        state.forget_folder(path);
    }

    pub fn forget_all(&self) {
        let state = &mut *self.0.lock();
        for path in state.folders.keys().cloned().collect::<Vec<_>>() {
            state.forget_folder(Path::new(&path));
        }
    }

    fn note(&self, note: impl FnOnce(&mut State)) {
        let state = &mut *self.0.lock();
        if state.watcher.is_some() {
            note(state);
        }
    }
}

impl State {
    fn note_name(&mut self, path: &Path) {
        if let Some((folder, name)) = path.parent().zip(path.file_name()) {
            self.note_folder(folder).names.insert(name.to_owned());
        }
    }

    fn note_folder(&mut self, path: &Path) -> &mut Folder {
        let is_new = !self.folders.contains_key(path.as_os_str());
        if is_new {
            self.note_name(path);
        }
        let has_watch = is_new && self.watch(path);
        self.folders.entry(path.into()).or_insert_with(|| Folder { has_watch, ..Folder::default() })
    }

    fn watch(&mut self, folder: &Path) -> bool {
        let mode = match WATCHES_TREES {
            true if folder == self.root => RecursiveMode::Recursive,
            // A watch on a folder above the workspace would report all that happens on the machine.
            true if folder.starts_with(&self.root) || self.root.starts_with(folder) => return false,
            _ => RecursiveMode::NonRecursive,
        };
        let Some(watcher) = &mut self.watcher else { return false };
        let placed = match WATCHES_TREES && self.watches > MAX_OUTSIDE_WATCHES {
            true => Err(notify::Error::new(notify::ErrorKind::MaxFilesWatch)),
            false => watcher.watch(folder, mode),
        };
        match placed {
            Ok(()) => {
                self.watches += 1;
                return true;
            }
            Err(error) if is_out_of_reach(&error) => tracing::debug!(%error, "a folder is not watched"),
            Err(error) => self.give_up(error),
        }
        false
    }

    /// Frees the watches too, because the user's editor shares the same system limit.
    fn give_up(&mut self, error: notify::Error) {
        if self.watcher.is_some() {
            *self = Self { failure: Some(error), ..Self::default() };
        }
    }

    fn forget_folder(&mut self, path: &Path) {
        let mut queue = vec![path.to_owned()];
        while let Some(path) = queue.pop() {
            let Some(folder) = self.folders.remove(path.as_os_str()) else { continue };
            if let Some(watcher) = self.watcher.as_mut().filter(|_| folder.has_watch) {
                // The watch may have ended by itself.
                drop(watcher.unwatch(&path));
                self.watches -= 1;
            }
            queue.extend(folder.names.iter().map(|name| path.join(name)));
        }
    }

    fn concerns(&self, path: &Path) -> Vec<(PathBuf, Concern)> {
        let Some((parent, name)) = path.parent().zip(path.file_name()) else { return Vec::new() };
        let mut parents = vec![parent.to_owned()];
        if WATCHES_TREES {
            let others = self.concerns(parent).into_iter().map(|(spelling, _)| spelling);
            parents.extend(others.filter(|spelling| spelling != parent));
        }
        let mut concerns = Vec::new();
        for parent in parents {
            let Some(folder) = self.folders.get(parent.as_os_str()) else { continue };
            for path in folder.spellings(name).into_iter().map(|name| parent.join(name)) {
                let is_folder = self.folders.contains_key(path.as_os_str());
                concerns.push((path, if is_folder { Concern::Folder } else { Concern::File }));
            }
            if folder.is_listed && !folder.names.contains(name) {
                concerns.push((parent.join(name), Concern::Presence));
            }
        }
        concerns
    }
}

impl Folder {
    fn spellings(&self, name: &OsStr) -> Vec<&OsString> {
        match WATCHES_TREES {
            true => self.names.iter().filter(|known| known.eq_ignore_ascii_case(name)).collect(),
            false => self.names.get(name).into_iter().collect(),
        }
    }
}

/// Whether the folder is gone or unreadable. The watch on its parent tells when that changes.
fn is_out_of_reach(error: &notify::Error) -> bool {
    match &error.kind {
        notify::ErrorKind::PathNotFound => true,
        notify::ErrorKind::Io(error) => {
            matches!(
                error.kind(),
                ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::PermissionDenied
            )
        }
        _ => error.paths.first().is_some_and(|path| !path.is_dir()),
    }
}

impl Volume for Coverage {
    fn entry(&self, path: &Path) -> Option<Entry> {
        self.note(|state| state.note_name(path));
        Disk.entry(path)
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        self.note(|state| state.note_name(path));
        Disk.link_target(path)
    }

    fn read(&self, path: &Path) -> io::Result<(Vec<u8>, Option<Stamp>)> {
        self.note(|state| state.note_name(path));
        Disk.read(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Child>> {
        self.note(|state| state.note_folder(folder).is_listed = true);
        Disk.list(folder)
    }
}

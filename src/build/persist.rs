//! Loads the graph and the ledger from the store when a run starts, and saves what has changed in them.

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{self, Drift};
use super::store::{Change, Pair, SHARED, Store, USES, Update};
use super::{Mode, Options, Report, Workspace};
use crate::files::{Digest, Node, paths};

/// Each is followed by a config's path from the workspace root.
const GRAPH: &str = "graph/";
const LEDGER: &str = "written/";

/// Followed by `scope`. It holds the stamps of the source files that declare no globals.
const MODULES: &str = "modules/";

pub struct Persistence {
    store: Option<Store>,
    /// The keys of the records under the working folder start with this.
    scope: String,
    /// Identifies this binary and workspace root, and starts each record. A record with another is not used.
    maker: [u8; 16],
    /// Identifies the flags, and comes next. Under other flags a config is planned again, but its targets may be fresh.
    flags: [u8; 16],
    unsaved: FxHashSet<Node>,
    /// Whether the store lacks more than `unsaved`: it was deleted, or a save failed.
    is_behind: Arc<AtomicBool>,
}

impl Persistence {
    pub fn new(options: &Options) -> Self {
        // Two builds of one version may differ, as with an install from git.
        let program = std::env::current_exe().and_then(std::fs::metadata).ok();
        let program = program.map(|file| (file.len(), file.modified().ok()));
        let folder = paths::relative(&options.root, &options.cwd);
        Self {
            store: options.store.clone().map(Store::new),
            scope: if options.root == options.cwd { GRAPH.to_owned() } else { format!("{GRAPH}{folder}/") },
            maker: Digest::of(&(env!("CARGO_PKG_VERSION"), program, &options.root)).into(),
            flags: Digest::of(&(options.allow_exec, options.allow_outside, options.discovery.pattern()))
                .into(),
            unsaved: FxHashSet::default(),
            is_behind: Arc::default(),
        }
    }

    pub fn mark(&mut self, configs: impl IntoIterator<Item = Node>) {
        self.unsaved.extend(configs);
    }

    pub fn unmark(&mut self, config: &Node) {
        self.unsaved.remove(config);
    }

    pub fn writers_turn(&self, mode: Mode) -> Option<File> {
        self.store.as_ref().filter(|_| mode != Mode::Test)?.writers_turn()
    }

    /// Reads the store while `work` runs, on a thread of its own because it mostly waits. `work` can ask
    /// whether the reading is still going on.
    pub fn load_beside<T>(&self, work: impl FnOnce(&(dyn Fn() -> bool + Sync)) -> T) -> (T, Vec<Pair>) {
        let Some(store) = &self.store else { return (work(&|| false), Vec::new()) };
        std::thread::scope(|scope| {
            let loading = scope.spawn(|| {
                store.read(&[self.scope.clone(), LEDGER.to_owned(), SHARED.to_owned(), MODULES.to_owned()])
            });
            (work(&|| !loading.is_finished()), loading.join().unwrap_or_default())
        })
    }
}

impl Workspace {
    /// Fills the graph and the ledger from the store's pairs, and gives the stale configs.
    pub(super) fn restore(
        &mut self,
        configs: Vec<Node>,
        stored: Vec<Pair>,
        mode: Mode,
        report: &mut Report,
    ) -> Vec<Node> {
        let (files, root, persistence) = (&self.files, &self.options.root, &self.persistence);
        let config_of = |key: &str, prefix| Some(files.node(&paths::join(root, key.strip_prefix(prefix)?)));
        let mut records: FxHashMap<Node, &[u8]> = FxHashMap::default();
        let mut bundles = FxHashMap::default();
        for (key, value) in &stored {
            if key.starts_with(SHARED) {
                bundles.insert(key.as_str(), (value, OnceLock::new()));
            } else if key.starts_with(MODULES) {
                let saved = value.strip_prefix(&persistence.maker).filter(|_| mode != Mode::Force);
                files.remember_modules(saved.unwrap_or_default());
            } else if let Some(config) = config_of(key, GRAPH) {
                records.insert(config, value);
            } else if let Some(config) = config_of(key, LEDGER) {
                self.ledger.decode(config, value, root, files);
            }
        }
        let bundle = |digest| {
            let (bytes, decoded) = bundles.get(bundle_key(digest).as_str())?;
            let decode = || encoding::decode_bundle(bytes, files);
            decoded.get_or_init(|| decode().map(|(reads, drift)| (self.bundles.share(reads), drift))).as_ref()
        };
        let restore = |config: &Node| {
            let bytes =
                records.get(config).filter(|_| mode != Mode::Force)?.strip_prefix(&persistence.maker)?;
            let (flags, bytes) = bytes.split_first_chunk()?;
            let (mut record, drift) = encoding::decode(bytes, bundle, files)?;
            record.unsettled |= *flags != persistence.flags;
            Some((record, drift))
        };
        let restored: Vec<_> = configs.par_iter().map(restore).collect();

        let (mut stale, mut all_changed) = (Vec::new(), FxHashSet::default());
        for (config, restored) in configs.into_iter().zip(restored) {
            records.remove(&config);
            let Some((record, Drift { changed, has_new_stamps })) = restored else {
                stale.push(config);
                continue;
            };
            if record.unsettled || !changed.is_empty() {
                stale.push(config.clone());
            }
            all_changed.extend(changed);
            self.persistence.mark(has_new_stamps.then(|| config.clone()));
            self.graph.insert(config, record);
        }
        report.changed.extend(all_changed.iter().map(|node| node.path().to_owned()));
        self.persistence.mark(records.into_keys().filter(|config| files.kind(config).is_none()));
        stale
    }

    /// What the store lacks; None if that is nothing.
    pub fn unsaved(&mut self) -> Option<Save> {
        let persistence = &mut self.persistence;
        let store = persistence.store.clone()?;
        let mut configs = std::mem::take(&mut persistence.unsaved);
        if persistence.is_behind.swap(false, Relaxed) || !store.exists() {
            self.ledger.resave_all();
            configs.extend(self.graph.configs().chain(self.ledger.configs()).cloned());
        }
        let is_whole = self.graph.configs().all(|config| configs.contains(config));
        let is_behind = Arc::clone(&persistence.is_behind);
        let root = &self.options.root;
        let update = |config: &Node| -> Option<Update> {
            let edits = self.ledger.take_edits(config, root)?;
            let key = format!("{LEDGER}{}", paths::relative(root, config.path()));
            Some((key, Box::new(move |stored| edits.apply(stored))))
        };
        let updates = configs.iter().filter_map(update).collect();
        let modules = self.files.unsaved_modules();
        (!configs.is_empty() || modules.is_some()).then(|| Save {
            store,
            changes: self.encode(&configs, modules),
            updates,
            is_whole,
            is_behind,
        })
    }

    fn encode(&self, configs: &FxHashSet<Node>, modules: Option<Vec<u8>>) -> Vec<Change> {
        let (files, root, persistence) = (&self.files, &self.options.root, &self.persistence);
        let shared = configs
            .iter()
            .filter_map(|config| self.graph.get(config))
            .flat_map(|record| &record.reads.shared);
        let shared: FxHashMap<_, _> = shared.map(|reads| (reads.address(), reads)).collect();
        let encode_bundle = |(address, reads)| {
            let bytes = encoding::encode_bundle(reads, files)?;
            Some((address, (Digest::of_bytes(&bytes), bytes)))
        };
        let bundles: FxHashMap<_, _> = shared.into_par_iter().filter_map(encode_bundle).collect();

        let encode_record = |config| {
            let record = self.graph.get(config)?;
            let digests = record.reads.shared.iter().map(|reads| Some(bundles.get(&reads.address())?.0));
            let digests: Vec<_> = digests.collect::<Option<_>>()?;
            let bytes = encoding::encode(record, &digests, files)?;
            let uses: Vec<_> = digests.into_iter().map(bundle_key).collect();
            Some(([&persistence.maker[..], &persistence.flags, &bytes].concat(), uses.join(" ").into_bytes()))
        };
        let changes = configs.par_iter().flat_map_iter(|config| {
            let name = paths::relative(root, config.path());
            let (record, uses) = encode_record(config).unzip();
            [
                (format!("{GRAPH}{name}"), record),
                (format!("{USES}{name}"), uses.filter(|uses| !uses.is_empty())),
            ]
        });
        let mut changes: Vec<Change> = changes.collect();
        changes.extend(modules.map(|it| {
            (format!("{MODULES}{}", persistence.scope), Some([&persistence.maker[..], &it].concat()))
        }));
        changes.extend(bundles.into_values().map(|(digest, bytes)| (bundle_key(digest), Some(bytes))));
        changes
    }
}

fn bundle_key(digest: Digest) -> String {
    format!("{SHARED}{:x}", u128::from_le_bytes(digest.into()))
}

/// Changes for the store. It borrows nothing, so it can be committed while the next build runs.
pub struct Save {
    store: Store,
    changes: Vec<Change>,
    updates: Vec<Update>,
    /// Whether it covers every config, so that it is complete even in an emptied store.
    is_whole: bool,
    is_behind: Arc<AtomicBool>,
}

impl Save {
    /// Says whether the store was found emptied, so that another save is due at once.
    pub fn commit(self) -> bool {
        let result = self
            .store
            .write(&self.changes, &self.updates)
            .inspect_err(|error| tracing::debug!(%error, "cannot write the store"));
        let emptied = result.as_ref().is_ok_and(|is_new| *is_new && !self.is_whole);
        self.is_behind.fetch_or(emptied || result.is_err(), Relaxed);
        emptied
    }
}

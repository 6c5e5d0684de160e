//! The build: which targets are stale, regenerating them, and writing what changed.
//!
//! A build has three steps. It finds the stale configs, by the store's records or by hints about changed
//! files. It rebuilds them in memory (`rounds`, `plan`, `target`). Then it writes the changes, or reports
//! them (`commit`).

mod assumed;
mod bundles;
mod by_value;
mod caller;
mod commit;
mod cycles;
mod encoding;
mod expansion;
mod graph;
pub mod guard;
mod ledger;
mod orphans;
mod partial;
mod persist;
mod plan;
mod readers;
mod record;
mod report;
mod rounds;
mod selection;
mod store;
mod target;
mod unclaimed;
pub mod write;

use std::path::{Path, PathBuf};
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub use caller::Caller;
pub use persist::Save;
pub use record::{Record, Target};
pub use report::{Outdated, Reason, Report};
pub use store::{FOLDER as STORE_FOLDER, is_of_store};
pub use target::{Job, unless_it_panics};

use crate::config::{self, Discovery};
use crate::convert::Caches;
use crate::files::{Files, Node, Reader, Volume};
use bundles::Bundles;
use graph::Graph;
use ledger::Ledger;
use persist::Persistence;
use plan::Planner;
use rounds::Settled;

/// After this many builds the caches are emptied, which frees what deleted files left in them.
const BUILDS_PER_SWEEP: usize = 512;

pub struct Options {
    /// The working folder, with no symlink in its path. Configs are found from here down.
    pub cwd: PathBuf,
    /// Git's root, or else the working folder.
    pub root: PathBuf,
    pub discovery: Discovery,
    /// If there are any, a build covers only the targets that read or write these files and folders.
    pub paths: Vec<PathBuf>,
    /// Zero stands for one thread for each core.
    pub threads: usize,
    /// The store's folder; None to keep no store.
    pub store: Option<PathBuf>,
    pub allow_exec: bool,
    /// Without `allow_exec`, a target with a `through` program is then no error. It is converted for its
    /// diagnostics alone, and its output stays as it is.
    pub skips_programs: bool,
    pub allow_outside: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Generate,
    /// `Generate`, without what the store says is fresh.
    Force,
    /// Changes no output.
    Test,
    Clean,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// A workspace's first build, which checks every config and every file that was ever written.
    Full,
    /// A later build, which follows hints.
    Incremental,
}

/// Told how many stale configs have been rebuilt, and how many there are.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// The configs under a folder and all that is known about them, kept from one build to the next.
pub struct Workspace {
    options: Options,
    files: Files,
    configs: config::Cache,
    caches: Caches,
    bundles: Bundles,
    graph: Graph,
    ledger: Ledger,
    persistence: Persistence,
    /// What finding the configs consulted; None before the first build.
    walked: Option<FxHashSet<Node>>,
    /// The configs whose outputs the last build left outdated. A later build must make those again, in
    /// memory, because other configs may read them.
    unwritten: Vec<Node>,
    builds: usize,
}

impl Workspace {
    pub fn new(options: Options, volume: impl Volume + 'static) -> Self {
        Self {
            persistence: Persistence::new(&options),
            options,
            files: Files::new(volume),
            configs: config::Cache::default(),
            caches: Caches::default(),
            bundles: Bundles::default(),
            graph: Graph::default(),
            ledger: Ledger::default(),
            walked: None,
            unwritten: Vec::new(),
            builds: 0,
        }
    }

    /// Takes a hint that something at or under a real path has changed.
    pub fn refresh(&mut self, path: &Path) {
        self.files.refresh(path);
    }

    /// Takes a hint that anything may have changed.
    pub fn refresh_all(&mut self) {
        self.files.refresh_all();
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn caches(&self) -> &Caches {
        &self.caches
    }

    pub fn clear_caches(&mut self) {
        (self.configs, self.caches, self.builds) = Default::default();
    }

    pub fn planner<'a>(&'a self, caller: Caller<'a>) -> Planner<'a> {
        let Self { options, files, configs, caches, bundles, ledger, .. } = self;
        Planner { options, files, configs, caches, bundles, ledger, caller }
    }

    pub fn files(&self) -> &Files {
        &self.files
    }

    /// Each config, in the order of their paths, with what its last build recorded.
    pub fn records(&self) -> impl Iterator<Item = (&Path, &Record)> {
        self.graph.records()
    }

    pub fn record(&self, config: &Node) -> Option<&Record> {
        self.graph.get(config)
    }

    /// Brings the graph up to date, and the outputs too if the mode says so. After the first build
    /// it looks only where it was hinted to, and its report is `idle` if nothing there had changed.
    pub fn build(&mut self, mode: Mode, progress: Progress) -> Report {
        let started = Instant::now();
        let pass = if self.walked.is_none() { Pass::Full } else { Pass::Incremental };
        let mut report = Report::default();
        let take_turn = |workspace: &Self| workspace.persistence.writers_turn(mode);
        let early_turn = (pass == Pass::Full).then(|| take_turn(self));
        let stale = match pass {
            Pass::Full => Some(self.load(mode, &mut report)),
            Pass::Incremental => self.catch_up(&mut report),
        };
        let Some(stale) = stale else { return Report { idle: true, ..report } };
        let _turn = early_turn.unwrap_or_else(|| take_turn(self));

        let mut settled = self.settle(stale, mode, pass, progress, &mut report);
        report.rebuilt = settled.rebuilt.keys().chain(self.graph.departed()).cloned().collect();
        self.narrow(&mut settled, mode, pass, &mut report);
        self.commit(settled, mode, pass, &mut report);
        report.finish(&self.graph, started.elapsed());
        self.bundles.sweep();
        self.builds += 1;
        report
    }

    /// Drops the changes that the options' paths do not choose, and notes whose outputs will stay outdated.
    fn narrow(&mut self, settled: &mut Settled, mode: Mode, pass: Pass, report: &mut Report) {
        if !self.options.paths.is_empty() {
            let orphans = self.orphans(settled, pass).into_iter().map(|orphan| (orphan.config, orphan.node));
            report.selection = self.select(mode, orphans);
        }
        let is_covered = |node: &Node| report.selection.covers(node);
        let unwritten = settled.changes.keys().filter(|node| mode == Mode::Test || !is_covered(node));
        self.unwritten =
            unwritten.flat_map(|node| self.graph.claimants(node)).map(|id| id.config.clone()).collect();
        settled.changes.retain(|node, _| is_covered(node));
        // A cycle that is not reported now must be found again by the next build.
        for (node, _) in settled.blocked.extract_if(|node, _| !is_covered(node)) {
            self.graph.claimants(&node).to_vec().iter().for_each(|id| self.graph.unsettle(&id.config));
        }
        // The store goes on describing the outputs that exist, so that `explain` can say what changed.
        self.unwritten.iter().filter(|it| !is_covered(it)).for_each(|config| self.persistence.unmark(config));
    }

    /// Finds the configs and their records, and gives the stale configs.
    fn load(&mut self, mode: Mode, report: &mut Report) -> Vec<Node> {
        let ((configs, walked), stored) = self.persistence.load_beside(|is_loading| {
            let (configs, walked) = self.discover(report);
            // While the store is read, fetch the file stamps that its records will be checked against.
            walked.par_iter().filter(|_| is_loading()).for_each(|folder| self.files.prefetch(folder));
            (configs, walked)
        });
        self.walked = Some(walked);
        let stale = self.restore(configs, stored, mode, report);
        tracing::debug!(configs = self.graph.size().0, stale = stale.len(), "loaded the graph");
        stale
    }

    /// The configs that the hinted changes make stale. None if there is nothing to do.
    fn catch_up(&mut self, report: &mut Report) -> Option<Vec<Node>> {
        if self.builds >= BUILDS_PER_SWEEP {
            self.clear_caches();
            self.files.sweep();
        }
        let touched = self.files.take_touched();
        let mut stale = self.graph.stale_readers(&touched, &self.files, &mut report.changed);
        stale.extend(self.graph.stale_writers(&touched, &self.files, &mut report.changed));
        if self.walked.as_ref().is_some_and(|walked| touched.iter().any(|node| walked.contains(node))) {
            let (configs, walked) = self.discover(report);
            self.walked = Some(walked);
            self.graph.keep_only(&configs);
            stale.retain(|config| self.graph.get(config).is_some());
            let new: Vec<Node> =
                configs.into_iter().filter(|config| self.graph.get(config).is_none()).collect();
            report
                .changed
                .extend(self.graph.departed().iter().chain(&new).map(|config| config.path().to_owned()));
            stale.extend(new);
        }
        let has_work = !stale.is_empty() || !self.graph.departed().is_empty();
        let unwritten = self.unwritten.iter().filter(|config| self.graph.get(config).is_some()).cloned();
        has_work.then(|| stale.into_iter().chain(unwritten).chain(self.graph.unsettled()).collect())
    }

    fn discover(&self, report: &mut Report) -> (Vec<Node>, FxHashSet<Node>) {
        let reader = Reader::new(&self.files);
        let found = self.options.discovery.search(&reader, &self.options.root, &self.options.cwd);
        report.diagnostics.extend(found.warnings);
        let walked = reader.finish().iter().map(|read| read.node.clone()).collect();
        (found.configs.iter().map(|config| self.files.node(config)).collect(), walked)
    }
}

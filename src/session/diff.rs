//! Compares two versions of a project, each in a session of its own, or two files.

use std::path::{Path, PathBuf};

use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Session, contracts};
use crate::build::{Mode, Options, Record};
use crate::convert::Selector;
use crate::diagnostic::{Diagnostic, Result};
use crate::diff::{self, Change};
use crate::files::{Overlay, Read, Volume};

/// Why a comparison could not be made.
pub struct Unbuilt {
    pub old: Vec<Diagnostic>,
    pub new: Vec<Diagnostic>,
}

impl Session {
    /// A session whose outputs are all up to date, in memory alone. Some configs read what others write, and the files
    /// on the volume may be stale or ignored by git.
    pub fn built_in_memory(options: Options, volume: impl Volume + 'static) -> Result<Self> {
        let overlay = Overlay::new(volume);
        let mut session = Self::new(Options { store: None, ..options }, overlay.clone())?;
        for outdated in session.build(Mode::Test, &|_, _| {}).outdated {
            if let Some(text) = outdated.expected {
                overlay.insert(outdated.path.clone(), text.content.as_bytes().to_vec());
                session.refresh(&outdated.path);
            }
        }
        Ok(session)
    }

    /// The changes from the project in `old` to this one. Both sessions come from [`Self::built_in_memory`].
    pub fn changes_since(&self, old: &Self, options: diff::Options) -> Result<Vec<Change>, Unbuilt> {
        self.threads.install(|| {
            let unchanged = self.configs_unchanged_since(old);
            let load = |session: &Self| {
                let configs: Vec<_> =
                    session.records().map(|it| it.0).filter(|it| !unchanged.contains(it)).collect();
                let load = |config: &&Path| contracts::of_config(&session.workspace, config);
                let (contracts, faults): (Vec<_>, Vec<_>) = configs
                    .par_iter()
                    .map(load)
                    .partition_map(|it| it.map_or_else(Either::Right, Either::Left));
                (contracts.into_iter().flatten().collect(), faults)
            };
            match rayon::join(|| load(old), || load(self)) {
                ((before, old), (after, new)) if old.is_empty() && new.is_empty() => {
                    Ok(diff::compare([before, after], options))
                }
                ((_, old), (_, new)) => Err(Unbuilt { old, new }),
            }
        })
    }

    /// The changes from one file to another.
    pub fn changes_between(
        &self,
        files: &[PathBuf; 2],
        selectors: &[Selector],
        options: diff::Options,
    ) -> Result<Vec<Change>> {
        self.read(|reader, caches| {
            Ok(diff::compare(contracts::of_files(files, selectors, reader, caches)?, options))
        })
    }

    /// The configs that built without a fault, from files that are all the same in `old`.
    fn configs_unchanged_since(&self, old: &Self) -> FxHashSet<&Path> {
        let holds =
            |read: &Read| Read { node: old.files().node(read.node.path()), ..*read }.holds(old.files());
        // Configs share most of their reads, so each bundle of them is checked once.
        let mut verdicts = FxHashMap::default();
        let mut is_unchanged = |record: &Record| {
            let mut bundles = record.reads.bundles();
            record.is_sound()
                && bundles
                    .all(|reads| *verdicts.entry(reads.address()).or_insert_with(|| reads.iter().all(holds)))
        };
        self.records().filter(|(_, record)| is_unchanged(record)).map(|(config, _)| config).collect()
    }
}

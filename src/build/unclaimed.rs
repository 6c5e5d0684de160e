//! Finds likely orphans where the store cannot, as in a fresh clone.
//!
//! A file that fits a placeholder, bears its format's mark and is no target's output was probably generated
//! from a type that is gone. It could also be a schema written by hand, so it only gets a warning.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;

use super::Workspace;
use crate::config::{Config, Filename};
use crate::diagnostic::{Diagnostic, Kind};
use crate::emit::Mark;
use crate::files::{FileKind, Node, Reader};

impl Workspace {
    /// Those of the `configs` that the ledger does not know.
    pub(super) fn unclaimed_outputs(&self, configs: &[&Node]) -> BTreeSet<Node> {
        let may_have_some = |config: &&&Node| {
            self.ledger.page(config).is_none()
                && self.graph.get(config).is_some_and(|record| {
                    record.is_complete()
                        && (record.targets.is_empty() || record.targets.iter().any(|it| it.from_placeholder))
                })
        };
        let configs: Vec<_> = configs.iter().filter(may_have_some).collect();
        let marked: Vec<_> = configs.par_iter().flat_map_iter(|config| self.marked_files(config)).collect();
        // A schema that some target reads is more likely the user's.
        let is_the_users = |file: &Node, is_code: bool| !is_code && self.graph.readers(file).next().is_some();
        let unknown = marked.into_iter().filter(|(file, _)| self.ledger.writers(file).next().is_none());
        unknown.filter(|(file, is_code)| !is_the_users(file, *is_code)).map(|(file, _)| file).collect()
    }

    /// Each with whether its mark is a banner.
    fn marked_files(&self, config: &Node) -> Vec<(Node, bool)> {
        let reader = Reader::new(&self.files);
        let Ok(config) = Config::load(&self.configs, &reader, config.path()) else { return Vec::new() };
        let rules = config.rules.iter().filter(|rule| rule.filename.has_placeholder());
        let marked = rules.flat_map(|rule| {
            let (mark, mut files) =
                (&rule.emitter.mark, self.unclaimed_under(&reader, &rule.filename, config.folder()));
            files.retain(|file| self.files.stored_text(file).is_ok_and(|text| mark.is_on(&text)));
            files.into_iter().map(move |file| (file, matches!(mark, Mark::Banner(_))))
        });
        marked.collect()
    }

    /// The files that fit `filename` and that no target claims.
    fn unclaimed_under(&self, reader: &Reader, filename: &Filename, base: &Path) -> Vec<Node> {
        let fits = LazyCell::new(|| filename.matcher(base));
        let (top, depth) = filename.reach(base);
        let (mut found, mut folders) = (Vec::new(), vec![(top, 0)]);
        while let Some((folder, level)) = folders.pop() {
            let listing = reader.list(&folder);
            if level > 0 && listing.holds(".git") {
                continue;
            }
            for child in &listing.children {
                let path = folder.join(&child.name);
                match child.kind {
                    // Only where configs were looked for, which leaves out `node_modules` and what git ignores.
                    FileKind::Folder if depth.is_none_or(|depth| level < depth) => {
                        let was_walked =
                            self.walked.as_ref().is_some_and(|it| it.contains(&self.files.node(&path)));
                        folders.extend(was_walked.then_some((path, level + 1)));
                    }
                    FileKind::File if filename.ends_like(&child.name) => {
                        let file = self.files.real(&self.files.node(&path));
                        found.extend((self.graph.claimants(&file).is_empty() && fits(&path)).then_some(file));
                    }
                    _ => {}
                }
            }
        }
        found
    }
}

pub fn warning(file: &Node) -> Diagnostic {
    Diagnostic::new(
        Kind::Outdated,
        format!("{} looks generated, but no target claims it", file.path().display()),
    )
    .in_file(file.path())
    .help("the store has no record of it, so it is left alone: delete it if it is an old output")
    .into_warning()
}

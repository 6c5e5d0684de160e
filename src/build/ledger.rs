//! The ledger: which files each config wrote, and what it wrote there. It tells our files from the user's.
//!
//! Unlike the graph it cannot be worked out again, so its stored form is JSON that every later version must
//! read. Another process may add to it at any time, so a save applies this run's edits to the stored page
//! and does not replace that page.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::files::{Digest, Files, Node, paths};

/// It covers the whole workspace, also when a build covers one folder. Both maps are by config.
#[derive(Default)]
pub struct Ledger {
    pages: FxHashMap<Node, Page>,
    unsaved: FxHashMap<Node, FxHashMap<Node, Edit>>,
}

/// The files of one config.
pub type Page = FxHashMap<Node, Written>;

/// A page as it is stored, by each file's path from the workspace root.
type StoredPage = BTreeMap<String, Written>;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Written {
    pub digest: Digest,
    /// Whether its path came from a placeholder.
    pub placeholder: bool,
    /// Whether the user has been told that it is an orphan.
    pub reported: bool,
}

#[derive(Clone, Copy)]
enum Edit {
    Wrote(Written),
    /// These two hold what we knew of the file. They do not apply if another process has written it since.
    Reported(Written),
    Forgot(Written),
}

impl Ledger {
    pub fn decode(&mut self, config: Node, bytes: &[u8], root: &Path, files: &Files) {
        let entry = |(path, written)| (files.node(&paths::join(root, path)), written);
        self.pages.insert(config, decode_page(bytes).into_iter().map(entry).collect());
    }

    pub fn page(&self, config: &Node) -> Option<&Page> {
        self.pages.get(config)
    }

    pub fn holds(&self, config: &Node, file: &Node) -> bool {
        self.pages.get(config).is_some_and(|page| page.contains_key(file))
    }

    pub fn configs(&self) -> impl Iterator<Item = &Node> {
        self.pages.keys()
    }

    /// Whether `config` may take a file with this digest for its own output. Once the user has been told that
    /// an edited orphan is left alone, it is theirs.
    pub fn owns(&self, config: &Node, file: &Node, found: Digest) -> bool {
        let written = self.pages.get(config).and_then(|page| page.get(file));
        written.is_some_and(|written| !written.reported || written.digest == found)
    }

    /// The configs that wrote a file.
    pub fn writers(&self, file: &Node) -> impl Iterator<Item = (&Node, &Written)> {
        self.pages.iter().filter_map(|(config, page)| Some((config, page.get(file)?)))
    }

    /// Says whether that changed the ledger. The edit is kept either way, since another process's `clean`
    /// may have taken the entry from the store.
    pub fn note_written(&mut self, config: &Node, file: &Node, written: Written) -> bool {
        self.note_edit(config, file, Edit::Wrote(written));
        self.pages.entry(config.clone()).or_default().insert(file.clone(), written) != Some(written)
    }

    pub fn note_reported(&mut self, config: &Node, file: &Node) {
        let Some(written) = self.pages.get_mut(config).and_then(|page| page.get_mut(file)) else { return };
        written.reported = true;
        let edit = Edit::Reported(*written);
        self.note_edit(config, file, edit);
    }

    pub fn forget(&mut self, config: &Node, file: &Node) {
        let Some(page) = self.pages.get_mut(config) else { return };
        let Some(written) = page.remove(file) else { return };
        if page.is_empty() {
            self.pages.remove(config);
        }
        self.note_edit(config, file, Edit::Forgot(written));
    }

    fn note_edit(&mut self, config: &Node, file: &Node, edit: Edit) {
        let edits = self.unsaved.entry(config.clone()).or_default();
        // After an unsaved write the store holds an older digest, which the later edit would not match.
        let edit = match (edits.get(file), edit) {
            (Some(Edit::Wrote(_)), Edit::Reported(written)) => Edit::Wrote(written),
            _ => edit,
        };
        edits.insert(file.clone(), edit);
    }

    /// Makes every entry part of the next save, for a store that has lost them.
    pub fn resave_all(&mut self) {
        for (config, page) in &self.pages {
            let edits = page.iter().map(|(file, written)| (file.clone(), Edit::Wrote(*written)));
            self.unsaved.entry(config.clone()).or_default().extend(edits);
        }
    }

    /// The edits to a config's page since it was last saved.
    pub fn take_edits(&mut self, config: &Node, root: &Path) -> Option<Edits> {
        let edits = self.unsaved.remove(config)?;
        Some(Edits(
            edits.into_iter().map(|(file, edit)| (paths::relative(root, file.path()), edit)).collect(),
        ))
    }
}

pub struct Edits(Vec<(String, Edit)>);

impl Edits {
    /// The page to store in place of `stored`; None if it is empty.
    pub fn apply(&self, stored: Option<&[u8]>) -> Option<Vec<u8>> {
        let mut page = stored.map(decode_page).unwrap_or_default();
        for (path, edit) in &self.0 {
            let is_as_known = |known: &Written| page.get(path).is_some_and(|it| it.digest == known.digest);
            match edit {
                Edit::Reported(known) | Edit::Forgot(known) if !is_as_known(known) => None,
                Edit::Wrote(written) | Edit::Reported(written) => page.insert(path.clone(), *written),
                Edit::Forgot(_) => page.remove(path),
            };
        }
        (!page.is_empty()).then(|| serde_json::to_vec(&page).ok()).flatten()
    }
}

/// A page that does not decode counts as empty.
fn decode_page(bytes: &[u8]) -> StoredPage {
    serde_json::from_slice(bytes).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(content: &str) -> Written {
        Written { digest: Digest::of_bytes(content.as_bytes()), placeholder: true, reported: false }
    }

    fn apply(stored: Option<Vec<u8>>, edits: &[(&str, Edit)]) -> Option<Vec<u8>> {
        Edits(edits.iter().map(|(path, edit)| (path.to_string(), *edit)).collect()).apply(stored.as_deref())
    }

    #[test]
    fn edits_leave_what_another_process_wrote() {
        let theirs = ["added", "forgotten", "reported"].map(|path| (path, Edit::Wrote(written("theirs"))));
        let old = written("old");
        let ours =
            [("own", Edit::Wrote(old)), ("forgotten", Edit::Forgot(old)), ("reported", Edit::Reported(old))];
        let page = decode_page(&apply(apply(None, &theirs), &ours).unwrap());
        assert_eq!(
            Vec::from_iter(page.into_values()),
            [written("theirs"), written("theirs"), old, written("theirs")]
        );
    }

    #[test]
    fn an_emptied_page_is_deleted() {
        let stored = apply(None, &[("a", Edit::Wrote(written("a")))]);
        assert_eq!(apply(stored, &[("a", Edit::Forgot(written("a")))]), None);
    }
}

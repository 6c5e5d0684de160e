//! Finds the file for an address without a path, such as `tsschema://#Person`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Sources;
use crate::config::{DEFAULT_IGNORED, Discovery};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::paths;
use crate::typescript::declares_type;

/// Finds the files in which a type is sought.
pub fn scripts() -> Result<Discovery> {
    Discovery::new(r"\.[cm]?tsx?$", DEFAULT_IGNORED.map(str::to_owned).into(), true)
}

/// Which of the project's TypeScript files declare a type.
pub struct Search {
    symbol: String,
    /// Sorted.
    scripts: Vec<PathBuf>,
    declaring: BTreeSet<PathBuf>,
    /// The file that last ceased to declare it. That file is most likely half typed, and its own error says more.
    former: Option<PathBuf>,
}

impl Search {
    pub fn new(symbol: &str, sources: &Sources) -> Self {
        let scripts = sources.scripts.find(sources.reader, sources.root, sources.root);
        let declaring = scripts.par_iter().filter(|path| declares(path, symbol, sources)).cloned().collect();
        Self { symbol: symbol.to_owned(), scripts, declaring, former: None }
    }

    /// Looks again at the `edited` files alone.
    pub fn follow(&mut self, edited: &BTreeSet<PathBuf>, sources: &Sources) {
        for path in edited.iter().filter(|path| self.scripts.binary_search(path).is_ok()) {
            if declares(path, &self.symbol, sources) {
                self.declaring.insert(path.clone());
            } else if self.declaring.remove(path) {
                self.former = Some(path.clone());
            }
        }
    }

    /// The one file that declares it. `root` is the workspace's.
    pub fn only(&self, root: &Path) -> Result<PathBuf> {
        let symbol = &self.symbol;
        let names: Vec<_> = self.declaring.iter().map(|path| paths::relative(root, path)).collect();
        if let [first, _, ..] = &names[..] {
            let message = format!("`{symbol}` is declared in more than one file: {}", names.join(", "));
            return Err(Diagnostic::new(Kind::Generation, message)
                .help(format!("name the file, as in `tsschema://{first}#{symbol}`")));
        }
        self.declaring.first().or(self.former.as_ref()).cloned().ok_or_else(|| {
            Diagnostic::new(
                Kind::Generation,
                format!("no TypeScript file of the project declares `{symbol}`"),
            )
        })
    }
}

fn declares(path: &Path, symbol: &str, sources: &Sources) -> bool {
    sources.reader.text(path).is_ok_and(|text| declares_type(&text, symbol))
}

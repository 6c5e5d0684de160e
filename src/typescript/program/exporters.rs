//! Tells which of many files may export a name, without asking each of them.

use rustc_hash::FxHashMap;

use super::source::SourceFile;
use crate::typescript::syntax::word_hash;

/// Over a list of files: a set of inputs, or the targets of a barrel's `export *`.
#[derive(Default)]
pub struct Exporters {
    /// For each word that may be exported, the places of the files that spell it.
    by_word: FxHashMap<u32, Vec<u32>>,
    /// The places of the files that may export anything.
    unlisted: Vec<u32>,
}

impl Exporters {
    /// `None` stands for a module that is not known to be a file.
    pub fn new<'f>(files: impl Iterator<Item = Option<&'f SourceFile>>) -> Self {
        let mut exporters = Self::default();
        for (place, file) in (0..).zip(files) {
            match file.and_then(|file| file.outline.exported_words()) {
                Some(words) => {
                    words.iter().for_each(|&word| exporters.by_word.entry(word).or_default().push(place))
                }
                None => exporters.unlisted.push(place),
            }
        }
        exporters
    }

    /// In order.
    pub fn places(&self, name: &str) -> Vec<usize> {
        let spelling = self.by_word.get(&word_hash(name)).into_iter().flatten();
        let mut places: Vec<_> = spelling.chain(&self.unlisted).map(|&place| place as usize).collect();
        places.sort_unstable();
        places
    }
}

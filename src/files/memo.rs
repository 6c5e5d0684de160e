//! Memoises what is computed from files. An entry keeps the reads that made it, and is computed again when
//! one of them has changed.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::Arc;

use dashmap::DashMap;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

use super::{Reader, Reads};

pub struct Memo<K, V>(DashMap<K, Slot<V>, FxBuildHasher>);

type Slot<V> = Arc<Mutex<Option<Computed<V>>>>;

struct Computed<V> {
    value: V,
    reads: Reads,
    /// The revision of the files at which `reads` last held.
    checked: u64,
}

impl<K: Eq + Hash, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(DashMap::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// The value for `key`, computed unless all that it was last computed from is unchanged. Either
    /// way `reader` records those reads.
    ///
    /// `compute` may depend on nothing but the key and what it reads. Other threads that want the key
    /// wait for it, so it must not use rayon or ask for its own key.
    pub fn get<Q>(&self, reader: &Reader, key: &Q, compute: impl FnOnce(&Reader) -> V) -> V
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let known = self.0.get(key).map(|slot| Arc::clone(&slot));
        let slot = known.unwrap_or_else(|| Arc::clone(&self.0.entry(key.to_owned()).or_default()));
        let mut slot = slot.lock();
        let files = reader.files();
        slot.take_if(|known| known.checked != files.revision() && !known.reads.hold(files));
        let computed = slot.get_or_insert_with(|| {
            let own = reader.fork();
            Computed { value: compute(&own), reads: own.finish(), checked: files.revision() }
        });
        computed.checked = files.revision();
        reader.adopt(&computed.reads);
        computed.value.clone()
    }
}

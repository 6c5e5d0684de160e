//! Content hashes.

use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

/// The first 128 bits of a blake3 hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Digest([u8; 16]);

impl Digest {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self::from(blake3::hash(bytes))
    }

    /// The digest of a file's bytes, with CRLF taken as LF.
    pub fn of_file(bytes: &[u8]) -> Self {
        let mut hasher = blake3::Hasher::new();
        let mut start = 0;
        for at in memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) == Some(&b'\n')) {
            hasher.update(&bytes[start..at]);
            start = at + 1;
        }
        Self::from(hasher.update(&bytes[start..]).finalize())
    }

    /// The digest of whatever `value` feeds to a hasher. Comparable only within one build of the program.
    pub fn of(value: &(impl Hash + ?Sized)) -> Self {
        let mut input = HashInput(Vec::with_capacity(256));
        value.hash(&mut input);
        Self::of_bytes(&input.0)
    }

    /// A digest that stands for one of a few fixed answers, and that no content has.
    pub(super) const fn marker(number: u8) -> Self {
        Self([number; 16])
    }
}

impl From<blake3::Hash> for Digest {
    fn from(hash: blake3::Hash) -> Self {
        Self(std::array::from_fn(|index| hash.as_bytes()[index]))
    }
}

/// Gathers the bytes first, because blake3 is slow on many tiny updates.
struct HashInput(Vec<u8>);

impl Hasher for HashInput {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        u64::from_le_bytes(std::array::from_fn(|index| Digest::of_bytes(&self.0).0[index]))
    }
}

impl From<Digest> for [u8; 16] {
    fn from(digest: Digest) -> Self {
        digest.0
    }
}

#[cfg(test)]
mod tests {
    use super::Digest;

    #[test]
    fn only_a_carriage_return_before_a_line_feed_is_ignored() {
        assert_eq!(Digest::of_file(b"\r\na\r\nb\n"), Digest::of_bytes(b"\na\nb\n"));
        assert_eq!(Digest::of_file(b"a\rb\r\r\n\r"), Digest::of_bytes(b"a\rb\r\n\r"));
    }
}

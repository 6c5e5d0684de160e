//! The handle by which schemas refer to each other.

/// A schema's place in its [`Graph`](super::Graph).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SchemaId(pub(super) u32);

impl SchemaId {
    /// For tables as long as the graph.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

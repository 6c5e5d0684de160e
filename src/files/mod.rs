//! File access with dependency tracking. Every input is read through this module.
//!
//! A [`Volume`] supplies the bytes, and [`Files`] caches them. A [`Reader`] records each query and its answer,
//! such as a file's digest or that a path is absent, so that a result can later be found stale.

mod ambient;
mod digest;
mod glob;
pub mod line_ends;
mod listing;
mod memo;
mod overlay;
pub mod paths;
mod reader;
mod text;
mod tree;
mod volume;
mod worktree;

pub use ambient::{is_skipped_name, is_source_name};
pub use digest::Digest;
pub use glob::Glob;
pub use listing::Listing;
pub use memo::Memo;
pub use overlay::Overlay;
pub use reader::{Aspect, Read, Reader, Reads};
pub use text::Text;
pub use tree::{Files, Node};
pub use volume::{Child, Disk, Entry, FileKind, MAX_FILE_BYTES, Stamp, Volume, too_large};
pub use worktree::GitFolders;

//! The only door to inputs. A [`Reader`] records every question that it answers, so that what was
//! made from the answers can be found stale later.

mod ambient;
mod digest;
mod glob;
mod listing;
mod memo;
mod overlay;
pub mod paths;
mod reader;
mod text;
mod tree;
mod volume;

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

//! A folder's names, which also answer most questions about what is in it.

use std::cmp::Ordering;
use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use super::{Child, Digest, FileKind};

/// The names in a folder.
#[derive(Debug)]
pub struct Listing {
    /// Sorted by name, case aside.
    pub children: Vec<Child>,
    /// Why a folder that is there could not be read.
    pub(super) fault: Option<io::Error>,
    pub(super) digest: Digest,
}

impl Listing {
    pub(super) fn new(children: io::Result<Vec<Child>>) -> Self {
        let (mut children, fault) = match children {
            Ok(children) => (children, None),
            Err(error) => {
                let is_gone = matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
                (Vec::new(), (!is_gone).then_some(error))
            }
        };
        children.sort_unstable_by(|a, b| compare_folded(&a.name, &b.name).then_with(|| a.name.cmp(&b.name)));
        Self { digest: Digest::of(&(&children, fault.is_some())), children, fault }
    }

    /// What a name is, if the listing settles that. It cannot for a name that a file system may
    /// take as another spelling of a listed one.
    pub(super) fn kind_of(&self, name: &OsStr) -> Option<Option<FileKind>> {
        match self.children.binary_search_by(|child| compare_folded(&child.name, name)) {
            Ok(at) => (self.children[at].name == name).then_some(Some(self.children[at].kind)),
            Err(_) => (self.fault.is_none() && name.is_ascii()).then_some(None),
        }
    }
}

fn compare_folded(a: &OsStr, b: &OsStr) -> Ordering {
    let fold = u8::to_ascii_lowercase;
    a.as_encoded_bytes().iter().map(fold).cmp(b.as_encoded_bytes().iter().map(fold))
}

//! A folder's cached listing. It also tells whether a name exists there, which saves a `stat` for each.

use std::cmp::Ordering;
use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use super::{Child, Digest, FileKind};

/// The names in a folder.
#[derive(Debug)]
pub struct Listing {
    /// Sorted by name, ignoring ASCII case.
    pub children: Vec<Child>,
    /// Why a folder that is there could not be read.
    pub fault: Option<io::Error>,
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

    pub fn holds(&self, name: &str) -> bool {
        self.children.iter().any(|child| child.name == name)
    }

    /// The kind of the entry with this name, or `Some(None)` if there is none. None if the listing cannot tell,
    /// because a file system may match the name to a listed one in another case or Unicode form.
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

//! Tells which installed package a file belongs to, for the few whose functions are known by their import.

use super::{FileId, Program};

impl Program<'_> {
    /// The folder under the last `node_modules`, which for a scoped package is only its scope.
    pub(in crate::typescript) fn package_name(&self, file: FileId) -> Option<&str> {
        let mut folders = self.path(file).ancestors();
        folders
            .find(|folder| folder.parent().is_some_and(|it| it.ends_with("node_modules")))?
            .file_name()?
            .to_str()
    }

    /// Also under a name such as `zod3` or `zod-v4`, which projects give to a second version.
    pub(in crate::typescript) fn is_zod(&self, file: FileId) -> bool {
        let suffix = self.package_name(file).and_then(|name| name.strip_prefix("zod"));
        suffix.is_some_and(|it| it.trim_start_matches(['-', 'v']).chars().all(|it| it.is_ascii_digit()))
    }
}

//! Finds the packages that the files under a folder import, as one question with one answer.
//!
//! A package that any file of a project imports may add members to a type that a target uses. As with the
//! [survey](super::survey) of ambient files, a config records only the folder's answer, which most edits leave as it
//! is. The answer is kept with the survey, and worked out only when it is asked for.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use super::{Files, Node};
use crate::files::FileKind;
use crate::files::ambient::{is_skipped_name, is_source_name, package_specifiers};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Import {
    /// The nearest folder with a `package.json` around the importer, relative to what was asked about. None if there
    /// is no such folder within it.
    pub package: Option<PathBuf>,
    pub specifier: CompactString,
}

/// Sorted, and each once.
pub type Imports = Arc<[Import]>;

impl Files {
    pub(in crate::files) fn imports(&self, node: &Node) -> Imports {
        let real = self.real(node);
        self.survey(&real);
        let known = self.surveys.known.get(&real).map(|it| (it.imports.clone(), it.fingerprint));
        let imports = match (known.unwrap_or_default(), self.kind(&real)) {
            ((Some(imports), _), _) => return imports,
            (_, Some(FileKind::Folder)) => self.imports_of_folder(&real),
            ((_, fingerprint), _) => self.imports_of_file(&real, fingerprint),
        };
        self.surveys.known.entry(real).and_modify(|survey| survey.imports = Some(Arc::clone(&imports)));
        imports
    }

    fn imports_of_folder(&self, folder: &Node) -> Imports {
        let listing = self.list(folder);
        let own = listing.children.iter().any(|child| child.name == "package.json").then(PathBuf::new);
        let mut found = Vec::new();
        for child in listing.children.iter().filter(|child| !is_skipped_name(&child.name)) {
            if child.kind == FileKind::Folder || (child.kind == FileKind::File && is_source_name(&child.name))
            {
                let inside = self.imports(&self.node(&folder.path().join(&child.name)));
                found.extend(inside.iter().map(|Import { package, specifier }| {
                    let package = package.as_ref().map(|it| PathBuf::from(&child.name).join(it));
                    Import { package: package.or_else(|| own.clone()), specifier: specifier.clone() }
                }));
            }
        }
        sorted(found)
    }

    fn imports_of_file(&self, file: &Node, fingerprint: Option<u64>) -> Imports {
        if let Some(saved) = fingerprint.and_then(|it| self.surveys.imports.get(&it)) {
            return Arc::clone(&saved);
        }
        let text = self.passing_text(file);
        let specifiers = text.iter().flat_map(|text| package_specifiers(&text.content));
        let imports = sorted(specifiers.map(|it| Import { package: None, specifier: it.into() }).collect());
        if let Some(fingerprint) = fingerprint {
            self.surveys.imports.insert(fingerprint, Arc::clone(&imports));
            self.surveys.unsaved.fetch_add(1, Relaxed);
        }
        imports
    }
}

fn sorted(mut imports: Vec<Import>) -> Imports {
    imports.sort_unstable();
    imports.dedup();
    imports.into()
}

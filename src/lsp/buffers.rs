//! The documents that are open in the editor, and the way between the editor's URIs and real paths.
//!
//! A session knows each file by its real path, while an editor may have opened it through a symlink. A document
//! that is no file, such as an untitled one, is passed over.

use std::path::{Path, PathBuf};

use gen_lsp_types::{LanguageKind, TextDocumentContentChangeEvent as Change, TextDocumentItem, Uri};
use rustc_hash::FxHashMap;
use serde_json::Value;
use url::Url;

use super::positions;
use crate::data::Syntax;
use crate::diagnostic::Location;
use crate::files::{Files, Overlay, Reader};

/// The folder that is served.
pub struct Root {
    pub real: PathBuf,
    /// As the client spells it.
    given: PathBuf,
}

impl Root {
    /// The one that the parameters of `initialize` name, or else `cwd`.
    pub fn of(parameters: &Value, cwd: &Path) -> Self {
        let uris = [&parameters["rootUri"], &parameters["workspaceFolders"][0]["uri"]];
        let given = uris.into_iter().find_map(|uri| path_of(uri.as_str()?)).unwrap_or_else(|| cwd.to_owned());
        Self { real: real_path(&given), given }
    }
}

pub struct Buffer {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
    /// Set for JSON and YAML.
    pub syntax: Option<Syntax>,
}

pub struct Buffers {
    pub root: Root,
    overlay: Overlay,
    /// By real path.
    open: FxHashMap<PathBuf, Buffer>,
    paths: FxHashMap<Uri, PathBuf>,
}

/// Each method that changes a buffer gives the real path that the session must refresh.
impl Buffers {
    pub fn new(root: Root, overlay: Overlay) -> Self {
        Self { root, overlay, open: FxHashMap::default(), paths: FxHashMap::default() }
    }

    pub fn open(&mut self, document: TextDocumentItem) -> Option<PathBuf> {
        let TextDocumentItem { uri, language_id, version, text } = document;
        let path = Some(real_path(&path_of(&uri.0)?)).filter(|path| !path.is_dir())?;
        let syntax = Syntax::of(&path).or(match language_id {
            LanguageKind::JSON => Some(Syntax::Json),
            LanguageKind::Custom(name) if name == "jsonc" => Some(Syntax::Json),
            LanguageKind::YAML => Some(Syntax::Yaml),
            _ => None,
        });
        self.overlay.insert(path.clone(), text.clone().into_bytes());
        self.paths.insert(uri.clone(), path.clone());
        self.open.insert(path.clone(), Buffer { uri, version, text, syntax });
        Some(path)
    }

    pub fn change(&mut self, uri: &Uri, version: i32, changes: Vec<Change>) -> Option<PathBuf> {
        let path = self.paths.get(uri)?;
        // Of two tabs for one file, the one that was opened last is followed.
        let buffer = self.open.get_mut(path).filter(|buffer| buffer.uri == *uri)?;
        for change in changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => buffer.text = whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    let start = positions::offset_of(&buffer.text, part.range.start);
                    let end = positions::offset_of(&buffer.text, part.range.end);
                    buffer.text.replace_range(start.min(end)..start.max(end), &part.text);
                }
            }
        }
        buffer.version = version;
        self.overlay.insert(path.clone(), buffer.text.clone().into_bytes());
        Some(path.clone())
    }

    pub fn close(&mut self, uri: &Uri) -> Option<PathBuf> {
        let path = self.paths.remove(uri)?;
        self.open.get(&path).filter(|buffer| buffer.uri == *uri)?;
        self.open.remove(&path);
        self.overlay.remove(&path);
        Some(path)
    }

    pub fn at(&self, path: &Path) -> Option<&Buffer> {
        self.open.get(path)
    }

    pub fn named(&self, uri: &Uri) -> Option<(&Path, &Buffer)> {
        let path = self.paths.get(uri)?;
        Some((path, self.at(path)?))
    }

    /// The name under which the editor knows a file, or would open it.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        if let Some(buffer) = self.at(path) {
            return Some(buffer.uri.clone());
        }
        let within = path.strip_prefix(&self.root.real);
        let spelled = within.map_or_else(|_| path.to_owned(), |rest| self.root.given.join(rest));
        Some(Uri(Url::from_file_path(spelled).ok()?.into()))
    }

    pub fn locate(&self, location: &Location, files: &Files) -> Option<gen_lsp_types::Location> {
        let whole_text = || Some(Reader::new(files).text(&location.path).ok()?.content.clone());
        let mut range = positions::range_at(location, whole_text);
        // Few editors send a byte-order mark. The session's text has none.
        if location.line == 1 && self.at(&location.path).is_some_and(|it| it.text.starts_with('\u{FEFF}')) {
            range.start.character += 1;
            range.end.character += 1;
        }
        Some(gen_lsp_types::Location { uri: self.uri_of(&location.path)?, range })
    }
}

fn path_of(uri: &str) -> Option<PathBuf> {
    Url::parse(uri).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()
}

/// Follows symlinks as far as the path exists.
fn real_path(path: &Path) -> PathBuf {
    let real = path.ancestors().find_map(|known| {
        let rest = path.strip_prefix(known).ok()?;
        Some(crate::files::paths::join(&dunce::canonicalize(known).ok()?, rest))
    });
    real.unwrap_or_else(|| path.to_owned())
}

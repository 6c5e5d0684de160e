//! What a `$schema` points at.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use url::Url;

use crate::data::pointer::decode;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::paths;

/// Files with equal addresses share one compiled schema.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Address {
    /// A fragment includes its `#`, and may be just that.
    File {
        path: PathBuf,
        fragment: String,
    },
    Url(String),
    /// `tsschema://PATH?SETTINGS#SYMBOL`. Without a path, the type is sought in the project.
    Type {
        path: Option<PathBuf>,
        settings: Map<String, Value>,
        symbol: String,
    },
}

impl Address {
    /// `folder` is that of the file that states it, and `root` is the workspace's.
    pub fn parse(stated: &str, folder: &Path, root: &Path) -> Result<Self> {
        let (location, fragment) = stated.split_once('#').unwrap_or((stated, ""));
        if let Some(location) = location.strip_prefix("tsschema://") {
            return Self::of_type(location, fragment, folder, root);
        }
        if location.is_empty() {
            return Err(Diagnostic::new(Kind::Generation, format!("`{stated}` names no schema file")));
        }
        // A scheme of one letter is a Windows drive.
        let path = match Url::parse(location)
            .ok()
            .filter(|url| url.scheme().len() > 1)
            .map(|url| url.to_file_path())
        {
            Some(Ok(path)) if location.starts_with("file:") => path,
            Some(_) => return Ok(Self::Url(stated.to_owned())),
            None => paths::join(folder, &*decode(location)),
        };
        Ok(Self::File { path, fragment: format!("#{fragment}") })
    }

    fn of_type(location: &str, symbol: &str, folder: &Path, root: &Path) -> Result<Self> {
        if symbol.is_empty() {
            return Err(Diagnostic::new(Kind::Generation, "this `tsschema:` address names no type")
                .help("end it with the type's name, as in `tsschema://./src/person.ts#Person`"));
        }
        let (path, query) = location.split_once('?').unwrap_or((location, ""));
        let path =
            Some(decode(path)).filter(|path| !path.is_empty()).map(|path| match path.starts_with('.') {
                true => paths::join(folder, &*path),
                false => paths::join(root, path.trim_start_matches('/')),
            });
        let settings = query.split('&').filter(|pair| !pair.is_empty()).map(|pair| {
            let (key, value) = pair.split_once('=').unwrap_or((pair, "true"));
            let value = decode(value);
            (decode(key).into_owned(), serde_json::from_str(&value).unwrap_or_else(|_| value.into()))
        });
        Ok(Self::Type { path, settings: settings.collect(), symbol: decode(symbol).into_owned() })
    }
}

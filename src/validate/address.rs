//! Parses the value of a `$schema` key: a file, a URL, or a TypeScript type.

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

    /// The name of the type, if the address leaves its file to be found.
    pub fn sought(&self) -> Option<&str> {
        if let Self::Type { path: None, symbol, .. } = self { Some(symbol) } else { None }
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

#[cfg(all(test, unix))]
mod tests {
    use serde_json::json;

    use super::*;

    fn parse(stated: &str) -> Result<Address> {
        Address::parse(stated, Path::new("/repo/data"), Path::new("/repo"))
    }

    #[test]
    fn each_form_of_address_is_told_apart() {
        let file =
            |path: &str, fragment: &str| Address::File { path: path.into(), fragment: fragment.into() };
        let user = |path: Option<&str>, settings: Value| Address::Type {
            path: path.map(PathBuf::from),
            settings: settings.as_object().unwrap().clone(),
            symbol: "User".into(),
        };
        for (stated, expected) in [
            ("../my%20schema.json#/$defs/a", file("/repo/my schema.json", "#/$defs/a")),
            ("file:///other/a.json", file("/other/a.json", "#")),
            ("https://example.com/a#b", Address::Url("https://example.com/a#b".into())),
            ("tsschema://#User", user(None, json!({}))),
            ("tsschema://./a.ts#User", user(Some("/repo/data/a.ts"), json!({}))),
            (
                "tsschema:///a.ts?titles&id=x#User",
                user(Some("/repo/a.ts"), json!({ "titles": true, "id": "x" })),
            ),
        ] {
            assert!(parse(stated).unwrap() == expected, "{stated}");
        }
        assert!(parse("#/a").is_err() && parse("tsschema://a.ts").is_err());
    }
}

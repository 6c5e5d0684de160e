//! Finds what a `$ref` leads to, opening files as it needs them.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde_json::Value;
use url::Url;

use super::dialect::{self, Reading};
use super::resources::{self, ResourceId, Resources};
use super::{Catalog, Dialect, DocumentId, Documents, Place, Source};
use crate::data::pointer;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::Reader;

/// A way from URLs to local files.
#[derive(Clone, Debug, Hash)]
pub enum Reference {
    /// Files that are known by their `$id`.
    Glob { base: PathBuf, pattern: String },
    /// A URL prefix and its folder, or a URL and its file.
    Url { url: String, path: PathBuf },
}

/// Why a reference leads nowhere.
pub(super) enum Dangling {
    /// The fault is the reference's: what is wrong, and what to do.
    Target(String, Option<String>),
    /// The fault is in another file.
    File(Diagnostic),
}

impl From<Diagnostic> for Dangling {
    fn from(fault: Diagnostic) -> Self {
        Self::File(fault)
    }
}

impl Dangling {
    pub fn at(self, source: &Source, pointer: &str) -> Diagnostic {
        match self {
            Self::Target(message, None) => source.error(pointer, message),
            Self::Target(message, Some(help)) => source.error(pointer, message).help(help),
            Self::File(fault) => fault,
        }
    }
}

/// How a config maps `url` to a file.
fn entry_to_add(url: &Url) -> String {
    let file = url.path().rsplit(['/', ':']).find(|part| !part.is_empty()).unwrap_or("schema.json");
    format!(
        "add this to the config's `instruction`:\n\
         \"references\": [{{ \"url\": \"{url}\", \"path\": \"schemas/{file}\" }}]"
    )
}

pub(super) struct Resolver<'a> {
    reader: &'a Reader<'a>,
    files: &'a Documents,
    references: &'a [Reference],
    /// Files that may be found by their `$id` without being listed in `references`.
    pub inputs: &'a [PathBuf],
    /// What the user can do to map a URL to a file.
    pub advice: fn(&Url) -> String,
    pub documents: Vec<Source>,
    pub resources: Resources,
    by_path: FxHashMap<PathBuf, DocumentId>,
    /// Unless one is given, it is read when the first `$id` is looked up.
    pub catalog: Option<Cow<'a, Catalog>>,
}

impl<'a> Resolver<'a> {
    pub fn new(reader: &'a Reader<'a>, files: &'a Documents, references: &'a [Reference]) -> Self {
        let (inputs, documents, resources, by_path) = Default::default();
        Self {
            reader,
            files,
            references,
            inputs,
            advice: entry_to_add,
            documents,
            resources,
            by_path,
            catalog: None,
        }
    }

    pub fn source(&self, document: DocumentId) -> &Source {
        &self.documents[document.0]
    }

    /// Opens a file. If it names no draft it is read as `inherited`; if it has no `$id` its base is `url`.
    pub fn open(&mut self, path: &Path, url: Option<&Url>, inherited: Reading) -> Result<DocumentId> {
        if let Some(&id) = self.by_path.get(path) {
            url.inspect(|url| self.resources.alias(url, id));
            return Ok(id);
        }
        let source = self.files.get(self.reader, path)?;
        let own_url = file_url(path)?;
        let reading = self.reading_of(source.value(), &own_url).unwrap_or(inherited);
        let id = self.add(source, url.unwrap_or(&own_url), reading);
        self.resources.alias(&own_url, id);
        self.by_path.insert(path.to_owned(), id);
        Ok(id)
    }

    /// Takes in JSON that came from the TypeScript file at `path`.
    pub fn adopt(&mut self, source: Source, path: &Path) -> Result<DocumentId> {
        Ok(self.add(source, &file_url(path)?, Reading::UNSTATED))
    }

    fn add(&mut self, source: Source, url: &Url, reading: Reading) -> DocumentId {
        let id = self.resources.add_document(&source, url, reading);
        self.documents.push(source);
        id
    }

    fn reading_of(&mut self, root: &Value, base: &Url) -> Option<Reading> {
        if let Some(dialect) = Dialect::of_api(root) {
            return Some(Reading::stated(dialect));
        }
        let stated = root.get("$schema")?.as_str()?;
        if let Some(dialect) = Dialect::named(stated) {
            return Some(Reading::stated(dialect));
        }
        // `$schema` often holds a URL that only an editor can resolve, so an unknown one is no error.
        let path = self.path_of(&resources::join(base, stated)?).ok()??;
        Some(Reading::under(self.files.get(self.reader, &path).ok()?.value()))
    }

    /// The value at `place`, and the innermost resource that holds it. `root` is the document's value.
    pub fn enter<'v>(&self, root: &'v Value, place: &Place) -> Option<(&'v Value, ResourceId)> {
        pointer::keys(&place.pointer).try_fold(
            (root, ResourceId::root(place.document)),
            |(value, resource), key| {
                let value = pointer::step(value, &key)?;
                Some((value, self.resources.rooted_at(place.document, value).unwrap_or(resource)))
            },
        )
    }

    /// The place, which exists, that `reference` names when it stands in the resource `base`.
    pub fn resolve(&mut self, base: ResourceId, reference: &str) -> Result<Place, Dangling> {
        let (address, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        let resource = if address.is_empty() { base } else { self.resource_at(base, address)? };
        let outermost = ResourceId::root(resource.document);
        // Some generators give each subschema an `$id` and still write pointers from the file's root.
        self.within(resource, fragment).or_else(|| self.within(outermost, fragment)).ok_or_else(|| {
            let help =
                self.nearest(resource, fragment).map(|near| format!("did you mean `{address}#{near}`?"));
            Dangling::Target(format!("`{reference}` leads nowhere"), help)
        })
    }

    pub fn within(&self, resource: ResourceId, fragment: &str) -> Option<Place> {
        let (document, resource) = (resource.document, &self.resources[resource]);
        let exact = |fragment: &str| {
            if !fragment.is_empty() && !fragment.starts_with('/') {
                return None;
            }
            let pointer = [&resource.pointer, fragment].concat();
            pointer::find(self.source(document).value(), &pointer).map(|_| pointer)
        };
        let decoded = pointer::decode(fragment);
        let found = exact(&decoded).or_else(|| resource.anchors.get(decoded.as_ref()).cloned());
        let is_root = || (fragment == "/").then(|| resource.pointer.clone());
        Some(Place { document, pointer: found.or_else(|| exact(fragment)).or_else(is_root)? })
    }

    /// The pointer that exists and is spelled most like `fragment`.
    pub fn nearest(&self, resource: ResourceId, fragment: &str) -> Option<String> {
        let mut value =
            pointer::find(self.source(resource.document).value(), &self.resources[resource].pointer)?;
        let mut near = String::new();
        for key in pointer::keys(&pointer::decode(fragment)) {
            let likeness = |known: &str| match (known, key.as_ref()) {
                ("$defs", "definitions") | ("definitions", "$defs") => 0.9,
                _ => strsim::normalized_damerau_levenshtein(&known.to_lowercase(), &key.to_lowercase()),
            };
            let scored = value.as_object()?.iter().map(|(known, member)| (likeness(known), known, member));
            let (_, known, member) =
                scored.filter(|(score, ..)| *score > 0.6).max_by(|a, b| a.0.total_cmp(&b.0))?;
            pointer::push(&mut near, known);
            value = member;
        }
        Some(near).filter(|near| !near.is_empty())
    }

    fn resource_at(&mut self, base: ResourceId, address: &str) -> Result<ResourceId, Dangling> {
        let (reading, document) = (self.resources[base].reading, base.document);
        let reading = Reading { validates: true, applies: true, ..reading };
        let url = resources::join(&self.resources[base].url, address);
        if let Some(url) = &url {
            if let Some(known) = self.resources.at_url(url) {
                return Ok(known);
            }
            if let Some(value) = dialect::metaschema(url.as_str()) {
                let reading = Reading::under(&value);
                let added = self.add(Source::Builtin(value), url, Reading::stated(reading.dialect));
                return Ok(ResourceId::root(added));
            }
            if let Some(path) = self.path_of(url)? {
                let opened = self.open(&path, Some(url), reading)?;
                return Ok(ResourceId::root(opened));
            }
        }
        // A schema with a public `$id` still means the file beside it, or the one whose `$id` is just that.
        let is_relative = Url::parse(address).is_err();
        let beside = self.source(document).path().and_then(|path| file_url(path).ok()?.join(address).ok());
        let beside = beside
            .and_then(|url| url.to_file_path().ok())
            .filter(|path| is_relative && self.reader.is_file(path));
        if let Some(path) = beside.map_or_else(|| self.path_with_id(address), |path| Ok(Some(path)))? {
            let opened = self.open(&path, None, reading)?;
            return Ok(ResourceId::root(opened));
        }
        Err(match url {
            Some(url) if url.scheme() != "file" => self.unmapped(url),
            Some(_) => Dangling::Target(format!("cannot find the file `{address}`"), None),
            None => Dangling::Target(format!("`{address}` is not a valid reference"), None),
        })
    }

    fn unmapped(&self, url: Url) -> Dangling {
        match self.mapped(&url).next().and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()))
        {
            Some(file) => Dangling::Target(
                format!("`references` maps `{url}` to the file `{file}`, which does not exist"),
                Some("its `path` is relative to the config that states it".to_owned()),
            ),
            None => Dangling::Target(
                format!("no local file is known for `{url}`"),
                Some(format!("nothing is downloaded: save the schema, and {}", (self.advice)(&url))),
            ),
        }
    }

    /// The existing file that `url` stands for.
    fn path_of(&mut self, url: &Url) -> Result<Option<PathBuf>> {
        let local = (url.scheme() == "file").then(|| url.to_file_path().ok()).flatten();
        let found = local.into_iter().chain(self.mapped(url)).find(|path| self.reader.is_file(path));
        found.map_or_else(|| self.path_with_id(url.as_str()), |path| Ok(Some(path)))
    }

    /// The paths that `references` give for `url`, the longest prefix first.
    fn mapped(&self, url: &Url) -> impl Iterator<Item = PathBuf> + use<> {
        let mut paths = Vec::new();
        for reference in self.references {
            let Reference::Url { url: prefix, path } = reference else { continue };
            let prefix = prefix.trim_end_matches('#');
            let normal = Url::parse(prefix).map_or_else(|_| prefix.to_owned(), String::from);
            let Some(rest) = url.as_str().strip_prefix(&normal) else { continue };
            let is_whole_part = normal.ends_with(['/', ':']) || rest.starts_with('/');
            let rest = pointer::decode(rest.trim_start_matches('/'));
            if rest.is_empty() {
                paths.push((0, path.clone()));
            } else if is_whole_part
                && !rest.starts_with('/')
                && rest.split(['/', '\\']).all(|part| part != "..")
            {
                paths.push((rest.len(), path.join(rest.as_ref())));
                paths.push((rest.len(), path.join(format!("{rest}.json"))));
            }
        }
        paths.sort_by_key(|(unmatched, _)| *unmatched);
        paths.into_iter().map(|(_, path)| path)
    }

    fn path_with_id(&mut self, id: &str) -> Result<Option<PathBuf>> {
        let read = || Cow::Owned(Catalog::read(self.files, self.reader, self.inputs, self.references));
        Ok(self.catalog.get_or_insert_with(read).find(id, self.inputs)?.map(Path::to_owned))
    }
}

fn file_url(path: &Path) -> Result<Url> {
    let fault = |()| Diagnostic::new(Kind::Read, format!("`{}` is not an absolute path", path.display()));
    Url::from_file_path(path).map_err(fault)
}

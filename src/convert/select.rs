//! The symbols of JSON and YAML documents: whole schemas, definitions, and the parts of operations.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Selector, Source, Symbol};
use crate::data::pointer;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{ApiDocument, names};
use crate::schema;

/// What a symbol stands for within its document.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Address {
    Pointer(String),
    /// The name of a part of an operation.
    Operation(String),
}

/// The id of a document's symbol is its path, `#`, and a pointer or the name of a part.
impl Symbol {
    pub(super) fn at(path: &Path, fragment: &str, name: String) -> Self {
        Self { id: format!("{}#{}", path.display(), pointer::encode(fragment)), name }
    }

    pub(super) fn address(&self) -> (&Path, Address) {
        let fragment = self.id.rsplit_once('#').map_or("", |(_, fragment)| fragment);
        let is_pointer = fragment.is_empty() || fragment.starts_with('/');
        let address = if is_pointer { Address::Pointer } else { Address::Operation };
        (self.document(), address(pointer::decode(fragment).into_owned()))
    }

    pub(super) fn document(&self) -> &Path {
        Path::new(self.id.rsplit_once('#').map_or(&*self.id, |(path, _)| path))
    }

    /// Whether it stands at `pointer` of its document, or below it.
    pub(super) fn is_under(&self, pointer: &str) -> bool {
        matches!(self.address().1, Address::Pointer(own) if format!("{own}/").starts_with(&format!("{pointer}/")))
    }

    pub fn is_part_of_operation(&self) -> bool {
        matches!(self.address().1, Address::Operation(_))
    }

    pub(super) fn is_whole_document(&self) -> bool {
        self.id.ends_with('#')
    }
}

pub(super) fn in_documents(
    source: &Source,
    selectors: &[Selector],
    api_document: ApiDocument,
) -> Result<Vec<Symbol>> {
    let mut symbols = Vec::new();
    for selector in selectors {
        match selector {
            Selector::Name(name) if name.starts_with('#') => {
                symbols.extend(by_pointer(source, name, api_document)?)
            }
            Selector::Name(name) => symbols.push(by_name(source, name)?),
            _ => symbols.extend(selector.filter(all(source)?)?),
        }
    }
    if let ([], [path], ApiDocument::SchemasOrEmptyOutput) = (&symbols[..], &source.inputs[..], api_document)
        && selectors.iter().any(|selector| !matches!(selector, Selector::Pattern(_)))
    {
        symbols.push(Symbol::at(path, "", schema::stem(path)));
    }
    tell_apart(&mut symbols);
    Ok(symbols)
}

fn all(source: &Source) -> Result<Vec<Symbol>> {
    let each: Result<Vec<_>> = source.inputs.iter().map(|path| all_in(source, path)).collect();
    Ok(each?.concat())
}

fn all_in(source: &Source, path: &Path) -> Result<Vec<Symbol>> {
    let mut symbols = schemas_in(source, path)?;
    symbols.extend(
        source.parts(source.reader, path)?.by_name.keys().map(|name| Symbol::at(path, name, name.clone())),
    );
    Ok(symbols)
}

fn schemas_in(source: &Source, path: &Path) -> Result<Vec<Symbol>> {
    let document = source.caches.documents.get(source.reader, path)?;
    let mut symbols: Vec<_> =
        document.definitions().map(|(key, pointer)| Symbol::at(path, &pointer, key.to_owned())).collect();
    if !document.is_api() && (symbols.is_empty() || has_own_rules(document.value())) {
        let name = root_name(path, document.value());
        // A root that only points at the definition of its own name is that definition.
        let target = document.value().get("$ref").and_then(Value::as_str).unwrap_or_default();
        if !symbols
            .iter()
            .any(|symbol| symbol.name == name && !target.is_empty() && symbol.id.ends_with(target))
        {
            symbols.insert(0, Symbol::at(path, "", name));
        }
    }
    Ok(symbols)
}

/// Whether a document is a schema in its own right, rather than a holder of definitions.
fn has_own_rules(root: &Value) -> bool {
    let is_frame = |key: &str| {
        matches!(
            key,
            "$schema" | "$id" | "id" | "$comment" | "title" | "description" | "definitions" | "$defs"
        )
    };
    root.as_object().is_none_or(|members| !members.keys().all(|key| is_frame(key)))
}

fn root_name(path: &Path, root: &Value) -> String {
    let title = root.get("title").and_then(Value::as_str).filter(|title| names::type_name(title).is_some());
    names::type_names([(title.unwrap_or(schema::stem(path).as_str()), false)]).concat()
}

/// The schema at a pointer or an anchor, in each input that has one there.
fn by_pointer(source: &Source, fragment: &str, api_document: ApiDocument) -> Result<Vec<Symbol>> {
    let mut loader = source.loader(source.reader);
    let (mut symbols, mut fault) = (Vec::new(), None);
    for path in source.inputs.iter() {
        let document = loader.open(path)?;
        let place = match loader.find(document, fragment) {
            Ok(place) => place,
            Err(missing) => {
                fault.get_or_insert(missing);
                continue;
            }
        };
        let content = loader.document(document);
        if !place.pointer.is_empty() {
            let name = content.nearest_keys(&place.pointer).next().unwrap_or_default().into_owned();
            symbols.push(Symbol::at(path, &place.pointer, name));
        } else if api_document == ApiDocument::Whole || !content.is_api() {
            symbols.push(Symbol::at(path, "", root_name(path, content.value())));
        } else {
            symbols.extend(all_in(source, path)?);
        }
    }
    fault.filter(|_| symbols.is_empty()).map_or(Ok(symbols), Err)
}

/// The definition with this key, or else the one whose type has this name.
fn by_name(source: &Source, name: &str) -> Result<Symbol> {
    // Operations are read only if no schema has the name, so a broken operation does not block a component.
    let schemas =
        source.inputs.iter().map(|path| schemas_in(source, path)).collect::<Result<Vec<_>>>()?.concat();
    let all = if schemas.iter().any(|symbol| symbol.name == name) { schemas } else { all(source)? };
    let mut found: Vec<_> = all.iter().filter(|symbol| symbol.name == name).collect();
    if found.is_empty() {
        found.extend(
            all.iter().filter(|symbol| names::type_name(&symbol.name).is_some_and(|own| own == name)),
        );
    }
    // A definition wins over the root of its own document, which has `#`.
    if let [root, definition] = found[..]
        && root.is_whole_document()
        && definition.document() == root.document()
    {
        found.remove(0);
    }
    for path in source.inputs.iter().filter(|_| found.is_empty()) {
        source.parts(source.reader, path)?.check_operation_of(name)?;
    }
    let fault = |message| Diagnostic::new(Kind::Generation, message);
    match found[..] {
        [only] => Ok(Symbol { id: only.id.clone(), name: name.to_owned() }),
        [] => Err(fault(format!("no schema in the inputs is named `{name}`"))
            .help("a symbol is a definition's key, `#` for a whole file, a pointer such as `#/$defs/User`, or `*`")
            .suggest(name, all.iter().map(|symbol| symbol.name.as_str()))),
        [first, second, ..] => Err(fault(format!("`{name}` names both {} and {}", first.id, second.id))
            .help("narrow the `input`, or choose one by its pointer")),
    }
}

/// Gives symbols that share a name the name of their file as well, so that each can have its own output.
fn tell_apart(symbols: &mut [Symbol]) {
    let mut by_name: FxHashMap<String, Vec<Symbol>> = FxHashMap::default();
    symbols.iter().for_each(|symbol| by_name.entry(symbol.name.clone()).or_default().push(symbol.clone()));
    for symbol in symbols {
        let Some(rivals) = by_name.get(&symbol.name) else { continue };
        if rivals.iter().all(|rival| rival == symbol) {
            continue;
        }
        let path = symbol.document();
        let is_root = symbol.is_whole_document();
        let is_shared = rivals.iter().any(|rival| rival.document() != path);
        let (file, own) = (names::pascal_case(&schema::stem(path)), names::pascal_case(&symbol.name));
        match (is_root, is_shared) {
            (true, false) => symbol.name = format!("{own}Schema"),
            (true, true) if file == own => {
                let folder = path.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
                let are_roots = rivals.iter().filter(|rival| rival.is_whole_document()).count() > 1;
                if are_roots {
                    symbol.name = format!("{}{own}", names::pascal_case(&folder));
                }
            }
            (_, true) => symbol.name = format!("{file}{own}"),
            (false, false) => {}
        }
    }
}

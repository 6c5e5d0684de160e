//! Conversions from JSON and YAML documents, and which file of an output holds which schema.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::select::Part;
use super::{Loaded, Request, Sibling, Source, Symbol};
use crate::diagnostic::Result;
use crate::emit::{Emitter, Neighbour, Root, constant, names};
use crate::files::Reader;
use crate::schema::{Dialect, Graph, Place, pointer};

/// For each output with placeholders, known by its first file, where its symbols go. Its targets share this.
#[derive(Default)]
pub(super) struct Owners(DashMap<PathBuf, Arc<Layout>, FxBuildHasher>);

/// The index of a sibling, by document and by part.
type Layout = FxHashMap<PathBuf, FxHashMap<Part, usize>>;

impl Owners {
    fn of(&self, siblings: &[Sibling]) -> Arc<Layout> {
        let Some(first) = siblings.first() else { return Arc::default() };
        let lay_out = || {
            let mut layout = Layout::default();
            for (index, sibling) in siblings.iter().enumerate() {
                for (path, part) in sibling.symbols.iter().map(Symbol::part) {
                    layout.entry(path.to_owned()).or_default().entry(part).or_insert(index);
                }
            }
            Arc::new(layout)
        };
        Arc::clone(&self.0.entry(first.path.clone()).or_insert_with(lay_out))
    }
}

/// A schema that one file holds by name.
struct Member<'s> {
    document: &'s Path,
    part: Part,
    name: String,
    type_name: String,
}

/// One target's view of its output.
struct Plan<'p> {
    source: &'p Source<'p>,
    request: &'p Request<'p>,
    reader: &'p Reader<'p>,
    layout: Arc<Layout>,
}

pub(super) fn convert(source: &Source, request: &Request, reader: &Reader) -> Result<String> {
    let shares = match request.emitter {
        Emitter::Types(options) => options.export_top_level,
        Emitter::Const(_) => false,
        _ => true,
    };
    let layout = if shares { source.owners.of(request.siblings) } else { Arc::default() };
    let plan = Plan { source, request, reader, layout };
    let whole = match request.symbols {
        [only] if only.id.ends_with('#') && !request.collection => {
            Some((source.caches.documents.get(reader, only.part().0)?, only))
        }
        _ => None,
    };
    let as_it_is = |value, symbol: &Symbol| match request.emitter {
        Emitter::Json(options) | Emitter::Yaml(options) if options.draft.is_none() => {
            Some(request.emitter.print(value, request.indent))
        }
        Emitter::Const(options) => Some(constant::document(value, &symbol.name, options, request.indent)),
        _ => None,
    };
    if let Some((document, symbol)) = &whole
        && Dialect::of_api(document.value()).is_some()
        && let Some(text) = as_it_is(document.value(), symbol)
    {
        return Ok(text);
    }
    let loaded = plan.load()?;
    // A whole file that refers to no other is already standalone.
    if let Some((document, symbol)) = &whole
        && !matches!(request.emitter, Emitter::Const(_))
        && request.siblings.is_empty()
        && loaded
            .graph
            .placed()
            .all(|(_, place)| loaded.graph.document(place.document).path() == document.path())
        && let Some(text) = as_it_is(document.value(), symbol)
    {
        return Ok(text);
    }
    loaded.emit(request)
}

impl<'p> Plan<'p> {
    fn load(&self) -> Result<Loaded> {
        let mut loader = self.source.loader(self.reader);
        let mut roots = Vec::new();
        for Member { document, part, name, type_name } in self.members(self.request.symbols)? {
            let schema = match part {
                Part::Pointer(pointer) => {
                    let document = loader.open(document)?;
                    loader.schema(&Place { document, pointer })?
                }
            };
            roots.push(Root { schema, name, type_name, export: None });
        }
        let extras = roots.split_off(self.request.symbols.len());
        let graph = loader.finish();
        let neighbours = self.neighbours(&graph)?;
        Ok(Loaded { graph, roots, extras, neighbours })
    }

    /// Whether a file that holds a whole document holds all of its definitions too. Where there are several
    /// files it must, so that each can tell what the others hold without loading them.
    fn keeps_definitions(&self) -> bool {
        match self.request.emitter {
            Emitter::Json(_) | Emitter::Yaml(_) => true,
            Emitter::Types(options) => options.unreachable_definitions || self.shares_definitions(),
            _ => false,
        }
    }

    fn shares_definitions(&self) -> bool {
        match self.request.emitter {
            Emitter::Json(_) | Emitter::Yaml(_) => true,
            Emitter::Types(options) => {
                options.export_lifted && !options.inline_types && self.layout.len() > 1
            }
            _ => false,
        }
    }

    /// What the file of these symbols holds: the symbols first, in order.
    fn members(&self, symbols: &'p [Symbol]) -> Result<Vec<Member<'p>>> {
        let member = |(document, part), name: &str| Member {
            document,
            part,
            name: name.to_owned(),
            type_name: String::new(),
        };
        let mut members: Vec<_> = symbols.iter().map(|symbol| member(symbol.part(), &symbol.name)).collect();
        let wholes = symbols.iter().filter(|symbol| symbol.id.ends_with('#') && self.keeps_definitions());
        let chosen: FxHashSet<_> =
            wholes.clone().next().map_or(&[][..], |_| symbols).iter().map(Symbol::part).collect();
        for (path, _) in wholes.map(Symbol::part) {
            for (key, pointer) in self.source.caches.documents.get(self.reader, path)?.definitions() {
                let place = (path, Part::Pointer(pointer));
                let is_elsewhere = self.layout.get(path).is_some_and(|parts| parts.contains_key(&place.1));
                if !is_elsewhere && !chosen.contains(&place) {
                    members.push(member(place, key));
                }
            }
        }
        // A name that is not just the schema's key is the config's `name`, or is made for code already.
        let is_exact = |member: &Member| match &member.part {
            Part::Pointer(pointer) => pointer::keys(pointer).all(|key| key != member.name),
        };
        let type_names =
            names::type_names(members.iter().map(|member| (member.name.as_str(), is_exact(member))));
        let mut taken = FxHashSet::default();
        let is_whole_file = usize::from(symbols.len() == 1 && !self.request.collection);
        for (index, (member, type_name)) in members.iter_mut().zip(type_names).enumerate() {
            member.type_name = type_name;
            if index >= is_whole_file {
                member.name = names::numbered(&member.name, |name| !taken.contains(name));
                taken.insert(member.name.clone());
            }
        }
        Ok(members)
    }

    fn neighbours(&self, graph: &Graph) -> Result<Vec<Neighbour>> {
        let mut neighbours = Vec::new();
        if self.layout.is_empty() {
            return Ok(neighbours);
        }
        let mut held: FxHashMap<usize, FxHashMap<(&Path, Part), (usize, Member)>> = FxHashMap::default();
        for (schema, place) in graph.placed() {
            let Some(path) = graph.document(place.document).path() else { continue };
            let Some(parts) = self.layout.get(path) else { continue };
            let part = Part::Pointer(place.pointer.clone());
            let holder_of_all = || {
                let is_kept = self.shares_definitions() && graph.definition_key(schema).is_some();
                parts.get(&Part::Pointer(String::new())).filter(|_| is_kept)
            };
            let Some(&index) = parts.get(&part).or_else(holder_of_all) else { continue };
            let sibling = &self.request.siblings[index];
            if sibling.path == self.request.path {
                continue;
            }
            if !held.contains_key(&index) {
                let members = self.members(&sibling.symbols)?.into_iter().enumerate();
                held.insert(
                    index,
                    members.map(|(at, own)| ((own.document, own.part.clone()), (at, own))).collect(),
                );
            }
            if let Some((position, member)) = held.get(&index).and_then(|members| members.get(&(path, part)))
            {
                let is_whole_file = *position == 0 && sibling.symbols.len() == 1 && !self.request.collection;
                let (type_name, definition) =
                    (member.type_name.clone(), (!is_whole_file).then(|| member.name.clone()));
                neighbours.push(Neighbour { schema, type_name, definition, path: sibling.path.clone() });
            }
        }
        Ok(neighbours)
    }
}

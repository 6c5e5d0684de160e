//! Decides which declarations are written, and what each is called.

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Declaration, DeclarationId, Interner, Placement, Type, TypeId, Usage};
use crate::emit::names::{clear_of_globals, is_identifier, numbering, pascal_case, type_name};
use crate::schema::{DocumentId, Graph, Place, SchemaId, digraph};

/// Under `inlineTypes`, a type that is written twice still gets a name if it weighs more than this.
const MAX_INLINED_WEIGHT: u32 = 2000;

/// The declarations that are used.
pub struct Contents {
    /// The fixed ones first, and the others as they are first met.
    pub order: Vec<DeclarationId>,
    /// The types that are written by the name of a declaration whose body they are.
    pub names: FxHashMap<TypeId, DeclarationId>,
}

/// Finds what the first `fixed` declarations and the `used` types reach, and declares the anonymous
/// types among it that would be written twice.
pub fn gather<'g>(
    types: &Interner<'g>,
    declarations: &mut Vec<Declaration<'g>>,
    fixed: usize,
    used: &[TypeId],
    inlines: bool,
) -> Contents {
    let mut walk = Walk {
        types,
        inlines,
        circular: circular_items(types, declarations),
        order: (0..fixed).map(DeclarationId).collect(),
        is_listed: (0..declarations.len()).map(|index| index < fixed).collect(),
        uses: vec![0; types.len()],
        repeated: Vec::new(),
    };
    used.iter().for_each(|&id| walk.visit(id));
    let mut bodies = FxHashMap::default();
    let mut next = 0;
    while let Some(&id) = walk.order.get(next) {
        next += 1;
        bodies.entry(declarations[id.0].body).or_insert(id);
        walk.visit(declarations[id.0].body);
    }
    let Walk { mut order, repeated, .. } = walk;
    let mut names = FxHashMap::default();
    for body in repeated {
        let id = bodies.get(&body).copied().unwrap_or_else(|| {
            let usage = types.usage(body).clone();
            declarations.push(Declaration {
                name: String::new(),
                body,
                placement: Placement::Lifted,
                schema: None,
                usage,
            });
            order.push(DeclarationId(declarations.len() - 1));
            DeclarationId(declarations.len() - 1)
        });
        names.insert(body, id);
    }
    Contents { order, names }
}

/// The arrays that are optional or rest items of a tuple and lead back to it. The compiler resolves such an item
/// at once, and reports a circular alias, unless the item has a name.
fn circular_items(types: &Interner, declarations: &[Declaration]) -> FxHashSet<TypeId> {
    let parts = |index| {
        let mut parts = Vec::new();
        match &types[TypeId(index)] {
            Type::Named(declaration) => parts.push(declarations[declaration.0].body.0),
            Type::Object(_) => {}
            other => other.for_each_part(|part| parts.push(part.0)),
        }
        parts
    };
    let cycles = digraph::cycles(&(0..types.len()).map(parts).collect::<Vec<_>>());
    let is_list = |id: &TypeId| matches!(types[*id], Type::Array(_) | Type::Tuple { .. });
    let holds_list =
        |id: &TypeId| is_list(id) || matches!(&types[*id], Type::Union(parts) if parts.iter().any(is_list));
    let mut circular = FxHashSet::default();
    for (index, cycle) in cycles.iter().enumerate().filter(|(_, cycle)| cycle.is_some()) {
        if let Type::Tuple { items, required, rest } = &types[TypeId(index)] {
            let loose = items.iter().skip(*required).chain(rest).copied();
            circular.extend(loose.filter(|item| cycles[item.0] == *cycle && holds_list(item)));
        }
    }
    circular
}

struct Walk<'w, 'g> {
    types: &'w Interner<'g>,
    inlines: bool,
    circular: FxHashSet<TypeId>,
    order: Vec<DeclarationId>,
    is_listed: Vec<bool>,
    uses: Vec<u8>,
    repeated: Vec<TypeId>,
}

impl Walk<'_, '_> {
    /// Visits each part as often as it will be written. Under `inlineTypes` a type can nest as deep as a
    /// chain of references is long, hence the growing stack.
    fn visit(&mut self, id: TypeId) {
        let visited = &self.types[id];
        if let Type::Named(declaration) = *visited
            && !std::mem::replace(&mut self.is_listed[declaration.0], true)
        {
            self.order.push(declaration);
        }
        let needs_name = matches!(visited, Type::Enum(_)) || self.circular.contains(&id);
        if needs_name
            || self.types.is_nameable(id) && (!self.inlines || self.types.weight(id) > MAX_INLINED_WEIGHT)
        {
            let earlier = self.uses[id.0];
            self.uses[id.0] = earlier.saturating_add(1);
            self.repeated.extend((earlier == u8::from(!needs_name)).then_some(id));
            if earlier > 0 {
                return;
            }
        }
        stacker::maybe_grow(64 << 10, 1 << 20, || visited.for_each_part(|part| self.visit(part)));
    }
}

/// Names the declarations that have no name. A name depends on where its schema stands, not on the order
/// in which schemas are met: rivals for one name all add the keys above them.
pub fn assign(
    graph: &Graph,
    types: &Interner,
    declarations: &mut [Declaration],
    order: &[DeclarationId],
    reserved: &[&str],
) {
    let mut taken: FxHashSet<String> = reserved.iter().map(|&name| name.to_owned()).collect();
    taken.extend(order.iter().map(|id| declarations[id.0].name.clone()));
    let is_top = |declaration: &&Declaration| declaration.placement == Placement::TopLevel;
    let homes: FxHashSet<_> =
        declarations.iter().filter(is_top).filter_map(|top| graph.home(top.schema?)).collect();
    let unnamed = order.iter().copied().filter(|id| declarations[id.0].name.is_empty());
    let (placed, anonymous): (Vec<_>, Vec<_>) = unnamed.partition(|id| declarations[id.0].schema.is_some());

    let mut namer = Namer { graph, taken };
    let claims = placed.into_iter().filter_map(|id| Claim::of_schema(graph, &homes, id, &declarations[id.0]));
    namer.grant(claims.collect(), declarations);
    let owners = Owners::of(graph, declarations);
    let claims = anonymous.into_iter().map(|id| {
        let Usage { owner, schema, .. } = declarations[id.0].usage;
        let owner = schema.and_then(|schema| owners.around(graph, schema)).or(owner);
        Claim::of_anonymous(
            graph,
            types,
            id,
            &declarations[id.0],
            owner.map_or("", |owner| &declarations[owner.0].name),
        )
    });
    namer.grant(claims.collect(), declarations);
}

/// The named declarations by the places of their schemas. A type is named after the one that it is written
/// in, whichever one it was first needed for.
struct Owners<'g> {
    by_place: FxHashMap<(DocumentId, &'g str), DeclarationId>,
    /// For schemas from TypeScript, which have no place in a document.
    by_schema: FxHashMap<SchemaId, DeclarationId>,
}

impl<'g> Owners<'g> {
    fn of(graph: &'g Graph, declarations: &[Declaration]) -> Self {
        let named =
            declarations.iter().enumerate().rev().filter(|(_, declaration)| !declaration.name.is_empty());
        let schemas =
            named.filter_map(|(index, declaration)| Some((declaration.schema?, DeclarationId(index))));
        let placed = schemas.clone().filter_map(|(schema, id)| {
            let Place { document, pointer } = graph.place(schema)?;
            Some(((*document, pointer.as_str()), id))
        });
        Self { by_place: placed.collect(), by_schema: schemas.collect() }
    }

    /// A document's root is left out, since it holds definitions that are no part of it.
    fn around(&self, graph: &'g Graph, schema: SchemaId) -> Option<DeclarationId> {
        let Some(place) = graph.place(schema) else {
            let mut outwards =
                [schema].into_iter().chain(graph.origins(schema).filter_map(|origin| origin.parent));
            return outwards.find_map(|schema| self.by_schema.get(&schema).copied());
        };
        let ends = place.pointer.rmatch_indices('/').map(|(end, _)| end).filter(|&end| end > 0);
        let mut pointers = [place.pointer.len()].into_iter().chain(ends).map(|end| &place.pointer[..end]);
        pointers.find_map(|pointer| self.by_place.get(&(place.document, pointer)).copied())
    }
}

struct Namer<'g> {
    graph: &'g Graph,
    taken: FxHashSet<String>,
}

impl Namer<'_> {
    fn grant(&mut self, mut claims: Vec<Claim>, declarations: &mut [Declaration]) {
        let graph = self.graph;
        claims.sort_by_key(|claim| (claim.rank, claim.schema.and_then(|id| Some(&graph.place(id)?.pointer))));
        let (mut unlucky, mut round) = (Vec::new(), 0);
        while !claims.is_empty() {
            let wishes: Vec<_> = claims.iter().map(|claim| claim.wish(graph, round)).collect();
            let mut rivals = FxHashMap::<_, usize>::default();
            claims
                .iter()
                .zip(&wishes)
                .for_each(|(claim, wish)| *rivals.entry((claim.rank, wish)).or_default() += 1);
            for (claim, wish) in std::mem::take(&mut claims).into_iter().zip(&wishes) {
                match wish {
                    None => unlucky.push(claim),
                    Some(name)
                        if rivals.get(&(claim.rank, wish)) == Some(&1) && self.taken.insert(name.clone()) =>
                    {
                        declarations[claim.id.0].name.clone_from(name);
                    }
                    Some(_) => claims.push(claim),
                }
            }
            round += 1;
        }
        // Counting on from the last number keeps many rivals from taking quadratic time.
        let mut numberings = FxHashMap::default();
        for claim in unlucky {
            let plain = claim.with_keys(&[]);
            let names = numberings.entry(plain.clone()).or_insert_with(|| numbering(plain));
            declarations[claim.id.0].name =
                names.find(|name| self.taken.insert(name.clone())).unwrap_or_default();
        }
    }
}

/// A declaration's claim to the name that is `owner` and `own`.
struct Claim {
    id: DeclarationId,
    schema: Option<SchemaId>,
    /// The lower wins.
    rank: u8,
    owner: String,
    own: String,
}

impl Claim {
    fn of_schema(
        graph: &Graph,
        homes: &FxHashSet<DocumentId>,
        id: DeclarationId,
        declaration: &Declaration,
    ) -> Option<Self> {
        let schema = declaration.schema?;
        let pointer = graph.place(schema).map(|place| place.pointer.as_str());
        let plain = || plain_name(graph, schema);
        let (rank, own) = match (&declaration.placement, graph.definition_key(schema)) {
            (Placement::Imported(_, name), _) => (0, name.clone()),
            (_, Some(_)) if graph.home(schema).is_some_and(|home| homes.contains(&home)) => (1, plain()),
            _ if pointer == Some("") => (2, plain()),
            (_, Some(_)) => (3, plain()),
            _ if graph[schema].title().is_some() => (4, plain()),
            _ if pointer.is_some_and(|pointer| pointer.ends_with("/items")) => (5, plain() + "Item"),
            _ => (5, plain()),
        };
        Some(Self { id, schema: Some(schema), rank, owner: String::new(), own })
    }

    fn of_anonymous(
        graph: &Graph,
        types: &Interner,
        id: DeclarationId,
        declaration: &Declaration,
        owner: &str,
    ) -> Self {
        let Usage { ref key, role, schema, .. } = declaration.usage;
        let title =
            schema.and_then(|schema| type_name(graph[schema].title()?)).filter(|title| title != owner);
        let (owner, own) = match (title, pascal_case(key) + role) {
            (Some(title), _) => ("", title),
            (None, own)
                if !key.is_empty() && !own.is_empty() && matches!(types[declaration.body], Type::Enum(_)) =>
            {
                ("", own)
            }
            // A client's shared response or parameter stands in no declaration.
            (None, own) if owner.is_empty() && key.is_empty() => {
                (owner, schema.map_or_else(|| "Schema".to_owned(), |schema| plain_name(graph, schema)) + &own)
            }
            (None, own) if own.is_empty() => (owner, "Part".to_owned()),
            (None, own) => (owner, own),
        };
        Self { id, schema, rank: 0, owner: owner.to_owned(), own }
    }

    /// The name with as many of the keys above the schema as `round` says, if there are so many.
    fn wish(&self, graph: &Graph, round: usize) -> Option<String> {
        // Definitions that share a title still have their keys.
        let key = self
            .schema
            .filter(|_| self.owner.is_empty())
            .and_then(|id| graph.definition_key(id))
            .and_then(|key| type_name(url_path(&key).unwrap_or(&key)));
        let round = match key.filter(|key| round > 0 && !self.own.starts_with(key)) {
            Some(key) if round == 1 => return Some(clear_of_globals(key)),
            Some(_) => round - 1,
            None => round,
        };
        let keys = self.schema.filter(|_| round > 0).into_iter().flat_map(|id| graph.nearest_keys(id));
        let is_said = |key: &String| self.own.contains(key) || self.owner == *key;
        let above: Vec<_> =
            keys.map(|key| pascal_case(&key)).filter(|key| !is_said(key)).take(round).collect();
        (above.len() == round).then(|| self.with_keys(&above))
    }

    /// `above` is innermost first.
    fn with_keys(&self, above: &[String]) -> String {
        let name: String = [&self.owner]
            .into_iter()
            .chain(above.iter().rev())
            .chain([&self.own])
            .map(String::as_str)
            .collect();
        clear_of_globals(if is_identifier(&name) { name } else { type_name(&name).unwrap_or(name) })
    }
}

/// The name that a schema gets if nothing else wants it.
pub fn plain_name(graph: &Graph, schema: SchemaId) -> String {
    let titled = graph.place(schema).filter(|_| graph[schema].title().is_some());
    let title =
        titled.and_then(|place| type_name(graph.document(place.document).naming_title(&place.pointer)?));
    let hint = || {
        let hint = graph.name_hint(schema);
        type_name(url_path(&hint).and_then(|path| path.rsplit('/').next()).unwrap_or(&hint))
    };
    clear_of_globals(title.or_else(hint).unwrap_or_else(|| "Schema".to_owned()))
}

/// Bundlers keep each file under its URL, of which only the path is worth saying.
fn url_path(key: &str) -> Option<&str> {
    let (_, path) = key.split_once("://")?.1.split_once('/')?;
    Some(path.trim_end_matches(".json"))
}

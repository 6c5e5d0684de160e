//! Lowers TypeScript types into the schema graph, which every format but `json` and `yaml` is made from.
//!
//! Each schema gets an [`Origin`](crate::schema::Origin): its line, its name, and what it is at run time.

mod annotate;
mod checked;
mod definitions;
mod forms;
mod functions;
mod lists;
mod naming;
mod natives;
mod objects;
mod rules;
mod unions;

use std::path::PathBuf;

use definitions::Definitions;
use naming::Layers;
pub(super) use objects::Field;
pub(super) use rules::Rules;
pub use rules::{Natives, Needs};

use super::names::{Names, Root};
use super::symbols::find_roots;
use super::types::{Type, TypeId};
use super::walk::{Annotations, Form, Walk, Walker};
use super::{Evaluated, Program};
use crate::diagnostic::Result;
use crate::schema::{Lowered, Schema, SchemaId};

/// A named type that is written in place with more subschemas than this gets a definition from its second use on.
const MAX_REPEATED: usize = 200;

/// The symbols that were asked for, and all that they reach.
pub struct LoweredSymbols {
    pub schemas: Lowered,
    /// One for each symbol, in order.
    pub roots: Vec<LoweredRoot>,
    /// The symbols of other outputs that the roots reach.
    pub neighbours: Vec<(String, SchemaId)>,
}

pub struct LoweredRoot {
    pub schema: SchemaId,
    /// The file that exports it, and the name that it has there. None if it is not exported, or is generic.
    pub export: Option<(PathBuf, String)>,
}

impl Program<'_> {
    /// `keep_neighbours` is given the names of the definitions, and keeps those of other outputs' symbols.
    pub fn lower(
        &self,
        symbols: &[&str],
        collection: bool,
        needs: &Needs,
        keep_neighbours: &mut dyn FnMut(&mut Vec<String>),
    ) -> Result<Evaluated<LoweredSymbols>> {
        let names = Names::new(self);
        let found = find_roots(&names, symbols)?;
        let mut lowering = Lowering::new(&names, Rules::for_symbols(self, needs));
        let schemas = match &found[..] {
            [(name, root)] if !collection => lowering.only_root(name, root).map(|id| vec![id]),
            all => lowering.roots(all, true),
        };
        let outcome = schemas.and_then(|schemas| Ok((schemas, lowering.neighbours(keep_neighbours)?)));
        let described =
            |(schema, (_, root)): (_, &(_, Root))| LoweredRoot { schema, export: self.export(&names, root) };
        let Lowering { walker, schemas, .. } = lowering;
        walker.finish(outcome.map(|(ids, neighbours)| {
            let roots = ids.into_iter().zip(&found).map(described);
            LoweredSymbols { schemas, roots: roots.collect(), neighbours }
        }))
    }
}

/// Lowers any number of types that share their definitions.
pub(super) struct Lowering<'p> {
    pub walker: Walker<'p>,
    pub schemas: Lowered,
    rules: Rules<'p>,
    definitions: Definitions,
}

impl<'p> Walk<'p> for Lowering<'p> {
    fn walker(&mut self) -> &mut Walker<'p> {
        &mut self.walker
    }
}

/// Where a type stands, which decides whether it is referred to by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// In a property, an element or a union.
    Use,
    /// It is the body of the definition that its outermost layer names.
    Definition,
}

impl<'p> Lowering<'p> {
    pub fn new(names: &'p Names<'p>, rules: Rules<'p>) -> Self {
        let walker = Walker::new(names, rules.checks_null, rules.vocabulary.clone());
        Self { walker, schemas: Lowered::default(), rules, definitions: Definitions::default() }
    }

    /// A root that refers to itself, or that `topRef` asks it for, is a reference to its definition.
    fn only_root(&mut self, name: &str, root: &Root) -> Result<SchemaId> {
        let name = if name == "default" { self.walker.names.name(root.symbol) } else { name };
        let mut id = self.roots(&[(name, root.clone())], self.rules.refers_to_root)?[0];
        self.schemas.definitions.entry(name.into()).or_insert(id);
        if self.rules.refers_to_root || self.definitions.is_referenced(id) {
            id = self.schemas.add(Schema { reference: Some(id), ..Schema::default() });
        }
        if let Some(url) = self.rules.id {
            let mut schema = self.schemas[id].clone();
            schema.origin_mut().keywords.insert("$id".into(), url.into());
            self.schemas.set(id, schema);
        }
        self.schemas.root = Some(id);
        Ok(id)
    }

    /// Roots that `are_listed` among the definitions take their names first, so that a namesake gets the number.
    fn roots(&mut self, roots: &[(&str, Root)], are_listed: bool) -> Result<Vec<SchemaId>> {
        let mut begun = Vec::with_capacity(roots.len());
        for (name, root) in roots {
            let ty = self.walker.root_type(root)?;
            let earlier = self.definitions.get(ty);
            begun.push((ty, earlier, self.begin_definition(ty, name)));
            if !are_listed {
                self.schemas.definitions.remove(*name);
            }
        }
        for ((_, root), (ty, earlier, definition)) in roots.iter().zip(&begun) {
            let schema = match earlier {
                // One type has two names, such as `default` and its own.
                Some(first) => Schema { reference: Some(*first), ..Schema::default() },
                None => self.attempt(Schema::default, |this| this.root_body(root, *ty))?,
            };
            self.end_definition(definition, Some(root.symbol), schema);
        }
        Ok(begun.into_iter().map(|(.., definition)| definition.id).collect())
    }

    fn root_body(&mut self, root: &Root, ty: TypeId) -> Result<Schema> {
        if self.walker.symbol(ty) == Some(root.symbol) {
            return self.within_type(ty, |this| this.definition_body(ty));
        }
        // A function or a constant, under the preset.
        let docs = self.walker.symbol_docs(root.symbol);
        let annotations = self.walker.annotations(docs.clone())?;
        match self.walker.form(ty)? {
            Form::Function(shape) => self.function(ty, &shape, &docs, annotations),
            _ => self.lower_at(ty, annotations, Position::Definition),
        }
    }

    /// A definition may only share the name of another output's symbol, so its type is compared too.
    fn neighbours(
        &mut self,
        keep_neighbours: &mut dyn FnMut(&mut Vec<String>),
    ) -> Result<Vec<(String, SchemaId)>> {
        let (mut names, mut found) = (self.definitions.names().collect(), Vec::new());
        keep_neighbours(&mut names);
        for name in names {
            let root = self.walker.names.root(&name)?;
            let ty = self.walker.root_type(&root)?;
            found.extend(self.definitions.get(ty).map(|id| (name, id)));
        }
        Ok(found)
    }

    fn definition_body(&mut self, ty: TypeId) -> Result<Schema> {
        self.lower_at(ty, Annotations::default(), Position::Definition)
    }

    /// The schema of `ty`, with the `annotations` of the place where it is used.
    fn lower(&mut self, ty: TypeId, annotations: Annotations<'p>) -> Result<Schema> {
        self.attempt(Schema::default, |this| this.lower_at(ty, annotations, Position::Use))
    }

    /// Lowers `ty` and adds it to the graph.
    fn child(&mut self, ty: TypeId, annotations: Annotations<'p>) -> Result<SchemaId> {
        self.lower(ty, annotations).map(|schema| self.schemas.add(schema))
    }

    /// Goes through the layers of `ty` from the outside, up to one that is referred to by name. What the JSDoc of an
    /// outer layer says wins.
    fn lower_at(&mut self, ty: TypeId, outer: Annotations<'p>, position: Position) -> Result<Schema> {
        let layers = self.layers(ty)?;
        let (mut annotations, mut beside_key) = (outer, None);
        for (index, &layer) in layers.all.iter().enumerate() {
            let is_own = position == Position::Definition && index == 0;
            if !is_own && !annotations.replace_type() {
                if self.walker.is_hidden(layer) {
                    return Ok(forms::never());
                }
                if let Some(id) = self.definition_at(&layers, index, position)? {
                    return Ok(self.reference(id, ty, layer, annotations));
                }
                if layers.key == Some(index) {
                    beside_key = Some(annotations.clone());
                }
            }
            let mut own = self.layer_annotations(&layers, index)?;
            own.add(annotations);
            annotations = own;
        }
        let (Some(beside_key), Some(key)) = (beside_key, layers.key()) else {
            return self.in_place(&layers, annotations, position);
        };
        let most = self.walker.symbol(key).map(|_| MAX_REPEATED);
        let size = |this: &Self, schema: &Schema| this.schemas.size_of(schema);
        let schema =
            self.write_in_place(key, most, size, |this| this.in_place(&layers, annotations, position))?;
        // It has a definition now if it turned out to be part of itself.
        Ok(self.definitions.get(key).map_or(schema, |id| self.reference(id, ty, key, beside_key)))
    }

    /// The schema of the type under all the layers.
    fn in_place(
        &mut self,
        layers: &Layers,
        annotations: Annotations<'p>,
        position: Position,
    ) -> Result<Schema> {
        let (written, inner) = (layers.all[0], layers.inner());
        let mut schema = if annotations.replace_type() {
            self.stated(inner, annotations)?
        } else {
            let named = layers.key().unwrap_or(inner);
            let body = |this: &mut Self| this.within_type(named, |this| this.body(layers, annotations));
            if position == Position::Definition {
                self.as_body_of(written, inner, body)?
            } else {
                body(self)?
            }
        };
        if position == Position::Use {
            let named = layers.key().filter(|&key| self.walker.symbol(key).is_some());
            self.name_origin(&mut schema, written, named);
        }
        Ok(schema)
    }

    fn body(&mut self, layers: &Layers, mut annotations: Annotations<'p>) -> Result<Schema> {
        let inner = layers.inner();
        if let Some(tag) = annotations.discriminator.take() {
            return self.discriminated(inner, &tag, annotations);
        }
        if let Some(mut checked) = self.walker.checked(inner)? {
            checked.annotations.add(annotations);
            return self.checked(checked);
        }
        if let Some(schema) = self.native(inner)? {
            return Ok(self.annotated(schema, annotations));
        }
        match self.walker.types.get(inner).clone() {
            // It has `@ignore`, which bears only on properties.
            Type::Alias { .. } => {
                self.walker.types.resolve(inner)?;
                let next = self.walker.types.step(inner)?.unwrap_or(TypeId::NEVER);
                self.lower(next, annotations)
            }
            Type::Choice(members) => self.union(&members, annotations),
            Type::Enum(_) => self.enumeration(inner, annotations),
            _ => self.form(inner, layers.is_integer, annotations),
        }
    }
}

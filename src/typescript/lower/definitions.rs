//! The definitions of a lowering: each is made once, has a name that no other has, and knows its declaration.

use compact_str::CompactString;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Lowering;
use crate::diagnostic::Result;
use crate::schema::{Declaration, Schema, SchemaId};
use crate::typescript::names::Symbol;
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Annotations, Walk};

#[derive(Default)]
pub(super) struct Definitions {
    by_type: FxHashMap<TypeId, SchemaId>,
    /// The definitions that are finished, by the name that they asked for and their declaration.
    finished: FxHashMap<(CompactString, Option<Symbol>), Vec<SchemaId>>,
    /// The names that were asked for, in order.
    wanted: IndexSet<CompactString, FxBuildHasher>,
    referenced: FxHashSet<SchemaId>,
    /// The definitions that are being lowered, by the type under their aliases.
    open: FxHashMap<TypeId, SchemaId>,
    /// What [`Lowering::name`] has answered.
    pub type_names: FxHashMap<TypeId, Option<String>>,
}

/// A definition that has an id and a name, and no schema yet.
pub(super) struct Begun {
    pub id: SchemaId,
    ty: TypeId,
    name: CompactString,
    wanted: CompactString,
}

impl Definitions {
    pub fn get(&self, ty: TypeId) -> Option<SchemaId> {
        self.by_type.get(&ty).copied()
    }

    pub fn is_referenced(&self, id: SchemaId) -> bool {
        self.referenced.contains(&id)
    }

    pub fn open_with_body(&self, inner: TypeId) -> Option<SchemaId> {
        self.open.get(&inner).copied()
    }

    /// Without the numbers that tell namesakes apart.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.wanted.iter().map(CompactString::to_string)
    }
}

impl<'p> Lowering<'p> {
    /// The definition of `ty`, which is made if there is none yet.
    pub(super) fn define(&mut self, ty: TypeId) -> Result<SchemaId> {
        if let Some(id) = self.definitions.get(ty) {
            return Ok(id);
        }
        let wanted = self.name(ty).unwrap_or_else(|| self.substitute_name(ty));
        let begun = self.begin_definition(ty, &wanted);
        let mut schema = self.attempt(Schema::default, |this| this.definition_body(ty))?;
        schema.origin_mut().mapped_name = self.mapped_name(ty).map(Into::into);
        let symbol = self.walker.symbol(ty);
        // Two ways of writing one type's arguments are two types to the evaluator. They share a definition if they
        // come out the same.
        let namesakes = self.definitions.finished.get(&(begun.wanted.clone(), symbol));
        let twin = namesakes.filter(|_| !self.definitions.is_referenced(begun.id)).and_then(|namesakes| {
            let schema = self.with_title(schema.clone(), &begun.wanted);
            namesakes.iter().copied().find(|&other| self.schemas.are_equal(&self.schemas[other], &schema))
        });
        if let Some(twin) = twin {
            self.schemas.definitions.remove(&begun.name);
            self.definitions.by_type.insert(ty, twin);
            return Ok(twin);
        }
        self.end_definition(&begun, symbol, schema);
        Ok(begun.id)
    }

    /// The compiler knows an alias of a homomorphic mapped type by that type: `Partial<User>`, not `Draft`.
    fn mapped_name(&mut self, ty: TypeId) -> Option<String> {
        let layers = self.layers(ty).ok()?.all;
        let mapped = layers.into_iter().skip(1).find(|&layer| self.walker.is_homomorphic(layer))?;
        self.name(mapped).filter(|_| self.walker.has_arguments(mapped))
    }

    /// The name is `wanted`, with `_1` or the next number if that is taken.
    pub(super) fn begin_definition(&mut self, ty: TypeId, wanted: &str) -> Begun {
        let id = self.schemas.reserve();
        let numbered = (1..).map(|number| format!("{wanted}_{number}").into());
        let mut candidates = std::iter::once(CompactString::from(wanted)).chain(numbered);
        let name = candidates.find(|name| !self.schemas.definitions.contains_key(name)).unwrap_or_default();
        self.schemas.definitions.insert(name.clone(), id);
        self.definitions.by_type.entry(ty).or_insert(id);
        self.definitions.wanted.insert(wanted.into());
        Begun { id, ty, name, wanted: wanted.into() }
    }

    pub(super) fn end_definition(&mut self, begun: &Begun, symbol: Option<Symbol>, schema: Schema) {
        let mut schema = self.with_title(schema, &begun.name);
        let declaration = self.declaration(begun.ty);
        let origin = schema.origin_mut();
        (origin.definition, origin.declaration) = (Some(begun.name.clone()), declaration);
        origin.site =
            symbol.and_then(|symbol| self.walker.symbol_site(symbol)).or_else(|| self.walker.site());
        self.schemas.set(begun.id, schema);
        self.definitions.finished.entry((begun.wanted.clone(), symbol)).or_default().push(begun.id);
    }

    /// Runs `lower` for `inner`, which is under the aliases of the definition of `ty`.
    pub(super) fn as_body_of<T>(
        &mut self,
        ty: TypeId,
        inner: TypeId,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let has_tags =
            |this: &mut Self, symbol| this.walker.symbol_annotations(symbol).is_ok_and(|it| it.constrain());
        let is_plain = !self.walker.symbol(ty).is_some_and(|symbol| has_tags(self, symbol));
        let id = self.definitions.get(ty).filter(|_| is_plain && !self.definitions.open.contains_key(&inner));
        self.definitions.open.extend(id.map(|id| (inner, id)));
        let lowered = lower(self);
        if id.is_some() {
            self.definitions.open.remove(&inner);
        }
        lowered
    }

    /// A reference to `id`, the definition of `named`, at a place where the type is `written`.
    pub(super) fn reference(
        &mut self,
        id: SchemaId,
        written: TypeId,
        named: TypeId,
        mut annotations: Annotations<'p>,
    ) -> Schema {
        self.definitions.referenced.insert(id);
        // Apart from the `properties` that it goes with, it would forbid them all.
        annotations.keywords.shift_remove("additionalProperties");
        let mut schema = self.annotated(Schema { reference: Some(id), ..Schema::default() }, annotations);
        if written != named {
            self.name_origin(&mut schema, written, None);
        }
        schema
    }

    /// Records the alias that is `written`, and the `named` type that the schema is the body of.
    pub(super) fn name_origin(&mut self, schema: &mut Schema, written: TypeId, named: Option<TypeId>) {
        if let Type::Alias { symbol, .. } = *self.walker.types.get(written) {
            schema.origin_mut().alias = Some(self.walker.names.name(symbol).into());
        }
        if let Some(declaration) = named.and_then(|named| self.declaration(named)) {
            schema.origin_mut().declaration = Some(declaration);
        }
    }

    /// None for a type that has no name, or whose name would spell out members.
    fn declaration(&mut self, ty: TypeId) -> Option<Box<Declaration>> {
        self.name(ty)?;
        let arguments = match self.walker.types.get(ty).clone() {
            Type::Alias { arguments, .. } | Type::Instance { arguments, .. } => {
                let written = arguments.iter().take(self.walker.types.written_arguments(ty));
                written.map(|&argument| self.walker.written_name(argument)).collect()
            }
            _ => Vec::new(),
        };
        let name = self.walker.names.qualified_name(self.walker.symbol(ty)?).into();
        Some(Box::new(Declaration { name, arguments }))
    }

    /// For `titles`.
    pub(super) fn with_title(&self, mut schema: Schema, name: &str) -> Schema {
        if self.rules.classic.titles {
            schema.origin_mut().keywords.insert("title".into(), name.into());
        }
        schema
    }
}

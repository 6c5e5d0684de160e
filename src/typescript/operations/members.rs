//! The members of the object types that spell an operation: their lines, their literals and their schemas.

use serde_json::{Map, Value};

use super::{Collector, fault};
use crate::diagnostic::{Location, Result};
use crate::schema::api::lowered::TypeUse;
use crate::typescript::lower::Field;
use crate::typescript::names::Symbol;
use crate::typescript::syntax::{Keyword, MemberKind, TypeKind};
use crate::typescript::types::{Property, Type, TypeId};
use crate::typescript::walk::Docs;

pub(super) struct Members {
    pub properties: Vec<Property>,
    /// Where the object is written.
    pub location: Location,
}

impl Members {
    pub fn get(&self, key: &str) -> Option<&Property> {
        self.properties.iter().find(|property| property.name == key)
    }
}

/// A member whose type has been lowered.
pub(super) struct Stated<'p> {
    pub content: TypeUse,
    pub is_required: bool,
    pub docs: Docs<'p>,
}

impl<'p> Collector<'p> {
    pub(super) fn locate_symbol(&self, symbol: Symbol) -> Location {
        let (program, declaration) = (self.names.program(), self.names.declarations(symbol)[0]);
        program.locate(declaration.file, program.get(declaration).name_span)
    }

    /// A property that a mapped type made up has only the line of its `parent`.
    pub(super) fn locate(&self, property: &Property, parent: &Members) -> Location {
        let program = self.names.program();
        match property.members.first().filter(|member| !program.is_library(member.file)) {
            Some(&member) => program.locate(member.file, program.get(member).span),
            None => parent.location.clone(),
        }
    }

    pub(super) fn properties(&mut self, ty: TypeId) -> Result<Vec<Property>> {
        Ok(self.object(ty)?.unwrap_or_default())
    }

    /// None unless `ty` is an object type or an intersection.
    fn object(&mut self, ty: TypeId) -> Result<Option<Vec<Property>>> {
        let types = &mut self.lowering.walker.types;
        let defined = types.without(ty, &[TypeId::UNDEFINED])?;
        let bare = types.resolve(defined)?;
        Ok(match types.get(bare) {
            Type::Object { .. }
            | Type::Instance { .. }
            | Type::Intersection(_)
            | Type::EmptyObject
            | Type::Synthetic(_) => Some(types.shape(bare)?.properties().cloned().collect()),
            _ => None,
        })
    }

    /// The members of the object type that `property` has. One that is `never` has none.
    pub(super) fn members_of(&mut self, property: &Property, parent: &Members) -> Result<Members> {
        let location = self.locate(property, parent);
        if self.is_absent(property) {
            return Ok(Members { properties: Vec::new(), location });
        }
        let ty = self.lowering.walker.types.force(property.ty)?;
        match self.object(ty)? {
            Some(properties) => Ok(Members { properties, location }),
            None => Err(fault(location, format!("`{}` must be an object type", property.name))),
        }
    }

    /// Refuses a member that is none of `known`: it would be a check that is silently not made.
    pub(super) fn expect_only(&self, members: &Members, known: &[&str]) -> Result<()> {
        let Some(unknown) = members.properties.iter().find(|it| !known.contains(&it.name.as_str())) else {
            return Ok(());
        };
        Err(fault(self.locate(unknown, members), format!("unknown key `{}`", unknown.name))
            .help(format!("the keys here are {}", known.join(", ")))
            .suggest(&unknown.name, known.iter().copied()))
    }

    pub(super) fn literal(&mut self, property: &Property, parent: &Members) -> Result<String> {
        let ty = self.lowering.walker.types.force(property.ty)?;
        let message = || format!("`{}` must be a string literal", property.name);
        self.string(ty)?.ok_or_else(|| fault(self.locate(property, parent), message()))
    }

    fn string(&mut self, ty: TypeId) -> Result<Option<String>> {
        let types = &mut self.lowering.walker.types;
        let mut bare = types.resolve(ty)?;
        if let Type::EnumMember { value, .. } = *types.get(bare) {
            bare = value;
        }
        Ok(if let Type::StringLiteral(text) = types.get(bare) { Some(text.to_string()) } else { None })
    }

    /// Whether the type says that there is nothing. One that does not evaluate may have a `@TJS-type`.
    fn is_absent(&mut self, property: &Property) -> bool {
        matches!(self.bare(property), Some(TypeId::NEVER | TypeId::UNDEFINED | TypeId::VOID))
    }

    fn bare(&mut self, property: &Property) -> Option<TypeId> {
        let types = &mut self.lowering.walker.types;
        types.force(property.ty).and_then(|ty| types.resolve(ty)).ok()
    }

    /// The schema of the member `key`, if there is one. Its description is left to whatever holds it.
    pub(super) fn stated(&mut self, members: &Members, key: &str) -> Result<Option<Stated<'p>>> {
        let Some(property) = members.get(key) else { return Ok(None) };
        // A helper type fills the parts of a request that it is not given with `unknown`, `null` or `{}`.
        let is_request = matches!(key, "params" | "query" | "querystring" | "headers" | "body");
        let is_filler =
            matches!(self.bare(property), Some(TypeId::UNKNOWN | TypeId::NULL | TypeId::EMPTY_OBJECT));
        let is_any_body = key == "body" && self.is_written_unknown(property);
        if self.is_absent(property) || is_request && is_filler && !is_any_body {
            return Ok(None);
        }
        let Some(Field { mut schema, is_required }) = self.lowering.field(property, &[])? else {
            return Ok(None);
        };
        let docs = self.lowering.walker.member_docs(&property.members);
        if !docs.description.is_empty() || docs.has("description") {
            schema.notes = None;
        }
        let content =
            TypeUse { schema: self.lowering.schemas.add(schema), location: self.locate(property, members) };
        Ok(Some(Stated { content, is_required, docs }))
    }

    fn is_written_unknown(&self, property: &Property) -> bool {
        let program = self.names.program();
        property.members.iter().any(|&member| match program.get(member).kind {
            MemberKind::Property { annotation: Some(node), .. } => {
                matches!(program.get(member.with(node)).kind, TypeKind::Keyword(Keyword::Unknown))
            }
            _ => false,
        })
    }

    /// OpenAPI's list of requirements for `[{ token: ["read"] }, …]`. `None` if `property` is not a list.
    pub(super) fn security(&mut self, property: &Property) -> Result<Option<Value>> {
        let ty = self.lowering.walker.types.force(property.ty)?;
        let Some(choices) = self.items(ty)? else { return Ok(None) };
        let mut requirements = Vec::new();
        for choice in choices {
            let mut requirement = Map::new();
            for scheme in self.properties(choice)? {
                let scopes = self.lowering.walker.types.force(scheme.ty)?;
                let scopes = self.items(scopes)?.unwrap_or_default();
                let names = scopes.into_iter().filter_map(|scope| self.string(scope).transpose());
                requirement.insert(scheme.name.to_string(), names.collect::<Result<_>>()?);
            }
            requirements.push(requirement);
        }
        Ok(Some(requirements.into()))
    }

    /// The elements of a tuple, or the alternatives of an array's element.
    fn items(&mut self, ty: TypeId) -> Result<Option<Vec<TypeId>>> {
        let types = &mut self.lowering.walker.types;
        let bare = types.resolve(ty)?;
        Ok(match types.get(bare).clone() {
            Type::Tuple { elements, .. } => Some(elements.iter().map(|element| element.ty).collect()),
            Type::Array { element, .. } => Some(types.alternatives(element)?.to_vec()),
            _ => None,
        })
    }

    /// Like [`Self::security`], for the form in which nothing else may stand there.
    pub(super) fn strict_security(&mut self, members: &Members) -> Result<Option<Value>> {
        let Some(property) = members.get("security") else { return Ok(None) };
        if self.is_absent(property) || self.bare(property) == Some(TypeId::UNKNOWN) {
            return Ok(None);
        }
        let message = "`security` must be a list such as `[{ token: [\"read\"] }]`";
        self.security(property)?.map(Some).ok_or_else(|| fault(self.locate(property, members), message))
    }
}

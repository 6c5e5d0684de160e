//! Unions and enums. Literals become one list of values, and bare primitives one set of types. Each other member,
//! and each that has a name or a tag, is a branch of its own.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde_json::Value;

use super::forms::{never, typed};
use super::naming::Layers;
use super::rules::Naming;
use super::{Lowering, Position};
use crate::diagnostic::Result;
use crate::schema::{Discriminator, Native, Schema, Types};
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Annotations, Form, Tag, Walk, javascript_order};

/// Branches are compared with each other, to drop repeats, only while there are fewer than this.
const MAX_COMPARED: usize = 16;

enum Member {
    Literal(TypeId, Value),
    Other(TypeId),
}

impl<'p> Lowering<'p> {
    pub(super) fn enumeration(&mut self, ty: TypeId, annotations: Annotations<'p>) -> Result<Schema> {
        let shown = self.walker.shown_members(ty)?;
        let mut literals = IndexMap::<Value, TypeId, FxBuildHasher>::default();
        for &member in self.walker.types.alternatives(shown)?.iter() {
            // A member that is computed at run time can be any number.
            let Some(values) = self.walker.enum_values(member)? else {
                return self.form(shown, false, annotations);
            };
            for value in values {
                literals.entry(value).or_insert(member);
            }
        }
        let schema = self.literals(literals.into_iter().map(|(value, member)| (member, value)).collect());
        Ok(self.annotated(schema, annotations))
    }

    pub(super) fn union(&mut self, written: &[TypeId], mut annotations: Annotations<'p>) -> Result<Schema> {
        let members = self.members(written)?;
        if let [Member::Literal(only, _) | Member::Other(only)] = members[..] {
            let is_optional = written.len() > 1;
            return self.with_optional(is_optional, |this| this.lower(only, annotations));
        }
        // Beside `anyOf` it would know of no property, so each object gets it.
        let additional = annotations.keywords.shift_remove_entry("additionalProperties");
        let (mut branches, mut literals, mut primitives) = (Vec::<Schema>::new(), Vec::new(), never());
        let mut widened = Types::empty();
        for member in members {
            let ty = match member {
                Member::Literal(ty, value) => {
                    literals.push((ty, value));
                    continue;
                }
                Member::Other(ty) => ty,
            };
            let additional =
                additional.clone().filter(|_| matches!(self.walker.form(ty), Ok(Form::Object(_))));
            let own = Annotations::of(additional.into_iter().collect());
            let mut branch = self.with_optional(true, |this| this.lower(ty, own))?;
            let is_branded = branch.origin_mut().is_branded;
            if !is_bare(&branch) {
                if let (Some(Native::Date | Native::Url), Some(format)) =
                    (branch.native(), annotations.keywords.get("format"))
                {
                    branch.format = format.as_str().map(Into::into);
                }
                let is_repeat = branches.len() < MAX_COMPARED
                    && branches.iter().any(|it| self.schemas.are_equal(it, &branch));
                branches.extend((!is_repeat).then_some(branch));
            } else if branch.types.is_all() {
                return Ok(self.annotated(Schema::default(), annotations));
            } else {
                primitives.types |= branch.types;
                primitives.origin_mut().is_branded |= is_branded;
                // `string & {}` is written so that editors still offer the literals beside it.
                if !self
                    .walker
                    .types
                    .resolve(ty)
                    .is_ok_and(|it| matches!(self.walker.types.get(it), Type::Intersection(_)))
                {
                    widened |= branch.types;
                }
            }
        }
        literals.retain(|(_, value)| !widened.contains(Types::of(value)));
        if self.rules.sorts_values {
            literals.sort_by_cached_key(|(_, value)| javascript_order(value));
        }
        if let [(_, Value::Bool(_)), (_, Value::Bool(_))] = literals[..] {
            primitives.types |= Types::BOOLEAN;
        } else if !literals.is_empty() {
            branches.push(self.literals(literals));
        }
        branches.extend((!primitives.is_never()).then_some(primitives));
        let schema = match branches.len() {
            0 | 1 => branches.pop().unwrap_or_else(never),
            _ => Schema {
                any_of: branches.into_iter().map(|it| self.schemas.add(it)).collect(),
                ..Schema::default()
            },
        };
        Ok(self.annotated(schema, annotations))
    }

    /// The distinct members that can hold a value, with those of the unions among them that have no definition.
    fn members(&mut self, written: &[TypeId]) -> Result<Vec<Member>> {
        let (mut members, mut seen, mut values) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let mut pending: Vec<_> = written.iter().rev().copied().collect();
        while let Some(member) = pending.pop() {
            let is_dropped = member == TypeId::NULL && !self.rules.checks_null;
            if is_dropped || !seen.insert(member) || self.walker.is_hidden(member) {
                continue;
            }
            // Lowering a member that does not evaluate reports it, and lets the others go on.
            let layers = match self.layers(member) {
                Ok(layers) if !self.stays_whole(&layers)? => layers,
                _ => {
                    let is_empty = !self.walker.types.get(member).is_object()
                        && self.walker.types.resolve(member).is_ok_and(|bare| bare == TypeId::NEVER);
                    members.extend((!is_empty).then_some(Member::Other(member)));
                    continue;
                }
            };
            let inner = layers.inner();
            match self.walker.types.get(inner).clone() {
                Type::Choice(inner) | Type::Union(inner) => pending.extend(inner.iter().rev()),
                Type::Enum(_) => pending.extend(self.walker.types.alternatives(inner)?.iter().rev()),
                Type::Inferred { .. } => members.push(Member::Other(member)),
                _ => match self.walker.form(inner) {
                    Ok(Form::Nothing) if inner != TypeId::VOID || self.rules.preset.is_none() => {}
                    Ok(Form::Symbol) => {}
                    Ok(Form::Literal(value)) if !self.is_bigint(inner) => {
                        members.extend(values.insert(value.clone()).then_some(Member::Literal(member, value)))
                    }
                    _ => members.push(Member::Other(member)),
                },
            }
        }
        if members.is_empty() && written.contains(&TypeId::NULL) {
            members.push(Member::Other(TypeId::NULL));
        }
        Ok(members)
    }

    /// Whether a member keeps a schema of its own, because it has a definition or a tag that limits its values.
    fn stays_whole(&mut self, layers: &Layers) -> Result<bool> {
        let is_enum_member = matches!(self.walker.types.get(layers.inner()), Type::EnumMember { .. });
        let count = layers.all.len() - usize::from(is_enum_member);
        for index in 0..count {
            if self.is_named(layers, index, Position::Use)
                || self.layer_annotations(layers, index)?.constrain()
            {
                return Ok(true);
            }
        }
        Ok(layers.is_integer || !is_enum_member && self.needs_reference(layers))
    }

    /// A union whose members are told apart by the property that `tag` names.
    pub(super) fn discriminated(
        &mut self,
        ty: TypeId,
        tag: &Tag,
        annotations: Annotations<'p>,
    ) -> Result<Schema> {
        let (mut branches, mut mapping) = (Vec::new(), Vec::new());
        for variant in self.walker.variants(ty, tag)? {
            let branch = self.lower(variant.ty, Annotations::default())?;
            if branch.is_never() {
                continue;
            }
            // Without a mapping, OpenAPI takes the name of a component for its tag. Ajv refuses to have one.
            if let Some(target) = branch.reference.filter(|_| self.rules.naming == Naming::Components) {
                mapping
                    .extend(variant.values.iter().filter_map(Value::as_str).map(|tag| (tag.into(), target)));
            }
            branches.push(self.schemas.add(branch));
        }
        let mut schema = typed(Types::OBJECT);
        schema.object.get_or_insert_default().required.push(tag.text.as_str().into());
        if self.rules.states_discriminators {
            schema.discriminator =
                Some(Box::new(Discriminator { property: tag.text.as_str().into(), mapping, default: None }));
            schema.one_of = branches;
        } else {
            schema.any_of = branches;
        }
        Ok(self.annotated(schema, annotations))
    }
}

/// Whether it says nothing but which JSON types it takes.
fn is_bare(schema: &Schema) -> bool {
    let has_origin =
        schema.origin.as_ref().is_some_and(|origin| origin.native.is_some() || !origin.keywords.is_empty());
    schema.is_never()
        || !has_origin && schema.values.is_none() && !schema.combines() && !schema.has_typed_rules()
}

//! Says an object in Zod: its shape, with a getter for each property that leads back to it.
//!
//! Each getter states its type. TypeScript cannot infer one that depends on the constant being defined.

use super::shapes::{Member, Shape};
use super::survey::OtherKeys;
use super::{Traits, Zod};
use crate::emit::layout::Layout;
use crate::emit::names::is_inherited;
use crate::emit::validator::check::{Check, FunctionId, Object, Part};
use crate::schema::Types;

impl<'p> Zod<'p> {
    /// `owner` is set if the object is all of that function's constant.
    pub(super) fn object(
        &mut self,
        check: &'p Check<'p>,
        object: &'p Object<'p>,
        owner: Option<FunctionId>,
    ) -> Layout {
        let members = self.survey.members(check, object);
        let function = match self.survey.other_keys(check, object) {
            OtherKeys::Dropped => "object",
            OtherKeys::Kept => "looseObject",
            OtherKeys::Refused => "strictObject",
            OtherKeys::Checked(rest) if object.fields.is_empty() => {
                let value = self.described(rest);
                return self.call("record", vec![self.call("string", Vec::new()), value]);
            }
            OtherKeys::Checked(rest) => {
                self.traits.needs_cast = true;
                let (shape, value) = (self.shape(&members, None), self.described(rest));
                return self.call("object", vec![shape]).method("catchall", vec![value]);
            }
        };
        let shape = self.shape(&members, owner);
        self.call(function, vec![shape])
    }

    /// `First.extend(Second.shape).extend({ … })`. `owner` is set if that is all of a function's constant.
    pub(super) fn extended(&mut self, shape: &Shape<'p>, owner: Option<FunctionId>) -> Layout {
        let bases: Vec<_> = shape.bases.iter().map(|&base| self.reference(base, Types::all())).collect();
        let extend =
            |joined: Layout, base| joined.method("extend", vec![Layout::Row(vec![base, ".shape".into()])]);
        let added = self.shape(&shape.added, owner);
        match bases.into_iter().reduce(extend) {
            Some(joined) if shape.added.is_empty() => joined,
            Some(joined) => joined.method("extend", vec![added]),
            None => self.call(if shape.drops_keys { "object" } else { "looseObject" }, vec![added]),
        }
    }

    fn shape(&mut self, members: &[Member<'p>], owner: Option<FunctionId>) -> Layout {
        let members = members.iter().filter(|member| !is_inherited(member.field.key));
        Layout::braces(members.map(|&member| self.member(member, owner)).collect())
    }

    fn member(&mut self, member: Member<'p>, owner: Option<FunctionId>) -> Layout {
        let Member { field, is_required, .. } = member;
        let (mut schema, Traits { needs_cast, is_deferred }) =
            self.apart(|this| this.expression(&field.check, Types::all()));
        let recursive =
            owner.filter(|_| is_deferred && !needs_cast).and_then(|id| self.recursive_type(&field.check, id));
        let mut zod_type = recursive.clone().unwrap_or_else(|| format!("{}.ZodType", self.z));
        if recursive.is_none() && (needs_cast || is_deferred) {
            match owner.and_then(|id| self.declared_type(id, member)) {
                Some(output) => {
                    schema = self.cast(schema, &output);
                    if !is_required || self.has_notes(&field.check) {
                        schema = Layout::Row(vec!["(".into(), schema, ")".into()]);
                    }
                    zod_type = format!("{zod_type}<{output}>");
                }
                // A constant that has a type stays a `ZodObject`, since others may be built on it.
                None => self.traits.needs_cast |= owner.is_none_or(|id| !self.types.contains_key(&id)),
            }
        }
        if !is_required {
            schema = schema.method("optional", Vec::new());
            zod_type = format!("{}.ZodOptional<{zod_type}>", self.z);
        }
        let (schema, key) = (self.annotated(schema, &field.check), self.printer.style.key(field.key));
        match is_deferred {
            true => Layout::Function(format!("get {key}(): {zod_type}"), Box::new(schema)),
            false => schema.after(format!("{key}: ")),
        }
    }

    /// The type of a property, as `User["id"]`, if the file has a type for its `owner`.
    fn declared_type(
        &self,
        owner: FunctionId,
        Member { field, is_required, holder }: Member,
    ) -> Option<String> {
        let (name, schema) = (self.types.get(&owner)?, self.schema(holder)?);
        let property = &self.graph[*schema.object.as_ref()?.properties.get(field.key)?];
        // A tag can state a property that the TypeScript type does not have.
        let is_declared = match &schema.origin {
            Some(origin) => {
                origin.native.is_none() && property.origin.as_ref().is_some_and(|it| it.property.is_some())
            }
            None => schema.notes.as_ref().is_none_or(|notes| notes.ts_type.is_none()),
        };
        let indexed = format!("{name}[{}]", self.printer.style.string(field.key));
        is_declared.then(|| if is_required { indexed } else { format!("Exclude<{indexed}, undefined>") })
    }

    /// The Zod type of the usual ways in which a type holds itself: `T`, `T[]` and `T | null`.
    fn recursive_type(&self, check: &Check, owner: FunctionId) -> Option<String> {
        if let Some(called) = check.as_call() {
            return self
                .constants
                .get(&called)
                .filter(|_| called == owner)
                .map(|it| format!("typeof {}", it.name));
        }
        let (wrapper, inner) = match (&check.parts[..], &check.array) {
            _ if check.nullable || check.values.is_some() => return None,
            ([], Some(array)) if check.types == Types::ARRAY && array.prefix.is_empty() => {
                ("ZodArray", array.other_items()?)
            }
            ([Part::Union(union)], _) if !check.has_own_rules() => {
                let is_null = |check: &Check| check.types == Types::NULL && !self.has_notes(check);
                match &union.branches[..] {
                    [null, other] | [other, null] if is_null(&null.check) => ("ZodNullable", &other.check),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(format!("{}.{wrapper}<{}>", self.z, self.recursive_type(inner, owner)?))
    }
}

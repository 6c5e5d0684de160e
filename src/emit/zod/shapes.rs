//! Works out which schemas become a `ZodObject`, since only those can be extended or be in a discriminated union.
//!
//! An intersection of objects is one if `.extend()` can join them. That replaces a property where an intersection
//! would check it twice, so of two schemas for one key, one has to say all that the other says.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::survey::{Step, Survey, admitted_types, refuses_keys};
use crate::emit::validator::check::{Branch, Check, Field, FunctionId, Object, Union};
use crate::schema::Types;

#[derive(Clone, Copy)]
pub struct Member<'p> {
    pub field: &'p Field<'p>,
    /// Another part of an intersection may require it.
    pub is_required: bool,
    /// The check of the object that declares it.
    pub holder: &'p Check<'p>,
}

type Members<'p> = IndexMap<&'p str, Member<'p>, FxBuildHasher>;

/// A `ZodObject`, as `First.extend(Second.shape).extend({ … })`.
pub struct Shape<'p> {
    /// The constants that it extends.
    pub bases: Vec<FunctionId>,
    /// The members that it does not take from them as they are.
    pub added: Vec<Member<'p>>,
    pub drops_keys: bool,
    members: Members<'p>,
    is_open: bool,
}

/// How `z.discriminatedUnion` picks among the branches of a union that take objects.
pub struct Discriminator<'p> {
    pub key: &'p str,
    /// For each branch, the tags that it has to be extended with. There are none if its own shape lists them.
    pub missing_tags: Vec<Vec<&'p Value>>,
}

impl<'p> Survey<'p> {
    pub fn members(&self, holder: &'p Check<'p>, object: &'p Object<'p>) -> Vec<Member<'p>> {
        self.plan.fields(object).map(|field| Member { field, is_required: field.required, holder }).collect()
    }

    /// The shape of a function whose constant is a `ZodObject`. That of a TypeScript intersection may have to be cast.
    pub fn shape(&self, function: FunctionId) -> Option<Rc<Shape<'p>>> {
        if let Some(known) = self.shapes.borrow().get(&function) {
            return known.clone();
        }
        self.shapes.borrow_mut().insert(function, None);
        let check = &self.plan[function].body;
        let is_from_document = check.schema.is_some_and(|id| self.graph[id].origin.is_none());
        let shape = match self.plain_object(function, Types::all()) {
            Some(object) => Some(self.plain_shape(check, object)),
            None if is_from_document && !check.nullable => {
                let shape = (check.parts.len() + usize::from(check.object.is_some()) > 1)
                    .then(|| self.extension(check, &self.steps(check)));
                shape.flatten().filter(|_| self.is_exact(function))
            }
            None => None,
        };
        let shape = shape.map(Rc::new);
        self.shapes.borrow_mut().insert(function, shape.clone());
        shape
    }

    fn plain_shape(&self, check: &'p Check<'p>, object: &'p Object<'p>) -> Shape<'p> {
        let added = self.members(check, object);
        Shape {
            bases: Vec::new(),
            members: added.iter().map(|member| (member.field.key, *member)).collect(),
            added,
            drops_keys: self.drops_keys(check, object),
            is_open: !refuses_keys(check) && self.says_all_of_object(object),
        }
    }

    /// The steps of an intersection as one object, if they are open objects that `.extend()` can join.
    pub fn extension(&self, check: &'p Check<'p>, steps: &[Step<'p>]) -> Option<Shape<'p>> {
        let within = admitted_types(check);
        // `.extend()` reads the shapes at once, which would run the getters of a recursive one too early.
        if steps.len() < 2 || within - Types::NULL != Types::OBJECT || self.is_recursive(check) {
            return None;
        }
        let is_constant = |id: FunctionId| {
            self.uses(id) > 1
                || self.plan[id].schema.is_some_and(|id| self.graph.definition_key(id).is_some())
        };
        let (mut bases, mut inherited, mut members) = (Vec::new(), Members::default(), Members::default());
        let mut drops_keys = None;
        for &step in steps {
            let shape = match step {
                Step::Own => Rc::new(self.plain_shape(check, self.own_object(check, within)?)),
                Step::Call(id) if is_constant(id) => {
                    let shape = self.shape(id)?;
                    bases.push(id);
                    inherited.extend(&shape.members);
                    shape
                }
                Step::Call(id) => {
                    Rc::new(self.plain_shape(&self.plan[id].body, self.plain_object(id, within)?))
                }
                Step::Union(_) | Step::KeepKeys => return None,
            };
            if !shape.is_open || *drops_keys.get_or_insert(shape.drops_keys) != shape.drops_keys {
                return None;
            }
            for (&key, &member) in &shape.members {
                let known = members.entry(key).or_insert(member);
                *known = self.stricter(*known, member)?;
            }
        }
        let is_inherited = |member: &&Member| {
            let is_same =
                |it: &Member| std::ptr::eq(it.field, member.field) && it.is_required == member.is_required;
            inherited.get(member.field.key).is_some_and(is_same)
        };
        let added = members.values().filter(|member| !is_inherited(member)).copied().collect();
        Some(Shape { bases, added, drops_keys: drops_keys?, members, is_open: true })
    }

    /// The one member that says what both do.
    fn stricter(&self, earlier: Member<'p>, later: Member<'p>) -> Option<Member<'p>> {
        let (first, second) = (self.called(&earlier.field.check), self.called(&later.field.check));
        let kept = match (implies(first, second), implies(second, first)) {
            (true, _) => earlier,
            (false, true) => later,
            (false, false) => return None,
        };
        Some(Member { is_required: earlier.is_required || later.is_required, ..kept })
    }

    fn called(&self, check: &'p Check<'p>) -> &'p Check<'p> {
        check.as_call().map_or(check, |function| &self.plan[function].body)
    }

    /// Zod takes the tags from each branch's own shape, and knows nothing of a `mapping`.
    pub fn tag(&self, union: &'p Union<'p>) -> Option<Discriminator<'p>> {
        let tag = union.tag.as_ref()?;
        let mut missing_tags = vec![Vec::new(); union.branches.len()];
        for case in &tag.cases {
            let &[only] = &case.branches[..] else { return None };
            missing_tags[only].extend(case.values.iter().map(Option::as_ref).collect::<Option<Vec<_>>>()?);
        }
        let takes_objects = |(branch, _): &(&Branch, _)| branch.types.contains(Types::OBJECT);
        for (branch, tags) in union.branches.iter().zip(&mut missing_tags).filter(takes_objects) {
            let function = branch.check.as_call()?;
            let shape = self.shape(function)?;
            let own = shape.members.get(tag.key).map(|member| (self.called(&member.field.check), member));
            let lists_them = own.is_some_and(|(check, member)| {
                let count = check.values.as_ref().map(Vec::len);
                member.is_required && is_bare(check) && !check.nullable && count == Some(tags.len())
            });
            let can_be_given_them = union.has_discriminator
                && !tags.is_empty()
                && !self.is_recursive(&self.plan[function].body)
                && own.map_or(shape.is_open, |(check, _)| is_bare(check));
            if lists_them {
                tags.clear();
            } else if !can_be_given_them {
                return None;
            }
        }
        Some(Discriminator { key: tag.key, missing_tags })
    }
}

/// Whether a check says nothing but which types or values it takes.
fn is_bare(check: &Check) -> bool {
    is_plain_scalar(check) && check.refined_types().is_empty()
}

fn is_plain_scalar(check: &Check) -> bool {
    check.is_flat() && check.native.is_none() && check.revival.is_none() && !check.takes_date
}

/// Whether it is certain that `wider` takes every value that `check` does, and makes nothing else of it.
fn implies(check: &Check, wider: &Check) -> bool {
    let has_its_values = || match (&check.values, &wider.values) {
        (Some(own), Some(all)) => own.iter().all(|value| all.contains(value)),
        (_, None) => wider.types.contains(check.types),
        (None, Some(_)) => false,
    };
    std::ptr::addr_eq(check, wider)
        || wider.is_any() && wider.revival.is_none()
        || is_bare(wider) && is_plain_scalar(check) && (wider.nullable || !check.nullable) && has_its_values()
}

//! Says a check in Zod: its unions, intersections and arrays. A schema takes at least what its check takes, and
//! [`Survey::is_exact`](super::survey::Survey::is_exact) tells whether it takes more.

use serde_json::Value;

use super::Zod;
use super::shapes::Discriminator;
use super::survey::{Effects, Step, admitted_types};
use crate::emit::layout::Layout;
use crate::emit::validator::check::{Array, Bounds, Branch, Check, NativeCheck, Union};
use crate::schema::{Notes, Types};

/// The members of a union that is being put together.
#[derive(Default)]
pub(super) struct Choices {
    pub schemas: Vec<Layout>,
    pub takes_null: bool,
}

impl<'p> Zod<'p> {
    /// The schema of a check, for a value that is refused elsewhere unless it has one of the types `within`.
    pub(super) fn expression(&mut self, check: &'p Check<'p>, within: Types) -> Layout {
        let mut choices = Choices::default();
        self.add_choices(check, within, &mut choices);
        self.any_of(choices)
    }

    /// The schema of an item, or of another part that has notes of its own.
    pub(super) fn described(&mut self, check: &'p Check<'p>) -> Layout {
        let schema = self.expression(check, Types::all());
        self.annotated(schema, check)
    }

    /// Adds a check's description and other notes. A `default` is only noted, since validators fill in none.
    pub(super) fn annotated(&self, schema: Layout, check: &Check) -> Layout {
        let Some(notes) = self.notes(check) else { return schema };
        let default =
            notes.default.as_ref().map(|value| format!("default: {}", self.printer.style.value(value)));
        let deprecated = notes.deprecated.then(|| "deprecated: true".to_owned());
        let members: Vec<Layout> = default.into_iter().chain(deprecated).map(Into::into).collect();
        let schema = match &notes.description {
            Some(description) => schema.method("describe", vec![self.string(description)]),
            None => schema,
        };
        if members.is_empty() { schema } else { schema.method("meta", vec![Layout::braces(members)]) }
    }

    pub(super) fn has_notes(&self, check: &Check) -> bool {
        self.notes(check).is_some()
    }

    fn notes(&self, check: &Check) -> Option<&'p Notes> {
        let inline =
            || check.as_call().filter(|&id| self.is_inline(id)).map(|id| &self.printer.plan[id].body);
        let are_written =
            |notes: &&Notes| notes.description.is_some() || notes.default.is_some() || notes.deprecated;
        let own = self.schema(check).and_then(|schema| schema.notes.as_deref());
        own.filter(are_written).or_else(|| self.notes(inline()?))
    }

    pub(super) fn anything(&self) -> Layout {
        self.call(if self.options.types.unknown_any { "unknown" } else { "any" }, Vec::new())
    }

    fn any_of(&self, Choices { mut schemas, takes_null }: Choices) -> Layout {
        let schema = match schemas.len() {
            0 => return self.call(if takes_null { "null" } else { "never" }, Vec::new()),
            1 => schemas.remove(0),
            _ => self.call("union", vec![Layout::brackets(schemas)]),
        };
        if takes_null { schema.method("nullable", Vec::new()) } else { schema }
    }

    fn add_choices(&mut self, check: &'p Check<'p>, within: Types, choices: &mut Choices) {
        self.traits.needs_cast |= self.has_finer_type(check);
        choices.takes_null |= check.nullable;
        let (steps, within) = (self.survey.steps(check), within & admitted_types(check));
        if let [only] = steps[..] {
            return self.add_step(check, only, within, choices);
        }
        let schema = match self.survey.extension(check, &steps) {
            Some(shape) => self.extended(&shape, None),
            None if self.survey.effects(check).contains(Effects::REBUILDS) => self.anything(),
            None => {
                let mut side = |step| {
                    let mut choices = Choices::default();
                    self.add_step(check, step, within, &mut choices);
                    self.any_of(choices)
                };
                let sides: Vec<_> = steps.into_iter().map(&mut side).collect();
                let joined = sides.into_iter().reduce(|left, right| left.method("and", vec![right]));
                joined.unwrap_or_else(|| self.anything())
            }
        };
        choices.schemas.push(schema);
    }

    fn add_step(&mut self, check: &'p Check<'p>, step: Step<'p>, within: Types, choices: &mut Choices) {
        match step {
            Step::Own => self.add_own(check, within, choices),
            Step::Call(function) => choices.schemas.push(self.reference(function, within)),
            Step::Union(union) => self.add_union(union, within, choices),
            Step::KeepKeys => choices.schemas.push(self.call("unknown", Vec::new())),
        }
    }

    /// Whether the declared type says more than Zod infers, as an enum, a brand or a template literal does.
    fn has_finer_type(&self, check: &Check) -> bool {
        let Some(schema) = self.schema(check) else { return false };
        let is_stated = |notes: &Notes| notes.ts_type.is_some() || !notes.ts_enum_names.is_empty();
        match &schema.origin {
            Some(origin) => {
                let has_pattern = check.string.as_ref().is_some_and(|text| text.pattern.is_some());
                let is_any_object = origin.keywords.contains_key("additionalProperties")
                    && check.object.as_ref().is_some_and(|object| object.fields.is_empty());
                origin.is_branded
                    || !origin.enum_members.is_empty()
                    || has_pattern && !origin.keywords.contains_key("pattern")
                    || is_any_object
            }
            None => {
                let is_tuple = |array: &Array| array.length != Bounds::default() || !array.prefix.is_empty();
                schema.notes.as_deref().is_some_and(is_stated)
                    || check.values.is_some() && self.options.types.infer_string_enum_keys_from_values
                    || check.array.as_deref().is_some_and(is_tuple)
            }
        }
    }

    fn add_own(&mut self, check: &'p Check<'p>, within: Types, choices: &mut Choices) {
        if let Some(native) = &check.native {
            return self.add_native(native, choices);
        }
        if let Some(values) = &check.values {
            return self.add_values(values, choices);
        }
        let types = check.types & within;
        // For a declared type, `properties` without a `type` describe an object.
        self.traits.needs_cast |= types.is_all();
        // `z.looseObject` would turn a `Date` into `{}`, so this comes first. Under `dates`, a string that another
        // schema has revived may get here too.
        if check.takes_date || self.options.types.dates && types.contains(Types::STRING | Types::OBJECT) {
            choices.schemas.push(self.call("date", Vec::new()));
        }
        for kind in types.names().filter_map(Types::named) {
            let schema = match (kind, &check.array, &check.object) {
                (Types::NULL, ..) => {
                    choices.takes_null = true;
                    continue;
                }
                (Types::BOOLEAN, ..) => self.call("boolean", Vec::new()),
                (Types::STRING, ..) => self.text(check),
                (Types::ARRAY, Some(array), _) => self.array(array),
                (Types::ARRAY, None, _) => self.call("array", vec![self.anything()]),
                (Types::OBJECT, _, Some(object)) => self.object(check, object, None),
                (Types::OBJECT, _, None) => self.call("looseObject", vec![Layout::braces(Vec::new())]),
                _ => self.number(check, kind),
            };
            choices.schemas.push(schema);
        }
    }

    fn add_union(&mut self, union: &'p Union<'p>, within: Types, choices: &mut Choices) {
        let tag = self.survey.tag(union);
        let is_tagged = |branch: &Branch| tag.is_some() && branch.types.contains(Types::OBJECT);
        let mut others: Vec<_> = union.branches.iter().filter(|branch| !is_tagged(branch)).collect();
        if let Some(Discriminator { key, missing_tags }) = &tag {
            let tagged = union.branches.iter().zip(missing_tags).filter(|(branch, _)| is_tagged(branch));
            let options = tagged.map(|(branch, tags)| self.with_tags(&branch.check, key, tags)).collect();
            choices
                .schemas
                .push(self.call("discriminatedUnion", vec![self.string(key), Layout::brackets(options)]));
        }
        let branch = |this: &mut Self, branch: &'p Branch<'p>| {
            let schema = this.expression(&branch.check, within);
            this.annotated(schema, &branch.check)
        };
        let is_ambiguous = union.exclusive && (tag.is_some() || !union.has_discriminator);
        if is_ambiguous && !Branch::shared_kinds(&others).is_empty() {
            let options = others.into_iter().map(|other| branch(self, other)).collect();
            return choices.schemas.push(self.call("xor", vec![Layout::brackets(options)]));
        }
        // The first branch that fits wins. An instance must not be taken for a plain object, and in
        // `number | bigint` a number has its type already.
        others.sort_by_key(|other| match other.check.native.as_deref() {
            Some(NativeCheck::BigInt { .. } | NativeCheck::Url { .. }) => 2,
            _ => u8::from(other.schema.is_some()),
        });
        for other in others {
            match self.notes(&other.check) {
                Some(_) => choices.schemas.push(branch(self, other)),
                None => self.add_choices(&other.check, within, choices),
            }
        }
    }

    /// A branch of a discriminated union, limited to `tags` if there are any.
    fn with_tags(&mut self, check: &'p Check<'p>, key: &str, tags: &[&Value]) -> Layout {
        let mut schema = self.expression(check, Types::all());
        if !tags.is_empty() {
            let mut choices = Choices::default();
            self.add_values(tags, &mut choices);
            let member = self.any_of(choices).after(format!("{}: ", self.printer.style.key(key)));
            schema = schema.method("extend", vec![Layout::braces(vec![member])]);
        }
        self.annotated(schema, check)
    }

    fn array(&mut self, array: &'p Array<'p>) -> Layout {
        let Bounds { min, max } = array.length;
        let size = max.map_or(array.prefix.len() as u64, |max| max.min(array.prefix.len() as u64));
        let rest = |this: &mut Self| match array.other_items() {
            Some(item) => this.described(item),
            None => this.anything(),
        };
        let mut schema = if array.prefix.is_empty() {
            let item = rest(self);
            bounded(self.call("array", vec![item]), array.length)
        } else {
            let item = |(index, item): (u64, &'p Check<'p>)| match self.described(item) {
                schema if index < min => schema,
                schema => schema.method("optional", Vec::new()),
            };
            let mut arguments = vec![Layout::brackets((0..size).zip(&array.prefix).map(item).collect())];
            if max != Some(size) {
                arguments.push(rest(self));
            }
            let limits =
                [("minLength", Some(min)), ("maxLength", max)].into_iter().filter_map(|(name, limit)| {
                    Some(self.call(name, vec![limit.filter(|&limit| limit > size)?.to_string().into()]))
                });
            let (limits, tuple): (Vec<_>, _) = (limits.collect(), self.call("tuple", arguments));
            if limits.is_empty() { tuple } else { tuple.method("check", limits) }
        };
        if array.unique && self.survey.keeps_items(array) {
            let test = self.printer.helper("hasUniqueItems");
            schema = schema.method("refine", vec![test.into(), self.string("Expected unique items")]);
        }
        schema
    }
}

/// Limits the length of a string or an array.
pub(super) fn bounded(schema: Layout, Bounds { min, max }: Bounds) -> Layout {
    let limits = match max {
        Some(max) if max == min => [("length", Some(max)), ("", None)],
        _ => [("min", Some(min).filter(|&min| min > 0)), ("max", max)],
    };
    limits.into_iter().fold(schema, |schema, (method, limit)| match limit {
        Some(limit) => schema.method(method, vec![limit.to_string().into()]),
        None => schema,
    })
}

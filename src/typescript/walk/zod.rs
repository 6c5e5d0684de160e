//! Says in JSON Schema's terms what one side of a Zod schema takes or gives.
//!
//! What a schema does beyond that is warned of here and not when it is read, so a part that is left out, as by
//! `omit`, gives no warning.

use serde_json::Value as Json;

use super::checked::{Checked, CheckedProperty, Layout, require};
use super::{Annotations, Walker};
use crate::diagnostic::Result;
use crate::schema::Types;
use crate::typescript::constraints::Value;
use crate::typescript::constraints::zod::{Kind, Others, Version, Zod, ZodId};
use crate::typescript::error;
use crate::typescript::program::Node;
use crate::typescript::syntax::SignatureId;
use crate::typescript::types::{Side, TypeId};

/// How deep schemas may nest without a name.
const MAX_DEPTH: usize = 2_000;
/// How often one lazy schema may nest in itself without passing a constant, before its type stands in for it.
const MAX_REENTRIES: usize = 2;

pub(super) struct Translation<'w, 'p> {
    walker: &'w mut Walker<'p>,
    side: Side,
    warns: bool,
    depth: usize,
    /// The functions of the lazy schemas that are being translated.
    open: Vec<Node<SignatureId>>,
}

fn boxed(types: Types) -> Option<Box<Checked<'static>>> {
    Some(Box::new(Layout::Typed(types).into()))
}

impl<'w, 'p> Translation<'w, 'p> {
    pub fn new(walker: &'w mut Walker<'p>, side: Side) -> Self {
        Self { walker, side, warns: true, depth: 0, open: Vec::new() }
    }

    pub fn without_warnings(self) -> Self {
        Self { warns: false, ..self }
    }

    fn holds(&self, side: Option<Side>) -> bool {
        side.is_none_or(|side| side == self.side)
    }

    fn warn_at(&mut self, schema: &Zod, message: &str) {
        let program = self.walker.program;
        if self.warns {
            self.walker
                .warn(error(message).at(program.locate(schema.node.file, program.get(schema.node).span)));
        }
    }

    pub fn schema(&mut self, id: ZodId) -> Result<Checked<'p>> {
        if self.depth >= MAX_DEPTH || self.walker.interpreter.spend(8).is_none() {
            return Err(self
                .walker
                .limit_passed("the Zod schema is too large or too deep to read".to_owned()));
        }
        let schema = self.walker.interpreter[id].clone();
        for gap in &schema.gaps {
            if self.warns && self.holds(gap.side) {
                self.walker.warn(error(&gap.message).at(self.walker.program.locate(gap.file, gap.span)));
            }
        }
        // Nearly every schema has a length, so a target is told once.
        if let Some((file, span)) = schema.length_in_units.filter(|_| self.warns)
            && !std::mem::replace(&mut self.walker.has_warned_of_lengths, true)
        {
            let message = "this release of Zod counts an emoji as two characters, here and in every other length, \
                and the schema counts it as one";
            let help = "Zod counts as JSON Schema does since 4.5";
            self.walker.warn(error(message).at(self.walker.program.locate(file, span)).help(help));
        }
        self.depth += 1;
        let checked = stacker::maybe_grow(1 << 20, 16 << 20, || self.unchecked(&schema));
        self.depth -= 1;
        let mut checked = checked?;
        for check in schema.checks.iter().filter(|check| self.holds(check.side)) {
            require(&mut checked.annotations.keywords, check.keyword, check.value.clone());
        }
        checked.annotations.keywords.extend(schema.notes);
        Ok(checked)
    }

    fn all(&mut self, schemas: &[ZodId]) -> Result<Vec<Checked<'p>>> {
        schemas.iter().map(|&schema| self.schema(schema)).collect()
    }

    /// A schema without its own checks and notes.
    fn unchecked(&mut self, schema: &Zod) -> Result<Checked<'p>> {
        let is_input = self.side == Side::Input;
        let layout = match schema.kind {
            Kind::Typed(types) => Layout::Typed(types),
            Kind::Undefined => Layout::Typed(Types::empty()),
            Kind::Values(_, Some(Value::Object(_, Some(symbol)))) => {
                Layout::Type(self.walker.types.declared(symbol)?)
            }
            Kind::Values(ref values, _) => listed(values.iter().cloned()),
            Kind::Array(item) => {
                Layout::Array { prefix: Vec::new(), rest: Some(Box::new(self.schema(item)?)) }
            }
            Kind::Tuple(ref items, rest) => return self.tuple(schema, items, rest),
            Kind::Object(..) => self.object(schema)?,
            Kind::Record { key, value, is_partial } => self.record(schema, key, value, is_partial)?,
            Kind::Union(ref options) => return self.all(options).map(any_of),
            Kind::Exclusive(ref options) if options.is_empty() => Layout::Typed(Types::empty()),
            Kind::Exclusive(ref options) if is_input => Layout::OneOf(self.all(options)?),
            Kind::Exclusive(ref options) => return self.all(options).map(any_of),
            Kind::Intersection(left, right) => self.intersection(schema, [left, right])?,
            Kind::Nullable(inner) => {
                let mut checked = self.schema(inner)?;
                checked.annotations.is_nullable = true;
                return Ok(checked);
            }
            Kind::Catch(_) if is_input => Layout::Typed(Types::all()),
            Kind::Optional(inner)
            | Kind::NonOptional(inner)
            | Kind::Default { inner, .. }
            | Kind::Catch(inner) => {
                return self.schema(inner);
            }
            Kind::Pipe(first, second) if is_input => return self.piped(schema, first, second),
            Kind::Pipe(first, second) => {
                let mut checked = self.schema(second)?;
                let description = self.walker.interpreter[first].notes.get("description");
                if let Some(description) = description {
                    checked.annotations.keywords.entry("description").or_insert_with(|| description.clone());
                }
                return Ok(checked);
            }
            Kind::Lazy(ref function) => {
                let entries = self.open.iter().filter(|&&open| open == function.signature).count();
                if entries > MAX_REENTRIES {
                    self.warn_at(schema, "this schema refers to itself without a constant, so it is checked only a few levels deep");
                    return Ok(Layout::Typed(Types::all()).into());
                }
                let inner = self.walker.interpreter.force(function, schema.node);
                self.open.push(function.signature);
                let checked = self.schema(inner);
                self.open.pop();
                return checked;
            }
            Kind::Named(_, inner) if self.walker.interpreter.is_scalar(inner) => return self.schema(inner),
            Kind::Named(symbol, _) => {
                let alias = self.walker.types.constant_alias(symbol, self.side);
                Layout::Type(*self.walker.schema_names.entry((symbol, self.side)).or_insert(alias))
            }
            Kind::Opaque => Layout::Type(self.type_of(schema)),
        };
        Ok(layout.into())
    }

    /// It has been warned of, so a type that cannot be worked out takes any value.
    fn type_of(&mut self, schema: &Zod) -> TypeId {
        let types = &mut self.walker.types;
        let ty = types.side_of_expression(schema.node, self.side);
        ty.and_then(|ty| types.resolve(ty).map(|_| ty)).unwrap_or(TypeId::UNKNOWN)
    }

    fn piped(&mut self, pipe: &Zod, first: ZodId, second: ZodId) -> Result<Checked<'p>> {
        if pipe.gaps.iter().any(|gap| gap.side == Some(Side::Input)) {
            return self.schema(first);
        }
        let [before, after] = [first, second].map(|side| self.walker.interpreter.peeled(side));
        // Only `z.stringbool()` and `z.coerce.boolean()` lead from a string to a boolean, and add no check.
        if matches!((&before.kind, &after.kind), (Kind::Typed(Types::STRING), Kind::Typed(Types::BOOLEAN)))
            && after.gaps.iter().all(|gap| gap.side.is_some())
        {
            return self.schema(first);
        }
        // In `z.string().pipe(z.coerce.number())` no value fits both.
        if before.only_checks() && after.gaps.iter().all(|gap| gap.side != Some(Side::Input)) {
            return Ok(Layout::AllOf(self.all(&[first, second])?).into());
        }
        self.warn_at(
            pipe,
            "`pipe` checks a value that may have been changed, so the schema leaves those checks out",
        );
        self.schema(first)
    }

    fn tuple(&mut self, tuple: &Zod, items: &[ZodId], rest: Option<ZodId>) -> Result<Checked<'p>> {
        let mut required = items.len();
        // With a rest, Zod 4 does not count the items, but gives `undefined` to each that is missing.
        let version = if rest.is_some() { Version::V4 } else { Version::V4_4 };
        while !tuple.version.is_three() && required > 0 && self.may_be_absent(items[required - 1], version) {
            required -= 1;
        }
        let (prefix, rest) = (self.all(items)?, rest.map(|rest| self.schema(rest)).transpose()?);
        let least = (required > 0).then_some(("minItems", required));
        let counts = least.into_iter().chain(rest.is_none().then_some(("maxItems", items.len())));
        let keywords = counts.map(|(keyword, count)| (keyword.to_owned(), count.into())).collect();
        Ok(Checked {
            layout: Layout::Array { prefix, rest: rest.map(Box::new) },
            annotations: Annotations::of(keywords),
        })
    }

    fn object(&mut self, object: &Zod) -> Result<Layout<'p>> {
        let Kind::Object(shape, others) = &object.kind else { return Ok(Layout::Typed(Types::OBJECT)) };
        let mut properties = Vec::with_capacity(shape.len());
        for (name, entry) in shape.iter() {
            let Value::Schema(field) = entry.value else { continue };
            let documented = self.walker.annotations(self.walker.member_docs(entry.member.as_slice()))?;
            if documented.is_left_out() {
                continue;
            }
            let mut schema = if documented.replace_type() {
                Layout::Type(TypeId::UNKNOWN).into()
            } else {
                self.schema(field)?
            };
            schema.annotations.add(documented);
            let is_required = !self.may_be_absent(field, object.version);
            properties.push(CheckedProperty {
                name: name.clone(),
                schema,
                is_required,
                member: entry.member,
            });
        }
        let others = match *others {
            Others::Allowed => None,
            Others::Refused => boxed(Types::empty()),
            Others::Checked(others) => Some(Box::new(self.schema(others)?)),
        };
        Ok(Layout::Object { properties, others, names: None })
    }

    fn record(&mut self, record: &Zod, key: ZodId, value: ZodId, is_partial: bool) -> Result<Layout<'p>> {
        let keys = self.walker.interpreter.peeled(key);
        let names = match self.listed_keys(key, 0) {
            Some(listed) => {
                let is_required = !is_partial && !self.may_be_absent(value, Version::V4);
                let property = |name: Json| {
                    let name = name.as_str().map_or_else(|| name.to_string().into(), Into::into);
                    Ok(CheckedProperty { name, schema: self.schema(value)?, is_required, member: None })
                };
                let properties = listed.into_iter().map(property).collect::<Result<_>>()?;
                return Ok(Layout::Object { properties, others: boxed(Types::empty()), names: None });
            }
            None if matches!(keys.kind, Kind::Typed(types) if types.contains(Types::STRING)) => {
                Some(self.schema(key)?).filter(|names| names.annotations.constrain())
            }
            None => {
                self.warn_at(
                    record,
                    "the keys of this record are no plain strings, so the schema takes any key",
                );
                None
            }
        };
        Ok(Layout::Object {
            properties: Vec::new(),
            others: Some(Box::new(self.schema(value)?)),
            names: names.map(Box::new),
        })
    }

    /// The keys of a record, if they are an enum or literals.
    fn listed_keys(&mut self, key: ZodId, depth: usize) -> Option<Vec<Json>> {
        const MAX_UNIONS: usize = 4;
        let key = self.walker.interpreter.peeled(key);
        match key.kind {
            _ if !key.gaps.is_empty() || depth > MAX_UNIONS => None,
            // Zod 3 compares a key with a number as the string that it is.
            Kind::Values(values, _) => {
                let is_key = |value: &Json| value.is_string() || value.is_number() && !key.version.is_three();
                values.iter().all(is_key).then(|| values.to_vec())
            }
            Kind::Union(options) => {
                let lists = options.iter().map(|&option| self.listed_keys(option, depth + 1));
                let keys: indexmap::IndexSet<_> =
                    lists.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect();
                Some(keys.into_iter().collect())
            }
            _ => None,
        }
    }

    /// Since 4.3 Zod refuses an unknown key only if both sides do, where `allOf` would if one does.
    fn intersection(&mut self, both: &Zod, sides: [ZodId; 2]) -> Result<Layout<'p>> {
        let interpreter = &mut self.walker.interpreter;
        if both.version < Version::V4_3 || !sides.iter().any(|&side| interpreter.may_refuse_keys(side)) {
            return self.all(&sides).map(Layout::AllOf);
        }
        let (mut parts, mut names, mut refusing) = (Vec::new(), Vec::new(), 0);
        for side in sides {
            let mut side = self.walker.interpreter.peeled(side);
            let Kind::Object(shape, others @ (Others::Allowed | Others::Refused)) = &mut side.kind else {
                self.warn_at(both, "Zod lets one side of an intersection take a key that the other refuses, and the schema does not");
                return self.all(&sides).map(Layout::AllOf);
            };
            refusing += usize::from(std::mem::replace(others, Others::Allowed) == Others::Refused);
            names.extend(shape.keys().map(|name| Json::from(name.as_str())));
            parts.push(self.walker.interpreter.keep(side));
        }
        let mut parts = self.all(&parts)?;
        if refusing == sides.len() {
            let names = Some(Box::new(listed(names).into()));
            parts.push(Layout::Object { properties: Vec::new(), others: None, names }.into());
        }
        Ok(Layout::AllOf(parts))
    }

    /// Whether a property or an item that has this schema may be missing from a container of that `version`.
    fn may_be_absent(&mut self, id: ZodId, version: Version) -> bool {
        if self.depth >= MAX_DEPTH || self.walker.interpreter.spend(1).is_none() {
            return false;
        }
        let (schema, is_input) = (self.walker.interpreter.peeled(id), self.side == Side::Input);
        // Since Zod 4.4 it is not enough that a schema takes `undefined`. It has to be optional.
        let takes_undefined = if is_input { version < Version::V4_4 } else { version.is_three() };
        self.depth += 1;
        let may_be_absent = stacker::maybe_grow(1 << 20, 16 << 20, || match schema.kind {
            Kind::Optional(_) => true,
            Kind::Undefined => takes_undefined,
            Kind::Typed(types) => types.is_all() && takes_undefined,
            Kind::Default { inner, is_parsed } => {
                is_input
                    && !(is_parsed && schema.notes.get("default").is_some_and(|it| self.refuses(inner, it)))
            }
            Kind::Catch(_) if is_input => true,
            Kind::NonOptional(inner) => is_input && takes_undefined && self.has_default(inner),
            Kind::Nullable(inner) | Kind::Catch(inner) => self.may_be_absent(inner, version),
            Kind::Pipe(first, second) => self.may_be_absent(if is_input { first } else { second }, version),
            Kind::Union(ref options) | Kind::Exclusive(ref options) => {
                options.iter().any(|&option| self.may_be_absent(option, version))
            }
            Kind::Intersection(left, right) => {
                takes_undefined && self.may_be_absent(left, version) && self.may_be_absent(right, version)
            }
            Kind::Opaque => {
                let ty = self.type_of(&schema);
                ty == TypeId::UNKNOWN || self.walker.lists(ty, TypeId::UNDEFINED)
            }
            _ => false,
        });
        self.depth -= 1;
        may_be_absent
    }

    fn has_default(&mut self, mut id: ZodId) -> bool {
        for _ in 0..MAX_DEPTH {
            match self.walker.interpreter.peeled(id).kind {
                Kind::Optional(inner) | Kind::Nullable(inner) | Kind::NonOptional(inner) => id = inner,
                kind => return matches!(kind, Kind::Default { .. } | Kind::Catch(_)),
            }
        }
        false
    }

    /// Whether a default fails the checks of its schema, as in `z.string().min(1).default("")`. The compiler has
    /// already seen to its type.
    fn refuses(&mut self, mut id: ZodId, default: &Json) -> bool {
        for _ in 0..MAX_DEPTH {
            let schema = self.walker.interpreter.peeled(id);
            if let Kind::Optional(inner) | Kind::Nullable(inner) | Kind::Default { inner, .. } = schema.kind {
                id = inner;
                continue;
            }
            let fails = |keyword: &str, value: &Json| {
                let rule = serde_json::json!({ keyword: value });
                keyword != "format"
                    && jsonschema::draft7::new(&rule).is_ok_and(|rule| !rule.is_valid(default))
            };
            let is_fraction =
                matches!(schema.kind, Kind::Typed(Types::INTEGER)) && Types::of(default) == Types::FRACTION;
            return is_fraction
                || schema.checks.iter().any(|it| self.holds(it.side) && fails(it.keyword, &it.value));
        }
        false
    }
}

/// Without repeats.
fn listed<'p>(values: impl IntoIterator<Item = Json>) -> Layout<'p> {
    let values: indexmap::IndexSet<_> = values.into_iter().collect();
    if values.is_empty() {
        Layout::Typed(Types::empty())
    } else {
        Layout::Values(values.into_iter().collect())
    }
}

/// Options that no JSON value fits are dropped, and a union of nothing but literals is one list.
fn any_of(mut options: Vec<Checked>) -> Checked {
    options.retain(|it| {
        it.annotations.is_nullable || !matches!(it.layout, Layout::Typed(types) if types.is_empty())
    });
    let values = options.iter().map(|option| match &option.layout {
        Layout::Values(values)
            if option.annotations.keywords.is_empty() && !option.annotations.is_nullable =>
        {
            Some(values)
        }
        _ => None,
    });
    match values.collect::<Option<Vec<_>>>() {
        Some(lists) => listed(lists.into_iter().flatten().cloned()).into(),
        None if options.len() == 1 => options.swap_remove(0),
        None => Layout::AnyOf(options).into(),
    }
}

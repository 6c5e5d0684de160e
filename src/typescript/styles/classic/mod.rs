//! typescript-json-schema's style: which types get definitions, and the schema of each form.

mod finish;
mod naming;
mod objects;
mod tags;
mod unions;

use naming::View;
use serde_json::Value;

use super::definitions::Definitions;
use super::{DRAFT_7, Defaults, Roots, Schema, checked, count_parts, nothing, schema, tail, type_name};
use crate::diagnostic::Result;
use crate::typescript::names::{Names, Root};
use crate::typescript::settings::{Classic, NumberType};
use crate::typescript::types::{Element, ElementKind, TypeId};
use crate::typescript::walk::{
    Annotations, Evaluated, Form, Vocabulary, Walk, Walker, date_refused, is_whole_schema, merge,
};

/// An alias that is written in place with more subschemas than this gets a definition from its second use on.
const MAX_REPEATED: usize = 200;

/// Where a type is written. Only some places let an alias lend its name and its description.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Root,
    Property,
    /// A member of a union.
    Member,
    Nested,
}

pub struct Writer<'p> {
    walker: Walker<'p>,
    settings: &'p Classic,
    defaults: Defaults,
    checks_null: bool,
    definitions: Definitions,
}

impl<'p> Walk<'p> for Writer<'p> {
    fn walker(&mut self) -> &mut Walker<'p> {
        &mut self.walker
    }
}

impl<'p> Writer<'p> {
    pub(super) fn new(names: &'p Names<'p>, settings: &'p Classic, defaults: Defaults) -> Self {
        let program = names.program();
        let checks_null = program.checks_null.unwrap_or(defaults == Defaults::Sound);
        Self {
            walker: Walker::new(names, checks_null, Vocabulary::of(&program.settings.style)),
            definitions: Definitions::new(settings.id.clone(), true),
            settings,
            defaults,
            checks_null,
        }
    }

    pub(super) fn write(mut self, roots: Roots) -> Result<Evaluated<Value>> {
        let document = self.document(roots);
        self.walker.finish(document.map(Value::Object))
    }

    /// The schema of `ty`, which is a `$ref` into `#/definitions` for a named type.
    fn schema(&mut self, ty: TypeId) -> Result<Schema> {
        self.lower(ty, Position::Nested, Annotations::default())
    }

    fn document(&mut self, roots: Roots) -> Result<Schema> {
        let id = Some(self.settings.id.clone())
            .filter(|id| !id.is_empty())
            .map(|id| ("$id".to_owned(), id.into()));
        let mut document = match roots {
            Roots::One(_, root) => self.root(root, self.settings.top_ref)?,
            Roots::Many(roots) => {
                for (name, root) in roots {
                    let key = self.root_key(root);
                    self.definitions.reserve(name, key);
                }
                for (name, root) in roots {
                    let schema = self.root(root, false)?;
                    self.definitions.fill(name, schema);
                }
                schema([("$schema", DRAFT_7.into()), ("definitions", Schema::new().into())])
            }
        };
        let definitions = self.definitions.take();
        if !definitions.is_empty() {
            document.insert("definitions".into(), definitions.into());
        }
        document.insert("$schema".into(), DRAFT_7.into());
        document.extend(id);
        Ok(finish::finish(document, self.settings))
    }

    /// The type whose definition is the root's own, if there is one.
    fn root_key(&mut self, root: &Root) -> Option<TypeId> {
        let ty = self.walker.root_type(root).ok()?;
        let view = self.view(ty).ok()?;
        let key = self.named_alias(&view, Position::Property).unwrap_or(view.key);
        (self.walker.symbol(key) == Some(root.symbol)).then_some(key)
    }

    fn root(&mut self, root: &Root, as_reference: bool) -> Result<Schema> {
        let ty = self.walker.root_type(root)?;
        self.within_type(ty, |this| {
            this.lower(
                ty,
                if as_reference { Position::Member } else { Position::Root },
                Annotations::default(),
            )
        })
    }

    /// `notes` are those of the property that has the type.
    fn lower(&mut self, ty: TypeId, position: Position, notes: Annotations) -> Result<Schema> {
        self.attempt(Schema::new, |this| {
            let view = this.view(ty)?;
            this.lower_view(&view, position, notes)
        })
    }

    fn lower_view(&mut self, view: &View, position: Position, site: Annotations) -> Result<Schema> {
        let mut outer = self.outer_notes(view, position)?;
        let own = self.own_notes(view)?;
        let is_nullable = outer.is_nullable || own.is_nullable || site.is_nullable;
        // A stated type replaces the schema, so its definition is of no use.
        let mut schema = if outer.keywords.contains_key("type") {
            merge(&mut outer.keywords, own.keywords);
            merge(&mut outer.keywords, site.keywords);
            self.write_in_place(
                view.key,
                None,
                |_, it| count_parts(it),
                |this| this.body(view, outer.keywords),
            )?
        } else if let Some(alias) = self.named_alias(view, position) {
            merge(&mut outer.keywords, own.keywords);
            let reference = self.define(alias, |this| match view.has_definition && view.key != alias {
                true => this.schema(view.key).map(|reference| this.annotated(reference, outer.keywords)),
                false => this.body(view, outer.keywords),
            })?;
            self.annotated(reference, site.keywords)
        } else if self.is_referenced(view, position) {
            let reference = self.define(view.key, |this| this.body(view, own.keywords))?;
            if position != Position::Root {
                outer.keywords.shift_remove("description");
            }
            merge(&mut outer.keywords, site.keywords);
            self.annotated(reference, outer.keywords)
        } else {
            let beside = view
                .is_composite
                .then(|| outer.keywords.clone().into_iter().chain(site.keywords.clone()).collect());
            merge(&mut outer.keywords, own.keywords);
            merge(&mut outer.keywords, site.keywords);
            match beside {
                Some(beside) => self.in_place(view, outer.keywords, beside)?,
                None => self.body(view, outer.keywords)?,
            }
        };
        if is_nullable {
            unions::make_nullable(&mut schema);
        }
        Ok(schema)
    }

    fn is_referenced(&self, view: &View, position: Position) -> bool {
        self.walker.recurs(view.key)
            || (self.settings.r#ref
                && position != Position::Root
                && (view.has_definition || self.walker.is_large(view.key)))
    }

    /// Writes a composite type where it stands, unless it turns out to refer to itself. `beside` then goes beside
    /// the `$ref`.
    fn in_place(&mut self, view: &View, keywords: Schema, beside: Schema) -> Result<Schema> {
        let mut described: Schema = keywords
            .iter()
            .filter(|(key, _)| tags::only_describes(key))
            .map(|(k, v)| (k.clone(), v.clone()))
            .collect();
        if !self.definitions.contains(view.key) {
            let most = view.is_named_alias.then_some(MAX_REPEATED);
            let schema = self.write_in_place(
                view.key,
                most,
                |_, it| count_parts(it),
                |this| this.body(view, keywords),
            )?;
            if !self.definitions.contains(view.key) {
                return Ok(schema);
            }
        }
        described.extend(beside);
        let reference = self.definitions.reference(view.key).unwrap_or_default();
        Ok(self.annotated(reference, described))
    }

    /// A reference to the definition of `key`, which `write` makes if there is none yet.
    fn define(&mut self, key: TypeId, write: impl FnOnce(&mut Self) -> Result<Schema>) -> Result<Schema> {
        if !self.definitions.contains(key) {
            let wanted = self.definition_name(key);
            let name = self.definitions.begin(key, &wanted, self.walker.symbol(key));
            let mut schema = self.attempt(Schema::new, write)?;
            if self.settings.titles {
                let place = schema.keys().take_while(|key| tags::only_describes(key)).count();
                schema.shift_remove("title");
                schema.shift_insert(place.min(schema.len()), "title".into(), name.as_str().into());
            }
            self.definitions.finish(key, &wanted, name, schema);
        }
        Ok(self.definitions.reference(key).unwrap_or_default())
    }

    /// Draft 7 ignores what stands beside a `$ref`, so with sound defaults the reference is wrapped.
    fn annotated(&self, mut reference: Schema, mut keywords: Schema) -> Schema {
        // Apart from the `properties` that it goes with, it would forbid them all.
        keywords.shift_remove("additionalProperties");
        if self.defaults == Defaults::Sound
            && !keywords.keys().all(|key| tags::only_describes(key) || key == "$ref")
        {
            reference = schema([("allOf", vec![Value::from(reference)].into())]);
        }
        reference.extend(keywords);
        reference
    }

    /// The schema of a type itself, after the `keywords` of its JSDoc.
    fn body(&mut self, view: &View, mut keywords: Schema) -> Result<Schema> {
        if keywords.contains_key("type") {
            return Ok(keywords);
        }
        self.within_type(view.key, |this| this.fill(view, &mut keywords))?;
        Ok(keywords)
    }

    fn fill(&mut self, view: &View, into: &mut Schema) -> Result<()> {
        if let Some(mut checked) = self.walker.checked(view.inner)? {
            checked.annotations.add(Annotations::of(std::mem::take(into)));
            *into = checked::write(checked, &mut |ty| self.schema(ty))?;
            return Ok(());
        }
        if self.fill_written_union(view, into)? {
            return Ok(());
        }
        let mut set = |keyword: &str, value: Value| drop(into.insert(keyword.to_owned(), value));
        match self.walker.form(view.inner)? {
            Form::Anything => {}
            Form::Null => set("type", "null".into()),
            Form::Boolean => set("type", "boolean".into()),
            Form::String => set("type", "string".into()),
            Form::Symbol => set("type", "object".into()),
            Form::Number if view.is_integer => set("type", "integer".into()),
            Form::Number => set("type", self.number_type().into()),
            Form::BigInt => into.extend(schema([
                ("type", "number".into()),
                ("properties", Schema::new().into()),
                ("additionalProperties", false.into()),
            ])),
            Form::Literal(value) => self.fill_literal(value, into),
            Form::Pattern(pattern) => {
                set("type", "string".into());
                also_match(pattern.into(), into);
            }
            Form::Date if self.settings.reject_date_type => return Err(date_refused()),
            Form::Date => formatted(into, "date-time"),
            Form::Url => formatted(into, "uri"),
            Form::AnyObject => into.extend(schema([
                ("type", "object".into()),
                ("properties", Schema::new().into()),
                ("additionalProperties", true.into()),
            ])),
            Form::EmptyObject => {
                into.extend(schema([("type", "object".into()), ("properties", Schema::new().into())]))
            }
            Form::Array(element) => self.fill_array(element, into)?,
            Form::Tuple(elements) => self.fill_tuple(&elements, into)?,
            Form::Union(members) => self.fill_union(&members, &[], into)?,
            Form::All(members) => self.fill_all(&members, into)?,
            Form::Object(shape) => self.fill_object(view.inner, &shape, into)?,
            Form::Function(_) if self.settings.type_of_keyword => set("typeof", "function".into()),
            Form::Nothing | Form::Function(_) => into.extend(nothing()),
            Form::Same(other) => {
                *into = self.lower(other, Position::Nested, Annotations::of(std::mem::take(into)))?;
            }
            Form::Opaque(_) => {
                self.walker.report_opaque(view.inner)?;
                into.extend(nothing());
            }
        }
        Ok(())
    }

    fn number_type(&self) -> &'static str {
        if self.settings.default_number_type == NumberType::Integer { "integer" } else { "number" }
    }

    fn fill_literal(&self, value: Value, into: &mut Schema) {
        into.insert(
            "type".into(),
            if value.is_i64() { self.number_type() } else { type_name(&value) }.into(),
        );
        match self.settings.const_as_enum {
            true => into.insert("enum".into(), vec![value].into()),
            false => into.insert("const".into(), value),
        };
    }

    fn fill_array(&mut self, element: TypeId, into: &mut Schema) -> Result<()> {
        into.insert("type".into(), "array".into());
        let keywords = match into.get_mut("items") {
            None => Schema::new(),
            Some(Value::Object(given)) if !is_whole_schema(given) => std::mem::take(given),
            Some(_) => return Ok(()),
        };
        let items = self.lower(element, Position::Nested, Annotations::of(keywords))?;
        into.insert("items".into(), items.into());
        Ok(())
    }

    fn fill_tuple(&mut self, elements: &[Element], into: &mut Schema) -> Result<()> {
        let mut items = Vec::with_capacity(elements.len());
        for element in elements {
            let mut item = self.schema(element.ty)?;
            if let Some(label) = element.label.as_ref().filter(|label| !label.name.is_empty()) {
                item.insert("title".into(), label.name.as_str().into());
            }
            items.push(Value::from(item));
        }
        let required = elements.iter().filter(|element| element.kind == ElementKind::Required).count();
        let rest = elements
            .iter()
            .position(|element| matches!(element.kind, ElementKind::Rest | ElementKind::Variadic));
        let rest = rest.map(|at| tail(items.split_off(at), into));
        into.insert("type".into(), "array".into());
        let (key, limit) = match rest {
            Some(rest) if items.is_empty() => ("items", rest),
            Some(rest) => ("additionalItems", rest),
            None => {
                let stated = into.get("maxItems").and_then(Value::as_u64).unwrap_or(u64::MAX);
                ("maxItems", stated.min(elements.len() as u64).into())
            }
        };
        if !items.is_empty() {
            into.insert("items".into(), items.into());
        }
        let stated = into.get("minItems").and_then(Value::as_u64).unwrap_or(0);
        into.insert("minItems".into(), stated.max(required as u64).into());
        into.insert(key.into(), limit);
        Ok(())
    }
}

/// Adds the pattern of a template, beside any that JSDoc gives.
fn also_match(pattern: Value, into: &mut Schema) {
    match into.contains_key("pattern") {
        true => into.insert("allOf".into(), vec![Value::from(schema([("pattern", pattern)]))].into()),
        false => into.insert("pattern".into(), pattern),
    };
}

fn formatted(into: &mut Schema, format: &str) {
    into.insert("type".into(), "string".into());
    into.entry("format").or_insert_with(|| format.into());
}

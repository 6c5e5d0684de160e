//! Puts what JSDoc says on a schema.

use serde_json::Value;

use super::Lowering;
use super::forms::typed;
use super::naming::Layers;
use crate::diagnostic::Result;
use crate::schema::{ANY_KEYWORD, Native, Schema, Types};
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Annotations, Form, is_whole_schema, only_describes};

impl<'p> Lowering<'p> {
    /// What the JSDoc of one layer says. Only the alias that is written, and the type under all aliases, describe
    /// the value. The aliases between them describe how it is computed.
    pub(super) fn layer_annotations(&mut self, layers: &Layers, index: usize) -> Result<Annotations<'p>> {
        let layer = layers.all[index];
        let (mut annotations, describes) = match (self.walker.types.get(layer), self.walker.symbol(layer)) {
            (&Type::Picked { member, .. }, _) => {
                (self.walker.annotations(self.walker.member_docs(&[member]))?, self.rules.preset.is_some())
            }
            (_, None) => return Ok(Annotations::default()),
            (_, Some(symbol)) => {
                let symbol = self.rules.preset.and_then(|_| self.walker.documented(layer)).unwrap_or(symbol);
                let is_last = index + 1 == layers.all.len();
                let describes = is_last || (index == 0 || layers.key == Some(index));
                let annotations = Annotations::clone(&*self.walker.symbol_annotations(symbol)?);
                (annotations, describes && !self.walker.is_installed_generic(layer))
            }
        };
        if !describes {
            annotations.keywords.retain(|keyword, _| !keyword.ends_with("escription"));
        }
        Ok(annotations)
    }

    /// The schema that `@TJS-type`, `@asType` or `@$ref` gives in place of that of `ty`, which need not resolve.
    pub(super) fn stated(&mut self, ty: TypeId, mut annotations: Annotations<'p>) -> Result<Schema> {
        let Some(names) = annotations.keywords.shift_remove("type") else {
            return Ok(self.annotated(Schema::default(), annotations));
        };
        let names = names.as_array().map_or(std::slice::from_ref(&names), Vec::as_slice);
        let types: Types = names.iter().filter_map(|name| Types::named(name.as_str()?)).collect();
        let mut schema = Schema::default();
        if self.rules.preset.is_some() && self.walker.is_simple(ty) && !annotations.replace_type() {
            let bare = self.walker.types.resolve(ty)?;
            let defined = self.walker.types.without(bare, &[TypeId::NULL, TypeId::UNDEFINED])?;
            schema = self
                .walker
                .types
                .resolve(defined)
                .and_then(|ty| self.form(ty, false, Annotations::default()))?;
        } else if let Some(native) = self.stated_native(ty) {
            schema.origin_mut().native = Some(native);
        }
        schema.types = types;
        annotations.is_nullable |= self.rules.checks_null && self.walker.lists(ty, TypeId::NULL);
        Ok(self.annotated(schema, annotations))
    }

    /// A tag changes how a value is written, and not what it is at run time.
    fn stated_native(&mut self, ty: TypeId) -> Option<Native> {
        let defined = self.walker.types.without(ty, &[TypeId::NULL, TypeId::UNDEFINED]).ok()?;
        match self.walker.form(defined).ok()? {
            Form::Date => Some(Native::Date),
            Form::Url => Some(Native::Url),
            Form::BigInt => Some(Native::BigInt),
            _ => None,
        }
    }

    /// The keywords are only recorded here. The loader reads them into the schema's fields.
    pub(super) fn annotated(&mut self, mut schema: Schema, annotations: Annotations<'p>) -> Schema {
        let Annotations { mut keywords, tags, is_nullable, .. } = annotations;
        let description = keywords.shift_remove("description");
        if !keywords.is_empty() {
            let is_taken = |keyword: &String| match keyword.as_str() {
                "pattern" => schema.string.is_some(),
                "items" => schema.array.is_some(),
                "anyOf" => !schema.any_of.is_empty(),
                "oneOf" => !schema.one_of.is_empty(),
                _ => false,
            };
            // Both the type's rule and the tag's have to hold.
            if keywords.keys().any(is_taken) {
                schema = Schema {
                    types: schema.types,
                    all_of: vec![self.schemas.add(schema)],
                    ..Schema::default()
                };
            }
            let origin = schema.origin_mut();
            origin.keywords.extend(keywords);
            let sites = tags
                .into_iter()
                .map(|(keyword, file, span)| (keyword.into(), self.walker.site_at(file, span)));
            origin.tags.extend(sites);
        }
        if is_nullable {
            schema = self.or_null(schema);
        }
        if let Some(Value::String(description)) = description {
            schema.notes.get_or_insert_default().description = Some(description);
        }
        schema
    }

    fn or_null(&mut self, mut schema: Schema) -> Schema {
        let lists_values =
            |keyword: &String| matches!(keyword.as_str(), "enum" | "const" | "$ref" | "if" | "not");
        let has_values = schema.values.is_some() || schema.origin_mut().keywords.keys().any(lists_values);
        if !has_values && !schema.combines() && schema.native().is_none() {
            schema.types |= Types::NULL;
            return schema;
        }
        // What describes the value stays outside the union, where consumers look for it.
        let mut union = Schema { notes: schema.notes.take(), ..Schema::default() };
        let keywords = std::mem::take(&mut schema.origin_mut().keywords);
        (union.origin_mut().keywords, schema.origin_mut().keywords) =
            keywords.into_iter().partition(|(keyword, _)| only_describes(keyword));
        union.any_of = vec![self.schemas.add(schema), self.schemas.add(typed(Types::NULL))];
        union
    }
}

/// Takes what tags such as `@items.minimum` add to the schema under `keyword`. None if a tag gives that whole schema.
pub(super) fn take_nested<'p>(annotations: &mut Annotations<'p>, keyword: &str) -> Option<Annotations<'p>> {
    match annotations.keywords.get(keyword) {
        None => return Some(Annotations::default()),
        Some(Value::Object(given)) if !is_whole_schema(given) => {}
        Some(_) => return None,
    }
    let Some(Value::Object(keywords)) = annotations.keywords.shift_remove(keyword) else { return None };
    let tags = annotations.tags.iter().filter(|(outer, ..)| *outer == keyword);
    let tags = tags.map(|&(_, file, span)| (ANY_KEYWORD, file, span)).collect();
    Some(Annotations { keywords, tags, ..Annotations::default() })
}

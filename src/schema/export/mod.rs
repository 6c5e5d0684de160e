//! Writes schemas back as JSON in a chosen dialect, with their references rewritten.

mod typed;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::api::FROM_TO_JSON;
use super::{ArrayRules, Dialect, Graph, Native, ObjectRules, Schema, SchemaId, Types};
use crate::data::{Members, pointer};

/// The keywords that are written from the model, or that say where a schema stood. Others are copied.
const REWRITTEN: &str = "$anchor $defs $dynamicAnchor $dynamicRef $id $recursiveAnchor $recursiveRef $ref $schema \
    $vocabulary additionalItems additionalProperties allOf anyOf const contains contentSchema definitions dependencies \
    dependentRequired dependentSchemas discriminator else enum exclusiveMaximum exclusiveMinimum extends format id if items \
    maxContains maxItems maxLength maxProperties maximum minContains minItems minLength minProperties minimum \
    multipleOf not nullable oneOf pattern patternProperties prefixItems properties propertyNames required then type \
    unevaluatedItems unevaluatedProperties uniqueItems x-nullable";

/// Writes any number of schemas, and then the definitions that they refer to.
pub struct Exporter<'g> {
    graph: &'g Graph,
    dialect: Dialect,
    prefix: String,
    legalize: fn(&str) -> String,
    rewritten: FxHashSet<&'static str>,
    /// The `$ref` of every schema that has one.
    links: FxHashMap<SchemaId, String>,
    taken: FxHashSet<String>,
    waiting: VecDeque<(String, SchemaId)>,
    /// By index, whether a schema comes out admitting more than it did.
    loosened: Vec<bool>,
    /// Whether each schema with an `anyOf` or a `oneOf` gets its [`SchemaId::index`] as its `$anchor`.
    pub marks_unions: bool,
    /// Whether a type that has a `toJSON` method and no `toString` gets [`FROM_TO_JSON`].
    pub marks_to_json: bool,
}

impl<'g> Exporter<'g> {
    /// References become `prefix` (such as `#/$defs/`) and a name. `legalize` makes a name of any text.
    pub fn new(graph: &'g Graph, dialect: Dialect, prefix: &str, legalize: fn(&str) -> String) -> Self {
        let (links, taken, waiting) = Default::default();
        let (prefix, rewritten) = (prefix.to_owned(), REWRITTEN.split(' ').collect());
        let loosened = match dialect {
            Dialect::OpenApi30 => graph.leading_to(|id| is_beyond_30(&graph[id])),
            _ => Vec::new(),
        };
        Self {
            graph,
            dialect,
            prefix,
            legalize,
            rewritten,
            links,
            taken,
            waiting,
            loosened,
            marks_unions: false,
            marks_to_json: false,
        }
    }

    /// Says that a schema is written elsewhere, and is referred to by `url`.
    pub fn link(&mut self, id: SchemaId, url: String) {
        self.links.insert(id, url);
    }

    /// Puts a schema among the definitions, under `name` if that is free, and returns its `$ref`.
    pub fn define(&mut self, id: SchemaId, name: &str) -> String {
        if let Some(url) = self.links.get(&id) {
            return url.clone();
        }
        let legal = (self.legalize)(name);
        let mut numbered = std::iter::once(legal.clone()).chain((2..).map(|n| format!("{legal}_{n}")));
        let name = numbered.find(|name| !self.taken.contains(name)).unwrap_or_default();
        let url = format!("{}{}", self.prefix, pointer::encode(&pointer::escape(&name)));
        self.taken.insert(name.clone());
        self.links.insert(id, url.clone());
        self.waiting.push_back((name, id));
        url
    }

    /// A `$ref` if the schema is linked or defined, and else its [`Self::body`].
    pub fn schema(&mut self, id: SchemaId) -> Value {
        self.links.get(&id).map(|url| json!({ "$ref": url })).unwrap_or_else(|| self.body(id))
    }

    /// A schema's own keywords, in the order in which they were written. The recursion is as deep as
    /// its document.
    pub fn body(&mut self, id: SchemaId) -> Value {
        let (graph, schema) = (self.graph, &self.graph[id]);
        let source = graph.source(id);
        match source {
            Some(flag @ Value::Bool(_)) if self.dialect >= Dialect::Draft6 => return flag.clone(),
            _ if schema.is_never() => return json!({ "not": {} }),
            _ => {}
        }
        if let (None, &[inner]) = (graph.place(id), schema.all_of.as_slice())
            && schema.origin.is_none()
            && schema.object.is_none()
            && schema.types.is_all()
            && !schema.nullable
        {
            return self.described(inner, schema);
        }
        let source = graph.keywords(id);
        let mut rules = self.rules(schema, source);
        let is_marked = self.marks_unions && !(schema.any_of.is_empty() && schema.one_of.is_empty());
        put(&mut rules, "$anchor", is_marked.then(|| id.index()));
        if schema.nullable {
            self.admit_null(&mut rules);
        }
        let mut out = Members::new();
        if graph.place(id).is_none() {
            put(&mut out, "description", schema.description());
        }
        for (key, value) in source.into_iter().flatten() {
            let own = [key.as_str()];
            let successors: &[&str] = match own[0] {
                "prefixItems" | "items" => &["prefixItems", "items", "additionalItems"],
                "dependencies" | "dependentRequired" | "dependentSchemas" => {
                    &["dependencies", "dependentRequired", "dependentSchemas"]
                }
                _ => &own,
            };
            if !self.rewritten.contains(own[0]) {
                self.copy(key, value, &mut out);
            }
            out.extend(successors.iter().filter_map(|key| rules.shift_remove_entry(*key)));
        }
        for (key, rule) in rules {
            out.entry(key).or_insert(rule);
        }
        if self.marks_to_json && schema.native() == Some(&Native::ToJson { has_to_string: false }) {
            put(&mut out, FROM_TO_JSON, Some(true));
        }
        // OpenAPI 3.0 ignores even a description beside a reference.
        if self.dialect == Dialect::OpenApi30 && out.len() > 1 {
            hide_reference(&mut out);
        }
        Value::Object(out)
    }

    /// `wrapper` was made only to describe `inner`.
    fn described(&mut self, inner: SchemaId, wrapper: &Schema) -> Value {
        let mut written = self.schema(inner);
        if let (Value::Object(out), Some(description)) = (&mut written, wrapper.description()) {
            out.insert("description".into(), description.into());
            if self.dialect == Dialect::OpenApi30 {
                hide_reference(out);
            }
        }
        written
    }

    /// Every definition that was asked for or reached, by name.
    pub fn definitions(mut self) -> Members {
        let mut definitions = Members::new();
        while let Some((name, id)) = self.waiting.pop_front() {
            definitions.insert(name, self.body(id));
        }
        definitions
    }

    fn copy(&self, key: &str, value: &Value, out: &mut Members) {
        let (key, value) = match (key, value) {
            ("examples", Value::Array(examples)) if self.dialect == Dialect::OpenApi30 => {
                ("example", examples.first())
            }
            ("$comment", _) if self.dialect == Dialect::OpenApi30 => (key, None),
            _ => (key, Some(value)),
        };
        out.extend(value.map(|value| (key.to_owned(), value.clone())));
    }

    /// To deny such a schema would refuse valid values.
    fn is_loosened(&self, id: SchemaId) -> bool {
        self.loosened.get(id.index()) == Some(&true)
    }

    fn url(&mut self, id: SchemaId) -> String {
        self.define(id, &self.graph.name_hint(id))
    }

    fn list(&mut self, ids: &[SchemaId]) -> Value {
        ids.iter().map(|&id| self.schema(id)).collect()
    }

    /// For `additionalProperties` and `additionalItems`, which take a boolean in every dialect.
    fn rest(&mut self, id: SchemaId) -> Value {
        match self.graph.source(id) {
            Some(flag @ Value::Bool(_)) => flag.clone(),
            _ if self.graph[id].is_never() => Value::Bool(false),
            _ => self.schema(id),
        }
    }

    fn rules(&mut self, schema: &Schema, source: Option<&Members>) -> Members {
        let mut out = Members::new();
        self.types(schema, source, &mut out);
        put(&mut out, "format", schema.format.as_deref());
        schema.number.iter().for_each(|rules| self.numbers(rules, &mut out));
        if let Some(rules) = &schema.string {
            put(&mut out, "minLength", least(rules.min_length, source, "minLength"));
            put(&mut out, "maxLength", rules.max_length);
            put(&mut out, "pattern", rules.pattern.as_deref());
        }
        schema.array.iter().for_each(|rules| self.arrays(rules, source, &mut out));
        schema.object.iter().for_each(|rules| self.objects(rules, source, &mut out));
        let may_overlap =
            schema.discriminator.is_none() && schema.one_of.iter().any(|&id| self.is_loosened(id));
        let one_of = if may_overlap { "anyOf" } else { "oneOf" };
        for (key, ids) in [("allOf", &schema.all_of), ("anyOf", &schema.any_of), (one_of, &schema.one_of)] {
            if !ids.is_empty() {
                let list = self.list(ids);
                conjoin(&mut out, key, list);
            }
        }
        let content = schema.notes.as_ref().and_then(|notes| notes.content);
        put(&mut out, "contentSchema", content.map(|id| self.schema(id)));
        put(&mut out, "not", schema.not.filter(|&id| !self.is_loosened(id)).map(|id| self.schema(id)));
        if let Some(condition) = schema.condition {
            let when = self.schema(condition.when);
            let [then, otherwise] =
                [condition.then, condition.otherwise].map(|id| id.map(|id| self.schema(id)));
            if self.dialect >= Dialect::Draft7 {
                put(&mut out, "if", Some(when));
                put(&mut out, "then", then);
                put(&mut out, "else", otherwise);
            } else {
                let branch =
                    |test, rule: Option<Value>| json!({ "allOf": [test, rule.unwrap_or(json!({}))] });
                let unless =
                    if self.is_loosened(condition.when) { json!({}) } else { json!({ "not": when }) };
                conjoin(&mut out, "anyOf", json!([branch(when, then), branch(unless, otherwise)]));
            }
        }
        if self.dialect == Dialect::OpenApi30 && out.get("type").is_some_and(|name| name == "array") {
            out.entry("items").or_insert(json!({}));
        }
        let as_written = || source?.get("$ref").cloned();
        if let Some(url) = schema.reference.map(|target| self.url(target).into()).or_else(as_written) {
            out.insert("$ref".into(), url);
            if self.dialect < Dialect::Draft2019 && out.len() > 1 {
                hide_reference(&mut out);
            }
        }
        if let Some(discriminator) = &schema.discriminator {
            let mut written = Members::new();
            put(&mut written, "propertyName", Some(discriminator.property.as_str()));
            let mapping: Members = discriminator
                .mapping
                .iter()
                .map(|(tag, id)| (tag.to_string(), self.url(*id).into()))
                .collect();
            put(&mut written, "mapping", Some(mapping).filter(|mapping| !mapping.is_empty()));
            put(&mut written, "defaultMapping", discriminator.default.map(|id| self.url(id)));
            put(&mut out, "discriminator", Some(written));
        }
        out
    }

    fn types(&self, schema: &Schema, source: Option<&Members>, out: &mut Members) {
        let is_30 = self.dialect == Dialect::OpenApi30;
        let stated = source.and_then(|source| source.get("type")?.as_array());
        let mut names: Vec<_> = schema.types.names().filter(|name| !is_30 || *name != "null").collect();
        names.sort_by_key(|name| stated.and_then(|stated| stated.iter().position(|word| word == name)));
        let has_null = is_30 && schema.types.contains(Types::NULL);
        match names.as_slice() {
            _ if schema.types.is_all() => {}
            [] => put(out, "enum", Some(json!([null]))),
            [name] => put(out, "type", Some(*name)),
            _ if is_30 => {
                let branch = |name: &&str| match *name {
                    "array" => json!({ "type": name, "items": {} }),
                    _ => json!({ "type": name }),
                };
                let null = has_null.then(|| json!({ "enum": [null], "nullable": true }));
                put(out, "anyOf", Some(names.iter().map(branch).chain(null).collect::<Value>()));
            }
            _ => put(out, "type", Some(names)),
        }
        put(out, "nullable", (has_null && !schema.types.is_all()).then_some(true));
        let has = |keyword| source.is_some_and(|source| source.contains_key(keyword));
        let says_const =
            self.dialect >= Dialect::Draft6 && (has("const") || schema.origin.is_some() && !has("enum"));
        match schema.values.as_deref() {
            Some([value]) if says_const => put(out, "const", Some(value.clone())),
            Some(values) => conjoin(out, "enum", values.into()),
            None => {}
        }
    }

    /// Changes `rules` so that `null` passes them.
    fn admit_null(&self, rules: &mut Members) {
        let is_30 = self.dialect == Dialect::OpenApi30;
        let is_opaque =
            ["$ref", "allOf", "anyOf", "oneOf", "not", "if"].iter().any(|key| rules.contains_key(*key));
        if is_opaque && !is_30 {
            let rest = Value::Object(std::mem::take(rules));
            return put(rules, "anyOf", Some(json!([rest, { "type": "null" }])));
        }
        if let Some(value) = rules.shift_remove("const") {
            put(rules, "enum", Some(json!([value])));
        }
        if let Some(Value::Array(values)) =
            rules.get_mut("enum").filter(|values| !holds(values, &Value::Null))
        {
            values.push(Value::Null);
        }
        match rules.get_mut("type") {
            _ if is_30 => put(rules, "nullable", Some(true)),
            Some(types) if holds(types, &json!("null")) => {}
            Some(Value::Array(names)) => names.push("null".into()),
            Some(name) => *name = json!([name.take(), "null"]),
            None => {}
        }
    }
}

/// Whether it has a rule that OpenAPI 3.0 cannot state.
fn is_beyond_30(schema: &Schema) -> bool {
    let arrays = |rules: &ArrayRules| {
        !rules.prefix.is_empty() || rules.contains.is_some() || rules.unevaluated.is_some()
    };
    let objects = |rules: &ObjectRules| {
        rules.names.or(rules.unevaluated).is_some()
            || !(rules.patterns.is_empty()
                && rules.dependent_required.is_empty()
                && rules.dependent_schemas.is_empty())
    };
    schema.array.as_deref().is_some_and(arrays) || schema.object.as_deref().is_some_and(objects)
}

fn holds(list: &Value, item: &Value) -> bool {
    list == item || list.as_array().is_some_and(|items| items.contains(item))
}

fn put(out: &mut Members, key: &str, value: Option<impl Into<Value>>) {
    out.extend(value.map(|value| (key.to_owned(), value.into())));
}

/// A lower bound, unless it is a 0 that nobody wrote.
fn least(bound: u64, source: Option<&Members>, key: &str) -> Option<u64> {
    Some(bound).filter(|&bound| bound > 0 || source.is_some_and(|source| source.contains_key(key)))
}

/// Adds a keyword; under `allOf` if the schema has it already.
fn conjoin(out: &mut Members, key: &str, value: Value) {
    match (out.get_mut(key), value) {
        (None, value) => put(out, key, Some(value)),
        (Some(Value::Array(known)), Value::Array(parts)) if key == "allOf" => known.extend(parts),
        (Some(_), value) => conjoin(out, "allOf", json!([{ key: value }])),
    }
}

/// Moves `$ref` under `allOf`, where it does not hide its siblings.
fn hide_reference(out: &mut Members) {
    if let Some(url) = out.shift_remove("$ref") {
        conjoin(out, "allOf", json!([{ "$ref": url }]));
    }
}

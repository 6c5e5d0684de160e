//! Writes merged schemas with the keywords of a profile.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde_json::{Value, json};

use super::merge::Merged;
use super::{OPTIONAL, Profile, error};
use crate::data::{Members, format_number};
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::names::{numbered, type_name};
use crate::schema::analysis::Analysis;
use crate::schema::{Dialect, Exporter, Graph, ObjectRules, SchemaId, Types, digraph, same_value};

/// The limits that OpenAI states for its service.
const MAX_PROPERTIES: usize = 5_000;
const MAX_ENUM_VALUES: usize = 1_000;
const MAX_LEVELS: usize = 10;
/// An intersection of unions has a branch for each combination.
const MAX_SCHEMAS: usize = 100_000;

/// The constraints that a profile either takes or describes, with the types that they apply to.
const CONSTRAINTS: [(Types, &str); 5] = [
    (Types::STRING, "format minLength maxLength pattern"),
    (Types::NUMBER, "minimum exclusiveMinimum maximum exclusiveMaximum multipleOf"),
    (Types::ARRAY, "minItems maxItems uniqueItems contains minContains maxContains"),
    (Types::OBJECT, "minProperties maxProperties propertyNames dependentRequired dependentSchemas"),
    (Types::all(), "not if then else"),
];

struct Definition {
    name: String,
    /// The schema that it is named after.
    schema: SchemaId,
    /// The positions of the definitions that it refers to.
    uses: Vec<usize>,
}

struct Writer<'g> {
    graph: &'g Graph,
    analysis: Analysis<'g>,
    exporter: Exporter<'g>,
    profile: Profile,
    /// The first is the root.
    definitions: IndexMap<Merged<'g>, Definition, FxBuildHasher>,
    names: FxHashSet<String>,
    /// The position of the definition being written, and how many objects deep in it the writer is.
    current: usize,
    level: usize,
    /// How many of each have been written.
    schemas: usize,
    properties: usize,
    enum_values: usize,
}

pub fn document(graph: &Graph, profile: Profile, root: SchemaId) -> Result<Members> {
    let mut writer = Writer {
        graph,
        analysis: Analysis::new(graph),
        exporter: Exporter::new(graph, Dialect::Draft2020, "#/$defs/", str::to_owned),
        profile,
        definitions: IndexMap::default(),
        names: FxHashSet::default(),
        current: 0,
        level: 0,
        schemas: 0,
        properties: 0,
        enum_values: 0,
    };
    let mut merged = Merged::default();
    merged.add(graph, &writer.analysis, &[root]);
    writer.definitions.insert(merged, Definition { name: String::new(), schema: root, uses: Vec::new() });
    let (mut document, mut definitions) = (Members::new(), Members::new());
    while let Some((merged, definition)) = writer.definitions.get_index(writer.current) {
        let (merged, name, id) = (merged.clone(), definition.name.clone(), definition.schema);
        let mut body = writer.body(merged, id)?;
        writer.add_notes(&mut body, &[id, graph.unalias(id)]);
        match writer.current {
            0 => document = body,
            _ => drop(definitions.insert(name, body.into())),
        }
        writer.current += 1;
    }
    if profile == Profile::Anthropic {
        let uses: Vec<_> = writer.definitions.values().map(|definition| definition.uses.clone()).collect();
        if let Some(index) = digraph::cycles(&uses).iter().position(Option::is_some) {
            let help = "spell out a fixed number of levels, or refer to items by an id";
            return Err(writer.refuse(writer.definitions[index].schema, "a recursive type", help));
        }
    }
    document.extend((!definitions.is_empty()).then(|| ("$defs".to_owned(), definitions.into())));
    Ok(document)
}

impl<'g> Writer<'g> {
    fn refuse(&self, id: SchemaId, what: &str, help: &str) -> Diagnostic {
        let message = format!("the profile `{}` cannot express {what}", self.profile.name());
        error(self.graph, id, message).help(help)
    }

    /// The schema of a value that meets `merged` and all of `ids`. `at` is where errors are shown.
    fn schema(&mut self, mut merged: Merged<'g>, ids: &[SchemaId], at: SchemaId) -> Result<Members> {
        let way = merged.add(self.graph, &self.analysis, ids);
        let mut schema = match way.target {
            Some(target) => self.reference(merged, target),
            None => self.body(merged, at)?,
        };
        self.add_notes(&mut schema, &way.written);
        // OpenAI's service has refused any keyword beside a reference.
        if self.profile == Profile::Openai
            && schema.len() > 1
            && let Some(url) = schema.shift_remove("$ref")
        {
            schema.insert("anyOf".into(), json!([{ "$ref": url }]));
        }
        Ok(schema)
    }

    fn reference(&mut self, mut merged: Merged<'g>, target: SchemaId) -> Members {
        // `User | null` shares the definition of `User`.
        let adds_null =
            merged.types.contains(Types::NULL) && !self.analysis.types(target).contains(Types::NULL);
        merged.types.set(Types::NULL, merged.types.contains(Types::NULL) && !adds_null);
        let index = self.definitions.get_index_of(&merged).unwrap_or_else(|| {
            let hint = self.graph.name_hint(target).replace(|character: char| !character.is_ascii(), " ");
            let name =
                numbered(&type_name(&hint).unwrap_or("Schema".into()), |name| !self.names.contains(name));
            self.names.insert(name.clone());
            self.definitions.insert_full(merged, Definition { name, schema: target, uses: Vec::new() }).0
        });
        self.definitions[self.current].uses.push(index);
        let url =
            if index == 0 { "#".to_owned() } else { format!("#/$defs/{}", self.definitions[index].name) };
        let reference = keyword("$ref", url);
        if adds_null { or_null(reference) } else { reference }
    }

    /// Puts the first description of `ids` before the constraints that are described, and their `default` after.
    fn add_notes(&self, schema: &mut Members, ids: &[SchemaId]) {
        let notes = || ids.iter().filter_map(|&id| self.graph[id].notes.as_deref());
        let default =
            notes().find_map(|notes| notes.default.as_ref()).map(|value| format!("Default: {}", text(value)));
        let described = schema.get("description").and_then(Value::as_str).map(str::to_owned);
        let own = notes().find_map(|notes| notes.description.clone());
        let paragraphs: Vec<_> = [own, described, default].into_iter().flatten().collect();
        if !paragraphs.is_empty() {
            schema.insert("description".into(), paragraphs.join("\n\n").into());
        }
    }

    fn body(&mut self, mut merged: Merged<'g>, at: SchemaId) -> Result<Members> {
        self.schemas += 1;
        if self.schemas > MAX_SCHEMAS {
            return Err(self.refuse(
                at,
                &format!("more than {MAX_SCHEMAS} schemas"),
                "intersect fewer unions",
            ));
        }
        let mut choices = Vec::new();
        let mut lists = merged.parts.iter().filter_map(|&id| self.graph[id].values.as_ref());
        if let Some(first) = lists.next() {
            let is_allowed = |value: &&Value| {
                merged.types.contains(Types::of(value))
                    && lists.clone().all(|list| list.iter().any(|other| same_value(value, other)))
            };
            let values: Vec<_> =
                first.iter().filter(is_allowed).filter(|value| !value.is_null()).cloned().collect();
            choices = self.values(values, at)?;
        } else if !merged.unions.is_empty() {
            let (union, branches) = merged.unions.remove(0);
            for &branch in branches {
                let mut chosen = Merged { types: merged.types - Types::NULL, ..merged.clone() };
                if !chosen.types.intersects(self.analysis.types(branch)) {
                    continue;
                }
                chosen.tagged.extend(self.graph[union].discriminator.as_ref().map(|_| (union, branch)));
                choices.push(self.schema(chosen, &[branch], branch)?);
            }
        } else {
            for kind in self.kinds(&merged, at)?.names().filter_map(Types::named) {
                choices.push(self.of_type(&merged, kind, at)?);
            }
        }
        choices.extend(merged.types.contains(Types::NULL).then(|| keyword("type", "null")));
        match choices.len() {
            0 => Err(self.refuse(at, "a type that has no value", "remove it, or make it optional")),
            1 => Ok(choices.remove(0)),
            _ => Ok(keyword("anyOf", choices)),
        }
    }

    /// One list for each type of value.
    fn values(&mut self, values: Vec<Value>, at: SchemaId) -> Result<Vec<Members>> {
        self.enum_values += values.len();
        if self.profile == Profile::Openai && self.enum_values > MAX_ENUM_VALUES {
            return Err(self.refuse(at, &format!("more than {MAX_ENUM_VALUES} enum values"), "use a string"));
        }
        let mut lists = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for value in values {
            let name = match value {
                Value::String(_) => "string",
                Value::Number(_) => "number",
                Value::Bool(_) => "boolean",
                _ => {
                    return Err(self.refuse(
                        at,
                        "an object or an array as a fixed value",
                        "describe it by its type",
                    ));
                }
            };
            lists.entry(name).or_default().push(value);
        }
        let list = |(name, values): (&str, Vec<Value>)| {
            // Anthropic's SDK sends no `type` beside a list.
            let mut schema =
                if self.profile == Profile::Openai { keyword("type", name) } else { Members::new() };
            schema.insert("enum".into(), values.into());
            schema
        };
        Ok(lists.into_iter().map(list).collect())
    }

    /// The types to write, but for `null`. Without a `type`, they are those that there are keywords for.
    fn kinds(&self, merged: &Merged, at: SchemaId) -> Result<Types> {
        if !(merged.types | Types::NULL).is_all() {
            return Ok(merged.types - Types::NULL);
        }
        let hinted = merged.parts.iter().map(|&id| &self.graph[id]).flat_map(|schema| {
            [
                (schema.string.is_some() || schema.format.is_some()).then_some(Types::STRING),
                schema.number.as_ref().map(|_| Types::NUMBER),
                schema.array.as_ref().map(|_| Types::ARRAY),
                schema.object.as_ref().map(|_| Types::OBJECT),
            ]
        });
        let hinted: Types = hinted.flatten().collect();
        match hinted.is_empty() {
            true => Err(self.refuse(
                at,
                "a value of any type",
                "give it a type, such as a string that holds JSON",
            )),
            false => Ok(hinted),
        }
    }

    fn of_type(&mut self, merged: &Merged<'g>, kind: Types, at: SchemaId) -> Result<Members> {
        let mut schema = keyword("type", kind.names().next());
        let mut constraints = Vec::new();
        for &part in &merged.parts {
            let Value::Object(stated) = self.exporter.body(part) else { continue };
            let keywords = CONSTRAINTS.iter().filter(|(types, _)| types.intersects(kind));
            let keywords = keywords.flat_map(|(_, keywords)| keywords.split(' '));
            constraints.extend(keywords.filter_map(|keyword| Some((keyword, stated.get(keyword)?.clone()))));
        }
        if kind == Types::OBJECT {
            self.object(merged, at, &mut schema)?;
        } else if kind == Types::ARRAY {
            let length = self.items(merged, at, &mut schema)?;
            if constraints.iter().all(|(keyword, _)| *keyword != "maxItems") {
                constraints.extend(length.map(|length| ("maxItems", Value::from(length))));
            }
        }
        let mut described = Vec::new();
        for (keyword, value) in constraints {
            if self.profile.takes(keyword, &value) && schema.get(keyword).is_none_or(|known| *known == value)
            {
                schema.insert(keyword.into(), value);
            } else {
                described.push(format!("{keyword}: {}", text(&value)));
            }
        }
        if !described.is_empty() {
            schema.insert("description".into(), format!("{{{}}}", described.join(", ")).into());
        }
        Ok(schema)
    }

    /// A tuple becomes an array if all its items have one schema. Returns its length, if it has no rest.
    fn items(&mut self, merged: &Merged<'g>, at: SchemaId, schema: &mut Members) -> Result<Option<usize>> {
        let graph = self.graph;
        let arrays: Vec<_> = merged.parts.iter().filter_map(|&id| graph[id].array.as_deref()).collect();
        let size = arrays.iter().map(|rules| rules.prefix.len()).max().unwrap_or(0);
        let (mut items, mut length) = (None, None);
        for index in 0..=size {
            let at_index = arrays.iter().filter_map(|rules| rules.prefix.get(index).copied().or(rules.rest));
            let ids: Vec<_> = at_index.collect();
            let is_past_end = ids.iter().any(|&id| self.analysis.types(id).is_empty());
            if index > 0 && (is_past_end || ids.is_empty()) {
                length = Some(index);
                break;
            }
            let item = self.schema(Merged::default(), &ids, ids.first().copied().unwrap_or(at))?;
            if *items.get_or_insert_with(|| item.clone()) != item {
                return Err(self.refuse(
                    at,
                    "a tuple of different types",
                    "use an object with a property for each item",
                ));
            }
        }
        schema.insert("items".into(), items.into());
        Ok(length)
    }

    fn object(&mut self, merged: &Merged<'g>, at: SchemaId, schema: &mut Members) -> Result<()> {
        let graph = self.graph;
        let objects: Vec<_> = merged.parts.iter().filter_map(|&id| graph[id].object.as_deref()).collect();
        let required: FxHashSet<_> = objects.iter().flat_map(|rules| &rules.required).collect();
        let keys: IndexSet<_, FxBuildHasher> =
            objects.iter().flat_map(|rules| rules.properties.keys().chain(&rules.required)).collect();
        self.refuse_other_keys(merged, &objects, &|key| keys.iter().any(|known| **known == *key), at)?;
        (self.properties, self.level) = (self.properties + keys.len(), self.level + 1);
        if self.profile == Profile::Openai && (self.properties > MAX_PROPERTIES || self.level > MAX_LEVELS) {
            let what = format!("more than {MAX_PROPERTIES} properties or {MAX_LEVELS} levels of objects");
            return Err(self.refuse(at, &what, "ask for a smaller type"));
        }
        let (mut properties, mut listed, mut optional) = (Members::new(), Vec::new(), Vec::new());
        for key in keys {
            let ids =
                objects.iter().filter_map(|rules| rules.properties.get(key).copied().or(rules.additional));
            let (ids, is_required): (Vec<_>, _) = (ids.collect(), required.contains(key));
            let types = ids.iter().fold(Types::all(), |types, &id| types & self.analysis.types(id));
            if types.is_empty() && !is_required {
                continue;
            }
            let site = ids.first().copied().unwrap_or(at);
            let mut property = match self.tags(merged, key) {
                Some(tags) => self.values(tags, site)?.pop().unwrap_or_default(),
                None => self.schema(Merged::default(), &ids, site)?,
            };
            if self.profile == Profile::Openai && !is_required && !types.contains(Types::NULL) {
                property = or_null(property);
                optional.push(key.as_str());
            }
            listed.extend((is_required || self.profile == Profile::Openai).then_some(key.as_str()));
            properties.insert(key.to_string(), property.into());
        }
        self.level -= 1;
        schema.insert("properties".into(), properties.into());
        schema.insert("required".into(), listed.into());
        schema.insert("additionalProperties".into(), false.into());
        schema.extend((!optional.is_empty()).then(|| (OPTIONAL.to_owned(), optional.into())));
        Ok(())
    }

    /// The values of `key` that a `discriminator` sends to the branch being written.
    fn tags(&self, merged: &Merged, key: &str) -> Option<Vec<Value>> {
        let has_key =
            |union: SchemaId| self.graph[union].discriminator.as_ref().is_some_and(|it| it.property == key);
        let &(union, branch) = merged.tagged.iter().rfind(|(union, _)| has_key(*union))?;
        Some(self.analysis.selected(union, branch)?.iter().map(|tag| tag.to_value()).collect())
    }

    /// Closing an object is an error if its schema is meant to hold keys that are not among its properties.
    fn refuse_other_keys(
        &self,
        merged: &Merged,
        objects: &[&ObjectRules],
        is_property: &dyn Fn(&str) -> bool,
        at: SchemaId,
    ) -> Result<()> {
        let graph = self.graph;
        let rests = || objects.iter().filter_map(|rules| rules.additional.or(rules.unevaluated));
        let is_closed = rests().any(|rest| self.analysis.types(rest).is_empty());
        // In TypeScript even `[key: string]: unknown` is written on purpose, and `interface Empty {}` is too.
        let is_record = |rest: SchemaId| !graph[graph.unalias(rest)].is_any() || graph[rest].origin.is_some();
        let is_free_form = objects.iter().all(|rules| rules.properties.is_empty())
            && (objects.is_empty() || graph[at].origin.is_none() || rests().next().is_some());
        if objects.iter().any(|rules| !rules.patterns.is_empty())
            || !is_closed && (is_free_form || rests().any(is_record))
        {
            return Err(self.refuse(
                at,
                "an object with arbitrary keys",
                "use an array of `{ key, value }` objects",
            ));
        }
        let conditions = merged.parts.iter().filter_map(|&id| graph[id].condition);
        let outcomes = conditions.flat_map(|test| [test.then, test.otherwise]).flatten();
        let dependent = objects.iter().flat_map(|rules| &rules.dependent_schemas).map(|(_, id)| *id);
        let applied = graph
            .reached_by(outcomes.chain(dependent), |schema, visit| schema.parts_in_place().for_each(visit));
        let adds_keys = |id: &SchemaId| {
            graph[*id]
                .object
                .iter()
                .flat_map(|rules| rules.properties.keys().chain(&rules.required))
                .any(|key| !is_property(key))
        };
        match applied.into_iter().find(adds_keys) {
            Some(id) => Err(self.refuse(
                id,
                "a property that only a condition declares",
                "write the cases as an `anyOf`",
            )),
            None => Ok(()),
        }
    }
}

fn keyword(name: &str, value: impl Into<Value>) -> Members {
    Members::from_iter([(name.to_owned(), value.into())])
}

/// `schema` or `null`, with the description outside.
fn or_null(mut schema: Members) -> Members {
    let description = schema.shift_remove_entry("description");
    let mut choices = match schema.shift_remove("anyOf") {
        Some(Value::Array(choices)) => choices,
        _ => vec![schema.into()],
    };
    choices.push(json!({ "type": "null" }));
    let mut either = keyword("anyOf", choices);
    either.extend(description);
    either
}

/// A value as JSON, with `1` rather than `1.0`.
fn text(value: &Value) -> String {
    value.as_f64().map_or_else(|| value.to_string(), format_number)
}

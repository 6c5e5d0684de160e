//! Reads the keywords of one schema into the model, and refuses malformed ones at their lines.

use compact_str::CompactString;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::Position;
use crate::data::{Members, pointer, pointer_to};
use crate::diagnostic::{Diagnostic, Result};
use crate::schema::dialect::Reading;
use crate::schema::resolve::Dangling;
use crate::schema::{
    ArrayRules, Condition, Contains, Dialect, Discriminator, Loader, Notes, NumberRules, ObjectRules, Place,
    Schema, SchemaId, Source, StringRules, Types, same_value,
};

pub(super) struct Keywords<'k, 'a> {
    loader: &'k mut Loader<'a>,
    source: &'k Source,
    place: &'k Place,
    position: Position,
    reading: Reading,
    schema: Schema,
}

impl<'k, 'a> Keywords<'k, 'a> {
    pub fn new(loader: &'k mut Loader<'a>, source: &'k Source, place: &'k Place, position: Position) -> Self {
        let reading = loader.resolver.resources[position.resource].reading;
        Self { loader, source, place, position, reading, schema: Schema::default() }
    }

    /// Makes the keywords add to `schema`.
    pub fn onto(self, schema: Schema) -> Self {
        Self { schema, ..self }
    }

    pub fn read(mut self, members: &Members) -> Result<Schema> {
        let hides_siblings = self.reading.dialect < Dialect::Draft2019
            && !self.is_from_typescript()
            && members.keys().any(|key| key == "$ref");
        for (key, value) in members {
            let is_read =
                self.annotation(key, value, members) || self.reference(key, value)? || hides_siblings;
            let is_read = is_read || self.reading.validates && self.assertion(key, value, members)?;
            if !is_read && self.reading.applies {
                self.applicator(key, value, members)?;
            }
        }
        if let Some(Ok(types)) =
            hides_siblings.then(|| members.get("type")).flatten().map(|value| self.types(value))
        {
            self.notes().ignored_types = Some(types);
        }
        Ok(self.schema)
    }

    fn is_from_typescript(&self) -> bool {
        matches!(self.source, Source::Written(_) | Source::Tags(_))
    }

    /// An annotation of the wrong type is passed over: it cannot make an output wrong.
    fn annotation(&mut self, key: &str, value: &Value, members: &Members) -> bool {
        match (key, value) {
            ("title", Value::String(text)) => self.notes().title = Some(text.clone()),
            ("description", Value::String(text)) => self.notes().description = Some(text.clone()),
            ("markdownDescription", Value::String(text)) => {
                self.notes().description.get_or_insert_with(|| text.clone());
            }
            ("default", _) => self.notes().default = Some(value.clone()),
            ("deprecated", Value::Bool(true) | Value::String(_)) => self.notes().deprecated = true,
            ("readOnly", Value::Bool(true)) => self.notes().read_only = true,
            ("writeOnly", Value::Bool(true)) => self.notes().write_only = true,
            ("nullable" | "x-nullable", Value::Bool(true)) => self.schema.nullable = true,
            ("contentMediaType", Value::String(media)) if !members.contains_key("contentEncoding") => {
                self.notes().is_file = !(media.starts_with("text/") || media.contains("json"));
            }
            ("tsType", Value::String(text)) => self.notes().ts_type = Some(text.clone()),
            ("tsEnumNames", Value::Array(names)) => {
                self.notes().ts_enum_names =
                    names.iter().filter_map(Value::as_str).map(str::to_owned).collect();
            }
            _ => return false,
        }
        true
    }

    fn reference(&mut self, key: &str, value: &Value) -> Result<bool> {
        let is_dynamic = match key {
            "$ref" => false,
            "$dynamicRef" | "$recursiveRef" if self.reading.knows(Dialect::Draft2019) => true,
            _ => return Ok(false),
        };
        let reference = self.text(key, value)?;
        let anchor = reference.split_once('#').map(|(_, anchor)| anchor).filter(|_| is_dynamic);
        match self.loader.refer(reference, anchor, self.position) {
            Ok(target) if self.schema.reference.is_none() => self.schema.reference = Some(target),
            Ok(target) => {
                let second = self.loader.add(Schema { reference: Some(target), ..Schema::default() });
                self.schema.all_of.push(second);
            }
            Err(_) if self.loader.keeps_dangling => {}
            Err(fault) => return Err(fault.at(self.source, &self.at(&[key]).pointer)),
        }
        Ok(true)
    }

    fn assertion(&mut self, key: &str, value: &Value, members: &Members) -> Result<bool> {
        let is_on = |key: &str| members.get(key) == Some(&Value::Bool(true));
        match key {
            "type" => {
                self.schema.types &= self.types(value)?;
                if value == "file" {
                    self.schema.format = Some("binary".into());
                }
            }
            "enum" => self.allow(self.list(key, value)?),
            "const" => self.allow(std::slice::from_ref(value)),
            "format" => self.schema.format = value.as_str().map(CompactString::from),
            "minimum" if is_on("exclusiveMinimum") => {
                self.numbers().exclusive_minimum = self.number(key, value)?
            }
            "maximum" if is_on("exclusiveMaximum") => {
                self.numbers().exclusive_maximum = self.number(key, value)?
            }
            "minimum" => self.numbers().minimum = self.number(key, value)?,
            "maximum" => self.numbers().maximum = self.number(key, value)?,
            "exclusiveMinimum" | "exclusiveMaximum" if value.is_boolean() => {}
            "exclusiveMinimum" => self.numbers().exclusive_minimum = self.number(key, value)?,
            "exclusiveMaximum" => self.numbers().exclusive_maximum = self.number(key, value)?,
            "multipleOf" => match value.as_f64() {
                Some(factor) if factor > 0.0 => self.numbers().multiple_of = Some(factor),
                _ => return Err(self.malformed(&[key], "a number above 0", value)),
            },
            "minLength" => self.strings().min_length = self.count(key, value)?,
            "maxLength" => self.strings().max_length = Some(self.count(key, value)?),
            "pattern" => self.strings().pattern = Some(self.text(key, value)?.to_owned()),
            "minItems" => self.arrays().min_items = self.count(key, value)?,
            "maxItems" => self.arrays().max_items = Some(self.count(key, value)?),
            "uniqueItems" => match value {
                Value::Bool(true) => self.arrays().unique = true,
                Value::Bool(false) => {}
                _ => return Err(self.malformed(&[key], "true or false", value)),
            },
            "minProperties" => self.objects().min_properties = self.count(key, value)?,
            "maxProperties" => self.objects().max_properties = Some(self.count(key, value)?),
            // Draft 3's form, which the parent reads.
            "required" if value.is_boolean() => {}
            "required" => self.require(self.names(&[key], value)?),
            "dependentRequired" if self.reading.knows(Dialect::Draft2019) => {
                for (name, names) in self.map(key, value)? {
                    let names = self.names(&[key, name], names)?;
                    self.objects().dependent_required.push((name.into(), names));
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn applicator(&mut self, key: &str, value: &Value, members: &Members) -> Result<()> {
        let has_prefix = || self.reading.knows(Dialect::Draft2020) && members.contains_key("prefixItems");
        match key {
            "properties" => self.properties(self.map(key, value)?)?,
            "patternProperties" => {
                for (pattern, schema) in self.map(key, value)? {
                    let schema = self.child(&[key, pattern], schema)?;
                    self.objects().patterns.push((pattern.clone(), schema));
                }
            }
            "additionalProperties" => self.objects().additional = Some(self.child(&[key], value)?),
            "propertyNames" => self.objects().names = Some(self.child(&[key], value)?),
            "dependentSchemas" if !self.reading.knows(Dialect::Draft2019) => {}
            "dependencies" | "dependentSchemas" => self.dependencies(key, self.map(key, value)?)?,
            "extends" if !self.reading.is_stated || self.reading.dialect == Dialect::Draft4 => {
                self.extends(value)?
            }
            "prefixItems" if has_prefix() => self.arrays().prefix = self.children(key, value)?,
            "items" if value.is_array() => self.arrays().prefix = self.children(key, value)?,
            "items" => self.arrays().rest = Some(self.child(&[key], value)?),
            "additionalItems" if members.get("items").is_some_and(Value::is_array) => {
                self.arrays().rest = Some(self.child(&[key], value)?);
            }
            "contains" => self.contains(value, members)?,
            "unevaluatedProperties" if self.reading.knows(Dialect::Draft2019) => {
                self.objects().unevaluated = Some(self.child(&[key], value)?);
            }
            "unevaluatedItems" if self.reading.knows(Dialect::Draft2019) => {
                self.arrays().unevaluated = Some(self.child(&[key], value)?);
            }
            "allOf" => {
                let parts = self.children(key, value)?;
                self.schema.all_of.extend(parts);
            }
            "anyOf" | "oneOf" if value.as_array().is_some_and(Vec::is_empty) => {
                self.schema.types = Types::empty()
            }
            "anyOf" => self.schema.any_of = self.children(key, value)?,
            "oneOf" => self.schema.one_of = self.children(key, value)?,
            "not" => self.schema.not = Some(self.child(&[key], value)?),
            "if" => {
                let when = self.child(&[key], value)?;
                let mut branch = |key| members.get(key).map(|value| self.child(&[key], value)).transpose();
                let (then, otherwise) = (branch("then")?, branch("else")?);
                self.schema.condition = Some(Condition { when, then, otherwise });
            }
            "contentSchema" if value.is_object() => self.notes().content = Some(self.child(&[key], value)?),
            "discriminator" => self.discriminator(value)?,
            _ => {}
        }
        Ok(())
    }

    fn types(&self, value: &Value) -> Result<Types> {
        let one = |word: &Value| match word.as_str() {
            Some("any") => Ok(Types::all()),
            Some("undefined") if self.is_from_typescript() => Ok(Types::empty()),
            Some("file") if self.reading.dialect == Dialect::OpenApi30 => Ok(Types::STRING),
            name => name.and_then(Types::named).ok_or_else(|| {
                let help = match word {
                    Value::Null => "write \"null\" in quotes",
                    _ => "the types are string, number, integer, boolean, array, object and null",
                };
                self.malformed(&["type"], "a JSON type or a list of them", word).help(help)
            }),
        };
        value.as_array().map_or_else(|| one(value), |words| words.iter().map(one).collect())
    }

    fn allow(&mut self, values: &[Value]) {
        match &mut self.schema.values {
            Some(known) => known.retain(|known| values.iter().any(|value| same_value(known, value))),
            None => self.schema.values = Some(values.to_vec()),
        }
    }

    fn require(&mut self, names: Vec<CompactString>) {
        if !names.is_empty() {
            let required = &mut self.objects().required;
            let all: IndexSet<_, FxBuildHasher> = required.drain(..).chain(names).collect();
            required.extend(all);
        }
    }

    fn properties(&mut self, properties: &Members) -> Result<()> {
        self.objects().properties.reserve(properties.len());
        let mut required = Vec::new();
        for (name, value) in properties {
            if let ("$ref", Value::String(reference)) = (name.as_str(), value)
                && (!self.reading.is_stated
                    || matches!(self.reading.dialect, Dialect::OpenApi30 | Dialect::OpenApi31))
            {
                self.borrowed_properties(reference)?;
                continue;
            }
            let schema = self.child(&["properties", name], value)?;
            self.objects().properties.insert(name.into(), schema);
            if value
                .as_object()
                .is_some_and(|own| own.iter().any(|(key, flag)| key == "required" && *flag == true))
            {
                required.push(name.into());
            }
        }
        self.require(required);
        Ok(())
    }

    /// `properties: {$ref: …}`, which no version allows, and which bundlers resolve all the same.
    fn borrowed_properties(&mut self, reference: &str) -> Result<()> {
        let (source, at) = (self.source, self.at(&["properties", "$ref"]).pointer);
        let map = self.loader.resolve(&self.at(&["properties"]), reference)?;
        let document = self.loader.document(map.document);
        let Some(Value::Object(properties)) = pointer::find(document.value(), &map.pointer) else {
            return Err(source.error(&at, format!("`{reference}` must lead to an object of properties")));
        };
        let hash = if reference.contains('#') { "" } else { "#" };
        for (name, value) in properties {
            let url = format!("{reference}{hash}/{}", pointer::encode(&pointer::escape(name)));
            let mut id =
                self.loader.refer(&url, None, self.position).map_err(|fault| fault.at(source, &at))?;
            // One that holds other schemas may hold itself, which only a reference can express.
            let holds_schemas = |rule: &Value| rule.is_object() || rule.get(0).is_some_and(Value::is_object);
            if value.as_object().is_some_and(|rules| rules.values().any(holds_schemas)) {
                id = self.loader.add(Schema { reference: Some(id), ..Schema::default() });
            }
            self.objects().properties.entry(name.into()).or_insert(id);
        }
        let slip =
            source.error(&at, "`properties` cannot be a `$ref`; the properties that it leads to are used");
        self.loader.warnings.push(slip.help("refer to a whole schema under `allOf` instead").into_warning());
        Ok(())
    }

    /// Draft 3's `allOf`. A stray key of this name is passed over.
    fn extends(&mut self, value: &Value) -> Result<()> {
        let is_parent = |value: &Value| value.get("$ref").or(value.get("properties")).is_some();
        let parents = match value {
            Value::Array(parents) if parents.iter().all(is_parent) => self.children("extends", value)?,
            _ if is_parent(value) => vec![self.child(&["extends"], value)?],
            _ => Vec::new(),
        };
        self.schema.all_of.extend(parents);
        Ok(())
    }

    fn dependencies(&mut self, key: &str, dependencies: &Members) -> Result<()> {
        for (name, value) in dependencies {
            if key == "dependencies" && value.is_array() {
                let names = self.names(&[key, name], value)?;
                self.objects().dependent_required.push((name.into(), names));
            } else {
                let schema = self.child(&[key, name], value)?;
                self.objects().dependent_schemas.push((name.into(), schema));
            }
        }
        Ok(())
    }

    fn contains(&mut self, value: &Value, members: &Members) -> Result<()> {
        let counts = self.reading.validates && self.reading.knows(Dialect::Draft2019);
        let bound = |key| members.get(key).filter(|_| counts).map(|value| self.count(key, value)).transpose();
        let (min, max) = (bound("minContains")?.unwrap_or(1), bound("maxContains")?);
        let (schema, evaluates) = (self.child(&["contains"], value)?, self.reading.knows(Dialect::Draft2020));
        self.arrays().contains = Some(Contains { schema, min, max, evaluates });
        Ok(())
    }

    fn discriminator(&mut self, value: &Value) -> Result<()> {
        let Some(property) = value.get("propertyName").unwrap_or(value).as_str() else { return Ok(()) };
        let mut mapping = Vec::new();
        for (tag, target) in value.get("mapping").and_then(Value::as_object).into_iter().flatten() {
            mapping.extend(self.mapped(target)?.map(|schema| (tag.into(), schema)));
        }
        let default = self.mapped(&value["defaultMapping"])?;
        self.schema.discriminator =
            Some(Box::new(Discriminator { property: property.into(), mapping, default }));
        Ok(())
    }

    /// The schema that a discriminator names: a component's key, or a reference.
    fn mapped(&mut self, target: &Value) -> Result<Option<SchemaId>> {
        let Some(target) = target.as_str() else { return Ok(None) };
        // A reference that fails is slow, since it looks for a similar name to suggest.
        let component = pointer_to("#/components/schemas", target);
        let is_key = pointer::find(self.source.value(), &component[1..]).is_some();
        match self.loader.refer(if is_key { &component } else { target }, None, self.position) {
            Ok(schema) => Ok(Some(schema)),
            Err(Dangling::File(fault)) => Err(fault),
            Err(Dangling::Target(..)) => Ok(None),
        }
    }

    fn child(&mut self, keys: &[&str], value: &Value) -> Result<SchemaId> {
        self.loader.inline(self.source, value, self.at(keys), self.position)
    }

    fn children(&mut self, key: &str, value: &Value) -> Result<Vec<SchemaId>> {
        let items = self.list(key, value)?.iter().enumerate();
        items.map(|(index, item)| self.child(&[key, &index.to_string()], item)).collect()
    }

    fn at(&self, keys: &[&str]) -> Place {
        let length = keys.iter().map(|key| key.len() + 1).sum::<usize>();
        let mut pointer = String::with_capacity(self.place.pointer.len() + length);
        pointer.push_str(&self.place.pointer);
        keys.iter().for_each(|key| pointer::push(&mut pointer, key));
        Place { document: self.place.document, pointer }
    }

    fn malformed(&self, keys: &[&str], expected: &str, found: &Value) -> Diagnostic {
        let message = format!("`{}` must be {expected}, found {}", keys.join("."), describe(found));
        self.source.error(&self.at(keys).pointer, message)
    }

    fn text<'v>(&self, key: &str, value: &'v Value) -> Result<&'v str> {
        value.as_str().ok_or_else(|| self.malformed(&[key], "a string", value))
    }

    fn number(&self, key: &str, value: &Value) -> Result<Option<f64>> {
        value.as_f64().map(Some).ok_or_else(|| self.malformed(&[key], "a number", value))
    }

    fn count(&self, key: &str, value: &Value) -> Result<u64> {
        let count = value.as_f64().filter(|count| *count >= 0.0 && count.fract() == 0.0);
        count
            .map(|count| count as u64)
            .ok_or_else(|| self.malformed(&[key], "a whole number, 0 or more", value))
    }

    fn list<'v>(&self, key: &str, value: &'v Value) -> Result<&'v [Value]> {
        value.as_array().map(Vec::as_slice).ok_or_else(|| self.malformed(&[key], "a list", value))
    }

    fn map<'v>(&self, key: &str, value: &'v Value) -> Result<&'v Members> {
        value.as_object().ok_or_else(|| self.malformed(&[key], "an object", value))
    }

    fn names(&self, keys: &[&str], value: &Value) -> Result<Vec<CompactString>> {
        let malformed = |found: &Value| self.malformed(keys, "a list of property names", found);
        let name = |item: &Value| match item {
            Value::String(name) => Ok(name.into()),
            // YAML turns a name such as 200 into a number.
            Value::Number(name) => Ok(name.to_string().into()),
            _ => Err(malformed(item)),
        };
        value.as_array().ok_or_else(|| malformed(value))?.iter().map(name).collect()
    }

    fn notes(&mut self) -> &mut Notes {
        self.schema.notes.get_or_insert_default()
    }

    fn numbers(&mut self) -> &mut NumberRules {
        self.schema.number.get_or_insert_default()
    }

    fn strings(&mut self) -> &mut StringRules {
        self.schema.string.get_or_insert_default()
    }

    fn arrays(&mut self) -> &mut ArrayRules {
        self.schema.array.get_or_insert_default()
    }

    fn objects(&mut self) -> &mut ObjectRules {
        self.schema.object.get_or_insert_default()
    }
}

/// A value as a message names it.
pub(super) fn describe(value: &Value) -> String {
    match value {
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "an object".to_owned(),
        Value::String(text) if text.len() > 40 => "a string".to_owned(),
        _ => format!("`{value}`"),
    }
}

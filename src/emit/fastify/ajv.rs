//! Rewrites draft 7 schemas for Fastify's defaults.
//!
//! Its Ajv refuses unknown keywords and formats, and changes data as it checks: it removes keys, fills in
//! defaults and coerces types. That does harm in a branch of a union that is tried and then not taken, so
//! such branches are written in an *inert* form, which removes no key and fills in no default. Coercion cannot
//! be turned off in a schema, so [`Unions`] steers values past it.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::keys;
use super::shared::{Shared, entries, is_scalar};
use super::unions::Unions;
use crate::data::Members;
use crate::emit::names;
use crate::emit::subschemas;
use crate::schema::Graph;
use crate::schema::api::FROM_TO_JSON;
use crate::schema::pattern::Pattern;

const KEYWORDS: &str = "$comment $ref additionalItems additionalProperties allOf anyOf const contains default \
    dependencies description else enum examples exclusiveMaximum exclusiveMinimum format if items maxItems maxLength \
    maxProperties maximum minItems minLength minProperties minimum multipleOf not oneOf pattern patternProperties \
    properties propertyNames readOnly required then title type uniqueItems writeOnly";

const FORMATS: &str = "binary byte date date-time double duration email float hostname int32 int64 ipv4 ipv6 \
    json-pointer password regex relative-json-pointer time uri uri-reference uri-template url uuid";

/// How checking against a schema can change data.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Effect {
    RemovesKeys,
    FillsDefaults,
}

/// `prefix` and a key of `definitions` make a `$ref`. `kept` are the user's own keywords and formats.
pub fn adapt(
    graph: &Graph,
    roots: Vec<&mut Value>,
    definitions: &mut Members,
    prefix: &str,
    kept: &[String],
) {
    let known = |words: &'static str| words.split(' ').chain(kept.iter().map(String::as_str)).collect();
    let shared = Shared { prefix, definitions: definitions.clone() };
    let mut adapter = Adapter {
        unions: Unions::new(graph),
        keywords: known(KEYWORDS),
        formats: known(FORMATS),
        effects: effects_by_definition(definitions, &shared),
        shared,
        inert_names: FxHashMap::default(),
        waiting: Vec::new(),
        stringified: None,
    };
    roots.into_iter().for_each(|root| adapter.adapt(root, "", false));
    definitions.values_mut().for_each(|definition| adapter.adapt(definition, "", false));
    while let Some((name, mut copy)) = adapter.waiting.pop() {
        adapter.adapt(&mut copy, "", true);
        definitions.insert(name, copy);
    }
    definitions.extend(adapter.stringified.map(|name| (name, json!({}))));
}

struct Adapter<'a> {
    shared: Shared<'a>,
    unions: Unions<'a>,
    keywords: FxHashSet<&'a str>,
    formats: FxHashSet<&'a str>,
    effects: FxHashSet<(String, Effect)>,
    /// The name of each definition's inert copy.
    inert_names: FxHashMap<String, String>,
    waiting: Vec<(String, Value)>,
    /// The name of the empty definition of [`Self::stringify`], once it is needed.
    stringified: Option<String>,
}

impl Adapter<'_> {
    /// `holder` is the keyword under which the schema stands.
    fn adapt(&mut self, schema: &mut Value, holder: &str, is_inert: bool) {
        let Value::Object(members) = schema else { return };
        let needs_to_json = self.needs_to_json(members);
        let has_branches = members.contains_key("then") || members.contains_key("else");
        self.unions.arrange(members, &self.shared);
        members.retain(|key, value| match key.as_str() {
            "format" => value.as_str().is_some_and(|format| self.formats.contains(format)),
            "default" => holder == "properties" && !is_inert,
            "examples" => value.is_array(),
            "if" => has_branches,
            key => self.keywords.contains(key),
        });
        rewrite_unsupported(members);
        // The serializer merges the members of `allOf` into their owner, and does not use `contains`, `if` or `not`.
        if !matches!(holder, "allOf" | "contains" | "if" | "not") {
            keys::keep_in_responses(members, &self.shared);
        }
        keys::exclude_properties_from_patterns(members);
        if is_inert {
            self.make_inert(members);
        }
        if needs_to_json {
            self.stringify(members);
        }
        let rivals = ["anyOf", "oneOf"].map(|keyword| {
            let branches = members.get(keyword).and_then(Value::as_array).into_iter().flatten();
            branches.filter(|branch| !branch.as_object().is_some_and(is_scalar)).count() > 1
        });
        subschemas::for_each(members, |keyword, inner| {
            let is_tried = match keyword {
                "anyOf" | "oneOf" => rivals[usize::from(keyword == "oneOf")] || self.fills_defaults(inner),
                _ => matches!(keyword, "not" | "if" | "contains"),
            };
            self.adapt(inner, keyword, is_inert || is_tried);
        });
    }

    /// Whether a handler may give an object here whose `toJSON()` returns a scalar.
    fn needs_to_json(&self, members: &Members) -> bool {
        let is_marked = |schema: &Members| schema.contains_key(FROM_TO_JSON) && is_scalar(schema);
        let Some(Value::Array(branches)) = members.get("anyOf") else { return is_marked(members) };
        let resolved = branches.iter().map(|branch| self.shared.resolve(branch).as_object());
        resolved.clone().all(|branch| branch.is_some_and(is_scalar)) && resolved.flatten().any(is_marked)
    }

    /// For a scalar the serializer calls `toString()`. It uses `JSON.stringify` for an empty schema, and sees
    /// nothing beside a `$ref`, while Ajv still checks all that stands there.
    fn stringify(&mut self, members: &mut Members) {
        let name = self.stringified.get_or_insert_with(|| {
            names::numbered("toJSON", |name| !self.shared.definitions.contains_key(name))
        });
        members.insert("$ref".into(), format!("{}{name}", self.shared.prefix).into());
    }

    fn make_inert(&mut self, members: &mut Members) {
        if members.get("additionalProperties") == Some(&Value::Bool(false)) {
            members.shift_remove("additionalProperties");
            let names: Vec<_> = entries(members, "properties").map(|(name, _)| name).collect();
            let mut allowed: Vec<_> = entries(members, "patternProperties")
                .map(|(pattern, _)| json!({ "pattern": pattern }))
                .collect();
            allowed.extend((!names.is_empty()).then(|| json!({ "enum": names })));
            let rule = match allowed.as_mut_slice() {
                [] => Value::Bool(false),
                [only] => only.take(),
                _ => json!({ "anyOf": allowed }),
            };
            let stated = members.shift_remove("propertyNames");
            members.insert(
                "propertyNames".into(),
                stated.map_or(rule.clone(), |stated| json!({ "allOf": [stated, rule] })),
            );
        }
        let Some(name) = self.shared.referred(members).map(str::to_owned) else { return };
        if [Effect::RemovesKeys, Effect::FillsDefaults]
            .iter()
            .any(|&effect| self.effects.contains(&(name.clone(), effect)))
        {
            let inert = self.inert_names.entry(name).or_insert_with_key(|name| {
                let inert = names::numbered(&format!("{name}.branch"), |name| {
                    !self.shared.definitions.contains_key(name)
                });
                self.waiting.extend(
                    self.shared.definitions.get(name).map(|original| (inert.clone(), original.clone())),
                );
                inert
            });
            members.insert("$ref".into(), format!("{}{inert}", self.shared.prefix).into());
        }
    }

    /// Ajv refuses a default anywhere in a union.
    fn fills_defaults(&self, schema: &mut Value) -> bool {
        let (mut effects, mut references) = Default::default();
        survey(schema, &self.shared, &mut effects, &mut references);
        effects.contains(&Effect::FillsDefaults)
            || references.into_iter().any(|name| self.effects.contains(&(name, Effect::FillsDefaults)))
    }
}

/// Rewrites what draft 7 allows and Fastify refuses or gets wrong.
fn rewrite_unsupported(members: &mut Members) {
    let for_ajv = |written: &str| Pattern::new(written).map_or_else(|_| written.to_owned(), Pattern::for_ajv);
    if let Some(Value::String(pattern)) = members.get_mut("pattern") {
        *pattern = for_ajv(pattern);
    }
    if let Some(Value::Object(patterns)) = members.get_mut("patternProperties") {
        *patterns = std::mem::take(patterns)
            .into_iter()
            .map(|(pattern, schema)| (for_ajv(&pattern), schema))
            .collect();
    }
    // The serializer takes the first type that fits, and an array fits `string` by its `toString()`.
    if let Some(Value::Array(names)) = members.get_mut("type")
        && names.contains(&"array".into())
    {
        names.sort_by_key(|name| name == "string");
    }
    if let Some(Value::Array(values)) = members.get_mut("enum") {
        let mut seen = FxHashSet::default();
        values.retain(|value| seen.insert(value.to_string()));
    }
}

/// Collects the effects that a schema has by itself, and the definitions that it refers to.
fn survey(
    schema: &mut Value,
    shared: &Shared,
    effects: &mut FxHashSet<Effect>,
    references: &mut Vec<String>,
) {
    let Value::Object(members) = schema else { return };
    effects.extend(
        (members.get("additionalProperties") == Some(&Value::Bool(false))).then_some(Effect::RemovesKeys),
    );
    references.extend(shared.referred(members).map(str::to_owned));
    subschemas::for_each(members, |keyword, inner| {
        effects.extend(
            (keyword == "properties" && inner.get("default").is_some()).then_some(Effect::FillsDefaults),
        );
        survey(inner, shared, effects, references);
    });
}

/// The effects of each definition, with those of all that it reaches.
fn effects_by_definition(definitions: &mut Members, shared: &Shared) -> FxHashSet<(String, Effect)> {
    let (mut users, mut waiting) = (FxHashMap::<String, Vec<&String>>::default(), Vec::new());
    for (name, definition) in definitions {
        let (mut effects, mut references) = Default::default();
        survey(definition, shared, &mut effects, &mut references);
        waiting.extend(effects.into_iter().map(|effect| (name, effect)));
        references.into_iter().for_each(|target| users.entry(target).or_default().push(name));
    }
    let mut found = FxHashSet::default();
    while let Some((name, effect)) = waiting.pop() {
        if found.insert((name.clone(), effect)) {
            waiting.extend(users.get(name).into_iter().flatten().map(|&user| (user, effect)));
        }
    }
    found
}

//! Makes the unions of responses take every value that fits their TypeScript type.
//!
//! Fastify's serializer checks nothing, except that it validates a value to choose the branch of a union, and answers
//! 500 if no branch is valid. So a `Person` with one key more is written, but a `Person | null` fails. Each branch
//! therefore gets a *loose* form, without the rules that a type cannot state: closed objects, bounds and patterns.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::merging::{UNIONS, without_conflicts};
use super::shared::{Shared, entries, is_scalar};
use crate::data::Members;
use crate::emit::{names, subschemas};
use crate::schema::digraph;

/// Merging copies definitions into a schema, which would never end for a recursive one.
const MAX_NESTED_MERGES: usize = 4;

/// The keywords that refuse values and have no bearing on how a value is written.
const RULES: &str = "contains dependencies exclusiveMaximum exclusiveMinimum maxLength maxProperties maximum minLength \
    minProperties minimum multipleOf not pattern propertyNames uniqueItems";

/// How a schema is rewritten.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    /// Outside any union: only the unions within it change.
    Reply,
    Loose,
}

/// The names of the definitions that `roots` reach.
pub fn reached(roots: Vec<&mut Value>, definitions: &mut Members, prefix: &str) -> FxHashSet<String> {
    let (mut reached, mut waiting) = (FxHashSet::default(), Vec::new());
    roots.into_iter().for_each(|root| references(root, prefix, &mut waiting));
    while let Some(name) = waiting.pop() {
        if let Some(definition) = definitions.get_mut(&name).filter(|_| !reached.contains(&name)) {
            references(definition, prefix, &mut waiting);
            reached.insert(name);
        }
    }
    reached
}

/// `requested` are the definitions that requests use too. These must stay strict, so they are copied.
pub fn loosen_unions(
    roots: Vec<&mut Value>,
    requested: &FxHashSet<String>,
    definitions: &mut Members,
    prefix: &str,
) {
    let shared = Shared { prefix, definitions: definitions.clone() };
    let mut rewriter = Rewriter {
        shared,
        requested,
        changing: FxHashSet::default(),
        names: FxHashMap::default(),
        waiting: Vec::new(),
        merges: 0,
    };
    rewriter.find_changing(definitions);
    roots.into_iter().for_each(|root| rewriter.rewrite(root, Form::Reply));
    while let Some((name, mut schema, form)) = rewriter.waiting.pop() {
        rewriter.rewrite(&mut schema, form);
        definitions.insert(name, schema);
    }
}

struct Rewriter<'a> {
    shared: Shared<'a>,
    requested: &'a FxHashSet<String>,
    /// The definitions that differ in each form.
    changing: FxHashSet<(String, Form)>,
    /// The name of each of these in that form, once it is needed.
    names: FxHashMap<(String, Form), String>,
    waiting: Vec<(String, Value, Form)>,
    /// How many of the schemas around the current one have been merged.
    merges: usize,
}

impl Rewriter<'_> {
    /// A definition changes if it does so by itself, or refers to one that does.
    fn find_changing(&mut self, definitions: &mut Members) {
        let keys: Vec<_> = definitions.keys().cloned().collect();
        let positions: FxHashMap<_, _> = keys.iter().zip(0..).collect();
        let targets = |definition| {
            let mut names = Vec::new();
            references(definition, self.shared.prefix, &mut names);
            names.iter().filter_map(|name| positions.get(name).copied()).collect()
        };
        let edges: Vec<Vec<usize>> = definitions.values_mut().map(targets).collect();
        // Whether a reply changes depends on whether the branches of its unions do.
        for form in [Form::Loose, Form::Reply] {
            let mut changes = |definition: &Value| {
                let mut copy = definition.clone();
                self.rewrite(&mut copy, form);
                copy != *definition
            };
            let own: Vec<bool> = definitions.values().map(&mut changes).collect();
            let changing = keys.iter().zip(digraph::leading_to(&edges, |index| own[index]));
            self.changing
                .extend(changing.filter(|(_, changes)| *changes).map(|(key, _)| (key.clone(), form)));
        }
        self.names.clear();
        self.waiting.clear();
    }

    fn rewrite(&mut self, schema: &mut Value, form: Form) {
        let Value::Object(members) = schema else { return };
        let Some(merged) = without_conflicts(members, &self.shared) else {
            return self.rewrite_keywords(members, form);
        };
        // An empty schema writes the value as it is.
        *members = if self.merges < MAX_NESTED_MERGES { merged } else { Members::new() };
        self.merges += 1;
        self.rewrite_keywords(members, form);
        self.merges -= 1;
    }

    fn rewrite_keywords(&mut self, members: &mut Members, form: Form) {
        if form == Form::Loose {
            drop_rules(members);
        }
        if let Some(name) = self.shared.referred(members).and_then(|name| self.name_in(name, form)) {
            members.insert("$ref".into(), format!("{}{name}", self.shared.prefix).into());
        }
        subschemas::for_each(members, |keyword, inner| {
            if !matches!(keyword, "anyOf" | "oneOf" | "if" | "not" | "contains" | "propertyNames") {
                self.rewrite(inner, form);
            }
        });
        for keyword in UNIONS {
            let Some(Value::Array(branches)) = members.get_mut(keyword) else { continue };
            let is_changed = self.union(branches);
            // Loose branches may overlap. The serializer takes the first that fits under either keyword.
            if keyword == "oneOf" && (is_changed || form == Form::Loose) && !members.contains_key("anyOf") {
                let branches = members.shift_remove(keyword);
                members.extend(branches.map(|branches| ("anyOf".to_owned(), branches)));
            }
        }
    }

    /// Returns whether any branch changed.
    fn union(&mut self, branches: &mut Vec<Value>) -> bool {
        let mut loose = branches.clone();
        loose.iter_mut().for_each(|branch| self.rewrite(branch, Form::Loose));
        if loose == *branches {
            return false;
        }
        if self.are_told_apart(branches) {
            *branches = loose;
        } else {
            // A value that is valid must still meet its own branch first, or it would lose keys.
            let changed = loose.into_iter().zip(branches.iter()).filter(|(loose, strict)| loose != *strict);
            let changed: Vec<_> = changed.map(|(loose, _)| loose).collect();
            branches.extend(changed);
        }
        true
    }

    /// Whether at most one branch takes objects and lists, or a tag chooses among those that do.
    fn are_told_apart(&self, branches: &[Value]) -> bool {
        let parts =
            branches.iter().filter_map(Value::as_object).map(|branch| self.shared.parts(branch, &["allOf"]));
        let rivals: Vec<_> = parts.filter(|parts| !parts.iter().any(|part| is_scalar(part))).collect();
        let [first, _, ..] = &rivals[..] else { return true };
        let is_tag = |key: &String| {
            let mut seen = FxHashSet::default();
            rivals.iter().all(|parts| {
                let stated = parts
                    .iter()
                    .filter_map(|part| part.get("properties")?.get(key))
                    .map(|it| self.shared.resolve(it));
                let lists = stated.filter_map(|it| {
                    it.get("const").map(std::slice::from_ref).or(it["enum"].as_array().map(Vec::as_slice))
                });
                lists
                    .min_by_key(|values| values.len())
                    .is_some_and(|values| values.iter().all(|value| seen.insert(value)))
            })
        };
        first.iter().flat_map(|part| entries(part, "properties")).any(|(key, _)| is_tag(key))
    }

    /// The name of a definition in a form, if it differs in that form.
    fn name_in(&mut self, name: &str, form: Form) -> Option<String> {
        let key = self.changing.get(&(name.to_owned(), form))?;
        let definitions = &self.shared.definitions;
        let own = self.names.entry(key.clone()).or_insert_with(|| {
            let copy =
                |ending| names::numbered(&format!("{name}.{ending}"), |name| !definitions.contains_key(name));
            let own = match form {
                Form::Loose => copy("loose"),
                Form::Reply if self.requested.contains(name) => copy("reply"),
                Form::Reply => name.to_owned(),
            };
            self.waiting.extend(definitions.get(name).map(|original| (own.clone(), original.clone(), form)));
            own
        });
        Some(own.clone())
    }
}

fn drop_rules(members: &mut Members) {
    // The length of a tuple is part of its type, and `maxItems: 0` keeps lists out of a scalar's branch.
    let needs_length = members.get("items").is_some_and(Value::is_array)
        || members.get("maxItems").is_some_and(|most| *most == 0);
    members.retain(|keyword, rule| match keyword.as_str() {
        "additionalProperties" => *rule != false,
        "minItems" | "maxItems" => needs_length,
        // The serializer writes a `Date` by the first two, and every number fits the others.
        "format" => matches!(rule.as_str(), Some("date" | "time" | "double" | "float")),
        "not" if rule.as_object().is_some_and(Members::is_empty) => true,
        keyword => RULES.split(' ').all(|known| known != keyword),
    });
}

fn references(schema: &mut Value, prefix: &str, found: &mut Vec<String>) {
    let Value::Object(members) = schema else { return };
    found.extend(members.get("$ref").and_then(|url| url.as_str()?.strip_prefix(prefix)).map(str::to_owned));
    subschemas::for_each(members, |_, inner| references(inner, prefix, found));
}

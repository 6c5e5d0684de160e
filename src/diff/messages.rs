//! Says in words what a difference is, and finds its line.

use serde_json::Value;

use super::Side;
use super::differences::{Difference, Kind, Pair, Versions};
use super::logic::{Keyword, Part};
use crate::diagnostic::Place;
use crate::schema::{Graph, SchemaId, Types, same_value};

/// How many values of an `enum` are named.
const MOST_NAMED: usize = 5;

pub struct Description {
    pub message: String,
    pub place: Place,
    /// The property that the difference is about, if it is about one within the place.
    pub key: Option<String>,
}

impl Versions<'_> {
    /// `subject` names the place where the difference lies. `broken_by` is the sender whose value it refuses.
    pub fn describe(
        &self,
        difference: &Difference,
        pair: &Pair,
        subject: &str,
        broken_by: Option<Side>,
    ) -> Description {
        let here = |message| Description { message, place: self.place(pair[1][0], &[]), key: None };
        match &difference.kind {
            Kind::Types([old, new]) => {
                let [lost, gained] = [*old - *new, *new - *old].map(type_names);
                here(lost_and_gained(subject, &lost, &gained, broken_by))
            }
            Kind::Branch(side, id) => {
                let (graph, tag) = (self.graph(*side), self.tag(*side, *id));
                let name = graph.definition_key(graph.unalias(*id)).map(|name| format!("`{name}`"));
                let name = name.or_else(|| tag.map(|(key, value)| format!("with `{key}` {value}")));
                let name = name.map_or_else(|| "a variant".to_owned(), |name| format!("the variant {name}"));
                here(format!("{subject} {} {name}", if *side == Side::Old { "lost" } else { "gained" }))
            }
            Kind::Keyword(keyword) => {
                self.describe_keyword(keyword, &difference.parts, pair, subject, broken_by)
            }
        }
    }

    fn describe_keyword(
        &self,
        keyword: &Keyword,
        parts: &[Vec<Part>; 2],
        pair: &Pair,
        subject: &str,
        broken_by: Option<Side>,
    ) -> Description {
        let ([old, new], graph) = (parts.each_ref().map(|parts| parts.first()), self.graph(Side::New));
        let owner = new.map_or(pair[1][0], |part| part.owner);
        let at = |message, keys: &[&str]| Description { message, place: self.place(owner, keys), key: None };
        let of_property = |key: &str, what: &str| {
            let holders = graph.reached_by(pair[1].iter().copied(), |schema, visit| {
                schema.reference.iter().chain(&schema.all_of).copied().for_each(visit);
            });
            let objects = || holders.iter().filter_map(|&id| Some((id, graph[id].object.as_ref()?)));
            let declared = objects().find_map(|(_, rules)| rules.properties.get(key).copied());
            let place = self.place(declared.or(objects().next().map(|it| it.0)).unwrap_or(owner), &[]);
            Description { message: format!("`{key}` {what}"), place, key: Some(key.to_owned()) }
        };
        let name = match keyword {
            Keyword::Property(key) => {
                return of_property(key, if new.is_some() { "was added" } else { "was removed" });
            }
            Keyword::Required(key) => {
                return of_property(
                    key,
                    if new.is_some() { "is now required" } else { "is no longer required" },
                );
            }
            Keyword::Values => {
                let [olds, news] = [(Side::Old, old), (Side::New, new)]
                    .map(|(side, part)| self.graph(side)[part?.owner].values.as_deref());
                let message = match (olds, news) {
                    (Some(olds), Some(news)) => {
                        lost_and_gained(subject, &missing(olds, news), &missing(news, olds), broken_by)
                    }
                    (_, Some(news)) => format!("{subject} now accepts only {}", missing(news, &[])),
                    (olds, None) => format!(
                        "{subject} is no longer limited to {}",
                        missing(olds.unwrap_or_default(), &[])
                    ),
                };
                // In TypeScript the values belong to the property that has them, or else to their alias.
                return at(message, &[]);
            }
            Keyword::Plain(name) => name,
            Keyword::PatternProperty(_) => "patternProperties",
            Keyword::AdditionalProperties => "additionalProperties",
            Keyword::Item(_) | Keyword::Items(_) => "items",
            Keyword::Union => "anyOf",
            Keyword::Discriminator => "discriminator",
            Keyword::Type => "type",
        };
        let value = |side, part: Option<&Part>| {
            let stated = self.graph(side).keywords(part?.owner)?.get(name)?;
            (!stated.is_object() && !stated.is_array()).then_some(stated)
        };
        let message = match (old.is_some(), value(Side::Old, old), new.is_some(), value(Side::New, new)) {
            (_, Some(old), _, Some(new)) if old != new => {
                format!("`{name}` of {subject} went from {old} to {new}")
            }
            (false, _, _, Some(new)) => format!("{subject} now has `{name}` {new}"),
            (false, ..) => format!("{subject} now has `{name}`"),
            (_, _, false, _) => format!("{subject} no longer has `{name}`"),
            _ => format!("`{name}` of {subject} changed"),
        };
        at(message, &[name])
    }

    pub fn graph(&self, side: Side) -> &Graph {
        self.translators[side as usize].graph
    }

    /// The line of a schema of the new version, or of the keyword `keys` in it.
    pub fn place(&self, id: SchemaId, keys: &[&str]) -> Place {
        self.graph(Side::New).locate(id, keys).map_or(Place::Nowhere, Place::Line)
    }
}

/// Of a change that both takes and gives, the half that breaks is told.
fn lost_and_gained(subject: &str, lost: &str, gained: &str, broken_by: Option<Side>) -> String {
    match (lost, gained, broken_by) {
        ("", "", _) => format!("{subject} accepts other values"),
        ("", ..) => format!("{subject} may now be {gained}"),
        (_, "", _) | (.., Some(Side::Old)) => format!("{subject} no longer accepts {lost}"),
        (.., Some(Side::New)) => format!("{subject} may now be {gained}"),
        (.., None) => format!("{subject} may now be {gained}, and no longer {lost}"),
    }
}

fn type_names(types: Types) -> String {
    let word = |name| match name {
        "null" => "null".to_owned(),
        "integer" | "array" | "object" => format!("an {name}"),
        _ => format!("a {name}"),
    };
    let fraction = (types & Types::NUMBER == Types::FRACTION).then(|| "a fraction".to_owned());
    types.names().map(word).chain(fraction).collect::<Vec<_>>().join(" or ")
}

/// The first few of `values` that `others` lack.
fn missing(values: &[Value], others: &[Value]) -> String {
    let known: rustc_hash::FxHashSet<_> = others.iter().collect();
    let is_missing = |value: &&Value| {
        !known.contains(value) && !others.iter().any(|it| !it.is_string() && same_value(it, value))
    };
    let mut missing = values.iter().filter(is_missing);
    let named = missing.by_ref().take(MOST_NAMED).map(Value::to_string).collect::<Vec<_>>().join(", ");
    match missing.count() {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}

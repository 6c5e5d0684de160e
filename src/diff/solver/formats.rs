//! What is known about string formats: samples, which formats lie within others, and a check for each.

use compact_str::CompactString;
use jsonschema::Validator;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Doubt;
use super::evaluate::Truth;

/// The formats that the validator checks, each with strings that it accepts. A `*` may be any run of letters.
const SAMPLES: [(&str, &[&str]); 19] = [
    ("date", &["2024-01-31", "1999-12-01"]),
    ("date-time", &["2024-01-31T12:00:00Z", "2024-01-31T12:00:00.000+01:00"]),
    ("time", &["12:00:00Z", "12:00:00.000+01:00"]),
    ("duration", &["P1D", "PT1H30M"]),
    ("email", &["*@example.com", "*@b.c", "A.*+1@example.org"]),
    ("idn-email", &["*@example.com", "é*@example.com"]),
    ("hostname", &["*.example.com", "*", "A-1.*"]),
    ("idn-hostname", &["*.example.com", "é*.example.com"]),
    ("ipv4", &["192.0.2.1", "203.0.113.255"]),
    ("ipv6", &["::1", "2001:db8::1"]),
    ("uri", &["https://example.com/*", "http://example.com/*", "urn:x:*", "a:*"]),
    ("uri-reference", &["/*", "https://example.com/*", "#*", ""]),
    ("iri", &["https://example.com/*", "https://example.com/é*"]),
    ("iri-reference", &["/*", "/é*", "https://example.com/*"]),
    ("uri-template", &["/*/{id}", "*"]),
    ("uuid", &["00000000-0000-4000-8000-000000000000", "ABCDEF00-0000-1000-8000-000000000000"]),
    ("json-pointer", &["/*", ""]),
    ("relative-json-pointer", &["0", "1/*"]),
    ("regex", &["*", "^*+$"]),
];

/// Every string of the first format is one of the second.
const WITHIN: [(&str, &str); 7] = [
    ("email", "idn-email"),
    ("hostname", "idn-hostname"),
    ("uri", "uri-reference"),
    ("uri", "iri"),
    ("uri", "iri-reference"),
    ("uri-reference", "iri-reference"),
    ("iri", "iri-reference"),
];

pub fn is_within(narrow: &str, wide: &str) -> bool {
    WITHIN.contains(&(narrow, wide))
}

/// Strings that are likely to have the format: short ones, and ones that are stretched to `length`.
pub fn samples(format: &str, length: usize) -> impl Iterator<Item = String> {
    let templates = SAMPLES.iter().filter(move |(name, _)| *name == format).flat_map(|(_, samples)| *samples);
    templates.flat_map(move |template| {
        let missing = (length + 1).saturating_sub(template.chars().count()).max(1);
        ["a".to_owned(), "b".to_owned(), "a".repeat(missing)].map(|run| template.replace('*', &run))
    })
}

/// The check for each format that was asked about. One that the validator does not know has none.
#[derive(Default)]
pub struct Formats(FxHashMap<CompactString, Option<Validator>>);

impl Formats {
    pub fn accepts(&mut self, format: &CompactString, value: &Value) -> Truth {
        let check = self.0.entry(format.clone()).or_insert_with(|| {
            SAMPLES.iter().find(|(name, _)| name == format)?;
            jsonschema::options().should_validate_formats(true).build(&json!({ "format": format })).ok()
        });
        check.as_ref().map(|check| check.is_valid(value)).ok_or(Doubt::Format)
    }
}

//! Compiles a schema with the `jsonschema` crate, after rewriting the annotations and the regular expressions
//! that are valid in older drafts or in JavaScript but that the crate refuses.

use jsonschema::{Keyword, ValidationError, Validator};
use serde_json::{Value, json};

use super::faults::preview;
use crate::emit::subschemas;
use crate::schema::pattern::Pattern;

/// These are dropped: they do not affect validation, and 2020-12 refuses forms of them that other drafts allow.
const ANNOTATIONS: &str = "$comment $id contentEncoding contentMediaType contentSchema default deprecated \
    description discriminator examples readOnly title writeOnly";

/// Stands for a `pattern` that only JavaScript's rules admit.
const LENIENT_PATTERN: &str = "$lenientPattern";

/// `schema` is of 2020-12, and refers to nothing outside itself.
pub fn compile(mut schema: Value) -> Result<Validator, ValidationError<'static>> {
    adapt(&mut schema);
    let options =
        jsonschema::options().should_validate_formats(true).with_keyword(LENIENT_PATTERN, |_, source, _| {
            let source = source.as_str().unwrap_or_default();
            let regex = Pattern::new(source).ok().and_then(|pattern| pattern.regex());
            let invalid =
                || ValidationError::custom(format!("`{source}` is not an ECMAScript regular expression"));
            Ok(Box::new(LenientPattern { regex: regex.ok_or_else(invalid)?, source: source.to_owned() }))
        });
    options.build(&schema)
}

/// The recursion is as deep as the schema.
fn adapt(schema: &mut Value) {
    let Value::Object(keywords) = schema else { return };
    keywords.retain(|key, _| !ANNOTATIONS.split(' ').any(|annotation| annotation == key));
    // A message would show the bound 1 as `1.0`.
    for (_, bound) in keywords.iter_mut().filter(|(key, _)| key.ends_with("imum") || *key == "multipleOf") {
        if let Some(whole) = bound.as_f64().filter(|&number| number == f64::from(number as i32)) {
            *bound = (whole as i32).into();
        }
    }
    // The crate's own matching is kept where it can be, since it gives up on runaway backtracking.
    if let Some(pattern) = keywords.get("pattern").and_then(Value::as_str).filter(|it| !is_accepted(it)) {
        keywords.insert(LENIENT_PATTERN.to_owned(), pattern.into());
        keywords.shift_remove("pattern");
    }
    // `additionalProperties` consults these patterns too, so a custom keyword cannot take them over.
    if let Some(Value::Object(patterns)) = keywords.get_mut("patternProperties") {
        let rewrite = |written: String| match Pattern::new(&written) {
            Ok(pattern) if !is_accepted(&written) => pattern.for_ajv().replace("[^]", r"[\s\S]"),
            _ => written,
        };
        *patterns =
            std::mem::take(patterns).into_iter().map(|(key, schema)| (rewrite(key), schema)).collect();
    }
    subschemas::for_each(keywords, |_, inner| adapt(inner));
    if let Some(Value::Object(definitions)) = keywords.get_mut("$defs") {
        definitions.values_mut().for_each(adapt);
    }
}

fn is_accepted(pattern: &str) -> bool {
    jsonschema::validator_for(&json!({ "pattern": pattern })).is_ok()
}

struct LenientPattern {
    regex: regress::Regex,
    source: String,
}

impl<'i> Keyword<'i> for LenientPattern {
    fn validate(&self, value: &'i Value) -> Result<(), ValidationError<'i>> {
        let mismatch =
            || ValidationError::custom(format!("{} does not match \"{}\"", preview(value), self.source));
        self.is_valid(value).then_some(()).ok_or_else(mismatch)
    }

    fn is_valid(&self, value: &'i Value) -> bool {
        value.as_str().is_none_or(|text| self.regex.find(text).is_some())
    }
}

//! Turns a validator's errors into faults at their lines.

use indexmap::IndexSet;
use jsonschema::error::{TypeKind, ValidationErrorKind as Cause};
use jsonschema::{ValidationError, Validator};
use serde_json::Value;

use crate::data::{Document, pointer_to};
use crate::diagnostic::{Diagnostic, Kind, Place};

/// The most faults that are shown for one file. Finding each one's line reads the file again.
const MOST_FAULTS: usize = 100;

struct Fault {
    pointer: String,
    is_in_key: bool,
    message: String,
}

/// `value` is the data of `document`.
pub fn find(validator: &Validator, value: &Value, document: &Document) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    validator.iter_errors(value).for_each(|error| explain(&error, &mut faults));
    let hidden = faults.len().saturating_sub(MOST_FAULTS);
    let placed = faults.into_iter().take(MOST_FAULTS).map(|Fault { pointer, is_in_key, message }| {
        let location = if is_in_key { document.locate_key(&pointer) } else { document.locate(&pointer) };
        let fault = Diagnostic::new(Kind::Fatal, message).at(location);
        if pointer.is_empty() { fault } else { fault.label(format!("at {pointer}")) }
    });
    let mut placed: Vec<_> = placed.collect();
    placed.sort_by_key(|fault| match &fault.place {
        Place::Line(location) => (location.line, location.column),
        _ => (0, 0),
    });
    placed.dedup();
    if hidden > 0 {
        placed.push(
            Diagnostic::new(Kind::Fatal, format!("{hidden} more faults are not shown"))
                .in_file(&document.text.path),
        );
    }
    placed
}

fn explain(error: &ValidationError, faults: &mut Vec<Fault>) {
    let pointer = error.instance_path().as_str();
    let in_key = |key: &str, message| Fault { pointer: pointer_to(pointer, key), is_in_key: true, message };
    match error.kind() {
        Cause::AdditionalProperties { unexpected } | Cause::UnevaluatedProperties { unexpected } => {
            faults
                .extend(unexpected.iter().map(|key| in_key(key, format!("the key `{key}` is not allowed"))));
        }
        Cause::PropertyNames { error } => {
            faults.push(in_key(
                error.instance().as_str().unwrap_or_default(),
                format!("the key {}", message(error)),
            ));
        }
        Cause::AnyOf { context } | Cause::OneOfNotValid { context } => explain_union(error, context, faults),
        _ => faults.push(Fault { pointer: pointer.to_owned(), is_in_key: false, message: message(error) }),
    }
}

/// Reports the one branch that the value's type and tag point at, if there is one.
fn explain_union(error: &ValidationError, branches: &[Vec<ValidationError>], faults: &mut Vec<Fault>) {
    let pointer = error.instance_path().as_str();
    let typed: Vec<_> = branches.iter().filter(|errors| wanted_types(errors, pointer).is_none()).collect();
    let tagged: Vec<_> =
        typed.iter().copied().filter(|errors| wrong_tag(errors, pointer).is_none()).collect();
    if let ([only], _) | (_, [only]) = (&typed[..], &tagged[..]) {
        return only.iter().for_each(|error| explain(error, faults));
    }
    if typed.is_empty() && !branches.is_empty() {
        let types: IndexSet<_> =
            branches.iter().filter_map(|errors| wanted_types(errors, pointer)).flatten().collect();
        let message =
            format!("{} is not of type {}", preview(error.instance()), Vec::from_iter(types).join(", "));
        return faults.push(Fault { pointer: pointer.to_owned(), is_in_key: false, message });
    }
    let tags: Vec<_> = typed.iter().filter_map(|errors| wrong_tag(errors, pointer)).collect();
    let (at, message) = match tags.first() {
        Some((first, _))
            if tagged.is_empty()
                && tags.iter().all(|(tag, _)| tag.instance_path() == first.instance_path()) =>
        {
            let allowed: Vec<_> = tags.iter().map(|(_, allowed)| allowed.to_string()).collect();
            (*first, format!("{} is not one of {}", preview(first.instance()), allowed.join(", ")))
        }
        _ => {
            (error, format!("{} fits none of the {} alternatives", preview(error.instance()), branches.len()))
        }
    };
    faults.push(Fault { pointer: at.instance_path().to_string(), is_in_key: false, message });
}

/// The types, in quotes, of a branch that refuses the type of the value at `pointer`.
fn wanted_types(errors: &[ValidationError], pointer: &str) -> Option<Vec<String>> {
    let mut own = errors.iter().filter(|error| error.instance_path().as_str() == pointer);
    let types = own.find_map(|error| match error.kind() {
        Cause::Type { kind: TypeKind::Single(only) } => Some(vec![*only]),
        Cause::Type { kind: TypeKind::Multiple(several) } => Some(several.iter().collect()),
        _ => None,
    })?;
    Some(types.iter().map(|name| format!("\"{name}\"")).collect())
}

/// The error of a branch that demands another constant at `pointer` or in a property of it, and that constant.
fn wrong_tag<'e>(
    errors: &'e [ValidationError<'e>],
    pointer: &str,
) -> Option<(&'e ValidationError<'e>, &'e Value)> {
    errors.iter().find_map(|error| {
        let allowed = match error.kind() {
            Cause::Constant { expected_value } => &**expected_value,
            Cause::Enum { options } => options.as_array().filter(|options| options.len() == 1)?.first()?,
            _ => return None,
        };
        let below = error.instance_path().as_str().strip_prefix(pointer)?;
        (below.matches('/').count() <= 1).then_some((error, allowed))
    })
}

fn message(error: &ValidationError) -> String {
    error.masked_with(preview(error.instance())).to_string()
}

/// A value in a few words: its line is shown anyway.
pub fn preview(value: &Value) -> String {
    match value {
        Value::Object(_) => "the object".to_owned(),
        Value::Array(_) => "the array".to_owned(),
        Value::String(text) if text.len() > 60 => "the string".to_owned(),
        _ => value.to_string(),
    }
}

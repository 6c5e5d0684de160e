//! Decides whether unquoted text such as `1e3`, `null` or `no` is a number, null, a boolean or a string.

use serde_json::Value;

/// YAML's word for a set of such rules.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Schema {
    /// Always a string, as for quoted text.
    Text,
    /// YAML 1.2's core schema (section 10.3), which also reads every literal of JSON.
    Core,
    /// For a document that starts with `%YAML 1.1`: `yes` is true, and `010` is 8. Dates stay strings.
    Yaml11,
}

impl Schema {
    /// The error is for a number that JSON cannot hold.
    pub fn resolve(self, text: &str) -> Result<Value, String> {
        let resolved = match (self, text) {
            (Self::Text, _) => None,
            (_, "" | "~" | "null" | "Null" | "NULL") => Some(Value::Null),
            (_, "true" | "True" | "TRUE") => Some(true.into()),
            (_, "false" | "False" | "FALSE") => Some(false.into()),
            (Self::Yaml11, "y" | "Y" | "yes" | "Yes" | "YES" | "on" | "On" | "ON") => Some(true.into()),
            (Self::Yaml11, "n" | "N" | "no" | "No" | "NO" | "off" | "Off" | "OFF") => Some(false.into()),
            _ if !matches!(text.as_bytes(), [b'0'..=b'9' | b'-' | b'+' | b'.', ..]) => None,
            _ if matches!(unsigned(text), ".inf" | ".Inf" | ".INF")
                || matches!(text, ".nan" | ".NaN" | ".NAN") =>
            {
                return Err(format!("JSON cannot hold the number {text}"));
            }
            (Self::Core, _) => core_number(text),
            (Self::Yaml11, _) => yaml_1_1_number(text),
        };
        Ok(resolved.unwrap_or_else(|| text.into()))
    }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}

fn core_number(text: &str) -> Option<Value> {
    match text.split_at_checked(2) {
        Some(("0x", digits)) => in_radix(digits, 16).map(from_float),
        Some(("0o", digits)) => in_radix(digits, 8).map(from_float),
        _ => decimal(text),
    }
}

fn yaml_1_1_number(text: &str) -> Option<Value> {
    let digits = unsigned(text).strip_prefix('_').is_none().then(|| unsigned(text).replace('_', ""))?;
    let magnitude = match digits.split_at_checked(2) {
        Some(("0x", digits)) => in_radix(digits, 16)?,
        Some(("0b", digits)) => in_radix(digits, 2)?,
        _ if digits.contains(':') => sexagesimal(&digits)?,
        _ => match digits.strip_prefix('0').and_then(|digits| in_radix(digits, 8)) {
            Some(octal) => octal,
            None => return decimal(&text.replace('_', "")),
        },
    };
    Some(from_float(if text.starts_with('-') { -magnitude } else { magnitude }))
}

/// Base 60: `1:30` is 90, and `1:30.5` is 90.5.
fn sexagesimal(text: &str) -> Option<f64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut places = whole.split(':');
    let first = in_radix(places.next()?, 10)?;
    let whole = places.try_fold(first, |sum, place| {
        Some(sum * 60.0 + in_radix(place, 10).filter(|value| *value < 60.0 && place.len() <= 2)?)
    })?;
    let is_digits = fraction.bytes().all(|byte| byte.is_ascii_digit());
    Some(whole + format!("0.{fraction}").parse::<f64>().ok().filter(|_| is_digits)?)
}

/// None also beyond the range of a float: such text, as in `12e4567`, is a hash more often than a number.
fn decimal(text: &str) -> Option<Value> {
    let integer = text.parse::<i64>().map(Value::from).or_else(|_| text.parse::<u64>().map(Value::from));
    // Rust's floats are YAML's, plus `inf` and `nan`.
    integer.ok().or_else(|| text.parse::<f64>().ok().filter(|number| number.is_finite()).map(Value::from))
}

fn in_radix(digits: &str, radix: u32) -> Option<f64> {
    u128::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+')).map(|number| number as f64)
}

/// A whole number is kept as an integer, which is what a count or a length must be.
fn from_float(number: f64) -> Value {
    if number as i64 as f64 == number { (number as i64).into() } else { number.into() }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn resolve_all(schema: Schema, words: &str) -> Value {
        words.split(' ').map(|word| schema.resolve(word).unwrap()).collect()
    }

    #[test]
    fn the_core_schema_reads_numbers_as_javascript_would() {
        assert_eq!(
            resolve_all(Schema::Core, "01 -08 +3 0x1F 0o17 .5 1. -1e3 18446744073709551615 ~ True"),
            json!([1, -8, 3, 31, 15, 0.5, 1.0, -1000.0, u64::MAX, null, true])
        );
    }

    #[test]
    fn what_only_resembles_a_number_is_text() {
        let words = "1_000 0b1 -0x1 0x 0x+1 0o8 1.2.3 1e . - +inf -nan 1:30 12e4567 2024-01-01 no tRue 1é";
        assert_eq!(resolve_all(Schema::Core, words), Value::from_iter(words.split(' ')));
    }

    #[test]
    fn yaml_1_1_has_more_booleans_and_bases() {
        assert_eq!(
            resolve_all(Schema::Yaml11, "no On 010 09 -0x1 0b11 1_000 1:30 -1:30.5 1:60 0o7"),
            json!([false, true, 8, 9, -1, 3, 1000, 90, -90.5, "1:60", "0o7"])
        );
    }

    #[test]
    fn infinity_and_nan_are_refused_unless_quoted() {
        for text in [".inf", "-.INF", ".NaN"] {
            assert!(Schema::Core.resolve(text).is_err());
            assert_eq!(Schema::Text.resolve(text), Ok(text.into()));
        }
    }
}

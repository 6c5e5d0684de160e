//! The checks of strings, numbers and arrays, as keywords.

use serde_json::Value as Json;

use super::{Call, Check, Kind, Rewrite, Version, Zod, formats};
use crate::schema::Types;
use crate::typescript::constraints::builtins::MAX_SAFE_INTEGER;
use crate::typescript::constraints::{
    SPLITS_CHARACTERS, Value, before_trimming, counts_characters, escaped, pattern_of,
};
use crate::typescript::types::Side;

type Keywords = Vec<(&'static str, Json)>;

const COMPUTED: &str = "is given a value that is computed at run time, so the schema leaves that check out";
const INEXPRESSIBLE: &str = "has no exact form in JSON Schema, so the schema leaves that check out";
const ROUNDS: &str =
    "allows for rounding in Zod, and validators of JSON Schema differ on whether 0.07 is a multiple of 0.01";

/// Why a check cannot be written.
pub(super) enum Unwritten {
    /// Zod has no such method.
    Unknown,
    Computed,
    Inexpressible,
}

fn number(value: f64) -> Result<Json, Unwritten> {
    Value::Number(value).json().ok_or(Unwritten::Computed)
}

impl Zod {
    /// The schema with one more check. None if `call` is no check of it.
    pub(super) fn checked(mut self, call: Call) -> Option<Self> {
        let keywords = match self.kind {
            Kind::Typed(Types::STRING) => self.string_check(call),
            Kind::Typed(Types::NUMBER | Types::INTEGER) => self.number_check(call),
            Kind::Array(_) => length(call, ["minItems", "maxItems"]),
            // The bounds of a date, a bigint, a set or a file.
            Kind::Opaque
                if matches!(call.name, "min" | "max" | "positive" | "nonnegative" | "size" | "mime") =>
            {
                Err(Unwritten::Inexpressible)
            }
            _ => return None,
        };
        match keywords {
            Ok(keywords) => keywords.into_iter().for_each(|(keyword, value)| self.add(keyword, value, call)),
            Err(Unwritten::Unknown) => return None,
            Err(Unwritten::Computed) => self.gaps.push(call.gap(None, COMPUTED)),
            Err(Unwritten::Inexpressible) => self.gaps.push(call.gap(None, INEXPRESSIBLE)),
        }
        Some(self)
    }

    /// After `trim` and the like, a check holds for the output. The input gets one that says the same, if there is one.
    fn add(&mut self, keyword: &'static str, value: Json, call: Call) {
        let is_email = call.name == "email" && call.argument(0).option("pattern").is_truthy() == Some(false);
        let side = match (self.rewrite, keyword, value.as_u64()) {
            (Rewrite::None, ..) | (Rewrite::Case, "minLength" | "maxLength", _) => None,
            // An email address is one in upper and in lower case.
            (Rewrite::Case, "pattern", _) if is_email => None,
            (Rewrite::Trim | Rewrite::TrimAndCase, "pattern", _)
                if (self.rewrite == Rewrite::Trim || is_email)
                    && let Some(pattern) = value.as_str().and_then(before_trimming) =>
            {
                self.checks.push(Check { keyword, value: pattern.into(), side: Some(Side::Input) });
                Some(Side::Output)
            }
            // The pattern that comes with any other format says all.
            (Rewrite::Trim, "format", _) if call.name != "url" && call.name != "httpUrl" => {
                Some(Side::Output)
            }
            (Rewrite::Trim | Rewrite::TrimAndCase, "minLength" | "maxLength", Some(count)) => {
                let pattern = match (keyword, count) {
                    ("minLength", 0) => None,
                    ("minLength", 1) => Some(r"\S".to_owned()),
                    ("minLength", _) => Some(format!(r"^\s*\S[\s\S]{{{},}}\S", count - 2)),
                    (_, 0) => Some(r"^\s*$".to_owned()),
                    _ => Some(format!(r"^\s*(?:\S[\s\S]{{0,{}}}\s*)?$", count - 1)),
                };
                let check = |pattern: String| Check {
                    keyword: "pattern",
                    value: pattern.into(),
                    side: Some(Side::Input),
                };
                self.checks.extend(pattern.map(check));
                Some(Side::Output)
            }
            _ => {
                let problem = "checks the string after it is changed, so the schema leaves that check out";
                self.gaps.push(call.gap(Some(Side::Input), problem));
                Some(Side::Output)
            }
        };
        self.checks.push(Check { keyword, value, side });
    }

    /// The checks so far are about the input, and may not hold once it is changed.
    fn rewrite_by(&mut self, rewrite: Rewrite, call: Call) {
        let survives = |check: &Check| match rewrite {
            Rewrite::Case => check.keyword.ends_with("Length"),
            Rewrite::Trim => check.keyword == "maxLength",
            _ => false,
        };
        if self.checks.iter().any(|check| check.side != Some(Side::Input) && !survives(check)) {
            let problem = "changes the string, so the schema leaves out the checks before it";
            self.gaps.push(call.gap(Some(Side::Output), problem));
        }
        self.checks.retain(|check| check.side != Some(Side::Output) || survives(check));
        self.checks
            .iter_mut()
            .filter(|check| !survives(check))
            .for_each(|check| check.side = Some(Side::Input));
        self.rewrite = match (self.rewrite, rewrite) {
            (Rewrite::Other, _) | (_, Rewrite::Other) => Rewrite::Other,
            (Rewrite::None, _) => rewrite,
            _ if self.rewrite == rewrite => rewrite,
            _ => Rewrite::TrimAndCase,
        };
    }

    fn string_check(&mut self, call: Call) -> Result<Keywords, Unwritten> {
        let first = call.argument(0);
        let text = || first.text().map(escaped).ok_or(Unwritten::Computed);
        let rewrite = match call.name {
            "trim" => Some(Rewrite::Trim),
            "toLowerCase" | "toUpperCase" => Some(Rewrite::Case),
            "normalize" | "slugify" | "overwrite" => Some(Rewrite::Other),
            _ => None,
        };
        if let Some(rewrite) = rewrite {
            self.rewrite_by(rewrite, call);
            return Ok(Vec::new());
        }
        let pattern = match call.name {
            "regex" => {
                let Value::Regex { source, flags } = &first else { return Err(Unwritten::Computed) };
                let pattern = pattern_of(source, flags).ok_or(Unwritten::Inexpressible)?;
                if !flags.contains('u') && counts_characters(source) {
                    self.gaps.push(call.gap(None, SPLITS_CHARACTERS));
                }
                pattern
            }
            "startsWith" => format!("^{}", text()?),
            "endsWith" => format!("{}$", text()?),
            "includes" => match call.argument(1).option("position") {
                Value::Undefined => text()?,
                _ => return Err(Unwritten::Inexpressible),
            },
            "lowercase" => "^[^A-Z]*$".to_owned(),
            "uppercase" => "^[^a-z]*$".to_owned(),
            "url" | "httpUrl" => {
                let problem = "is written as the format `uri`, which differs on some URLs, such as those with spaces or accents";
                self.gaps.push(call.gap(None, problem));
                let scheme =
                    (call.name == "httpUrl").then(|| ("pattern", "^[Hh][Tt][Tt][Pp][Ss]?://".into()));
                return Ok([("format", "uri".into())].into_iter().chain(scheme).collect());
            }
            name if formats::is_format(name) => return formats::keywords(name, &first, self.version),
            _ => {
                let keywords = length(call, ["minLength", "maxLength"])?;
                // However it is counted, an emoji is at least one character and more than none.
                let depends_on_units = |(keyword, count): &(&str, Json)| {
                    count.as_u64() > Some(u64::from(*keyword == "minLength"))
                };
                if self.version < Version::V4_5 && keywords.iter().any(depends_on_units) {
                    self.length_in_units.get_or_insert((call.node.file, call.span));
                }
                return Ok(keywords);
            }
        };
        Ok(vec![("pattern", pattern.into())])
    }

    fn number_check(&mut self, call: Call) -> Result<Keywords, Unwritten> {
        let bound = |keyword: &'static str| match call.argument(0) {
            Value::Number(f64::INFINITY) if keyword == "maximum" => Ok(Vec::new()),
            Value::Number(f64::NEG_INFINITY) if keyword == "minimum" => Ok(Vec::new()),
            value => Ok(vec![(keyword, number(value.number().ok_or(Unwritten::Computed)?)?)]),
        };
        let range = |least: f64, most: f64| Ok(vec![("minimum", number(least)?), ("maximum", number(most)?)]);
        let is_three = self.version.is_three();
        if matches!(call.name, "int" | "int32" | "uint32") || call.name == "safe" && !is_three {
            self.kind = Kind::Typed(Types::INTEGER);
        }
        match call.name {
            "int" if is_three => Ok(Vec::new()),
            "int" | "safe" => range(-MAX_SAFE_INTEGER, MAX_SAFE_INTEGER),
            "int32" => range(i32::MIN.into(), i32::MAX.into()),
            "uint32" => range(0.0, u32::MAX.into()),
            "float32" => range(f32::MIN.into(), f32::MAX.into()),
            "finite" => Ok(Vec::new()),
            "min" | "gte" | "minimum" => bound("minimum"),
            "max" | "lte" | "maximum" => bound("maximum"),
            "gt" => bound("exclusiveMinimum"),
            "lt" => bound("exclusiveMaximum"),
            "positive" => Ok(vec![("exclusiveMinimum", 0.into())]),
            "negative" => Ok(vec![("exclusiveMaximum", 0.into())]),
            "nonnegative" => Ok(vec![("minimum", 0.into())]),
            "nonpositive" => Ok(vec![("maximum", 0.into())]),
            "multipleOf" | "step" if call.argument(0).number().is_some_and(|step| step <= 0.0) => {
                Err(Unwritten::Inexpressible)
            }
            "multipleOf" | "step" => {
                // Steps such as 0.25 are exact in binary.
                if call.argument(0).number().is_some_and(|step| (step * 1024.0).fract() != 0.0) {
                    self.gaps.push(call.gap(None, ROUNDS));
                }
                bound("multipleOf")
            }
            _ => Err(Unwritten::Unknown),
        }
    }
}

fn length(call: Call, [least, most]: [&'static str; 2]) -> Result<Keywords, Unwritten> {
    let keywords = match call.name {
        "nonempty" => return Ok(vec![(least, 1.into())]),
        "min" | "minLength" => vec![least],
        "max" | "maxLength" if matches!(call.argument(0), Value::Number(f64::INFINITY)) => Vec::new(),
        "max" | "maxLength" => vec![most],
        "length" => vec![least, most],
        _ => return Err(Unwritten::Unknown),
    };
    let count = || {
        let count = call.argument(0).json().ok_or(Unwritten::Computed)?;
        if count.is_u64() { Ok(count) } else { Err(Unwritten::Inexpressible) }
    };
    keywords.into_iter().map(|keyword| Ok((keyword, count()?))).collect()
}

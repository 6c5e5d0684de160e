//! Zod's string formats, as patterns that take the same strings.
//!
//! A `format` is added only where JSON Schema's takes every string that Zod's does. Its `email` does not: Zod lets a
//! label of the domain end with a hyphen.

use serde_json::Value as Json;

use super::Version;
use super::checks::Unwritten;
use crate::typescript::constraints::{Value, escaped, pattern_of};

const FORMATS: &str = "email url httpUrl uuid uuidv4 uuidv6 uuidv7 guid cuid cuid2 ulid xid ksuid nanoid emoji ip ipv4 \
    ipv6 cidr cidrv4 cidrv6 mac base64 base64url hex e164 jwt hostname datetime date time duration creditCard iban \
    currencyCode hash stringFormat";

const HEX: &str = "[0-9a-fA-F]";
const OCTET: &str = "(?:25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])";
const HOURS_AND_MINUTES: &str = "(?:[01][0-9]|2[0-3]):[0-5][0-9]";
/// A day of the Gregorian calendar: one that every year has, or the 29th of February in a leap year.
const DAY: &str = concat!(
    "(?:[0-9]{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)",
    "|(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)-02-29)",
);

pub(super) fn is_format(name: &str) -> bool {
    FORMATS.split_whitespace().any(|format| format == name)
}

pub(super) fn keywords(
    name: &str,
    options: &Value,
    version: Version,
) -> Result<Vec<(&'static str, Json)>, Unwritten> {
    let is_three = version.is_three();
    let flag = |name| options.option(name).is_truthy().ok_or(Unwritten::Computed);
    let uuid =
        |version: &str| format!("{HEX}{{8}}-{HEX}{{4}}-{version}{HEX}{{3}}-[89abAB]{HEX}{{3}}-{HEX}{{12}}");
    let ipv4 = format!(r"{OCTET}(?:\.{OCTET}){{3}}");
    let wanted = options.option("version");
    let (format, pattern) = match name {
        "email" => match options.option("pattern") {
            Value::Regex { source, flags } => {
                return Ok(vec![(
                    "pattern",
                    pattern_of(&source, &flags).ok_or(Unwritten::Inexpressible)?.into(),
                )]);
            }
            Value::Zod(..) => return Err(Unwritten::Inexpressible),
            Value::Unknown(_) if options.entries().is_some() => return Err(Unwritten::Computed),
            _ => {
                let (word, label) = ("[A-Za-z0-9_'+-]", "[A-Za-z0-9][A-Za-z0-9-]*");
                (None, format!(r"(?:{word}+\.)*{word}*[A-Za-z0-9_+-]@(?:{label}\.)+[A-Za-z]{{2,}}"))
            }
        },
        "uuid" | "guid" if is_three || name == "guid" => {
            (Some("uuid"), format!("{HEX}{{8}}(?:-{HEX}{{4}}){{3}}-{HEX}{{12}}"))
        }
        "uuid" => match wanted.text() {
            Some(wanted) => (Some("uuid"), uuid(&escaped(wanted.trim_start_matches('v')))),
            None if flag("version")? => return Err(Unwritten::Computed),
            None => {
                let extreme = |digit| format!("{digit}{{8}}(?:-{digit}{{4}}){{3}}-{digit}{{12}}");
                (Some("uuid"), format!("(?:{}|{}|{})", uuid("[1-8]"), extreme('0'), extreme('f')))
            }
        },
        "uuidv4" | "uuidv6" | "uuidv7" => (Some("uuid"), uuid(name.trim_start_matches("uuidv"))),
        "cuid" if version >= Version::V4_4 => (None, "[cC][0-9a-z]{6,}".to_owned()),
        "cuid" => (None, r"[cC][^\s-]{8,}".to_owned()),
        "cuid2" => (None, "[0-9a-z]+".to_owned()),
        "ulid" if version >= Version::V4_5 => (None, "[0-7][0-9A-HJKMNP-TV-Za-hjkmnp-tv-z]{25}".to_owned()),
        "ulid" => (None, "[0-9A-HJKMNP-TV-Za-hjkmnp-tv-z]{26}".to_owned()),
        "xid" => (None, "[0-9a-vA-V]{20}".to_owned()),
        "ksuid" => (None, "[0-9A-Za-z]{27}".to_owned()),
        "nanoid" if !flag("length")? => (None, "[0-9A-Za-z_-]{21}".to_owned()),
        "hex" => (None, format!("{HEX}*")),
        "e164" => (None, r"\+[1-9][0-9]{6,14}".to_owned()),
        "ipv4" | "ip" if name == "ipv4" || wanted.text() == Some("v4") => (Some("ipv4"), ipv4),
        "cidrv4" | "cidr" if name == "cidrv4" || wanted.text() == Some("v4") => {
            (None, format!("{ipv4}/(?:3[0-2]|[12]?[0-9])"))
        }
        "base64" => (None, "(?:[0-9A-Za-z+/]{4})*(?:[0-9A-Za-z+/]{2}==|[0-9A-Za-z+/]{3}=)?".to_owned()),
        "base64url" if !is_three => (None, "(?:[0-9A-Za-z_-]{4})*(?:[0-9A-Za-z_-]{2,3})?".to_owned()),
        "date" => (Some("date"), DAY.to_owned()),
        "time" => (None, time(options, version == Version::V3, is_three)?),
        "datetime" => {
            let (has_offset, is_local) = (flag("offset")?, flag("local")?);
            let zone = match (has_offset, is_three) {
                (false, _) => "Z".to_owned(),
                (true, true) => "(?:Z|[+-][0-9]{2}:?[0-9]{2})".to_owned(),
                (true, false) => format!("(?:Z|[+-]{HOURS_AND_MINUTES})"),
            };
            let needs_seconds = version == Version::V3 || version >= Version::V4_5;
            let zoned = format!("{}{zone}", time(options, needs_seconds, is_three)?);
            let rest = if is_local {
                format!("(?:{zoned}|{})", time(options, version == Version::V3, is_three)?)
            } else {
                zoned
            };
            let is_rfc_3339 = needs_seconds
                && !(is_three && has_offset)
                && !is_local
                && options.option("precision").number() != Some(-1.0);
            (is_rfc_3339.then_some("date-time"), format!("{DAY}T{rest}"))
        }
        _ => return Err(Unwritten::Inexpressible),
    };
    let format = format.map(|format| ("format", format.into()));
    Ok(format.into_iter().chain([("pattern", format!("^{pattern}$").into())]).collect())
}

/// A time of day, whose seconds have as many decimals as the option `precision` says.
fn time(options: &Value, needs_seconds: bool, is_three: bool) -> Result<String, Unwritten> {
    let seconds = match options.option("precision") {
        Value::Undefined | Value::Null if needs_seconds => r":[0-5][0-9](?:\.[0-9]+)?".to_owned(),
        Value::Undefined | Value::Null => r"(?::[0-5][0-9](?:\.[0-9]+)?)?".to_owned(),
        Value::Number(-1.0) if !is_three => String::new(),
        Value::Number(0.0) if is_three && !needs_seconds => "(?::[0-5][0-9])?".to_owned(),
        Value::Number(0.0) => ":[0-5][0-9]".to_owned(),
        Value::Number(digits @ 1.0..=100.0) => format!(r":[0-5][0-9]\.[0-9]{{{}}}", digits as u8),
        _ => return Err(Unwritten::Computed),
    };
    Ok(format!("{HOURS_AND_MINUTES}{seconds}"))
}

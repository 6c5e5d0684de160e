//! class-validator's decorators, as keywords. They are known by their import, whatever they are called in the file.

use serde_json::{Value as Json, json};

use super::checked::require;
use super::{Annotations, Walker};
use crate::data::Members;
use crate::typescript::constraints::{Value, escaped, pattern_of};
use crate::typescript::error;
use crate::typescript::names::Meaning;
use crate::typescript::program::Node;
use crate::typescript::syntax::{Element, ExpressionId, ExpressionKind, MemberId};

/// The decorators that say no more than the property's type does.
const TYPE_ONLY: &str =
    "Allow IsArray IsBoolean IsDate IsDefined IsInstance IsNumber IsObject IsString ValidateNested";

/// The decorators that are a `format`.
const FORMATS: [(&str, &str); 7] = [
    ("IsEmail", "email"),
    ("IsUrl", "uri"),
    ("IsUUID", "uuid"),
    ("IsFQDN", "hostname"),
    ("IsRFC3339", "date-time"),
    ("IsISO8601", "date-time"),
    ("IsDateString", "date-time"),
];

type Keywords = Vec<(&'static str, Json)>;

impl<'p> Walker<'p> {
    pub(super) fn decorator_checks(&mut self, member: Node<MemberId>) -> Annotations<'p> {
        let (mut checks, mut items, mut is_conditional) = (Annotations::default(), Members::new(), false);
        for decorator in self.program.summary(member.file).decorators(member.id) {
            let written = self.program.get(member.with(decorator));
            let ExpressionKind::Call(call) = &written.kind else { continue };
            let Some(name) = self.validator_name(member.with(call.callee)) else { continue };
            let argument = |it: &Element| match it.spread {
                true => Value::Unknown(member.with(it.value)),
                false => self.interpreter.evaluate(member.with(it.value)),
            };
            let arguments: Vec<_> = call.arguments.iter().map(argument).collect();
            let options = arguments.last().filter(|it| it.entries().is_some()).unwrap_or(&Value::Undefined);
            let is_sometimes =
                ["groups", "validateIf"].iter().any(|it| options.option(it).is_truthy() != Some(false));
            let problem = match (name, keywords(name, &arguments), options.option("each").is_truthy()) {
                ("IsOptional", ..) => {
                    checks.is_optional = true;
                    continue;
                }
                ("ValidateIf", ..) => {
                    is_conditional = true;
                    "decides with code whether the property is checked, so the schema leaves its checks out"
                }
                _ if is_sometimes => "holds only at times, so the schema leaves that check out",
                (_, Some(keywords), Some(is_for_each)) => {
                    let into = if is_for_each { &mut items } else { &mut checks.keywords };
                    keywords.into_iter().for_each(|(keyword, value)| require(into, keyword, value));
                    match name {
                        "IsUrl" => "is written as the format `uri`, which needs a scheme and takes any",
                        "IsISO8601" | "IsDateString" => {
                            "is written as the format `date-time`, which needs a time and a zone"
                        }
                        _ => continue,
                    }
                }
                _ => {
                    "cannot be written in JSON Schema without running code, so the schema leaves that check out"
                }
            };
            self.warn(
                error(format!("`@{name}` {problem}")).at(self.program.locate(member.file, written.span)),
            );
        }
        checks.keywords.extend((!items.is_empty()).then(|| ("items".to_owned(), items.into())));
        if is_conditional {
            checks.keywords.clear();
        }
        checks
    }

    /// The name that class-validator has for the function `callee`, if it is one of its own.
    fn validator_name(&self, callee: Node<ExpressionId>) -> Option<&'p str> {
        let written = self.program.get(callee);
        let (scope, path) = match &written.kind {
            ExpressionKind::Identifier { scope, name } => (*scope, vec![name.clone()]),
            ExpressionKind::Member { object, name: last, .. } => {
                match &self.program.get(callee.with(*object)).kind {
                    ExpressionKind::Identifier { scope, name } => (*scope, vec![name.clone(), last.clone()]),
                    _ => return None,
                }
            }
            _ => return None,
        };
        let symbol = self.names.resolve(callee.with(scope), &path, Meaning::Value, written.span).ok()?;
        let package = self.program.package_name(self.names.declarations(symbol)[0].file);
        (package == Some("class-validator")).then(|| self.names.name(symbol))
    }
}

/// None if the decorator is not known, or an argument is not.
fn keywords(name: &str, arguments: &[Value]) -> Option<Keywords> {
    // Options come last, and may stand where an argument that is left out would.
    let argument = |index: usize| {
        arguments.get(index).filter(|it| !matches!(it, Value::Undefined | Value::Object(_, None)))
    };
    let has_setting = |allowed: &[&str]| {
        let is_allowed =
            |name: &str| allowed.contains(&name) || ["message", "each", "always", "context"].contains(&name);
        arguments.first().is_some_and(|first| match first {
            Value::Undefined => false,
            _ => first.entries().is_none_or(|entries| !entries.keys().all(|name| is_allowed(name))),
        })
    };
    let number = |index| argument(index)?.json().filter(Json::is_number);
    let count = |index| number(index).filter(Json::is_u64);
    let list = || argument(0)?.json().filter(|list| list.as_array().is_some_and(|list| !list.is_empty()));
    let pattern = |pattern: String| vec![("pattern", pattern.into())];
    Some(match name {
        "IsNumber" if has_setting(&["allowNaN", "allowInfinity"]) => return None,
        _ if TYPE_ONLY.split(' ').any(|it| it == name) => Vec::new(),
        "IsInt" => vec![("type", "integer".into())],
        "Min" => vec![("minimum", number(0)?)],
        "Max" => vec![("maximum", number(0)?)],
        "IsPositive" => vec![("exclusiveMinimum", 0.into())],
        "IsNegative" => vec![("exclusiveMaximum", 0.into())],
        "IsDivisibleBy" => vec![("multipleOf", count(0).filter(|step| *step != 0)?)],
        "IsNotEmpty" => vec![("minLength", 1.into())],
        "MinLength" => vec![("minLength", count(0)?)],
        "MaxLength" => vec![("maxLength", count(0)?)],
        "Length" if argument(1).is_none() => vec![("minLength", count(0)?)],
        "Length" => vec![("minLength", count(0)?), ("maxLength", count(1)?)],
        "ArrayNotEmpty" => vec![("minItems", 1.into())],
        "ArrayMinSize" => vec![("minItems", count(0)?)],
        "ArrayMaxSize" => vec![("maxItems", count(0)?)],
        "ArrayUnique" if argument(0).is_none() => vec![("uniqueItems", true.into())],
        "Equals" => vec![("const", argument(0)?.json()?)],
        "NotEquals" => vec![("not", json!({ "const": argument(0)?.json()? }))],
        "IsIn" => vec![("enum", list()?)],
        "IsNotIn" => vec![("not", json!({ "enum": list()? }))],
        "IsEnum" => match arguments.first()? {
            Value::Object(entries, _) => {
                vec![("enum", entries.values().map(|entry| entry.value.json()).collect::<Option<_>>()?)]
            }
            _ => vec![("enum", list()?)],
        },
        "Matches" => match argument(0)? {
            Value::Regex { source, flags } => pattern(pattern_of(source, flags)?),
            source => pattern(pattern_of(source.text()?, argument(1).map_or(Some(""), Value::text)?)?),
        },
        "Contains" => pattern(escaped(argument(0)?.text()?)),
        "IsAlpha" if argument(0).is_none() => pattern("^[A-Za-z]+$".into()),
        "IsAlphanumeric" if argument(0).is_none() => pattern("^[0-9A-Za-z]+$".into()),
        "IsNumberString" if !has_setting(&[]) => pattern(r"^[+-]?(?:[0-9]*\.)?[0-9]+$".into()),
        "IsMongoId" => pattern("^(?:[0-9a-fA-F]{24}|0[xXhH][0-9a-fA-F]{22})$".into()),
        "IsIP" => vec![("format", format!("ipv{}", argument(0)?.printed()?).into())],
        "IsUUID"
            if let Some(version) =
                argument(0).and_then(Value::printed).filter(|it| it.parse::<u8>().is_ok()) =>
        {
            vec![("format", "uuid".into()), ("pattern", format!("^.{{14}}{version}.{{4}}[89abAB]").into())]
        }
        "IsEmail" | "IsFQDN" if has_setting(&[]) => return None,
        _ => vec![("format", FORMATS.iter().find(|(decorator, _)| *decorator == name)?.1.into())],
    })
}

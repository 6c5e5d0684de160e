//! class-validator's decorators, as keywords. They are known by their import, whatever they are called in the file.

use serde_json::{Value as Json, json};

use super::checked::require;
use super::{Annotations, Walker};
use crate::data::Members;
use crate::diagnostic::Result;
use crate::typescript::constraints::{SPLITS_CHARACTERS, Value, counts_characters, escaped, pattern_of};
use crate::typescript::error;
use crate::typescript::names::Meaning;
use crate::typescript::program::Node;
use crate::typescript::syntax::{Element, ExpressionId, ExpressionKind, MemberId, Span};
use crate::typescript::types::{Property, TypeId};

/// The decorators that say no more than the property's type does.
const TYPE_ONLY: &str =
    "Allow IsArray IsBoolean IsDate IsDefined IsInstance IsNumber IsObject IsString ValidateNested";

/// The decorators that pass a value of any type, and a missing one.
const TAKE_ANY_TYPE: &str = "Allow IsNotIn NotEquals ValidateNested";

/// The end of a host's name, which JSON Schema's formats do not ask for.
const TOP_LEVEL_DOMAIN: &str = r"\.(?:[A-Za-z]{2,}|[Xx][Nn][0-9A-Za-z-]{2,})$";

/// A UUID of a known version, the nil UUID or the max UUID, for a string that has the format.
const KNOWN_UUID: &str = "^(?:.{14}[1-8].{4}[89abAB].{16}|[0-]{36}|[Ff-]{36})$";

/// The decorators that are a `format`.
const FORMATS: [(&str, &str); 4] =
    [("IsUrl", "uri"), ("IsRFC3339", "date-time"), ("IsISO8601", "date-time"), ("IsDateString", "date-time")];

type Keywords = Vec<(&'static str, Json)>;

impl<'p> Walker<'p> {
    pub(super) fn decorator_checks(
        &mut self,
        property: &Property,
        member: Node<MemberId>,
    ) -> Result<Annotations<'p>> {
        let (mut checks, mut items, mut is_conditional) = (Annotations::default(), Members::new(), false);
        // The decorators that check the value itself.
        let mut applied = Vec::new();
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
                    applied.extend((!is_for_each).then_some((name, written.span)));
                    match name {
                        "Matches" if splits_characters(&arguments) => SPLITS_CHARACTERS,
                        "IsRFC3339" => {
                            "is written as the format `date-time`, which needs a `T` and a day that exists"
                        }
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
        } else if !applied.is_empty() {
            self.compare_with_type(property, member, &applied, &mut checks)?;
        }
        Ok(checks)
    }

    /// Decorators know nothing of the property's type, so they may refuse a part of it, or say more than `any` does.
    fn compare_with_type(
        &mut self,
        property: &Property,
        member: Node<MemberId>,
        applied: &[(&str, Span)],
        checks: &mut Annotations<'p>,
    ) -> Result<()> {
        let ty = self.types.force(property.ty)?;
        let takes_null = self.lists(ty, TypeId::NULL);
        if takes_null && checks.is_optional {
            let only = checks.keywords.shift_remove("const").map(|only| ("enum".to_owned(), json!([only])));
            checks.keywords.extend(only);
            if let Some(Json::Array(values)) = checks.keywords.get_mut("enum")
                && !values.contains(&Json::Null)
            {
                values.push(Json::Null);
            }
        }
        let is_any = self.lists(ty, TypeId::ANY) || self.lists(ty, TypeId::UNKNOWN);
        let may_be_empty = takes_null || property.optional || self.lists(ty, TypeId::UNDEFINED);
        for &(name, span) in
            applied.iter().filter(|(name, _)| !TAKE_ANY_TYPE.split(' ').any(|it| it == *name))
        {
            let expected = expected_type(name);
            let primitives =
                [(TypeId::STRING, "string"), (TypeId::NUMBER, "number"), (TypeId::TRUE, "boolean")];
            let has_other = primitives.into_iter().any(|(primitive, word)| {
                expected.is_some_and(|expected| expected != word) && self.lists(ty, primitive)
            });
            let problem = if has_other || is_any && expected.is_some() {
                "refuses some values of the property's type, which the schema takes"
            } else if may_be_empty && !checks.is_optional {
                "refuses `null` and a missing value without `@IsOptional()`, and the schema follows the property's type"
            } else {
                continue;
            };
            self.warn(error(format!("`@{name}` {problem}")).at(self.program.locate(member.file, span)));
            break;
        }
        Ok(())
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

/// The only JSON type that a decorator takes, if there is one.
fn expected_type(name: &str) -> Option<&'static str> {
    match name {
        "IsIn" | "IsEnum" | "Equals" | "IsDefined" | "IsNotEmpty" => None,
        "IsNumber" | "IsInt" | "Min" | "Max" | "IsPositive" | "IsNegative" | "IsDivisibleBy" => {
            Some("number")
        }
        "IsBoolean" => Some("boolean"),
        "IsObject" | "IsInstance" | "IsDate" => Some("object"),
        _ if name.contains("Array") => Some("array"),
        _ => Some("string"),
    }
}

/// Whether the regex of a `Matches` counts an emoji as two characters.
fn splits_characters(arguments: &[Value]) -> bool {
    let (source, flags) = match arguments {
        [Value::Regex { source, flags }, ..] => (source.as_str(), flags.as_str()),
        [Value::String(source), rest @ ..] => {
            (source.as_str(), rest.first().and_then(Value::text).unwrap_or(""))
        }
        _ => return false,
    };
    !flags.contains('u') && counts_characters(source)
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
        "IsUUID" => {
            let pattern = match argument(0).map_or(Some("all".into()), Value::printed)?.as_str() {
                "all" => KNOWN_UUID.to_owned(),
                "loose" => "^.{36}$".to_owned(),
                version => format!("^.{{14}}{}.{{4}}[89abAB].{{16}}$", version.parse::<u8>().ok()?),
            };
            vec![("format", "uuid".into()), ("pattern", pattern.into())]
        }
        "IsEmail" | "IsFQDN" if has_setting(&[]) => return None,
        "IsEmail" => vec![("format", "email".into()), ("pattern", TOP_LEVEL_DOMAIN.into())],
        "IsFQDN" => vec![("format", "hostname".into()), ("pattern", TOP_LEVEL_DOMAIN.into())],
        _ => vec![("format", FORMATS.iter().find(|(decorator, _)| *decorator == name)?.1.into())],
    })
}

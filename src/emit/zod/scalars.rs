//! Says in Zod what a string, a number, a list of values or a value that is not JSON must be.

use serde_json::Value;

use super::Zod;
use super::expressions::{Choices, bounded};
use crate::data::format_number;
use crate::emit::layout::Layout;
use crate::emit::validator::check::{Check, FunctionId, NativeCheck, is_scalar};
use crate::schema::Types;

/// The formats that Zod has a schema for, with its arguments. Zod's `url`, `ipv6`, `hostname`, `time` and
/// `duration` mean something else than the formats of JSON Schema, and its `uuid` demands a known version.
const FORMATS: [(&str, &str, Option<&str>); 5] = [
    ("date", "iso.date", None),
    ("date-time", "iso.datetime", Some("offset: true")),
    ("email", "email", None),
    ("ipv4", "ipv4", None),
    ("uuid", "guid", None),
];

impl<'p> Zod<'p> {
    pub(super) fn text(&mut self, check: &Check) -> Layout {
        let mut schema = self.call("string", Vec::new());
        if let Some(text) = &check.string {
            let known = text.format.and_then(|format| FORMATS.iter().find(|(name, ..)| *name == format.name));
            if let Some((_, function, option)) = known {
                let options = option.map(|option| Layout::braces(vec![option.into()]));
                schema = self.call(function, Vec::from_iter(options));
            }
            schema = bounded(schema, text.length);
            if let Some(pattern) = &text.pattern {
                let regex = pattern.literal().unwrap_or_else(|| self.printer.style.regex(pattern));
                schema = schema.method("regex", vec![regex.into()]);
            }
            if let Some(format) = text.format.filter(|_| known.is_none()) {
                let test = self.printer.helper(format.helper);
                let complaint = self.string(&format!("Expected a valid {}", format.name));
                schema = schema.method("refine", vec![test.into(), complaint]);
            }
        }
        match check.revival {
            Some(_) => schema.method("transform", vec!["(text) => new Date(text)".into()]),
            None => schema,
        }
    }

    pub(super) fn number(&self, check: &Check, kind: Types) -> Layout {
        let schema = self.call(if kind == Types::INTEGER { "int" } else { "number" }, Vec::new());
        let Some(rules) = check.number else { return schema };
        let limits = [
            ("min", rules.minimum),
            ("gt", rules.exclusive_minimum),
            ("max", rules.maximum),
            ("lt", rules.exclusive_maximum),
            ("multipleOf", rules.multiple_of),
        ];
        limits.into_iter().fold(schema, |schema, (method, limit)| match limit {
            Some(limit) => schema.method(method, vec![format_number(limit).into()]),
            None => schema,
        })
    }

    pub(super) fn add_values(&mut self, values: &[&Value], choices: &mut Choices) {
        if !values.iter().all(|value| is_scalar(value)) {
            return choices.schemas.push(self.anything());
        }
        choices.takes_null |= values.iter().any(|value| value.is_null());
        let values: Vec<_> = values.iter().copied().filter(|value| !value.is_null()).collect();
        let literals = self.literals(&values);
        choices.schemas.extend(match values.len() {
            0 => None,
            1 => Some(self.call("literal", literals)),
            _ if values.iter().all(|value| value.is_string()) => {
                Some(self.call("enum", vec![Layout::brackets(literals)]))
            }
            _ => Some(self.call("literal", vec![Layout::brackets(literals)])),
        });
    }

    fn literals(&self, values: &[&Value]) -> Vec<Layout> {
        values.iter().map(|value| self.printer.style.value(value).into()).collect()
    }

    /// `z.enum(["low", "high"] as Level[])`, for a symbol that is an enum of strings. The enum itself is not
    /// imported, since a `const` or a `declare` one does not exist at run time.
    pub(super) fn typed_enum(&self, id: FunctionId) -> Option<Layout> {
        let (check, name) = (&self.printer.plan[id].body, self.types.get(&id)?);
        let (values, origin) = (check.values.as_ref()?, self.schema(check)?.origin.as_ref()?);
        let is_enum = check.types == Types::STRING && origin.enum_members.len() == values.len();
        (is_enum && check.is_flat() && !check.nullable && self.survey.is_exact(id)).then(|| {
            let list = Layout::brackets(self.literals(values));
            self.call("enum", vec![Layout::Row(vec![list, format!(" as {name}[]").into()])])
        })
    }

    pub(super) fn add_native(&mut self, native: &'p NativeCheck<'p>, choices: &mut Choices) {
        let instance = |this: &Self, class: &str| this.call("instanceof", vec![class.into()]);
        let schema = match native {
            NativeCheck::Url { takes_json, .. } => {
                let text =
                    self.call("url", Vec::new()).method("transform", vec!["(text) => new URL(text)".into()]);
                choices.schemas.extend(takes_json.then_some(text));
                instance(self, "URL")
            }
            NativeCheck::BigInt { takes_json, .. } => {
                let digits =
                    self.call("string", Vec::new()).method("regex", vec![r"/^-?\d{1,10000}$/".into()]);
                let json = self.call("int", Vec::new()).method("or", vec![digits]);
                choices.schemas.extend(
                    takes_json.then(|| json.method("transform", vec!["(value) => BigInt(value)".into()])),
                );
                self.call("bigint", Vec::new())
            }
            NativeCheck::Instance(class) => instance(self, class),
            NativeCheck::Map { key, value } => {
                let arguments = vec![self.described(key), self.described(value)];
                self.call("map", arguments)
            }
            NativeCheck::Set { item } => {
                let item = self.described(item);
                self.call("set", vec![item])
            }
        };
        choices.schemas.push(schema);
    }
}

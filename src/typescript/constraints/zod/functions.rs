//! The functions of `z`, which start a chain.

use std::rc::Rc;

use super::{Call, Check, Kind, Others, Version, Zod, ZodId, formats};
use crate::schema::Types;
use crate::typescript::constraints::values::{Entries, Entry};
use crate::typescript::constraints::{Interpreter, Value, escaped, pattern_of};
use crate::typescript::syntax::Name;
use crate::typescript::types::Side;

/// The functions that make an argument for `.check()`.
const CHECKS: &str = "lt lte gt gte minimum maximum positive negative nonpositive nonnegative multipleOf minLength \
    maxLength length regex lowercase uppercase includes startsWith endsWith trim toLowerCase toUpperCase normalize \
    overwrite refine superRefine check describe meta";

pub(super) const CHANGES_VALUE: &str = "computes its output with code, so only the output's type is checked";
const CONVERTS_INPUT: &str = "converts its input, so Zod takes values that the schema refuses";

/// A pattern for the words that `z.stringbool(options)` takes.
fn boolean_words(options: &Value) -> Option<String> {
    let mut words = Vec::new();
    for (option, usual) in [("truthy", "true|1|yes|on|y|enabled"), ("falsy", "false|0|no|off|n|disabled")] {
        match options.option(option) {
            Value::Undefined => words.push(usual.to_owned()),
            given => words.extend(
                given.list()?.iter().map(|word| word.text().map(escaped)).collect::<Option<Vec<_>>>()?,
            ),
        }
    }
    let case = options.option("case");
    case.is_truthy()?;
    pattern_of(&format!("^(?:{})$", words.join("|")), if case.text() == Some("sensitive") { "" } else { "i" })
}

impl Interpreter<'_> {
    pub(in crate::typescript::constraints) fn zod_function(
        &mut self,
        version: Version,
        call: Call,
    ) -> Option<Value> {
        if CHECKS.split_whitespace().any(|name| name == call.name) {
            return Some(Value::Check(call.name.into(), call.arguments.into()));
        }
        if call.name == "lazy" {
            let Value::Function(function) = call.argument(0) else { return None };
            return Some(Value::Schema(self.add(Kind::Lazy(function), version, call.node)));
        }
        let Some(mut schema) = self.scalar(version, call).or_else(|| self.composite(version, call)) else {
            // `z.optional(schema)` is `schema.optional()`. Zod Mini has only the first form.
            let (&Value::Schema(schema), arguments) = call.arguments.split_first()? else { return None };
            let name = call.name.trim_start_matches('_');
            return self.zod_method(schema, Call { name, arguments, ..call }).map(Value::Schema);
        };
        // The options come last. In a shape, `description` would be a schema and no text.
        let takes_options = !matches!(call.name, "enum" | "nativeEnum") || call.arguments.len() > 1;
        let options = call.arguments.last().filter(|_| takes_options).unwrap_or(&Value::Undefined);
        if let Some(description) = options.option("description").text() {
            schema.notes.insert("description".into(), description.into());
        }
        let is_coerced = version.is_three() && matches!(options.option("coerce"), Value::Boolean(true));
        if is_coerced || call.name.starts_with("coerce.") {
            schema.gaps.retain(|gap| gap.side != Some(Side::Input));
            schema.gaps.push(call.gap(Some(Side::Input), CONVERTS_INPUT));
        }
        Some(Value::Schema(self.keep(schema)))
    }

    fn scalar(&mut self, version: Version, call: Call) -> Option<Zod> {
        let new = |kind| Zod::new(kind, version, call.node);
        let typed = |types| new(Kind::Typed(types));
        let opaque = |side, problem| Zod { gaps: vec![call.gap(side, problem)], ..new(Kind::Opaque) };
        let name = call.name.trim_start_matches("coerce.").trim_start_matches("iso.");
        Some(match name {
            "string" => typed(Types::STRING),
            "number" | "float64" => typed(Types::NUMBER),
            "boolean" => typed(Types::BOOLEAN),
            "null" => typed(Types::NULL),
            "any" | "unknown" | "json" => typed(Types::all()),
            "never" | "nan" => typed(Types::empty()),
            "undefined" | "void" => new(Kind::Undefined),
            "int" | "int32" | "uint32" | "float32" => typed(Types::NUMBER).checked(Call { name, ..call })?,
            "date" | "bigint" | "int64" | "uint64" | "symbol" | "map" | "set" | "file" | "function"
            | "promise"
                if !call.name.starts_with("iso.") =>
            {
                opaque(Some(Side::Input), "takes no JSON value in Zod, so its type is written instead")
            }
            "custom" | "instanceof" => opaque(None, "checks with code, so only its type is checked"),
            "transform" => opaque(None, CHANGES_VALUE),
            "stringbool" => {
                let mut input = typed(Types::STRING);
                match boolean_words(&call.argument(0)) {
                    Some(pattern) => {
                        input.checks.push(Check { keyword: "pattern", value: pattern.into(), side: None })
                    }
                    None => {
                        input.gaps.push(call.gap(None, "takes only certain words, and the schema any string"))
                    }
                }
                new(Kind::Pipe(self.keep(input), self.keep(typed(Types::BOOLEAN))))
            }
            _ if formats::is_format(name) => typed(Types::STRING).checked(Call { name, ..call })?,
            _ => return None,
        })
    }

    fn composite(&mut self, version: Version, call: Call) -> Option<Zod> {
        let new = |kind| Zod::new(kind, version, call.node);
        let (first, second) = (call.argument(0), call.argument(1));
        Some(new(match call.name {
            "literal" if matches!(first, Value::Undefined) => Kind::Undefined,
            "literal" | "enum" | "nativeEnum" => match &first {
                Value::List(items) => {
                    Kind::Values(items.iter().map(Value::json).collect::<Option<_>>()?, None)
                }
                Value::Object(entries, _) => Kind::Values(
                    entries.values().map(|it| it.value.json()).collect::<Option<_>>()?,
                    Some(first.clone()),
                ),
                value => Kind::Values([value.json()?].into(), None),
            },
            "object" if call.arguments.is_empty() => Kind::Object(Rc::default(), Others::Allowed),
            "object" | "looseObject" => Kind::Object(Rc::new(self.shape(&first)?), Others::Allowed),
            "strictObject" => Kind::Object(Rc::new(self.shape(&first)?), Others::Refused),
            "array" => Kind::Array(self.schema(&first)?),
            "tuple" => Kind::Tuple(self.schemas_in(&first)?, self.schema(&second)),
            "record" | "partialRecord" | "looseRecord" => {
                let (key, value) = match self.schema(&second) {
                    Some(value) => (self.schema(&first)?, value),
                    None => (self.add(Kind::Typed(Types::STRING), version, call.node), self.schema(&first)?),
                };
                if call.name == "looseRecord" && !self.peeled(key).takes_any_string() {
                    return None;
                }
                Kind::Record { key, value, is_partial: version.is_three() || call.name != "record" }
            }
            "union" => Kind::Union(self.schemas_in(&first)?),
            "discriminatedUnion" => Kind::Union(self.schemas_in(&second)?),
            "xor" => Kind::Exclusive(self.schemas_in(&first)?),
            "intersection" => Kind::Intersection(self.schema(&first)?, self.schema(&second)?),
            "codec" => {
                let pipe = Kind::Pipe(self.schema(&first)?, self.schema(&second)?);
                let gap = call
                    .gap(Some(Side::Input), "converts its input with code, and the result is not checked");
                return Some(Zod { gaps: vec![gap], ..new(pipe) });
            }
            "preprocess" => {
                let inner = self.schema(&second)?;
                let gaps = vec![call.gap(Some(Side::Input), CONVERTS_INPUT)];
                return Some(Zod { gaps, ..new(Kind::Pipe(inner, inner)) });
            }
            _ => return None,
        }))
    }

    fn schemas_in(&mut self, list: &Value) -> Option<Rc<[ZodId]>> {
        list.list()?.iter().map(|value| self.schema(value)).collect()
    }

    pub(super) fn shape(&mut self, object: &Value) -> Option<Entries> {
        self.spend(object.entries()?.len())?;
        let field = |(name, entry): (&Name, &Entry)| {
            Some((
                name.clone(),
                Entry { value: Value::Schema(self.schema(&entry.value)?), member: entry.member },
            ))
        };
        object.entries()?.iter().map(field).collect()
    }
}

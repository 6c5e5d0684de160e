//! The methods that wrap a schema, describe it, or make one object from another.

use std::rc::Rc;

use serde_json::Value as Json;

use super::functions::CHANGES_VALUE;
use super::{Call, Kind, Others, Zod, ZodId};
use crate::typescript::constraints::values::Entries;
use crate::typescript::constraints::{Interpreter, Value};
use crate::typescript::syntax::Name;
use crate::typescript::types::Side;

const RUNS_CODE: &str = "checks with code, so the schema leaves that check out";

impl Interpreter<'_> {
    pub(in crate::typescript::constraints) fn zod_method(&mut self, id: ZodId, call: Call) -> Option<ZodId> {
        let (version, first) = (self[id].version, call.argument(0));
        let new = |kind| Zod::new(kind, version, call.node);
        let schema = match call.name {
            "brand" | "readonly" | "clone" => return Some(id),
            "optional" | "exactOptional" => new(Kind::Optional(id)),
            "nonoptional" => new(Kind::NonOptional(id)),
            "nullable" => new(Kind::Nullable(id)),
            "nullish" => new(Kind::Optional(self.keep(new(Kind::Nullable(id))))),
            "array" => new(Kind::Array(id)),
            "or" => new(Kind::Union([id, self.schema(&first)?].into())),
            "and" => new(Kind::Intersection(id, self.schema(&first)?)),
            "default" | "prefault" | "catch" => {
                let is_parsed = version.is_three() || call.name == "prefault";
                let mut schema = new(if call.name == "catch" {
                    Kind::Catch(id)
                } else {
                    Kind::Default { inner: id, is_parsed }
                });
                let value =
                    if let Value::Function(make) = &first { self.apply(make, &[]) } else { Some(first) };
                schema.notes.extend(value.and_then(|it| it.json()).map(|it| ("default".to_owned(), it)));
                schema
            }
            "pipe" => new(Kind::Pipe(id, self.schema(&first)?)),
            "transform" => {
                let gaps = vec![call.gap(Some(Side::Output), CHANGES_VALUE)];
                let output = self.keep(Zod { gaps, ..new(Kind::Opaque) });
                let gap =
                    call.gap(Some(Side::Input), "runs code, so the schema has only the checks before it");
                Zod { gaps: vec![gap], ..new(Kind::Pipe(id, output)) }
            }
            "refine" | "superRefine" | "refinement" => {
                let mut schema = self[id].clone();
                schema.gaps.push(call.gap(None, RUNS_CODE));
                schema
            }
            "check" | "with" => {
                return Some(call.arguments.iter().fold(id, |id, it| self.check(id, it, call)));
            }
            "describe" | "meta" | "openapi" | "register" => {
                let mut schema = self[id].clone();
                describe(&mut schema, call);
                schema
            }
            "unwrap" | "removeDefault" | "removeCatch" => {
                return match self.peeled(id).kind {
                    Kind::Optional(inner)
                    | Kind::Nullable(inner)
                    | Kind::NonOptional(inner)
                    | Kind::Catch(inner)
                    | Kind::Default { inner, .. } => Some(inner),
                    _ => None,
                };
            }
            _ => {
                let schema = Zod { node: call.node, ..self.peeled(id) };
                match schema.kind.clone() {
                    Kind::Object(shape, others) => self.object_method(schema, &shape, others, call)?,
                    Kind::Tuple(items, _) if call.name == "rest" => {
                        Zod { kind: Kind::Tuple(items, Some(self.schema(&first)?)), ..schema }
                    }
                    Kind::Values(values, object) if matches!(call.name, "extract" | "exclude") => {
                        // An enum that is made from an object is given the object's keys.
                        let meant = |name: &Value| match &object {
                            Some(object) => object.option(name.text()?).json(),
                            None => name.json(),
                        };
                        let listed = first.list()?.iter().map(meant).collect::<Option<Vec<_>>>()?;
                        let kept = values.iter().filter(|it| listed.contains(it) == (call.name == "extract"));
                        new(Kind::Values(kept.cloned().collect(), None))
                    }
                    _ => schema.checked(call)?,
                }
            }
        };
        Some(self.keep(schema))
    }

    /// Applies one argument of `.check()`.
    fn check(&mut self, id: ZodId, check: &Value, call: Call) -> ZodId {
        let applied = match check {
            Value::Check(name, arguments) if name != "check" => {
                self.zod_method(id, Call { name, arguments, ..call })
            }
            _ => None,
        };
        applied.unwrap_or_else(|| {
            let mut schema = self[id].clone();
            schema.gaps.push(call.gap(None, RUNS_CODE));
            self.keep(schema)
        })
    }

    fn object_method(
        &mut self,
        mut schema: Zod,
        shape: &Entries,
        mut others: Others,
        call: Call,
    ) -> Option<Zod> {
        self.spend(shape.len())?;
        let (mut shape, first) = (shape.clone(), call.argument(0));
        // Whether the mask that the method is given has a name. No mask has them all.
        let mask = first.entries().filter(|mask| mask.values().all(|it| it.value.is_truthy().is_some()));
        let has = |name: &str| call.arguments.is_empty() || first.option(name).is_truthy() == Some(true);
        if matches!(call.name, "pick" | "omit" | "partial" | "required") && !call.arguments.is_empty() {
            mask?;
        }
        match call.name {
            // Zod 3's `catchall` overrules these.
            "strict" | "strip" | "passthrough"
                if schema.version.is_three() && matches!(others, Others::Checked(_)) => {}
            "strict" => others = Others::Refused,
            "strip" | "passthrough" | "loose" => others = Others::Allowed,
            "catchall" => {
                let checked = self.schema(&first)?;
                let is_never = matches!(self.peeled(checked).kind, Kind::Typed(types) if types.is_empty());
                // In Zod 3, `z.never()` stands for no `catchall`, so that `strict` or `strip` decides again.
                match (schema.version.is_three() && is_never, others) {
                    (false, _) => others = Others::Checked(checked),
                    (true, Others::Checked(_)) => return None,
                    (true, _) => {}
                }
            }
            "extend" | "safeExtend" | "augment" => shape.extend(self.shape(&first)?),
            "setKey" => {
                shape.extend(self.shape(&Value::object([(first.text()?.into(), call.argument(1))]))?);
            }
            "merge" => {
                let other = self.schema(&first)?;
                let other = self.peeled(other);
                let Kind::Object(added, theirs) = other.kind else { return None };
                shape.extend(added.iter().map(|(name, entry)| (name.clone(), entry.clone())));
                schema.gaps.extend(other.gaps);
                others = theirs;
            }
            "pick" => shape.retain(|name, _| has(name)),
            "omit" => shape.retain(|name, _| !has(name)),
            "partial" | "required" => {
                for (_, entry) in shape.iter_mut().filter(|(name, _)| has(name)) {
                    let field = self.schema(&entry.value)?;
                    entry.value = Value::Schema(match (call.name, schema.version) {
                        ("partial", version) => self.add(Kind::Optional(field), version, call.node),
                        (_, version) if version.is_three() => self.without_optional(field),
                        (_, version) => self.add(Kind::NonOptional(field), version, call.node),
                    });
                }
            }
            "keyof" => {
                let names = shape.keys().map(|name| name.as_str().into()).collect();
                return Some(Zod::new(Kind::Values(names, None), schema.version, call.node));
            }
            _ => return None,
        }
        if !matches!(call.name, "strict" | "strip" | "passthrough" | "loose" | "catchall") {
            // Another shape is another thing, which the old description is not about.
            schema.notes.clear();
        }
        Some(Zod { kind: Kind::Object(Rc::new(shape), others), ..schema })
    }

    /// Zod 3's `required` takes off the outermost `optional`s, and nothing else.
    fn without_optional(&mut self, mut id: ZodId) -> ZodId {
        while let Zod { kind: Kind::Optional(inner), notes, gaps, .. } = self.peeled(id)
            && gaps.is_empty()
            && self.spend(1).is_some()
        {
            let mut inner = self[inner].clone();
            inner.notes.extend(notes);
            id = self.keep(inner);
        }
        id
    }

    pub(in crate::typescript::constraints) fn zod_property(
        &mut self,
        id: ZodId,
        name: &str,
    ) -> Option<Value> {
        let value = |json: &Json| match json {
            Json::String(text) => Some(Value::String(text.as_str().into())),
            _ => json.as_f64().map(Value::Number),
        };
        Some(match (self.peeled(id).kind, name) {
            (Kind::Object(shape, _), "shape") => Value::Object(shape, None),
            (Kind::Array(item), "element")
            | (Kind::Record { value: item, .. }, "valueSchema" | "valueType") => Value::Schema(item),
            (Kind::Union(options), "options") => {
                Value::List(options.iter().copied().map(Value::Schema).collect())
            }
            (Kind::Values(values, _), "options") => {
                Value::List(values.iter().map(value).collect::<Option<_>>()?)
            }
            (Kind::Values(values, _), "value") => value(values.first()?)?,
            (Kind::Values(_, Some(object)), "enum") => object,
            (Kind::Values(values, None), "enum" | "Enum" | "Values") => {
                let entry = |json: &Json| Some((Name::from(json.as_str()?), value(json)?));
                Value::object(values.iter().map(entry).collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        })
    }
}

/// Takes the metadata that describes a value. The rest is for other tools, and has no bearing on Zod's verdict.
fn describe(schema: &mut Zod, call: Call) {
    let given = call.arguments.last().unwrap_or(&Value::Undefined);
    for keyword in ["title", "description", "examples", "deprecated", "readOnly", "writeOnly"] {
        let value = match (call.name, keyword) {
            ("describe", "description") => given.clone(),
            ("describe" | "register", _) => continue,
            _ => given.option(keyword),
        };
        let fits = |json: &Json| match keyword {
            "title" | "description" => json.is_string(),
            "examples" => json.is_array(),
            _ => json.is_boolean(),
        };
        if matches!(value, Value::Unknown(_)) && keyword == "description" {
            schema
                .gaps
                .push(call.gap(None, "is given a text that is computed at run time, which is left out"));
        }
        schema.notes.extend(value.json().filter(fits).map(|json| (keyword.to_owned(), json)));
    }
}

//! The schema of each form that a type can have under its aliases.

use serde_json::Value;

use super::Lowering;
use super::natives::suggest_natives;
use crate::diagnostic::Result;
use crate::schema::{Native, Schema, StringRules, Types};
use crate::typescript::settings::NumberType;
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Annotations, Docs, Form, date_refused};

pub(super) fn typed(types: Types) -> Schema {
    Schema { types, ..Schema::default() }
}

pub(super) fn never() -> Schema {
    typed(Types::empty())
}

pub(super) fn formatted(format: &str, native: Native) -> Schema {
    with_native(Schema { format: Some(format.into()), ..typed(Types::STRING) }, native)
}

pub(super) fn with_native(mut schema: Schema, native: Native) -> Schema {
    schema.origin_mut().native = Some(native);
    schema
}

impl<'p> Lowering<'p> {
    /// `is_integer` is set under an alias of that name.
    pub(super) fn form(
        &mut self,
        ty: TypeId,
        is_integer: bool,
        mut annotations: Annotations<'p>,
    ) -> Result<Schema> {
        let is_preset = self.rules.preset.is_some();
        if is_preset && let Some(other) = self.walker.substitute(ty)? {
            return self.lower(other, annotations);
        }
        let schema = match self.walker.form(ty)? {
            Form::Nothing if is_preset && ty == TypeId::VOID => typed(Types::NULL),
            Form::Symbol if !is_preset => typed(Types::OBJECT),
            Form::Anything | Form::Symbol => Schema::default(),
            Form::Nothing => never(),
            Form::Null => typed(Types::NULL),
            Form::Boolean => typed(Types::BOOLEAN),
            Form::String => typed(Types::STRING),
            Form::Number if is_integer => typed(Types::INTEGER),
            Form::Number => typed(self.number_type()),
            Form::BigInt => with_native(typed(Types::NUMBER), Native::BigInt),
            Form::Literal(value) if self.is_bigint(ty) => {
                with_native(self.literals(vec![(ty, value)]), Native::BigInt)
            }
            Form::Literal(value) => self.literals(vec![(ty, value)]),
            Form::Pattern(pattern) => {
                let rules = StringRules { pattern: Some(pattern), ..StringRules::default() };
                Schema { string: Some(Box::new(rules)), ..typed(Types::STRING) }
            }
            Form::Date if self.rules.classic.reject_date_type => return Err(date_refused()),
            Form::Date => formatted("date-time", Native::Date),
            Form::Url => formatted("uri", Native::Url),
            Form::Opaque(name) if is_preset && name == "RegExp" => formatted("regex", Native::RegExp),
            Form::Opaque(name) => {
                self.walker.report_opaque(ty).map_err(|error| suggest_natives(error, &name))?;
                never()
            }
            Form::AnyObject => {
                annotations.keywords.insert("additionalProperties".into(), true.into());
                typed(Types::OBJECT)
            }
            Form::EmptyObject if is_preset => return self.object(ty, &Default::default(), annotations),
            Form::EmptyObject => Schema { object: Some(Box::default()), ..typed(Types::OBJECT) },
            Form::All(members) => return self.all_of(&members, annotations),
            Form::Array(element) => return self.array(element, annotations),
            Form::Tuple(elements) => return self.tuple(&elements, annotations),
            Form::Union(members) => return self.union(&members, annotations),
            Form::Object(shape) => return self.object(ty, &shape, annotations),
            Form::Function(shape) => return self.function(ty, &shape, &Docs::default(), annotations),
            Form::Same(other) => return self.written_as(ty, other, annotations),
        };
        Ok(self.annotated(schema, annotations))
    }

    fn number_type(&self) -> Types {
        if self.rules.classic.default_number_type == NumberType::Integer {
            Types::INTEGER
        } else {
            Types::NUMBER
        }
    }

    pub(super) fn is_bigint(&mut self, ty: TypeId) -> bool {
        self.walker
            .types
            .resolve(ty)
            .is_ok_and(|bare| matches!(self.walker.types.get(bare), Type::BigIntLiteral(_)))
    }

    /// The schema of `ty`, whose JSON is that of `other`: it has a brand, or a `toJSON` method.
    fn written_as(&mut self, ty: TypeId, other: TypeId, annotations: Annotations<'p>) -> Result<Schema> {
        let mut schema = self.lower(other, annotations)?;
        let types = &mut self.walker.types;
        if let Type::Intersection(members) = types.get(ty).clone() {
            schema.origin_mut().is_branded |= !members.contains(&TypeId::EMPTY_OBJECT);
        }
        // A branded `Date` has that method too, and is still a `Date`.
        if types.json_replacement(ty)? == Some(other) {
            let has_to_string = types.property(ty, "toString")?.is_some();
            schema.origin_mut().native = Some(Native::ToJson { has_to_string });
        }
        Ok(schema)
    }

    /// The schema of some distinct values, each with its literal type.
    pub(super) fn literals(&mut self, literals: Vec<(TypeId, Value)>) -> Schema {
        let mut schema = never();
        let mut values = Vec::with_capacity(literals.len());
        for (ty, value) in literals {
            schema.types |= match Types::of(&value) {
                Types::INTEGER => self.number_type(),
                Types::FRACTION => Types::NUMBER,
                other => other,
            };
            if let Ok(bare) = self.walker.types.resolve(ty)
                && let Type::EnumMember { symbol, .. } = *self.walker.types.get(bare)
            {
                let name = self.walker.names.qualified_name(symbol);
                schema.origin_mut().enum_members.push((name.into(), value.clone()));
            }
            values.push(value);
        }
        if values.len() == 1 && self.rules.classic.const_as_enum {
            schema.origin_mut().keywords.insert("enum".into(), values.clone().into());
        }
        Schema { values: Some(values), ..schema }
    }

    /// An intersection whose parts stay apart.
    pub(super) fn all_of(&mut self, members: &[TypeId], annotations: Annotations<'p>) -> Result<Schema> {
        let parts = members.iter().map(|&member| self.child(member, Annotations::default()));
        let schema = Schema { all_of: parts.collect::<Result<_>>()?, ..Schema::default() };
        Ok(self.annotated(schema, annotations))
    }
}

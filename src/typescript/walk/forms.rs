//! What a type is to JSON, once its aliases are peeled off: a `Date` is a string, a brand is what it brands.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::Walker;
use crate::diagnostic::{Diagnostic, Result};
use crate::typescript::error;
use crate::typescript::resolve::is_in_node_modules;
use crate::typescript::syntax::{DeclarationKind, Name};
use crate::typescript::types::{Element, GLOBAL_SCOPE, Generic, Shape, Type, TypeId, Types};

#[derive(Clone)]
pub enum Form {
    Anything,
    /// `never`, `undefined` and `void`.
    Nothing,
    Null,
    Boolean,
    Number,
    BigInt,
    String,
    Symbol,
    Literal(Value),
    /// The strings that match a regular expression.
    Pattern(String),
    Date,
    Url,
    /// `object`
    AnyObject,
    /// `{}`
    EmptyObject,
    Array(TypeId),
    Tuple(Rc<[Element]>),
    Union(Types),
    /// Primitives or arrays that all constrain one value. What brands them is left out.
    All(Vec<TypeId>),
    Object(Rc<Shape>),
    Function(Rc<Shape>),
    /// It is written as another type: what its `toJSON()` returns, say.
    Same(TypeId),
    /// A type of the standard library that is made of methods, such as `Map`.
    Opaque(Name),
}

/// As JSON prints it: a whole number has no fraction.
pub fn number(value: f64) -> Value {
    const EXACT: f64 = (1u64 << 53) as f64;
    if value.fract() == 0.0 && value.abs() <= EXACT { (value as i64).into() } else { value.into() }
}

/// The error for `rejectDateType`.
pub fn date_refused() -> Diagnostic {
    error("`Date` is refused by `rejectDateType`")
}

impl Walker<'_> {
    pub fn form(&mut self, ty: TypeId) -> Result<Form> {
        let bare = self.types.resolve(ty)?;
        Ok(match self.types.get(bare).clone() {
            Type::Any | Type::Unknown => Form::Anything,
            Type::Never | Type::Undefined | Type::Void => Form::Nothing,
            Type::Null => Form::Null,
            Type::String => Form::String,
            Type::Number => Form::Number,
            Type::BigInt => Form::BigInt,
            Type::Symbol | Type::UniqueSymbol { .. } => Form::Symbol,
            Type::NonPrimitive => Form::AnyObject,
            Type::EmptyObject => Form::EmptyObject,
            Type::BooleanLiteral(value) => Form::Literal(value.into()),
            Type::StringLiteral(text) => Form::Literal(text.as_str().into()),
            Type::NumberLiteral(value) if value.get().is_finite() => Form::Literal(number(value.get())),
            Type::NumberLiteral(_) => Form::Nothing,
            Type::BigIntLiteral(digits) => {
                Form::Literal(digits.parse().map_err(|_| self.inexpressible(bare))?)
            }
            Type::EnumMember { value, .. } => self.form(value)?,
            Type::Template { .. } | Type::Cased { .. } => Form::Pattern(self.types.pattern(bare)?),
            Type::Array { element, .. } => Form::Array(element),
            Type::Tuple { elements, .. } => Form::Tuple(elements),
            Type::Union(_) if bare == TypeId::BOOLEAN => Form::Boolean,
            Type::Union(members) => Form::Union(members),
            Type::Intersection(members) => self.intersection_form(bare, &members)?,
            Type::Instance { symbol, .. } if self.names.is_library(symbol) => {
                self.library_form(bare, self.names.name(symbol))?
            }
            Type::Generic(
                Generic::Parameter { .. } | Generic::KeyOf(_) | Generic::Index { .. } | Generic::NoInfer(_),
            ) => Form::Same(self.types.constraint(bare)?),
            Type::Generic(_) => {
                let message = format!("the type `{}` depends on a type parameter", self.types.display(bare));
                return Err(error(message)
                    .help("give the parameter a default, or name a type that gives it an argument"));
            }
            _ => self.object_form(bare)?,
        })
    }

    /// Reports a [`Form::Opaque`], which the schema is to take no value for. That is an error, unless the value is
    /// optional or has an alternative, or stands in an installed package, where the user cannot add a tag.
    pub fn report_opaque(&mut self, opaque: TypeId) -> Result<()> {
        let error = self.inexpressible(opaque);
        let error = self.explain(error);
        match (error.path().is_some_and(is_in_node_modules), self.is_optional) {
            (false, false) => return Err(error),
            (true, true) => {}
            _ => self.warn(error),
        }
        Ok(())
    }

    /// The names that an index signature's key stands for: any string, a pattern, or, for a symbol, none.
    pub fn key_form(&mut self, key: TypeId) -> Result<Form> {
        match self.form(key)? {
            Form::Same(unbranded) => self.key_form(unbranded),
            Form::Number => Ok(Form::Pattern(self.types.pattern(TypeId::NUMBER)?)),
            Form::All(_) => Ok(Form::Pattern(self.types.pattern(key)?)),
            form => Ok(form),
        }
    }

    /// The distinct values of an enum in order, unless one is computed at run time.
    pub fn enum_values(&mut self, ty: TypeId) -> Result<Option<Vec<Value>>> {
        let mut values = IndexSet::<Value, FxBuildHasher>::default();
        for &member in self.types.alternatives(ty)?.iter() {
            let bare = self.types.resolve(member)?;
            let value = match (self.form(bare)?, self.symbol(bare)) {
                (Form::Literal(value), _) => Some(value),
                // A member such as `Yes = true as any` has a value that its type does not show.
                (_, Some(symbol)) => {
                    let declaration = self.names.declarations(symbol)[0];
                    let DeclarationKind::EnumMember { initializer, .. } = self.program.get(declaration).kind
                    else {
                        return Ok(None);
                    };
                    initializer.and_then(|value| self.types.constant(declaration.with(value)))
                }
                _ => None,
            };
            let Some(value) = value else { return Ok(None) };
            values.insert(value);
        }
        Ok((!values.is_empty()).then(|| values.into_iter().collect()))
    }

    fn object_form(&mut self, bare: TypeId) -> Result<Form> {
        if let Some(list) = self.types.array_base(bare)? {
            return self.types.refined_list(list, bare).map(Form::Same);
        }
        if let Some(json) = self.types.json_replacement(bare)? {
            let returned = self.types.resolve(json)?;
            // `toJSON(): any` says nothing, and the fields are the best account of what it returns.
            if ![bare, TypeId::ANY, TypeId::UNKNOWN].contains(&returned) {
                return Ok(Form::Same(json));
            }
        }
        let shape = self.types.shape(bare)?;
        if let Some(original) = self.types.imitated(&shape)? {
            return self.types.refined_list(original, bare).map(Form::Same);
        }
        Ok(if shape.is_callable() { Form::Function(shape) } else { Form::Object(shape) })
    }

    fn library_form(&mut self, bare: TypeId, name: &str) -> Result<Form> {
        Ok(match name {
            "Date" => Form::Date,
            "URL" => Form::Url,
            "String" => Form::String,
            "Number" => Form::Number,
            "Boolean" => Form::Boolean,
            "Object" => Form::EmptyObject,
            // An array is the one JSON value that is iterable whatever its items are.
            "Iterable" if let Type::Instance { arguments, .. } = self.types.get(bare) => {
                Form::Array(arguments.first().copied().unwrap_or(TypeId::UNKNOWN))
            }
            GLOBAL_SCOPE => Form::Nothing,
            "Function" | "CallableFunction" | "NewableFunction" => Form::Function(Rc::default()),
            _ => match self.object_form(bare)? {
                Form::Object(shape) if shape.properties().any(|it| it.is_method && !it.optional) => {
                    Form::Opaque(name.into())
                }
                form => form,
            },
        })
    }

    fn intersection_form(&mut self, bare: TypeId, members: &[TypeId]) -> Result<Form> {
        let mut constraining = Vec::new();
        for &member in members {
            let mut form = self.form(member)?;
            if let Form::Same(other) = form {
                form = self.form(other)?;
            }
            if !matches!(
                form,
                Form::Object(_) | Form::Function(_) | Form::AnyObject | Form::EmptyObject | Form::Anything
            ) {
                constraining.push(member);
            }
        }
        Ok(match constraining[..] {
            [] => self.object_form(bare)?,
            [only] => Form::Same(self.types.refined_list(only, bare)?),
            _ => Form::All(constraining),
        })
    }
}

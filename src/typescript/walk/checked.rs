//! What checks in code say about a type, in a form that the graph and both styles of JSON are written from.

use serde_json::Value as Json;

use super::zod::Translation;
use super::{Annotations, Form, Step, Walker};
use crate::data::Members;
use crate::diagnostic::Result;
use crate::schema::Types;
use crate::typescript::constraints::Value;
use crate::typescript::constraints::zod::Kind;
use crate::typescript::error;
use crate::typescript::names::{Meaning, Root, Symbol};
use crate::typescript::program::Node;
use crate::typescript::syntax::{DeclarationKind, ExpressionKind, MemberId, MemberKind, Name};
use crate::typescript::types::{Property, Side, Type, TypeId};

/// A schema. Its keywords that hold no other schema are among the annotations.
pub struct Checked<'p> {
    pub layout: Layout<'p>,
    pub annotations: Annotations<'p>,
}

pub enum Layout<'p> {
    /// Any value of these types.
    Typed(Types),
    Values(Vec<Json>),
    /// The schema of a type: one that has a name, or that stands in for what cannot be followed.
    Type(TypeId),
    Array {
        prefix: Vec<Checked<'p>>,
        rest: Option<Box<Checked<'p>>>,
    },
    Object {
        properties: Vec<CheckedProperty<'p>>,
        others: Option<Box<Checked<'p>>>,
        names: Option<Box<Checked<'p>>>,
    },
    AnyOf(Vec<Checked<'p>>),
    OneOf(Vec<Checked<'p>>),
    AllOf(Vec<Checked<'p>>),
}

pub struct CheckedProperty<'p> {
    pub name: Name,
    pub schema: Checked<'p>,
    pub is_required: bool,
    pub member: Option<Node<MemberId>>,
}

impl<'p> From<Layout<'p>> for Checked<'p> {
    fn from(layout: Layout<'p>) -> Self {
        Self { layout, annotations: Annotations::default() }
    }
}

impl Checked<'_> {
    /// The keywords that can be added to a type's own schema: its checks, and under `items` those of its items.
    fn into_additions(self) -> Members {
        let mut keywords = self.annotations.keywords;
        match self.layout {
            Layout::Typed(Types::INTEGER) => drop(keywords.insert("type".into(), "integer".into())),
            Layout::Array { prefix, rest: Some(item) } if prefix.is_empty() => {
                let items = item.into_additions();
                keywords.extend((!items.is_empty()).then(|| ("items".to_owned(), items.into())));
            }
            _ => {}
        }
        keywords
    }
}

impl<'p> Walker<'p> {
    /// The type that a config's symbol stands for. That of a Zod schema is what it takes.
    pub fn root_type(&mut self, root: &Root) -> Result<TypeId> {
        let declaration = self.names.declarations(root.symbol)[0];
        let variable = match (root.meaning, &self.program.get(declaration).kind) {
            (Meaning::Value, DeclarationKind::Variable(variable)) => *variable,
            (Meaning::Value, _) => return self.types.type_of_value(root.symbol),
            _ => return self.types.declared(root.symbol),
        };
        let value = variable.initializer.map(|value| &self.program.get(declaration.with(value)).kind);
        if self.vocabulary.preset.is_some() && matches!(value, Some(ExpressionKind::Function(_))) {
            return self.types.type_of_value(root.symbol);
        }
        if !matches!(self.interpreter.named(root.symbol), Some(Value::Schema(_))) {
            let ty = self.types.type_of_value(root.symbol)?;
            if self.types.side_of(ty, Side::Input).is_err() {
                return Err(self.names.missing_root(self.names.name(root.symbol)));
            }
            if variable.initializer.is_none() {
                let message = "this schema is only declared here, so only its type is checked";
                self.warn(
                    error(message)
                        .at(self.program.locate(declaration.file, self.program.get(declaration).name_span)),
                );
            }
        }
        Ok(self.types.constant_alias(root.symbol, Side::Input))
    }

    /// The schema of `ty`, if it is [`Type::Inferred`].
    pub fn checked(&mut self, ty: TypeId) -> Result<Option<Checked<'p>>> {
        let Type::Inferred { schema: node, side } = *self.types.get(ty) else { return Ok(None) };
        let value = self.interpreter.evaluate(node);
        let mut schema = self.interpreter.schema_at(&value, node);
        if let Kind::Named(constant, _) = self.interpreter[schema].kind {
            if let Some(alias) = self.alias_being_written(ty) {
                self.schema_names.entry((constant, side)).or_insert(alias);
            }
            let body = self.interpreter.peeled(schema);
            schema = self.interpreter.keep(body);
        }
        Translation::new(self, side).schema(schema).map(Some)
    }

    /// `User`, while the body of `type User = z.infer<typeof user>` is written. It then also names `user`.
    fn alias_being_written(&mut self, body: TypeId) -> Option<TypeId> {
        let &Step::Type(symbol) = self.trail.last()? else { return None };
        let is_plain = |symbol: Symbol| {
            let declaration = &self.program.get(self.names.declarations(symbol)[0]).kind;
            matches!(declaration, DeclarationKind::Alias { type_parameters, .. } if type_parameters.is_empty())
        };
        if !is_plain(symbol) || self.symbol_annotations(symbol).ok()?.constrain() {
            return None;
        }
        let alias = self.types.declared(symbol).ok()?;
        (self.types.step(alias).ok()? == Some(body)).then_some(alias)
    }

    /// Whether `ty` is [`Type::Inferred`] from a schema that is worth a definition: an object, a union, an enum.
    pub fn is_shared_schema(&mut self, ty: TypeId) -> bool {
        let Type::Inferred { schema: node, .. } = *self.types.get(ty) else { return false };
        let Value::Schema(schema) = self.interpreter.evaluate(node) else { return false };
        !self.interpreter.is_scalar(schema)
    }

    /// Under `constraints`, adds the checks of a property that a decorator states, or the Zod shape that it comes
    /// from. The second is how `Omit<User, "id">` keeps them. What JSDoc says wins.
    pub fn add_checks(&mut self, property: &Property, annotations: &mut Annotations<'p>) -> Result<()> {
        let (true, &[member]) = (self.program.settings.reads_constraints(), &property.members[..]) else {
            return Ok(());
        };
        if annotations.replace_type() || annotations.is_left_out() {
            return Ok(());
        }
        let mut checks = match self.program.get(member).is_field {
            true => self.decorator_checks(property, member)?,
            false => Annotations::of(self.shape_checks(member)?),
        };
        if !checks.keywords.is_empty() {
            let ty = self.types.force(property.ty)?;
            self.fit_to_type(ty, &mut checks.keywords)?;
            checks.is_nullable = checks.replace_type() && self.lists(ty, TypeId::NULL);
        }
        checks.add(std::mem::take(annotations));
        *annotations = checks;
        Ok(())
    }

    /// It is not known which side of the schema the property is from, so only what holds on both is taken.
    fn shape_checks(&mut self, member: Node<MemberId>) -> Result<Members> {
        let MemberKind::Property { annotation: None, initializer: Some(value) } =
            self.program.get(member).kind
        else {
            return Ok(Members::new());
        };
        let Value::Schema(schema) = self.interpreter.evaluate(member.with(value)) else {
            return Ok(Members::new());
        };
        let mut output = Translation::new(self, Side::Output).schema(schema)?.into_additions();

        let input = Translation::new(self, Side::Input).without_warnings().schema(schema)?.into_additions();

        output.retain(|keyword, value| input.get(keyword) == Some(&*value));
        Ok(output)
    }

    /// `type: integer` replaces a schema, so it stays only for a plain number. `items` stays only for an array.
    fn fit_to_type(&mut self, ty: TypeId, keywords: &mut Members) -> Result<()> {
        let defined = self.types.without(ty, &[TypeId::NULL, TypeId::UNDEFINED])?;
        let form = self.form(defined)?;
        if keywords.contains_key("type") && !matches!(form, Form::Number) {
            keywords.shift_remove("type");
            keywords.entry("multipleOf").or_insert(1.into());
        }
        // `@IsNotEmpty()` is written on values of any type.
        if matches!(form, Form::Number | Form::Boolean | Form::Date | Form::Array(_) | Form::Object(_)) {
            keywords.shift_remove("minLength");
        }
        // `@ArrayUnique()` compares objects by identity, so no parsed JSON fails it.
        if let Form::Array(item) = form
            && keywords.contains_key("uniqueItems")
            && matches!(self.form(item)?, Form::Object(_) | Form::Array(_) | Form::Tuple(_) | Form::AnyObject)
        {
            keywords.shift_remove("uniqueItems");
        }
        match (keywords.get_mut("items"), form) {
            (Some(Json::Object(items)), Form::Array(item)) => {
                // A whole schema under `items` could not also take `null`.
                let item = if self.lists(item, TypeId::NULL) { TypeId::UNKNOWN } else { item };
                self.fit_to_type(item, items)?;
            }
            (Some(Json::Object(items)), _) => self.fit_to_type(TypeId::UNKNOWN, items)?,
            _ => {}
        }
        Ok(())
    }
}

/// Adds a keyword so that it holds beside any that is there: the tighter of two bounds, and both of two patterns.
pub(super) fn require(keywords: &mut Members, keyword: &str, value: Json) {
    let Some(present) = keywords.get_mut(keyword) else {
        keywords.insert(keyword.to_owned(), value);
        return;
    };
    let is_tighter = match keyword {
        "minimum" | "exclusiveMinimum" | "minLength" | "minItems" => value.as_f64() > present.as_f64(),
        "maximum" | "exclusiveMaximum" | "maxLength" | "maxItems" => value.as_f64() < present.as_f64(),
        _ if *present == value => false,
        _ => {
            if let Json::Array(all) = keywords.entry("allOf").or_insert(Json::Array(Vec::new())) {
                all.push(Members::from_iter([(keyword.to_owned(), value)]).into());
            }
            return;
        }
    };
    if is_tighter {
        *present = value;
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::{Members, require};

    #[test]
    fn two_checks_of_one_kind_both_hold() {
        let mut keywords = Members::new();
        for (keyword, value) in
            [("minimum", json!(3)), ("minimum", json!(1)), ("pattern", json!("a")), ("pattern", json!("b"))]
        {
            require(&mut keywords, keyword, value);
        }
        assert_eq!(
            Value::from(keywords),
            json!({ "minimum": 3, "pattern": "a", "allOf": [{ "pattern": "b" }] })
        );
    }
}

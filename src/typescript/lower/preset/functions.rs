//! Functions, which stand for their arguments, and promises, which stand for their value.

use super::{Lowering, typed};
use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::lower::{Docs, Schema, nothing, schema};
use crate::typescript::program::Node;
use crate::typescript::settings::Functions;
use crate::typescript::syntax::SignatureId;
use crate::typescript::types::{ElementKind, Shape, Type, TypeId};

impl Lowering<'_> {
    /// `docs` are those of the function's declaration, which may describe its parameters.
    pub(super) fn function(&mut self, ty: TypeId, shape: &Shape, docs: &Docs) -> Result<Schema> {
        if shape.properties().any(|property| !property.is_method)
            && !matches!(self.context.types.get(ty), Type::Statics { .. })
        {
            return self.object(ty, shape);
        }
        match self.settings.functions {
            Functions::Hide => return Ok(nothing()),
            Functions::Fail => {
                let refusal = error("a function type is refused by `functions: fail`");
                return Err(refusal.help(
                    "leave the property out with `@hidden`, or set `functions` to `hide` or `comment`",
                ));
            }
            Functions::Comment => {}
        }
        let Some(signature) = shape.calls.first().or(shape.constructs.first()) else {
            return Ok(Schema::new());
        };
        let prefix = if shape.calls.is_empty() { "new " } else { "" };
        let mut function: Schema = signature
            .node()
            .map(|node| ("$comment".to_owned(), self.written(prefix, node).into()))
            .into_iter()
            .collect();
        let (mut properties, mut required) = (Schema::new(), Vec::new());
        for (index, parameter) in self.context.types.parameters(signature)?.iter().enumerate() {
            let label = parameter.label.as_ref().filter(|label| !label.name.is_empty());
            let name = label.map_or_else(|| format!("arg{index}"), |label| label.name.to_string());
            let mut own = self.context.docs(parameter.label.iter().map(|label| (label.file, label.doc)));
            if own.description.is_empty() {
                own.description = docs.parameter(&name).unwrap_or_default();
            }
            let notes = self.notes(own);
            let mut value = self.annotated(parameter.ty, notes, Self::lower)?;
            match parameter.kind {
                ElementKind::Required if !self.admits_undefined(parameter.ty) => required.push(name.clone()),
                ElementKind::Rest => value = schema([("type", "array".into()), ("items", value.into())]),
                _ => {}
            }
            properties.insert(name, value.into());
        }
        if !properties.is_empty() {
            let mut arguments = typed("object");
            arguments.insert("properties".into(), properties.into());
            arguments.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
            arguments.insert("additionalProperties".into(), false.into());
            function.extend(schema([
                ("type", "object".into()),
                ("properties", schema([("namedArgs", arguments.into())]).into()),
            ]));
        }
        Ok(function)
    }

    /// `(a: string) => void`, from the source.
    fn written(&self, prefix: &str, node: Node<SignatureId>) -> String {
        let program = self.context.program;
        let signature = program.get(node);
        let parameters: Vec<_> =
            signature.parameters.iter().map(|parameter| program.source(node.file, parameter.span)).collect();
        let returns = signature
            .returns
            .map(|ty| format!(" => {}", program.source(node.file, program.get(node.with(ty)).span)));
        format!("{prefix}({}){}", parameters.join(", "), returns.unwrap_or_default())
    }

    /// What a promise, or anything else with a `then` method, hands to its callback.
    pub(super) fn awaited(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        if !matches!(
            self.context.types.get(ty),
            Type::Instance { .. } | Type::Intersection(_) | Type::Object { .. }
        ) {
            return Ok(None);
        }
        let Some(then) = self.context.types.property(ty, "then")?.filter(|then| then.is_method) else {
            return Ok(None);
        };
        let then = self.context.types.force(then.ty)?;
        let Some(callback) = self.first_parameter(then)? else { return Ok(None) };
        Ok(self.first_parameter(callback)?.filter(|&value| value != ty))
    }

    fn first_parameter(&mut self, function: TypeId) -> Result<Option<TypeId>> {
        let types = &mut self.context.types;
        let function = types.without(function, &[TypeId::NULL, TypeId::UNDEFINED])?;
        let Some(signature) = types.shape(function)?.calls.first().copied() else { return Ok(None) };
        Ok(types.parameters(&signature)?.first().map(|parameter| parameter.ty))
    }
}

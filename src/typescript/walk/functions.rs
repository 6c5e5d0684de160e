//! Functions and promises under the preset: a function stands for its arguments, and a promise for its value.

use super::{Docs, Walker};
use crate::diagnostic::{Diagnostic, Result};
use crate::typescript::error;
use crate::typescript::program::Node;
use crate::typescript::syntax::SignatureId;
use crate::typescript::types::{Element, Shape, Type, TypeId};

/// The first signature of a function type.
pub struct Call<'p> {
    /// `(a: string) => void`, from the source.
    pub text: Option<String>,
    pub parameters: Vec<(String, Docs<'p>, Element)>,
}

/// The error for `functions: fail`.
pub fn function_refused() -> Diagnostic {
    error("a function type is refused by `functions: fail`")
        .help("leave the property out with `@hidden`, or set `functions` to `hide` or `comment`")
}

impl<'p> Walker<'p> {
    /// Whether a function type also has properties, and is therefore taken for an object.
    pub fn is_callable_object(&self, ty: TypeId, shape: &Shape) -> bool {
        shape.properties().any(|property| !property.is_method)
            && !matches!(self.types.get(ty), Type::Statics { .. })
    }

    /// `docs` are those of the function's declaration, which may describe its parameters.
    pub fn call(&mut self, shape: &Shape, docs: &Docs) -> Result<Option<Call<'p>>> {
        let Some(signature) = shape.calls.first().or(shape.constructs.first()) else { return Ok(None) };
        let prefix = if shape.calls.is_empty() { "new " } else { "" };
        let mut parameters = Vec::new();
        for (index, parameter) in self.types.parameters(signature)?.iter().enumerate() {
            let label = parameter.label.as_ref().filter(|label| !label.name.is_empty());
            let name = label.map_or_else(|| format!("arg{index}"), |label| label.name.to_string());
            let mut own = self.element_docs(parameter);
            if own.description.is_empty() {
                own.description = docs.parameter(&name).unwrap_or_default();
            }
            parameters.push((name, own, parameter.clone()));
        }
        Ok(Some(Call { text: signature.node().map(|node| self.signature_text(prefix, node)), parameters }))
    }

    pub fn element_docs(&self, element: &Element) -> Docs<'p> {
        self.docs(element.label.iter().map(|label| (label.file, label.doc)))
    }

    fn signature_text(&self, prefix: &str, node: Node<SignatureId>) -> String {
        let (program, signature) = (self.program, self.program.get(node));
        let parameters: Vec<_> =
            signature.parameters.iter().map(|parameter| program.source(node.file, parameter.span)).collect();
        let returns = signature
            .returns
            .map(|ty| format!(" => {}", program.source(node.file, program.get(node.with(ty)).span)));
        format!("{prefix}({}){}", parameters.join(", "), returns.unwrap_or_default())
    }

    /// The type that ts-json-schema-generator writes in place of `ty`: the instances for `typeof` a class, and what a
    /// promise, or anything else with a `then` method, hands to its callback.
    pub fn substitute(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        match self.types.get(ty) {
            Type::Statics { .. } => self
                .types
                .property(ty, "prototype")?
                .map(|prototype| self.types.force(prototype.ty))
                .transpose(),
            Type::Instance { .. } | Type::Intersection(_) | Type::Object { .. } => {
                let Some(then) = self.types.property(ty, "then")?.filter(|then| then.is_method) else {
                    return Ok(None);
                };
                let then = self.types.force(then.ty)?;
                let Some(callback) = self.first_parameter(then)? else { return Ok(None) };
                Ok(self.first_parameter(callback)?.filter(|&value| value != ty))
            }
            _ => Ok(None),
        }
    }

    fn first_parameter(&mut self, function: TypeId) -> Result<Option<TypeId>> {
        let function = self.types.without(function, &[TypeId::NULL, TypeId::UNDEFINED])?;
        let Some(signature) = self.types.shape(function)?.calls.first().copied() else { return Ok(None) };
        Ok(self.types.parameters(&signature)?.first().map(|parameter| parameter.ty))
    }
}

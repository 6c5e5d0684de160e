//! Functions, which stand for their arguments.

use super::{Writer, typed};
use crate::diagnostic::Result;
use crate::typescript::settings::Functions;
use crate::typescript::styles::{Schema, nothing, schema};
use crate::typescript::types::{ElementKind, Shape, TypeId};
use crate::typescript::walk::{Docs, function_refused};

impl Writer<'_> {
    /// `docs` are those of the function's declaration, which may describe its parameters.
    pub(super) fn function(&mut self, ty: TypeId, shape: &Shape, docs: &Docs) -> Result<Schema> {
        if self.walker.is_callable_object(ty, shape) {
            return self.object(ty, shape);
        }
        match self.settings.functions {
            Functions::Hide => return Ok(nothing()),
            Functions::Fail => return Err(function_refused()),
            Functions::Comment => {}
        }
        let Some(call) = self.walker.call(shape, docs)? else { return Ok(Schema::new()) };
        let mut function = Schema::from_iter(call.text.map(|text| ("$comment".to_owned(), text.into())));
        let (mut properties, mut required) = (Schema::new(), Vec::new());
        for (name, own, parameter) in call.parameters {
            let notes = self.walker.annotations(own)?;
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
}

//! Function types. JSON has no functions, but under the preset one stands for an object of its arguments.

use super::Lowering;
use super::forms::{never, typed};
use super::lists::list;
use crate::diagnostic::Result;
use crate::schema::{ArrayRules, ObjectRules, Schema, Types};
use crate::typescript::settings::Functions;
use crate::typescript::types::{ElementKind, Shape, TypeId};
use crate::typescript::walk::{Annotations, Call, Docs, function_refused};

impl<'p> Lowering<'p> {
    /// `docs` are those of the function's declaration, which may describe its parameters.
    pub(super) fn function(
        &mut self,
        ty: TypeId,
        shape: &std::rc::Rc<Shape>,
        docs: &Docs,
        mut annotations: Annotations<'p>,
    ) -> Result<Schema> {
        if self.rules.preset.is_some() && self.walker.is_callable_object(ty, shape) {
            return self.object(ty, shape, annotations);
        }
        let schema = match self.rules.functions {
            _ if self.rules.classic.type_of_keyword => {
                annotations.keywords.insert("typeof".into(), "function".into());
                Schema::default()
            }
            Functions::Hide => never(),
            Functions::Fail => return Err(function_refused()),
            Functions::Comment => match self.walker.call(shape, docs)? {
                Some(call) => self.named_arguments(call)?,
                None => Schema::default(),
            },
        };
        Ok(self.annotated(schema, annotations))
    }

    /// `{ namedArgs: { … } }`, with the signature as its `$comment`.
    fn named_arguments(&mut self, call: Call<'p>) -> Result<Schema> {
        let mut arguments = ObjectRules::default();
        for (name, docs, parameter) in call.parameters {
            let annotations = self.walker.annotations(docs)?;
            let mut id = self.child(parameter.ty, annotations)?;
            match parameter.kind {
                ElementKind::Required if !self.walker.lists(parameter.ty, TypeId::UNDEFINED) => {
                    arguments.required.push(name.as_str().into())
                }
                ElementKind::Rest => {
                    id = self.schemas.add(list(ArrayRules { rest: Some(id), ..ArrayRules::default() }))
                }
                _ => {}
            }
            arguments.properties.insert(name.into(), id);
        }
        let mut schema = Schema::default();
        if !arguments.properties.is_empty() {
            arguments.additional = Some(self.schemas.add(never()));
            let arguments =
                self.schemas.add(Schema { object: Some(Box::new(arguments)), ..typed(Types::OBJECT) });
            schema.types = Types::OBJECT;
            schema.object.get_or_insert_default().properties.insert("namedArgs".into(), arguments);
        }
        schema.origin_mut().keywords.extend(call.text.map(|text| ("$comment".to_owned(), text.into())));
        Ok(schema)
    }
}

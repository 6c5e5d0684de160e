//! Reads what an operation sends and receives: parameters, bodies, responses and their media types.

use super::DocumentReader;
use super::objects::{Extensions, Object};
use crate::diagnostic::Result;
use crate::schema::api::{Body, Encoding, Media, Operation, Parameter, Response, Slot};
use crate::schema::{Schema, SchemaId};

const STYLES: [(Slot, &[&str]); 4] = [
    (Slot::Path, &["simple", "label", "matrix"]),
    (Slot::Query, &["form", "spaceDelimited", "pipeDelimited", "deepObject"]),
    (Slot::Header, &["simple"]),
    (Slot::Cookie, &["form", "cookie"]),
];

impl Object {
    pub(super) fn parameter_name(&self) -> Result<String> {
        let name = self.text("name")?.ok_or_else(|| self.error("name", "this parameter has no `name`"))?;
        Ok(name.to_owned())
    }
}

impl DocumentReader<'_, '_> {
    pub(super) fn body(&mut self, object: &Object) -> Result<Body> {
        let (required, remarks) = (object.flag("required")?, self.remarks(object, &["required", "content"]));
        Ok(Body { required, content: self.content(object)?, remarks })
    }

    pub(super) fn response(
        &mut self,
        operation: &Object,
        object: &Object,
        status: String,
    ) -> Result<Response> {
        let (content, mut remarks) = match self.swagger {
            Some(_) => (
                self.swagger_content(operation, object)?,
                self.remarks(object, &["schema", "examples", "headers"]),
            ),
            None => (self.content(object)?, self.remarks(object, &["content", "headers"])),
        };
        self.inline(object, "links", &mut remarks)?;
        Ok(Response { status, content, headers: self.headers(object)?, remarks })
    }

    /// OpenAPI 3.2's parameter for the whole query. The fields of a form are ordinary query parameters.
    pub(super) fn query_string(&mut self, object: &Object, operation: &mut Operation) -> Result<()> {
        let whole = self.parameter(object, object.parameter_name()?, Slot::Query)?;
        let is_form = whole.media_type.as_deref().is_none_or(|it| it.contains("x-www-form-urlencoded"));
        if !(is_form && operation.add_parameters(self.loader, Slot::Query, whole.schema)) {
            operation.query_string = Some(whole);
            return Ok(());
        }
        let encodings = self.content(object)?.into_iter().next().unwrap_or_default().encodings;
        for field in operation.parameters.iter_mut().filter(|parameter| parameter.slot == Slot::Query) {
            field.required &= whole.required;
            let stated = encodings.iter().filter(|encoding| encoding.property == field.name);
            let style =
                stated.flat_map(|encoding| encoding.remarks.clone()).filter(|(key, _)| key != "contentType");
            field.remarks.extend(style);
        }
        Ok(())
    }

    /// A parameter that states its own name and place.
    pub(super) fn listed_parameter(&mut self, object: &Object) -> Result<Parameter> {
        let (name, word) = (object.parameter_name()?, object.text("in")?);
        let slot = Slot::ALL.into_iter().find(|slot| Some(slot.word()) == word).ok_or_else(|| {
            object.error("in", format!("the parameter `{name}` must be `in` path, query, header or cookie"))
        })?;
        self.parameter(object, name, slot)
    }

    pub(super) fn parameter(&mut self, object: &Object, name: String, slot: Slot) -> Result<Parameter> {
        if self.swagger.is_some() {
            return self.swagger_parameter(object, name, slot);
        }
        let styles = STYLES.iter().filter(|(known, _)| *known == slot).flat_map(|(_, styles)| *styles);
        if let Some(style) = object.text("style")?.filter(|style| !styles.clone().any(|known| known == style))
        {
            let message = format!("a {} parameter cannot have the style `{style}`", slot.word());
            let help = format!("it can have {}", styles.copied().collect::<Vec<_>>().join(", "));
            return Err(object.error("style", message).help(help));
        }
        let mut remarks = self.remarks(object, &["name", "in", "required", "schema", "content"]);
        self.inline(object, "examples", &mut remarks)?;
        let media = self.content(object)?.into_iter().next();
        let schema = self.schema(object)?.or(media.as_ref().and_then(|media| media.schema));
        let schema = schema.unwrap_or_else(|| self.loader.add(Schema::default()));
        let (required, media_type) = (object.flag("required")?, media.and_then(|media| media.media_type));
        Ok(Parameter { name, slot, required, schema, media_type, remarks })
    }

    pub(super) fn headers(&mut self, parent: &Object) -> Result<Vec<Parameter>> {
        let headers = self.entries(parent, "headers", Extensions::Names)?;
        headers.into_iter().map(|(name, header)| self.parameter(&header, name, Slot::Header)).collect()
    }

    pub(super) fn schema(&mut self, parent: &Object) -> Result<Option<SchemaId>> {
        parent.get("schema").map(|_| self.loader.schema(&parent.place.join("schema"))).transpose()
    }

    pub(super) fn content(&mut self, parent: &Object) -> Result<Vec<Media>> {
        let mut content = Vec::new();
        for (media_type, object) in self.entries(parent, "content", Extensions::Names)? {
            let mut media = Media::of(self.schema(&object)?, Some(media_type));
            let items =
                object.get("itemSchema").map(|_| self.loader.schema(&object.place.join("itemSchema")));
            media.item_schema = items.transpose()?;
            media.remarks = self.remarks(&object, &["schema", "itemSchema", "encoding"]);
            self.inline(&object, "examples", &mut media.remarks)?;
            for (property, encoding) in self.entries(&object, "encoding", Extensions::Names)? {
                let headers = self.nested(&encoding, |reader| reader.headers(&encoding))?;
                media.encodings.push(Encoding {
                    property,
                    headers,
                    remarks: self.remarks(&encoding, &["headers"]),
                });
            }
            content.push(media);
        }
        Ok(content)
    }
}

//! Reads what Swagger 2.0 states otherwise than OpenAPI 3, so that the model holds it as OpenAPI 3 would.
//!
//! In Swagger a body is a parameter, a form is several, media types are listed once for a whole operation, and a
//! parameter is its own schema.

use serde_json::{Value, json};

use super::DocumentReader;
use super::objects::Object;
use crate::diagnostic::Result;
use crate::schema::api::{Api, Body, Encoding, Media, Parameter, Remarks, Slot};
use crate::schema::{ObjectRules, Schema, Types};

const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

/// The keys of the root that the model holds in another form.
const TRANSLATED: &str = "swagger paths host basePath schemes consumes produces definitions parameters responses securityDefinitions";

impl DocumentReader<'_, '_> {
    pub(super) fn swagger_root(&mut self, root: &Object, api: &mut Api) -> Result<()> {
        api.remarks = self.remarks(root, &TRANSLATED.split(' ').collect::<Vec<_>>());
        let servers = servers(root)?;
        api.remarks.extend((!servers.is_empty()).then(|| ("servers".to_owned(), servers.into())));
        if let Some(Value::Object(stated)) = root.get("securityDefinitions") {
            let schemes: Remarks =
                stated.iter().map(|(name, it)| (name.clone(), security_scheme(it))).collect();
            api.remarks.insert("components".into(), json!({ "securitySchemes": schemes }));
        }
        api.shared.parameters = self.shared(root, "parameters", |reader, _, it| reader.listed_parameter(it));
        api.shared.responses =
            self.shared(root, "responses", |reader, _, it| reader.response(root, it, "default".into()));
        self.named_schemas(root, "definitions", api)
    }

    pub(super) fn swagger_parameter(
        &mut self,
        object: &Object,
        name: String,
        slot: Slot,
    ) -> Result<Parameter> {
        let mut schema = match self.schema(object)? {
            Some(stated) => stated,
            None => self.loader.schema(&object.place)?,
        };
        let mut remarks = self.annotations(object);
        if self.loader.get(schema).types == Types::ARRAY {
            let format = object.text("collectionFormat")?.unwrap_or("csv");
            match (slot, format) {
                (Slot::Query, "csv" | "multi" | "ssv" | "pipes") => {
                    let style = match format {
                        "ssv" => "spaceDelimited",
                        "pipes" => "pipeDelimited",
                        _ => "form",
                    };
                    remarks.insert("style".into(), style.into());
                    remarks.insert("explode".into(), (format == "multi").into());
                }
                (_, "csv") => {}
                _ => {
                    let message =
                        format!("OpenAPI 3 has no `{format}` list here, so `{name}` is read as a string");
                    self.warn(object.error("collectionFormat", message).help("join its items yourself"));
                    schema = self.loader.add(Schema { types: Types::STRING, ..Schema::default() });
                }
            }
        }
        Ok(Parameter { name, slot, required: object.flag("required")?, schema, media_type: None, remarks })
    }

    /// The body that the `body` or the `formData` ones among an operation's parameters describe.
    pub(super) fn swagger_body(&mut self, operation: &Object, parameters: &[Object]) -> Result<Option<Body>> {
        let stated_in = |place: &'static str| {
            parameters.iter().filter(move |it| it.get("in").is_some_and(|it| it == place))
        };
        let mut media_types = self.media_types(operation, "consumes");
        if let Some(body) = stated_in("body").next_back() {
            let content = each_of(media_types, "application/json", &Media::of(self.schema(body)?, None));
            return Ok(Some(Body {
                required: body.flag("required")?,
                content,
                remarks: self.annotations(body),
            }));
        }
        let (mut rules, mut encodings, mut has_files) = (ObjectRules::default(), Vec::new(), false);
        for object in stated_in("formData") {
            let field = self.swagger_parameter(object, object.parameter_name()?, Slot::Query)?;
            let schema = self.loader.get(field.schema);
            let item =
                schema.array.as_ref().and_then(|rules| rules.rest).map_or(schema, |id| self.loader.get(id));
            let is_file = item.format.as_deref() == Some("binary");
            has_files |= is_file;
            rules.properties.insert(field.name.as_str().into(), field.schema);
            rules.required.extend(field.required.then(|| field.name.as_str().into()));
            if !is_file && !field.style().explode {
                let remarks =
                    field.remarks.into_iter().filter(|(key, _)| key == "style" || key == "explode").collect();
                encodings.push(Encoding { property: field.name, headers: Vec::new(), remarks });
            }
        }
        if rules.properties.is_empty() {
            return Ok(None);
        }
        let required = !rules.required.is_empty();
        let form = self.loader.add(Schema {
            types: Types::OBJECT,
            object: Some(Box::new(rules)),
            ..Schema::default()
        });
        media_types.retain(|name| name.starts_with(MULTIPART) || name.starts_with(FORM) && !has_files);
        let media = Media { encodings, ..Media::of(Some(form), None) };
        let content = each_of(media_types, if has_files { MULTIPART } else { FORM }, &media);
        Ok(Some(Body { required, content, remarks: Remarks::new() }))
    }

    pub(super) fn swagger_content(&mut self, operation: &Object, response: &Object) -> Result<Vec<Media>> {
        let Some(schema) = self.schema(response)? else { return Ok(Vec::new()) };
        let is_file = self.loader.get(schema).format.as_deref() == Some("binary");
        let usual = if is_file { "application/octet-stream" } else { "application/json" };
        let mut content =
            each_of(self.media_types(operation, "produces"), usual, &Media::of(Some(schema), None));
        for media in &mut content {
            let example = response.get("examples").and_then(|all| all.get(media.media_type.as_deref()?));
            media.remarks.extend(example.map(|example| ("example".to_owned(), example.clone())));
        }
        Ok(content)
    }

    /// An operation's `consumes` or `produces`, or else the document's.
    fn media_types(&self, operation: &Object, key: &str) -> Vec<String> {
        let stated = operation.get(key).or_else(|| self.swagger.as_ref()?.get(key));
        texts(stated).map(str::to_owned).collect()
    }

    /// What a parameter says of itself, beside its schema.
    fn annotations(&mut self, parameter: &Object) -> Remarks {
        let mut remarks = self.remarks(parameter, &["x-nullable"]);
        remarks.retain(|key, _| {
            matches!(key.as_str(), "description" | "allowEmptyValue") || key.starts_with("x-")
        });
        remarks
    }
}

fn texts(list: Option<&Value>) -> impl Iterator<Item = &str> {
    list.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
}

/// `media` under each of the media types, or under `usual` if there are none.
fn each_of(mut media_types: Vec<String>, usual: &str, media: &Media) -> Vec<Media> {
    media_types.extend(media_types.is_empty().then(|| usual.to_owned()));
    let distinct: indexmap::IndexSet<_, rustc_hash::FxBuildHasher> = media_types.into_iter().collect();
    distinct.into_iter().map(|name| Media { media_type: Some(name), ..media.clone() }).collect()
}

fn servers(root: &Object) -> Result<Vec<Value>> {
    let base = root.text("basePath")?.unwrap_or_default();
    let mut schemes: Vec<_> = texts(root.get("schemes")).collect();
    schemes.extend(schemes.is_empty().then_some("https"));
    Ok(match root.text("host")? {
        Some(host) => {
            schemes.iter().map(|scheme| json!({ "url": format!("{scheme}://{host}{base}") })).collect()
        }
        None => Vec::from_iter((!base.is_empty()).then(|| json!({ "url": base }))),
    })
}

fn security_scheme(stated: &Value) -> Value {
    let Value::Object(mut scheme) = stated.clone() else { return stated.clone() };
    if stated["type"] == "basic" {
        scheme.insert("type".into(), "http".into());
        scheme.insert("scheme".into(), "basic".into());
    }
    if let Some(Value::String(flow)) = scheme.shift_remove("flow") {
        let name = match flow.as_str() {
            "application" => "clientCredentials",
            "accessCode" => "authorizationCode",
            same => same,
        };
        let keys = ["authorizationUrl", "tokenUrl", "scopes"];
        let mut settings: Remarks = keys.iter().filter_map(|key| scheme.shift_remove_entry(*key)).collect();
        settings.entry("scopes").or_insert(json!({}));
        scheme.insert("flows".into(), json!({ name: settings }));
    }
    scheme.into()
}

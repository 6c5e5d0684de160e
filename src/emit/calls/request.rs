//! The expressions that make a request's path, headers and body from a method's argument.

use std::iter::once;

use serde_json::Value;

use super::{Calls, Transport, body_of};
use crate::emit::layout::Layout;
use crate::emit::writer::{Writer, push_escaped};
use crate::schema::Types;
use crate::schema::analysis::possible_types;
use crate::schema::api::{self, KEEPS_SLASHES, Media, Operation, Parameter, Part, Payload, Slot, WILDCARD};

impl Calls<'_> {
    /// The expression for the path with its query.
    pub fn path(&mut self, operation: &Operation) -> Layout {
        let path = self.route(operation).into();
        if operation.whole_query.is_none() && operation.parameters_in(Slot::Query).next().is_none() {
            return path;
        }
        let styles = self.styles(operation, Slot::Query);
        self.call("withQuery", [path, "request.query".into()].into_iter().chain(styles))
    }

    fn route(&mut self, operation: &Operation) -> String {
        let has_holes = operation.route.parameters().next().is_some();
        let quote = if has_holes { '`' } else { '"' };
        let mut code = String::from(quote);
        for part in &operation.route.parts {
            match part {
                // A `#fragment` is not sent. Authors add one to have two operations on one path.
                Part::Text(text) if text.contains('#') => {
                    push_escaped(&mut code, text.split('#').next().unwrap_or_default(), quote);
                    break;
                }
                Part::Text(text) => push_escaped(&mut code, text, quote),
                Part::Parameter(name) => {
                    let Some(parameter) =
                        operation.parameters_in(Slot::Path).find(|known| known.name == *name)
                    else {
                        continue;
                    };
                    if !parameter.required && code.ends_with('/') {
                        code.pop();
                    }
                    code.push_str(&format!(
                        "${{{}}}",
                        self.path_parameter(operation, parameter).flat(self.style)
                    ));
                }
            }
        }
        code.push(quote);
        code
    }

    fn path_parameter(&mut self, operation: &Operation, parameter: &Parameter) -> Layout {
        let mut value = self.style.member("request.params", &parameter.name);
        if !operation.parameters_in(Slot::Path).any(|known| known.required) {
            value = value.replacen("params.", "params?.", 1).replacen("params[", "params?.[", 1);
        }
        if self.is_json(parameter.media_type.as_deref()) {
            value = format!("JSON.stringify({value})");
        }
        let style = parameter.style();
        let arguments = once(value.into()).chain(style.explode.then(|| "true".into()));
        match style.name {
            _ if !parameter.required => self.call("pathOptional", arguments.take(1)),
            _ if parameter.name == WILDCARD || parameter.remarks.contains_key(KEEPS_SLASHES) => {
                self.call("pathRest", arguments.take(1))
            }
            "label" => self.call("pathLabel", arguments),
            "matrix" => {
                self.call("pathMatrix", once(self.style.string(&parameter.name).into()).chain(arguments))
            }
            _ => self.call("pathSegment", arguments),
        }
    }

    /// `[name, style]` for each parameter that is not written in the usual way.
    fn styles(&mut self, operation: &Operation, slot: Slot) -> Vec<Layout> {
        let mut styles = Vec::new();
        for parameter in operation.parameters_in(slot) {
            let is_json = self.is_json(parameter.media_type.as_deref());
            let is_scalar =
                !possible_types(self.graph, parameter.schema).intersects(Types::ARRAY | Types::OBJECT);
            let style = match slot {
                Slot::Header if is_json => Some("JSON.stringify".into()),
                Slot::Header => parameter.style().explode.then(|| self.helper("explodedHeader").into()),
                _ if is_json => Some(self.helper("asJson").into()),
                _ if is_scalar && !parameter.style().allow_reserved => None,
                _ => self.query_style(parameter.style()),
            };
            styles.extend(style.map(|style| self.entry(&parameter.name, style)));
        }
        styles
    }

    fn entry(&self, name: &str, value: Layout) -> Layout {
        Layout::brackets(vec![self.style.string(name).into(), value])
    }

    fn is_json(&self, media_type: Option<&str>) -> bool {
        let media = |name: &str| Media { media_type: Some(name.to_owned()), ..Media::default() };
        media_type.is_some_and(|name| media(name).payload(self.graph) == Payload::Json)
    }

    fn query_style(&mut self, style: api::Style) -> Option<Layout> {
        let encode = style.allow_reserved.then(|| self.helper("keepReserved").into());
        let separator = match style.name {
            "deepObject" => return Some(self.call("deepObject", encode)),
            _ if style.explode => return encode.map(|encode| self.call("exploded", [encode])),
            "spaceDelimited" => "%20",
            "pipeDelimited" => "%7C",
            _ => ",",
        };
        Some(self.call("joined", once(self.style.string(separator).into()).chain(encode)))
    }

    /// Writes the members `headers` and `body` of an object literal.
    pub fn write_headers_and_body(&mut self, writer: &mut Writer, operation: &Operation) {
        let (body, media_type) = self.body(operation).unzip();
        let mut parts = Vec::new();
        parts.extend(
            self.accept(operation).map(|accept| format!("accept: {}", self.style.string(&accept)).into()),
        );
        if let Some(media_type) = media_type.flatten() {
            let arguments = ["request.body".into(), self.style.string(media_type).into()];
            parts.push(self.call("contentType", arguments).after("..."));
        }
        if operation.parameters_in(Slot::Cookie).next().is_some() {
            let arguments = once("request.cookies".into()).chain(self.styles(operation, Slot::Cookie));
            parts.push(self.call("cookieHeader", arguments).after("..."));
        }
        let arguments = once("request.headers".into()).chain(self.styles(operation, Slot::Header));
        let own = self.call("headerValues", arguments);
        let headers = if parts.is_empty() {
            own
        } else {
            Layout::braces(parts.into_iter().chain([own.after("...")]).collect())
        };
        headers.write_member(writer, "headers");
        body.inspect(|body| body.write_member(writer, "body"));
    }

    /// Where a response has several media types, asks for the one that its type describes.
    fn accept(&self, operation: &Operation) -> Option<String> {
        let response = operation.responses.iter().find(|response| response.content.len() > 1)?;
        let successes = operation.responses.iter().filter(|response| response.status.starts_with('2'));
        let preferred =
            successes.chain([response]).find_map(|response| Media::preferred(&response.content, self.graph));
        Some(format!("{}, */*;q=0.1", preferred?.0.media_type.as_deref()?))
    }

    /// The expression for the body, and the media type to send unless the body brings its own.
    fn body<'o>(&mut self, operation: &'o Operation) -> Option<(Layout, Option<&'o str>)> {
        let (media, payload) = body_of(operation, self.graph)?;
        let media_type =
            Some(media.media_type_or(self.graph, "application/json")).filter(|name| !name.contains('*'));
        let body = "request.body".into();
        let is_compound = |id| (Types::ARRAY | Types::OBJECT).contains(possible_types(self.graph, id));
        Some(match payload {
            // Angular writes JSON itself, and its interceptors expect the value.
            Payload::Json
                if self.transport == Transport::Angular && media.schema.is_some_and(is_compound) =>
            {
                (body, media_type.filter(|name| *name != "application/json"))
            }
            Payload::Json => {
                (Layout::call("JSON.stringify", vec![body]), media_type.or(Some("application/json")))
            }
            Payload::Form => {
                let mut arguments = vec![body];
                for encoding in &media.encodings {
                    let is_json = self.is_json(encoding.remarks.get("contentType").and_then(Value::as_str));
                    let style = match is_json && !encoding.remarks.contains_key("style") {
                        true => Some(self.helper("asJson").into()),
                        false => self.query_style(api::Style::stated_in(&encoding.remarks, Slot::Query)),
                    };
                    arguments.extend(style.map(|style| self.entry(&encoding.property, style)));
                }
                (self.call("formBody", arguments), media_type)
            }
            Payload::Multipart => {
                let types = media.encodings.iter().filter_map(|encoding| {
                    let name = encoding
                        .remarks
                        .get("contentType")?
                        .as_str()
                        .filter(|name| !name.contains(['*', ',']))?;
                    Some(self.entry(&encoding.property, self.style.string(name).into()))
                });
                let arguments: Vec<_> = once(body).chain(types).collect();
                (self.call("multipartBody", arguments), None)
            }
            Payload::Text => (body, media_type),
            Payload::Binary => {
                (body, media_type.filter(|_| operation.body.iter().all(|body| body.content.len() == 1)))
            }
        })
    }
}

//! The expressions that make a request's path, headers and cookies from a method's argument.

use std::iter::once;

use serde_json::Value;

use super::Calls;
use crate::emit::layout::Layout;
use crate::emit::writer::push_escaped;
use crate::schema::analysis::possible_types;
use crate::schema::api::{self, KEEPS_SLASHES, Media, Operation, Parameter, Part, Payload, Slot, WILDCARD};
use crate::schema::{SchemaId, Types};

impl Calls<'_> {
    /// The expression for the path with its query. If `is_untyped`, the argument's `params` are an optional record.
    pub fn path(&mut self, operation: &Operation, is_untyped: bool) -> Layout {
        let path = self.route(operation, is_untyped).into();
        if let Some(whole) = &operation.query_string {
            let media_type = whole.media_type.as_deref();
            let value =
                if self.is_json(media_type) { "JSON.stringify(request.query)" } else { "request.query" };
            // A form that is no object is a string, which is encoded already.
            let is_form = media_type.is_none_or(|name| name.contains("x-www-form-urlencoded"));
            let encode = self.helper(if is_form { "toText" } else { "percentEncode" });
            return self.call("withWholeQuery", [path, value.into(), encode.into()]);
        }
        if operation.whole_query.is_none() && operation.parameters_in(Slot::Query).next().is_none() {
            return path;
        }
        let styles = self.styles(operation, Slot::Query);
        let query = if is_untyped { "request.query as object | undefined" } else { "request.query" };
        self.call("withQuery", [path, query.into()].into_iter().chain(styles))
    }

    fn route(&mut self, operation: &Operation, is_untyped: bool) -> String {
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
                        self.path_parameter(operation, parameter, is_untyped).flat(self.style)
                    ));
                }
            }
        }
        code.push(quote);
        code
    }

    fn path_parameter(&mut self, operation: &Operation, parameter: &Parameter, is_untyped: bool) -> Layout {
        let mut value = self.style.member("request.params", &parameter.name);
        if is_untyped {
            value = format!("request.params?.[{}]", self.style.string(&parameter.name));
        } else if !operation.parameters_in(Slot::Path).any(|known| known.required) {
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
            _ if self.is_scalar(parameter.schema) => self.call("pathScalar", arguments.take(1)),
            _ => self.call("pathSegment", arguments),
        }
    }

    pub(super) fn is_scalar(&self, schema: SchemaId) -> bool {
        !possible_types(self.graph, schema).intersects(Types::ARRAY | Types::OBJECT)
    }

    /// `[name, style]` for each parameter that is not written in the usual way.
    fn styles(&mut self, operation: &Operation, slot: Slot) -> Vec<Layout> {
        let mut styles = Vec::new();
        for parameter in operation.parameters_in(slot) {
            let is_json = self.is_json(parameter.media_type.as_deref());
            let style = match slot {
                Slot::Header if is_json => Some("JSON.stringify".into()),
                Slot::Header => parameter.style().explode.then(|| self.helper("explodedHeader").into()),
                _ if is_json => Some(self.helper("asJson").into()),
                _ if parameter.style().name == "cookie" => Some(self.cookie_style(parameter)),
                _ if self.is_scalar(parameter.schema) && !parameter.style().allow_reserved => None,
                _ => self.query_style(parameter.style()),
            };
            styles.extend(style.map(|style| self.entry(&parameter.name, style)));
        }
        styles
    }

    /// OpenAPI 3.2's style `cookie` is `form` without percent-encoding.
    fn cookie_style(&mut self, parameter: &Parameter) -> Layout {
        let encode = self.helper("cookieText").into();
        match parameter.remarks.get("explode").and_then(Value::as_bool) {
            Some(false) => self.call("joined", [self.style.string(",").into(), encode]),
            _ => self.call("exploded", [encode]),
        }
    }

    pub(super) fn entry(&self, name: &str, value: Layout) -> Layout {
        Layout::brackets(vec![self.style.string(name).into(), value])
    }

    pub(super) fn is_json(&self, media_type: Option<&str>) -> bool {
        let media = |name: &str| Media { media_type: Some(name.to_owned()), ..Media::default() };
        media_type.is_some_and(|name| media(name).payload(self.graph) == Payload::Json)
    }

    /// `None` for the usual style of a query.
    pub(super) fn query_style(&mut self, style: api::Style) -> Option<Layout> {
        let encode = style.allow_reserved.then(|| self.helper("keepReserved").into());
        let separator = match style.name {
            "deepObject" => return Some(self.call("deepObject", encode)),
            _ if style.explode => return encode.map(|encode| self.call("exploded", [encode])),
            "spaceDelimited" => "%20",
            "pipeDelimited" => "%7C",
            "tabDelimited" => "%09",
            _ => ",",
        };
        Some(self.call("joined", once(self.style.string(separator).into()).chain(encode)))
    }

    /// The expression for a record of headers: the `members` of an object literal, and the call's own over them.
    pub fn headers(&mut self, operation: &Operation, members: Vec<Layout>) -> Layout {
        let arguments = once("request.headers".into()).chain(self.styles(operation, Slot::Header));
        let declares_some = operation.parameters_in(Slot::Header).next().is_some();
        let own = self.call(if declares_some { "headerValues" } else { "textHeaders" }, arguments);
        if members.is_empty() {
            return own;
        }
        Layout::braces(members.into_iter().chain([own.after("...")]).collect())
    }

    /// The expression for the `name=value` pairs of the cookie parameters, if there are any.
    pub fn cookies(&mut self, operation: &Operation) -> Option<Layout> {
        operation.parameters_in(Slot::Cookie).next()?;
        let styles = Some(self.styles(operation, Slot::Cookie)).filter(|styles| !styles.is_empty());
        Some(self.call("pairsOf", once("request.cookies".into()).chain(styles.map(Layout::brackets))))
    }

    /// Where a response has several media types, asks for the one that its type describes.
    pub fn accept(&self, operation: &Operation) -> Option<String> {
        let response = operation.responses.iter().find(|response| response.content.len() > 1)?;
        let successes = operation.responses.iter().filter(|response| response.status.starts_with('2'));
        let preferred =
            successes.chain([response]).find_map(|response| Media::preferred(&response.content, self.graph));
        Some(format!("{}, */*;q=0.1", preferred?.0.media_type.as_deref()?))
    }
}

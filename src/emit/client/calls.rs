//! What the `client` and `angular` formats share: a method's name, comment and argument, and its request's parts.

use rustc_hash::FxHashSet;
use serde_json::Value;

use crate::data::Indent;
use crate::diagnostic::Result;
use crate::emit::types::{self, Declarations, Wanted};
use crate::emit::writer::{Style, Writer, push_escaped};
use crate::emit::{Root, names};
use crate::schema::api::{
    self, Fields, KEEPS_SLASHES, Media, Operation, Parameter, Part, Payload, Response, Slot, WILDCARD,
    possible_types,
};
use crate::schema::{Graph, SchemaId, Types};

pub const ENCODE: &str = include_str!("encode.ts");

/// A call whose arguments are longer gives each a line.
const LONGEST_CALL: usize = 72;

/// Which of the two formats sends the request.
#[derive(Clone, Copy, PartialEq)]
pub enum Transport {
    Fetch,
    Angular,
}

/// How the types of a client are written. An index signature on every object would hide misspelt keys, and
/// refuse the values of the user's own interfaces.
pub fn type_options(dates: bool) -> types::Options {
    let usual = types::Options::default();
    types::Options {
        dates,
        additional_properties: false,
        ignore_min_and_max_items: true,
        enable_const_enums: false,
        ..usual
    }
}

/// The types of the requests of `operations` and of `responses`. `named` are schemas that need these names.
pub fn declare<'a>(
    graph: &'a Graph,
    options: &'a types::Options,
    operations: &[Operation],
    responses: impl Iterator<Item = SchemaId>,
    named: &[(SchemaId, String)],
    reserved: &[&str],
) -> Result<Declarations<'a>> {
    let mut used = Vec::new();
    for operation in operations {
        let is_listed =
            |parameter: &&Parameter| parameter.slot != Slot::Query || operation.whole_query.is_none();
        used.extend(operation.parameters.iter().filter(is_listed).map(|parameter| parameter.schema));
        used.extend(operation.whole_query);
        used.extend(
            body_of(operation, graph)
                .and_then(|(media, payload)| media.schema.filter(|_| payload < Payload::Text)),
        );
    }
    used.extend(responses);
    let type_names = names::type_names(named.iter().map(|(_, name)| (name.as_str(), false)));
    let root = |((schema, name), type_name): (&(SchemaId, String), String)| Root {
        schema: *schema,
        name: name.clone(),
        type_name,
        export: None,
    };
    let roots: Vec<_> = named.iter().zip(type_names).map(root).collect();
    Declarations::new(
        graph,
        options,
        &Wanted { roots: &roots, used: &used, reserved, blobs: true, ..Wanted::default() },
    )
}

/// A unique identifier for each name. One that is stated and is an identifier already stays as it is.
pub fn method_names<'n>(
    names: impl Iterator<Item = (&'n str, bool)> + Clone,
    reserved: &[&str],
) -> Vec<String> {
    let is_legal =
        |name: &str| (names::is_identifier(name) || names::is_reserved(name)) && !reserved.contains(&name);
    let exact: FxHashSet<&str> =
        names.clone().filter(|&(name, stated)| stated && is_legal(name)).map(|(name, _)| name).collect();
    let mut taken = FxHashSet::default();
    let unique = |(name, stated): (&str, bool)| {
        let is_exact = stated && is_legal(name);
        let plain = if is_exact { Some(name.to_owned()) } else { names::value_name(name) };
        let is_free = |candidate: &str| {
            !taken.contains(candidate)
                && !reserved.contains(&candidate)
                && (is_exact && candidate == name || !exact.contains(candidate))
        };
        let name = names::numbered(plain.as_deref().unwrap_or("call"), is_free);
        taken.insert(name.clone());
        name
    };
    names.map(unique).collect()
}

pub fn write_comment(writer: &mut Writer, operation: &Operation) {
    let route = format!("`{} {}`", operation.method, operation.route);
    let text = |key| operation.remarks.get(key).and_then(Value::as_str).map(str::trim);
    let paragraphs = [text("summary"), text("description"), Some(&route), deprecation(&operation.remarks)];
    writer.doc(
        &paragraphs.into_iter().flatten().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n"),
    );
}

/// Whether a caller has to give anything.
pub fn needs_argument(operation: &Operation, graph: &Graph) -> bool {
    Slot::ALL.into_iter().any(|slot| needs_group(operation, slot, graph))
        || operation.body.as_ref().is_some_and(|body| body.required && !body.content.is_empty())
}

fn needs_group(operation: &Operation, slot: Slot, graph: &Graph) -> bool {
    let whole = operation.whole_query.filter(|_| slot == Slot::Query);
    operation.parameters_in(slot).any(is_required)
        || whole.and_then(|id| Fields::of(id, &|id| &graph[id])).is_some_and(|fields| fields.needs_a_key)
}

/// A browser sends cookies by itself, and lets no script set them.
fn is_required(parameter: &Parameter) -> bool {
    parameter.required && parameter.slot != Slot::Cookie
}

fn body_of<'o>(operation: &'o Operation, graph: &Graph) -> Option<(&'o Media, Payload)> {
    Media::preferred(&operation.body.as_ref()?.content, graph)
}

/// What a response holds, as a client reads it.
#[derive(Clone, Copy, PartialEq)]
pub enum Data {
    Nothing,
    Unknown,
    Json(SchemaId),
    Text,
    Blob,
}

impl Data {
    pub fn of(operation: &Operation, response: &Response, graph: &Graph) -> Self {
        match Media::preferred(&response.content, graph).filter(|_| operation.method != "HEAD") {
            None => Self::Nothing,
            Some((media, Payload::Json)) => media.schema.map_or(Self::Unknown, Self::Json),
            Some((media, _)) if media.schema.is_none() && media.media_type.as_deref() == Some("*/*") => {
                Self::Unknown
            }
            Some((_, Payload::Form | Payload::Text)) => Self::Text,
            Some((_, Payload::Multipart | Payload::Binary)) => Self::Blob,
        }
    }

    pub fn schema(self) -> Option<SchemaId> {
        if let Self::Json(id) = self { Some(id) } else { None }
    }
}

/// Writes the parts of methods, and notes which run-time helpers they call.
pub struct Calls<'a> {
    pub graph: &'a Graph,
    types: &'a Declarations<'a>,
    pub style: &'a Style,
    indent: Indent,
    transport: Transport,
    pub helpers: FxHashSet<&'static str>,
}

impl<'a> Calls<'a> {
    pub fn new(
        graph: &'a Graph,
        types: &'a Declarations<'a>,
        style: &'a Style,
        indent: Indent,
        transport: Transport,
    ) -> Self {
        Self { graph, types, style, indent, transport, helpers: FxHashSet::default() }
    }

    /// `name(arguments)`, for a helper.
    pub fn call(&mut self, name: &'static str, arguments: impl IntoIterator<Item = String>) -> String {
        self.helpers.insert(name);
        let arguments: Vec<_> = arguments.into_iter().collect();
        if arguments.len() < 3 || arguments.iter().map(String::len).sum::<usize>() <= LONGEST_CALL {
            return format!("{name}({})", arguments.join(", "));
        }
        let mut lines = Writer::new(self.style, self.indent);
        lines.open(format_args!("{name}("));
        arguments.iter().for_each(|argument| lines.line(format_args!("{argument},")));
        lines.dedent();
        lines.push(")");
        lines.finish()
    }

    pub fn write_data(&self, writer: &mut Writer, data: Data, nothing: &str) {
        match data {
            Data::Nothing => writer.push(nothing),
            Data::Unknown => writer.push("unknown"),
            Data::Json(id) => self.types.write_type(writer, id),
            Data::Text => writer.push("string"),
            Data::Blob => writer.push("Blob"),
        }
    }

    /// Writes the type of a method's argument, with no end of line.
    pub fn write_request_type(&self, writer: &mut Writer, operation: &Operation) {
        writer.open("{");
        Slot::ALL.into_iter().for_each(|slot| self.write_parameters(writer, operation, slot));
        if let (Some(body), Some((media, payload))) = (&operation.body, body_of(operation, self.graph)) {
            writer.doc(body.remarks.get("description").and_then(Value::as_str).unwrap_or_default());
            writer.push(if body.required { "body: " } else { "body?: " });
            match (payload, media.schema) {
                (Payload::Text, _) => writer.push("string"),
                (Payload::Binary, _) if self.transport == Transport::Angular => {
                    writer.push("Blob | ArrayBuffer")
                }
                (Payload::Binary, _) => writer.push("Blob | ArrayBuffer | Uint8Array"),
                (_, Some(id)) => self.types.write_type(writer, id),
                (Payload::Json, None) => writer.push("unknown"),
                (_, None) => writer.push("Record<string, unknown>"),
            }
            writer.statement("");
        }
        if self.transport == Transport::Fetch {
            writer.statement("signal?: AbortSignal | undefined");
        }
        writer.dedent();
        writer.push("}");
    }

    fn write_parameters(&self, writer: &mut Writer, operation: &Operation, slot: Slot) {
        let any_required = needs_group(operation, slot, self.graph);
        let head = format!("{}{}: ", group(slot), if any_required { "" } else { "?" });
        if let (Slot::Query, Some(whole)) = (slot, operation.whole_query) {
            writer.push(&head);
            self.types.write_type(writer, whole);
            writer.statement("");
        } else if operation.parameters_in(slot).next().is_some() {
            writer.open(format_args!("{head}{{"));
            for parameter in operation.parameters_in(slot) {
                let description = parameter.remarks.get("description").and_then(Value::as_str);
                writer.doc(
                    &description
                        .into_iter()
                        .chain(deprecation(&parameter.remarks))
                        .collect::<Vec<_>>()
                        .join("\n"),
                );
                writer.push(&self.style.key(&parameter.name));
                writer.push(if is_required(parameter) { ": " } else { "?: " });
                self.types.write_type(writer, parameter.schema);
                writer.statement("");
            }
            if slot == Slot::Header {
                writer.statement("[name: string]: unknown");
            }
            writer.close("};");
        } else if slot == Slot::Header {
            writer.statement("headers?: Record<string, string>");
        }
    }

    /// The expression for the path with its query.
    pub fn path(&mut self, operation: &Operation) -> String {
        let path = self.route(operation);
        if operation.whole_query.is_none() && operation.parameters_in(Slot::Query).next().is_none() {
            return path;
        }
        let styles = self.styles(operation, Slot::Query);
        self.call("withQuery", [path, "request.query".to_owned()].into_iter().chain(styles))
    }

    fn route(&mut self, operation: &Operation) -> String {
        let has_holes = operation.route.parameters().next().is_some();
        let quote = if has_holes { '`' } else { '"' };
        let mut code = String::from(quote);
        for part in &operation.route.parts {
            match part {
                // A fragment only tells two operations on one path apart.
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
                    code.push_str(&format!("${{{}}}", self.path_parameter(operation, parameter)));
                }
            }
        }
        code.push(quote);
        code
    }

    fn path_parameter(&mut self, operation: &Operation, parameter: &Parameter) -> String {
        let mut value = self.style.member("request.params", &parameter.name);
        if !operation.parameters_in(Slot::Path).any(|known| known.required) {
            value = value.replacen("params.", "params?.", 1).replacen("params[", "params?.[", 1);
        }
        if parameter.media_type.as_ref().is_some_and(|name| name.contains("json")) {
            value = format!("JSON.stringify({value})");
        }
        let style = parameter.style();
        let arguments = std::iter::once(value).chain(style.explode.then(|| "true".to_owned()));
        match style.name {
            _ if !parameter.required => self.call("pathOptional", arguments.take(1)),
            _ if parameter.name == WILDCARD || parameter.remarks.contains_key(KEEPS_SLASHES) => {
                self.call("pathRest", arguments.take(1))
            }
            "label" => self.call("pathLabel", arguments),
            "matrix" => {
                self.call("pathMatrix", std::iter::once(self.style.string(&parameter.name)).chain(arguments))
            }
            _ => self.call("pathSegment", arguments),
        }
    }

    /// `[name, style]` for each parameter that is not written in the usual way.
    fn styles(&mut self, operation: &Operation, slot: Slot) -> Vec<String> {
        let mut styles = Vec::new();
        for parameter in operation.parameters_in(slot) {
            let is_json = parameter.media_type.as_ref().is_some_and(|name| name.contains("json"));
            let is_scalar =
                !possible_types(self.graph, parameter.schema).intersects(Types::ARRAY | Types::OBJECT);
            let style = match slot {
                Slot::Header if is_json => Some("JSON.stringify".to_owned()),
                Slot::Header => parameter.style().explode.then(|| self.helper("explodedHeader")),
                _ if is_json => Some(self.helper("asJson")),
                _ if is_scalar && !parameter.style().allow_reserved => None,
                _ => self.query_style(parameter.style()),
            };
            styles.extend(style.map(|style| format!("[{}, {style}]", self.style.string(&parameter.name))));
        }
        styles
    }

    pub fn helper(&mut self, name: &'static str) -> String {
        self.helpers.insert(name);
        name.to_owned()
    }

    fn query_style(&mut self, style: api::Style) -> Option<String> {
        let encode = style.allow_reserved.then(|| self.helper("keepReserved"));
        let separator = match style.name {
            "deepObject" => return Some(self.call("deepObject", encode)),
            _ if style.explode => return encode.map(|encode| self.call("exploded", [encode])),
            "spaceDelimited" => "%20",
            "pipeDelimited" => "%7C",
            _ => ",",
        };
        Some(self.call("joined", std::iter::once(self.style.string(separator)).chain(encode)))
    }

    /// Writes the members `headers` and `body` of an object literal.
    pub fn write_headers_and_body(&mut self, writer: &mut Writer, operation: &Operation) {
        let (body, media_type) = self.body(operation).unzip();
        let mut parts = Vec::new();
        parts.extend(self.accept(operation).map(|accept| format!("accept: {}", self.style.string(&accept))));
        if let Some(media_type) = media_type.flatten() {
            let arguments = ["request.body".to_owned(), self.style.string(media_type)];
            parts.push(format!("...{}", self.call("contentType", arguments)));
        }
        if operation.parameters_in(Slot::Cookie).next().is_some() {
            let arguments =
                std::iter::once("request.cookies".to_owned()).chain(self.styles(operation, Slot::Cookie));
            parts.push(format!("...{}", self.call("cookieHeader", arguments)));
        }
        let arguments =
            std::iter::once("request.headers".to_owned()).chain(self.styles(operation, Slot::Header));
        let own = self.call("headerValues", arguments);
        if parts.is_empty() {
            writer.line(format_args!("headers: {own},"));
        } else {
            writer.open("headers: {");
            parts.iter().for_each(|part| writer.line(format_args!("{part},")));
            writer.line(format_args!("...{own},"));
            writer.close("},");
        }
        body.inspect(|body| writer.line(format_args!("body: {body},")));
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
    fn body<'o>(&mut self, operation: &'o Operation) -> Option<(String, Option<&'o str>)> {
        let (media, payload) = body_of(operation, self.graph)?;
        let media_type =
            Some(media.media_type_or(self.graph, "application/json")).filter(|name| !name.contains('*'));
        let body = "request.body".to_owned();
        let is_compound = |id| (Types::ARRAY | Types::OBJECT).contains(possible_types(self.graph, id));
        Some(match payload {
            // Angular writes JSON itself, and its interceptors expect the value.
            Payload::Json
                if self.transport == Transport::Angular && media.schema.is_some_and(is_compound) =>
            {
                (body, media_type.filter(|name| *name != "application/json"))
            }
            Payload::Json => (format!("JSON.stringify({body})"), media_type.or(Some("application/json"))),
            Payload::Form => {
                let mut arguments = vec![body];
                for encoding in &media.encodings {
                    let is_json = encoding
                        .remarks
                        .get("contentType")
                        .and_then(Value::as_str)
                        .is_some_and(|name| name.contains("json"));
                    let style = match is_json && !encoding.remarks.contains_key("style") {
                        true => Some(self.helper("asJson")),
                        false => self.query_style(api::Style::stated_in(&encoding.remarks, Slot::Query)),
                    };
                    arguments.extend(
                        style.map(|style| format!("[{}, {style}]", self.style.string(&encoding.property))),
                    );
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
                    Some(format!("[{}, {}]", self.style.string(&encoding.property), self.style.string(name)))
                });
                let arguments: Vec<_> = std::iter::once(body).chain(types).collect();
                (self.call("multipartBody", arguments), None)
            }
            Payload::Text => (body, media_type),
            Payload::Binary => {
                (body, media_type.filter(|_| operation.body.iter().all(|body| body.content.len() == 1)))
            }
        })
    }
}

/// The member of a request that holds the parameters of one kind.
fn group(slot: Slot) -> &'static str {
    match slot {
        Slot::Path => "params",
        Slot::Query => "query",
        Slot::Header => "headers",
        Slot::Cookie => "cookies",
    }
}

fn deprecation(remarks: &api::Remarks) -> Option<&'static str> {
    (remarks.get("deprecated") == Some(&Value::Bool(true))).then_some("@deprecated")
}

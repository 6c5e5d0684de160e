//! The one model of an API's operations. Every source is read into it, and every API format is written from it.

mod directions;
mod fields;
pub mod hyper;
pub mod lowered;
pub mod openapi;
mod payload;
mod route;
mod soundness;

use serde_json::{Map, Value};

pub use fields::Fields;
pub use payload::Payload;
pub use route::{Part, Route, WILDCARD};

use super::{SchemaId, Source};
use crate::data::merge;
use crate::diagnostic::{Diagnostic, Kind, Location};

/// What OpenAPI says of a thing beyond the model, in its own keys: `description`, `tags`, `x-…` and so on.
/// Its schemas are not read, and a `$ref` that an output could not follow is replaced by what it leads to.
pub type Remarks = Map<String, Value>;

pub const METHODS: [&str; 8] = ["GET", "PUT", "POST", "DELETE", "OPTIONS", "HEAD", "PATCH", "TRACE"];

/// The remark on a path parameter that may span segments, as `{+path}` does. OpenAPI has no word for it.
pub const KEEPS_SLASHES: &str = "x-keeps-slashes";

/// The keyword that marks the schema of what `toJSON()` returns, for a type with no `toString()` of its own.
pub const FROM_TO_JSON: &str = "x-from-to-json";

#[derive(Default)]
pub struct Api {
    pub operations: Vec<Operation>,
    pub webhooks: Vec<Callback>,
    /// The named schemas of an OpenAPI source, whether or not an operation reaches them.
    pub components: Vec<(String, SchemaId)>,
    pub shared: Shared,
    pub remarks: Remarks,
    /// The OpenAPI documents that it was read from.
    pub documents: Vec<Source>,
    /// The errors and warnings that belong to no operation, until [`Api::settle`] takes them.
    pub problems: Vec<Diagnostic>,
}

/// The other components of an OpenAPI source, by name. An operation holds its own copy of those that it uses.
#[derive(Default)]
pub struct Shared {
    pub parameters: Vec<(String, Parameter)>,
    pub headers: Vec<(String, Parameter)>,
    pub bodies: Vec<(String, Body)>,
    pub responses: Vec<(String, Response)>,
    /// Their operations have no route.
    pub path_items: Vec<(String, Vec<Operation>)>,
}

pub struct Operation {
    /// Its `operationId`, or else a name made from its method and path. It need not be an identifier.
    pub name: String,
    /// Whether the source states the name.
    pub is_named: bool,
    /// The Hyper-Schema resource that it is a link of, and its name there.
    pub link: Option<Link>,
    /// As it is sent: one of [`METHODS`], or any other that OpenAPI 3.2 declares, such as `QUERY`.
    pub method: String,
    pub route: Route,
    pub parameters: Vec<Parameter>,
    /// The query as one object, where its parameters do not say all: it is a union, or takes any key.
    pub whole_query: Option<SchemaId>,
    /// The whole query as one document that is not a form, such as JSON: OpenAPI 3.2's `in: querystring`.
    pub query_string: Option<Parameter>,
    /// Whether the query is stated to have no keys but its parameters.
    pub is_query_closed: bool,
    pub body: Option<Body>,
    pub responses: Vec<Response>,
    pub callbacks: Vec<(String, Vec<Callback>)>,
    pub remarks: Remarks,
    pub origin: Origin,
    /// Its errors and warnings, until [`Api::settle`] takes them. After an error, the rest was not read.
    pub problems: Vec<Diagnostic>,
}

pub struct Link {
    pub resource: String,
    pub name: String,
}

/// Requests that the server makes. They have no route.
pub struct Callback {
    /// A webhook's name, or the expression that gives the URL.
    pub key: String,
    pub operations: Vec<Operation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Path,
    Query,
    Header,
    Cookie,
}

impl Slot {
    pub const ALL: [Self; 4] = [Self::Path, Self::Query, Self::Header, Self::Cookie];

    /// The value of OpenAPI's `in`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Path => "path",
            Self::Query => "query",
            Self::Header => "header",
            Self::Cookie => "cookie",
        }
    }
}

/// A parameter, or a header of a response.
#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    pub slot: Slot,
    pub required: bool,
    pub schema: SchemaId,
    /// Set if the value is written as a document of this type instead of in a style.
    pub media_type: Option<String>,
    /// With `style`, `explode` and `allowReserved`.
    pub remarks: Remarks,
}

pub struct Body {
    pub required: bool,
    pub content: Vec<Media>,
    pub remarks: Remarks,
}

pub struct Response {
    /// `200`, `2XX` or `default`.
    pub status: String,
    /// Empty if it has none.
    pub content: Vec<Media>,
    pub headers: Vec<Parameter>,
    pub remarks: Remarks,
}

#[derive(Clone, Default)]
pub struct Media {
    /// `None` if the source does not say.
    pub media_type: Option<String>,
    pub schema: Option<SchemaId>,
    /// The schema of each item of a stream, such as an event or a line of JSON Lines.
    pub item_schema: Option<SchemaId>,
    pub encodings: Vec<Encoding>,
    pub remarks: Remarks,
}

/// How one property of a form or multipart body is written.
#[derive(Clone)]
pub struct Encoding {
    pub property: String,
    pub headers: Vec<Parameter>,
    /// With `contentType`, `style`, `explode` and `allowReserved`.
    pub remarks: Remarks,
}

/// Where an operation is written.
#[derive(Clone)]
pub enum Origin {
    /// The line is found only when a fault needs it.
    Document(Source, String),
    Line(Location),
}

impl Origin {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        match self {
            Self::Document(Source::File { document, .. }, pointer) => {
                Diagnostic::new(Kind::Generation, message).at(document.locate_key(pointer))
            }
            Self::Document(source, pointer) => source.error(pointer, message),
            Self::Line(location) => Diagnostic::new(Kind::Generation, message).at(location.clone()),
        }
    }
}

impl Api {
    /// Takes in the API of another document. Where both have a remark, the earlier one holds.
    pub fn absorb(&mut self, mut other: Self) {
        self.operations.extend(other.operations);
        self.webhooks.extend(other.webhooks);
        self.components.extend(other.components);
        self.shared.parameters.extend(other.shared.parameters);
        self.shared.headers.extend(other.shared.headers);
        self.shared.bodies.extend(other.shared.bodies);
        self.shared.responses.extend(other.shared.responses);
        self.shared.path_items.extend(other.shared.path_items);
        self.documents.extend(other.documents);
        self.problems.extend(other.problems);
        merge(&mut other.remarks, &self.remarks);
        self.remarks = other.remarks;
    }
}

impl Operation {
    fn new(method: &str, route: Route, name: Option<String>, origin: Origin) -> Self {
        Self {
            is_named: name.is_some(),
            name: name.unwrap_or_else(|| route.operation_name(method)),
            link: None,
            method: method.to_owned(),
            route,
            parameters: Vec::new(),
            whole_query: None,
            query_string: None,
            is_query_closed: false,
            body: None,
            responses: Vec::new(),
            callbacks: Vec::new(),
            remarks: Remarks::new(),
            origin,
            problems: Vec::new(),
        }
    }

    pub fn parameters_in(&self, slot: Slot) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(move |parameter| parameter.slot == slot)
    }
}

impl Parameter {
    pub fn style(&self) -> Style<'_> {
        Style::stated_in(&self.remarks, self.slot)
    }
}

/// How a value is written into a URL, a header or a form.
#[derive(Clone, Copy)]
pub struct Style<'r> {
    pub name: &'r str,
    pub explode: bool,
    pub allow_reserved: bool,
}

impl<'r> Style<'r> {
    pub fn stated_in(remarks: &'r Remarks, slot: Slot) -> Self {
        let usual = if matches!(slot, Slot::Query | Slot::Cookie) { "form" } else { "simple" };
        let name = remarks.get("style").and_then(Value::as_str).unwrap_or(usual);
        let flag = |key| remarks.get(key).and_then(Value::as_bool);
        let explode = flag("explode").unwrap_or(name == "form");
        Self { name, explode, allow_reserved: flag("allowReserved").unwrap_or(false) }
    }
}

impl Media {
    /// Its schema, and that of its items.
    pub fn schemas(&self) -> impl Iterator<Item = SchemaId> + use<> {
        self.schema.into_iter().chain(self.item_schema)
    }

    fn of(schema: Option<SchemaId>, media_type: Option<String>) -> Self {
        Self { media_type, schema, ..Self::default() }
    }
}

/// The one of [`METHODS`] that `word` is, in any case.
pub fn method_named(word: &str) -> Option<&'static str> {
    METHODS.into_iter().find(|method| method.eq_ignore_ascii_case(word))
}

/// The key of a response as [`Response::status`] has it, if it is one.
pub fn status_named(key: &str) -> Option<String> {
    let status = key.to_ascii_uppercase();
    match status.as_bytes() {
        [b'1'..=b'5', b'0'..=b'9', b'0'..=b'9'] | [b'1'..=b'5', b'X', b'X'] => Some(status),
        _ => (key == "default").then(|| key.to_owned()),
    }
}

pub const METHOD_HELP: &str = "the methods are GET, PUT, POST, DELETE, OPTIONS, HEAD, PATCH and TRACE";
pub const STATUS_HELP: &str = "write a status from 100 to 599, a range such as `4XX`, or `default`";

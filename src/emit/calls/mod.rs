//! What the `client` and `angular` formats share: the types of an API, and the parts of a method.

mod body;
mod request;
mod signature;

use serde_json::Value;

pub use self::body::{BodyType, bodies_of};
pub use self::signature::{method_names, needs_argument, write_comment};

use super::layout::Layout;
use super::runtime::Helpers;
use super::types::{self, Declarations, Wanted};
use super::writer::Style;
use super::{ApiInput, Root, names};
use crate::diagnostic::Result;
use crate::schema::api::{Media, Operation, Parameter, Payload, Response, Slot};
use crate::schema::{Graph, SchemaId};

pub const ENCODE: &str = include_str!("encode.ts");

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
    transport: Transport,
    responses: impl Iterator<Item = SchemaId>,
    named: &[(SchemaId, String)],
    reserved: &[&str],
) -> Result<Declarations<'a>> {
    let (mut used, mut uploads) = (Vec::new(), Vec::new());
    for operation in operations {
        let is_listed =
            |parameter: &&Parameter| parameter.slot != Slot::Query || operation.whole_query.is_none();
        used.extend(operation.parameters.iter().filter(is_listed).map(|parameter| parameter.schema));
        used.extend(operation.whole_query);
        used.extend(operation.query_string.as_ref().map(|whole| whole.schema));
        body_of(operation, graph).into_iter().for_each(|body| add_body(body, &mut used, &mut uploads));
    }
    used.extend(responses);
    // These come last, so that a name that two schemas ask for goes to the one that is used by default.
    if transport == Transport::Fetch {
        let others = operations.iter().flat_map(|operation| bodies_of(operation, graph).into_iter().skip(1));
        others.for_each(|body| add_body(body, &mut used, &mut uploads));
    }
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
        &Wanted { roots: &roots, used: &used, uploads: &uploads, reserved, ..Wanted::default() },
    )
}

fn add_body((media, payload): (&Media, Payload), used: &mut Vec<SchemaId>, uploads: &mut Vec<SchemaId>) {
    match payload {
        Payload::Json | Payload::Form => used.extend(media.schema),
        Payload::Multipart => uploads.extend(media.schema),
        Payload::Text | Payload::Binary => {}
    }
}

/// The body that is sent unless a call chooses another.
fn body_of<'o>(operation: &'o Operation, graph: &Graph) -> Option<(&'o Media, Payload)> {
    bodies_of(operation, graph).into_iter().next()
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
    /// The content of a response in its preferred media type.
    pub fn of(operation: &Operation, response: &Response, graph: &Graph) -> Self {
        let preferred = Media::preferred(&response.content, graph).filter(|_| operation.method != "HEAD");
        preferred.map_or(Self::Nothing, |(media, _)| Self::of_media(media, graph))
    }

    pub fn of_media(media: &Media, graph: &Graph) -> Self {
        match media.payload(graph) {
            Payload::Json => media.schema.map_or(Self::Unknown, Self::Json),
            _ if media.schema.is_none() && media.media_type.as_deref() == Some("*/*") => Self::Unknown,
            Payload::Form | Payload::Text => Self::Text,
            Payload::Multipart | Payload::Binary => Self::Blob,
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
    transport: Transport,
    pub helpers: Helpers,
    /// Whether the `style` of a multipart field counts. OpenAPI 3.0 ignores it.
    styles_parts: bool,
}

impl<'a> Calls<'a> {
    pub fn new(
        input: &ApiInput<'a>,
        types: &'a Declarations<'a>,
        style: &'a Style,
        transport: Transport,
        helpers: Helpers,
    ) -> Self {
        let versions = input.api.documents.iter().filter_map(|document| document.value().get("openapi"));
        let styles_parts = !versions.filter_map(Value::as_str).any(|version| version.starts_with("3.0"));
        Self { graph: input.graph, types, style, transport, helpers, styles_parts }
    }

    /// `name(arguments)`, for a helper.
    pub fn call(&mut self, name: &'static str, arguments: impl IntoIterator<Item = Layout>) -> Layout {
        Layout::call(self.helper(name), arguments.into_iter().collect())
    }

    pub fn helper(&mut self, name: &'static str) -> String {
        self.helpers.name(name)
    }
}

//! What the `client` and `angular` formats share: the types of an API, and the parts of a method.

mod request;
mod signature;

use rustc_hash::FxHashSet;

pub use self::signature::{method_names, needs_argument, write_comment};

use super::layout::Layout;
use super::types::{self, Declarations, Wanted};
use super::writer::Style;
use super::{Root, names};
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
        match body_of(operation, graph) {
            Some((media, Payload::Json | Payload::Form)) => used.extend(media.schema),
            Some((media, Payload::Multipart)) => uploads.extend(media.schema),
            _ => {}
        }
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
        &Wanted { roots: &roots, used: &used, uploads: &uploads, reserved, ..Wanted::default() },
    )
}

/// `fetch` throws on a body for these methods, and a browser's `XMLHttpRequest` drops it.
fn body_of<'o>(operation: &'o Operation, graph: &Graph) -> Option<(&'o Media, Payload)> {
    let body = operation.body.as_ref().filter(|_| !matches!(&*operation.method, "GET" | "HEAD"))?;
    Media::preferred(&body.content, graph)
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
    transport: Transport,
    pub helpers: FxHashSet<&'static str>,
}

impl<'a> Calls<'a> {
    pub fn new(
        graph: &'a Graph,
        types: &'a Declarations<'a>,
        style: &'a Style,
        transport: Transport,
    ) -> Self {
        Self { graph, types, style, transport, helpers: FxHashSet::default() }
    }

    /// `name(arguments)`, for a helper.
    pub fn call(&mut self, name: &'static str, arguments: impl IntoIterator<Item = Layout>) -> Layout {
        Layout::call(self.helper(name), arguments.into_iter().collect())
    }

    pub fn helper(&mut self, name: &'static str) -> String {
        self.helpers.insert(name);
        name.to_owned()
    }
}

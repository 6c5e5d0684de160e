//! The `client` format: one file that calls an API through `fetch`.
//!
//! Each operation becomes a call of the run-time helper `send`, with small functions that say how its
//! parameters, credentials and responses are handled. A bundler can then drop all that a program does not call.

mod operation;
mod readers;
mod responses;
mod security;
mod servers;
mod streams;

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::responses::Responses;
use self::security::Security;
use super::calls::{self, Calls, ENCODE, Transport};
use super::runtime::{Helpers, Runtime};
use super::validator::Checks;
use super::writer::Writer;
use super::{ApiInput, Emitted, names};
use crate::diagnostic::Result;
use crate::schema::api::{Api, Operation};

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    Runtime::parse(&[
        include_str!("results.ts"),
        include_str!("send.ts"),
        include_str!("auth.ts"),
        include_str!("read.ts"),
        include_str!("streams.ts"),
        ENCODE,
    ])
});

/// The helpers that a file exports, if it uses them.
const EXPORTED: [&str; 13] = [
    "ApiError",
    "AuthValue",
    "CallOptions",
    "ClientOptions",
    "ClientResponse",
    "ClientResult",
    "InvalidResponseError",
    "Middleware",
    "OtherStatus",
    "ResponseIssue",
    "ServerEvent",
    "StatusRange",
    "unwrap",
];

/// The names that no type of the API gets. Adding one renames a type that programs import, so any other
/// helper gives way instead: beside a schema named `ApiError`, the class is `ApiError2`.
const RESERVED: &str = "AbortSignal ApiClient ApiClientAuth BodyReader ClientCall ClientOptions ClientResponse \
    FormData Headers InvalidResponseError OtherStatus QueryStyle RequestInit Response ResponseIssue StatusDigit \
    StatusNumber StatusRange createClient fetch options request unwrap";

/// The names that no function of an operation gets: the file's own functions, the globals that its code
/// calls, those of CommonJS, and `then`, with which `import()` would take the module for a promise.
const RESERVED_FUNCTIONS: &str = "FormData Headers Response TextDecoder TextEncoder btoa createClient \
    decodeURIComponent encodeURIComponent exports fetch globalThis module require then unwrap";

/// How operations are written as a client.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "ClientOptions")]
pub struct Options {
    /// Take and return `date-time` strings as `Date`.
    pub dates: bool,
    /// Check each JSON response, and each item of a stream, against its schema, and throw if it does not fit.
    pub validate: bool,
    /// Whether an operation is a method of the client, or a function that takes the client.
    pub shape: Shape,
    /// A JSON or YAML file with the `components.securitySchemes` that a TypeScript source cannot state.
    pub spec: Option<String>,
    /// The default of the client's `operationServers`. If it is not set, a warning names the operations that
    /// have a server of their own.
    pub operation_servers: Option<bool>,
}

/// `client.getUser(…)`, or `getUser(client, …)`, of which a bundle holds only those that are called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "ClientShape")]
pub enum Shape {
    #[default]
    Methods,
    Functions,
}

/// An operation, with its name in code and the ways in which its responses are read.
struct Endpoint<'a> {
    operation: &'a Operation,
    name: String,
    responses: Responses<'a>,
}

struct ClientWriter<'a> {
    api: &'a Api,
    calls: Calls<'a>,
    options: &'a Options,
    security: Security<'a>,
    checks: Option<Checks<'a>>,
    /// The name of the type parameter for the media type that a call accepts.
    accept: String,
}

pub fn emit(input: &ApiInput, options: &Options) -> Result<Emitted> {
    let ApiInput { api, graph, named, indent, .. } = *input;
    let endpoints: Vec<_> = (api.operations.iter().zip(names_of(api, options.shape)))
        .map(|(operation, name)| Endpoint { operation, name, responses: Responses::of(operation, graph) })
        .collect();
    let type_options = calls::type_options(options.dates);
    let reserved: Vec<&str> = RESERVED.split(' ').collect();
    let received = responses::schemas(endpoints.iter().map(|endpoint| &endpoint.responses));
    let types =
        calls::declare(graph, &type_options, &api.operations, Transport::Fetch, received, named, &reserved)?;

    let functions = endpoints.iter().filter(|_| options.shape == Shape::Functions);
    let declared: FxHashSet<&str> =
        types.names().chain(functions.map(|endpoint| endpoint.name.as_str())).collect();
    let free_name = |name: &str| names::numbered(name, |name| !declared.contains(name));
    let helpers = Helpers::new(&RUNTIME, free_name);
    let mut checks = (options.dates || options.validate).then(|| {
        Checks::new(graph, options.dates, reserved.iter().chain(&declared).copied().chain(helpers.names()))
    });
    checks.iter_mut().filter(|_| !options.validate).for_each(Checks::revive_any_date);
    let style = &type_options.style;
    let calls = Calls::new(input, &types, style, Transport::Fetch, helpers);
    let security = Security::of(api, input.spec);
    let mut client = ClientWriter { api, calls, options, security, checks, accept: free_name("Accept") };

    let mut writer = Writer::new(style, indent);
    writer.banner(&type_options.banner_comment);
    types.write(&mut writer);
    writer.blank();
    client.security.write_type(&mut writer, &mut client.calls);
    writer.blank();
    match options.shape {
        Shape::Methods => client.write_methods(&mut writer, &endpoints)?,
        Shape::Functions => client.write_functions(&mut writer, &endpoints)?,
    }
    client.calls.helper("unwrap");
    client.calls.helpers.write(&mut writer, &EXPORTED);
    if let Some(checks) = client.checks {
        checks.finish(&mut writer);
    }
    let is_undecided = options.operation_servers.is_none();
    let warnings = if is_undecided { servers::warnings(api, &endpoints) } else { Vec::new() };
    Ok(Emitted { text: writer.finish(), warnings })
}

fn names_of(api: &Api, shape: Shape) -> Vec<String> {
    let names = api.operations.iter().map(|operation| (operation.name.as_str(), operation.is_named));
    if shape == Shape::Methods {
        // With a `then`, `await` would take the client for a promise.
        return calls::method_names(names, &["then", "__proto__"]);
    }
    // Unlike a method, a function cannot be named `delete` or `Object`.
    let names =
        names.map(|(name, stated)| (name, stated && !names::is_reserved(name) && !names::is_global(name)));
    calls::method_names(names, &RESERVED_FUNCTIONS.split(' ').collect::<Vec<_>>())
}

impl ClientWriter<'_> {
    fn write_methods(&mut self, writer: &mut Writer, endpoints: &[Endpoint]) -> Result<()> {
        writer.open("export interface ApiClient {");
        endpoints.iter().for_each(|endpoint| self.write_method_signatures(writer, endpoint));
        writer.close("}");
        writer.blank();
        writer.open(format_args!(
            "export function createClient({}options: {}): ApiClient {{",
            if endpoints.is_empty() { "_" } else { "" },
            self.calls.helper("ClientOptions")
        ));
        writer.open("return {");
        endpoints.iter().try_for_each(|endpoint| self.write_method(writer, endpoint))?;
        writer.close("};");
        writer.close("}");
        Ok(())
    }

    fn write_functions(&mut self, writer: &mut Writer, endpoints: &[Endpoint]) -> Result<()> {
        let options = self.calls.helper("ClientOptions");
        writer.doc("The first argument of every operation's function.");
        writer.statement(format_args!("export type ApiClient = Readonly<{options}>"));
        writer.blank();
        writer.open(format_args!("export function createClient(options: {options}): ApiClient {{"));
        writer.statement("return options");
        writer.close("}");
        endpoints.iter().try_for_each(|endpoint| self.write_function(writer, endpoint))
    }
}

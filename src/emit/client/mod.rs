//! The `client` format: one file that calls an API through `fetch`.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ApiInput;
use super::calls::{self, Calls, Data, ENCODE, Transport};
use super::layout::Layout;
use super::runtime::Runtime;
use super::validator::Checks;
use super::writer::Writer;
use crate::diagnostic::Result;
use crate::schema::SchemaId;
use crate::schema::api::Operation;

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::parse(&[include_str!("send.ts"), ENCODE]));

const EXPORTED: [&str; 6] = [
    "ClientOptions",
    "ClientResponse",
    "StatusRange",
    "OtherStatus",
    "ResponseIssue",
    "InvalidResponseError",
];

/// What the file declares beside the helpers, and the platform's types that it relies on.
const RESERVED: [&str; 10] = [
    "createClient",
    "ApiClient",
    "options",
    "request",
    "AbortSignal",
    "FormData",
    "Headers",
    "RequestInit",
    "Response",
    "fetch",
];

/// How operations are written as a client.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "ClientOptions")]
pub struct Options {
    /// Take and return `date-time` strings as `Date`.
    pub dates: bool,
    /// Check each JSON response against its schema, and throw if it does not fit.
    pub validate: bool,
}

pub fn emit(input: &ApiInput, options: &Options) -> Result<String> {
    let ApiInput { api, graph, named, indent, .. } = *input;
    let type_options = calls::type_options(options.dates);
    let reserved: Vec<&str> = RUNTIME.names().chain(RESERVED).collect();
    let responses = api.operations.iter().flat_map(|operation| {
        operation.responses.iter().filter_map(move |response| Data::of(operation, response, graph).schema())
    });
    let types = calls::declare(graph, &type_options, &api.operations, responses, named, &reserved)?;
    let style = &type_options.style;
    let calls = Calls::new(graph, &types, style, Transport::Fetch);
    let checks = (options.dates || options.validate)
        .then(|| Checks::new(graph, options.dates, reserved.iter().copied().chain(types.names())));
    let mut client = ClientWriter { calls, options, checks };
    let names = api.operations.iter().map(|operation| (operation.name.as_str(), operation.is_named));
    // With a `then`, `await` would take the client for a promise.
    let names = calls::method_names(names, &["then", "__proto__"]);

    let mut writer = Writer::new(style, indent);
    writer.banner(&type_options.banner_comment);
    types.write(&mut writer);
    writer.blank();
    writer.open("export interface ApiClient {");
    api.operations
        .iter()
        .zip(&names)
        .for_each(|(operation, name)| client.write_signature(&mut writer, operation, name));
    writer.close("}");
    writer.blank();
    writer.open(format_args!(
        "export function createClient({}options: {}): ApiClient {{",
        if api.operations.is_empty() { "_" } else { "" },
        client.calls.helper("ClientOptions")
    ));
    writer.open("return {");
    for (operation, name) in api.operations.iter().zip(&names) {
        client.write_method(&mut writer, operation, name)?;
    }
    writer.close("};");
    writer.close("}");
    RUNTIME.write(&mut writer, client.calls.helpers, &EXPORTED);
    if let Some(checks) = client.checks {
        checks.finish(&mut writer);
    }
    Ok(writer.finish())
}

struct ClientWriter<'a> {
    calls: Calls<'a>,
    options: &'a Options,
    checks: Option<Checks<'a>>,
}

impl ClientWriter<'_> {
    fn write_signature(&mut self, writer: &mut Writer, operation: &Operation, name: &str) {
        writer.blank();
        calls::write_comment(writer, operation);
        // A bare `new(…)` would declare a constructor.
        writer.push(if name == "new" { "\"new\"" } else { name });
        writer.push(if calls::needs_argument(operation, self.calls.graph) {
            "(request: "
        } else {
            "(request?: "
        });
        self.calls.write_request_type(writer, operation);
        writer.open("): Promise<");
        self.write_results(writer, operation);
        writer.close(">;");
    }

    fn write_method(&mut self, writer: &mut Writer, operation: &Operation, name: &str) -> Result<()> {
        let default = if calls::needs_argument(operation, self.calls.graph) { "" } else { " = {}" };
        writer.open(format_args!("async {name}(request{default}) {{"));
        writer.open(format_args!("return {}(options, {{", self.calls.helper("send")));
        writer.line(format_args!("method: \"{}\",", operation.method));
        self.calls.path(operation).write_member(writer, "path");
        self.calls.write_headers_and_body(writer, operation);
        writer.line("signal: request.signal,");
        self.write_readers(writer, operation, name)?;
        writer.close("});");
        writer.close("},");
        Ok(())
    }

    /// A member of the union for each response, and one for every status that none describes.
    fn write_results(&mut self, writer: &mut Writer, operation: &Operation) {
        let result = self.calls.helper("ClientResponse");
        let (defaults, listed): (Vec<_>, Vec<_>) =
            operation.responses.iter().partition(|response| response.status == "default");
        let mut all = Vec::new();
        for response in &listed {
            let mut statuses = response.status.clone();
            if let Some(first) = response.status.strip_suffix("XX") {
                statuses = format!("{}<{first}>", self.calls.helper("StatusRange"));
                let within = listed.iter().map(|other| other.status.as_str());
                let within: Vec<_> =
                    within.filter(|status| status.starts_with(first) && !status.ends_with('X')).collect();
                if !within.is_empty() {
                    statuses = format!("Exclude<{statuses}, {}>", within.join(" | "));
                }
            }
            writer.push(&format!("| {result}<{statuses}, "));
            self.calls.write_data(writer, Data::of(operation, response, self.calls.graph), "undefined");
            writer.line(">");
            all.push(statuses);
        }
        let all = if all.is_empty() { "never".to_owned() } else { all.join(" | ") };
        writer.push(&format!("| {result}<{}<{all}>, ", self.calls.helper("OtherStatus")));
        let data = defaults.first().map(|response| Data::of(operation, response, self.calls.graph));
        self.calls.write_data(
            writer,
            data.filter(|data| *data != Data::Nothing).unwrap_or(Data::Unknown),
            "undefined",
        );
        writer.line(">");
    }

    /// Says how each response is read, unless its `Content-Type` is enough for all of them.
    fn write_readers(&mut self, writer: &mut Writer, operation: &Operation, name: &str) -> Result<()> {
        let mut readers = Vec::new();
        for response in &operation.responses {
            let reader = match Data::of(operation, response, self.calls.graph) {
                Data::Nothing | Data::Unknown => None,
                Data::Text => Some(self.calls.helper("readText").into()),
                Data::Blob => Some(self.calls.helper("readBlob").into()),
                Data::Json(id) => self.json_reader(id, &format!("{name} {}", response.status))?,
            };
            readers.push((&response.status, reader));
        }
        if readers.iter().all(|(_, reader)| reader.is_none()) {
            return Ok(());
        }
        let has_fallback =
            readers.iter().any(|(status, reader)| reader.is_some() && status.parse::<u16>().is_err());
        writer.open(format_args!("read: {}({{", self.calls.helper("byStatus")));
        for (status, reader) in readers {
            if let Some(reader) =
                reader.or_else(|| has_fallback.then(|| self.calls.helper("readData").into()))
            {
                let key =
                    if status.ends_with('X') { self.calls.style.string(status) } else { status.clone() };
                reader.write_member(writer, &key);
            }
        }
        writer.close("}),");
        Ok(())
    }

    fn json_reader(&mut self, id: SchemaId, hint: &str) -> Result<Option<Layout>> {
        let Some(checks) = &mut self.checks else { return Ok(None) };
        let check = self.options.validate.then(|| checks.issues(id, hint)).transpose()?;
        let reader = check.map(|check| self.calls.call("checked", [check.into()]));
        Ok(match self.options.dates.then(|| checks.reviver(id, hint)).transpose()?.flatten() {
            Some(reviver) => {
                Some(self.calls.call("withDates", std::iter::once(reviver.into()).chain(reader)))
            }
            None => reader,
        })
    }
}

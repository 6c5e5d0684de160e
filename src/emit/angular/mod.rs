//! The `angular` format: an injectable gateway on `HttpClient` for each resource, and a module that provides them.

use std::sync::LazyLock;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::ApiInput;
use super::calls::{self, BodyType, Calls, Data, ENCODE, Transport};
use super::layout::Layout;
use super::names;
use super::runtime::{Helpers, Runtime};
use super::writer::Writer;
use crate::diagnostic::Result;
use crate::schema::analysis::possible_types;
use crate::schema::api::{Media, Operation, Part};
use crate::schema::{Graph, Types};

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::parse(&[ENCODE]));

/// What the file imports or declares beside gateways, and the platform's types that it relies on. Any other
/// helper gives way to a type of the API.
const RESERVED: [&str; 11] = [
    "API_HOST",
    "FormData",
    "HttpClient",
    "HttpResponse",
    "inject",
    "Injectable",
    "InjectionToken",
    "ModuleWithProviders",
    "NgModule",
    "Observable",
    "QueryStyle",
];

/// How operations are written as Angular services.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "AngularOptions")]
pub struct Options {
    /// The name of the module that has `forRoot`.
    #[serde(deserialize_with = "class_name")]
    pub module_name: String,
    /// What the observables emit.
    pub return_type: ReturnType,
}

/// What the observables emit: the body of a response, or the whole `HttpResponse`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ReturnType {
    Body,
    Response,
}

impl Default for Options {
    fn default() -> Self {
        Self { module_name: "ApiModule".to_owned(), return_type: ReturnType::Body }
    }
}

fn class_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let name = String::deserialize(deserializer)?;
    let is_taken = names::is_global(&name) || RESERVED.contains(&name.as_str());
    if is_taken || !names::is_identifier(&name) {
        return Err(serde::de::Error::custom(format!("`{name}` cannot be the name of a class")));
    }
    Ok(name)
}

pub fn emit(input: &ApiInput, options: &Options) -> Result<String> {
    let ApiInput { api, graph, named, indent, .. } = *input;
    let mut gateways = IndexMap::<String, Vec<&Operation>>::new();
    for operation in &api.operations {
        let class = names::numbered(&format!("{}Gateway", resource_of(operation)), |name| {
            name != options.module_name
        });
        gateways.entry(class).or_default().push(operation);
    }
    let classes = gateways.keys().chain([&options.module_name]).map(String::as_str);
    let reserved: Vec<&str> = classes.chain(RESERVED).collect();
    let type_options = calls::type_options(false);
    let responses =
        api.operations.iter().flat_map(|operation| emitted(operation, graph)).filter_map(Data::schema);
    let types = calls::declare(
        graph,
        &type_options,
        &api.operations,
        Transport::Angular,
        responses,
        named,
        &reserved,
    )?;
    let style = &type_options.style;
    let declared: FxHashSet<&str> = types.names().chain([options.module_name.as_str()]).collect();
    let helpers = Helpers::new(&RUNTIME, |name| names::numbered(name, |name| !declared.contains(name)));
    let mut calls = Calls::new(input, &types, style, Transport::Angular, helpers);

    let mut writer = Writer::new(style, indent);
    writer.banner(&type_options.banner_comment);
    write_imports(&mut writer, !gateways.is_empty(), options.return_type);
    writer.blank();
    types.write(&mut writer);
    writer.blank();
    writer.doc("What every path is appended to, such as `https://example.com/v1`.");
    writer.statement("export const API_HOST = new InjectionToken<string>(\"API_HOST\")");
    for (class, operations) in &gateways {
        write_gateway(&mut writer, &mut calls, class, operations, options.return_type);
    }
    write_module(&mut writer, &options.module_name, gateways.keys());
    calls.helpers.write(&mut writer, &[]);
    Ok(writer.finish())
}

fn write_imports(writer: &mut Writer, has_gateways: bool, returns: ReturnType) {
    let core = ["inject", "Injectable", "InjectionToken", "type ModuleWithProviders", "NgModule"];
    if !has_gateways {
        return writer.import("import", &core[2..], "@angular/core");
    }
    let http = ["HttpClient", "type HttpResponse"];
    writer.import(
        "import",
        if returns == ReturnType::Response { &http } else { &http[..1] },
        "@angular/common/http",
    );
    writer.import("import", &core, "@angular/core");
    writer.import("import type", &["Observable"], "rxjs");
}

/// A link's resource, else the first tag, else the first word of the path that is not `api` or a version.
fn resource_of(operation: &Operation) -> String {
    let link = operation.link.as_ref().map(|link| link.resource.as_str());
    let tag = operation.remarks.get("tags").and_then(|tags| tags.get(0)?.as_str());
    let is_version =
        |word: &str| word.trim_start_matches('v').bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let segments = operation.route.parts.iter().flat_map(|part| match part {
        Part::Text(text) => text.split('/'),
        Part::Parameter(_) => "".split('/'),
    });
    let words =
        link.into_iter().chain(tag).chain(segments.filter(|word| *word != "api" && !is_version(word)));
    words.into_iter().find_map(names::type_name).unwrap_or_else(|| "Root".to_owned())
}

/// What the observable can emit. `HttpClient` turns any status but 2xx into an error, and has to be told
/// before the request how to read the body, so the first success with content decides that.
fn emitted(operation: &Operation, graph: &Graph) -> Vec<Data> {
    let with = |start| operation.responses.iter().filter(move |response| response.status.starts_with(start));
    let successes = with(if with('2').next().is_some() { '2' } else { 'd' });
    let mut all = Vec::new();
    for response in successes {
        // Servers send a bare string as text, unless they are told otherwise.
        let is_bare = Media::preferred(&response.content, graph)
            .is_some_and(|(media, _)| matches!(media.media_type.as_deref(), None | Some("*/*")));
        let data = match Data::of(operation, response, graph) {
            Data::Json(id) if is_bare && possible_types(graph, id) == Types::STRING => Data::Text,
            data => data,
        };
        let same = |known: &Data| {
            *known == data
                || known
                    .schema()
                    .zip(data.schema())
                    .is_some_and(|(a, b)| graph.unalias(a) == graph.unalias(b))
        };
        if !all.iter().any(same) {
            all.push(data);
        }
    }
    match all.iter().find(|data| **data != Data::Nothing) {
        Some(&data @ (Data::Text | Data::Blob)) => vec![data],
        _ if all.is_empty() || all.iter().any(|data| !matches!(data, Data::Json(_) | Data::Nothing)) => {
            vec![Data::Unknown]
        }
        _ => all,
    }
}

fn write_gateway(
    writer: &mut Writer,
    calls: &mut Calls,
    class: &str,
    operations: &[&Operation],
    returns: ReturnType,
) {
    writer.blank();
    writer.line("@Injectable({ providedIn: \"root\" })");
    writer.open(format_args!("export class {class} {{"));
    writer.statement("private readonly http = inject(HttpClient)");
    writer.statement(r#"private readonly host = inject(API_HOST).replace(/\/+$/, "")"#);
    let names = operations.iter().map(|operation| {
        (operation.link.as_ref().map_or(operation.name.as_str(), |link| &link.name), operation.is_named)
    });
    for (operation, name) in
        operations.iter().zip(calls::method_names(names, &["constructor", "http", "host", "then"]))
    {
        let emitted = emitted(operation, calls.graph);
        let mut body = writer.fork();
        for (index, data) in emitted.iter().enumerate() {
            body.push(if index > 0 { " | " } else { "" });
            calls.write_data(&mut body, *data, if emitted.len() == 1 { "void" } else { "null" });
        }
        let body = body.finish();
        let response_type = match emitted[..] {
            [Data::Text] => Some("text"),
            [Data::Blob] => Some("blob"),
            _ => None,
        };
        writer.blank();
        calls::write_comment(writer, operation);
        writer.push(&format!("{name}(request: "));
        calls.write_request_type(writer, operation);
        writer.push(if calls::needs_argument(operation, calls.graph) { ")" } else { " = {})" });
        match returns {
            ReturnType::Body => writer.open(format_args!(": Observable<{body}> {{")),
            ReturnType::Response => writer.open(format_args!(": Observable<HttpResponse<{body}>> {{")),
        }
        let argument = if response_type.is_some() { String::new() } else { format!("<{body}>") };
        writer.push(&format!("return this.http.request{argument}(\"{}\", this.host + ", operation.method));
        calls.path(operation, false).write(writer, ", {".len());
        writer.open(", {");
        write_headers_and_body(writer, calls, operation);
        response_type.inspect(|name| writer.line(format_args!("responseType: \"{name}\",")));
        if returns == ReturnType::Response {
            writer.line("observe: \"response\",");
        }
        writer.close("});");
        writer.close("}");
    }
    writer.close("}");
}

/// Writes the members `headers` and `body` of the options for `HttpClient`.
fn write_headers_and_body(writer: &mut Writer, calls: &mut Calls, operation: &Operation) {
    let body = calls::bodies_of(operation, calls.graph).into_iter().next();
    let (body, body_type) = body.map(|body| calls.default_body(operation, body, "request.body")).unzip();
    let accept = calls.accept(operation).map(|accept| format!("accept: {}", calls.style.string(&accept)));
    let mut members: Vec<Layout> = accept.into_iter().map(Into::into).collect();
    if let Some(BodyType::Stated(media_type)) = body_type {
        let arguments = ["request.body".into(), calls.style.string(media_type).into()];
        members.push(calls.call("contentType", arguments).after("..."));
    }
    let mut headers = calls.headers(operation, members);
    if body_type == Some(BodyType::WithBoundary) {
        headers = calls.call("withoutContentType", [headers]);
    }
    if let Some(cookies) = calls.cookies(operation) {
        headers = calls.call("addCookies", [headers, cookies]);
    }
    headers.write_member(writer, "headers");
    body.inspect(|body| body.write_member(writer, "body"));
}

fn write_module<'g>(writer: &mut Writer, name: &str, gateways: impl Iterator<Item = &'g String>) {
    writer.blank();
    writer.line("@NgModule()");
    writer.open(format_args!("export class {name} {{"));
    writer.open(format_args!("static forRoot(host: string): ModuleWithProviders<{name}> {{"));
    writer.open("return {");
    writer.line(format_args!("ngModule: {name},"));
    writer.open("providers: [");
    writer.line("{ provide: API_HOST, useValue: host },");
    gateways.for_each(|gateway| writer.line(format_args!("{gateway},")));
    writer.close("],");
    writer.close("};");
    writer.close("}");
    writer.close("}");
}

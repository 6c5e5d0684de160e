//! Operations that state a server of their own. A client sends them there only when it is told to, since that
//! would take requests and credentials past a proxy or a test server that `baseUrl` names.

use indexmap::IndexMap;
use serde_json::Value;

use super::{ClientWriter, Endpoint};
use crate::diagnostic::Diagnostic;
use crate::emit::layout::Layout;
use crate::schema::api::{Api, Operation};

/// How many operations one warning names.
const MAX_NAMED: usize = 20;

/// A top-level member of the document that has this operation.
pub fn document_member<'a>(api: &'a Api, operation: &Operation, key: &str) -> Option<&'a Value> {
    if api.documents.len() < 2 {
        return api.remarks.get(key);
    }
    let path = operation.route.to_string();
    let mut documents = api.documents.iter().map(|document| document.value());
    let own = documents.find(|document| document["paths"].get(&path).is_some());
    own.map_or(api.remarks.get(key), |document| document.get(key))
}

/// The first server of an operation or of its path, unless the whole API has that server too.
fn own_server(api: &Api, operation: &Operation) -> Option<String> {
    let own = url_of(operation.remarks.get("servers")?.get(0)?)?;
    let shared = document_member(api, operation, "servers").and_then(Value::as_array).into_iter().flatten();
    (!shared.filter_map(url_of).any(|url| url == own)).then_some(own)
}

/// A server's URL, with the default of each variable.
fn url_of(server: &Value) -> Option<String> {
    let mut url = server.get("url")?.as_str()?.to_owned();
    for (name, variable) in server.get("variables").and_then(Value::as_object).into_iter().flatten() {
        let default =
            variable.get("default").map(|value| value.as_str().map_or(value.to_string(), str::to_owned));
        url = url.replace(&format!("{{{name}}}"), &default.unwrap_or_default());
    }
    Some(url)
}

/// One warning for each such server, at its first operation.
pub fn warnings(api: &Api, endpoints: &[Endpoint]) -> Vec<Diagnostic> {
    let mut by_server = IndexMap::<String, Vec<&Endpoint>>::new();
    for endpoint in endpoints {
        if let Some(url) = own_server(api, endpoint.operation) {
            by_server.entry(url).or_default().push(endpoint);
        }
    }
    let warn = |(url, endpoints): (String, Vec<&Endpoint>)| {
        let names: Vec<_> =
            endpoints.iter().take(MAX_NAMED).map(|endpoint| format!("`{}`", endpoint.name)).collect();
        let mut names = names.join(", ");
        if endpoints.len() > MAX_NAMED {
            names += &format!(" and {} more", endpoints.len() - MAX_NAMED);
        }
        let message =
            format!("{url} is the server of {names}, but the client sends every call to its `baseUrl`");
        let help =
            "set `operationServers` in the output's `options`: `true` uses that server, and `false` does not";
        endpoints[0].operation.origin.error(message).help(help).into_warning()
    };
    by_server.into_iter().map(warn).collect()
}

impl ClientWriter<'_> {
    /// The expression for the operation's own server, which is falsy when `client` does not use it.
    pub(super) fn server(&mut self, operation: &Operation, client: &str) -> Option<Layout> {
        let url = own_server(self.api, operation)?;
        let mut server = Layout::from(self.calls.style.string(&url));
        if !url.contains("://") {
            server = self.calls.call("relativeServer", [server, format!("{client}.baseUrl").into()]);
        }
        let test = if self.options.operation_servers == Some(true) { " !== false" } else { "" };
        Some(server.after(format!("{client}.operationServers{test} && ")))
    }
}

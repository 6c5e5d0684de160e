//! The API's security schemes: the type of a client's `auth`, and the credentials that each operation sends.

use indexmap::IndexMap;
use serde_json::Value;

use crate::data::Members;
use crate::emit::calls::Calls;
use crate::emit::layout::Layout;
use crate::emit::writer::Writer;
use crate::schema::api::{Api, Operation};

/// Where a credential goes in a request.
enum Placement<'a> {
    Bearer,
    Basic,
    /// In `Authorization`, after the name of another HTTP scheme.
    Authorization(&'a str),
    Header(&'a str),
    Query(&'a str),
    Cookie(&'a str),
}

impl<'a> Placement<'a> {
    /// `None` for a scheme with nothing to send, such as `mutualTLS`.
    fn of(scheme: &'a Value) -> Option<Self> {
        let text = |key| scheme.get(key).and_then(Value::as_str);
        Some(match text("type")? {
            "oauth2" | "openIdConnect" => Self::Bearer,
            "http" => match text("scheme")? {
                name if name.eq_ignore_ascii_case("bearer") => Self::Bearer,
                name if name.eq_ignore_ascii_case("basic") => Self::Basic,
                name => Self::Authorization(name),
            },
            "apiKey" => match text("in")? {
                "query" => Self::Query(text("name")?),
                "cookie" => Self::Cookie(text("name")?),
                _ => Self::Header(text("name")?),
            },
            _ => return None,
        })
    }

    /// The run-time function that puts a credential there.
    fn writer(&self, calls: &mut Calls) -> Layout {
        let style = calls.style;
        let string = |text: &str| Layout::from(style.string(text));
        match self {
            Self::Bearer => calls.helper("asBearer").into(),
            Self::Basic => calls.helper("asBasic").into(),
            Self::Authorization(name) => {
                calls.call("inHeader", [string("authorization"), string(&format!("{name} "))])
            }
            Self::Header(name) => calls.call("inHeader", [string(name)]),
            Self::Query(name) => calls.call("inQuery", [string(name)]),
            Self::Cookie(name) => calls.call("inCookie", [string(name)]),
        }
    }
}

pub struct Security<'a> {
    api: &'a Api,
    spec: Option<&'a Members>,
    /// Each with its description.
    schemes: IndexMap<&'a str, (Placement<'a>, &'a str)>,
}

impl<'a> Security<'a> {
    /// What `spec` states wins over the API's own, as in the `openapi` format.
    pub fn of(api: &'a Api, spec: Option<&'a Members>) -> Self {
        let stated = [&api.remarks].into_iter().chain(spec);
        let stated =
            stated.filter_map(|document| document.get("components")?.get("securitySchemes")?.as_object());
        let schemes = stated.flatten().filter_map(|(name, scheme)| {
            let description = scheme.get("description").and_then(Value::as_str).unwrap_or_default();
            Some((name.as_str(), (Placement::of(scheme)?, description)))
        });
        Self { api, spec, schemes: schemes.collect() }
    }

    pub fn write_type(&self, writer: &mut Writer, calls: &mut Calls) {
        writer.doc("The credentials for the API's security schemes.");
        if self.schemes.is_empty() {
            return writer.statement("export type ApiClientAuth = Record<string, never>");
        }
        writer.open("export interface ApiClientAuth {");
        for (name, (placement, description)) in &self.schemes {
            let is_basic = matches!(placement, Placement::Basic);
            let secret = if is_basic { calls.helper("BasicAuth") } else { "string".to_owned() };
            writer.doc(description);
            writer.statement(format_args!(
                "{}?: {}<{secret}>",
                calls.style.key(name),
                calls.helper("AuthValue")
            ));
        }
        writer.close("}");
    }

    /// The expression that adds an operation's credentials to its request, if it asks for any.
    pub fn authorizer(&self, operation: &Operation, calls: &mut Calls) -> Option<Layout> {
        let requirements = operation.remarks.get("security").or_else(|| self.default_for(operation))?;
        let mut alternatives = Vec::new();
        for requirement in requirements.as_array()?.iter().filter_map(Value::as_object) {
            let scheme = |(name, scopes): (&String, &Value)| {
                let head =
                    [calls.style.string(name).into(), self.schemes.get(name.as_str())?.0.writer(calls)];
                let scopes = scopes.as_array().into_iter().flatten().filter_map(Value::as_str);
                let scopes = scopes.map(|scope| calls.style.string(scope).into());
                Some(Layout::brackets(head.into_iter().chain(scopes).collect()))
            };
            let schemes: Vec<_> = requirement.iter().filter_map(scheme).collect();
            alternatives.extend((!schemes.is_empty()).then_some(schemes));
        }
        match &mut alternatives[..] {
            [] => None,
            [only] if only.len() == 1 => Some(calls.call("onlyScheme", only.pop())),
            _ => Some(calls.call("firstOf", alternatives.into_iter().map(Layout::brackets))),
        }
    }

    /// The `security` of the whole API. Where several documents make one client, each has its own.
    fn default_for(&self, operation: &Operation) -> Option<&'a Value> {
        let stated = self.spec.and_then(|spec| spec.get("security"));
        stated.or_else(|| super::servers::document_member(self.api, operation, "security"))
    }
}

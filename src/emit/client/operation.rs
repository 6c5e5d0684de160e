//! Writes one operation as a method or a function: its signature, and its call of `send`.

use indexmap::IndexMap;

use super::{ClientWriter, Endpoint, Shape};
use crate::diagnostic::Result;
use crate::emit::calls::{self, BodyType, bodies_of};
use crate::emit::layout::Layout;
use crate::emit::writer::Writer;
use crate::schema::api::{Operation, Payload};

/// Whether a signature lets the caller choose `contentType` and `accept`.
#[derive(Clone, Copy, PartialEq)]
pub enum MediaTypes {
    Preferred,
    Chosen,
}

impl ClientWriter<'_> {
    /// An operation with several media types has a second signature, without the choice. That is the one that
    /// `Parameters<…>` and `ReturnType<…>` see, which would otherwise give a union of all the choices.
    pub(super) fn write_method_signatures(&mut self, writer: &mut Writer, endpoint: &Endpoint) {
        let with_choice = self.has_choice(endpoint).then_some(MediaTypes::Chosen);
        for media_types in with_choice.into_iter().chain([MediaTypes::Preferred]) {
            writer.blank();
            calls::write_comment(writer, endpoint.operation);
            // A bare `new(…)` would declare a constructor.
            writer.push(if endpoint.name == "new" { "\"new\"" } else { &endpoint.name });
            self.write_signature(writer, endpoint, media_types);
            writer.statement("");
        }
    }

    pub(super) fn write_method(&mut self, writer: &mut Writer, endpoint: &Endpoint) -> Result<()> {
        let is_optional = !calls::needs_argument(endpoint.operation, self.calls.graph);
        // TypeScript infers nothing from a method that has two signatures.
        let is_untyped = self.has_choice(endpoint);
        let annotation =
            if is_untyped { format!(": {}", self.calls.helper("AnyCall")) } else { String::new() };
        let default = if is_optional { " = {}" } else { "" };
        writer.open(format_args!("async {}(request{annotation}{default}) {{", endpoint.name));
        self.write_send(writer, endpoint, "options", is_untyped)?;
        writer.close("},");
        Ok(())
    }

    pub(super) fn write_function(&mut self, writer: &mut Writer, endpoint: &Endpoint) -> Result<()> {
        writer.blank();
        calls::write_comment(writer, endpoint.operation);
        writer.push(&format!("export async function {}", endpoint.name));
        let media_types = if self.has_choice(endpoint) { MediaTypes::Chosen } else { MediaTypes::Preferred };
        self.write_signature(writer, endpoint, media_types);
        writer.open(" {");
        if !calls::needs_argument(endpoint.operation, self.calls.graph) {
            writer.statement("request ??= {}");
        }
        self.write_send(writer, endpoint, "client", false)?;
        writer.close("}");
        Ok(())
    }

    fn has_choice(&self, endpoint: &Endpoint) -> bool {
        !endpoint.responses.choices.is_empty() || bodies_of(endpoint.operation, self.calls.graph).len() > 1
    }

    /// Writes all that follows the name, with no end of line.
    fn write_signature(&mut self, writer: &mut Writer, endpoint: &Endpoint, media_types: MediaTypes) {
        let Endpoint { operation, responses, .. } = endpoint;
        let accepted = if media_types == MediaTypes::Chosen { &responses.choices[..] } else { &[] };
        if let Some(usual) = accepted.first() {
            let (all, usual) = (self.literals(accepted), self.calls.style.string(usual));
            writer.push(&format!("<{} extends {all} = {usual}>", self.accept));
        }
        writer.push(if self.options.shape == Shape::Functions { "(client: ApiClient, " } else { "(" });
        writer.push(if calls::needs_argument(operation, self.calls.graph) {
            "request: "
        } else {
            "request?: "
        });
        writer.push(&format!("{} & ", self.calls.helper("CallOptions")));
        match media_types {
            MediaTypes::Preferred => self.calls.write_request_type(writer, operation),
            MediaTypes::Chosen => self.write_request_with_choices(writer, operation, !accepted.is_empty()),
        }
        writer.open(format_args!("): Promise<{}<", self.calls.helper("ClientResult")));
        self.write_results(writer, responses, media_types);
        writer.dedent();
        writer.push(">>");
    }

    fn write_request_with_choices(&mut self, writer: &mut Writer, operation: &Operation, has_accept: bool) {
        // Each way to type the body, with the media types that have it.
        let mut bodies = IndexMap::<String, Vec<&str>>::new();
        for (media, payload) in bodies_of(operation, self.calls.graph) {
            let mut member = writer.fork();
            self.calls.write_body_member(&mut member, operation, media, payload);
            bodies.entry(member.finish()).or_default().extend(media.media_type.as_deref());
        }
        writer.open("{");
        self.calls.write_parameter_members(writer, operation);
        if has_accept {
            writer.statement(format_args!("accept?: {} | undefined", self.accept));
        }
        for (index, (member, media_types)) in bodies.iter().enumerate() {
            if bodies.len() > 1 {
                writer.dedent();
                writer.open(if index == 0 { "} & ({" } else { "} | {" });
            }
            match self.literals(media_types) {
                _ if media_types.is_empty() => {}
                literals if index == 0 => {
                    writer.statement(format_args!("contentType?: {literals} | undefined"))
                }
                literals => writer.statement(format_args!("contentType: {literals}")),
            }
            writer.push(member);
        }
        writer.dedent();
        writer.push(if bodies.len() > 1 { "})" } else { "}" });
    }

    /// A union of string literals.
    fn literals(&self, texts: &[&str]) -> String {
        texts.iter().map(|text| self.calls.style.string(text)).collect::<Vec<_>>().join(" | ")
    }

    /// `client` is the variable that holds the client's options.
    fn write_send(
        &mut self,
        writer: &mut Writer,
        endpoint: &Endpoint,
        client: &str,
        is_untyped: bool,
    ) -> Result<()> {
        let operation = endpoint.operation;
        let result = if is_untyped { "<never>" } else { "" };
        writer.open(format_args!("return {}{result}({client}, request, {{", self.calls.helper("send")));
        writer.line(format_args!("method: {},", self.calls.style.string(&operation.method)));
        let members = [
            ("server", self.server(operation, client)),
            ("path", Some(self.calls.path(operation, is_untyped))),
            ("authorize", self.security.authorizer(operation, &mut self.calls)),
            ("headers", Some(self.headers(endpoint))),
            ("cookies", self.calls.cookies(operation).map(|pairs| self.calls.call("setCookies", [pairs]))),
            ("content", self.content(operation)),
            ("read", self.reader(endpoint)?),
        ];
        for (key, value) in members {
            value.inspect(|value| value.write_member(writer, key));
        }
        writer.close("});");
        Ok(())
    }

    fn headers(&mut self, Endpoint { operation, responses, .. }: &Endpoint) -> Layout {
        let usual = responses.stream_accept().or_else(|| self.calls.accept(operation));
        let choice = if responses.choices.is_empty() { "" } else { "request.accept ?? " };
        let accept = usual.map(|usual| format!("accept: {choice}{}", self.calls.style.string(&usual)).into());
        self.calls.headers(operation, accept.into_iter().collect())
    }

    /// The expression for the encoded body and its type.
    fn content(&mut self, operation: &Operation) -> Option<Layout> {
        let bodies = bodies_of(operation, self.calls.graph);
        let value = if bodies.len() > 1 { "body" } else { "request.body" };
        let usual = self.calls.default_body(operation, *bodies.first()?, value);
        let usual = self.content_literal(usual);
        if bodies.len() == 1 {
            return Some(usual);
        }
        let function = |content: Layout| Layout::Row(vec!["(body) => (".into(), content, ")".into()]);
        // The default for binary types states no type, so it does not stand for the first of them.
        let others =
            bodies.iter().enumerate().filter(|(index, body)| *index > 0 || body.1 == Payload::Binary);
        let others = others.filter_map(|(_, &(media, payload))| {
            let key = self.calls.style.string(media.media_type.as_deref()?);
            let body = self.calls.body((media, payload), value);
            Some(function(self.content_literal(body)).after(format!("{key}: ")))
        });
        let others = Layout::braces(others.collect());
        let chosen = format!("{}<{}>", self.calls.helper("chosen"), self.calls.helper("BodyEncoder"));
        let encoder = Layout::call(chosen, vec!["request.contentType".into(), function(usual), others]);
        Some(Layout::Row(vec![encoder, "(request.body)".into()]))
    }

    fn content_literal(&self, (body, body_type): (Layout, BodyType)) -> Layout {
        let body = match body {
            Layout::Text(name) if name == "body" => name.into(),
            body => body.after("body: "),
        };
        let media_type = match body_type {
            BodyType::Stated(name) => Some(format!("type: {}", self.calls.style.string(name)).into()),
            BodyType::WithBoundary => Some("type: null".into()),
            BodyType::Implied => None,
        };
        Layout::braces([body].into_iter().chain(media_type).collect())
    }
}

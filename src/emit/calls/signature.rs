//! What a caller sees of a method: its name, its comment, and the types of its argument and its data.

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::{Calls, Data, Transport, body_of};
use crate::emit::names;
use crate::emit::writer::Writer;
use crate::schema::Graph;
use crate::schema::api::{Fields, Media, Operation, Parameter, Payload, Remarks, Slot};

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
        || operation.body.as_ref().is_some_and(|body| body.required) && body_of(operation, graph).is_some()
}

fn needs_group(operation: &Operation, slot: Slot, graph: &Graph) -> bool {
    let whole = operation.whole_query.filter(|_| slot == Slot::Query);
    operation
        .parameters_in(slot)
        .chain(operation.query_string.iter().filter(|_| slot == Slot::Query))
        .any(is_required)
        || whole.and_then(|id| Fields::of(id, &|id| &graph[id])).is_some_and(|fields| fields.needs_a_key)
}

/// A browser sends cookies by itself, and lets no script set them. OpenAPI says to ignore three header
/// parameters, since media types and security schemes describe those headers.
fn is_required(parameter: &Parameter) -> bool {
    let is_named = |name: &&str| parameter.name.eq_ignore_ascii_case(name);
    parameter.required
        && match parameter.slot {
            Slot::Cookie => false,
            Slot::Header => !["accept", "authorization", "content-type"].iter().any(is_named),
            Slot::Path | Slot::Query => true,
        }
}

impl Calls<'_> {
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
        self.write_parameter_members(writer, operation);
        if let Some((media, payload)) = body_of(operation, self.graph) {
            self.write_body_member(writer, operation, media, payload);
        }
        writer.dedent();
        writer.push("}");
    }

    /// Writes `params`, `query`, `headers` and `cookies`, as far as the operation has them.
    pub fn write_parameter_members(&self, writer: &mut Writer, operation: &Operation) {
        Slot::ALL.into_iter().for_each(|slot| self.write_parameters(writer, operation, slot));
    }

    pub fn write_body_member(
        &self,
        writer: &mut Writer,
        operation: &Operation,
        media: &Media,
        payload: Payload,
    ) {
        let Some(body) = &operation.body else { return };
        writer.doc(body.remarks.get("description").and_then(Value::as_str).unwrap_or_default());
        writer.push(if body.required { "body: " } else { "body?: " });
        match (payload, media.schema) {
            (Payload::Text, _) => writer.push("string"),
            (Payload::Binary, _) if self.transport == Transport::Angular => writer.push("Blob | ArrayBuffer"),
            (Payload::Binary, _) => writer.push("Blob | ArrayBuffer | Uint8Array"),
            (_, Some(id)) => self.types.write_type(writer, id),
            (Payload::Json, None) => writer.push("unknown"),
            (_, None) => writer.push("Record<string, unknown>"),
        }
        writer.statement("");
    }

    fn write_parameters(&self, writer: &mut Writer, operation: &Operation, slot: Slot) {
        let any_required = needs_group(operation, slot, self.graph);
        let head = format!("{}{}: ", group(slot), if any_required { "" } else { "?" });
        let whole = operation.whole_query.or(operation.query_string.as_ref().map(|whole| whole.schema));
        if let (Slot::Query, Some(whole)) = (slot, whole) {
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
                // A literal without this key still inherits it from `Object`, and TypeScript checks that method's type.
                if !is_required(parameter) && names::is_object_method(&parameter.name) {
                    writer.push(" | Function");
                }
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

fn deprecation(remarks: &Remarks) -> Option<&'static str> {
    (remarks.get("deprecated") == Some(&Value::Bool(true))).then_some("@deprecated")
}

//! Warns where a guard vouches for a TypeScript type that the checked data does not have, as when it takes a string
//! for a `Date`.

use rustc_hash::FxHashSet;

use super::lower::Settings;
use crate::diagnostic::Diagnostic;
use crate::emit::Input;
use crate::schema::{Graph, Native, SchemaId};

/// A warning at each such property. `natives_help` says how this format's user gets the option `natives`.
///
/// Only imported types count: those that the output declares itself describe what is checked.
pub fn warnings(input: &Input, settings: Settings, natives_help: &str) -> Vec<Diagnostic> {
    let graph = input.graph;
    let imported = || input.roots.iter().filter(|root| root.export.is_some()).map(|root| root.schema);
    let roots: FxHashSet<_> = imported().collect();
    // A named type is reported where it is used.
    let is_use = |id: &SchemaId| {
        roots.contains(id) || graph[*id].origin.as_ref().is_some_and(|origin| origin.definition.is_none())
    };
    let mut found = Vec::new();
    for id in graph.reached(imported()).into_iter().filter(is_use) {
        let Some(complaint) = complaint(graph, graph.unalias(id), settings, natives_help) else { continue };
        let site = graph.origins(id).find_map(|origin| origin.site.as_ref());
        found.push(((site.map(|site| (&site.text.path, site.span.start)), complaint), id));
    }
    // A generic type's property is met once for each set of type arguments.
    found.sort();
    found.dedup_by(|one, other| one.0 == other.0);
    let warn = |((_, (message, help)), id): ((_, (String, &str)), SchemaId)| {
        graph.error(id, &[], message).help(help).into_warning()
    };
    found.into_iter().map(warn).collect()
}

fn complaint<'h>(
    graph: &Graph,
    id: SchemaId,
    settings: Settings,
    natives_help: &'h str,
) -> Option<(String, &'h str)> {
    let schema = &graph[id];
    let (what, help) = match schema.native()? {
        Native::Date if settings.is_date(schema) => return None,
        Native::Date if settings.dates || settings.natives => {
            ("`Date`", "remove the tag that changes its schema")
        }
        Native::Date => ("`Date`", "set `dates: true` in the output's `options`"),
        Native::ToJson { .. } => {
            let message = "this object is checked as what its `toJSON()` returns, so checked data will not match its type";
            return Some((message.to_owned(), "check a type that has the JSON form in this place"));
        }
        _ if settings.natives => return None,
        Native::Url => ("`URL`", natives_help),
        Native::BigInt => ("`bigint`", natives_help),
        Native::RegExp => ("`RegExp`", natives_help),
        Native::Map { .. } => ("`Map`", natives_help),
        Native::Set { .. } => ("`Set`", natives_help),
        Native::Bytes(_) => ("binary value", natives_help),
    };
    let checked_as = match schema.types.names().next() {
        Some("string") => "a string",
        Some("number" | "integer") => "a number",
        _ => "JSON",
    };
    Some((format!("this {what} is checked as {checked_as}, so checked data will not match its type"), help))
}

//! Writes path items, operations and components as members of openapi-typescript's interfaces.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use crate::emit::types::Declarations;
use crate::emit::writer::Writer;
use crate::schema::api::{Api, Body, METHODS, Media, Operation, Parameter, Remarks, Response, Slot};
use crate::schema::{Graph, SchemaId};

const SLOTS: [Slot; 4] = [Slot::Query, Slot::Header, Slot::Path, Slot::Cookie];

pub struct PathsWriter<'a> {
    pub writer: Writer<'a>,
    pub graph: &'a Graph,
    pub types: &'a Declarations<'a>,
    /// The operations that have been referred to as `operations["name"]`.
    pub named: IndexMap<&'a str, &'a Operation, FxBuildHasher>,
}

impl<'a> PathsWriter<'a> {
    /// Exports an interface with a member for each of `items`.
    pub fn declare<T>(
        &mut self,
        name: &str,
        items: impl ExactSizeIterator<Item = T>,
        write: impl Fn(&mut Self, T),
    ) {
        self.writer.blank();
        if items.len() == 0 {
            return self.writer.statement(format_args!("export type {name} = Record<string, never>"));
        }
        self.writer.open(format_args!("export interface {name} {{"));
        items.for_each(|item| write(self, item));
        self.writer.close("}");
    }

    /// `path` is the template that holds the path parameters. A webhook or a component has none.
    pub fn path_item(&mut self, key: &str, path: Option<&str>, operations: &[&'a Operation]) {
        self.object(key, true, |out| {
            let is_common = |own: &&Parameter| {
                let is_same = |other: &Parameter| {
                    (&other.name, other.slot, other.schema) == (&own.name, own.slot, own.schema)
                };
                operations.iter().all(|operation| operation.parameters.iter().any(is_same))
            };
            let first = operations.first().into_iter().flat_map(|operation| &operation.parameters);
            let is_absent = |own: &Parameter| {
                own.slot == Slot::Path
                    && path.is_some_and(|path| !path.contains(&format!("{{{}}}", own.name)))
            };
            out.parameters(&first.filter(is_common).filter(|own| !is_absent(own)).collect::<Vec<_>>(), None);
            for &operation in operations {
                let method = operation.method.to_ascii_lowercase();
                out.describe(&operation.remarks);
                if operation.is_named
                    && std::ptr::eq(*out.named.entry(&operation.name).or_insert(operation), operation)
                {
                    out.key(&method, true);
                    out.writer
                        .statement(format_args!("operations[{}]", out.writer.style.string(&operation.name)));
                } else {
                    out.object(&method, true, |out| out.operation(operation));
                }
            }
            let is_unused =
                |method: &&str| operations.iter().all(|it| !it.method.eq_ignore_ascii_case(method));
            METHODS.into_iter().filter(is_unused).for_each(|method| out.absent(&method.to_ascii_lowercase()));
        });
    }

    pub fn named_operation(&mut self, name: &str, operation: &Operation) {
        self.object(name, true, |out| out.operation(operation));
    }

    pub fn components(&mut self, api: &'a Api) {
        let (types, shared) = (self.types, &api.shared);
        self.writer.blank();
        self.writer.open("export interface components {");
        if api.documents.is_empty() {
            // Without a document, the components are the types that have names.
            let names: Vec<_> = types.names().map(|name| (name.to_owned(), name)).collect();
            self.group("schemas", &names, |out, key, name| {
                out.key(key, true);
                out.writer.statement(name);
            });
        } else {
            self.group("schemas", &api.components, |out, key, &id| out.member(key, true, Some(id)));
        }
        self.group("responses", &shared.responses, Self::response);
        self.group("parameters", &shared.parameters, |out, key, it| out.member(key, true, Some(it.schema)));
        self.group("requestBodies", &shared.bodies, |out, key, body| out.body(key, true, body));
        self.group("headers", &shared.headers, |out, key, it| out.member(key, true, Some(it.schema)));
        self.group("pathItems", &shared.path_items, |out, key, operations| {
            out.path_item(key, None, &Vec::from_iter(operations))
        });
        self.writer.close("}");
    }

    /// One kind of component. Of several documents that use one name, the first has it.
    fn group<'e, T>(
        &mut self,
        name: &str,
        entries: &'e [(String, T)],
        write: impl Fn(&mut Self, &str, &'e T),
    ) {
        if entries.is_empty() {
            return self.writer.statement(format_args!("{name}: never"));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let distinct = entries.iter().filter(|(key, _)| seen.insert(key));
        self.object(name, true, |out| distinct.for_each(|(key, entry)| write(out, key, entry)));
    }

    fn operation(&mut self, operation: &Operation) {
        let whole_query = operation.whole_query.or(operation.query_string.as_ref().map(|whole| whole.schema));
        self.parameters(&operation.parameters.iter().collect::<Vec<_>>(), whole_query);
        match &operation.body {
            Some(body) => self.body("requestBody", body.required, body),
            None => self.absent("requestBody"),
        }
        if operation.responses.is_empty() {
            return self.writer.statement("responses: never");
        }
        self.object("responses", true, |out| {
            operation.responses.iter().for_each(|it| out.response(&it.status, it))
        });
    }

    fn parameters(&mut self, parameters: &[&Parameter], whole_query: Option<SchemaId>) {
        self.object("parameters", true, |out| {
            for slot in SLOTS {
                let own: Vec<_> =
                    parameters.iter().copied().filter(|parameter| parameter.slot == slot).collect();
                let is_required = own.iter().any(|parameter| parameter.required);
                match whole_query.filter(|_| slot == Slot::Query) {
                    Some(whole) => out.member(slot.word(), is_required, Some(whole)),
                    None if own.is_empty() => out.absent(slot.word()),
                    None => out
                        .object(slot.word(), is_required, |out| own.iter().for_each(|it| out.parameter(it))),
                }
            }
        });
    }

    fn parameter(&mut self, parameter: &Parameter) {
        self.describe(&parameter.remarks);
        self.member(&parameter.name, parameter.required, Some(parameter.schema));
    }

    fn body(&mut self, key: &str, is_required: bool, body: &Body) {
        self.describe(&body.remarks);
        self.object(key, is_required, |out| out.content(&body.content));
    }

    fn response(&mut self, key: &str, response: &Response) {
        self.describe(&response.remarks);
        self.object(key, true, |out| {
            out.object("headers", true, |out| {
                response.headers.iter().for_each(|header| out.parameter(header));
                out.writer.statement("[name: string]: unknown");
            });
            out.content(&response.content);
        });
    }

    fn content(&mut self, content: &[Media]) {
        if content.is_empty() {
            return self.absent("content");
        }
        self.object("content", true, |out| {
            for media in content {
                out.member(media.media_type_or(out.graph, "application/json"), true, media.schemas().next());
            }
        });
    }

    fn describe(&mut self, remarks: &Remarks) {
        let texts = ["summary", "description"].into_iter().filter_map(|key| remarks.get(key)?.as_str());
        let deprecation = (remarks.get("deprecated") == Some(&Value::Bool(true))).then_some("@deprecated");
        let paragraphs: Vec<_> =
            texts.map(str::trim).chain(deprecation).filter(|text| !text.is_empty()).collect();
        self.writer.doc(&paragraphs.join("\n\n"));
    }

    /// A status is a number, as `keyof` must give `200` and not `"200"`.
    fn key(&mut self, key: &str, is_required: bool) {
        let is_number = key.parse::<u16>().is_ok_and(|number| number.to_string() == key);
        self.writer.push(&if is_number { key.into() } else { self.writer.style.key(key) });
        self.writer.push(if is_required { ": " } else { "?: " });
    }

    fn member(&mut self, key: &str, is_required: bool, schema: Option<SchemaId>) {
        self.key(key, is_required);
        match schema {
            Some(id) => self.types.write_type(&mut self.writer, id),
            None => self.writer.push("unknown"),
        }
        self.writer.statement("");
    }

    fn absent(&mut self, key: &str) {
        self.key(key, false);
        self.writer.statement("never");
    }

    fn object(&mut self, key: &str, is_required: bool, write_members: impl FnOnce(&mut Self)) {
        self.key(key, is_required);
        self.writer.open("{");
        write_members(self);
        self.writer.dedent();
        self.writer.statement("}");
    }
}

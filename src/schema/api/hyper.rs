//! Reads the `links` of JSON Hyper-Schema documents into the model. Each schema with links is a resource.

use heck::{ToLowerCamelCase, ToUpperCamelCase};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::fields::Field;
use super::{
    Api, Body, Fields, KEEPS_SLASHES, Link, METHOD_HELP, Media, Operation, Origin, Part, Remarks, Response,
    Route, Slot, method_named,
};
use crate::data::pointer;
use crate::diagnostic::{Diagnostic, Result};
use crate::schema::{DocumentId, Loader, Place, Schema, SchemaId, Source, Types, stem};

pub fn read(loader: &mut Loader, document: DocumentId) -> Result<Api> {
    let source = loader.document(document);
    let mut resources = Vec::new();
    find_resources(source.value(), Place::root(document), &mut resources);
    let mut api = Api::default();
    for (resource, place) in resources {
        let Some(links) = resource["links"].as_array() else {
            return Err(loader.error(&place.join("links"), "`links` must be a list"));
        };
        let name = resource_name(resource, &place, &source);
        for (index, value) in links.iter().enumerate() {
            let at = place.join("links").join(&index.to_string());
            let mut link = LinkReader { loader, source: &source, resource: &place, value, at };
            api.operations.push(link.operation(&name, links)?);
        }
    }
    Ok(api)
}

/// Puts the resource before each name that several resources use, such as `self`.
pub fn qualify_shared_names(operations: &mut [Operation]) {
    let mut owners: FxHashMap<String, Option<String>> = FxHashMap::default();
    for link in operations.iter().filter_map(|operation| operation.link.as_ref()) {
        let owner = owners.entry(link.name.clone()).or_insert_with(|| Some(link.resource.clone()));
        owner.take_if(|owner| *owner != link.resource);
    }
    for operation in operations {
        if let Some(link) = operation.link.as_ref().filter(|link| owners.get(&link.name) == Some(&None)) {
            operation.name = link.resource.to_lower_camel_case() + &link.name.to_upper_camel_case();
        }
    }
}

/// The recursion is as deep as the document.
fn find_resources<'v>(schema: &'v Value, place: Place, found: &mut Vec<(&'v Value, Place)>) {
    if schema.get("links").is_some() {
        found.push((schema, place.clone()));
    }
    for key in ["definitions", "$defs", "properties"] {
        for (name, inner) in schema.get(key).and_then(Value::as_object).into_iter().flatten() {
            find_resources(inner, place.join(key).join(name), found);
        }
    }
}

fn resource_name(resource: &Value, place: &Place, source: &Source) -> String {
    let key = pointer::keys(&place.pointer).next_back();
    let title = || resource.get("title")?.as_str();
    key.as_deref().or_else(title).map(str::to_owned).or_else(|| source.path().map(stem)).unwrap_or_default()
}

struct LinkReader<'r, 'a> {
    loader: &'r mut Loader<'a>,
    source: &'r Source,
    resource: &'r Place,
    value: &'r Value,
    at: Place,
}

impl<'r> LinkReader<'r, '_> {
    fn error(&self, key: &str, message: impl Into<String>) -> Diagnostic {
        self.loader.error(&self.at.join(key), message)
    }

    fn text(&self, key: &str) -> Result<Option<&'r str>> {
        let fault = || self.error(key, format!("`{key}` must be a string"));
        self.value.get(key).map(|value| value.as_str().ok_or_else(fault)).transpose()
    }

    fn schema(&mut self, key: &str) -> Result<Option<SchemaId>> {
        self.value.get(key).map(|_| self.loader.schema(&self.at.join(key))).transpose()
    }

    fn operation(&mut self, resource: &str, siblings: &[Value]) -> Result<Operation> {
        let href = self.text("href")?.ok_or_else(|| self.error("href", "this link has no `href`"))?;
        let takes_body = self.value.get("submissionSchema").is_some();
        let word = self.text("method")?.unwrap_or(if takes_body { "POST" } else { "GET" });
        let method = method_named(word).ok_or_else(|| {
            self.error("method", format!("`{word}` is not an HTTP method")).help(METHOD_HELP)
        })?;
        let (route, variables) =
            parse_href(&self.with_base(href)).map_err(|message| self.error("href", message))?;

        // Links that share a `rel` are told apart by their titles.
        let (rel, title) = (self.text("rel")?, self.text("title")?);
        let is_shared =
            siblings.iter().filter(|link| link.get("rel") == self.value.get("rel")).nth(1).is_some();
        let by_title = || title.map(ToLowerCamelCase::to_lower_camel_case);
        let by_rel = || rel.and_then(|rel| rel.rsplit(['/', '#']).next()).map(str::to_owned);
        let name = if is_shared { by_title().or_else(by_rel) } else { by_rel().or_else(by_title) };
        let origin = Origin::Document(self.source.clone(), self.at.pointer.clone());
        let mut operation = Operation::new(method, route, name, origin);
        operation.link = Some(Link { resource: resource.to_owned(), name: operation.name.clone() });
        operation.remarks.insert("tags".into(), json!([resource]));
        for (key, text) in [("summary", title), ("description", self.text("description")?)] {
            operation.remarks.extend(text.map(|text| (key.to_owned(), text.into())));
        }

        self.parameters(&mut operation, variables)?;
        let key = if takes_body { "submissionSchema" } else { "schema" };
        if matches!(method, "GET" | "HEAD") {
            self.add_parameters(&mut operation, Slot::Query, key)?;
        } else if let Some(schema) = self.schema(key)? {
            let media_type = self.text("submissionMediaType")?.or(self.text("encType")?).map(str::to_owned);
            let content = vec![Media::of(Some(schema), media_type)];
            operation.body = Some(Body { required: true, content, remarks: Remarks::new() });
        }
        self.add_parameters(&mut operation, Slot::Header, "headerSchema")?;

        let mut target = self.schema("targetSchema")?;
        if target.is_none() && rel == Some("self") && method == "GET" {
            let reference = Some(self.loader.schema(self.resource)?);
            target = Some(self.loader.add(Schema { reference, ..Schema::default() }));
        }
        let media_type = self.text("targetMediaType")?.or(self.text("mediaType")?);
        for status in if method == "POST" { &["200", "201"][..] } else { &["200"] } {
            let content = vec![Media::of(target, media_type.map(str::to_owned))];
            let (status, headers, remarks) = (status.to_string(), Vec::new(), Remarks::new());
            operation.responses.push(Response { status, content, headers, remarks });
        }
        Ok(operation)
    }

    /// The path of `href`, which starts from the `base` of its resource or document if it is relative.
    fn with_base(&self, href: &str) -> String {
        let path_of =
            |url: &'_ str| match url.split_once("://").filter(|(scheme, _)| !scheme.contains(['/', '?'])) {
                Some((_, rest)) => rest.find('/').map_or("/", |start| &rest[start..]).to_owned(),
                None => url.to_owned(),
            };
        let path = path_of(href);
        if path.starts_with('/') || path.starts_with("{/") {
            return path;
        }
        let root = self.source.value();
        let holders = pointer::find(root, &self.resource.pointer).into_iter().chain([root]);
        let base = path_of(holders.filter_map(|holder| holder.get("base")?.as_str()).next().unwrap_or("/"));
        let folder = base.rsplit_once('/').map_or("", |(folder, _)| folder).trim_start_matches('/');
        format!("/{folder}{}{path}", if folder.is_empty() { "" } else { "/" })
    }

    fn add_parameters(&mut self, operation: &mut Operation, slot: Slot, key: &str) -> Result<()> {
        match self.schema(key)? {
            Some(object) if !operation.add_parameters(self.loader, slot, object) => {
                Err(self.error(key, format!("`{key}` must describe an object")))
            }
            _ => Ok(()),
        }
    }

    /// A variable's schema is what it points at, else its property in `hrefSchema`, else that in the resource.
    fn parameters(&mut self, operation: &mut Operation, variables: Vec<Variable>) -> Result<()> {
        let stated = self.schema("hrefSchema")?.and_then(|object| Fields::load(self.loader, object));
        let mut stated = stated.unwrap_or_default().named;
        let resource = self.loader.schema(self.resource)?;
        let own = Fields::load(self.loader, resource).unwrap_or_default().named;
        for Variable { name, slot, target, remarks } in variables {
            let mut field = stated.shift_remove(&name).unwrap_or_default();
            if let Some(target) = target {
                let place = self.loader.resolve(&self.at, &target)?;
                field.schemas = vec![self.loader.schema(&place)?];
            } else if field.schemas.is_empty() {
                let text = Schema { types: Types::STRING, ..Schema::default() };
                let inherited = own.get(&name).map(|field| field.schemas.clone());
                field.schemas = inherited.unwrap_or_else(|| vec![self.loader.add(text)]);
            }
            let mut parameter = field.to_parameter(self.loader, name, slot);
            parameter.remarks.extend(remarks);
            operation.parameters.push(parameter);
        }
        let unplaced =
            stated.into_iter().map(|(name, field)| field.to_parameter(self.loader, name, Slot::Query));
        operation.parameters.extend(unplaced);
        operation.declare_path_parameters(self.loader);
        Ok(())
    }
}

/// A variable of a URI template.
struct Variable {
    name: String,
    slot: Slot,
    /// The `$ref` that draft 4's `{(…)}` spells.
    target: Option<String>,
    /// Its `style` and `explode`.
    remarks: Remarks,
}

/// Reads an RFC 6570 template.
fn parse_href(href: &str) -> Result<(Route, Vec<Variable>), String> {
    let (mut route, mut variables) = (Route::default(), Vec::<Variable>::new());
    let mut rest = href;
    while let Some((text, after)) = rest.split_once('{') {
        let (expression, after) =
            after.split_once('}').ok_or_else(|| format!("a `{{` in `{href}` is never closed"))?;
        rest = after;
        // `?page={page}` is the query parameter `page`.
        let in_query = href[..href.len() - after.len() - expression.len() - 2].contains('?');
        let ends_value = after.is_empty() || after.trim_start_matches('{').starts_with(['&', '#']);
        let pair = text.strip_suffix('=').and_then(|text| text.rsplit_once(['?', '&']));
        let pair = pair.filter(|_| in_query && ends_value);
        push_literal(&mut route, pair.map_or(text, |(before, _)| before), &variables);
        let operator = expression.chars().next().filter(|first| "+#./;?&".contains(*first));
        for (index, spelled) in expression[operator.map_or(0, char::len_utf8)..].split(',').enumerate() {
            let explode = spelled.ends_with('*');
            let spelled = spelled.trim_end_matches('*');
            let bracketed = spelled.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
            let decoded =
                pointer::decode(bracketed.or(spelled.split(':').next()).unwrap_or_default()).into_owned();
            let target = decoded.contains('#').then(|| decoded.clone());
            let mut name =
                pair.map_or(decoded.rsplit('/').next().unwrap_or_default(), |(_, key)| key).to_owned();
            if target.is_some() && variables.iter().any(|known| known.name == name) {
                let owner =
                    decoded.rsplit('/').skip(1).find(|key| !["definitions", "properties"].contains(key));
                name = format!("{} {name}", owner.unwrap_or_default()).to_lower_camel_case();
            }
            let mut remarks = Remarks::new();
            let slot =
                if pair.is_some() || matches!(operator, Some('?' | '&')) { Slot::Query } else { Slot::Path };
            match operator {
                Some('#') => continue,
                Some('.') => _ = remarks.insert("style".into(), "label".into()),
                Some(';') => _ = remarks.insert("style".into(), "matrix".into()),
                Some('+') => _ = remarks.insert(KEEPS_SLASHES.into(), true.into()),
                Some('/') => route.push_text("/"),
                _ => {}
            }
            if explode != (slot == Slot::Query) {
                remarks.insert("explode".into(), explode.into());
            }
            if slot == Slot::Path {
                route.push_text(if index > 0 && matches!(operator, None | Some('+')) { "," } else { "" });
                route.push_parameter(&name)?;
            }
            if variables.iter().all(|known| known.name != name || known.slot != slot) {
                variables.push(Variable { name, slot, target, remarks });
            }
        }
    }
    push_literal(&mut route, rest, &variables);
    Ok((route, variables))
}

/// Adds fixed text to a route. If the query's `?` went with one of the `variables`, the first `&` takes its place.
fn push_literal(route: &mut Route, text: &str, variables: &[Variable]) {
    let text = text.split('#').next().unwrap_or_default();
    let lost_mark =
        variables.iter().any(|known| known.slot == Slot::Query) && !route.to_string().contains('?');
    route.push_text(&if lost_mark { text.replacen('&', "?", 1) } else { text.to_owned() });
}

/// For the formats of servers, whose routes hold no query: makes `?active=true` a parameter with one value.
pub fn declare_fixed_queries(operations: &mut [Operation], loader: &mut Loader) {
    for operation in operations.iter_mut().filter(|operation| operation.link.is_some()) {
        let Some(Part::Text(end)) = operation.route.parts.last_mut() else { continue };
        let Some(mark) = end.find('?') else { continue };
        for (name, value) in url::form_urlencoded::parse(&end.split_off(mark).as_bytes()[1..]) {
            let schema = loader.add(Schema {
                types: Types::STRING,
                values: Some(vec![value.into()]),
                ..Schema::default()
            });
            operation.parameters.retain(|known| known.slot != Slot::Query || known.name != name);
            let field = Field { schemas: vec![schema], required: true };
            operation.parameters.push(field.to_parameter(loader, name.into_owned(), Slot::Query));
        }
    }
}

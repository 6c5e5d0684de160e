//! Reads an OpenAPI 3 or Swagger 2.0 document into the model.
//!
//! Published documents are seldom flawless, and a user may want only a few of their operations. So a fault does not
//! end the reading: it is kept with its operation, and [`Api::settle`] reports it only if that operation is chosen.

mod content;
mod objects;
mod swagger;

use serde_json::Value;

use self::objects::{Extensions, Object};
use super::{
    Api, Callback, METHOD_HELP, Operation, Origin, Parameter, Remarks, Route, STATUS_HELP, Slot,
    method_named, status_named,
};
use crate::diagnostic::{Diagnostic, Result};
use crate::schema::{DocumentId, Loader};

/// How deeply callbacks may hold callbacks, and the headers of a body's parts further bodies.
const MAX_NESTING: usize = 4;

/// The keys of a path item that its operations inherit.
const INHERITED: [&str; 3] = ["summary", "description", "servers"];

pub fn read(loader: &mut Loader, document: DocumentId) -> Result<Api> {
    let root = Object::root(loader, document);
    let key = if root.get("openapi").is_some() { "openapi" } else { "swagger" };
    let version = root.get(key).map(|version| version.as_str().map_or(version.to_string(), str::to_owned));
    let known: &[&str] = if key == "swagger" { &["2"] } else { &["3.0", "3.1", "3.2"] };
    if !version.is_some_and(|version| known.iter().any(|known| version.starts_with(known))) {
        return Err(root.error(key, "operations are read from Swagger 2.0 and OpenAPI 3.0 to 3.2 only"));
    }
    let swagger = (key == "swagger").then(|| root.clone());
    let mut reader = DocumentReader { loader, document, swagger, nesting: 0, problems: Vec::new() };
    let mut api = Api::default();
    if let Some(paths) = reader.member(&root, "paths")? {
        for (path, holder) in paths.holders() {
            if holder.get(path).is_some() && !path.starts_with("x-") {
                api.operations.extend(reader.or_note(|reader| reader.path(holder, path)).unwrap_or_default());
            }
        }
    }
    let webhooks = reader.or_note(|reader| {
        let items = reader.entries(&root, "webhooks", Extensions::Names)?;
        reader.callbacks(items)
    });
    api.webhooks = webhooks.unwrap_or_default();
    if reader.swagger.is_some() {
        reader.swagger_root(&root, &mut api)?;
    } else {
        api.remarks = reader.remarks(&root, &["openapi", "$self", "paths", "webhooks", "components"]);
        reader.components(&root, &mut api)?;
    }
    api.problems = reader.problems;
    api.documents.push(root.source);
    Ok(api)
}

struct DocumentReader<'l, 'a> {
    loader: &'l mut Loader<'a>,
    document: DocumentId,
    /// The root of the document, if it is Swagger 2.0.
    swagger: Option<Object>,
    nesting: usize,
    /// The errors and warnings of the operation that is being read, or else of the document.
    problems: Vec<Diagnostic>,
}

impl DocumentReader<'_, '_> {
    /// The result of `read`, or nothing if it fails. Its error is then among the problems.
    fn or_note<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        read(self).map_err(|fault| self.problems.push(fault)).ok()
    }

    fn warn(&mut self, slip: Diagnostic) {
        self.problems.push(slip.into_warning());
    }

    fn nested<T>(&mut self, at: &Object, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} times");
            return Err(self.loader.error(&at.place, message));
        }
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        result
    }

    fn components(&mut self, root: &Object, api: &mut Api) -> Result<()> {
        let Some(components) = self.member(root, "components")? else { return Ok(()) };
        self.named_schemas(&components, "schemas", api)?;
        api.shared.parameters =
            self.shared(&components, "parameters", |reader, _, it| reader.listed_parameter(it));
        api.shared.headers = self.shared(&components, "headers", |reader, name, it| {
            reader.parameter(it, name.to_owned(), Slot::Header)
        });
        api.shared.bodies = self.shared(&components, "requestBodies", |reader, _, it| reader.body(it));
        api.shared.responses = self
            .shared(&components, "responses", |reader, _, it| reader.response(root, it, "default".into()));
        api.shared.path_items = self.shared(&components, "pathItems", |reader, _, it| {
            let mut operations = reader.path_item(it, &Route::default())?;
            operations.retain(|operation| !operation.problems.iter().any(Diagnostic::is_error));
            Ok(operations)
        });
        let extensions = components.members().into_iter().flatten().filter(|(key, _)| key.starts_with("x-"));
        let mut kept: Remarks = extensions.map(|(key, value)| (key.clone(), value.clone())).collect();
        self.inline(&components, "securitySchemes", &mut kept)?;
        api.remarks.extend((!kept.is_empty()).then(|| ("components".to_owned(), kept.into())));
        Ok(())
    }

    fn named_schemas(&mut self, parent: &Object, key: &str, api: &mut Api) -> Result<()> {
        let Some(schemas) = self.member(parent, key)? else { return Ok(()) };
        for (name, holder) in schemas.holders() {
            let schema = self.or_note(|reader| reader.loader.schema(&holder.place.join(name)));
            api.components.extend(schema.map(|schema| (name.to_owned(), schema)));
        }
        Ok(())
    }

    /// The sound components of one kind. A fault in one is reported by the operations that use it.
    fn shared<T>(
        &mut self,
        parent: &Object,
        key: &str,
        read: impl Fn(&mut Self, &str, &Object) -> Result<T>,
    ) -> Vec<(String, T)> {
        let reported = self.problems.len();
        let entries = self.entries(parent, key, Extensions::Names).unwrap_or_default().into_iter();
        let sound = entries.filter_map(|(name, object)| read(self, &name, &object).ok().map(|it| (name, it)));
        let sound = sound.collect();
        self.problems.truncate(reported);
        sound
    }

    /// The operations of the entry `path` of `paths`.
    fn path(&mut self, paths: &Object, path: &str) -> Result<Vec<Operation>> {
        let route = Route::from_template(path).map_err(|message| paths.error(path, message))?;
        let item = self.object(paths.place.join(path))?;
        self.path_item(&item, &route)
    }

    fn path_item(&mut self, item: &Object, route: &Route) -> Result<Vec<Operation>> {
        // Each method, with the object and the key that hold its operation.
        let mut methods = Vec::new();
        for (key, holder) in item.holders() {
            if let Some(method) = method_named(key).or((key == "query").then_some("QUERY")) {
                methods.push((method.to_owned(), holder.clone(), key.to_owned()));
            } else if key == "additionalOperations" {
                for name in holder.keys_of(key)? {
                    let is_token = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
                    let map = self.object(holder.place.join(key))?;
                    if !name.is_empty() && name.chars().all(is_token) {
                        methods.push((name.clone(), map, name.clone()));
                    } else {
                        self.problems.push(map.origin(name).error(format!("`{name}` is not an HTTP method")));
                    }
                }
            } else if !(INHERITED.contains(&key) || key == "parameters" || key.starts_with("x-")) {
                let fault = holder.origin(key).error(format!("`{key}` is not an HTTP method"));
                self.problems.push(fault.help(METHOD_HELP));
            }
        }
        let operations = methods.into_iter().map(|(method, holder, key)| {
            let reported = self.problems.len();
            let object = self.object(holder.place.join(&key));
            let name = object.as_ref().ok().and_then(|it| it.get("operationId")?.as_str()).map(str::to_owned);
            let mut operation = Operation::new(&method, route.clone(), name, holder.origin(&key));
            self.or_note(|reader| reader.operation(item, &object?, &mut operation));
            operation.problems = self.problems.split_off(reported);
            operation
        });
        Ok(operations.collect())
    }

    fn operation(&mut self, item: &Object, object: &Object, operation: &mut Operation) -> Result<()> {
        object.text("operationId")?;
        let holders = item.holders();
        let mut modelled = vec!["operationId", "parameters", "requestBody", "responses", "callbacks"];
        modelled.extend(self.swagger.iter().flat_map(|_| ["consumes", "produces", "schemes"]));
        operation.remarks = self.remarks(object, &modelled);
        for key in INHERITED {
            if let Some(value) = holders.get(key).and_then(|holder| holder.get(key)) {
                operation.remarks.entry(key).or_insert_with(|| value.clone());
            }
        }
        let listed = self.listed(&[holders.get("parameters").copied().unwrap_or(item), object])?;
        for parameter in &listed {
            match parameter.text("in")? {
                Some("body" | "formData") if self.swagger.is_some() => {}
                Some("querystring") => self.query_string(parameter, operation)?,
                _ => {
                    let read = self.listed_parameter(parameter)?;
                    self.add_parameter(read, parameter, operation);
                }
            }
        }
        operation.declare_path_parameters(self.loader);
        operation.body = match self.member(object, "requestBody")? {
            Some(body) => Some(self.body(&body)?),
            None if self.swagger.is_some() => self.swagger_body(object, &listed)?,
            None => None,
        };
        for (key, response) in self.entries(object, "responses", Extensions::Skipped)? {
            let status = self.status(object, &key)?;
            let response = self.response(object, &response, status)?;
            // `200` may stand beside `200 OK`.
            if operation.responses.iter().all(|known| known.status != response.status) {
                operation.responses.push(response);
            }
        }
        for (name, callback) in self.entries(object, "callbacks", Extensions::Names)? {
            let items = self.entries_of(&callback, Extensions::Skipped)?;
            operation.callbacks.push((name, self.nested(&callback, |reader| reader.callbacks(items))?));
        }
        Ok(())
    }

    /// The status that a key of an operation's `responses` stands for.
    fn status(&mut self, operation: &Object, key: &str) -> Result<String> {
        if let Some(status) = status_named(key) {
            return Ok(status);
        }
        let place = operation.place.join("responses").join(key);
        let fault = |message| Origin::Document(operation.source.clone(), place.pointer).error(message);
        let first_word = key.split(|letter: char| !letter.is_ascii_alphanumeric()).next().unwrap_or_default();
        let Some(status) = status_named(&first_word.to_ascii_lowercase()) else {
            return Err(fault(format!("`{key}` is not an HTTP status")).help(STATUS_HELP));
        };
        self.warn(
            fault(format!("`{key}` is read as the status `{status}`")).help(format!("write `{status}`")),
        );
        Ok(status)
    }

    /// The problems of their operations count as those of what holds them.
    fn callbacks(&mut self, items: Vec<(String, Object)>) -> Result<Vec<Callback>> {
        let mut callbacks = Vec::new();
        for (key, item) in items {
            let mut operations = self.path_item(&item, &Route::default())?;
            operations.retain_mut(|operation| {
                let is_sound = !operation.problems.iter().any(Diagnostic::is_error);
                self.problems.append(&mut operation.problems);
                is_sound
            });
            callbacks.push(Callback { key, operations });
        }
        Ok(callbacks)
    }

    /// The `parameters` of all of `parents`. One that is stated again takes the place of the first.
    fn listed(&mut self, parents: &[&Object]) -> Result<Vec<Object>> {
        let mut listed: Vec<Object> = Vec::new();
        for parent in parents {
            let count = match parent.get("parameters") {
                None => 0,
                Some(Value::Array(list)) => list.len(),
                Some(_) => return Err(parent.error("parameters", "`parameters` must be a list")),
            };
            for index in 0..count {
                let object = self.object(parent.place.join("parameters").join(&index.to_string()))?;
                let is_same =
                    |known: &&mut Object| ["name", "in"].iter().all(|key| known.get(key) == object.get(key));
                match listed.iter_mut().find(is_same) {
                    Some(known) => *known = object,
                    None => listed.push(object),
                }
            }
        }
        Ok(listed)
    }

    /// Leaves out a path parameter that the path lacks, since it could not be sent.
    fn add_parameter(&mut self, parameter: Parameter, stated: &Object, operation: &mut Operation) {
        let (route, name) = (&operation.route, &parameter.name);
        // A callback has no route.
        if parameter.slot == Slot::Path
            && !route.parts.is_empty()
            && route.parameters().all(|known| known != name)
        {
            let message = format!("the parameter `{name}` is not in the path `{route}`, so it is left out");
            self.warn(stated.error("name", message).suggest(name, route.parameters()));
        } else {
            operation.parameters.push(parameter);
        }
    }
}

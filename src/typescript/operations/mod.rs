//! Reads an API's operations from types in ts-oas's form or in typed-fastify's.

mod members;
mod ts_oas;
mod typed_fastify;

use serde_json::Value;

use self::members::{Members, Stated};
use super::lower::{Lowering, Needs, Rules};
use super::names::{Meaning, Names, Symbol};
use super::syntax::{DeclarationKind, Key, MemberKind, TypeKind};
use super::types::{Property, Type, TypeId};
use super::walk::{Docs, Evaluated};
use super::{Program, error};
use crate::diagnostic::{Diagnostic, Location, Result};
use crate::schema::Lowered;
use crate::schema::api::lowered::{DeclaredBody, DeclaredOperation, DeclaredResponse};
use crate::schema::api::{Remarks, Route, STATUS_HELP, Slot, status_named};

/// How deeply an alias may stand for another before it is taken as it is.
const MAX_ALIASES: usize = 100;

impl Program<'_> {
    /// Keeps the `symbols` that are meant as operations. With `is_wildcard`, for `*`, data that merely has a
    /// `path` or a `method` is not. A malformed operation stays, so that it is reported.
    pub fn keep_operations<T>(&self, symbols: &mut Vec<T>, name: impl Fn(&T) -> &str, is_wildcard: bool) {
        let names = Names::new(self);
        let mut collector = Collector::new(&names, &Needs::default());
        symbols.retain(|symbol| {
            names.root(name(symbol)).is_ok_and(|root| {
                root.meaning == Meaning::Type
                    && !collector.is_left_out(&collector.lowering.walker.symbol_docs(root.symbol))
                    && collector.looks_like_operations(root.symbol, is_wildcard).unwrap_or_else(|_| {
                        let declaration = names.declarations(root.symbol)[0];
                        let text = self.source(declaration.file, self.get(declaration).span);
                        !is_wildcard || text.contains("responses") || text.contains("paths")
                    })
            })
        });
    }

    /// The operations of `symbols`, each given by its name in TypeScript and its name in the output.
    pub fn operations(
        &self,
        symbols: &[(&str, &str)],
        needs: &Needs,
    ) -> Result<Evaluated<(Lowered, Vec<DeclaredOperation>)>> {
        let names = Names::new(self);
        let mut collector = Collector::new(&names, needs);
        let read = symbols.iter().try_for_each(|(id, name)| {
            let read = names.root(id).and_then(|root| match root.meaning {
                Meaning::Type => collector.symbol(root.symbol, name),
                _ => Err(names.missing_root(id)),
            });
            read.or_else(|error| collector.lowering.walker.record(error))
        });
        let Collector { lowering: Lowering { walker, schemas, .. }, operations, .. } = collector;
        walker.finish(read.map(|()| (schemas, operations)))
    }
}

struct Collector<'p> {
    names: &'p Names<'p>,
    lowering: Lowering<'p>,
    keywords: Vec<String>,
    operations: Vec<DeclaredOperation>,
}

fn fault(location: Location, message: impl Into<String>) -> Diagnostic {
    error(message).at(location)
}

impl<'p> Collector<'p> {
    fn new(names: &'p Names<'p>, needs: &Needs) -> Self {
        let lowering = Lowering::new(names, Rules::for_operations(names.program(), needs));
        Self { names, lowering, keywords: needs.keywords.to_vec(), operations: Vec::new() }
    }

    /// Whether an operation or a response has `@ignore`, or under the preset `@hidden`.
    fn is_left_out(&self, docs: &Docs) -> bool {
        docs.has("ignore") || self.lowering.walker.vocabulary.preset.is_some() && docs.has("hidden")
    }

    fn symbol(&mut self, symbol: Symbol, name: &str) -> Result<()> {
        let docs = self.lowering.walker.symbol_docs(symbol);
        if self.is_left_out(&docs) {
            return Ok(());
        }
        let location = self.locate_symbol(symbol);
        let read = match self.form(symbol) {
            Ok(Form::Routes(paths)) => self.typed_fastify(paths, &location),
            Ok(Form::One(members)) => self.ts_oas(&members, name, &docs),
            Err(error) => Err(error),
        };
        read.map_err(|error| error.or_at(|| location))
    }

    fn looks_like_operations(&mut self, symbol: Symbol, is_wildcard: bool) -> Result<bool> {
        Ok(match self.form(symbol)? {
            Form::Routes(paths) => {
                let is_route = |route: &Property| {
                    route.name.split_once(' ').is_some_and(|(_, path)| path.starts_with(['/', '*']))
                };
                !is_wildcard || self.properties(paths)?.iter().any(is_route)
            }
            Form::One(members) => {
                let [path, method, responses] = ["path", "method", "responses"].map(|key| members.get(key));
                let mut is_literal =
                    |member: Option<&Property>| member.is_some_and(|it| self.literal(it, &members).is_ok());
                match (is_wildcard, responses) {
                    (false, _) => path.or(method).or(responses).is_some(),
                    (true, Some(_)) => is_literal(path) || is_literal(method),
                    (true, None) => is_literal(path) && is_literal(method),
                }
            }
        })
    }

    fn form(&mut self, symbol: Symbol) -> Result<Form> {
        if let Some(paths) = self.own_paths(symbol)? {
            return Ok(Form::Routes(paths));
        }
        let ty = self.lowering.walker.types.declared(symbol)?;
        let ty = self.without_mapper(ty)?;
        let members = Members { properties: self.properties(ty)?, location: self.locate_symbol(symbol) };
        Ok(match members.get("paths").filter(|_| members.get("path").is_none()) {
            Some(paths) => Form::Routes(self.lowering.walker.types.force(paths.ty)?),
            None => Form::One(members),
        })
    }

    /// The `paths` that an interface declares itself. Its base adds nothing, so typed-fastify is not even read.
    fn own_paths(&mut self, symbol: Symbol) -> Result<Option<TypeId>> {
        let program = self.names.program();
        for &declaration in self.names.declarations(symbol).iter() {
            let DeclarationKind::Interface { members, type_parameters, .. } = &program.get(declaration).kind
            else {
                continue;
            };
            for member in members
                .iter()
                .filter(|_| type_parameters.is_empty())
                .map(|&id| program.get(declaration.with(id)))
            {
                if let (Key::Name(key), MemberKind::Property { annotation: Some(node), .. }) =
                    (&member.key, member.kind)
                    && key == "paths"
                    && !program.get(declaration.with(node)).is_open
                {
                    return self.lowering.walker.types.evaluate(declaration.with(node)).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// `T` for `ApiMapper<T>`, which would only lose `headers`, the optional marks and the lines of `T`.
    fn without_mapper(&mut self, ty: TypeId) -> Result<TypeId> {
        let (program, types) = (self.names.program(), &mut self.lowering.walker.types);
        let mut current = ty;
        for _ in 0..MAX_ALIASES {
            let Type::Alias { symbol, arguments } = types.get(current).clone() else { break };
            if let ("ApiMapper", &[inner]) = (self.names.name(symbol), &arguments[..]) {
                return Ok(inner);
            }
            // Where it is written out, ts-oas need not be installed.
            let declaration = self.names.declarations(symbol)[0];
            if let DeclarationKind::Alias { ty: node, type_parameters } = &program.get(declaration).kind
                && let TypeKind::Reference { path, arguments, .. } =
                    &program.get(declaration.with(*node)).kind
                && let (Some("ApiMapper"), &[inner], []) =
                    (path.last().map(|name| name.as_str()), &arguments[..], &type_parameters[..])
            {
                return types.evaluate(declaration.with(inner));
            }
            let Some(next) = types.step(current)? else { break };
            current = next;
        }
        Ok(ty)
    }

    /// An operation with what its JSDoc says, and nothing else yet.
    fn operation(
        &self,
        method: &'static str,
        route: Route,
        docs: &Docs,
        location: Location,
    ) -> DeclaredOperation {
        let mut remarks = Remarks::new();
        remarks.extend(text_of(docs, "summary").map(|text| ("summary".into(), text.into())));
        let description =
            text_of(docs, "description").or(Some(docs.description.clone()).filter(|text| !text.is_empty()));
        remarks.extend(description.map(|text| ("description".into(), text.into())));
        let tags = docs.tags.iter().filter(|tag| tag.name == "tags").flat_map(|tag| tag.text.split(','));
        let tags: Vec<_> = tags.map(str::trim).filter(|tag| !tag.is_empty()).collect();
        remarks.extend((!tags.is_empty()).then(|| ("tags".into(), tags.into())));
        remarks.extend(docs.has("deprecated").then(|| ("deprecated".into(), true.into())));
        for tag in docs.tags.iter().filter(|tag| self.keywords.iter().any(|keyword| keyword == tag.name)) {
            let value = if tag.text.is_empty() { Ok(true.into()) } else { serde_json::from_str(&tag.text) };
            remarks.entry(tag.name).or_insert(value.unwrap_or_else(|_| Value::from(tag.text.as_str())));
        }
        let (name, parameters, responses) = (text_of(docs, "operationId"), Vec::new(), Vec::new());
        DeclaredOperation { name, method, route, parameters, body: None, responses, remarks, location }
    }

    /// Reads the parameters and the body among `members`. `query` is the key of the query in this form.
    fn request(
        &mut self,
        operation: &mut DeclaredOperation,
        members: &Members,
        query: &str,
        docs: &Docs,
    ) -> Result<()> {
        for (slot, key) in [(Slot::Path, "params"), (Slot::Query, query), (Slot::Header, "headers")] {
            let stated = self.stated(members, key)?;
            operation.parameters.extend(stated.map(|stated| (slot, stated.content)));
        }
        let Some(Stated { content, is_required, docs: own }) = self.stated(members, "body")? else {
            return Ok(());
        };
        let description = text_of(docs, "body.description").or(Some(own.description.clone()));
        let media_type = text_of(docs, "body.contentType").or_else(|| text_of(&own, "contentType"));
        operation.body = Some(DeclaredBody {
            required: is_required,
            content,
            media_type,
            remarks: described(description),
        });
        Ok(())
    }

    /// The response that `property` of `responses` stands for, with no content yet. `None` if it is left out.
    fn response(&self, property: &Property, responses: &Members) -> Result<Option<DeclaredResponse>> {
        let docs = self.lowering.walker.member_docs(&property.members);
        if self.is_left_out(&docs) {
            return Ok(None);
        }
        let status = status_named(&property.name).ok_or_else(|| {
            fault(self.locate(property, responses), format!("`{}` is not an HTTP status", property.name))
                .help(STATUS_HELP)
        })?;
        let media_type = text_of(&docs, "contentType");
        let remarks = described(text_of(&docs, "description").or(Some(docs.description)));
        Ok(Some(DeclaredResponse { status, content: None, media_type, headers: None, remarks }))
    }
}

enum Form {
    /// ts-oas's.
    One(Members),
    /// typed-fastify's, with the type of its `paths`.
    Routes(TypeId),
}

fn text_of(docs: &Docs, tag: &str) -> Option<String> {
    docs.tag(tag).map(|tag| tag.text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn described(description: Option<String>) -> Remarks {
    description
        .into_iter()
        .filter(|text| !text.is_empty())
        .map(|text| ("description".to_owned(), text.into()))
        .collect()
}

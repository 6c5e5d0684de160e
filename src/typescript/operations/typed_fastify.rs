//! typed-fastify's form: one type whose `paths` has a member such as `"GET /users/:id"` for each operation.

use super::members::Members;
use super::{Collector, described, fault, text_of};
use crate::diagnostic::{Location, Result};
use crate::schema::api::lowered::DeclaredResponse;
use crate::schema::api::{METHOD_HELP, Route, method_named};
use crate::typescript::types::{Property, TypeId};

impl Collector<'_> {
    pub(super) fn typed_fastify(&mut self, paths: TypeId, location: &Location) -> Result<()> {
        let paths = Members { properties: self.properties(paths)?, location: location.clone() };
        if paths.properties.is_empty() {
            return Err(fault(paths.location, "`paths` holds no route")
                .help("its keys are written like \"GET /users/:id\""));
        }
        paths.properties.iter().try_for_each(|route| {
            let read = self.route(route, &paths).map_err(|error| error.or_at(|| location.clone()));
            read.or_else(|error| self.lowering.walker.record(error))
        })
    }

    fn route(&mut self, property: &Property, paths: &Members) -> Result<()> {
        let docs = self.lowering.walker.member_docs(&property.members);
        if self.is_left_out(&docs) {
            return Ok(());
        }
        // An intersection of two lists of routes would silently merge the two.
        if let Some(&again) = property.members.iter().find(|member| **member != property.members[0]) {
            let program = self.names.program();
            let location = program.locate(again.file, program.get(again).span);
            return Err(fault(location, format!("two operations have the route `{}`", property.name)));
        }
        let members = self.members_of(property, paths)?;
        let malformed = |message: String| fault(members.location.clone(), message);
        let (word, path) = property.name.split_once(' ').ok_or_else(|| {
            malformed(format!("`{}` is not a method and a path, such as \"GET /users/:id\"", property.name))
        })?;
        let method = method_named(word)
            .ok_or_else(|| malformed(format!("`{word}` is not an HTTP method")).help(METHOD_HELP))?;
        let route = Route::from_router(path).map_err(malformed)?;
        self.expect_only(&members, &["request", "response", "security"])?;

        let mut operation = self.operation(method, route, &docs, members.location.clone());
        if let Some(request) = members.get("request") {
            let request = self.members_of(request, &members)?;
            self.expect_only(&request, &["params", "querystring", "headers", "body"])?;
            self.request(&mut operation, &request, "querystring", &docs)?;
        }
        // typed-fastify gives `security` no shape, so only OpenAPI's is taken over.
        let security = members.get("security").map(|security| self.security(security)).transpose()?.flatten();
        operation.remarks.extend(security.map(|security| ("security".to_owned(), security)));
        if let Some(responses) = members.get("response") {
            let responses = self.members_of(responses, &members)?;
            for status in &responses.properties {
                operation.responses.extend(self.reply(status, &responses)?);
            }
        }
        self.operations.push(operation);
        Ok(())
    }

    fn reply(&mut self, status: &Property, responses: &Members) -> Result<Option<DeclaredResponse>> {
        let Some(mut response) = self.response(status, responses)? else { return Ok(None) };
        let members = self.members_of(status, responses)?;
        self.expect_only(&members, &["content", "headers", "description"])?;
        if let Some(stated) = self.stated(&members, "content")? {
            response.media_type = response.media_type.or_else(|| text_of(&stated.docs, "contentType"));
            response.content = Some(stated.content);
            if response.remarks.is_empty() {
                response.remarks = described(Some(stated.docs.description));
            }
        }
        response.headers = self.stated(&members, "headers")?.map(|stated| stated.content);
        response
            .remarks
            .extend(described(members.get("description").and_then(|text| self.literal(text, &members).ok())));
        Ok(Some(response))
    }
}

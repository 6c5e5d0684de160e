//! ts-oas's form: one type for each operation, with `path`, `method` and `responses`.

use super::members::Members;
use super::{Collector, fault};
use crate::diagnostic::{Result, nearest};
use crate::schema::api::{METHOD_HELP, Route, method_named};
use crate::typescript::walk::Docs;

const KEYS: [&str; 8] = ["path", "method", "params", "query", "headers", "body", "responses", "security"];

impl Collector<'_> {
    pub(super) fn ts_oas(&mut self, members: &Members, name: &str, docs: &Docs) -> Result<()> {
        let required = |key: &str| {
            members.get(key).ok_or_else(|| {
                fault(members.location.clone(), format!("the operation `{name}` has no `{key}`")).help(
                    "an operation has `path`, `method` and `responses`, and a list of routes has `paths`",
                )
            })
        };
        let (path, method, responses) = (required("path")?, required("method")?, required("responses")?);
        let route = Route::from_router(&self.literal(path, members)?)
            .map_err(|cause| fault(self.locate(path, members), cause))?;
        let word = self.literal(method, members)?;
        let method = method_named(&word).ok_or_else(|| {
            fault(self.locate(method, members), format!("`{word}` is not an HTTP method")).help(METHOD_HELP)
        })?;
        // Users hang their own keys on an operation, so only a near miss is worth a word.
        for other in members.properties.iter().filter(|property| !KEYS.contains(&property.name.as_str())) {
            if let Some(meant) = nearest(&other.name, KEYS).filter(|meant| members.get(meant).is_none()) {
                let warning =
                    fault(self.locate(other, members), format!("the key `{}` is not read", other.name));
                self.lowering.walker.warn(warning.help(format!("did you mean `{meant}`?")));
            }
        }

        let mut operation = self.operation(method, route, docs, members.location.clone());
        operation.name.get_or_insert_with(|| name.to_owned());
        self.request(&mut operation, members, "query", docs)?;
        operation
            .remarks
            .extend(self.strict_security(members)?.map(|security| ("security".to_owned(), security)));
        let responses = self.members_of(responses, members)?;
        if responses.properties.is_empty() {
            return Err(
                fault(responses.location, "`responses` holds no status").help("`204: never` has no content")
            );
        }
        for property in &responses.properties {
            let Some(mut response) = self.response(property, &responses)? else { continue };
            response.content = self.stated(&responses, &property.name)?.map(|stated| stated.content);
            operation.responses.push(response);
        }
        self.operations.push(operation);
        Ok(())
    }
}

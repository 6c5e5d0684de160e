//! A path with parameters, read from and written as OpenAPI's `{id}` and Fastify's `:id`.

use std::fmt::{self, Display, Write};

use heck::ToUpperCamelCase;

/// The name of the parameter that Fastify's `*` fills.
pub const WILDCARD: &str = "*";

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Text(String),
    Parameter(String),
}

#[derive(Debug, Clone, Default)]
pub struct Route {
    pub parts: Vec<Part>,
    /// Whether the last parameter may be left out with its slash, as in `/posts/:id?`.
    pub optional_end: bool,
    /// The path as it was written for Fastify, whose handlers are looked up by that very text.
    as_written: Option<String>,
}

impl Route {
    /// Reads `/users/{id}`, in which a colon is plain text.
    pub fn from_template(path: &str) -> Result<Route, String> {
        Route::parse(path, false)
    }

    /// Reads `/users/:id` with Fastify's `::`, `:id(regex)`, `:id?` and `*`, and `/users/{id}` too.
    pub fn from_router(path: &str) -> Result<Route, String> {
        Route::parse(path, true)
    }

    fn parse(path: &str, colons: bool) -> Result<Route, String> {
        if !(path.starts_with('/') || colons && path == WILDCARD) {
            return Err(format!("the path `{path}` does not start with `/`"));
        }
        let mut route = Route { as_written: colons.then(|| path.to_owned()), ..Route::default() };
        let mut rest = path;
        if path == WILDCARD {
            route.push_text("/");
        }
        while let Some(first) = rest.chars().next() {
            let (this, after) = rest.split_at(first.len_utf8());
            rest = match first {
                '{' => {
                    let (name, after) =
                        after.split_once('}').ok_or_else(|| format!("a `{{` in `{path}` is never closed"))?;
                    route.as_written = None;
                    route.push_parameter(name)?;
                    after
                }
                ':' if colons && after.starts_with(':') => {
                    route.push_text(":");
                    &after[1..]
                }
                ':' if colons => {
                    let end = after.find(['/', '-', '.', '(', '?', ':']).unwrap_or(after.len());
                    route.push_parameter(&after[..end])?;
                    let after = skip_pattern(&after[end..])
                        .ok_or_else(|| format!("a `(` in `{path}` is never closed"))?;
                    route.optional_end = after == "?";
                    if after.starts_with('?') && !route.optional_end {
                        return Err(format!("only the last parameter of `{path}` can be optional"));
                    }
                    after.trim_start_matches('?')
                }
                '*' if colons && after.is_empty() => {
                    route.push_parameter(WILDCARD)?;
                    after
                }
                _ => {
                    route.push_text(this);
                    after
                }
            };
        }
        Ok(route)
    }

    pub(super) fn push_text(&mut self, text: &str) {
        match self.parts.last_mut() {
            Some(Part::Text(last)) => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.parts.push(Part::Text(text.to_owned())),
        }
    }

    pub(super) fn push_parameter(&mut self, name: &str) -> Result<(), String> {
        if name.is_empty() {
            return Err("a parameter in the path has no name".to_owned());
        }
        self.parts.push(Part::Parameter(name.to_owned()));
        Ok(())
    }

    pub fn parameters(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.parts.iter().filter_map(|part| match part {
            Part::Parameter(name) => Some(name.as_str()),
            Part::Text(_) => None,
        })
    }

    /// The name of the parameter that may be left out.
    pub fn optional_parameter(&self) -> Option<&str> {
        self.parameters().next_back().filter(|_| self.optional_end)
    }

    /// The route that is left when the optional parameter is not given.
    pub fn without_optional_end(&self) -> Option<Route> {
        self.optional_parameter()?;
        let mut parts = self.parts[..self.parts.len() - 1].to_vec();
        if let Some(Part::Text(text)) = parts.last_mut()
            && text.ends_with('/')
            && (text.len() > 1 || self.parts.len() > 2)
        {
            text.pop();
        }
        Some(Route { parts, ..Route::default() })
    }

    /// `getUsersById` for `GET /users/{id}`.
    pub(super) fn operation_name(&self, method: &str) -> String {
        let words = self.parts.iter().map(|part| match part {
            Part::Text(text) => text.to_upper_camel_case(),
            Part::Parameter(name) if name == WILDCARD => "ByPath".to_owned(),
            Part::Parameter(name) => format!("By{}", name.to_upper_camel_case()),
        });
        let words: String = words.collect();
        format!("{}{}", method.to_ascii_lowercase(), if words.is_empty() { "Root" } else { &words })
    }

    /// The same text for any two routes that match the same URLs.
    pub fn shape(&self) -> String {
        let shapes = self.parts.iter().map(|part| match part {
            Part::Text(text) => text.as_str(),
            Part::Parameter(name) if name == WILDCARD => "{*}",
            Part::Parameter(_) => "{}",
        });
        shapes.collect()
    }

    /// The path as Fastify's router takes it.
    pub fn for_router(&self) -> String {
        if let Some(path) = &self.as_written {
            return path.clone();
        }
        let mut path = String::new();
        for (index, part) in self.parts.iter().enumerate() {
            match part {
                Part::Text(text) => path.push_str(&text.replace(':', "::")),
                Part::Parameter(name) if name == WILDCARD => path.push('*'),
                Part::Parameter(name) => {
                    path.push(':');
                    path.push_str(&self.router_name(name));
                    // Only a pattern keeps the router from taking what follows as part of the name.
                    match self.parts.get(index + 1) {
                        Some(Part::Text(text)) if text.starts_with(['/', '-', '.']) => {}
                        Some(_) => path.push_str("(.+)"),
                        None => {}
                    }
                }
            }
        }
        path
    }

    /// What Fastify's router calls a parameter: there, a `-` or a `.` would end the name.
    pub fn router_name(&self, name: &str) -> String {
        if self.as_written.is_some() || name == WILDCARD {
            return name.to_owned();
        }
        name.replace(|letter: char| !letter.is_alphanumeric() && letter != '$', "_")
    }
}

/// What follows the `(regex)` that `text` may start with, or nothing if it is never closed.
fn skip_pattern(text: &str) -> Option<&str> {
    if !text.starts_with('(') {
        return Some(text);
    }
    let mut depth = 0;
    let mut letters = text.char_indices();
    while let Some((index, letter)) = letters.next() {
        match letter {
            '\\' => _ = letters.next(),
            '(' => depth += 1,
            ')' if depth == 1 => return Some(&text[index + 1..]),
            ')' => depth -= 1,
            _ => {}
        }
    }
    None
}

impl Display for Route {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parts.iter().try_for_each(|part| match part {
            Part::Text(text) => out.write_str(text),
            Part::Parameter(name) => {
                out.write_char('{')?;
                out.write_str(name)?;
                out.write_char('}')
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn router_paths_become_templates() {
        for (path, template) in [
            ("/users/:id/posts/:post", "/users/{id}/posts/{post}"),
            ("/near/:lat-:lng.json", "/near/{lat}-{lng}.json"),
            (r"/at/:hour(^(\d{2})\))h", "/at/{hour}h"),
            ("/jobs::run/*", "/jobs:run/{*}"),
            ("/posts/:id?", "/posts/{id}"),
        ] {
            let route = Route::from_router(path).unwrap();
            assert_eq!(route.to_string(), template);
            assert_eq!(route.for_router(), path);
        }
    }

    #[test]
    fn templates_become_router_paths() {
        for (template, path) in [
            ("/pets/{pet-id}", "/pets/:pet_id"),
            ("/jobs/{name}:cancel", "/jobs/:name(.+)::cancel"),
            ("/files/{name}.{type}", "/files/:name.:type"),
        ] {
            assert_eq!(Route::from_template(template).unwrap().for_router(), path);
        }
    }

    #[test]
    fn an_optional_end_leaves_with_its_slash() {
        let short =
            |path| Route::from_router(path).unwrap().without_optional_end().map(|route| route.to_string());
        assert_eq!(short("/posts/:id?").as_deref(), Some("/posts"));
        assert_eq!(short("/:id?").as_deref(), Some("/"));
        assert_eq!(short("/posts/:id"), None);
    }

    #[test]
    fn malformed_paths_are_refused() {
        for path in ["users", "/a/{id", "/a/{}", "/a/:", "/a/:id(x", "/a/:id?/b"] {
            assert!(Route::from_router(path).is_err(), "{path}");
        }
    }
}

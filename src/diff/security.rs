//! Compares the credentials that two versions of an operation ask for.
//!
//! `security` lists alternatives, each a set of schemes with scopes. A caller who met one of the old alternatives must
//! meet one of the new. Schemes are compared by what a request carries for them, so their names do not count.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::schema::api::{Api, Operation};

/// One way to be let in.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Credentials {
    /// The scopes that are needed, by what is sent for a scheme.
    scopes: BTreeMap<String, BTreeSet<String>>,
}

impl Credentials {
    pub fn meet(&self, needed: &Self) -> bool {
        needed
            .scopes
            .iter()
            .all(|(scheme, scopes)| self.scopes.get(scheme).is_some_and(|held| held.is_superset(scopes)))
    }

    pub fn describe(&self) -> String {
        let scheme = |(scheme, scopes): (&String, &BTreeSet<String>)| match scopes.is_empty() {
            true => scheme.clone(),
            false => format!("{scheme} ({})", Vec::from_iter(scopes.iter().map(String::as_str)).join(", ")),
        };
        match self.scopes.is_empty() {
            true => "no credentials".to_owned(),
            false => Vec::from_iter(self.scopes.iter().map(scheme)).join(" and "),
        }
    }
}

/// Never empty: an operation without `security` lets in a caller with no credentials.
pub fn alternatives(api: &Api, operation: &Operation) -> BTreeSet<Credentials> {
    let stated = operation.remarks.get("security").or(api.remarks.get("security")).and_then(Value::as_array);
    let read = |alternative: &Value| {
        let mut scopes = BTreeMap::<_, BTreeSet<_>>::new();
        for (name, listed) in alternative.as_object().into_iter().flatten() {
            let listed = listed.as_array().into_iter().flatten().filter_map(Value::as_str);
            scopes.entry(carried(api, name)).or_default().extend(listed.map(str::to_owned));
        }
        Credentials { scopes }
    };
    match stated.filter(|list| !list.is_empty()) {
        Some(list) => list.iter().map(read).collect(),
        None => BTreeSet::from([read(&Value::Null)]),
    }
}

/// What a request carries for a scheme.
fn carried(api: &Api, name: &str) -> String {
    let scheme = api.remarks.get("components").map_or(&Value::Null, |it| &it["securitySchemes"][name]);
    let text = |key: &str| scheme[key].as_str().unwrap_or_default();
    match (text("type"), text("in")) {
        ("apiKey", "header") => format!("the key in the header `{}`", text("name").to_lowercase()),
        ("apiKey", slot) => format!("the key in the {slot} `{}`", text("name")),
        ("http", _) => format!("HTTP {} authentication", text("scheme").to_lowercase()),
        ("oauth2" | "openIdConnect", _) => "an OAuth token".to_owned(),
        ("mutualTLS", _) => "a client certificate".to_owned(),
        _ => format!("`{name}`"),
    }
}

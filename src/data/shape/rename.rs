//! Renames definitions, and the references to them.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Misfit, misfit};
use crate::data::{Members, for_each_schema, pointer, pointer_to};

type Renames = IndexMap<String, String>;

/// Where a schema or an OpenAPI document keeps its definitions.
const HOLDERS: [&str; 3] = ["/definitions", "/$defs", "/components/schemas"];

pub fn check(renames: &Renames) -> Result<(), Misfit> {
    let mut taken = FxHashMap::default();
    for (old, new) in renames {
        let message = match taken.insert(new, old) {
            _ if new.is_empty() => format!("`{old}` needs a new name"),
            Some(other) => format!("`{other}` and `{old}` cannot both be renamed to `{new}`"),
            None => continue,
        };
        return Err(misfit(pointer_to("/rename", old), message));
    }
    Ok(())
}

/// Gives the old names that the document lacks, which is an error unless it `is_among_others`.
pub fn apply(renames: &Renames, document: &mut Value, is_among_others: bool) -> Result<Vec<String>, Misfit> {
    let holders: Vec<_> = HOLDERS.iter().filter_map(|holder| document.pointer(holder)?.as_object()).collect();
    let has = |name: &str| holders.iter().any(|holder| holder.contains_key(name));
    let mut lacking = Vec::new();
    for (old, new) in renames {
        let fault = |message| misfit(pointer_to("/rename", old), message);
        if has(old) && has(new) && !renames.contains_key(new) {
            return Err(fault(format!("`{old}` cannot be renamed: there is a definition `{new}` already")));
        } else if !has(old) && !is_among_others {
            let (pointer, error) = fault(format!("the output has no definition `{old}` to rename"));
            let error = error.help("name a key of its definitions, or remove this entry");
            return Err((
                pointer,
                error.suggest(old, holders.iter().flat_map(|it| it.keys()).map(String::as_str)),
            ));
        }
        lacking.extend((!has(old)).then(|| old.clone()));
    }
    for holder in HOLDERS {
        if let Some(Value::Object(definitions)) = document.pointer_mut(holder) {
            let renamed =
                |(key, schema): (String, Value)| (renames.get(&key).cloned().unwrap_or(key), schema);
            *definitions = std::mem::take(definitions).into_iter().map(renamed).collect();
        }
    }
    let id = document.get("$id").and_then(Value::as_str).unwrap_or_default().to_owned();
    let references = References { renames, id: id.trim_end_matches('#'), is_among_others };
    for_each_schema(document, &mut |schema| references.follow(schema));
    Ok(lacking)
}

struct References<'a> {
    renames: &'a Renames,
    /// The document's `$id`, which may start a reference into it.
    id: &'a str,
    /// Whether relative references lead to the output's other files, whose definitions are renamed alike.
    is_among_others: bool,
}

impl References<'_> {
    fn follow(&self, schema: &mut Members) {
        if let Some(Value::String(reference)) = schema.get_mut("$ref")
            && let Some(renamed) = self.renamed(reference)
        {
            *reference = renamed;
        }
        // A discriminator maps each value to a reference, or to the bare name of a component.
        let mapping = schema.get_mut("discriminator").and_then(|it| it.get_mut("mapping")?.as_object_mut());
        for target in mapping.into_iter().flat_map(|mapping| mapping.values_mut()) {
            let renamed = target.as_str().and_then(|it| self.renamed(it).or(self.renames.get(it).cloned()));
            renamed.into_iter().for_each(|renamed| *target = renamed.into());
        }
    }

    /// The new spelling of a reference to a renamed definition, or into one.
    fn renamed(&self, reference: &str) -> Option<String> {
        let (file, fragment) = reference.split_once('#')?;
        let is_ours = file.is_empty() || file == self.id || (self.is_among_others && !file.contains(':'));
        let in_holder =
            |holder: &'static str| Some((holder, fragment.strip_prefix(holder)?.strip_prefix('/')?));
        let (holder, below) = HOLDERS.into_iter().find_map(in_holder).filter(|_| is_ours)?;
        let (key, rest) = below.split_at(below.find('/').unwrap_or(below.len()));
        let key = format!("/{}", pointer::decode(key));
        let new = self.renames.get(&*pointer::keys(&key).next()?)?;
        Some(format!("{file}#{holder}/{}{rest}", pointer::encode(&pointer::escape(new))))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn renamed(renames: &[(&str, &str)], mut document: Value) -> Result<Value, String> {
        let renames = renames.iter().map(|(old, new)| (old.to_string(), new.to_string())).collect();
        apply(&renames, &mut document, false).map(|_| document).map_err(|(_, error)| error.message.clone())
    }

    #[test]
    fn references_follow_but_data_and_other_documents_do_not() {
        let schema = |key: &str, encoded: &str| {
            json!({
                "$id": "urn:me",
                "properties": {
                    "default": { "$ref": format!("#/definitions/{encoded}") },
                    "$ref": { "$ref": format!("urn:me#/definitions/{encoded}/items") },
                    "theirs": { "$ref": "other.json#/definitions/Page%3CA%3E" },
                    "longer": { "$ref": "#/definitions/Page%3CA%3E_1" },
                },
                "default": { "$ref": "#/definitions/Page%3CA%3E" },
                "definitions": { key: {}, "Page<A>_1": {} },
            })
        };
        let found = renamed(&[("Page<A>", "a/b c")], schema("Page<A>", "Page%3CA%3E")).unwrap();
        assert_eq!(found.to_string(), schema("a/b c", "a~1b%20c").to_string());
    }

    #[test]
    fn names_may_be_swapped_but_not_shared() {
        let api = |a: &str, b: &str| {
            let mapping = json!({ "a": format!("#/components/schemas/{a}"), "b": b });
            json!({ "components": { "schemas": { a: { "discriminator": { "mapping": mapping } }, b: {} } } })
        };
        assert_eq!(renamed(&[("A", "B"), ("B", "A")], api("A", "B")), Ok(api("B", "A")));
        assert!(renamed(&[("A", "B")], api("A", "B")).unwrap_err().contains("`B` already"));
        assert!(renamed(&[("C", "D")], api("A", "B")).unwrap_err().contains("no definition `C`"));
    }
}

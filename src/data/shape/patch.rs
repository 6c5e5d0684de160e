//! A JSON Merge Patch (RFC 7396) or a JSON Patch (RFC 6902).

use json_patch::{PatchErrorKind, PatchOperation};
use serde::Deserialize;
use serde_json::Value;

use super::{Misfit, misfit};
use crate::data::pointer;

/// Each `copy` can double the document.
const MOST_COPIED_BYTES: usize = 16 << 20;

pub enum Patch {
    Merge(Value),
    Operations(Vec<PatchOperation>),
}

impl Patch {
    pub fn read(given: &Value) -> Result<Self, Misfit> {
        let operation = |(index, given)| {
            PatchOperation::deserialize(given).map_err(|cause| {
                let (pointer, error) =
                    misfit(format!("/patch/{index}"), format!("invalid JSON Patch operation: {cause}"));
                (pointer, error.help("one looks like `{ op: remove, path: /properties/debug }`"))
            })
        };
        match given {
            Value::Object(_) => Ok(Self::Merge(given.clone())),
            Value::Array(list) => {
                list.iter().enumerate().map(operation).collect::<Result<_, _>>().map(Self::Operations)
            }
            _ => {
                Err(misfit("/patch".into(), "`patch` is an object to merge, or a list of operations".into()))
            }
        }
    }

    pub fn apply(&self, document: &mut Value) -> Result<(), Misfit> {
        match self {
            Self::Merge(patch) => {
                let before = document.clone();
                json_patch::merge(document, patch);
                restore_order(document, &before);
                Ok(())
            }
            Self::Operations(operations) => {
                let mut copied = 0;
                operations.iter().enumerate().try_for_each(|(index, operation)| {
                    let done = run(operation, document, &mut copied);
                    done.map_err(|cause| {
                        let message = format!("this operation does not fit the output: {cause}");
                        let (pointer, error) = misfit(format!("/patch/{index}"), message);
                        (pointer, error.help("change it or remove it. Its paths are those after `rename`"))
                    })
                })
            }
        }
    }
}

/// `copied` counts the bytes that the operations so far have copied.
fn run(operation: &PatchOperation, document: &mut Value, copied: &mut usize) -> Result<(), String> {
    let source = match operation {
        PatchOperation::Move(it) => &it.from,
        PatchOperation::Copy(it) => &it.from,
        _ => operation.path(),
    };
    let (source, path) = (source.as_str(), operation.path().as_str());
    if let PatchOperation::Copy(_) = operation {
        *copied += pointer::find(document, source).map_or(0, |value| value.to_string().len());
        if *copied > MOST_COPIED_BYTES {
            return Err(format!("the patch copies more than {} MiB", MOST_COPIED_BYTES >> 20));
        }
    }
    let parent = source.rsplit_once('/').map_or("", |(parent, _)| parent);
    let removes = matches!(operation, PatchOperation::Remove(_) | PatchOperation::Move(_));
    let members = pointer::find(document, parent).and_then(Value::as_object).filter(|_| removes);
    let keys: Value = members.into_iter().flatten().map(|(key, _)| (key, Value::Null)).collect();

    json_patch::patch_unsafe(document, std::slice::from_ref(operation)).map_err(|error| {
        match error.kind {
            PatchErrorKind::TestFailed => format!("`{path}` has another value"),
            PatchErrorKind::InvalidFromPointer => format!("there is no `{source}`"),
            PatchErrorKind::InvalidPointer => format!("`{path}` leads nowhere"),
            other => other.to_string(),
        }
    })?;
    document.pointer_mut(parent).into_iter().for_each(|parent| restore_order(parent, &keys));
    Ok(())
}

/// `json_patch` fills the place of a removed member with the last one. This puts them back as they were `before`,
/// with new members at the end.
fn restore_order(value: &mut Value, before: &Value) {
    let (Value::Object(members), Value::Object(before)) = (value, before) else { return };
    let mut ordered = serde_json::Map::new();
    for (key, before) in before {
        if let Some(value) = members.get_mut(key) {
            restore_order(value, before);
            ordered.insert(key.clone(), value.take());
        }
    }
    members.retain(|key, _| !before.contains_key(key));
    ordered.append(members);
    *members = ordered;
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// The result as text, or the pointer to the fault.
    fn patched(patch: Value) -> String {
        let mut document = json!({ "p": { "a": 1, "b": 2, "c": 3 }, "q": 1 });
        let done = Patch::read(&patch).and_then(|patch| patch.apply(&mut document));
        done.map_or_else(|(pointer, _)| pointer, |()| document.to_string())
    }

    #[test]
    fn the_members_that_stay_keep_their_order() {
        let expected = r#"{"p":{"b":2,"c":3,"d":1},"q":1}"#;
        assert_eq!(patched(json!({ "p": { "a": null, "d": 1 } })), expected);
        assert_eq!(patched(json!([{ "op": "move", "from": "/p/a", "path": "/p/d" }])), expected);
    }

    #[test]
    fn a_fault_names_its_operation() {
        let remove = json!({ "op": "remove", "path": "/q" });
        assert_eq!(patched(json!([remove, remove])), "/patch/1");
        assert_eq!(patched(json!([remove, { "op": "drop", "path": "/p" }])), "/patch/1");
        assert_eq!(patched(json!([{ "op": "remove", "path": "q" }])), "/patch/0");
        assert_eq!(patched(json!("q")), "/patch");
    }

    #[test]
    fn copies_cannot_fill_the_memory() {
        let large = json!({ "op": "add", "path": "/large", "value": "x".repeat(MOST_COPIED_BYTES / 2) });
        let double = json!({ "op": "copy", "from": "", "path": "/again" });
        assert_eq!(patched(json!([large, double, double])), "/patch/2");
    }
}

//! Takes out of a document's head what an older version of OpenAPI would refuse.

use serde_json::Value;

use crate::data::Members;

pub fn drop_what_came_with_32(document: &mut Members) {
    for (list, keys) in [("tags", &["summary", "parent", "kind"][..]), ("servers", &["name"])] {
        let entries = document.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten();
        entries
            .filter_map(Value::as_object_mut)
            .for_each(|entry| entry.retain(|key, _| !keys.contains(&key.as_str())));
    }
    let schemes =
        document.get_mut("components").and_then(|it| it.get_mut("securitySchemes")?.as_object_mut());
    for scheme in schemes.into_iter().flat_map(Members::values_mut).filter_map(Value::as_object_mut) {
        scheme.retain(|key, _| key != "deprecated" && key != "oauth2MetadataUrl");
        if let Some(Value::Object(flows)) = scheme.get_mut("flows") {
            flows.shift_remove("deviceAuthorization");
        }
    }
}

pub fn drop_what_came_with_31(document: &mut Members) {
    document.shift_remove("jsonSchemaDialect");
    if let Some(Value::Object(info)) = document.get_mut("info") {
        info.shift_remove("summary");
        info.get_mut("license")
            .and_then(Value::as_object_mut)
            .map(|license| license.shift_remove("identifier"));
    }
    let schemes = document.get_mut("components").and_then(|components| components.get_mut("securitySchemes"));
    if let Some(Value::Object(schemes)) = schemes {
        schemes.retain(|_, scheme| scheme["type"] != "mutualTLS");
    }
}

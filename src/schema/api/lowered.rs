//! Takes in operations that were declared in TypeScript, whose types have been lowered to JSON Schema.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::{Api, Body, Fields, Media, Operation, Origin, Remarks, Response, Route, Slot};
use crate::diagnostic::{Location, Result};
use crate::schema::{Loader, Place, SchemaId};

/// The operations of some TypeScript types.
#[derive(Default)]
pub struct Declared {
    pub operations: Vec<DeclaredOperation>,
    /// What each [`TypeUse`] is an index of. They refer to `#/definitions/…`.
    pub schemas: Vec<Value>,
    pub definitions: Map<String, Value>,
}

/// A type as a member of an operation states it.
pub struct TypeUse {
    pub index: usize,
    pub location: Location,
}

pub struct DeclaredOperation {
    pub name: Option<String>,
    pub method: &'static str,
    pub route: Route,
    /// An object type for each kind of parameter.
    pub parameters: Vec<(Slot, TypeUse)>,
    pub body: Option<DeclaredBody>,
    pub responses: Vec<DeclaredResponse>,
    pub remarks: Remarks,
    pub location: Location,
}

pub struct DeclaredBody {
    pub required: bool,
    pub content: TypeUse,
    pub media_type: Option<String>,
    pub remarks: Remarks,
}

pub struct DeclaredResponse {
    pub status: String,
    pub content: Option<TypeUse>,
    pub media_type: Option<String>,
    pub headers: Option<TypeUse>,
    pub remarks: Remarks,
}

/// `path` is a TypeScript input, from which a `$ref` in a JSDoc tag starts.
pub fn read(loader: &mut Loader, declared: Declared, path: &Path) -> Result<Api> {
    let mut document = json!({});
    document["definitions"] = declared.definitions.into();
    document["allOf"] = declared.schemas.into();
    let schemas = Place::root(loader.adopt(document, path)?).join("allOf");
    let operations = declared.operations.into_iter().map(|declared| operation(loader, &schemas, declared));
    Ok(Api { operations: operations.collect::<Result<_>>()?, ..Api::default() })
}

fn operation(loader: &mut Loader, schemas: &Place, declared: DeclaredOperation) -> Result<Operation> {
    let load = |loader: &mut Loader, used: &TypeUse| -> Result<SchemaId> {
        loader
            .schema(&schemas.join(&used.index.to_string()))
            .map_err(|fault| fault.or_at(|| used.location.clone()))
    };
    let not_an_object = |used: TypeUse, slot: Slot| {
        let message = format!("the {} parameters must be an object type", slot.word());
        Origin::Line(used.location).error(message).help("each of its properties is one parameter")
    };
    let mut operation =
        Operation::new(declared.method, declared.route, declared.name, Origin::Line(declared.location));
    operation.remarks = declared.remarks;
    for (slot, used) in declared.parameters {
        let object = load(loader, &used)?;
        if !operation.add_parameters(loader, slot, object) {
            return Err(not_an_object(used, slot));
        }
    }
    operation.declare_path_parameters(loader);
    if let Some(DeclaredBody { required, content, media_type, remarks }) = declared.body {
        let content = vec![Media::of(Some(load(loader, &content)?), media_type)];
        operation.body = Some(Body { required, content, remarks });
    }
    for DeclaredResponse { status, content, media_type, headers, remarks } in declared.responses {
        let schema = content.map(|used| load(loader, &used)).transpose()?;
        let content = schema.map(|schema| Media::of(Some(schema), media_type)).into_iter().collect();
        let mut response = Response { status, content, headers: Vec::new(), remarks };
        if let Some(used) = headers {
            let object = load(loader, &used)?;
            let fields = Fields::load(loader, object).ok_or_else(|| not_an_object(used, Slot::Header))?;
            response.headers = fields.into_parameters(loader, Slot::Header);
        }
        operation.responses.push(response);
    }
    Ok(operation)
}

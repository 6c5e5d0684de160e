//! Takes in operations that were declared in TypeScript, whose types are in the graph already.

use super::{Api, Body, Fields, Media, Operation, Origin, Remarks, Response, Route, Slot};
use crate::diagnostic::{Location, Result};
use crate::schema::{Loader, SchemaId};

/// A type as a member of an operation states it.
pub struct TypeUse {
    pub schema: SchemaId,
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

pub fn read(loader: &mut Loader, declared: Vec<DeclaredOperation>) -> Result<Api> {
    let operations = declared.into_iter().map(|declared| operation(loader, declared));
    Ok(Api { operations: operations.collect::<Result<_>>()?, ..Api::default() })
}

fn operation(loader: &mut Loader, declared: DeclaredOperation) -> Result<Operation> {
    let not_an_object = |used: TypeUse, slot: Slot| {
        let message = format!("the {} parameters must be an object type", slot.word());
        Origin::Line(used.location).error(message).help("each of its properties is one parameter")
    };
    let mut operation =
        Operation::new(declared.method, declared.route, declared.name, Origin::Line(declared.location));
    operation.remarks = declared.remarks;
    for (slot, used) in declared.parameters {
        if !operation.add_parameters(loader, slot, used.schema) {
            return Err(not_an_object(used, slot));
        }
    }
    operation.declare_path_parameters(loader);
    if let Some(DeclaredBody { required, content, media_type, remarks }) = declared.body {
        let content = vec![Media::of(Some(content.schema), media_type)];
        operation.body = Some(Body { required, content, remarks });
    }
    for DeclaredResponse { status, content, media_type, headers, remarks } in declared.responses {
        let content = content.map(|used| Media::of(Some(used.schema), media_type)).into_iter().collect();
        let mut response = Response { status, content, headers: Vec::new(), remarks };
        if let Some(used) = headers {
            let fields =
                Fields::load(loader, used.schema).ok_or_else(|| not_an_object(used, Slot::Header))?;
            response.headers = fields.into_parameters(loader, Slot::Header);
        }
        operation.responses.push(response);
    }
    Ok(operation)
}

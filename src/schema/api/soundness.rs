//! What must hold of operations whatever their source: their paths and parameters agree, and none is there twice.

use rustc_hash::FxHashMap;

use super::{Api, Operation, Parameter, Remarks, Slot};
use crate::diagnostic::{Place, Result};
use crate::schema::{Loader, Schema, Types};

impl Operation {
    /// Makes a string of each parameter that only the path names.
    pub(super) fn declare_path_parameters(&mut self, loader: &mut Loader) {
        let mut added = 0;
        for name in self.route.parameters() {
            let required = self.route.optional_parameter() != Some(name);
            let is_it = |known: &&mut Parameter| known.slot == Slot::Path && known.name == name;
            if let Some(declared) = self.parameters.iter_mut().find(is_it) {
                declared.required = required;
                continue;
            }
            let schema = loader.add(Schema { types: Types::STRING, ..Schema::default() });
            let (name, remarks) = (name.to_owned(), Remarks::new());
            let parameter = Parameter { name, slot: Slot::Path, required, schema, media_type: None, remarks };
            self.parameters.insert(added, parameter);
            added += 1;
        }
    }

    fn title(&self) -> String {
        format!("{} {}", self.method, self.route)
    }
}

impl Api {
    /// Refuses what no server could route and no client could name.
    pub fn check(&self) -> Result<()> {
        let (mut routes, mut names) = (FxHashMap::default(), FxHashMap::default());
        for operation in &self.operations {
            let in_path = |name: &str| operation.route.parameters().any(|known| known == name);
            if let Some(stray) = operation.parameters_in(Slot::Path).find(|known| !in_path(&known.name)) {
                let message =
                    format!("the parameter `{}` is not in the path `{}`", stray.name, operation.route);
                return Err(operation
                    .origin
                    .error(message)
                    .suggest(&stray.name, operation.route.parameters()));
            }
            let short = operation.route.without_optional_end();
            for route in std::iter::once(&operation.route).chain(&short) {
                if let Some(first) = routes.insert((&operation.method, route.shape()), operation) {
                    let message = format!("two operations have the route `{} {route}`", operation.method);
                    return twice(first, operation, message);
                }
            }
            if operation.is_named
                && let Some(first) = names.insert(&operation.name, operation)
            {
                return twice(first, operation, format!("two operations are named `{}`", operation.name));
            }
        }
        Ok(())
    }
}

fn twice(first: &Operation, second: &Operation, message: String) -> Result<()> {
    let line = match &first.origin.error("").place {
        Place::Line(location) => format!(" at {}:{}", location.path.display(), location.line),
        _ => String::new(),
    };
    Err(second
        .origin
        .error(format!("{message}: this one, and `{}`{line}", first.title()))
        .help("change one of them, or choose the operations to write with `symbol`"))
}

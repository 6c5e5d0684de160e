//! What must hold of operations whatever their source: their paths and parameters agree, and none is there twice.

use rustc_hash::FxHashMap;

use super::{Api, Operation, Origin, Parameter, Remarks, Slot};
use crate::diagnostic::{Diagnostic, Place, Result};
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

    /// The warning that stands for `fault` where the operation is left out because of it.
    pub fn skipped(&self, fault: Diagnostic) -> Diagnostic {
        fault.label(format!("`{}` is left out", self.title())).into_warning()
    }

    fn stray_parameter(&self) -> Option<Diagnostic> {
        let in_path = |name: &str| self.route.parameters().any(|known| known == name);
        let stray = self.parameters_in(Slot::Path).find(|known| !in_path(&known.name))?;
        let message = format!("the parameter `{}` is not in the path `{}`", stray.name, self.route);
        Some(self.origin.error(message).suggest(&stray.name, self.route.parameters()))
    }

    /// Whether an earlier operation has its route or its name. If not, they are now its own.
    fn clash<'o>(
        &'o self,
        routes: &mut FxHashMap<(&'o str, String), &'o Self>,
        names: &mut FxHashMap<&'o str, &'o Self>,
    ) -> Option<Diagnostic> {
        let (short, mut warning) = (self.route.without_optional_end(), None);
        let all = || std::iter::once(&self.route).chain(&short);
        for route in all() {
            let Some(first) = routes.get(&(&*self.method, route.shape())) else { continue };
            let fault =
                twice(first, self, format!("two operations have the route `{} {route}`", self.method));
            // A document may tell `/{user}` from `/{team}` by their values. A client can still call both.
            if matches!(self.origin, Origin::Line(_)) || first.route.parts == self.route.parts {
                return Some(fault);
            }
            warning = Some(fault.into_warning());
        }
        if let Some(first) = names.get(&*self.name).filter(|_| self.is_named) {
            return Some(twice(first, self, format!("two operations are named `{}`", self.name)));
        }
        routes.extend(all().map(|route| ((&*self.method, route.shape()), self)));
        names.extend(self.is_named.then_some((&*self.name, self)));
        warning
    }
}

impl Api {
    /// Refuses the first malformed operation, and what no server could route and no client could name. With
    /// `skips_faulty` such an operation is left out instead. Returns the warnings.
    pub fn settle(&mut self, skips_faulty: bool) -> Result<Vec<Diagnostic>> {
        let mut problems = Vec::new();
        let (mut routes, mut names) = (FxHashMap::default(), FxHashMap::default());
        let mut is_sound = Vec::new();
        for operation in &self.operations {
            let mut own = operation.problems.clone();
            if !own.iter().any(Diagnostic::is_error) {
                own.extend(operation.stray_parameter().or_else(|| operation.clash(&mut routes, &mut names)));
            }
            let fault = own.iter().find(|problem| problem.is_error()).cloned();
            is_sound.push(fault.is_none());
            match fault {
                Some(fault) if skips_faulty => problems.push(operation.skipped(fault)),
                Some(fault) => return Err(fault),
                None => problems.extend(own),
            }
        }
        let mut is_sound = is_sound.into_iter();
        self.operations.retain(|_| is_sound.next() == Some(true));
        for problem in std::mem::take(&mut self.problems) {
            if problem.is_error() && !skips_faulty {
                return Err(problem);
            }
            problems.push(problem.into_warning());
        }
        Ok(problems)
    }
}

fn twice(first: &Operation, second: &Operation, message: String) -> Diagnostic {
    let line = match &first.origin.error("").place {
        Place::Line(location) => format!(" at {}:{}", location.path.display(), location.line),
        _ => String::new(),
    };
    second
        .origin
        .error(format!("{message}: this one, and `{}`{line}", first.title()))
        .help("change one of them, or choose the operations to write with `symbol`")
}

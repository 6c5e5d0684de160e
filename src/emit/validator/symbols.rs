//! The type of each symbol in a file of checks: imported if TypeScript exports it, and declared otherwise.

use indexmap::{IndexMap, IndexSet};

use super::scope::Scope;
use crate::diagnostic::Result;
use crate::emit::layout::Layout;
use crate::emit::names::{clear_of_globals, is_global, is_identifier, module_specifier};
use crate::emit::types::{Declarations, Options, Wanted};
use crate::emit::writer::Writer;
use crate::emit::{Input, Root};

/// The scope of a file of checks, in which the symbols' types have the first claim to their names.
pub fn scope(input: &Input) -> Scope {
    Scope::with(claimed_names(input.roots, input))
}

fn claimed_names<'a>(roots: &'a [Root], input: &Input<'a>) -> impl Iterator<Item = &'a str> {
    let neighbours = input.neighbours.iter().map(|neighbour| neighbour.type_name.as_str());
    roots.iter().chain(input.extras).map(|root| root.type_name.as_str()).chain(neighbours)
}

pub struct SymbolTypes<'g> {
    /// The name of each root's type within the file.
    pub names: Vec<String>,
    /// The types that the file declares, if it declares any.
    pub declarations: Option<Declarations<'g>>,
}

/// Imports or declares each root's type and exports it.
pub fn write_types<'g>(
    input: &Input<'g>,
    options: &'g Options,
    natives: bool,
    scope: &mut Scope,
    writer: &mut Writer,
) -> Result<SymbolTypes<'g>> {
    let mut imports: IndexMap<String, IndexSet<String>> = IndexMap::new();
    let (mut exports, mut aliases, mut declared, mut locals) =
        (Vec::new(), Vec::new(), Vec::<Root>::new(), Vec::new());
    let binding = |outer: &str, inner: &str| {
        if outer == inner { inner.to_owned() } else { format!("{outer} as {inner}") }
    };
    for root in input.roots {
        let name = &root.type_name;
        // A type named `Error` or `RegExp` would hide the global one from the helpers.
        let local = if is_global(name) { scope.claim(&clear_of_globals(name.clone())) } else { name.clone() };
        let can_import =
            |exported: &str| exported.split('.').all(|part| part == "default" || is_identifier(part));
        let Some((file, exported)) = root.export.as_ref().filter(|(_, exported)| can_import(exported)) else {
            exports.extend((local != *name).then(|| binding(&local, name)));
            declared.push(Root { type_name: local.clone(), ..root.clone() });
            locals.push(local);
            continue;
        };
        let imported = match exported.split_once('.') {
            Some((namespace, member)) => {
                let alias = scope.claim(&format!("{name}Namespace"));
                aliases.push(format!("type {local} = {alias}.{member}"));
                binding(namespace, &alias)
            }
            None => binding(exported, &local),
        };
        imports.entry(module_specifier(input.path, file)).or_default().insert(imported);
        exports.push(binding(&local, name));
        locals.push(local);
    }
    for (module, names) in &imports {
        writer.import("import type", &Vec::from_iter(names), module);
    }
    let mut written = None;
    if !declared.is_empty() {
        let own: IndexSet<&str> = claimed_names(&declared, input).collect();
        let reserved: Vec<&str> = scope.names().filter(|name| !own.contains(name)).collect();
        let wanted = Wanted {
            roots: &declared,
            extras: input.extras,
            neighbours: input.neighbours,
            reserved: &reserved,
            natives,
            ..Wanted::default()
        };
        let declarations = Declarations::new(input.graph, options, &wanted)?;
        declarations.write_imports(writer, input.path);
        declarations.write(writer);
        written = Some(declarations);
    }
    writer.blank();
    aliases.iter().for_each(|alias| writer.statement(alias));
    if options.export_top_level && !exports.is_empty() {
        writer.push("export type ");
        Layout::braces(exports.into_iter().map(Into::into).collect()).write(writer, 1);
        writer.statement("");
    }
    Ok(SymbolTypes { names: locals, declarations: written })
}

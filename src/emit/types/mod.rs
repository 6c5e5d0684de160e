//! The `types` format: schemas as TypeScript declarations.
//!
//! TypeScript's `&` and `|` do not mean what `allOf` and `anyOf` mean, so schemas are not translated keyword by
//! keyword. `branches` rewrites the combinators as one flat union, `shapes` merges the object and array keywords of
//! each branch, `build` and `objects` make types of the result, and `naming` and `print` write them.

mod branches;
mod build;
mod choices;
mod declarations;
mod intent;
mod model;
mod naming;
mod objects;
mod options;
mod patterns;
mod print;
mod shapes;
mod survey;
mod wanted;

use rustc_hash::FxHashSet;

pub use self::declarations::Declarations;
pub use self::options::Options;
pub use self::wanted::Wanted;

use super::writer::Writer;
use super::{Input, names};
use crate::diagnostic::Result;

pub fn emit(input: &Input, options: &Options) -> Result<String> {
    let Input { roots, extras, neighbours, .. } = *input;
    let declarations =
        Declarations::new(input.graph, options, &Wanted { roots, extras, neighbours, ..Wanted::default() })?;
    let mut writer = Writer::new(&options.style, input.indent);
    writer.banner(&options.banner_comment);
    declarations.write_imports(&mut writer, input.path);
    declarations.write(&mut writer);
    write_mapped_names(&mut writer, &declarations);
    // Without this a `.d.ts` that exports anything exports everything, and an empty file is no module.
    let any_is =
        |exported| declarations.listed().any(|listed| declarations.is_exported(listed) == Some(exported));
    if any_is(true) == any_is(false) {
        writer.blank();
        writer.statement("export {}");
    }
    Ok(writer.finish())
}

/// `type Draft = Partial<User>` is declared as `Draft`. Users' code may import it as `PartialUser`, so that is kept.
fn write_mapped_names(writer: &mut Writer, declarations: &Declarations) {
    let mut taken: FxHashSet<_> = declarations.names().map(str::to_owned).collect();
    for declaration in declarations.listed().filter(|listed| declarations.is_exported(listed) == Some(true)) {
        let origin = declaration.schema.and_then(|id| declarations.graph[id].origin.as_ref());
        let name = origin.and_then(|origin| names::type_name(origin.mapped_name.as_ref()?));
        if let Some(name) = name.filter(|name| taken.insert(name.clone())) {
            writer.blank();
            writer.statement(format_args!("export type {name} = {}", declaration.name));
        }
    }
}

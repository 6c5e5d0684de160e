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

pub use self::declarations::Declarations;
pub use self::options::Options;
pub use self::wanted::Wanted;

use super::Input;
use super::writer::Writer;
use crate::diagnostic::Result;

pub fn emit(input: &Input, options: &Options) -> Result<String> {
    let Input { roots, extras, neighbours, .. } = *input;
    let declarations =
        Declarations::new(input.graph, options, &Wanted { roots, extras, neighbours, ..Wanted::default() })?;
    let mut writer = Writer::new(&options.style, input.indent);
    writer.banner(&options.banner_comment);
    declarations.write_imports(&mut writer, input.path);
    declarations.write(&mut writer);
    // Without this a `.d.ts` that exports anything exports everything, and an empty file is no module.
    let any_is =
        |exported| declarations.listed().any(|listed| declarations.is_exported(listed) == Some(exported));
    if any_is(true) == any_is(false) {
        writer.blank();
        writer.statement("export {}");
    }
    Ok(writer.finish())
}

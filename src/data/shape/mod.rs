//! An output's `rename` and `patch`: small changes to a finished schema, for which projects otherwise run a script.

mod patch;
mod rename;

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::{Document, Indent, Syntax, pointer_to, to_json, to_yaml};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::Text;
use patch::Patch;

pub struct Shape {
    /// The new name of each definition, by its old one.
    renames: IndexMap<String, String>,
    patch: Option<Patch>,
    /// The config and the pointer to the output's descriptor, for the lines of errors.
    config: Arc<Document>,
    descriptor: String,
}

/// An error, with the pointer from the output's descriptor to its cause.
type Misfit = (String, Diagnostic);

fn misfit(pointer: String, message: String) -> Misfit {
    (pointer, Diagnostic::new(Kind::Generation, message))
}

impl Shape {
    /// The `patch` as the config states it.
    pub fn patch_text(&self) -> Option<String> {
        self.config.value.pointer(&self.descriptor)?.get("patch").map(Value::to_string)
    }

    pub fn read(
        config: &Arc<Document>,
        descriptor: &str,
        renames: IndexMap<String, String>,
        patch: Option<&Value>,
    ) -> Result<Self> {
        let mut shape =
            Self { renames, patch: None, config: Arc::clone(config), descriptor: descriptor.to_owned() };
        let patch = rename::check(&shape.renames).and_then(|()| patch.map(Patch::read).transpose());
        shape.patch = patch.map_err(|misfit| shape.place(misfit).with_kind(Kind::InvalidConfig))?;
        Ok(shape)
    }

    /// The text of an output after `rename`, and then `patch`.
    ///
    /// With placeholders an output has many files, of which one `is_among_others`. Such a file need not have every
    /// definition that is renamed: the names that it lacks are returned, for [`Shape::check_renames`].
    pub fn apply(
        &self,
        text: String,
        syntax: Syntax,
        indent: Indent,
        is_among_others: bool,
    ) -> Result<(String, Vec<String>)> {
        let mut document = Document::parse_as(Arc::new(Text::new(PathBuf::new(), text)), syntax)?.value;
        let lacking =
            rename::apply(&self.renames, &mut document, is_among_others).map_err(|it| self.place(it))?;
        if let Some(patch) = &self.patch {
            patch.apply(&mut document).map_err(|misfit| self.place(misfit))?;
        }
        let print = if syntax == Syntax::Yaml { to_yaml } else { to_json };
        Ok((print(&document, indent), lacking))
    }

    /// Refuses a rename of a definition that no file of the output has.
    pub fn check_renames(&self, is_lacking_everywhere: impl Fn(&String) -> bool) -> Result<()> {
        let Some(old) = self.renames.keys().find(|old| is_lacking_everywhere(old)) else { return Ok(()) };
        let message = format!("no file of this output has a definition `{old}` to rename");
        Err(self.place(misfit(pointer_to("/rename", old), message)))
    }

    fn place(&self, (pointer, error): Misfit) -> Diagnostic {
        error.at(self.config.locate_key(&format!("{}{pointer}", self.descriptor)))
    }
}

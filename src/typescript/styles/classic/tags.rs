//! Whose JSDoc counts for a type, as typescript-json-schema sees it.

use super::naming::View;
use super::{Position, Writer};
use crate::diagnostic::Result;
use crate::typescript::names::Symbol;
use crate::typescript::types::{Type, TypeId};
use crate::typescript::walk::{Annotations, Docs, Tag, is_classic_keyword, is_type_tag};

/// Whether it is one of the keywords of typescript-json-schema that have no bearing on which values are valid.
pub(super) fn only_describes(keyword: &str) -> bool {
    matches!(keyword, "description" | "default" | "examples" | "title" | "$comment")
}

impl<'p> Writer<'p> {
    /// Whether JSDoc gives the symbol a schema, or has it left out, so that its declaration is not looked at.
    pub(super) fn states_type(&self, symbol: Symbol) -> bool {
        self.walker
            .symbol_docs(symbol)
            .tags
            .iter()
            .any(|tag| is_type_tag(tag) || matches!(tag.name, "ignore" | "TJS-ignore"))
    }

    /// Whether JSDoc changes which values are valid.
    pub(super) fn constrains(&self, docs: &Docs<'p>) -> bool {
        let constrains = |name: &str| {
            name == "nullable"
                || (is_classic_keyword(name, &self.settings.validation_keywords)
                    && !only_describes(name)
                    && !name.ends_with("id"))
        };
        let name = |tag: &Tag<'p>| tag.name.trim_start_matches("TJS-").split('.').next().unwrap_or_default();
        docs.tags.iter().any(|tag| constrains(name(tag)))
    }

    /// What the aliases around a type's own name say, and the members that it was picked from. That tool sees only
    /// the first alias of a property or of the root, so the others give no description.
    pub(super) fn outer_notes(&mut self, view: &View, position: Position) -> Result<Annotations<'p>> {
        let mut notes = self.walker.annotations(self.walker.member_docs(&view.picked))?;
        notes.keywords.shift_remove("description");
        for (index, &alias) in view.aliases[..view.outer].iter().enumerate().rev() {
            let mut said = self.notes_of(alias)?;
            if index > 0
                || !matches!(position, Position::Root | Position::Property)
                || self.walker.is_installed_generic(alias)
            {
                said.keywords.shift_remove("description");
            }
            notes.add(said);
        }
        Ok(notes)
    }

    /// What belongs in the type's definition.
    pub(super) fn own_notes(&mut self, view: &View) -> Result<Annotations<'p>> {
        let mut notes = self.notes_of(view.inner)?;
        for (index, &alias) in view.aliases[view.outer..].iter().enumerate().rev() {
            let mut said = self.notes_of(alias)?;
            if index > 0 {
                said.keywords.shift_remove("description");
            }
            notes.add(said);
        }
        Ok(notes)
    }

    fn notes_of(&mut self, ty: TypeId) -> Result<Annotations<'p>> {
        match self.walker.symbol(ty) {
            Some(symbol) => Ok(Annotations::clone(&*self.walker.symbol_annotations(symbol)?)),
            None => Ok(Annotations::default()),
        }
    }

    /// Whether an alias among those around a type, or the type itself, has `@ignore`.
    pub(super) fn is_ignored(&mut self, view: &View) -> Result<bool> {
        match *self.walker.types.get(view.inner) {
            Type::Alias { symbol, .. } | Type::Instance { symbol, .. } => {
                Ok(self.walker.symbol_annotations(symbol)?.is_ignored)
            }
            _ => Ok(false),
        }
    }
}

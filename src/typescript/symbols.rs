//! The types that a config's `symbol` can choose, and where a generated module can import each from.

use std::path::PathBuf;

use super::Program;
use super::names::{Meaning, Names, Root};
use super::program::Node;
use super::settings::{Expose, JsDoc, Style};
use super::syntax::{DeclarationId, DeclarationKind};
use super::walk::mentions;
use crate::diagnostic::{Diagnostic, Result};

/// The declaration of each symbol, or an error for each that has none.
pub(super) fn find_roots<'s>(names: &Names, symbols: &[&'s str]) -> Result<Vec<(&'s str, Root)>> {
    let (mut found, mut errors) = (Vec::with_capacity(symbols.len()), Vec::new());
    for &symbol in symbols {
        match names.root(symbol) {
            Ok(root) => found.push((symbol, root)),
            Err(error) if errors.contains(&error) => {}
            Err(error) => errors.push(error),
        }
    }
    Diagnostic::join(errors).map_or(Ok(found), Err)
}

impl Program<'_> {
    /// The names that `*` and `/regex/` choose from, in the inputs' order.
    pub fn symbols(&self) -> Result<Vec<String>> {
        let names = Names::new(self);
        let preset = match &self.settings.style {
            Style::Preset(preset) => Some(preset),
            Style::Classic(_) => None,
        };
        let include = &self.settings.include;
        let is_wanted = |first: Node<DeclarationId>| {
            let is_internal = preset
                .is_some_and(|preset| preset.expose != Expose::All && preset.js_doc != JsDoc::None)
                && mentions(self, first, "internal");
            !is_internal
                && !self.needs_arguments(first)
                && (include.is_empty() || include.iter().any(|glob| glob.matches(self.path(first.file))))
        };
        let listed = names.list(preset.is_some_and(|preset| preset.expose == Expose::All));
        names.check()?;
        if !self.settings.ignores_errors() {
            names.check_stars()?;
        }
        Ok(listed
            .into_iter()
            .filter(|(_, declarations)| is_wanted(declarations[0]))
            .map(|(name, _)| name.into())
            .collect())
    }

    fn needs_arguments(&self, declaration: Node<DeclarationId>) -> bool {
        let parameters = match &self.get(declaration).kind {
            DeclarationKind::Alias { type_parameters, .. }
            | DeclarationKind::Interface { type_parameters, .. } => type_parameters,
            DeclarationKind::Class(class) => &class.type_parameters,
            _ => return false,
        };
        parameters.iter().any(|&parameter| self.get(declaration.with(parameter)).default.is_none())
    }

    /// None if it is not exported, or is generic.
    pub(super) fn export(&self, names: &Names, root: &Root) -> Option<(PathBuf, String)> {
        let (file, name) = root.export.as_ref()?;
        let is_type =
            root.meaning == Meaning::Type && !self.needs_arguments(names.declarations(root.symbol)[0]);
        is_type.then(|| (self.path(*file).to_owned(), name.to_string()))
    }
}

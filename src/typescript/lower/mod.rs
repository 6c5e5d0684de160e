//! Writes evaluated types as draft-07 JSON Schema, in typescript-json-schema's style or in the preset's.

mod classic;
mod context;
mod definitions;
mod docs;
mod forms;
mod keywords;
mod preset;

use std::path::PathBuf;

pub(super) use classic::Lowering;
use context::Context;
pub(super) use docs::Docs;
use serde_json::{Map, Value};

use super::names::{Meaning, Names, Root};
use super::program::Node;
use super::settings::{Expose, JsDoc, Style};
use super::syntax::{DeclarationId, DeclarationKind};
use super::{Lookups, Program};
use crate::data::pointer_to;
use crate::diagnostic::{Diagnostic, Location, Result};

type Schema = Map<String, Value>;

const DRAFT_7: &str = "http://json-schema.org/draft-07/schema#";

fn schema<const N: usize>(keywords: [(&str, Value); N]) -> Schema {
    keywords.into_iter().map(|(keyword, value)| (keyword.to_owned(), value)).collect()
}

/// Adds the keywords of `later`, which win. One of the two is mostly empty, and then nothing is hashed again.
fn merge(into: &mut Schema, later: Schema) {
    if into.is_empty() { *into = later } else { into.extend(later) }
}

/// The schema that no value fits.
fn nothing() -> Schema {
    schema([("not", Schema::new().into())])
}

/// What holds for `required` and `strict` where the config says nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defaults {
    Lax,
    Sound,
}

pub struct Lowered {
    /// Draft 7.
    pub schema: Value,
    /// One for each symbol that was asked for, in order.
    pub roots: Vec<LoweredRoot>,
    pub warnings: Vec<Diagnostic>,
    /// Where the first `Date` stands that was written as a string.
    pub first_date: Option<Location>,
    pub lookups: Lookups,
}

pub struct LoweredRoot {
    /// The JSON pointer to its schema.
    pub pointer: String,
    /// The file that exports it, and the name that it has there. None if it is not exported, or is generic.
    pub export: Option<(PathBuf, String)>,
}

/// The symbols to convert, each with the name that it was asked for by.
#[derive(Clone, Copy)]
enum Roots<'r> {
    /// Its schema is the document.
    One(&'r str, &'r Root),
    /// Each gets a definition.
    Many(&'r [(&'r str, Root)]),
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
                && docs::mentions(self, first, "internal");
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

    /// The schema of one symbol.
    pub fn lower(&self, symbol: &str, defaults: Defaults) -> Result<Lowered> {
        let names = Names::new(self);
        let root = names.root(symbol)?;
        let roots = vec![LoweredRoot { pointer: String::new(), export: self.export(&names, &root) }];
        self.document(&names, Roots::One(symbol, &root), roots, defaults)
    }

    /// One schema with a definition for each symbol.
    pub fn lower_all(&self, symbols: &[String], defaults: Defaults) -> Result<Lowered> {
        let names = Names::new(self);
        let found = symbols
            .iter()
            .map(|symbol| Ok((symbol.as_str(), names.root(symbol)?)))
            .collect::<Result<Vec<_>>>()?;
        let described = |(name, root): &(&str, Root)| LoweredRoot {
            pointer: pointer_to("/definitions", name),
            export: self.export(&names, root),
        };
        self.document(&names, Roots::Many(&found), found.iter().map(described).collect(), defaults)
    }

    fn document(
        &self,
        names: &Names,
        wanted: Roots,
        roots: Vec<LoweredRoot>,
        defaults: Defaults,
    ) -> Result<Lowered> {
        let written = match &self.settings.style {
            Style::Classic(_) => Lowering::new(names, defaults).document(wanted),
            Style::Preset(settings) => preset::Lowering::new(names, settings, defaults).document(wanted),
        };
        // A broken file is the cause of whatever else went wrong.
        names.check()?;
        let (schema, Context { warnings, first_date, .. }) = written?;
        Ok(Lowered { schema: schema.into(), roots, warnings, first_date, lookups: names.lookups() })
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

    fn export(&self, names: &Names, root: &Root) -> Option<(PathBuf, String)> {
        let (file, name) = root.export.as_ref()?;
        let is_type =
            root.meaning == Meaning::Type && !self.needs_arguments(names.declarations(root.symbol)[0]);
        is_type.then(|| (self.path(*file).to_owned(), name.to_string()))
    }
}

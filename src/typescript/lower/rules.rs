//! What `schemaSettings` and a format ask of the lowering, settled once before it starts.

use std::borrow::Cow;

use crate::typescript::Program;
use crate::typescript::settings::{Classic, DiscriminatorType, Expose, Functions, Preset, Style};
use crate::typescript::walk::Vocabulary;

/// The tags that OpenAPI's schemas have and typescript-json-schema does not read.
const OPENAPI_KEYWORDS: [&str; 4] = ["deprecated", "example", "readOnly", "writeOnly"];

/// What a format asks of the types.
#[derive(Clone, Copy, Default)]
pub struct Needs<'n> {
    /// More JSDoc tags to keep.
    pub keywords: &'n [String],
    /// Whether `noExtraProps` holds where the config does not say.
    pub closes_objects: bool,
    pub natives: Natives,
    /// Whether `required` and `strict` are off where the config does not say, as in a config's JSON Schema.
    pub is_lax: bool,
}

/// The values without a form in JSON that a format can take. Any other is an error, or a warning where the value
/// may be left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Natives {
    #[default]
    Json,
    /// What HTTP sends as it is: a `Blob`, a `Uint8Array` and the like.
    Bytes,
    /// Those, and `Map`, `Set`, `RegExp` and every typed array.
    All,
}

/// Which types get a definition, apart from the roots and those that are part of themselves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    /// `ref: false` and `expose: none`.
    Nothing,
    /// Interfaces, classes, enums, and aliases of objects and unions.
    Types,
    /// The components of an API: the same and every member of an enum, but no bare `Record`.
    Components,
    /// `expose: export`: every exported type and alias.
    Exported,
    /// `aliasRef` and `expose: all`: as `Types`, and every alias.
    Aliases,
}

pub struct Rules<'p> {
    /// The defaults under the preset.
    pub(super) classic: Cow<'p, Classic>,
    pub(super) preset: Option<&'p Preset>,
    pub(super) vocabulary: Vocabulary<'p>,
    pub(super) checks_null: bool,
    pub(super) closes_objects: bool,
    /// `required`
    pub(super) requires_properties: bool,
    pub(super) natives: Natives,
    pub(super) naming: Naming,
    pub(super) functions: Functions,
    /// `topRef`
    pub(super) refers_to_root: bool,
    /// The root's `$id`.
    pub(super) id: Option<&'p str>,
    /// `sortProps`
    pub(super) sorts_properties: bool,
    /// Whether a union's literals and an object's required names are sorted, as typescript-json-schema does.
    pub(super) sorts_values: bool,
    /// Whether `@discriminator` becomes OpenAPI's `discriminator`, rather than a plain union.
    pub(super) states_discriminators: bool,
}

impl<'p> Rules<'p> {
    pub fn for_symbols(program: &'p Program, needs: &Needs) -> Self {
        let mut vocabulary = Vocabulary { has_flags: true, ..Vocabulary::of(&program.settings.style) };
        vocabulary.extra.extend_from_slice(needs.keywords);
        match &program.settings.style {
            Style::Classic(classic) => Self {
                classic: Cow::Borrowed(classic),
                preset: None,
                vocabulary,
                checks_null: program.checks_null.unwrap_or(!needs.is_lax),
                closes_objects: classic.no_extra_props.unwrap_or(needs.closes_objects),
                requires_properties: classic.required.unwrap_or(!needs.is_lax),
                natives: needs.natives,
                naming: match (classic.r#ref, classic.alias_ref) {
                    (false, _) => Naming::Nothing,
                    (true, false) => Naming::Types,
                    (true, true) => Naming::Aliases,
                },
                functions: Functions::Hide,
                refers_to_root: classic.top_ref,
                id: Some(classic.id.as_str()).filter(|id| !id.is_empty()),
                sorts_properties: false,
                sorts_values: true,
                states_discriminators: false,
            },
            Style::Preset(preset) => Self {
                classic: Cow::Owned(Classic::default()),
                preset: Some(preset),
                vocabulary,
                checks_null: true,
                closes_objects: !preset.additional_properties,
                requires_properties: true,
                natives: needs.natives,
                naming: match preset.expose {
                    Expose::None => Naming::Nothing,
                    Expose::Export => Naming::Exported,
                    Expose::All => Naming::Aliases,
                },
                functions: preset.functions,
                refers_to_root: preset.top_ref,
                id: preset.schema_id.as_deref(),
                sorts_properties: preset.sort_props,
                sorts_values: false,
                states_discriminators: preset.discriminator_type == DiscriminatorType::OpenApi,
            },
        }
    }

    /// An API's components do not depend on the settings that lay out a JSON file, and no function travels over
    /// HTTP. Operations are written for ts-oas and typed-fastify, so their tags hold under the preset too.
    pub fn for_operations(program: &'p Program, needs: &Needs) -> Self {
        let mut rules = Self::for_symbols(program, needs);
        rules.vocabulary.classic = true;
        rules.vocabulary.extra.extend(OPENAPI_KEYWORDS.map(str::to_owned));
        Self {
            naming: Naming::Components,
            functions: if rules.functions == Functions::Fail { Functions::Fail } else { Functions::Hide },
            sorts_properties: false,
            sorts_values: true,
            states_discriminators: true,
            ..rules
        }
    }
}

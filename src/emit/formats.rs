//! The table of formats. For each it states the kind of file, the type of the options, what the format needs
//! from a source, the function that writes it, and the mark by which its outputs are known. Nothing outside this
//! file tells one format from another.

use std::path::Path;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::emitter::{ApiEmitter, Emitter, SchemaEmitter, Takes, Verbatim};
use super::file_kind::FileKind;
use super::input::{ApiInput, Emitted, Input};
use super::json::Draft;
use super::mark::Mark;
use super::needs::{ApiDocument, ApiNeeds, SchemaNeeds, Sharing};
use super::{angular, client, constant, decoders, fastify, json, openapi, paths, types, validator, zod};
use crate::data::settings::{self, Checked};
use crate::data::{Indent, Members, Syntax, to_json, to_yaml};

// The store records a format by its position, so a new one goes at the end.
/// What an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Json,
    Yaml,
    Types,
    Const,
    Validator,
    Decoders,
    Openapi,
    Fastify,
    Client,
    Angular,
    Zod,
    Paths,
}

impl Format {
    fn definition(self) -> Definition {
        match self {
            Self::Json => {
                Definition::new(FileKind::Json, |it| json_schema(it, to_json), |_| Mark::JsonSchema)
            }
            Self::Yaml => {
                Definition::new(FileKind::Yaml, |it| json_schema(it, to_yaml), |_| Mark::JsonSchema)
            }
            Self::Types => Definition::new(FileKind::Types, types, banner),
            Self::Const => {
                Definition::new(FileKind::Module, constant, |it| Mark::Banner(it.banner_comment.clone()))
            }
            Self::Validator => Definition::new(FileKind::Module, validator, |it| banner(&it.types)),
            Self::Decoders => Definition::new(FileKind::Module, decoders, |it| banner(&it.types)),
            Self::Openapi => Definition::new(FileKind::Json, openapi, |_| Mark::OpenApi),
            Self::Fastify => Definition::new(FileKind::Json, fastify, |_| Mark::FastifyRoutes),
            Self::Client => Definition::new(FileKind::Module, client, |_| banner(&Default::default())),
            Self::Paths => Definition::new(FileKind::Types, paths, |_| banner(&Default::default())),
            Self::Angular => Definition::new(FileKind::TypeScript, angular, |_| banner(&Default::default())),
            Self::Zod => Definition::new(FileKind::TypeScript, zod, |it| banner(&it.types)),
        }
    }

    /// The format of an output that states none. ts-schema-autogen writes JSON under any name.
    pub fn of(filename: &Path) -> Self {
        match filename.extension().and_then(|extension| extension.to_str()) {
            Some("yaml" | "yml") => Self::Yaml,
            Some("ts" | "mts" | "cts") => Self::Types,
            _ => Self::Json,
        }
    }

    /// The extension of an output whose name we choose.
    pub fn extension(self) -> &'static str {
        self.definition().file.extension()
    }

    /// The JSON Schema of its `options`.
    pub fn options_schema(self, generator: &mut SchemaGenerator) -> Schema {
        (self.definition().options_schema)(generator)
    }
}

impl Emitter {
    pub fn read(format: Format, options: &Members) -> Checked<Self> {
        let Definition { file, read_options, .. } = format.definition();
        read_options(options).map(|((mark, takes), warnings)| (Self { file, mark, takes }, warnings))
    }
}

/// A row of the table, with the type of its options erased.
struct Definition {
    file: FileKind,
    read_options: Box<ReadOptions>,
    options_schema: fn(&mut SchemaGenerator) -> Schema,
}

type ReadOptions = dyn Fn(&Members) -> Checked<(Mark, Takes)>;

impl Definition {
    fn new<Options>(file: FileKind, takes: fn(Options) -> Takes, mark: fn(&Options) -> Mark) -> Self
    where
        Options: Default + Serialize + DeserializeOwned + JsonSchema + 'static,
    {
        let read_options = move |given: &Members| {
            settings::read(given).map(|(options, warnings)| ((mark(&options), takes(options)), warnings))
        };
        let options_schema = SchemaGenerator::subschema_for::<Options>;
        Self { file, read_options: Box::new(read_options), options_schema }
    }
}

fn banner(options: &types::Options) -> Mark {
    Mark::Banner(options.banner_comment.clone())
}

fn json_schema(options: json::Options, print: fn(&Value, Indent) -> String) -> Takes {
    if let Some(profile) = options.profile {
        return Takes::Schemas(SchemaEmitter {
            needs: needs_of_profiles(),
            verbatim: None,
            write: Box::new(move |input| Ok(print(&profile.document(input)?, input.indent).into())),
        });
    }
    Takes::Schemas(SchemaEmitter {
        needs: SchemaNeeds {
            is_json_schema: true,
            api_document: ApiDocument::Whole,
            keeps_unreachable_definitions: true,
            sharing: Sharing::SymbolsAndDefinitions,
            shares_typescript_symbols: false,
            closes_parameters: false,
            natives: false,
        },
        verbatim: Some(Verbatim {
            typescript: options.draft.is_none_or(|draft| draft == Draft::Draft7),
            self_contained_files: options.draft.is_none(),
            write: Box::new(move |document, _, indent| print(document, indent)),
        }),
        write: Box::new(move |input| Ok(print(&json::bundle(input, &options), input.indent).into())),
    })
}

fn types(options: types::Options) -> Takes {
    let sharing = match (options.export_top_level, options.export_lifted && !options.inline_types) {
        (false, _) => Sharing::Nothing,
        (true, false) => Sharing::Symbols,
        (true, true) => Sharing::SymbolsAndDefinitions,
    };
    Takes::Schemas(SchemaEmitter {
        needs: SchemaNeeds {
            is_json_schema: false,
            api_document: ApiDocument::SchemasOrEmptyOutput,
            keeps_unreachable_definitions: options.unreachable_definitions,
            sharing,
            shares_typescript_symbols: options.export_top_level,
            closes_parameters: true,
            natives: false,
        },
        verbatim: None,
        write: Box::new(move |input| types::emit(input, &options).map(Into::into)),
    })
}

fn constant(options: constant::Options) -> Takes {
    let for_documents = options.clone();
    let has_profile = options.profile.is_some();
    let write = Box::new(move |input: &Input| constant::emit(input, &options).map(Emitted::from));
    if has_profile {
        return Takes::Schemas(SchemaEmitter { needs: needs_of_profiles(), verbatim: None, write });
    }
    Takes::Schemas(SchemaEmitter {
        needs: SchemaNeeds {
            is_json_schema: false,
            api_document: ApiDocument::Whole,
            keeps_unreachable_definitions: false,
            sharing: Sharing::Nothing,
            shares_typescript_symbols: false,
            closes_parameters: false,
            natives: false,
        },
        verbatim: Some(Verbatim {
            typescript: false,
            self_contained_files: false,
            write: Box::new(move |value, name, indent| {
                constant::document(value, name, &for_documents, indent)
            }),
        }),
        write,
    })
}

/// The needs of the formats that check values at run time.
fn needs_of_checks(natives: bool) -> SchemaNeeds {
    SchemaNeeds {
        is_json_schema: false,
        api_document: ApiDocument::Schemas,
        keeps_unreachable_definitions: false,
        sharing: Sharing::Symbols,
        shares_typescript_symbols: false,
        closes_parameters: false,
        natives,
    }
}

/// A profile's schema stands alone, and says what a validator of the same source checks.
fn needs_of_profiles() -> SchemaNeeds {
    SchemaNeeds { sharing: Sharing::Nothing, ..needs_of_checks(false) }
}

fn validator(options: validator::Options) -> Takes {
    Takes::Schemas(SchemaEmitter {
        needs: needs_of_checks(options.natives),
        verbatim: None,
        write: Box::new(move |input| validator::emit(input, &options)),
    })
}

fn decoders(options: decoders::Options) -> Takes {
    Takes::Schemas(SchemaEmitter {
        needs: needs_of_checks(false),
        verbatim: None,
        write: Box::new(move |input| decoders::emit(input, &options)),
    })
}

fn zod(options: zod::Options) -> Takes {
    Takes::Schemas(SchemaEmitter {
        needs: needs_of_checks(true),
        verbatim: None,
        write: Box::new(move |input| zod::emit(input, &options)),
    })
}

fn openapi(options: openapi::Options) -> Takes {
    Takes::Api(ApiEmitter {
        needs: ApiNeeds {
            keywords: options.custom_keywords.clone(),
            closes_objects: false,
            declares_fixed_queries: true,
            separates_directions: false,
            keeps_components: false,
            spec: options.spec.clone(),
        },
        write: Box::new(move |input| {
            Ok(json_or_yaml(&openapi::emit(input.api, input.graph, &options, input.spec), input).into())
        }),
    })
}

fn fastify(options: fastify::Options) -> Takes {
    Takes::Api(ApiEmitter {
        needs: ApiNeeds {
            keywords: options.keep.clone(),
            closes_objects: true,
            declares_fixed_queries: true,
            separates_directions: true,
            keeps_components: false,
            spec: None,
        },
        write: Box::new(move |input| Ok(json_or_yaml(&fastify::emit(input, &options), input).into())),
    })
}

/// The needs of the formats that call an API.
const NEEDS_OF_CALLS: ApiNeeds = ApiNeeds {
    keywords: Vec::new(),
    closes_objects: false,
    declares_fixed_queries: false,
    separates_directions: true,
    keeps_components: false,
    spec: None,
};

fn client(options: client::Options) -> Takes {
    Takes::Api(ApiEmitter {
        needs: ApiNeeds { spec: options.spec.clone(), ..NEEDS_OF_CALLS },
        write: Box::new(move |input| client::emit(input, &options)),
    })
}

fn angular(options: angular::Options) -> Takes {
    Takes::Api(ApiEmitter {
        needs: NEEDS_OF_CALLS,
        write: Box::new(move |input| angular::emit(input, &options).map(Into::into)),
    })
}

fn paths(options: paths::Options) -> Takes {
    Takes::Api(ApiEmitter {
        needs: ApiNeeds { declares_fixed_queries: true, keeps_components: true, ..NEEDS_OF_CALLS },
        write: Box::new(move |input| paths::emit(input, &options).map(Into::into)),
    })
}

/// A document in the syntax that the output's extension stands for.
fn json_or_yaml(document: &Value, input: &ApiInput) -> String {
    match Syntax::of(input.path) {
        Some(Syntax::Yaml) => to_yaml(document, input.indent),
        _ => to_json(document, input.indent),
    }
}

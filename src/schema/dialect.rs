//! The drafts of JSON Schema and OpenAPI's variants of them, and their built-in metaschemas.

use std::sync::Arc;

use referencing::meta;
use serde_json::Value;

/// A flavour of JSON Schema. The order is that of the drafts on which they are based.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Dialect {
    Draft4,
    OpenApi30,
    Draft6,
    Draft7,
    Draft2019,
    Draft2020,
    OpenApi31,
}

impl Dialect {
    /// The dialect that a `$schema` names, if it is a standard one.
    pub fn named(url: &str) -> Option<Self> {
        let address = without_scheme(url)?;
        if address.starts_with("spec.openapis.org/oas/3.") && address.contains("/dialect/") {
            return Some(Self::OpenApi31);
        }
        let (draft, file) = address.strip_prefix("json-schema.org/")?.rsplit_once('/')?;
        match draft {
            _ if !matches!(file, "schema" | "hyper-schema") => None,
            "draft-03" | "draft-04" => Some(Self::Draft4),
            "draft-06" => Some(Self::Draft6),
            "draft-07" => Some(Self::Draft7),
            "draft/2019-09" => Some(Self::Draft2019),
            "draft/2020-12" => Some(Self::Draft2020),
            _ => None,
        }
    }

    /// The dialect of the schemas in an OpenAPI document, if `document` is one.
    pub fn of_api(document: &Value) -> Option<Self> {
        let is_30 = match (document.get("openapi"), document.get("swagger")) {
            (Some(Value::String(version)), _) => version.starts_with("3.0"),
            (Some(Value::Number(version)), _) => version.as_f64() == Some(3.0),
            (_, Some(Value::String(_) | Value::Number(_))) => true,
            _ => return None,
        };
        Some(if is_30 { Self::OpenApi30 } else { Self::OpenApi31 })
    }

    /// The `$schema` of a standalone file in this dialect, or in the draft nearest to it.
    pub fn url(self) -> &'static str {
        match self {
            Self::Draft4 | Self::OpenApi30 => "http://json-schema.org/draft-04/schema#",
            Self::Draft6 => "http://json-schema.org/draft-06/schema#",
            Self::Draft7 => "http://json-schema.org/draft-07/schema#",
            Self::Draft2019 => "https://json-schema.org/draft/2019-09/schema",
            Self::Draft2020 | Self::OpenApi31 => "https://json-schema.org/draft/2020-12/schema",
        }
    }

    /// The keyword under which a standalone file keeps its definitions.
    pub fn definitions_keyword(self) -> &'static str {
        if self >= Self::Draft2019 { "$defs" } else { "definitions" }
    }
}

/// How the keywords of one resource are read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reading {
    pub dialect: Dialect,
    /// A schema that names no draft may use the keywords of any.
    pub is_stated: bool,
    /// Whether the validation vocabulary is in use.
    pub validates: bool,
    /// Whether the applicator vocabulary is in use.
    pub applies: bool,
}

impl Reading {
    pub const UNSTATED: Self =
        Self { dialect: Dialect::Draft7, is_stated: false, validates: true, applies: true };

    pub fn stated(dialect: Dialect) -> Self {
        Self { dialect, is_stated: true, ..Self::UNSTATED }
    }

    /// The reading of schemas whose `$schema` is this custom metaschema.
    pub fn under(metaschema: &Value) -> Self {
        let dialect = metaschema.get("$schema").and_then(Value::as_str).and_then(Dialect::named);
        let mut reading = dialect.map_or(Self::UNSTATED, Self::stated);
        if let Some(Value::Object(vocabularies)) = metaschema.get("$vocabulary") {
            let uses = |name| vocabularies.keys().any(|url| url.ends_with(name));
            reading.validates = uses("/vocab/validation");
            reading.applies = uses("/vocab/applicator");
        }
        reading
    }

    /// Whether the keywords that came with `dialect` count.
    pub fn knows(self, dialect: Dialect) -> bool {
        !self.is_stated || self.dialect >= dialect
    }
}

fn without_scheme(url: &str) -> Option<&str> {
    let url = url.trim_end_matches('#');
    url.strip_prefix("https://").or_else(|| url.strip_prefix("http://"))
}

/// The standard metaschema at `url`.
pub(super) fn metaschema(url: &str) -> Option<Arc<Value>> {
    let schema = match without_scheme(url)?.strip_prefix("json-schema.org/")? {
        "draft-04/schema" => &meta::DRAFT4,
        "draft-06/schema" => &meta::DRAFT6,
        "draft-07/schema" | "schema" => &meta::DRAFT7,
        "draft/2019-09/schema" => &meta::DRAFT201909,
        "draft/2019-09/meta/applicator" => &meta::DRAFT201909_APPLICATOR,
        "draft/2019-09/meta/content" => &meta::DRAFT201909_CONTENT,
        "draft/2019-09/meta/core" => &meta::DRAFT201909_CORE,
        "draft/2019-09/meta/format" => &meta::DRAFT201909_FORMAT,
        "draft/2019-09/meta/meta-data" => &meta::DRAFT201909_META_DATA,
        "draft/2019-09/meta/validation" => &meta::DRAFT201909_VALIDATION,
        "draft/2020-12/schema" => &meta::DRAFT202012,
        "draft/2020-12/meta/applicator" => &meta::DRAFT202012_APPLICATOR,
        "draft/2020-12/meta/content" => &meta::DRAFT202012_CONTENT,
        "draft/2020-12/meta/core" => &meta::DRAFT202012_CORE,
        "draft/2020-12/meta/format-annotation" => &meta::DRAFT202012_FORMAT_ANNOTATION,
        "draft/2020-12/meta/format-assertion" => &meta::DRAFT202012_FORMAT_ASSERTION,
        "draft/2020-12/meta/meta-data" => &meta::DRAFT202012_META_DATA,
        "draft/2020-12/meta/unevaluated" => &meta::DRAFT202012_UNEVALUATED,
        "draft/2020-12/meta/validation" => &meta::DRAFT202012_VALIDATION,
        _ => return None,
    };
    Some(Arc::clone(schema))
}

//! The run-time helpers of validators: the `.ts` files beside this one.

use std::sync::LazyLock;

use crate::emit::runtime::Runtime;

pub static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    Runtime::parse(&[
        include_str!("values.ts"),
        include_str!("formats.ts"),
        include_str!("copy.ts"),
        include_str!("issues.ts"),
        include_str!("natives.ts"),
        include_str!("replies.ts"),
    ])
});

/// The helpers that a generated file exports, if it uses them.
pub const EXPORTED: [&str; 6] = [
    "StandardJsonSchema",
    "StandardSchema",
    "ValidationCode",
    "ValidationError",
    "ValidationIssue",
    "ValidationResult",
];

/// The string formats that are checked, each with its helper.
const FORMATS: [(&str, &str); 17] = [
    ("date", "isDateText"),
    ("date-time", "isDateTimeText"),
    ("duration", "isDurationText"),
    ("email", "isEmailText"),
    ("hostname", "isHostnameText"),
    ("ipv4", "isIpv4Text"),
    ("ipv6", "isIpv6Text"),
    ("iri", "isIriText"),
    ("iri-reference", "isIriReferenceText"),
    ("json-pointer", "isJsonPointerText"),
    ("regex", "isRegexText"),
    ("relative-json-pointer", "isRelativeJsonPointerText"),
    ("time", "isTimeText"),
    ("uri", "isUriText"),
    ("uri-reference", "isUriReferenceText"),
    ("uri-template", "isUriTemplateText"),
    ("uuid", "isUuidText"),
];

/// A string format that has a helper.
#[derive(Clone, Copy)]
pub struct StringFormat {
    pub name: &'static str,
    pub helper: &'static str,
}

impl StringFormat {
    pub fn named(wanted: &str) -> Option<Self> {
        FORMATS.into_iter().find(|(name, _)| *name == wanted).map(|(name, helper)| Self { name, helper })
    }
}

//! What TypeScript knows about a schema and JSON cannot hold: its line, its name, and what it is at run time.
//!
//! Places are for messages only. They never reach an output or a staleness digest, so moving code regenerates
//! nothing.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use serde_json::Value;

use super::SchemaId;
use crate::data::Members;
use crate::diagnostic::Location;
use crate::files::Text;

/// Stands in [`Origin::tags`] for a tag such as `@items`, which states the keywords of the schema under it.
pub const ANY_KEYWORD: &str = "*";

/// Every schema that was lowered from TypeScript has one.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The property whose schema this is, or the declaration of a definition. For any schema, use
    /// [`Graph::locate`](super::Graph::locate), which also looks at the schemas around it.
    pub site: Option<Site>,
    /// The schema that this one is written in. A definition has none.
    pub parent: Option<SchemaId>,
    /// The name of the property whose schema this is.
    pub property: Option<CompactString>,
    /// Set if it is a definition: its unique name, such as `Page<User>`, or `User_1` for a second `User`.
    pub definition: Option<CompactString>,
    /// For a definition such as `type Draft = Partial<User>`, the name that the compiler prints: `Partial<User>`.
    pub mapped_name: Option<CompactString>,
    /// The interface, class, enum or alias that it is the body of. `None` for a type that has no name.
    pub declaration: Option<Box<Declaration>>,
    /// The alias that is written here, if the type is a definition under another name or has none: `Email`.
    pub alias: Option<CompactString>,
    /// What a value is at run time, where that is not the JSON that the schema describes.
    pub native: Option<Native>,
    /// Those of the schema's `values` that are members of an enum, each with a name such as `Color.Red`.
    pub enum_members: Vec<(CompactString, Value)>,
    /// Whether the type has a brand that no value shows, as `string & { __brand: "Id" }` has.
    pub is_branded: bool,
    /// The keywords that JSDoc tags state, in their order. The schema's own fields hold those that it models.
    pub keywords: Members,
    /// The tag that states each keyword.
    pub tags: Vec<(CompactString, Site)>,
}

impl Origin {
    /// The tag that states `keyword`.
    pub fn tag(&self, keyword: &str) -> Option<&Site> {
        let find = |wanted| self.tags.iter().rfind(|(stated, _)| stated == wanted).map(|(_, site)| site);
        find(keyword).or_else(|| find(ANY_KEYWORD))
    }
}

/// Two origins are equal if they mean the same for a value, wherever they stand and whatever they are called.
impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        self.native == other.native
            && self.keywords == other.keywords
            && self.enum_members == other.enum_members
    }
}

/// A named type: `Shop.Page<User>` has the name `Shop.Page` and the argument `User`.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: CompactString,
    /// As TypeScript prints them.
    pub arguments: Vec<String>,
}

impl fmt::Display for Declaration {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.arguments[..] {
            [] => out.write_str(&self.name),
            arguments => write!(out, "{}<{}>", self.name, arguments.join(", ")),
        }
    }
}

/// A value that is not JSON at run time.
#[derive(Clone, Debug, PartialEq)]
pub enum Native {
    /// Its schema is a `date-time` string.
    Date,
    /// Its schema is a `uri` string.
    Url,
    /// Its schema is a number. A literal such as `1n` has `values`.
    BigInt,
    /// Its schema is any object, or under the preset a `regex` string.
    RegExp,
    /// Its schema is any object.
    Map { key: SchemaId, value: SchemaId },
    /// Its schema is any object.
    Set { item: SchemaId },
    /// A typed array, `ArrayBuffer`, `Blob` and the like, by the name of its class. Its schema is a `binary` string.
    Bytes(CompactString),
    /// An object with a `toJSON` method. Its schema is that of what the method returns.
    ToJson { has_to_string: bool },
}

/// A range of bytes in a source file.
#[derive(Clone)]
pub struct Site {
    pub text: Arc<Text>,
    pub span: Range<usize>,
}

impl Site {
    pub fn locate(&self) -> Location {
        self.text.locate(self.span.clone())
    }
}

impl fmt::Debug for Site {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{:?}", self.text.path.display(), self.span)
    }
}

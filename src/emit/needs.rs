//! What a consumer asks of a source before it can do its work.
//!
//! `convert/` reads these instead of asking which format it serves. Each format states its own in
//! [`formats`](super::formats), and a consumer that writes no text passes them to the source directly.

/// How a consumer of schemas wants them loaded.
#[derive(Clone, Copy, Debug)]
pub struct SchemaNeeds {
    /// Whether the output is itself a JSON Schema. From TypeScript it then keeps the layout that
    /// `schemaSettings` give it, and a config's output has typescript-json-schema's lax defaults.
    pub is_json_schema: bool,
    /// What the symbol `#` means in an OpenAPI document.
    pub api_document: ApiDocument,
    /// Whether a whole document also yields the definitions that its root does not refer to.
    pub keeps_unreachable_definitions: bool,
    /// What one file of an output takes from the others, if the inputs are documents.
    pub sharing: Sharing,
    /// Whether one file of an output takes symbols from the others, if the inputs are TypeScript.
    pub shares_typescript_symbols: bool,
    /// Whether the object made of an operation's parameters refuses other keys.
    pub closes_parameters: bool,
    /// Whether it takes a `Map`, a `Set`, a `RegExp` and bytes, which have no form in JSON, as they are.
    pub natives: bool,
}

/// What a whole OpenAPI document stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ApiDocument {
    /// Itself, as one symbol.
    Whole,
    /// Its components and the parts of its operations, each a symbol.
    Schemas,
    /// The same, and a document that has none still gets its output, an empty one.
    SchemasOrEmptyOutput,
}

/// What a file refers to in the other files of its output, instead of holding a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Nothing,
    Symbols,
    /// The file of a whole document then holds all of that document's definitions. So each file can tell
    /// what the others hold without loading them.
    SymbolsAndDefinitions,
}

/// How a consumer of an API wants it loaded.
#[derive(Clone, Debug)]
pub struct ApiNeeds {
    /// More JSDoc tags to keep, on schemas and on operations.
    pub keywords: Vec<String>,
    /// Whether TypeScript's objects refuse other keys where the config does not say.
    pub closes_objects: bool,
    /// Whether the fixed query of a Hyper-Schema link, as in `/items?kind=book`, becomes parameters.
    pub declares_fixed_queries: bool,
    /// Whether requests and responses get their own schemas where `readOnly` or `writeOnly` makes them differ.
    /// Such a consumer gives OpenAPI's keywords their effect, so discriminators are applied for it too.
    pub separates_directions: bool,
    /// With `separates_directions`, whether both get copies, so that every named schema stays as it is written.
    pub keeps_components: bool,
    /// A JSON or YAML file to read along with the API, from the config's folder.
    pub spec: Option<String>,
}

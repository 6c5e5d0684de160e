//! Identifiers made from users' text.

use std::path::Path;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::files::paths;

/// Words that cannot name a variable, a function or a type.
const RESERVED: &str = "abstract any arguments as asserts await bigint boolean break case catch class const continue \
    debugger declare default delete do else enum eval export extends false finally for function if implements \
    import in infer instanceof interface intrinsic keyof let never new null number object package private protected \
    public readonly return static string super switch symbol this throw true try type typeof undefined unique \
    unknown var void while with yield";

const GLOBALS: &str = "AggregateError Array ArrayBuffer ArrayLike AsyncIterable Awaited BigInt Blob Boolean \
    Capitalize DataView Date Error EvalError Exclude Extract Function Generator Infinity InstanceType Intl Iterable \
    Iterator JSON Lowercase Map Math NaN NoInfer NonNullable Number Object Omit Parameters Partial Pick Promise \
    PromiseLike PropertyKey Proxy RangeError Readonly ReadonlyArray ReadonlyMap ReadonlySet Record ReferenceError \
    Reflect RegExp Required ReturnType Set String Symbol SyntaxError ThisType TypeError URIError Uint8Array \
    Uncapitalize Uppercase WeakMap WeakRef WeakSet";

pub fn is_reserved(word: &str) -> bool {
    static ALL: LazyLock<FxHashSet<&str>> = LazyLock::new(|| RESERVED.split(' ').collect());
    ALL.contains(word)
}

fn is_start(character: char) -> bool {
    character == '_' || character == '$' || is_part(character) && unicode_ident::is_xid_start(character)
}

/// Letters beyond the basic plane are left out, as older compilers and targets refuse them.
fn is_part(character: char) -> bool {
    let is_joiner = matches!(character, '\u{200c}' | '\u{200d}' | '\u{30fb}' | '\u{ff65}');
    character == '$' || character <= '\u{ffff}' && !is_joiner && unicode_ident::is_xid_continue(character)
}

/// Whether `text` can name a declaration as it is.
pub fn is_identifier(text: &str) -> bool {
    text.starts_with(is_start) && text.chars().all(is_part) && !is_reserved(text)
}

/// `text` in PascalCase, in any script: `pull-request` and `pull_request` give `PullRequest`.
/// Empty if it has no letter or digit. It may start with a digit; see [`type_name`].
pub fn pascal_case(text: &str) -> String {
    let mut name = String::with_capacity(text.len());
    for word in text.split(|character| character == '_' || character == '$' || !is_part(character)) {
        let mut characters = word.chars();
        name.extend(characters.next().into_iter().flat_map(char::to_uppercase));
        name.push_str(characters.as_str());
    }
    name
}

/// A legal name for a type, in PascalCase; `None` if `text` has no letter or digit.
pub fn type_name(text: &str) -> Option<String> {
    let name = pascal_case(text);
    let first = name.chars().next()?;
    Some(if is_start(first) { name } else { format!("_{name}") })
}

/// A legal name for a variable or a function, in camelCase: `HTTPServer` gives `httpServer`.
pub fn value_name(text: &str) -> Option<String> {
    let name = type_name(text)?;
    let capitals = name.chars().take_while(|character| character.is_uppercase()).count();
    let starts_word = name.chars().nth(capitals).is_some_and(char::is_lowercase);
    let lowered = if starts_word && capitals > 1 { capitals - 1 } else { capitals };
    let mut camel: String = name.chars().take(lowered).flat_map(char::to_lowercase).collect();
    camel.extend(name.chars().skip(lowered));
    if is_reserved(&camel) {
        camel.push('_');
    }
    Some(camel)
}

/// The path from the file `from` to the file `to`, with forward slashes and a leading `./` or `../`.
pub fn relative_path(from: &Path, to: &Path) -> String {
    let path = paths::relative(paths::folder(from), to);
    if path.starts_with("../") { path } else { format!("./{path}") }
}

/// What the module `from` writes to import the TypeScript file `to`. It ends in `.js`, `.mjs` or `.cjs`,
/// which every `moduleResolution` takes.
pub fn module_specifier(from: &Path, to: &Path) -> String {
    const ENDINGS: [(&str, &str); 7] = [
        (".d.ts", ".js"),
        (".d.mts", ".mjs"),
        (".d.cts", ".cjs"),
        (".ts", ".js"),
        (".tsx", ".js"),
        (".mts", ".mjs"),
        (".cts", ".cjs"),
    ];
    let path = relative_path(from, to);
    let renamed = ENDINGS.iter().find_map(|(old, new)| Some(format!("{}{new}", path.strip_suffix(old)?)));
    renamed.unwrap_or(path)
}

/// The names in code of one file's symbols: legal, unique, and clear of the globals. An earlier symbol
/// keeps the plain name. One that is `exact` is left as it is if it can be.
pub fn type_names<'n>(symbols: impl IntoIterator<Item = (&'n str, bool)>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let name = |(text, exact): (&str, bool)| {
        let plain = match type_name(text) {
            _ if exact && is_identifier(text) => text.to_owned(),
            name => name.map_or_else(|| "Schema".to_owned(), clear_of_globals),
        };
        let name = numbered(&plain, |name| !taken.contains(name));
        taken.insert(name.clone());
        name
    };
    symbols.into_iter().map(name).collect()
}

/// The first of `name`, `name2`, `name3`… that is free.
pub fn numbered(name: &str, is_free: impl Fn(&str) -> bool) -> String {
    numbering(name.to_owned()).find(|name| is_free(name)).unwrap_or_default()
}

/// `name`, `name2`, `name3`…
pub fn numbering(name: String) -> impl Iterator<Item = String> {
    (1..).map(move |number| with_number(&name, number))
}

/// The name at this place in [`numbering`], counted from 1.
pub fn with_number(name: &str, number: usize) -> String {
    let gap = if name.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
    if number == 1 { name.to_owned() } else { format!("{name}{gap}{number}") }
}

/// Whether a declaration of this name would hide one of the language's own types, or one that generated
/// code relies on.
pub fn is_global(name: &str) -> bool {
    static ALL: LazyLock<FxHashSet<&str>> = LazyLock::new(|| GLOBALS.split(' ').collect());
    ALL.contains(name)
}

/// `name`, with a suffix if it [is a global's](is_global).
pub fn clear_of_globals(name: String) -> String {
    if is_global(&name) { format!("{name}Type") } else { name }
}

/// Whether TypeScript knows a method of this name on every object.
pub fn is_object_method(key: &str) -> bool {
    matches!(
        key,
        "constructor"
            | "hasOwnProperty"
            | "isPrototypeOf"
            | "propertyIsEnumerable"
            | "toLocaleString"
            | "toString"
            | "valueOf"
    )
}

/// Whether every object seems to have this key, through its prototype.
pub fn is_inherited(key: &str) -> bool {
    is_object_method(key)
        || matches!(
            key,
            "__proto__" | "__defineGetter__" | "__defineSetter__" | "__lookupGetter__" | "__lookupSetter__"
        )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_becomes_a_legal_name() {
        assert_eq!(type_name("pull-request_v2").as_deref(), Some("PullRequestV2"));
        assert_eq!(type_name("2fa code").as_deref(), Some("_2faCode"));
        assert_eq!(type_name("größe").as_deref(), Some("Größe"));
        assert_eq!(type_name("-- 😀"), None);
        assert_eq!(value_name("HTTPServer").as_deref(), Some("httpServer"));
        assert_eq!(value_name("ID").as_deref(), Some("id"));
        assert_eq!(value_name("Delete").as_deref(), Some("delete_"));
    }

    #[test]
    fn reserved_words_and_joiners_are_no_identifiers() {
        assert!(["$a", "_", "Class", "名前"].into_iter().all(is_identifier));
        assert!(!["", "class", "1a", "a-b", "a\u{200d}"].into_iter().any(is_identifier));
    }

    #[test]
    fn the_names_of_one_file_are_unique_and_hide_no_global() {
        let symbols = [("user", false), ("User", true), ("snake_case", true), ("error", false), ("?", true)];
        assert_eq!(type_names(symbols), ["User", "User2", "snake_case", "ErrorType", "Schema"]);
        assert_eq!(type_names([("V1", true), ("v1", false)]), ["V1", "V1_2"]);
    }

    #[test]
    fn an_import_names_the_javascript_file() {
        let from = Path::new("/app/out/checks.ts");
        let specifier = |to| module_specifier(from, Path::new(to));
        assert_eq!(specifier("/app/out/user.ts"), "./user.js");
        assert_eq!(specifier("/app/src/view.tsx"), "../src/view.js");
        assert_eq!(specifier("/app/out/types.d.mts"), "./types.mjs");
    }
}

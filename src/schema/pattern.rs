//! A schema's regular expressions, in a form that JavaScript engines compile.

use std::iter::from_fn;

use regress::Regex;

/// The characters that do not stand for themselves.
pub const SPECIAL: &str = r"^$\.*+?()[]{}|";

/// The end of the Latin, Greek and Cyrillic blocks, whose letters [`Pattern::for_ajv`] writes in both cases.
const LAST_CASED: char = '\u{52f}';

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    source: String,
    flags: &'static str,
}

impl Pattern {
    /// The error is the engine's complaint.
    pub fn new(written: &str) -> Result<Self, String> {
        // Schemas made from Go, Python or Rust types spell the flag this way.
        let (source, unicode, older) = match written.strip_prefix("(?i)") {
            Some(rest) => (rest, "iu", "i"),
            None => (written, "u", ""),
        };
        let source = portable(source)?;
        let compile =
            |source: String, flags| Regex::with_flags(&source, flags).map(|_| Self { source, flags });
        // The mode without the `u` flag comes last, since it reads `\p{L}` as plain text.
        compile(source.clone(), unicode)
            .or_else(|_| compile(for_unicode_mode(&source), unicode))
            .or_else(|_| compile(source, older))
            .map_err(|error| error.to_string())
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// The source, if it is meant for the `u` flag and no other.
    pub fn unicode_source(&self) -> Option<&str> {
        (self.flags == "u").then_some(&self.source)
    }

    pub fn regex(&self) -> Option<Regex> {
        Regex::with_flags(&self.source, self.flags).ok()
    }

    pub fn flags(&self) -> &str {
        self.flags
    }

    /// A regex literal, if the pattern is one that TypeScript takes under every `target` since ES2015.
    pub fn literal(&self) -> Option<String> {
        let Self { source, flags } = self;
        let is_plain = source.bytes().all(|byte| (b' '..=b'~').contains(&byte) && byte != b'/')
            && source.split("(?").skip(1).all(|group| group.starts_with([':', '=', '!']))
            && !["\\p", "\\P"].iter().any(|escape| source.contains(escape));
        (is_plain && !source.is_empty() && flags.contains('u')).then(|| format!("/{source}/{flags}"))
    }

    /// The source for an engine that sets the `u` flag and no other.
    pub fn for_ajv(self) -> String {
        if self.flags != "iu" {
            return self.source;
        }
        let (mut out, mut atom) = (String::new(), String::new());
        for (token, in_class) in tokens(&self.source) {
            atom.push_str(token);
            if !is_in_class_after(token, in_class) {
                out.push_str(&in_both_cases(&std::mem::take(&mut atom)));
            }
        }
        out
    }
}

/// Cuts a pattern into escapes, counts, the heads of named groups and single characters, each with whether it
/// stands in a class.
fn tokens(source: &str) -> impl Iterator<Item = (&str, bool)> {
    let (mut rest, mut in_class) = (source, false);
    from_fn(move || {
        let mut characters = rest.chars();
        let (first, second, third) = (characters.next()?, characters.next(), characters.next());
        let through = |end: char| rest.find(end).map(|at| at + 1);
        let digits = |most| 2 + rest[2..].bytes().take(most).take_while(u8::is_ascii_hexdigit).count();
        let length = match (first, second, third) {
            ('\\', Some('p' | 'P' | 'u'), Some('{')) => through('}').unwrap_or(2),
            ('\\', Some('k'), Some('<')) => through('>').unwrap_or(2),
            ('\\', Some('c'), Some('a'..='z' | 'A'..='Z')) => 3,
            ('\\', Some('x'), _) => digits(2),
            ('\\', Some('u'), _) => digits(4),
            ('\\', Some(escaped), _) => 1 + escaped.len_utf8(),
            ('{', ..) if !in_class => count_length(rest).unwrap_or(1),
            ('(', ..) if !in_class && after_name_mark(rest).is_some() => through('>').unwrap_or(1),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        rest = after;
        let is_next_in_class = is_in_class_after(token, in_class);
        Some((token, std::mem::replace(&mut in_class, is_next_in_class)))
    })
}

fn is_in_class_after(token: &str, in_class: bool) -> bool {
    token == "[" || in_class && token != "]"
}

/// The length of the `{2}`, `{2,}` or `{2,3}` that `text` starts with.
fn count_length(text: &str) -> Option<usize> {
    let end = text.find(|letter: char| !matches!(letter, '0'..='9' | ',' | '{'))?;
    let bounds = text.get(..=end)?.strip_prefix('{')?.strip_suffix('}')?;
    let (least, most) = bounds.split_once(',').unwrap_or((bounds, ""));
    (least.parse::<u32>().is_ok() && (most.is_empty() || most.parse::<u32>().is_ok())).then_some(end + 1)
}

/// What follows the `(?<` or `(?P<`, if `text` starts with a named group.
fn after_name_mark(text: &str) -> Option<&str> {
    text.strip_prefix("(?<")
        .or_else(|| text.strip_prefix("(?P<"))
        .filter(|name| !name.starts_with(['=', '!']))
}

/// Drops the names of groups, unless it refers back to one, since older engines refuse a name that is used
/// twice. Refuses a repeated word boundary, which `regress` takes and JavaScript does not. Reads `\A`, `\Z` and `\z`
/// as the anchors that they are in Python, Ruby and Java, where JavaScript would see letters.
fn portable(source: &str) -> Result<String, String> {
    let needs_names = source.contains("\\k<");
    let (mut out, mut after_boundary) = (String::with_capacity(source.len()), false);
    for (token, in_class) in tokens(source) {
        if after_boundary && token.starts_with(['*', '+', '?', '{']) {
            return Err("a word boundary cannot be repeated".to_owned());
        }
        after_boundary = !in_class && matches!(token, r"\b" | r"\B");
        match after_name_mark(token) {
            Some(name) if needs_names => out.extend(["(?<", name]),
            Some(_) => out.push('('),
            None if !in_class && token == r"\A" => out.push('^'),
            None if !in_class && matches!(token, r"\Z" | r"\z") => out.push('$'),
            None => out.push_str(token),
        }
    }
    Ok(out)
}

/// `source` without the syntax that the `u` flag forbids: needless escapes such as `\_`, lone braces
/// and brackets, and a range that starts or ends at `\w` or the like.
fn for_unicode_mode(source: &str) -> String {
    let is_set =
        |token: &str| token.starts_with('\\') && token[1..].starts_with(|kind| "dDsSwWpP".contains(kind));
    let (mut out, mut last, mut tokens) =
        (String::with_capacity(source.len()), "", tokens(source).peekable());
    while let Some((token, in_class)) = tokens.next() {
        let next = tokens.peek().map_or("", |(next, _)| next);
        let is_needless = |escaped: char| {
            !(escaped.is_ascii_alphanumeric()
                || SPECIAL.contains(escaped)
                || escaped == '/'
                || in_class && escaped == '-')
        };
        match token {
            "{" | "}" | "]" if !in_class => out.extend(["\\", token]),
            "-" if in_class && (is_set(last) || is_set(next)) && next != "]" => out.push_str("\\-"),
            _ => out.push_str(
                token.strip_prefix('\\').filter(|rest| rest.starts_with(is_needless)).unwrap_or(token),
            ),
        }
        last = token;
    }
    out
}

/// A token or a whole class, rewritten to match what it would match under the `i` flag.
fn in_both_cases(atom: &str) -> String {
    let [Ok(exact), Ok(caseless)] = ["u", "iu"].map(|flags| Regex::with_flags(atom, flags)) else {
        return atom.to_owned();
    };
    let differs = |letter: &char| {
        let text = letter.to_string();
        exact.find(&text).is_some() != caseless.find(&text).is_some()
    };
    // `ſ` (U+017F) has `S` as its capital. It is left out, since `\b` does not count it as a letter.
    let letters = ('A'..=LAST_CASED).filter(|letter| letter.is_alphabetic() && *letter != 'ſ');
    let others: String = letters.filter(differs).collect();
    match atom {
        _ if others.is_empty() => atom.to_owned(),
        _ if atom.starts_with("[^") => format!("(?:(?![{others}]){atom})"),
        _ if atom.starts_with('[') => format!("(?:{atom}|[{others}])"),
        _ => format!("[{atom}{others}]"),
    }
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn liberties_are_respelled_and_the_rest_stays() {
        for (written, respelled) in [
            (r"^a\_b\-c\:$", r"^a_b-c:$"),
            (r"^{[0-9]{4}}]$", r"^\{[0-9]{4}\}\]$"),
            (r"[\w-.][a-\d][\w-][a\-z][\p{L}-_]", r"[\w\-.][a\-\d][\w-][a\-z][\p{L}\-_]"),
            (r"^\p{L}{2,}\u{1F600}\.\d{1,3}[{}]{é", r"^\p{L}{2,}\u{1F600}\.\d{1,3}[{}]\{é"),
            (r"^[\p{L}\s\'\-]+$", r"^[\p{L}\s'\-]+$"),
            (r"(?P<n>a)(?<m>b)(?<!c)", r"(a)(b)(?<!c)"),
            (r"\Aa\\Z|b\Z|c\z", r"^a\\Z|b$|c$"),
            (r"(?P<n>a)\k<n>", r"(?<n>a)\k<n>"),
            (
                r"(?i)^(?:é|\x41)\b[a-c\d]+[^x]\w{2}\.$",
                r"^(?:[éÉ]|[\x41a])\b(?:[a-c\d]|[ABC])+(?:(?![X])[^x])\w{2}\.$",
            ),
        ] {
            assert_eq!(Pattern::new(written).unwrap().for_ajv(), respelled);
            assert!(regress::Regex::with_flags(respelled, "u").is_ok(), "{respelled}");
        }
    }
}

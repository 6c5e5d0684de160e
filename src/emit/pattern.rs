//! A schema's regular expressions, in a form that JavaScript engines compile.

use super::writer::Style;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    source: String,
    flags: &'static str,
}

impl Pattern {
    /// The error is the engine's complaint.
    pub fn new(written: &str) -> Result<Self, String> {
        // Schemas made from Go, Python or Rust types spell the flag this way.
        let (source, choices) = match written.strip_prefix("(?i)") {
            Some(rest) => (rest, ["iu", "i"]),
            None => (written, ["u", ""]),
        };
        let source = portable(source)?;
        // Unicode mode refuses needless escapes such as `\_`, which real schemas are full of.
        let compile = |flags| regress::Regex::with_flags(&source, flags).map(|_| flags);
        let flags =
            compile(choices[0]).or_else(|_| compile(choices[1])).map_err(|error| error.to_string())?;
        Ok(Self { source, flags })
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn regex(&self) -> Option<regress::Regex> {
        regress::Regex::with_flags(&self.source, self.flags).ok()
    }

    /// Not a literal: the compiler would judge one by its own target and rules.
    pub fn expression(&self, style: &Style) -> String {
        match self.flags {
            "" => format!("new RegExp({})", style.string(&self.source)),
            flags => format!("new RegExp({}, {})", style.string(&self.source), style.string(flags)),
        }
    }
}

/// Drops the names of groups, unless it refers back to one, since older engines refuse a name that is used
/// twice. Refuses a repeated word boundary, which `regress` takes and JavaScript does not.
fn portable(source: &str) -> Result<String, String> {
    let needs_names = source.contains("\\k<");
    let (mut plain, mut rest, mut in_class) = (String::with_capacity(source.len()), source.chars(), false);
    while let Some(character) = rest.next() {
        plain.push(character);
        match character {
            '\\' => {
                let escaped = rest.next();
                if !in_class
                    && matches!(escaped, Some('b' | 'B'))
                    && rest.as_str().starts_with(['*', '+', '?', '{'])
                {
                    return Err("a word boundary cannot be repeated".to_owned());
                }
                plain.extend(escaped);
            }
            '[' | ']' => in_class = character == '[',
            '(' if !in_class && !needs_names => {
                let named = rest.as_str().strip_prefix("?<").or_else(|| rest.as_str().strip_prefix("?P<"));
                let named = named.filter(|name| !name.starts_with(['=', '!']));
                if let Some((_, after)) = named.and_then(|name| name.split_once('>')) {
                    rest = after.chars();
                }
            }
            _ => {}
        }
    }
    Ok(plain)
}

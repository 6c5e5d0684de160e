//! From JavaScript's regular expressions to JSON Schema's `pattern`, which has the flag `u` and no other.

use crate::schema::pattern::{Pattern, SPECIAL};

/// None if a flag changes its meaning in a way that no pattern can say.
pub fn pattern_of(source: &str, flags: &str) -> Option<String> {
    let matters = |flag| match flag {
        'd' | 'g' | 'i' | 'u' => false,
        'm' => source.contains(['^', '$']),
        's' => source.contains('.'),
        _ => true,
    };
    // Without the flag `u`, these escapes are plain letters.
    let needs_unicode = [r"\p{", r"\P{", r"\u{"].iter().any(|escape| source.contains(escape));
    if flags.chars().any(matters) || needs_unicode && !flags.contains('u') {
        return None;
    }
    let prefix = if flags.contains('i') { "(?i)" } else { "" };
    let pattern = Pattern::new(&format!("{prefix}{source}")).ok()?.for_ajv();
    regress::Regex::with_flags(&pattern, "u").is_ok().then_some(pattern)
}

/// A pattern that matches `text` itself.
pub fn escaped(text: &str) -> String {
    text.chars().flat_map(|it| SPECIAL.contains(it).then_some('\\').into_iter().chain([it])).collect()
}

#[cfg(test)]
mod tests {
    use super::{escaped, pattern_of};

    #[test]
    fn flags_are_written_out_or_refused() {
        assert_eq!(pattern_of("^a+$", "g").as_deref(), Some("^a+$"));
        let caseless = regress::Regex::with_flags(&pattern_of("^ab$", "i").unwrap(), "u").unwrap();
        assert!(caseless.find("aB").is_some());
        for (source, flags) in [("^a$", "m"), ("a.b", "s"), ("a", "y"), (r"\p{L}", "")] {
            assert_eq!(pattern_of(source, flags), None, "/{source}/{flags}");
        }
    }

    #[test]
    fn text_stays_text() {
        assert_eq!(escaped("a.b-(c)"), r"a\.b-\(c\)");
    }
}

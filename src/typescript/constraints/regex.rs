//! From JavaScript's regular expressions to JSON Schema's `pattern`, which has the flag `u` and no other.

use crate::schema::pattern::{Pattern, SPECIAL};

/// What a warning says of a regex that [counts characters](counts_characters).
pub const SPLITS_CHARACTERS: &str =
    "has no flag `u`, so it takes an emoji for two characters, and the schema for one";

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
    // In JavaScript these are letters too, and a schema's pattern has them as anchors.
    let has_anchors = [r"\A", r"\Z", r"\z"].iter().any(|escape| source.contains(escape));
    if flags.chars().any(matters) || has_anchors || needs_unicode && !flags.contains('u') {
        return None;
    }
    let prefix = if flags.contains('i') { "(?i)" } else { "" };
    let pattern = Pattern::new(&format!("{prefix}{source}")).ok()?.for_ajv();
    regress::Regex::with_flags(&pattern, "u").is_ok().then_some(pattern)
}

/// Whether a regex may give another verdict on an emoji with the flag `u`, under which that is one character and
/// not two. It does for `^.{2}$` and `^[^,]$`, and not for `^.+$`.
pub fn counts_characters(source: &str) -> bool {
    let is_wide = |escape| matches!(escape, Some('D' | 'S' | 'W'));
    let (mut letters, mut has_single, mut has_run) = (source.chars().peekable(), false, false);
    while let Some(letter) = letters.next() {
        let takes_emoji = match letter {
            '\\' => is_wide(letters.next()),
            '[' => {
                let (is_negated, mut has_wide) = (letters.next_if_eq(&'^').is_some(), false);
                while let Some(member) = letters.next().filter(|&member| member != ']') {
                    if member.len_utf16() > 1 {
                        return true;
                    }
                    has_wide |= member == '\\' && is_wide(letters.next());
                }
                is_negated != has_wide
            }
            _ if letter.len_utf16() > 1 && matches!(letters.peek(), Some('*' | '+' | '?' | '{')) => {
                return true;
            }
            _ => letter == '.',
        };
        match letters.peek().filter(|_| takes_emoji) {
            Some('{') => return true,
            Some('*' | '+') => has_run = true,
            Some(_) => has_single = true,
            None => {}
        }
    }
    // A run beside a single character takes the other half.
    has_single && !has_run
}

/// A pattern for the strings that match `pattern` once they are trimmed. None if `pattern` can match white space or
/// looks around, since it could then see what trimming takes off.
pub fn before_trimming(pattern: &str) -> Option<String> {
    let (mut result, mut letters, mut is_in_class) = (String::new(), pattern.chars(), false);
    if ["(?=", "(?!", "(?<", "[^"].iter().any(|part| pattern.contains(part)) {
        return None;
    }
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => {
                let escape = letters.next().filter(|it| it.is_ascii_punctuation() || "dw".contains(*it))?;
                result.extend([letter, escape]);
            }
            '^' if result.is_empty() => result.push_str(r"^\s*"),
            '$' if letters.as_str().is_empty() => result.push_str(r"\s*$"),
            '.' | '^' | '$' if !is_in_class => return None,
            _ if !letter.is_ascii_graphic() => return None,
            _ => {
                is_in_class = letter == '[' || is_in_class && letter != ']';
                result.push(letter);
            }
        }
    }
    Some(result)
}

/// A pattern that matches `text` itself.
pub fn escaped(text: &str) -> String {
    text.chars().flat_map(|it| SPECIAL.contains(it).then_some('\\').into_iter().chain([it])).collect()
}

#[cfg(test)]
mod tests {
    use super::{before_trimming, counts_characters, escaped, pattern_of};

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
    fn only_some_patterns_tell_the_halves_of_an_emoji_apart() {
        for source in ["^.$", "^.{2,5}$", "^a[^,]?b$", r"^\S\S$", "[😀]", "^😀+$"] {
            assert!(counts_characters(source), "{source}");
        }
        for source in ["^.+$", r"^\S.*$", r"\S", "^[a-z.]{2}$", r"^a\.b$", "^[^@]+@[^@]+$", "^😀$"] {
            assert!(!counts_characters(source), "{source}");
        }
    }

    #[test]
    fn a_pattern_without_white_space_can_hold_before_trimming() {
        assert_eq!(before_trimming(r"^[a.]\d+$").as_deref(), Some(r"^\s*[a.]\d+\s*$"));
        for pattern in ["^a.$", "^a b$", r"^\s", "^[^a]$", "(^a)", "a(?!b)"] {
            assert_eq!(before_trimming(pattern), None, "{pattern}");
        }
    }

    #[test]
    fn text_stays_text() {
        assert_eq!(escaped("a.b-(c)"), r"a\.b-\(c\)");
    }
}

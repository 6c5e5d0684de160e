//! Respells a regular expression for Ajv, which compiles every one in Unicode mode.

/// `pattern` with the same meaning, but without the liberties that only the older mode allows: needless
/// escapes such as `\_`, lone braces and brackets, and a range that starts or ends at `\w` or the like.
pub fn for_unicode_mode(pattern: &str) -> String {
    let (mut out, mut rest) = (String::with_capacity(pattern.len()), pattern);
    let (mut in_class, mut after_shorthand) = (false, false);
    let is_shorthand = |text: &str| {
        text.strip_prefix('\\').is_some_and(|rest| rest.starts_with(['d', 'D', 's', 'S', 'w', 'W']))
    };
    while let Some(first) = rest.chars().next() {
        let second = rest[first.len_utf8()..].chars().next();
        let length = match (first, second) {
            ('\\', Some('p' | 'P' | 'u')) if rest[2..].starts_with('{') => {
                rest.find('}').map_or(2, |end| end + 1)
            }
            ('\\', Some(escaped)) => 1 + escaped.len_utf8(),
            ('{', _) if !in_class => quantifier_length(rest).unwrap_or(1),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        let is_needed = |escaped: char| {
            escaped.is_ascii_alphanumeric()
                || r"^$\.*+?()[]{}|/".contains(escaped)
                || in_class && escaped == '-'
        };
        match token {
            "{" | "}" | "]" if !in_class => out.extend(['\\', first]),
            "-" if in_class && (after_shorthand || is_shorthand(after)) && !after.starts_with(']') => {
                out.push_str("\\-")
            }
            _ if first == '\\' && second.is_some_and(|escaped| !is_needed(escaped)) => {
                out.push_str(&token[1..])
            }
            _ => out.push_str(token),
        }
        in_class = token == "[" || in_class && token != "]";
        (after_shorthand, rest) = (is_shorthand(token), after);
    }
    out
}

/// The length of the `{2}`, `{2,}` or `{2,3}` that `text` starts with.
fn quantifier_length(text: &str) -> Option<usize> {
    let end = text.find(|letter: char| !matches!(letter, '0'..='9' | ',' | '{'))?;
    let bounds = text.get(..=end)?.strip_prefix('{')?.strip_suffix('}')?;
    let (least, most) = bounds.split_once(',').unwrap_or((bounds, ""));
    (least.parse::<u32>().is_ok() && (most.is_empty() || most.parse::<u32>().is_ok())).then_some(end + 1)
}

#[cfg(test)]
mod tests {
    use super::for_unicode_mode;

    #[test]
    fn liberties_are_respelled_and_the_rest_stays() {
        for (written, respelled) in [
            (r"^a\_b\-c\:$", r"^a_b-c:$"),
            (r"^{[0-9]{4}}]$", r"^\{[0-9]{4}\}\]$"),
            (r"[\w-.][a-\d][\w-][a\-z]", r"[\w\-.][a\-\d][\w-][a\-z]"),
            (r"^\p{L}{2,}\u{1F600}\.\d{1,3}[{}]{é", r"^\p{L}{2,}\u{1F600}\.\d{1,3}[{}]\{é"),
        ] {
            assert_eq!(for_unicode_mode(written), respelled);
            assert!(regress::Regex::with_flags(respelled, "u").is_ok(), "{respelled}");
        }
    }
}

//! JSON pointers (RFC 6901), such as `/paths/~1users/get`: building them, following them, and writing them in URLs.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

/// What a URL's fragment or path may not hold as it is.
const UNSAFE_IN_URL: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// An object with no more members than this is searched faster than a key is hashed.
const SMALL_OBJECT: usize = 16;

fn needs_escape(key: &str) -> bool {
    key.bytes().any(|byte| matches!(byte, b'~' | b'/'))
}

/// Writes `~` as `~0` and `/` as `~1`.
pub fn escape(key: &str) -> Cow<'_, str> {
    if !needs_escape(key) {
        return Cow::Borrowed(key);
    }
    let mut escaped = String::with_capacity(key.len() + 8);
    for character in key.chars() {
        match character {
            '~' => escaped.push_str("~0"),
            '/' => escaped.push_str("~1"),
            other => escaped.push(other),
        }
    }
    Cow::Owned(escaped)
}

/// Undoes [`escape`]. A `~` before anything else stays.
fn unescape(key: &str) -> Cow<'_, str> {
    if !needs_escape(key) {
        return Cow::Borrowed(key);
    }
    let (mut plain, mut characters) = (String::with_capacity(key.len()), key.chars().peekable());
    while let Some(character) = characters.next() {
        let code = characters.next_if(|code| character == '~' && matches!(code, '0' | '1'));
        plain.push(if code == Some('1') { '/' } else { character });
    }
    Cow::Owned(plain)
}

/// Extends `pointer` by one key.
pub fn push(pointer: &mut String, key: &str) {
    pointer.push('/');
    pointer.push_str(&escape(key));
}

/// The keys of a pointer, unescaped.
pub fn keys(pointer: &str) -> impl DoubleEndedIterator<Item = Cow<'_, str>> {
    // Keys are short, and a test of each character finds their ends sooner than a search for `/` does.
    pointer.strip_prefix('/').into_iter().flat_map(|rest| rest.split(['/'])).map(unescape)
}

/// The member or item of `value` that `key` names.
pub fn step<'v>(value: &'v Value, key: &str) -> Option<&'v Value> {
    match value {
        Value::Object(members) if members.len() <= SMALL_OBJECT => {
            members.iter().find_map(|(own, member)| (own == key).then_some(member))
        }
        Value::Object(members) => members.get(key),
        Value::Array(items) => items.get(key.parse::<usize>().ok()?),
        _ => None,
    }
}

/// The value at `pointer`. Unlike `Value::pointer`, it allocates only for escaped keys.
pub fn find<'v>(root: &'v Value, pointer: &str) -> Option<&'v Value> {
    keys(pointer).try_fold(root, |value, key| step(value, &key))
}

/// Percent-encodes a pointer or a relative path for use in a URL.
pub fn encode(text: &str) -> Cow<'_, str> {
    utf8_percent_encode(text, UNSAFE_IN_URL).into()
}

/// Undoes [`encode`].
pub fn decode(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8_lossy()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn any_keys_survive_a_pointer_and_a_url() {
        let given = ["", "a/b", "~", "~1", "~0/", "%25", "é #?{x}", ""];
        let mut pointer = String::new();
        given.iter().for_each(|key| push(&mut pointer, key));
        assert_eq!(pointer, "//a~1b/~0/~01/~00~1/%25/é #?{x}/");
        assert!(keys(&pointer).eq(given));
        assert_eq!(encode(&pointer), "//a~1b/~0/~01/~00~1/%2525/%C3%A9%20%23%3F%7Bx%7D/");
        assert_eq!(decode(&encode(&pointer)), pointer);
    }

    #[test]
    fn the_empty_pointer_is_the_root_and_a_slash_is_the_empty_key() {
        let root = json!({"": 1});
        assert_eq!(find(&root, ""), Some(&root));
        assert_eq!(find(&root, "/"), Some(&json!(1)));
    }

    #[test]
    fn a_number_is_an_index_only_in_an_array() {
        let root = json!({"200": [{"a/b": null}]});
        assert_eq!(find(&root, "/200/0/a~1b"), Some(&Value::Null));
        for missing in ["/200/1", "/200/-", "/200/-1", "/200/a", "/200/0/a~1b/c", "/0"] {
            assert_eq!(find(&root, missing), None, "{missing}");
        }
    }

    #[test]
    fn a_stray_percent_sign_stays() {
        assert_eq!(decode("100%/%zz"), "100%/%zz");
    }
}

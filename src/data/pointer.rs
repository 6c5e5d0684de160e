//! JSON pointers: building them, walking them, and spelling them in URLs.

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

/// A key as a pointer spells it.
pub fn escape(key: &str) -> Cow<'_, str> {
    match key.bytes().any(|byte| matches!(byte, b'~' | b'/')) {
        true => Cow::Owned(key.replace('~', "~0").replace('/', "~1")),
        false => Cow::Borrowed(key),
    }
}

/// Extends `pointer` by one key.
pub fn push(pointer: &mut String, key: &str) {
    pointer.push('/');
    pointer.push_str(&escape(key));
}

/// The keys of a pointer, unescaped.
pub fn keys(pointer: &str) -> impl DoubleEndedIterator<Item = Cow<'_, str>> {
    pointer.strip_prefix('/').into_iter().flat_map(|rest| rest.split('/')).map(|key| {
        match key.contains('~') {
            true => Cow::Owned(key.replace("~1", "/").replace("~0", "~")),
            false => Cow::Borrowed(key),
        }
    })
}

/// The member or item of `value` that `key` names.
pub fn step<'v>(value: &'v Value, key: &str) -> Option<&'v Value> {
    match value {
        Value::Object(members) => members.get(key),
        Value::Array(items) => items.get(key.parse::<usize>().ok()?),
        _ => None,
    }
}

/// The value at `pointer`. Unlike `Value::pointer`, it allocates only for escaped keys.
pub fn find<'v>(root: &'v Value, pointer: &str) -> Option<&'v Value> {
    keys(pointer).try_fold(root, |value, key| step(value, &key))
}

/// Spells a pointer or a relative path as part of a URL.
pub fn encode(text: &str) -> Cow<'_, str> {
    utf8_percent_encode(text, UNSAFE_IN_URL).into()
}

/// Undoes [`encode`].
pub fn decode(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8_lossy()
}

//! Keeps a file's line ends when it is rewritten.
//!
//! Outputs are made with LF. Where git checks files out with CRLF, writing LF would make editors and git
//! complain, and under `core.safecrlf` git would refuse the file.

use std::borrow::Cow;
use std::io::BufRead;

/// `content` with CRLF, if the first line of the `old` file ends so.
pub fn like(mut old: impl BufRead, content: &str) -> Cow<'_, str> {
    let mut first_line = Vec::new();
    if old.read_until(b'\n', &mut first_line).is_ok() && first_line.ends_with(b"\r\n") {
        content.replace("\r\n", "\n").replace('\n', "\r\n").into()
    } else {
        content.into()
    }
}

#[cfg(test)]
mod tests {
    use super::like;

    #[test]
    fn the_first_line_decides_and_no_return_is_doubled() {
        assert_eq!(like(&b"old\r\n"[..], "a\nb\r\n"), "a\r\nb\r\n");
        for old in ["", "old", "old\nolder\r\n"] {
            assert_eq!(like(old.as_bytes(), "a\nb\r\n"), "a\nb\r\n");
        }
    }
}

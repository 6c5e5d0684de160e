//! The protocol's messages on standard input and output.

use std::io::{self, BufRead, ErrorKind, Read};
use std::sync::mpsc::Sender;

use lsp_server::Message;

use super::Event;
use crate::diagnostic::{Diagnostic, Kind, Result};

/// A write fails only if the client is gone, and then the end of standard input ends the server.
pub fn send(message: impl Into<Message>) {
    drop(message.into().write(&mut io::stdout().lock()));
}

pub fn notify<N: gen_lsp_types::Notification>(params: N::Params) {
    send(lsp_server::Notification::new(N::METHOD.to_string(), params));
}

/// Passes on the client's messages, from a thread of its own.
pub fn listen(events: Sender<Event>) -> Result<()> {
    let pass_on = move || {
        let mut input = io::stdin().lock();
        loop {
            match receive(&mut input) {
                Ok(Some(message)) => drop(events.send(Event::Client(message))),
                Err(error) if error.kind() == ErrorKind::InvalidData => {
                    tracing::warn!("a message that is not of the protocol was passed over");
                }
                Ok(None) | Err(_) => return drop(events.send(Event::Closed)),
            }
        }
    };
    let thread = std::thread::Builder::new().name("client".to_owned()).spawn(pass_on);
    thread.map(drop).map_err(|error| Diagnostic::new(Kind::Fatal, format!("cannot start a thread: {error}")))
}

/// An editor's text may hold half of an emoji, which JSON can spell and Rust's strings cannot. To lose that
/// message would put every later edit in the wrong place, so it is mended and read again.
fn receive(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let mut recorder = Recorder { input, bytes: Vec::new() };
    Message::read(&mut recorder).or_else(|error| match error.kind() {
        ErrorKind::InvalidData => {
            replace_lone_surrogates(&mut recorder.bytes);
            Message::read(&mut &recorder.bytes[..])
        }
        _ => Err(error),
    })
}

/// Writes `\ufffd` over each such escape, which keeps the length of the message and the columns of its text.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit_at = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match (unit_at(json, at), unit_at(json, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => {
                json[at..at + 6].copy_from_slice(b"\\ufffd");
                6
            }
            _ if json[at] == b'\\' => 2,
            _ => 1,
        };
    }
}

/// Keeps a copy of all that is read through it.
struct Recorder<R> {
    input: R,
    bytes: Vec<u8>,
}

impl<R: BufRead> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.bytes.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Recorder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        // Asking for an empty buffer would wait for more input.
        if count > 0 {
            self.bytes.extend(self.input.fill_buf().unwrap_or_default().iter().take(count));
            self.input.consume(count);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_of_an_emoji_is_replaced_and_a_broken_message_spares_the_next() {
        let bodies = ["{", r#"{"method":"m","params":["\ud83d \ude80 \ud83d\ude80 \\ud83d"]}"#];
        let stream = bodies.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).concat();
        let mut input = stream.as_bytes();
        assert_eq!(receive(&mut input).unwrap_err().kind(), ErrorKind::InvalidData);
        let Ok(Some(Message::Notification(notice))) = receive(&mut input) else { panic!() };
        assert_eq!(notice.params[0], "\u{FFFD} \u{FFFD} 🚀 \\ud83d");
        assert!(receive(&mut input).unwrap().is_none());
    }
}

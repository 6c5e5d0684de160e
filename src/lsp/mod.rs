//! The language server: the errors of targets and of data files, shown while they are typed.
//!
//! It is a session whose volume has the editor's buffers over the disk. One thread takes the client's messages
//! and the file events in order, and builds whenever none is waiting. So a burst of keystrokes costs one build.

mod assist;
mod buffers;
mod cursor;
mod data;
mod guide;
mod positions;
mod problems;
mod server;
mod transport;

use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use lsp_server::{ErrorCode, Message, Request, Response};
use serde_json::{Value, json};

use crate::build::Options;
use crate::diagnostic::Result;
use crate::watch::{Monitor, Polling};
use buffers::Root;
use server::Server;
use transport::send;

/// How many queued events are taken before the next build.
const MAX_EVENTS_AT_ONCE: usize = 4096;

enum Event {
    Client(Message),
    File(notify::Result<notify::Event>),
    /// The client has closed standard input.
    Closed,
}

/// The options of a build in a folder.
pub type Configure<'a> = &'a dyn Fn(&Path) -> Result<Options>;

/// Serves one client on standard input and output, and gives the exit code that the protocol asks for. `cwd` is
/// the folder to serve if the client names none.
pub fn serve(cwd: &Path, polling: Polling, configure: Configure) -> Result<u8> {
    let (sender, events) = channel();
    transport::listen(sender.clone())?;
    let Some(Request { id, params, .. }) = wait_for_initialize(&events) else { return Ok(1) };
    let mut server = start(Root::of(&params, cwd), polling, configure, sender).inspect_err(|error| {
        send(Response::new_err(id.clone(), ErrorCode::RequestFailed as i32, error.message.clone()));
    })?;
    send(Response::new_ok(id, initialize_result()));
    let code = run(&mut server, &events);
    // The process is about to exit, which frees the memory faster.
    std::mem::forget(server);
    Ok(code)
}

fn wait_for_initialize(events: &Receiver<Event>) -> Option<Request> {
    loop {
        match events.recv().ok()? {
            Event::Client(Message::Request(request)) if request.method == "initialize" => {
                return Some(request);
            }
            Event::Client(Message::Request(Request { id, .. })) => {
                let message = "`initialize` must come first".to_owned();
                send(Response::new_err(id, ErrorCode::ServerNotInitialized as i32, message));
            }
            Event::Client(Message::Notification(notice)) if notice.method == "exit" => return None,
            Event::Closed => return None,
            Event::Client(_) | Event::File(_) => {}
        }
    }
}

fn start(root: Root, polling: Polling, configure: Configure, events: Sender<Event>) -> Result<Server> {
    let options = configure(&root.real)?;
    let monitor = Monitor::new(&options, polling, move |event| drop(events.send(Event::File(event))));
    Server::new(options, root, monitor)
}

fn initialize_result() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
            "definitionProvider": true,
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["\""] },
        },
        "serverInfo": { "name": env!("CARGO_PKG_NAME"), "version": env!("CARGO_PKG_VERSION") },
    })
}

fn run(server: &mut Server, events: &Receiver<Event>) -> u8 {
    let mut is_shut_down = false;
    loop {
        let first = match server.next_check().filter(|_| !is_shut_down) {
            Some(due) => events.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
            None => events.recv().ok(),
        };
        for event in first.into_iter().chain(events.try_iter().take(MAX_EVENTS_AT_ONCE)) {
            match event {
                Event::Closed => return u8::from(!is_shut_down),
                Event::Client(Message::Notification(notice)) if notice.method == "exit" => {
                    return u8::from(!is_shut_down);
                }
                Event::Client(Message::Request(Request { id, .. })) if is_shut_down => {
                    let message = "the server has been shut down".to_owned();
                    send(Response::new_err(id, ErrorCode::InvalidRequest as i32, message));
                }
                Event::Client(Message::Request(request)) if request.method == "shutdown" => {
                    is_shut_down = true;
                    send(Response::new_ok(request.id, ()));
                }
                Event::Client(Message::Request(request)) => send(server.answer(request)),
                Event::Client(Message::Notification(notice)) => server.take(notice),
                Event::Client(Message::Response(_)) => {}
                Event::File(event) => server.monitor.handle(event),
            }
        }
        if !is_shut_down {
            server.check();
        }
    }
}

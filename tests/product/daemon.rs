//! A running `watch`, and the lines that it prints.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::Value;

use crate::project::{Project, Run};
use crate::system;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Daemon {
    child: Child,
    lines: Receiver<String>,
    /// All that it has printed, for the message of a failure.
    transcript: String,
    markers: usize,
}

impl Daemon {
    /// Runs `watch --json` until its first build is done.
    pub fn start(project: &Project, arguments: &[&str]) -> Self {
        let mut daemon = Self::spawn(project.command(&["watch", "--json"]).args(arguments));
        daemon.next_build();
        daemon
    }

    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { child, lines, transcript: String::new(), markers: 0 }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    #[track_caller]
    pub fn next_line(&mut self) -> String {
        let line = self.lines.recv_timeout(PATIENCE);
        let Ok(line) = line else { panic!("watch printed no more ({line:?}) after:\n{}", self.transcript) };
        self.transcript += &format!("{line}\n");
        line
    }

    /// The events up to the next `done`.
    #[track_caller]
    pub fn next_build(&mut self) -> Run {
        let mut stdout = String::new();
        loop {
            let line = self.next_line();
            stdout += &format!("{line}\n");
            if serde_json::from_str::<Value>(&line).unwrap()["event"] == "done" {
                return Run { code: None, stdout, stderr: String::new() };
            }
        }
    }

    /// The first build from now on that passes a test.
    #[track_caller]
    pub fn build_where(&mut self, is_wanted: impl Fn(&Run) -> bool) -> Run {
        loop {
            let build = self.next_build();
            if is_wanted(&build) {
                return build;
            }
        }
    }

    /// Waits for a build that leaves `text` in an output.
    #[track_caller]
    pub fn writes(&mut self, project: &Project, output: &str, text: &str) -> Run {
        self.build_where(|build| has_written(build, project, output, text))
    }

    /// Waits until every edit so far has been built, and gives the builds that came meanwhile. Events
    /// arrive in order, so it edits the input of [`MARKER`] and waits for that one's output.
    #[track_caller]
    pub fn catch_up(&mut self, project: &Project) -> Vec<Run> {
        let mut builds = Vec::new();
        // A build that looks at every file may see the first marker, and yet have missed an earlier edit.
        for _ in 0..2 {
            self.markers += 1;
            let mark = format!("mark-{}-{}", self.id(), self.markers);
            project.write("marker/in.json", format!(r#"{{"title": "{mark}"}}"#));
            loop {
                let build = self.next_build();
                let is_marked = has_written(&build, project, "marker/out.json", &mark);
                builds.push(build);
                if is_marked {
                    break;
                }
            }
        }
        builds
    }

    pub fn signal(&self, name: &str) {
        system::signal(self.id(), name);
    }

    /// Gives the exit code.
    pub fn stop(mut self, signal: &str) -> Option<i32> {
        self.signal(signal);
        self.child.wait().unwrap().code()
    }
}

/// Whether a build wrote an output, which holds `text` now. Another command may have removed it since.
fn has_written(build: &Run, project: &Project, output: &str, text: &str) -> bool {
    build.paths("written").iter().any(|path| path == output)
        && std::fs::read_to_string(project.path(output)).is_ok_and(|found| found.contains(text))
}

/// The files that [`Daemon::catch_up`] needs.
pub const MARKER: [(&str, &str); 2] = [
    ("marker/.schema.autogen.yaml", "instruction: {input: in.json, symbol: '#', output: out.json}"),
    ("marker/in.json", "{}"),
];

impl Drop for Daemon {
    fn drop(&mut self) {
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

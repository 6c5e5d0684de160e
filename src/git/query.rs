//! Long-running git processes, which spare starting git for each file. Each starts on first use.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use parking_lot::Mutex;

use super::Git;
use crate::files::{MAX_FILE_BYTES, too_large};

struct Process {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

#[derive(Default)]
pub struct Queries {
    ignores: Mutex<Option<Process>>,
    blobs: Mutex<Option<Process>>,
}

impl Queries {
    /// Whether an ignore rule covers a path, whether or not it is tracked or exists.
    pub fn is_ignored(&self, git: &Git, name: &[u8]) -> bool {
        let arguments = ["check-ignore", "--stdin", "-z", "--verbose", "--non-matching", "--no-index"];
        // Without `./`, a leading colon would be pathspec magic.
        let verdict = ask(git, &self.ignores, &arguments, &[b"./", name, b"\0"].concat(), |answers| {
            let [_source, _line, pattern, _path] = [(); 4].map(|()| answers.split(0).next());
            let pattern = pattern.ok_or(io::ErrorKind::UnexpectedEof)??;
            Ok(pattern.first().is_some_and(|first| *first != b'!'))
        });
        // Git gives up on a path that lies beyond a symlink in the working tree.
        verdict.unwrap_or(false)
    }

    /// A blob as a checkout would write it at a path, with its filters applied.
    pub fn blob(&self, git: &Git, id: &[u8], name: &[u8]) -> io::Result<Vec<u8>> {
        // Git states the size from before the filters, so the end is marked by asking for what is missing.
        let marker = format!("end-{:x}", RandomState::new().hash_one(id));
        let ending = format!("\n{marker} missing\n");
        let name: Vec<u8> = name.iter().map(|byte| if *byte == b'\n' { b'?' } else { *byte }).collect();
        let question = [id, b" ", &name, b"\n", marker.as_bytes(), b"\n"].concat();
        ask(git, &self.blobs, &["cat-file", "--batch=%(objecttype)", "--filters"], &question, |answers| {
            let mut bytes = Vec::new();
            if answers.read_until(b'\n', &mut bytes).is_err() || bytes != b"blob\n" {
                return Err(io::Error::other("git cannot give its staged content"));
            }
            bytes.clear();
            let mut answers = answers.take(MAX_FILE_BYTES + ending.len() as u64);
            while !bytes.ends_with(ending.as_bytes()) {
                if answers.read_until(b'\n', &mut bytes)? == 0 {
                    return Err(match answers.limit() {
                        0 => too_large(),
                        _ => io::Error::other("git cannot filter its staged content"),
                    });
                }
            }
            bytes.truncate(bytes.len() - ending.len());
            Ok(bytes)
        })
    }
}

/// After a failure an answer may be left half read, so the next question starts a new process.
fn ask<T>(
    git: &Git,
    slot: &Mutex<Option<Process>>,
    arguments: &[&str],
    question: &[u8],
    read: impl FnOnce(&mut BufReader<ChildStdout>) -> io::Result<T>,
) -> io::Result<T> {
    let mut slot = slot.lock();
    let mut process = slot.take().map_or_else(|| start(git, arguments), Ok)?;
    process.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(question)?;
    let answer = read(&mut process.answers)?;
    *slot = Some(process);
    Ok(answer)
}

fn start(git: &Git, arguments: &[&str]) -> io::Result<Process> {
    let mut command = git.command(arguments);
    command.env("GIT_FLUSH", "1").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn()?;
    let answers = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
    Ok(Process { child, answers })
}

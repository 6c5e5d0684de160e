//! Pipes an output through the user's formatter or generator.

mod formatters;
mod program;

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{MAX_FILE_BYTES, Reader, paths};

const TIMEOUT_VARIABLE: &str = "SCHEMA_AUTOGEN_EXEC_TIMEOUT";
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// How much of the end of a failed program's standard error is shown.
const COMPLAINT_BYTES: i64 = 2000;
/// A longer argument is an inline script, not a path.
const MAX_PATH_BYTES: usize = 1024;

/// Runs `command` in the folder `base` with `text` as its standard input, and returns what it prints.
/// `output` is the file that the result is for. An empty command changes nothing.
pub fn run(command: &[String], base: &Path, output: &Path, text: String, reader: &Reader) -> Result<String> {
    let Some((name, arguments)) = command.split_first() else { return Ok(text) };
    let failure = |cause: String| Diagnostic::new(Kind::Generation, format!("`through`: `{name}` {cause}"));

    let program = program::find(name, base, reader);
    let named: Vec<_> = arguments.iter().flat_map(|argument| named_paths(argument, base)).collect();
    // Formatters take the output's name to choose a syntax; they do not read the file.
    for path in named.iter().filter(|path| *path != output) {
        reader.digest(path);
    }
    formatters::record(command, base, output, &named, reader);
    let output = paths::relative(base, output);
    let output = if output.starts_with('-') { format!("./{output}") } else { output };
    let mut process = Command::new(program);
    process.args(arguments.iter().map(|argument| argument.replace("{output}", &output))).current_dir(base);

    let timeout = timeout()?;
    match execute(&mut process, &text, timeout) {
        Ok(Ending::Printed(bytes)) if bytes.is_empty() => Err(failure("printed nothing".into())
            .help("the program must read its standard input and print the result on its standard output")),
        Ok(Ending::Printed(bytes)) => {
            String::from_utf8(bytes).map_err(|_| failure("printed text that is not UTF-8".into()))
        }
        Ok(Ending::Failed(status, complaint)) => {
            Err(failure(format!("failed ({status})\n{complaint}").trim_end().to_owned()))
        }
        Ok(Ending::TimedOut) => Err(failure(format!("did not finish in {} s", timeout.as_secs_f64()))
            .help(format!("set {TIMEOUT_VARIABLE} to a number of seconds to allow more"))),
        Ok(Ending::Flooded) => Err(failure(format!("printed more than {} MiB", MAX_FILE_BYTES >> 20))),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(failure("was not found".into()).help(
            "write [program, argument, …]: the program is sought in node_modules/.bin and on the PATH",
        )),
        Err(error) => Err(failure(format!("cannot be run: {error}"))),
    }
}

fn timeout() -> Result<Duration> {
    let Ok(given) = std::env::var(TIMEOUT_VARIABLE) else { return Ok(DEFAULT_TIMEOUT) };
    given.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or_else(|| {
        Diagnostic::new(Kind::Fatal, format!("{TIMEOUT_VARIABLE} must be a number of seconds, not `{given}`"))
    })
}

/// The files that an argument may name: itself, or the value of `--flag=value`.
fn named_paths(argument: &str, base: &Path) -> impl Iterator<Item = PathBuf> {
    let value = argument.split_once('=').map(|(_, value)| value);
    let may_be_path =
        |text: &&str| (1..=MAX_PATH_BYTES).contains(&text.len()) && !text.contains(['\n', '\0']);
    [Some(argument), value].into_iter().flatten().filter(may_be_path).map(|text| paths::join(base, text))
}

enum Ending {
    Printed(Vec<u8>),
    Failed(ExitStatus, String),
    TimedOut,
    Flooded,
}

/// The streams are temporary files. A pipe could fill up, or be held open by a daemon that the program starts.
fn execute(process: &mut Command, text: &str, timeout: Duration) -> io::Result<Ending> {
    let (mut stdin, mut stdout, mut stderr) =
        (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    stdin.write_all(text.as_bytes())?;
    stdin.rewind()?;
    let mut child =
        Running(process.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?);
    let started = Instant::now();
    let status = loop {
        let status = child.0.try_wait()?;
        if stdout.metadata()?.len().max(stderr.metadata()?.len()) > MAX_FILE_BYTES {
            return Ok(Ending::Flooded);
        }
        match status {
            Some(status) => break status,
            None if started.elapsed() > timeout => return Ok(Ending::TimedOut),
            None => std::thread::sleep(Duration::from_millis(2)),
        }
    };
    if status.success() {
        stdout.rewind()?;
        return read_rest(stdout).map(Ending::Printed);
    }
    stderr.seek(io::SeekFrom::End(-COMPLAINT_BYTES)).or_else(|_| stderr.seek(io::SeekFrom::Start(0)))?;
    Ok(Ending::Failed(status, String::from_utf8_lossy(&read_rest(stderr)?).into_owned()))
}

fn read_rest(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A child that does not outlive the wait for it.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if self.0.kill().is_ok() {
            drop(self.0.wait());
        }
    }
}

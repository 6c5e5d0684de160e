//! One call of a generator in a script, and the targets that stand for it.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::flags::Flags;
use super::shell::Word;
use crate::data::Members;
use crate::files::{Reader, paths};

/// Why a call has no target, as the end of a sentence: "it names no type".
pub type Obstacle = String;

/// A target as a config states it. Paths start from the package.
#[derive(Clone, PartialEq)]
pub struct Target {
    /// `input` and the settings: the keys of `instruction` that all targets of one config share.
    pub source: Members,
    pub symbols: Vec<String>,
    /// The output's descriptor.
    pub output: Members,
}

impl Target {
    pub fn filename(&self) -> &str {
        self.output.get("filename").and_then(Value::as_str).unwrap_or_default()
    }
}

pub struct Call<'a> {
    pub reader: &'a Reader<'a>,
    /// The package's folder, where the config will be.
    pub package: &'a Path,
    /// Where the tool runs: the package's folder, unless the script has left it with `cd`.
    pub cwd: PathBuf,
    pub flags: Flags,
    /// The file that the shell feeds to the tool.
    pub stdin: Option<Word>,
    /// The file that the shell sends the tool's output to.
    pub stdout: Option<Word>,
}

impl Call<'_> {
    /// A path or a glob of the script, from the package.
    pub fn path(&self, word: &Word) -> Result<String, Obstacle> {
        Ok(paths::relative(self.package, &paths::join(&self.cwd, known(word)?.replace('\\', "/"))))
    }

    /// Takes a flag that names a path or a glob.
    pub fn path_flag(&mut self, name: &str) -> Result<Option<String>, Obstacle> {
        self.flags.word(name).map(|word| self.path(&word)).transpose()
    }

    /// The file that the tool is told to write, or else the one that its standard output goes to.
    pub fn output(&self, stated: Option<String>) -> Result<String, Obstacle> {
        match (stated, &self.stdout) {
            (Some(path), _) => Ok(path),
            (None, Some(file)) => self.path(file),
            (None, None) => Err("it writes no file".to_owned()),
        }
    }

    /// The descriptor of a JSON output. One that exists keeps its layout, so that switching changes no line.
    pub fn json_output(&self, filename: String) -> Members {
        let path = self.package.join(&filename);
        let mut output = Members::from_iter([("filename".to_owned(), json!(filename))]);
        if crate::emit::Format::of(&path) != crate::emit::Format::Json {
            output.insert("format".to_owned(), json!("json"));
        }
        if self.reader.is_file(&path) {
            output.insert("compare".to_owned(), json!("value"));
        }
        output
    }
}

/// The text of a word that must be the same whenever the script runs.
pub fn known(word: &Word) -> Result<&str, Obstacle> {
    match word.is_dynamic {
        true => Err(format!("`{}` is known only when the script runs", word.text)),
        false => Ok(&word.text),
    }
}

/// The members of an object, less those that are `null` or empty.
pub fn stated(object: Value) -> Members {
    let Value::Object(mut members) = object else { return Members::new() };
    members.retain(|_, value| !value.is_null() && *value != json!({}));
    members
}

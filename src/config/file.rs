//! Reads one config file, without what it inherits, and finds the line of a value in it for an error.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value};

use super::keys::{ConfigKeys, InstructionKeys};
use crate::data::settings::{self, Checked, Fault};
use crate::data::{Document, Syntax};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Reader, paths};

pub struct ConfigFile {
    pub path: PathBuf,
    pub document: Arc<Document>,
    pub extends: Vec<String>,
    pub instruction: InstructionKeys,
    pub warnings: Vec<Diagnostic>,
}

impl ConfigFile {
    pub fn read(reader: &Reader, path: &Path) -> Result<Self> {
        let text = reader.text(path)?;
        if let Some(extension) =
            path.extension().filter(|extension| *extension != "autogen" && Syntax::of(path).is_none())
        {
            let message = format!("there is no parser for a `.{}` config", extension.display());
            return Err(Diagnostic::new(Kind::NoParser, message)
                .in_file(path)
                .help("write it as JSON or YAML"));
        }
        let document = Arc::new(Document::parse_config(text)?);
        let mut warnings = Vec::new();
        let root = document.value.as_object();
        let Some(root) = root.filter(|root| root.contains_key("instruction") || root.contains_key("extends"))
        else {
            let error =
                Diagnostic::new(Kind::InvalidConfig, "a config is an object with the key `instruction`");
            return Err(error.at(document.locate("")));
        };
        let keys: ConfigKeys = accept(&document, "", settings::read(root), &mut warnings)?;
        let instruction = settings::read(&keys.instruction.unwrap_or_default());
        let mut instruction: InstructionKeys = accept(&document, "/instruction", instruction, &mut warnings)?;
        if let Some(options) = &mut instruction.compiler_options {
            make_paths_absolute(options, paths::folder(path));
        }
        Ok(Self { path: path.to_owned(), document, extends: keys.extends.0, instruction, warnings })
    }

    pub fn folder(&self) -> &Path {
        paths::folder(&self.path)
    }

    pub fn states(&self, pointer: &str) -> bool {
        self.document.value.pointer(pointer).is_some()
    }

    /// The pointer to an item of a list that may be written as its only item.
    pub fn item(&self, list: &str, index: usize) -> String {
        let is_list = self.document.value.pointer(list).is_some_and(Value::is_array);
        if is_list { format!("{list}/{index}") } else { list.to_owned() }
    }
}

/// Unwraps the settings that were read from the object at `pointer`. Errors and warnings get their line.
pub fn accept<T>(
    document: &Document,
    pointer: &str,
    checked: Checked<T>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<T> {
    let (keys, unknown) = checked.map_err(|fault| place_fault(document, pointer, fault))?;
    warnings.extend(unknown.into_iter().map(|fault| place_fault(document, pointer, fault)));
    Ok(keys)
}

pub fn place_fault(document: &Document, parent: &str, fault: Fault) -> Diagnostic {
    let pointer = format!("{parent}{}", fault.pointer);
    let location =
        if fault.diagnostic.is_error() { document.locate(&pointer) } else { document.locate_key(&pointer) };
    fault.diagnostic.at(location)
}

/// Makes the paths in `compilerOptions` absolute, so that they keep their meaning when inherited. Those in
/// `paths` stay relative until all files are merged, because they start from the final `baseUrl`.
fn make_paths_absolute(options: &mut Map<String, Value>, folder: &Path) {
    fn resolve(value: &mut Value, base: &Path) {
        match value {
            Value::String(path) => *path = paths::join(base, &*path).to_string_lossy().into_owned(),
            Value::Array(items) => items.iter_mut().for_each(|item| resolve(item, base)),
            _ => {}
        }
    }
    for key in ["baseUrl", "typeRoots", "rootDirs"] {
        options.get_mut(key).into_iter().for_each(|value| resolve(value, folder));
    }
}

/// Where a value stands in a config. Its line is worked out only if a diagnostic needs it.
#[derive(Clone)]
pub struct Origin {
    file: Arc<ConfigFile>,
    pointer: String,
}

impl Origin {
    pub(super) fn new(file: &Arc<ConfigFile>, pointer: String) -> Self {
        Self { file: Arc::clone(file), pointer }
    }

    /// Gives this place to a diagnostic that has no line.
    pub fn place(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.or_at(|| self.file.document.locate(&self.pointer))
    }
}

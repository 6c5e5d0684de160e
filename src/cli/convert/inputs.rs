//! The files that `convert` is given: by name, by glob, by folder or on standard input.

use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::convert::is_typescript;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{FileKind, Glob, MAX_FILE_BYTES, Reader, Text, paths};
use crate::session::STANDARD_INPUT;

/// What a folder may stand for.
const IN_FOLDER: &str = "**/*.{json,yaml,yml,ts,tsx,mts,cts}";

/// A project's own settings, which are not schemas.
const SETTINGS: &str = "**/{package,package-lock,tsconfig,tsconfig.*}.json";

/// Standard input as a file in the working folder, from which its imports and references are taken.
pub fn standard_input(cwd: &Path) -> Result<Text> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        Diagnostic::new(Kind::Read, format!("cannot read standard input: {cause}"))
    };
    let mut bytes = Vec::new();
    std::io::stdin().take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(&cause))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(unreadable(&format_args!("it is larger than {} MiB", MAX_FILE_BYTES >> 20)));
    }
    let mut text = Text::decode(cwd.join(STANDARD_INPUT), bytes)?;
    if starts_as_typescript(&text.content) {
        text.path.set_extension("ts");
    }
    Ok(text)
}

/// Whether the first word after the comments starts a statement. In YAML a colon would follow it.
fn starts_as_typescript(text: &str) -> bool {
    let mut rest = text.trim_start();
    while let Some((_, after)) = match rest.split_at_checked(2) {
        Some(("//", line)) => line.split_once('\n'),
        Some(("/*", block)) => block.split_once("*/"),
        _ => None,
    } {
        rest = after.trim_start();
    }
    let mut words = rest.split_whitespace();
    let statements = [
        "abstract",
        "class",
        "const",
        "declare",
        "enum",
        "export",
        "import",
        "interface",
        "namespace",
        "type",
    ];
    words.next().is_some_and(|word| statements.contains(&word))
        && words.next().is_some_and(|word| !word.starts_with(':'))
}

pub struct Inputs {
    pub files: Vec<PathBuf>,
    /// The folder whose tree an output folder mirrors.
    pub folder: PathBuf,
    /// The TypeScript files in the input folders that also hold schemas, and so stand for those.
    pub skipped: Vec<PathBuf>,
}

/// `without_outputs` drops the command's own earlier outputs from a list of files. Their names depend on its
/// first argument, which says whether the inputs are taken to be TypeScript.
pub fn find(
    reader: &Reader,
    cwd: &Path,
    patterns: &[String],
    without_outputs: impl Fn(bool, Vec<PathBuf>) -> Vec<PathBuf>,
) -> Result<Inputs> {
    let (exclusions, patterns): (Vec<_>, Vec<_>) = patterns
        .iter()
        .partition(|pattern| pattern.starts_with('!') && reader.kind(&paths::join(cwd, pattern)).is_none());
    let exclusions: Vec<_> =
        exclusions.iter().map(|pattern| Glob::exclusion(cwd, &pattern[1..])).collect::<Result<_>>()?;
    let (mut files, mut folders, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    for pattern in patterns {
        let path = paths::join(cwd, pattern);
        let mut found = match reader.kind(&path) {
            Some(FileKind::File) => vec![path.clone()],
            // Reading it gives the error that says why it is no file.
            Some(FileKind::Symlink | FileKind::Special) => vec![reader.text(&path)?.path.clone()],
            Some(FileKind::Folder) => {
                let settings = Glob::new(&path, SETTINGS)?;
                let all = Glob::new(&path, IN_FOLDER)?.expand(reader, &exclusions)?;
                all.into_iter().filter(|file| !settings.covers(file)).collect()
            }
            _ => Glob::new(cwd, pattern)?.expand(reader, &exclusions)?,
        };
        found.retain(|file| reader.is_file(file));
        if found.is_empty() {
            return Err(Diagnostic::new(
                Kind::Read,
                format!("`{pattern}` matches no file that can be converted"),
            ));
        }
        found.retain(|file| !exclusions.iter().any(|glob| glob.covers(file)));
        let is_code = |files: &[PathBuf]| !files.is_empty() && files.iter().all(|file| is_typescript(file));
        let scripts = without_outputs(true, found.clone());
        if reader.is_file(&path) {
            files.extend(found);
        } else if is_code(&scripts) {
            files.extend(scripts);
        } else {
            let mut others = without_outputs(false, found);
            if reader.is_folder(&path) {
                skipped.extend(others.extract_if(.., |file| is_typescript(file)));
            }
            files.extend(others);
        }
        folders.extend(reader.is_folder(&path).then_some(path));
    }
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(file.clone()));
    let Some(first) = files.first() else {
        return Err(Diagnostic::new(Kind::Read, "every input is excluded, or has the shape of the output"));
    };
    let holds_all = |folder: &&Path| files.iter().chain(&folders).all(|path| path.starts_with(folder));
    let folder = paths::folder(first).ancestors().find(holds_all).unwrap_or(cwd).to_owned();
    Ok(Inputs { files, folder, skipped })
}

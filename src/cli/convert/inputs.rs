//! The files that `convert` is given: by name, by glob, by folder or on standard input.

use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Glob, MAX_FILE_BYTES, Reader, Text, paths};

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
    let mut text = Text::decode(cwd.join("<input>"), bytes)?;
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

/// The input files, and the folder whose tree an output folder mirrors.
pub fn find(reader: &Reader, cwd: &Path, patterns: &[String]) -> Result<(Vec<PathBuf>, PathBuf)> {
    let (mut inputs, mut folders) = (Vec::new(), Vec::new());
    for pattern in patterns {
        let path = paths::join(cwd, pattern);
        let found = match pattern.strip_prefix('!') {
            _ if reader.is_file(&path) => vec![path.clone()],
            _ if reader.is_folder(&path) => in_folder(reader, &path)?,
            Some(excluded) => {
                let excluded = Glob::new(cwd, excluded)?;
                inputs.retain(|input: &PathBuf| !excluded.matches(input));
                continue;
            }
            None => Glob::new(cwd, pattern)?
                .expand(reader)
                .into_iter()
                .filter(|path| reader.is_file(path))
                .collect(),
        };
        if found.is_empty() {
            return Err(Diagnostic::new(
                Kind::Read,
                format!("`{pattern}` matches no file that can be converted"),
            ));
        }
        folders.extend(reader.is_folder(&path).then_some(path));
        inputs.extend(found);
    }
    let mut seen = FxHashSet::default();
    inputs.retain(|input| seen.insert(input.clone()));
    let Some(first) = inputs.first() else {
        return Err(Diagnostic::new(Kind::Read, "every input is excluded"));
    };
    let holds_all = |folder: &&Path| inputs.iter().chain(&folders).all(|path| path.starts_with(folder));
    let folder = paths::folder(first).ancestors().find(holds_all).unwrap_or(cwd).to_owned();
    Ok((inputs, folder))
}

/// A folder's schemas, or if it has none its TypeScript. A project's own settings are not schemas.
fn in_folder(reader: &Reader, folder: &Path) -> Result<Vec<PathBuf>> {
    let find = |patterns: &[&str]| {
        Glob::expand_all(
            reader,
            folder,
            &patterns.iter().map(|&pattern| pattern.to_owned()).collect::<Vec<_>>(),
        )
    };
    let schemas = find(&["**/*.{json,yaml,yml}", "!**/{package,package-lock,tsconfig,tsconfig.*}.json"])?;
    if schemas.is_empty() { find(&["**/*.{ts,tsx,mts,cts}"]) } else { Ok(schemas) }
}

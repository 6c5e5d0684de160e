//! Commands for a POSIX shell, in which a path or a flag's value stays one word.

use std::path::{Path, PathBuf};

pub const PROGRAM: &str = "schema-autogen";

pub fn quote(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "_-./=@+,".contains(character);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

pub fn line(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    words.into_iter().map(|word| quote(word.as_ref())).collect::<Vec<_>>().join(" ")
}

/// The folder whose `node_modules` holds the running program, if it came from npm.
pub fn npm_project() -> Option<PathBuf> {
    let program = std::env::current_exe().ok()?;
    let outermost = program.ancestors().filter(|folder| folder.ends_with("node_modules")).last()?;
    let project = outermost.parent()?;
    project.join("package.json").exists().then(|| project.to_owned())
}

/// How the user starts this program.
pub fn invocation() -> String {
    let is_in =
        |folder: &Path| folder.join(PROGRAM).with_extension(std::env::consts::EXE_EXTENSION).is_file();
    let is_on_path =
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|it| is_in(&it));
    match std::env::current_exe() {
        _ if npm_project().is_some() => format!("npx {PROGRAM}"),
        Ok(program) if !is_on_path => quote(&program.to_string_lossy()),
        _ => PROGRAM.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_word_stays_one_word() {
        let line = super::line(["--cwd=src/a.ts", "", "my file", "it's", "$HOME"]);
        assert_eq!(line, r"--cwd=src/a.ts '' 'my file' 'it'\''s' '$HOME'");
    }
}

//! Refuses the outputs that would destroy something: git's files, the store, a config, an input or a file
//! that the user wrote. A config may come from a repository that nobody has read.

use std::path::Path;

use super::{Options, STORE_FOLDER, is_of_store};
use crate::diagnostic::{Diagnostic, Kind, Result};

/// Whether the file at a real path may be written or removed.
pub fn check(options: &Options, path: &Path) -> Result<()> {
    let within = path.strip_prefix(&options.root);
    let is_under =
        |name: &str| within.clone().unwrap_or(path).iter().any(|part| part.eq_ignore_ascii_case(name));
    if is_under(".git") {
        Err(refusal(path, "it is inside `.git`"))
    } else if is_under(STORE_FOLDER) || options.store.as_ref().is_some_and(|store| is_of_store(store, path)) {
        Err(refusal(path, "it is inside the store"))
    } else if within.is_err() && !options.allow_outside {
        Err(refusal(path, "it is outside the workspace").help("if that is meant, pass `--allow-outside`"))
    } else if path.file_name().is_some_and(|name| options.discovery.names_a_config(name)) {
        Err(is_a_config(path))
    } else {
        Ok(())
    }
}

pub fn is_a_config(path: &Path) -> Diagnostic {
    refusal(path, "it is a config")
}

pub fn is_its_own_input(path: &Path) -> Diagnostic {
    refusal(path, "it is one of its own inputs")
        .help("write to another file, or exclude this one in `input` with `!`")
}

/// For a path from a placeholder, where there is a file that is neither recorded nor marked as an output.
pub fn is_not_ours(path: &Path) -> Diagnostic {
    refusal(path, "there is a file of that name that does not look generated, and it is left alone").help(
        "choose a filename that cannot meet it, or leave out the input or the symbol. If the file is an old output, delete it",
    )
}

fn refusal(path: &Path, cause: &str) -> Diagnostic {
    Diagnostic::new(Kind::InvalidConfig, format!("{} cannot be an output: {cause}", path.display()))
}

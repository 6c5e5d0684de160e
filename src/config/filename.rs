//! An output's filename, and the placeholders in it.

use std::path::{Path, PathBuf};

use globset::GlobBuilder;

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::paths;

const PLACEHOLDERS: [&str; 3] = ["{symbol}", "{dir}", "{name}"];

#[derive(Clone, Debug)]
pub struct Filename(String);

impl Filename {
    pub fn parse(template: &str) -> Result<Self> {
        let wrong = |message: String| Diagnostic::new(Kind::InvalidConfig, message);
        if template.is_empty() || template.ends_with('/') || template.contains('\0') {
            return Err(wrong("an output needs a `filename` that names a file".to_owned()));
        }
        let filename = Self(template.to_owned());
        let unknown = filename.pieces().find(|piece| is_placeholder(piece) && !PLACEHOLDERS.contains(piece));
        match unknown {
            Some(unknown) => Err(wrong(format!("unknown placeholder `{unknown}`"))
                .help("the placeholders are `{symbol}`, `{dir}` and `{name}`")),
            None => Ok(filename),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether there is a file for each symbol.
    pub fn per_symbol(&self) -> bool {
        self.0.contains("{symbol}")
    }

    /// Whether there is a file for each input, or for each folder of inputs.
    pub fn per_input(&self) -> bool {
        self.0.contains("{dir}") || self.0.contains("{name}")
    }

    pub fn has_placeholder(&self) -> bool {
        self.per_symbol() || self.per_input()
    }

    /// Whether each input has files of its own, and does not share them with its folder.
    pub fn names_the_input(&self) -> bool {
        self.0.contains("{name}")
    }

    /// The path for one input and one symbol. Whichever has no placeholder is not looked at.
    pub fn expand(&self, base: &Path, input: &Path, symbol: &str) -> PathBuf {
        let filled = self.pieces().map(|piece| match piece {
            "{symbol}" => as_file_name(symbol),
            "{dir}" => paths::relative(base, paths::folder(input)),
            "{name}" => paths::stem(input),
            text => text.to_owned(),
        });
        paths::join(base, filled.collect::<String>())
    }

    /// A test for whether some input and symbol would give a path.
    pub fn matcher(&self, base: &Path) -> impl Fn(&Path) -> bool + use<> {
        let shape = self.pieces().map(|piece| match piece {
            "{dir}" => "**".to_owned(),
            "{symbol}" | "{name}" => "*".to_owned(),
            text => globset::escape(text),
        });
        let shape: String = shape.collect();
        let glob = GlobBuilder::new(shape.trim_start_matches("./")).literal_separator(true).build();
        let (matcher, base) = (glob.ok().map(|glob| glob.compile_matcher()), base.to_owned());
        move |path| matcher.as_ref().is_some_and(|matcher| matcher.is_match(paths::relative(&base, path)))
    }

    /// The same filename with another path's spelling, such as its companion's.
    pub(super) fn respelled(path: &Path) -> Self {
        Self(path.to_string_lossy().into_owned())
    }

    /// The template cut before each `{` and after each `}`.
    fn pieces(&self) -> impl Iterator<Item = &str> {
        self.0.split_inclusive('}').flat_map(|run| {
            let (text, last) = run.split_at(run.rfind('{').unwrap_or(0));
            [text, last]
        })
    }
}

fn is_placeholder(piece: &str) -> bool {
    let word = piece.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    word.is_some_and(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphabetic()))
}

/// A symbol's name comes from an input, so it may not add folders or climb out of one.
fn as_file_name(symbol: &str) -> String {
    let only_dots = symbol.chars().all(|character| character == '.');
    let is_reserved =
        |character: char| only_dots || character.is_control() || r#"/\:*?"<>|"#.contains(character);
    if symbol.is_empty() { "_".to_owned() } else { symbol.replace(is_reserved, "_") }
}

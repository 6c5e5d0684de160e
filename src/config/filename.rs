//! An output's filename, and the placeholders in it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::Emitter;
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
        self.names_the_folder() || self.names_the_input()
    }

    pub fn has_placeholder(&self) -> bool {
        self.per_symbol() || self.per_input()
    }

    /// Whether it repeats the inputs' folders.
    pub(super) fn names_the_folder(&self) -> bool {
        self.0.contains("{dir}")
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

    /// The folder under which its files lie, and how many folders further down. None stands for any number.
    pub fn reach(&self, base: &Path) -> (PathBuf, Option<usize>) {
        let (folder, rest) = self.split_at_placeholder().unwrap_or_default();
        (paths::join(base, folder), (!self.names_the_folder()).then(|| rest.matches('/').count()))
    }

    /// Whether a file's name ends as the template does. It is much cheaper than making a [`Self::matcher`].
    pub fn ends_like(&self, name: &OsStr) -> bool {
        name.as_encoded_bytes().ends_with(self.0.rsplit(['}', '/']).next().unwrap_or_default().as_bytes())
    }

    /// A test for whether some input and symbol would give a path.
    pub fn matcher(&self, base: &Path) -> impl Fn(&Path) -> bool {
        let shape = self.shape(base);
        move |path| shape.as_ref().is_some_and(|shape| shape.is_match(paths::relative(base, path)))
    }

    /// A test for whether one of the files that a glob found is what `emitter` writes under this name.
    pub fn outputs_among(
        &self,
        found: &[PathBuf],
        base: &Path,
        emitter: &Emitter,
    ) -> impl Fn(&Path) -> bool + use<> {
        let companion =
            emitter.companion(Path::new(&self.0)).map(|path| Self(path.to_string_lossy().into_owned()));
        let distinctive =
            [self].into_iter().chain(&companion).filter(|name| name.is_distinctive(found, base));
        let shapes: Vec<_> = distinctive.filter_map(|name| name.shape(base)).collect();
        let base = base.to_owned();
        move |path| shapes.iter().any(|shape| shape.is_match(paths::relative(&base, path)))
    }

    /// Whether more than an extension tells its files from the others that were `found`: a word of its
    /// own, or a folder that does not hold them all.
    fn is_distinctive(&self, found: &[PathBuf], base: &Path) -> bool {
        let Some((folder, rest)) = self.split_at_placeholder() else { return false };
        let stem = Path::new(rest).with_extension("").to_string_lossy().into_owned();
        let words = PLACEHOLDERS.iter().fold(stem, |text, placeholder| text.replace(placeholder, ""));
        let folder = paths::join(base, folder);
        let is_apart = folder != base && !found.iter().all(|path| path.starts_with(&folder));
        is_apart || words.contains(|letter| !matches!(letter, '.' | '/'))
    }

    /// The fixed folder before the first placeholder, and the rest.
    fn split_at_placeholder(&self) -> Option<(&str, &str)> {
        let first = PLACEHOLDERS.iter().filter_map(|placeholder| self.0.find(placeholder)).min()?;
        Some(self.0.split_at(self.0[..first].rfind('/').map_or(0, |slash| slash + 1)))
    }

    /// A glob for the paths, from `base`, that any input and symbol would give.
    fn shape(&self, base: &Path) -> Option<GlobMatcher> {
        // `{dir}` stands for any folder, so `{dir}/..` does too.
        let mut template = self.0.clone();
        while template.contains("{dir}/../") {
            template = template.replace("{dir}/../", "{dir}/");
        }
        let template = Self(paths::relative(base, &paths::join(base, template)));
        let shape = template.pieces().map(|piece| match piece {
            "{dir}" => "**".to_owned(),
            "{symbol}" | "{name}" => "*".to_owned(),
            text => globset::escape(text),
        });
        let glob = GlobBuilder::new(&shape.collect::<String>()).literal_separator(true).build();
        glob.ok().map(|glob| glob.compile_matcher())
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

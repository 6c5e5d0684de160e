//! What Prettier and Biome read without being told to: their config files, and whatever those import.
//!
//! An output that is piped through one of them depends on these files, and on the formatter's version. Otherwise
//! `test` would pass with a warm store after an edit of `.prettierrc`, and fail in CI. A needless dependency
//! costs only one more run, so in doubt a file counts.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use crate::data::Document;
use crate::files::{Reader, paths};
use crate::typescript::{Package, split_package};

/// Ends the search among config files that import others.
const MOST_FILES: usize = 200;

struct Formatter {
    commands: &'static [&'static str],
    package: &'static str,
    /// Sought in every folder above the output and above the working folder.
    configs: &'static [&'static str],
    /// Sought there too, but they import nothing.
    plain_files: &'static [&'static str],
    /// The key of a `package.json` that may hold its config.
    manifest_key: Option<&'static str>,
}

const FORMATTERS: [Formatter; 2] = [
    Formatter {
        commands: &["prettier", "prettierd"],
        package: "prettier",
        configs: &[
            ".prettierrc",
            ".prettierrc.json",
            ".prettierrc.json5",
            ".prettierrc.yaml",
            ".prettierrc.yml",
            ".prettierrc.toml",
            ".prettierrc.js",
            ".prettierrc.mjs",
            ".prettierrc.cjs",
            ".prettierrc.ts",
            ".prettierrc.mts",
            ".prettierrc.cts",
            "prettier.config.js",
            "prettier.config.mjs",
            "prettier.config.cjs",
            "prettier.config.ts",
            "prettier.config.mts",
            "prettier.config.cts",
        ],
        plain_files: &[".editorconfig", ".prettierignore", ".gitignore", "package.yaml"],
        manifest_key: Some("prettier"),
    },
    Formatter {
        commands: &["biome"],
        package: "@biomejs/biome",
        configs: &["biome.json", "biome.jsonc", ".biome.json", ".biome.jsonc"],
        plain_files: &[".editorconfig", ".gitignore"],
        manifest_key: None,
    },
];

/// Records the files of each formatter that `command` mentions, be it behind `npx` or in a line for a shell.
/// It runs in `base`, for the file `output`, and its arguments may name the paths `named`.
pub fn record(command: &[String], base: &Path, output: &Path, named: &[PathBuf], reader: &Reader) {
    let words = command.iter().flat_map(|argument| argument.split_whitespace());
    let programs: Vec<_> =
        words.filter_map(|word| word.rsplit(['/', '\\']).next()?.split(['@', '.']).next()).collect();
    for formatter in FORMATTERS.iter().filter(|it| it.commands.iter().any(|name| programs.contains(name))) {
        let mut search = Search { reader, configs: IndexSet::new() };
        search.package(base, formatter.package);
        // `--stdin-filepath` may name a file elsewhere, and Biome's `--config-path` a folder.
        let others = named.iter().filter(|path| *path != output);
        let others =
            others.map(|path| if reader.is_folder(path) { path.as_path() } else { paths::folder(path) });
        let starts = [base, paths::folder(output)].into_iter().chain(others);
        let folders: IndexSet<_> = starts.flat_map(Path::ancestors).collect();
        folders.into_iter().for_each(|folder| search.folder(formatter, folder));
        // `--config` names a config file like any other.
        let flagged = command.iter().enumerate().filter(|(_, argument)| argument.starts_with("--config"));
        let values = flagged.filter_map(|(at, it)| {
            it.split_once('=').map(|it| it.1).or(command.get(at + 1).map(String::as_str))
        });
        values.for_each(|value| search.config(paths::join(base, value)));
        search.follow_imports();
    }
}

struct Search<'a> {
    reader: &'a Reader<'a>,
    /// The config files that exist, in the order in which they were found.
    configs: IndexSet<PathBuf>,
}

impl Search<'_> {
    fn folder(&mut self, formatter: &Formatter, folder: &Path) {
        formatter.configs.iter().for_each(|name| self.config(folder.join(name)));
        for path in formatter.plain_files.iter().map(|name| folder.join(name)) {
            if self.reader.is_file(&path) {
                self.reader.digest(&path);
            }
        }
        let manifest = folder.join("package.json");
        if let Some(key) = formatter.manifest_key.filter(|_| self.reader.is_file(&manifest))
            && let Ok(manifest) = self.reader.text(&manifest).and_then(Document::parse)
        {
            self.imports(folder, &manifest.value[key].to_string());
        }
    }

    fn config(&mut self, path: PathBuf) {
        if self.configs.len() < MOST_FILES && self.reader.is_file(&path) {
            self.configs.insert(self.reader.real_path(&path));
        }
    }

    fn follow_imports(&mut self) {
        let mut next = 0;
        while let Some(path) = self.configs.get_index(next).cloned() {
            next += 1;
            if let Ok(text) = self.reader.text(&path) {
                self.imports(paths::folder(&path), &text.content);
            }
        }
    }

    /// A config may be JSON, YAML, TOML or code. In all of them a parent, a shared config or a plugin is a word
    /// that names a file or a package.
    fn imports(&mut self, folder: &Path, config: &str) {
        // These lists may name outputs, which would then seem to be made from themselves.
        let config = &without_file_lists(config);
        let is_in_a_name = |character: char| character.is_alphanumeric() || "@/._-".contains(character);
        for word in config.split(|character| !is_in_a_name(character)).collect::<IndexSet<_>>() {
            let is_relative = word.starts_with("./") || word.starts_with("../");
            // Biome's `extends` takes a bare `base.json` as a path too.
            if is_relative || word.ends_with(".json") || word.ends_with(".jsonc") {
                let endings = ["", ".js", ".cjs", ".json", "/index.js"];
                endings.iter().for_each(|ending| self.config(paths::join(folder, format!("{word}{ending}"))));
            }
            if !is_relative && (word.starts_with('@') || word.contains("prettier") || word.contains("biome"))
            {
                let files = self.package(folder, word);
                let is_formatter =
                    FORMATTERS.iter().any(|formatter| formatter.package == split_package(word).0);
                files
                    .into_iter()
                    .filter(|_| !is_formatter && !word.contains("plugin"))
                    .for_each(|it| self.config(it));
            }
        }
    }

    /// Records the manifest of an installed package, which holds its version. Gives the files that `specifier` may
    /// stand for, since those of a package in the same workspace change while its version stays.
    fn package(&self, folder: &Path, specifier: &str) -> Vec<PathBuf> {
        let (name, subpath) = split_package(specifier);
        let mut places = folder.ancestors().map(|above| paths::join(above, format!("node_modules/{name}")));
        let Some(root) = places.find(|place| self.reader.is_folder(place)) else { return Vec::new() };
        self.reader.digest(&root.join("package.json"));
        let Some(package) = Package::read(self.reader, &root) else { return Vec::new() };
        let exported = package.exported(subpath, &["default", "node", "import", "require", "biome"]);
        let usual = [subpath.to_owned(), "index.js".to_owned(), "index.json".to_owned()];
        exported.into_iter().chain(package.entry).chain(usual).map(|file| paths::join(&root, file)).collect()
    }
}

/// A config less the values of `files`, `excludeFiles`, `include`, `includes` and `ignore`, which are patterns for
/// the files to format. Each reaches to the end of its list, or else of its line.
fn without_file_lists(config: &str) -> String {
    let (mut kept, mut rest) = (String::new(), config);
    while let Some(colon) = rest.find([':', '=']) {
        let (before, after) = rest.split_at(colon + 1);
        let key = before[..colon].trim_end_matches(['"', '\'', ' ']);
        let names_files =
            ["files", "Files", "include", "includes", "ignore"].iter().any(|it| key.ends_with(it));
        let length = match after.trim_start().chars().next().filter(|_| names_files) {
            None | Some('{') => Some(0),
            Some('[') => after.find(']'),
            // A list in YAML's block style.
            Some('-') => after
                .match_indices('\n')
                .map(|it| it.0)
                .find(|&at| !after[at..].trim_start().starts_with('-')),
            Some(_) => after.find([',', '\n']),
        };
        kept += before;
        rest = &after[length.unwrap_or(after.len())..];
    }
    kept + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_files_to_format_are_no_imports() {
        for config in [
            r#"{ "files": { "includes": ["**",
 "!out.json"] }, "extends": ["base.json"] }"#,
            "overrides:\n  - files:\n      - ./out.json\n    options: {}\nplugins: [base.json]",
            "overrides: [{ files: 'out.json', options }], ...require('base.json')",
        ] {
            let kept = without_file_lists(config);
            assert!(kept.contains("base.json") && !kept.contains("out.json"), "{kept}");
        }
    }
}

//! The options that all commands share, and the environment variables that stand in for them.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::FalseyValueParser;

use crate::build::{Options, STORE_FOLDER};
use crate::config::{DEFAULT_IGNORED, DEFAULT_PATTERN, Discovery};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::paths;

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Flags {
    /// A regex for the basenames of configs
    #[arg(long, global = true, value_name = "REGEX", env = "SCHEMA_AUTOGEN_PATTERN")]
    pattern: Option<String>,
    /// Names of folders not to look for configs in, in place of node_modules
    #[arg(long, global = true, value_name = "NAME", num_args = 0.., value_delimiter = ',', env = "SCHEMA_AUTOGEN_IGNORED")]
    ignored: Option<Vec<String>>,
    /// Look for configs in what git ignores too
    #[arg(long, global = true, env = "SCHEMA_AUTOGEN_NO_IGNORE", value_parser = FalseyValueParser::new())]
    no_ignore: bool,
    /// Work as if started in this folder
    #[arg(long, global = true, value_name = "FOLDER", env = "SCHEMA_AUTOGEN_CWD")]
    cwd: Option<PathBuf>,
    /// Keep the store here, not in .schema-autogen at the workspace root
    #[arg(long, global = true, value_name = "FOLDER", env = "SCHEMA_AUTOGEN_CACHE_DIR")]
    cache_dir: Option<PathBuf>,
    /// Neither read nor write the store
    #[arg(long, global = true, env = "SCHEMA_AUTOGEN_NO_CACHE", value_parser = FalseyValueParser::new())]
    no_cache: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, global = true, value_name = "COUNT", env = "SCHEMA_AUTOGEN_JOBS")]
    jobs: Option<NonZeroU16>,
    /// Run the programs that configs name in `through`
    #[arg(long, global = true, env = "SCHEMA_AUTOGEN_ALLOW_EXEC", value_parser = FalseyValueParser::new())]
    pub allow_exec: bool,
    /// Let outputs lie outside the workspace root
    #[arg(long, global = true, env = "SCHEMA_AUTOGEN_ALLOW_OUTSIDE", value_parser = FalseyValueParser::new())]
    allow_outside: bool,
    /// Print events as JSON, one object a line
    #[arg(long, global = true, env = "SCHEMA_AUTOGEN_JSON", value_parser = FalseyValueParser::new())]
    pub json: bool,
    /// Print only what went wrong
    #[arg(long, short, global = true, env = "SCHEMA_AUTOGEN_QUIET", value_parser = FalseyValueParser::new())]
    pub quiet: bool,
    /// Print every file and whole diffs, and log what the build does
    #[arg(long, short, global = true, env = "SCHEMA_AUTOGEN_VERBOSE", value_parser = FalseyValueParser::new())]
    pub verbose: bool,
    /// The files and folders after `generate`, `test` or `clean`, which are parsed with the command.
    #[arg(skip)]
    pub paths: Vec<PathBuf>,
}

impl Flags {
    /// The flags that bear on what a build makes, as arguments for another run.
    pub fn repeated(&self) -> Vec<String> {
        let mut arguments = Vec::new();
        arguments.extend(self.pattern.iter().map(|pattern| format!("--pattern={pattern}")));
        arguments.extend(self.ignored.iter().map(|names| format!("--ignored={}", names.join(","))));
        arguments.extend(self.cache_dir.iter().map(|folder| format!("--cache-dir={}", folder.display())));
        let switches = [
            (self.no_ignore, "--no-ignore"),
            (self.no_cache, "--no-cache"),
            (self.allow_exec, "--allow-exec"),
            (self.allow_outside, "--allow-outside"),
        ];
        arguments.extend(switches.iter().filter(|(is_on, _)| *is_on).map(|(_, name)| (*name).to_owned()));
        arguments
    }

    /// Absolute, with no symlink in it.
    pub fn working_folder(&self) -> Result<PathBuf> {
        let given = self.cwd.as_deref().unwrap_or(Path::new("."));
        let folder = dunce::canonicalize(given).and_then(|folder| folder.read_dir().map(|_| folder));
        folder.map_err(|error| {
            Diagnostic::new(Kind::Fatal, format!("cannot work in {}: {error}", given.display()))
        })
    }

    pub fn build_options(&self, cwd: &Path) -> Result<Options> {
        let inherited = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let pattern = self.pattern.clone().filter(|pattern| !pattern.is_empty());
        let pattern = pattern.or_else(|| inherited("TS_SCHEMA_AUTOGEN_PATTERN"));
        let ignored = self.ignored.clone().filter(|names| names != &[""]);
        let ignored = ignored.or_else(|| {
            Some(inherited("TS_SCHEMA_AUTOGEN_IGNORED")?.split(',').map(str::to_owned).collect())
        });
        let ignored = ignored.unwrap_or_else(|| DEFAULT_IGNORED.map(str::to_owned).into());

        let root = workspace_root(cwd);
        let store = self.cache_dir.as_ref().map_or_else(
            || root.join(STORE_FOLDER),
            |folder| dunce::canonicalize(cwd.join(folder)).unwrap_or_else(|_| paths::join(cwd, folder)),
        );
        Ok(Options {
            cwd: cwd.to_owned(),
            root: root.to_owned(),
            discovery: Discovery::new(
                pattern.as_deref().unwrap_or(DEFAULT_PATTERN),
                ignored,
                !self.no_ignore,
            )?,
            paths: self.paths.iter().map(|path| paths::join(cwd, path)).collect(),
            threads: self.jobs.map_or(0, |jobs| jobs.get().into()),
            store: (!self.no_cache).then_some(store),
            allow_exec: self.allow_exec,
            skips_programs: false,
            allow_outside: self.allow_outside,
        })
    }
}

/// Git's root, or else the working folder.
pub fn workspace_root(cwd: &Path) -> &Path {
    cwd.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(cwd)
}

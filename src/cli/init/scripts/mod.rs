//! Reads the `scripts` of a `package.json` for calls of other generators, and gives the targets that do the same.
//!
//! `shell` splits a script into commands, `launchers` finds the tool in a command, `flags` parses its
//! arguments, and the tool's file in `tools/` turns those into targets.

mod call;
mod flags;
mod launchers;
mod shell;
mod tools;
mod tsconfig;

use std::ops::Range;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde_json::Value;

pub use call::Target;
use call::{Call, Obstacle, known};
use flags::Flags;
use launchers::Launched;
use shell::{Command, Step, Word};
use tools::Tool;

use crate::config::Filename;
use crate::data::{Document, pointer_to};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Reader, paths};

const REPLACEMENT: &str = "schema-autogen generate";

/// Programs that change only the layout of what is piped through them.
const FORMATTERS: [&str; 2] = ["prettier", "biome"];

/// What the scripts of one package come to.
#[derive(Default)]
pub struct Migration {
    /// By filename.
    pub targets: IndexMap<String, Target>,
    /// The name and the new text of each script that need no longer call another generator.
    pub replacements: Vec<(String, String)>,
    /// A warning for each call, flag and filter that no target stands for.
    pub warnings: Vec<Diagnostic>,
}

impl Migration {
    /// None if no script calls a generator. Outputs must lie inside `root`.
    pub fn of(reader: &Reader, root: &Path, package: &Path) -> Result<Option<Self>> {
        let Some(manifest) = super::layout::document(reader, &package.join("package.json"))? else {
            return Ok(None);
        };
        let mut migrator = Migrator {
            reader,
            root,
            package,
            manifest: &manifest,
            migration: Self::default(),
            templates: FxHashSet::default(),
            failures: Vec::new(),
        };
        for (name, script) in manifest.value["scripts"].as_object().into_iter().flatten() {
            migrator.script(name, script.as_str().unwrap_or_default());
        }
        let Migrator { mut migration, templates, failures, .. } = migrator;
        let failures = failures.into_iter().filter(|(script, _)| !templates.contains(*script));
        migration.warnings.extend(failures.map(|(_, warning)| warning));
        Ok(Some(migration).filter(|it| !it.targets.is_empty() || !it.warnings.is_empty()))
    }
}

struct Migrator<'a> {
    reader: &'a Reader<'a>,
    root: &'a Path,
    package: &'a Path,
    manifest: &'a Document,
    migration: Migration,
    /// The scripts that others complete, as in `npm run schema -- User -o user.json`. Alone they may do nothing.
    templates: FxHashSet<String>,
    /// The calls that have no target, each with the name of its script.
    failures: Vec<(&'a str, Diagnostic)>,
}

impl<'a> Migrator<'a> {
    fn scripts(&self) -> &'a Value {
        &self.manifest.value["scripts"]
    }

    fn script(&mut self, name: &'a str, script: &str) {
        let mut cwd: Result<PathBuf, Obstacle> = Ok(self.package.to_owned());
        let (mut outer_folders, mut replaced) = (Vec::new(), Vec::new());
        for step in shell::parse(script) {
            let pipeline = match step {
                Step::Pipeline(pipeline) => pipeline,
                Step::EnterSubshell => {
                    outer_folders.push(cwd.clone());
                    continue;
                }
                Step::LeaveSubshell => {
                    cwd = outer_folders.pop().unwrap_or(cwd);
                    continue;
                }
            };
            if let [command, folder] = &pipeline[0].words[..]
                && command.text == "cd"
            {
                cwd = cwd.and_then(|cwd| Ok(paths::join(&cwd, known(folder)?)));
            } else if let Some((tool, outcome)) = self.pipeline(name, &pipeline, &cwd) {
                let span = pipeline[0].span.start..pipeline[pipeline.len() - 1].span.end;
                match outcome {
                    Ok(()) => replaced.push((span, cwd.as_deref().unwrap_or(self.package).to_owned())),
                    Err(obstacle) => {
                        let message = format!("this call of {} is not migrated: {obstacle}", tool.command);
                        let help = "keep the script, or write its target by hand";
                        self.failures.push((name, self.warning(name, message).help(help)));
                    }
                }
            }
        }
        if !replaced.is_empty() {
            self.migration.replacements.push((name.to_owned(), rewritten(script, self.package, &replaced)));
        }
    }

    /// Adds the targets of a pipeline. None if it calls no generator.
    fn pipeline(
        &mut self,
        script: &str,
        pipeline: &[Command],
        cwd: &Result<PathBuf, Obstacle>,
    ) -> Option<(&'static Tool, Result<(), Obstacle>)> {
        let mut calls = pipeline.iter().enumerate().map(|(at, it)| Some((at, self.generator(&it.words)?)));
        let Some((at, (tool, arguments))) = calls.find_map(|call| call) else {
            let tool =
                pipeline.iter().find_map(|it| match launchers::launched(&it.words, self.scripts()) {
                    Launched::Other(words) => launchers::passed_on(words),
                    _ => None,
                })?;
            return Some((tool, Err("another program runs it".to_owned())));
        };
        let outcome = cwd.clone().and_then(|cwd| {
            let last = &pipeline[pipeline.len() - 1];
            if last.appends {
                return Err("it appends to a file".to_owned());
            }
            let stdin = pipeline[at].stdin.clone().or_else(|| file_of("cat", pipeline[..at].last()?));
            let stdout = file_of("tee", last).or_else(|| last.stdout.clone());
            let flags = Flags::parse(&arguments, &tool.grammar);
            let mut call = Call { reader: self.reader, package: self.package, cwd, flags, stdin, stdout };
            let targets = (tool.targets)(&mut call)?;
            let keeps_layout = targets.iter().all(|target| target.output.contains_key("compare"));
            self.add(targets)?;
            for flag in call.flags.left_over() {
                let message = format!("`{flag}` of {} is not carried over", tool.command);
                self.migration.warnings.push(self.warning(script, message));
            }
            pipeline[at + 1..].iter().for_each(|filter| self.note_filter(script, filter, keeps_layout));
            Ok(())
        });
        Some((tool, outcome))
    }

    /// The generator that a command runs and all its arguments, be it by way of another script.
    fn generator(&mut self, words: &[Word]) -> Option<(&'static Tool, Vec<Word>)> {
        match launchers::launched(words, self.scripts()) {
            Launched::Tool(tool, arguments) => Some((tool, arguments.to_vec())),
            Launched::Script(name, added @ [_, ..]) => {
                let Step::Pipeline(pipeline) = shell::parse(self.scripts()[name].as_str()?).pop()? else {
                    return None;
                };
                let Launched::Tool(tool, own) = launchers::launched(&pipeline.last()?.words, self.scripts())
                else {
                    return None;
                };
                self.templates.insert(name.to_owned());
                Some((tool, [own, added].concat()))
            }
            _ => None,
        }
    }

    /// Adds all the targets of a call, or none. One that an earlier call made already is fine.
    fn add(&mut self, targets: Vec<Target>) -> Result<(), Obstacle> {
        let key = |target: &Target| match Filename::parse(target.filename()) {
            // Different inputs make different files of one such filename.
            Ok(filename) if filename.has_placeholder() => {
                Ok(format!("{} {}", target.filename(), target.source["input"]))
            }
            Ok(_) => Ok(target.filename().to_owned()),
            Err(error) => Err(error.message.clone()),
        };
        let keys = targets.iter().map(key).collect::<Result<Vec<_>, _>>()?;
        for (key, target) in keys.iter().zip(&targets) {
            let filename = target.filename();
            if !paths::join(self.package, filename).starts_with(self.root) {
                return Err("its output is outside the project".to_owned());
            }
            if self.migration.targets.get(key).is_some_and(|earlier| earlier != target) {
                return Err(format!("an earlier call writes `{filename}` in another way"));
            }
        }
        self.migration.targets.extend(keys.into_iter().zip(targets));
        Ok(())
    }

    /// Warns of a program that an output is piped through, unless the output is the same without it.
    fn note_filter(&mut self, script: &str, filter: &Command, keeps_layout: bool) {
        let Launched::Other([program, ..]) = launchers::launched(&filter.words, &Value::Null) else { return };
        let help = match FORMATTERS.contains(&&*program.text) {
            _ if matches!(&*program.text, "cat" | "tee") => return,
            true if keeps_layout => return,
            true => "give the output `through` to go on formatting it",
            false => "give the output `rename`, `patch` or `through` to do the same",
        };
        let words: Vec<_> = filter.words.iter().map(|word| &*word.text).collect();
        let message = format!("`| {}` is not carried over", words.join(" "));
        self.migration.warnings.push(self.warning(script, message).help(help));
    }

    fn warning(&self, script: &str, message: String) -> Diagnostic {
        let location = self.manifest.locate_key(&pointer_to("/scripts", script));
        Diagnostic::new(Kind::InvalidConfig, message).at(location).into_warning()
    }
}

/// Whether a rewritten script runs anything but a formatter after our command.
pub fn has_later_steps(script: &str) -> bool {
    let later = script.split_once(REPLACEMENT).map_or("", |(_, later)| later);
    let is_harmless = |step: &str| {
        !step.contains(char::is_alphabetic)
            || FORMATTERS.iter().chain([&REPLACEMENT]).any(|it| step.contains(it))
    };
    !later.split(['&', ';']).all(is_harmless)
}

/// The file of `cat FILE` or `tee FILE`.
fn file_of(program: &str, command: &Command) -> Option<Word> {
    match &command.words[..] {
        [first, file] if first.text == program => Some(file.clone()),
        _ => None,
    }
}

/// The script with our command in place of the `replaced` calls, each of which comes with the folder that it
/// runs in. Of calls in a row, one is enough.
fn rewritten(script: &str, package: &Path, replaced: &[(Range<usize>, PathBuf)]) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for (span, cwd) in replaced {
        let between = &script[copied..span.start];
        if copied == 0 || !matches!(between.trim(), "&&" | ";" | "&") {
            text += between;
            text += &match cwd == package {
                true => REPLACEMENT.to_owned(),
                // Configs are sought from the working folder down.
                false => format!("(cd \"{}\" && {REPLACEMENT})", paths::relative(cwd, package)),
            };
        }
        copied = span.end;
    }
    text + &script[copied..]
}

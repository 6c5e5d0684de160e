//! Writes the configs that replace a package's calls of other generators, and says what to do with its scripts.

use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::scripts::{Migration, Target, has_later_steps};
use super::{Author, CONFIG, one_or_many};
use crate::cli::render::printable;
use crate::cli::style::{DIM, NOTICE};
use crate::cli::terminal::{Terminal, count};
use crate::data::{Indent, to_yaml};
use crate::diagnostic::Result;

/// A config has one `input` and one set of settings, so calls that differ in those get a config each.
pub fn write_configs(author: &Author, package: &Path, migration: &Migration) -> Result<()> {
    let mut configs = IndexMap::<_, Vec<&Target>>::new();
    migration.targets.values().for_each(|target| configs.entry(&target.source).or_default().push(target));
    let mut taken = FxHashSet::default();
    for (source, targets) in &configs {
        let mut instruction = Value::from((*source).clone());
        let entry = |target: &Target| {
            let output =
                if target.output.len() == 1 { json!(target.filename()) } else { json!(target.output) };
            [("symbol", one_or_many(&target.symbols)), ("output", output)]
        };
        match targets[..] {
            [only] => entry(only).into_iter().for_each(|(key, value)| instruction[key] = value),
            _ => instruction["list"] = targets.iter().map(|it| Value::from_iter(entry(it))).collect(),
        }
        let stem = if configs.len() == 1 { "" } else { telling_name(targets[0].filename()) };
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        let stem = [stem.to_owned()].into_iter().chain(numbered).find(|it| taken.insert(it.to_lowercase()));
        let text = to_yaml(&json!({ "instruction": instruction }), Indent::default());
        let summary = format!("{} from the scripts", count(targets.len(), "target"));
        author.write(&package.join(stem.unwrap_or_default() + CONFIG), &text, &summary)?;
    }
    Ok(())
}

/// `user` for `out/user.schema.json`, and `types` for `types/{name}.d.ts`.
fn telling_name(filename: &str) -> &str {
    let mut names = filename.rsplit('/').filter_map(|part| part.split('.').find(|it| !it.is_empty()));
    names.find(|name| !name.contains('{')).unwrap_or_default()
}

/// Lists the scripts that can be replaced, and what could not be carried over.
pub fn report(terminal: &Terminal, package: &Path, migration: &Migration) {
    migration.warnings.iter().for_each(|warning| terminal.diagnostic(warning));
    let manifest = package.join("package.json");
    if !migration.replacements.is_empty() {
        terminal.status(&format!("\nThese scripts of {} can now be replaced:", terminal.show(&manifest)));
    }
    for (name, script) in &migration.replacements {
        let path = terminal.relative(&manifest);
        terminal.event(|| json!({ "event": "replaceable", "path": path, "script": name, "by": script }));
        let [name, script] = [name, script].map(|text| printable(&json!(text).to_string()).to_string());
        terminal.status(&format!("  {NOTICE}{name}{NOTICE:#}{DIM}:{DIM:#} {script}"));
    }
    if migration.replacements.iter().any(|(_, script)| has_later_steps(script)) {
        terminal.help(
            "if a later step edits an output, `test` fails: give the output `rename` or `patch` instead",
        );
    }
}

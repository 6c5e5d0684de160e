//! Configs: finding them, reading them with their parents, and the outputs that they ask for.

mod discover;
mod file;
mod filename;
mod inherit;
mod keys;
mod rule;
mod schema;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value};

pub use discover::{DEFAULT_IGNORED, DEFAULT_PATTERN, Discovery};
pub use file::Origin;
pub use filename::Filename;
pub use keys::Role;
pub use rule::Rule;
pub use schema::{formats, json_schema};

use crate::convert::{Selector, SourceSettings, is_typescript};
use crate::data::settings::{Checked, Fault};
use crate::data::{Indent, merge};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Digest, Glob, Memo, Reader, paths};
use crate::schema::Reference;
use crate::typescript;
use file::ConfigFile;
use keys::{InstructionKeys, ReferenceKeys};
use rule::OutputDefaults;

/// Parsed config files, which many configs may extend.
#[derive(Default)]
pub struct Cache(Memo<PathBuf, Result<Arc<ConfigFile>>>);

/// A config with all that it inherits.
pub struct Config {
    /// The config's own file, then its parents, the nearest first.
    layers: Vec<Arc<ConfigFile>>,
    pub settings: SourceSettings,
    /// Changes when `settings` do.
    pub settings_digest: Digest,
    pub rules: Vec<Rule>,
    pub warnings: Vec<Diagnostic>,
}

impl Config {
    pub fn load(cache: &Cache, reader: &Reader, path: &Path) -> Result<Self> {
        let layers = inherit::layers(cache, reader, path)?;
        let mut warnings = layers.iter().flat_map(|layer| layer.warnings.iter().cloned()).collect();
        let (mut settings, settings_digest) = source_settings(&layers, &mut warnings)?;
        let indent = if settings.schema_settings.minifies() { Indent::None } else { Indent::default() };
        let compare = layers.iter().find_map(|layer| layer.instruction.compare).unwrap_or_default();
        let rules = rule::read_all(&layers[0], OutputDefaults { indent, compare }, &mut warnings)?;
        settings.schema_settings.own_outputs = outputs_of_collections(&rules, layers[0].folder());
        warnings.extend(uninherited_output(&layers));
        Ok(Self { layers, settings, settings_digest, rules, warnings })
    }

    /// The folder that the config's own paths start from.
    pub fn folder(&self) -> &Path {
        self.layers[0].folder()
    }

    /// The config's own file and its parents.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.layers.iter().map(|layer| layer.path.as_path())
    }

    /// Where `input` is stated.
    pub fn input_origin(&self) -> Origin {
        Origin::new(&self.layers[0], "/instruction/input".to_owned())
    }

    /// The files that `input` names. A glob skips the outputs that this config writes for each input.
    pub fn inputs(&self, reader: &Reader) -> Result<Vec<PathBuf>> {
        let patterns = &self.layers[0].instruction.input.0;
        if patterns.is_empty() {
            let missing = Diagnostic::new(Kind::InvalidConfig, "the config has a symbol but no `input`");
            return Err(self.input_origin().place(missing.help("`input` is never inherited: state it here")));
        }
        let mut inputs = Glob::expand_all(reader, self.folder(), patterns)
            .map_err(|error| self.input_origin().place(error))?;
        let named =
            |input: &Path| patterns.iter().any(|pattern| paths::join(self.folder(), pattern) == input);
        for rule in self.rules.iter().filter(|rule| rule.filename.per_input()) {
            // `{dir}` is an input's whole path from the config, so only the config's folder is surely above them all.
            let found =
                if rule.filename.names_the_folder() { &[self.folder().to_owned()] } else { &inputs[..] };
            let is_output = rule.filename.outputs_among(found, self.folder(), &rule.emitter);
            inputs.retain(|input| !is_output(input) || named(input));
        }
        Ok(inputs.into_iter().map(|input| with_extension(reader, input)).collect())
    }
}

/// Globs for the files of the rules that have `*` or a regex. If an input re-exports such a file, the types in it
/// must not be chosen in turn.
fn outputs_of_collections(rules: &[Rule], folder: &Path) -> Vec<Glob> {
    let is_open = |rule: &&Rule| rule.selectors.iter().any(|selector| !matches!(selector, Selector::Name(_)));
    let patterns = rules.iter().filter(is_open).flat_map(|rule| {
        let wildcards = [("{dir}", "**"), ("{name}", "*"), ("{symbol}", "*")];
        let pattern =
            wildcards.iter().fold(rule.filename.as_str().to_owned(), |it, (from, to)| it.replace(from, to));
        let companion = rule.emitter.companion(Path::new(&pattern));
        companion.map(|path| path.to_string_lossy().into_owned()).into_iter().chain([pattern])
    });
    let patterns = patterns.filter(|pattern| is_typescript(Path::new(pattern)));
    patterns.filter_map(|pattern| Glob::new(folder, &pattern).ok()).collect()
}

/// Like `tsc`, takes `user` for `user.ts`.
fn with_extension(reader: &Reader, input: PathBuf) -> PathBuf {
    if reader.is_file(&input) {
        return input;
    }
    let mut candidates =
        ["ts", "tsx", "d.ts"].into_iter().map(|extension| input.with_added_extension(extension));
    candidates.find(|candidate| reader.is_file(candidate)).unwrap_or(input)
}

/// Warns of a config that has an `input`, and leaves the rest to a parent, from which it is not inherited.
fn uninherited_output(layers: &[Arc<ConfigFile>]) -> Option<Diagnostic> {
    let writes = |layer: &Arc<ConfigFile>| {
        ["symbol", "output", "list"].iter().any(|key| layer.states(&format!("/instruction/{key}")))
    };
    let (own, parents) = layers.split_first()?;
    (own.states("/instruction/input") && !writes(own) && parents.iter().any(writes)).then(|| {
        Diagnostic::new(Kind::InvalidConfig, "without a `symbol`, nothing is written")
            .at(own.document.locate("/instruction/input"))
            .help("`symbol`, `output` and `list` are never inherited: state them here")
            .into_warning()
    })
}

fn source_settings(
    layers: &[Arc<ConfigFile>],
    warnings: &mut Vec<Diagnostic>,
) -> Result<(SourceSettings, Digest)> {
    let merged = |key: fn(&InstructionKeys) -> &Option<Map<String, Value>>| {
        let mut merged = Map::new();
        let farthest_first = layers.iter().rev().filter_map(|layer| key(&layer.instruction).as_ref());
        farthest_first.for_each(|object| merge(&mut merged, object));
        merged
    };
    let stating = |pointer: &str| layers.iter().find(|layer| layer.states(pointer)).unwrap_or(&layers[0]);

    let given = merged(|keys| &keys.compiler_options);
    let compiler_options = typescript::CompilerOptions::read(&given);
    let mut compiler_options = place_faults(compiler_options, "compilerOptions", layers, warnings)?;
    for (pattern, targets) in compiler_options.paths.iter_mut().flatten() {
        let states = |layer: &&Arc<ConfigFile>| {
            layer.document.value["instruction"]["compilerOptions"]["paths"].get(pattern).is_some()
        };
        let folder = layers.iter().find(states).unwrap_or(&layers[0]).folder();
        let base = compiler_options.base_url.as_deref().unwrap_or(folder);
        for target in targets {
            *target = paths::join(base, &*target).to_string_lossy().into_owned();
        }
    }

    let schema_keys = merged(|keys| &keys.schema_settings);
    let include_base = stating("/instruction/schemaSettings/include").folder();
    let schema_settings = typescript::Settings::read(&schema_keys, include_base);
    let schema_settings = place_faults(schema_settings, "schemaSettings", layers, warnings)?;

    let tsconfig = layers
        .iter()
        .find_map(|layer| Some(paths::join(layer.folder(), layer.instruction.tsconfig.as_ref()?)));
    let references = layers.iter().find_map(|layer| {
        let entries = layer.instruction.references.as_ref()?.0.iter();
        Some(entries.map(|entry| reference(entry, layer.folder())).collect::<Vec<_>>())
    });
    let references = references.unwrap_or_default();

    let options = serde_json::to_value(&compiler_options).unwrap_or_default();
    let digest = Digest::of(&(options, schema_keys, include_base, &tsconfig, &references));
    Ok((SourceSettings { compiler_options, tsconfig, schema_settings, references }, digest))
}

/// Unwraps merged settings. Each error or warning gets the line of the nearest file that states its key.
fn place_faults<T>(
    checked: Checked<T>,
    key: &str,
    layers: &[Arc<ConfigFile>],
    warnings: &mut Vec<Diagnostic>,
) -> Result<T> {
    let place = |fault: Fault| {
        let parent = format!("/instruction/{key}");
        let layer = layers.iter().find(|layer| layer.states(&format!("{parent}{}", fault.pointer)));
        file::place_fault(&layer.unwrap_or(&layers[0]).document, &parent, fault)
    };
    let (settings, unknown) = checked.map_err(place)?;
    warnings.extend(unknown.into_iter().map(place));
    Ok(settings)
}

fn reference(keys: &ReferenceKeys, base: &Path) -> Reference {
    match keys {
        ReferenceKeys::Glob(pattern) => Reference::Glob { base: base.to_owned(), pattern: pattern.clone() },
        ReferenceKeys::Url { url, path } => {
            Reference::Url { url: url.clone(), path: paths::join(base, path) }
        }
    }
}

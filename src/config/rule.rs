//! What a config asks for: some symbols, written to one output. Placeholders make a rule many targets.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::json;

use super::file::{ConfigFile, Origin, accept};
use super::filename::Filename;
use super::keys::{Compare, DescriptorKeys, EntryKeys, IndentKeys, IndentWord, OutputKeys, Role};
use crate::convert::{Selector, Source, Symbol};
use crate::data::{Indent, Shape, Syntax, settings};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{Emitter, Format};
use crate::files::{Digest, paths};

pub struct Rule {
    pub selectors: Vec<Selector>,
    /// Another name for the one symbol.
    pub name: Option<String>,
    /// The `as` beside the symbol.
    pub role: Option<Role>,
    /// Whether `symbol` may stand for any number of symbols.
    pub collection: bool,
    pub filename: Filename,
    pub format: Format,
    pub emitter: Emitter,
    pub indent: Indent,
    compare: Compare,
    /// `rename` and `patch`, if the output has either.
    pub shape: Option<Shape>,
    pub through: Vec<String>,
    /// Changes when the way of writing the output does.
    pub digest: Digest,
    pub symbol_origin: Origin,
    pub output_origin: Origin,
}

impl Rule {
    /// The groups of inputs that are converted together: all of them, or one group for each `{name}` or `{dir}`.
    pub fn input_sets(&self, inputs: &[PathBuf]) -> Vec<Vec<PathBuf>> {
        if !self.filename.per_input() {
            return vec![inputs.to_vec()];
        }
        let mut sets = IndexMap::<&Path, Vec<PathBuf>>::new();
        for input in inputs {
            let key = if self.filename.names_the_input() { input } else { paths::folder(input) };
            sets.entry(key).or_default().push(input.clone());
        }
        sets.into_values().collect()
    }

    /// The symbols that the rule asks for, under the names that it gives them.
    pub fn select(&self, source: &Source) -> Result<Vec<Symbol>> {
        let mut symbols = source.select(&self.selectors, &self.emitter)?;
        if let (Some(name), [symbol], [Selector::Name(_)]) =
            (&self.name, &mut symbols[..], &self.selectors[..])
        {
            symbol.name.clone_from(name);
        }
        Ok(symbols)
    }

    /// The syntax in which the file `path` is compared by value, if it is.
    pub fn compared_as(&self, path: &Path) -> Option<Syntax> {
        // The program may turn JSON into YAML, or the other way round.
        let piped = Syntax::of(path).filter(|_| !self.through.is_empty());
        piped.or(self.emitter.syntax(path)).filter(|_| self.compare == Compare::Value)
    }

    /// Whether the file for these symbols holds each as a definition, rather than being the schema of one.
    pub fn is_collection(&self, symbols: &[Symbol]) -> bool {
        (self.collection && !self.filename.per_symbol()) || symbols.len() > 1
    }
}

/// What holds for the outputs that do not state it themselves.
#[derive(Clone, Copy)]
pub struct OutputDefaults {
    /// For the `json` format.
    pub indent: Indent,
    /// For JSON and YAML files.
    pub compare: Compare,
}

pub fn read_all(
    file: &Arc<ConfigFile>,
    defaults: OutputDefaults,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Rule>> {
    let single = &file.instruction.entry;
    let Some(list) = &file.instruction.list else {
        if single.symbol.is_some() {
            return read_entry(file, "/instruction", single, defaults, warnings);
        }
        if !single.output.0.is_empty() {
            let warning = invalid(file, "/instruction/output", "without a `symbol`, nothing is written");
            warnings.push(warning.help("`symbol: \"*\"` takes everything in the inputs").into_warning());
        }
        return Ok(Vec::new());
    };
    if single.symbol.is_some() || !single.output.0.is_empty() {
        let both = invalid(file, "/instruction/list", "`list` cannot stand beside `symbol` and `output`");
        return Err(both.help("move them into the list"));
    }
    let mut rules = Vec::new();
    for (index, entry) in list.iter().enumerate() {
        let pointer = format!("/instruction/list/{index}");
        let entry = accept(&file.document, &pointer, settings::read(entry), warnings)?;
        rules.extend(read_entry(file, &pointer, &entry, defaults, warnings)?);
    }
    Ok(rules)
}

fn read_entry(
    file: &Arc<ConfigFile>,
    pointer: &str,
    entry: &EntryKeys,
    defaults: OutputDefaults,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Rule>> {
    let (symbol_pointer, output_pointer) = (format!("{pointer}/symbol"), format!("{pointer}/output"));
    let Some(symbols) = &entry.symbol else {
        return Err(invalid(file, pointer, "this entry has no `symbol`"));
    };
    let stated = |pointer: &str| file.document.value.pointer(pointer).filter(|value| !value.is_null());
    if stated(&output_pointer).is_none() {
        return Err(invalid(file, &symbol_pointer, "this symbol has no `output`"));
    }
    let selectors = symbols.0.iter().enumerate().map(|(index, symbol)| {
        let origin = || Origin::new(file, file.item(&symbol_pointer, index));
        Selector::parse(symbol).map_err(|error| origin().place(error.with_kind(Kind::InvalidConfig)))
    });
    let selectors = selectors.collect::<Result<Vec<_>>>()?;
    let single = matches!(selectors[..], [Selector::Name(_)]);
    if entry.name.is_some() && !single {
        return Err(invalid(file, &format!("{pointer}/name"), "`name` can only rename a single symbol"));
    }

    let read_output = |(index, output): (usize, &OutputKeys)| {
        let pointer = file.item(&output_pointer, index);
        let keys: DescriptorKeys = match output {
            OutputKeys::Filename(filename) => {
                DescriptorKeys { filename: filename.clone(), ..Default::default() }
            }
            OutputKeys::Descriptor(keys) => accept(&file.document, &pointer, settings::read(keys), warnings)?,
        };
        let output_origin = Origin::new(file, format!("{pointer}/filename"));
        let format = keys.format.unwrap_or_else(|| Format::of(Path::new(&keys.filename)));
        let options = keys.options.clone().unwrap_or_default();
        let emitter =
            accept(&file.document, &format!("{pointer}/options"), Emitter::read(format, &options), warnings)?;
        let indent = match keys.indent {
            None if format == Format::Json => defaults.indent,
            None => Indent::default(),
            Some(IndentKeys::Word(IndentWord::Tab)) => Indent::Tab,
            Some(IndentKeys::Spaces(count)) if count >= 1.0 => Indent::Spaces(count as u8),
            Some(IndentKeys::Word(IndentWord::None) | IndentKeys::Spaces(_)) => Indent::None,
        };
        let compare = match emitter.syntax(Path::new(&keys.filename)) {
            Some(_) => keys.compare.unwrap_or(defaults.compare),
            None => refuse_keys_for_data(file, &pointer, &keys).map(|()| Compare::Bytes)?,
        };
        // As text, because the order of a patch's keys shows in the output.
        let shaping = json!([keys.rename, keys.patch]).to_string();
        let shape = (keys.rename.is_some() || keys.patch.is_some()).then(|| {
            Shape::read(&file.document, &pointer, keys.rename.unwrap_or_default(), keys.patch.as_ref())
        });
        Ok(Rule {
            selectors: selectors.clone(),
            name: entry.name.clone(),
            role: entry.role,
            collection: !single,
            filename: Filename::parse(&keys.filename).map_err(|error| output_origin.place(error))?,
            digest: Digest::of(&(
                format,
                &options,
                indent,
                compare,
                shaping,
                &keys.through,
                single,
                file.folder(),
            )),
            format,
            emitter,
            indent,
            compare,
            shape: shape.transpose()?,
            through: keys.through,
            symbol_origin: Origin::new(file, symbol_pointer.clone()),
            output_origin,
        })
    };
    entry.output.0.iter().enumerate().map(read_output).collect()
}

/// Refuses the keys that an output of code cannot have.
fn refuse_keys_for_data(file: &ConfigFile, pointer: &str, keys: &DescriptorKeys) -> Result<()> {
    let stated = [
        ("compare", keys.compare == Some(Compare::Value), "format it with `through` instead"),
        ("rename", keys.rename.is_some(), "write the schema to a JSON file, and make the code from that"),
        ("patch", keys.patch.is_some(), "write the schema to a JSON file, and make the code from that"),
    ];
    let Some((key, _, help)) = stated.into_iter().find(|(_, is_stated, _)| *is_stated) else { return Ok(()) };
    let message = format!("this `{key}` needs a JSON or YAML output, and this one is code");
    Err(invalid(file, &format!("{pointer}/{key}"), &message).help(help))
}

fn invalid(file: &ConfigFile, pointer: &str, message: &str) -> Diagnostic {
    Diagnostic::new(Kind::InvalidConfig, message).at(file.document.locate(pointer))
}

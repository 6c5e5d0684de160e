//! What a config asks for: some symbols, written to one output. Placeholders make a rule many targets.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::file::{ConfigFile, Origin, accept};
use super::filename::Filename;
use super::keys::{DescriptorKeys, EntryKeys, IndentKeys, IndentWord, OutputKeys};
use crate::convert::{Selector, Source, Symbol};
use crate::data::{Indent, settings};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{Emitter, Format};
use crate::files::{Digest, paths};

pub struct Rule {
    pub selectors: Vec<Selector>,
    /// Another name for the one symbol.
    pub name: Option<String>,
    /// Whether `symbol` may stand for any number of symbols.
    pub collection: bool,
    pub filename: Filename,
    pub format: Format,
    pub emitter: Emitter,
    pub indent: Indent,
    pub through: Vec<String>,
    /// Changes when the way of writing the output does.
    pub digest: Digest,
    pub symbol_origin: Origin,
    pub output_origin: Origin,
}

impl Rule {
    /// The inputs that are read together: all of them, or those of each file that the placeholders make.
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

    /// Whether the file of these symbols is a collection.
    pub fn is_collection(&self, symbols: &[Symbol]) -> bool {
        (self.collection && !self.filename.per_symbol()) || symbols.len() > 1
    }
}

/// `indent` holds for the JSON outputs that state none.
pub fn read_all(file: &Arc<ConfigFile>, indent: Indent, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Rule>> {
    let single = &file.instruction.entry;
    let Some(list) = &file.instruction.list else {
        if single.symbol.is_some() {
            return read_entry(file, "/instruction", single, indent, warnings);
        }
        if !single.output.0.is_empty() {
            let idle = invalid(file, "/instruction/output", "without a `symbol`, nothing is written");
            warnings.push(idle.help("`symbol: \"*\"` takes everything in the inputs").into_warning());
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
        rules.extend(read_entry(file, &pointer, &entry, indent, warnings)?);
    }
    Ok(rules)
}

fn read_entry(
    file: &Arc<ConfigFile>,
    pointer: &str,
    entry: &EntryKeys,
    indent: Indent,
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
        let options = keys.options.unwrap_or_default();
        let emitter =
            accept(&file.document, &format!("{pointer}/options"), Emitter::read(format, &options), warnings)?;
        let indent = match keys.indent {
            None if format == Format::Json => indent,
            None => Indent::default(),
            Some(IndentKeys::Word(IndentWord::Tab)) => Indent::Tab,
            Some(IndentKeys::Spaces(count)) if count >= 1.0 => Indent::Spaces(count as u8),
            Some(IndentKeys::Word(IndentWord::None) | IndentKeys::Spaces(_)) => Indent::None,
        };
        Ok(Rule {
            selectors: selectors.clone(),
            name: entry.name.clone(),
            collection: !single,
            filename: Filename::parse(&keys.filename).map_err(|error| output_origin.place(error))?,
            digest: Digest::of(&(format, &options, indent, &keys.through, single, file.folder())),
            format,
            emitter,
            indent,
            through: keys.through,
            symbol_origin: Origin::new(file, symbol_pointer.clone()),
            output_origin,
        })
    };
    entry.output.0.iter().enumerate().map(read_output).collect()
}

fn invalid(file: &ConfigFile, pointer: &str, message: &str) -> Diagnostic {
    Diagnostic::new(Kind::InvalidConfig, message).at(file.document.locate(pointer))
}

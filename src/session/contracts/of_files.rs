//! The contracts of two files, read as `convert` reads them.
//!
//! | Without `--symbol`, a file that is | Is compared by |
//! |---|---|
//! | an OpenAPI document | its operations, and the components that they do not use |
//! | TypeScript or Hyper-Schema with operations | those, and the symbols that they do not use |
//! | a JSON Schema, as the other file is | its root, unless both roots accept anything |
//! | anything else | all its symbols |

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{SCHEMAS, api, is_openapi, schemas};
use crate::convert::{Caches, Selector, Source, SourceSettings, Symbol, is_typescript};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::diff::{Contract, Reading, Subject};
use crate::files::{Reader, paths};
use crate::typescript::Defaults;

pub fn of_files(
    paths: &[PathBuf; 2],
    selectors: &[Selector],
    reader: &Reader,
    caches: &Caches,
) -> Result<[Vec<Contract>; 2]> {
    let settings = SourceSettings::default();
    let [old, new] = paths.each_ref().map(|path| {
        let source = Source::open(caches, reader, std::slice::from_ref(path), &settings)?;
        Result::<_>::Ok(File {
            path,
            home: &paths[1],
            is_openapi: is_openapi(caches, reader, path),
            source,
            reader,
        })
    });
    let files = [old?, new?];
    if selectors.is_empty() {
        return whole(&files);
    }
    let sides = both(&files, |file| file.chosen(selectors))?;
    match sides.iter().all(Vec::is_empty) {
        true => Err(Diagnostic::new(Kind::Generation, "the files hold no symbol that `--symbol` matches")),
        false => Ok(sides),
    }
}

fn whole(files: &[File; 2]) -> Result<[Vec<Contract>; 2]> {
    let apis = both(files, File::api)?;
    let are_schemas = files.iter().all(|file| !is_typescript(file.path) && !file.is_openapi);
    let root = [Selector::Name("#".to_owned())];
    let mut sides = if are_schemas { both(files, |file| file.chosen(&root))? } else { Default::default() };
    // A file whose root accepts anything is there for its definitions.
    if sides.iter().flatten().all(Contract::accepts_anything) {
        let [mut old, mut new] = both(files, File::plain_symbols)?;
        // What the old operations use is judged with them, in the direction in which it travels.
        let [used, newly_used] = apis.each_ref().map(|api| api.as_ref().map(used_names).unwrap_or_default());
        old.retain(|symbol| !used.contains(&symbol.name));
        let kept: FxHashSet<_> = old.iter().map(|symbol| &symbol.name).collect();
        new.retain(|it| {
            kept.contains(&it.name) || !(used.contains(&it.name) || newly_used.contains(&it.name))
        });
        sides = [files[0].contracts(&old)?, files[1].contracts(&new)?];
    }
    for ((contracts, file), api) in sides.iter_mut().zip(files).zip(apis) {
        let contract = Contract::new(file.home, Default::default(), &paths::stem(file.home));
        contracts.extend(api.map(|api| contract.with(Reading::Operations { closes_objects: false }, api)));
    }
    Ok(sides)
}

fn both<'f, T>(files: &[File<'f>; 2], load: impl Fn(&File<'f>) -> Result<T>) -> Result<[T; 2]> {
    Ok([load(&files[0])?, load(&files[1])?])
}

/// The names of the types and definitions that an API's operations use.
fn used_names(subject: &Subject) -> FxHashSet<String> {
    let Subject::Api(loaded) = subject else { return FxHashSet::default() };
    let graph = &loaded.1;
    let names = (0..graph.size()).filter_map(|index| graph.id_at(index)).flat_map(|id| {
        let origin = graph[id].origin.as_deref();
        let declared = origin.and_then(|it| Some(it.declaration.as_ref()?.name.to_string()));
        let alias = origin.and_then(|it| Some(it.alias.as_ref()?.to_string()));
        [graph.definition_key(id).map(String::from), declared, alias]
    });
    names.flatten().collect()
}

struct File<'f> {
    path: &'f Path,
    /// The new file, under which the contracts of both are known.
    home: &'f Path,
    is_openapi: bool,
    source: Source<'f>,
    reader: &'f Reader<'f>,
}

impl File<'_> {
    fn operations(&self) -> Vec<Symbol> {
        // In a document `*` stands for the whole file, so a pattern is needed to see whether it has links.
        let is_document = !is_typescript(self.path) && !self.is_openapi;
        let all = if is_document { Selector::Pattern(String::new()) } else { Selector::All };
        self.source.select_operations(&[all]).unwrap_or_default()
    }

    /// None if the file has no operations.
    fn api(&self) -> Result<Option<Subject>> {
        if self.operations().is_empty() {
            return Ok(None);
        }
        let symbols = self.source.select_operations(&[Selector::All])?;
        api(&self.source, &symbols, paths::folder(self.path), false, self.reader).map(Some)
    }

    /// Its symbols that are neither operations nor their parts. An OpenAPI document's are compared with its API.
    fn plain_symbols(&self) -> Result<Vec<Symbol>> {
        if self.is_openapi {
            return Ok(Vec::new());
        }
        let operations: FxHashSet<_> = self.operations().into_iter().map(|it| it.id).collect();
        let mut symbols = self.source.select_schemas(&[Selector::All], &SCHEMAS)?;
        symbols.retain(|it| {
            !operations.contains(&it.id) && (is_typescript(self.path) || !it.is_part_of_operation())
        });
        Ok(symbols)
    }

    fn chosen(&self, selectors: &[Selector]) -> Result<Vec<Contract>> {
        self.contracts(&self.source.select_schemas(selectors, &SCHEMAS)?)
    }

    fn contracts(&self, symbols: &[Symbol]) -> Result<Vec<Contract>> {
        if symbols.is_empty() {
            return Ok(Vec::new());
        }
        let (defaults, natives) = (Defaults::Sound, true);
        let subjects =
            schemas(&self.source, symbols, paths::folder(self.path), defaults, natives, self.reader)?;
        let contract = |(symbol, subject): (&Symbol, Subject)| {
            // The two files have different names, so only what follows the name tells a symbol.
            let id = symbol.id.rsplit('#').next().unwrap_or_default().to_owned();
            Contract::new(self.home, (id, Vec::new()), &symbol.name)
                .with(Reading::Schemas { defaults, natives }, subject)
        };
        Ok(symbols.iter().zip(subjects).map(contract).collect())
    }
}

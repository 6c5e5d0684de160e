//! Loads what `diff` compares: the symbols and APIs of configs, or those of one file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use crate::build::{Caller, Job, Workspace};
use crate::config::Config;
use crate::convert::{Caches, Selection, Selector, Source, SourceSettings, Symbol, is_typescript};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::diff::{Contract, Subject};
use crate::emit::{ApiDocument, ApiNeeds, SchemaNeeds, Sharing, Takes};
use crate::files::{Reader, paths};
use crate::typescript::Defaults;

const SCHEMAS: SchemaNeeds = SchemaNeeds {
    is_json_schema: false,
    api_document: ApiDocument::Schemas,
    keeps_unreachable_definitions: false,
    sharing: Sharing::Nothing,
    shares_typescript_symbols: false,
    closes_parameters: false,
    natives: false,
};

/// How the symbols of some targets are loaded. Those that are loaded alike share one graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reading {
    Schemas { defaults: Defaults, natives: bool },
    Api { closes_objects: bool },
}

/// One contract for each symbol, however many outputs it has, and one for the operations of each set of inputs.
pub fn of_config(workspace: &Workspace, path: &Path) -> Result<Vec<Contract>> {
    let (planner, reader) = (workspace.planner(Caller::Config), &Reader::new(workspace.files()));
    let config = Config::load(planner.configs, reader, path)?;
    if config.rules.is_empty() {
        return Ok(Vec::new());
    }
    let mut faults = Vec::new();
    let contracts = planner.with_jobs(&config, reader, &config.inputs(reader)?, &mut faults, |jobs| {
        let mut batches = IndexMap::<_, Vec<&Job>>::new();
        for job in jobs {
            job.fault.map_or(Ok(()), |fault| Err(fault.clone()))?;
            batches
                .entry((&job.group.inputs[..], reading(job, planner.caches, reader)))
                .or_default()
                .push(job);
        }
        let mut contracts = IndexMap::new();
        for ((_, reading), jobs) in batches {
            load(&jobs, reading, path, reader, &mut contracts)
                .map_err(|error| jobs[0].rule.symbol_origin.place(error))?;
        }
        Ok(contracts.into_values().collect())
    });
    faults.into_iter().find(Diagnostic::is_error).map_or(contracts, Err)
}

fn reading(job: &Job, caches: &Caches, reader: &Reader) -> Reading {
    let is_whole =
        |selector: &Selector| *selector == Selector::All || *selector == Selector::Name("#".to_owned());
    match &job.rule.emitter.takes {
        Takes::Api(emitter) => Reading::Api { closes_objects: emitter.needs.closes_objects },
        // Only its operations tell in which direction a component goes.
        Takes::Schemas(_)
            if job.rule.selectors.iter().any(is_whole)
                && job.group.inputs.iter().all(|it| is_openapi(caches, reader, it)) =>
        {
            Reading::Api { closes_objects: false }
        }
        Takes::Schemas(emitter) => {
            let defaults = if emitter.needs.is_json_schema { Defaults::Lax } else { Defaults::Sound };
            Reading::Schemas { defaults, natives: emitter.needs.natives }
        }
    }
}

fn is_openapi(caches: &Caches, reader: &Reader, path: &Path) -> bool {
    !is_typescript(path) && caches.documents.get(reader, path).is_ok_and(|document| document.is_api())
}

/// Adds a reading to the contracts of some jobs that have the same inputs.
fn load(
    jobs: &[&Job],
    reading: Reading,
    home: &Path,
    reader: &Reader,
    contracts: &mut IndexMap<(String, Vec<PathBuf>), Contract>,
) -> Result<()> {
    let (inputs, base) = (&jobs[0].group.inputs, paths::folder(home));
    let source = jobs[0].group.source.as_ref().map_err(Clone::clone)?;
    let mut add = |job: &Job, id: &str, name: &str, subject: &Subject| {
        let id = (id.to_owned(), inputs.to_vec());
        let contract = contracts.entry(id.clone()).or_insert_with(|| Contract::new(home, id, name));
        contract.role = contract.role.or(job.rule.role);
        contract.patches.extend(job.rule.shape.as_ref().and_then(|shape| shape.patch_text()));
        let is_variant = match reading {
            Reading::Schemas { defaults, .. } => defaults == Defaults::Lax,
            Reading::Api { closes_objects } => closes_objects,
        };
        contract.readings.entry(is_variant).or_insert_with(|| subject.clone());
    };
    match reading {
        Reading::Schemas { defaults, natives } => {
            let symbols: IndexMap<_, _> =
                jobs.iter().flat_map(|job| &job.own.symbols).map(|it| (&it.id, it.clone())).collect();
            let listed: Vec<_> = symbols.values().cloned().collect();
            let subjects = schemas(source, &listed, base, defaults, natives, reader)?;
            for (job, symbol) in jobs.iter().flat_map(|job| job.own.symbols.iter().map(move |it| (job, it))) {
                let subject = symbols.get_index_of(&symbol.id).and_then(|index| subjects.get(index));
                subject.into_iter().for_each(|subject| add(job, &symbol.id, &symbol.name, subject));
            }
        }
        Reading::Api { closes_objects } => {
            let mut symbols = IndexSet::<Symbol>::new();
            for job in jobs {
                match job.rule.emitter.writes_operations() {
                    true => symbols.extend(job.own.symbols.iter().cloned()),
                    false => symbols.extend(source.select_operations(&[Selector::All])?),
                }
            }
            let subject = api(source, &Vec::from_iter(symbols), base, closes_objects, reader)?;
            jobs.iter().for_each(|job| add(job, "", &paths::stem(&inputs[0]), &subject));
        }
    }
    Ok(())
}

fn schemas(
    source: &Source,
    symbols: &[Symbol],
    base: &Path,
    defaults: Defaults,
    natives: bool,
    reader: &Reader,
) -> Result<Vec<Subject>> {
    let siblings = &Default::default();
    let selection = Selection { symbols, collection: true, base, defaults, siblings, path: None };
    let loaded = source.schemas(&selection, &SchemaNeeds { natives, ..SCHEMAS }, reader)?.content;
    let graph = Arc::new(loaded.graph);
    Ok(loaded.roots.iter().map(|root| Subject::Schema(Arc::clone(&graph), root.schema)).collect())
}

fn api(
    source: &Source,
    symbols: &[Symbol],
    base: &Path,
    closes_objects: bool,
    reader: &Reader,
) -> Result<Subject> {
    let needs = ApiNeeds {
        keywords: Vec::new(),
        closes_objects,
        declares_fixed_queries: true,
        separates_directions: true,
        keeps_components: false,
        spec: None,
    };
    let loaded = source.api(symbols, base, &needs, reader)?.content;
    Ok(Subject::Api(Arc::new((loaded.api, loaded.graph))))
}

/// The contracts of two files, read as `convert` reads them. With no `selectors`, a JSON Schema is its root, an API is
/// its operations, and any other file is all its symbols.
pub fn of_files(
    files: &[PathBuf; 2],
    selectors: &[Selector],
    reader: &Reader,
    caches: &Caches,
) -> Result<[Vec<Contract>; 2]> {
    let settings = SourceSettings::default();
    let [old, new] =
        files.each_ref().map(|path| Source::open(caches, reader, std::slice::from_ref(path), &settings));
    let (sources, home) = ([old?, new?], &files[1]);
    let of_schemas = |side: usize, selectors: &[Selector]| -> Result<Vec<_>> {
        let symbols = sources[side].select_schemas(selectors, &SCHEMAS)?;
        let subjects =
            schemas(&sources[side], &symbols, paths::folder(&files[side]), Defaults::Sound, true, reader)?;
        let contract = |(symbol, subject): (&Symbol, Subject)| {
            // The two files have different names, so only what follows the name tells a symbol.
            let id = symbol.id.rsplit('#').next().unwrap_or_default().to_owned();
            Contract::new(home, (id, Vec::new()), &symbol.name).with(subject)
        };
        Ok(symbols.iter().zip(subjects).map(contract).collect())
    };
    let of_api = |side: usize| -> Result<Vec<_>> {
        let symbols = sources[side].select_operations(&[Selector::All])?;
        let subject = api(&sources[side], &symbols, paths::folder(&files[side]), false, reader)?;
        Ok(vec![Contract::new(home, Default::default(), &paths::stem(home)).with(subject)])
    };
    if !selectors.is_empty() {
        let sides = [of_schemas(0, selectors)?, of_schemas(1, selectors)?];
        let nothing =
            || Diagnostic::new(Kind::Generation, "the files hold no symbol that `--symbol` matches");
        return if sides.iter().all(Vec::is_empty) { Err(nothing()) } else { Ok(sides) };
    }

    let is_schema = |side: usize| !is_typescript(&files[side]) && !is_openapi(caches, reader, &files[side]);
    let mut sides = [Vec::new(), Vec::new()];
    if is_schema(0) && is_schema(1) {
        let root = [Selector::Name("#".to_owned())];
        sides = [of_schemas(0, &root)?, of_schemas(1, &root)?];
    }
    // A file whose root accepts anything is there for its definitions.
    let is_by_symbol = sides.iter().flatten().all(Contract::accepts_anything);
    for (side, contracts) in sides.iter_mut().enumerate() {
        let path = &files[side];
        // In a document `*` stands for the whole file, so a pattern is needed to see whether it has links.
        let all = if is_typescript(path) { Selector::All } else { Selector::Pattern(String::new()) };
        if is_openapi(caches, reader, path)
            || sources[side].select_operations(&[all]).is_ok_and(|it| !it.is_empty())
        {
            contracts.extend(of_api(side)?);
        } else if is_by_symbol {
            *contracts = of_schemas(side, &[Selector::All])?;
        }
    }
    Ok(sides)
}

//! The contracts of a config: one for each symbol, however many outputs it has, and one for the operations of each
//! set of inputs.

use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};

use super::{api, is_openapi, schemas};
use crate::build::{Caller, Job, Workspace};
use crate::config::{Config, Role};
use crate::convert::{Caches, Selector, Source, Symbol, is_typescript};
use crate::diagnostic::{Diagnostic, Result};
use crate::diff::{Contract, Reading, Subject};
use crate::emit::Takes;
use crate::files::{Reader, Reads, paths};
use crate::typescript::Defaults;

/// What one config states.
pub struct Stated {
    pub path: PathBuf,
    pub contracts: Result<Vec<Contract>>,
    pub outputs: Vec<PathBuf>,
    /// Whether a program of the user's writes one of the TypeScript outputs, which may then declare anything.
    pub may_write_globals: bool,
    /// All that the rest was made from.
    pub reads: Reads,
}

pub fn of_config(workspace: &Workspace, path: &Path) -> Stated {
    let (planner, reader) = (workspace.planner(Caller::Config), Reader::new(workspace.files()));
    let (mut outputs, mut may_write_globals) = (Vec::new(), false);
    let mut load = || {
        let config = Config::load(planner.configs, &reader, path)?;
        if config.rules.is_empty() {
            return Ok(Vec::new());
        }
        let mut faults = Vec::new();
        let contracts = planner.with_jobs(&config, &reader, &config.inputs(&reader)?, &mut faults, |jobs| {
            for Job { own, rule, .. } in jobs {
                outputs.extend([own.path.clone()].into_iter().chain(rule.emitter.companion(&own.path)));
                may_write_globals |= !rule.through.is_empty() && is_typescript(&own.path);
            }
            of_jobs(jobs, path, planner.caches, &reader)
        });
        faults.into_iter().find(Diagnostic::is_error).map_or(contracts, Err)
    };
    let contracts = load();
    Stated { path: path.to_owned(), contracts, outputs, may_write_globals, reads: reader.finish() }
}

fn of_jobs(jobs: &[Job], home: &Path, caches: &Caches, reader: &Reader) -> Result<Vec<Contract>> {
    let mut by_inputs = IndexMap::<_, IndexMap<Reading, Vec<&Job>>>::new();
    for job in jobs {
        job.fault.map_or(Ok(()), |fault| Err(fault.clone()))?;
        by_inputs
            .entry(&job.group.inputs[..])
            .or_default()
            .entry(reading(job, caches, reader))
            .or_default()
            .push(job);
    }
    let mut all = Vec::new();
    for (&inputs, batches) in &by_inputs {
        let mut contracts = Contracts { home, inputs, batches, reader, by_id: IndexMap::new() };
        for (&reading, jobs) in batches {
            contracts.load(reading, jobs).map_err(|error| jobs[0].rule.symbol_origin.place(error))?;
        }
        all.extend(contracts.by_id.into_values());
    }
    Ok(all)
}

fn reading(job: &Job, caches: &Caches, reader: &Reader) -> Reading {
    let is_whole =
        |selector: &Selector| *selector == Selector::All || *selector == Selector::Name("#".to_owned());
    match &job.rule.emitter.takes {
        Takes::Api(emitter) => Reading::Operations { closes_objects: emitter.needs.closes_objects },
        Takes::Schemas(_)
            if job.rule.selectors.iter().any(is_whole)
                && job.group.inputs.iter().all(|it| is_openapi(caches, reader, it)) =>
        {
            Reading::Components
        }
        Takes::Schemas(emitter) => {
            let defaults = if emitter.needs.is_json_schema { Defaults::Lax } else { Defaults::Sound };
            Reading::Schemas { defaults, natives: emitter.needs.natives }
        }
    }
}

/// Gathers the contracts of the jobs that have the same inputs.
struct Contracts<'c> {
    home: &'c Path,
    inputs: &'c [PathBuf],
    /// The jobs that are loaded alike share one graph.
    batches: &'c IndexMap<Reading, Vec<&'c Job<'c>>>,
    reader: &'c Reader<'c>,
    by_id: IndexMap<String, Contract>,
}

impl Contracts<'_> {
    fn load(&mut self, reading: Reading, jobs: &[&Job]) -> Result<()> {
        let (source, base) = (jobs[0].group.source.as_ref().map_err(Clone::clone)?, paths::folder(self.home));
        let Reading::Schemas { defaults, natives } = reading else {
            let closes_objects = reading == Reading::Operations { closes_objects: true };
            let subject = api(source, &self.operations(source)?, base, closes_objects, self.reader)?;
            let name = paths::stem(&self.inputs[0]);
            jobs.iter().for_each(|job| self.add(job, "", &name, reading, &subject));
            return Ok(());
        };
        let symbols: IndexMap<_, _> =
            jobs.iter().flat_map(|job| &job.own.symbols).map(|it| (&it.id, it.clone())).collect();
        let listed: Vec<_> = symbols.values().cloned().collect();
        let subjects = schemas(source, &listed, base, defaults, natives, self.reader)?;
        for (job, symbol) in jobs.iter().flat_map(|job| job.own.symbols.iter().map(move |it| (job, it))) {
            if let Some(subject) = symbols.get_index_of(&symbol.id).and_then(|index| subjects.get(index)) {
                self.add(job, &symbol.id, &symbol.name, reading, subject);
            }
        }
        Ok(())
    }

    /// Those of all the outputs, so that an operation which moves from one output to another is not gone.
    fn operations(&self, source: &Source) -> Result<Vec<Symbol>> {
        let mut symbols = IndexSet::new();
        for (reading, jobs) in self.batches {
            match reading {
                Reading::Schemas { .. } => {}
                Reading::Operations { .. } => {
                    symbols.extend(jobs.iter().flat_map(|job| &job.own.symbols).cloned())
                }
                Reading::Components => symbols.extend(source.select_operations(&[Selector::All])?),
            }
        }
        Ok(Vec::from_iter(symbols))
    }

    fn add(&mut self, job: &Job, id: &str, name: &str, reading: Reading, subject: &Subject) {
        let create = || Contract::new(self.home, (id.to_owned(), self.inputs.to_vec()), name);
        let contract = self.by_id.entry(id.to_owned()).or_insert_with(create);
        contract.role = match (contract.role, job.rule.role) {
            (Some(earlier), Some(own)) if earlier != own => Some(Role::Both),
            (earlier, own) => earlier.or(own),
        };
        contract.patches.extend(job.rule.shape.as_ref().and_then(|shape| shape.patch_text()));
        contract.readings.entry(reading).or_insert_with(|| subject.clone());
    }
}

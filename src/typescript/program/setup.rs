//! Decides which tsconfig a set of inputs is compiled under, and which files that adds to the program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::source::Parsing;
use super::units::{Cache, Units};
use crate::diagnostic::Result;
use crate::files::{Reader, paths};
use crate::typescript::options::CompilerOptions;
use crate::typescript::resolve::{Project, Rules, is_in_node_modules};

pub struct Setup {
    /// Those of the first input.
    pub rules: Rules,
    /// The tsconfigs that the inputs belong to.
    pub projects: Vec<Arc<Project>>,
}

struct Search<'a> {
    cache: &'a Cache,
    reader: &'a Reader<'a>,
    options: &'a CompilerOptions,
    is_named: bool,
}

impl Setup {
    /// `options` and `tsconfig` are what the config states.
    pub fn find(
        cache: &Cache,
        reader: &Reader,
        inputs: &[PathBuf],
        options: &CompilerOptions,
        tsconfig: Option<&Path>,
    ) -> Result<Self> {
        let search = Search { cache, reader, options, is_named: tsconfig.is_some() };
        let known = &cache.resolution.projects;
        let in_folder =
            |path: &Path| if reader.is_folder(path) { path.join("tsconfig.json") } else { path.to_owned() };
        let named = tsconfig.map(|path| known.at(reader, &in_folder(path))).transpose()?;
        let first = inputs.first().map_or(Path::new(""), PathBuf::as_path);
        let start = match &named {
            None if !inputs.is_empty() => known.nearest(reader, paths::folder(first))?,
            _ => named.clone(),
        };
        let owner = start.clone().and_then(|start| search.owner(start, first));
        let project = owner.clone().or_else(|| Some(known.or_first_part(reader, start?)));
        // A named tsconfig decides strictness, so a part of it that is missing is an error.
        let mut deciding = named.iter().flat_map(|named| [named].into_iter().chain(&project));
        if let Some(fault) = deciding.find_map(|it| it.missing_parent.clone()) {
            return Err(fault);
        }
        // As with `tsc -p`, a named tsconfig brings its files even if the inputs are not among them.
        let own = if named.is_some() { project.clone() } else { owner };
        let others = inputs.iter().skip(1).filter_map(|input| {
            let start = named.clone().or_else(|| known.nearest(reader, paths::folder(input)).ok()?)?;
            known.including(reader, search.candidates(start), input)
        });
        let projects: IndexMap<_, _> =
            own.into_iter().chain(others).map(|it| (Arc::as_ptr(&it), it)).collect();
        Ok(Self { rules: search.rules(project.as_ref(), first), projects: projects.into_values().collect() })
    }
}

impl Search<'_> {
    fn rules(&self, project: Option<&Arc<Project>>, input: &Path) -> Rules {
        Rules::new(&self.cache.resolution, self.reader, self.options, project, self.is_named, input)
    }

    fn candidates(&self, start: Arc<Project>) -> Box<dyn Iterator<Item = Arc<Project>> + '_> {
        let known = &self.cache.resolution.projects;
        match self.is_named {
            true if start.files.is_empty() => Box::new(known.with_references(self.reader, start)),
            true => Box::new(std::iter::once(start)),
            false => Box::new(known.around(self.reader, start)),
        }
    }

    /// The tsconfig that includes `input`, or else the first above it whose files import it.
    fn owner(&self, start: Arc<Project>, input: &Path) -> Option<Arc<Project>> {
        if self.is_named && !start.files.is_empty() {
            return Some(start);
        }
        let known = &self.cache.resolution.projects;
        known.including(self.reader, self.candidates(Arc::clone(&start)), input).or_else(|| {
            let is_above = |it: &Arc<Project>| !it.files.is_empty() && input.starts_with(it.folder());
            let above: Vec<_> = self.candidates(start).filter(is_above).collect();
            match &above[..] {
                // Nothing depends on the answer, which would cost a look at the whole project.
                [only] if only.files.ambient(self.reader).is_empty() => Some(Arc::clone(only)),
                _ => above.into_iter().find(|project| self.imports(project, input)),
            }
        })
    }

    fn imports(&self, project: &Arc<Project>, input: &Path) -> bool {
        let units = Units { cache: self.cache, reader: self.reader, rules: self.rules(Some(project), input) };
        let mut pending = project.files.all(self.reader);
        let mut seen: FxHashSet<_> = pending.iter().cloned().collect();
        while let Some(file) = pending.pop().filter(|_| !seen.contains(input)) {
            let unit = units.get(&file, Parsing::AsWritten);
            let own = unit.dependencies.iter().filter(|path| !is_in_node_modules(path));
            pending.extend(own.filter(|&path| seen.insert(path.clone())).cloned());
        }
        seen.contains(input)
    }
}

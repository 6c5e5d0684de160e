//! Decides which tsconfig a set of inputs is compiled under, and which files that adds to the program.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::source::Parsing;
use super::units::{Cache, Units};
use crate::diagnostic::Result;
use crate::files::{Reader, paths};
use crate::typescript::options::CompilerOptions;
use crate::typescript::resolve::{Project, Resolver, Rules, is_in_node_modules};

pub struct Setup {
    /// Those of the first input.
    pub rules: Rules,
    /// The tsconfig that the rules come from.
    project: Option<Arc<Project>>,
    /// The tsconfigs that the inputs belong to.
    pub projects: Vec<Arc<Project>>,
    /// What `types` or `typeRoots` name outside `@types`, whose packages are large and wait until they are needed.
    pub named_types: Vec<PathBuf>,
}

impl Setup {
    /// Equal for the setups of one search that are alike in everything.
    pub fn identity(&self) -> impl Hash + Eq + use<> {
        let address = |project: &Arc<Project>| Arc::as_ptr(project).addr();
        let projects: Vec<_> = self.projects.iter().map(address).collect();
        (
            self.project.as_ref().map(address),
            projects,
            self.rules.home_package().cloned(),
            self.named_types.clone(),
        )
    }
}

/// `options` and `tsconfig` are what the config states.
pub struct Search<'a> {
    pub cache: &'a Cache,
    pub reader: &'a Reader<'a>,
    pub options: &'a CompilerOptions,
    pub tsconfig: Option<&'a Path>,
}

impl Search<'_> {
    pub fn setup(&self, inputs: &[PathBuf]) -> Result<Setup> {
        let Self { cache, reader, tsconfig, .. } = *self;
        let known = &cache.resolution.projects;
        let in_folder =
            |path: &Path| if reader.is_folder(path) { path.join("tsconfig.json") } else { path.to_owned() };
        let named = tsconfig.map(|path| known.at(reader, &in_folder(path))).transpose()?;
        let first = inputs.first().map_or(Path::new(""), PathBuf::as_path);
        let start = match &named {
            None if !inputs.is_empty() => known.nearest(reader, paths::folder(first))?,
            _ => named.clone(),
        };
        let owner = start.clone().and_then(|start| self.owner(start, first));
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
            known.including(reader, self.candidates(start), input)
        });
        let projects: IndexMap<_, _> =
            own.into_iter().chain(others).map(|it| (Arc::as_ptr(&it), it)).collect();
        let rules = self.rules(project.as_ref(), first);
        let named_types = inputs.first().map_or_else(Vec::new, |input| self.named_types(&rules, input));
        Ok(Setup { rules, project: project.clone(), projects: projects.into_values().collect(), named_types })
    }

    fn named_types(&self, rules: &Rules, input: &Path) -> Vec<PathBuf> {
        if rules.options.types.is_none() && rules.options.type_roots.is_none() {
            return Vec::new();
        }
        let resolver = Resolver::new(&self.cache.resolution, self.reader, rules, input);
        let mut named = resolver.automatic_types(rules.options.types.as_deref());
        named.retain(|path| !(is_in_node_modules(path) && path.iter().any(|it| it == "@types")));
        named
    }

    fn rules(&self, project: Option<&Arc<Project>>, input: &Path) -> Rules {
        Rules::new(&self.cache.resolution, self.reader, self.options, project, self.tsconfig.is_some(), input)
    }

    fn candidates(&self, start: Arc<Project>) -> Box<dyn Iterator<Item = Arc<Project>> + '_> {
        let known = &self.cache.resolution.projects;
        match self.tsconfig.is_some() {
            true if start.files.is_empty() => Box::new(known.with_references(self.reader, start)),
            true => Box::new(std::iter::once(start)),
            false => Box::new(known.around(self.reader, start)),
        }
    }

    /// The tsconfig that includes `input`, or else the first above it whose files import it.
    fn owner(&self, start: Arc<Project>, input: &Path) -> Option<Arc<Project>> {
        if self.tsconfig.is_some() && !start.files.is_empty() {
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

//! The files that a set of inputs is compiled with: all that they import, and the ambient files of their tsconfig.
//!
//! All of them are read and outlined, since any may declare a global. Only those that do, and those in which a
//! name is looked up, are parsed.

mod compilation;
mod exporters;
mod expression;
mod footprint;
mod globals;
mod ids;
mod outside;
mod packages;
mod setup;
mod source;
mod unimported;
mod units;
mod warnings;

use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use compilation::{Ambient, Compilation, Follow};
use exporters::Exporters;
pub use globals::Globals;
pub use ids::{FileId, Node};
use indexmap::IndexMap;
pub use outside::{Distance, Imports};
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use setup::{Search, Setup};
use source::Parsing;
pub use source::SourceFile;
pub use units::Cache;
use units::{Unit, Units};

use super::options::CompilerOptions;
use super::resolve;
use super::settings::Settings;
use super::syntax::{ScopeId, Span, Summary};
use crate::diagnostic::{Location, Result};
use crate::files::Reader;

/// Fewer files than this are asked one by one whether they export a name.
const INDEXED_LIST: usize = 32;

/// A set of inputs and all that they import. Sync: its targets are converted in parallel.
pub struct Program<'a> {
    compilation: Arc<Compilation<'a>>,
    pub(super) settings: &'a Settings,
    /// `strictNullChecks`, if the config or the tsconfig that it names has a say.
    pub(super) checks_null: Option<bool>,
    /// `exactOptionalPropertyTypes`, from the same two.
    pub(super) has_exact_optionals: bool,
    inputs: Vec<FileId>,
    /// Over the inputs.
    exporters: OnceLock<Exporters>,
    /// The inputs and what they reach, each after its dependencies.
    closure: OnceLock<Vec<FileId>>,
    /// Those of `closure` that declare globals.
    declaring: Vec<FileId>,
    /// What they and the ambient files declare.
    globals: Arc<Globals>,
    unimported: unimported::Layers,
    /// None if it has its compilation to itself, so that it counts as looking into every file.
    opened: Option<footprint::Opened>,
}

impl<'a> Program<'a> {
    /// Every read, now or later, goes through `reader`.
    pub fn open(
        cache: &'a Cache,
        reader: &'a Reader<'a>,
        inputs: &[PathBuf],
        options: &CompilerOptions,
        tsconfig: Option<&Path>,
        settings: &'a Settings,
    ) -> Result<Self> {
        Self::open_each(cache, reader, &[inputs], options, tsconfig, settings).remove(0)
    }

    /// A program for each set of inputs. Each is as if it were opened alone, but they share their files.
    pub fn open_each(
        cache: &'a Cache,
        reader: &'a Reader<'a>,
        sets: &[&[PathBuf]],
        options: &CompilerOptions,
        tsconfig: Option<&Path>,
        settings: &'a Settings,
    ) -> Vec<Result<Self>> {
        let search = Search { cache, reader, options, tsconfig };
        let setups: Vec<_> = sets.par_iter().map(|inputs| search.setup(inputs)).collect();
        let (mut alike, mut programs) = (IndexMap::<_, _, FxBuildHasher>::default(), Vec::new());
        for (place, setup) in setups.into_iter().enumerate() {
            match setup {
                Ok(setup) => alike.entry(setup.identity()).or_insert((setup, Vec::new())).1.push(place),
                Err(error) => programs.push((place, Err(error))),
            }
        }
        let open_alike = |(setup, places): (Setup, Vec<usize>)| -> Vec<_> {
            let inputs: Vec<_> = places.iter().flat_map(|&place| sets[place]).collect();
            let shared = Arc::new(Compilation::open(cache, reader, setup, &inputs));
            let open = |inputs| match shared.has_ambiguous_script && places.len() > 1 {
                true => Self::open(cache, reader, inputs, options, tsconfig, settings),
                false => Self::within(Arc::clone(&shared), inputs, settings)
                    .map(|program| Self { opened: (places.len() > 1).then(Default::default), ..program }),
            };
            places.par_iter().map(|&place| (place, open(sets[place]))).collect()
        };
        programs.par_extend(Vec::from_iter(alike.into_values()).into_par_iter().flat_map_iter(open_alike));
        programs.sort_unstable_by_key(|(place, _)| *place);
        programs.into_iter().map(|(_, program)| program).collect()
    }

    fn within(compilation: Arc<Compilation<'a>>, inputs: &[PathBuf], settings: &'a Settings) -> Result<Self> {
        let inputs = compilation.ids_of(inputs);
        if let Some(fault) = inputs.iter().find_map(|&input| compilation.source(input).read_fault()) {
            return Err(fault.clone());
        }
        let (declaring, stated) = (compilation.declaring_files(&inputs), &compilation.units.rules.stated);
        Ok(Self {
            settings,
            checks_null: stated.checks_null(),
            has_exact_optionals: stated.exact_optional_property_types == Some(true),
            inputs,
            exporters: OnceLock::new(),
            closure: OnceLock::new(),
            globals: compilation.globals(declaring.clone(), Ambient::With),
            declaring,
            unimported: Default::default(),
            opened: None,
            compilation,
        })
    }

    fn units(&self) -> &Units<'a> {
        &self.compilation.units
    }

    pub(super) fn inputs(&self) -> &[FileId] {
        &self.inputs
    }

    /// The inputs that may export `name`, in order.
    pub(super) fn inputs_for(&self, name: &str) -> Vec<FileId> {
        let places = self.narrow(&self.exporters, self.inputs.len(), |place| Some(self.inputs[place]), name);
        places.into_iter().map(|place| self.inputs[place]).collect()
    }

    /// The places of those `export *` at the top of `file` that may export `name`, in order.
    pub(super) fn stars_for(&self, file: FileId, name: &str) -> Vec<usize> {
        let stars = &self.summary(file)[ScopeId::FILE].stars;
        // An ambient module may take the place of a package.
        let target = |place: usize| {
            Some(&stars[place].0).filter(|it| resolve::is_relative(it)).and_then(|it| self.imported(file, it))
        };
        self.narrow(&self.compilation.file(file).exporters, stars.len(), target, name)
    }

    fn narrow(
        &self,
        index: &OnceLock<Exporters>,
        count: usize,
        file_at: impl Fn(usize) -> Option<FileId>,
        name: &str,
    ) -> Vec<usize> {
        // The index uses only outlines, so making it is no look into the files.
        let outlined = |place| file_at(place).map(|file| self.compilation.source(file));
        let mut places = match count {
            ..INDEXED_LIST => (0..count).collect(),
            _ => index.get_or_init(|| Exporters::new((0..count).map(outlined))).places(name),
        };
        places.retain(|&place| file_at(place).is_none_or(|file| self.file(file).may_export(name)));
        places
    }

    pub(super) fn closure(&self) -> &[FileId] {
        self.closure.get_or_init(|| self.compilation.reached(&self.inputs, Follow::All, |_| true).collect())
    }

    pub(super) fn globals(&self) -> &Globals {
        &self.globals
    }

    pub(super) fn has_web_library(&self) -> bool {
        self.units().rules.options.has_web_library()
    }

    /// The file that `specifier` names in `importer`. One that only JSDoc mentions is resolved now.
    pub(super) fn imported(&self, importer: FileId, specifier: &str) -> Option<FileId> {
        match self.compilation.file(importer).unit.imports.get(specifier) {
            Some(&place) => Some(self.compilation.dependency(importer, place?)),
            None if self.is_expression(importer) => self.imported(*self.inputs.first()?, specifier),
            None => {
                let path = self.units().resolver(self.path(importer)).import(specifier)?;
                Some(self.compilation.load(&path, || self.units().get(&path, Parsing::AsWritten)))
            }
        }
    }

    pub(super) fn file(&self, file: FileId) -> &SourceFile {
        self.opened.iter().for_each(|opened| opened.note(file));
        self.compilation.source(file)
    }

    pub(super) fn path(&self, file: FileId) -> &Path {
        &self.file(file).text.path
    }

    pub(super) fn summary(&self, file: FileId) -> &Summary {
        self.file(file).summary()
    }

    pub(super) fn get<Id>(&self, node: Node<Id>) -> &<Summary as Index<Id>>::Output
    where
        Summary: Index<Id>,
    {
        &self.summary(node.file)[node.id]
    }

    /// Whether `file` is the standard library: the built-in one, or the compiler's for the browser.
    pub(super) fn is_library(&self, file: FileId) -> bool {
        self.file(file).is_library
    }

    pub(super) fn source(&self, file: FileId, span: Span) -> &str {
        self.file(file).slice(span)
    }

    pub(super) fn locate(&self, file: FileId, span: Span) -> Location {
        self.file(file).text.locate(span.range())
    }
}

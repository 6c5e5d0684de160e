//! The compiler options that bear on types and on how imports resolve.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::settings::{self, Checked};

const NODE_MODES: &[&str] = &["node16", "node18", "node20", "nodenext"];

/// Any tsconfig option. Those not listed here are accepted and ignored.
// All paths in it are absolute by the time it is used.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct CompilerOptions {
    /// Turns on `strictNullChecks`.
    pub strict: Option<bool>,
    /// Keeps `null` and `undefined` apart from other types.
    pub strict_null_checks: Option<bool>,
    /// Keeps `undefined` out of an optional property's type unless it is written there.
    pub exact_optional_property_types: Option<bool>,
    /// Without `dom` or `webworker` in it, your own global replaces the browser's of the same name.
    pub lib: Option<Vec<String>>,
    /// With `force`, a `.ts` file of the tsconfig declares no globals even if it has no import or export.
    pub module_detection: Option<String>,
    /// The folder that bare imports and `paths` start from.
    pub base_url: Option<PathBuf>,
    /// Import patterns, each with the paths to try for it.
    pub paths: Option<BTreeMap<String, Vec<String>>>,
    /// Folders that relative imports see as one.
    pub root_dirs: Option<Vec<PathBuf>>,
    /// The folders that hold packages of global types. The default is every `node_modules/@types` above.
    pub type_roots: Option<Vec<PathBuf>>,
    /// The packages of global types to include. The default is all in `typeRoots`.
    pub types: Option<Vec<String>>,
    /// Decides `moduleResolution` where that is not set.
    pub module: Option<String>,
    /// `node10` prefers a package's `types` to its `exports`. `node16` and `nodenext` add the `node` condition.
    pub module_resolution: Option<String>,
    /// Suffixes to try before a file's extension, such as `.native`.
    pub module_suffixes: Option<Vec<String>>,
    /// More conditions to match in `exports` and `imports`.
    pub custom_conditions: Option<Vec<String>>,
    /// Leaves symlinks to packages unresolved.
    pub preserve_symlinks: Option<bool>,
    /// These four lead from a package's built files back to its sources. Only its own tsconfig states them.
    #[schemars(skip)]
    pub out_dir: Option<PathBuf>,
    #[schemars(skip)]
    pub declaration_dir: Option<PathBuf>,
    #[schemars(skip)]
    pub root_dir: Option<PathBuf>,
    #[schemars(skip)]
    pub composite: Option<bool>,
}

impl CompilerOptions {
    /// Options that do not bear on types are many, and are passed over without a warning.
    pub fn read(given: &Map<String, Value>) -> Checked<Self> {
        let options =
            Self::deserialize(given).or_else(|_| settings::read(given).map(|(options, _)| options))?;
        Ok((options, Vec::new()))
    }

    /// These options, with those of `base` where they say nothing.
    pub(super) fn over(self, base: &Self) -> Self {
        macro_rules! merged {
            ($($field:ident),*) => { Self { $($field: self.$field.or_else(|| base.$field.clone())),* } };
        }
        merged!(
            strict,
            strict_null_checks,
            exact_optional_property_types,
            lib,
            module_detection,
            base_url,
            paths,
            root_dirs,
            type_roots,
            types,
            module,
            module_resolution,
            module_suffixes,
            custom_conditions,
            preserve_symlinks,
            out_dir,
            declaration_dir,
            root_dir,
            composite
        )
    }

    /// These options but for those with the given keys.
    pub(super) fn without(self, keys: &[String]) -> Self {
        if keys.is_empty() {
            return self;
        }
        let mut options = serde_json::to_value(&self).unwrap_or_default();
        keys.iter().for_each(|key| options[key] = Value::Null);
        Self::deserialize(options).unwrap_or(self)
    }

    /// These options, with the defaults of a tsconfig that changed in version 6 of the compiler.
    pub(super) fn with_defaults_of(mut self, major_version: Option<u32>) -> Self {
        if major_version >= Some(6) {
            self.strict.get_or_insert(true);
            self.types.get_or_insert_default();
            if !self.follows_node() {
                self.module_resolution.get_or_insert_with(|| "bundler".to_owned());
            }
        }
        self
    }

    /// Only those that decide where an import leads.
    pub(super) fn for_resolution(&self) -> impl Hash {
        let aliases = (&self.base_url, &self.paths, &self.root_dirs, &self.type_roots, &self.module_suffixes);
        (aliases, &self.module, &self.module_resolution, &self.custom_conditions, self.preserve_symlinks)
    }

    /// Whether `moduleResolution`, or else `module`, is one of `modes`.
    pub(super) fn resolves_as(&self, modes: &[&str]) -> bool {
        is_one_of(self.module_resolution.as_ref().or(self.module.as_ref()), modes)
    }

    pub(super) fn follows_node(&self) -> bool {
        self.resolves_as(NODE_MODES)
    }

    pub(super) fn emits_commonjs(&self) -> bool {
        is_one_of(self.module.as_ref(), &["commonjs"])
    }

    /// Whether the compiler takes a file as a module although it has no import or export.
    pub(super) fn forces_module(&self, file: &Path) -> bool {
        match self.module_detection.as_ref() {
            given if is_one_of(given, &["legacy"]) => false,
            given if is_one_of(given, &["force"]) => true,
            None if is_one_of(self.module.as_ref(), NODE_MODES) => true,
            _ => file.extension().is_some_and(|it| it == "mts" || it == "cts"),
        }
    }

    pub(super) fn has_web_library(&self) -> bool {
        let is_web = |name| is_one_of(Some(name), &["dom", "webworker"]);
        self.lib.as_ref().is_none_or(|names| names.iter().any(is_web))
    }

    pub(super) fn build_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.declaration_dir.iter().chain(&self.out_dir)
    }

    pub(super) fn checks_null(&self) -> Option<bool> {
        self.strict_null_checks.or(self.strict)
    }
}

fn is_one_of(value: Option<&String>, words: &[&str]) -> bool {
    value.is_some_and(|value| words.iter().any(|word| value.eq_ignore_ascii_case(word)))
}

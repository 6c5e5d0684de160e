//! The compiler options that bear on types and on how imports resolve.

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::settings::{self, Checked};

/// Any tsconfig option. Those not listed here are accepted and ignored.
// All paths in it are absolute by the time it is used.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct CompilerOptions {
    /// Turns on `strictNullChecks`.
    pub strict: Option<bool>,
    /// Keeps `null` and `undefined` apart from other types.
    pub strict_null_checks: Option<bool>,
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
    /// These three lead from a package's built files back to its sources. Only its own tsconfig states them.
    #[schemars(skip)]
    pub out_dir: Option<PathBuf>,
    #[schemars(skip)]
    pub declaration_dir: Option<PathBuf>,
    #[schemars(skip)]
    pub root_dir: Option<PathBuf>,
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
            root_dir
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

    pub(super) fn checks_null(&self) -> Option<bool> {
        self.strict_null_checks.or(self.strict)
    }
}

//! The `validator` format.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Input;
use crate::diagnostic::{Diagnostic, Kind, Result};

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Options {}

pub fn emit(_input: &Input, _options: &Options) -> Result<String> {
    Err(Diagnostic::new(Kind::Generation, "this format is not written yet"))
}

//! Reads the checks that code states, without running it.
//!
//! A type does not show `z.string().min(2)` or `@MinLength(2)`: those are values. The [`Interpreter`] works out the
//! values that follow from constants alone, and knows what Zod's functions build. `walk` turns the result into
//! keywords.

mod builtins;
mod declared;
mod interpreter;
mod regex;
mod values;
pub mod zod;

pub use interpreter::Interpreter;
pub use regex::{SPLITS_CHARACTERS, before_trimming, counts_characters, escaped, pattern_of};
pub use values::Value;

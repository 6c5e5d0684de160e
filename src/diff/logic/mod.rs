//! Schemas as formulas of Boolean logic, which is the form that the solver works on.
//!
//! Both versions of a schema are translated into one table of [`Terms`], in which equal formulas are stored once.
//! Whatever did not change is therefore one term on both sides, whatever it is called and wherever it stands, and the
//! solver passes over it at no cost.

mod minimise;
mod scalar;
mod terms;
mod translate;
mod unevaluated;

pub use scalar::{Number, Scalar};
pub use terms::{Lit, Term, Terms};
pub use translate::{INT32, Keyword, Part, Translator};

//! The limits that turn endless and explosive types into errors, and the errors of evaluation.

use super::Evaluator;
use crate::diagnostic::{Diagnostic, Result};
use crate::typescript::error;
use crate::typescript::program::FileId;
use crate::typescript::syntax::Span;

/// How deeply evaluation may nest. The compiler stops at 100 instantiations, each of which takes a few levels here.
const MAX_DEPTH: u32 = 3_000;
/// How many steps one request may take.
const MAX_STEPS: usize = 5_000_000;
/// How many aliases may lead one to the next, as in tail recursion. The compiler stops at 1,000.
pub(super) const MAX_ALIAS_CHAIN: usize = 2_500;
/// The compiler's own limits.
const MAX_COMBINATIONS: usize = 100_000;
pub(super) const MAX_TUPLE_LENGTH: usize = 10_000;

#[derive(Default)]
pub(super) struct Budget {
    depth: u32,
    steps: usize,
    /// Why the error that is on its way up was raised.
    cause: Cause,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Cause {
    #[default]
    Other,
    Cycle,
    Runaway,
}

impl Evaluator<'_> {
    /// Every recursion passes through here.
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.budget.depth == 0 {
            self.budget = Budget::default();
        }
        if self.budget.depth >= MAX_DEPTH {
            return Err(self.runaway("this type nests too deeply, and may be endless"));
        }
        self.spend(1)?;
        self.budget.depth += 1;
        let result = work(self);
        self.budget.depth -= 1;
        if self.budget.depth == 0 {
            self.budget.steps = 0;
        }
        result
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<()> {
        self.budget.steps += steps;
        if self.budget.steps > MAX_STEPS {
            return Err(self.runaway("this type takes too many steps to work out, and may be endless"));
        }
        Ok(())
    }

    /// Checks the size of a cross product before it is made.
    pub(super) fn allow_combinations(&mut self, sizes: impl IntoIterator<Item = usize>) -> Result<()> {
        let size = sizes.into_iter().fold(1, usize::saturating_mul);
        if size >= MAX_COMBINATIONS {
            return Err(self.runaway("this type makes a union of 100,000 members or more"));
        }
        self.spend(size)
    }

    pub(super) fn runaway(&mut self, message: impl Into<String>) -> Diagnostic {
        self.budget.cause = Cause::Runaway;
        error(message)
    }

    /// Whether the last error came from a limit.
    pub fn has_passed_limit(&self) -> bool {
        self.budget.cause == Cause::Runaway
    }

    /// `what` is needed to work out itself.
    pub(super) fn cycle(&mut self, what: &str) -> Diagnostic {
        self.budget.cause = Cause::Cycle;
        error(format!("{what} is defined in terms of itself"))
    }

    /// Gives `None` if `work` needs something that is still being worked out.
    pub(super) fn unless_cyclic<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.recover(|cause| cause == Cause::Cycle, work)
    }

    /// Gives `None` if `work` fails, unless it has run into a limit. For shortcuts, which the result does not need.
    pub(super) fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.recover(|cause| cause != Cause::Runaway, work)
    }

    fn recover<T>(
        &mut self,
        is_harmless: fn(Cause) -> bool,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        match work(self) {
            Ok(value) => Ok(Some(value)),
            Err(_) if is_harmless(self.budget.cause) => {
                self.budget.cause = Cause::Other;
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// Gives an error a line if it has none. A line of the library would tell the user nothing.
    pub(super) fn place(&self, error: Diagnostic, file: FileId, span: Span) -> Diagnostic {
        if self.program.is_library(file) { error } else { error.or_at(|| self.program.locate(file, span)) }
    }
}

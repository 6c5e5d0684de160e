//! Inference from one signature to another: backwards through parameters, and forwards through the result.

use super::candidates::Inference;
use crate::diagnostic::Result;
use crate::typescript::types::Evaluator;
use crate::typescript::types::objects::signatures::{Instantiated, Signature};

impl Evaluator<'_> {
    /// Overloads are matched from the last.
    pub(super) fn infer_to_signatures(
        &mut self,
        inference: &mut Inference,
        given: &[Signature],
        wanted: &[Signature],
    ) -> Result<()> {
        let padded = given.iter().rev().chain(given.first().into_iter().cycle());
        for (wanted, given) in wanted.iter().rev().zip(padded) {
            let (given, wanted) = (self.at_constraints(given)?, self.erased(wanted)?);
            let was_bivariant = inference.is_bivariant;
            inference.is_bivariant |= wanted.0.is_bivariant();
            self.infer_from_parameters(inference, given, wanted)?;
            inference.is_bivariant = was_bivariant;
            if let (Some(source), Some(target)) = (self.guarded_type(given)?, self.guarded_type(wanted)?) {
                self.infer(inference, source, target)?;
            }
            let target = self.returned(wanted)?;
            if self.facts(target).is_open {
                let source = self.returned(given)?;
                self.infer(inference, source, target)?;
            }
        }
        Ok(())
    }

    pub(crate) fn infer_from_parameters(
        &mut self,
        inference: &mut Inference,
        given: Instantiated,
        wanted: Instantiated,
    ) -> Result<()> {
        let to = self.parameters_of(wanted)?;
        let this = self.this_parameter(wanted)?;
        if !to.fixed.iter().map(|it| it.ty).chain(to.rest).chain(this).any(|ty| self.facts(ty).is_open) {
            return Ok(());
        }
        if let (Some(source), Some(target)) = (self.this_parameter(given)?, this) {
            self.infer_backwards(inference, source, target)?;
        }
        let from = self.parameters_of(given)?;
        for (position, wanted) in to.fixed.iter().enumerate() {
            // A parameter whose type came from this pattern, by contextual typing, gives no candidate.
            if let Some(source) = self.parameter_at(&from, position)?.filter(|&ty| !inference.seeks(ty)) {
                let target = self.element_type(wanted)?;
                self.infer_backwards(inference, source, target)?;
            }
        }
        let Some(target) = to.rest else { return Ok(()) };
        let source = self.parameters_from(&from, to.fixed.len())?;
        self.infer_backwards(inference, source, target)
    }
}

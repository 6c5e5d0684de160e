//! Inference to an array or a tuple pattern, such as `[infer First, ...infer Rest]`.

use super::candidates::Inference;
use crate::diagnostic::Result;
use crate::typescript::types::operators::tuples::List;
use crate::typescript::types::{Element, ElementKind, Evaluator, Type, TypeId};

impl Evaluator<'_> {
    /// `source` is bare.
    pub(super) fn infer_to_list(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        target: &List,
    ) -> Result<()> {
        if let Some(list) = self.list(source)? {
            let is_array = |list: &List| matches!(&*list.elements, [only] if only.kind == ElementKind::Rest);
            if is_array(&list) || is_array(target) || !have_unrelated_lengths(&list, target) {
                self.infer_to_elements(inference, &list, target)?;
            }
            return Ok(());
        }
        let parts = self.parts_of(source)?;
        if !self
            .any(&parts, |this, part| Ok(this.list(part)?.is_some() || this.array_base(part)?.is_some()))?
        {
            return Ok(());
        }
        // An intersection or an interface is matched by its members, so a `...infer Rest` gets no candidate.
        let fixed = target.fixed_start();
        for (position, wanted) in target.elements[..fixed].iter().enumerate() {
            if let Some(given) = self.property(source, &position.to_string())? {
                let given = self.force(given.ty)?;
                self.infer(inference, given, wanted.ty)?;
            }
        }
        match &*target.elements {
            [only] if only.kind == ElementKind::Variadic => self.infer(inference, source, only.ty),
            elements => {
                let Some(given) = self.indexed_access(source, TypeId::NUMBER)? else { return Ok(()) };
                let wanted = self.element_union(elements)?;
                self.infer(inference, given, wanted)
            }
        }
    }

    fn infer_to_elements(&mut self, inference: &mut Inference, source: &List, target: &List) -> Result<()> {
        let (from, to) = (&source.elements[..], &target.elements[..]);
        let is_alike =
            from.len() == to.len() && from.iter().zip(to).all(|(one, other)| one.kind == other.kind);
        let start = if is_alike { from.len() } else { source.fixed_start().min(target.fixed_start()) };
        let end = if target.is_fixed() { 0 } else { source.fixed_end().min(target.fixed_end()) };
        let end = end.min(from.len() - start).min(to.len() - start);
        let ends = from[from.len() - end..].iter().zip(&to[to.len() - end..]);
        for (given, wanted) in from[..start].iter().zip(to).chain(ends) {
            let source =
                self.or_undefined(given.ty, given.kind == ElementKind::Optional && wanted.kind != given.kind);
            self.infer(inference, source, wanted.ty)?;
        }
        match (&from[start..from.len() - end], &to[start..to.len() - end]) {
            ([rest], middle) if rest.kind == ElementKind::Rest => middle.iter().try_for_each(|wanted| {
                let source = if wanted.kind == ElementKind::Variadic { self.array(rest.ty) } else { rest.ty };
                self.infer(inference, source, wanted.ty)
            }),
            (slice, [wanted]) if !wanted.is_fixed() => self.infer_to_slice(inference, slice, wanted),
            // Two parts of open length can be told apart only if the length of one is known.
            (slice, [first, second]) if !first.is_fixed() && !second.is_fixed() => {
                let at = if first.kind == second.kind {
                    inference
                        .found
                        .iter()
                        .find(|found| found.parameter == first.ty)
                        .and_then(|it| it.implied_length)
                } else {
                    let lengths = (self.constrained_length(first)?, self.constrained_length(second)?);
                    lengths.0.or(lengths.1.and_then(|length| slice.len().checked_sub(length)))
                };
                let Some((head, tail)) = at.and_then(|at| slice.split_at_checked(at)) else { return Ok(()) };
                self.infer_to_slice(inference, head, first)?;
                self.infer_to_slice(inference, tail, second)
            }
            _ => Ok(()),
        }
    }

    fn infer_to_slice(
        &mut self,
        inference: &mut Inference,
        slice: &[Element],
        wanted: &Element,
    ) -> Result<()> {
        let source = match wanted.kind {
            ElementKind::Variadic => self.tuple(slice.to_vec(), false)?,
            _ => self.element_union(slice)?,
        };
        self.infer(inference, source, wanted.ty)
    }

    /// The length of `...T`, if `T` is constrained to tuples of one length.
    fn constrained_length(&mut self, element: &Element) -> Result<Option<usize>> {
        if element.kind != ElementKind::Variadic {
            return Ok(None);
        }
        let constraint = self.constraint(element.ty)?;
        Ok(match self.view(constraint)? {
            Type::Tuple { elements, .. } if elements.iter().all(Element::is_fixed) => Some(elements.len()),
            _ => None,
        })
    }
}

/// Whether the lengths of two tuples show that `source` cannot fit `target`.
fn have_unrelated_lengths(source: &List, target: &List) -> bool {
    let is_variadic = target.elements.iter().any(|element| element.kind == ElementKind::Variadic);
    !is_variadic && target.min_length() > source.min_length()
        || target.is_fixed() && (!source.is_fixed() || target.elements.len() < source.elements.len())
}

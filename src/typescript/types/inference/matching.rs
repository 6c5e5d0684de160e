//! Inference: matching a type against a pattern to find candidates for the pattern's type parameters.

use super::candidates::{BESIDE_OTHERS, Indirection, Inference, THROUGH_CONDITIONAL, THROUGH_RESULT};
use crate::diagnostic::Result;
use crate::typescript::names::Symbol;
use crate::typescript::types::objects::signatures::{Instantiated, Signature};
use crate::typescript::types::operators::tuples::List;
use crate::typescript::types::relations::assignability::is_expanding;
use crate::typescript::types::{
    Element, ElementKind, Evaluator, Generic, IndexSignature, Shape, Type, TypeId, Types,
};

/// After this many ever newer instantiations of one declaration, going deeper finds nothing new.
const EXPANSIONS: usize = 2;

impl Evaluator<'_> {
    pub(crate) fn infer(&mut self, inference: &mut Inference, source: TypeId, target: TypeId) -> Result<()> {
        if !self.facts(target).is_open {
            return Ok(());
        }
        if let Type::Alias { symbol, arguments: wanted } = self.get(target).clone()
            && !self.is_computation(symbol)
            && let Some(given) = self.arguments_for_alias(source, symbol)?
        {
            return self.infer_from_arguments(inference, symbol, &given, &wanted);
        }
        let target = self.bare(target)?;
        if inference.seeks(target) {
            // What the context expects may still wait for the type arguments of an enclosing call.
            if inference.indirection & THROUGH_RESULT == 0 || !self.facts(source).is_open {
                inference.add(target, source);
            }
            return Ok(());
        }
        self.nested(|this| this.infer_to_compound(inference, source, target))
    }

    pub(super) fn infer_indirectly(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        target: TypeId,
        how: Indirection,
    ) -> Result<()> {
        let before = inference.indirection;
        inference.indirection |= how;
        let result = self.infer(inference, source, target);
        inference.indirection = before;
        result
    }

    fn infer_backwards(&mut self, inference: &mut Inference, source: TypeId, target: TypeId) -> Result<()> {
        inference.is_contravariant ^= true;
        let result = self.infer(inference, source, target);
        inference.is_contravariant ^= true;
        result
    }

    /// The arguments of `alias`, if it is among the sugar of `ty`.
    fn arguments_for_alias(&mut self, mut ty: TypeId, alias: Symbol) -> Result<Option<Types>> {
        self.bare(ty)?;
        loop {
            if let Type::Alias { symbol, arguments } = self.get(ty)
                && *symbol == alias
            {
                return Ok(Some(arguments.clone()));
            }
            let Some(next) = self.step(ty)? else { return Ok(None) };
            ty = next;
        }
    }

    /// Between two instantiations of `symbol`.
    fn infer_from_arguments(
        &mut self,
        inference: &mut Inference,
        symbol: Symbol,
        given: &[TypeId],
        wanted: &[TypeId],
    ) -> Result<()> {
        for (position, (&source, &target)) in given.iter().zip(wanted).enumerate() {
            let variance =
                if self.facts(target).is_open { self.variance(symbol, position)? } else { continue };
            if variance.contra && !variance.co {
                self.infer_backwards(inference, source, target)?;
            } else {
                self.infer(inference, source, target)?;
            }
        }
        Ok(())
    }

    fn infer_to_compound(&mut self, inference: &mut Inference, source: TypeId, target: TypeId) -> Result<()> {
        let resolved = self.resolve(source)?;
        match (self.get(resolved).clone(), self.get(target).clone()) {
            (_, Type::Union(targets)) => self.infer_to_union(inference, source, &targets),
            (_, Type::Intersection(targets)) => self.infer_to_intersection(inference, source, &targets),
            (Type::Generic(Generic::KeyOf(source)), Type::Generic(Generic::KeyOf(target))) => {
                self.infer_backwards(inference, source, target)
            }
            (
                Type::Generic(Generic::Index { object, index }),
                Type::Generic(Generic::Index { object: to, index: by }),
            ) => {
                self.infer(inference, object, to)?;
                self.infer(inference, index, by)
            }
            (_, Type::Generic(Generic::Conditional { node, env })) => {
                self.once(inference, resolved, target, |this, inference| {
                    let [.., when_true, when_false] = this.conditional_parts(node, env)?;
                    let how = if inference.is_contravariant { THROUGH_CONDITIONAL } else { BESIDE_OTHERS };
                    [when_true, when_false]
                        .into_iter()
                        .try_for_each(|branch| this.infer_indirectly(inference, source, branch, how))
                })
            }
            (Type::Union(sources), _) => {
                sources.iter().try_for_each(|&source| self.infer(inference, source, target))
            }
            (_, Type::Template { texts, holes }) => {
                let pieces = match self.split_by_template(resolved, &texts)? {
                    Some(pieces) => pieces,
                    None if texts.iter().all(|text| text.is_empty()) => vec![TypeId::NEVER; holes.len()],
                    None => return Ok(()),
                };
                for (piece, &hole) in pieces.into_iter().zip(holes.iter()) {
                    let constraint = self.constraint(hole)?;
                    let piece = self.parse_piece(piece, constraint)?;
                    self.infer(inference, piece, hole)?;
                }
                Ok(())
            }
            (Type::Cased { case, ty }, Type::Cased { case: same, ty: target }) if case == same => {
                self.infer(inference, ty, target)
            }
            (Type::Any | Type::Unknown | Type::Never | Type::Null | Type::Undefined | Type::Void, _) => {
                Ok(())
            }
            (_, Type::Generic(Generic::Mapped { node, env })) => {
                self.once(inference, resolved, target, |this, inference| {
                    this.infer_to_mapped(inference, source, node, env)
                })
            }
            (_, to) if to.is_object() => self.once(inference, resolved, target, |this, inference| {
                this.infer_to_object(inference, resolved, target)
            }),
            _ => Ok(()),
        }
    }

    /// Guards against types that refer to themselves, or expand for ever.
    fn once(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        target: TypeId,
        work: impl FnOnce(&mut Self, &mut Inference) -> Result<()>,
    ) -> Result<()> {
        if !inference.visited.insert((source, target, inference.is_contravariant)) {
            return Ok(());
        }
        // Matching argument with argument ends by itself.
        let pair = [self.visit(source), self.visit(target)];
        if pair[0].1 == pair[1].1 && matches!(self.get(target), Type::Instance { .. }) {
            return work(self, inference);
        }
        inference.stack.push(pair);
        let result = if is_expanding(&inference.stack, EXPANSIONS) { Ok(()) } else { work(self, inference) };
        inference.stack.pop();
        result
    }

    /// Takes out of both lists the pairs that `matches`, and infers from each.
    fn cancel(
        &mut self,
        inference: &mut Inference,
        sources: &mut Vec<TypeId>,
        targets: &mut Vec<TypeId>,
        matches: fn(&mut Self, TypeId, TypeId) -> Result<bool>,
    ) -> Result<()> {
        let (mut used_sources, mut used_targets) = (Vec::new(), Vec::new());
        for &target in targets.iter() {
            for &source in sources.iter() {
                let (from, to) = (self.bare(source)?, self.bare(target)?);
                if matches(self, from, to)? {
                    self.infer(inference, source, target)?;
                    used_sources.push(source);
                    used_targets.push(target);
                }
            }
        }
        sources.retain(|source| !used_sources.contains(source));
        targets.retain(|target| !used_targets.contains(target));
        Ok(())
    }

    fn infer_to_union(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        targets: &[TypeId],
    ) -> Result<()> {
        let (mut sources, mut targets) = (self.alternatives(source)?.to_vec(), targets.to_vec());
        self.cancel(inference, &mut sources, &mut targets, |this, source, target| {
            Ok(this.primitive_of(source) == Some(target) || this.is_identical(source, target)?)
        })?;
        self.cancel(inference, &mut sources, &mut targets, |this, source, target| {
            let families = (this.visit(source).1, this.visit(target).1);
            let are_arrays =
                matches!((this.get(source), this.get(target)), (Type::Array { .. }, Type::Array { .. }));
            Ok(are_arrays || families.0.is_some() && families.0 == families.1)
        })?;
        if sources.is_empty() {
            return targets
                .iter()
                .try_for_each(|&target| self.infer_indirectly(inference, source, target, BESIDE_OTHERS));
        }
        let (mut naked, mut unmatched) = (Vec::new(), sources.clone());
        for target in targets {
            if inference.seeks(self.bare(target)?) {
                naked.push(target);
                continue;
            }
            for &source in &sources {
                let before = std::mem::replace(&mut inference.best, Indirection::MAX);
                self.infer(inference, source, target)?;
                if inference.best == inference.indirection {
                    unmatched.retain(|&it| it != source);
                }
                inference.best = inference.best.min(before);
            }
        }
        let is_direct = naked.len() == 1 && !unmatched.is_empty();
        let (left, how) = if is_direct { (unmatched, 0) } else { (sources, BESIDE_OTHERS) };
        let members = self.alternatives(source)?;
        let left = self
            .map_members(source, &members, |_, it| Ok(if left.contains(&it) { it } else { TypeId::NEVER }))?;
        naked.into_iter().try_for_each(|target| self.infer_indirectly(inference, left, target, how))
    }

    fn infer_to_intersection(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        targets: &[TypeId],
    ) -> Result<()> {
        let (mut sources, mut targets) = (self.parts_of(source)?.to_vec(), targets.to_vec());
        self.cancel(inference, &mut sources, &mut targets, Self::is_identical)?;
        if sources.is_empty() {
            return Ok(());
        }
        let source =
            if sources.len() == self.parts_of(source)?.len() { source } else { self.intersection(&sources)? };
        let naked = targets
            .iter()
            .filter(|&&target| self.facts(target).bare.is_some_and(|it| inference.seeks(it)))
            .count();
        for &target in &targets {
            match inference.seeks(self.bare(target)?) {
                true if naked > 1 => {}
                true if targets.len() > 1 => {
                    self.infer_indirectly(inference, source, target, BESIDE_OTHERS)?
                }
                _ => self.infer(inference, source, target)?,
            }
        }
        Ok(())
    }

    fn infer_to_object(&mut self, inference: &mut Inference, source: TypeId, target: TypeId) -> Result<()> {
        if let (
            Type::Instance { symbol, arguments, .. },
            Type::Instance { symbol: same, arguments: wanted, .. },
        ) = (self.get(source).clone(), self.get(target).clone())
            && symbol == same
        {
            return self.infer_from_arguments(inference, symbol, &arguments, &wanted);
        }
        if let Some(to) = self.list(target)? {
            for &part in self.parts_of(source)?.iter() {
                let part = self.array_base(part)?.unwrap_or(part);
                if let Some(from) = self.list(part)? {
                    return self.infer_to_list(inference, &from, &to);
                }
            }
            return Ok(());
        }
        let (from, to) = (self.shape(source)?, self.shape(target)?);
        let lacks = |one: &Shape, other: &Shape| {
            other.properties.iter().any(|(key, it)| !it.optional && !one.properties.contains_key(key))
        };
        if lacks(&from, &to) && lacks(&to, &from) {
            return Ok(());
        }
        for (key, wanted) in &to.properties {
            if let Some(given) = from.properties.get(key) {
                let target = self.read(wanted)?;
                if self.facts(target).is_open {
                    let source = self.read(given)?;
                    self.infer(inference, source, target)?;
                }
            }
        }
        self.infer_to_signatures(inference, &from.calls, &to.calls)?;
        self.infer_to_signatures(inference, &from.constructs, &to.constructs)?;
        to.indexes.iter().try_for_each(|index| self.infer_to_index(inference, source, &from, index))
    }

    fn infer_to_index(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        from: &Shape,
        index: &IndexSignature,
    ) -> Result<()> {
        let mut types = Vec::from_iter(self.indexed_by(from, index.key)?);
        if types.is_empty() && self.has_implicit_index(source)? {
            for property in from.properties.values() {
                if self.index_applies(property.key, index.key)? {
                    types.push(self.force(property.ty)?);
                }
            }
            types.extend(self.reverse_mapping(source, TypeId::NUMBER)?);
        }
        if types.is_empty() {
            return Ok(());
        }
        let (source, target) = (self.choice(types), self.force(index.ty)?);
        self.infer(inference, source, target)
    }

    fn infer_to_list(&mut self, inference: &mut Inference, source: &List, target: &List) -> Result<()> {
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
        let is_variadic = |element: &Element| element.kind == ElementKind::Variadic;
        match (&from[start..from.len() - end], &to[start..to.len() - end]) {
            ([rest], middle) if rest.kind == ElementKind::Rest => middle.iter().try_for_each(|wanted| {
                let source = if is_variadic(wanted) { self.array(rest.ty) } else { rest.ty };
                self.infer(inference, source, wanted.ty)
            }),
            (slice, [wanted]) if !wanted.is_fixed() => self.infer_to_slice(inference, slice, wanted),
            // A variadic part can be told from a rest element if it is constrained to a fixed length.
            (slice, [first, second])
                if !first.is_fixed() && !second.is_fixed() && first.kind != second.kind =>
            {
                let lengths = (self.implied_length(first)?, self.implied_length(second)?);
                let at = lengths.0.or(lengths.1.and_then(|length| slice.len().checked_sub(length)));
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

    fn implied_length(&mut self, element: &Element) -> Result<Option<usize>> {
        let constraint = if element.kind == ElementKind::Variadic {
            self.constraint(element.ty)?
        } else {
            TypeId::UNKNOWN
        };
        Ok(self.list(constraint)?.filter(List::is_fixed).map(|list| list.elements.len()))
    }

    /// Overloads are matched from the last.
    fn infer_to_signatures(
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
            // A parameter that got its type from this very pattern has nothing to tell.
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

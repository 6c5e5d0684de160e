//! Inference: matching a type against a pattern to find candidates for the pattern's type parameters.

use super::candidates::{
    BESIDE_OTHERS, Indirection, Inference, THROUGH_CONDITIONAL, THROUGH_KEYOF, THROUGH_RESULT,
};
use crate::diagnostic::Result;
use crate::typescript::names::Symbol;

use crate::typescript::syntax::{ExpressionKind, MemberKind};
use crate::typescript::types::relations::assignability::is_expanding;
use crate::typescript::types::{Evaluator, Generic, IndexSignature, Property, Shape, Type, TypeId, Types};

/// Inference stops where this many new instantiations of one declaration are nested, as it does in the compiler.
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

    pub(super) fn infer_backwards(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        target: TypeId,
    ) -> Result<()> {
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

    /// Matches the type arguments of two instantiations of `symbol`, each in the direction of its variance.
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
            (_, Type::Generic(Generic::KeyOf(target))) => match self.object_with_keys(resolved)? {
                Some(object) => {
                    inference.is_contravariant ^= true;
                    let result = self.infer_indirectly(inference, object, target, THROUGH_KEYOF);
                    inference.is_contravariant ^= true;
                    result
                }
                None => Ok(()),
            },
            (_, Type::Generic(Generic::Index { object, index })) => {
                match self.simplified_access(object, index)? {
                    Some(simplified) if simplified != target => {
                        self.once(inference, resolved, target, |this, inference| {
                            this.infer(inference, source, simplified)
                        })
                    }
                    _ => Ok(()),
                }
            }
            (_, Type::Generic(Generic::Conditional { node, env })) => {
                self.once(inference, resolved, target, |this, inference| {
                    let [.., when_true, when_false] = this.conditional_parts(node, env)?;
                    let how = if inference.is_contravariant { THROUGH_CONDITIONAL } else { 0 };
                    for branch in [when_true, when_false] {
                        let is_naked = this.facts(branch).is_open && inference.seeks(this.bare(branch)?);
                        this.infer_indirectly(
                            inference,
                            source,
                            branch,
                            if is_naked { how | BESIDE_OTHERS } else { how },
                        )?;
                    }
                    Ok(())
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
                    let mut piece = self.parse_piece(piece, constraint)?;
                    // Matching `a${number}` with `a${infer Rest}` gives the text of a number.
                    if matches!(piece, TypeId::NUMBER | TypeId::BIGINT)
                        && !self.is_assignable(piece, constraint)?
                    {
                        piece = self.template(&["".into(), "".into()], &[piece])?;
                    }
                    self.infer(inference, piece, hole)?;
                }
                Ok(())
            }
            (Type::Cased { case, ty }, Type::Cased { case: same, ty: target }) if case == same => {
                self.infer(inference, ty, target)
            }
            // `any` gives no candidate, but reading the parameters notes that a `...all: infer All` is an array.
            (Type::Any, Type::Function(signatures)) => signatures.iter().try_for_each(|signature| {
                let call = self.erased(signature)?;
                self.parameters_of(call).map(drop)
            }),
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

    /// An object that has the keys `keys`, if those are literals or `string`.
    fn object_with_keys(&mut self, keys: TypeId) -> Result<Option<TypeId>> {
        let mut shape = Shape::default();
        for key in self.bare_members(keys)? {
            match self.get(key) {
                Type::StringLiteral(_) => {
                    let ty = self.ready(TypeId::ANY);
                    shape.properties.insert(key, self.new_property(key, ty));
                }
                Type::String => {
                    let ty = self.ready(TypeId::EMPTY_OBJECT);
                    shape.indexes.push(IndexSignature {
                        key,
                        written_key: key,
                        ty,
                        readonly: false,
                        member: None,
                    });
                }
                other if other.is_unit() => {}
                _ => return Ok(None),
            }
        }
        Ok(Some(self.synthetic(shape)))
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
        // Two instances of one interface are matched by their type arguments, which cannot recurse without end.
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
        for &target in &targets {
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
        if naked.is_empty() {
            // `T & (A | B)` has become `(T & A) | (T & B)`, and `T` still stands for the whole source.
            naked.extend(self.parameter_in_all(inference, &targets)?);
            unmatched.clear();
        }
        let is_direct = naked.len() == 1 && !unmatched.is_empty();
        let (left, how) = if is_direct { (unmatched, 0) } else { (sources, BESIDE_OTHERS) };
        let members = self.alternatives(source)?;
        let left = self
            .map_members(source, &members, |_, it| Ok(if left.contains(&it) { it } else { TypeId::NEVER }))?;
        naked.into_iter().try_for_each(|target| self.infer_indirectly(inference, left, target, how))
    }

    /// The sought type parameter that is a part of each of `members`, if they are all intersections.
    fn parameter_in_all(&mut self, inference: &Inference, members: &[TypeId]) -> Result<Option<TypeId>> {
        let mut common = None;
        for &member in members {
            let Type::Intersection(parts) = self.view(member)? else { return Ok(None) };
            let sought =
                parts.iter().filter_map(|&part| self.facts(part).bare).find(|&part| inference.seeks(part));
            if sought.is_none() || common.is_some() && common != sought {
                return Ok(None);
            }
            common = sought;
        }
        Ok(common)
    }

    fn infer_to_intersection(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        targets: &[TypeId],
    ) -> Result<()> {
        let (mut sources, mut targets) = (self.parts_of(source)?.to_vec(), targets.to_vec());
        if !self.all(&targets, |this, part| Ok(this.view(part)?.is_object()))? {
            self.cancel(inference, &mut sources, &mut targets, Self::is_identical)?;
        }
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
            return self.infer_to_list(inference, source, &to);
        }
        let to = self.shape(target)?;
        let from = self.shape_for(source, &to)?;
        let lacks = |one: &Shape, other: &Shape| {
            other.properties.iter().any(|(key, it)| !it.optional && !one.properties.contains_key(key))
        };
        if lacks(&to, &from) && (lacks(&from, &to) || self.tags_differ(&from, &to)?) {
            return Ok(());
        }
        for (key, wanted) in &to.properties {
            if let Some(given) = from.properties.get(key) {
                let target = self.writable(wanted)?;
                if self.facts(target).is_open {
                    let source = self.writable(given)?;
                    if self.is_array_literal(given) {
                        inference.array_literals.push(source);
                    }
                    self.infer(inference, source, target)?;
                }
            }
        }
        self.infer_to_signatures(inference, &from.calls, &to.calls)?;
        self.infer_to_signatures(inference, &from.constructs, &to.constructs)?;
        to.indexes.iter().try_for_each(|index| self.infer_to_index(inference, source, &from, index))
    }

    /// Whether `target` wants a unit type of a property to which `source` gives another type.
    fn tags_differ(&mut self, source: &Shape, target: &Shape) -> Result<bool> {
        for (key, wanted) in target.properties.iter().filter(|(_, it)| !it.optional && !it.is_method) {
            let Some(given) = source.properties.get(key) else { continue };
            let wanted = self.force(wanted.ty)?;
            if !self.facts(wanted).is_open && self.view(wanted)?.is_unit() {
                let given = self.force(given.ty)?;
                if ![TypeId::ANY, self.bare(wanted)?].contains(&self.bare(given)?) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn is_array_literal(&self, property: &Property) -> bool {
        property.members.first().is_some_and(|&member| {
let written = self.program.get(member);
matches!(written.kind, MemberKind::Property { initializer: Some(value), .. } if !written.is_field && matches!(self.program.get(member.with(value)).kind, ExpressionKind::Array(_)))
})
    }

    fn infer_to_index(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        from: &Shape,
        index: &IndexSignature,
    ) -> Result<()> {
        let mut types = Vec::from_iter(self.indexed_by(from, index.key)?);
        if self.has_implicit_index(source)? {
            let properties = from.properties.values().map(|it| (it.key, it.ty));
            for (key, ty) in properties.chain(from.indexes.iter().map(|it| (it.key, it.ty))) {
                if self.index_applies(key, index.key)? {
                    types.push(self.force(ty)?);
                }
            }
        }
        if types.is_empty() {
            return Ok(());
        }
        let (source, target) = (self.choice(types), self.force(index.ty)?);
        self.infer(inference, source, target)
    }
}

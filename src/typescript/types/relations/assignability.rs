//! Assignability: the rules for primitives, unions, intersections and generic types, and the guard against recursion.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::variance::Variances;
use crate::diagnostic::Result;
use crate::typescript::names::Symbol;
use crate::typescript::program::Node;
use crate::typescript::syntax::TypeNodeId;
use crate::typescript::types::objects::signatures::Origin;
use crate::typescript::types::{Evaluator, Generic, Type, TypeId};

/// A comparison that nests this many new instantiations of one declaration is assumed to hold, as in the compiler's
/// `isDeeplyNestedType`. `interface List<T> { next: List<T[]> }` would otherwise be compared without end.
const EXPANSIONS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Assignable,
    /// The source is one part of an intersection, so it cannot pass for an index signature.
    FromPart,
    /// The target is one part of an intersection, so it need not share a property with the source.
    ToPart,
    Identical,
}

/// The compiler's three grades of "every value of this type is one of that type".
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Strictness {
    #[default]
    Assignable,
    /// `any` fits nothing else, and even optional properties must be there. It picks among overloads and candidates.
    Subtype,
    /// `readonly` and the number of parameters count too. It removes members from inferred unions.
    StrictSubtype,
}

type Comparison = (TypeId, TypeId, Relation, Strictness);

#[derive(Default)]
pub(crate) struct Relations {
    answers: FxHashMap<Comparison, bool>,
    inquiry: Inquiry,
    pub variances: Variances,
}

/// One outermost comparison.
#[derive(Default)]
struct Inquiry {
    /// The questions under way, which are assumed to hold, and those that hold if they do.
    assumed: IndexSet<Comparison, FxBuildHasher>,
    stack: Vec<[Visit; 2]>,
    strictness: Strictness,
}

/// A type on the stack of a comparison, and the declaration that it is an instantiation of.
pub(crate) type Visit = (TypeId, Option<Family>);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    Symbol(Symbol),
    Node(Node<TypeNodeId>),
    Signature(Origin),
}

/// Whether both sides of the last pair are instantiations that keep expanding.
pub(crate) fn is_expanding(stack: &[[Visit; 2]], times: usize) -> bool {
    let Some(last) = stack.last().filter(|_| stack.len() >= times) else { return false };
    (0..2).all(|side| {
        let kin = stack
            .iter()
            .map(|pair| pair[side])
            .filter(|(_, family)| family.is_some() && *family == last[side].1);
        kin.fold((0, TypeId::ANY), |(count, latest), (ty, _)| (count + usize::from(ty >= latest), ty)).0
            >= times
    })
}

impl Evaluator<'_> {
    pub fn is_assignable(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        self.inquire(source, target, Relation::Assignable, Strictness::Assignable)
    }

    pub(crate) fn is_subtype(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        self.inquire(source, target, Relation::Assignable, Strictness::Subtype)
    }

    pub(crate) fn is_strict_subtype(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        self.inquire(source, target, Relation::Assignable, Strictness::StrictSubtype)
    }

    /// That of the comparison under way.
    pub(super) fn strictness(&self) -> Strictness {
        self.relations.inquiry.strictness
    }

    pub fn is_identical(&mut self, one: TypeId, other: TypeId) -> Result<bool> {
        self.inquire(one, other, Relation::Identical, Strictness::Assignable)
    }

    /// A comparison may evaluate a conditional type, whose answer must not rest on that comparison's assumptions.
    fn inquire(
        &mut self,
        source: TypeId,
        target: TypeId,
        relation: Relation,
        strictness: Strictness,
    ) -> Result<bool> {
        if source == target {
            return Ok(true);
        }
        let outer =
            std::mem::replace(&mut self.relations.inquiry, Inquiry { strictness, ..Inquiry::default() });
        let answer = self.relate(source, target, relation);
        self.relations.inquiry = outer;
        answer
    }

    /// Assignability, within a comparison that is under way.
    pub(super) fn fits(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        self.relate(source, target, Relation::Assignable)
    }

    pub(super) fn relate(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Result<bool> {
        if source == target {
            return Ok(true);
        }
        if relation != Relation::Identical && matches!(self.bare(target)?, TypeId::ANY | TypeId::UNKNOWN) {
            return Ok(true);
        }
        let (source, target) = (self.resolve(source)?, self.resolve(target)?);
        if source == target {
            return Ok(true);
        }
        let plain_answer = match relation {
            Relation::Identical => self.plainly_identical(source, target),
            _ => self.plainly_assignable(source, target),
        };
        if let Some(answer) = plain_answer {
            return Ok(answer);
        }
        let question = (source, target, relation, self.strictness());
        if let Some(&answer) = self.relations.answers.get(&question) {
            return Ok(answer);
        }
        let (start, is_new) = self.relations.inquiry.assumed.insert_full(question);
        if !is_new {
            return Ok(true);
        }
        let pair = [self.visit(source), self.visit(target)];
        self.relations.inquiry.stack.push(pair);
        let answer = self.nested(|this| match relation {
            _ if is_expanding(&this.relations.inquiry.stack, EXPANSIONS) => Ok(true),
            Relation::Identical => this.identical(source, target),
            _ => this.assignable(source, target, relation),
        });
        let Relations { answers, inquiry, variances } = &mut self.relations;
        inquiry.stack.pop();
        if !matches!(answer, Ok(true)) {
            inquiry.assumed.truncate(start);
        } else if inquiry.stack.is_empty() && !variances.is_measuring() {
            answers.extend(inquiry.assumed.drain(..).map(|question| (question, true)));
        }
        if matches!(answer, Ok(false)) {
            answers.insert(question, false);
        }
        answer
    }

    pub(crate) fn visit(&self, ty: TypeId) -> Visit {
        let family = match self.get(ty) {
            Type::Instance { symbol, .. } => Some(Family::Symbol(*symbol)),
            Type::Object { node, .. }
            | Type::Generic(Generic::Conditional { node, .. } | Generic::Mapped { node, .. }) => {
                Some(Family::Node(*node))
            }
            Type::Function(signatures) => signatures.first().map(|it| Family::Signature(it.origin)),
            _ => None,
        };
        (ty, family)
    }

    /// The answer, if it takes no look inside either bare type.
    fn plainly_assignable(&self, source: TypeId, target: TypeId) -> Option<bool> {
        let is_composite =
            |ty: &Type| matches!(ty, Type::Union(_) | Type::Intersection(_) | Type::Generic(_));
        let is_lenient = self.strictness() == Strictness::Assignable;
        match (self.get(source), self.get(target)) {
            (Type::Never, _) => Some(true),
            (Type::Any, _) => Some(is_lenient && target != TypeId::NEVER),
            (Type::Null | Type::Undefined, _) if !self.strict_null_checks => Some(target != TypeId::NEVER),
            (Type::Unknown, Type::EmptyObject) => Some(!self.strict_null_checks),
            (Type::Undefined, Type::Void) => Some(true),
            _ if self.primitive_of(source) == Some(target) => Some(true),
            (source, target) if is_composite(source) || is_composite(target) => None,
            (Type::Unknown | Type::Null | Type::Undefined | Type::Void, _) => Some(false),
            (_, Type::EmptyObject) => (is_lenient || !self.is_object_literal(source)).then_some(true),
            (source, Type::NonPrimitive) => Some(source.is_object()),
            (Type::EnumMember { value, .. }, other) if other.is_literal() => Some(*value == target),
            (Type::Number | Type::NumberLiteral(_), Type::EnumMember { .. }) if !is_lenient => Some(false),
            (Type::Number, Type::EnumMember { .. }) => Some(self.primitive_of(target) == Some(source)),
            (Type::NumberLiteral(_), Type::EnumMember { value, .. }) => {
                Some([source, TypeId::NUMBER].contains(value))
            }
            (_, Type::Template { .. } | Type::Cased { .. }) => {
                (self.primitive_of(source) != Some(TypeId::STRING)).then_some(false)
            }
            (_, target) if target.is_object() => None,
            _ => Some(false),
        }
    }

    fn assignable(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Result<bool> {
        let (from, to) = (self.get(source).clone(), self.get(target).clone());
        if let Type::Union(members) = &from {
            return self.all(members, |this, member| this.relate(member, target, relation));
        }
        if relation != Relation::ToPart
            && (self.shares_nothing_with_weak(source, target)? || self.has_excess_property(source, target)?)
        {
            return Ok(false);
        }
        let matched = match &to {
            Type::Union(members) => self.fits_some(source, members, relation)?,
            Type::Intersection(parts) => {
                return self.all(parts, |this, part| this.relate(source, part, Relation::ToPart));
            }
            Type::Generic(generic) => self.fits_generic(source, *generic)?,
            _ => false,
        };
        if matched {
            return Ok(true);
        }
        if let Type::Intersection(parts) = &from
            && !matches!(to, Type::Union(_) if !self.facts(source).is_open)
            && self.any(parts, |this, part| this.relate(part, target, Relation::FromPart))?
        {
            // The part that fits may lack an optional property which another part has with the wrong type.
            return Ok(!to.is_object()
                || self.is_list(target)
                || self.properties_fit(source, target, relation, true)?);
        }
        match (&from, &to) {
            (Type::Generic(generic), _) => self.generic_fits(source, *generic, target),
            (_, Type::Union(members)) => self.fits_by_discriminants(source, members),
            (_, Type::Template { texts, holes }) => self.matches_template(source, texts, holes),
            (Type::Cased { case, ty }, Type::Cased { case: wanted, ty: inner }) if case == wanted => {
                self.fits(*ty, *inner)
            }
            (_, Type::Cased { .. }) => self.has_case(source, target),
            (Type::Unknown | Type::Null | Type::Undefined | Type::Void, _) => Ok(false),
            (_, to) if to.is_object() => self.fits_object(source, target, relation),
            _ => Ok(false),
        }
    }

    fn fits_some(&mut self, source: TypeId, members: &[TypeId], relation: Relation) -> Result<bool> {
        self.spend(members.len() / 32)?;
        let has = |wanted| members.iter().any(|&member| self.facts(member).bare == Some(wanted));
        if has(source)
            || source == TypeId::UNKNOWN
                && [TypeId::EMPTY_OBJECT, TypeId::NULL, TypeId::UNDEFINED].into_iter().all(has)
        {
            return Ok(true);
        }
        let is_text = matches!(self.get(source), Type::StringLiteral(_));
        self.any(members, |this, member| {
            let is_other_text = is_text && matches!(this.get(member), Type::StringLiteral(_));
            Ok(!is_other_text && this.relate(source, member, relation)?)
        })
    }

    fn fits_generic(&mut self, source: TypeId, target: Generic) -> Result<bool> {
        let from = if let Type::Generic(generic) = *self.get(source) { Some(generic) } else { None };
        if !matches!(target, Generic::Parameter { .. } | Generic::Marker(_)) {
            self.relations.variances.doubt();
        }
        match (from, target) {
            (_, Generic::NoInfer(target)) => self.fits(source, target),
            (Some(Generic::KeyOf(source)), Generic::KeyOf(target)) => self.fits(target, source),
            (_, Generic::KeyOf(target)) => {
                let constraint = self.constraint(target)?;
                let keys =
                    if self.is_generic(constraint)? { TypeId::NEVER } else { self.key_of(constraint)? };
                self.fits(source, keys)
            }
            (Some(Generic::Index { object, index }), Generic::Index { object: to, index: by }) => {
                Ok(self.fits(object, to)? && self.fits(index, by)?)
            }
            (Some(Generic::Conditional { node, env }), Generic::Conditional { node: to, env: within }) => {
                let (from, to) = (self.conditional_parts(node, env)?, self.conditional_parts(to, within)?);
                Ok(self.relate(from[1], to[1], Relation::Identical)?
                    && (self.fits(from[0], to[0])? || self.fits(to[0], from[0])?)
                    && self.fits(from[2], to[2])?
                    && self.fits(from[3], to[3])?)
            }
            (Some(Generic::Mapped { node, env }), Generic::Mapped { node: to, env: within }) => {
                let (Some(from_keys), Some(to_keys)) =
                    (self.mapped_keys(node, env)?, self.mapped_keys(to, within)?)
                else {
                    return Ok(false);
                };
                let optionality = |node| {
                    self.mapped_syntax(node).and_then(|it| it.optional).map_or(1, |adds| 2 * u8::from(adds))
                };
                if optionality(node) > optionality(to) || !self.fits(to_keys, from_keys)? {
                    return Ok(false);
                }
                let values =
                    (self.mapped_template(node, env, to_keys)?, self.mapped_template(to, within, to_keys)?);
                self.fits(values.0, values.1)
            }
            _ => Ok(false),
        }
    }

    fn generic_fits(&mut self, source: TypeId, generic: Generic, target: TypeId) -> Result<bool> {
        let constraint = self.next_constraint(source, generic)?;
        Ok(constraint != source && self.fits(constraint, target)?)
    }
}

//! Narrowing: what a condition that holds, or fails, tells of the type of a name or a property.

use super::named::Typed;
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    BinaryOperator, ExpressionId, ExpressionKind, Guard, Literal, LogicalOperator, SignatureId, Switch,
    UnaryOperator,
};
use crate::typescript::types::environment::Env;
use crate::typescript::types::{Evaluator, Type, TypeId};

/// What is narrowed.
#[derive(Clone, Copy)]
enum Reference {
    Written(ExpressionId),
    FirstParameter(SignatureId),
}

/// What a condition asks of its subject.
#[derive(Clone, Copy)]
enum Question<'p> {
    Truthy,
    /// `== null`
    Nullish,
    /// A primitive that equals a literal becomes what `widened` is.
    Equals(Typed),
    /// `typeof subject === "name"`
    TypeOf(&'p str),
    /// `"key" in subject`
    Has(TypeId),
    /// `instanceof`, or a call of a type guard.
    Is(TypeId),
}

/// One narrowing, all of whose nodes are in one file.
#[derive(Clone, Copy)]
struct Narrowing {
    reference: Node<Reference>,
    env: Env,
    /// Whether it is of the type that the value gets where it can be changed.
    widens: bool,
}

impl<'p> Evaluator<'p> {
    /// The type of `value` where `guards` are known. A condition that cannot be evaluated does not narrow it.
    pub(super) fn guarded_value(
        &mut self,
        value: Node<ExpressionId>,
        guards: &[Guard],
        env: Env,
    ) -> Result<Typed> {
        let (reference, whole) =
            (value.with(Reference::Written(value.id)), self.type_of_expression(value, env)?);
        let mut narrowed = |ty, widens| -> Result<TypeId> {
            let narrowing = Narrowing { reference, env, widens };
            guards.iter().try_fold(ty, |ty, &guard| {
                Ok(self.attempt(|this| this.narrow(narrowing, ty, guard))?.unwrap_or(ty))
            })
        };
        Ok(Typed { exact: narrowed(whole.exact, false)?, widened: narrowed(whole.widened, true)? })
    }

    /// Whether a `switch` has a case for every value of its subject.
    pub(crate) fn is_exhaustive(&mut self, switch: Node<&Switch>, env: Env) -> Result<bool> {
        let (subject, tests_typeof) = match *self.unnarrowed(switch.with(switch.id.subject)) {
            ExpressionKind::Unary { operator: UnaryOperator::Typeof, operand } => (operand, true),
            _ => (switch.id.subject, false),
        };
        let whole = self.type_of_expression(switch.with(subject), env)?.exact;
        let mut left = self.constraint(whole)?;
        for &label in &switch.id.labels {
            let question = match self.unnarrowed(switch.with(label)) {
                ExpressionKind::Literal(Literal::String(name)) if tests_typeof => Question::TypeOf(name),
                _ => Question::Equals(self.type_of_expression(switch.with(label), env)?),
            };
            left = self.answering(left, question, false)?;
        }
        Ok(self.bare(left)? == TypeId::NEVER)
    }

    /// The `T` of `x is T` that the compiler infers for a function such as `(x) => x !== null`.
    pub(crate) fn inferred_guard(
        &mut self,
        signature: Node<SignatureId>,
        env: Env,
    ) -> Result<Option<TypeId>> {
        let body =
            self.names.returned(signature).filter(|_| !self.program.get(signature).parameters.is_empty());
        let Some(&[test]) = body.filter(|body| !body.may_return_nothing).map(|body| &body.values[..]) else {
            return Ok(None);
        };
        let reference = signature.with(Reference::FirstParameter(signature.id));
        let narrowing = Narrowing { reference, env, widens: false };
        let whole = self.parameter_type(signature, 0, env)?;
        let passed = self.narrow(narrowing, whole, Guard { test, holds: true })?;
        if passed == whole || self.bare(whole)? == TypeId::BOOLEAN {
            return Ok(None);
        }
        let both = self.narrow(narrowing, passed, Guard { test, holds: false })?;
        let result = self.type_of_expression(signature.with(test), env)?.widened;
        Ok((self.bare(both)? == TypeId::NEVER && self.bare(result)? == TypeId::BOOLEAN).then_some(passed))
    }

    fn narrow(&mut self, narrowing: Narrowing, ty: TypeId, Guard { test, holds }: Guard) -> Result<TypeId> {
        self.nested(|this| match *this.unnarrowed(narrowing.reference.with(test)) {
            ExpressionKind::Unary { operator: UnaryOperator::LogicalNot, operand } => {
                this.narrow(narrowing, ty, Guard { test: operand, holds: !holds })
            }
            ExpressionKind::Logical { operator, left, right } if operator != LogicalOperator::Coalesce => {
                let one = this.narrow(narrowing, ty, Guard { test: left, holds })?;
                if holds == (operator == LogicalOperator::And) {
                    return this.narrow(narrowing, one, Guard { test: right, holds });
                }
                let other = this.narrow(narrowing, ty, Guard { test: right, holds })?;
                if one == ty || other == ty { Ok(ty) } else { this.union(&[one, other]) }
            }
            _ => match this.question(narrowing, test)? {
                Some((subject, question, is_positive)) => {
                    this.narrow_by(narrowing, ty, subject, question, holds == is_positive)
                }
                None => Ok(ty),
            },
        })
    }

    fn unnarrowed(&self, mut node: Node<ExpressionId>) -> &'p ExpressionKind {
        while let ExpressionKind::Narrowed { value, .. }
        | ExpressionKind::NonNull(value)
        | ExpressionKind::AsConst(value) = self.program.get(node).kind
        {
            node.id = value;
        }
        &self.program.get(node).kind
    }

    fn is_reference(&self, reference: Node<Reference>, other: ExpressionId) -> bool {
        use ExpressionKind::{Identifier, Member, Parameter, This};
        let other = self.unnarrowed(reference.with(other));
        let written = match reference.id {
            Reference::Written(id) => self.unnarrowed(reference.with(id)),
            Reference::FirstParameter(signature) => &Parameter { signature, index: 0 },
        };
        match (written, other) {
            (Member { object, name, .. }, Member { object: other, name: same, .. }) => {
                name == same && self.is_reference(reference.with(Reference::Written(*object)), *other)
            }
            (Parameter { signature, index }, Parameter { signature: same, index: at }) => {
                (signature, index) == (same, at)
            }
            (Identifier { name, .. }, Identifier { name: same, .. }) => name == same,
            (This, This) => true,
            // All mentions of a local share one node.
            _ => std::ptr::eq(written, other),
        }
    }

    /// Whether `subject` is the reference, or a property of it at any depth.
    fn starts_at(&self, reference: Node<Reference>, subject: ExpressionId) -> bool {
        let object = |&id: &ExpressionId| match self.unnarrowed(reference.with(id)) {
            ExpressionKind::Member { object, .. } => Some(*object),
            _ => None,
        };
        std::iter::successors(Some(subject), object).any(|id| self.is_reference(reference, id))
    }

    /// The subject of a condition, what it asks, and whether the answer is yes when the condition holds.
    fn question(
        &mut self,
        narrowing: Narrowing,
        test: ExpressionId,
    ) -> Result<Option<(ExpressionId, Question<'p>, bool)>> {
        let Narrowing { reference, env, widens } = narrowing;
        let type_of =
            |this: &mut Self, id| this.type_of_expression(reference.with(id), env).map(|it| it.exact);
        Ok(match *self.unnarrowed(reference.with(test)) {
            ExpressionKind::Binary { operator, left, right } if operator.is_equality() => {
                let is_positive =
                    matches!(operator, BinaryOperator::Equality | BinaryOperator::StrictEquality);
                let is_loose = matches!(operator, BinaryOperator::Equality | BinaryOperator::Inequality);
                for (subject, other) in [(left, right), (right, left)] {
                    let (subject, question) = match (
                        self.unnarrowed(reference.with(subject)),
                        self.unnarrowed(reference.with(other)),
                    ) {
                        (
                            &ExpressionKind::Unary { operator: UnaryOperator::Typeof, operand },
                            ExpressionKind::Literal(Literal::String(name)),
                        ) => (operand, Question::TypeOf(name)),
                        _ if !self.starts_at(reference, subject) => continue,
                        (_, ExpressionKind::Null | ExpressionKind::Undefined) if is_loose => {
                            (subject, Question::Nullish)
                        }
                        _ => {
                            let other = self.type_of_expression(reference.with(other), env)?;
                            (subject, Question::Equals(if widens { other } else { other.exact.into() }))
                        }
                    };
                    return Ok(Some((subject, question, is_positive)));
                }
                None
            }
            ExpressionKind::Binary { operator: BinaryOperator::In, left, right }
                if self.is_reference(reference, right) =>
            {
                let key = type_of(self, left)?;
                let key = self.bare(key)?;
                self.property_key(key).map(|key| (right, Question::Has(key), true))
            }
            ExpressionKind::Binary { operator: BinaryOperator::Instanceof, left, right }
                if self.is_reference(reference, left) =>
            {
                let class = type_of(self, right)?;
                Some((left, Question::Is(self.member_value(class, "prototype")?.exact), true))
            }
            ExpressionKind::Call(ref call)
                if call.arguments.iter().any(|it| self.is_reference(reference, it.value)) =>
            {
                let guard = self.guard_called(reference.with(test), call, env)?;
                guard.map(|(subject, ty)| (subject, Question::Is(ty), true))
            }
            _ => Some((test, Question::Truthy, true)),
        })
    }

    fn narrow_by(
        &mut self,
        narrowing: Narrowing,
        ty: TypeId,
        subject: ExpressionId,
        question: Question,
        answer: bool,
    ) -> Result<TypeId> {
        let reference = narrowing.reference;
        if self.is_reference(reference, subject) {
            let narrowed = self.answering(ty, question, answer)?;
            return match question {
                // A value may be of two unrelated types at once.
                Question::Is(wanted) if answer && self.bare(narrowed)? == TypeId::NEVER => {
                    self.intersection(&[ty, wanted])
                }
                _ => Ok(narrowed),
            };
        }
        let (ExpressionKind::Member { object, name, .. }, true) =
            (self.unnarrowed(reference.with(subject)), self.starts_at(reference, subject))
        else {
            return Ok(ty);
        };
        // Where an optional chain stops, its value is `undefined`.
        let may_stop = self.answering(TypeId::UNDEFINED, question, answer)? != TypeId::NEVER;
        let ty = if may_stop { ty } else { self.non_nullable(ty)? };
        if !self.is_reference(reference, *object) {
            return Ok(ty);
        }
        let (solid, key) = (self.non_nullable(ty)?, self.string(name.clone()));
        let values = self.indexed_access(solid, key)?.unwrap_or(TypeId::NEVER);
        if !self.bare_members(values)?.iter().any(|&value| self.get(value).is_unit()) {
            return Ok(ty);
        }
        self.filter(ty, |this, member| match this.indexed_access(member, key)? {
            Some(value) => Ok(this.answering(value, question, answer)? != TypeId::NEVER),
            None => Ok(true),
        })
    }

    /// The part of `ty` for which `question` may get `answer`.
    fn answering(&mut self, ty: TypeId, question: Question, answer: bool) -> Result<TypeId> {
        let members = self.members_of(ty)?;
        self.map_members(ty, &members, |this, member| {
            let bare = this.bare(member)?;
            let is_nullish = matches!(bare, TypeId::NULL | TypeId::UNDEFINED | TypeId::VOID);
            let is_kept = match question {
                Question::Is(wanted) => return this.narrowed_to(member, wanted, answer),
                Question::TypeOf(name) if let Some(wanted) = primitive_named(name) => {
                    return this.narrowed_to(member, wanted, answer);
                }
                _ if matches!(bare, TypeId::ANY | TypeId::UNKNOWN) || this.is_generic(bare)? => true,
                Question::TypeOf(name) => {
                    let is_object =
                        bare == TypeId::NULL || this.is_assignable(bare, TypeId::NON_PRIMITIVE)?;
                    answer == (is_object && this.shape(bare)?.is_callable() == (name == "function"))
                }
                Question::Truthy if answer => this.may_be_truthy(bare),
                Question::Truthy => !this.strict_null_checks || this.may_be_falsy(bare)?,
                Question::Nullish => !this.strict_null_checks || is_nullish == answer,
                Question::Equals(Typed { exact: other, widened }) if answer => {
                    let is_unit = this.view(other)?.is_unit();
                    if is_unit && this.primitive_of(bare).is_some() && this.is_assignable(other, bare)? {
                        return Ok(if this.get(bare).is_unit() { other } else { widened });
                    }
                    !is_unit || this.is_assignable(bare, other)? || this.is_assignable(other, bare)?
                }
                Question::Equals(Typed { exact: other, .. }) => {
                    !(this.view(other)?.is_unit() && this.is_assignable(bare, other)?)
                }
                Question::Has(key) => {
                    let whole = this.bare_members(ty)?;
                    let is_known =
                        this.any(&whole, |this, it| Ok(this.shape(it)?.properties.contains_key(&key)))?;
                    let shape = this.shape(bare)?;
                    match shape.properties.get(&key) {
                        Some(property) => answer || property.optional,
                        None => !answer || !is_known || !shape.indexes.is_empty(),
                    }
                }
            };
            Ok(if is_kept { member } else { TypeId::NEVER })
        })
    }

    /// The part of `member`, which is no union, that is a `wanted`, or that is not.
    fn narrowed_to(&mut self, member: TypeId, wanted: TypeId, is_wanted: bool) -> Result<TypeId> {
        if matches!(self.view(member)?, Type::Any | Type::Unknown) {
            return Ok(if is_wanted { wanted } else { member });
        }
        Ok(match (self.is_assignable(member, wanted)?, is_wanted) {
            (true, true) | (false, false) => member,
            (true, false) => TypeId::NEVER,
            (false, true) if self.is_generic(member)? => self.intersection(&[member, wanted])?,
            (false, true) => self.filter(wanted, |this, narrower| this.is_assignable(narrower, member))?,
        })
    }
}

/// The type that `typeof` has this name for, unless it is `"object"` or `"function"`.
fn primitive_named(name: &str) -> Option<TypeId> {
    Some(match name {
        "string" => TypeId::STRING,
        "number" => TypeId::NUMBER,
        "bigint" => TypeId::BIGINT,
        "boolean" => TypeId::BOOLEAN,
        "symbol" => TypeId::SYMBOL,
        "undefined" => TypeId::UNDEFINED,
        _ => return None,
    })
}

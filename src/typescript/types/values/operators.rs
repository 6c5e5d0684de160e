//! The types that operators give.

use super::contextual::Context;
use super::named::Typed;
use crate::diagnostic::Result;
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    BinaryOperator, ExpressionId, ExpressionKind, LogicalOperator, UnaryOperator,
};
use crate::typescript::types::environment::Env;
use crate::typescript::types::{Evaluator, Type, TypeId};

const TYPEOF_RESULTS: [&str; 8] =
    ["string", "number", "bigint", "boolean", "symbol", "undefined", "object", "function"];

impl Evaluator<'_> {
    pub(super) fn unary(
        &mut self,
        operator: UnaryOperator,
        operand: Node<ExpressionId>,
        env: Env,
    ) -> Result<TypeId> {
        Ok(match operator {
            UnaryOperator::LogicalNot | UnaryOperator::Delete => TypeId::BOOLEAN,
            UnaryOperator::Void => TypeId::UNDEFINED,
            UnaryOperator::UnaryPlus => TypeId::NUMBER,
            UnaryOperator::Typeof => {
                let results = TYPEOF_RESULTS.map(|name| self.string(name));
                self.union(&results)?
            }
            UnaryOperator::UnaryNegation | UnaryOperator::BitwiseNot => self.arithmetic(operand, env)?,
        })
    }

    /// Arithmetic gives a number unless it is done on a `bigint`, so an operand of unknown type is no obstacle.
    fn arithmetic(&mut self, operand: Node<ExpressionId>, env: Env) -> Result<TypeId> {
        let is_big = self.attempt(|this| this.operand_is(operand, env, TypeId::BIGINT))?;
        Ok(if is_big == Some(true) { TypeId::BIGINT } else { TypeId::NUMBER })
    }

    fn operand_is(&mut self, operand: Node<ExpressionId>, env: Env, primitive: TypeId) -> Result<bool> {
        let ty = self.type_of_expression(operand, env)?.exact;
        let ty = self.non_nullable(ty)?;
        Ok(self.bare(ty)? != TypeId::ANY && self.is_assignable(ty, primitive)?)
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        operands: Node<[ExpressionId; 2]>,
        env: Env,
    ) -> Result<TypeId> {
        let [left, right] = operands.id.map(|id| operands.with(id));
        if operator.is_equality() || operator.is_compare() || operator.is_relational() {
            return Ok(TypeId::BOOLEAN);
        }
        if operator != BinaryOperator::Addition {
            return self.arithmetic(left, env);
        }
        for operand in [right, left] {
            if self.attempt(|this| this.operand_is(operand, env, TypeId::STRING))? == Some(true) {
                return Ok(TypeId::STRING);
            }
        }
        for primitive in [TypeId::NUMBER, TypeId::BIGINT] {
            if self.operand_is(left, env, primitive)? && self.operand_is(right, env, primitive)? {
                return Ok(primitive);
            }
        }
        Ok(TypeId::ANY)
    }

    pub(super) fn logical(
        &mut self,
        operator: LogicalOperator,
        operands: Node<[ExpressionId; 2]>,
        env: Env,
        context: Context,
    ) -> Result<Typed> {
        let [left, right] = operands.id.map(|id| operands.with(id));
        let whole = self.type_in_context(left, env, context)?;
        if !self.may_reach_right(operator, left, whole.exact, env)? {
            return Ok(whole);
        }
        let left = self.map_value(left, env, context, |this, ty| match operator {
            LogicalOperator::Coalesce => this.present(ty),
            LogicalOperator::Or => {
                let ty = this.present(ty)?;
                this.filter(ty, |this, member| Ok(this.may_be_truthy(member)))
            }
            LogicalOperator::And if !this.strict_null_checks => Ok(TypeId::NEVER),
            LogicalOperator::And => {
                let parts =
                    this.bare_members(ty)?.into_iter().map(|member| this.falsy_part(member)).collect();
                Ok(this.choice(parts))
            }
        })?;
        let right = match operator {
            LogicalOperator::And => self.type_in_context(right, env, context)?,
            _ => self.alternative(right, env, context)?,
        };
        self.either(left, right)
    }

    /// Whether the right operand counts, when `left` has the type `ty`.
    fn may_reach_right(
        &mut self,
        operator: LogicalOperator,
        left: Node<ExpressionId>,
        ty: TypeId,
        env: Env,
    ) -> Result<bool> {
        // The compiler decides before it knows the type arguments, and `noUncheckedIndexedAccess` may be on.
        if !self.strict_null_checks
            || self.environments.binds_type_parameter(env)
            || matches!(self.program.get(left).kind, ExpressionKind::Index { .. })
        {
            return Ok(true);
        }
        let members = self.bare_members(ty)?;
        self.any(&members, |this, member| match operator {
            LogicalOperator::And => Ok(this.may_be_truthy(member)),
            LogicalOperator::Or => this.may_be_falsy(member),
            LogicalOperator::Coalesce => Ok(matches!(
                member,
                TypeId::ANY | TypeId::UNKNOWN | TypeId::NULL | TypeId::UNDEFINED | TypeId::VOID
            )),
        })
    }

    /// Whether a value of the type may be truthy. `ty` is bare, and not a union.
    pub(super) fn may_be_truthy(&mut self, ty: TypeId) -> bool {
        matches!(ty, TypeId::ANY | TypeId::UNKNOWN) || self.falsy_part(ty) != ty
    }

    pub(super) fn may_be_falsy(&mut self, ty: TypeId) -> Result<bool> {
        Ok(match self.get(ty).clone() {
            Type::EmptyObject | Type::Cased { .. } | Type::EnumMember { value: TypeId::NUMBER, .. } => true,
            Type::Intersection(parts) => self.any(&parts, |this, part| {
                let part = this.bare(part)?;
                Ok(this.primitive_of(part).is_some() && this.may_be_falsy(part)?)
            })?,
            _ => self.falsy_part(ty) != TypeId::NEVER,
        })
    }

    /// What `&&` gives of its left operand.
    fn falsy_part(&mut self, ty: TypeId) -> TypeId {
        match *self.get(ty) {
            Type::String => self.string(""),
            Type::Number => self.number(0.0),
            Type::BigInt => self.intern(Type::BigIntLiteral("0".into())),
            Type::Any | Type::Unknown | Type::Null | Type::Undefined | Type::Void => ty,
            Type::BooleanLiteral(false) => ty,
            Type::StringLiteral(ref text) if text.is_empty() => ty,
            Type::BigIntLiteral(ref digits) if digits == "0" => ty,
            Type::NumberLiteral(number) if number.get() == 0.0 => ty,
            Type::EnumMember { value, .. } => {
                if self.may_be_truthy(value) {
                    TypeId::NEVER
                } else {
                    ty
                }
            }
            _ => TypeId::NEVER,
        }
    }
}

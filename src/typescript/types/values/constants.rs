//! Constant expressions: the values of enum members, and of initializers.

use serde_json::Value;

use super::contextual::Context;
use crate::diagnostic::Result;
use crate::typescript::names::{Meaning, Symbol};
use crate::typescript::program::Node;
use crate::typescript::syntax::{
    BinaryOperator, DeclarationId, DeclarationKind, ExpressionId, ExpressionKind, UnaryOperator,
};
use crate::typescript::types::environment::Env;
use crate::typescript::types::{Element, Evaluator, Type, TypeId};

impl Evaluator<'_> {
    pub(crate) fn enum_members(&mut self, symbol: Symbol) -> Result<TypeId> {
        let mut types = Vec::new();
        for &declaration in self.names.declarations(symbol).iter() {
            if let DeclarationKind::Enum { members, .. } = &self.program.get(declaration).kind {
                for &member in members {
                    types.push(self.enum_member(declaration.with(member))?);
                }
            }
        }
        Ok(self.choice(types))
    }

    pub(crate) fn enum_member(&mut self, declaration: Node<DeclarationId>) -> Result<TypeId> {
        if let Some(&ty) = self.values.enum_members.get(&declaration) {
            return Ok(ty);
        }
        // Counts back to the nearest initializer, in a loop since an enum may be very long.
        let (mut anchor, mut distance, mut value) = (declaration, 0.0, self.number(0.0));
        while let DeclarationKind::EnumMember { previous, initializer, .. } = self.program.get(anchor).kind {
            if let Some(&known) = self.values.enum_members.get(&anchor) {
                value = self.unit_value(known)?.unwrap_or(TypeId::NUMBER);
            } else if let Some(initializer) = initializer {
                value = self.fold(anchor.with(initializer))?.unwrap_or(TypeId::NUMBER);
            } else if let Some(previous) = previous {
                (anchor, distance) = (anchor.with(previous), distance + 1.0);
                continue;
            }
            break;
        }
        if distance > 0.0 {
            value = self.number_of(value).map_or(TypeId::NUMBER, |start| self.number(start + distance));
        }
        let ty =
            self.intern(Type::EnumMember { symbol: self.names.symbol_of(declaration, Meaning::Type), value });
        self.values.enum_members.insert(declaration, ty);
        Ok(ty)
    }

    fn number_of(&self, ty: TypeId) -> Option<f64> {
        if let Type::NumberLiteral(number) = self.get(ty) { Some(number.get()) } else { None }
    }

    /// The literal, or `null`, that is the only value of `ty`.
    pub(crate) fn unit_value(&mut self, ty: TypeId) -> Result<Option<TypeId>> {
        let ty = self.bare(ty)?;
        let ty = if let Type::EnumMember { value, .. } = *self.get(ty) { value } else { ty };
        Ok((self.get(ty).is_literal() || ty == TypeId::NULL).then_some(ty))
    }

    /// The value of a constant expression as a literal type, or `None` if it is known only at run time.
    fn fold(&mut self, node: Node<ExpressionId>) -> Result<Option<TypeId>> {
        let written = self.program.get(node);
        let folded = self.nested(|this| match &written.kind {
            ExpressionKind::As { value, .. }
            | ExpressionKind::Satisfies { value, .. }
            | ExpressionKind::AsConst(value)
            | ExpressionKind::NonNull(value) => this.fold(node.with(*value)),
            ExpressionKind::Unary { operator, operand } => {
                let operand = this.fold(node.with(*operand))?.and_then(|ty| this.number_of(ty));
                Ok(operand.and_then(|operand| unary(*operator, operand)).map(|value| this.number(value)))
            }
            ExpressionKind::Binary { operator, left, right } => {
                let (Some(left), Some(right)) = (this.fold(node.with(*left))?, this.fold(node.with(*right))?)
                else {
                    return Ok(None);
                };
                Ok(
                    match (
                        this.number_of(left).zip(this.number_of(right)),
                        this.text_of(left).zip(this.text_of(right)),
                    ) {
                        (Some((left, right)), _) => {
                            arithmetic(*operator, left, right).map(|value| this.number(value))
                        }
                        (_, Some((left, right))) if *operator == BinaryOperator::Addition => {
                            this.spend((left.len() + right.len()) / 16)?;
                            Some(this.string(left + &right))
                        }
                        _ => None,
                    },
                )
            }
            ExpressionKind::Template { texts, values } => {
                let values = values
                    .iter()
                    .map(|&value| this.fold(node.with(value)))
                    .collect::<Result<Option<Vec<_>>>>()?;
                values.map(|values| this.template(texts, &values)).transpose()
            }
            ExpressionKind::Identifier { scope, name }
                if let Ok(symbol) = this.names.resolve(
                    node.with(*scope),
                    std::slice::from_ref(name),
                    Meaning::Value,
                    written.span,
                ) && let declaration = this.names.declarations(symbol)[0]
                    && let DeclarationKind::Variable(variable) = this.program.get(declaration).kind
                    && let (true, None, Some(value)) =
                        (variable.is_const, variable.annotation, variable.initializer) =>
            {
                this.fold(declaration.with(value))
            }
            ExpressionKind::Literal(_)
            | ExpressionKind::Null
            | ExpressionKind::Identifier { .. }
            | ExpressionKind::Member { .. }
            | ExpressionKind::Index { .. } => {
                let ty = this.type_in_context(node, Env::EMPTY, Context::CONST)?.exact;
                this.unit_value(ty)
            }
            _ => Ok(None),
        });
        folded.map_err(|error| self.place(error, node.file, written.span))
    }

    /// The value of an expression that is made of constants.
    pub fn constant(&mut self, node: Node<ExpressionId>) -> Option<Value> {
        if let Some(ty) = self.fold(node).ok()? {
            return self.json_of(ty).ok()?;
        }
        match self.program.get(node).kind {
            ExpressionKind::As { value, .. } => self.constant(node.with(value)),
            _ => self
                .type_in_context(node, Env::EMPTY, Context::CONST)
                .and_then(|it| self.json_of(it.exact))
                .ok()?,
        }
    }

    /// The only JSON value that has this type.
    fn json_of(&mut self, ty: TypeId) -> Result<Option<Value>> {
        let ty = self.unit_value(ty)?.unwrap_or(ty);
        self.nested(|this| {
            Ok(match this.view(ty)? {
                Type::Null => Some(Value::Null),
                Type::BooleanLiteral(value) => Some(value.into()),
                Type::StringLiteral(text) => Some(text.as_str().into()),
                Type::NumberLiteral(number) => number.text().parse().ok().map(Value::Number),
                Type::Tuple { elements, .. } if elements.iter().all(Element::is_fixed) => elements
                    .iter()
                    .map(|it| this.json_of(it.ty))
                    .collect::<Result<Option<_>>>()?
                    .map(Value::Array),
                Type::Synthetic(_) => {
                    let shape = this.shape(ty)?;
                    let entries = shape.properties().map(|property| {
                        let ty = this.force(property.ty)?;
                        Ok(this.json_of(ty)?.map(|value| (property.name.to_string(), value)))
                    });
                    entries.collect::<Result<Option<_>>>()?.map(Value::Object)
                }
                _ => None,
            })
        })
    }
}

/// JavaScript's conversion for bitwise operators.
fn int32(value: f64) -> i32 {
    value.trunc().rem_euclid(4_294_967_296.0) as u32 as i32
}

fn unary(operator: UnaryOperator, operand: f64) -> Option<f64> {
    match operator {
        UnaryOperator::UnaryPlus => Some(operand),
        UnaryOperator::UnaryNegation => Some(-operand),
        UnaryOperator::BitwiseNot => Some((!int32(operand)).into()),
        _ => None,
    }
}

pub fn arithmetic(operator: BinaryOperator, left: f64, right: f64) -> Option<f64> {
    let shift = int32(right) as u32;
    Some(match operator {
        BinaryOperator::Addition => left + right,
        BinaryOperator::Subtraction => left - right,
        BinaryOperator::Multiplication => left * right,
        BinaryOperator::Division => left / right,
        BinaryOperator::Remainder => left % right,
        BinaryOperator::Exponential => left.powf(right),
        BinaryOperator::BitwiseOR => (int32(left) | int32(right)).into(),
        BinaryOperator::BitwiseAnd => (int32(left) & int32(right)).into(),
        BinaryOperator::BitwiseXOR => (int32(left) ^ int32(right)).into(),
        BinaryOperator::ShiftLeft => int32(left).wrapping_shl(shift).into(),
        BinaryOperator::ShiftRight => int32(left).wrapping_shr(shift).into(),
        BinaryOperator::ShiftRightZeroFill => (int32(left) as u32).wrapping_shr(shift).into(),
        _ => return None,
    })
}

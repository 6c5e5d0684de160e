//! Regular expressions for the string types that are neither `string` nor a literal.

use regress::escape;

use crate::diagnostic::Result;
use crate::typescript::settings::Style;
use crate::typescript::types::{Case, Evaluator, Type, TypeId};

/// `.` would not match a line break.
const ANY_TEXT: &str = r"[\s\S]*";
const ANY_CHARACTER: &str = r"[\s\S]";
const NOT_LOWERCASE: &str = "[^a-z]";
const NOT_UPPERCASE: &str = "[^A-Z]";
/// The text that JavaScript reads as a finite number, less surrounding white space.
const NUMBER: &str = r"(?:[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+)";
const BIGINT: &str = r"-?(?:0|[1-9]\d*|0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+)";
/// A number as JavaScript prints it, which is what a numeric key must be.
const NUMERIC_KEY: &str = r"-?(?:0|[1-9]\d*)(?:\.\d*[1-9])?(?:e[+-]\d+)?";

impl Evaluator<'_> {
    /// An anchored pattern for the strings of a template or a cased type, or for the names that a `number` key covers.
    pub fn pattern(&mut self, ty: TypeId) -> Result<String> {
        let body =
            if self.bare(ty)? == TypeId::NUMBER { NUMERIC_KEY.to_owned() } else { self.pattern_body(ty)? };
        Ok(match self.program.settings.style {
            Style::Classic(_) => format!("^{body}$"),
            // The compiler allows white space, and the preset refuses nothing that its tool takes too.
            Style::Preset(_) => format!("^{}$", body.replace(NUMBER, &format!(r"(?:\s*{NUMBER}\s*|\s+)"))),
        })
    }

    fn pattern_body(&mut self, ty: TypeId) -> Result<String> {
        let ty = self.bare(ty)?;
        if let Some(text) = self.text_of(ty) {
            return Ok(escape(&text));
        }
        Ok(match self.get(ty).clone() {
            Type::Number => NUMBER.to_owned(),
            Type::BigInt => BIGINT.to_owned(),
            Type::Template { texts, holes } => {
                let mut pattern = escape(&texts[0]);
                for (position, &hole) in holes.iter().enumerate() {
                    let body = self.pattern_body(hole)?;
                    let (next, is_last) = (&texts[position + 1], position + 1 == holes.len());
                    // The compiler gives a hole one character if another follows it at once, and otherwise ends it
                    // at the first occurrence of the next text.
                    let rest_is_free = || holes[position + 1..].iter().all(|&hole| hole == TypeId::STRING);
                    pattern += &match body.as_str() {
                        _ if is_last => body,
                        ANY_TEXT if next.is_empty() => ANY_CHARACTER.to_owned(),
                        _ if next.is_empty()
                            && let Some(class) = [NOT_LOWERCASE, NOT_UPPERCASE]
                                .into_iter()
                                .find(|class| body.trim_start_matches("(?:").starts_with(class)) =>
                        {
                            class.to_owned()
                        }
                        NUMBER | BIGINT if next.is_empty() => r"\d".to_owned(),
                        ANY_TEXT if !rest_is_free() => format!("(?:(?!{}){ANY_CHARACTER})*", escape(next)),
                        NUMBER if next == "." => r"[+-]?\d+(?:[eE][+-]?\d+)?".to_owned(),
                        NUMBER if next == "-" => body.replace("[+-]", r"\+"),
                        _ => body,
                    };
                    pattern += &escape(next);
                }
                pattern
            }
            // Only ASCII letters are told apart: other classes need a flag that not every validator sets.
            Type::Cased { .. } => {
                // The outermost mapping that touches a character decides its case.
                let (mut first, mut rest, mut inner) = (None, None, ty);
                while let Type::Cased { case, ty } = *self.get(inner) {
                    let class = if matches!(case, Case::Uppercase | Case::Capitalize) {
                        NOT_LOWERCASE
                    } else {
                        NOT_UPPERCASE
                    };
                    first = first.or(Some(class));
                    rest = rest.or(matches!(case, Case::Uppercase | Case::Lowercase).then_some(class));
                    inner = ty;
                }
                match (
                    self.pattern_body(inner)?,
                    first.unwrap_or(ANY_CHARACTER),
                    rest.unwrap_or(ANY_CHARACTER),
                ) {
                    (inner, ..) if inner != ANY_TEXT => inner,
                    (_, first, rest) if first == rest => format!("{rest}*"),
                    (_, first, rest) => format!("(?:{first}{rest}*)?"),
                }
            }
            Type::Intersection(parts) => {
                for &part in parts.iter() {
                    let part = self.bare(part)?;
                    if self.primitive_of(part).is_some() {
                        return self.pattern_body(part);
                    }
                }
                ANY_TEXT.to_owned()
            }
            _ => ANY_TEXT.to_owned(),
        })
    }
}

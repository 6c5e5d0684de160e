//! Template literal types and the case intrinsics: making them, and matching text against them.

use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::syntax::Name;
use crate::typescript::types::{Case, Evaluator, Type, TypeId};

impl Evaluator<'_> {
    /// There is one more text than there are types.
    pub(crate) fn template(&mut self, texts: &[Name], types: &[TypeId]) -> Result<TypeId> {
        let choices = types.iter().map(|&ty| self.bare_members(ty)).collect::<Result<Vec<_>>>()?;
        self.allow_combinations(choices.iter().map(Vec::len))?;
        let count = choices.iter().map(Vec::len).product();
        let mut results = Vec::with_capacity(count);
        let mut picked = vec![TypeId::NEVER; types.len()];
        for combination in 0..count {
            let mut rest = combination;
            for (slot, members) in picked.iter_mut().zip(&choices).rev() {
                *slot = members[rest % members.len()];
                rest /= members.len();
            }
            results.push(self.single_template(texts, &picked)?);
        }
        self.union(&results)
    }

    /// One combination of a template: the types are bare, and none is a union.
    fn single_template(&mut self, texts: &[Name], types: &[TypeId]) -> Result<TypeId> {
        let (mut done, mut holes) = (Vec::new(), Vec::new());
        let mut text = texts[0].clone();
        for (&ty, after) in types.iter().zip(&texts[1..]) {
            if let Some(literal) = self.text_of(ty) {
                text.push_str(&literal);
            } else if let Type::Template { texts: inner, holes: inner_holes } = self.get(ty) {
                text.push_str(&inner[0]);
                for (&hole, next) in inner_holes.iter().zip(&inner[1..]) {
                    done.push(std::mem::replace(&mut text, next.clone()));
                    holes.push(hole);
                }
            } else if self.is_placeholder(ty)? || self.is_generic(ty)? {
                done.push(std::mem::take(&mut text));
                holes.push(ty);
            } else {
                return Ok(TypeId::STRING);
            }
            text.push_str(after);
        }
        self.spend(text.len() / 16 + holes.len())?;
        done.push(text);
        let has_text = done.iter().any(|text| !text.is_empty());
        Ok(match holes[..] {
            [] => self.string(done.swap_remove(0)),
            _ if !has_text && holes.iter().all(|&hole| hole == TypeId::STRING) => TypeId::STRING,
            [only] if !has_text && matches!(self.get(only), Type::Cased { .. }) => only,
            _ => self.intern(Type::Template { texts: done.into(), holes: holes.into() }),
        })
    }

    /// How a bare type with one value reads in a template.
    pub(crate) fn text_of(&self, ty: TypeId) -> Option<Name> {
        Some(match self.get(ty) {
            Type::StringLiteral(text) | Type::BigIntLiteral(text) => text.clone(),
            Type::NumberLiteral(number) => number.text(),
            Type::BooleanLiteral(value) => value.to_string().into(),
            Type::Null => "null".into(),
            Type::Undefined => "undefined".into(),
            Type::EnumMember { value, .. } => return self.text_of(*value),
            _ => return None,
        })
    }

    pub(crate) fn is_placeholder(&mut self, ty: TypeId) -> Result<bool> {
        match self.view(ty)? {
            Type::Any
            | Type::String
            | Type::Number
            | Type::BigInt
            | Type::Template { .. }
            | Type::Cased { .. } => Ok(true),
            Type::Intersection(parts) => self.any(&parts, |this, part| {
                let part = this.bare(part)?;
                Ok(this.primitive_of(part).is_some())
            }),
            _ => Ok(false),
        }
    }

    pub(crate) fn intrinsic(&mut self, name: &str, argument: TypeId) -> Result<TypeId> {
        let case = match name {
            "Uppercase" => Case::Uppercase,
            "Lowercase" => Case::Lowercase,
            "Capitalize" => Case::Capitalize,
            "Uncapitalize" => Case::Uncapitalize,
            "NoInfer" => return Ok(self.no_infer(argument)),
            _ => return Err(error(format!("`{name}` is not one of the intrinsic types"))),
        };
        self.cased(case, argument)
    }

    pub(super) fn cased(&mut self, case: Case, ty: TypeId) -> Result<TypeId> {
        let members = self.bare_members(ty)?;
        let results =
            members.into_iter().map(|member| self.single_cased(case, member)).collect::<Result<Vec<_>>>()?;
        self.union(&results)
    }

    fn single_cased(&mut self, case: Case, ty: TypeId) -> Result<TypeId> {
        Ok(match self.get(ty).clone() {
            Type::StringLiteral(text) => self.string(case.apply(&text)),
            Type::EnumMember { value, .. } if self.primitive_of(value) == Some(TypeId::STRING) => {
                self.single_cased(case, value)?
            }
            Type::Template { texts, holes } => {
                let (mut texts, mut holes) = (texts.to_vec(), holes.to_vec());
                let (text_count, hole_count) = match case {
                    Case::Uppercase | Case::Lowercase => (texts.len(), holes.len()),
                    _ if texts[0].is_empty() => (0, 1),
                    _ => (1, 0),
                };
                texts.iter_mut().take(text_count).for_each(|text| *text = case.apply(text));
                for hole in holes.iter_mut().take(hole_count) {
                    *hole = self.single_cased(case, *hole)?;
                }
                self.template(&texts, &holes)?
            }
            Type::Cased { case: applied, .. } if applied == case => ty,
            Type::Number | Type::BigInt => {
                let ty = self.single_template(&[Name::default(), Name::default()], &[ty])?;
                self.intern(Type::Cased { case, ty })
            }
            _ if self.is_placeholder(ty)? || self.is_generic(ty)? => self.intern(Type::Cased { case, ty }),
            _ => ty,
        })
    }

    /// What each hole of a template takes from the bare type `source`, if its texts can be found there in order.
    pub(crate) fn split_by_template(
        &mut self,
        source: TypeId,
        texts: &[Name],
    ) -> Result<Option<Vec<TypeId>>> {
        let (source_texts, source_holes) = match self.get(source).clone() {
            Type::StringLiteral(text) => ([text].into(), [].into()),
            Type::EnumMember { value, .. } => return self.split_by_template(value, texts),
            Type::Template { texts: same, holes } if *same == *texts => return Ok(Some(holes.to_vec())),
            Type::Template { texts, holes } => (texts, holes),
            _ => return Ok(None),
        };
        let Some(pieces) = split(&source_texts, texts) else { return Ok(None) };
        let mut types = Vec::with_capacity(pieces.len());
        for (from, to) in pieces {
            let mut texts = source_texts[from.text..=to.text].to_vec();
            texts[to.text - from.text].truncate(to.offset);
            texts[0] = texts[0][from.offset..].into();
            types.push(self.single_template(&texts, &source_holes[from.text..to.text])?);
        }
        Ok(Some(types))
    }

    pub(crate) fn matches_template(
        &mut self,
        source: TypeId,
        texts: &[Name],
        holes: &[TypeId],
    ) -> Result<bool> {
        let Some(pieces) = self.split_by_template(source, texts)? else { return Ok(false) };
        for (piece, &hole) in pieces.into_iter().zip(holes) {
            if !self.fills_hole(piece, hole)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fills_hole(&mut self, piece: TypeId, hole: TypeId) -> Result<bool> {
        let hole = self.bare(hole)?;
        match (self.get(piece).clone(), self.get(hole).clone()) {
            (_, Type::Intersection(parts)) => self
                .all(&parts, |this, part| Ok(part == TypeId::EMPTY_OBJECT || this.fills_hole(piece, part)?)),
            (_, Type::String | Type::Any) => Ok(true),
            (Type::StringLiteral(text), Type::Number) => {
                Ok(!text.is_empty() && parse_number(&text).is_some())
            }
            (Type::StringLiteral(text), Type::BigInt) => Ok(is_bigint(&text)),
            (Type::Template { texts, holes }, _) if holes.len() == 1 && texts.iter().all(Name::is_empty) => {
                Ok(self.is_assignable(holes[0], hole)? || self.is_assignable(piece, hole)?)
            }
            _ => self.is_assignable(piece, hole),
        }
    }

    /// Whether changing the case as `target` says leaves `source` as it is.
    pub(crate) fn has_case(&mut self, source: TypeId, target: TypeId) -> Result<bool> {
        let (mut cases, mut inner) = (Vec::new(), target);
        while let Type::Cased { case, ty } = *self.get(inner) {
            cases.push(case);
            inner = ty;
        }
        let changed = cases.iter().rev().try_fold(source, |ty, &case| self.cased(case, ty))?;
        Ok(changed == source
            && self.primitive_of(source) == Some(TypeId::STRING)
            && self.is_assignable(source, inner)?)
    }

    /// What `infer N extends number` and the like make of a piece of text.
    pub(crate) fn parse_piece(&mut self, piece: TypeId, constraint: TypeId) -> Result<TypeId> {
        let Type::StringLiteral(text) = self.get(piece).clone() else { return Ok(piece) };
        let wanted = self.bare_members(constraint)?;
        if self.is_assignable(piece, constraint)? {
            return Ok(piece);
        }
        if let Some(&unit) = wanted.iter().find(|&&ty| self.text_of(ty).is_some_and(|it| it == text)) {
            return Ok(unit);
        }
        let number = parse_number(&text).filter(|_| !text.is_empty() && wanted.contains(&TypeId::NUMBER));
        Ok(match number.map(|number| self.number(number)) {
            Some(number) if self.text_of(number).is_some_and(|it| it == text) => number,
            _ if wanted.contains(&TypeId::BIGINT) && is_plain_integer(&text) => {
                self.intern(Type::BigIntLiteral(text))
            }
            Some(_) => TypeId::NUMBER,
            None => piece,
        })
    }
}

impl Case {
    fn apply(self, text: &str) -> Name {
        let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
        match self {
            Self::Uppercase => text.to_uppercase(),
            Self::Lowercase => text.to_lowercase(),
            Self::Capitalize => first.to_uppercase() + rest,
            Self::Uncapitalize => first.to_lowercase() + rest,
        }
        .into()
    }
}

/// A place in one of the texts of a template.
#[derive(Clone, Copy)]
struct Cursor {
    text: usize,
    offset: usize,
}

/// Where each hole between the `target` texts starts and ends in `source`. As in the compiler there is no
/// backtracking: a hole ends at the first occurrence of the next text, or takes one character if that is empty.
fn split(source: &[Name], target: &[Name]) -> Option<Vec<(Cursor, Cursor)>> {
    let (prefix, suffix) = (target.first()?, target.last()?);
    let last = source.len() - 1;
    let mut texts: Vec<&str> = source.iter().map(Name::as_str).collect();
    texts[last] = texts[last].strip_suffix(suffix.as_str())?;
    texts[0].strip_prefix(prefix.as_str())?;
    let mut from = Cursor { text: 0, offset: prefix.len() };
    let mut pieces = Vec::with_capacity(target.len() - 1);
    for delimiter in &target[1..target.len() - 1] {
        let to = if !delimiter.is_empty() {
            (from.text..=last).find_map(|text| {
                let start = if text == from.text { from.offset } else { 0 };
                Some(Cursor { text, offset: start + texts[text][start..].find(delimiter.as_str())? })
            })?
        } else if let Some(character) = texts[from.text][from.offset..].chars().next() {
            Cursor { offset: from.offset + character.len_utf8(), ..from }
        } else if from.text < last {
            Cursor { text: from.text + 1, offset: 0 }
        } else {
            return None;
        };
        pieces.push((from, to));
        from = Cursor { offset: to.offset + delimiter.len(), ..to };
    }
    pieces.push((from, Cursor { text: last, offset: texts[last].len() }));
    Some(pieces)
}

/// JavaScript's `Number(text)`, if that is finite.
pub(super) fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    let radix = match text.get(..2) {
        _ if text.is_empty() => return Some(0.0),
        Some("0x" | "0X") => 16,
        Some("0o" | "0O") => 8,
        Some("0b" | "0B") => 2,
        _ => return text.parse().ok().filter(|number: &f64| number.is_finite()),
    };
    let add = |sum: f64, digit: char| Some(sum * f64::from(radix) + f64::from(digit.to_digit(radix)?));
    text[2..].chars().try_fold(0.0, add).filter(|_| text.len() > 2)
}

fn is_plain_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    text == "0"
        || !digits.is_empty() && !digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_bigint(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let has_radix = digits.starts_with('0') && digits[1..].starts_with(['x', 'X', 'o', 'O', 'b', 'B']);
    digits == "0"
        || is_plain_integer(text)
        || has_radix && digits == digits.trim() && parse_number(digits).is_some()
}

//! Finds a number within bounds that is a multiple of some numbers and of none of some others.
//!
//! Multiples are judged on the decimal digits, as JSON Schema means them: 0.3 is a multiple of 0.1.

use super::{Doubt, Example, Solver};
use crate::diff::logic::{Lit, Number, Scalar, Term};
use crate::schema::Types;

/// How many numbers are tried in each direction, beyond those that are excluded by name.
const TRIES: usize = 2000;
/// From here on, a double cannot hold every integer.
const INEXACT: f64 = 9_007_199_254_740_992.0;

/// `digits` × 10^`exponent`, without its sign.
#[derive(Clone, Copy)]
struct Decimal {
    digits: u128,
    exponent: i32,
}

impl Decimal {
    fn of(number: f64) -> Option<Self> {
        let text = format!("{:e}", number.abs());
        let (mantissa, exponent) = text.split_once('e')?;
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        Some(Self {
            digits: mantissa.replace('.', "").parse().ok()?,
            exponent: exponent.parse::<i32>().ok()? - places,
        })
    }

    fn is_multiple_of(self, step: Self) -> Option<bool> {
        if step.digits == 0 {
            return None;
        }
        Some(match u32::try_from(self.exponent - step.exponent) {
            Ok(shift) => (0..shift).fold(self.digits % step.digits, |rest, _| rest * 10 % step.digits) == 0,
            Err(_) => {
                step.at(self.exponent).map_or(self.digits == 0, |step| self.digits.is_multiple_of(step))
            }
        })
    }

    /// Its digits when it is written with a smaller exponent. `None` if they are too many.
    fn at(self, exponent: i32) -> Option<u128> {
        10_u128.checked_pow(u32::try_from(self.exponent - exponent).ok()?)?.checked_mul(self.digits)
    }

    fn least_common_multiple(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let (a, b) = (self.at(exponent)?, other.at(exponent)?);
        let (mut divisor, mut rest) = (a, b);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let digits = a.checked_div(divisor)?.checked_mul(b)?;
        (digits < 1 << 63).then_some(Self { digits, exponent })
    }

    fn times(self, factor: f64) -> f64 {
        format!("{}e{}", factor * self.digits as f64, self.exponent).parse().unwrap_or(f64::INFINITY)
    }
}

/// `None` for a step of zero.
pub fn is_multiple(number: f64, step: f64) -> Option<bool> {
    Decimal::of(number)?.is_multiple_of(Decimal::of(step)?)
}

/// What the facts say about a number. The bounds are inclusive.
struct Wanted {
    least: f64,
    most: f64,
    steps: Vec<f64>,
    refused_steps: Vec<f64>,
    excluded: usize,
}

impl Solver {
    /// `kind` says whether it is to be an integer, or to have a fraction.
    pub(super) fn number(&mut self, kind: Types, facts: &[Lit]) -> Option<Example> {
        let wanted = self.wanted(kind, facts);
        if wanted.least > wanted.most {
            return None;
        }
        let unsure = Example::doubtful(if kind == Types::INTEGER { 0.0 } else { 0.5 }, Doubt::Number);
        let mut steps = wanted.steps.iter().map(|&step| Decimal::of(step));
        let Some(first) = steps.next() else { return self.fraction(&wanted, facts, unsure) };
        let Some(step) = steps.fold(first, |a, b| a?.least_common_multiple(b?)).filter(|it| it.digits > 0)
        else {
            return Some(unsure);
        };
        let divides =
            |&refused: &f64| Decimal::of(refused).and_then(|it| step.is_multiple_of(it)) == Some(true);
        if wanted.refused_steps.iter().any(divides) {
            return None;
        }
        self.multiple(step, kind, &wanted, facts).unwrap_or(Some(unsure))
    }

    /// Any interval that is more than a point has such a number, so a failure to find one proves nothing.
    fn fraction(&mut self, wanted: &Wanted, facts: &[Lit], unsure: Example) -> Option<Example> {
        let grids = [(5, -1)].into_iter().chain((1..=12).map(|places| (1, -places)));
        let mut on_grid = grids.filter_map(|(digits, exponent)| {
            self.multiple(Decimal { digits, exponent }, Types::FRACTION, wanted, facts).flatten()
        });
        let found = on_grid.next().or_else(|| {
            let near = [wanted.least / 2.0 + wanted.most / 2.0, wanted.least, wanted.most];
            let near = near.map(|number| Scalar::Number(Number::new(number)));
            self.first_of(near.iter().filter(|it| it.types() == Types::FRACTION), facts)
        });
        found.or((wanted.least < wanted.most).then_some(unsure))
    }

    /// Tries the multiples of `step`, from the one nearest zero outwards. `None` if there are too many to try.
    fn multiple(
        &mut self,
        step: Decimal,
        kind: Types,
        wanted: &Wanted,
        facts: &[Lit],
    ) -> Option<Option<Example>> {
        let start = (0.0_f64.clamp(wanted.least, wanted.most) / step.times(1.0)).trunc();
        let (mut is_complete, mut fallback) = (true, None);
        for direction in [1.0, -1.0] {
            let (mut factor, mut tries) = (start, 0..TRIES + wanted.excluded);
            loop {
                let number = step.times(factor);
                is_complete &= (factor * step.digits as f64).abs() < INEXACT;
                if !number.is_finite()
                    || if direction > 0.0 { number > wanted.most } else { number < wanted.least }
                {
                    break;
                }
                let scalar = Scalar::Number(Number::new(number));
                let found = self.first_of([&scalar].into_iter().filter(|it| it.types() == kind), facts);
                // Most validators divide in binary. An example is better if they agree with it.
                let agrees = |&step: &f64| is_multiple(number, step) == Some((number / step).fract() == 0.0);
                if found.is_some() && wanted.steps.iter().chain(&wanted.refused_steps).all(agrees) {
                    return Some(found);
                }
                fallback = fallback.or(found);
                if tries.next().is_none() {
                    is_complete = false;
                    break;
                }
                factor += direction * (factor.abs().next_up() - factor.abs()).max(1.0);
            }
        }
        (is_complete || fallback.is_some()).then_some(fallback)
    }

    fn wanted(&self, kind: Types, facts: &[Lit]) -> Wanted {
        let (steps, refused_steps) =
            if kind == Types::INTEGER { (vec![1.0], vec![]) } else { (vec![], vec![1.0]) };
        let mut wanted = Wanted { least: f64::MIN, most: f64::MAX, steps, refused_steps, excluded: 0 };
        for &fact in facts {
            match (&*self.terms[fact], fact.is_negated()) {
                (Term::AtLeast(bound), false) => wanted.least = wanted.least.max(bound.get()),
                (Term::AtLeast(bound), true) => wanted.most = wanted.most.min(bound.get().next_down()),
                (Term::AtMost(bound), false) => wanted.most = wanted.most.min(bound.get()),
                (Term::AtMost(bound), true) => wanted.least = wanted.least.max(bound.get().next_up()),
                (Term::MultipleOf(step), false) => wanted.steps.push(step.get()),
                (Term::MultipleOf(step), true) => wanted.refused_steps.push(step.get()),
                (Term::Among(scalars), _) => wanted.excluded += scalars.len(),
                _ => {}
            }
        }
        wanted
    }
}

#[cfg(test)]
mod tests {
    use super::is_multiple;

    #[test]
    fn multiples_are_judged_on_decimal_digits() {
        for (number, step, expected) in [
            (0.3, 0.1, true),
            (0.35, 0.1, false),
            (-12.0, 4.0, true),
            (0.0, 700.0, true),
            (1e300, 8.0, true),
            (1e300, 3.0, false),
            (1e-300, 1.0, false),
        ] {
            assert_eq!(is_multiple(number, step), Some(expected), "{number} of {step}");
        }
    }
}

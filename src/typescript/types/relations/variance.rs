//! Variance, by which two instantiations of one interface are compared by their arguments and not their members.

use rustc_hash::FxHashMap;

use crate::diagnostic::Result;
use crate::typescript::names::Symbol;
use crate::typescript::types::environment::Env;
use crate::typescript::types::{Evaluator, Generic, Marker, Type, TypeId};

#[derive(Clone, Copy)]
pub(crate) struct Variance {
    /// Whether an instance is assignable to one with a wider argument.
    pub co: bool,
    /// Whether an instance is assignable to one with a narrower argument.
    pub contra: bool,
    /// Whether the argument makes no difference.
    is_unused: bool,
    /// Whether instances may be assignable though their arguments say no, as through a conditional type.
    is_doubtful: bool,
}

const UNUSED: Variance = Variance { co: true, contra: true, is_unused: true, is_doubtful: false };
const UNKNOWN: Variance = Variance { co: true, contra: false, is_unused: false, is_doubtful: true };

#[derive(Default)]
pub(crate) struct Variances {
    /// By the interface or the alias, and the position of its type parameter.
    measured: FxHashMap<(Symbol, usize), Variance>,
    /// For each measurement under way, whether it has met something doubtful.
    doubts: Vec<bool>,
}

impl Variances {
    pub fn is_measuring(&self) -> bool {
        !self.doubts.is_empty()
    }

    pub fn doubt(&mut self) {
        if let Some(doubt) = self.doubts.last_mut() {
            *doubt = true;
        }
    }
}

impl Evaluator<'_> {
    /// Whether `source` is assignable to the instance `target`, if the arguments of it or of its base can tell.
    pub(super) fn fits_by_arguments(&mut self, source: TypeId, target: TypeId) -> Result<Option<bool>> {
        let Type::Instance { symbol, arguments: wanted, outer: Env::EMPTY } = self.get(target).clone() else {
            return Ok(None);
        };
        let is_kin = |ty: &Type| matches!(ty, Type::Instance { symbol: other, .. } if *other == symbol);
        let kin = if is_kin(self.get(source)) { Some(source) } else { self.find_base(source, &is_kin)? };
        let Some(Type::Instance { arguments: given, .. }) = kin.map(|kin| self.get(kin).clone()) else {
            return Ok(None);
        };
        for (position, (&given, &wanted)) in given.iter().zip(wanted.iter()).enumerate() {
            if given == wanted
                || self.bare(wanted)? == TypeId::ANY
                || self.bare(given)? == self.bare(wanted)?
            {
                continue;
            }
            let variance = self.variance(symbol, position)?;
            if variance.is_doubtful {
                self.relations.variances.doubt();
            }
            let fits = variance.is_unused
                || match (variance.co, variance.contra) {
                    (false, false) => self.fits(given, wanted)? && self.fits(wanted, given)?,
                    (co, contra) => co && self.fits(given, wanted)? || contra && self.fits(wanted, given)?,
                };
            if !fits {
                // A derived type may be narrower than its base, and a function that returns anything fits `void`.
                let is_final =
                    kin == Some(source) && !variance.is_doubtful && self.bare(wanted)? != TypeId::VOID;
                return Ok(is_final.then_some(false));
            }
        }
        Ok(Some(true))
    }

    pub(crate) fn variance(&mut self, symbol: Symbol, position: usize) -> Result<Variance> {
        let variances = &mut self.relations.variances;
        if let Some(&variance) = variances.measured.get(&(symbol, position)) {
            return Ok(variance);
        }
        // While it is being measured, a reference of the interface to itself places no limit on the variance.
        variances.measured.insert((symbol, position), UNUSED);
        variances.doubts.push(false);
        let measured = self.attempt(|this| this.measure(symbol, position));
        let variances = &mut self.relations.variances;
        let is_doubtful = variances.doubts.pop() == Some(true);
        let variance =
            measured.as_ref().ok().copied().flatten().map_or(UNKNOWN, |it| Variance { is_doubtful, ..it });
        variances.measured.insert((symbol, position), variance);
        measured.map(|_| variance)
    }

    fn measure(&mut self, symbol: Symbol, position: usize) -> Result<Variance> {
        let Some(&parameters) = self.type_parameter_lists(symbol).first() else { return Ok(UNKNOWN) };
        let (_, arguments) = self.bind_generic(parameters, Env::EMPTY);
        let is_alias = self.alias_syntax(symbol).is_some();
        let [wide, narrow, unrelated] = [Marker::Wide, Marker::Narrow, Marker::Unrelated].map(|marker| {
            let marker = self.intern(Type::Generic(Generic::Marker(marker)));
            let arguments =
                arguments.iter().enumerate().map(|(at, &ty)| if at == position { marker } else { ty });
            let arguments = arguments.collect();
            self.intern(match is_alias {
                true => Type::Alias { symbol, arguments },
                false => Type::Instance { symbol, arguments, outer: Env::EMPTY },
            })
        });
        let mut compare = |source, target| -> Result<bool> {
            if is_alias {
                return self.is_assignable(source, target);
            }
            // Copies of the members, since the instances would be compared by the variance being measured.
            let (source, target) = (self.shape(source)?, self.shape(target)?);
            let (source, target) = (self.synthetic((*source).clone()), self.synthetic((*target).clone()));
            self.is_assignable(source, target)
        };
        let (co, contra) = (compare(narrow, wide)?, compare(wide, narrow)?);
        Ok(Variance { co, contra, is_unused: co && contra && compare(unrelated, wide)?, is_doubtful: false })
    }
}

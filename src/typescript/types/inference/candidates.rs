//! The candidates that inference collects for each type parameter.

use rustc_hash::FxHashSet;

use crate::typescript::types::TypeId;
use crate::typescript::types::relations::assignability::Visit;

/// How indirect a match is: a set of the flags below. Only the candidates with the lowest value are kept.
/// The compiler calls this the inference priority.
pub(crate) type Indirection = u8;

/// A parameter beside other types in a union or an intersection, matched with the whole source.
pub(super) const BESIDE_OTHERS: Indirection = 1;
/// `T`, from the properties of `{ [K in keyof T]: … }`.
pub(super) const THROUGH_MAPPED_VALUES: Indirection = 2;
/// `K`, from the keys of `{ [P in K]: … }`.
pub(super) const THROUGH_MAPPED_KEYS: Indirection = 4;
/// From a branch of a conditional type in a parameter's position.
pub(super) const THROUGH_CONDITIONAL: Indirection = 8;
/// From the type that the context expects a call to give.
pub(super) const THROUGH_RESULT: Indirection = 16;
/// `T`, from a literal that is given for `keyof T`.
pub(super) const THROUGH_KEYOF: Indirection = 32;

pub(crate) struct Inference {
    pub found: Vec<Candidates>,
    pub is_contravariant: bool,
    /// Within the parameters of a method.
    pub is_bivariant: bool,
    pub indirection: Indirection,
    /// The least indirection of any match since this was last reset.
    pub best: Indirection,
    pub visited: FxHashSet<(TypeId, TypeId, bool)>,
    pub stack: Vec<[Visit; 2]>,
    /// Literal arguments, and what they widen to.
    pub widenings: Vec<(TypeId, TypeId)>,
    /// The types of the array literals among the arguments.
    pub array_literals: Vec<TypeId>,
    /// The type parameters that the current argument is given for directly, and not inside another type.
    pub top_level: Vec<TypeId>,
}

pub(crate) struct Candidates {
    pub parameter: TypeId,
    pub covariant: Vec<TypeId>,
    pub contravariant: Vec<TypeId>,
    pub indirection: Indirection,
    /// Whether every candidate was given for the parameter directly. Only then do literals widen.
    pub is_top_level: bool,
    /// Its final type, once a callback's parameter has needed it. Later candidates are ignored.
    pub fixed: Option<TypeId>,
    /// For the `T` of `...rest: T`, how many arguments it takes.
    pub implied_length: Option<usize>,
}

impl Candidates {
    /// Whether each candidate tells a part of the type, so that they are combined and not chosen from.
    pub fn are_combined(&self) -> bool {
        self.indirection & (THROUGH_MAPPED_KEYS | THROUGH_RESULT | THROUGH_KEYOF) != 0
    }
}

impl Inference {
    pub fn new(parameters: &[TypeId]) -> Self {
        let none = |&parameter| Candidates {
            parameter,
            covariant: Vec::new(),
            contravariant: Vec::new(),
            indirection: Indirection::MAX,
            is_top_level: true,
            fixed: None,
            implied_length: None,
        };
        Self {
            found: parameters.iter().map(none).collect(),
            is_contravariant: false,
            is_bivariant: false,
            indirection: 0,
            best: Indirection::MAX,
            visited: FxHashSet::default(),
            stack: Vec::new(),
            widenings: Vec::new(),
            array_literals: Vec::new(),
            top_level: Vec::new(),
        }
    }

    pub fn seeks(&self, bare: TypeId) -> bool {
        self.found.iter().any(|found| found.parameter == bare)
    }

    /// Whether the type that the context expects of the call could change nothing.
    pub fn is_complete(&self) -> bool {
        self.found.iter().all(|found| found.indirection < THROUGH_RESULT)
    }

    pub fn add(&mut self, parameter: TypeId, candidate: TypeId) {
        let Some(found) = self.found.iter_mut().find(|found| found.parameter == parameter) else { return };
        self.best = self.best.min(self.indirection);
        if found.fixed.is_some() {
            return;
        }
        if self.indirection < found.indirection {
            found.indirection = self.indirection;
            found.is_top_level = true;
            found.covariant.clear();
            found.contravariant.clear();
        }
        found.is_top_level &= self.indirection & THROUGH_RESULT != 0 || self.top_level.contains(&parameter);
        let is_contravariant = self.is_contravariant && !self.is_bivariant;
        let list = if is_contravariant { &mut found.contravariant } else { &mut found.covariant };
        if self.indirection == found.indirection && list.last() != Some(&candidate) {
            list.push(candidate);
        }
    }
}

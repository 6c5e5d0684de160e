//! Evaluates TypeScript's type language, by the compiler's rules, as far as it is asked to.
//!
//! It is an interpreter: `eval(node, env)` gives the type of a written node, where `env` binds the type parameters
//! in scope. To instantiate is to evaluate again in another `env`, so nothing is ever substituted. An object type is
//! a node and an `env`, whose members are worked out on demand.
//!
//! The files here hold the model and the interpreter. Each folder holds one family of rules, as methods of
//! [`Evaluator`]. Only the `pub` methods are meant for the rest of the program; `pub(crate)` ones are shared by the folders.

mod budget;
mod environment;
mod generics;
mod inference;
mod inferred;
mod model;
mod nodes;
mod objects;
mod operators;
mod output;
mod relations;
mod sugar;
mod values;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::inferred::Side;
pub use self::model::*;
pub use self::objects::signatures::Signature;
pub use self::values::constants::arithmetic;
pub use self::values::named::GLOBAL_SCOPE;
use super::names::{Names, Symbol};
use super::program::{Node, Program};
use super::syntax::{Name, TypeNodeId};

/// Tables start with room for this many, which spares most conversions their growing.
const USUAL_TYPES: usize = 112;

/// One conversion's types. It starts nearly empty, and looks up only the names that it needs.
pub struct Evaluator<'p> {
    names: &'p Names<'p>,
    program: &'p Program<'p>,
    strict_null_checks: bool,
    types: IndexSet<Type, FxBuildHasher>,
    /// One for each of `types`.
    facts: Vec<Facts>,
    budget: budget::Budget,
    environments: environment::Environments,
    slots: Vec<sugar::Slot>,
    /// The types of the nodes that mention no type parameter.
    closed: FxHashMap<Node<TypeNodeId>, TypeId>,
    /// What the references that do mention one refer to.
    referents: FxHashMap<Node<TypeNodeId>, Symbol>,
    constraints: generics::Constraints,
    shapes: objects::shapes::Shapes,
    tag_indexes: operators::tags::TagIndexes,
    relations: relations::assignability::Relations,
    values: values::named::Values,
}

/// What has been found out about a type.
#[derive(Clone, Copy, Default)]
struct Facts {
    /// The type under one layer of sugar.
    step: Option<TypeId>,
    /// The type under all of its sugar.
    bare: Option<TypeId>,
    /// The bare type without its impossible intersections.
    reduced: Option<TypeId>,
    /// Where a reference to it was first written, outside the library.
    site: Option<Node<TypeNodeId>>,
    /// Whether its sugar is being peeled, so that to meet it again is a cycle.
    is_peeling: bool,
    /// Whether a [`Type::Generic`] may be anywhere in it.
    is_open: bool,
    /// How deeply generic aliases nest in its sugar.
    sugar_depth: u8,
}

impl<'p> Evaluator<'p> {
    pub fn new(names: &'p Names<'p>, strict_null_checks: bool) -> Self {
        let mut evaluator = Self {
            names,
            program: names.program(),
            strict_null_checks,
            types: IndexSet::with_capacity_and_hasher(USUAL_TYPES, FxBuildHasher),
            facts: Vec::with_capacity(USUAL_TYPES),
            budget: Default::default(),
            environments: Default::default(),
            slots: Vec::new(),
            closed: FxHashMap::with_capacity_and_hasher(USUAL_TYPES / 2, FxBuildHasher),
            referents: Default::default(),
            constraints: Default::default(),
            shapes: Default::default(),
            tag_indexes: Default::default(),
            relations: Default::default(),
            values: Default::default(),
        };
        for ty in predefined() {
            evaluator.intern(ty);
        }
        evaluator
    }

    pub fn get(&self, ty: TypeId) -> &Type {
        &self.types[ty.0 as usize]
    }

    fn facts(&self, ty: TypeId) -> &Facts {
        &self.facts[ty.0 as usize]
    }

    fn facts_mut(&mut self, ty: TypeId) -> &mut Facts {
        &mut self.facts[ty.0 as usize]
    }

    fn intern(&mut self, ty: Type) -> TypeId {
        let (index, is_new) = self.types.insert_full(ty);
        let id = TypeId(index as u32);
        if is_new {
            let ty = self.get(id);
            let facts = Facts {
                bare: (!ty.is_sugar()).then_some(id),
                is_open: self.holds_generic(ty),
                sugar_depth: self.sugar_depth(ty),
                ..Facts::default()
            };
            self.facts.push(facts);
        }
        id
    }

    fn string(&mut self, text: impl Into<Name>) -> TypeId {
        self.intern(Type::StringLiteral(text.into()))
    }

    fn number(&mut self, value: f64) -> TypeId {
        self.intern(Type::NumberLiteral(Number::new(value)))
    }

    fn array(&mut self, element: TypeId) -> TypeId {
        self.intern(Type::Array { element, readonly: false })
    }

    fn function(&mut self, signature: Signature) -> TypeId {
        self.intern(Type::Function(Rc::new([signature])))
    }
}

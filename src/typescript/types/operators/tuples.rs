//! Tuples and arrays: spreads, normal form, and their elements.

use std::rc::Rc;

use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::program::Node;
use crate::typescript::syntax::{TupleElement, TypeKind, TypeNodeId};
use crate::typescript::types::budget::MAX_TUPLE_LENGTH;
use crate::typescript::types::environment::Env;
use crate::typescript::types::{Element, ElementKind, Evaluator, Label, Type, TypeId};

/// An array or a tuple. An array is one rest element.
pub(crate) struct List {
    pub elements: Rc<[Element]>,
    pub readonly: bool,
}

impl List {
    /// How many elements at the start stand for one position each.
    pub fn fixed_start(&self) -> usize {
        self.elements.iter().take_while(|element| element.is_fixed()).count()
    }

    pub fn fixed_end(&self) -> usize {
        self.elements.iter().rev().take_while(|element| element.is_fixed()).count()
    }

    pub fn is_fixed(&self) -> bool {
        self.elements.iter().all(Element::is_fixed)
    }

    pub fn min_length(&self) -> usize {
        self.elements
            .iter()
            .filter(|it| matches!(it.kind, ElementKind::Required | ElementKind::Variadic))
            .count()
    }
}

impl Evaluator<'_> {
    pub(crate) fn is_list(&self, bare: TypeId) -> bool {
        matches!(self.get(bare), Type::Array { .. } | Type::Tuple { .. })
    }

    pub(crate) fn list(&mut self, ty: TypeId) -> Result<Option<List>> {
        Ok(match self.view(ty)? {
            Type::Array { element, readonly } => {
                Some(List { elements: [Element::new(element, ElementKind::Rest)].into(), readonly })
            }
            Type::Tuple { elements, readonly } => Some(List { elements, readonly }),
            _ => None,
        })
    }

    pub(crate) fn written_tuple(
        &mut self,
        at: Node<TypeNodeId>,
        written: &[TupleElement],
        env: Env,
    ) -> Result<TypeId> {
        let mut elements = Vec::with_capacity(written.len());
        for element in written {
            let node = at.with(element.ty);
            let (ty, kind) = match self.program.get(node).kind {
                TypeKind::Array(item) if element.rest => {
                    (self.eval_or_defer(at.with(item), env)?, ElementKind::Rest)
                }
                _ if element.rest => (self.eval_rest(node, env)?, ElementKind::Variadic),
                _ if element.optional => (self.eval_or_defer(node, env)?, ElementKind::Optional),
                _ => (self.eval_or_defer(node, env)?, ElementKind::Required),
            };
            let label = (element.label.is_some() || element.doc.is_some()).then(|| {
                Rc::new(Label {
                    name: element.label.clone().unwrap_or_default(),
                    file: at.file,
                    doc: element.doc,
                })
            });
            elements.push(Element { ty, kind, label });
        }
        self.tuple(elements, false)
    }

    /// The type after the `...` of an element or a parameter.
    pub(crate) fn eval_rest(&mut self, node: Node<TypeNodeId>, env: Env) -> Result<TypeId> {
        let ty = self.eval(node, env)?;
        let any_array = self.array(TypeId::UNKNOWN);
        self.imply_constraint(node, ty, any_array);
        Ok(ty)
    }

    /// Spreads the variadic elements that are not generic. A spread union makes a union of tuples.
    pub(crate) fn tuple(&mut self, elements: Vec<Element>, readonly: bool) -> Result<TypeId> {
        let mut unions = Vec::new();
        for (index, element) in elements.iter().enumerate().filter(|(_, it)| it.kind == ElementKind::Variadic)
        {
            let members = self.members_of(element.ty)?;
            if members.len() != 1 {
                unions.push((index, members));
            }
        }
        if let Some((index, members)) = unions.first() {
            self.allow_combinations(unions.iter().map(|(_, members)| members.len()))?;
            return self.map_members(elements[*index].ty, members, |this, member| {
                let mut elements = elements.clone();
                elements[*index].ty = member;
                this.nested(|this| this.tuple(elements, readonly))
            });
        }
        let mut flat = Vec::with_capacity(elements.len());
        for element in elements {
            if element.kind != ElementKind::Variadic {
                flat.push(element);
            } else if let Some(list) = self.list(element.ty)? {
                match &*list.elements {
                    [only] if only.label.is_none() => {
                        flat.push(Element { label: element.label, ..only.clone() })
                    }
                    spread => flat.extend_from_slice(spread),
                }
            } else if self.is_generic(element.ty)? {
                flat.push(element);
            } else {
                flat.push(Element { ty: self.iterated(element.ty)?, kind: ElementKind::Rest, ..element });
            }
            if flat.len() > MAX_TUPLE_LENGTH {
                return Err(self.runaway("this type makes a tuple of more than 10,000 elements"));
            }
        }
        self.spend(flat.len() / 4)?;
        self.normal_tuple(flat, readonly)
    }

    fn normal_tuple(&mut self, mut elements: Vec<Element>, readonly: bool) -> Result<TypeId> {
        let last_required = elements.iter().rposition(|it| it.kind == ElementKind::Required).unwrap_or(0);
        for element in elements.iter_mut().take(last_required).filter(|it| it.kind == ElementKind::Optional) {
            element.ty = self.or_undefined(element.ty, true);
            element.kind = ElementKind::Required;
        }
        let first_rest = elements.iter().position(|it| it.kind == ElementKind::Rest);
        let last_loose =
            elements.iter().rposition(|it| matches!(it.kind, ElementKind::Rest | ElementKind::Optional));
        if let (Some(first), Some(last)) = (first_rest, last_loose)
            && first < last
        {
            elements[first].ty = self.element_union(&elements[first..=last])?;
            elements.drain(first + 1..=last);
        }
        Ok(self.intern(match &elements[..] {
            [only] if only.kind == ElementKind::Rest => Type::Array { element: only.ty, readonly },
            _ => Type::Tuple { elements: elements.into(), readonly },
        }))
    }

    pub(crate) fn readonly_list(&mut self, ty: TypeId) -> Result<TypeId> {
        let members = self.members_of(ty)?;
        self.map_members(ty, &members, |this, member| match this.list(member)? {
            Some(list) => this.normal_tuple(list.elements.to_vec(), true),
            None => Ok(member),
        })
    }

    /// What reading `element` gives.
    pub(crate) fn element_type(&mut self, element: &Element) -> Result<TypeId> {
        Ok(match element.kind {
            ElementKind::Variadic => {
                self.indexed_access(element.ty, TypeId::NUMBER)?.unwrap_or(TypeId::UNKNOWN)
            }
            kind => self.or_undefined(element.ty, kind == ElementKind::Optional),
        })
    }

    pub(crate) fn element_union(&mut self, elements: &[Element]) -> Result<TypeId> {
        self.spend(elements.len() / 4)?;
        let types = elements.iter().map(|element| self.element_type(element)).collect::<Result<_>>()?;
        Ok(self.choice(types))
    }

    pub(crate) fn length_of(&mut self, list: &List) -> TypeId {
        if !list.is_fixed() {
            return TypeId::NUMBER;
        }
        let lengths =
            (list.min_length()..=list.elements.len()).map(|length| self.number(length as f64)).collect();
        self.union_of_distinct(lengths)
    }

    /// What spreading a value of this type yields.
    pub(crate) fn iterated(&mut self, ty: TypeId) -> Result<TypeId> {
        if let Some(element) = self.indexed_access(ty, TypeId::NUMBER)? {
            return Ok(element);
        }
        let yielded = self.global("__Yielded", vec![ty])?;
        if self.bare(yielded)? == TypeId::NEVER {
            return Err(error(format!("cannot spread `{}`, which is not an array", self.brief(ty))));
        }
        self.trim_sugar(yielded, 0)
    }
}

//! Works out the value of an expression from constants, imports and calls of simple functions.
//!
//! Every name and every function body is looked up through [`Names`], so an edit to one makes the target stale.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::builtins::{binary, text_method};
use super::values::{Closure, Entries, Entry, Frame, Value};
use super::zod::{Call, Kind, Version, Zod};
use crate::typescript::names::{Meaning, Names, Symbol};
use crate::typescript::program::{FileId, Node, Program};
use crate::typescript::syntax::{
    self, DeclarationId, DeclarationKind, Dialect, Element, ExpressionId, ExpressionKind, Key, Literal,
    LogicalOperator, MemberId, MemberKind, Name, Span, UnaryOperator, Variable,
};

/// How much work one conversion may take, in expressions and in the items of the values that they make.
const MAX_STEPS: usize = 5_000_000;
/// How deep expressions may nest, through constants and calls too.
const MAX_DEPTH: usize = 2_000;

type Scope<'s> = Option<&'s Rc<Frame>>;

pub struct Interpreter<'p> {
    pub(super) names: &'p Names<'p>,
    pub(super) program: &'p Program<'p>,
    pub(super) schemas: Vec<Zod>,
    /// `None` while a constant is being worked out, and if that failed.
    constants: FxHashMap<Symbol, Option<Value>>,
    steps: usize,
    depth: usize,
}

impl<'p> Interpreter<'p> {
    pub fn new(names: &'p Names<'p>) -> Self {
        let (schemas, constants) = Default::default();
        Self { names, program: names.program(), schemas, constants, steps: 0, depth: 0 }
    }

    /// The value of an expression that stands outside any function.
    pub fn evaluate(&mut self, node: Node<ExpressionId>) -> Value {
        self.eval(node, None)
    }

    /// None once the work allowed is used up.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.saturating_add(steps);
        (self.steps <= MAX_STEPS).then_some(())
    }

    fn eval(&mut self, node: Node<ExpressionId>, frame: Scope) -> Value {
        if self.depth >= MAX_DEPTH || self.spend(1).is_none() {
            return Value::Unknown(node);
        }
        self.depth += 1;
        let value = stacker::maybe_grow(1 << 20, 16 << 20, || self.try_eval(node, frame));
        self.depth -= 1;
        value.unwrap_or(Value::Unknown(node))
    }

    fn try_eval(&mut self, node: Node<ExpressionId>, frame: Scope) -> Option<Value> {
        use ExpressionKind as Syntax;
        let written = self.program.get(node);
        let part = |this: &mut Self, id: &ExpressionId| this.eval(node.with(*id), frame);
        Some(match &written.kind {
            Syntax::Literal(Literal::Boolean(value)) => Value::Boolean(*value),
            Syntax::Literal(Literal::Number(value)) => Value::Number(*value),
            Syntax::Literal(Literal::String(text)) => Value::String(text.clone()),
            Syntax::Null => Value::Null,
            Syntax::Undefined => Value::Undefined,
            Syntax::RegExp => {
                let (source, flags) =
                    self.program.source(node.file, written.span).get(1..)?.rsplit_once('/')?;
                Value::Regex { source: source.into(), flags: flags.into() }
            }
            Syntax::Template { texts, values } => {
                let mut text = texts.first()?.clone();
                for (value, after) in values.iter().zip(&texts[1..]) {
                    text.push_str(&part(self, value).printed()?);
                    text.push_str(after);
                }
                self.spend(text.len() / 16)?;
                Value::String(text)
            }
            Syntax::Identifier { scope, name } => {
                let path = std::slice::from_ref(name);
                let symbol =
                    self.names.resolve(node.with(*scope), path, Meaning::Value, written.span).ok()?;
                let value = self.named(symbol)?;
                self.unless_changed(value, node.file, name)?
            }
            Syntax::Parameter { signature, index } => {
                let mut frames = std::iter::successors(frame, |frame| frame.function.frame.as_ref());
                let own = frames.find(|frame| frame.function.signature == node.with(*signature))?;
                own.arguments.get(*index as usize)?.clone()
            }
            Syntax::Local(variable) => self.eval(node.with(self.initializer(node.with(*variable))?), frame),
            Syntax::Member { object, name, optional } => match part(self, object) {
                Value::Undefined | Value::Null if *optional => Value::Undefined,
                object => self.member(&object, name)?,
            },
            Syntax::Index { object, index, .. } => {
                let (object, name) = (part(self, object), part(self, index).printed()?);
                self.member(&object, &name)?
            }
            Syntax::RestOfObject { object, taken } => {
                let mut entries = part(self, object).entries()?.clone();
                self.spend(entries.len())?;
                entries.retain(|name, _| !taken.contains(name));
                Value::Object(Rc::new(entries), None)
            }
            Syntax::RestOfArray { array, taken } => {
                Value::List(part(self, array).list()?.get(*taken..)?.into())
            }
            Syntax::Defaulted { value, default } => match part(self, value) {
                Value::Undefined => part(self, default),
                given => given,
            },
            Syntax::Array(elements) | Syntax::Tuple(elements) => {
                Value::List(self.elements(node, elements, frame)?.into())
            }
            Syntax::Object(members) => self.object(node, members, frame)?,
            Syntax::Function(signature) => {
                Value::Function(Closure { signature: node.with(*signature), frame: frame.cloned() })
            }
            Syntax::Call(call) | Syntax::New(call) => known(self.call(node, call, frame)?)?,
            // An assertion may say more of an unknown value's type than the value's own expression does.
            Syntax::As { value, .. } => known(part(self, value))?,
            Syntax::AsConst(value)
            | Syntax::NonNull(value)
            | Syntax::Satisfies { value, .. }
            | Syntax::Instantiation { value, .. }
            | Syntax::Narrowed { value, .. } => part(self, value),
            Syntax::Unary { operator, operand } => match (operator, part(self, operand)) {
                (UnaryOperator::UnaryNegation, Value::Number(number)) => Value::Number(-number),
                (UnaryOperator::UnaryPlus, number @ Value::Number(_)) => number,
                (UnaryOperator::LogicalNot, value) => Value::Boolean(!value.is_truthy()?),
                _ => return None,
            },
            Syntax::Binary { operator, left, right } => {
                let value = binary(*operator, &part(self, left), &part(self, right))?;
                self.spend(value.text().map_or(0, str::len) / 16)?;
                value
            }
            Syntax::Logical { operator, left, right } => {
                let left = part(self, left);
                let is_truthy = left.is_truthy()?;
                let takes_right = match operator {
                    LogicalOperator::And => is_truthy,
                    LogicalOperator::Or => !is_truthy,
                    LogicalOperator::Coalesce => matches!(left, Value::Undefined | Value::Null),
                };
                if takes_right { part(self, right) } else { left }
            }
            Syntax::Conditional { test, when_true, when_false } => {
                let holds = part(self, test).is_truthy()?;
                part(self, if holds { when_true } else { when_false })
            }
            _ => return None,
        })
    }

    /// None for a variable that may change, and for an empty list or object, which other code is there to fill.
    fn initializer(&self, variable: Node<Variable>) -> Option<ExpressionId> {
        variable.id.initializer.filter(|&value| match &self.program.get(variable.with(value)).kind {
            ExpressionKind::Array(elements) if elements.is_empty() => false,
            ExpressionKind::Object(members) if members.is_empty() => false,
            _ => variable.id.is_const,
        })
    }

    /// None for a list or an object whose contents `file` changes, under the `name` that it has there.
    fn unless_changed(&self, value: Value, file: FileId, name: &Name) -> Option<Value> {
        let has_contents = matches!(value, Value::List(_) | Value::Object(_, None));
        (!has_contents || !self.names.is_changed_in(file, name)).then_some(value)
    }

    /// The value that `symbol` declares.
    pub fn named(&mut self, symbol: Symbol) -> Option<Value> {
        if let Some(known) = self.constants.get(&symbol) {
            return known.clone();
        }
        self.constants.insert(symbol, None);
        let value = self.declared(symbol).and_then(known);
        self.constants.insert(symbol, value.clone());
        value
    }

    fn declared(&mut self, symbol: Symbol) -> Option<Value> {
        let declarations = self.names.declarations(symbol);
        let first = declarations[0];
        if self.names.is_library(symbol) {
            return Some(match self.names.name(symbol) {
                "Infinity" => Value::Number(f64::INFINITY),
                name => Value::Global(name.into()),
            });
        }
        if self.program.is_zod(first.file) {
            return Some(self.zod_export(symbol));
        }
        Some(match self.program.get(first).kind {
            DeclarationKind::Variable(Variable {
                is_const: true,
                annotation: Some(ty),
                initializer: None,
                ..
            }) => self.only_value(first.with(ty))?,
            DeclarationKind::Variable(variable) => {
                // The values of a JSON file are declared as variables, so that their types widen.
                let is_const = variable.is_const || self.program.file(first.file).dialect == Dialect::Json;
                let initializer =
                    first.with(self.initializer(first.with(Variable { is_const, ..variable }))?);
                match self.evaluate(initializer) {
                    Value::Schema(inner) if !self.program.get(first).name.is_empty() => {
                        Value::Schema(self.add(Kind::Named(symbol, inner), self[inner].version, initializer))
                    }
                    value => self.unless_changed(value, first.file, &self.program.get(first).name)?,
                }
            }
            DeclarationKind::Function(signature) if declarations.len() == 1 => {
                Value::Function(Closure { signature: first.with(signature), frame: None })
            }
            DeclarationKind::Enum { .. } => self.enumeration(symbol, &declarations)?,
            DeclarationKind::EnumMember { initializer: Some(value), .. } => self.evaluate(first.with(value)),
            DeclarationKind::Namespace { .. } => Value::Module(symbol),
            _ => return None,
        })
    }

    /// Its members by name, without the reverse mapping of numbers.
    fn enumeration(&mut self, symbol: Symbol, declarations: &[Node<DeclarationId>]) -> Option<Value> {
        let mut entries = Entries::default();
        for &declaration in declarations {
            let DeclarationKind::Enum { members, .. } = &self.program.get(declaration).kind else {
                return None;
            };
            let mut next = Some(0.0);
            for &member in members {
                let member = self.program.get(declaration.with(member));
                let value = match member.kind {
                    DeclarationKind::EnumMember { initializer: Some(value), .. } => {
                        self.evaluate(declaration.with(value))
                    }
                    _ => Value::Number(next?),
                };
                next = value.number().map(|number| number + 1.0);
                entries.insert(member.name.clone(), Entry { value, member: None });
            }
        }
        Some(Value::Object(Rc::new(entries), Some(symbol)))
    }

    fn member(&mut self, object: &Value, name: &str) -> Option<Value> {
        match object {
            Value::Object(..) => known(object.option(name)),
            Value::Module(module) => self.named(self.names.member(*module, name, Meaning::Value)?),
            Value::Zod(version, path) => Some(Value::Zod(
                *version,
                match (path.as_str(), name) {
                    ("", "z" | "default") => Name::default(),
                    ("", _) => name.into(),
                    _ => format!("{path}.{name}").into(),
                },
            )),
            Value::Schema(schema) => self.zod_property(*schema, name),
            _ => super::builtins::property(object, name),
        }
    }

    fn elements(&mut self, at: Node<ExpressionId>, elements: &[Element], frame: Scope) -> Option<Vec<Value>> {
        let mut values = Vec::with_capacity(elements.len());
        for element in elements {
            let value = self.eval(at.with(element.value), frame);
            if element.spread {
                self.spend(value.list()?.len())?;
                values.extend_from_slice(value.list()?);
            } else {
                values.push(value);
            }
        }
        Some(values)
    }

    fn object(&mut self, at: Node<ExpressionId>, members: &[MemberId], frame: Scope) -> Option<Value> {
        let mut entries = Entries::default();
        for &id in members {
            let member = self.program.get(at.with(id));
            let closure = |signature| Closure { signature: at.with(signature), frame: frame.cloned() };
            let value = match member.kind {
                MemberKind::Spread(source) => {
                    let source = self.eval(at.with(source), frame);
                    if source.is_truthy()? {
                        self.spend(source.entries()?.len())?;
                        entries.extend(source.entries()?.clone());
                    }
                    continue;
                }
                MemberKind::Property { initializer, .. } => self.eval(at.with(initializer?), frame),
                MemberKind::Method(signature) => Value::Function(closure(signature)),
                // Zod 4's way to write a schema that refers to itself.
                MemberKind::Getter(signature) => {
                    Value::Schema(self.add(Kind::Lazy(closure(signature)), Version::ANY, at))
                }
                _ => return None,
            };
            let name = match &member.key {
                Key::Name(name) => name.clone(),
                Key::Number(number) => Value::Number(*number).printed()?,
                Key::Computed(key) => self.eval(at.with(*key), frame).printed()?,
                Key::None | Key::Private => return None,
            };
            entries.insert(name, Entry { value, member: Some(at.with(id)) });
        }
        Some(Value::Object(Rc::new(entries), None))
    }

    fn call(&mut self, node: Node<ExpressionId>, written: &syntax::Call, frame: Scope) -> Option<Value> {
        let mut callee = self.program.get(node.with(written.callee));
        if let ExpressionKind::Narrowed { value, .. } = callee.kind {
            callee = self.program.get(node.with(value));
        }
        let (receiver, span) = match &callee.kind {
            ExpressionKind::Member { object, name, .. } => {
                let start = callee.span.end.saturating_sub(name.len() as u32);
                (Some((known(self.eval(node.with(*object), frame))?, name)), Span { start, ..callee.span })
            }
            _ => (None, callee.span),
        };
        let function = match &receiver {
            Some((Value::Schema(_) | Value::List(_) | Value::String(_), _)) => None,
            Some((object, name)) => Some(self.member(object, name)?),
            None => Some(known(self.eval(node.with(written.callee), frame))?),
        };
        let arguments = self.elements(node, &written.arguments, frame)?;
        let call = |name| Call { name, arguments: &arguments, node, span };
        match (&function, &receiver) {
            (Some(Value::Function(closure)), _) => self.apply(closure, &arguments),
            (Some(Value::Zod(version, path)), _) => self.zod_function(*version, call(path)),
            (Some(Value::Global(path)), _) => self.global_function(path, &arguments),
            (None, Some((Value::Schema(schema), name))) => {
                self.zod_method(*schema, call(name)).map(Value::Schema)
            }
            (None, Some((Value::List(items), name))) => self.list_method(items, name, &arguments),
            (None, Some((Value::String(text), name))) => text_method(text, name),
            _ => None,
        }
    }

    /// Only a function that declares constants and returns one expression is followed.
    pub(super) fn apply(&mut self, function: &Closure, given: &[Value]) -> Option<Value> {
        let (at, signature) = (function.signature, self.program.get(function.signature));
        let body = self.names.plain_body(at).filter(|_| !signature.is_async && !signature.is_generator)?;
        let frame = |arguments| Rc::new(Frame { function: function.clone(), arguments });
        let mut arguments = Vec::with_capacity(signature.parameters.len());
        for (index, parameter) in signature.parameters.iter().enumerate() {
            let value = match (given.get(index), parameter.initializer) {
                _ if parameter.rest => Value::List(given.get(index..).unwrap_or_default().into()),
                (None | Some(Value::Undefined), Some(default)) => {
                    self.eval(at.with(default), Some(&frame(arguments.clone())))
                }
                (value, _) => value.cloned().unwrap_or(Value::Undefined),
            };
            arguments.push(value);
        }
        Some(self.eval(at.with(body), Some(&frame(arguments))))
    }
}

fn known(value: Value) -> Option<Value> {
    (!matches!(value, Value::Unknown(_))).then_some(value)
}

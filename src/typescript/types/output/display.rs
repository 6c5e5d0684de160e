//! Prints types much as the compiler does, for the names of definitions and for messages.

use crate::diagnostic::Result;
use crate::typescript::names::Symbol;
use crate::typescript::types::objects::signatures::Signature;
use crate::typescript::types::{Element, ElementKind, Evaluator, Generic, Type, TypeId};

/// A type that shares its parts can be exponentially long in print, so printing stops at these.
const MAX_NAME_LENGTH: usize = 1_000;
const MAX_MESSAGE_LENGTH: usize = 80;

struct Printer<'e, 'p> {
    evaluator: &'e mut Evaluator<'p>,
    text: String,
    limit: usize,
    /// The types being printed, so that one that holds itself ends.
    open: Vec<TypeId>,
}

impl Evaluator<'_> {
    pub fn display(&mut self, ty: TypeId) -> String {
        self.print(ty, MAX_NAME_LENGTH)
    }

    pub(crate) fn brief(&mut self, ty: TypeId) -> String {
        self.print(ty, MAX_MESSAGE_LENGTH)
    }

    fn print(&mut self, ty: TypeId, limit: usize) -> String {
        let mut printer = Printer { evaluator: self, text: String::new(), limit, open: Vec::new() };
        printer.ty(ty);
        printer.text
    }
}

impl Printer<'_, '_> {
    fn ty(&mut self, ty: TypeId) {
        if self.text.len() > self.limit || self.open.contains(&ty) {
            return self.text.push_str("...");
        }
        self.open.push(ty);
        if self.describe(ty).is_err() {
            self.text.push_str("...");
        }
        self.open.pop();
    }

    fn list(&mut self, types: &[TypeId], separator: &str, print: fn(&mut Self, TypeId)) {
        for (position, &ty) in types.iter().enumerate() {
            self.text.push_str(if position == 0 { "" } else { separator });
            if self.text.len() > self.limit {
                return self.text.push_str("...");
            }
            print(self, ty);
        }
    }

    fn named(&mut self, symbol: Symbol, arguments: &[TypeId]) {
        self.text.push_str(&self.evaluator.names.qualified_name(symbol));
        if !arguments.is_empty() {
            self.text.push('<');
            self.list(arguments, ", ", Self::ty);
            self.text.push('>');
        }
    }

    /// In parentheses if an operator would bind more tightly than it does.
    fn operand(&mut self, ty: TypeId) {
        let start = self.text.len();
        self.ty(ty);
        let mut depth = 0;
        let is_loose = self.text[start..].chars().any(|character| {
            depth += i32::from("<([{".contains(character)) - i32::from(">)]}".contains(character));
            depth == 0 && "|&=".contains(character)
        });
        if is_loose {
            self.text.insert(start, '(');
            self.text.push(')');
        }
    }

    fn describe(&mut self, ty: TypeId) -> Result<()> {
        match self.evaluator.get(ty).clone() {
            Type::Alias { symbol, arguments } if self.keeps_its_name(ty, symbol) => {
                self.named(symbol, &arguments)
            }
            Type::Enum(symbol) | Type::EnumMember { symbol, .. } => self.named(symbol, &[]),
            Type::Instance { symbol, arguments, .. } => self.named(symbol, &arguments),
            Type::Alias { .. }
            | Type::Choice(_)
            | Type::Picked { .. }
            | Type::Deferred { .. }
            | Type::Inferred { .. } => {
                let next = self.evaluator.step(ty)?.unwrap_or(TypeId::UNKNOWN);
                self.ty(next);
            }
            Type::Union(members) => self.union(&members),
            Type::Intersection(parts) => self.list(&parts, " & ", Self::operand),
            Type::StringLiteral(text) => {
                self.text.push_str(&serde_json::Value::from(text.as_str()).to_string())
            }
            Type::BigIntLiteral(digits) => self.text.push_str(&format!("{digits}n")),
            Type::BooleanLiteral(_) | Type::NumberLiteral(_) | Type::Null | Type::Undefined => {
                self.text.push_str(&self.evaluator.text_of(ty).unwrap_or_default());
            }
            Type::Template { texts, holes } => {
                self.text.push_str(&format!("`{}", texts[0]));
                for (&hole, text) in holes.iter().zip(&texts[1..]) {
                    self.wrapped("${", hole, &format!("}}{text}"));
                }
                self.text.push('`');
            }
            Type::Cased { case, ty } => self.wrapped(&format!("{case:?}<"), ty, ">"),
            Type::Array { element, readonly } => {
                self.text.push_str(if readonly { "readonly " } else { "" });
                self.operand(element);
                self.text.push_str("[]");
            }
            Type::Tuple { elements, readonly } => {
                self.text.push_str(if readonly { "readonly [" } else { "[" });
                self.elements(&elements);
                self.text.push(']');
            }
            Type::Function(signatures) => signatures.iter().take(1).try_for_each(|it| self.signature(it))?,
            Type::Statics { symbol, .. } => {
                self.text.push_str("typeof ");
                self.named(symbol, &[]);
            }
            Type::Object { .. } | Type::Synthetic(_) | Type::EmptyObject => self.members(ty)?,
            Type::Generic(generic) => self.generic(generic),
            Type::Any => self.text.push_str("any"),
            Type::Unknown => self.text.push_str("unknown"),
            Type::Never => self.text.push_str("never"),
            Type::Void => self.text.push_str("void"),
            Type::String => self.text.push_str("string"),
            Type::Number => self.text.push_str("number"),
            Type::BigInt => self.text.push_str("bigint"),
            Type::Symbol => self.text.push_str("symbol"),
            Type::UniqueSymbol { .. } => self.text.push_str("unique symbol"),
            Type::NonPrimitive => self.text.push_str("object"),
        }
        Ok(())
    }

    fn wrapped(&mut self, before: &str, ty: TypeId, after: &str) {
        self.text.push_str(before);
        self.ty(ty);
        self.text.push_str(after);
    }

    /// The compiler remembers an alias on the union, the intersection or the anonymous type that it makes.
    fn keeps_its_name(&mut self, ty: TypeId, alias: Symbol) -> bool {
        let evaluator = &mut *self.evaluator;
        let (Ok(bare), Ok(Some(body))) = (evaluator.bare(ty), evaluator.step(ty)) else { return true };
        match (evaluator.get(bare), evaluator.get(body)) {
            (_, Type::Alias { arguments, .. }) if arguments.is_empty() => false,
            (_, Type::Enum(_)) | (Type::Instance { .. } | Type::Statics { .. }, _) => false,
            (Type::Union(_), _) => bare != TypeId::BOOLEAN,
            (Type::Intersection(_), _) => true,
            (other, _) => other.is_object() && !evaluator.is_computation(alias),
        }
    }

    fn union(&mut self, members: &[TypeId]) {
        let is_boolean = members.contains(&TypeId::TRUE) && members.contains(&TypeId::FALSE);
        if is_boolean && members.len() == 2 {
            return self.text.push_str("boolean");
        }
        let shown = members.iter().filter(|&&it| !is_boolean || it != TypeId::TRUE);
        let mut shown: Vec<_> =
            shown.map(|&it| if is_boolean && it == TypeId::FALSE { TypeId::BOOLEAN } else { it }).collect();
        shown.sort_by_key(|&it| {
            [TypeId::STRING, TypeId::NUMBER, TypeId::BIGINT, TypeId::BOOLEAN]
                .iter()
                .position(|&first| first == it)
                .unwrap_or(match it {
                    TypeId::NULL => 5,
                    TypeId::UNDEFINED => 6,
                    _ => 4,
                })
        });
        self.list(&shown, " | ", Self::operand);
    }

    fn elements(&mut self, elements: &[Element]) {
        for (position, element) in elements.iter().enumerate() {
            if self.text.len() > self.limit {
                return self.text.push_str("...");
            }
            self.text.push_str(if position == 0 { "" } else { ", " });
            self.text.push_str(if element.is_fixed() { "" } else { "..." });
            let mark = if element.kind == ElementKind::Optional { "?" } else { "" };
            let after = if element.kind == ElementKind::Rest { "[]" } else { "" };
            match element.label.as_ref().filter(|label| !label.name.is_empty()) {
                Some(label) => self.wrapped(&format!("{}{mark}: ", label.name), element.ty, after),
                None => self.wrapped("", element.ty, &format!("{after}{mark}")),
            }
        }
    }

    fn signature(&mut self, signature: &Signature) -> Result<()> {
        let (parameters, returned) =
            (self.evaluator.parameters(signature)?, self.evaluator.return_type(signature)?);
        self.text.push_str(if signature.is_constructor() { "new (" } else { "(" });
        self.elements(&parameters);
        self.wrapped(") => ", returned, "");
        Ok(())
    }

    fn members(&mut self, ty: TypeId) -> Result<()> {
        let shape = self.evaluator.shape(ty)?;
        self.text.push('{');
        for index in &shape.indexes {
            self.wrapped(" [x: ", index.key, "]: ");
            let ty = self.evaluator.force(index.ty)?;
            self.wrapped("", ty, ";");
        }
        for property in shape.properties() {
            if self.text.len() > self.limit {
                self.text.push_str(" ...");
                break;
            }
            let ty = self.evaluator.read(property)?;
            let readonly = if property.readonly { "readonly " } else { "" };
            self.wrapped(
                &format!(" {readonly}{}{}: ", property.name, if property.optional { "?" } else { "" }),
                ty,
                ";",
            );
        }
        self.text.push_str(if shape.is_empty() { "}" } else { " }" });
        Ok(())
    }

    fn generic(&mut self, generic: Generic) {
        let program = self.evaluator.program;
        match generic {
            Generic::Parameter { node, .. } => self.text.push_str(&program.get(node).name),
            Generic::Marker(_) => self.text.push('?'),
            Generic::KeyOf(ty) => self.wrapped("keyof ", ty, ""),
            Generic::NoInfer(ty) => self.wrapped("NoInfer<", ty, ">"),
            Generic::Index { object, index } => {
                self.operand(object);
                self.wrapped("[", index, "]");
            }
            Generic::Conditional { node, .. } | Generic::Mapped { node, .. } => {
                self.text.push_str(program.source(node.file, program.get(node).span));
            }
        }
    }
}

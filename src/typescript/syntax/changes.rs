//! Finds the objects and arrays whose contents a file changes, as `roles.push("guest")` does.
//!
//! The value of such a constant is not what its declaration says. Few targets need values, so the summary does not
//! hold this, and the file is parsed again.

use oxc_allocator::Allocator;
use oxc_ast::ast::{self, Expression as Ast};
use oxc_ast_visit::{Visit, walk};
use oxc_parser::Parser;
use oxc_span::SourceType;
use rustc_hash::FxHashSet;

use super::{Dialect, Name};

/// Those of arrays and sets.
const CHANGING_METHODS: [&str; 12] = [
    "add",
    "clear",
    "delete",
    "copyWithin",
    "fill",
    "pop",
    "push",
    "reverse",
    "shift",
    "sort",
    "splice",
    "unshift",
];
const OBJECT_FUNCTIONS: [&str; 5] = ["assign", "defineProperties", "defineProperty", "deleteProperty", "set"];

/// The first name of each path that is changed: `a` for `a.b.c = 1`. `text` must have passed `Outline::scan`.
pub fn changed_names(text: &str, dialect: Dialect) -> FxHashSet<Name> {
    let source_type = match dialect {
        Dialect::Ts => SourceType::ts(),
        Dialect::Tsx => SourceType::tsx(),
        Dialect::Declarations | Dialect::Json => return FxHashSet::default(),
    };
    let allocator = Allocator::default();
    let program = Parser::new(&allocator, text, source_type).parse().program;
    let mut changes = Changes::default();
    changes.visit_program(&program);
    changes.changed.into_iter().map(Name::from).collect()
}

/// What has been seen in the innermost function, or outside all.
#[derive(Default)]
struct Changes<'a> {
    changed: FxHashSet<&'a str>,
    declared: Vec<&'a str>,
}

impl<'a> Changes<'a> {
    fn note(&mut self, mut object: &Ast<'a>) {
        while let Some(member) = object.get_inner_expression().as_member_expression() {
            object = member.object();
        }
        if let Ast::Identifier(name) = object.get_inner_expression() {
            self.changed.insert(name.name.as_str());
        }
    }

    /// What a function does to its own parameters and variables is left out.
    fn within_function(&mut self, visit: impl FnOnce(&mut Self)) {
        let mut inner = Self::default();
        visit(&mut inner);
        for name in inner.declared {
            inner.changed.remove(name);
        }
        self.changed.extend(inner.changed);
    }
}

impl<'a> Visit<'a> for Changes<'a> {
    fn visit_binding_identifier(&mut self, it: &ast::BindingIdentifier<'a>) {
        self.declared.push(it.name.as_str());
    }

    fn visit_simple_assignment_target(&mut self, it: &ast::SimpleAssignmentTarget<'a>) {
        if let Some(member) = it.as_member_expression() {
            self.note(member.object());
        }
        walk::walk_simple_assignment_target(self, it);
    }

    fn visit_function(&mut self, it: &ast::Function<'a>, flags: oxc_syntax::scope::ScopeFlags) {
        self.within_function(|inner| walk::walk_function(inner, it, flags));
    }

    fn visit_arrow_function_expression(&mut self, it: &ast::ArrowFunctionExpression<'a>) {
        self.within_function(|inner| walk::walk_arrow_function_expression(inner, it));
    }

    fn visit_call_expression(&mut self, it: &ast::CallExpression<'a>) {
        if let Some(callee) = it.callee.get_inner_expression().as_member_expression() {
            let name = callee.static_property_name().unwrap_or_default();
            let is_global = ["Object", "Reflect"].iter().any(|global| callee.object().is_specific_id(global));
            match it.arguments.first().and_then(ast::Argument::as_expression) {
                Some(first) if is_global && OBJECT_FUNCTIONS.contains(&name) => self.note(first),
                _ if CHANGING_METHODS.contains(&name) => self.note(callee.object()),
                _ => {}
            }
        }
        walk::walk_call_expression(self, it);
    }

    fn visit_expression(&mut self, it: &Ast<'a>) {
        if let Ast::UnaryExpression(unary) = it
            && unary.operator.is_delete()
        {
            self.note(&unary.argument);
        }
        // Chains such as `a + b + …` have no bound on their length.
        stacker::maybe_grow(1 << 20, 16 << 20, || walk::walk_expression(self, it));
    }
}

#[cfg(test)]
mod tests {
    use super::{Dialect, changed_names};

    #[test]
    fn a_change_counts_unless_it_is_to_a_local() {
        let text = "a.b.c = 1; (b as any)[0]++; delete c.x; if (on) d.push(1); Object.assign(e, f);
            function add(g) { const h = []; g.x = 1; h.push(1); i.push(1); } j.map(String); [...k].sort();";
        let mut names = Vec::from_iter(changed_names(text, Dialect::Ts));
        names.sort();
        assert_eq!(names, ["a", "b", "c", "d", "e", "i"]);
    }
}

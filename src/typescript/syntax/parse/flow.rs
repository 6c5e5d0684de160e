//! Follows the statements of a function's body, to find its locals and what it returns.

use std::collections::BTreeSet;
use std::mem::{replace, take};

use oxc_ast::ast::{self, BindingPattern, Statement};
use oxc_ast_visit::Visit;
use oxc_span::GetSpan;

use super::patterns::bound_names;
use super::*;

/// One way for control to come to a place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Plain,
    /// Past all the cases of this one of [`Flow::switches`]. Only types can tell whether that may happen.
    Unmatched(usize),
}

/// Empty for a place that is never reached.
type Ways = BTreeSet<Way>;

#[derive(Default)]
struct Flow<'a> {
    /// To the current place.
    here: Ways,
    /// To a bare `return`.
    bare: Ways,
    /// To each `break` whose statement has not ended yet, with its label.
    breaks: Vec<(Option<&'a str>, Ways)>,
    switches: Vec<Switch>,
    values: Vec<ExpressionId>,
}

impl Flow<'_> {
    /// Ends a statement. The `break`s for `label` in it, which are among those from `first` on, come out here.
    fn join_breaks(&mut self, first: usize, label: Option<&str>) {
        self.here.extend(self.breaks.extract_if(first.., |it| it.0 == label).flat_map(|it| it.1));
    }
}

/// Finds the names that `var` declares, which are in scope in the whole function.
struct Hoisted<'a>(Vec<&'a str>);

impl<'a> Visit<'a> for Hoisted<'a> {
    fn visit_variable_declaration(&mut self, it: &ast::VariableDeclaration<'a>) {
        if it.kind.is_var() {
            let names = it.declarations.iter().flat_map(|it| it.id.get_binding_identifiers());
            self.0.extend(names.map(|it| it.name.as_str()));
        }
    }

    fn visit_function_body(&mut self, _: &ast::FunctionBody<'a>) {}

    fn visit_expression(&mut self, _: &ast::Expression<'a>) {}

    fn visit_ts_type(&mut self, _: &ast::TSType<'a>) {}
}

impl<'a> Builder<'a> {
    pub(super) fn block_body(&mut self, block: &'a ast::FunctionBody<'a>) -> Body {
        let mut hoisted = Hoisted(Vec::new());
        hoisted.visit_statements(&block.statements);
        self.value_names.extend(hoisted.0.into_iter().map(|name| (name, Binding::Opaque)));
        let mut flow = Flow { here: [Way::Plain].into(), ..Flow::default() };
        self.statements(&block.statements, &mut flow);
        let ends = &flow.here | &flow.bare;
        let switches = ends.iter().filter_map(|&way| match way {
            Way::Plain => None,
            Way::Unmatched(index) => Some(flow.switches[index].clone()),
        });
        Body {
            switches: switches.collect(),
            may_return_nothing: ends.contains(&Way::Plain),
            values: flow.values.into(),
            is_plain: matches!(
                &block.statements[..],
                [before @ .., Statement::ReturnStatement(_)] if before.iter().all(Statement::is_declaration)
            ),
        }
    }

    fn statements(&mut self, statements: &'a [Statement<'a>], flow: &mut Flow<'a>) {
        let (outer, known) = (self.in_scope(), self.guards.known.len());
        self.bind_locals(statements);
        statements.iter().for_each(|statement| self.follow(statement, flow));
        self.leave(outer);
        self.guards.known.truncate(known);
    }

    /// Leaves known the conditions that hold after the statement.
    fn follow(&mut self, statement: &'a Statement<'a>, flow: &mut Flow<'a>) {
        let is_true =
            |test: &ast::Expression| matches!(test, ast::Expression::BooleanLiteral(it) if it.value);
        match statement {
            Statement::ReturnStatement(it) => {
                let ways = take(&mut flow.here);
                match &it.argument {
                    Some(value) => flow.values.push(self.expression(value)),
                    None => flow.bare.extend(ways),
                }
            }
            Statement::ThrowStatement(_) | Statement::ContinueStatement(_) => flow.here.clear(),
            Statement::BreakStatement(it) => {
                flow.breaks.push((it.label.as_ref().map(|label| label.name.as_str()), take(&mut flow.here)));
            }
            Statement::BlockStatement(it) => self.statements(&it.body, flow),
            Statement::LabeledStatement(it) => {
                let first = flow.breaks.len();
                self.statements(std::slice::from_ref(&it.body), flow);
                flow.join_breaks(first, Some(it.label.name.as_str()));
            }
            Statement::IfStatement(it) => self.branches(it, flow),
            Statement::TryStatement(it) => self.try_blocks(it, flow),
            Statement::SwitchStatement(it) => self.switch(it, flow),
            Statement::WhileStatement(it) => self.loop_body(None, &it.body, is_true(&it.test), flow),
            Statement::DoWhileStatement(it) => self.loop_body(None, &it.body, is_true(&it.test), flow),
            Statement::ForStatement(it) => {
                let variables = match &it.init {
                    Some(ast::ForStatementInit::VariableDeclaration(variables)) => Some(&**variables),
                    _ => None,
                };
                self.loop_body(variables, &it.body, it.test.as_ref().is_none_or(is_true), flow);
            }
            Statement::ForInStatement(it) => self.loop_body(loop_variables(&it.left), &it.body, false, flow),
            Statement::ForOfStatement(it) => self.loop_body(loop_variables(&it.left), &it.body, false, flow),
            _ => {}
        }
    }

    fn branches(&mut self, it: &'a ast::IfStatement<'a>, flow: &mut Flow<'a>) {
        let (test, before, entry) =
            (self.expression(&it.test), self.guards.known.len(), take(&mut flow.here));
        let ends = [(Some(&it.consequent), true), (it.alternate.as_ref(), false)].map(|(branch, holds)| {
            let others = replace(&mut flow.here, entry.clone());
            self.guards.known.push(Guard { test, holds });
            branch.into_iter().for_each(|branch| self.follow(branch, flow));
            let end = Some(self.guards.known.split_off(before)).filter(|_| !flow.here.is_empty());
            flow.here.extend(others);
            end
        });
        if let [Some(only), None] | [None, Some(only)] = &ends {
            self.guards.known.extend(only);
        }
    }

    fn try_blocks(&mut self, it: &'a ast::TryStatement<'a>, flow: &mut Flow<'a>) {
        let entry = flow.here.clone();
        self.statements(&it.block.body, flow);
        if let Some(handler) = &it.handler {
            let (outer, tried) = (self.in_scope(), replace(&mut flow.here, entry));
            handler.param.iter().for_each(|error| self.hide(&error.pattern));
            self.statements(&handler.body.body, flow);
            self.leave(outer);
            flow.here.extend(tried);
        }
        it.finalizer.iter().for_each(|last| self.statements(&last.body, flow));
    }

    fn switch(&mut self, switch: &'a ast::SwitchStatement<'a>, flow: &mut Flow<'a>) {
        let subject = self.expression(&switch.discriminant);
        let labels: Vec<_> = switch.cases.iter().map(|case| Some(self.label(case.test.as_ref()?))).collect();
        let tests = self.case_tests(subject, &labels, switch.discriminant.span());
        let (entry, first_break, mut first) = (take(&mut flow.here), flow.breaks.len(), 0);
        for (at, case) in switch.cases.iter().enumerate() {
            let before = self.guards.known.len();
            if !case.consequent.is_empty() {
                self.enter_case(&tests, first..at + 1, switch.discriminant.span());
            }
            flow.here.extend(&entry);
            self.statements(&case.consequent, flow);
            self.guards.known.truncate(before);
            if flow.here.is_empty() {
                first = at + 1;
            }
        }
        flow.join_breaks(first_break, None);
        if let Some(labels) = labels.into_iter().collect::<Option<_>>().filter(|_| !entry.is_empty()) {
            flow.here.insert(Way::Unmatched(flow.switches.len()));
            flow.switches.push(Switch { subject, labels });
        }
    }

    /// Unlike the operand of `===`, a label does not widen in the value that it narrows.
    fn label(&mut self, label: &'a ast::Expression<'a>) -> ExpressionId {
        let value = self.expression(label);
        self.push_expression(ExpressionKind::AsConst(value), label.span())
    }

    fn loop_body(
        &mut self,
        variables: Option<&'a ast::VariableDeclaration<'a>>,
        body: &'a Statement<'a>,
        is_endless: bool,
        flow: &mut Flow<'a>,
    ) {
        let (outer, first_break) = (self.in_scope(), flow.breaks.len());
        let exits = if is_endless { Ways::new() } else { flow.here.clone() };
        variables.iter().flat_map(|it| &it.declarations).for_each(|declarator| self.hide(&declarator.id));
        self.statements(std::slice::from_ref(body), flow);
        self.leave(outer);
        flow.here = exits;
        flow.join_breaks(first_break, None);
    }

    /// Keeps the names of `pattern` from meaning something outside the function.
    fn hide(&mut self, pattern: &'a BindingPattern<'a>) {
        self.value_names
            .extend(bound_names(pattern).into_iter().map(|it| (it.name.as_str(), Binding::Opaque)));
    }

    fn bind_locals(&mut self, statements: &'a [Statement<'a>]) {
        let (mut locals, mut types) = (Vec::new(), Vec::new());
        let outer_types = self.type_names.len();
        for declaration in statements.iter().filter_map(Statement::as_declaration) {
            let name = declaration.id().map_or("", |id| id.name.as_str());
            match declaration {
                ast::Declaration::VariableDeclaration(variables) => {
                    for declarator in &variables.declarations {
                        let local = Local::Variable { is_const: variables.kind.is_const(), declarator };
                        locals.extend(
                            bound_names(&declarator.id).into_iter().map(|it| (it.name.as_str(), local)),
                        );
                    }
                    continue;
                }
                ast::Declaration::FunctionDeclaration(function) => {
                    locals.push((name, Local::Function(function)));
                    continue;
                }
                ast::Declaration::ClassDeclaration(class) => locals.push((name, Local::Class(class))),
                ast::Declaration::TSEnumDeclaration(_) => self.value_names.push((name, Binding::Opaque)),
                ast::Declaration::TSTypeAliasDeclaration(_) | ast::Declaration::TSInterfaceDeclaration(_)
                    if self.type_names[outer_types..].iter().all(|(other, _)| *other != name) =>
                {
                    let span = declaration.span().into();
                    let id = self.reserve(name, span, span, None);
                    self.type_names.push((name, TypeBinding::Local(id, outer_types)));
                    types.push((id, declaration));
                    continue;
                }
                _ => {}
            }
            self.type_names.push((name, TypeBinding::Unsupported));
        }
        let in_scope = InScope { values: self.value_names.len() + locals.len(), ..self.in_scope() };
        self.value_names
            .extend(locals.into_iter().map(|(name, local)| (name, Binding::Pending(local, in_scope))));
        for (id, declaration) in types {
            self.declaration_mut(id).kind = match declaration {
                ast::Declaration::TSTypeAliasDeclaration(it) => self.alias(it),
                ast::Declaration::TSInterfaceDeclaration(it) => self.interface(it),
                _ => continue,
            };
            self.leave(in_scope);
        }
    }
}

fn loop_variables<'a>(left: &'a ast::ForStatementLeft<'a>) -> Option<&'a ast::VariableDeclaration<'a>> {
    match left {
        ast::ForStatementLeft::VariableDeclaration(variables) => Some(variables),
        _ => None,
    }
}

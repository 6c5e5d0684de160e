//! Turns a generated TypeScript module into JavaScript and its declarations, so that no emitter prints twice.
//!
//! It knows only the syntax that the emitters write: types that can be erased, enums of literals, and literals
//! `as const`.

use oxc_allocator::Allocator;
use oxc_ast::AstKind;
use oxc_ast::ast::{Class, ClassElement, Declaration, Expression, Function, Statement, TSEnumDeclaration};
use oxc_ast_visit::Visit;
use oxc_parser::Parser;
use oxc_span::{GetSpan, SourceType, Span};
use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Kind, Result};

pub struct Split {
    pub javascript: String,
    pub declarations: String,
}

pub fn split(typescript: &str) -> Result<Split> {
    let allocator = Allocator::default();
    let parsed = Parser::new(&allocator, typescript, SourceType::ts()).parse();
    if let Some(error) = parsed.diagnostics.first() {
        return Err(Diagnostic::new(Kind::Generation, format!("the generated code does not parse: {error}"))
            .help("end the filename with `.ts` to see the code"));
    }
    let statements = &parsed.program.body;
    let opening =
        &typescript[..statements.first().map_or(typescript.len(), |first| first.span().start as usize)];
    let banner = &opening[..opening.rfind("\n\n").unwrap_or(0)];

    let (mut javascript, mut declared) = (banner.to_owned(), Vec::new());
    let mut end = banner.len();
    for statement in statements {
        let span = statement.span();
        let gap = &typescript[end..span.start as usize];
        let lead = if end == 0 { format!("\n{gap}") } else { gap.to_owned() };
        end = span.end as usize;
        let forms = Forms::of(statement, typescript);
        if let Some(code) = forms.javascript {
            javascript.extend([lead.as_str(), &code]);
        }
        declared.extend(forms.declaration.map(|(text, private)| (lead + &text, private)));
    }
    let declarations = format!("{banner}{}\n\nexport {{}};\n", only_reachable(&declared));
    Ok(Split {
        javascript: format!("{}\n", javascript.trim_start()),
        declarations: declarations.trim_start().into(),
    })
}

/// What one statement becomes in each file.
struct Forms<'a> {
    javascript: Option<String>,
    /// With its name if it is not exported, and so is needed only when something mentions it.
    declaration: Option<(String, Option<&'a str>)>,
}

impl<'a> Forms<'a> {
    fn of(statement: &'a Statement<'a>, source: &str) -> Self {
        let whole = statement.span().source_text(source);
        let (declaration, export) = match statement {
            Statement::ExportDeclaration(export) => (Some(&export.declaration), "export "),
            _ => (statement.as_declaration(), ""),
        };
        let Some(declaration) = declaration else {
            let only_types = whole.starts_with("import type ") || whole.starts_with("export type ");
            let javascript = (!only_types).then(|| erase_types(statement, source));
            return Self { javascript, declaration: Some((whole.to_owned(), None)) };
        };
        let private = declaration.id().filter(|_| export.is_empty()).map(|id| id.name.as_str());
        let text = declaration.span().source_text(source);
        let (javascript, declared) = match declaration {
            Declaration::TSInterfaceDeclaration(_) | Declaration::TSTypeAliasDeclaration(_) => {
                (None, Some(whole.to_owned()))
            }
            Declaration::TSEnumDeclaration(members) => (
                Some(format!("{export}{}", enum_object(members, source))),
                Some(format!("{export}declare {}", text.trim_start_matches("declare "))),
            ),
            _ => (
                Some(erase_types(statement, source)),
                signature(declaration, source)
                    .filter(|_| !export.is_empty())
                    .map(|text| format!("export declare {text}")),
            ),
        };
        Self { javascript, declaration: declared.map(|text| (text, private)) }
    }
}

fn enum_object(declaration: &TSEnumDeclaration, source: &str) -> String {
    let members = declaration.body.members.iter().filter_map(|member| {
        let value = member.initializer.as_ref()?.span().source_text(source);
        let key = member.id.span().source_text(source);
        let key = if member.id.static_name() == "__proto__" { "[\"__proto__\"]" } else { key };
        Some(format!("{key}: {value}"))
    });
    format!("const {} = {{ {} }};", declaration.id.name, members.collect::<Vec<_>>().join(", "))
}

/// A function, class or constant without its code.
fn signature(declaration: &Declaration, source: &str) -> Option<String> {
    let start = declaration.span().start;
    match declaration {
        Declaration::FunctionDeclaration(function) => Some(head(start, function, source)),
        Declaration::ClassDeclaration(class) => Some(class_signature(class, source)),
        Declaration::VariableDeclaration(variables) => {
            let variable = variables.declarations.first()?;
            let (end, inferred) = match (&variable.type_annotation, &variable.init) {
                (Some(annotation), _) => (annotation.span.end, String::new()),
                (None, Some(Expression::TSAsExpression(cast))) => {
                    (variable.id.span().end, format!(": {}", constant_type(&cast.expression, source)))
                }
                _ => return None,
            };
            Some(format!("{}{inferred};", Span::new(start, end).source_text(source)))
        }
        _ => None,
    }
}

/// The type that `as const` gives a literal: its own text, with `readonly` before each key and array.
fn constant_type(literal: &Expression, source: &str) -> String {
    let mut places = ReadonlyPlaces::default();
    places.visit_expression(literal);
    splice(source, literal.span(), places.0.into_iter().map(|start| (Span::empty(start), "readonly ")))
}

#[derive(Default)]
struct ReadonlyPlaces(Vec<u32>);

impl<'a> Visit<'a> for ReadonlyPlaces {
    fn enter_node(&mut self, kind: AstKind<'a>) {
        if matches!(kind, AstKind::ArrayExpression(_) | AstKind::ObjectProperty(_)) {
            self.0.push(kind.span().start);
        }
    }
}

fn head(start: u32, function: &Function, source: &str) -> String {
    let end = function.body.as_ref().map_or(function.span.end, |body| body.span.start);
    format!("{};", Span::new(start, end).source_text(source).trim_end().trim_start_matches("async "))
}

fn class_signature(class: &Class, source: &str) -> String {
    let bodies = class.body.body.iter().filter_map(|member| match member {
        ClassElement::MethodDefinition(method) => {
            Some((method.span, head(method.span.start, &method.value, source)))
        }
        _ => None,
    });
    splice(source, class.span, bodies)
}

/// The text of `span`, with each of the ordered `edits` put in place of its own span.
pub fn splice<T: AsRef<str>>(source: &str, span: Span, edits: impl IntoIterator<Item = (Span, T)>) -> String {
    let (mut text, mut end) = (String::with_capacity(span.size() as usize), span.start);
    for (edited, replacement) in edits {
        // An edit inside an earlier one is already covered.
        if edited.start >= end {
            text.extend([Span::new(end, edited.start).source_text(source), replacement.as_ref()]);
            end = edited.end;
        }
    }
    text + Span::new(end, span.end).source_text(source)
}

fn erase_types(statement: &Statement, source: &str) -> String {
    let mut types = TypeSyntax::default();
    types.visit_statement(statement);
    types.0.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    splice(source, statement.span(), types.0.into_iter().map(|span| (span, "")))
}

#[derive(Default)]
struct TypeSyntax(Vec<Span>);

impl<'a> Visit<'a> for TypeSyntax {
    fn enter_node(&mut self, kind: AstKind<'a>) {
        self.0.push(match kind {
            AstKind::TSTypeAnnotation(_)
            | AstKind::TSTypeParameterDeclaration(_)
            | AstKind::TSTypeParameterInstantiation(_) => kind.span(),
            AstKind::TSAsExpression(cast) => Span::new(cast.expression.span().end, cast.span.end),
            AstKind::TSNonNullExpression(cast) => Span::new(cast.expression.span().end, cast.span.end),
            AstKind::FormalParameter(parameter) if parameter.optional => {
                Span::sized(parameter.pattern.span().end, 1)
            }
            _ => return,
        });
    }
}

/// Joins the declarations that are exported, and the private ones that those mention.
fn only_reachable(declared: &[(String, Option<&str>)]) -> String {
    let mut kept = vec![false; declared.len()];
    let mut mentioned = FxHashSet::default();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for ((text, private), kept) in declared.iter().zip(&mut kept) {
            if !*kept && private.is_none_or(|name| mentioned.contains(name)) {
                mentioned.extend(text.split(|c| !oxc_syntax::identifier::is_identifier_part(c)));
                (*kept, grew) = (true, true);
            }
        }
    }
    declared.iter().zip(kept).filter(|(_, kept)| *kept).map(|((text, _), _)| text.as_str()).collect()
}

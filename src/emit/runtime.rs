//! Run-time helpers: `.ts` files cut into declarations, so that an output holds only those that it uses.

use indexmap::IndexMap;
use oxc_allocator::Allocator;
use oxc_ast::AstKind;
use oxc_ast::ast::{Declaration, Statement};
use oxc_ast_visit::Visit;
use oxc_parser::Parser;
use oxc_span::{GetSpan, SourceType, Span};
use rustc_hash::FxBuildHasher;

use super::javascript::splice;
use super::writer::Writer;

struct Helper {
    source: &'static str,
    comment: &'static str,
    /// Without `export`.
    span: Span,
    /// Its identifiers and string literals, in order: what may be spelled differently in an output.
    words: Vec<Span>,
}

/// The helpers of some `.ts` files. Each is exported, follows an empty line, is indented by two spaces, and has
/// no line that would need a semicolon before it.
pub struct Runtime {
    helpers: IndexMap<&'static str, Helper, FxBuildHasher>,
}

impl Runtime {
    pub fn parse(sources: &[&'static str]) -> Self {
        Self { helpers: sources.iter().copied().flat_map(read_helpers).collect() }
    }
}

fn read_helpers(source: &'static str) -> Vec<(&'static str, Helper)> {
    let allocator = Allocator::default();
    let program = Parser::new(&allocator, source, SourceType::ts()).parse().program;
    let helper = |statement: &Statement| {
        let Statement::ExportDeclaration(export) = statement else { return None };
        let name = match &export.declaration {
            Declaration::VariableDeclaration(variables) => variables.declarations.first()?.id.span(),
            other => other.id()?.span,
        };
        let before = &source[..export.span.start as usize];
        let comment = ["\n\n", "\n\r\n"].into_iter().find_map(|gap| before.rsplit_once(gap))?.1;
        let mut words = Words::default();
        words.visit_declaration(&export.declaration);
        words.0.sort_unstable_by_key(|span| span.start);
        Some((
            name.source_text(source),
            Helper { source, comment, span: export.declaration.span(), words: words.0 },
        ))
    };
    program.body.iter().filter_map(helper).collect()
}

#[derive(Default)]
struct Words(Vec<Span>);

impl<'a> Visit<'a> for Words {
    fn enter_node(&mut self, kind: AstKind<'a>) {
        if matches!(
            kind,
            AstKind::IdentifierReference(_) | AstKind::BindingIdentifier(_) | AstKind::StringLiteral(_)
        ) {
            self.0.push(kind.span());
        }
    }
}

/// The helpers of one file.
pub struct Helpers {
    runtime: &'static Runtime,
    /// Both are in the order of the runtime.
    names: Vec<String>,
    used: Vec<bool>,
    /// Pairs of a helper and the one that generated code calls in its place. Other helpers still call the first.
    pub substitutes: &'static [(&'static str, &'static str)],
}

impl Helpers {
    /// `claim` gives each helper its name in the file: its own, unless that is taken.
    pub fn new(runtime: &'static Runtime, claim: impl FnMut(&str) -> String) -> Self {
        let names: Vec<_> = runtime.helpers.keys().copied().map(claim).collect();
        Self { runtime, used: vec![false; names.len()], names, substitutes: &[] }
    }

    /// Marks a helper as used, with all that it uses, and returns its name in this file.
    pub fn name(&mut self, helper: &str) -> String {
        let substitute = self.substitutes.iter().find(|(usual, _)| *usual == helper);
        self.mark(substitute.map_or(helper, |(_, other)| other))
    }

    /// The names in this file of all the helpers, used or not.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    fn mark(&mut self, helper: &str) -> String {
        let Some((index, _, found)) = self.runtime.helpers.get_full(helper) else { return helper.to_owned() };
        if !std::mem::replace(&mut self.used[index], true) {
            for word in found.words.iter().map(|word| word.source_text(found.source)) {
                if self.runtime.helpers.contains_key(word) {
                    self.mark(word);
                }
            }
        }
        self.names[index].clone()
    }

    /// Writes those that are used, in the order of their files. Only the `exported` ones keep their `export`.
    pub fn write(&self, writer: &mut Writer, exported: &[&str]) {
        let style = writer.style;
        for ((name, helper), _) in self.runtime.helpers.iter().zip(&self.used).filter(|(_, used)| **used) {
            let respelled = helper.words.iter().filter_map(|span| {
                let word = span.source_text(helper.source);
                match word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
                    Some(text) => {
                        (style.single_quote && !text.contains('\'')).then(|| (*span, format!("'{text}'")))
                    }
                    None => self
                        .runtime
                        .helpers
                        .get_index_of(word)
                        .map(|index| (*span, self.names[index].clone())),
                }
            });
            let export = if exported.contains(name) { "export " } else { "" };
            let code = format!("{}{export}{}", helper.comment, splice(helper.source, helper.span, respelled));
            writer.blank();
            code.lines().for_each(|line| write_line(writer, line));
        }
    }
}

/// Writes a line of a helper with the output's indentation and semicolons.
fn write_line(writer: &mut Writer, line: &str) {
    let levels = (line.len() - line.trim_start().len()) / 2;
    let code = &line[levels * 2..];
    (0..levels).for_each(|_| writer.indent());
    match code.strip_suffix(';') {
        Some(code) => writer.statement(code),
        None => writer.line(code),
    }
    (0..levels).for_each(|_| writer.dedent());
}

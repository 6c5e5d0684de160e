//! Parses a file with oxc and reduces the tree to a [`Summary`].

mod expressions;
mod flow;
mod functions;
mod guards;
mod members;
mod patterns;
mod statements;
mod types;

use std::path::Path;

use oxc_allocator::Allocator;
use oxc_ast::ast;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::{GetSpan, SourceType};

use super::*;

/// Deeper chains, such as `a + b + …`, are cut off here. The parser builds them without recursion.
const MAX_DEPTH: u32 = 4_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Ts,
    Tsx,
    Declarations,
    Json,
}

impl Dialect {
    pub fn of(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match name.rsplit_once('.') {
            Some((_, "json")) => Self::Json,
            Some((_, "tsx" | "jsx")) => Self::Tsx,
            Some((stem, _)) if stem.ends_with(".d") || stem.ends_with(".d.json") => Self::Declarations,
            _ => Self::Ts,
        }
    }
}

#[derive(Debug)]
pub struct SyntaxError {
    pub message: String,
    pub span: Span,
}

impl From<oxc_span::Span> for Span {
    fn from(span: oxc_span::Span) -> Self {
        Self { start: span.start, end: span.end }
    }
}

impl Summary {
    /// `text` must have passed [`Outline::scan`], which bounds its nesting.
    pub fn parse(text: &str, dialect: Dialect) -> Result<Self, SyntaxError> {
        let allocator = Allocator::with_capacity(text.len() * 6);
        let source_type = match dialect {
            Dialect::Ts | Dialect::Json => SourceType::ts(),
            Dialect::Tsx => SourceType::tsx(),
            Dialect::Declarations => SourceType::d_ts(),
        };
        let options =
            ParseOptions { preserve_parens: false, enable_ident_hashes: false, ..ParseOptions::default() };
        let parser = Parser::new(&allocator, text, source_type).with_options(options);
        let fault = |message: &str, label: Option<&oxc_span::LabeledSpan>| {
            let span = label.map(|label| Span { start: label.offset(), end: label.offset() + label.len() });
            SyntaxError { message: format!("syntax error: {message}"), span: span.unwrap_or_default() }
        };
        if dialect == Dialect::Json {
            let value = parser.parse_expression().map_err(|errors| match errors.first() {
                Some(error) => fault(&error.message, error.labels.first()),
                None => fault("this is not JSON", None),
            })?;
            let mut builder = Builder::new(text, &[], false);
            builder.json(&value);
            return Ok(builder.finish());
        }
        let parsed = parser.parse();
        // After an error that it recovers from, the parser's tree is whole. Those with a compiler code are checks
        // of meaning, which we leave to the compiler; and nobody can mend a published declaration file.
        let is_lenient = dialect == Dialect::Declarations;
        let errors = &parsed.diagnostics;
        let error = if parsed.panicked {
            errors.last()
        } else {
            errors.iter().find(|e| !is_lenient && !e.code.is_some())
        };
        if let Some(error) = error {
            return Err(fault(&error.message, error.labels.first()));
        }
        let mut builder = Builder::new(text, &parsed.program.comments, is_lenient);
        builder.file(&parsed.program.body);
        Ok(builder.finish())
    }

    /// The summary of a file that declares nothing.
    pub fn empty() -> Self {
        Builder::new("", &[], false).finish()
    }
}

/// What a name means inside a function.
#[derive(Clone, Copy)]
enum Binding<'a> {
    Parameter {
        signature: SignatureId,
        index: u32,
    },
    /// A local that nothing has mentioned yet, and what is in scope where it is declared.
    Pending(Local<'a>, InScope),
    Known(ExpressionId),
    Opaque,
}

/// What a name means in a type, if it is bound within the declaration.
#[derive(Clone, Copy)]
enum TypeBinding {
    Parameter(TypeParameterId),
    /// An alias or an interface in a function's body, and how many type names are in scope around it.
    Local(DeclarationId, usize),
    /// Any other type that is declared in a function or an expression.
    Unsupported,
}

#[derive(Clone, Copy)]
enum Local<'a> {
    Variable { is_const: bool, declarator: &'a ast::VariableDeclarator<'a> },
    Function(&'a ast::Function<'a>),
    Class(&'a ast::Class<'a>),
}

/// How many of the builder's `type_names` and `value_names` are in scope at some place.
#[derive(Clone, Copy)]
struct InScope {
    types: usize,
    values: usize,
}

struct Builder<'a> {
    text: &'a str,
    comments: &'a [ast::Comment],
    summary: Summary,
    scope: ScopeId,
    /// The named declaration being summarised.
    owner: DeclarationId,
    is_ambient: bool,
    /// Where the statement before the current one ends.
    full_start: u32,
    /// The type parameters and local types in scope, innermost last.
    type_names: Vec<(&'a str, TypeBinding)>,
    /// The parameters and locals in scope, innermost last.
    value_names: Vec<(&'a str, Binding<'a>)>,
    /// The `infer` declarations of the `extends` clause being summarised.
    inferred: Vec<(&'a str, TypeParameterId)>,
    /// Counts mentions of type parameters, parameters and `this`. A node is open if it adds to the count.
    open_mentions: u32,
    /// Whether the innermost function that has a `this` of its own has mentioned it.
    mentions_this: bool,
    /// The `T` of each `keyof T extends …` whose true branch is being summarised.
    checked_keys: Vec<TypeParameterId>,
    guards: guards::Guards<'a>,
    depth: u32,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, comments: &'a [ast::Comment], is_ambient: bool) -> Self {
        let mut builder = Self {
            text,
            comments,
            summary: Summary::default(),
            scope: ScopeId::FILE,
            owner: DeclarationId::FILE,
            is_ambient,
            full_start: 0,
            type_names: Vec::new(),
            value_names: Vec::new(),
            inferred: Vec::new(),
            open_mentions: 0,
            mentions_this: false,
            checked_keys: Vec::new(),
            guards: guards::Guards::default(),
            depth: 0,
        };
        let file = builder.reserve("", Span::default(), Span::default(), None);
        builder.open_scope(file, ScopeKind::File);
        builder
    }

    fn finish(self) -> Summary {
        let mut summary = self.summary;
        for scope in &mut summary.scopes {
            scope.by_name = scope.declarations.clone();
            scope.by_name.sort_by_key(|id| &summary.declarations[id.index()].name);
            scope.imports.sort_by(|a, b| a.name.cmp(&b.name));
            scope.exports.sort_by(|a, b| a.name.cmp(&b.name));
        }
        summary.bodies.sort_by_key(|body| body.start);
        summary.shrink_to_fit();
        summary
    }

    /// Adds a declaration whose kind is filled in later, so that what is inside it can refer to it.
    fn reserve(&mut self, name: &str, name_span: Span, span: Span, doc: Doc) -> DeclarationId {
        let kind = DeclarationKind::Namespace { body: ScopeId::FILE };
        let (scope, full_start) = (self.scope, self.full_start);
        self.summary.push(Declaration {
            name: name.into(),
            kind,
            scope,
            exported: false,
            name_span,
            span,
            full_start,
            doc,
        })
    }

    fn in_scope(&self) -> InScope {
        InScope { types: self.type_names.len(), values: self.value_names.len() }
    }

    /// Forgets the names that have come into scope since `outer`.
    fn leave(&mut self, outer: InScope) {
        self.type_names.truncate(outer.types);
        self.value_names.truncate(outer.values);
    }

    fn declaration_mut(&mut self, id: DeclarationId) -> &mut Declaration {
        &mut self.summary.declarations[id.index()]
    }

    fn scope_mut(&mut self) -> &mut Scope {
        &mut self.summary.scopes[self.scope.0 as usize]
    }

    fn open_scope(&mut self, owner: DeclarationId, kind: ScopeKind) -> ScopeId {
        self.summary.push(Scope {
            parent: (kind != ScopeKind::File).then_some(self.scope),
            owner,
            kind,
            declarations: Vec::new(),
            by_name: Vec::new(),
            imports: Vec::new(),
            exports: Vec::new(),
            stars: Vec::new(),
            assignment: None,
            exports_all: false,
        })
    }

    /// The JSDoc of the node at `start`. As for the compiler, it is the last one before the node, and one that
    /// shares a line with the token before it belongs to nothing.
    fn doc(&self, start: u32) -> Doc {
        self.find_doc(start, false)
    }

    /// A parameter's JSDoc may share its line.
    fn find_doc(&self, mut start: u32, same_line: bool) -> Doc {
        let mut found = None;
        for comment in self.comments[..self.comments.partition_point(|c| c.span.end <= start)].iter().rev() {
            let gap = &self.text[comment.span.end as usize..start as usize];
            if !gap.trim_ascii_end().is_empty() {
                break;
            }
            if found.is_some() && gap.contains('\n') {
                return found;
            }
            let text = comment.span.source_text(self.text);
            if found.is_none() && text.starts_with("/**") && text != "/**/" {
                found = Some(comment.span.into());
            }
            start = comment.span.start;
        }
        found.filter(|_| {
            let before = self.text[..start as usize].trim_end_matches([' ', '\t']);
            same_line || before.is_empty() || before.ends_with('\n')
        })
    }

    /// Where a node starts, its decorators included.
    fn decorated_start(node: &impl GetSpan, decorators: &[ast::Decorator]) -> u32 {
        decorators.first().map_or(u32::MAX, |first| first.span.start).min(node.span().start)
    }
}

fn template_texts(quasis: &[ast::TemplateElement]) -> Box<[Name]> {
    quasis
        .iter()
        .map(|quasi| quasi.value.cooked.as_ref().unwrap_or(&quasi.value.raw).as_str().into())
        .collect()
}

//! Builds and names the declarations of one file, for the `types` format and for the others that declare types.

use oxc_ast::ast::{Statement, TSType};
use oxc_span::SourceType;
use rustc_hash::FxHashMap;

use super::branches::Solver;
use super::build::Builder;
use super::model::{Declaration, DeclarationId, Interner, Placement, TypeId};
use super::naming::{self, Contents};
use super::options::Options;
use super::survey::Survey;
use super::wanted::Wanted;
use crate::diagnostic::Result;
use crate::emit::writer::Writer;
use crate::emit::{Neighbour, Root};
use crate::schema::analysis::Analysis;
use crate::schema::{Graph, SchemaId};

/// A longer `tsType` is refused, since the parser has no limit on nesting.
const MAX_VERBATIM_BYTES: usize = 10_000;

/// The types of some schemas, and a declaration for every named type that they reach.
pub struct Declarations<'g> {
    pub(super) graph: &'g Graph,
    pub(super) options: &'g Options,
    pub(super) types: Interner<'g>,
    pub(super) declarations: Vec<Declaration<'g>>,
    pub(super) by_schema: FxHashMap<SchemaId, DeclarationId>,
    pub(super) used: FxHashMap<SchemaId, TypeId>,
    pub(super) contents: Contents,
    /// The classes whose names something in this file has taken.
    pub(super) hidden_globals: Vec<&'static str>,
}

impl<'g> Declarations<'g> {
    pub fn new(graph: &'g Graph, options: &'g Options, wanted: &Wanted) -> Result<Self> {
        let survey = Survey::new(graph, options, wanted);
        survey.reached.iter().try_for_each(|&id| check_verbatim(graph, id))?;
        let (analysis, patterns) = (Analysis::new(graph), Default::default());
        let mut builder = Builder::new(Solver { graph, options, survey, analysis, patterns, work: 0 });
        if !options.declare_externally_referenced {
            let own = wanted.roots.iter().map(|root| root.schema).chain(wanted.used.iter().copied());
            builder.homes = Some(own.filter_map(|id| graph.home(id)).collect());
        }
        let fixed = declare_wanted(&mut builder, wanted);
        let written = wanted.used.iter().chain(wanted.uploads).copied();
        let used: Vec<_> = written.clone().map(|id| builder.of_schema(id)).collect();
        builder.finish();

        let Builder { types, mut declarations, by_schema, .. } = builder;
        let contents = naming::gather(&types, &mut declarations, fixed, &used, options.inline_types);
        naming::assign(graph, &types, &mut declarations, &contents.order, wanted.reserved);
        let is_hidden =
            |name: &&str| wanted.reserved.contains(name) || declarations.iter().any(|own| own.name == *name);
        let hidden_globals =
            ["Blob", "Buffer", "Date", "File", "Function", "URL"].into_iter().filter(is_hidden).collect();
        let used = written.zip(used).collect();
        Ok(Self { graph, options, types, declarations, by_schema, used, contents, hidden_globals })
    }

    /// The name under which a schema's type is declared, if it is.
    pub fn name(&self, id: SchemaId) -> Option<&str> {
        Some(self.declarations[self.by_schema.get(&id)?.0].name.as_str()).filter(|name| !name.is_empty())
    }

    /// Adds the type of a root or a `used` schema to the current line. It may take more lines, and it may
    /// be a union without parentheses.
    pub fn write_type(&self, writer: &mut Writer, id: SchemaId) {
        match self.name(id) {
            Some(name) => writer.push(name),
            None => self.expression(writer, self.used.get(&id).copied().unwrap_or(TypeId::UNKNOWN)),
        }
    }

    /// Every name that is declared or imported.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.listed().map(|declaration| declaration.name.as_str())
    }

    pub(super) fn listed(&self) -> impl Iterator<Item = &Declaration<'g>> {
        self.contents.order.iter().map(|id| &self.declarations[id.0])
    }
}

/// Declares the roots, the extras and the neighbours, and says how many are written even if unused.
fn declare_wanted(builder: &mut Builder, wanted: &Wanted) -> usize {
    let graph = builder.solver.graph;
    let mut absorbed = Vec::new();
    for root in wanted.roots {
        // A root that only refers to a definition of its own name is declared as that definition.
        let is_own = |id: &SchemaId| {
            naming::plain_name(graph, *id) == root.type_name
                && wanted.roots.iter().all(|other| other.schema != *id)
                && wanted.neighbours.iter().all(|neighbour| neighbour.schema != *id)
        };
        let schema = graph[root.schema].alias().filter(is_own).unwrap_or(root.schema);
        let id = builder.declare(schema, root.type_name.clone(), Placement::TopLevel);
        builder.by_schema.entry(root.schema).or_insert(id);
        absorbed.extend((schema != root.schema).then_some(schema));
    }
    // Other files may import an extra by its name, but a lone file has no use for a second name.
    let is_needed =
        |extra: &&Root| !absorbed.contains(&extra.schema) || !builder.solver.options.unreachable_definitions;
    for extra in wanted.extras.iter().filter(is_needed).collect::<Vec<_>>() {
        builder.declare(extra.schema, extra.type_name.clone(), Placement::Lifted);
    }
    let fixed = builder.declarations.len();
    for Neighbour { schema, type_name, path, .. } in wanted.neighbours {
        if !builder.by_schema.contains_key(schema) {
            builder.declare(*schema, String::new(), Placement::Imported(path.clone(), type_name.clone()));
        }
    }
    fixed
}

/// A `tsType` is copied into the output, so it has to be one type and nothing more.
fn check_verbatim(graph: &Graph, id: SchemaId) -> Result<()> {
    let Some(text) = graph[id].notes.as_ref().and_then(|notes| notes.ts_type.as_deref()) else {
        return Ok(());
    };
    let is_one_type = || {
        let (allocator, code) = (oxc_allocator::Allocator::default(), format!("type T = ({text})"));
        let parsed = oxc_parser::Parser::new(&allocator, &code, SourceType::ts()).parse();
        let is_whole = |found: &TSType| matches!(found, TSType::TSParenthesizedType(inner) if inner.span.end as usize == code.len());
        parsed.diagnostics.is_empty()
            && matches!(&parsed.program.body[..], [Statement::TSTypeAliasDeclaration(alias)] if is_whole(&alias.type_annotation))
    };
    if text.len() > MAX_VERBATIM_BYTES {
        return Err(graph.error(
            id,
            &["tsType"],
            format!("`tsType` is longer than {MAX_VERBATIM_BYTES} bytes"),
        ));
    }
    if is_one_type() {
        return Ok(());
    }
    Err(graph
        .error(id, &["tsType"], "`tsType` is not a TypeScript type")
        .help("write one type, such as `Date` or `string[]`"))
}

//! Checks and date revival for another emitter's file, in which they are private.

use rustc_hash::FxHashMap;

use super::check::FunctionId;
use super::lower::{Lowering, Settings, Stage};
use super::print::Printer;
use super::scope::Scope;
use crate::diagnostic::Result;
use crate::emit::names::pascal_case;
use crate::emit::runtime::Helpers;
use crate::emit::writer::Writer;
use crate::schema::{Graph, SchemaId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job {
    FindIssues,
    Revive,
}

/// Every function that is asked for must be used, or the file fails `noUnusedLocals`.
pub struct Checks<'g> {
    lowering: Lowering<'g>,
    settings: Settings,
    scope: Scope,
    runtime: Helpers,
    names: FxHashMap<(Job, FunctionId), String>,
    wanted: Vec<(Job, FunctionId)>,
}

impl<'g> Checks<'g> {
    /// `taken` are the file's other top-level names.
    pub fn new<'n>(graph: &'g Graph, dates: bool, taken: impl IntoIterator<Item = &'n str>) -> Self {
        let settings = Settings { formats: true, dates, ..Settings::default() };
        let mut scope = Scope::with(taken);
        let (lowering, runtime) = (Lowering::new(graph, settings), scope.runtime());
        Self { lowering, settings, scope, runtime, names: FxHashMap::default(), wanted: Vec::new() }
    }

    /// For data that is not checked: a string becomes a `Date` even if it does not follow RFC 3339.
    pub fn revive_any_date(&mut self) {
        self.runtime.substitutes = &[
            ("reviveDate", "reviveAnyDate"),
            ("reviveDay", "reviveAnyDate"),
            ("isDateTimeText", "looksLikeDateTime"),
        ];
    }

    /// The name of a `(value: unknown) => ValidationIssue[]`. `name` is for a schema that has none.
    pub fn issues(&mut self, schema: SchemaId, name: &str) -> Result<String> {
        self.want(Job::FindIssues, "issuesOf", schema, name)
    }

    /// The name of a `(value: unknown) => unknown` that copies a value of any shape, with its dates as `Date`s.
    /// `None` if the schema has no dates.
    pub fn reviver(&mut self, schema: SchemaId, name: &str) -> Result<Option<String>> {
        self.lowering
            .reaches_revival(schema)
            .then(|| self.want(Job::Revive, "revive", schema, name))
            .transpose()
    }

    fn want(&mut self, job: Job, verb: &str, schema: SchemaId, name: &str) -> Result<String> {
        let function = self.lowering.function(schema, &pascal_case(name), Stage::Input)?;
        let name = self.names.entry((job, function)).or_insert_with(|| {
            self.wanted.push((job, function));
            self.scope.claim(&format!("{verb}{}", self.lowering.plan()[function].name))
        });
        Ok(name.clone())
    }

    /// Nothing may call the functions while the module loads, unless it comes after them.
    pub fn finish(self, writer: &mut Writer) {
        let mut printer =
            Printer::new(self.lowering.plan(), self.settings, writer.style, self.scope, self.runtime);
        for (job, function) in self.wanted {
            let name = &self.names[&(job, function)];
            writer.blank();
            if job == Job::Revive {
                writer.open(format_args!("function {name}(value: unknown): unknown {{"));
                writer.statement(format_args!("return {}", printer.copy(function)));
            } else {
                writer.open(format_args!(
                    "function {name}(value: unknown): {}[] {{",
                    printer.helper("ValidationIssue")
                ));
                printer.result(function, Vec::new()).after("const result = ").write(writer, 1);
                writer.statement("");
                writer.statement("return result.success ? [] : result.issues");
            }
            writer.close("}");
        }
        printer.write(writer);
    }
}

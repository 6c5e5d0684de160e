//! The functions of a generated file. Large APIs repeat the same objects inline many times, so functions whose code
//! is equal are written once, under the name of the first.

use rustc_hash::FxHashMap;

use super::code::{self, Block, Statement};
use super::{Printer, Subject};
use crate::emit::names::pascal_case;
use crate::emit::validator::check::{Bounds, Check, FunctionId};
use crate::emit::writer::Writer;
use crate::files::Digest;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Predicate,
    Reporter,
}

#[derive(Default)]
pub struct Functions {
    /// The name to call for each function of the plan that has been asked for.
    callees: FxHashMap<(Role, FunctionId), String>,
    /// The same, by the digest of a function's role and body.
    by_code: FxHashMap<Digest, String>,
    printed: Vec<Printed>,
}

struct Printed {
    role: Role,
    /// None for the reporter of a field.
    id: Option<FunctionId>,
    name: String,
    body: Block,
}

impl<'p> Printer<'p> {
    /// The name of a function of the plan, which the file will then hold.
    pub(super) fn function(&mut self, role: Role, id: FunctionId) -> String {
        if let Some(known) = self.functions.callees.get(&(role, id)) {
            return known.clone();
        }
        let (function, cycle) = (&self.plan[id], self.cycles[id.0]);
        let own_name = self.names[id.0][role as usize].clone();
        // A function on a cycle is called before its body is known, so it keeps its own name.
        self.functions.callees.insert((role, id), own_name.clone());
        let outer = std::mem::replace(&mut self.current_cycle, cycle.filter(|_| role == Role::Predicate));
        let body = self.body(role, &function.body, &function.name);
        self.current_cycle = outer;
        if cycle.is_some() {
            self.functions.printed.push(Printed { role, id: Some(id), name: own_name.clone(), body });
            return own_name;
        }
        let name = self.unless_printed(role, Some(id), body, |_| own_name);
        self.functions.callees.insert((role, id), name.clone());
        name
    }

    /// The name of a reporter for a check that the plan writes in place. `name` says where it stands.
    pub(super) fn reporter(&mut self, check: &'p Check<'p>, name: &str) -> String {
        if let Some(function) = check.as_call() {
            return self.function(Role::Reporter, function);
        }
        let body = self.body(Role::Reporter, check, name);
        self.unless_printed(Role::Reporter, None, body, |this| {
            let words = plain_words(check).unwrap_or_else(|| name.to_owned());
            this.scope.claim(&format!("check{}", pascal_case(&words)))
        })
    }

    fn body(&mut self, role: Role, check: &'p Check<'p>, name: &str) -> Block {
        let subject = Subject::root(name, (role == Role::Reporter).then(|| "place".to_owned()));
        // The recursion is as deep as the longest chain of calls.
        stacker::maybe_grow(4 << 20, 32 << 20, || self.check(check, &subject))
    }

    fn unless_printed(
        &mut self,
        role: Role,
        id: Option<FunctionId>,
        body: Block,
        name: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let code = Digest::of(&(role, &body));
        if let Some(known) = self.functions.by_code.get(&code) {
            return known.clone();
        }
        let name = name(self);
        self.functions.by_code.insert(code, name.clone());
        self.functions.printed.push(Printed { role, id, name: name.clone(), body });
        name
    }

    /// Writes the predicates and then the reporters, each in the order of the plan.
    pub(super) fn write_functions(&mut self, writer: &mut Writer) {
        let mut printed = std::mem::take(&mut self.functions.printed);
        printed.sort_by_key(|function| (function.role, function.id.is_none(), function.id));
        for function in printed {
            writer.blank();
            self.write_function(writer, function);
        }
    }

    fn write_function(&mut self, writer: &mut Writer, Printed { role, id, name, body }: Printed) {
        let is_constant = match &body[..] {
            [Statement::Require(test)] => test.is_false(),
            body => body.is_empty(),
        };
        // `noUnusedParameters` allows a name that starts with an underscore.
        let unused = if is_constant { "_" } else { "" };
        if role == Role::Reporter {
            let place = self.helper("IssuePlace");
            writer.open(format_args!(
                "function {name}({unused}value: unknown, {unused}place: {place}): void {{"
            ));
            code::write_report(writer, body);
        } else if id.is_some_and(|id| self.cycles[id.0].is_some()) {
            writer.open(format_args!("function {name}({unused}value: unknown, depth = 0): boolean {{"));
            writer.statement(format_args!("{}(depth)", self.helper("limitDepth")));
            code::write_verdict(writer, body);
        } else {
            writer.open(format_args!("function {name}({unused}value: unknown): boolean {{"));
            code::write_verdict(writer, body);
        }
        writer.close("}");
    }
}

/// Words such as `string or null`, for a check of nothing but types and a format, which many fields share.
fn plain_words(check: &Check) -> Option<String> {
    let text = check.string.as_deref();
    let has_limits = text.is_some_and(|text| text.length != Bounds::default() || text.pattern.is_some());
    let is_plain =
        check.is_flat() && check.values.is_none() && check.number.is_none() && check.native.is_none();
    (is_plain && !has_limits && !check.takes_date && !check.types.is_empty()).then(|| {
        let format = text.and_then(|text| text.format).map(|format| format.name);
        let word = |name| format.filter(|_| name == "string").unwrap_or(name);
        check.types.names().map(word).collect::<Vec<_>>().join(" or ")
    })
}

//! The few forms of statement that checks are made of, and how they are laid out.

use std::ops::Not;

use crate::emit::writer::Writer;

/// A boolean expression, kept as a tree so that its negation reads as plainly as it does.
#[derive(Clone, Hash)]
pub enum Test {
    /// Its text, and that of its negation.
    Atom(String, String),
    /// True if empty.
    All(Vec<Test>),
    /// False if empty.
    Any(Vec<Test>),
}

impl Test {
    pub const FALSE: Self = Self::Any(Vec::new());

    /// A call or a variable.
    pub fn plain(code: String) -> Self {
        let negated = format!("!{code}");
        Self::Atom(code, negated)
    }

    pub fn compare(left: &str, operator: &str, right: impl std::fmt::Display) -> Self {
        let opposite = match operator {
            "<" => ">=",
            "<=" => ">",
            ">" => "<=",
            ">=" => "<",
            _ => "!==",
        };
        Self::Atom(format!("{left} {operator} {right}"), format!("{left} {opposite} {right}"))
    }

    pub fn all(tests: impl IntoIterator<Item = Self>) -> Self {
        !Self::any(tests.into_iter().map(Not::not))
    }

    pub fn any(tests: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for test in tests {
            match test {
                Self::Any(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::Any(flat) }
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Self::Any(tests) if tests.is_empty())
    }

    pub fn text(&self) -> String {
        match self {
            Self::Atom(text, _) => text.clone(),
            Self::All(tests) if tests.is_empty() => "true".to_owned(),
            Self::Any(tests) if tests.is_empty() => "false".to_owned(),
            Self::All(tests) => tests.iter().map(Self::operand).collect::<Vec<_>>().join(" && "),
            Self::Any(tests) => tests.iter().map(Self::operand).collect::<Vec<_>>().join(" || "),
        }
    }

    /// The text, in parentheses unless it is an atom.
    pub fn operand(&self) -> String {
        if matches!(self, Self::Atom(..)) { self.text() } else { format!("({})", self.text()) }
    }

    /// Writes `(…)` with an operand a line, or on the current line if `reserve` bytes then remain.
    fn write_enclosed(&self, writer: &mut Writer, reserve: usize) {
        let text = self.text();
        let (tests, operator) = match self {
            Self::All(tests) => (&tests[..], " &&"),
            Self::Any(tests) => (&tests[..], " ||"),
            Self::Atom(..) => (&[][..], ""),
        };
        if tests.is_empty() || text.len() + 2 + reserve <= writer.room() {
            return writer.push(&format!("({text})"));
        }
        writer.open("(");
        for (index, test) in tests.iter().enumerate() {
            writer.line(format_args!(
                "{}{}",
                test.operand(),
                if index + 1 < tests.len() { operator } else { "" }
            ));
        }
        writer.dedent();
        writer.push(")");
    }
}

impl Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Atom(text, negated) => Self::Atom(negated, text),
            Self::All(tests) => Self::Any(tests.into_iter().map(Not::not).collect()),
            Self::Any(tests) => Self::All(tests.into_iter().map(Not::not).collect()),
        }
    }
}

pub type Block = Vec<Statement>;

#[derive(Hash)]
pub enum Statement {
    /// In a predicate: return false unless this holds.
    Require(Test),
    Do(String),
    /// `const { … } = object`.
    Unpack(Vec<String>, String),
    If(Test, Block, Block),
    /// The text between the parentheses, and the body.
    For(String, Block),
    /// The subject, the labels and body of each case, and the default.
    Switch(String, Vec<(Vec<String>, Block)>, Block),
}

impl Statement {
    /// `body` if `test` holds. Requirements become one expression.
    pub fn when(test: Test, body: Block) -> Block {
        match as_test(body) {
            Ok(Test::All(none)) if none.is_empty() => Vec::new(),
            Ok(required) => vec![Self::Require(Test::any([!test, required]))],
            Err(body) => vec![Self::If(test, body, Vec::new())],
        }
    }
}

/// What a block requires, if it does nothing else.
pub fn as_test(block: Block) -> Result<Test, Block> {
    if !block.iter().all(|statement| matches!(statement, Statement::Require(_))) {
        return Err(block);
    }
    Ok(Test::all(block.into_iter().filter_map(|statement| match statement {
        Statement::Require(test) => Some(test),
        _ => None,
    })))
}

/// Writes the body of a function that returns whether every requirement holds.
pub fn write_verdict(writer: &mut Writer, mut block: Block) {
    let last = block.pop();
    write_block(writer, block);
    match last {
        Some(Statement::Require(test))
            if test.text().len() + "return ;".len() <= writer.room() || matches!(test, Test::Atom(..)) =>
        {
            writer.statement(format_args!("return {}", test.text()));
        }
        Some(Statement::Require(test)) => {
            writer.push("return ");
            test.write_enclosed(writer, usize::from(u16::MAX));
            writer.statement("");
        }
        Some(Statement::Switch(subject, cases, default)) => {
            write_switch(writer, &subject, cases, default, write_verdict)
        }
        Some(Statement::If(test, then, otherwise)) if !otherwise.is_empty() => {
            open_if(writer, &test);
            write_verdict(writer, then);
            writer.close("}");
            write_verdict(writer, otherwise);
        }
        last => {
            write_block(writer, last.into_iter().collect());
            writer.statement("return true");
        }
    }
}

/// Writes the body of a function that reports issues. A guard around all of it becomes an early return.
pub fn write_report(writer: &mut Writer, mut block: Block) {
    if let [Statement::If(test, then, otherwise)] = &mut block[..]
        && let ([Statement::Do(report)], false) = (&then[..], otherwise.is_empty())
    {
        write_guarded(writer, test, &format!("return {report}"));
        return write_block(writer, std::mem::take(otherwise));
    }
    write_block(writer, block);
}

fn write_block(writer: &mut Writer, block: Block) {
    for statement in block {
        match statement {
            Statement::Require(test) if test.is_false() => writer.statement("return false"),
            Statement::Require(test) => write_guarded(writer, &!test, "return false"),
            Statement::Do(code) => writer.statement(code),
            Statement::Unpack(names, object) => {
                writer.push("const ");
                super::Layout::braces(names.into_iter().map(Into::into).collect())
                    .write(writer, object.len() + 4);
                writer.statement(format_args!(" = {object}"));
            }
            Statement::If(test, then, otherwise) => write_if(writer, test, then, otherwise),
            Statement::For(head, body) => {
                writer.open(format_args!("for ({head}) {{"));
                write_block(writer, body);
                writer.close("}");
            }
            Statement::Switch(subject, cases, default) => {
                write_switch(writer, &subject, cases, default, |writer, body| {
                    let returns = matches!(&body[..], [Statement::Require(test)] if test.is_false());
                    write_block(writer, body);
                    if !returns {
                        writer.statement("break");
                    }
                })
            }
        }
    }
}

fn write_if(writer: &mut Writer, test: Test, then: Block, mut otherwise: Block) {
    match &then[..] {
        [] if otherwise.is_empty() => return,
        [] => return write_if(writer, !test, otherwise, then),
        [Statement::Do(code)] if otherwise.is_empty() => return write_guarded(writer, &test, code),
        _ => {}
    }
    open_if(writer, &test);
    write_block(writer, then);
    while !otherwise.is_empty() {
        writer.dedent();
        writer.push("} else ");
        match otherwise.pop() {
            Some(Statement::If(test, then, rest))
                if otherwise.is_empty() && !(then.is_empty() && rest.is_empty()) =>
            {
                let (test, then, rest) =
                    if then.is_empty() { (!test, rest, then) } else { (test, then, rest) };
                open_if(writer, &test);
                write_block(writer, then);
                otherwise = rest;
            }
            last => {
                writer.open("{");
                write_block(writer, otherwise.drain(..).chain(last).collect());
            }
        }
    }
    writer.close("}");
}

fn open_if(writer: &mut Writer, test: &Test) {
    writer.push("if ");
    test.write_enclosed(writer, 2);
    writer.open(" {");
}

fn write_guarded(writer: &mut Writer, test: &Test, code: &str) {
    let line = format!("if ({}) {code}", test.text());
    if line.len() < writer.room() {
        return writer.statement(line);
    }
    open_if(writer, test);
    writer.statement(code);
    writer.close("}");
}

fn write_switch(
    writer: &mut Writer,
    subject: &str,
    cases: Vec<(Vec<String>, Block)>,
    default: Block,
    write_body: fn(&mut Writer, Block),
) {
    writer.open(format_args!("switch ({subject}) {{"));
    for (labels, body) in cases.into_iter().chain([(Vec::new(), default)]) {
        labels.iter().for_each(|label| writer.line(format_args!("case {label}:")));
        if labels.is_empty() {
            writer.line("default:");
        }
        writer.indent();
        write_body(writer, body);
        writer.dedent();
    }
    writer.close("}");
}

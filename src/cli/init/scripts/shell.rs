//! Splits a script of a `package.json` into commands and words, as `sh` would. Nothing is run or expanded.

use std::iter::Peekable;
use std::ops::Range;
use std::str::CharIndices;

/// A word without its quotes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Word {
    pub text: String,
    /// Whether it holds a variable or a substitution, so that its value is known only when the script runs.
    pub is_dynamic: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Command {
    pub words: Vec<Word>,
    /// The file after `<`.
    pub stdin: Option<Word>,
    /// The file after `>` or `>>`.
    pub stdout: Option<Word>,
    /// Whether `stdout` follows `>>`.
    pub appends: bool,
    /// Its bytes in the script.
    pub span: Range<usize>,
}

#[derive(Debug)]
pub enum Step {
    /// Commands joined by `|`. Never empty.
    Pipeline(Vec<Command>),
    /// `(`: a `cd` lasts only until the matching `)`.
    EnterSubshell,
    LeaveSubshell,
}

/// The steps of a script in order, whichever of `&&`, `||`, `;` and `&` joins them.
pub fn parse(script: &str) -> Vec<Step> {
    let mut lexer = Lexer { script, rest: script.char_indices().peekable() };
    let (mut steps, mut pipeline) = (Vec::new(), Vec::new());
    loop {
        pipeline.extend(Some(lexer.command()).filter(|command| !command.words.is_empty()));
        let operator = lexer.rest.next().map(|(_, operator)| operator);
        if operator == Some('|') && !lexer.eat('|') {
            continue;
        }
        if !pipeline.is_empty() {
            steps.push(Step::Pipeline(std::mem::take(&mut pipeline)));
        }
        match operator {
            Some('(') => steps.push(Step::EnterSubshell),
            Some(')') => steps.push(Step::LeaveSubshell),
            Some(_) => {}
            None => return steps,
        }
    }
}

fn ends_a_command(character: char) -> bool {
    "&|;()\n".contains(character)
}

struct Lexer<'a> {
    script: &'a str,
    rest: Peekable<CharIndices<'a>>,
}

impl Lexer<'_> {
    fn offset(&mut self) -> usize {
        self.rest.peek().map_or(self.script.len(), |(offset, _)| *offset)
    }

    fn next_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        self.rest.next_if(|(_, character)| test(*character)).map(|(_, character)| character)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.next_if(|character| character == wanted).is_some()
    }

    fn skip_spaces(&mut self) {
        while self.next_if(|character| character.is_whitespace() && character != '\n').is_some() {}
    }

    /// Reads up to the next operator.
    fn command(&mut self) -> Command {
        self.skip_spaces();
        let mut command = Command { span: self.offset()..self.offset(), ..Command::default() };
        loop {
            self.skip_spaces();
            match self.script.as_bytes()[self.offset()..] {
                [] => return command,
                [next, ..] if ends_a_command(next.into()) => return command,
                [b'#', ..] => {
                    while self.next_if(|character| character != '\n').is_some() {}
                    return command;
                }
                [b'<' | b'>', ..] | [b'1' | b'2', b'>', ..] => self.redirection(&mut command),
                _ => command.words.push(self.word()),
            }
            command.span.end = self.offset();
        }
    }

    fn redirection(&mut self, command: &mut Command) {
        let is_stderr = self.next_if(|character| character.is_ascii_digit()) == Some('2');
        let is_input = self.next_if(|_| true) == Some('<');
        let appends = self.eat('>');
        // `2>&1` names a stream, not a file.
        let is_stream = self.eat('&');
        self.skip_spaces();
        let file = Some(self.word());
        match (is_stream || is_stderr, is_input) {
            (true, _) => {}
            (false, true) => command.stdin = file,
            (false, false) => (command.stdout, command.appends) = (file, appends),
        }
    }

    fn word(&mut self) -> Word {
        let (mut word, mut quote) = (Word::default(), None);
        let is_bare = |it: char| !it.is_whitespace() && !ends_a_command(it) && !"<>".contains(it);
        while let Some(character) = self.next_if(|it| quote.is_some() || is_bare(it)) {
            match (quote, character) {
                (Some(open), _) if open == character => quote = None,
                (Some('\''), _) => word.text.push(character),
                (None, '\'' | '"') => quote = Some(character),
                // A script that was written on Windows has `src\user.ts`, so most backslashes stay.
                (_, '\\') => {
                    let is_escapable =
                        |it| "\"$`\\".contains(it) || (quote.is_none() && " '*()&;".contains(it));
                    word.text.push(self.next_if(is_escapable).unwrap_or('\\'));
                }
                (_, '$' | '`') => self.expansion(character, &mut word),
                _ => word.text.push(character),
            }
        }
        word
    }

    /// Reads on from a `$` or a backtick.
    fn expansion(&mut self, first: char, word: &mut Word) {
        let start = self.offset();
        let close = if first == '`' { Some('`') } else { self.eat('(').then_some(')') };
        if let Some(close) = close {
            while self.next_if(|_| true).is_some_and(|character| character != close) {}
        }
        let is_variable =
            self.script[start..].starts_with(|it: char| it.is_alphanumeric() || "_{@".contains(it));
        word.is_dynamic |= close.is_some() || is_variable;
        word.text.push(first);
        word.text.push_str(&self.script[start..self.offset()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn commands(script: &str) -> Vec<Command> {
        let pipelines = parse(script).into_iter().filter_map(|step| match step {
            Step::Pipeline(commands) => Some(commands),
            _ => None,
        });
        pipelines.flatten().collect()
    }

    fn words(script: &str) -> Vec<Vec<String>> {
        commands(script).into_iter().map(|it| it.words.into_iter().map(|word| word.text).collect()).collect()
    }

    #[test]
    fn operators_end_a_command_unless_they_are_quoted() {
        assert_eq!(words("a&&b 'c && d'||(e;f) # g"), [vec!["a"], vec!["b", "c && d"], vec!["e"], vec!["f"]]);
    }

    #[test]
    fn quotes_and_escapes_are_taken_off() {
        assert_eq!(words(r#"a "" \* "é\"s"'t' src\b.ts"#), [["a", "", "*", "é\"st", r"src\b.ts"]]);
        assert_eq!(words("a 'never closed"), [["a", "never closed"]]);
    }

    #[test]
    fn redirections_are_no_arguments() {
        let script = "first; a <in>'out file' b 2>&1 2>log && last";
        let command = &commands(script)[1];
        assert_eq!(command.words.len(), 2);
        assert_eq!(command.stdin.as_ref().unwrap().text, "in");
        assert_eq!(command.stdout.as_ref().unwrap().text, "out file");
        assert_eq!(&script[command.span.clone()], "a <in>'out file' b 2>&1 2>log");
    }

    #[test]
    fn expansions_make_a_word_dynamic() {
        let command = commands(r#"$A "${b}.ts" $(ls src) `pwd` '$id' \$id"#).remove(0);
        let dynamic: Vec<_> = command.words.iter().map(|word| word.is_dynamic).collect();
        assert_eq!(dynamic, [true, true, true, true, false, false]);
    }
}

//! Finds the program that a command really runs, behind `npx`, `pnpm exec`, `cross-env` and the like.

use serde_json::Value;

use super::shell::Word;
use super::tools::{self, Tool};

const PACKAGE_MANAGERS: [&str; 5] = ["npm", "pnpm", "yarn", "jlpm", "bun"];

/// Words that may stand before a program and change neither its arguments nor its folder.
const PREFIXES: &[&str] = &[
    "npx",
    "pnpx",
    "bunx",
    "exec",
    "dlx",
    "x",
    "run",
    "run-script",
    "node",
    "ts-node",
    "tsx",
    "cross-env",
    "env",
    "time",
    "do",
    "then",
    "else",
    "{",
];

/// The flags with which a package manager runs a program in some other package.
const OTHER_FOLDER: [&str; 9] =
    ["--filter", "-F", "-C", "--dir", "--cwd", "--prefix", "-r", "--recursive", "--workspace"];

pub enum Launched<'a> {
    /// A generator, with its arguments.
    Tool(&'static Tool, &'a [Word]),
    /// Another script of the package, by name, with the arguments that are added to it.
    Script(&'a str, &'a [Word]),
    /// Any other program, with its arguments.
    Other(&'a [Word]),
}

/// `scripts` are those of the package, since `yarn NAME` prefers a script to a program.
pub fn launched<'a>(mut words: &'a [Word], scripts: &Value) -> Launched<'a> {
    let mut may_be_script = false;
    while let [first, rest @ ..] = words {
        let text = first.text.as_str();
        let arguments = if rest.first().is_some_and(|it| it.text == "--") { &rest[1..] } else { rest };
        let flag = text.split('=').next().unwrap_or_default();
        words = match text {
            "-p" | "--package" => rest.get(1..).unwrap_or_default(),
            _ if OTHER_FOLDER.contains(&flag) => break,
            _ if text.starts_with('-') || text.contains('=') => rest,
            _ if PACKAGE_MANAGERS.contains(&text) || PREFIXES.contains(&text) => {
                may_be_script =
                    PACKAGE_MANAGERS.contains(&text) || (may_be_script && text.starts_with("run"));
                rest
            }
            _ if may_be_script && scripts.get(text).is_some() => return Launched::Script(text, arguments),
            _ => match tools::named(text) {
                Some(tool) => return Launched::Tool(tool, arguments),
                None => break,
            },
        };
    }
    Launched::Other(words)
}

/// The generator that another program is told to run, as in `nodemon --exec "json2ts a.json"`.
pub fn passed_on(words: &[Word]) -> Option<&'static Tool> {
    let is_installing = words.iter().any(|word| matches!(&*word.text, "install" | "i" | "add" | "echo"));
    let mut parts = words.iter().flat_map(|word| word.text.split_whitespace());
    let tool = parts.find_map(tools::named).filter(|_| !is_installing);
    tool.filter(|_| parts.next().is_some())
}

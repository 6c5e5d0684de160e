//! Warns when two types have the name that a config asks for. The first in path order is taken, so a new file could
//! else change what a published schema describes, and nobody would know.

use rustc_hash::FxHashSet;

use super::scopes::Scopes;
use crate::diagnostic::Diagnostic;
use crate::typescript::error;
use crate::typescript::program::{Node, Program};
use crate::typescript::syntax::{DeclarationId, Name};

impl Program<'_> {
    /// One warning for each of the chosen `symbols` that more than one type competes for.
    pub fn rival_warnings(&self, symbols: &[&str]) -> Vec<Diagnostic> {
        let scopes = Scopes::new(self);
        let is_numbered = |symbol: &&str| symbol.ends_with("_1");
        let numbered: FxHashSet<_> = symbols.iter().copied().filter(is_numbered).collect();
        let warning = |&symbol: &&str| {
            let name = Name::from(symbol);
            // `*` calls the second type of a name `Name_1`, however it is exported.
            let second = Name::from(format!("{symbol}_1"));
            let is_renamed = numbered.contains(second.as_str()) && scopes.candidates(&second, 1).is_empty();
            let rivals = match is_renamed {
                true => [&name, &second].into_iter().filter_map(|name| scopes.root(name)).collect(),
                false => scopes.candidates(&name, 2),
            };
            let [taken, other] = &rivals[..] else { return None };
            let outcome = if is_renamed { format!("is called `{second}`") } else { "is left out".to_owned() };
            Some(self.rivalry(symbol, taken.declarations[0], other.declarations[0], &outcome))
        };
        symbols.iter().filter_map(warning).collect()
    }

    fn rivalry(
        &self,
        symbol: &str,
        taken: Node<DeclarationId>,
        other: Node<DeclarationId>,
        outcome: &str,
    ) -> Diagnostic {
        let [taken, other] = [taken, other].map(|it| self.locate(it.file, self.get(it).name_span));
        let [first, second] = [&taken, &other].map(|it| format!("{}:{}", it.path.display(), it.line));
        error(format!(
            "two types are named `{symbol}`: the one at {first} is used, and the one at {second} {outcome}"
        ))
        .at(taken)
        .help("rename one of them, or list only the file that you mean under `input`")
        .into_warning()
    }
}

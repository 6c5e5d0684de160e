//! Whether a file declares a type, for searches that must not follow imports.

use super::syntax::{DeclarationKind, Dialect, ScopeId, Summary};
use crate::files::Text;

/// `name` may be `Namespace.Name`. A file that does not parse declares nothing.
pub fn declares_type(text: &Text, name: &str) -> bool {
    name.split('.').all(|part| text.content.contains(part))
        && Summary::parse(&text.content, Dialect::of(&text.path))
            .is_ok_and(|file| holds(&file, ScopeId::FILE, name))
}

fn holds(file: &Summary, scope: ScopeId, name: &str) -> bool {
    use DeclarationKind::{Alias, Class, Enum, Interface, Namespace};
    let (head, rest) = name.split_once('.').map_or((name, None), |(head, rest)| (head, Some(rest)));
    file.locals(scope, head).iter().any(|&id| match (&file[id].kind, rest) {
        (Namespace { body }, Some(rest)) => holds(file, *body, rest),
        (Alias { .. } | Interface { .. } | Class(_) | Enum { .. }, None) => true,
        _ => false,
    })
}

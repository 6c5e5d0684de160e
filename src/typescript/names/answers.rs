//! Answers each query about a name, and writes the answer to the log by which staleness is judged.

use std::rc::Rc;

use super::lookups::Query;
use super::scopes::{Declarations, Found, Meaning};
use super::{Answer, Names, Root, Symbol, roots};
use crate::typescript::program::Node;
use crate::typescript::syntax::{DeclarationId, Name};

impl Names<'_> {
    pub(super) fn ask(&self, query: Query) -> Answer {
        if let Some(answer) = self.answers.borrow().get(&query) {
            return answer.clone();
        }
        let answer = self.answer(&query).unwrap_or(Answer::Nothing);
        self.answers.borrow_mut().insert(query, answer.clone());
        answer
    }

    /// Works the answer out, and says it in the log. None if the query's anchor is not there.
    pub(super) fn answer(&self, query: &Query) -> Option<Answer> {
        let (scopes, program) = (&self.scopes, self.program());
        let at = |anchor| self.log.borrow().declaration(anchor);
        let of = |found: Declarations, meaning: &Meaning| scopes.keep(found, Some(*meaning));
        Some(match query {
            Query::Root(name) => self.say_root(scopes.root(name).or_else(|| scopes.expression_root(name))),
            Query::Entity(anchor, dotted, meaning) => {
                let from = at(*anchor)?;
                let entity = |path: &[Name]| {
                    scopes.or_any(
                        scopes.entity(from.with(program.get(from).scope), path, Some(*meaning)),
                        *meaning,
                    )
                };
                self.say_found(match dotted.contains('.') {
                    true => entity(&dotted.split('.').map(Name::from).collect::<Vec<_>>()),
                    false => entity(std::slice::from_ref(dotted)),
                })
            }
            Query::Import(anchor, import, meaning) => {
                let (specifier, path) = &**import;
                self.say_found(
                    scopes.or_any(
                        scopes.imported(at(*anchor)?.file, specifier, path, Some(*meaning)),
                        *meaning,
                    ),
                )
            }
            Query::Global(name, meaning) => self.say_found(Ok(scopes.global(name, Some(*meaning)))),
            Query::Merged(anchor, meaning) => self.say_found(Ok(of(scopes.merged(at(*anchor)?), meaning))),
            Query::Member(anchor, name, meaning) => self.say_found(
                scopes.exported(&scopes.merged(at(*anchor)?), name).map(|found| of(found, meaning)),
            ),
            Query::Members(anchor, meaning) => {
                let container = scopes.merged(at(*anchor)?);
                let member =
                    |name: Name| (of(scopes.exported(&container, &name).unwrap_or_default(), meaning), name);
                self.say_list(scopes.export_names(&container).into_iter().map(member))
            }
            Query::Bodies(anchor) => {
                let owner = at(*anchor)?;
                self.log.borrow_mut().say(program.source(owner.file, program.get(owner).span));
                Answer::Nothing
            }
            Query::Silenced(anchor) => {
                let text = &program.file(at(*anchor)?.file).text;
                self.log.borrow_mut().say(text.digest);
                Answer::Nothing
            }
            Query::Changes(anchor, name) => {
                let changes = program.file(at(*anchor)?.file).changes(name);
                self.log.borrow_mut().say(changes);
                Answer::Nothing
            }
            Query::Position(anchor) => {
                let position = self.position_of(at(*anchor)?);
                self.log.borrow_mut().say(position);
                Answer::Nothing
            }
            Query::Precedes(one, other) => {
                let precedes = self.precedes(at(*one)?, at(*other)?);
                self.log.borrow_mut().say(precedes);
                Answer::Nothing
            }
        })
    }

    fn say_symbol(&self, declarations: &[Node<DeclarationId>]) -> Option<Symbol> {
        let mut log = self.log.borrow_mut();
        log.say(declarations.len() as u32);
        for &declaration in declarations {
            log.say_declaration(self.program(), declaration);
        }
        (!declarations.is_empty()).then(|| self.intern(declarations))
    }

    fn say_found(&self, found: Found) -> Answer {
        let symbol = self.say_symbol(found.as_deref().unwrap_or_default());
        found.map_or_else(Answer::Miss, |_| symbol.map_or(Answer::Nothing, Answer::Symbol))
    }

    fn say_list(&self, list: impl Iterator<Item = (Declarations, Name)>) -> Answer {
        let say = |(declarations, name): (Declarations, Name)| {
            self.log.borrow_mut().say(&name);
            Some((name, self.say_symbol(&declarations)?))
        };
        let symbols: Rc<[_]> =
            list.filter(|(declarations, _)| !declarations.is_empty()).filter_map(say).collect();
        self.log.borrow_mut().say(symbols.len());
        Answer::Symbols(symbols)
    }

    fn say_root(&self, entry: Option<roots::Entry>) -> Answer {
        let symbol = self.say_symbol(entry.as_ref().map_or(&[], |entry| &entry.declarations));
        let Some((symbol, entry)) = symbol.zip(entry) else { return Answer::Nothing };
        self.log
            .borrow_mut()
            .say(entry.export.as_ref().map(|(file, name)| (self.program().path(*file).as_os_str(), name)));
        let is_type = self.scopes.means(entry.declarations[0], Meaning::Type);
        let meaning = if is_type { Meaning::Type } else { Meaning::Value };
        Answer::Root(Box::new(Root { symbol, meaning, export: entry.export }))
    }
}

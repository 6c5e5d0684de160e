//! Warns of a schema that is too large to be of use, and says which type made it so.

use rustc_hash::FxHashMap;

use super::Walker;
use crate::typescript::error;
use crate::typescript::names::Symbol;

/// A schema with more subschemas than this takes tens of megabytes.
const HUGE_OUTPUT: usize = 250_000;

/// What each named type has added to the schema.
#[derive(Default)]
pub struct Shares {
    by_type: FxHashMap<Symbol, Share>,
    /// The subschemas that all the shares hold.
    counted: usize,
    /// The type that the walk began with.
    first: Option<Symbol>,
}

#[derive(Default)]
struct Share {
    /// How often the type was written out.
    times: usize,
    /// Without those of the named types within it.
    subschemas: usize,
}

impl Shares {
    /// Before a named type is written. `written` counts all subschemas so far. Gives a mark for [`Self::end`].
    pub fn begin(&mut self, symbol: Symbol, written: usize) -> usize {
        self.first.get_or_insert(symbol);
        written - self.counted
    }

    pub fn end(&mut self, symbol: Symbol, mark: usize, written: usize) {
        let (own, share) = (written - self.counted - mark, self.by_type.entry(symbol).or_default());
        share.times += 1;
        share.subschemas += own;
        self.counted += own;
    }
}

impl Walker<'_> {
    pub(super) fn warn_if_huge(&mut self) {
        if self.written <= HUGE_OUTPUT {
            return;
        }
        let Shares { by_type, first, .. } = &self.shares;
        let named = by_type.iter().filter(|(symbol, _)| !self.names.is_library(**symbol));
        let largest = named.clone().max_by_key(|(symbol, share)| (share.subschemas, **symbol));
        let cause = largest.map_or_else(String::new, |(&symbol, Share { times, subschemas })| {
            let (name, types) = (self.names.name(symbol), named.count());
            let repeats =
                if *times > 1 { format!(", which is written out {times} times") } else { String::new() };
            let reach = if types > 1 {
                format!("It reaches {types} named types, and ")
            } else {
                "Of those, ".to_owned()
            };
            format!(". {reach}{subschemas} parts come from `{name}`{repeats}")
        });
        let warning = error(format!("this schema is huge: it has {} parts{cause}", self.written))
            .help("convert a type that reaches less, such as one with only the properties that you use");
        match first.and_then(|symbol| self.symbol_site(symbol)) {
            Some(site) => self.warn(warning.at(site.locate())),
            None => self.warn(warning),
        }
    }
}

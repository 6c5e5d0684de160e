//! One conversion: loads what an emitter needs from a source, and has it written as the text of an output.

use std::path::{Path, PathBuf};

use super::{Loaded, Schemas, Selection, Siblings, Source, Symbol, documents, lowered, through};
use crate::data::{Indent, Members, Shape};
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::{ApiEmitter, ApiInput, Emitted, Emitter, Input, SchemaEmitter, Takes};
use crate::files::{Reader, paths};
use crate::schema;
use crate::typescript::{Defaults, Lookups};

/// What one target asks for.
pub struct Request<'a> {
    pub symbols: &'a [Symbol],
    /// Whether the symbols came from `*`, a regex or a list, so that the output is a collection even of one.
    pub collection: bool,
    pub path: &'a Path,
    pub emitter: &'a Emitter,
    pub indent: Indent,
    /// `rename` and `patch`. Only a JSON or YAML output has them.
    pub shape: Option<&'a Shape>,
    /// `[program, args…]`, or empty. The caller has checked `--allow-exec`.
    pub through: &'a [String],
    /// The config's folder, which paths in the options and `through` start from.
    pub base: &'a Path,
    /// `Lax` only for a config's output that is a JSON Schema.
    pub defaults: Defaults,
    /// All the files that this output's placeholders stand for, this one included. Empty without placeholders.
    pub siblings: &'a Siblings,
}

pub struct Converted {
    /// `request.path` first, then any companion, such as the `.d.ts` beside a `.js`.
    pub files: Vec<(PathBuf, String)>,
    pub warnings: Vec<Diagnostic>,
    pub lookups: Lookups,
    /// The old names in `rename` that this file has no definition of, which others of the same output may have.
    pub unused_renames: Vec<String>,
}

impl Source<'_> {
    /// The target is regenerated when the request differs, a read made through this `reader` has
    /// changed, or its lookups are not confirmed. So every document that the result depends on,
    /// the inputs included, is read through this `reader` (a memo hit will do).
    pub fn convert(&self, request: &Request, reader: &Reader) -> Result<Converted> {
        let Request { symbols, collection, path, emitter, base, defaults, siblings, .. } = *request;
        // With `through`, the user's own program decides what kind of file the output is.
        if request.through.is_empty() {
            emitter.file.check_filename(path)?;
        }
        let selection = Selection { symbols, collection, base, defaults, siblings, path: Some(path) };
        let Loaded { content: emitted, mut warnings, lookups } = match &emitter.takes {
            Takes::Schemas(emitter) => self.emit_schemas(emitter, &selection, request, reader)?,
            Takes::Api(emitter) => self.emit_api(emitter, request, reader)?,
        };
        warnings.extend(emitted.warnings);
        let (text, companion) = emitter.split(path, emitted.text)?;
        let (text, unused_renames) = match request.shape.zip(emitter.syntax(path)) {
            Some((shape, syntax)) => shape.apply(text, syntax, request.indent, !siblings.files.is_empty())?,
            None => (text, Vec::new()),
        };
        let text = through::run(request.through, base, path, text, reader)?;
        let files = std::iter::once((path.to_owned(), text)).chain(companion).collect();
        Ok(Converted { files, warnings, lookups, unused_renames })
    }

    fn emit_schemas(
        &self,
        emitter: &SchemaEmitter,
        selection: &Selection,
        request: &Request,
        reader: &Reader,
    ) -> Result<Loaded<Emitted>> {
        let Request { path, indent, .. } = *request;
        let name = selection.symbols.first().map_or("", |symbol| &symbol.name);
        let whole_document = documents::whole(self, selection, reader)?;
        if let Some(verbatim) = &emitter.verbatim {
            if let Some(program) = self.program.as_ref().filter(|_| verbatim.typescript) {
                let lowered = lowered::document(program, selection)?;
                return lowered.try_map(|document| Ok((verbatim.write)(&document, name, indent).into()));
            }
            if let Some(document) = whole_document.as_ref().filter(|document| document.is_api()) {
                return Ok(Loaded::from_documents((verbatim.write)(document.value(), name, indent).into()));
            }
        }
        self.schemas(selection, &emitter.needs, reader)?.try_map(|schemas| {
            let Schemas { graph, roots, extras, neighbours, collection } = &schemas;
            if let (Some(verbatim), Some(document), []) =
                (&emitter.verbatim, &whole_document, &selection.siblings.files[..])
                && verbatim.self_contained_files
                && documents::is_self_contained(document, graph)
            {
                return Ok((verbatim.write)(document.value(), name, indent).into());
            }
            (emitter.write)(&Input {
                graph,
                roots,
                extras,
                neighbours,
                collection: *collection,
                path,
                indent,
            })
        })
    }

    fn emit_api(&self, emitter: &ApiEmitter, request: &Request, reader: &Reader) -> Result<Loaded<Emitted>> {
        let Request { symbols, base, path, indent, .. } = *request;
        self.api(symbols, base, &emitter.needs, reader)?.try_map(|loaded| {
            let spec =
                emitter.needs.spec.as_ref().map(|spec| self.read_spec(&paths::join(base, spec), reader));
            (emitter.write)(&ApiInput {
                api: &loaded.api,
                graph: &loaded.graph,
                named: &loaded.named,
                source_name: &schema::stem(self.first_input(base)),
                spec: spec.transpose()?.as_ref(),
                path,
                indent,
            })
        })
    }

    fn read_spec(&self, path: &Path, reader: &Reader) -> Result<Members> {
        let spec = self.caches.documents.get(reader, path)?;
        spec.value().as_object().cloned().ok_or_else(|| spec.error("", "the `spec` file must hold an object"))
    }
}

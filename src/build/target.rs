//! One target: whether it is stale, and regenerating it if so.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expansion::Group;
use super::plan::Planner;
use super::record::{Evidence, Outcome, Output, Target};
use super::{Caller, Reason, by_value, guard};
use crate::config::{Config, Rule};
use crate::convert::{Converted, Request, Sibling, Siblings, Source};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Digest, Files, Node, Reader, Reads, Text};
use crate::typescript::Defaults;

pub struct Job<'a> {
    pub config: &'a Config,
    pub rule: &'a Rule,
    pub group: &'a Group<'a>,
    pub own: &'a Sibling,
    pub siblings: &'a Siblings,
    /// The digest of what it may learn from `siblings`.
    pub surroundings: Digest,
    /// Why the target cannot be built, if that is known already.
    pub fault: Option<&'a Diagnostic>,
}

impl Job<'_> {
    /// The target, and why it was regenerated if it was. `reader` is the config's, and `layers` are its files.
    pub fn run(
        &self,
        planner: &Planner,
        reader: &Reader,
        layers: &[Node],
        old_targets: &FxHashMap<&Node, &Target>,
    ) -> (Target, Option<Reason>) {
        let companion = self.rule.emitter.companion(&self.own.path);
        let paths = [&self.own.path].into_iter().chain(&companion);
        let nodes = paths.map(|path| planner.files.node(&reader.real_path(path)));
        let mut outputs: Vec<_> = nodes.map(|node| Output { node, digest: None, pending: None }).collect();

        let stands_alone =
            self.group.source.as_ref().is_ok_and(|source| source.stands_alone(&self.rule.emitter));
        let surroundings = (!stands_alone).then_some((self.group.inputs.digest, self.surroundings));
        let request = Digest::of(&(
            self.config.settings_digest,
            self.rule.digest,
            &self.own.path,
            &self.own.symbols,
            surroundings,
        ));

        let mut reason = None;
        let outcome = match (self.check_outputs(planner, &outputs, layers), self.source(planner)) {
            (Err(refusal), _) => Outcome::Refused(self.rule.output_origin.place(refusal)),
            (_, Err(error)) => Outcome::Failed(error),
            (_, Ok(source)) => match still_fresh(
                old_targets.get(&outputs[0].node).copied(),
                request,
                &outputs,
                source,
                planner.files,
            )
            .and_then(|(old, evidence)| {
                Ok((old, self.with_current_warnings(planner, source, reader, evidence)?))
            }) {
                Ok((old, evidence)) => {
                    reader.adopt(&evidence.reads);
                    outputs.clone_from(&old.outputs);
                    Outcome::Built(evidence)
                }
                Err(stale) => {
                    reason = Some(stale);
                    self.regenerate(planner, source, reader, &mut outputs)
                        .map_or_else(Outcome::Failed, Outcome::Built)
                }
            },
        };
        let target = Target {
            outputs,
            inputs: Arc::clone(&self.group.nodes),
            symbols: self.own.symbols.iter().map(|symbol| symbol.name.clone()).collect(),
            format: self.rule.format,
            from_placeholder: self.rule.filename.has_placeholder(),
            request,
            outcome,
            compared_as: self.rule.compared_as(&self.own.path),
            origin: Some(self.rule.output_origin.clone()),
        };
        (target, reason)
    }

    /// Whether writing `text` at a path would destroy a file of the user's, as far as that file's content shows.
    /// Only a placeholder can name such a file by accident.
    pub fn meets_foreign_file(&self, files: &Files, file: &Node, text: &Arc<Text>) -> bool {
        self.rule.filename.has_placeholder()
            && files.stored_digest(file).is_some_and(|found| found != text.digest)
            && !self.rule.emitter.mark.lets_replace(files.stored_text(file).ok().as_ref(), text)
    }

    /// The error for a built target that would destroy a file which the ledger does not know either.
    pub fn check_ownership(&self, planner: &Planner, config: &Node, target: &Target) -> Result<()> {
        let (files, ledger) = (planner.files, planner.ledger);
        let is_foreign = |Output { node, pending, .. }: &&Output| {
            let Some(text) = pending else { return false };
            let owns =
                |config| files.stored_digest(node).is_some_and(|found| ledger.owns(config, node, found));
            // From the cheapest question to the dearest.
            !owns(config)
                && self.meets_foreign_file(files, node, text)
                && !ledger.writers(node).any(|(other, _)| owns(other))
        };
        let foreign = target.outputs.iter().find(is_foreign);
        foreign.map_or(Ok(()), |output| {
            Err(self.rule.output_origin.place(guard::is_not_ours(output.node.path())))
        })
    }

    /// They depend on `.gitignore` files, which the config reads, so they are not kept with the target.
    pub fn build_product_warnings(&self, target: &Target) -> Vec<Diagnostic> {
        let files =
            target.evidence().into_iter().flat_map(|it| &it.declarations).map(|(file, _)| file.path());
        self.group.source.as_ref().map_or_else(|_| Vec::new(), |source| source.build_product_warnings(files))
    }

    fn check_outputs(&self, planner: &Planner, outputs: &[Output], layers: &[Node]) -> Result<()> {
        outputs.iter().try_for_each(|Output { node, .. }| match () {
            () if self.group.nodes.contains(node) => Err(guard::is_its_own_input(node.path())),
            () if layers.contains(node) => Err(guard::is_a_config(node.path())),
            () => guard::check(planner.options, node.path()),
        })
    }

    /// The source, unless something is known to stand in the way of converting it.
    fn source(&self, planner: &Planner) -> Result<&Source<'_>> {
        if let Some(fault) = self.fault {
            return Err(fault.clone());
        }
        let is_refused = !planner.options.allow_exec && !planner.options.skips_programs;
        if let Some(program) = self.rule.through.first().filter(|_| is_refused) {
            let error = Diagnostic::new(
                Kind::Generation,
                format!("this output is piped through `{program}`, and running programs is not allowed"),
            );
            return Err(self
                .rule
                .output_origin
                .place(error.help("if you trust this config, pass `--allow-exec`")));
        }
        self.group.source.as_ref().map_err(Clone::clone)
    }

    /// Converts the target without asking whether it is stale, and keeps no record of it.
    pub fn convert_once(&self, planner: &Planner, reader: &Reader) -> Result<Converted> {
        Ok(self.convert(planner, self.source(planner)?, reader, &self.rule.through)?.0)
    }

    /// Also gives what the conversion read, which `config_reader` records too.
    fn convert(
        &self,
        planner: &Planner,
        source: &Source,
        config_reader: &Reader,
        through: &[String],
    ) -> Result<(Converted, Reads)> {
        let (rule, caller) = (self.rule, planner.caller);
        let request = Request {
            symbols: &self.own.symbols,
            collection: rule.is_collection(&self.own.symbols),
            path: &self.own.path,
            emitter: &rule.emitter,
            indent: rule.indent,
            shape: rule.shape.as_ref(),
            through,
            base: self.config.folder(),
            defaults: match caller {
                Caller::Config if rule.emitter.writes_json_schema() => Defaults::Lax,
                Caller::Config | Caller::CommandLine { .. } => Defaults::Sound,
            },
            siblings: self.siblings,
        };
        let reader = config_reader.fork();
        let converted = unless_it_panics(|| source.convert(&request, &reader));
        let reads = reader.finish();
        config_reader.adopt(&reads);
        let blame = |diagnostic| caller.blame(&rule.symbol_origin, diagnostic);
        let mut converted = converted.map_err(blame)?;
        converted.warnings = converted.warnings.into_iter().map(blame).collect();
        Ok((converted, reads))
    }

    /// Moving code leaves a target fresh, but not the places of its warnings. If they may have moved, the
    /// warnings are worked out again. The outputs stay as they are, and no program is run.
    fn with_current_warnings(
        &self,
        planner: &Planner,
        source: &Source,
        reader: &Reader,
        mut evidence: Evidence,
    ) -> Result<Evidence, Reason> {
        if evidence.warning_sites != evidence.current_warning_sites(planner.files) {
            let (converted, _) =
                self.convert(planner, source, reader, &[]).map_err(|_| Reason::Declaration)?;
            evidence.set_warnings(converted.warnings, planner.files);
        }
        Ok(evidence)
    }

    fn regenerate(
        &self,
        planner: &Planner,
        source: &Source,
        config_reader: &Reader,
        outputs: &mut [Output],
    ) -> Result<Evidence> {
        // Without its program the text is not the output's, so it serves for the diagnostics alone.
        let is_whole = self.rule.through.is_empty() || planner.options.allow_exec;
        let through = if is_whole { &self.rule.through[..] } else { &[] };
        let (converted, reads) = self.convert(planner, source, config_reader, through)?;
        for (output, (_, content)) in outputs.iter_mut().zip(converted.files).filter(|_| is_whole) {
            let mut text = Arc::new(Text::new(output.node.path().to_owned(), content));
            if let Some(syntax) = self.rule.compared_as(&self.own.path)
                && let Ok(found) = planner.files.stored_text(&output.node)
            {
                text = by_value::reconcile(found, text, syntax);
            }
            output.digest = Some(text.digest);
            output.pending = (planner.files.stored_digest(&output.node) != output.digest).then_some(text);
        }
        let mut evidence = Evidence {
            reads,
            declarations: by_file(source.reached_by(&converted.lookups), planner.files),
            // Bytes that do not decode make the target stale, so a failure here costs only time.
            lookups: postcard::to_stdvec(&converted.lookups).unwrap_or_default().into(),
            warnings: Vec::new(),
            warning_sites: None,
            unused_renames: converted.unused_renames,
        };
        evidence.set_warnings(converted.warnings, planner.files);
        Ok(evidence)
    }
}

/// The old target and its evidence if they still stand, or else why not.
fn still_fresh<'a>(
    old: Option<&'a Target>,
    request: Digest,
    outputs: &[Output],
    source: &Source,
    files: &Files,
) -> Result<(&'a Target, Evidence), Reason> {
    let (old, evidence) = old.and_then(|old| Some((old, old.evidence()?))).ok_or(Reason::Unbuilt)?;
    if old.request != request
        || !old.outputs.iter().map(|output| &output.node).eq(outputs.iter().map(|output| &output.node))
    {
        return Err(Reason::Config);
    }
    if let Some(read) =
        evidence.reads.iter().filter(|read| !read.holds(files)).min_by_key(|read| read.node.path())
    {
        return Err(Reason::File(read.node.path().to_owned()));
    }
    let lookups = postcard::from_bytes(&evidence.lookups).ok();
    let reached = lookups.and_then(|lookups| source.declarations(&lookups)).ok_or(Reason::Declaration)?;
    match old.outputs.iter().find(|output| !output.holds(files)) {
        Some(output) if files.stored_digest(&output.node).is_none() => Err(Reason::OutputMissing),
        Some(_) => Err(Reason::OutputEdited),
        None => Ok((old, Evidence { declarations: by_file(reached, files), ..evidence.clone() })),
    }
}

fn by_file(mut declarations: Vec<(&Path, String)>, files: &Files) -> Vec<(Node, String)> {
    declarations.sort_unstable_by(|a, b| (a.0.as_os_str(), &a.1).cmp(&(b.0.as_os_str(), &b.1)));
    declarations.dedup();
    let names = |of_file: &[(&Path, String)]| {
        of_file.iter().map(|(_, name)| &name[..]).collect::<Vec<_>>().join(", ")
    };
    let of_each_file = declarations.chunk_by(|a, b| a.0.as_os_str() == b.0.as_os_str());
    of_each_file.map(|of_file| (files.node(of_file[0].0), names(of_file))).collect()
}

/// Keeps a bug of ours to the one target or config that meets it.
pub fn unless_it_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Diagnostic::new(Kind::Fatal, "schema-autogen met a bug of its own here")
            .help("please report it, with the input"))
    })
}

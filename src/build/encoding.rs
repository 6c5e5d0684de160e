//! A config's record as bytes. Only the build of the program that wrote them reads them.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::record::{Evidence, Outcome, Output, Record, Target};
use crate::diagnostic::Diagnostic;
use crate::emit::Format;
use crate::files::{Aspect, Digest, Files, Node, Read, Reads, Stamp};

/// An index into a record's `paths`.
type PathId = usize;

#[derive(Serialize, Deserialize)]
struct StoredRecord<'a> {
    /// Each as the length that it shares with the one before, and the rest.
    #[serde(borrow)]
    paths: Vec<(usize, &'a str)>,
    reads: Vec<StoredRead>,
    layers: Vec<PathId>,
    input_sets: Vec<Vec<PathId>>,
    targets: Vec<StoredTarget<'a>>,
    diagnostics: Vec<Diagnostic>,
    is_sound: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredRead {
    path: PathId,
    aspect: Aspect,
    /// None for the commonest answer, that nothing is there.
    answer: Option<Digest>,
    stamp: Option<Stamp>,
}

#[derive(Serialize, Deserialize)]
struct StoredTarget<'a> {
    outputs: Vec<StoredRead>,
    input_set: usize,
    symbols: Vec<String>,
    format: Format,
    from_placeholder: bool,
    request: Digest,
    reads: Vec<StoredRead>,
    lookups: &'a [u8],
    declarations: Vec<(PathId, &'a str)>,
    warnings: Vec<Diagnostic>,
}

/// Failed targets are left out. None for a record with a path that is not Unicode.
pub fn encode(record: &Record, files: &Files) -> Option<Vec<u8>> {
    let built: Vec<_> =
        record.targets.iter().filter_map(|target| Some((target, target.evidence()?))).collect();
    let mut input_sets = IndexSet::<&Arc<[Node]>, FxBuildHasher>::default();
    input_sets.extend(built.iter().map(|(target, _)| &target.inputs));

    let mut nodes = IndexSet::<&Node, FxBuildHasher>::default();
    nodes.extend(record.reads.iter().map(|read| &read.node).chain(&record.layers));
    nodes.extend(
        input_sets.iter().flat_map(|set| set.iter()).chain(record.outputs().map(|output| &output.node)),
    );
    nodes.extend(built.iter().flat_map(|(_, evidence)| &evidence.declarations).map(|(file, _)| file));
    nodes.sort_unstable();

    let id = |node: &Node| nodes.get_index_of(node);
    let read = |node: &Node, aspect, answer: Digest| {
        let stamp = (aspect == Aspect::Content).then(|| files.stamp(node, answer)).flatten();
        Some(StoredRead {
            path: id(node)?,
            aspect,
            answer: Some(answer).filter(|answer| *answer != Digest::default()),
            stamp,
        })
    };
    let reads =
        |reads: &Reads| reads.iter().map(|it| read(&it.node, it.aspect, it.answer)).collect::<Option<_>>();
    let targets = built.iter().map(|(target, evidence)| {
        Some(StoredTarget {
            outputs: target
                .outputs
                .iter()
                .map(|it| read(&it.node, Aspect::Content, it.digest?))
                .collect::<Option<_>>()?,
            input_set: input_sets.get_index_of(&target.inputs)?,
            symbols: target.symbols.clone(),
            format: target.format,
            from_placeholder: target.from_placeholder,
            request: target.request,
            reads: reads(&evidence.reads)?,
            lookups: &evidence.lookups,
            declarations: evidence
                .declarations
                .iter()
                .map(|(file, names)| Some((id(file)?, &names[..])))
                .collect::<Option<_>>()?,
            warnings: evidence.warnings.clone(),
        })
    });
    let mut previous = "";
    let paths = nodes.iter().map(|node| {
        let path = node.path().to_str()?;
        let shared =
            path.floor_char_boundary(path.bytes().zip(previous.bytes()).take_while(|(a, b)| a == b).count());
        previous = path;
        Some((shared, &path[shared..]))
    });
    let stored = StoredRecord {
        paths: paths.collect::<Option<_>>()?,
        reads: reads(&record.reads)?,
        layers: record.layers.iter().map(id).collect::<Option<_>>()?,
        input_sets: input_sets.iter().map(|set| set.iter().map(id).collect()).collect::<Option<_>>()?,
        targets: targets.collect::<Option<_>>()?,
        diagnostics: record.diagnostics.clone(),
        is_sound: record.is_sound(),
    };
    postcard::to_stdvec(&stored).ok()
}

/// A record from the store, and what has become of the files that it names.
pub struct Restored {
    pub record: Record,
    /// The paths whose answers have changed.
    pub changed: Vec<Node>,
    /// Whether a file has a stamp that the store lacks, and that would spare the next run a hash.
    pub has_new_stamps: bool,
}

pub fn decode(bytes: &[u8], files: &Files) -> Option<Restored> {
    let stored: StoredRecord = postcard::from_bytes(bytes).ok()?;
    let mut path = String::new();
    let nodes = stored.paths.iter().map(|(shared, rest)| {
        path.truncate(path.floor_char_boundary(*shared));
        path.push_str(rest);
        files.node(Path::new(&path))
    });
    let nodes: Vec<Node> = nodes.collect();
    let node = |id: &PathId| nodes.get(*id).cloned();
    let read = |it: &StoredRead| {
        Some(Read { node: node(&it.path)?, aspect: it.aspect, answer: it.answer.unwrap_or_default() })
    };
    let reads = |reads: &[StoredRead]| reads.iter().map(read).collect::<Option<Vec<_>>>().map(Reads::from);

    let (mut changed, mut has_new_stamps) = (Vec::new(), false);
    for stored in stored.reads.iter().chain(stored.targets.iter().flat_map(|target| &target.outputs)) {
        let read = read(stored)?;
        if let Some(stamp) = stored.stamp {
            files.remember(&read.node, stamp, read.answer);
        }
        if !read.holds(files) {
            changed.push(read.node);
        } else if read.aspect == Aspect::Content && !has_new_stamps {
            has_new_stamps =
                files.stamp(&read.node, read.answer).is_some_and(|stamp| Some(stamp) != stored.stamp);
        }
    }

    let input_sets = stored.input_sets.iter().map(|set| set.iter().map(node).collect());
    let input_sets: Vec<Arc<[Node]>> = input_sets.collect::<Option<_>>()?;
    let targets = stored.targets.into_iter().map(|target| {
        let outputs = target
            .outputs
            .iter()
            .map(|it| Some(Output { node: node(&it.path)?, digest: it.answer, pending: None }));
        Some(Target {
            outputs: outputs.collect::<Option<Vec<_>>>().filter(|outputs| !outputs.is_empty())?,
            inputs: Arc::clone(input_sets.get(target.input_set)?),
            symbols: target.symbols,
            format: target.format,
            from_placeholder: target.from_placeholder,
            request: target.request,
            outcome: Outcome::Built(Evidence {
                reads: reads(&target.reads)?,
                lookups: target.lookups.into(),
                declarations: target
                    .declarations
                    .iter()
                    .map(|(file, names)| Some((node(file)?, (*names).to_owned())))
                    .collect::<Option<_>>()?,
                warnings: target.warnings,
            }),
            origin: None,
        })
    });
    let record = Record {
        reads: reads(&stored.reads)?,
        layers: stored.layers.iter().map(node).collect::<Option<_>>()?,
        targets: targets.collect::<Option<_>>()?,
        diagnostics: stored.diagnostics,
        unsettled: !stored.is_sound,
    };
    Some(Restored { record, changed, has_new_stamps })
}

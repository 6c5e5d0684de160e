//! Serialises a config's record, and a bundle of reads, for the store.
//!
//! The format may change freely, since a record is used only by the very executable that wrote it.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::bundles::Consulted;
use super::record::{Evidence, Outcome, Output, Record, Target};
use crate::diagnostic::Diagnostic;
use crate::emit::Format;
use crate::files::{Aspect, Digest, Files, Node, Read, Reads, Stamp};

/// Sorted and front-coded: each is the length of the prefix that it shares with the one before, and its suffix.
type StoredPaths<'a> = Vec<(usize, &'a str)>;

/// An index into [`StoredPaths`].
type PathId = usize;

#[derive(Serialize, Deserialize)]
struct StoredRecord<'a> {
    #[serde(borrow)]
    paths: StoredPaths<'a>,
    reads: Vec<StoredRead>,
    /// The digests of the shared bundles' bytes.
    bundles: Vec<Digest>,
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
    warning_sites: Option<Digest>,
    unused_renames: Vec<String>,
}

struct Encoder<'a> {
    nodes: IndexSet<&'a Node, FxBuildHasher>,
    files: &'a Files,
}

impl<'a> Encoder<'a> {
    fn new(nodes: impl Iterator<Item = &'a Node>, files: &'a Files) -> Self {
        let mut nodes: IndexSet<_, _> = nodes.collect();
        nodes.sort_unstable();
        Self { nodes, files }
    }

    fn paths(&self) -> Option<StoredPaths<'a>> {
        let mut previous = "";
        let paths = self.nodes.iter().map(|node| {
            let path = node.path().to_str()?;
            let shared = path.bytes().zip(previous.bytes()).take_while(|(a, b)| a == b).count();
            let shared = path.floor_char_boundary(shared);
            previous = path;
            Some((shared, &path[shared..]))
        });
        paths.collect()
    }

    fn id(&self, node: &Node) -> Option<PathId> {
        self.nodes.get_index_of(node)
    }

    fn ids(&self, nodes: &[Node]) -> Option<Vec<PathId>> {
        nodes.iter().map(|node| self.id(node)).collect()
    }

    fn read(&self, node: &Node, aspect: Aspect, answer: Digest) -> Option<StoredRead> {
        Some(StoredRead {
            path: self.id(node)?,
            aspect,
            answer: Some(answer).filter(|answer| *answer != Digest::default()),
            stamp: (aspect == Aspect::Content).then(|| self.files.stamp(node, answer)).flatten(),
        })
    }

    fn reads(&self, reads: &Reads) -> Option<Vec<StoredRead>> {
        reads.iter().map(|read| self.read(&read.node, read.aspect, read.answer)).collect()
    }
}

/// Equal reads give equal bytes in every run. None if a path is not Unicode.
pub fn encode_bundle(reads: &Reads, files: &Files) -> Option<Vec<u8>> {
    let encoder = Encoder::new(reads.iter().map(|read| &read.node), files);
    let mut stored = encoder.reads(reads)?;
    stored.sort_unstable_by_key(|read| (read.path, read.aspect, read.answer));
    postcard::to_stdvec(&(encoder.paths()?, stored)).ok()
}

/// `bundles` stand for the record's shared ones. Failed targets are left out. None if a path is not Unicode.
pub fn encode(record: &Record, bundles: &[Digest], files: &Files) -> Option<Vec<u8>> {
    let built: Vec<_> =
        record.targets.iter().filter_map(|target| Some((target, target.evidence()?))).collect();
    let input_sets: IndexSet<_, FxBuildHasher> = built.iter().map(|(target, _)| &target.inputs).collect();
    let evidence = || built.iter().map(|(_, evidence)| evidence);
    let reads = record.reads.own.iter().chain(evidence().flat_map(|evidence| evidence.reads.iter()));
    let nodes = (reads.map(|read| &read.node).chain(&record.layers))
        .chain(input_sets.iter().flat_map(|set| set.iter()))
        .chain(record.outputs().map(|output| &output.node))
        .chain(evidence().flat_map(|evidence| &evidence.declarations).map(|(file, _)| file));
    let encoder = Encoder::new(nodes, files);

    let targets = built.iter().map(|(target, evidence)| {
        let outputs = target.outputs.iter().map(|it| encoder.read(&it.node, Aspect::Content, it.digest?));
        let declarations =
            evidence.declarations.iter().map(|(file, names)| Some((encoder.id(file)?, &names[..])));
        Some(StoredTarget {
            outputs: outputs.collect::<Option<_>>()?,
            input_set: input_sets.get_index_of(&target.inputs)?,
            symbols: target.symbols.clone(),
            format: target.format,
            from_placeholder: target.from_placeholder,
            request: target.request,
            reads: encoder.reads(&evidence.reads)?,
            lookups: &evidence.lookups,
            declarations: declarations.collect::<Option<_>>()?,
            warnings: evidence.warnings.clone(),
            warning_sites: evidence.warning_sites,
            unused_renames: evidence.unused_renames.clone(),
        })
    });
    let stored = StoredRecord {
        paths: encoder.paths()?,
        reads: encoder.reads(&record.reads.own)?,
        bundles: bundles.to_vec(),
        layers: encoder.ids(&record.layers)?,
        input_sets: input_sets.iter().map(|set| encoder.ids(set)).collect::<Option<_>>()?,
        targets: targets.collect::<Option<_>>()?,
        diagnostics: record.diagnostics.clone(),
        is_sound: record.is_sound(),
    };
    postcard::to_stdvec(&stored).ok()
}

/// How the files have changed since a record or a bundle was stored.
#[derive(Default)]
pub struct Drift {
    /// The paths whose answers have changed.
    pub changed: Vec<Node>,
    /// Whether a file has a stamp that the store lacks, and that would spare the next run a hash.
    pub has_new_stamps: bool,
}

struct Decoder<'a> {
    nodes: Vec<Node>,
    files: &'a Files,
}

impl<'a> Decoder<'a> {
    fn new(paths: &StoredPaths, files: &'a Files) -> Self {
        let mut path = String::new();
        let nodes = paths.iter().map(|(shared, rest)| {
            path.truncate(path.floor_char_boundary(*shared));
            path.push_str(rest);
            files.node(Path::new(&path))
        });
        Self { nodes: nodes.collect(), files }
    }

    fn node(&self, id: PathId) -> Option<Node> {
        self.nodes.get(id).cloned()
    }

    fn nodes<C: FromIterator<Node>>(&self, ids: &[PathId]) -> Option<C> {
        ids.iter().map(|id| self.node(*id)).collect()
    }

    fn read(&self, stored: &StoredRead) -> Option<Read> {
        let answer = stored.answer.unwrap_or_default();
        Some(Read { node: self.node(stored.path)?, aspect: stored.aspect, answer })
    }

    fn reads(&self, stored: &[StoredRead]) -> Option<Reads> {
        stored.iter().map(|read| self.read(read)).collect::<Option<Vec<_>>>().map(Reads::from)
    }

    fn drift<'s>(&self, reads: impl Iterator<Item = &'s StoredRead>) -> Option<Drift> {
        let (files, mut drift) = (self.files, Drift::default());
        for stored in reads {
            let read = self.read(stored)?;
            if let Some(stamp) = stored.stamp {
                files.remember(&read.node, stamp, read.answer);
            }
            if !read.holds(files) {
                drift.changed.push(read.node);
            } else if read.aspect == Aspect::Content && !drift.has_new_stamps {
                drift.has_new_stamps =
                    files.stamp(&read.node, read.answer).is_some_and(|stamp| Some(stamp) != stored.stamp);
            }
        }
        Some(drift)
    }
}

pub fn decode_bundle(bytes: &[u8], files: &Files) -> Option<(Reads, Drift)> {
    let (paths, stored): (StoredPaths, Vec<StoredRead>) = postcard::from_bytes(bytes).ok()?;
    let decoder = Decoder::new(&paths, files);
    Some((decoder.reads(&stored)?, decoder.drift(stored.iter())?))
}

/// `bundle` gives a shared bundle by its digest.
pub fn decode<'b>(
    bytes: &[u8],
    bundle: impl Fn(Digest) -> Option<&'b (Reads, Drift)>,
    files: &Files,
) -> Option<(Record, Drift)> {
    let stored: StoredRecord = postcard::from_bytes(bytes).ok()?;
    let decoder = Decoder::new(&stored.paths, files);
    let outputs = stored.targets.iter().flat_map(|target| &target.outputs);
    let mut drift = decoder.drift(stored.reads.iter().chain(outputs))?;
    let mut reads = Consulted { own: decoder.reads(&stored.reads)?, shared: Vec::new() };
    for digest in stored.bundles {
        let (shared, Drift { changed, has_new_stamps }) = bundle(digest)?;
        reads.shared.push(shared.clone());
        drift.changed.extend_from_slice(changed);
        drift.has_new_stamps |= has_new_stamps;
    }

    let input_sets: Vec<Arc<[Node]>> =
        stored.input_sets.iter().map(|set| decoder.nodes(set)).collect::<Option<_>>()?;
    let targets = stored.targets.into_iter().map(|target| {
        let output =
            |it: &StoredRead| Some(Output { node: decoder.node(it.path)?, digest: it.answer, pending: None });
        let outputs: Vec<_> = target.outputs.iter().map(output).collect::<Option<_>>()?;
        let declarations =
            target.declarations.iter().map(|&(file, names)| Some((decoder.node(file)?, names.to_owned())));
        Some(Target {
            outputs: Some(outputs).filter(|outputs| !outputs.is_empty())?,
            inputs: Arc::clone(input_sets.get(target.input_set)?),
            symbols: target.symbols,
            format: target.format,
            from_placeholder: target.from_placeholder,
            request: target.request,
            outcome: Outcome::Built(Evidence {
                reads: decoder.reads(&target.reads)?,
                lookups: target.lookups.into(),
                declarations: declarations.collect::<Option<_>>()?,
                warnings: target.warnings,
                warning_sites: target.warning_sites,
                unused_renames: target.unused_renames,
            }),
            compared_as: None,
            origin: None,
        })
    });
    let record = Record {
        reads,
        layers: decoder.nodes(&stored.layers)?,
        targets: targets.collect::<Option<_>>()?,
        diagnostics: stored.diagnostics,
        unsettled: !stored.is_sound,
        footprints: None,
    };
    Some((record, drift))
}

//! The threads that work on inputs. Their stacks are large, so few of them fit where address space is limited.

use std::num::NonZeroUsize;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::diagnostic::{Diagnostic, Kind, Result};

/// Parsers and the evaluator recurse as deep as their stated limits allow. Untouched stack takes no memory.
const STACK_BYTES: usize = 256 << 20;

/// Under `ulimit -v` the stacks get at most one part in this many, and the rest is left for the inputs.
const STACK_SHARE: usize = 8;

/// Zero stands for one thread for each core.
pub fn start(wanted: usize) -> Result<ThreadPool> {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let count =
        most_threads(&limits).map_or(wanted, |most| most.min(if wanted == 0 { cores() } else { wanted }));
    let threads = ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES).build();
    threads.map_err(|error| Diagnostic::new(Kind::Fatal, format!("cannot start threads: {error}")))
}

/// From Linux's table of a process's limits. None if the address space has none.
fn most_threads(limits: &str) -> Option<usize> {
    let (_, row) = limits.split_once("Max address space")?;
    let bytes: usize = row.split_whitespace().next()?.parse().ok()?;
    Some((bytes / STACK_SHARE / STACK_BYTES).max(1))
}

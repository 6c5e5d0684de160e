//! A tool that is given a tsconfig reads the files that it includes. A config must name them as `input`.

use std::path::Path;

use super::call::{Call, Obstacle};
use crate::cli::init::layout::typescript_extensions;
use crate::files::{Glob, Reader, paths};
use crate::typescript::Project;

/// The paths and globs for the `files`, `include` and `exclude` of a tsconfig. All paths start from the package.
pub fn inputs(call: &Call, tsconfig: &str) -> Result<Vec<String>, Obstacle> {
    let (reader, package) = (call.reader, call.package);
    let stated = read(call, tsconfig)?.files;
    let files: Vec<_> = stated.files.iter().map(|file| paths::relative(package, file)).collect();
    let include: Vec<_> = stated.include.iter().map(|pattern| pattern.relative_to(package)).collect();
    let exclude: Vec<_> = stated.exclude.iter().map(|pattern| pattern.relative_to(package)).collect();

    let mut inputs: Vec<_> = include.iter().filter_map(|it| typescript_glob(reader, package, it)).collect();
    // `exclude` does not hold for `files`.
    let applies = |pattern: &&String| {
        let spares_files = |glob: Glob| !files.iter().any(|file| glob.covers(&paths::join(package, file)));
        !pattern.contains("node_modules") && Glob::exclusion(package, pattern).is_ok_and(spares_files)
    };
    if !inputs.is_empty() {
        inputs.extend(exclude.iter().filter(applies).map(|pattern| format!("!{pattern}")));
    }
    inputs.splice(..0, files.into_iter().filter(|file| is_typescript(file)));
    if inputs.is_empty() { Err(format!("`{tsconfig}` includes no TypeScript file")) } else { Ok(inputs) }
}

/// Whether the tsconfig extends a file that is not there.
pub fn lacks_a_parent(call: &Call, tsconfig: &str) -> bool {
    read(call, tsconfig).is_ok_and(|project| project.missing_parent.is_some())
}

fn read(call: &Call, tsconfig: &str) -> Result<Project, Obstacle> {
    let project = Project::read(&Default::default(), call.reader, &paths::join(call.package, tsconfig));
    project.map_err(|error| format!("`{tsconfig}`: {}", error.message))
}

fn is_typescript(pattern: &str) -> bool {
    [".ts", ".tsx", ".mts", ".cts"].iter().any(|ending| pattern.ends_with(ending))
}

/// An entry of `include`, narrowed to TypeScript files. None if it matches none.
fn typescript_glob(reader: &Reader, package: &Path, pattern: &str) -> Option<String> {
    let with_extensions = |stem: String| {
        format!("{stem}.{}", typescript_extensions(reader, package, std::slice::from_ref(&stem)))
    };
    let glob = match pattern {
        _ if is_typescript(pattern) => pattern.to_owned(),
        _ if pattern.ends_with('*') => with_extensions(pattern.trim_end_matches(".*").to_owned()),
        _ => return None,
    };
    let found = Glob::expand_all(reader, package, std::slice::from_ref(&glob)).ok()?;
    found.iter().any(|file| reader.is_file(file)).then_some(glob)
}

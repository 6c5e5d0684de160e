//! Runs one fixture case alone: `CASE=name cargo test --test product the_test`.

use std::collections::BTreeSet;

use crate::project::Project;

/// The name in `CASE`, if one is set.
pub fn wanted() -> Option<String> {
    std::env::var("CASE").ok().filter(|name| !name.is_empty())
}

/// The cases that have the wanted name, or all if none is wanted. An unknown name fails the test.
#[track_caller]
pub fn chosen<T>(cases: impl IntoIterator<Item = T>, names: impl Fn(&T) -> Vec<String>) -> Vec<T> {
    let mut cases = Vec::from_iter(cases);
    if let Some(wanted) = wanted() {
        let known: BTreeSet<_> = cases.iter().flat_map(&names).collect();
        assert!(known.contains(&wanted), "this test has no case `{wanted}`, only {known:#?}");
        cases.retain(|case| names(case).contains(&wanted));
    }
    cases
}

/// A copy of a folder of fixtures, without the files of the cases that are not chosen. `case_of` names a
/// file's case, or gives None for a file that all the cases share.
#[track_caller]
pub fn chosen_files(folder: &str, case_of: impl Fn(&str) -> Option<&str>) -> Project {
    let project = Project::copy_of(folder);
    let files: Vec<_> = project.files().into_keys().filter(|file| case_of(file).is_some()).collect();
    let kept = chosen(&files, |file| Vec::from_iter(case_of(file).map(str::to_owned)));
    files.iter().filter(|file| !kept.contains(file)).for_each(|file| project.remove(file));
    project
}

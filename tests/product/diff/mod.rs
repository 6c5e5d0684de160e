//! `diff`: which changes break whom.

mod apis;
mod random;
mod revisions;
mod schemas;

use serde_json::Value;

use crate::project::{Project, Run};

/// Compares two documents.
fn between(old: &Value, new: &Value, flags: &[&str]) -> Run {
    let project = Project::new(&[("old.json", &old.to_string()), ("new.json", &new.to_string())]);
    project.run(&[&["diff", "old.json", "new.json", "--json"], flags].concat())
}

/// Each change as its verdict and its message.
fn lines(run: &Run) -> Vec<String> {
    let line =
        |it: &Value| format!("{}: {}", it["verdict"].as_str().unwrap(), it["message"].as_str().unwrap());
    run.events("change").iter().map(line).collect()
}

//! The committed outputs of every folder under examples/ are what the product makes.

use std::fs;

use crate::project::{Project, repository};

#[test]
fn every_example_is_fresh_and_can_be_built_from_nothing() {
    let folders = fs::read_dir(repository("examples")).unwrap().map(Result::unwrap);
    for folder in folders.filter(|entry| entry.path().is_dir()) {
        let example = format!("examples/{}", folder.file_name().display());
        let project = Project::copy_of(&example);
        let committed = project.files();

        let run = project.run(&["test", "--allow-exec", "--no-cache"]);
        let advice = format!("run `cargo run -- generate --allow-exec --cwd {example}`");
        assert!(run.code == Some(0) && run.stderr.is_empty(), "{}{}{advice}", run.stdout, run.stderr);

        project.run(&["clean", "--allow-exec", "--no-cache"]).exits(0);
        assert!(project.files().len() < committed.len(), "{example} has no output");
        project.run(&["generate", "--allow-exec"]).exits(0);
        assert!(project.files() == committed, "a build of {example} from nothing gives other files");
    }
}

//! The language server, driven by the protocol library of VS Code's client.

use crate::node::tools;
use crate::project::{BINARY, Project, Run};

#[test]
fn an_editor_gets_diagnostics_and_help() {
    let project = Project::copy_of("tests/tools/editors");
    let client = "vscode-languageserver-protocol";
    project.symlink(&format!("node_modules/{client}"), tools("editors").join(client));
    Run::of(project.program("node").args(["--test", "lsp.test.mjs"]).env("BINARY", BINARY)).exits(0);
}

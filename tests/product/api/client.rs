//! The generated client as a program uses it: credentials, middleware, media types, streams and bundles.

mod random;

use super::{compile, node, with_tools};
use crate::cases::chosen;
use crate::node::tools;
use crate::project::Project;

fn fixture() -> Project {
    with_tools("tests/fixtures/client")
}

#[test]
fn clients_compile_and_make_the_requests_that_the_api_describes() {
    let project = fixture();
    assert!(project.generate().events("warning").is_empty());
    compile(&project);
    node(&project, &["out/plain.mjs"]);
    for check in chosen(["calls", "streams", "angular"], |name| vec![name.to_string()]) {
        node(&project, &[&format!("dist/checks/{check}.test.js")]);
    }
}

#[test]
fn a_bundle_holds_only_the_function_that_is_called_and_its_checks() {
    let project = fixture();
    project.generate();
    let esbuild = tools("client").join("esbuild");
    let bundle =
        |client, name| node(&project, &["bundle.cjs", esbuild.to_str().unwrap(), client, name]).stdout;

    let plain = bundle("out/plain.mjs", "getBook");
    assert!(plain.len() < 4096 && plain.contains("/books/") && !plain.contains("/covers"), "{}", plain.len());
    assert!(bundle("out/functions.ts", "getBook").contains("only-on-404"));
    assert!(!bundle("out/functions.ts", "exportBooks").contains("only-on-404"));
}

#[test]
fn operations_with_a_server_of_their_own_are_named_until_the_config_decides() {
    let project = Project::copy_of("tests/fixtures/client");
    let run = project.run(&["convert", "api.yaml", "-f", "client", "-o", "client.ts"]).exits(0);
    run.says("https://eu.files.example is the server of `send`").says("/live is the server of `fetch`");
}

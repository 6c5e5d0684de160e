//! The `zod` format: its schemas compile, have the source's types, and parse as validators do.

use crate::project::Project;
use crate::validators::compile_and_test;

#[test]
fn schemas_have_the_types_and_the_verdicts_of_their_source() {
    let project = Project::copy_of("tests/fixtures/zod");
    compile_and_test(&project);
    let plain = project.read("plain.zod.ts");
    assert!(!plain.contains("efine") && !plain.contains(" as unknown"), "{plain}");
}

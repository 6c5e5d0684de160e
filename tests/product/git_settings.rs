//! `--staged` and `generate` under the settings that change what git stores or checks out.

use crate::project::Project;
use crate::repo::{committed, monorepo};
use crate::staged::mend;

const USER: &str = "users/user.json";

/// Asserts that the commit fails, and that the printed command mends it.
#[track_caller]
fn is_mended_as_advised(project: &Project) {
    mend(project, &project.run(&["test", "--staged"]).exits(9), ".");
    project.run(&["test", "--staged"]).exits(0);
}

#[test]
fn what_a_clean_filter_drops_is_not_in_the_commit() {
    let project = monorepo();
    project.git("init -q && git config filter.strip.clean 'sed /local/d'");
    project.write(".gitattributes", "*.ts filter=strip\n");
    project.edit("shared/index.ts", "city: string", "city: string\nlocal: 1\n");
    project.generate();
    project.commit_all();
    project.git("clone -q . ../clone");
    project.run(&["test", "--cwd=../clone"]).exits(9);
    is_mended_as_advised(&project);
    assert!(!project.git(&format!("show :{USER}")).contains("local"));
}

#[test]
fn a_skip_worktree_config_is_judged_and_an_output_keeps_its_flag() {
    for (flag, tag) in [("--skip-worktree", "S"), ("--assume-unchanged", "h")] {
        let project = committed();
        project.git(&format!("update-index {flag} users/.schema.autogen.yaml {USER}"));
        project.edit("shared/index.ts", "city", "town");
        project.git("add shared");
        is_mended_as_advised(&project);
        assert_eq!(project.git(&format!("ls-files -v {USER}")), format!("{tag} {USER}\n"));
    }
}

#[test]
fn a_new_output_is_staged_under_safecrlf() {
    let project = committed();
    project.git("config core.autocrlf true && git config core.safecrlf true");
    project.write("orders/refund.ts", "export type Refund = number\r\n");
    project.git("add orders/refund.ts");
    is_mended_as_advised(&project);
}

#[test]
fn an_output_that_is_checked_out_with_crlf_keeps_it() {
    let project = committed();
    project.git("config core.autocrlf true && git config core.safecrlf true");
    project.shell("rm -r users shared && git checkout -q .").exits(0);
    project.edit("shared/index.ts", "city", "town");
    project.edit("orders/order.ts", "total", "sum");
    assert_eq!(project.generate().paths("written"), ["orders/out/Order.json", USER]);
    assert!(!project.read("orders/out/Order.json").contains('\r'));
    // Git refuses a file with a single bare LF.
    project.git("add users");
    assert_eq!(project.generate().count("written"), 0);
}

#[test]
fn an_output_that_is_committed_with_crlf_is_staged_with_it() {
    let project = committed();
    project.write(USER, project.read(USER).replace('\n', "\r\n"));
    project.edit("shared/index.ts", "city", "town");
    project.git("add -u");
    project.run(&["generate", "--staged"]).exits(0);
    assert!(project.git(&format!("ls-files --eol {USER}")).starts_with("i/crlf"));
}

#[test]
fn an_output_renamed_in_case_alone_is_staged_under_its_new_name_only() {
    let project = committed();
    project.git("config core.ignoreCase true");
    project.edit("orders/order.ts", "Order", "ORDER");
    project.generate();
    project.git("add orders/order.ts orders/out/ORDER.json");
    is_mended_as_advised(&project);
    assert_eq!(project.git("ls-files orders/out"), "orders/out/ORDER.json\n");
}

#[test]
fn a_submodules_broken_config_or_target_does_not_block_the_commit() {
    let project = committed();
    project.write("lib/.schema.autogen.yaml", "{");
    project.write("lib/deep/size.ts", "import {Unit} from 'absent'; export type Size = Unit");
    project.write(
        "lib/deep/.schema.autogen.yaml",
        "instruction: {input: size.ts, symbol: Size, output: size.json}",
    );
    project.git("-C lib init -q && git -C lib add . && git -C lib commit -q -m lib && git add lib");
    assert_eq!(project.run(&["test", "--staged", "--json"]).exits(0).count("targets"), 3);
}

#[test]
fn the_advice_of_test_repeats_the_flags_that_generate_needs() {
    let project = committed();
    project.edit("users/.schema.autogen.yaml", "user.json", "{filename: new.json, through: [cat]}");
    project.run(&["test", "--allow-exec"]).exits(9).says("generate --allow-exec");
}

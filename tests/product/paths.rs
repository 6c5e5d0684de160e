//! Paths after `generate`, `test` and `clean`. Which targets they choose is tested in `src/session/`.

use crate::project::{Project, Run};
use crate::repo::committed;

const ORDER: &str = "orders/out/Order.json";
const USER: &str = "users/user.json";

fn run(project: &Project, line: &str) -> Run {
    project.run(&line.split(' ').chain(["--json"]).collect::<Vec<_>>())
}

#[test]
fn what_a_narrowed_build_leaves_out_is_still_stale_afterwards() {
    let project = committed();
    project.edit("shared/index.ts", "cents: number", "cents: string");
    project.edit("shared/index.ts", "city", "town");
    let narrowed = run(&project, "generate users").exits(0);
    assert_eq!((narrowed.paths("written"), narrowed.count("targets")), (vec![USER.to_owned()], 1));
    project.run(&["explain", ORDER]).says("a declaration that it uses changed");
    assert_eq!(run(&project, "test").exits(9).paths("outdated"), [ORDER]);
    assert_eq!(project.generate().paths("written"), [ORDER]);
    project.assert_fresh();
}

#[test]
fn only_the_chosen_outputs_and_orphans_are_removed() {
    let project = committed();
    project.edit("orders/order.ts", "Order", "Sale");
    assert!(run(&project, "generate users/user.ts").exits(0).paths("removed").is_empty());
    assert_eq!(run(&project, "clean users/user.ts").exits(0).paths("removed"), [USER]);
    assert_eq!(run(&project, "generate orders/order.ts").exits(0).paths("removed"), [ORDER]);
    assert!(project.exists("orders/out/Sale.json") && !project.exists(USER));
}

#[test]
fn a_commit_is_judged_for_the_chosen_targets_alone() {
    let project = committed();
    project.git("rm -q --cached users/user.json");
    project.write("broken.schema.autogen.yaml", "instruction: [");
    project.git("add broken.schema.autogen.yaml");
    run(&project, "test --staged orders/order.ts").exits(0);
    run(&project, "test --staged users/user.ts").exits(9);
    run(&project, "test --staged broken.schema.autogen.yaml").exits(7);
}

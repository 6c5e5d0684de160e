//! `generate`, `test` and `clean`: what they print, change and exit with.

use serde_json::json;

use crate::project::{Project, Run};

fn project() -> Project {
    Project::new(&[
        ("user.ts", "export interface User { name: string }\nexport type Id = string"),
        (".schema.autogen.yaml", "instruction: {input: user.ts, symbol: User, output: out/user.json}"),
    ])
}

#[test]
fn test_shows_a_diff_and_writes_nothing() {
    let project = project();
    project.run(&["test"]).exits(9).says("outdated out/user.json: it is missing");
    assert!(!project.exists("out"));
    project.generate();
    project.run(&["test"]).exits(0).says("1 target: up to date");
    project.edit("user.ts", "name: string", "name: number");
    let before = project.files();
    project
        .run(&["test"])
        .exits(9)
        .says("-      \"type\": \"string\"\n+      \"type\": \"number\"\n")
        .says("schema-autogen generate");
    assert_eq!(project.files(), before);
}

#[test]
fn events_are_one_object_a_line_and_done_is_last() {
    let project = project();
    project.write("b.schema.autogen.json", "{\n  \"instruction\": nope }");
    let run = project.run(&["generate", "--json"]).exits(7);
    let mut events: Vec<serde_json::Value> =
        run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(events[2]["ms"].take().is_u64() && events[1]["message"].take().is_string());
    let expected = [
        json!({"event": "written", "path": "out/user.json"}),
        json!({"event": "error", "path": "b.schema.autogen.json", "line": 2, "column": 18, "message": null}),
        json!({"event": "done", "targets": 1, "regenerated": 1, "written": 1, "failed": 1, "ms": null}),
    ];
    assert_eq!((events, run.stderr), (expected.into(), String::new()));
}

#[test]
fn failures_of_several_kinds_exit_with_2() {
    let project = project();
    project.write("a.schema.autogen.json", "{");
    project.write("b.schema.autogen.json", "{");
    project.run(&["generate"]).exits(7);
    project.write("b.schema.autogen.json", "[]");
    project.run(&["generate"]).exits(2);
}

#[test]
fn wrong_usage_exits_with_1() {
    let project = project();
    for arguments in
        [&[][..], &["regenerate"], &["generate", "--jobs", "0"], &["generate", "--cwd", "nowhere"]]
    {
        project.run(arguments).exits(1);
    }
    project.run(&["--help"]).exits(0).says("Examples:");
    project.run(&["--ignored", "a", "b", "generate"]).exits(0);
}

#[test]
fn an_output_that_cannot_be_written_or_removed_has_its_exit_code() {
    let project = project();
    project.write("out/user.json/kept.txt", "mine");
    project.run(&["generate"]).exits(4).says("cannot write out/user.json: it is a folder");
    project.run(&["clean"]).exits(6).says("cannot remove out/user.json");
    assert_eq!(project.read("out/user.json/kept.txt"), "mine");
}

#[test]
fn clean_removes_the_outputs_that_exist_even_of_a_broken_type() {
    let project = project();
    project.write(
        "id.schema.autogen.yaml",
        "instruction: {input: user.ts, symbol: /Id/, output: '{symbol}.json'}",
    );
    project.generate();
    project.edit("user.ts", "name: string", "name: Missing");
    let clean = || project.run(&["clean", "--json", "--no-cache"]).exits(0).paths("removed");
    assert_eq!(clean(), ["Id.json", "out/user.json"]);
    assert!(clean().is_empty());
}

#[test]
fn flags_can_be_set_in_the_environment() {
    let project = project();
    let generate = |variables: &[(&str, &str)]| {
        let variables = variables.iter().map(|(name, value)| (format!("SCHEMA_AUTOGEN_{name}"), value));
        Run::of(project.command(&["generate"]).envs(variables)).exits(0)
    };
    assert_eq!(generate(&[("QUIET", "1"), ("NO_CACHE", "true"), ("JSON", "0")]).stdout, "");
    assert_eq!(generate(&[("JSON", "1"), ("CACHE_DIR", "cache"), ("JOBS", "1")]).count("regenerated"), 1);
    assert_eq!(generate(&[("JSON", "1"), ("CACHE_DIR", "cache")]).count("regenerated"), 0);
    assert!(!project.exists(".schema-autogen"));
}

#[test]
fn colour_is_for_terminals_and_honours_no_color() {
    let project = project();
    let is_coloured = |variables: &[&str]| {
        let run = Run::of(project.command(&["test"]).envs(variables.iter().map(|name| (name, "1"))));
        run.exits(9).stdout.contains('\u{1b}')
    };
    assert!(
        !is_coloured(&[])
            && is_coloured(&["CLICOLOR_FORCE"])
            && !is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"])
    );
}

#[test]
fn a_files_text_cannot_steer_the_terminal() {
    let project = project();
    project.write("a.schema.autogen.json", "{\"instruction\": {\"\\u001b]0;x\\u0007\": 1}} // \u{1b}[2J");
    let run = Run::of(project.command(&["generate"]).env("CLICOLOR_FORCE", "1")).exits(0).says("unknown key");
    assert!(!run.stderr.contains("\u{1b}]") && !run.stderr.contains("\u{1b}[2J"), "{:?}", run.stderr);
}

#[test]
fn github_actions_get_annotations_from_the_repositorys_root() {
    let project =
        Project::new(&[(".git/HEAD", ""), ("a,b/.schema.autogen.yaml", "instruction:\n  input: 3")]);
    Run::of(project.command(&["test", "--cwd", "a,b"]).env("GITHUB_ACTIONS", "true"))
        .exits(12)
        .says("\n::error title=schema-autogen,file=a%2Cb/.schema.autogen.yaml,line=2,col=10::wrong value for `input`");

    project.write("a,b/.schema.autogen.yaml", "instruction: { input: a.json, symbol: '#', output: a.ts }");
    project.write("a,b/a.json", "{}");
    Run::of(project.command(&["test", "--allow-exec"]).env("GITHUB_ACTIONS", "true"))
        .exits(9)
        .says("it is missing. Run `schema-autogen generate --allow-exec`.");
}

#[test]
#[cfg_attr(windows, ignore = "`bash` may be that of WSL")]
fn completions_are_a_script_that_the_shell_takes() {
    let project = project();
    project.write("completions.bash", project.run(&["completions", "bash"]).exits(0).stdout);
    let script = "source completions.bash; complete -p schema-autogen";
    Run::of(project.program("bash").args(["-c", script])).exits(0).says("-F _schema");
}

#[test]
fn people_see_the_first_20_errors_unless_they_ask_for_all() {
    let source: String = (0..23).map(|index| format!("export type T{index} = Missing{index}\n")).collect();
    let project = Project::new(&[
        ("a.ts", &source),
        (".schema.autogen.yaml", "instruction: {input: a.ts, symbol: '*', output: '{symbol}.json'}"),
    ]);
    let shown = |run: Run| run.exits(11).stderr.matches("error: cannot find").count();
    assert_eq!(shown(project.run(&["generate"]).says("`--verbose` shows 3 more errors")), 20);
    assert_eq!(shown(project.run(&["generate", "--verbose"])), 23);
    assert_eq!(project.run(&["generate", "--json"]).events("error").len(), 23);
}

#[test]
fn a_closed_standard_error_is_no_failure() {
    let project = Project::new(&[
        ("a.json", "{}"),
        (".schema.autogen.yaml", "instruction: {input: a.json, symbol: '#', output: a.ts}"),
    ]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Run::of(project.command(&["generate", "--verbose"]).stderr(writer)).exits(0);
    assert!(project.exists("a.ts"));
}

#[test]
fn a_path_that_repeats_the_working_folder_is_shown_whole() {
    let project = Project::new(&[]);
    let path = format!("copy{}/gone.json", project.root().display());
    project.run(&["validate", &path]).exits(5).says(&format!("cannot read {path}"));
}

#[test]
fn force_conflicts_with_staged_only_when_it_is_on() {
    let project = Project::new(&[]);
    Run::of(project.program("git").arg("init")).exits(0);
    let generate =
        |force| Run::of(project.command(&["generate", "--staged"]).env("SCHEMA_AUTOGEN_FORCE", force));
    generate("0").exits(0);
    generate("1").exits(1).says("cannot be used with");
}

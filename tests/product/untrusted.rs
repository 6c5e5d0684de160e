//! A repository that nobody has read: where its outputs may go, and what its inputs may be.

mod limits;

use crate::project::Project;
use crate::repo::monorepo;

const CONFIG: &str = ".schema.autogen.yaml";

fn converting(input: &str, output: &str) -> Project {
    let config =
        format!("extends: base.yaml\ninstruction: {{input: '{input}', symbol: '*', output: '{output}'}}");
    let schema = r#"{"definitions": {"A": {"type": "string"}}}"#;
    let project = Project::new(&[(CONFIG, &config), ("base.yaml", "instruction: {}"), ("in.json", schema)]);
    project.git("init -q");
    project
}

#[test]
fn an_output_stays_within_its_limits() {
    let cases = [
        ("../victim", "", "outside the workspace"),
        ("link/victim", "ln -s .. link", "outside the workspace"),
        ("link", "ln -s ../victim link", "outside the workspace"),
        ("link", "ln -s ../new/file link", "outside the workspace"),
        ("link/new/{symbol}.json", "ln -s .. link", "outside the workspace"),
        (".git/config", "", "inside `.git`"),
        (".GIT/config", "", "inside `.git`"),
        ("sub/.git", "", "inside `.git`"),
        ("link/hooks/pre-commit", "ln -s .git link", "inside `.git`"),
        (".schema-autogen/lease", "", "inside the store"),
        ("in.json", "", "its own inputs"),
        ("link", "ln -s in.json link", "its own inputs"),
        (CONFIG, "", "a config"),
        ("new.schema.autogen.json", "", "a config"),
        ("base.yaml", "", "a config"),
    ];
    for (output, preparation, cause) in cases {
        let project = converting("in.json", output);
        project.write("../victim", "kept");
        project.shell(preparation).exits(0);
        let state =
            || (project.files(), project.read(".git/config"), project.shell("ls -A .. .git/hooks").stdout);
        let before = state();
        for command in ["generate", "clean"] {
            project.run(&[command]).exits(12).says(cause);
        }
        assert!(state() == before && project.read("../victim") == "kept", "{output}");
    }
}

#[test]
fn an_output_may_not_be_a_file_that_its_input_imports() {
    let project = monorepo();
    project.edit("users/.schema.autogen.yaml", "user.json", "../shared/index.ts");
    let before = project.read("shared/index.ts");
    for command in ["generate", "clean"] {
        project.run(&[command]).exits(12).says("its own inputs");
        assert_eq!(project.read("shared/index.ts"), before);
    }
}

#[test]
fn allow_outside_opens_only_the_outside_and_only_for_its_run() {
    let project = converting("in.json", "../outside.json");
    project.run(&["generate", "--allow-outside"]).exits(0);
    project.run(&["clean"]).exits(12);
    assert!(project.exists("../outside.json"));
    converting("in.json", ".git/config").run(&["generate", "--allow-outside"]).exits(12);
}

#[test]
fn an_output_is_written_through_a_symlink_but_not_through_a_hard_link() {
    let project = converting("in.json", "link.json");
    project.write("../victim", "kept");
    project.shell("ln ../victim real.json && ln -s real.json link.json").exits(0);
    project.generate();
    assert!(project.path("link.json").is_symlink() && project.read("real.json").contains("string"));
    assert_eq!(project.read("../victim"), "kept");
}

#[test]
fn input_nested_200_000_deep_is_refused() {
    let nest = |open: &str, core: &str, close: &str| open.repeat(200_000) + core + &close.repeat(200_000);
    let alias = |body: String| format!("export type A = {body}");
    let cases = [
        ("in.json", nest(r#"{"not":"#, "{}", "}")),
        ("in.json", nest("[", "", "]")),
        ("in.yaml", nest("{not: ", "{}", "}")),
        ("in.yaml", nest("- ", "a", "")),
        ("in.ts", alias(nest("{a:", "1", "}"))),
        ("in.ts", alias(nest("(", "1", ")"))),
        ("in.ts", alias(nest("Array<", "1", ">"))),
        ("in.ts", alias(nest("", "1", "[]"))),
        ("in.ts", alias(nest("keyof ", "1", ""))),
        ("in.ts", alias(nest("1 extends 2 ? 1 : ", "1", ""))),
        ("in.ts", alias(nest("`${", "1", "}`"))),
        ("base.yaml", nest("[", "", "]")),
    ];
    for (file, content) in cases {
        let project = converting(if file == "base.yaml" { "in.json" } else { file }, "out.json");
        project.write(file, &content);
        let run = project.run(&["generate"]);
        let start = &content[..40];
        assert!(matches!(run.code, Some(5 | 7 | 11)), "{start}: {:?}", run.code);
        assert!(
            run.stderr.contains(file)
                && ["deep", "depth", "nest", "recursion"].iter().any(|word| run.stderr.contains(word)),
            "{start}: {}",
            run.stderr
        );
        assert!(run.stderr.len() < 4000, "{start}");
    }
}

#[test]
fn yaml_alias_bombs_are_refused() {
    let level = |number: usize| format!("l{}: &l{0} [{}]\n", number + 1, format!("*l{number},").repeat(9));
    let nested = format!("l0: &l0 [a]\n{}", String::from_iter((0..30).map(level)));
    let flat = format!("a: &a [{}]\nb: [{}]", "1,".repeat(20_000), "*a,".repeat(20_000));
    let long = format!("a: &a {}\nb: [{}]", "x".repeat(1 << 20), "*a,".repeat(20_000));
    for bomb in [nested, flat, long] {
        for (input, file) in [("in.yaml", "in.yaml"), ("in.json", "base.yaml")] {
            let project = converting(input, "out.json");
            project.write(file, &bomb);
            let run = project.run(&["generate"]).says(file);
            assert!(
                run.stderr.contains("alias") || run.stderr.contains("repetition limit"),
                "{}",
                run.stderr
            );
            assert!(matches!(run.code, Some(5 | 7 | 11)), "{:?}", run.code);
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs FIFOs")]
fn loops_fifos_and_huge_files_are_refused() {
    let cases = [
        ("ln -s FILE FILE", "loop"),
        ("ln -s other FILE && ln -s FILE other", "loop"),
        ("mkfifo FILE", "not a regular file"),
        ("dd if=/dev/null of=FILE bs=1048576 seek=20000", "limit of 128 MiB"),
    ];
    for (script, cause) in cases {
        for (input, file) in
            [("bad.json", "bad.json"), ("bad.ts", "bad.ts"), ("in.json", "bad.schema.autogen")]
        {
            let project = converting(input, "out.json");
            project.shell(&script.replace("FILE", file)).exits(0);
            let code = if file == input { 11 } else { 5 };
            project.run(&["generate"]).exits(code).says(file).says(cause);
        }
    }
    for (script, cause) in &cases[..3] {
        let project = converting("in.json", "out.json");
        project.shell(&script.replace("FILE", "out.json")).exits(0);
        project.run(&["generate"]).exits(4).says(cause);
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs FIFOs")]
fn loops_and_fifos_that_lie_around_are_passed_over() {
    let project = converting("**/*.ts", "out.json");
    project.write("src/a.ts", "import './b'\nexport type A = string");
    project
        .shell("ln -s .. src/up && ln -s self src/self && mkfifo .gitignore src/b.ts src/package.json")
        .exits(0);
    assert_eq!(project.generate().paths("written"), ["out.json"]);
}

#[test]
fn a_bom_utf_16_and_crlf_give_the_same_bytes() {
    let sources = [
        (
            CONFIG,
            "extends: base.json\ninstruction:\n  input: a.ts\n  symbol: A\n  output: [a.json, a.types.ts]\n",
        ),
        ("base.json", "{\n// A comment.\n\"instruction\": {\"schemaSettings\": {\"required\": true}}\n}\n"),
        ("tsconfig.json", "{\"compilerOptions\": {\n\"paths\": {\"b\": [\"./b.ts\"]}}}\n"),
        ("a.ts", "import {B} from 'b'\n/**\n * Ünï 🙂\n * twice\n */\nexport interface A { b: B }\n"),
        ("b.ts", "export type B = `one\ntwo`\n"),
        ("c.schema.autogen", "instruction: {input: c.yaml, symbol: '#', output: c.json}\n"),
        ("c.yaml", "description: |\n  one\n  two\ntype: string\n"),
    ];
    let outputs = |encode: &dyn Fn(&str) -> Vec<u8>| {
        let project = Project::new(&[]);
        sources.iter().for_each(|(path, text)| project.write(path, encode(text)));
        project.generate();
        ["a.json", "a.types.ts", "c.json"].map(|output| project.read(output))
    };
    let marked = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let clean = outputs(&|text| text.into());
    assert_eq!(outputs(&|text| text.replace('\n', "\r\n").into()), clean);
    assert_eq!(outputs(&|text| marked(text).into()), clean);
    assert_eq!(outputs(&|text| marked(text).encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(outputs(&|text| marked(text).encode_utf16().flat_map(u16::to_be_bytes).collect()), clean);
}

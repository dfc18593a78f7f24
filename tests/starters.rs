//! The starters. Labs and their solutions are found by their folders: see `starters/README.md`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use routelab_central::trace::Recording;
use routelab_grader::starter::Parts;
use routelab_grader::suite::Recipe;
use routelab_protocol::StepOutput;
use serde_json::{Value, json};

use crate::support::{ROUTELAB, Scratch, has_tool, project_file};

/// The tests of each language, and the tool that it needs.
macro_rules! languages {
    ($($language:ident: $tool:literal),*) => {
        const LANGUAGES: &[&str] = &[$(stringify!($language)),*];
        $(mod $language {
            use super::*;

            #[test]
            fn starters_fail_only_by_wrong_answers_and_score_100_when_finished() {
                if has_tool($tool) {
                    labs_in(stringify!($language)).for_each(|lab| check_starter(&lab, stringify!($language)));
                }
            }

            #[test]
            fn the_shared_wire_carries_every_field() {
                if has_tool($tool) {
                    check_shared_wire(stringify!($language));
                }
            }
        })*
    };
}
languages!(c: "make", java: "javac", python: "python3", rust: "cargo");

/// The text files under a folder of the checkout, by their paths in it.
fn files_under(folder: &str) -> BTreeMap<PathBuf, String> {
    let folder = project_file(folder);
    let entries = walkdir::WalkDir::new(&folder).into_iter().map(Result::unwrap);
    let file = |path: &Path| {
        Some((path.strip_prefix(&folder).ok()?.into(), fs::read_to_string(path).ok()?))
    };
    entries.filter_map(|entry| file(entry.path())).collect()
}

fn labs() -> impl Iterator<Item = String> {
    let folders = fs::read_dir(project_file("starters")).unwrap().map(Result::unwrap);
    let names = folders
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name().into_string().unwrap());
    names.filter(|name| name != "shared")
}

fn labs_in(language: &str) -> impl Iterator<Item = String> {
    labs()
        .filter(move |lab| Path::new(&project_file(&format!("starters/{lab}/{language}"))).is_dir())
}

fn check_starter(lab: &str, language: &str) {
    check_part(lab, language, &["--lang", language]);
    for part in Parts(files_under("starters")).parts_of(lab, language) {
        check_part(lab, &format!("{language}-{part}"), &["--lang", language, "--part", part]);
    }
}

fn check_part(lab: &str, folder: &str, flags: &[&str]) {
    let scratch = Scratch::new();
    scratch.routelab(&[&["new", lab, "."], flags].concat()).exits(0);
    scratch.routelab(&["check"]).exits(0);
    scratch.routelab(&["test", "--router", "reference"]).exits(0);
    scratch.routelab(&["run", "--judge"]).exits(1).prints("wrong answer");
    // A grading starts hundreds of routers, so of a lab's languages only the quickest is graded twice.
    if folder == "c" || !labs_in("c").any(|known| known == lab) {
        let unfinished = &scratch.grade(&[])[0];
        assert!(unfinished["score"] == 0, "{unfinished}");
        for test in unfinished["tests"].as_array().unwrap() {
            assert!(test["verdict"] == "wrong-answer" || test["verdict"] == "passed", "{test}");
        }
    }

    let solution = files_under(&format!("tests/solutions/{lab}/{folder}"));
    assert_eq!(solution.len(), 1, "only the routing file is replaced");
    for (path, text) in solution {
        let path = path.to_str().unwrap();
        assert!(scratch.read(path).contains("TODO") && !text.contains("TODO"));
        scratch.write(path, text);
    }
    let finished = &scratch.grade(&[])[0];
    assert_eq!(finished["score"].as_f64(), Some(100.0), "{finished}");

    scratch.routelab(&["run", "--judge", "--trace", "own.trace"]).exits(0);
    assert!(!last_tables(&scratch, "own.trace").is_empty(), "it shows no table of its own");
    if lab == "link-state" {
        scratch.routelab(&["run", "--router", "reference", "--trace", "model.trace"]).exits(0);
        assert_eq!(last_tables(&scratch, "own.trace"), last_tables(&scratch, "model.trace"));
    }
}

/// The rows that each router showed last, by router and table.
fn last_tables(scratch: &Scratch, trace: &str) -> BTreeMap<(u32, String), Vec<Vec<String>>> {
    let recording = Recording::open(&scratch.path(trace)).unwrap();
    let mut tables = BTreeMap::new();
    for turn in recording.records.iter().flat_map(|record| &record.turns) {
        let last = recording.tables_at(turn.router, recording.records.len() - 1);
        tables.extend(
            last.iter().map(|table| ((turn.router, table.name.clone()), table.rows.clone())),
        );
    }
    tables
}

/// `tests/starters/echo` is a lab that routelab has never heard of.
fn check_shared_wire(language: &str) {
    let scratch = Scratch::new();
    let parts =
        Parts(files_under("starters").into_iter().chain(files_under("tests/starters")).collect());
    parts.assemble("echo", language, None).unwrap().write(&scratch.path("")).unwrap();
    let recipe = Recipe::find(&scratch.path("")).unwrap().unwrap();

    let odd = json!({"a": [1, -2.5, true, null, {}, []], "b \"]}": "\\ \n\u{1} é😀"});
    let event = json!({"type": "not_yet_invented", "what": odd});
    let hello = r#"{"wire":1,"id":7,"name":"é\u00e9\ud83d\ude00\/","lab":"echo","new":[],"config":{"prefix":"10.1.0.0/16"},"step_us":10,"trace":true}"#;
    let inbox = json!([{"from": 1, "link": null, "body": odd}, {"from": 2, "link": 9, "body": {"hex": "02ff"}}]);
    let first = json!({"step": -1, "inbox": inbox, "events": [event]});
    let second = json!({"step": 6_000_000_000_u64, "inbox": [], "events": []});
    scratch.write("frames", format!("{hello}\n{first}\n{second}\n"));
    let script =
        format!("{} >&2 && {} <frames", recipe.build.as_deref().unwrap_or(":"), recipe.run);
    let ran = scratch.execute("sh", &["-c", &script]).exits(0).complains("debugging text");
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);

    let expected = [
        json!({}),
        json!({
            "send": [{"to": 1, "body": odd}, {"link": 9, "body": {"hex": "ff02"}}, {"to": 7, "body": event}],
            "routes": [{"dest": 1, "cost": 5, "next_hop": 2}],
        }),
        json!({
            "withdraw": [1],
            "update": [{"dest": "10.1.0.0/16", "cost": 5_000_000_000_u64, "next_hop": 2, "other_hops": [3, 4]}],
            "wake": 6_000_000_010_u64,
            "tables": [
                {"name": "none", "columns": [], "rows": []},
                {"name": "me", "columns": ["id", "name"], "rows": [["7", "éé😀/"], ["0", ""]]},
            ],
        }),
    ];
    let understood = |line| {
        let output: StepOutput = serde_json::from_str(line).unwrap();
        serde_json::from_str(&serde_json::to_string(&output).unwrap()).unwrap()
    };
    assert_eq!(ran.stdout.lines().map(understood).collect::<Vec<Value>>(), expected);
}

#[test]
fn every_starter_is_in_a_tested_language_and_has_no_blank_left() {
    let (parts, scratch) = (Parts(files_under("starters")), Scratch::new());
    for lab in labs() {
        for language in parts.languages(&lab) {
            assert!(LANGUAGES.contains(&language), "{lab}/{language} has no tests");
            let folder = format!("{lab}/{language}");
            scratch.routelab(&["new", &lab, &folder, "--lang", language]).exits(0).prints("cd ");
            for name in ["README.md", "HANDOUT.md", "routelab.toml", ".gitignore"] {
                let text = scratch.read(&format!("{folder}/{name}"));
                assert!(!text.contains("{{") && !text.contains("](../"), "{folder}/{name}: {text}");
            }
        }
    }
    assert_eq!(parts.languages("link-state"), LANGUAGES);
}

#[test]
fn new_writes_nothing_when_it_refuses() {
    let scratch = Scratch::new();
    scratch.write("taken/.notes", "mine");
    let new = |arguments: &[&str]| {
        scratch.routelab(&[&["new", "link-state"], arguments].concat()).exits(2)
    };
    new(&["taken", "--lang", "c"]).complains("taken: it is not empty");
    new(&["taken/.notes", "--lang", "c"]).complains("cannot write it: not a directory");
    new(&["fresh", "--lang", "any"]).complains("choose one of: c, java, python, rust");
    new(&["fresh", "--lang", "c", "--part", "policy"]).complains("has no parts");
    let misspelt = ["new", "bgp", "fresh", "--lang", "python", "--part", "polisy"];
    scratch.routelab(&misspelt).exits(2).complains("try policy");
    new(&["fresh"]).complains("--lang: c, java, python, rust");
    // No file may grow past 512 bytes, so the writing fails part of the way.
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" new link-state fresh --lang c";
    scratch.execute("sh", &["-c", script, ROUTELAB]).exits(2).complains("fresh: cannot write it");
    assert_eq!(scratch.execute("find", &["."]).stdout, ".\n./taken\n./taken/.notes\n");
}

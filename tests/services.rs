//! Gradescope, Autolab and GitHub Classroom, and what students must not see.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::reports::{class, mark, printed, show};
use crate::support::{ROUTELAB, Scratch};

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn decoded(text: &str) -> String {
    String::from_utf8(BASE64_STANDARD.decode(text.trim_end()).unwrap()).unwrap()
}

/// These fields of each of the result's tests.
fn fields(result: &Value, keys: &[&str]) -> Value {
    let tests = result["tests"].as_array().unwrap().iter();
    tests.map(|test| keys.iter().map(|&key| test[key].clone()).collect::<Value>()).collect()
}

#[test]
fn gradescope_gets_a_test_for_each_group() {
    let result = parsed(&printed(&class(&[mark("a", "ppptp")]), "gradescope"));
    assert_eq!(result["score"], 80);
    assert_eq!(
        fields(&result, &["number", "name", "score", "max_score", "status", "visibility"]),
        json!([
            ["1", "joins", 40, 40, "passed", "visible"],
            ["2", "data", 40, 60, "failed", "visible"]
        ])
    );
    assert!(result["tests"][1]["output"].as_str().unwrap().contains("step 3 of d.in"));
}

#[test]
fn autolab_gets_its_scores_on_the_last_line() {
    let text = printed(&class(&[mark("a", "ppptp")]), "autolab");
    assert_eq!(parsed(text.lines().last().unwrap()), json!({"scores": {"joins": 40, "data": 40}}));
    assert!(text.contains("step 3 of d.in"));
}

#[test]
fn classroom_gets_a_step_output() {
    for (results, status, tests) in [
        ("ppppp", "pass", json!([["joins", "pass", 40], ["data", "pass", 60]])),
        ("ppptp", "fail", json!([["joins", "pass", 40], ["data", "fail", 40]])),
        ("bbbbb", "error", json!([["joins", "error", 0], ["data", "error", 0]])),
    ] {
        let scratch = Scratch::new();
        scratch.write("r.json", class(&[mark("a", results)]).to_string());
        scratch.write("outputs", "earlier=1\n");
        let command =
            ["GITHUB_OUTPUT=outputs", ROUTELAB, "merge", "r.json", "--format", "classroom"];
        let value = scratch.execute("env", &command).exits(0).stdout;
        assert_eq!(scratch.read("outputs"), format!("earlier=1\nresult={value}"));
        let result = parsed(&decoded(&value));
        assert_eq!(
            json!([result["version"], result["status"], result["max_score"]]),
            json!([1, status, 100])
        );
        assert_eq!(fields(&result, &["name", "status", "score"]), tests);
    }
}

#[test]
fn classrooms_value_fits_in_an_environment_variable() {
    let mut mark = mark("a", "cpcpp");
    for at in [0, 2] {
        mark["tests"][at]["detail"] = json!("\"ă\x1b\n".repeat(100_000));
    }
    let value = printed(&class(&[mark]), "classroom");
    assert!(value.len() < 100 << 10 && decoded(&value).contains('…'));
}

/// Every form that a student sees.
fn seen_by_student(mark: Value) -> String {
    let (scratch, report) = (Scratch::new(), class(&[mark]));
    show(&scratch, &report, &["--out", "out"]).exits(0);
    let services = printed(&report, "gradescope") + &printed(&report, "autolab");
    scratch.read("out/feedback/a.html") + &services + &decoded(&printed(&report, "classroom"))
}

#[test]
fn how_a_hidden_scenario_failed_changes_nothing_that_a_student_sees() {
    let hiding = |verdict: &str, word: &str| {
        let mut mark = mark("a", "ppppc");
        mark["tests"][4] = json!({"group": "data", "scenario": word, "verdict": verdict, "cause": word, "detail": word, "visible": false});
        seen_by_student(mark)
    };
    let seen = hiding("crashed", "one secret");
    assert_eq!(seen, hiding("wrong-answer", "another"));
    assert_eq!(seen.matches("a scenario that is not shown did not pass").count(), 4);
}

#[test]
fn a_hidden_group_shows_only_its_points() {
    let mut mark = parsed(&mark("a", "cpnnn").to_string().replace("joins", "secret"));
    mark["groups"][0]["visible"] = json!(false);
    mark["tests"][0]["verdict"] = json!("time-limit");
    let result = parsed(&printed(&class(&[mark.clone()]), "gradescope"));
    assert_eq!(
        fields(&result, &["name", "max_score", "visibility"]),
        json!([["data", 60, "visible"], ["hidden", 40, "hidden"]])
    );
    let seen = seen_by_student(mark);
    for secret in ["secret", "a.in", "b.in", "SIGSEGV", "crashed", "time limit"] {
        assert!(!seen.contains(secret), "{secret} is in {seen}");
    }
}

#[cfg(target_os = "linux")]
mod bundle {
    use std::fs;

    use super::*;
    use crate::support::{EVENTS, project_file};

    const SUITE: &str = "lab = 'link-state'
        [[group]]\nname = 'open'\npoints = 7\nscenarios = ['../net.in']
        [[group]]\nname = 'secret'\npoints = 3\nvisible = false\nscenarios = ['secret.in']";

    fn with_suite() -> Scratch {
        let scratch = Scratch::with_events(EVENTS);
        scratch.write("lab/secret.in", EVENTS);
        scratch.write("lab/suite.toml", SUITE);
        scratch
    }

    /// Lays out `root` as the service lays out `/autograder`.
    fn install(scratch: &Scratch) {
        let zip = fs::File::open(scratch.path("autograder.zip")).unwrap();
        zip::ZipArchive::new(zip).unwrap().extract(scratch.path("root/source")).unwrap();
        scratch.execute("cp", &["root/source/run_autograder", "root"]).exits(0);
    }

    #[test]
    fn the_autograder_grades_with_nothing_but_its_zip() {
        let scratch = with_suite();
        scratch.routelab(&["bundle", "lab/suite.toml"]).exits(0);
        install(&scratch);
        scratch.execute("rm", &["-r", "lab", "net.in"]).exits(0);
        let results = || {
            scratch.execute("sh", &["-c", "root/run_autograder"]).exits(0);
            let text = scratch.read("root/results/results.json");
            assert!(!text.contains("secret"), "{text}");
            parsed(&text)
        };

        scratch.write(
            "root/submission/ruter.c",
            fs::read(project_file("tests/routers/link_state.c")).unwrap(),
        );
        scratch.write("root/submission/Makefile", "ruter: ruter.c\n");
        let right = results();
        assert_eq!(right["score"], 10, "{right}");
        assert!(right["execution_time"].is_u64());

        scratch.write("root/submission/ruter.c", "#error \"<b>not yet</b>\"\n");
        let unbuilt = results();
        assert_eq!(unbuilt["score"], 0);
        assert!(unbuilt["output"].as_str().unwrap().contains("<b>not yet</b>"), "{unbuilt}");

        fs::remove_file(scratch.path("root/source/suite/secret.in")).unwrap();
        scratch.execute("sh", &["-c", "root/source/run_autograder"]).exits(2);
        assert_eq!(scratch.path("root/results").read_dir().unwrap().count(), 0);
    }

    #[test]
    fn the_zip_is_always_the_same_and_says_when_its_program_cannot_run() {
        let scratch = with_suite();
        let bundle =
            |out| scratch.routelab(&["bundle", "lab", "--binary", "foreign", "--out", out]);
        scratch.write("foreign", "MZ");
        bundle("autograder.zip").exits(2).complains("not a Linux executable");
        assert!(!scratch.path("autograder.zip").exists());

        scratch.write("foreign", b"\x7fELF\0\0\0\0");
        let [first, second] = ["autograder.zip", "again.zip"].map(|out| {
            bundle(out).exits(0);
            fs::read(scratch.path(out)).unwrap()
        });
        assert_eq!(first, second);
        let mut zip = zip::ZipArchive::new(std::io::Cursor::new(first)).unwrap();
        assert_eq!(zip.by_name("setup.sh").unwrap().last_modified().unwrap().year(), 1980);
        install(&scratch);
        scratch.execute("sh", &["root/source/setup.sh"]).exits(1).complains("newer base image");
    }
}

//! A scenario's expectations, what `run` says of convergence, and the shortest-path suite.

use serde_json::json;

use crate::support::{Scratch, has_tool, project_file};

const NETWORK: &str = "links = ['A B 1', 'B C 2', 'A C 5', 'C D 1']\n";

fn scenario(rest: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("inputs/net.toml", format!("{NETWORK}{rest}"));
    scratch
}

#[test]
fn each_claim_holds_or_fails_with_its_line() {
    for (right, wrong, expected, actual) in [
        ("route = 'A C'\ncost = 3", "route = 'A C'\ncost = 5", "cost 5", "cost 3 via B"),
        ("route = 'A C'\nvia = 'B'", "route = 'A C'\nvia = 'C'", "a route via C", "cost 3 via B"),
        ("route = 'A A'", "no_route = 'A D'", "no route", "cost 4 via B"),
        ("path = ['A C D', 'A B C D']", "path = 'A C D'", "A → C → D", "A → B → C → D, at cost 4"),
        ("shortest = 'A'", "at = 0\nshortest = 'A C'", "a path of cost 3", "A → C, at cost 5"),
        ("within = 2", "within = 1", "no table changes more than 1 step", "a change 2 steps"),
        ("messages = 99", "messages = 2", "at most 2 messages", ""),
        ("route = 'D A'", "settles = false", "the routers never converge", "they converged"),
    ] {
        let run = |claim| {
            scenario(&format!("[[expect]]\n{claim}")).routelab(&[
                "run",
                "inputs/net.toml",
                "--in-process",
            ])
        };
        run(right).exits(0).prints("1 expectation held");
        run(wrong)
            .exits(1)
            .prints("1 of 1 expectation failed\nline 2: step ")
            .prints(&format!("expected  {expected}"))
            .prints(&format!("actual    {actual}"));
    }
}

#[test]
fn a_failed_expectation_shows_in_json_in_test_and_in_the_viewers() {
    let scratch = scenario(
        "[[expect]]\nroute = 'A D'\n[[event]]\nat = 30\ndown = 'C D'\n[[expect]]\nat = 30\nno_route = 'A D'",
    );
    let json = scratch.routelab(&["run", "inputs/net.toml", "--json"]).exits(1).json();
    let failed = json!({
        "line": 7, "step": 30, "router": "A", "dest": "D", "expected": "no route", "actual": "cost 4 via B",
    });
    assert_eq!(json["expectations"], json!({"held": 1, "failed": [failed], "not_reached": 0}));
    assert_eq!(json["settling"][1]["events"], json!(["link C-D goes down"]));
    assert_eq!(
        (&json["settling"][1]["settled_after"], &json["black_holes"]),
        (&json!(1), &json!(1))
    );

    scratch.routelab(&["test", "--bless"]).exits(1).prints("line 7: step 30, router A");
    assert!(!scratch.path("expected").exists());
    let shown = scratch.routelab(&["show", "inputs/net.toml", "--json"]).exits(0).json();
    assert_eq!((&shown["step"], &shown["difference"]["router"]), (&json!(30), &json!("A")));
}

/// Router 1 turns from one next hop to the other in every step. The others do nothing.
const SWINGING: &str = r#"read hello; echo {}
case $hello in *'"id":1,'*) ;; *) while read line; do echo {}; done; exit;; esac
hop=2
while read line; do
    echo "{\"wake\":0,\"routes\":[{\"dest\":4,\"cost\":6,\"next_hop\":$hop}]}"
    hop=$((5 - hop))
done"#;

#[test]
fn a_run_that_oscillates_shows_its_cycle_and_may_be_expected_to() {
    for (expectation, code) in [("", 1), ("[[expect]]\nsettles = false", 0)] {
        let scratch = scenario(&format!("patience = 40\n{expectation}"));
        scratch.write("swing.sh", SWINGING);
        let ran = scratch.routelab(&["run", "inputs/net.toml", "--router", "sh swing.sh"]);
        let ran = ran.exits(code).prints("these changes repeat every 2 steps");
        let ran = ran.prints("step 39  A to D  cost 6 via C\n  step 40  A to D  cost 6 via B\n");
        assert_eq!(ran.stderr.contains("never settled"), code == 1);
    }
}

#[test]
fn the_handouts_short_router_passes_the_first_group() {
    let read = |path| std::fs::read_to_string(project_file(path)).unwrap();
    let router = read("tests/routers/bellman_ford.py");
    assert!(router.lines().count() < 40 && read("docs/labs/shortest-path.md").contains(&router));
    if !has_tool("python3") {
        return;
    }
    let scratch = Scratch::new();
    scratch.write("first.py", router);
    let run = |file| scratch.routelab(&["run", file, "--router", "python3 first.py", "--judge"]);
    let files = crate::support::files_in(project_file("inputs/shortest-path/suite"), ".toml");
    let first_group: Vec<_> = files.iter().filter(|file| file.contains("/static-")).collect();
    assert_eq!(first_group.len(), 6);
    for file in first_group {
        run(file).exits(0);
    }
    let ran = run("builtin:shortest-path/suite/failure-link").exits(1);
    let explanation = &ran.stdout[ran.stdout.find("wrong answer").unwrap()..];
    assert!(read("docs/labs/shortest-path.md").contains(explanation), "{explanation}");
}

#[test]
fn flooding_and_path_finding_pass_the_whole_suite() {
    let scratch = Scratch::new();
    let files = crate::support::files_in(project_file("inputs/shortest-path/suite"), ".toml");
    for file in files.iter().filter(|file| !file.ends_with("suite.toml")) {
        for router in ["flooding", "path-finding"] {
            let arguments = ["run", file, "--router", router, "--in-process", "--judge"];
            scratch.routelab(&arguments).exits(0).prints("passed");
        }
    }
}

#[test]
fn a_suite_of_this_lab_takes_the_json_wire_and_has_no_fairness_check() {
    let scratch = scenario("");
    let group = "[[group]]\nname = 'all'\npoints = 1\nscenarios = ['inputs/net.toml']";
    scratch.write("suite.toml", format!("lab = 'shortest-path'\n{group}"));
    scratch.write("own/idle.sh", "#!/bin/sh\nwhile read line; do echo {}; done\n");
    scratch.write("own/Makefile", "router:\n\tcp idle.sh router && chmod +x router\n");
    if has_tool("make") {
        let ran = scratch.routelab(&["grade", "suite.toml", "own", "--json"]).exits(0);
        assert!(!ran.stderr.contains("fair"), "{}", ran.stderr);
        assert_eq!(ran.json()["submissions"][0]["tests"][0]["cause"], "a missing route");
    }
}

//! `routelab suite --hidden`: remembered answers earn nothing, and correct routers lose nothing.

use crate::support::{Scratch, files_in, has_tool, runs_slow_tests, score};

/// Passes the wire through to `router.py`, and records the answer to each history of input.
const RECORDER: &str = "import subprocess, sys, zlib
child = subprocess.Popen([sys.executable, 'router.py'], stdin=-1, stdout=-1, text=True)
key = 0
for line in sys.stdin:
    key = zlib.crc32(line.encode(), key)
    print(line, end='', file=child.stdin, flush=True)
    answer = child.stdout.readline()
    with open(sys.argv[1], 'a') as table:
        table.write(f'{key} {answer}')
    print(answer, end='', flush=True)
";

const LOOKUP: &str = "import sys, zlib
table, key = dict(line.split(' ', 1) for line in open('answers')), 0
for line in sys.stdin:
    key = zlib.crc32(line.encode(), key)
    print(table.get(str(key), '{}').strip(), flush=True)
";

fn check(lab: &str, bug: (&'static str, &'static str)) {
    if !(runs_slow_tests() && has_tool("python3")) {
        return;
    }
    let staff = Scratch::new();
    staff.routelab(&["suite", lab, "secret", "--hidden", "--seed", "7"]).exits(0);
    let hidden = staff.path("secret/suite.toml").display().to_string();
    let grade_hidden = |project: &Scratch| project.grade(&[&hidden, ".", "--no-check"]).remove(0);

    let mark = grade_hidden(&Scratch::with_solution(lab, &[]));
    assert_eq!(score(&mark), 100.0, "{:#}", mark["mistakes"]);
    assert!(mark["tests"].as_array().unwrap().iter().all(|test| test["visible"] == false));
    assert!(score(&grade_hidden(&Scratch::with_solution(lab, &[bug]))) < 100.0);

    // One public scenario is enough to show that the table works where its answers are known.
    let cheat = Scratch::with_solution(lab, &[]);
    cheat.write("recorder.py", RECORDER);
    cheat.routelab(&["suite", lab, "public"]).exits(0);
    let scenarios =
        files_in(cheat.path("public"), if lab == "link-state" { ".in" } else { ".toml" });
    let scenarios: Vec<_> = scenarios.iter().filter(|file| !file.ends_with("suite.toml")).collect();
    for scenario in scenarios.iter().step_by(3) {
        cheat.routelab(&["run", scenario, "--router", "python3 recorder.py answers"]).exits(0);
    }
    cheat.write("router.py", LOOKUP);
    cheat.routelab(&["run", scenarios[0], "--judge"]).exits(0);
    assert_eq!(score(&grade_hidden(&cheat)), 0.0);
}

#[test]
fn link_state() {
    check("link-state", ("if target in self.table:", "if self.table[target]:"));
}

#[test]
fn shortest_path() {
    check("shortest-path", ("if router in found:", "if router in found or cost >= 999:"));
}

#[test]
fn ospf() {
    check("ospf", ("init or bool(self.summary)", "init"));
}

#[test]
fn bgp() {
    check(
        "bgp",
        ("update.withdrawn + update.announced", "update.withdrawn[:1] + update.announced"),
    );
}

#[test]
fn mpls() {
    check("mpls", ("needed > link[", "needed >= link["));
}

#[test]
fn the_seed_decides_the_files_and_a_suite_keeps_its_weights() {
    let scratch = Scratch::new();
    scratch.write("net.toml", "links = ['1 2 3', '2 7 1']\nexpect = [{ route = '1 7', cost = 4 }]");
    scratch.write(
        "suite.toml",
        "lab = 'shortest-path'\nalgorithm = 'link-state'\n[[group]]\nname = 'g'\npoints = 9\n\
         scenarios = [{ file = 'net.toml', weight = 2, seed = 3 }]",
    );
    for (folder, seed) in [("a", "1"), ("b", "1"), ("c", "2")] {
        scratch.routelab(&["suite", "suite.toml", folder, "--hidden", "--seed", seed]).exits(0);
    }
    let [a, b, c] = ["a", "b", "c"].map(|folder| scratch.read(&format!("{folder}/01-net.toml")));
    assert!(a == b && a != c && a.contains("[[link]]"), "{a}\n{c}");
    let suite = scratch.read("a/suite.toml");
    for kept in ["algorithm = \"link-state\"", "weight = 2", "seed = 3", "visible = false"] {
        assert!(suite.contains(kept), "{suite}");
    }
    scratch.routelab(&["check", "a"]).exits(0).prints("01-net.toml: fair");
}

#[test]
fn an_unfair_scenario_is_named_and_nothing_is_written() {
    let scratch = Scratch::new();
    scratch.write("net.toml", "links = ['A B 3']\nexpect = [{ route = 'A B', cost = 4 }]");
    scratch.write(
        "suite.toml",
        "lab = 'shortest-path'\n[[group]]\nname = 'g'\npoints = 9\nscenarios = ['net.toml']",
    );
    let ran = scratch.routelab(&["suite", "suite.toml", "out", "--hidden"]);
    ran.exits(2).complains("net.toml: no fair variation");
    assert!(!scratch.path("out").exists());
}

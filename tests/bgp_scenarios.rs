//! The BGP lab's scenarios: what their own expectations cannot say.

use serde_json::Value;

use crate::support::{Scratch, files_in, outside_data, project_file};

fn scenario(name: &str) -> String {
    project_file(&format!("inputs/bgp/{name}.toml"))
}

/// A folder in which `run.trace` holds a run.
fn traced(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.routelab(&["run", &scenario(name), "--in-process", "--trace", "run.trace"]).exits(0);
    scratch
}

/// The NOTIFICATIONs that a router sends in a step.
fn notifications(scratch: &Scratch, router: &str, step: &str) -> Vec<String> {
    let shown = scratch.routelab(&["show", "run.trace", "--at", router, "--step", step, "--json"]);
    let shown = shown.exits(0).json();
    let sent = shown["routers"][0]["sent"].as_array().unwrap().iter();
    let sent = sent.filter(|message| message["kind"] == "NOTIFICATION");
    sent.map(|message| message["summary"].as_str().unwrap().to_owned()).collect()
}

/// Each route that a router takes in turn, with its step.
fn history(name: &str, router: &str) -> Vec<(u32, String)> {
    let log = Scratch::new().log_of(&scenario(name), &["--in-process"]);
    let changes = log.lines().filter_map(|line| line.split_once(&format!(" route {router} ")));
    let route = |rest: &str| rest.split_once(' ').unwrap().1.to_owned();
    changes.map(|(step, rest)| (step.parse().unwrap(), route(rest))).collect()
}

#[test]
fn each_meets_its_expectations_with_router_processes_and_in_another_order() {
    for scenario in files_in(project_file("inputs/bgp"), ".toml") {
        let scratch = Scratch::new();
        let log = scratch.log_of(&scenario, &["--judge"]);
        assert_eq!(log, scratch.log_of(&scenario, &["--in-process", "--seed", "7"]), "{scenario}");
    }
}

#[test]
fn both_ends_of_a_silent_failure_send_notification_4_when_the_hold_time_runs_out() {
    let run = traced("silent-failure");
    for router in ["A", "B"] {
        assert_eq!(notifications(&run, router, "183"), [""; 0]);
        assert_eq!(notifications(&run, router, "184"), ["4/0 hold timer expired"]);
    }
}

#[test]
fn a_damaged_marker_gets_notification_1_1_which_gets_no_answer() {
    let run = traced("corrupt");
    assert_eq!(notifications(&run, "B", "63"), ["1/1 connection not synchronized"]);
    assert_eq!(notifications(&run, "A", "64"), [""; 0]);
}

#[test]
fn a_silent_restart_gets_notification_5() {
    let run = traced("silent-restart");
    assert_eq!(notifications(&run, "A", "51"), ["5/3 unexpected message in Established"]);
}

#[test]
fn path_hunting_tries_ever_longer_paths() {
    let expected =
        [(3, "cost 1 via D"), (101, "cost 2 via A"), (102, "cost 3 via C"), (103, "none")];
    assert_eq!(history("path-hunting", "B"), expected.map(|(step, text)| (step, text.to_owned())));
}

#[test]
fn disagree_swings_every_two_steps_and_bad_gadget_every_six() {
    for (name, period) in [("disagree", 2), ("bad-gadget", 6)] {
        for router in ["A", "B"] {
            let history = history(name, router);
            assert!(history.len() > 15, "{history:?}");
            for changes in history[3..].windows(3) {
                assert_ne!(changes[0].1, changes[1].1);
                assert_eq!(changes[2], (changes[0].0 + period, changes[0].1.clone()));
            }
        }
    }
}

#[test]
fn each_version_is_a_file_with_its_time_and_both_ribs() {
    let run = traced("path-hunting");
    let flags = ["--at", "B", "--table", "version", "--versions", "out", "--json"];
    run.routelab(&[&["show", "run.trace"], &flags[..]].concat()).exits(0);
    assert_eq!(files_in(run.path("out/B/version"), ".json").len(), 4);
    let file: Value = serde_json::from_str(&run.read("out/B/version/0002-step-101.json")).unwrap();
    let expected = serde_json::json!([
        ["version 2", "at 0.101 s", "", "", "", ""],
        ["Loc-RIB", "10.4.0.0/16", "IGP", "65001 65004", "172.16.0.1", "100"],
        ["Adj-RIB-In", "10.4.0.0/16", "IGP", "65001 65004", "172.16.0.1", "100"],
        ["Adj-RIB-In", "10.4.0.0/16", "IGP", "65003 65004", "172.16.0.14", "100"],
    ]);
    assert_eq!(file["rows"], expected);
}

/// The second accident strikes in each step of the recovery from the first.
#[test]
fn a_peering_comes_back_from_any_two_accidents() {
    let accidents = [
        "restart = 'A'\ntold = false",
        "restart = 'B'\ntold = false",
        "corrupt = 'A B'\ncount = 2",
        "down = 'A B'\ntold = false\n[[event]]\nafter = 15\nup = 'A B'",
    ];
    let (mut links, mut events, mut pairs) = (String::new(), String::new(), 0);
    for (first, second) in accidents.iter().flat_map(|a| accidents.iter().map(move |b| (a, b))) {
        for (start, gap) in [1, 6].into_iter().flat_map(|at| (0..10).map(move |gap| (at, gap))) {
            let (a, b) = (format!("A{pairs}"), format!("B{pairs}"));
            links += &format!("[[link]]\nends = '{a} {b}'\ndelay = [1, 2]\n");
            let text = format!(
                "[[event]]\nat = {start}\n{first}\n[[event]]\nat = {}\n{second}\n",
                start + gap
            );
            events += &text.replace('A', &a).replace('B', &b);
            pairs += 1;
        }
    }
    let scratch = Scratch::new();
    let top = "lab = 'bgp'\nstep = '1s'\n[settings]\nhold = '9s'\nconnect_retry = '6s'\n";
    scratch.write("pairs.toml", format!("{top}{links}{events}"));
    let state = scratch.routelab(&["run", "pairs.toml", "--in-process", "--json"]).exits(0).json();
    assert_eq!(state["routes"].as_array().unwrap().len(), 4 * pairs);
}

#[test]
fn outside_data_a_large_topology_converges_with_every_prefix_everywhere() {
    // Only an optimised build runs the larger one in seconds.
    let routers = if cfg!(debug_assertions) { 200 } else { 500 };
    let Some(topology) = outside_data(&format!("topologies/gabriel-{routers}.json")) else {
        return;
    };
    let run = ["run", &topology, "--lab", "bgp", "--in-process", "--json"];
    let state = Scratch::new().routelab(&run).exits(0).json();
    assert_eq!(state["owners"].as_object().unwrap().len(), routers);
    assert_eq!(state["routes"].as_array().unwrap().len(), routers * routers);
}

#[test]
fn a_run_that_oscillates_says_so() {
    let ran = Scratch::new().routelab(&["run", &scenario("bad-gadget"), "--in-process"]);
    ran.exits(0).prints("every 6 steps");
}

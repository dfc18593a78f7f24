//! `check`, the model router behind it, and the built-in suite.

use routelab_central::{Launch, Options};
use routelab_judge::diff::Ends;
use routelab_labs::link_state::event_file;
use routelab_labs::link_state::fairness::Interpretation;
use routelab_labs::link_state::log::ClassicLog;
use routelab_scenario::input::Source;

use crate::support::{Scratch, c_router, files_in, outside_data, project_file};

/// Whether the model departs from the reference's reading on `events`. It must give the same log
/// as the router of `flags`.
fn model_agrees(events: &str, interpretation: Interpretation, seed: u64, flags: &[&str]) -> bool {
    let scenario = event_file::parse(&Source::new("net.in", events)).unwrap();
    let model_log = |interpretation: Interpretation| {
        let options = Options::new(Launch::InProcess(interpretation.routers(&scenario)));
        ClassicLog::of_run(&scenario, &Options { seed: Some(seed), ..options }).unwrap().0
    };
    let seed = seed.to_string();
    let text = Scratch::with_events(events).log_of("net.in", &[flags, &["--seed", &seed]].concat());
    let log = ClassicLog::parse(&Source::new("run.log", text)).unwrap();
    let report = log.compare(&model_log(interpretation), Ends::Strict);
    assert!(report.is_same(), "{interpretation}, seed {seed}: {report}\n{events}");
    !log.compare(&model_log(Interpretation::default()), Ends::Lenient).is_same()
}

fn random_events(seed: u64) -> String {
    let flags = ["gen", "--routers", "7", "--events", "24", "--seed", &seed.to_string()];
    Scratch::new().routelab(&flags).exits(0).stdout
}

fn suite_files(group: &str) -> Vec<String> {
    let mut files = files_in(project_file("inputs/link-state/suite"), ".in");
    files.retain(|file| file.rsplit('/').next().unwrap().starts_with(group));
    assert!(files.len() >= 4);
    files
}

#[test]
fn the_models_default_reading_is_the_reference() {
    for seed in 0..30 {
        model_agrees(&random_events(seed), Interpretation::default(), seed, &["--in-process"]);
    }
    let large_ids = std::fs::read_to_string(project_file("inputs/link-state/large-ids.in"));
    model_agrees(&large_ids.unwrap(), Interpretation::default(), 1, &["--in-process"]);
}

#[test]
fn each_reading_of_the_model_is_that_of_the_c_router() {
    let mut scenarios: Vec<_> = (0..8).map(random_events).collect();
    scenarios.push("3\n1 1 1 0 1\n4 0 7\n4 0 1\n".to_owned());
    for interpretation in Interpretation::all() {
        let switches = [
            interpretation.neighbours_from_topology.then_some("NEIGHBOURS_FROM_TOPOLOGY"),
            interpretation.lsa_overwrites.then_some("LSA_OVERWRITES"),
            interpretation.drop_takes_number.then_some("DROP_TAKES_NUMBER"),
        ];
        let router = c_router(&switches.into_iter().flatten().collect::<Vec<_>>());
        let flags = ["--wire", "classic", "--router", &router];
        let departures = scenarios
            .iter()
            .filter(|scenario| model_agrees(scenario, interpretation, 5, &flags))
            .count();
        assert_eq!(departures > 0, interpretation != Interpretation::default(), "{interpretation}");
    }
}

#[test]
fn a_route_that_is_stale_in_every_order_is_unfair() {
    // When the halves meet, router 1 learns of link 3-4 from a reply, which it does not pass on.
    let scratch =
        Scratch::with_events("6\n1 1 1 0 1\n1 2 0\n1 3 1 2 1\n1 4 1 3 1\n4 0 1\n2 1 2 1\n");
    let ran = scratch.routelab(&["check", "net.in"]).exits(1).prints("stale route");
    ran.prints("router 0, destination 4").prints("cost 4 via 1 is the truth");
}

#[test]
fn orders_that_disagree_are_named() {
    let ran = Scratch::new().routelab(&["check", "builtin:link-state/stale-route"]).exits(1);
    let ran = ran.prints("router 4, destination 5").prints("cost 20 via 3");
    ran.prints("cost 18 via 3 under the reference's reading, in the order of --seed 1");
    Scratch::new().routelab(&["check", "builtin:link-state/order-dependent"]).exits(1);
}

#[test]
fn a_reading_that_disagrees_is_named() {
    let scratch = Scratch::with_events("3\n1 1 1 0 1\n4 0 7\n4 0 1\n");
    insta::assert_snapshot!(scratch.routelab(&["check", "net.in"]).exits(1).stdout, @r"
    net.in: unfair: correct routers disagree at step 4, router 0
      a hop to 1 of router 0's packet number 1 under the reference's reading, in the default order
      a hop to 1 of router 0's packet number 2 under reading (c) a dropped packet takes a number, in the default order
    ");
}

#[test]
fn outside_data_of_the_courses_scenarios_relink_is_unfair() {
    let Some(course) = outside_data("course") else { return };
    for (name, code) in [("example", 0), ("chain", 0), ("relink", 1)] {
        Scratch::new().routelab(&["check", &format!("{course}/{name}.in")]).exits(code);
    }
}

#[test]
fn an_invalid_file_does_not_stop_the_others() {
    let scratch = Scratch::with_events("1\n3 0 1\n");
    let ran = scratch.routelab(&["check", "net.in", "builtin:link-state/two-routers"]);
    ran.exits(2).complains("net.in:2").prints("two-routers: fair");
}

#[test]
fn a_huge_scenario_is_not_called_fair() {
    let scratch = Scratch::new();
    scratch.routelab(&["gen", "--routers", "200", "--out", "net.in"]).exits(0);
    scratch.routelab(&["check", "net.in"]).exits(2).prints("too large");
}

#[test]
fn the_suite_is_fair_and_lists_every_file() {
    let suite =
        std::fs::read_to_string(project_file("inputs/link-state/suite/suite.toml")).unwrap();
    for file in suite_files("") {
        assert!(suite.contains(file.rsplit('/').next().unwrap()), "{file}");
        let ran = Scratch::new().routelab(&["check", &file]);
        ran.exits(0).prints("96 arrival orders");
    }
}

#[test]
fn each_scenario_of_a_group_depends_on_that_groups_event_alone() {
    let groups = [
        ("join", "1", "STEP_LATE"),
        ("add", "2", "IGNORE_LINK_ADDED"),
        ("remove", "3", "IGNORE_LINK_REMOVED"),
        ("data", "4", "NO_FORWARDING"),
        ("data", "4", "FORWARD_TO_TARGET"),
    ];
    for (group, event, fault) in groups {
        let router = c_router(&[fault]);
        for file in suite_files(group) {
            let text = std::fs::read_to_string(&file).unwrap();
            // Only a removal can show that a router still remembers a link that it added.
            let added = if file.ends_with("remove-added-link.in") { "2" } else { "1" };
            assert!(
                text.lines().skip(1).all(|line| ["1", added, event].contains(&&line[..1])),
                "{file}"
            );
            let flags = ["run", &file, "--judge", "--wire", "classic", "--router", &router];
            Scratch::new().routelab(&flags).exits(1).prints("wrong answer");
        }
    }
}

#[test]
fn check_reads_a_scenario_with_the_flags_of_run() {
    let scratch = Scratch::new();
    scratch.write("net.edges", "a b 1\nb c 2\n");
    let check = |flags: &[&str]| {
        scratch.routelab(&[&["check", "net.edges", "--orders", "2"], flags].concat())
    };
    check(&["--lab", "bgp", "--set", "hold=9s"]).exits(0).prints("fair");
    check(&["--set", "hold=9s"]).exits(2).complains("unknown key `hold`");
}

#[test]
fn a_silent_repair_that_a_router_cannot_find_earns_a_warning() {
    let (down, restart) = ("down = 'A B', told = false", "restart = 'A'");
    let (up, told_down, told_up) = ("up = 'A B', told = false", "down = 'A B'", "up = 'A B'");
    let cases: [(&[&str], bool); 5] = [
        (&[down, up], true),
        (&[down, restart, told_up], true),
        (&[told_down, told_up, down, up, restart], true),
        (&[down, restart, up], false),
        (&[told_down, up], false),
    ];
    let scratch = Scratch::new();
    for (events, passable) in cases {
        let events = events.join(" }, { ");
        scratch.write("net.toml", format!("links = ['A B', 'B C']\nevent = [{{ {events} }}]"));
        for lab in ["shortest-path", "mpls"] {
            let ran =
                scratch.routelab(&["run", "net.toml", "--lab", lab, "--in-process", "--judge"]);
            let ran = ran.exits(i32::from(!passable));
            assert_eq!(
                ran.stderr.contains("cannot detect the repair"),
                !passable,
                "{lab}: {events}"
            );
        }
    }
}

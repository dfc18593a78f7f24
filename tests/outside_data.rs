//! Checks the link-state lab against the example logs of the course, the university homework that
//! the lab comes from. The logs are in `$ROUTELAB_DATA/course`; see docs/contributor/outside-data.md.

use crate::support::{Scratch, c_router, files_in, outside_data};

/// A second log of `relink.in`, from a run in which messages arrived in a different order.
const OTHER_ORDER: &str = "relink.other-order.sorted.log";

/// Runs each example with `flags`, and checks that its log matches the course's log.
fn check_course_logs(flags: &[&str]) {
    let Some(course) = outside_data("course") else { return };
    let scratch = Scratch::new();
    let logs = files_in(course, ".log").into_iter().filter(|log| !log.ends_with(OTHER_ORDER));
    let logs: Vec<_> = logs.collect();
    assert!(logs.len() >= 4);
    for log in logs {
        let stem = log.trim_end_matches(".log").trim_end_matches(".sorted");
        scratch.log_of(&format!("{stem}.in"), flags);
        scratch.routelab(&["diff", "--strict", &log, "run.log"]).exits(0);
    }
}

#[test]
fn the_reference_reproduces_every_log() {
    check_course_logs(&["--in-process"]);
    for wire in ["json", "binary", "classic"] {
        check_course_logs(&["--wire", wire]);
    }
}

/// The homework's text is ambiguous in three places. Each macro selects the other interpretation.
#[test]
fn every_interpretation_of_the_homework_reproduces_every_log() {
    let macros = ["NEIGHBOURS_FROM_TOPOLOGY", "LSA_OVERWRITES", "DROP_TAKES_NUMBER"];
    for subset in 0..(1 << macros.len()) {
        let chosen = (0..macros.len()).filter(|bit| (subset >> bit) & 1 == 1);
        let router = c_router(&chosen.map(|bit| macros[bit]).collect::<Vec<_>>());
        check_course_logs(&["--wire", "classic", "--router", &router]);
    }
}

#[test]
fn the_log_of_another_arrival_order_differs_first_in_step_13() {
    let Some(course) = outside_data("course") else { return };
    let (first, other) = (format!("{course}/relink.sorted.log"), format!("{course}/{OTHER_ORDER}"));
    let ran = Scratch::new().routelab(&["diff", &first, &other]).exits(1);
    let first_line = ran.stdout.lines().next().unwrap();
    assert!(first_line.contains("step 13, router 2, destination 1"), "{first_line}");
}

/// The course's protocol does not forward replies, so a route can stay stale. Here the least cost
/// from router 4 to router 5 is 18, but a correct router ends with 20.
#[test]
fn the_reference_keeps_the_stale_route() {
    let scenario = "builtin:link-state/stale-route";
    let state = Scratch::new().routelab(&["run", scenario, "--json"]).exits(0).json();
    let mut routes = state["routes"].as_array().unwrap().iter();
    let route = routes.find(|route| route["router"] == "4" && route["dest"] == "5");
    assert_eq!(route.unwrap()["cost"], 20);
}

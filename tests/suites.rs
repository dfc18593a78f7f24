//! Suite files: scoring rules, golden logs, and what is refused.

use std::fs;

use serde_json::json;

use crate::support::{Scratch, c_router, first_failure, project_file};

const JOINS: &str = "2\n1 1 1 0 2\n1 2 1 1 3\n";
const PACKET: &str = "5\n1 1 1 0 2\n1 2 1 1 3\n4 2 2\n4 2 2\n4 0 2\n";

/// A suite of `groups`, and in `work` a built router that forwards no data.
fn with_suite(groups: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("suite.toml", format!("lab = 'link-state'\n{groups}"));
    scratch.write("joins.in", JOINS);
    scratch.write("packet.in", PACKET);
    scratch.write("work/routelab.toml", "run = './ruter'\nwire = 'Classic'\n");
    fs::copy(c_router(&["NO_FORWARDING"]), scratch.path("work/ruter")).unwrap();
    scratch
}

#[test]
fn groups_are_whole_or_partial_and_count_once_their_requirements_pass() {
    let scratch = with_suite(
        "[[group]]\nname = 'whole'\npoints = 10\nscenarios = ['joins.in', 'packet.in']\n\
         [[group]]\nname = 'partial'\npoints = 10\npartial = true\nscenarios = ['joins.in', 'packet.in', 'packet.in']\n\
         [[group]]\nname = 'blocked'\npoints = 10\nrequires = ['partial']\nscenarios = ['joins.in']\n",
    );
    let submission = scratch.grade(&["suite.toml", "work"]).remove(0);
    let scores: Vec<_> =
        submission["groups"].as_array().unwrap().iter().map(|group| &group["score"]).collect();
    assert_eq!(json!(scores), json!([0, 3.33, 0]));
    assert_eq!(submission["groups"][2]["blocked_by"], json!(["partial"]));
    assert_eq!((&submission["score"], &submission["max_score"]), (&json!(3.33), &json!(30)));
}

#[test]
fn a_gated_group_shows_what_it_would_have_earned() {
    let scratch = with_suite(
        "[[group]]\nname = 'gate'\npoints = 10\nscenarios = ['packet.in']\n\
         [[group]]\nname = 'later'\npoints = 6\nrequires = ['gate']\npartial = true\nscenarios = ['joins.in', 'packet.in']\n",
    );
    let ran = scratch.routelab(&["grade", "suite.toml", "work"]).exits(0);
    ran.prints("later: 0/6 (counts only once gate passes; it would have earned 3)")
        .prints("-16  data is not forwarded");
}

#[test]
fn scenarios_and_criteria_have_weights_and_a_bonus_comes_on_top() {
    let scratch = with_suite(
        "criteria = { routes = 3, steps = 1 }\n\
         [[group]]\nname = 'weighted'\npoints = 8\nscenarios = [{ file = 'joins.in', weight = 3 }, 'packet.in']\n\
         [[group]]\nname = 'lenient'\npoints = 8\nessential = ['steps']\nscenarios = ['packet.in']\n\
         [[group]]\nname = 'extra'\npoints = 5\nbonus = true\nrequires = ['lenient']\nscenarios = ['joins.in']\n",
    );
    let submission = scratch.grade(&["suite.toml", "work"]).remove(0);
    let scores: Vec<_> =
        submission["groups"].as_array().unwrap().iter().map(|group| &group["score"]).collect();
    assert_eq!(json!(scores), json!([6, 2, 5]));
    assert_eq!((&submission["score"], &submission["max_score"]), (&json!(13), &json!(16)));
}

#[test]
fn any_one_golden_log_will_do() {
    let group = |name, goldens| {
        format!(
            "[[group]]\nname = '{name}'\npoints = 1\nscenarios = [{{ file = 'packet.in', golden = {goldens} }}]\n"
        )
    };
    let scratch = with_suite(
        &(group("either", "['right.log', 'lenient.log']") + &group("one", "['right.log']")),
    );
    let right = scratch.log_of("packet.in", &[]);
    scratch.write("right.log", &right);
    let is_forwarded = |line: &&str| line.starts_with("Rutare") && line.contains("sender 1");
    scratch.write(
        "lenient.log",
        right.lines().filter(|line| !is_forwarded(line)).collect::<Vec<_>>().join("\n"),
    );
    let submission = scratch.grade(&["suite.toml", "work"]).remove(0);
    assert_eq!(submission["score"], 1);
    insta::assert_snapshot!(first_failure(&submission)["detail"].as_str().unwrap(), @r"
    step 9, router 1
      expected  a hop to 2 of router 0's packet number 1
      actual    no such hop
      received  from 0: packet 1 of router 0
      cause     data is not forwarded: the packet is for 2, so this router must pass it on, and it has a route; check that the packet carries its target
    To see it again: routelab run packet.in --router ./ruter --wire classic --golden right.log
    ");
}

#[test]
fn an_unfair_scenario_gets_a_warning() {
    let scratch =
        with_suite("[[group]]\nname = 'g'\npoints = 1\nscenarios = ['joins.in', 'luck.in']\n");
    fs::copy(project_file("inputs/link-state/order-dependent.in"), scratch.path("luck.in"))
        .unwrap();
    let ran =
        scratch.routelab(&["grade", "suite.toml", "work"]).exits(0).complains("luck.in is unfair");
    assert!(!ran.stderr.contains("joins.in"), "{}", ran.stderr);
}

#[test]
fn a_scenario_too_large_to_check_gets_a_warning() {
    let scratch = with_suite("[[group]]\nname = 'g'\npoints = 1\nscenarios = ['large.in']\n");
    let joins: String = (1..=90).map(|id| format!("1 {id} 1 {} 1\n", id - 1)).collect();
    scratch.write("large.in", format!("90\n{joins}"));
    scratch
        .routelab(&["grade", "suite.toml", "work"])
        .exits(0)
        .complains("large.in is too large to check for fairness");
}

#[test]
fn a_wrong_suite_is_shown_at_its_line() {
    let group = "[[group]]\nname = 'g'\npoints = 1\n";
    for (text, complaint) in [
        (format!("{group}scenaros = []"), "suite.toml:5:1: unknown key `scenaros`"),
        (format!("{group}scenarios = []"), "suite.toml:3:8: this group has no scenarios"),
        (format!("{group}scenarios = ['gone.in']"), "suite.toml:5:14: there is no file gone.in"),
        (
            format!("{group}requires = ['g']\nscenarios = ['joins.in']"),
            "suite.toml:5:13: no group above",
        ),
        (
            format!("{}scenarios = ['joins.in']", group.replace('1', "-1")),
            "suite.toml:4:10: this must be from 0",
        ),
        (format!("{group}criteria.rutes = 1\nscenarios = ['joins.in']"), "did you mean `routes`?"),
        (format!("{group}criteria.routes = 0\nscenarios = ['joins.in']"), "needs a weight above 0"),
        (
            format!("{group}essential = ['ties']\nscenarios = ['joins.in']"),
            "suite.toml:5:13: `essential` needs",
        ),
        (
            format!("{group}scenarios = [{{ file = 'joins.in', weight = nan }}]"),
            "`weight` must be from",
        ),
        (format!("format = 2\n{group}"), "suite.toml:2:10: this is format 2"),
        (format!("{group}scenarios = ['suite.toml']"), "suite.toml:"),
    ] {
        with_suite(&text).routelab(&["grade", "suite.toml", "work"]).exits(2).complains(complaint);
    }
    with_suite("")
        .routelab(&["grade", "link-sate", "work"])
        .exits(2)
        .complains("the labs are link-state");
    with_suite("")
        .routelab(&["grade", "link-state", "wrok"])
        .exits(2)
        .complains("wrok: cannot read it");
}

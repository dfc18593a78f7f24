//! A correct router loses no points for a choice that its handout or its RFC leaves open.

use crate::support::{Edit, Scratch, has_tool, runs_slow_tests, score};

#[test]
fn every_built_in_suite_is_fair_under_every_timing() {
    let labs = ["link-state", "shortest-path", "ospf", "bgp", "mpls"];
    let ran = Scratch::new().routelab(&[&["check", "--orders", "2"], &labs[..]].concat());
    ran.exits(0).prints("builtin:ospf/suite/restart-dr: fair").prints("5 variations of timing");
}

#[test]
fn check_finds_a_scenario_that_depends_on_the_time_of_the_first_hello() {
    let scratch = Scratch::new();
    scratch.write(
        "net.toml",
        "lab = 'ospf'\nrouter = { A.reference = true, B.reference = true }\n\
         [[segment]]\nends = 'A B C'\n[[event]]\nrestart = 'C'\n[[expect]]\ndr = 'B'\nbdr = 'A'",
    );
    scratch.routelab(&["check", "net.toml"]).exits(1).prints("a correct router whose first Hello");
}

#[track_caller]
fn scores_100(lab: &str, edits: &[Edit]) {
    if runs_slow_tests() && has_tool("python3") {
        let mark = Scratch::with_solution(lab, edits).grade(&[]).remove(0);
        assert_eq!(score(&mark), 100.0, "{:#}", mark["mistakes"]);
    }
}

#[test]
fn an_ospf_router_may_delay_its_first_hello() {
    let first_hello = "self.hello_at = lab.now if";
    scores_100("ospf", &[(first_hello, "self.hello_at = lab.now + port.hello_interval / 2 if")]);
    scores_100("ospf", &[(first_hello, "self.hello_at = lab.now + port.hello_interval if")]);
}

const EVENT_BY_EVENT: Edit = (
    "                self.on_event(event)\n",
    "                self.on_event(event)
                self.decide()
                [self.advertise(peer) for peer in peers if peer.state == 'Established']\n",
);
const TIMERS_FIRST: Edit = (
    "            for event in step.events:\n",
    "            [self.run_timers(peer) for peer in peers]\n            for event in step.events:\n",
);

#[test]
fn a_bgp_speaker_may_handle_events_one_at_a_time_and_run_its_timers_first() {
    scores_100("bgp", &[EVENT_BY_EVENT, TIMERS_FIRST]);
    let scenarios = [
        "links = ['A B', 'B C']\nevent = [{ partition = 'B' }]",
        "links = ['A B']\nevent = [{ at = 30001, restart = 'A' }]",
    ];
    for scenario in scenarios.into_iter().filter(|_| has_tool("python3")) {
        let scratch = Scratch::with_solution("bgp", &[EVENT_BY_EVENT, TIMERS_FIRST]);
        scratch.write("net.toml", format!("lab = 'bgp'\n{scenario}"));
        scratch.routelab(&["run", "net.toml", "--judge"]).exits(0);
    }
}

#[test]
fn a_router_that_counts_a_priority_of_0_is_the_one_that_is_blamed() {
    if !has_tool("python3") {
        return;
    }
    let scratch = Scratch::with_solution("ospf", &[(" if other[0] > 0", "")]);
    // The router under test is A. It has priority 0 itself, or its only neighbour has.
    for (without_priority, expected) in
        [("B", "with DR A and BDR none"), ("A", "that does not name A")]
    {
        scratch.write(
            "net.toml",
            format!(
                "lab = 'ospf'\nrouter.B.reference = true\n[[segment]]\nname = 'lan'\nends = 'A B'\n\
                 end.{without_priority}.priority = 0"
            ),
        );
        let ran = scratch.routelab(&["run", "net.toml", "--judge"]).exits(1);
        ran.prints("router A\n").prints(&format!("expected  on lan, a Hello {expected}"));
    }
}

//! `hunt` finds, shrinks and explains a router's first failure.

use crate::support::{Ran, Scratch, c_router, misbehaving};

/// Bounded by scenarios and not by time, so that a loaded machine gives the same result.
fn hunt(scratch: &Scratch, router: &str, scenarios: &str, more: &[&str]) -> Ran {
    let flags = ["hunt", "--wire", "classic", "--seconds", "200", "--scenarios", scenarios];
    scratch.routelab(&[&flags, &["--router", router][..], more].concat())
}

#[test]
fn each_planted_fault_shrinks_to_a_fair_scenario_of_five_events_or_fewer() {
    let faults = [
        "IGNORE_LINK_ADDED",
        "IGNORE_LINK_REMOVED",
        "NO_FORWARDING",
        "WRONG_TIE",
        "NO_REPLIES",
        "FORWARD_TO_TARGET",
        "STEP_LATE",
        "CRASH_ON_EVENT=3",
    ];
    for fault in faults {
        let scratch = Scratch::new();
        let ran = hunt(&scratch, &c_router(&[fault]), "200", &[]).exits(1);
        assert!(ran.stdout.starts_with("wrong:"), "{fault}: {}", ran.stdout);
        assert!(scratch.read("hunt.in").lines().count() <= 1 + 5, "{fault}: {}", ran.stdout);
        scratch.routelab(&["check", "hunt.in"]).exits(0);
        assert_eq!(scratch.run_printed(&ran)[0].code, Some(1));
    }
}

#[test]
fn the_costliest_mistake_is_found_first() {
    let router = c_router(&["FLOODS_BACK", "WRONG_TIE", "IGNORE_LINK_REMOVED"]);
    hunt(&Scratch::new(), &router, "200", &[]).exits(1).prints("a removed link still in use");
}

#[test]
fn no_fair_reading_is_accused() {
    let readings = ["NEIGHBOURS_FROM_TOPOLOGY", "LSA_OVERWRITES", "DROP_TAKES_NUMBER"];
    for choice in 0..1 << readings.len() {
        let chosen = (0..readings.len()).filter(|at| choice >> at & 1 == 1);
        let router = c_router(&chosen.map(|at| readings[at]).collect::<Vec<_>>());
        let scratch = Scratch::new();
        let ran = hunt(&scratch, &router, "20", &["--seed", &choice.to_string()]);
        ran.exits(0).prints("passed 20 fair scenarios");
        assert!(!scratch.path("hunt.in").exists());
    }
}

#[test]
fn dependence_on_order_comes_with_an_order_that_fails_and_one_that_passes() {
    let (scratch, router) = (Scratch::new(), c_router(&["ORDER_DEPENDENT"]));
    let flags = ["--out", "my bug.in"];
    let ran = hunt(&scratch, &router, "200", &flags).exits(1).prints("depends on arrival order:");
    let codes: Vec<_> = scratch.run_printed(&ran).iter().map(|result| result.code).collect();
    assert_eq!(codes, [Some(1), Some(0)]);
    assert_eq!(hunt(&scratch, &router, "200", &flags), ran);
}

#[test]
fn a_router_that_fails_only_once_is_not_repeatable() {
    let scratch = Scratch::new();
    let (right, wrong) = (c_router(&[]), c_router(&["STEP_LATE"]));
    let script = format!("[ $3 = 0 ] && mkdir once && exec '{wrong}' $@\nexec '{right}' $@\n");
    scratch.write("router.sh", script);
    hunt(&scratch, "sh router.sh", "5", &[]).exits(1).prints("not repeatable:");
}

#[test]
fn a_hang_is_a_catch_even_if_it_outlasts_the_search() {
    let flags = ["--wire", "classic", "--seconds", "1.5", "--router", &misbehaving("sleep")];
    let ran = Scratch::new().routelab(&[&["hunt"], &flags[..]].concat());
    ran.exits(1).prints("time limit: router 1").prints("--time-limit 1");
}

#[test]
fn a_command_that_does_not_exist_is_bad_usage() {
    let scratch = Scratch::new();
    hunt(&scratch, "./nothing", "5", &[]).exits(2).complains("nothing");
    assert!(!scratch.path("hunt.in").exists());
}

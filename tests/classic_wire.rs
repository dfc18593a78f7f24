//! Homework as it is really written, on the classic wire.

use crate::support::{EVENTS, Scratch, c_router, compile_c, has_tool, project_file};

fn log_with(scratch: &Scratch, switches: &[&str], flags: &[&str]) -> String {
    let router = c_router(switches);
    scratch.log_of("net.in", &[&["--wire", "classic", "--router", &router], flags].concat())
}

fn does_no_harm(switches: &[&str]) {
    let scratch = Scratch::with_events(EVENTS);
    assert_eq!(log_with(&scratch, switches, &[]), scratch.log_of("net.in", &["--in-process"]));
}

#[test]
fn frames_may_be_written_in_pieces() {
    does_no_harm(&["WRITE_IN_PIECES"]);
}

#[test]
fn hundreds_of_megabytes_may_be_printed() {
    does_no_harm(&["CHATTER=4"]);
}

#[test]
fn sending_to_oneself_or_to_nobody_is_only_a_warning() {
    does_no_harm(&["SEND_TO_SELF", "SEND_TO_NOBODY"]);
    let router = c_router(&["SEND_TO_SELF", "SEND_TO_NOBODY"]);
    let ran = Scratch::with_events("1\n1 1 1 0 5\n")
        .routelab(&["run", "net.in", "--wire", "classic", "--router", &router])
        .exits(0);
    insta::assert_snapshot!(ran.stderr, @r"
    warning: router 0, step 1: sent a message to 0, which is not its neighbour; not delivered
    warning: router 0, step 1: sent a message to -1, which is not its neighbour; not delivered
    warning: router 1, step 2: sent a message to 1, which is not its neighbour; not delivered
    warning: router 1, step 2: sent a message to -1, which is not its neighbour; not delivered
    ");
}

#[test]
fn uninitialised_fields_leave_the_tables_right() {
    let scratch = Scratch::with_events(EVENTS);
    let tables = |log: String| -> Vec<String> {
        let rows = log.lines().filter(|line| !line.starts_with("Rutare"));
        rows.map(str::to_owned).collect()
    };
    assert_eq!(
        tables(log_with(&scratch, &["UNINITIALISED"], &[])),
        tables(scratch.log_of("net.in", &["--in-process"]))
    );
}

#[test]
#[cfg(target_os = "linux")]
fn uninitialised_memory_repeats_whatever_the_environment() {
    let (scratch, router) = (Scratch::with_events(EVENTS), c_router(&["UNINITIALISED"]));
    // Some containers forbid turning address randomisation off. Where none does, nor may routelab.
    let probe = scratch.command("setarch").args(["-R", "true"]).output();
    if probe.is_ok_and(|probe| !probe.status.success()) {
        return crate::support::skip("address randomisation cannot be turned off here");
    }
    let first = log_with(&scratch, &["UNINITIALISED"], &[]);
    assert_ne!(first, log_with(&scratch, &[], &[]), "the log shows `sender` as it was sent");
    let mut again = scratch.command(crate::support::ROUTELAB);
    again.args(["run", "net.in", "--wire", "classic", "--router", &router, "--log", "again.log"]);
    assert!(again.env("PADDING", "x".repeat(5000)).output().unwrap().status.success());
    assert_eq!(scratch.read("again.log"), first);
}

#[test]
fn a_program_for_the_2012_edition_is_recognised() {
    let run = |router: String| {
        let flags = ["--wire", "classic", "--router", &router];
        Scratch::with_events(EVENTS).routelab(&[&["run", "net.in"], &flags[..]].concat())
    };
    run(compile_c("slips", &["OLD_EDITION"])).exits(1).complains("the 2012 edition");
    run(c_router(&["NO_ROUTE_IS=10000", "NO_CLOCK"])).exits(0);
}

#[test]
fn the_c_starter_runs_under_the_courses_simulator() {
    if !has_tool("make") {
        return;
    }
    let scratch = Scratch::new();
    scratch.routelab(&["new", "link-state", ".", "--lang", "c"]).exits(0);
    std::fs::copy(project_file("tests/solutions/link-state/c/router.c"), scratch.path("router.c"))
        .unwrap();
    scratch.execute("make", &[]).exits(0);
    // The course's simulator knows no comments.
    let sample = scratch.read("inputs/sample.in");
    let events = sample.lines().map(|line| line.split('#').next().unwrap());
    scratch.write("plain.in", events.collect::<Vec<_>>().join("\n"));
    let log = scratch.execute(compile_c("course_simulator", &[]), &["plain.in"]).exits(0).stdout;
    scratch.write("course.log", log);
    scratch.routelab(&["diff", "expected/sample.log", "course.log"]).exits(0);
}

#[test]
fn a_header_in_another_order_is_a_failure_that_says_what_was_seen() {
    let router = c_router(&["SWAPPED_HEADER"]);
    let ran = Scratch::with_events(EVENTS)
        .routelab(&["run", "net.in", "--wire", "classic", "--router", &router])
        .exits(1);
    insta::assert_snapshot!(ran.stderr, @r"
    error: router 0, step 0: put the step of its table in `sender`, not in `time`: type=10 creator=0 seq_no=0 sender=-1 next_hop=0 time=0 add=0 len=0
      help: a frame is eight ints (type, creator, seq_no, sender, next_hop, time, add, len) and 1400 bytes
    to see it again: add `--trace FILE`, then `routelab step FILE` or `routelab replay FILE`
    ");
}

#[test]
fn a_null_pointer_is_reported_with_the_step_of_its_event() {
    let router = c_router(&["CRASH_ON_EVENT=3"]);
    Scratch::with_events(EVENTS)
        .routelab(&["run", "net.in", "--wire", "classic", "--router", &router])
        .exits(1)
        .complains("router 0, step 12: crashed with SIGSEGV")
        .complains("handling an event of type 3");
}

#[test]
fn only_relay_any_delivers_to_a_router_that_is_no_neighbour() {
    let scratch = Scratch::with_events("4\n1 1 1 0 1\n1 2 1 1 1\n4 0 0\n4 0 2\n");
    let router = c_router(&["FORWARD_TO_TARGET"]);
    let run = ["run", "net.in", "--wire", "classic", "--router", &router];
    let strict = scratch.routelab(&run).exits(0);
    let relayed = scratch.routelab(&[&run[..], &["--relay-any"]].concat()).exits(0);
    insta::assert_snapshot!(strict.stderr + &relayed.stderr, @r"
    warning: router 0, step 6: sent a message to 2, which is not its neighbour; not delivered
    warning: router 0, step 6: sent a message to 2, which is not its neighbour; relayed anyway
    ");
}

#[test]
fn each_planted_fault_changes_the_log() {
    // The last router joins so far out that only replies can tell it of the rest.
    let events = EVENTS.replacen('9', "11", 1) + "1 4 1 3 1\n1 5 1 4 1\n";
    let scratch = Scratch::with_events(events);
    let right = log_with(&scratch, &[], &[]);
    for fault in [
        "IGNORE_LINK_ADDED",
        "IGNORE_LINK_REMOVED",
        "NO_FORWARDING",
        "WRONG_TIE",
        "NO_REPLIES",
        "FORWARD_TO_TARGET",
        "STEP_LATE",
    ] {
        assert!(log_with(&scratch, &[fault], &[]) != right, "{fault}");
    }
}

#[test]
fn each_other_reading_shows_in_some_scenario() {
    for (reading, events) in [
        ("DROP_TAKES_NUMBER", EVENTS),
        (
            "NEIGHBOURS_FROM_TOPOLOGY",
            "7\n4 0 0\n1 1 1 0 6\n1 2 1 0 1\n1 3 1 1 8\n4 0 2\n4 1 1\n1 4 2 3 1 2 7\n",
        ),
        (
            "LSA_OVERWRITES",
            "15\n1 1 1 0 8\n4 0 0\n4 0 0\n1 2 1 1 1\n1 3 1 2 1\n4 3 1\n2 0 3 3\n3 0 3\n\
             1 4 2 0 3 1 6\n4 4 4\n1 5 3 1 2 2 2 4 8\n3 0 4\n2 0 3 3\n1 6 2 3 2 5 1\n4 4 6\n",
        ),
    ] {
        let scratch = Scratch::with_events(events);
        assert!(log_with(&scratch, &[reading], &[]) != log_with(&scratch, &[], &[]), "{reading}");
    }
}

#[test]
fn a_router_that_depends_on_order_is_found_out_by_a_seed() {
    let scratch = Scratch::with_events(EVENTS);
    let differs = |flags: &[&str]| {
        log_with(&scratch, &["ORDER_DEPENDENT"], flags) != log_with(&scratch, &[], flags)
    };
    assert!(!differs(&[]));
    assert!(["1", "2", "3"].iter().any(|seed| differs(&["--seed", seed])));
}

#[test]
fn more_than_ten_routers_are_refused_with_the_line() {
    let joins: String = (1..=10).map(|id| format!("1 {id} 1 0 1\n")).collect();
    Scratch::with_events(format!("10\n{joins}"))
        .routelab(&["run", "net.in", "--wire", "classic"])
        .exits(2)
        .complains("11 | 1 10 1 0 1");
}

//! The built-in suites against routers with one planted fault each: what it costs, and what is said
//! to be its cause.

use std::ops::RangeInclusive;

use serde_json::Value;

use crate::support::{
    Edit, ROUTELAB, Scratch, compile_c, first_failure, has_tool, runs_slow_tests, score,
};

/// A switch of a C router, the scores that are fair for it, and the causes that would be true.
type Fault = (&'static str, RangeInclusive<f64>, &'static [&'static str]);

const SLIPS: &[Fault] = &[
    ("CORRECT", 100.0..=100.0, &[]),
    ("SKELETON_INIT", 100.0..=100.0, &[]),
    ("OWN_HOP_SELF", 100.0..=100.0, &[]),
    ("NO_TIE_RULE", 80.0..=95.0, &["the tie rule"]),
    ("COUNT_FROM_1", 90.0..=99.0, &["a packet's number"]),
    ("KEEPS_COST", 80.0..=99.0, &["a lost route keeps its cost"]),
    ("LOSES_LINK", 30.0..=70.0, &[]),
    ("OLD_EDITION", 0.0..=0.0, &["a program for the 2012 edition"]),
];

const FAULTS: &[Fault] = &[
    ("IGNORE_LINK_ADDED", 70.0..=75.0, &["an added link is ignored"]),
    ("IGNORE_LINK_REMOVED", 75.0..=75.0, &["a removed link still in use"]),
    ("IGNORE_PACKET", 85.0..=85.0, &["data is not sent"]),
    ("NO_FORWARDING", 85.0..=85.0, &["data is not forwarded"]),
    ("FORWARD_TO_TARGET", 85.0..=90.0, &["sent straight to the target"]),
    ("KEEPS_PACKET_FIELDS", 95.0..=99.0, &["a packet's fields"]),
    ("FORWARDS_AS_CREATOR", 95.0..=99.0, &["a packet's creator"]),
    ("FLOODS_DUPLICATES", 20.0..=50.0, &["an LSA is sent again"]),
    ("WRONG_TIE", 80.0..=95.0, &["the tie rule"]),
    ("STEP_LATE", 70.0..=85.0, &["a step late"]),
    ("NO_ROUTE_IS=10000", 85.0..=90.0, &["the wrong cost for no route"]),
    ("COUNTS_LINKS_ON_JOIN", 85.0..=90.0, &["a join's links count too early"]),
    ("ADVERTISES_ON_JOIN", 85.0..=90.0, &["an LSA that is not due"]),
    ("OLDER_LSA_KEEPS_LINK", 90.0..=99.0, &["a removed link still in use"]),
    ("FLOODS_BACK", 89.9..=90.1, &["an LSA is sent back"]),
    ("FLOODS_DATABASE", 89.9..=90.1, &["an LSA is sent back"]),
    ("NO_REPLIES", 50.0..=70.0, &["no database replies"]),
    ("NO_REPLIES_TO_OLD_ROUTERS", 95.0..=99.0, &["no database replies"]),
    ("NO_FLOODING", 40.0..=60.0, &["an LSA is not passed on"]),
    ("NO_REQUESTS", 0.0..=0.0, &["no request on joining"]),
    ("LAST_HOP_AS_NEXT_HOP", 40.0..=60.0, &[]),
    ("CRASH_ON_EVENT=3", 75.0..=75.0, &[]),
    ("SEND_TO_SELF", 100.0..=100.0, &[]),
];

fn list<'a>(value: &'a Value, key: &str) -> &'a [Value] {
    value[key].as_array().map_or(&[], Vec::as_slice)
}

/// Every cause that the report states, for any criterion of any scenario. Symptoms are left out.
fn stated_causes(mark: &Value) -> Vec<&str> {
    let tests = list(mark, "tests").iter();
    let reasons = tests.flat_map(|test| list(test, "criteria").iter().chain([test]));
    let stated = reasons.filter(|reason| reason["established"] == true);
    let mut causes: Vec<_> = stated.map(|reason| reason["cause"].as_str().unwrap()).collect();
    causes.sort_unstable();
    causes.dedup();
    causes
}

/// A student can add up the mark from the criteria, and what is lost from the mistakes.
#[track_caller]
fn assert_adds_up(mark: &Value) {
    let cents = |value: &Value| (value.as_f64().unwrap() * 100.0).round() as i64;
    let sum = |parts: &mut dyn Iterator<Item = &Value>, key: &str| {
        parts.map(|part| cents(&part[key])).sum::<i64>()
    };
    for key in ["score", "max_score"] {
        assert_eq!(sum(&mut list(mark, "groups").iter(), key), cents(&mark[key]));
        for group in list(mark, "groups") {
            let mut tests =
                list(mark, "tests").iter().filter(|test| test["group"] == group["name"]);
            assert_eq!(sum(&mut tests, key), cents(&group[key]), "{group}");
        }
        for test in list(mark, "tests") {
            assert_eq!(sum(&mut list(test, "criteria").iter(), key), cents(&test[key]), "{test}");
        }
    }
    let lost = cents(&mark["max_score"]) - cents(&mark["score"]);
    assert_eq!(sum(&mut list(mark, "mistakes").iter(), "points"), lost, "{mark:#}");
}

#[track_caller]
fn assert_marked(mark: &Value, (name, scores, causes): &Fault) {
    assert!(scores.contains(&score(mark)), "{name}: {} for {:#}", mark["score"], mark["mistakes"]);
    assert_eq!(stated_causes(mark), *causes, "{name}: {:#}", mark["mistakes"]);
    assert_adds_up(mark);
}

fn assert_all_marked(program: &str, faults: &[Fault]) {
    if !has_tool("make") {
        return;
    }
    let scratch = Scratch::new();
    for (switch, ..) in faults {
        scratch.homework_from(program, &format!("class/{switch}"), &[switch]);
    }
    let marks = scratch.grade(&["link-state", "class"]);
    for fault in faults {
        assert_marked(marks.iter().find(|mark| mark["name"] == fault.0).unwrap(), fault);
    }
}

fn graded(suite: &str, switches: &[&str]) -> Option<Value> {
    has_tool("make").then(|| {
        let scratch = Scratch::new();
        scratch.homework("work", switches);
        scratch.grade(&[suite, "work"]).remove(0)
    })
}

#[test]
fn the_slips_of_real_submissions_cost_in_proportion() {
    assert_all_marked("slips", SLIPS);
}

#[test]
fn each_link_state_fault_costs_in_proportion_and_gets_no_false_cause() {
    assert_all_marked("link_state", FAULTS);
}

#[test]
fn the_strict_suite_is_all_or_nothing() {
    for (switch, points) in
        [("WRONG_TIE", 0.0), ("KEEPS_PACKET_FIELDS", 85.0), ("FLOODS_BACK", 100.0)]
    {
        let Some(mark) = graded("link-state-strict", &[switch]) else { return };
        assert_eq!(score(&mark), points, "{switch}");
    }
}

#[test]
fn several_mistakes_are_listed_by_their_cost() {
    let switches = ["WRONG_TIE", "IGNORE_LINK_REMOVED", "FLOODS_BACK"];
    let Some(mark) = graded("link-state", &switches) else { return };
    let causes: Vec<_> = list(&mark, "mistakes").iter().map(|mistake| &mistake["cause"]).collect();
    assert_eq!(causes, ["a removed link still in use", "an LSA is sent back", "the tie rule"]);
    assert_eq!(mark["mistakes"][0]["points"], 25);
    assert_adds_up(&mark);
}

#[test]
fn the_terminal_and_the_feedback_page_show_the_criteria() {
    if !has_tool("make") {
        return;
    }
    let scratch = Scratch::new();
    scratch.homework("work", &["WRONG_TIE"]);
    let ran = scratch.routelab(&["grade", "link-state", "work", "--out", "marks"]).exits(0);
    let ran = ran.prints("scenario               routes*  steps  ties    messages  points");
    ran.prints("add-tie.in             3        0.75   0/0.75  0.5       4.25/5")
        .prints("lowest next hop wins");
    let page = scratch.read("marks/feedback/work.html");
    assert!(
        ["routes*", "0/0.75", "4.25/5", "lowest next hop wins"]
            .iter()
            .all(|text| page.contains(text))
    );
}

#[test]
fn an_odd_own_row_gets_only_a_warning() {
    let router = compile_c("slips", &["SKELETON_INIT"]);
    let run =
        ["run", "builtin:link-state/tour", "--router", &router, "--wire", "classic", "--judge"];
    Scratch::new().routelab(&run).exits(0).complains("row for itself is 999 -1");
}

#[test]
fn a_crash_is_reported_with_its_signal() {
    let Some(submission) = graded("link-state", &["CRASH_ON_EVENT=3"]) else { return };
    let test = first_failure(&submission);
    assert_eq!(test["verdict"], "crashed");
    assert!(test["detail"].as_str().unwrap().contains("SIGSEGV"), "{test:#}");
}

#[test]
fn every_reading_scores_100() {
    let readings = ["NEIGHBOURS_FROM_TOPOLOGY", "LSA_OVERWRITES", "DROP_TAKES_NUMBER"];
    for chosen in 0..8 {
        let switches: Vec<_> =
            (0..3).filter(|bit| chosen >> bit & 1 == 1).map(|bit| readings[bit]).collect();
        let Some(submission) = graded("link-state", &switches) else { return };
        assert_eq!(submission["score"], 100, "{switches:?}: {:#}", first_failure(&submission));
    }
}

#[test]
fn the_command_in_an_explanation_shows_it_again() {
    if !has_tool("make") {
        return;
    }
    let scratch = Scratch::new();
    scratch.homework(".", &["WRONG_TIE"]);
    let submission = scratch.grade(&["link-state", "."]).remove(0);
    let detail = first_failure(&submission)["detail"].as_str().unwrap();
    let (explanation, command) = detail.split_once("\nTo see it again: routelab").unwrap();
    scratch.execute("make", &[]).exits(0);
    scratch.execute("sh", &["-c", &format!("'{ROUTELAB}'{command}")]).exits(1).prints(explanation);
}

#[test]
fn a_failure_that_depends_on_arrival_order_says_so_and_is_not_called_late() {
    if !has_tool("make") {
        return;
    }
    let scratch = Scratch::with_events("2\n1 1 1 0 1\n1 2 2 1 1 0 1\n");
    scratch.homework("work", &["ORDER_DEPENDENT"]);
    let group = "[[group]]\nname = 'g'\npoints = 1\nscenarios = [{ file = 'net.in', seed = 55 }]";
    scratch.write("suite.toml", format!("lab = 'link-state'\n{group}"));
    let mistake = &scratch.grade(&["suite.toml", "work"])[0]["mistakes"][0];
    assert_eq!(
        (&mistake["depends_on_order"], &mistake["established"]),
        (&true.into(), &false.into())
    );
    let detail = mistake["detail"].as_str().unwrap();
    assert!(
        detail.contains("step 5, router 2, destination 1")
            && detail.contains("depends on arrival order"),
        "{detail}"
    );
}

/// On the JSON wire only a data packet has a fixed form.
#[test]
fn messages_of_a_routers_own_form_are_only_counted() {
    if !has_tool("python3") {
        return;
    }
    let own_form = ("\"lsa\"", "\"advert\"");
    assert_eq!(Scratch::with_solution("link-state", &[own_form]).grade(&[])[0]["score"], 100);
    let noisy = Scratch::with_solution(
        "link-state",
        &[own_form, ("if peer != sender:", "for _ in range(2):")],
    );
    let run = ["run", "builtin:link-state/suite/join-line", "--judge"];
    noisy.routelab(&run).exits(1).prints("too many messages");
}

/// A lab, a slip in its Python solution, and how that is marked.
#[rustfmt::skip]
const OTHER_LABS: &[(&str, &[Edit], Fault)] = &[
    ("shortest-path", &[("links = [[n.peer, n.cost] for n in alive]", "links = [list(pair) for pair in {n.peer: n.cost for n in alive}.items()]")], ("the last of parallel links", 85.0..=99.0, &[])),
    ("shortest-path", &[("route for route in found.values() if route.dest != me]", "route for route in found.values() if route.dest != me] + [Route(me, 999, None)]")], ("an own row", 100.0..=100.0, &[])),
    ("shortest-path", &[("rank = router if by_predecessor else first", "rank = first")], ("one tie rule", 96.0..=96.0, &["the tie rule"])),
    ("bgp", &[("in self.best.items()\n", "in self.best.items() if peer\n")], ("no row for its own prefix", 80.0..=95.0, &[])),
    ("ospf", &[("in table.items()\n", "in table.items() if cost == 0 or DIRECT not in hops\n")], ("no row for an attached network", 80.0..=95.0, &[])),
    ("bgp", &[("for prefix in update.announced if", "for prefix in update.announced[:1] if")], ("the first prefix only", 80.0..=99.0, &[])),
    ("bgp", &[("to[\"local_address\"]", "self.config[\"identifier\"]")], ("its identifier as next hop", 70.0..=90.0, &["a wrong NEXT_HOP"])),
    ("ospf", &[("del self.unacknowledged[lsa.key]", "pass")], ("acknowledgments are ignored", 70.0..=99.0, &["a needless retransmission"])),
    ("ospf", &[("self.send(Update([held(key, 1) for key in due]))", "pass")], ("no retransmission", 35.0..=75.0, &["no retransmission"])),
    ("mpls", &[("tables.reserve(link, instance.request[\"path\"], instance.request[\"demand\"])", "pass")], ("no reservations reported", 70.0..=90.0, &[])),
];

#[test]
fn no_other_lab_has_a_cliff() {
    if runs_slow_tests() && has_tool("python3") {
        for (lab, edits, fault) in OTHER_LABS {
            assert_marked(&Scratch::with_solution(lab, edits).grade(&[])[0], fault);
        }
    }
}

#[test]
fn the_earliest_cause_is_named() {
    if !has_tool("python3") {
        return;
    }
    let judge = |lab, edit, scenario: &str| {
        let scratch = Scratch::with_solution(lab, &[edit]);
        scratch.write("net.toml", format!("lab = '{lab}'\n{scenario}"));
        scratch.routelab(&["run", "net.toml", "--judge"]).exits(1)
    };
    let never_resends = ("self.send(Update([held(key, 1) for key in due]))", "pass");
    judge("ospf", never_resends, "links = ['A B 1', 'B C 1']\nrouter.A.reference = true")
        .prints("cause     no retransmission: C's router-LSA")
        .prints("MinLSArrival");

    let restart = "links = ['A B 1', 'B C 1']\n\
        event = [{ crash = 'B' }, { link = 'B C', cost = 5 }, { restart = 'B' }]";
    let counts = ("\"made\": now", "\"made\": self.database.get(me, {\"made\": 0})[\"made\"] + 1");
    judge("shortest-path", counts, restart).prints("the links that B had before it restarted");

    let filter = "[[link]]\nends = 'A B'\nend.B.import = [{ action = 'permit', max_length = 24 }, { action = 'deny' }]";
    judge("bgp", ("prefixlen <=", "prefixlen <"), filter)
        .prints("rule 1 of the import filter for A (max_length 24) is the first that fits it, and permits it");
}

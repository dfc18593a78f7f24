//! A quick set of small bugs that the built-in suites must catch. `tests/mutation/run` tries them all.

use crate::support::{Edit, Scratch, has_tool, project_file};

/// The edit that plants a bug, the suite's scenario that catches it, and the mistake's name.
type Mutant = (Edit, &'static str, &'static str);

#[rustfmt::skip]
const LINK_STATE: &[Mutant] = &[
    (("if target in self.table:", "if self.table[target]:"), "data-no-route", "KeyError"),
];

#[rustfmt::skip]
const SHORTEST_PATH: &[Mutant] = &[
    (("if router in found:", "if router in found or cost >= 999:"), "static-large-costs", "a missing route"),
    (("\"made\": now,", "\"made\": self.__dict__.setdefault(\"numbers\", __import__(\"itertools\").count()).__next__(),"), "failure-restart-changed", "wrong answer"),
    (("del self.neighbours[peer, link]", "self.neighbours = {k: n for k, n in self.neighbours.items() if k[0] != peer}"), "failure-parallel-link", "a missing route"),
];

#[rustfmt::skip]
const OSPF: &[Mutant] = &[
    (("init or bool(self.summary)", "init"), "routes-large-slave", "wrong answer"),
    (("BATCH = 24", "BATCH = 999"), "routes-large-database", "a packet over the MTU"),
    (("self.request_at <= lab.now or ", ""), "loss-slave", "wrong answer"),
    (("            if not self.is_master:\n                self.repeat_description()", "            pass"), "loss-slave", "wrong answer"),
    ((" or lsa.signed(fletcher) != lsa", ""), "routes-invalid-lsa", "wrong answer"),
    (("if packet.mtu > self.port.mtu:", "if False:"), "adjacency-mtu", "wrong answer"),
    (("lsa.age + int(lab.now - installed) + delay", "lsa.age + (delay or int(lab.now - installed))"), "restart-max-age", "a wrong LS age"),
    (("[held(lsa.key, 1)]", "[held(lsa.key)]"), "restart-max-age", "a wrong LS age"),
    (("install(held(key))", "database[key] = (held(key), lab.now)"), "restart-max-age", "an LSA that was not flushed"),
    (("del database[key]", "pass"), "restart-max-age", "an LSA that was not removed"),
];

#[rustfmt::skip]
const BGP: &[Mutant] = &[
    ((" if self.config[\"as\"] not in update.path else []", ""), "policy-own-path", "never settled"),
    (("update.withdrawn + update.announced", "update.withdrawn[:1] + update.announced"), "withdrawal-several", "a stale route"),
    (("update.withdrawn + update.announced", "update.withdrawn"), "policy-denied-replaces", "a stale route"),
    (("if peer.link_is_up:", "if True:"), "timer-retry", "a message out of turn"),
    ((" and peer.state == \"Established\"", ""), "error-early-update", "an unanswered error"),
    (("if peer.rib_out.get(prefix) != path:", "if True:"), "withdrawal-prefix", "endless UPDATEs"),
];

#[rustfmt::skip]
const MPLS: &[Mutant] = &[
    (("if self.last_label in self.given_labels", "if False"), "signal-static-labels", "wrong answer"),
    (("needed > link[", "needed >= link["), "routes-weights", "wrong answer"),
    (("(WORST, path[\"demand\"][\"priority\"])", "(path[\"demand\"][\"priority\"],)"), "preempt-last-resort", "wrong answer"),
];

#[track_caller]
fn catches(scratch: &Scratch, lab: &str, scenario: &str, mistake: &str) {
    let suite = std::fs::read_to_string(project_file(&format!("inputs/{lab}/suite/suite.toml")));
    assert!(suite.unwrap().contains(&format!("\"{scenario}.")), "{scenario} is not in the suite");
    let ran = scratch.routelab(&["run", &format!("builtin:{lab}/suite/{scenario}"), "--judge"]);
    let output = format!("{}{}", ran.stdout, ran.stderr);
    assert!(
        ran.code == Some(1) && output.contains(mistake),
        "{scenario}: no {mistake:?} in\n{output}"
    );
}

fn check(lab: &str, mutants: &[Mutant]) {
    for (edit, scenario, mistake) in mutants.iter().filter(|_| has_tool("python3")) {
        catches(&Scratch::with_solution(lab, &[*edit]), lab, scenario, mistake);
    }
}

#[test]
fn link_state() {
    check("link-state", LINK_STATE);
}

#[test]
fn shortest_path() {
    check("shortest-path", SHORTEST_PATH);
}

#[test]
fn ospf() {
    check("ospf", OSPF);
}

#[test]
fn bgp() {
    check("bgp", BGP);
}

#[test]
fn mpls() {
    check("mpls", MPLS);
}

#[test]
fn a_codec_that_skips_a_check_or_adds_a_forbidden_attribute() {
    #[rustfmt::skip]
    let faults = [
        ("ospf", "packets.py", "checksum(data[:20]) or ", "", "hello-invalid", "a neighbour that is none"),
        ("ospf", "packets.py", " or checksum(data[20:36] + body)", "", "hello-invalid", "a neighbour that is none"),
        ("ospf", "packets.py", "version, area) != (0x45, 89, 2, 0)", "version) != (0x45, 89, 2)", "hello-invalid", "a neighbour that is none"),
        ("ospf", "packets.py", "version, area) != (0x45, 89, 2, 0)", "area) != (0x45, 89, 0)", "hello-invalid", "a neighbour that is none"),
        ("bgp", "messages.py", "bytes([TRANSITIVE, NEXT_HOP, 4])", "bytes([TRANSITIVE, 5, 4, 0, 0, 0, 100, TRANSITIVE, NEXT_HOP, 4])", "session-own-prefix", "LOCAL_PREF"),
    ];
    for (lab, file, old, new, scenario, mistake) in
        faults.into_iter().filter(|_| has_tool("python3"))
    {
        let scratch = Scratch::with_solution(lab, &[]);
        assert!(scratch.read(file).contains(old), "{old}");
        scratch.write(file, scratch.read(file).replace(old, new));
        catches(&scratch, lab, scenario, mistake);
    }
}

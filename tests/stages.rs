//! A student who follows a starter's TODOs in order earns more at each stage, and has then earned all
//! of that stage's groups. Each stage is made from the finished router, by taking the later ones out.

use serde_json::Value;

use crate::support::{Edit, Scratch, has_tool, runs_slow_tests, score};

/// For each stage after the first, the edits that take it out.
const SHORTEST_PATH: &[&[Edit]] = &[
    &[("self.neighbours[peer, link].cost = event[\"cost\"]", "pass")],
    &[("del self.neighbours[peer, link]", "pass")],
    &[("self.wire.wake(min(alarms))", "pass"), ("not dead or now", "True or now")],
    &[("rank = router if by_predecessor else first", "rank = -first")],
];

const OSPF: &[&[Edit]] = &[
    &[("    def review(self) -> None:\n", "    def review(self):\n        return\n")],
    &[
        ("wire.set_routes(calculate_routes())", "pass"),
        ("neighbour is not source:", "source is None:"),
        ("self.send(Update([held(key, 1) for key in due]))", "pass"),
        ("wire.send(to,", "isinstance(packet, Ack) or wire.send(to,"),
    ],
    &[
        ("self.port.retransmit_interval if self.is_master else NEVER", "NEVER"),
        ("self.request_at, self.asked = again,", "self.request_at, self.asked = NEVER,"),
    ],
    &[("            self.elect()\n", ""), ("install(held(key, MAX_AGE))", "pass")],
    &[
        ("max(sequence, old.sequence if old else sequence) + 1", "sequence + 1"),
        ("1, 5, 900, 1800", "1, 5, 900, 99999"),
        ("age_database(),", ""),
    ],
];

const BGP: &[&[Edit]] = &[
    &[("self.learn(peer, message)", "pass")],
    &[("len(path), peer.config[\"as\"], peer.config[\"link\"]", "peer.config[\"link\"]")],
    &[
        ("update.withdrawn + update.announced", "update.announced"),
        ("self.send(peer, Update([prefix], []))", "pass"),
        (
            "peer.state, peer.rib_in, peer.rib_out = state, {}, {}",
            "peer.state, peer.rib_out = state, {}",
        ),
    ],
    &[
        ("return -local_pref,", "return 0,"),
        ("for rule in rules:", "for rule in []:"),
        ("(1 + to[\"prepend\"])", "1"),
        ("self.leak or not is_valley", "True"),
    ],
    &[
        ("self.run_timers(peer)", "pass"),
        ("self.wire.wake(soonest)", "pass"),
        ("self.fail(self.peers[link], error.answer)", "pass"),
        ("self.fail(peer, Notification(5))", "pass"),
    ],
];

const MPLS: &[&[Edit]] = &[
    &[("self.tend(path)", "pass")],
    &[("(route := self.constrained(config))", "(route := None)")],
    &[("demand[\"hold\"] <= request[\"demand\"][\"priority\"] or path in tunnels", "True")],
    &[
        ("if neighbour.heard_at >= since", ""),
        ("instance.failure = (me, to, \"link-down\")", "pass"),
        ("config[\"route\"], config[\"backup\"], None", "config[\"route\"], None, None"),
    ],
];

/// `marks` has one for each stage but the last, which is the solution itself.
#[track_caller]
fn assert_each_stage_pays(marks: &[Value]) {
    let scores: Vec<_> = [0.0].into_iter().chain(marks.iter().map(score)).chain([100.0]).collect();
    assert!(scores.is_sorted_by(|before, after| before + 4.0 <= *after), "{scores:?}");
    for (stage, mark) in (1..).zip(marks) {
        for group in &mark["groups"].as_array().unwrap()[..stage] {
            assert_eq!(group["score"], group["max_score"], "stage {stage}: {:#}", mark["mistakes"]);
        }
    }
}

#[track_caller]
fn check(lab: &str, later_stages: &[&[Edit]]) {
    if runs_slow_tests() && has_tool("python3") {
        let grade =
            |done| Scratch::with_solution(lab, &later_stages[done..].concat()).grade(&[]).remove(0);
        assert_each_stage_pays(&(0..later_stages.len()).map(grade).collect::<Vec<_>>());
    }
}

#[test]
fn link_state() {
    if has_tool("make") {
        let later = ["IGNORE_LINK_ADDED", "IGNORE_LINK_REMOVED", "IGNORE_PACKET"];
        let scratch = Scratch::new();
        (0..later.len())
            .for_each(|done| scratch.homework(&format!("class/{done}"), &later[done..]));
        let marks = scratch.grade(&["link-state", "class"]);
        assert_eq!(marks.iter().map(score).collect::<Vec<_>>(), [35.0, 60.0, 85.0]);
        assert_each_stage_pays(&marks);
    }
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
fn a_router_that_sends_nothing_scores_0_in_every_lab() {
    if !(runs_slow_tests() && has_tool("python3")) {
        return;
    }
    for lab in ["link-state", "shortest-path", "ospf", "bgp", "mpls"] {
        let scratch = Scratch::with_solution(lab, &[]);
        let wire = scratch.read("wire.py");
        let sending = "self._answer.setdefault(\"send\", []).append(message)";
        assert!(wire.contains(sending));
        scratch.write("wire.py", wire.replace(sending, "pass"));
        let mark = scratch.grade(&[]).remove(0);
        assert_eq!(score(&mark), 0.0, "{lab}: {:#}", mark["groups"]);
    }
}

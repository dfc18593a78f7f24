//! Tests that exchange messages with one MPLS router. The router has the id 2. Its neighbours are
//! routers 1, 3 and 4. The link to neighbour `n` has the id `n`, and a bandwidth of 10 bit/s.

use routelab_protocol::mpls::Metric;
use routelab_protocol::{Attachment, Body, Incoming, Settings};
use serde_json::{Value, json};

use super::*;

/// The router under test, and the tables that it last reported.
struct Script {
    router: Box<dyn Router>,
    now: Step,
    tables: Switching,
}

impl Script {
    fn new(paths: Value) -> Self {
        let interfaces = [1, 3, 4].map(|link| json!({ "link": link, "bandwidth": 10 }));
        let config = Settings::of(&json!({
            "hello": 10, "k": 1000, "timeout": 3, "longest_retry": 20,
            "interfaces": interfaces, "paths": paths,
        }));
        let router = start(&Hello { id: 2, config, ..Hello::default() }).unwrap();
        let mut script = Self { router, now: 0, tables: Switching::default() };
        let up = |peer| Event::LinkUp(Attachment { link: peer, peer, cost: 1 });
        script.step(Vec::new(), [1, 3, 4].map(up).into());
        script
    }

    fn transit() -> Self {
        Self::new(json!([]))
    }

    /// Runs one step. Returns each signalling message that the router sends, as `TYPE PATH to
    /// ROUTER`.
    fn step(&mut self, inbox: Vec<Incoming>, events: Vec<Event>) -> Vec<String> {
        let output = self.router.step(&StepInput { step: self.now, inbox, events });
        self.now += 1;
        if let Some(tables) = output.mpls {
            self.tables = *tables;
        }
        let describe = |message: &Outgoing| {
            let body: Value = message.body.parse()?;
            let path = body["path"].as_str().or(body["bindings"][0]["path"].as_str())?;
            Some(format!("{} {path} to {}", body["type"].as_str()?, message.to?))
        };
        output.send.iter().filter_map(describe).collect()
    }

    fn receive(&mut self, from: RouterId, body: Value) -> Vec<String> {
        self.step(vec![Incoming { from, link: Some(from), body: Body::json(&body) }], Vec::new())
    }

    fn configure(&mut self, patch: Value) -> Vec<String> {
        self.step(Vec::new(), vec![Event::Configure { config: Settings::of(&patch) }])
    }

    fn run_timers(&mut self, step: Step) -> Vec<String> {
        self.now = step;
        self.step(Vec::new(), Vec::new())
    }

    fn reserving_paths(&self) -> Vec<&str> {
        self.tables.reservations.iter().map(|reservation| reservation.path.as_str()).collect()
    }
}

/// A signalling message for a path along routers 1, 2 and 3.
fn signal(kind: &str, path: &str, bandwidth: u64, priority: u8) -> Value {
    json!({
        "type": kind, "path": path, "instance": 1, "ingress": 1, "label": 99,
        "route": [{ "to": 2, "via": 1 }, { "to": 3, "via": 3 }],
        "demand": { "bandwidth": [[0, bandwidth]], "priority": priority, "hold": priority },
    })
}

/// Adds the fields of `changes` to a JSON object, replacing any fields of the same names.
fn with(mut message: Value, changes: Value) -> Value {
    message.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    message
}

const NOTHING: [&str; 0] = [];

#[test]
fn bandwidth_is_reserved_from_the_setup_until_the_withdraw() {
    let mut script = Script::transit();
    assert_eq!(script.receive(1, signal("request", "p", 6, 7)), ["request p to 3"]);
    assert_eq!(script.tables, Switching::EMPTY);
    assert_eq!(script.receive(3, signal("setup", "p", 6, 7)), ["setup p to 1"]);
    assert_eq!(script.tables.entry_for_label(16).unwrap().labels, [99]);
    assert_eq!(script.receive(1, signal("release", "p", 6, 7)), ["release p to 3"]);
    assert_eq!(script.reserving_paths(), ["p"]);
    assert_eq!(script.receive(3, signal("withdraw", "p", 6, 7)), ["withdraw p to 1"]);
    assert_eq!(script.tables, Switching::EMPTY);
}

#[test]
fn a_duplicate_setup_is_ignored_and_a_duplicate_request_gets_a_notify() {
    let mut script = Script::transit();
    script.receive(3, signal("setup", "p", 6, 7));
    assert_eq!(script.receive(3, signal("setup", "p", 6, 7)), NOTHING);
    assert_eq!(script.receive(1, signal("request", "p", 6, 7)), ["notify p to 1"]);
    assert_eq!((script.reserving_paths(), script.tables.labels.len()), (vec!["p"], 1));
}

#[test]
fn an_equal_priority_is_refused_at_the_request_and_at_the_setup() {
    let mut script = Script::transit();
    script.receive(3, signal("setup", "p", 6, 4));
    assert_eq!(script.receive(1, signal("request", "q", 6, 4)), ["notify q to 1"]);
    assert_eq!(script.receive(3, signal("setup", "q", 6, 4)), ["release q to 3", "notify q to 1"]);
    assert_eq!(script.reserving_paths(), ["p"]);
}

#[test]
fn preemption_takes_the_worst_priorities_and_no_more_than_needed() {
    for (wanted, left) in [(1, ["big", "good", "new"]), (5, ["good", "new", "small"])] {
        let mut script = Script::transit();
        for (path, bandwidth, priority) in [("small", 1, 7), ("big", 5, 6), ("good", 4, 5)] {
            script.receive(3, signal("setup", path, bandwidth, priority));
        }
        let sent = script.receive(3, signal("setup", "new", wanted, 1));
        assert_eq!((sent.len(), &sent[2][..]), (3, "setup new to 1"));
        assert_eq!(script.reserving_paths(), left);
    }
}

#[test]
fn two_lsps_of_one_path_share_their_bandwidth() {
    let mut script = Script::transit();
    script.receive(3, signal("setup", "p", 10, 7));
    let again = with(signal("setup", "p", 10, 7), json!({ "instance": 2 }));
    assert_eq!(script.receive(3, again), ["setup p to 1"]);
    assert_eq!((script.reserving_paths(), script.tables.labels.len()), (vec!["p"], 2));
    script.receive(3, signal("withdraw", "p", 10, 7));
    assert_eq!((script.reserving_paths(), script.tables.labels.len()), (vec!["p"], 1));
}

#[test]
fn a_failed_link_is_signalled_over_the_remaining_hop() {
    for (peer, sent) in [(3, "notify p to 1"), (1, "release p to 3")] {
        let mut script = Script::transit();
        script.receive(3, signal("setup", "p", 6, 7));
        assert_eq!(script.step(Vec::new(), vec![Event::LinkDown { link: peer, peer }]), [sent]);
        assert_eq!(script.tables, Switching::EMPTY);
    }
}

#[test]
fn a_refresh_finds_the_bindings_that_the_peer_lacks() {
    let about = |kind: &str, label: u32| {
        let binding = json!({ "path": "p", "instance": 1, "label": label });
        json!({ "type": kind, "bindings": [binding] })
    };
    let mut script = Script::transit();
    script.receive(3, signal("setup", "p", 6, 7));
    assert_eq!(script.receive(1, about("refresh", 16)), NOTHING);
    assert_eq!(script.receive(1, about("refresh", 17)), ["stale p to 1"]);
    assert_eq!(script.run_timers(10), ["refresh p to 3"]);
    assert_eq!(script.run_timers(50), ["refresh p to 1", "refresh p to 3"]);
    assert_eq!(script.receive(1, about("stale", 16)), ["release p to 3"]);
    assert_eq!(script.tables, Switching::EMPTY);
}

/// The settings for one path from the router under test to router 5.
fn own_path(changes: Value) -> Value {
    let path = json!({
        "id": "p", "fec": "f", "egress": 5, "retry": 20, "metric": "hops", "reroute": false,
        "demand": { "bandwidth": [[0, 3]], "priority": 7, "hold": 7 },
    });
    json!([with(path, changes)])
}

#[test]
fn an_ingress_uses_the_backup_after_three_requests_and_returns_with_make_before_break() {
    let over = |first: u32| json!([{ "to": first, "via": first }, { "to": 5, "via": 9 }]);
    let setup = |instance: Step, first| {
        let changes = json!({ "ingress": 2, "instance": instance, "route": over(first) });
        with(signal("setup", "p", 3, 7), changes)
    };
    let mut script = Script::new(own_path(json!({ "route": over(3), "backup": over(4) })));
    assert_eq!(script.configure(json!({ "start": ["p"] })), ["request p to 3"]);
    assert_eq!(script.run_timers(21), ["request p to 3"]);
    assert_eq!(script.run_timers(41), ["request p to 3"]);
    assert_eq!(script.run_timers(61), ["release p to 3", "request p to 4"]);
    assert_eq!(script.receive(4, setup(61, 4)), NOTHING);
    assert_eq!(script.run_timers(82), ["request p to 3", "refresh p to 4"]);
    assert_eq!(script.tables.paths["p"].route, [2, 4, 5]);
    assert_eq!(script.receive(3, setup(82, 3)), ["release p to 4"]);
    assert_eq!(script.tables.entries_for_fec("f").next().unwrap().next_hop, Some(3));
}

#[test]
fn each_metric_picks_its_route_among_the_links_with_enough_bandwidth() {
    // Routers 1, 3 and 4 each have a link to router 5. `onward` gives the weight and the reserved
    // bandwidth of those three links.
    let first_hop = |metric: Metric, onward: [(Cost, u64); 3]| {
        let mut script = Script::new(own_path(json!({ "metric": metric })));
        for (peer, (weight, reserved)) in [1, 3, 4].into_iter().zip(onward) {
            let link = json!({
                "link": 10 + peer, "to": 5, "cost": 1, "weight": weight,
                "bandwidth": 10, "reserved": [[7, reserved]],
            });
            let items = json!([{ "origin": peer, "seq": 0, "links": [link] }]);
            script.receive(peer, json!({ "type": "update", "seq": 0, "since": 0, "items": items }));
        }
        script.configure(json!({ "start": ["p"] })).concat()
    };
    let onward = [(5, 7), (2, 4), (9, 1)];
    assert_eq!(first_hop(Metric::Weight, onward), "request p to 3");
    assert_eq!(first_hop(Metric::LeastReserved, onward), "request p to 4");
    assert_eq!(first_hop(Metric::MostReserved, onward), "request p to 1");
    assert_eq!(first_hop(Metric::Hops, [(1, 8), (9, 0), (1, 0)]), "request p to 3");
    assert_eq!(first_hop(Metric::Hops, [(1, 8); 3]), "");
}

//! Tests that exchange messages with one BGP speaker. The speaker is AS 1. Its peer `n` is AS `n`,
//! on link `n`. A step lasts one second.

use std::net::Ipv4Addr;

use routelab_protocol::bgp::{self, *};
use routelab_protocol::{Attachment, Outgoing, Prefix, Settings};

use super::types::SECOND;
use super::*;

const OUR_OPEN: &str = "2: OPEN AS 1, hold time 90 s, identifier 1.1.1.1";
const NOTHING: [&str; 0] = [];

/// The speaker under test, and its output in the last step.
struct Script {
    speaker: Speaker,
    last: StepOutput,
}

impl Script {
    fn new(edit: impl FnOnce(&mut Config)) -> Self {
        let peer = |n: u8| PeerConfig {
            router: n.into(),
            link: n.into(),
            asn: n.into(),
            address: Ipv4Addr::new(172, 16, n, 2),
            local_address: Ipv4Addr::new(172, 16, n, 1),
            relationship: None,
            local_pref: 100,
            prepend: 0,
            import: vec![],
            export: vec![],
        };
        let mut config = Config {
            asn: 1,
            identifier: Ipv4Addr::new(1, 1, 1, 1),
            prefixes: vec![],
            hold_s: 90,
            advertisement_interval_us: 0,
            connect_retry_us: Some(5 * SECOND),
            leak: false,
            preferences: vec![],
            peers: [2, 3, 4].map(peer).into(),
        };
        edit(&mut config);
        Self { speaker: Speaker::new(config, SECOND, true), last: StepOutput::default() }
    }

    /// A speaker whose sessions with `peers` were established in step 0. The peers propose a hold
    /// time of 30 script.
    fn established(peers: &[u32], edit: impl FnOnce(&mut Config)) -> Self {
        let mut script = Self::new(edit);
        for &peer in peers {
            script.event(0, link_up(peer));
            script.receive(0, peer, [open(peer), Message::Keepalive]);
        }
        script
    }

    /// Runs one step. Returns each message that the speaker sends, as `PEER: TYPE SUMMARY`.
    fn step(&mut self, input: StepInput) -> Vec<String> {
        self.last = self.speaker.step(&input);
        let describe = |message: &Outgoing| {
            let dissection = bgp::dissect(&message.body);
            let to = message.to.unwrap();
            format!("{to}: {} {}", dissection.kind, dissection.summary).trim().to_owned()
        };
        self.last.send.iter().map(describe).collect()
    }

    fn run_timers(&mut self, step: Step) -> Vec<String> {
        self.step(StepInput { step, ..StepInput::default() })
    }

    fn event(&mut self, step: Step, event: Event) -> Vec<String> {
        self.step(StepInput { step, events: vec![event], inbox: vec![] })
    }

    fn receive<const N: usize>(
        &mut self,
        step: Step,
        from: u32,
        messages: [Message; N],
    ) -> Vec<String> {
        let inbox = messages.map(|message| Incoming {
            from,
            link: Some(from),
            body: message.encode().into(),
        });
        self.step(StepInput { step, inbox: inbox.into(), events: vec![] })
    }

    /// The next hop and cost that the last step reported.
    fn route(&self) -> Option<(Option<RouterId>, Cost)> {
        self.last.update.first().map(|route| (route.next_hop, route.cost))
    }

    fn table(&self, name: &str) -> Vec<String> {
        let table = self.last.tables.iter().find(|table| table.name == name).unwrap();
        table.rows.iter().map(|row| row.join("|")).collect()
    }
}

fn prefix() -> Prefix {
    "10.9.0.0/16".parse().unwrap()
}

fn link_up(peer: u32) -> Event {
    Event::LinkUp(Attachment { link: peer, peer, cost: 1 })
}

fn configure(patch: Patch) -> Event {
    Event::Configure { config: Settings::of(&patch) }
}

fn open(asn: Asn) -> Message {
    Message::Open(Open::new(asn, 30, asn.into()))
}

fn announce(path: &[Asn]) -> Message {
    let attributes = Some(Attributes::new(path.into(), Ipv4Addr::new(172, 16, path[0] as u8, 2)));
    Message::Update(Update { attributes, announced: vec![prefix()], withdrawn: vec![] })
}

fn withdraw() -> Message {
    Message::Update(Update { withdrawn: vec![prefix()], ..Update::default() })
}

#[test]
fn crossing_opens_make_one_connection() {
    let mut script = Script::new(|config| config.prefixes = vec![prefix()]);
    assert_eq!(script.event(0, link_up(2)), [OUR_OPEN]);
    assert_eq!(script.receive(1, 2, [open(2)]), ["2: KEEPALIVE"]);
    assert_eq!(
        script.receive(2, 2, [Message::Keepalive]),
        ["2: UPDATE announces 10.9.0.0/16, path 1"]
    );
    assert_eq!(script.table("peers")[0], "2|172.16.2.2||Established|30 s|");
}

#[test]
fn the_session_closes_exactly_when_the_hold_timer_expires() {
    let mut script = Script::established(&[2], |_| {});
    script.receive(4, 2, [announce(&[2])]);
    assert_eq!(script.last.wake, Some(10));
    assert_eq!(script.run_timers(33), ["2: KEEPALIVE"]);
    assert_eq!((script.last.wake, script.last.withdraw.len()), (Some(34), 0));
    assert_eq!(script.run_timers(34), ["2: NOTIFICATION 4/0 hold timer expired"]);
    assert_eq!((script.last.wake, script.last.withdraw.len()), (Some(39), 1));
    assert_eq!([script.run_timers(39), script.run_timers(44)], [[OUR_OPEN], [OUR_OPEN]]);
}

#[test]
fn a_hold_time_of_zero_needs_no_timers() {
    assert_eq!(Script::established(&[2], |config| config.hold_s = 0).last.wake, None);
}

#[test]
fn a_second_open_closes_the_connection_and_a_third_opens_a_new_connection() {
    let mut script = Script::established(&[2], |_| {});
    let answer = "2: NOTIFICATION 5/3 unexpected message in Established";
    assert_eq!(script.receive(1, 2, [open(2), Message::Keepalive, announce(&[2])]), [answer]);
    assert_eq!(script.receive(2, 2, [open(2)]), [OUR_OPEN, "2: KEEPALIVE"]);
}

#[test]
fn open_sent_ignores_old_messages_and_does_not_answer_a_notification() {
    let mut script = Script::new(|_| {});
    script.event(0, link_up(2));
    let cease = Message::Notification(Notification::new(Notification::CEASE));
    assert_eq!(script.receive(1, 2, [Message::Keepalive, announce(&[2]), cease]), NOTHING);
    assert_eq!((script.route(), script.last.wake), (None, Some(6)));
}

#[test]
fn over_tcp_a_connection_gets_one_open() {
    let mut script = Script::new(|config| config.connect_retry_us = None);
    script.event(0, link_up(2));
    assert_eq!(script.run_timers(240), ["2: NOTIFICATION 4/0 hold timer expired"]);
    assert_eq!(script.receive(241, 2, [open(2)]), NOTHING);
    assert_eq!(script.event(242, link_up(2)), [OUR_OPEN]);
    let answer = "2: NOTIFICATION 5/1 unexpected message in OpenSent";
    assert_eq!(script.receive(243, 2, [Message::Keepalive]), [answer]);
}

#[test]
fn a_wrong_as_number_or_a_missing_capability_closes_the_connection() {
    let mut script = Script::established(&[4], |_| {});
    script.event(0, link_up(2));
    script.event(0, link_up(3));
    assert_eq!(script.receive(1, 2, [open(7)]), ["2: NOTIFICATION 2/2 bad peer AS"]);
    let old = Message::Open(Open { capabilities: vec![], ..Open::new(3, 30, 3.into()) });
    assert_eq!(script.receive(1, 3, [old]), ["3: NOTIFICATION 2/7 unsupported capability"]);
    assert_eq!(script.receive(1, 4, [announce(&[9])]), ["4: NOTIFICATION 3/11 malformed AS_PATH"]);
}

#[test]
fn routes_are_compared_by_preference_then_path_length_then_neighbouring_as() {
    let preference = Preference { path: vec![4, 7, 8, 9], local_pref: 300 };
    let mut script =
        Script::established(&[2, 3, 4], |config| config.preferences = vec![preference]);
    script.receive(1, 3, [announce(&[3, 8, 9])]);
    script.receive(2, 2, [announce(&[2, 8, 9])]);
    assert_eq!(script.table("why"), ["10.9.0.0/16|2 8 9|3 8 9|lower neighbouring AS: 2 against 3"]);
    script.receive(3, 3, [announce(&[3, 9])]);
    assert_eq!(script.table("why"), ["10.9.0.0/16|3 9|2 8 9|shorter AS path: 2 against 3"]);
    script.receive(4, 4, [announce(&[4, 7, 8, 9])]);
    assert_eq!(script.route(), Some((Some(4), 4)));
    assert_eq!(script.table("Loc-RIB"), ["10.9.0.0/16|IGP|4 7 8 9|172.16.4.2|300|4|4 s"]);
    script.receive(5, 4, [withdraw()]);
    assert_eq!(script.route(), Some((Some(3), 2)));
    script.event(6, configure(Patch { announce: vec![prefix()], ..Patch::default() }));
    assert_eq!(script.route(), Some((None, 0)));
}

#[test]
fn a_looping_path_is_rejected_and_replaces_the_previous_route() {
    let mut script = Script::established(&[2, 3], |config| config.peers[1].prepend = 2);
    assert_eq!(
        script.receive(1, 2, [announce(&[2])]),
        ["3: UPDATE announces 10.9.0.0/16, path 1 1 1 2"]
    );
    assert_eq!(script.receive(2, 2, [announce(&[2, 1, 9])]), ["3: UPDATE withdraws 10.9.0.0/16"]);
    assert_eq!(
        script.table("Adj-RIB-In"),
        ["10.9.0.0/16|IGP|2 1 9|172.16.2.2||the path holds this AS"]
    );
}

#[test]
fn a_next_hop_that_is_an_own_address_is_rejected_without_a_notification() {
    for link in [2, 3] {
        let mut script = Script::established(&[2, 3], |_| {});
        let attributes = Some(Attributes::new([2][..].into(), Ipv4Addr::new(172, 16, link, 1)));
        let update = Update { attributes, announced: vec![prefix()], withdrawn: vec![] };
        assert_eq!(script.receive(1, 2, [Message::Update(update)]), NOTHING);
        assert!(script.table("Adj-RIB-In")[0].ends_with("the next hop is this router"));
    }
}

#[test]
fn a_providers_route_goes_only_to_customers_until_it_leaks() {
    let mut script = Script::established(&[2, 3, 4], |config| {
        let roles = [Relationship::Provider, Relationship::Peer, Relationship::Customer];
        for (peer, role) in config.peers.iter_mut().zip(roles) {
            peer.relationship = Some(role);
        }
    });
    let leak = |leak| configure(Patch { leak: Some(leak), ..Patch::default() });
    assert_eq!(
        script.receive(1, 2, [announce(&[2])]),
        ["4: UPDATE announces 10.9.0.0/16, path 1 2"]
    );
    assert_eq!(script.event(2, leak(true)), ["3: UPDATE announces 10.9.0.0/16, path 1 2"]);
    assert_eq!(script.event(3, leak(false)), ["3: UPDATE withdraws 10.9.0.0/16"]);
}

#[test]
fn only_the_last_change_within_the_mrai_is_advertised() {
    let mut script =
        Script::established(&[2, 3], |config| config.advertisement_interval_us = 5 * SECOND);
    assert_eq!(script.receive(1, 2, [announce(&[2])]).len(), 1);
    assert_eq!(script.receive(2, 2, [withdraw()]), NOTHING);
    assert_eq!(script.receive(3, 2, [announce(&[2, 9])]), NOTHING);
    assert_eq!(script.last.wake, Some(6));
    assert_eq!(script.run_timers(6), ["3: UPDATE announces 10.9.0.0/16, path 1 2 9"]);
}

#[test]
fn prefixes_with_one_path_share_messages_up_to_the_limit() {
    let hosts = (0..1000).map(|n| Prefix::new((0x0a00_0000 + n).into(), 32).unwrap());
    let script = Script::established(&[2], |config| config.prefixes = hosts.collect());
    let updates =
        script.last.send[1..].iter().map(|sent| match Message::decode(sent.body.as_bytes()) {
            Ok(Message::Update(update)) => update.announced.len(),
            other => panic!("{other:?}"),
        });
    // A message has at most 4096 bytes. The header and the length fields take 23, the attributes
    // take 20, and each prefix takes 5.
    assert_eq!(updates.collect::<Vec<_>>(), [810, 190]);
}

#[test]
fn a_table_is_shown_only_when_it_changes() {
    let mut script = Script::established(&[2, 3], |_| {});
    script.receive(1, 2, [announce(&[2])]);
    script.receive(2, 2, [announce(&[2]), Message::Keepalive]);
    assert_eq!(script.last.tables, []);
    script.receive(3, 3, [announce(&[3, 2])]);
    let names: Vec<_> = script.last.tables.iter().map(|table| &table.name).collect();
    assert_eq!(names, ["why", "Adj-RIB-In"]);
}

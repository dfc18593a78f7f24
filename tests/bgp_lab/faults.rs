//! Each planted fault passes the suite's groups before its own, and loses that with its own name.

use std::fs;

use routelab_protocol::bgp::{AsPath, Message, Notification, Preference, Update};
use routelab_protocol::{Event, Outgoing};
use routelab_scenario::Scenario;

use super::{Fault, judge, read};
use crate::support::{files_in, project_file};

/// The groups in the suite's order, by how their scenarios' names begin.
const GROUPS: [&[&str]; 6] = [
    &["session-"],
    &["propagation-"],
    &["decision-"],
    &["withdrawal-"],
    &["policy-"],
    &["timer-", "error-"],
];

fn scenarios_of(group: &[&str]) -> impl Iterator<Item = (String, Scenario)> {
    let files = files_in(project_file("inputs/bgp/suite"), ".toml").into_iter();
    let files =
        files.filter(|file| group.iter().any(|name| file.contains(&format!("/suite/{name}"))));
    files.map(|file| (file.clone(), read(&fs::read_to_string(file).unwrap())))
}

#[track_caller]
fn loses(scenario: &str, mistake: &str, fault: Fault) {
    let earlier =
        GROUPS.iter().take_while(|group| !group.iter().any(|name| scenario.starts_with(name)));
    for (file, scenario) in earlier.flat_map(|group| scenarios_of(group)) {
        let wrong = judge(&scenario, fault, None).wrong().cloned();
        assert_eq!(wrong.map(|wrong| wrong.to_string()), None, "{file}");
    }
    let (_, scenario) = scenarios_of(&[scenario]).next().unwrap();
    let wrong = crate::support::assert_named(&judge(&scenario, fault, None), mistake);
    let blamed = scenario.id_of(wrong.difference.router.as_ref().unwrap()).unwrap();
    assert!(!scenario.router(blamed).unwrap().reference, "{wrong}");
}

fn with_update(message: Message, spoil: fn(&mut Update)) -> Option<Message> {
    let Message::Update(mut update) = message else { return Some(message) };
    spoil(&mut update);
    Some(Message::Update(update))
}

pub(super) const NEVER_WITHDRAWS: Fault =
    Fault::Says(|message| with_update(message, |update| update.withdrawn.clear()));
pub(super) const LEAKS: Fault = Fault::Settings(|config| config.leak = true);

#[test]
fn the_reference_passes_the_suite_and_every_shipped_scenario_in_any_order() {
    for folder in ["inputs/bgp", "inputs/bgp/suite"] {
        let files = files_in(project_file(folder), ".toml");
        for file in files.iter().filter(|file| !file.ends_with("/suite.toml")) {
            let scenario = read(&fs::read_to_string(file).unwrap());
            for seed in [None, Some(1)] {
                let judgement = judge(&scenario, Fault::None, seed);
                assert_eq!(
                    (judgement.wrong(), &judgement.outcome.failure),
                    (None, &None),
                    "{file}"
                );
            }
        }
    }
}

#[test]
fn sessions() {
    loses("session-pair", "a session that stays down", Fault::Says(|_| None));
    let no_open =
        Fault::Says(|message| matches!(message, Message::Open(_)).then_some(Message::Keepalive));
    loses("session-own-prefix", "a message out of turn", no_open);
    let no_answer = Fault::Says(|message| (message != Message::Keepalive).then_some(message));
    loses("session-pair", "an unanswered OPEN", no_answer);
    loses("session-large-as", "a wrong OPEN", Fault::Settings(|config| config.asn &= 0xffff));
    let mute = Fault::Says(|message| with_update(message, |update| *update = Update::default()));
    loses("session-own-prefix", "a route not passed on", mute);
    let no_prefixes = Fault::Settings(|config| config.prefixes.clear());
    loses("session-own-prefix", "a route not passed on", no_prefixes);
    let short = Fault::Output(|output| {
        output.send.iter_mut().for_each(|outgoing| outgoing.body = vec![255; 9].into())
    });
    loses("session-own-prefix", "a malformed message", short);
    let twice = Fault::Output(|output| {
        let is_keepalive = |outgoing: &&Outgoing| outgoing.body.as_bytes().len() == 19;
        output.send.extend(output.send.iter().filter(is_keepalive).cloned().collect::<Vec<_>>());
    });
    loses("session-own-prefix", "too many KEEPALIVEs", twice);
}

#[test]
fn propagation() {
    let deaf = Fault::Hears(|message| with_update(message, |update| *update = Update::default()));
    loses("propagation-stub", "a missing route", deaf);
    let prepends =
        Fault::Settings(|config| config.peers.iter_mut().for_each(|peer| peer.prepend += 1));
    loses("session-comes-back", "a wrong AS path", prepends);
    let far_hop = Fault::Settings(|config| config.peers[0].local_address = config.identifier);
    loses("session-own-prefix", "a wrong NEXT_HOP", far_hop);
    let dear = Fault::Output(|output| output.update.iter_mut().for_each(|route| route.cost *= 2));
    loses("propagation-stub", "a wrong cost", dear);
    let fussy = Fault::Hears(|message| {
        with_update(message, |update| {
            update
                .attributes
                .iter_mut()
                .for_each(|attributes| attributes.as_path = AsPath::default());
        })
    });
    loses("propagation-stub", "a needless NOTIFICATION", fussy);
}

#[test]
fn decision() {
    let first_peer =
        Fault::Settings(|config| config.peers[0].local_pref += u32::from(config.asn == 65003));
    loses("decision-shortest", "a longer path", first_peer);
    let higher_as = Fault::Settings(|config| {
        config.preferences.push(Preference { path: vec![65200, 65002], local_pref: 101 });
    });
    loses("decision-ties", "the wrong one of two equal routes", higher_as);
}

#[test]
fn withdrawals() {
    loses("withdrawal-prefix", "a missing withdrawal", NEVER_WITHDRAWS);
    let keeps = Fault::Hears(|message| with_update(message, |update| update.withdrawn.clear()));
    loses("withdrawal-prefix", "a stale route", keeps);
}

#[test]
fn policy() {
    loses("policy-valleys", "a route leak", LEAKS);
    let flat =
        Fault::Settings(|config| config.peers.iter_mut().for_each(|peer| peer.local_pref = 100));
    loses("policy-customer", "a less preferred route", flat);
    loses(
        "policy-orders",
        "a less preferred route",
        Fault::Settings(|config| config.preferences.clear()),
    );
    let plain = Fault::Settings(|config| config.peers.iter_mut().for_each(|peer| peer.prepend = 0));
    loses("policy-prepend", "a wrong AS path", plain);
    let takes_all =
        Fault::Settings(|config| config.peers.iter_mut().for_each(|peer| peer.import.clear()));
    loses("policy-filters", "an ignored filter", takes_all);
    let gives_all =
        Fault::Settings(|config| config.peers.iter_mut().for_each(|peer| peer.export.clear()));
    loses("policy-filters", "an ignored filter", gives_all);
    let never_stops = Fault::Input(|input| {
        let stops = |event: &Event| matches!(event, Event::Configure { config } if config.0["leak"] == false);
        input.events.retain(|event| !stops(event));
    });
    loses("policy-orders", "a route leak", never_stops);
}

#[test]
fn timers_and_errors() {
    fn offering(message: Message, change: fn(u16) -> u16) -> Option<Message> {
        let Message::Open(mut open) = message else { return Some(message) };
        open.hold_s = change(open.hold_s);
        Some(Message::Open(open))
    }
    loses(
        "timer-keepalives",
        "a late KEEPALIVE",
        Fault::Hears(|message| offering(message, |hold| hold * 4)),
    );
    loses("timer-silent", "a late KEEPALIVE", Fault::Output(|output| output.wake = None));
    loses(
        "timer-silent",
        "a late hold timer",
        Fault::Hears(|message| offering(message, |hold| hold * 2)),
    );
    loses(
        "timer-silent",
        "an early hold timer",
        Fault::Hears(|message| offering(message, |hold| hold / 2)),
    );
    let tolerant =
        Fault::Input(|input| input.inbox.retain(|incoming| incoming.body.as_bytes()[0] == 255));
    loses("error-damaged", "an unanswered error", tolerant);
    let vague = Fault::Says(|message| match message {
        Message::Notification(_) => Some(Message::Notification(Notification::new((6, 0)))),
        other => Some(other),
    });
    loses("error-damaged", "a wrong NOTIFICATION", vague);
    let gives_up = Fault::Settings(|config| config.connect_retry_us = None);
    loses("error-damaged", "a session that stays down", gives_up);
    let hasty = Fault::Settings(|config| config.connect_retry_us = Some(2_000_000));
    loses("error-silent", "an early OPEN", hasty);
}

#[test]
fn a_speaker_that_uses_a_path_through_itself() {
    // B, which is AS 65002, reads its own number as 1 in the paths that it hears.
    fn swap(update: &mut Update, from: u32, to: u32) {
        if let Some(attributes) = &mut update.attributes {
            let path =
                attributes.as_path.numbers().iter().map(|&asn| if asn == from { to } else { asn });
            attributes.as_path = path.collect::<Vec<_>>()[..].into();
        }
    }
    let blind = Fault::Both(
        |message| with_update(message, |update| swap(update, 65002, 1)),
        |message| with_update(message, |update| swap(update, 1, 65002)),
    );
    let (_, scenario) = scenarios_of(&["withdrawal-loop"]).next().unwrap();
    assert_eq!(judge(&scenario, blind, None).cause(), "a path with a loop");
}

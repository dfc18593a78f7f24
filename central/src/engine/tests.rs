use std::sync::Arc;

use routelab_protocol::{Body, Event, Outgoing, StepInput};
use routelab_scenario::input::Source;
use routelab_scenario::{Action, Change, Notification, TimedEvent};

use super::*;
use crate::options::Launch;
use crate::record::ViolationKind;
use crate::state::State;
use crate::test_scenarios::star;

struct Recorder(Vec<StepRecord>);

impl Observer for Recorder {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        self.0.push(record.clone());
        Ok(())
    }
}

pub(super) type Script = fn(RouterId, &StepInput) -> StepOutput;

pub(super) fn scripted(script: Script) -> Options {
    Options::new(Launch::InProcess(Arc::new(move |hello| {
        let id = hello.id;
        Ok(Box::new(move |input| script(id, input)))
    })))
}

pub(super) fn play(file: &str, options: &Options) -> (Outcome, Vec<StepRecord>) {
    let mut scenario = Scenario::parse(&Source::new("test", file), Default::default()).unwrap();
    scenario.complete().unwrap();
    play_scenario(&scenario, options)
}

fn play_scenario(scenario: &Scenario, options: &Options) -> (Outcome, Vec<StepRecord>) {
    let mut recorder = Recorder(Vec::new());
    let outcome = run(scenario, options, &mut [&mut recorder]).unwrap();
    (outcome, recorder.0)
}

pub(super) fn sending(messages: impl IntoIterator<Item = (RouterId, u32)>) -> StepOutput {
    let send = messages.into_iter().map(|(to, text)| Outgoing::to(to, Body::json(&text))).collect();
    StepOutput { send, ..StepOutput::default() }
}

/// Each delivery as step, receiver and body.
pub(super) fn deliveries(records: &[StepRecord]) -> Vec<(Step, RouterId, u32)> {
    let inboxes = records.iter().flat_map(|record| {
        record.turns.iter().flat_map(|turn| &turn.inbox).map(|message| (record.step, message))
    });
    inboxes.map(|(step, message)| (step, message.to, message.body.parse().unwrap())).collect()
}

fn all_write_to_hub(id: RouterId, input: &StepInput) -> StepOutput {
    match (id, input.step) {
        (1.., 5) => sending((0..3).map(|n| (0, id * 10 + n))),
        (1.., ..5) => StepOutput { wake: Some(5), ..StepOutput::default() },
        _ => StepOutput::default(),
    }
}

#[test]
fn a_larger_network_may_have_more_in_flight() {
    let flood_on_a_line_of = |routers: usize| {
        let mut options = scripted(|id, input| match (id, input.step) {
            (0, 0) => sending((0..1000).map(|n| (1, n))),
            _ => StepOutput::default(),
        });
        options.limits.in_flight_bytes = 0;
        let line: String = (1..routers).map(|id| format!("{} {id} 1\n", id - 1)).collect();
        play(&line, &options).0.failure.map(|failure| failure.fault.kind)
    };
    // The messages weigh about 130 kB. The lines are given 46 kB and 195 kB.
    assert_eq!(flood_on_a_line_of(10), Some(FailureKind::OutputLimit));
    assert_eq!(flood_on_a_line_of(20), None);
}

#[test]
fn messages_arrive_one_step_later_by_sender_then_by_order() {
    let (_, records) = play_scenario(&star(3), &scripted(all_write_to_hub));
    assert_eq!(deliveries(&records), [10, 11, 12, 20, 21, 22, 30, 31, 32].map(|text| (6, 0, text)));
}

#[test]
fn a_seed_interleaves_senders_and_keeps_each_in_order() {
    let order = |seed| {
        let (_, records) =
            play_scenario(&star(3), &Options { seed: Some(seed), ..scripted(all_write_to_hub) });
        deliveries(&records).into_iter().map(|(_, _, text)| text).collect::<Vec<_>>()
    };
    assert_eq!(order(1), order(1));
    assert_ne!(order(1), order(2));
    for seed in 0..20 {
        let mut order = order(seed);
        order.sort_by_key(|text| text / 10);
        assert_eq!(order, [10, 11, 12, 20, 21, 22, 30, 31, 32]);
    }
}

#[test]
fn only_routers_with_something_due_are_called() {
    let (_, records) = play_scenario(&star(3), &scripted(all_write_to_hub));
    let called =
        |record: &StepRecord| (record.step, record.turns.iter().map(|turn| turn.router).collect());
    let called: Vec<(Step, Vec<_>)> = records.iter().map(called).collect();
    assert_eq!(
        called,
        [(-1, vec![0]), (0, vec![1]), (2, vec![2]), (4, vec![3]), (5, vec![1, 2, 3]), (6, vec![0])]
    );
}

#[test]
fn a_message_to_a_non_neighbour_is_a_violation_and_arrives_only_if_relayed() {
    let script: Script = |id, input| sending((id == 3 && input.step == 4).then_some((1, 7)));
    for relay_any in [false, true] {
        let (outcome, records) =
            play_scenario(&star(3), &Options { relay_any, ..scripted(script) });
        let kind = ViolationKind::NotNeighbour { target: 1, delivered: relay_any };
        assert_eq!(outcome.violations, [Violation { step: 4, router: 3, kind }]);
        assert_eq!(deliveries(&records), Vec::from_iter(relay_any.then_some((5, 1, 7))));
        assert!(outcome.failure.is_none());
    }
}

#[test]
fn a_removed_link_carries_that_step_and_no_later_one() {
    let script: Script = |id, input| match (id, &input.events[..]) {
        (1, [Event::LinkDown { .. }]) => sending([(0, 1)]),
        (0, []) => sending([(1, 2)]),
        _ => StepOutput::default(),
    };
    let mut scenario = star(1);
    let removal = Action::Change(vec![Change::Link { link: 0, up: false }], Notification::Ends);
    scenario.timeline.push(TimedEvent::new(2, removal, "the link is removed"));
    let (outcome, records) = play_scenario(&scenario, &scripted(script));
    assert_eq!(deliveries(&records), [(3, 0, 1)]);
    assert_eq!(outcome.violations[0].step, 3);
}

#[test]
fn routers_that_never_fall_silent_are_stopped() {
    let (outcome, _) = play_scenario(&star(1), &scripted(|id, _| sending([(1 - id, 0)])));
    assert_eq!(outcome.failure.unwrap().fault.kind, FailureKind::NeverConverged);
}

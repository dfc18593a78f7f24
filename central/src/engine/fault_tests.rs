use routelab_protocol::{Attachment, Body, Dest, Event, Outgoing, Route};

use super::tests::{Script, deliveries, play, scripted, sending};
use super::*;

/// Router 1 sends the step's number to router 2 in each of the steps 0 to 9.
const TICKER: Script = |id, input| match id == 1 && input.step < 10 {
    true => StepOutput { wake: Some(input.step + 1), ..sending([(2, input.step as u32)]) },
    false => StepOutput::default(),
};

fn arrivals(file: &str) -> Vec<(Step, u32)> {
    deliveries(&play(file, &scripted(TICKER)).1)
        .into_iter()
        .map(|(step, _, text)| (step, text))
        .collect()
}

fn reported(records: &[StepRecord], router: RouterId) -> Vec<(Step, Event)> {
    let turns = records.iter().filter_map(|record| Some((record.step, record.turn(router)?)));
    turns
        .flat_map(|(step, turn)| turn.events.iter().map(move |event| (step, event.clone())))
        .collect()
}

const SLOW: &str = "[[link]]\nends = 'A B'\ndelay = 3\n";

#[test]
fn a_silent_link_failure_loses_messages_and_is_not_the_senders_fault() {
    let events = |reported| {
        format!(
            "{SLOW}[[event]]\nat = 4\ndown = 'A B'\ntold = {reported}\n[[event]]\nat = 8\nup = 'A B'"
        )
    };
    assert_eq!(arrivals(&events(false)), [(3, 0), (11, 8), (12, 9)]);
    let (outcome, records) = play(&events(false), &scripted(TICKER));
    assert_eq!(
        (outcome.violation_count, &records[4].lost[..], reported(&records, 1).len()),
        (0, &[1, 2, 3][..], 1)
    );
    assert_eq!(play(&events(true), &scripted(TICKER)).0.violation_count, 4);
}

#[test]
fn bandwidth_spaces_messages_out() {
    // One byte takes 2 ms.
    assert_eq!(arrivals(&format!("{SLOW}bandwidth = 4000"))[..3], [(5, 0), (7, 1), (9, 2)]);
}

#[test]
fn loss_follows_the_scenarios_seed() {
    let lossy = |seed| arrivals(&format!("seed = {seed}\n{SLOW}loss = 0.3"));
    assert!(lossy(1) == lossy(1) && lossy(1) != lossy(2));
    assert!((650..750).contains(&(0..100).map(|seed| lossy(seed).len()).sum::<usize>()));
}

#[test]
fn chosen_messages_are_dropped_doubled_or_corrupted() {
    let file = format!(
        "{SLOW}[[event]]\nat = 0\ndrop = 'A B'\ncount = 8\n[[event]]\nat = 0\ndouble = 'A B'\ncontaining = '9'"
    );
    assert_eq!(arrivals(&file), [(11, 8), (12, 9), (12, 9)]);
    let packet: Script = |id, input| StepOutput {
        send: Vec::from_iter(
            (id == 1 && input.step == 0).then(|| Outgoing::on(0, vec![1, 2].into())),
        ),
        ..StepOutput::default()
    };
    let (_, records) =
        play(&format!("{SLOW}[[event]]\nat = 0\ncorrupt = 'A B'"), &scripted(packet));
    assert_eq!(records[0].turns[0].sent[0].body, Body::from(vec![1, 2]));
    assert_eq!(records[1].turns[0].inbox[0].body, Body::from(vec![254, 2]));
}

#[test]
fn a_restart_forgets_the_table_and_the_timer_and_the_peer_is_told() {
    let script: Script = |id, input| match (id, input.step) {
        (2, 0) => StepOutput {
            wake: Some(50),
            routes: Some(vec![Route::via(Dest::Router(1), 1, 1)]),
            ..StepOutput::default()
        },
        _ => StepOutput::default(),
    };
    let (outcome, records) =
        play("links = 'A B'\n[[event]]\nat = 5\nrestart = 'B'", &scripted(script));
    let up = |peer| Event::LinkUp(Attachment { link: 0, peer, cost: 1 });
    assert_eq!(
        reported(&records, 1),
        [(0, up(2)), (5, Event::LinkDown { link: 0, peer: 2 }), (5, up(2))]
    );
    assert_eq!(reported(&records, 2), [(0, up(1)), (5, up(1))]);
    assert!(outcome.state.table(2).is_empty() && outcome.steps() == 6);
}

#[test]
fn a_segment_carries_one_message_to_all_that_a_partition_leaves_on_it() {
    let script: Script = |id, input| StepOutput {
        send: Vec::from_iter(
            (id == 1 && !input.events.is_empty()).then(|| Outgoing::on(0, Body::json(&0))),
        ),
        ..StepOutput::default()
    };
    let (_, records) = play(
        "[[segment]]\nends = 'A B C'\n[[event]]\npartition = 'C'\n[[event]]\nheal = true",
        &scripted(script),
    );
    assert_eq!(deliveries(&records), [(1, 2, 0), (1, 3, 0), (3, 2, 0), (5, 2, 0), (5, 3, 0)]);
}

#[test]
fn routers_that_send_forever_converge_once_their_tables_are_quiet() {
    let script: Script = |id, input| StepOutput {
        routes: Some(vec![Route::via(Dest::Router(3 - id), input.step.min(4), 3 - id)]),
        ..sending([(3 - id, 0)])
    };
    let file = "quiet = 10\nlinks = 'A B'\n[[expect]]\nroute = 'A B'\n[[event]]\nlink = 'A B'\ncost = 2\n[[expect]]\nafter = 3\nroute = 'A B'";
    let (outcome, records) = play(file, &scripted(script));
    let steps = |has: fn(&StepRecord) -> bool| {
        records.iter().filter(|record| has(record)).map(|record| record.step).collect::<Vec<_>>()
    };
    assert_eq!(
        (steps(|record| record.converged), steps(|record| !record.expectations.is_empty())),
        (vec![14, 25], vec![14, 18])
    );
    assert!(outcome.failure.is_none() && outcome.steps() == 26);
}

#[test]
fn tables_that_never_stop_changing_end_the_run() {
    let script: Script = |id, input| StepOutput {
        routes: Some(vec![Route::via(Dest::Router(3 - id), input.step, 3 - id)]),
        ..sending([(3 - id, 0)])
    };
    let failure = play("patience = 40\nlinks = 'A B'", &scripted(script)).0.failure.unwrap();
    assert!(
        failure.step == 40 && failure.fault.cause.contains("tables are still changing"),
        "{failure}"
    );
}

//! Tests of reliable delivery to a single neighbour.

use super::*;

const NEIGHBOUR: NeighbourKey = NeighbourKey { peer: 2, link: 0 };

/// Runs step `now`, in which the neighbour sends `messages`. The link comes up in step 0. Each item
/// is the number of the step in which it is sent. Returns the events, the text that is sent to the
/// neighbour, and the new wake-up step.
fn step(
    neighbours: &mut Neighbours,
    now: Step,
    messages: &[&str],
) -> (Vec<NeighbourEvent<Step>>, String, Option<Step>) {
    let mut input = StepInput { step: now, ..StepInput::default() };
    if now == 0 {
        input.events.push(Event::LinkUp(Attachment { link: 0, peer: 2, cost: 1 }));
    }
    for &text in messages {
        input.inbox.push(Incoming { from: 2, link: Some(0), body: Body::Json(text.into()) });
    }
    let events = neighbours.receive(&input);
    if events.contains(&NeighbourEvent::Up(NEIGHBOUR)) {
        neighbours.enqueue(NEIGHBOUR, [1]);
    }
    let mut output = StepOutput::default();
    neighbours.send(&mut output, None, |_, _| Some(now));
    let sent = output.send.iter().map(|message| String::from_utf8_lossy(message.body.as_bytes()));
    (events, sent.collect(), output.wake)
}

/// The state after step 0, in which the first update was sent.
fn after_first_update(config: Config) -> Neighbours {
    let mut neighbours = Neighbours::new(config);
    let first = r#"{"type":"update","seq":0,"since":0,"items":[0]}"#;
    assert_eq!(
        step(&mut neighbours, 0, &[]),
        (vec![NeighbourEvent::Up(NEIGHBOUR)], first.into(), Some(9))
    );
    neighbours
}

fn config() -> Config {
    Config { timeout: 9, ..Config::default() }
}

const ACK: &str = r#"{"type":"ack","seq":1,"since":0,"acks":[0]}"#;

#[test]
fn an_unacknowledged_update_is_retransmitted_with_the_current_items() {
    let again = r#"{"type":"update","seq":9,"since":0,"items":[9]}"#;
    assert_eq!(
        step(&mut after_first_update(config()), 9, &["null"]),
        (vec![], again.into(), Some(18))
    );
}

#[test]
fn an_acknowledgement_ends_all_messages_and_timers() {
    let mut neighbours = after_first_update(config());
    assert_eq!(step(&mut neighbours, 2, &[ACK]), (vec![], String::new(), Some(3)));
    assert_eq!(step(&mut neighbours, 3, &[]), (vec![], String::new(), None));
}

#[test]
fn a_duplicate_or_out_of_order_update_is_ignored() {
    let new = r#"{"type":"update","seq":4,"since":0,"items":[40]}"#;
    let old = r#"{"type":"update","seq":3,"since":0,"items":[30]}"#;
    let (events, sent, _) = step(&mut after_first_update(config()), 5, &[new, new, old]);
    assert_eq!(events, [NeighbourEvent::Received(NEIGHBOUR, vec![40])]);
    assert_eq!(sent, r#"{"type":"ack","seq":5,"since":0,"acks":[4]}"#);
}

#[test]
fn a_silent_restart_of_the_neighbour_restarts_the_adjacency() {
    let mut neighbours = after_first_update(config());
    step(&mut neighbours, 2, &[ACK]);
    let (events, ..) =
        step(&mut neighbours, 8, &[r#"{"type":"update","seq":7,"since":7,"items":[7]}"#]);
    assert_eq!(
        events,
        [NeighbourEvent::Up(NEIGHBOUR), NeighbourEvent::Received(NEIGHBOUR, vec![7])]
    );
}

#[test]
fn a_late_acknowledgement_lengthens_the_timeout() {
    let mut neighbours = after_first_update(config());
    step(&mut neighbours, 9, &[]);
    assert_eq!(step(&mut neighbours, 12, &[ACK]).2, Some(9 + 24));
}

#[test]
fn a_silent_neighbour_is_down_after_the_dead_interval_and_up_at_its_next_message() {
    let mut neighbours = after_first_update(Config { hello: 10, dead: 15, ..config() });
    step(&mut neighbours, 2, &[ACK]);
    let hello = r#"{"type":"hello","seq":10,"since":0}"#;
    assert_eq!(step(&mut neighbours, 10, &[]), (vec![], hello.into(), Some(17)));
    assert_eq!(step(&mut neighbours, 17, &[]).0, [NeighbourEvent::Down(NEIGHBOUR)]);
    assert!(neighbours.cheapest_links().is_empty());
    let (_, sent, _) = step(&mut neighbours, 19, &[hello]);
    assert_eq!(sent, r#"{"type":"update","seq":19,"since":19,"items":[19]}"#);
}

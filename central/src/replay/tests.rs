use std::sync::Arc;

use routelab_protocol::wire::{Wire, json};
use routelab_protocol::{Body, Outgoing, StepInput, StepOutput};
use routelab_scenario::Change;

use super::divergence;
use super::router_history::RouterHistory;
use crate::options::{Launch, Options};
use crate::trace::{Recording, RunInfo, Writer};

/// Until step 5 a router sends its step to all on link 0, and asks to be called in the next.
fn answer(step: i64) -> StepOutput {
    let send = (0..5).contains(&step).then(|| Outgoing::on(0, Body::json(&step)));
    StepOutput { send: send.into_iter().collect(), wake: Some(step + 1), ..StepOutput::default() }
}

fn recording() -> Recording {
    let scenario = crate::test_scenarios::star(1);
    let launch = Launch::InProcess(Arc::new(|_| Ok(Box::new(|input| answer(input.step)))));
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&scenario, &RunInfo::default(), &mut bytes).unwrap();
    crate::run(&scenario, &Options::new(launch), &mut [&mut writer]).unwrap();
    drop(writer);
    Recording::read("t", &bytes[..]).unwrap()
}

#[test]
fn until_picks_one_process_of_a_router_that_restarted() {
    let mut recording = recording();
    let restart = recording.index_at(3);
    recording.records[restart].changes.push(Change::Router { router: 1, up: true });
    let steps = |until| {
        let input =
            RouterHistory::of(&recording, Some("1"), until).unwrap().input(Wire::Json).unwrap();
        let frames = input.trim_ascii().split(|&byte| byte == b'\n').skip(1);
        frames.map(|line| json::decode::<StepInput>(line).unwrap().step).collect::<Vec<_>>()
    };
    assert_eq!(steps(None), [3, 4, 5]);
    assert_eq!(steps(Some(3)), [3]);
    assert_eq!(steps(Some(2)), [0, 1, 2]);
}

#[test]
fn messages_to_a_whole_link_and_timers_are_compared() {
    let recording = recording();
    let history = RouterHistory::of(&recording, Some("1"), None).unwrap();
    let found = |change: fn(&mut StepOutput)| {
        let mut answers: Vec<_> = (0..=5).map(answer).collect();
        change(&mut answers[2]);
        divergence::find(&history, answers).iter().map(ToString::to_string).collect::<String>()
    };
    assert_eq!(found(|_| {}), "");
    assert_eq!(
        found(|answer| answer.send.push(answer.send[0].clone())),
        "step 2: differs from the recording in its message 2\n  recorded  no such message\n  actual    on link 0: 2"
    );
    assert_eq!(
        found(|answer| answer.wake = None),
        "step 2: differs from the recording in its `wake`\n  recorded  step 3\n  actual    none"
    );
}

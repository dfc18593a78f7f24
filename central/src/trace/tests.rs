use std::io;
use std::sync::Arc;

use routelab_protocol::{Body, Dest, Outgoing, Route, StepInput, StepOutput, Table};

use super::*;
use crate::observer::Observer;
use crate::options::{Launch, Options};
use crate::record::StepRecord;
use crate::state::State;

#[derive(Default)]
struct Witness(Vec<(StepRecord, State)>);

impl Observer for Witness {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.0.push((record.clone(), state.clone()));
        Ok(())
    }
}

/// Routers 0 and 1 talk for 40 steps, each time with another route and table.
fn chatter(id: u32, input: &StepInput) -> StepOutput {
    let step = input.step;
    let bodies = [
        Body::default(),
        [&[step as u8][..], &[0; 40], &[7, 0]].concat().into(),
        [&[step as u8][..], &[0; 40], &[7, 0]].concat().into(),
        Body::json(&"<é>"),
    ];
    let rows = (step / 3..step).chain([7, 7]).map(|row| [(row % 9).to_string()]);
    StepOutput {
        send: bodies
            .into_iter()
            .filter(|_| step < 40)
            .map(|body| Outgoing::to(1 - id, body))
            .collect(),
        routes: Some(vec![Route::via(Dest::Router(step as u32 % 5), step, 1)]),
        tables: vec![Table::new("rows", ["n"], rows)],
        ..StepOutput::default()
    }
}

fn traced() -> (Vec<u8>, Witness) {
    let scenario = crate::test_scenarios::star(1);
    let launch = Launch::InProcess(Arc::new(|hello| {
        let id = hello.id;
        Ok(Box::new(move |input| chatter(id, input)))
    }));
    let (mut bytes, mut witness) = (Vec::new(), Witness::default());
    let mut writer = Writer::new(&scenario, &RunInfo::default(), &mut bytes).unwrap();
    crate::run(
        &scenario,
        &Options { trace: true, ..Options::new(launch) },
        &mut [&mut writer, &mut witness],
    )
    .unwrap();
    drop(writer);
    (bytes, witness)
}

#[test]
fn a_recording_tells_every_step_as_it_was() {
    let (bytes, Witness(mut steps)) = traced();
    let recording = Recording::read("t", &bytes[..]).unwrap();
    assert_eq!((recording.records.len(), &recording.end), (42, &End::Complete));
    for (index, (record, state)) in steps.iter_mut().enumerate() {
        for turn in &mut record.turns {
            assert_eq!(recording.tables_at(turn.router, index), std::mem::take(&mut turn.tables));
            assert_eq!(
                recording.state_after(index + 1).table(turn.router),
                state.table(turn.router)
            );
        }
        assert_eq!(recording.records[index], *record);
        assert_eq!(
            recording.in_flight(index).len(),
            record.sent().filter(|message| message.due.is_some()).count()
        );
    }
}

#[test]
fn a_trace_cut_anywhere_opens_up_to_the_cut() {
    let (bytes, _) = traced();
    let whole = Recording::read("t", &bytes[..]).unwrap();
    let mut lengths = Vec::new();
    for cut in (bytes.len() / 5..bytes.len() - 40).step_by(23) {
        let part = Recording::read("t", &bytes[..cut]).unwrap();
        assert_eq!(
            (&part.end, &part.records[..]),
            (&End::Cut, &whole.records[..part.records.len()])
        );
        lengths.push(part.records.len());
    }
    assert!(lengths.is_sorted() && lengths.last() > Some(&39), "{lengths:?}");
}

#[test]
fn other_files_and_later_formats_are_refused() {
    let error = |text: &str| Recording::read("t", text.as_bytes()).unwrap_err().to_string();
    assert!(error("1\n1 1 1 0 1\n").contains("not a trace"));
    assert!(error("{\"format\":2,\"kind\":\"routelab-trace\"}\n").contains("format 2"));
}

#[test]
fn numbers_that_no_scenario_holds_are_refused() {
    let mut text = String::new();
    io::Read::read_to_string(&mut flate2::read::GzDecoder::new(&traced().0[..]), &mut text)
        .unwrap();
    let header = text.lines().next().unwrap();
    let error = |text: String| Recording::read("t", text.as_bytes()).unwrap_err().to_string();
    for (place, number, why) in [
        ("/scenario/links/0/ends/0/cost", i64::MAX, "a cost of"),
        ("/scenario/links/0/ends/0/delay", -1, "a delay of -1"),
        ("/scenario/timeline/0/step", i64::MIN, "no event can be in step"),
    ] {
        let mut header: serde_json::Value = serde_json::from_str(header).unwrap();
        *header.pointer_mut(place).unwrap() = number.into();
        assert!(error(format!("{header}\n")).contains(why), "{place}");
    }
    let step = r#"{"step":0,"changes":[{"type":"cost","link":0,"router":0,"cost":-4}]}"#;
    let error = error(format!("{header}\n{step}\n"));
    assert!(error.contains("t:2") && error.contains("a cost of -4"), "{error}");
}

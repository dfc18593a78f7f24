//! A sample run for tests. It has names, prefixes, a segment, delays, idle steps, a crash, a lost
//! message and terminal escape codes.

use routelab_central::trace::{Comparison, Finding, Recording, RunInfo, Writer};
use routelab_central::{Message, Observer, State, StepRecord, Turn, Violation, ViolationKind};
use routelab_protocol::{Body, Dest, Event, Route, RouterId, Table};
use routelab_scenario::{
    Action, Change, End, LinkSpec, Notification, RouterSpec, Scenario, TimedEvent,
};

use crate::subject::Subject;

const NAMES: [&str; 3] = ["Oslo", "東京", "<b>\x1b[2J"];

fn net(number: usize) -> Dest {
    format!("10.{number}.0.0/16").parse().unwrap()
}

/// The three routers in `NAMES` share link 0. Any further routers have no link.
fn scenario(routers: u32) -> Scenario {
    let name = |id| NAMES.get(id as usize).map_or(format!("R{id}"), |&name| name.to_owned());
    let spec = |id| RouterSpec { id, name: name(id), ..RouterSpec::default() };
    let ends = [1, 0, 2].map(|router| End::new(router, 1, 1)).into();
    Scenario {
        name: "sample".to_owned(),
        lab: "sample".to_owned(),
        routers: (0..routers).map(spec).collect(),
        links: vec![LinkSpec { ends, ..LinkSpec::default() }],
        timeline: vec![TimedEvent::new(-1, Action::Change(Vec::new(), Notification::Nobody), "")],
        step_us: 1000,
        ..Scenario::default()
    }
}

fn records(routers: u32) -> Vec<StepRecord> {
    let body = Body::Json(r#"{"type":"hello","seen":[{"id":"\u001b[2J"}]}"#.into());
    let history = |id, to, due| Message {
        id,
        from: 0,
        to,
        link: Some(0),
        due,
        corrupted: false,
        body: body.clone(),
    };
    let rib = |changed: &str| {
        let row = |n| [net(n).to_string(), if n == 200 { changed } else { "1 2" }.to_owned()];
        Table::new("rib/in", ["prefix", "path"], (0..250).map(row))
    };
    let peers = Table::new("peers", ["name"], [[NAMES[2].to_owned()]]);
    let turn = |router: RouterId| Turn { router, ..Turn::default() };
    let step = |step, turns| StepRecord { step, turns, ..StepRecord::default() };
    let event = |record, words: &str, changes| StepRecord {
        event_texts: vec![words.to_owned()],
        changes,
        ..record
    };
    let start = Turn {
        sent: vec![history(0, 1, Some(40)), history(1, 2, Some(90)), history(2, 1, None)],
        updated: (0..100).map(|n| Route::via(net(n), 9, 1)).collect(),
        tables: vec![rib("1 2"), peers],
        output: "up\t\x1b[31mred\r\n".to_owned(),
        wake: Some(2_000_000),
        ..turn(0)
    };
    let later = Turn {
        events: vec![Event::LinkDown { link: 0, peer: 2 }],
        updated: vec![Route { other_hops: vec![2], ..Route::via(net(70), 4, 1) }],
        withdrawn: vec![net(71)],
        tables: vec![rib("1 3")],
        ..turn(0)
    };
    let reply = Turn {
        inbox: vec![history(0, 1, Some(40))],
        updated: vec![Route::local(net(1), 0)],
        ..turn(1)
    };
    let kind = ViolationKind::NoSuchLink { link: Some(7) };
    let up = |router, up| Change::Router { router, up };
    vec![
        event(step(0, vec![start]), "all start", (0..routers).map(|id| up(id, true)).collect()),
        step(40, vec![reply]),
        StepRecord {
            lost: vec![1],
            ..event(step(50, vec![]), "two crash", vec![up(1, false), up(2, false)])
        },
        StepRecord {
            violations: vec![Violation { step: 2_000_000, router: 0, kind }],
            ..step(2_000_000, vec![later])
        },
        event(step(3_000_500, vec![turn(1)]), "one restarts", vec![up(1, true)]),
    ]
}

/// A sample whose trace is truncated.
pub fn subject(routers: u32) -> Subject {
    let (scenario, mut bytes) = (scenario(routers), Vec::new());
    let mut writer = Writer::new(&scenario, &RunInfo::default(), &mut bytes).unwrap();
    for record in records(routers) {
        writer.step(&record, &State::new(&scenario)).unwrap();
    }
    drop(writer);
    let recording = Recording::read("sample", &bytes[..]).unwrap();
    Subject::new(recording, None, Vec::new())
}

/// The second router should have found a route in step 45, in which nothing happened.
pub fn judged() -> Subject {
    let finding = Finding {
        step: 45,
        router: Some(1),
        dest: Some(net(2)),
        expected: "cost 3 via Oslo".to_owned(),
        actual: "no route".to_owned(),
        cause: Some("it acts late".to_owned()),
        is_established: true,
    };
    let table = vec![Route::local(net(1), 0), Route::via(net(2), 3, 0)];
    let expected = [(1, [(45, table)].into())].into();
    Subject { comparison: Some(Comparison { finding: Some(finding), expected }), ..subject(3) }
}

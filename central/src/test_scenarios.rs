//! Scenarios for the unit tests.

use routelab_scenario::{
    Action, Change, End, Ending, LinkSpec, Medium, Notification, RouterSpec, Scenario, TimedEvent,
};

/// Router 0 starts in step -1. Each of the `spokes` then joins it, one in every second step.
pub fn star(spokes: u32) -> Scenario {
    let start = |router| Change::Router { router, up: true };
    let mut scenario = Scenario {
        routers: (0..=spokes)
            .map(|id| RouterSpec { id, name: id.to_string(), ..RouterSpec::default() })
            .collect(),
        timeline: vec![TimedEvent::new(
            -1,
            Action::Change(vec![start(0)], Notification::Joiner(0)),
            "0 starts",
        )],
        ending: Ending {
            not_before: 2 * i64::from(spokes),
            quiet: None,
            step_limit: 200,
            message_limit: 100_000,
        },
        medium: Medium { drains: true, ..Medium::default() },
        step_us: 1_000_000,
        ..Scenario::default()
    };
    for (link, spoke) in (0..).zip(1..=spokes) {
        let ends = vec![End::new(0, 1, 1), End::new(spoke, 1, 1)];
        scenario.links.push(LinkSpec { ends, ..LinkSpec::default() });
        let join = Action::Change(
            vec![start(spoke), Change::Link { link, up: true }],
            Notification::Joiner(spoke),
        );
        scenario.timeline.push(TimedEvent::new(
            2 * i64::from(link),
            join,
            format!("{spoke} joins"),
        ));
    }
    scenario
}

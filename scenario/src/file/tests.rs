//! Tests of the TOML scenario reader.

use routelab_protocol::Dest;

use super::*;

pub(super) fn read(text: &str) -> Result<Scenario, String> {
    let completed = |mut scenario: Scenario| scenario.complete().map(|()| scenario);
    parse(&Source::new("f", text)).and_then(completed).map_err(|error| error.to_string())
}

const THREE_ROUTERS: &str = "links = ['A B 2', 'B C']\n";

#[test]
fn ids_are_the_names_if_those_are_numbers_and_else_the_order() {
    let ids = |text| {
        read(text)
            .unwrap()
            .routers
            .into_iter()
            .map(|router| (router.name, router.id))
            .collect::<Vec<_>>()
    };
    assert_eq!(ids("links = ['7 0']"), [("0".into(), 0), ("7".into(), 7)]);
    assert_eq!(ids("links = ['Z 0']"), [("Z".into(), 1), ("0".into(), 2)]);
    assert_eq!(ids("routers = 'B A'\nlinks = ['A B']"), [("B".into(), 1), ("A".into(), 2)]);
}

#[test]
fn an_end_has_its_own_cost_and_delay_or_the_default() {
    let text = "step = '2ms'\n[defaults]\ncost = 9\n[[segment]]\nends = 'A B C'\ncost = { B = 4 }\ndelay = [1, '5ms', 7]";
    let ends = read(text).unwrap().links.remove(0).ends;
    let ends: Vec<_> = ends.iter().map(|end| (end.cost, end.delay, end.delay_ns)).collect();
    assert_eq!(ends, [(9, 1, None), (4, 3, Some(5_000_000)), (9, 7, None)]);
}

#[test]
fn the_order_in_the_file_is_the_order_in_time() {
    let items = "[[event]]\nat = 10\ndown = 'A B'\n[[expect]]\nafter = 3\nno_route = 'A C'\n\
        [[event]]\nup = 'B A'\n[[event]]\nafter = 2\ncrash = 'C'\n[[expect]]\npath = ['A', 'B']";
    let scenario = read(&format!("{THREE_ROUTERS}{items}")).unwrap();
    assert_eq!(scenario.timeline.iter().map(|event| event.step).collect::<Vec<_>>(), [0, 10, 13]);
    let deferred: Vec<_> = scenario
        .deferred_events
        .iter()
        .map(|deferred| (deferred.after, deferred.event.step, &deferred.event.words[..]))
        .collect();
    assert_eq!(
        deferred,
        [(None, 13, "link A-B comes up"), (Some(2), 13, "C crashes"), (None, 13, "")]
    );
    let Action::Expect(last) = &scenario.deferred_events[2].event.action else { panic!() };
    assert_eq!(
        *last,
        Expectation { line: Some(13), claim: Claim::Path(vec![vec![1, 2]], Dest::Router(2)) }
    );
}

#[test]
fn random_failures_follow_the_seed_and_end_repaired() {
    let description = |seed| {
        let table = "[[random]]\nlinks = 'A B'\nuntil = 3000\nfail = { exponential = 20 }\nrepair = { uniform = [5, 15] }";
        let timeline = read(&format!("seed = {seed}\n{THREE_ROUTERS}{table}")).unwrap().timeline;
        timeline.into_iter().skip(1).map(|event| (event.step, event.words)).collect::<Vec<_>>()
    };
    let events = description(1);
    assert!(events == description(1) && events != description(2));
    // A failure and its repair take 30 steps on average.
    assert!((80..=120).contains(&(events.len() / 2)), "{}", events.len());
    for pair in events.chunks(2) {
        assert!(pair[0].1.ends_with("down") && pair[1].1.ends_with("up"));
        assert!((5..=15).contains(&(pair[1].0 - pair[0].0)) || pair[1].0 == 3000);
    }
}

#[test]
fn each_error_reports_its_position_and_cause() {
    for (text, position, cause) in [
        ("[[link]]\nends = 'A C'\ndealy = 2", "4:1", "did you mean `delay`?"),
        ("[[link]]\nend = 'A C'", "3:1", "did you mean `ends`?"),
        ("[[link]]\nends = 'A A'", "3:8", "a link to itself"),
        ("[[link]]\nends = 'A C'\ncost = 0", "4:8", "from 1 to"),
        ("[[link]]\nends = 'A C'\ncost = 'x'", "4:8", "expected a whole number"),
        ("[[link]]\nends = 'A C'\nloss = 20", "4:8", "from 0 to 1"),
        ("[[event]]\ncrush = 'A'", "3:1", "did you mean `crash`?"),
        ("[[event]]\ncrash = 'a'", "3:9", "did you mean `A`?"),
        ("[[event]]\ncrash = 'A'\ndown = 'A B'", "2:1", "`crash` and `down`"),
        ("[[event]]\ndown = 'A C'", "3:8", "no link between A and C"),
        ("[[event]]\nheal = true", "3:8", "ends a partition"),
        ("[[event]]\nconfigure = 'A'", "2:1", "none of the router's settings"),
        ("[[evnet]]\ncrash = 'A'", "2:3", "did you mean `event`?"),
        ("[[expect]]\nrout = 'A B'", "3:1", "did you mean `route`?"),
        ("[[expect]]", "2:1", "expects nothing"),
        ("[router.D]", "2:9", "no link leads to `D`"),
        ("step = 5", "2:8", "whole microseconds"),
        ("format = 2", "2:10", "reads format 1"),
        (
            "[[random]]\nlinks = 'all'\nuntil = 9000000\nfail.uniform = [1, 1]\nrepair.uniform = [1, 1]",
            "2:1",
            "past the limit",
        ),
    ] {
        let error = read(&format!("{THREE_ROUTERS}{text}")).unwrap_err();
        assert!(
            error.starts_with(&format!("f:{position}:")) && error.contains(cause),
            "{text}\n{error}"
        );
    }
}

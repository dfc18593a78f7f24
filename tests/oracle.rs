//! The shortest-path oracle, on routers that are scripted to make one mistake each.

use std::sync::Arc;

use routelab_central::{Factory, Launch, Observer, Options};
use routelab_judge::explanation::Explanation;
use routelab_judge::judgement::Judgement;
use routelab_judge::lab::Lab;
use routelab_judge::standard::Standard;
use routelab_judge::transients::Transients;
use routelab_labs::shortest_path::ShortestPath;
use routelab_protocol::{Body, Dest, Outgoing, Route, Step, StepInput, StepOutput};
use routelab_router::{Started, distance_vector, flooding, path_finding};
use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

/// From this step on, this router has this cost and next hop to this destination, or no route.
type Row = (Step, u32, u32, Option<(i64, u32)>);

const LINE: &str = "links = ['1 2', '2 3', '3 4']\n";
const TRIANGLE: &str = "links = ['1 2', '2 3', '1 3 5']\n";
/// From 1 to 6 the lowest next hop is 2, and the lowest predecessor is 4, by 3.
const TIE: &str = "links = ['1 2', '2 5', '5 6', '1 3', '3 4', '4 6']\n";

fn factory(start: fn(&routelab_protocol::Hello) -> Started) -> Factory {
    Arc::new(move |hello| {
        let mut router = start(hello)?;
        Ok(Box::new(move |input| router.step(input)))
    })
}

/// `flooding`, but for the rows of the script.
fn scripted(script: &'static [Row]) -> Factory {
    Arc::new(move |hello| {
        let (mut router, id) = (flooding::start(hello)?, hello.id);
        Ok(Box::new(move |input: &StepInput| {
            let mut output = router.step(input);
            for &(from, _, dest, route) in script.iter().filter(|row| row.1 == id) {
                let dest = Dest::Router(dest);
                if input.step < from {
                    output.wake = Some(input.step + 1);
                    continue;
                }
                output.update.retain(|route| route.dest != dest);
                output.withdraw.push(dest);
                output.update.extend(route.map(|(cost, hop)| Route::via(dest, cost, hop)));
            }
            output
        }))
    })
}

fn prepare(text: &str) -> (Scenario, Standard) {
    let lab: &dyn Lab = &ShortestPath;
    let scenario = lab.read(&Source::new("net.toml", text)).unwrap();
    let standard = Standard::of_lab(&scenario, lab).unwrap();
    (scenario, standard)
}

fn judge(text: &str, routers: Factory, others: &mut [&mut dyn Observer]) -> Judgement {
    let (scenario, standard) = prepare(text);
    let judgement =
        standard.judge(&scenario, &Options::new(Launch::InProcess(routers)), others).unwrap();
    assert_eq!(judgement.outcome.failure, None, "{text}");
    judgement
}

#[track_caller]
fn caught(text: &str, script: &'static [Row], mistake: &str, place: &str) -> Explanation {
    let wrong = crate::support::assert_named(&judge(text, scripted(script), &mut []), mistake);
    assert!(wrong.difference.place().ends_with(place), "{wrong}");
    wrong
}

#[test]
fn a_stale_route() {
    let text = format!("{TRIANGLE}[[event]]\nat = 20\ndown = '1 2'");
    let wrong = caught(&text, &[(0, 1, 2, Some((1, 2)))], "a stale route", "1, destination 2");
    assert_eq!(
        [wrong.difference.expected, wrong.difference.actual],
        ["cost 6 via 3", "cost 1 via 2"]
    );
    assert!(wrong.received[0].contains("from 3"), "{:?}", wrong.received);
    let text = format!("{LINE}[[event]]\nat = 20\ncrash = '4'");
    caught(&text, &[(9, 1, 4, Some((3, 2)))], "a stale route", "router 1, destination 4");
}

#[test]
fn a_loop() {
    let wrong = caught(LINE, &[(9, 2, 4, Some((2, 1)))], "a loop", "router 2, destination 4");
    assert!(wrong.to_string().contains("2 → 1 → 2"), "{wrong}");
}

#[test]
fn a_wrong_cost_is_blamed_on_the_router_nearest_to_the_destination() {
    let script = &[(9, 1, 4, Some((4, 2))), (9, 2, 4, Some((3, 3)))];
    caught(LINE, script, "a wrong cost", "router 2, destination 4");
}

#[test]
fn a_row_too_few_or_too_many_or_too_expensive() {
    caught(LINE, &[(0, 1, 3, None)], "a missing route", "router 1, destination 3");
    caught(LINE, &[(0, 1, 9, Some((1, 2)))], "an unknown destination", "destination 9");
    caught(LINE, &[(9, 1, 4, Some((3, 3)))], "a next hop that is not a neighbour", "destination 4");
    caught(
        TRIANGLE,
        &[(0, 1, 3, Some((5, 3)))],
        "a more expensive path",
        "router 1, destination 3",
    );
}

#[test]
fn the_wrong_tie_rule() {
    let (by_2, by_3): (&[Row], &[Row]) = (&[(9, 1, 6, Some((3, 2)))], &[(9, 1, 6, Some((3, 3)))]);
    let rule = |ties| format!("{TIE}[settings]\nties = '{ties}'");
    // These routers keep to their rows whatever the costs, so the tie rule is not established.
    let symptom = "another path of the same cost";
    caught(&rule("lowest-next-hop"), by_3, symptom, "router 1, destination 6");
    caught(&rule("lowest-predecessor"), by_2, symptom, "router 1, destination 6");
    for (ties, script) in
        [("any", by_2), ("any", by_3), ("lowest-next-hop", by_2), ("lowest-predecessor", by_3)]
    {
        assert_eq!(judge(&rule(ties), scripted(script), &mut []).wrong(), None, "{ties}");
    }
}

#[test]
fn too_many_messages() {
    let chatty: Factory = Arc::new(|hello| {
        let mut router = flooding::start(hello)?;
        Ok(Box::new(move |input: &StepInput| {
            let output = router.step(input);
            let noise =
                |outgoing: &Outgoing| vec![Outgoing { body: Body::default(), ..*outgoing }; 9];
            let send = output.send.iter().flat_map(noise).chain(output.send.clone()).collect();
            StepOutput { send, ..output }
        }))
    });
    for budget in ["[settings]\nmessages = 50", "[[expect]]\nmessages = 50"] {
        let text = format!("{LINE}{budget}");
        assert_eq!(judge(&text, scripted(&[]), &mut []).wrong(), None);
        assert_eq!(judge(&text, chatty.clone(), &mut []).cause(), "too many messages");
    }
}

#[test]
fn too_slow() {
    let budget = |steps| format!("{LINE}[settings]\nwithin = {steps}");
    assert_eq!(judge(&budget(2), scripted(&[]), &mut []).wrong(), None);
    caught(&budget(1), &[], "too slow", "router 1, destination 4");
}

#[test]
fn knowing_too_early() {
    // Router 3 is told of its link to 4 in step 0, and is two hops from router 1.
    caught(
        LINE,
        &[(1, 1, 4, Some((3, 2)))],
        "knowing too early",
        "step 1, router 1, destination 4",
    );
    assert_eq!(judge(LINE, scripted(&[(2, 1, 4, Some((3, 2)))]), &mut []).wrong(), None);

    let cut = format!("quiet = 5\n{LINE}[defaults]\ndelay = 2\n[[event]]\nat = 40\ndown = '3 4'");
    caught(&cut, &[(43, 1, 4, None)], "knowing too early", "step 43, router 1, destination 4");
    assert_eq!(judge(&cut, scripted(&[(44, 1, 4, None)]), &mut []).wrong(), None);
}

#[test]
fn no_reference_router_is_accused_whatever_the_delays_and_overlaps() {
    let links = [
        ("1 2", 1, "[1, 7]"),
        ("2 3", 2, "3"),
        ("3 4", 1, "1"),
        ("4 5", 2, "[5, 1]"),
        ("5 1", 3, "2"),
        ("2 4", 4, "9"),
    ];
    let links = links.map(|(ends, cost, delay)| {
        format!("[[link]]\nends = '{ends}'\ncost = {cost}\ndelay = {delay}\n")
    });
    for seed in 0..12 {
        let (told, mean) = (seed % 3 != 0, [15, 150][seed % 2]);
        // A router that starts while a link is down would never hear of its silent repair.
        let victims = if told { "routers = '2 5'" } else { "" };
        let text = format!(
            "seed = {seed}\n{}[[random]]\nlinks = 'all'\n{victims}\ntold = {told}\nuntil = {}\n\
            fail.exponential = {}\nrepair.exponential = {mean}\n\
            [[event]]\nlink = '2 4'\ncost = 1\n[[event]]\nafter = 2\nrestart = '3'\n[[event]]\ncrash = '4'",
            links.concat(),
            6 * mean,
            4 * mean,
        );
        for start in [flooding::start, path_finding::start, distance_vector::start] {
            let wrong = judge(&text, factory(start), &mut []).wrong().cloned();
            assert_eq!(wrong.map(|wrong| wrong.to_string()), None, "seed {seed}");
        }
    }
}

#[test]
fn loops_and_black_holes_are_counted_once_for_each_destination() {
    let count = |text: &str, script| {
        let mut transients = Transients::default();
        judge(text, scripted(script), &mut [&mut transients]);
        (transients.loops, transients.black_holes)
    };
    assert_eq!(count(LINE, &[]), (0, 0));
    assert_eq!(count(LINE, &[(9, 2, 4, Some((2, 1)))]), (1, 0));
    // Until they hear of the failure, 1 and 2 send to a router that has no route to 4.
    assert_eq!(count(&format!("{LINE}[[event]]\ndown = '3 4'"), &[]), (0, 1));
    // 2 turns to 1 for 3, while 1 still sends to 2; 3 turns to 1, which is in order.
    assert_eq!(count(&format!("{TRIANGLE}[[event]]\ndown = '2 3'"), &[]), (1, 0));
}

//! Tests of the traffic keys of a TOML scenario.

use routelab_traffic::{Law, Measure, Scheduler, Subject};

use crate::file::tests::read;
use crate::timeline::{Action, Bound, Claim};

const START: &str =
    "links = ['A B', 'B C']\n[traffic]\nduration = '1s'\n[[flow]]\nfrom = 'A'\nto = 'C'\n";

#[test]
fn queue_keys_of_an_end_override_the_link_and_the_defaults() {
    let text = "[defaults]\nqueue.limit = 7\n[[link]]\nends = 'A C'\nqueue.scheduler = 'wfq'\n\
        end.C.queue.limit = 9";
    let plan = read(&format!("{START}{text}")).unwrap().traffic.unwrap();
    let ends: Vec<_> =
        plan.queues[&2].values().map(|queue| (queue.scheduler, queue.limit)).collect();
    assert_eq!(ends, [(Scheduler::Wfq, 7), (Scheduler::Wfq, 9)]);
    assert_eq!((plan.queues.len(), plan.usual_queues.limit), (1, 7));
}

#[test]
fn rates_distributions_and_bounds_are_converted_to_their_units() {
    let text = "size = { uniform = [100, 900] }\nrate = '2Mbps'\n\
        [[expect]]\nmeasure = 'wait'\nlink = 'C B'\nclass = 2\nabout = '2s'\ntolerance = '25%'";
    let scenario = read(&format!("{START}{text}")).unwrap();
    let flow = &scenario.traffic.as_ref().unwrap().flows[0];
    assert_eq!((flow.size, flow.gap), (Law::Uniform(100.0, 900.0), Law::Constant(2e6)));
    let Action::Expect(found) = &scenario.timeline[1].action else { panic!() };
    let (subject, least, most) = (Subject::Queue(1, 3, 2), Some(1.5), Some(2.5));
    assert_eq!(found.claim, Claim::Measure(Bound { subject, measure: Measure::Wait, least, most }));
}

#[test]
fn each_error_reports_its_line_and_cause() {
    let added = [
        ("sise = 5", 7, "did you mean `size`?"),
        ("size = 70000", 7, "up to 65535"),
        ("size = { pareto = [100, 1] }", 7, "above 1"),
        ("gap = { poisson = '1ms' }", 7, "{ exponential = MEAN }"),
        ("gap = '0ms'", 7, "a mean above zero"),
        ("gap = 1\nrate = 5", 8, "not both"),
        ("class = 8", 7, "from 0 to 7"),
        ("window = 8", 7, "unknown key `window`"),
        ("workload = 'ftp'", 7, "transfer"),
        ("start = '2s'", 7, "is over by then"),
        ("start = 5\nstop = 5", 8, "later than"),
        ("[[flow]]\nfrom = 'A'\nto = 'C'", 7, "two flows `A-C`"),
        ("[[flow]]\nfrom = 'A'\nto = 'A'", 9, "its own source"),
        ("[[flow]]\nfrom = 'a'\nto = 'B'", 8, "did you mean `A`?"),
        ("[[flow]]\nfrom = 'A'\nto = '10.0.0.0/8'\nworkload = 'transfer'", 9, "only datagrams"),
        ("[defaults]\nqueue.weights = [1, 0]", 8, "1 or more"),
        ("[defaults]\nqueue.limt = 1", 8, "did you mean `limit`?"),
        ("[defaults]\nqueue.wred = { min = 5, max = 5, chance = 0.1 }", 8, "above `min`"),
        ("[[probe]]\nflow = 'A-D'", 8, "did you mean `A-C`?"),
        ("[[probe]]\nlink = 'A C'", 8, "no link between"),
        ("[[expect]]\nmeasure = 'lots'", 8, "did you mean"),
        ("[[expect]]\nmeasure = 'lost'", 7, "give `at_least`"),
        ("[[expect]]\nmeasure = 'wait'\nat_most = 1", 8, "cannot be measured for the network"),
        ("[[expect]]\nmeasure = 'loss'\nat_most = 5", 9, "from 0 to 1"),
        ("[[expect]]\nmeasure = 'lost'\nat_most = 5\nat = 3", 10, "unknown key `at`"),
    ];
    let flow = "[[flow]]\nfrom = 'A'\nto = 'B'\n";
    let whole = [
        (flow.to_owned(), 2, "need a `duration`"),
        ("[traffic]\nduration = 5".to_owned(), 2, "needs a [[flow]]"),
        ("[defaults]\nbuffer = 5".to_owned(), 2, "there is no [[flow]]"),
        (format!("[traffic]\nduration = 5\nwarm_up = 5\n{flow}"), 4, "shorter than"),
        (format!("[traffic]\nduration = '1h'\nperiod = 1\n{flow}"), 4, "limit of 1000000 periods"),
        (format!("[traffic]\nduration = '1h'\n{flow}gap = '1ns'"), 4, "packets in a run"),
    ];
    let added = added.map(|(text, line, cause)| (format!("{START}{text}"), line, cause));
    let whole = whole.map(|(text, line, cause)| (format!("links = ['A B']\n{text}"), line, cause));
    for (text, line, cause) in added.into_iter().chain(whole) {
        let error = read(&text).unwrap_err();
        assert!(
            error.starts_with(&format!("f:{line}:")) && error.contains(cause),
            "{text}\n{error}"
        );
    }
}

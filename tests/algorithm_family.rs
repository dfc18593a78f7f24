//! A shortest-path suite can require a distance-vector or a link-state router.

use routelab_central::{Launch, Options};
use routelab_judge::lab::Identification;
use routelab_labs::LABS;
use serde_json::Value;

use crate::support::{Edit, Scratch, has_tool, project_file, score};

/// Distance vector that sends its whole table every five steps, for ever.
const PERIODIC_VECTOR: &str = "from wire import Route, Wire
wire, costs, vectors = Wire(), {}, {}
for step in wire.steps():
    for event in step.events:
        costs[event['peer'], event['link']] = event['cost']
    vectors.update({peer: body for peer, _, body in step.inbox})
    offers = [(dest, cost + more, peer) for (peer, _), cost in costs.items()
              for dest, more in [(peer, 0), *vectors.get(peer, [])] if dest != wire.id]
    table = {dest: (cost, hop) for dest, cost, hop in sorted(offers, reverse=True)}
    wire.set_routes(Route(dest, cost, hop) for dest, (cost, hop) in table.items())
    if wire.now % 5 == 0:
        for peer, link in costs:
            wire.send(peer, [[dest, cost] for dest, (cost, _) in table.items()], link)
    wire.wake(wire.now + 5 - wire.now % 5)
";
const PERIODIC_FLOODING: Edit = ("wait = timeout if lacks else hello", "lacks, wait = True, 5");

fn grade(project: &Scratch, algorithm: &str) -> Value {
    project.write(
        "suite.toml",
        format!(
            "lab = 'shortest-path'\nalgorithm = '{algorithm}'\n[[group]]\nname = 'g'\npoints = 10\n\
             scenarios = ['builtin:shortest-path/suite/static-line']"
        ),
    );
    project.grade(&["suite.toml", "."]).remove(0)
}

#[track_caller]
fn is_family(project: &Scratch, right: &str, wrong: &str, evidence: &str) {
    let mark = grade(project, right);
    assert!(score(&mark) == 10.0 && mark["notes"].is_null(), "{mark:#}");
    let mark = grade(project, wrong);
    let mistake = &mark["mistakes"][0];
    assert!(score(&mark) == 0.0 && mistake["cause"] == "the wrong algorithm", "{mark:#}");
    assert!(mistake["detail"].as_str().unwrap().contains(evidence), "{mark:#}");
}

#[test]
fn each_reference_router_is_put_in_its_family() {
    let lab = LABS.named("shortest-path").unwrap();
    let families = lab.reference_routers().iter().map(|router| {
        match lab.identify_algorithm(&Options::new(Launch::InProcess(router.factory()))).unwrap() {
            Identification::Family(family, _) => family,
            Identification::Undecided(why) => panic!("{}: {why}", router.name),
        }
    });
    assert_eq!(families.collect::<Vec<_>>(), ["link-state", "distance-vector", "distance-vector"]);
}

#[test]
fn the_wrong_family_scores_0_also_with_periodic_updates() {
    if !has_tool("python3") {
        return;
    }
    let ignores_changes = ("self.neighbours[peer, link].cost = event[\"cost\"]", "pass");
    for edits in [&[][..], &[PERIODIC_FLOODING], &[ignores_changes]] {
        let project = Scratch::with_solution("shortest-path", edits);
        is_family(&project, "link-state", "distance-vector", "with cost 53, in step");
    }
    let project = Scratch::with_solution("shortest-path", &[]);
    project.write("router.py", PERIODIC_VECTOR);
    is_family(&project, "distance-vector", "link-state", "exactly the same messages");
}

#[test]
fn an_undecided_router_gets_a_note_and_keeps_its_points() {
    if !has_tool("python3") {
        return;
    }
    let random = ("\"ack\": n.got}", "\"ack\": n.got, \"nonce\": __import__('random').random()}");
    let unfinished = Scratch::with_solution("shortest-path", &[]);
    unfinished
        .write("router.py", std::fs::read(project_file("tests/routers/bellman_ford.py")).unwrap());
    // After a change it forgets its neighbours' vectors, and so uses its direct links for a moment.
    let forgetful = Scratch::with_solution("shortest-path", &[]);
    let forget = "    if step.events:\n        vectors.clear()\n    vectors.update(";
    forgetful.write(
        "router.py",
        PERIODIC_VECTOR
            .replace("    vectors.update(", forget)
            .replace("% 5 == 0", "% 5 == 0 or step.events"),
    );
    assert_eq!(score(&grade(&forgetful, "distance-vector")), 10.0);
    for project in [Scratch::with_solution("shortest-path", &[random]), unfinished] {
        for algorithm in ["link-state", "distance-vector"] {
            let mark = grade(&project, algorithm);
            let note = mark["notes"][0].as_str().unwrap_or_default();
            assert!(score(&mark) == 10.0 && note.starts_with("could not tell"), "{mark:#}");
        }
    }
}

#[test]
fn an_algorithm_that_the_lab_lacks_is_refused() {
    let scratch = Scratch::new();
    for (lab, cause) in [("shortest-path", "no such algorithm"), ("ospf", "no choice of algorithm")]
    {
        scratch.write("net.toml", "links = ['A B']");
        scratch.write(
            "suite.toml",
            format!("lab = '{lab}'\nalgorithm = 'rip'\n[[group]]\nname = 'g'\npoints = 1\nscenarios = ['net.toml']"),
        );
        scratch
            .routelab(&["check", "suite.toml"])
            .exits(2)
            .complains("suite.toml:2")
            .complains(cause);
    }
}

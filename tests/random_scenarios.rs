//! `gen`, `hunt` and `check` on TOML scenarios.

use std::sync::Arc;
use std::time::Duration;

use routelab_central::{Factory, Launch, Options};
use routelab_judge::generate::Feature;
use routelab_judge::hunt::{Counterexample, FailureClass, Hunt};
use routelab_judge::lab::Lab;
use routelab_labs::shortest_path::ShortestPath;
use routelab_protocol::{Event, StepInput, StepOutput};
use routelab_router::flooding;

use crate::support::{Ran, Scratch};

fn generate(scratch: &Scratch, flags: &str) -> Ran {
    let words = ["gen", "--lab", "shortest-path"].into_iter().chain(flags.split(' '));
    scratch.routelab(&words.collect::<Vec<_>>())
}

/// Bounded by scenarios and not by time, so that a loaded machine gives the same result.
fn hunt(scratch: &Scratch, router: &str, scenarios: &str, more: &[&str]) -> Ran {
    let flags = ["hunt", "--lab", "shortest-path", "--seconds", "200", "--time-limit", "5"];
    scratch.routelab(&[&flags, &["--scenarios", scenarios, "--router", router][..], more].concat())
}

/// What stands between the flooding router and its wire.
type Fault = fn(StepInput, &mut dyn FnMut(&StepInput) -> StepOutput) -> StepOutput;

fn flooding_with(fault: Fault) -> Factory {
    Arc::new(move |hello| {
        let mut router = flooding::start(hello)?;
        Ok(Box::new(move |input| fault(input.clone(), &mut |input| router.step(input))))
    })
}

/// Hunts in this process, among cases of every kind.
fn catch(fault: Fault) -> Counterexample {
    let kinds: Vec<_> = Feature::SHARED.iter().map(|feature| feature.name()).collect();
    let cases = ShortestPath.generator().case_source(ShortestPath.name(), &kinds).unwrap();
    let options = Options::new(Launch::InProcess(flooding_with(fault)));
    let hunt = Hunt { options, seed: 0, time: Duration::from_secs(200), scenarios: 300 };
    hunt.over(&ShortestPath, &*cases).unwrap().counterexample.unwrap()
}

#[test]
fn a_plain_network_takes_three_lines() {
    let ran = generate(&Scratch::new(), "--routers 4 --shape ring --kinds none --max-cost 1");
    assert_eq!(
        ran.exits(0).stdout,
        "lab = \"shortest-path\"\nrouters = \"A B C D\"\nlinks = [\"A B 1\", \"A D 1\", \"B C 1\", \"C D 1\"]\n"
    );
}

#[test]
fn each_kind_comes_when_it_is_asked_for_and_only_then() {
    let scratch = Scratch::new();
    let marks = [
        ("cost", "\nlink = "),
        ("down", "\ndown = "),
        ("up", "\nup = \""),
        ("join", "\njoin = "),
        ("crash", "\ncrash = "),
        ("restart", "\nrestart = "),
        ("partition", "\nheal = true"),
        ("segment", "[[segment]]"),
        ("asymmetry", "\ncost = ["),
        ("delay", "\ndelay = "),
        ("loss", "\nloss = "),
        ("lowest-next-hop", "\nties = "),
    ];
    for (kind, _) in marks {
        let text = generate(&scratch, &format!("--routers 30 --kinds {kind}")).exits(0).stdout;
        for (other, mark) in marks {
            assert_eq!(text.contains(mark), other == kind, "{mark:?} with {kind}:\n{text}");
        }
    }
}

#[test]
fn every_shape_and_size_is_valid_and_follows_the_seed() {
    let scratch = Scratch::new();
    for shape in ["random", "line", "ring", "star", "tree", "grid", "mesh"] {
        for routers in [1, 2, 3, 27] {
            let flags = format!("--shape {shape} --routers {routers} --events 60");
            let text = generate(&scratch, &flags).exits(0).stdout;
            assert_eq!(text.matches("[[event]]").count(), 60);
        }
    }
    let [one, again, other] = [1, 1, 2].map(|seed| generate(&scratch, &format!("--seed {seed}")));
    assert!(one == again && one != other);
}

#[test]
fn what_cannot_be_generated_is_refused() {
    for (flags, cause) in [
        ("--kinds packet", "this lab has no kind 'packet'; --kinds takes cost, down"),
        ("--routers 0", "from 1 to 1000"),
        ("--routers 3 --shape line --kinds down --events 3", "allow only 2 events"),
        ("--routers 1000 --shape mesh", "past the limit"),
    ] {
        generate(&Scratch::new(), flags).exits(2).complains(cause);
    }
    hunt(&Scratch::new(), "true", "1", &["--wire", "classic"]).exits(2).complains("classic wire");
}

#[test]
fn check_and_grade_name_the_reference_router_that_fails() {
    let scratch = Scratch::new();
    generate(&scratch, "--routers 3 --fair --out fair.toml").exits(0);
    scratch
        .routelab(&["check", "--orders", "5", "fair.toml"])
        .exits(0)
        .prints("fair: every reference router passes under 5 arrival orders");
    scratch.write("net.toml", "links = ['A B 2']\n[[expect]]\nroute = 'A B'\ncost = 3");
    scratch
        .routelab(&["check", "net.toml"])
        .exits(1)
        .prints("unfair: the reference router flooding fails it")
        .prints("cost 2 via B");
    scratch.write("suite.toml", "format = 1\nlab = 'shortest-path'\n[[group]]\nname = 'all'\npoints = 1\nscenarios = ['net.toml']");
    scratch.write("mine/routelab.toml", "run = 'true'");
    scratch
        .routelab(&["grade", "suite.toml", "mine", "--uncontained", "--out", "marks"])
        .exits(0)
        .complains("net.toml is unfair to grade with: the reference router flooding");
}

#[test]
fn each_planted_fault_shrinks_to_a_few_lines() {
    let deaf_to_failures: Fault = |mut input, step| {
        input.events.retain(|event| !matches!(event, Event::LinkDown { .. }));
        step(&input)
    };
    let deaf_to_costs: Fault = |mut input, step| {
        input.events.retain(|event| !matches!(event, Event::LinkCost(_)));
        step(&input)
    };
    let deaf_to_late_links: Fault = |mut input, step| {
        input.events.retain(|event| input.step == 0 || !matches!(event, Event::LinkUp(_)));
        step(&input)
    };
    let never_resends: Fault = |input, step| StepOutput { wake: None, ..step(&input) };
    for (fault, needed) in [
        (deaf_to_failures, "[[event]]"),
        (deaf_to_costs, "link = "),
        (deaf_to_late_links, "[[event]]"),
        (never_resends, "loss = "),
    ] {
        let Counterexample { text, is_smallest, .. } = catch(fault);
        let lines = text.lines().filter(|line| !line.is_empty()).count();
        assert!(is_smallest && text.contains(needed) && lines <= 12, "{text}");
    }
}

#[test]
fn dependence_on_order_is_told_apart() {
    let catch = catch(|input, step| match input.inbox.is_sorted_by_key(|message| message.from) {
        true => step(&input),
        false => StepOutput { routes: Some(Vec::new()), ..StepOutput::default() },
    });
    assert!(matches!(catch.class, FailureClass::DependsOnOrder(_)), "{}", catch.text);
}

#[test]
fn a_catch_is_written_with_the_command_that_shows_it_again() {
    let scratch = Scratch::new();
    scratch.write("mute.sh", "while read -r line; do echo {}; done");
    let ran = hunt(&scratch, "sh mute.sh", "5", &[]).exits(1).prints("wrong:").prints("no route");
    let text = scratch.read("hunt.toml");
    assert!(text.lines().count() == 3 && text.ends_with(" 1\"]\n"), "{text}");
    let codes: Vec<_> = scratch.run_printed(&ran).iter().map(|result| result.code).collect();
    assert_eq!(codes, [Some(1)]);
}

#[test]
fn no_reference_router_is_accused() {
    let scratch = Scratch::new();
    for router in ["flooding", "distance-vector", "path-finding"] {
        hunt(&scratch, router, "10", &[]).exits(0).prints("passed 10 fair scenarios");
    }
    assert!(!scratch.path("hunt.toml").exists());
}

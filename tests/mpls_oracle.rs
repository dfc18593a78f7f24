//! The MPLS oracle: on routers with one planted fault each, and on the reference in random scenarios.

use std::sync::Arc;
use std::time::Duration;

use routelab_central::{Factory, LabelEnd, Launch, Options};
use routelab_judge::generate::{Feature, GeneratorProfile, Plan, Shape};
use routelab_judge::hunt::Hunt;
use routelab_judge::judgement::Judgement;
use routelab_judge::lab::Lab;
use routelab_judge::standard::Standard;
use routelab_labs::mpls::Mpls;
use routelab_protocol::mpls::{Config, Op, PathConfig, Status, Switching};
use routelab_protocol::{Hello, Settings, StepInput};
use routelab_router::mpls;
use routelab_scenario::input::Source;

use crate::support::{Scratch, files_in, project_file};

const NETWORK: &str = "links = ['A B', 'B C', 'A D 2', 'D C 2']\n\
    defaults.bandwidth = '100Mbps'\nfec = [{ name = 'f', to = 'C' }]\n";
const END: &str = "[[event]]\nconfigure = 'A'\nend = 'p'\n";

/// Changes what a router is about to report. It also gets what it reported last.
type Slip = fn(&mut Switching, &Switching);

/// The reference, told something other than the truth, and slipping in what it reports.
fn router(mislead: fn(&mut Config), slip: Slip) -> Factory {
    Arc::new(move |hello| {
        let mut config: Config = hello.config.parse()?;
        mislead(&mut config);
        let mut router = mpls::start(&Hello { config: Settings::of(&config), ..hello.clone() })?;
        let mut last = Switching::default();
        Ok(Box::new(move |input: &StepInput| {
            let mut output = router.step(input);
            if let Some(tables) = &mut output.mpls {
                slip(tables, &last);
                last.clone_from(tables);
            }
            output
        }))
    })
}

fn misled(mislead: fn(&mut Config)) -> Factory {
    router(mislead, |_, _| {})
}

fn slipping(slip: Slip) -> Factory {
    router(|_| {}, slip)
}

fn lab() -> &'static dyn Lab {
    &Mpls
}

fn judge(text: &str, routers: Factory) -> Judgement {
    let scenario = lab().read(&Source::new("net.toml", text));
    let scenario = scenario.unwrap_or_else(|error| panic!("{error}\n{text}"));
    let standard = Standard::of_lab(&scenario, lab()).unwrap();
    standard.judge(&scenario, &Options::new(Launch::InProcess(routers)), &mut []).unwrap()
}

#[track_caller]
fn passes(text: &str) -> Judgement {
    let judgement = judge(text, lab().default_router().factory());
    let is_right = judgement.wrong().is_none() && judgement.outcome.failure.is_none();
    assert!(is_right, "{}\n{text}", judgement.detail());
    judgement
}

/// The reference passes the scenario, and `routers` make this mistake at this router.
#[track_caller]
fn caught(tables: &str, routers: Factory, mistake: &str, culprit: &str) -> String {
    let text = format!("{NETWORK}{tables}");
    passes(&text);
    let wrong = crate::support::assert_named(&judge(&text, routers), mistake);
    assert_eq!(wrong.difference.router.as_deref(), Some(culprit), "{wrong}");
    wrong.to_string()
}

/// A path on A B C.
fn path(id: &str, mbps: u32, setup: u8, start: u32) -> String {
    let demand = format!("bandwidth = '{mbps}Mbps'\nsetup = {setup}\nstart = {start}");
    format!("[[path]]\nid = '{id}'\nfec = 'f'\nroute = 'A B C'\n{demand}\n")
}

fn named<'a>(config: &'a mut Config, id: &'a str) -> impl Iterator<Item = &'a mut PathConfig> {
    config.paths.iter_mut().filter(move |path| path.id == id)
}

fn wrong_swap() -> Factory {
    slipping(|tables, _| {
        let swaps = tables.entries.values_mut().filter(|entry| entry.op == Op::Swap);
        swaps.for_each(|entry| entry.labels[0] += 500);
    })
}

fn leaking_labels() -> Factory {
    slipping(|tables, last| tables.labels.extend(&last.labels))
}

fn boundless(config: &mut Config) {
    config.interfaces.iter_mut().for_each(|interface| interface.bandwidth = None);
}

#[test]
fn a_wrong_swap() {
    let words = caught(&path("p", 10, 7, 9), wrong_swap(), "a wrong label", "B");
    assert!(words.contains("FEC f goes A [16] B [516] C"), "{words}");
}

#[test]
fn packets_that_leave_their_path() {
    let p = path("p", 10, 7, 9);
    let pops = slipping(|tables, _| {
        for entry in tables.entries.values_mut().filter(|entry| entry.op == Op::Swap) {
            (entry.op, entry.next_hop) = (Op::Pop, None);
        }
    });
    caught(&p, pops, "an early pop", "B");
    let turns_back = slipping(|tables, _| {
        for entry in tables.entries.values_mut().filter(|entry| entry.op == Op::Swap) {
            (entry.link, entry.next_hop) = (None, Some(1));
        }
    });
    caught(&p, turns_back, "a misrouted packet", "B");
    caught(&p, slipping(|tables, _| tables.fecs.clear()), "a path that carries nothing", "A");
}

#[test]
fn the_router_before_the_egress_may_pop() {
    let pops = slipping(|tables, _| {
        tables.labels.retain(|_, id| tables.entries[&*id].op != Op::Pop);
        for entry in tables.entries.values_mut().filter(|entry| entry.op == Op::Swap) {
            (entry.op, entry.labels) = (Op::Pop, Vec::new());
        }
    });
    assert_eq!(judge(&format!("{NETWORK}{}", path("p", 10, 7, 9)), pops).wrong(), None);
}

#[test]
fn an_overbooked_link_whether_or_not_the_router_admits_it() {
    let both = path("p", 60, 7, 9) + &path("q", 60, 7, 20);
    let words = caught(&both, misled(boundless), "an overbooked link", "B");
    assert!(words.contains("120Mbps: 60Mbps for p, 60Mbps for q"), "{words}");
    let silent = router(boundless, |tables, _| tables.reservations.clear());
    caught(&both, silent, "an overbooked link", "A");
}

#[test]
fn preemption_at_equal_priority() {
    let pushy = misled(|config| config.paths.iter_mut().for_each(|path| path.demand.priority -= 1));
    let equals = path("p", 60, 4, 9) + &path("q", 60, 4, 20);
    caught(&equals, pushy, "pre-emption without a better priority", "B");
}

#[test]
fn preemption_of_too_many_or_of_the_wrong_one() {
    let three = path("p", 40, 5, 9) + &path("q", 40, 7, 20) + &path("r", 40, 1, 30);
    let greedy = misled(|config| {
        named(config, "r").for_each(|path| path.demand.bandwidth = vec![(0, 90_000_000)]);
    });
    caught(&three, greedy, "more pre-emption than needed", "B");
    let backward = misled(|config| named(config, "q").for_each(|path| path.demand.hold = 2));
    caught(&three, backward, "the wrong victim", "B");
}

#[test]
fn what_is_left_of_a_path_that_has_ended() {
    let ended = path("p", 10, 7, 9) + END;
    caught(&ended, leaking_labels(), "a leaked label", "B");
    let keeps = slipping(|tables, last| tables.reservations.extend(last.reservations.clone()));
    caught(&ended, keeps, "a leaked reservation", "A");
    let keeps = slipping(|tables, last| {
        tables.fecs.extend(last.fecs.clone());
        tables.entries.extend(last.entries.clone());
    });
    caught(&ended, keeps, "a FEC without a path", "A");
    let keeps = slipping(|tables, last| {
        last.paths
            .iter()
            .for_each(|(id, path)| _ = tables.paths.entry(id.clone()).or_insert(path.clone()));
    });
    caught(&ended, keeps, "a leftover path", "A");
}

#[test]
fn a_path_that_is_not_as_its_ingress_says() {
    let p = path("p", 10, 7, 9);
    let deaf = slipping(|tables, last| {
        if last.paths.values().any(|path| path.state == Status::Up) {
            tables.clone_from(last);
        }
    });
    caught(&format!("{p}[[event]]\ndown = 'B C'"), deaf, "a broken path", "A");
    let wilful = misled(|config| {
        config
            .interfaces
            .iter_mut()
            .for_each(|interface| interface.weight = (interface.link == 0).then_some(9));
        named(config, "p").for_each(|path| path.route = None);
    });
    caught(&p, wilful, "a wrong route", "A");
    caught(&p, slipping(|tables, _| tables.paths.clear()), "a missing path", "A");
    caught(&p, slipping(|tables, _| tables.reservations.clear()), "a missing reservation", "A");
}

#[test]
fn a_path_that_could_be_up() {
    let mean = || {
        misled(|config| {
            config.interfaces.iter_mut().for_each(|interface| interface.bandwidth = Some(1))
        })
    };
    caught(&path("p", 100, 7, 9), mean(), "a path that could be up", "A");
    let computed = "[[path]]\nid = 'q'\nfrom = 'A'\nto = 'C'\nbandwidth = '60Mbps'\nstart = 30";
    caught(computed, mean(), "a path that could be up", "A");
    let timid = misled(|config| named(config, "q").for_each(|path| path.demand.priority = 7));
    caught(&(path("p", 60, 4, 9) + &path("q", 60, 3, 20)), timid, "a path that could be up", "A");
}

#[test]
fn hand_written_tables_that_are_ignored() {
    let entries = "entry = [{ router = 'A', fec = 'f', push = 50, to = 'D' }, \
                   { router = 'D', label = 50, pop = true }]";
    let blind = misled(|config| config.tables = Switching::default());
    caught(entries, blind, "a hand-written entry left out", "A");
}

#[test]
fn the_reference_passes_the_shipped_scenarios_and_the_suite() {
    let scratch = Scratch::new();
    for file in files_in(project_file("inputs/mpls"), ".toml") {
        scratch.routelab(&["run", &file, "--judge", "--in-process"]).exits(0);
    }
    for file in files_in(project_file("inputs/mpls/suite"), ".toml") {
        if !file.ends_with("suite.toml") {
            scratch.routelab(&["check", "--orders", "2", &file]).exits(0);
        }
    }
}

/// `ROUTELAB_MPLS_SEEDS=5000` tries more than the usual few.
#[test]
fn the_reference_holds_in_random_scenarios_and_leaves_nothing_behind() {
    let seeds: u64 =
        std::env::var("ROUTELAB_MPLS_SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        // Each feature is there three times out of four, and every path ends.
        let (profile, bits) = (&Mpls, seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24);
        let usual = profile.usual().iter().enumerate().filter(|(at, _)| bits >> (2 * at) & 3 > 0);
        let features = usual.map(|(_, feature)| *feature).chain([Feature::OfLab("end")]).collect();
        let (routers, events, shape) = (3 + seed as u32 % 5, seed as u32 % 4, Shape::Random);
        let plan = Plan { lab: "mpls", routers, events, shape, features, max_cost: 3, seed };
        let state = passes(&plan.case(profile).unwrap().to_string()).outcome.state;
        for router in state.network.running() {
            assert_eq!(*state.switching(router), Switching::EMPTY, "seed {seed}");
        }
    }
}

#[test]
fn a_hunt_shrinks_a_planted_fault() {
    for routers in [wrong_swap(), leaking_labels()] {
        let options = Options::new(Launch::InProcess(routers));
        let hunt = Hunt { options, seed: 0, time: Duration::from_secs(200), scenarios: 50 };
        let cases = Mpls.generator().case_source(Mpls.name(), &["end".to_owned()]).unwrap();
        let text = hunt.over(&Mpls, &*cases).unwrap().counterexample.unwrap().text;
        let scenario = lab().read(&Source::new("hunt.toml", &text[..])).unwrap();
        let [paths, events] =
            ["[[path]]", "[[event]]"].map(|heading| text.matches(heading).count());
        assert!(paths + events <= 2 && scenario.links.len() <= 3, "{text}");
    }
}

#[test]
fn a_link_beside_a_tunnel_that_is_too_narrow_is_not_taken_for_the_tunnel() {
    passes(&format!(
        "{NETWORK}[[path]]\nid = 't'\nroute = 'A B'\nbandwidth = '10Mbps'\nstart = 5\n{}\
         inside = 't'\nreroute = true\n[[expect]]\nlsp = 'p'\nup = 'A B C'\nreservations = 3",
        path("p", 60, 7, 20)
    ));
}

#[test]
fn the_walk_of_a_flow_goes_as_ip_then_by_labels_then_as_ip() {
    let text = "links = ['A B', 'B C', 'C D', 'D E', 'B E 2']\ntraffic.duration = '100ms'\n\
        flow = [{ from = 'A', to = 'E' }, { from = 'A', to = 'E', class = 1, name = 'one' }]\n\
        fec = [{ name = 'f', class = 1, interface = 'A B' }]\n\
        entry = [{ router = 'B', fec = 'f', push = [20, 30], to = 'C' }, \
        { router = 'C', label = 30, pop = true, to = 'D' }, { router = 'D', label = 20, pop = true }]\n\
        expect = [{ measure = 'delivered', link = 'C D', at_least = 10, at_most = 10 }]";
    let scenario = lab().read(&Source::new("net.toml", text)).unwrap();
    let state = passes(text).outcome.state;
    let walk = |flow| {
        let walk = state.walk_flow(&scenario, flow).unwrap();
        assert_eq!((walk.last, walk.end), (5, LabelEnd::Arrived));
        walk.hops.into_iter().map(|hop| (hop.to, hop.labels)).collect::<Vec<_>>()
    };
    assert_eq!(walk(0), [(2, vec![]), (5, vec![])]);
    assert_eq!(walk(1), [(2, vec![]), (3, vec![20, 30]), (4, vec![20]), (5, vec![])]);
}

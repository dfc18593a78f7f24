//! Random AS graphs: the reference against the oracle, and `hunt` against a fault.

use std::time::Duration;

use routelab_central::{Launch, Options, State};
use routelab_judge::generate::{Feature, GeneratorProfile, Plan, Shape};
use routelab_judge::hunt::Hunt;
use routelab_judge::lab::Lab;
use routelab_labs::bgp::Bgp;

use super::faults::{LEAKS, NEVER_WITHDRAWS};
use super::{Fault, judge, read, speaker};

/// `ROUTELAB_SEEDS=5000` tries more.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ROUTELAB_SEEDS").map_or(60, |seeds| seeds.parse().unwrap())
}

fn scenario_text(seed: u64, without: Option<Feature>) -> String {
    let profile = &Bgp;
    let extra = profile.on_request().iter().filter(|_| seed.is_multiple_of(4));
    let features = profile
        .usual()
        .iter()
        .chain(extra)
        .copied()
        .filter(|&candidate| Some(candidate) != without);
    let (routers, features) = (2 + (seed % 9) as u32, features.collect());
    let plan =
        Plan { lab: "bgp", routers, events: 6, shape: Shape::Random, features, max_cost: 1, seed };
    plan.case(profile).unwrap().to_string()
}

#[test]
fn the_reference_is_never_accused() {
    for seed in seeds() {
        let mut text = scenario_text(seed, None);
        if let [a, b] = &read(&text).links[0].ends[..] {
            let [a, b] = [a, b].map(|end| char::from(b'A' + end.router as u8 - 1));
            for (pair, at) in [([a, b], seed % 7), ([b, a], seed % 70)] {
                let count = 1 + seed % 3;
                text += &format!(
                    "[[event]]\nafter = {}\ncorrupt = '{} {}'\ncount = {count}\n",
                    at + 1,
                    pair[0],
                    pair[1]
                );
            }
        }
        let judgement = judge(&read(&text), Fault::None, Some(seed));
        assert_eq!(judgement.wrong().map(|wrong| wrong.to_string()), None, "seed {seed}:\n{text}");
        assert_eq!(judgement.outcome.failure, None, "seed {seed}:\n{text}");
    }
}

/// These policies have one stable state, which the oracle finds here with no look at any router.
#[test]
fn the_reference_converges_on_the_stable_routes() {
    for seed in seeds() {
        // An UPDATE lost in a short silent failure stays lost, so a repair must wait its turn.
        let without = [Feature::Overlap, Feature::OfLab("untold")][(seed % 2) as usize];
        let text = scenario_text(seed, Some(without));
        let scenario = read(&text);
        let mut shadow = Shadow {
            oracle: Bgp.oracle(&scenario).unwrap(),
            blank: State::new(&scenario),
            text: &text,
            checks: 0,
        };
        let options = Options::new(Launch::InProcess(speaker(Fault::None)));
        routelab_central::run(&scenario, &options, &mut [&mut shadow]).unwrap();
        assert!(shadow.checks > 0, "{text}");
    }
}

struct Shadow<'a> {
    oracle: Box<dyn routelab_judge::oracle::Oracle + 'a>,
    /// The true network, with empty tables.
    blank: State,
    text: &'a str,
    checks: usize,
}

impl routelab_central::Observer for Shadow<'_> {
    fn step(
        &mut self,
        record: &routelab_central::StepRecord,
        state: &State,
    ) -> std::io::Result<()> {
        self.oracle.observe(record, state);
        if record.converged {
            self.blank.network = state.network.clone();
            for (router, table) in self.oracle.expected_tables(&self.blank) {
                assert_eq!(state.table(router), table, "step {}:\n{}", record.step, self.text);
            }
            self.checks += 1;
        }
        Ok(())
    }
}

#[test]
fn either_stable_state_of_disagree_is_right() {
    for (slow, fast) in [("A", "B"), ("B", "A")] {
        let scenario = read(&format!(
            "lab = 'bgp'\nlinks = ['A B', '{fast} D']\nrouter.A.prefer = ['B D']\n\
             router.B.prefer = ['A D']\n[[link]]\nends = '{slow} D'\ndelay = 10\n\
             [[expect]]\npath = '{slow} {fast} D'"
        ));
        let judgement = judge(&scenario, Fault::None, None);
        assert_eq!(judgement.wrong(), None);
        let state = judgement.outcome.state;
        for (router, table) in Bgp.oracle(&scenario).unwrap().expected_tables(&state) {
            assert_eq!(state.table(router), table);
        }
    }
}

#[test]
fn hunt_shrinks_a_fault_to_a_few_routers() {
    for (fault, cause, events) in
        [(LEAKS, "a route leak", 0), (NEVER_WITHDRAWS, "a missing withdrawal", 2)]
    {
        let options = Options::new(Launch::InProcess(speaker(fault)));
        let hunt = Hunt { options, seed: 0, time: Duration::from_secs(200), scenarios: 300 };
        let cases = Bgp.generator().case_source(Bgp.name(), &[]).unwrap();
        let catch = hunt.over(&Bgp, &*cases).unwrap().counterexample.unwrap();
        assert_eq!(catch.judgement.cause(), cause, "{}", catch.text);
        assert!(read(&catch.text).routers.len() <= 4, "{}", catch.text);
        assert!(catch.text.matches("[[event]]").count() <= events, "{}", catch.text);
    }
}

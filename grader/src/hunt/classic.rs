//! The classic link-state lab as a hunting ground.

use std::io;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_central::Scenario;
use routelab_central::input::{InputError, Source};
use routelab_central::scenario::classic::{self, ClassicEvent};
use routelab_protocol::wire::classic::ROUTERS;

use super::{Ground, shrink};
use crate::fairness;
use crate::generate::{Kind, Plan, Shape};
use crate::judge::{Criterion, Standard};
use crate::labs::Examiner;

/// The most events other than joins in a case.
const OTHER_EVENTS: u32 = 12;
/// A case that cuts leave longer than this is set against fresh random ones that are shorter.
const SHORT: usize = 4;
/// How many of those.
const FRESH_CASES: usize = 60;

/// Event files that fit the classic wire, judged by the log of its reference router.
pub struct Classic {
    /// The lab.
    pub examiner: Examiner,
    /// What the events other than joins may be.
    pub kinds: Vec<Kind>,
}

impl Ground for Classic {
    type Case = Vec<ClassicEvent>;

    fn generate(&self, random: &mut ChaCha8Rng, size: u32) -> io::Result<Option<Self::Case>> {
        let joins = random.random_range(1..=(2 + size / 6).min(ROUTERS - 1));
        let others = random.random_range(0..=(1 + size / 4).min(OTHER_EVENTS));
        random_case(&self.kinds, random, joins, others)
    }

    fn smaller(&self, case: &Self::Case) -> io::Result<Vec<Self::Case>> {
        let mut cases = shrink::shorter(case);
        // No cut gets out of a needlessly roundabout way to the fault, but a fresh start may.
        if case.len() > SHORT {
            let mut random = ChaCha8Rng::seed_from_u64(0);
            for _ in 0..FRESH_CASES {
                let events = (case.len() as u32 - 1).min(random.random_range(4..=5));
                let joins = random.random_range(2..=events);
                cases.extend(random_case(&self.kinds, &mut random, joins, events - joins)?);
            }
        }
        cases.extend(shrink::plainer(case));
        Ok(cases)
    }

    fn text(&self, case: &Self::Case) -> String {
        classic::write(case)
    }

    fn parse(&self, source: &Source) -> Result<Scenario, InputError> {
        classic::parse(source)
    }

    fn is_fair(&self, scenario: &Scenario, orders: u64) -> io::Result<bool> {
        Ok(fairness::examine(scenario, orders)?.is_fair())
    }

    fn criteria(&self) -> &'static [Criterion] {
        self.examiner.criteria()
    }

    fn standard(&self, scenario: &Scenario) -> io::Result<Standard> {
        Standard::of_lab(scenario, &self.examiner)
    }
}

fn random_case(
    kinds: &[Kind],
    random: &mut ChaCha8Rng,
    joins: u32,
    others: u32,
) -> io::Result<Option<Vec<ClassicEvent>>> {
    let (_, any_shape) = Shape::NAMED[random.random_range(0..Shape::NAMED.len())];
    let kinds: Vec<_> = kinds.iter().copied().filter(|&kind| kind != Kind::Join).collect();
    let plan = Plan {
        routers: joins + 1,
        events: if kinds.is_empty() { joins } else { joins + others },
        shape: if random.random() { Shape::Random } else { any_shape },
        kinds,
        // Low costs make ties, and high ones detours.
        max_cost: [2, 3, 9, 50][random.random_range(0..4)],
        fair: false,
        seed: random.random(),
    };
    Ok(plan.events()?.ok())
}

//! Random event files, for `gen` and `hunt`.

mod draft;
mod plan;
mod search;
mod shrink;
mod variation;

use std::io;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_judge::fairness::ORDERS;
use routelab_judge::generate::{CaseSource, FairnessTest, Generator, Request, Shape, Shrinkable};
use routelab_protocol::wire::classic::ROUTERS;

use super::event_file::{self, ClassicEvent};
use plan::{EventKind, Plan};
use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

/// The maximum number of events other than joins in a case.
const OTHER_EVENTS: u32 = 12;
/// If a case has more events than this, shrinking also tries new random cases that are shorter.
const SHORT: usize = 4;
/// The number of such new cases to try.
const FRESH_CASES: usize = 60;

pub(super) struct EventFileGenerator;

impl Generator for EventFileGenerator {
    fn extension(&self) -> &'static str {
        "in"
    }

    /// The plan checks fairness itself, after each event.
    fn generate(&self, request: &Request, _: FairnessTest) -> io::Result<Result<String, String>> {
        let Request { routers, events, shape, kinds, max_cost, fair, seed, .. } = *request;
        let kinds = match EventKind::choose(kinds) {
            Ok(kinds) => kinds,
            Err(why) => return Ok(Err(why)),
        };
        let joins = routers.saturating_sub(1);
        let others = if kinds.iter().all(|&kind| kind == EventKind::Join) { 0 } else { joins };
        let events = events.unwrap_or(joins.saturating_add(others));
        let plan = Plan { routers, events, shape, kinds, max_cost, fair, seed };
        Ok(plan.events()?.map(|events| event_file::write(&events)))
    }

    fn vary(
        &self,
        source: &Source,
        _: &Scenario,
        attempt: usize,
        random: &mut ChaCha8Rng,
    ) -> Option<String> {
        let (_, events) = event_file::read(source).ok()?;
        Some(event_file::write(&variation::vary(events, attempt, random)))
    }

    fn case_source(
        &'static self,
        _: &'static str,
        kinds: &[String],
    ) -> Result<Box<dyn CaseSource>, String> {
        Ok(Box::new(EventFiles { kinds: EventKind::choose(kinds)? }))
    }
}

/// Event files that fit the classic wire.
#[derive(Clone)]
struct EventFiles {
    kinds: Vec<EventKind>,
}

impl EventFiles {
    fn case(&self, events: Vec<ClassicEvent>) -> Box<dyn Shrinkable> {
        Box::new(EventFile { events, source: self.clone() })
    }
}

impl CaseSource for EventFiles {
    fn orders(&self) -> u64 {
        4 * ORDERS
    }

    fn generate(
        &self,
        random: &mut ChaCha8Rng,
        size: u32,
    ) -> io::Result<Option<Box<dyn Shrinkable>>> {
        let joins = random.random_range(1..=(2 + size / 6).min(ROUTERS - 1));
        let others = random.random_range(0..=(1 + size / 4).min(OTHER_EVENTS));
        Ok(random_case(&self.kinds, random, joins, others)?.map(|events| self.case(events)))
    }
}

struct EventFile {
    events: Vec<ClassicEvent>,
    source: EventFiles,
}

impl Shrinkable for EventFile {
    fn text(&self) -> String {
        event_file::write(&self.events)
    }

    fn shrink(&self) -> io::Result<Vec<Box<dyn Shrinkable>>> {
        let mut cases = shrink::shorter(&self.events);
        // Removing events cannot find a different, shorter case with the same fault, but a new
        // random case may.
        if self.events.len() > SHORT {
            let mut random = ChaCha8Rng::seed_from_u64(0);
            for _ in 0..FRESH_CASES {
                let events = (self.events.len() as u32 - 1).min(random.random_range(4..=5));
                let joins = random.random_range(2..=events);
                cases.extend(random_case(&self.source.kinds, &mut random, joins, events - joins)?);
            }
        }
        cases.extend(shrink::simpler(&self.events));
        Ok(cases.into_iter().map(|events| self.source.case(events)).collect())
    }
}

fn random_case(
    kinds: &[EventKind],
    random: &mut ChaCha8Rng,
    joins: u32,
    others: u32,
) -> io::Result<Option<Vec<ClassicEvent>>> {
    let (_, any_shape) = Shape::NAMED[random.random_range(0..Shape::NAMED.len())];
    let kinds: Vec<_> = kinds.iter().copied().filter(|&kind| kind != EventKind::Join).collect();
    let plan = Plan {
        routers: joins + 1,
        events: if kinds.is_empty() { joins } else { joins + others },
        shape: if random.random() { Shape::Random } else { any_shape },
        kinds,
        // Low costs produce ties, and high costs produce detours.
        max_cost: [2, 3, 9, 50][random.random_range(0..4)],
        fair: false,
        seed: random.random(),
    };
    Ok(plan.events()?.ok())
}

//! Searches for an event file that meets a [`Plan`], by making random attempts.

use std::io;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use routelab_judge::fairness::{FEW_ORDERS, ORDERS};
use routelab_judge::generate::ATTEMPTS;
use routelab_scenario::input::Source;
use routelab_text::count;

use super::draft::Draft;
use super::plan::Plan;
use crate::link_state::event_file::{self, ClassicEvent};
use crate::link_state::fairness;

/// After this many unfair events in a row, the attempt is abandoned.
const PROPOSALS: usize = 20;

impl Plan {
    /// Generates the events, or returns the reason why that is impossible. An outer error means
    /// that routelab itself failed.
    pub fn events(&self) -> io::Result<Result<Vec<ClassicEvent>, String>> {
        if let Some(why_impossible) = self.why_impossible() {
            return Ok(Err(why_impossible));
        }
        let mut plan = self.clone();
        plan.kinds.sort_unstable();
        plan.kinds.dedup();
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        for _ in 0..ATTEMPTS {
            if let Some(events) = plan.attempt(&mut random)? {
                return Ok(Ok(events));
            }
        }
        Ok(Err(format!(
            "found no {}scenario with {} of these kinds that keeps this network whole; \
             try fewer --events, more --kinds or another --shape",
            if self.fair { "fair " } else { "" },
            count(self.events, "event"),
        )))
    }

    /// Makes one attempt. Few long scenarios are fair by chance, so fairness is checked after each
    /// event.
    fn attempt(&self, random: &mut ChaCha8Rng) -> io::Result<Option<Vec<ClassicEvent>>> {
        let mut draft = Draft::new(self);
        let mut refused = 0;
        while draft.events.len() < self.events as usize {
            let Some(event) = draft.propose(random).filter(|_| refused < PROPOSALS) else {
                return Ok(None);
            };
            let longer = || [&draft.events[..], std::slice::from_ref(&event)].concat();
            if !self.fair || is_fair(&longer(), FEW_ORDERS)? {
                draft.push(event);
                refused = 0;
            } else {
                refused += 1;
            }
        }
        let is_good = !self.fair || is_fair(&draft.events, 4 * ORDERS)?;
        Ok(is_good.then_some(draft.events))
    }
}

fn is_fair(events: &[ClassicEvent], orders: u64) -> io::Result<bool> {
    let source = Source::new("the draft", event_file::write(events));
    let scenario =
        event_file::parse(&source).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(fairness::check(&scenario, orders)?.is_fair())
}

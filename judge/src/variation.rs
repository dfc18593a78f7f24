//! Finds a fair variation of a scenario.

use std::io;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

use crate::fairness::{FEW_ORDERS, ORDERS};
use crate::fairness_check::check;
use crate::lab::Lab;

const ATTEMPTS: usize = 60;

/// Returns the text of a fair scenario that tests the same rules as `scenario`, but has other right
/// answers. `source` is the scenario's file. The result depends only on these and on `seed` and
/// `stream`, and is `None` if no attempt was fair.
pub fn fair_variation(
    lab: &'static dyn Lab,
    source: &Source,
    scenario: &Scenario,
    seed: u64,
    stream: u64,
) -> io::Result<Option<String>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(stream);
    for attempt in 0..ATTEMPTS {
        let Some(text) = lab.generator().vary(source, scenario, attempt, &mut random) else {
            continue;
        };
        let Ok(varied) = lab.read(&Source::new(&source.name, &text)) else { continue };
        if varied.warnings.len() <= scenario.warnings.len()
            && check(lab, &varied, FEW_ORDERS)?.is_fair()
            && check(lab, &varied, ORDERS)?.is_fair()
        {
            return Ok(Some(text));
        }
    }
    Ok(None)
}

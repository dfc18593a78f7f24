//! What the default timers of routers that send hellos have to allow for.

use routelab_protocol::Step;
use routelab_scenario::{MAX_STEP, Scenario};

/// The steps that the slowest link takes to send a generous description of the whole network, with
/// so many bytes for each pair of ends of a link.
pub(super) fn sending_time(scenario: &Scenario, bytes_a_pair: usize) -> Step {
    let Some(bits_a_second) = scenario.links.iter().filter_map(|link| link.bandwidth).min() else {
        return 0;
    };
    let pairs: usize = scenario.links.iter().map(|link| link.ends.len().pow(2)).sum();
    let bits = 8 * (100 + 50 * scenario.routers.len() + bytes_a_pair * pairs) as u128;
    let bits_a_million_steps = u128::from(bits_a_second) * u128::from(scenario.step_us);
    (bits * 1_000_000 / bits_a_million_steps.max(1)).min(MAX_STEP as u128) as Step
}

/// So many hellos in a row are lost by chance less than once in a billion times.
pub(super) fn hellos_missed(scenario: &Scenario) -> Step {
    let losses = scenario.links.iter().map(|link| link.loss).filter(|&loss| loss < 1.0);
    let worst = losses.fold(0.0, f64::max);
    let (mut missed, mut chance) = (1, worst);
    while missed < 4 || (chance >= 1e-9 && missed < 1000) {
        (missed, chance) = (missed + 1, chance * worst);
    }
    missed
}

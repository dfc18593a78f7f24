//! Estimates of delay and loss, from which the labs derive their default hello and dead intervals.

use routelab_protocol::Step;
use routelab_scenario::{MAX_STEP, Scenario};

/// The number of steps that the slowest link needs to transmit a description of the whole network.
/// The size of that description is overestimated, with `bytes_per_pair` for each pair of ends of
/// each link. The result is 0 if no link has a limited bandwidth.
pub(super) fn sending_time(scenario: &Scenario, bytes_per_pair: usize) -> Step {
    let Some(bits_per_second) = scenario.links.iter().filter_map(|link| link.bandwidth).min()
    else {
        return 0;
    };
    let pairs: usize = scenario.links.iter().map(|link| link.ends.len().pow(2)).sum();
    let bits = 8 * (100 + 50 * scenario.routers.len() + bytes_per_pair * pairs) as u128;
    let bits_per_million_steps = u128::from(bits_per_second) * u128::from(scenario.step_us);
    (bits * 1_000_000 / bits_per_million_steps.max(1)).min(MAX_STEP as u128) as Step
}

/// How many consecutive hellos a router should miss before it declares a neighbour dead. The result
/// is from 4 to 1000. Within that range, it makes the probability that the lossiest link drops so
/// many hellos in a row less than one in a billion.
pub(super) fn hellos_missed(scenario: &Scenario) -> Step {
    let losses = scenario.links.iter().map(|link| link.loss).filter(|&loss| loss < 1.0);
    let worst_loss = losses.fold(0.0, f64::max);
    let (mut missed, mut probability) = (1, worst_loss);
    while missed < 4 || (probability >= 1e-9 && missed < 1000) {
        missed += 1;
        probability *= worst_loss;
    }
    missed
}

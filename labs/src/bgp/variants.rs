//! The reference speaker with other timing that the handout allows.

use routelab_central::Machine;
use routelab_judge::lab::ReferenceRouter;
use routelab_protocol::Hello;
use routelab_protocol::bgp::Config;

use crate::machine::{ONE_INPUT_AT_A_TIME, machine, one_input_at_a_time, reconfigured};

pub(super) const VARIANTS: &[ReferenceRouter] = &[
    ReferenceRouter::new(ONE_INPUT_AT_A_TIME, |hello| {
        machine(routelab_router::bgp::start(hello)).map(one_input_at_a_time)
    }),
    ReferenceRouter::new("that retries after 0.75 × connect_retry and ignores the MRAI", |hello| {
        start_with(hello, |config| {
            config.connect_retry_us = config.connect_retry_us.map(|micros| micros / 4 * 3);
            config.advertisement_interval_us = 0;
        })
    }),
    ReferenceRouter::new("that retries after 2 × connect_retry", |hello| {
        start_with(hello, |config| {
            config.connect_retry_us =
                config.connect_retry_us.map(|micros| micros.saturating_mul(2));
        })
    }),
];

fn start_with(hello: &Hello, change: fn(&mut Config)) -> Result<Machine, String> {
    machine(routelab_router::bgp::start(&reconfigured(hello, change)?))
}

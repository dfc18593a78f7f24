//! The reference router with other timing that RFC 2328 allows.

use routelab_central::Machine;
use routelab_judge::lab::ReferenceRouter;
use routelab_protocol::Hello;
use routelab_router::ospf::{HelloTiming, start, start_with};

use crate::machine::{ONE_INPUT_AT_A_TIME, machine, one_input_at_a_time};

pub(super) const VARIANTS: &[ReferenceRouter] = &[
    ReferenceRouter::new("that sends Hellos only periodically", |hello| periodic(hello, 0)),
    ReferenceRouter::new("whose first Hello comes after half an interval", |hello| {
        periodic(hello, 50)
    }),
    ReferenceRouter::new("whose first Hello comes after one interval", |hello| {
        periodic(hello, 100)
    }),
    ReferenceRouter::new("whose first Hello comes at a time that depends on its id", |hello| {
        periodic(hello, (hello.id.wrapping_mul(37) % 100) as u8)
    }),
    ReferenceRouter::new(ONE_INPUT_AT_A_TIME, |hello| {
        machine(start(hello)).map(one_input_at_a_time)
    }),
];

fn periodic(hello: &Hello, first_after_percent: u8) -> Result<Machine, String> {
    machine(start_with(hello, HelloTiming::Periodic { first_after_percent }))
}

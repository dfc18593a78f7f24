//! Adapts a reference router to the engine, which does not know the `Router` trait.

use routelab_central::Machine;
use routelab_router::Started;

/// The router as a state machine that the engine can call.
pub(crate) fn machine(started: Started) -> Result<Machine, String> {
    let mut router = started?;
    Ok(Box::new(move |input| router.step(input)))
}
